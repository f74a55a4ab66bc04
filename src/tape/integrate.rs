//! Advances the levels. A Runge-Kutta method is data, and its stages are unrolled into the step.

use super::graph::Value;
use super::lower::{Home, Lowering, Phase};
use crate::model::{Equation, Kind, Method, Moment, Operation, VariableId};

/// A stage looks this many half steps ahead, along the slope of the stage before it.
struct Stage {
    half_steps: u8,
    weight: f64,
}

fn stages(method: Method) -> &'static [Stage] {
    match method {
        Method::Euler => &[Stage { half_steps: 0, weight: 1.0 }],
        Method::Heun => {
            &[Stage { half_steps: 0, weight: 1.0 }, Stage { half_steps: 2, weight: 1.0 }]
        }
        Method::Rk4 => &[
            Stage { half_steps: 0, weight: 1.0 },
            Stage { half_steps: 1, weight: 2.0 },
            Stage { half_steps: 1, weight: 2.0 },
            Stage { half_steps: 2, weight: 1.0 },
        ],
    }
}

impl Lowering<'_> {
    pub fn advance_levels(&mut self) {
        let system = self.system;
        let stages = stages(system.method);
        let is_needed_level =
            |&id: &VariableId| system[id].kind == Kind::Level && self.needs.at(Moment::Step, id);
        let levels: Vec<_> = system.variable_ids().filter(is_needed_level).collect();
        let is_integrated =
            |equation: &Equation| stages.len() > 1 && system.is_accumulation(equation);

        // For each level, the weighted sum of the changes that the stages so far propose.
        let mut totals: Vec<Option<Home>> = vec![None; levels.len()];
        for (number, stage) in stages.iter().enumerate() {
            let following = stages.get(number + 1);
            for (&level, total) in levels.iter().zip(&mut totals) {
                let into = following.map_or(Phase::Next, |_| Phase::Stage(number + 1));
                let (mut home, mut new_total) =
                    (self.home_to_write(into, level), self.blank_home(level));
                for equation in system[level].step.iter().map(|&own| &system[own]) {
                    let total_now =
                        |own: &mut Self| own.weighted_total(equation, number, stage.weight, *total);
                    home = self.assign(home, equation, following.is_none(), |own| {
                        match (is_integrated(equation), following) {
                            (false, None) => own.right_side(equation, Phase::Stage(0)),
                            (false, Some(_)) => own.own_element(equation, Phase::Stage(0)),
                            (true, Some(next)) => {
                                let change = own.change(equation, number);
                                own.moved(equation, change, 2.0 / f64::from(next.half_steps))
                            }
                            (true, None) => {
                                let total = total_now(own);
                                own.moved(
                                    equation,
                                    total,
                                    stages.iter().map(|each| each.weight).sum(),
                                )
                            }
                        }
                    });
                    if is_integrated(equation) && following.is_some() {
                        new_total = self.assign(new_total, equation, false, total_now);
                    }
                }
                self.homes.insert((into, level), home);
                *total = Some(new_total);
            }
            if let Some(next) = following {
                self.stage_times.push(next.half_steps);
                self.lower_tasks(Phase::Stage(number + 1));
            }
        }
    }

    /// The level's value as the step begins, plus `change / divisor`.
    fn moved(&mut self, equation: &Equation, change: Value, divisor: f64) -> Value {
        let operands = [change, self.graph.number(divisor)];
        let operands = [
            self.own_element(equation, Phase::Stage(0)),
            self.graph.apply(Operation::Divide, &operands),
        ];
        self.graph.apply(Operation::Add, &operands)
    }

    fn weighted_total(
        &mut self,
        equation: &Equation,
        stage: usize,
        weight: f64,
        earlier: Option<Home>,
    ) -> Value {
        let operands = [self.change(equation, stage), self.graph.number(weight)];
        let weighted = self.graph.apply(Operation::Multiply, &operands);
        earlier.map_or(weighted, |earlier| {
            let earlier =
                self.load(earlier, self.system[equation.variable].shape.address(&equation.target));
            self.graph.apply(Operation::Add, &[earlier, weighted])
        })
    }

    /// What one whole step at a stage's slope would add to the level.
    fn change(&mut self, equation: &Equation, stage: usize) -> Value {
        let phase = Phase::Stage(stage);
        let values = self.terms(equation, phase);
        match equation.addend() {
            Some(addend) => values[addend],
            None => {
                let operands = [values[values.len() - 1], self.own_element(equation, phase)];
                self.graph.apply(Operation::Subtract, &operands)
            }
        }
    }

    fn own_element(&mut self, equation: &Equation, phase: Phase) -> Value {
        let home = self.home_to_write(phase, equation.variable);
        self.load(home, self.system[equation.variable].shape.address(&equation.target))
    }
}
