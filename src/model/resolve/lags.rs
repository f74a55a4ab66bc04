//! Settles which reads look one step back.
//!
//! Only a rate can be read so, and a level equation never does: it is evaluated with the
//! step before anyway. That also holds for what reaches it through a macro's argument, which is
//! why `DELAY3(2*X.JK,D)` adds no step of lag.

use foldhash::{HashMap, HashSet};

use super::Resolver;
use crate::model::equation::Term;
use crate::model::ids::{EquationId, VariableId};
use crate::model::variable::{Kind, Visibility};

impl Resolver<'_> {
    pub fn settle_lags(&mut self) {
        for equation in &mut self.system.equations {
            for read in equation.terms.iter_mut().filter_map(Term::read_mut) {
                read.lagged &= self.system.variables[read.variable.0].kind == Kind::Rate;
            }
        }
        let mut twins = HashMap::default();
        let levels = self.system.variables.iter().filter(|variable| variable.kind == Kind::Level);
        let mut unlagged: Vec<_> = levels.flat_map(|level| level.step.iter().copied()).collect();
        for temporary in self.lagging_temporaries() {
            let twin = self.duplicate(temporary);
            unlagged.extend(&self.system[twin].step);
            twins.insert(temporary, twin);
        }
        for equation in unlagged {
            for read in
                self.system.equations[equation.0].terms.iter_mut().filter_map(Term::read_mut)
            {
                read.lagged = false;
                read.variable = twins.get(&read.variable).copied().unwrap_or(read.variable);
            }
        }
    }

    /// The temporaries that look back, themselves or through others.
    fn lagging_temporaries(&self) -> Vec<VariableId> {
        let system = &self.system;
        let mut readers: HashMap<_, Vec<_>> = HashMap::default();
        let mut lagging = Vec::new();
        for temporary in
            system.variable_ids().filter(|&id| system[id].visibility == Visibility::Temporary)
        {
            for read in system[temporary].step.iter().flat_map(|&equation| system[equation].reads())
            {
                readers.entry(read.variable).or_default().push(temporary);
                lagging.extend(read.lagged.then_some(temporary));
            }
        }
        let mut seen = HashSet::default();
        let mut found = Vec::new();
        while let Some(temporary) = lagging.pop() {
            if seen.insert(temporary) {
                found.push(temporary);
                lagging.extend(readers.remove(&temporary).unwrap_or_default());
            }
        }
        found
    }

    fn duplicate(&mut self, original: VariableId) -> VariableId {
        let twin = self.add_variable(self.system[original].clone());
        for place in 0..self.system[twin].step.len() {
            let mut equation = self.system[self.system[twin].step[place]].clone();
            equation.variable = twin;
            self.system[twin].step[place] = EquationId(self.system.equations.len());
            self.system.equations.push(equation);
        }
        self.system[twin].start = self.system[twin].step.clone();
        twin
    }
}
