//! The functions that read data files: `COLUMN`, `SERIES` and `HELD`.

use std::rc::Rc;
use std::sync::Arc;

use super::calls::Callee;
use super::declare::Source;
use super::expression::Writer;
use super::instance::Bound;
use super::scope::{Pattern, Scope, Site};
use super::{Attempt, Resolver};
use crate::model::Interpolation;
use crate::model::equation::{Term, TermId};
use crate::model::functions::Function;
use crate::model::shape::Extent;
use crate::model::system::System;
use crate::model::variable::Kind;
use crate::source::{DataTable, Diagnostic, Span};
use crate::syntax::tree::{Expression, Form, Reference};

impl<'a> Resolver<'a> {
    /// The values of a `T` card whose right side is a call.
    pub fn column(&mut self, call: &'a Reference, scope: &Scope) -> Attempt<Vec<f64>> {
        let Some(Callee::Function(Function::Column)) = self.callee(call, scope).transpose()? else {
            let fault = Diagnostic::error("A T card lists numbers, or reads them with COLUMN.");
            return Err(Some(fault.at(call.span, "neither of those")));
        };
        let read =
            |table: &DataTable, column| Ok((table.column(column)?, table.doubtful_entry(column)));
        self.read_column(call, scope, read)
    }

    /// The quoted text that an expression is, directly or as a macro's argument.
    pub fn quoted(&self, expression: &'a Expression, scope: &Scope) -> Option<&'a Expression> {
        if let Form::Text(_) = expression.form {
            return Some(expression);
        }
        match self.binding(&expression.as_name()?.text, scope)?.value {
            Bound::Text(text) => Some(text),
            _ => None,
        }
    }

    /// `read` may give a warning too.
    fn read_column<T>(
        &mut self,
        call: &'a Reference,
        scope: &Scope,
        read: impl FnOnce(&DataTable, usize) -> Result<(T, Option<Diagnostic>), Diagnostic>,
    ) -> Attempt<T> {
        let [file, column] = [0, 1].map(|place| {
            let argument = &call.arguments()[place];
            self.quoted(argument, scope).unwrap_or(argument)
        });
        let Form::Text(path) = &file.form else {
            let fault = Diagnostic::error("A file's name goes in quotation marks.");
            return Err(Some(fault.at(file.span, "as in \"data.csv\"")));
        };
        let title = match (&column.form, column.as_name()) {
            (Form::Text(title), _) => title,
            (_, Some(name)) => &name.text,
            _ => {
                let fault = Diagnostic::error(
                    "A column is chosen by its name, or by its title in quotation marks.",
                );
                return Err(Some(fault.at(column.span, "neither of those")));
            }
        };
        let table =
            self.data_table(path, file.span).map_err(|fault| fault.at(file.span, "read here"))?;
        let values = table.find(title).and_then(|found| read(&table, found));
        let (values, warning) = values.map_err(|fault| fault.at(column.span, "read here"))?;
        self.diagnostics.extend(warning.map(|own| own.at(column.span, "read here")));
        Ok(values)
    }

    fn data_table(&mut self, path: &str, span: Span) -> Result<Rc<DataTable>, Diagnostic> {
        let sources = &mut self.system.sources;
        let origin =
            sources.finder.find(&sources[span.file].origin, path, "csv").ok_or_else(|| {
                Diagnostic::error(format!(
                    "There is no file \"{path}\" beside the model or in the library."
                ))
            })?;
        if let Some(table) = self.data.get(&origin) {
            return Ok(Rc::clone(table));
        }
        let file = sources.add(sources.finder.open(origin.clone()).map_err(Diagnostic::error)?);
        let table = Rc::new(DataTable::read(file, sources)?);
        self.data.insert(origin, Rc::clone(&table));
        Ok(table)
    }
}

impl<'a> Writer<'_, 'a> {
    pub fn series(&mut self, interpolation: Interpolation, call: &'a Reference) -> Attempt<TermId> {
        let scope = Rc::clone(&self.site.scope);
        let read = |table: &DataTable, column| Ok((table.series(column)?, table.misplaced_time()));
        let points = self.resolver.read_column(call, &scope, read)?;
        let times = self.hidden_table(points.iter().map(|point| point.0).collect(), call);
        let values = self.hidden_table(points.iter().map(|point| point.1).collect(), call);

        let site = Site {
            scope: Rc::new(Scope { call: scope.call, ..Scope::default() }),
            ..self.site.clone()
        };
        let mut inner = Writer::new(self.resolver, site);
        let time = inner.read(Pattern::new(System::TIME, Vec::new()), call.span);
        inner.lookup_between(interpolation, times, values, time, call.span);
        let kind =
            if interpolation == Interpolation::Stepped { Kind::Held } else { Kind::Auxiliary };
        let (series, declaration) =
            inner.declare_temporary(&call.name.text, kind, Source::Derived, call.span);
        inner.finish(declaration, None);
        Ok(self.read(series, call.span))
    }

    fn hidden_table(&mut self, values: Arc<[f64]>, call: &Reference) -> Pattern {
        let mut scope = Scope::default();
        let place = scope.add_axis(Extent { first: 0, last: values.len() as i64 - 1 }, None);
        let mut inner =
            Writer::new(self.resolver, Site { scope: Rc::new(scope), ..self.site.clone() });
        inner.push(Term::Entry { values, place });
        let (table, declaration) =
            inner.declare_temporary(&call.name.text, Kind::Table, Source::Derived, call.span);
        inner.finish(declaration, None);
        Pattern::new(table.variable, Vec::new())
    }
}
