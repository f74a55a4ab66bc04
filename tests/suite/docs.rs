//! Runs the examples in the README and the docs.
//!
//! A `dyn` block starts with its file name as a comment, and must run without a message.
//! In a `console` block, each line that follows a command must start a line of its output.

use std::path::Path;

use crate::support::Folder;

#[test]
fn examples_do_what_the_pages_say() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    let examples: usize = pages.chain([root.join("README.md")]).map(|page| check(&page)).sum();
    assert!(examples > 15, "only {examples} examples were found");
}

/// Gives the number of examples on the page.
fn check(page: &Path) -> usize {
    let folder = Folder::with(&[]);
    let text = std::fs::read_to_string(page).unwrap();
    let blocks = text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
    let run = |&(language, body): &(&str, &str)| {
        match language {
            "dyn" | "dyn-faulty" | "csv" => {
                let name = body.lines().next().unwrap().trim_start_matches("# ");
                folder.write(name, body);
                if language == "dyn" {
                    assert_eq!(folder.dynsim(&format!("run {name} --all")).messages, "", "{name}");
                }
            }
            "console" => body.split("$ dynsim ").skip(1).for_each(|call| check_call(&folder, call)),
            _ => return false,
        }
        true
    };
    blocks.filter(run).count()
}

fn check_call(folder: &Folder, call: &str) {
    let (words, expected) = call.split_once('\n').unwrap();
    let finished = folder.dynsim(words);
    let said = format!("{}{}", finished.out, finished.messages);
    assert_eq!(
        finished.status,
        i32::from(expected.contains("Error") || expected.contains("FAIL")),
        "dynsim {words}\n{said}"
    );
    let squeezed = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    for line in expected.lines().map(squeezed).filter(|line| line != "…") {
        assert!(
            said.lines().any(|own| squeezed(own).starts_with(&line)),
            "dynsim {words} lacks {line}:\n{said}"
        );
    }
}
