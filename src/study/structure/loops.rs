//! Feedback loops, shortest first. A large model has millions, so the search has a budget.

use std::collections::{HashMap, VecDeque};

use super::{Sign, Structure};
use crate::model::{Kind, VariableId};

const MOST_STEPS: usize = 5_000_000;

/// Each variable acts on the next, and the last on the first.
pub(crate) struct Loop {
    pub variables: Vec<VariableId>,
    pub sign: Sign,
}

pub(crate) struct Loops {
    pub list: Vec<Loop>,
    /// There are no others.
    pub is_complete: bool,
}

impl Structure {
    pub fn loops(&self, through: Option<VariableId>, most: usize) -> Loops {
        let starts: Vec<_> = through.map_or_else(|| self.variables().collect(), |own| vec![own]);
        let mut search = Search {
            structure: self,
            takes_all: through.is_some(),
            steps: 0,
            found: Vec::new(),
            most,
        };
        let mut open: Vec<_> = starts
            .into_iter()
            .filter_map(|start| Some((start, search.distances_to(start)?)))
            .collect();
        for length in 1.. {
            open.retain(|(start, distances)| search.from(*start, distances, length));
            if open.is_empty() || search.is_spent() {
                break;
            }
        }
        let is_complete = !search.is_spent();
        search.found.truncate(most);
        Loops {
            list: search
                .found
                .into_iter()
                .map(|own| self.described(own, through.is_none()))
                .collect(),
            is_complete,
        }
    }

    fn described(&self, mut variables: Vec<VariableId>, starts_at_level: bool) -> Loop {
        let level = variables.iter().position(|&own| self.system[own].kind == Kind::Level);
        variables.rotate_left(level.filter(|_| starts_at_level).unwrap_or(0));
        let link = |(cause, effect): (&VariableId, &VariableId)| {
            self.causes[effect.0].iter().find(|(own, _)| own == cause).map(|(_, sign)| *sign)
        };
        let sign = variables
            .iter()
            .zip(variables.iter().cycle().skip(1))
            .filter_map(link)
            .fold(Sign::SAME, Sign::then);
        Loop { variables, sign }
    }
}

struct Search<'s> {
    structure: &'s Structure,
    /// Otherwise each loop is found only from its first variable.
    takes_all: bool,
    steps: usize,
    found: Vec<Vec<VariableId>>,
    most: usize,
}

type Distances = HashMap<VariableId, usize>;

impl Search<'_> {
    fn is_spent(&self) -> bool {
        self.found.len() > self.most || self.steps > MOST_STEPS
    }

    /// The fewest links from each variable that can be on a loop with `start`. `None` if there is no loop.
    fn distances_to(&mut self, start: VariableId) -> Option<Distances> {
        let (mut distances, mut pending, mut is_on_loop) =
            (Distances::from([(start, 0)]), VecDeque::from([start]), false);
        while let Some(effect) = pending.pop_front().filter(|_| !self.is_spent()) {
            for &(cause, _) in self.structure.causes[effect.0]
                .iter()
                .filter(|(own, _)| self.takes_all || *own >= start)
            {
                (self.steps, is_on_loop) = (self.steps + 1, is_on_loop || cause == start);
                if !distances.contains_key(&cause) {
                    distances.insert(cause, distances[&effect] + 1);
                    pending.push_back(cause);
                }
            }
        }
        is_on_loop.then_some(distances)
    }

    /// Adds the loops of one length, and says whether there may be longer ones.
    fn from(&mut self, start: VariableId, distances: &Distances, length: usize) -> bool {
        let uses = &self.structure.uses;
        let (mut path, mut untried) = (vec![start], vec![uses[start.0].iter()]);
        let mut is_cut = false;
        while let Some(next) = untried.last_mut().filter(|_| !self.is_spent()) {
            self.steps += 1 + path.len() / 8;
            match next.next().map(|&own| (own, distances.get(&own))) {
                None => _ = (path.pop(), untried.pop()),
                Some((own, _)) if own == start => {
                    self.found.extend((path.len() == length).then(|| path.clone()))
                }
                Some((own, Some(distance))) if !path.contains(&own) => {
                    is_cut |= path.len() + distance > length;
                    if path.len() + distance <= length {
                        path.push(own);
                        untried.push(uses[own.0].iter());
                    }
                }
                Some(_) => {}
            }
        }
        is_cut
    }
}
