//! Keeps count of what went wrong in a sweep's members, and words the first of each kind.

use super::{Member, Sweep};
use crate::source::Diagnostic;
use crate::source::wording::{count, exact};

/// For each equation or check that fails.
const MEMBERS_NAMED: u64 = 5;

#[derive(Default)]
pub(crate) struct Troubles {
    pub members: u64,
    /// Members whose run ended in a fault.
    pub stopped: u64,
    pub failed_checks: u64,
    /// Each kind's first finding, with a hint for each member that is named, and how many had it.
    kinds: Vec<(Diagnostic, u64)>,
}

impl Troubles {
    pub fn add(&mut self, member: &Member, sweep: &Sweep) {
        let is_check = |own: &Diagnostic| {
            sweep.simulator.system.checks.iter().any(|check| Some(check.span) == own.span())
        };
        self.members += 1;
        self.stopped +=
            u64::from(member.outcome.iter().any(|own| own.is_error() && !is_check(own)));
        self.failed_checks += u64::from(member.outcome.iter().any(is_check));
        for finding in &member.outcome {
            let is_alike = |(own, _): &(Diagnostic, u64)| {
                own.labels == finding.labels && own.severity == finding.severity
            };
            let place = self.kinds.iter().position(is_alike).unwrap_or(self.kinds.len());
            self.kinds.resize_with(self.kinds.len().max(place + 1), || (finding.clone(), 0));
            let (first, members) = &mut self.kinds[place];
            *members += 1;
            match *members {
                1 => first.hints.push(format!("Met in {}.", describe(member, sweep))),
                ..=MEMBERS_NAMED if finding.is_error() => {
                    first.hints.push(format!("In {}: {}", describe(member, sweep), finding.message))
                }
                _ => {}
            }
        }
    }

    pub fn findings(&self) -> impl Iterator<Item = Diagnostic> {
        let members = count(self.members as usize, "member");
        self.kinds.iter().map(move |(first, own)| {
            first.clone().hint(format!("In all, this is met in {own} of {members}."))
        })
    }
}

/// With the values in full, so that `--set` repeats the run.
fn describe(member: &Member, sweep: &Sweep) -> String {
    const MOST_SHOWN: usize = 12;
    let settings = sweep.members.labels.iter().zip(&member.inputs).enumerate();
    let shown = settings
        .filter(|(input, _)| sweep.members.is_notable(*input, member.number))
        .take(MOST_SHOWN);
    let shown: Vec<_> =
        shown.map(|(_, (name, &value))| format!("{name}={}", exact(value))).collect();
    format!("member {} ({})", member.number, shown.join(", ")).replace(" ()", "")
}
