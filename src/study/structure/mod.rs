//! How a model hangs together: its causal links, sectors, loops and modes.

mod lints;
mod loops;
mod modes;
mod signs;

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::path::Path;
use std::sync::Arc;

pub(crate) use self::lints::lints;
pub(crate) use self::loops::{Loop, Loops};
pub(crate) use self::modes::{Mode, modes};
pub(crate) use self::signs::Sign;
use crate::model::{Kind, System, VariableId, Visibility};
use crate::source::limits::Limits;

/// The links between the modeller's own variables. An array counts as one.
pub(crate) struct Structure {
    pub system: Arc<System>,
    /// For each variable, what its equation reads, through any macros.
    pub causes: Vec<Vec<(VariableId, Sign)>>,
    pub uses: Vec<Vec<VariableId>>,
}

impl Structure {
    pub fn of(system: &Arc<System>, limits: Limits) -> Self {
        let direct = signs::of_reads(system, limits);
        let through_macros = |id: VariableId| {
            let mut found: BTreeMap<VariableId, Sign> = BTreeMap::new();
            let (mut pending, mut seen) = (VecDeque::from([(id, Sign::SAME)]), HashSet::new());
            while let Some((part, outer)) = pending.pop_front().filter(|_| system.is_output(id)) {
                for (&read, &sign) in &direct[part.0] {
                    if system[read].visibility == Visibility::Public {
                        found.entry(read).or_default().include(outer.then(sign));
                    } else if seen.insert(read) {
                        pending.push_back((read, outer.then(sign)));
                    }
                }
            }
            found.retain(|&read, sign| read != System::DT && (read != id || sign.is_active()));
            found.into_iter().collect()
        };
        let causes: Vec<Vec<_>> = system.variable_ids().map(through_macros).collect();
        let mut uses = vec![Vec::new(); causes.len()];
        for (user, causes) in system.variable_ids().zip(&causes) {
            causes.iter().for_each(|(cause, _)| uses[cause.0].push(user));
        }
        Self { system: Arc::clone(system), causes, uses }
    }

    /// The modeller's own, without the controls of the run.
    pub fn variables(&self) -> impl Iterator<Item = VariableId> {
        self.system
            .variable_ids()
            .filter(|&id| self.system.is_output(id) && !System::is_control(id))
    }

    /// Each with its variables. A sector is an included file, or the cards below a `# ---- Heading`.
    pub fn sectors(&self) -> Vec<(String, Vec<VariableId>)> {
        let (sources, mut sectors) = (&self.system.sources, Vec::<(String, Vec<_>)>::new());
        let mut headings = BTreeMap::new();
        for id in self.variables() {
            let Some(&card) = self.system.cards_of(id).first() else { continue };
            let file = &sources[card.file];
            let headings = headings.entry(card.file).or_insert_with(|| headings_in(&file.text));
            let name = match file.included_at {
                Some(_) => Path::new(&file.origin.to_string())
                    .file_stem()
                    .unwrap_or_default()
                    .to_string_lossy()
                    .into_owned(),
                None => headings
                    .iter()
                    .rfind(|(start, _)| *start < card.start as usize)
                    .map_or("main".to_owned(), |(_, name)| name.clone()),
            };
            match sectors.iter_mut().find(|(own, _)| *own == name) {
                Some((_, members)) => members.push(id),
                None => sectors.push((name, vec![id])),
            }
        }
        sectors
    }

    /// For a rate, the first level that it drains and the first that it fills.
    pub fn ends(&self, rate: VariableId) -> [Option<VariableId>; 2] {
        let acts = |level: &&VariableId, sign| {
            self.system[**level].kind == Kind::Level && self.causes[level.0].contains(&(rate, sign))
        };
        [Sign::OPPOSITE, Sign::SAME].map(|sign| {
            self.uses[rate.0]
                .iter()
                .find(|own| self.system[rate].kind == Kind::Rate && acts(own, sign))
                .copied()
        })
    }
}

/// Each up to its first stop or comma, with where it starts.
fn headings_in(text: &str) -> Vec<(usize, String)> {
    let heading = |(start, mark): (usize, &str)| {
        let name =
            text[start + mark.len()..].split(['\n', '.', ',', ':']).next().unwrap_or_default();
        (start, name.trim_matches([' ', '-']).to_lowercase())
    };
    text.match_indices("# ----").map(heading).filter(|(_, name)| !name.is_empty()).collect()
}
