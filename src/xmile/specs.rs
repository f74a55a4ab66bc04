//! The clock and the integration method.

use super::catalog::Catalog;
use super::definitions::lone_equation;
use super::phrase::{OVER, Phrase};
use super::site::{Card, Obstacle, Site};
use super::xml::Element;
use super::{Translation, not_covered};
use crate::source::Diagnostic;

pub(super) struct Specs<'x> {
    element: &'x Element,
    /// As on cards.
    pub method: &'static str,
    warning: Option<Diagnostic>,
}

impl<'x> Specs<'x> {
    pub fn of(catalog: &Catalog<'x>) -> Result<Self, Diagnostic> {
        let main = catalog.scopes[0].element;
        let element = main.child("sim_specs").or(catalog.root.child("sim_specs"));
        let element = element
            .ok_or_else(|| main.fault("The model has no <sim_specs> with its start and stop."))?;
        let given = element.attribute("method").unwrap_or("euler").to_uppercase();
        let exact = given.split(',').find_map(|own| match own.trim() {
            "EULER" | "" => Some("EULER"),
            "RK2" => Some("HEUN"),
            "RK4" => Some("RK4"),
            _ => None,
        });
        let (method, warning) = match exact {
            Some(method) => (method, None),
            None if given.starts_with("RK") || given == "GEAR" => {
                let warning = Diagnostic::warning(format!(
                    "{given} is replaced by RK4 with the fixed step DT."
                ));
                ("RK4", Some(warning.at(element.span, "its step would adapt")))
            }
            None => return Err(not_covered(&format!("the method {given}"), element.span)),
        };
        Ok(Self { element, method, warning })
    }

    pub fn write(self, site: &Site, out: &mut Translation) -> Result<(), Obstacle> {
        let site = Site { card: Card::Initial, ..site.clone() };
        let value = |name: &str| {
            let Some(own) = self.element.child(name) else { return Ok(None) };
            let value = site.write(&lone_equation(own)?)?;
            let is_reciprocal =
                own.attribute("reciprocal").is_some_and(|own| own.eq_ignore_ascii_case("true"));
            Ok::<_, Obstacle>(Some((
                if is_reciprocal { Phrase::number(1.0).join(OVER, value) } else { value }.text,
                own.span,
            )))
        };
        let required = |name| {
            value(name)?.ok_or_else(|| {
                Obstacle::from(self.element.fault(format!("The <sim_specs> have no <{name}>.")))
            })
        };
        let (start, stop) =
            (value("start")?.unwrap_or(("0".to_owned(), self.element.span)), required("stop")?);
        let dt = value("dt")?.unwrap_or(("1".to_owned(), self.element.span));

        out.begin_paragraph();
        out.card(&format!("N TIME = {}", start.0), start.1);
        out.describe(
            "",
            self.element.attribute("time_units").unwrap_or_default(),
            &site.context.catalog.namer,
        );
        out.card(&format!("SPEC DT = {}", dt.0), dt.1);
        out.card(&format!("SPEC LENGTH = {}", stop.0), stop.1);
        if self.method != "EULER" {
            out.card(&format!("SPEC METHOD = {}", self.method), self.element.span);
        }
        out.findings.extend(self.warning);
        Ok(())
    }
}
