//! Sums and products over arrays. Each becomes a temporary whose equation has further axes.

use std::rc::Rc;

use super::calls::Callee;
use super::declare::Source;
use super::expression::Writer;
use super::instance::{Binding, Bound};
use super::scope::{Pattern, Scope, Site};
use super::{Attempt, Resolver};
use crate::model::Operation;
use crate::model::equation::{Reduction, Term, TermId};
use crate::model::functions::Function;
use crate::model::shape::{Affine, Extent};
use crate::model::variable::Kind;
use crate::source::{Diagnostic, Span, wording};
use crate::syntax::tree::{Expression, Form, Reference};

pub(super) struct PendingSum<'a> {
    function: Function,
    call: &'a Reference,
    declaration: usize,
    site: Site,
}

/// The lengths of the dimensions that one array's stars stand for.
type Rows = (Vec<usize>, Span);

impl<'a> Resolver<'a> {
    pub fn write_sum(&mut self, PendingSum { function, call, declaration, site }: PendingSum<'a>) {
        let mut writer = Writer::new(self, site);
        let (reduction, written) = match function {
            Function::OverRange(reduction) => (reduction, writer.over_range(reduction, call)),
            Function::ScalarProduct => (Reduction::Sum, writer.over_range(Reduction::Sum, call)),
            _ => (Reduction::Sum, writer.sum(call)),
        };
        writer.or_zero(written);
        writer.finish(declaration, Some(reduction));
    }

    /// Collects the stars in an expression, written or implied. `None` marks an unknown shape.
    fn gather_rows(
        &mut self,
        expression: &'a Expression,
        scope: &Scope,
        rows: &mut Vec<Option<Rows>>,
    ) {
        let mut parts = expression.parts();
        if let Form::Reference(reference) = &expression.form {
            match self.callee(reference, scope) {
                Some(Ok(Callee::Function(function))) => {
                    function
                        .vector_arguments()
                        .iter()
                        .rev()
                        .for_each(|&place| _ = parts.remove(place));
                }
                Some(Ok(Callee::Macro { is_builtin: false, .. })) => {
                    parts.retain(|part| !part.is_bare_name())
                }
                Some(_) => {}
                None if expression
                    .as_name()
                    .is_some_and(|name| self.index_name(&name.text, scope).is_some()) => {}
                None if matches!(
                    self.binding(&reference.name.text, scope),
                    Some(Binding { value: Bound::Number(_), .. })
                ) => {}
                None => {
                    let lengths = self
                        .pattern(reference, scope)
                        .ok()
                        .and_then(|pattern| self.star_lengths(pattern));
                    if lengths.as_ref().is_none_or(|lengths| !lengths.is_empty()) {
                        rows.push(lengths.map(|lengths| (lengths, reference.span)));
                    }
                    parts.retain(|part| part.holds_time_suffix());
                }
            }
        }
        parts.into_iter().for_each(|part| self.gather_rows(part, scope, rows));
    }

    fn star_lengths(&self, pattern: Pattern) -> Option<Vec<usize>> {
        let variable = &self.system[pattern.variable];
        let is_known =
            variable.kind != Kind::Undefined && !self.facts[pattern.variable.0].is_broken;
        let pattern = is_known.then(|| self.padded(pattern))?;
        pattern
            .stars()
            .map(|dimension| Some(variable.shape.extents.get(dimension)?.len()))
            .collect()
    }
}

