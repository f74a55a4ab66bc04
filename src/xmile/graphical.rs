//! Graphical functions, as tables and the calls that read them.

use super::phrase::Phrase;
use super::xml::Element;
use crate::source::Diagnostic;

pub(super) struct Graphical {
    /// Only where the points are uneven.
    pub xs: Option<Vec<f64>>,
    pub ys: Vec<f64>,
    range: [f64; 2],
    /// The functions for even and for uneven points.
    functions: [&'static str; 2],
}

impl Graphical {
    pub fn read(element: &Element) -> Result<Self, Diagnostic> {
        let is_discrete = element.attribute("discrete") == Some("true");
        let functions = match element.attribute("type").map(str::to_lowercase).as_deref() {
            Some("extrapolate") => ["TABXT", "TABXYXT"],
            Some("discrete") => ["TABST", "TABXYST"],
            Some("continuous") | None if is_discrete => ["TABST", "TABXYST"],
            Some("continuous") | None => ["TABHL", "TABXY"],
            Some(other) => {
                return Err(
                    element.fault(format!("There is no graphical function of the type {other}."))
                );
            }
        };
        let ys = element.child("ypts").map(points).transpose()?.filter(|own| !own.is_empty());
        let ys = ys.ok_or_else(|| element.fault("This graphical function has no <ypts>."))?;
        let xs = element.child("xpts").map(points).transpose()?.filter(|own| !own.is_empty());
        let Some(mut xs) = xs else {
            let end = |name| {
                element
                    .child("xscale")?
                    .attribute(name)?
                    .trim()
                    .parse()
                    .ok()
                    .filter(|own: &f64| own.is_finite())
            };
            let range =
                end("min").zip(end("max")).filter(|(low, high)| low < high || ys.len() == 1);
            let range = range.ok_or_else(|| {
                element.fault("This graphical function needs <xpts>, or an <xscale> that rises.")
            })?;
            return Ok(Self { xs: None, ys, range: range.into(), functions });
        };
        if xs.len() != ys.len() || !xs.is_sorted() {
            return Err(
                element.fault("A graphical function needs rising <xpts>, as many as its <ypts>.")
            );
        }
        // Two points at one x make a jump.
        (1..xs.len()).for_each(|place| xs[place] = xs[place].max(xs[place - 1].next_up()));
        let (low, high) = (xs[0], xs[xs.len() - 1]);
        let is_even = |(x, place): (&f64, u32)| {
            (low + (high - low) * f64::from(place) / (xs.len() - 1) as f64 - x).abs()
                <= 1e-14 * (high - low)
        };
        let is_even = xs.len() == 1 || xs.iter().zip(0..).all(is_even);
        Ok(Self { xs: (!is_even).then_some(xs), ys, range: [low, high], functions })
    }

    /// `tables` are the names of the ys and of the xs.
    pub fn call(&self, [ys, xs]: &[String; 2], input: Phrase) -> Phrase {
        let [low, high] = self.range;
        let bounds = match self.ys.len() {
            1 => [low, low, 1.0],
            count => [low, high, (high - low) / (count - 1) as f64],
        };
        match self.xs {
            Some(_) => Phrase::call(self.functions[1], [Phrase::atom(xs), Phrase::atom(ys), input]),
            None => Phrase::call(
                self.functions[0],
                [Phrase::atom(ys), input].into_iter().chain(bounds.map(Phrase::number)),
            ),
        }
    }
}

fn points(list: &Element) -> Result<Vec<f64>, Diagnostic> {
    let separator = list.attribute("sep").filter(|own| !own.is_empty()).unwrap_or(",");
    let point = |text: &str| {
        let value = text.replace(',', ".").parse().ok().filter(|own: &f64| own.is_finite());
        value.ok_or_else(|| {
            list.fault(format!("These points hold \"{text}\", which is not a number."))
        })
    };
    let cells = list.text.trim().split_terminator(separator).map(str::trim);
    cells.filter(|own| !own.is_empty() || !separator.trim().is_empty()).map(point).collect()
}
