//! Finds the variables that some outputs need. The others are never computed.

use crate::model::{Kind, Moment, Selection, System, VariableId};

pub(super) struct Needs {
    start: Vec<bool>,
    step: Vec<bool>,
    /// Rates whose value of the step before is read.
    previous: Vec<bool>,
}

impl Needs {
    pub fn of(system: &System, outputs: &[Selection]) -> Self {
        let none = vec![false; system.variables.len()];
        let mut needs = Self { start: none.clone(), step: none.clone(), previous: none };
        let wanted = outputs
            .iter()
            .map(|output| output.variable)
            .chain([System::LENGTH])
            .chain(system.sentinels.iter().copied());
        let mut pending: Vec<_> = wanted.map(|variable| (variable, Moment::Step)).collect();
        while let Some((variable, moment)) = pending.pop() {
            let kind = system[variable].kind;
            let moment = if kind.is_fixed() { Moment::Start } else { moment };
            let marks = if moment == Moment::Start { &mut needs.start } else { &mut needs.step };
            if kind == Kind::Time || std::mem::replace(&mut marks[variable.0], true) {
                continue;
            }
            if kind == Kind::Level {
                pending.push((variable, Moment::Start));
            }
            for read in
                system[variable].equations(moment).iter().flat_map(|&own| system[own].reads())
            {
                pending.push((read.variable, moment));
                if read.lagged && moment == Moment::Step {
                    needs.previous[read.variable.0] = true;
                    pending.push((read.variable, Moment::Start));
                }
            }
        }
        needs
    }

    pub fn at(&self, moment: Moment, variable: VariableId) -> bool {
        match moment {
            Moment::Start => self.start[variable.0],
            Moment::Step => self.step[variable.0],
        }
    }

    pub fn previous(&self, variable: VariableId) -> bool {
        self.previous[variable.0]
    }
}