impl<'a> Writer<'_, 'a> {
    pub fn queue_sum(&mut self, function: Function, call: &'a Reference) -> TermId {
        let name = call.name.text.as_str();
        let (total, declaration) =
            self.declare_temporary(name, Kind::Auxiliary, Source::Derived, call.span);
        let site = self.site_within(name);
        self.resolver.sums.push_back(PendingSum { function, call, declaration, site });
        self.read(total, call.span)
    }

    /// `SUM` runs over its stars, and over the indices that have no value outside it.
    fn sum(&mut self, call: &'a Reference) -> Attempt<TermId> {
        let summand = &call.arguments()[0];
        if !self.spread_over(summand)? {
            let fault = Diagnostic::error("This sum has nothing to run over.")
                .at(summand.span, "one value");
            return Err(Some(
                fault.hint("Write * for the subscript to sum over, as in SUM(POP.K(*))."),
            ));
        }
        Ok(self.expression(summand))
    }

    /// Adds an axis for each star and free index in an expression. False if it plainly has none.
    pub fn spread_over(&mut self, summand: &'a Expression) -> Attempt<bool> {
        let mut scope = Scope { stars: Vec::new(), ..Scope::clone(&self.site.scope) };
        self.resolver
            .bind_indices(summand, &mut scope, &|scope, index| scope.axis_of(index).is_none())?;
        let mut rows = Vec::new();
        self.resolver.gather_rows(summand, &scope, &mut rows);
        let mut known = rows.iter().flatten();
        if let Some((lengths, span)) = known.next() {
            if let Some((other, other_span)) = known.find(|(other, _)| other != lengths) {
                let size = |lengths: &[usize]| format!("{} elements", wording::list(lengths, "by"));
                let fault = Diagnostic::error("The arrays in this expression differ in shape.");
                return Err(Some(fault.at(*other_span, size(other)).at(*span, size(lengths))));
            }
            for &length in lengths {
                scope.stars.push(scope.axes.len());
                scope.add_axis(Extent { first: 0, last: length as i64 - 1 }, None);
            }
        }
        let has_axes =
            !rows.is_empty() || scope.axes.len() > self.site.scope.axes.len() || scope.is_muted;
        self.site.scope = Rc::new(scope);
        Ok(has_axes)
    }

    /// `SUMV`, `PRDV` and `SCLPRD`. A range of varying length runs over the whole row, with the
    /// elements outside it left out.
    fn over_range(&mut self, reduction: Reduction, call: &'a Reference) -> Attempt<TermId> {
        let arguments = call.arguments();
        let mut scope = Scope::clone(&self.site.scope);
        let (row, whole) = self.known_row(&arguments[0])?;
        let [first, last] = [1, 2].map(|place| self.resolver.subscript(&arguments[place], &scope));
        let both = first.as_ref().ok().zip(last.as_ref().ok());
        let fixed =
            both.and_then(|(first, last)| Some((first, last.plus(-1, first).as_constant()?)));
        let subscript = match fixed {
            Some((first, last)) => first.plus(1, &scope.add_axis(Extent { first: 0, last }, None)),
            None => scope.add_axis(whole, None),
        };
        if let (None, Some((first, last))) = (fixed, both) {
            let reach = Extent {
                first: first.range(&scope.axes).first,
                last: last.range(&scope.axes).last,
            };
            if reach.meet(whole) != reach {
                let message = format!(
                    "The range reaches from {} to {}, outside the array.",
                    reach.first, reach.last
                );
                let remark = format!("its elements are {} to {}", whole.first, whole.last);
                return Err(Some(Diagnostic::error(message).at(arguments[0].span, remark)));
            }
        }
        let is_fixed = fixed.is_some();
        self.window =
            both.filter(|_| !is_fixed).map(|(first, last)| Box::new([first.clone(), last.clone()]));
        self.site.scope = Rc::new(scope);
        let mut value = self.read(row.with([Some(subscript.clone())]), call.span);
        if let [_, _, _, weights, start] = arguments {
            let (weights, _) = self.known_row(weights)?;
            let start = self.resolver.subscript(start, &Rc::clone(&self.site.scope))?;
            let weight = self
                .read(weights.with([Some(subscript.plus(-1, &first?).plus(1, &start))]), call.span);
            value = self.apply(Operation::Multiply, &[value, weight]);
        }
        Ok(if is_fixed {
            value
        } else {
            self.within(&arguments[1..3], subscript, value, reduction)
        })
    }

    fn within(
        &mut self,
        bounds: &'a [Expression],
        subscript: Affine,
        value: TermId,
        reduction: Reduction,
    ) -> TermId {
        let (first, last) = (self.expression(&bounds[0]), self.expression(&bounds[1]));
        let subscript = self.push(Term::Index(subscript));
        let tests = [[first, subscript], [subscript, last]]
            .map(|pair| self.apply(Operation::LessOrEqual, &pair));
        let operands =
            [self.apply(Operation::And, &tests), value, self.number(reduction.identity())];
        self.apply(Operation::Select, &operands)
    }

    /// A row with exactly one star, and that star's range.
    fn known_row(&mut self, argument: &'a Expression) -> Attempt<(Pattern, Extent)> {
        let row = self.row(argument, "an array")?;
        self.resolver.only_star(row, argument.span)
    }
}

impl Resolver<'_> {
    pub fn only_star(&self, row: Pattern, span: Span) -> Attempt<(Pattern, Extent)> {
        let variable = &self.system[row.variable];
        if variable.kind == Kind::Undefined || self.facts[row.variable.0].is_broken {
            return Err(None);
        }
        let row = self.padded(row);
        match row.stars().collect::<Vec<_>>()[..] {
            [dimension] if row.subscripts.len() == variable.shape.rank() => {
                Ok((row, variable.shape.extents[dimension]))
            }
            _ => Err(Some(
                Diagnostic::error(format!(
                    "One row of an array is needed here, such as {}.K(*).",
                    variable.name
                ))
                .at(
                    span,
                    format!(
                        "{} has {}",
                        variable.name,
                        wording::count(variable.shape.rank(), "dimension")
                    ),
                ),
            )),
        }
    }
}
