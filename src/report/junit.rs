//! Test results in the JUnit XML that CI systems read.

use std::fmt::Write;

use super::markup::escape;

pub(crate) struct Suite {
    pub name: String,
    pub cases: Vec<Case>,
}

pub(crate) struct Case {
    pub name: String,
    /// Its first line serves as the summary.
    pub failure: Option<String>,
}

pub(crate) fn junit(suites: &[Suite]) -> String {
    let counts = |cases: &mut dyn Iterator<Item = &Case>| {
        let (tests, failures) = cases.fold((0, 0), |(all, failed), case| {
            (all + 1, failed + usize::from(case.failure.is_some()))
        });
        format!(r#"tests="{tests}" failures="{failures}" errors="0""#)
    };
    let all = counts(&mut suites.iter().flat_map(|suite| &suite.cases));
    let mut xml =
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"dynsim\" {all}>\n");
    for suite in suites {
        let model = escape(&suite.name);
        _ = writeln!(xml, r#"  <testsuite name="{model}" {}>"#, counts(&mut suite.cases.iter()));
        for Case { name, failure } in &suite.cases {
            let failure = failure.as_deref().map_or(String::new(), |text| {
                let summary = escape(text.lines().next().unwrap_or_default());
                format!(r#"<failure message="{summary}">{}</failure>"#, escape(text))
            });
            _ = writeln!(
                xml,
                r#"    <testcase classname="{model}" name="{}">{failure}</testcase>"#,
                escape(name)
            );
        }
        xml.push_str("  </testsuite>\n");
    }
    xml + "</testsuites>\n"
}
