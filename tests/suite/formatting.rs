//! `dynsim fmt`

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::Folder;

#[test]
fn cards_are_laid_out_in_one_style() {
    let folder = Folder::with(&[(
        "m.dyn",
        "\n\n1L x.k=x.j+(DT)(in.jk-1) STOCK (KG)\r\nn x=-1  # why\n\n\nr in.kl=TABHL(TB,x.k,0,1,1)\nT TB=1,2\nspec DT=1/LENGTH=2",
    )]);
    folder.output("fmt m.dyn");
    let expected = format!(
        "{:48}STOCK (KG)\nN x = -1  # why\n\nR in.KL = TABHL(TB, x.K, 0, 1, 1)\nT TB = 1/2\nSPEC DT = 1, LENGTH = 2\n",
        "L x.K = x.J + (DT) * (in.JK - 1)"
    );
    assert_eq!(folder.read("m.dyn"), expected);
}

#[test]
fn a_file_with_errors_is_left_untouched_and_check_changes_nothing() {
    let (broken, unknown, untidy) = (
        "A X.K=(1\nSPEC DT=1/LENGTH=1\n",
        "A X.K=Y.K\nSPEC DT=1/LENGTH=1\n",
        "A X.K=1\nSPEC DT=1/LENGTH=1\n",
    );
    let files = [("broken.dyn", broken), ("unknown.dyn", unknown), ("untidy.dyn", untidy)];
    let folder = Folder::with(&files);
    folder.refuses("fmt broken.dyn", "broken.dyn:1:");
    folder.refuses("fmt unknown.dyn", "no variable named Y");
    folder.refuses("fmt --check untidy.dyn", "1 of 1 file would change");
    files.iter().for_each(|(name, text)| assert_eq!(folder.read(name), *text));
}

#[test]
fn the_library_is_formatted() {
    let mut command = Folder::with(&[]).command("fmt --check models");
    let output = command.current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

fn expression() -> impl Strategy<Value = String> {
    let leaf = prop::sample::select(
        &["X.K", "x.k", "TIME.K", "2", ".5E-1", "GAIN", "TABHL(TB,X.K,0,2,1)"][..],
    )
    .prop_map(str::to_owned);
    leaf.prop_recursive(5, 40, 2, |inner| {
        let forms = [
            "a+b",
            "a - b",
            "a*b",
            "(a)(b)",
            "-(a)",
            "(a)/(2+ABS(b))",
            "MIN(a,b)",
            "SIN(a)**2",
            "(a>b)",
            "(a+\nX b)",
        ];
        (prop::sample::select(forms.to_vec()), inner.clone(), inner).prop_map(|(form, a, b)| {
            form.chars()
                .map(|c| match c {
                    'a' => a.clone(),
                    'b' => b.clone(),
                    _ => c.to_string(),
                })
                .collect()
        })
    })
}

/// Each comment and description holds a word of its own: `word0`, `word1` and so on.
fn deck() -> impl Strategy<Value = (String, usize)> {
    let endings = prop::sample::select(
        &["  @ (kg)", "  # @", "\nNOTE @", "\n\n\n# @  ", "\t#@", "\n*  @", "   é @ # and more"][..],
    );
    prop::collection::vec(
        (prop::sample::select(&["A", "a", "12A", "S"][..]), expression(), endings),
        1..6,
    )
    .prop_map(|cards| {
        let card = |(number, (kind, value, ending)): (usize, &(&str, String, &str))| {
            format!("{kind} Y{number}.K={value}{}\n", ending.replace('@', &format!("word{number}")))
        };
        let cards_text: String = cards.iter().enumerate().map(card).collect();
        (
            format!(
                "L X.K=X.J+DT*GAIN\nN X=1\nC GAIN=.3\nT TB*=1,4,2\n{cards_text}SPEC DT=1/LENGTH=3\n"
            ),
            cards.len(),
        )
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn results_and_comments_are_kept_and_a_second_pass_changes_nothing((text, words) in deck()) {
        let folder = Folder::with(&[("m.dyn", &text)]);
        let before = folder.json("run m.dyn");
        folder.output("fmt m.dyn");
        let tidy = folder.read("m.dyn");
        prop_assert_eq!(folder.json("run m.dyn"), before);
        prop_assert!((0..words).all(|own| tidy.matches(&format!("word{own}")).count() == 1), "{}", tidy);
        folder.output("fmt m.dyn");
        prop_assert_eq!(folder.read("m.dyn"), tidy);
    }
}
