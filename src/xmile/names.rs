//! How XMILE compares names, and how new ones are kept apart.

use std::collections::{HashMap, HashSet};

/// Case does not count, and neither does the kind or length of a gap.
pub(crate) fn canonical(name: &str) -> String {
    let spaced = name.replace("\\n", " ").replace("\\\"", "\"").replace('"', "");
    let words =
        spaced.split(|c: char| c.is_whitespace() || c == '_').filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_uppercase()
}

/// Hands out names that differ in more than case.
#[derive(Clone, Default)]
pub(crate) struct Namer {
    taken: HashSet<String>,
    /// How often each name has been asked for in vain.
    clashes: HashMap<String, usize>,
}

impl Namer {
    pub fn reserve<'n>(&mut self, names: impl IntoIterator<Item = &'n str>) {
        self.taken.extend(names.into_iter().map(str::to_uppercase));
    }

    pub fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(&name.to_uppercase())
    }

    /// The name itself, or else with `first_ending`, or else with a number.
    pub fn claim(&mut self, name: &str, first_ending: &str) -> String {
        let mut candidate = name.to_owned();
        while !self.taken.insert(candidate.to_uppercase()) {
            let clashes = self.clashes.entry(name.to_uppercase()).or_default();
            *clashes += 1;
            candidate = match *clashes {
                1 if !first_ending.is_empty() => format!("{name}{first_ending}"),
                1 => continue,
                number => format!("{name}_{number}"),
            };
        }
        candidate
    }

    /// For an XMILE name, one that cards can hold.
    pub(super) fn spell(&mut self, name: &str) -> String {
        let spaced = name.replace("\\n", " ");
        let words = spaced.split(|c: char| !crate::syntax::is_letter(c) && !c.is_ascii_digit());
        let joined = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        let lead = if joined.starts_with(crate::syntax::is_letter) { "" } else { "_" };
        self.claim(&format!("{lead}{joined}"), "_")
    }
}

/// The names that no variable of an XMILE file may have.
pub(crate) fn reserved() -> impl Iterator<Item = &'static str> {
    let words = "IF THEN ELSE AND OR NOT TIME DT STARTTIME STOPTIME PI INF NAN SELF LOOKUP STD";
    words.split(' ').chain(super::functions::names())
}
