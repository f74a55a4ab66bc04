//! What the export must know of every variable before it writes any.

use std::collections::HashSet;

use crate::model::{Kind, Moment, System, VariableId};

pub(super) struct Analysis {
    /// Those whose values can change in a run.
    varying: HashSet<VariableId>,
    /// Those whose values can change between the stages of a step.
    moving: HashSet<VariableId>,
    /// The auxiliaries and rates whose equations do not give their values at the start.
    starting_apart: HashSet<VariableId>,
}

impl Analysis {
    pub fn of(system: &System) -> Self {
        let (mut varying, mut starting_apart) = (HashSet::from([System::TIME]), HashSet::new());
        let mut moving = varying.clone();
        let reads_any = |id: VariableId, moment, set: &HashSet<VariableId>| {
            let mut reads =
                system[id].equations(moment).iter().flat_map(|&own| system[own].reads());
            reads.any(|read| set.contains(&read.variable))
        };
        // Twice, because a rate that is read as .JK may come later in the order.
        for id in system.upstream_first(Moment::Step).repeat(2) {
            if system[id].kind == Kind::Level || reads_any(id, Moment::Step, &varying) {
                varying.insert(id);
            }
            let is_moving = match system[id].kind {
                Kind::Level => {
                    system[id].step.iter().any(|&own| system.is_accumulation(&system[own]))
                }
                kind => kind != Kind::Held && reads_any(id, Moment::Step, &moving),
            };
            moving.extend(is_moving.then_some(id));
        }
        for id in system
            .upstream_first(Moment::Start)
            .into_iter()
            .filter(|&id| system[id].kind.is_instant())
        {
            if system[id].start != system[id].step || reads_any(id, Moment::Start, &starting_apart)
            {
                starting_apart.insert(id);
            }
        }
        Self { varying, moving, starting_apart }
    }

    pub fn varies(&self, variable: VariableId) -> bool {
        self.varying.contains(&variable)
    }

    pub fn is_steady_in_a_step(&self, variable: VariableId) -> bool {
        !self.moving.contains(&variable)
    }

    pub fn starts_apart(&self, variable: VariableId) -> bool {
        self.starting_apart.contains(&variable)
    }
}
