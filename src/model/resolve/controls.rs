//! The values that control a run: its start, `DT`, `LENGTH`, the method and the seed.

use clap::ValueEnum;

use super::scope::Scope;
use super::{Attempt, Resolver};
use crate::model::changes::{RUN_OPTIONS, Request, is_run_option};
use crate::model::ids::VariableId;
use crate::model::plan::Residual;
use crate::model::runs::Recipe;
use crate::model::system::{Method, System};
use crate::model::variable::Kind;
use crate::source::{Diagnostic, Span, wording};
use crate::syntax::tree::{Definition, Lifetime, Role, Statement, Value};

impl<'a> Resolver<'a> {
    pub fn resolve_controls(&mut self, recipe: &Recipe<'a>, request: &Request) {
        let start = self
            .first_span(System::TIME)
            .map_or(Ok(0.0), |span| self.finite_value(System::TIME, span));
        self.system.start_time = self.settle(start, None).unwrap_or(0.0);
        let dt = self.dt();
        self.system.dt = self.settle(dt, None).unwrap_or(1.0);
        let missing: Vec<_> = (["DT", "LENGTH"].into_iter())
            .filter(|name| {
                !self.is_defined(name) && !self.excused.contains(name) && !self.is_incomplete
            })
            .collect();
        if !missing.is_empty() {
            self.diagnostics.push(
                Diagnostic::error(format!("The model does not set {}.", wording::list(missing, "or")))
                    .hint("Add a card such as SPEC DT=.25/LENGTH=100, with the time step and the final time."),
            );
        }
        for control in (0..System::CONTROLS.len()).map(VariableId) {
            if let Some(span) =
                self.first_span(control).filter(|_| !self.system[control].shape.is_scalar())
            {
                let message = format!(
                    "{} controls the run, so it must be one number.",
                    self.system[control].name
                );
                self.diagnostics.push(Diagnostic::error(message).at(span, "not one number"));
            }
        }
        for card in recipe.layers.iter().flatten() {
            for (_, option) in card.definitions().filter(|(_, own)| is_run_option(card, own)) {
                let applied = self.apply_option(option);
                self.settle(applied, None);
            }
        }
        self.system.method = request.method.unwrap_or(self.system.method);
        self.system.seed = request.seed.unwrap_or(self.system.seed);
    }

    /// Warns of what looks as if it controlled the run, but does not.
    pub fn check_controls(&mut self, recipe: &Recipe<'a>) {
        for card in recipe.layers.iter().flatten() {
            let on_spec = matches!(
                card.statement,
                Statement::Definitions { scope: Lifetime::Specification, .. }
            );
            for name in card
                .definitions()
                .filter(|(role, _)| *role == Role::Constant)
                .map(|(_, own)| &own.target.name)
            {
                let (text, known) =
                    (name.text.as_str(), System::CONTROLS.into_iter().chain(RUN_OPTIONS));
                let variable = self.names.get(&(None, text));
                if variable
                    .is_none_or(|own| own.0 < System::CONTROLS.len() || self.facts[own.0].is_used)
                {
                    continue;
                }
                let warning = Diagnostic::warning(format!("{text} has no effect."))
                    .at(name.span, "nothing reads it");
                match wording::closest(text, known) {
                    Some(meant) if meant == text && !on_spec => {
                        self.diagnostics.push(warning.hint("It belongs on a SPEC card."))
                    }
                    Some(meant) if meant != text && on_spec => {
                        self.diagnostics.push(warning.suggest(Some(meant)))
                    }
                    _ => {}
                }
            }
        }
        let system = &self.system;
        let levels = system
            .variables
            .iter()
            .filter(|own| own.kind == Kind::Level && system.method != Method::Euler);
        for equation in levels.flat_map(|level| &level.step).map(|&own| &system[own]) {
            let reads = |variable| equation.reads().any(|read| read.variable == variable);
            if reads(System::DT) && reads(equation.variable) && !system.is_accumulation(equation) {
                let name = &system[equation.variable].name;
                let warning = Diagnostic::warning(format!(
                    "{name} is assigned once a step, whatever the method."
                ))
                .at(equation.span, "not of the form X.J+DT*(...)")
                .hint("To have it integrated, move limits such as MAX into its rates.");
                self.diagnostics.push(system.traced(warning, equation.call));
            }
        }
    }

    fn dt(&mut self) -> Attempt<f64> {
        let span = self.first_span(System::DT).ok_or(None)?;
        let fault = |message: &str, remark| Err(Some(Diagnostic::error(message).at(span, remark)));
        if self.system[System::DT].kind != Kind::Constant {
            return fault("DT must be a constant.", "set it on a SPEC or C card".to_owned());
        }
        match self.finite_value(System::DT, span)? {
            dt if dt <= 0.0 => {
                fault("DT must be above 0.", format!("it is {}", wording::number(dt)))
            }
            dt if self.system.start_time + dt == self.system.start_time => fault(
                "DT is so small that it adds nothing to TIME.",
                format!("it is {}", wording::number(dt)),
            ),
            dt => Ok(dt),
        }
    }

    fn finite_value(&mut self, variable: VariableId, span: Span) -> Attempt<f64> {
        let value = self.initial_value(variable, span)?;
        let message = format!("{} must be a finite number.", self.system[variable].name);
        let fault =
            Diagnostic::error(message).at(span, format!("it is {}", wording::number(value)));
        if value.is_finite() { Ok(value) } else { Err(Some(fault)) }
    }

    fn first_span(&self, variable: VariableId) -> Option<Span> {
        self.facts[variable.0].declarations.first().map(|&first| self.declarations[first].span)
    }

    fn apply_option(&mut self, option: &'a Definition) -> Attempt<()> {
        let Value::Expression(value) = &option.value else {
            return Err(None);
        };
        let fault = |rule| Diagnostic::error(rule).at(value.span, "not one of those");
        let word = value.as_name().map_or("", |name| &name.text);
        match option.target.name.text.as_str() {
            "METHOD" => {
                let method = Method::from_str(word, true);
                self.system.method = method.map_err(|_| fault("METHOD is EULER, HEUN or RK4."))?;
            }
            "RESIDUAL" => {
                let residual = Residual::from_str(word, true);
                self.system.plan.residual =
                    residual.map_err(|_| fault("RESIDUAL is ABS, REL or LOG."))?;
            }
            _ => {
                let seed = self.constant(value, &Scope::default())?;
                if seed as u64 as f64 != seed {
                    return Err(Some(fault("SEED is a whole number, 0 or above.")));
                }
                self.system.seed = seed as u64;
            }
        }
        Ok(())
    }
}
