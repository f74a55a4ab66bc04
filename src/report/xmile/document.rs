//! The XML of an exported model.

use std::fmt::Write;

use crate::model::{Extent, Method, System};
use crate::report::markup::escape;
use crate::xmile::phrase::Phrase;

#[derive(Default)]
pub(super) struct Document {
    pub dimensions: Vec<Dimension>,
    pub entries: Vec<Entry>,
}

pub(super) struct Dimension {
    pub name: String,
    pub extent: Extent,
    pub elements: Vec<String>,
    /// Its elements' names are made up, as they have only numbers on cards.
    pub is_numbered: bool,
}

/// A stock, a flow, an auxiliary or a graphical function.
#[derive(Default)]
pub(super) struct Entry {
    pub tag: &'static str,
    pub name: String,
    /// Its name on cards, where XMILE reserves that.
    pub own_name: Option<String>,
    pub description: String,
    pub unit: String,
    pub dimensions: Vec<usize>,
    /// One for all elements, or else one for each with its subscripts.
    pub equations: Vec<(String, String)>,
    pub table: Option<Table>,
    /// Each with whether it flows in.
    pub flows: Vec<(String, bool)>,
    pub is_non_negative: bool,
}

#[derive(Clone)]
pub(super) struct Table {
    pub kind: &'static str,
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
    /// `xs` then holds only the two ends.
    pub is_even: bool,
}

impl Document {
    pub fn finish(&self, system: &System, title: &str, end: f64) -> String {
        let method = match system.method {
            Method::Euler => "Euler",
            Method::Heun => "RK2",
            Method::Rk4 => "RK4",
        };
        let [start, stop, dt] =
            [system.start_time, end, system.dt].map(|own| Phrase::number(own).text);
        let (title, unit, version) =
            (escape(title), escape(&unit(&system[System::TIME].unit)), env!("CARGO_PKG_VERSION"));
        let mut text = format!(
            r#"<?xml version="1.0" encoding="utf-8"?>
<xmile version="1.0" xmlns="http://docs.oasis-open.org/xmile/ns/XMILE/v1.0" xmlns:dynsim="urn:dynsim">
  <header>
    <name>{title}</name>
    <vendor>dynsim</vendor>
    <product version="{version}">dynsim</product>
  </header>
  <sim_specs method="{method}" time_units="{unit}">
    <start>{start}</start>
    <stop>{stop}</stop>
    <dt>{dt}</dt>
  </sim_specs>
"#
        );
        if !self.dimensions.is_empty() {
            text += "  <dimensions>\n";
            self.dimensions.iter().for_each(|own| own.write(&mut text));
            text += "  </dimensions>\n";
        }
        text += "  <model>\n    <variables>\n";
        self.entries.iter().for_each(|own| own.write(&self.dimensions, &mut text));
        text + "    </variables>\n  </model>\n</xmile>\n"
    }
}

impl Dimension {
    fn write(&self, text: &mut String) {
        let first = if self.is_numbered {
            format!(r#" dynsim:first="{}""#, self.extent.first)
        } else {
            String::new()
        };
        _ = writeln!(text, r#"    <dim name="{}"{first}>"#, spaced(&self.name));
        self.elements
            .iter()
            .for_each(|own| _ = writeln!(text, r#"      <elem name="{}"/>"#, spaced(own)));
        *text += "    </dim>\n";
    }
}

impl Entry {
    pub fn auxiliary(name: &str, equation: String) -> Self {
        Self {
            tag: "aux",
            name: name.to_owned(),
            equations: vec![(String::new(), equation)],
            ..Self::default()
        }
    }

    fn write(&self, dimensions: &[Dimension], text: &mut String) {
        let mut lines = Vec::new();
        let tagged = |tag: &str, content: &str| {
            (!content.is_empty()).then(|| format!("<{tag}>{}</{tag}>", escape(content)))
        };
        lines.extend(tagged("doc", &self.description));
        let listed: String = self
            .dimensions
            .iter()
            .map(|&own| format!(r#"<dim name="{}"/>"#, spaced(&dimensions[own].name)))
            .collect();
        lines.extend((!listed.is_empty()).then(|| format!("<dimensions>{listed}</dimensions>")));
        for (subscripts, equation) in &self.equations {
            let equation = tagged("eqn", equation).unwrap_or_default();
            lines.push(if subscripts.is_empty() {
                equation
            } else {
                format!(r#"<element subscript="{}">{equation}</element>"#, spaced(subscripts))
            });
        }
        let mut attributes: String = self
            .own_name
            .iter()
            .map(|own| format!(r#" dynsim:spelling="{}""#, escape(own)))
            .collect();
        match &self.table {
            Some(table) if self.tag == "gf" => {
                attributes += &table.attribute();
                lines.push(table.points());
            }
            Some(table) => lines.push(format!("<gf{}>{}</gf>", table.attribute(), table.points())),
            None => {}
        }
        lines.extend(
            self.flows.iter().filter_map(|(name, is_in)| {
                tagged(if *is_in { "inflow" } else { "outflow" }, name)
            }),
        );
        lines.extend(self.is_non_negative.then(|| "<non_negative/>".to_owned()));
        lines.extend(tagged("units", &unit(&self.unit)));

        _ = writeln!(text, r#"      <{} name="{}"{attributes}>"#, self.tag, self.name);
        lines.iter().for_each(|line| _ = writeln!(text, "        {line}"));
        _ = writeln!(text, "      </{}>", self.tag);
    }
}

impl Table {
    fn attribute(&self) -> String {
        if self.kind == "continuous" { String::new() } else { format!(r#" type="{}""#, self.kind) }
    }

    fn points(&self) -> String {
        let texts =
            |values: &[f64]| values.iter().map(|&own| Phrase::number(own).text).collect::<Vec<_>>();
        let xs = match &texts(&self.xs)[..] {
            [low, high] if self.is_even => format!(r#"<xscale min="{low}" max="{high}"/>"#),
            xs => format!("<xpts>{}</xpts>", xs.join(",")),
        };
        format!("{xs}<ypts>{}</ypts>", texts(&self.ys).join(","))
    }
}

/// XMILE takes the two alike, but PySD finds a dimension or element only by its name with blanks.
fn spaced(name: &str) -> String {
    name.replace('_', " ")
}

/// In XMILE a unit is a name, so it has no blanks.
fn unit(text: &str) -> String {
    let mut spaced = text.split_whitespace().collect::<Vec<_>>().join("_");
    for sign in ["*", "/"] {
        spaced = spaced.replace(&format!("_{sign}"), sign).replace(&format!("{sign}_"), sign);
    }
    spaced
}
