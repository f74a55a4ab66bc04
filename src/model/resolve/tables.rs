//! Table lookups.

use std::rc::Rc;

use super::Attempt;
use super::expression::Writer;
use super::scope::Pattern;
use crate::model::equation::{Lookup, Read, Term, TermId};
use crate::model::shape::Affine;
use crate::model::watch::WatchKind;
use crate::model::{Interpolation, Operation};
use crate::source::wording::number;
use crate::source::{Diagnostic, Span};
use crate::syntax::tree::{Expression, Reference};

impl<'a> Writer<'_, 'a> {
    /// `TABHL` and its kin.
    pub fn even_table(
        &mut self,
        interpolation: Interpolation,
        warns: bool,
        call: &'a Reference,
    ) -> Attempt<TermId> {
        let arguments = call.arguments();
        let table = self.row(&arguments[0], "a table");
        let mut x = self.expression(&arguments[1]);
        let scope = Rc::clone(&self.site.scope);
        let bounds = [2, 3, 4].map(|place| {
            let bound = self.resolver.constant(&arguments[place], &scope);
            self.resolver.settle(bound, scope.call)
        });
        let (table, [Some(low), Some(high), Some(step)]) = (table?, bounds) else {
            return Err(None);
        };
        let count = entry_count(low, high, step, arguments[2].span.to(arguments[4].span))?;
        if warns {
            let kind = WatchKind::TableRange { low: low.min(high), high: low.max(high) };
            x = self.watch(x, kind, low, call.span);
        }
        let operands = [x, self.number(low)];
        let distance = self.apply(Operation::Subtract, &operands);
        // .7*10 is exactly 7, and so on its knot, where .7/.1 is not.
        let per_unit = (1.0 / step).round();
        let (scaling, factor) = if 1.0 / per_unit == step {
            (Operation::Multiply, per_unit)
        } else {
            (Operation::Divide, step)
        };
        let factor = self.number(factor);
        let position = self.apply(scaling, &[distance, factor]);
        Ok(self.lookup(interpolation, table, position, count, call.span))
    }

    pub fn uneven_table(
        &mut self,
        interpolation: Interpolation,
        call: &'a Reference,
    ) -> Attempt<TermId> {
        let arguments = call.arguments();
        let (xs, ys) = (self.row(&arguments[0], "a table"), self.row(&arguments[1], "a table"));
        let x = self.expression(&arguments[2]);
        Ok(self.lookup_between(interpolation, xs?, ys?, x, call.span))
    }

    pub fn lookup_between(
        &mut self,
        interpolation: Interpolation,
        xs: Pattern,
        ys: Pattern,
        x: TermId,
        span: Span,
    ) -> TermId {
        let locate = if interpolation == Interpolation::Extended {
            Interpolation::LocateExtended
        } else {
            Interpolation::Locate
        };
        let position = self.lookup(locate, xs, x, 0, span);
        self.lookup(interpolation, ys, position, 0, span)
    }

    /// An argument that names one row of an array.
    pub fn row(&mut self, argument: &'a Expression, noun: &str) -> Attempt<Pattern> {
        let fault = |remark| {
            Some(
                Diagnostic::error(format!("The name of {noun} is needed here."))
                    .at(argument.span, remark),
            )
        };
        let reference = argument.as_reference().ok_or_else(|| fault("not a name"))?;
        let pattern = self.variable(reference, true)?;
        if pattern.stars().count() > 1 {
            Err(fault("only one subscript can be *"))
        } else {
            Ok(pattern)
        }
    }

    /// The row's first subscript, and its length if `count` is 0, are filled in when shapes are known.
    fn lookup(
        &mut self,
        interpolation: Interpolation,
        table: Pattern,
        position: TermId,
        count: usize,
        span: Span,
    ) -> TermId {
        let along = table.stars().next().unwrap_or(table.subscripts.len());
        let Pattern { variable, subscripts, lagged } = table.with([Some(Affine::default())]);
        let first =
            Read { variable, subscripts: subscripts.into_iter().flatten().collect(), lagged, span };
        self.push(Term::Lookup(Box::new(Lookup { interpolation, first, along, count, position })))
    }
}

fn entry_count(low: f64, high: f64, step: f64, span: Span) -> Attempt<usize> {
    let intervals = (high - low) / step;
    // Old listings round the step, as in .333 for a third.
    if intervals >= 0.0 && (intervals - intervals.round()).abs() <= (2e-3 * intervals).min(0.05) {
        return Ok((intervals.round() as usize).saturating_add(1));
    }
    let (low, high, step) = (number(low), number(high), number(step));
    let fault = Diagnostic::error(format!("Steps of {step} do not lead from {low} to {high}."));
    Err(Some(fault.at(span, "the first point, the last point and the step between them")))
}
