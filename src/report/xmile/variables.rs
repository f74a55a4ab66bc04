//! Names the variables, and writes each with its dimensions.

use super::document::{Dimension, Entry};
use super::place::Place;
use super::{Exporter, Item, TableForm};
use crate::engine::{Clock, Survey};
use crate::model::{
    Equation, Kind, Method, Moment, Operation, System, Term, VariableId, Visibility, points,
};
use crate::source::Diagnostic;
use crate::source::wording::number;
use crate::xmile::names::{canonical, reserved};
use crate::xmile::phrase::{MINUS, OVER, Phrase};

impl Exporter<'_> {
    /// The modeller's own variables, each followed by the hidden ones that it needs.
    pub fn write_all(&mut self) {
        let system = self.system;
        // PySD gives these names meanings of its own.
        self.namer.reserve(reserved().chain([
            "INITIAL_TIME",
            "FINAL_TIME",
            "TIME_STEP",
            "SAVEPER",
        ]));
        let public = system.public_variables().into_iter().map(|own| Item::Variable(own.variable));
        let public: Vec<_> = public
            .filter(|&own| {
                !matches!(
                    own,
                    Item::Variable(
                        System::LENGTH | System::PRTPER | System::PLTPER | System::SAVPER
                    )
                )
            })
            .collect();
        public.iter().for_each(|&item| _ = self.name_of(item));
        self.pending.reverse();
        while let Some(item) = self.pending.pop().filter(|_| !self.findings.has_errors()) {
            let mut entry = self.entry(item);
            self.share_start(&mut entry);
            // SDEverywhere refuses a stock without flows.
            if entry.tag == "stock" && entry.flows.is_empty() && self.table_form == TableForm::Named
            {
                let none = Entry {
                    tag: "flow",
                    dimensions: entry.dimensions.clone(),
                    ..Entry::auxiliary(&format!("{}_CHANGE", entry.name), "0".to_owned())
                };
                entry.flows.push((self.add_helper(none).text, true));
            }
            self.document.entries.push(entry);
        }
    }

    pub fn end(&mut self) -> f64 {
        let system = self.system;
        let duration = Survey::take(system, self.limits).map_err(|fault| self.findings.push(fault));
        let clock = Clock::new(system.start_time, system.dt);
        let end = clock
            .time(clock.nearest_step(system.start_time + duration.map_or(0.0, |own| own.duration))
                as u64);
        if self.analysis.varies(System::LENGTH) {
            let warning = Diagnostic::warning(format!(
                "XMILE's stop time is fixed, so it is {}, where this run ends.",
                number(end)
            ));
            self.findings
                .push(warning.at(system[system[System::LENGTH].step[0]].span, "computed here"));
        }
        end
    }

    pub fn name_of(&mut self, item: Item) -> String {
        if let Some(known) = self.names.get(&item) {
            return known.clone();
        }
        let wanted = match item {
            Item::Variable(own) => self.stem(own),
            Item::Previous(own) => format!("{}_PREVIOUS", self.stem(own)),
            Item::Initial(own) => format!("{}_INITIAL", self.stem(own)),
            Item::StepCount => "STEP_COUNT".to_owned(),
            Item::Dt => "TIME_STEP".to_owned(),
        };
        let is_own = matches!(item, Item::Variable(own) if self.system[own].visibility == Visibility::Public);
        let name = if item == Item::Dt {
            wanted
        } else {
            self.namer.claim(&identifier(&wanted), if is_own { "_VALUE" } else { "" })
        };
        self.names.insert(item, name.clone());
        self.pending.push(item);
        name
    }

    pub fn dt(&mut self) -> Phrase {
        Phrase::atom(self.name_of(Item::Dt))
    }

    /// A hidden variable is named after the card and the macro that it serves.
    pub fn stem(&self, id: VariableId) -> String {
        let (system, variable) = (self.system, &self.system[id]);
        let call = variable
            .step
            .iter()
            .chain(&variable.start)
            .next()
            .and_then(|&own| system.call_chain(system[own].call).last());
        match call.filter(|_| variable.visibility != Visibility::Public) {
            Some(call) if call.name == variable.name => {
                format!("{}_{}", system[call.owner].name, call.name)
            }
            Some(call) => format!("{}_{}_{}", system[call.owner].name, call.name, variable.name),
            None if variable.visibility == Visibility::Temporary => {
                format!("{}_PART", variable.name)
            }
            None => variable.name.clone(),
        }
    }

    /// Adds a variable that stands for a part of another's equation.
    pub fn add_helper(&mut self, mut entry: Entry) -> Phrase {
        entry.name = self.namer.claim(&identifier(&entry.name), "");
        let name = Phrase::atom(&entry.name);
        self.document.entries.push(entry);
        name
    }

    /// A variable of the document with the shape of `like`.
    pub fn blank(&mut self, tag: &'static str, name: String, like: VariableId) -> Entry {
        Entry { tag, name, dimensions: self.dimensions_of(like), ..Entry::default() }
    }

    fn entry(&mut self, item: Item) -> Entry {
        let (system, name) = (self.system, self.names[&item].clone());
        let id = match item {
            Item::Variable(id) | Item::Previous(id) | Item::Initial(id) => id,
            Item::StepCount => return Entry::auxiliary(&name, format!("PREVIOUS({name} + 1, 0)")),
            // SDEverywhere defines DT by TIME_STEP, and not the other way round.
            Item::Dt if self.table_form == TableForm::Named => {
                return Entry::auxiliary(&name, Phrase::number(system.dt).text);
            }
            Item::Dt => return Entry::auxiliary(&name, "DT".to_owned()),
        };
        let (variable, mut entry) = (&system[id], self.blank("aux", name, id));
        if item == Item::Variable(id) && variable.visibility == Visibility::Public {
            (entry.description, entry.unit) = (variable.description.clone(), variable.unit.clone());
            entry.own_name = Some(variable.name.clone()).filter(|own| *own != entry.name);
        }
        let reads_varying = || {
            variable
                .start
                .iter()
                .flat_map(|&own| system[own].reads())
                .any(|read| self.analysis.varies(read.variable))
        };
        match (item, variable.kind) {
            (Item::Previous(_), _) => self.write_previous(id, &mut entry),
            (Item::Initial(_), _) => self.write_start(id, "stock", &mut entry),
            (_, Kind::Constant | Kind::Table) => {
                self.write_start(id, if reads_varying() { "stock" } else { "aux" }, &mut entry)
            }
            (_, Kind::Level) => self.write_level(id, &mut entry),
            _ => self.write_instant(id, &mut entry),
        }
        entry
    }

    /// PySD reads only one initial equation for all of a stock's elements.
    fn share_start(&mut self, stock: &mut Entry) {
        if stock.tag == "stock"
            && stock.equations.iter().any(|(subscripts, _)| !subscripts.is_empty())
        {
            let (equations, dimensions) =
                (std::mem::take(&mut stock.equations), stock.dimensions.clone());
            let names: Vec<_> =
                dimensions.iter().map(|&own| self.document.dimensions[own].name.clone()).collect();
            let start = self.add_helper(Entry {
                tag: "aux",
                name: format!("{}_START", stock.name),
                dimensions,
                equations,
                ..Entry::default()
            });
            stock.equations =
                vec![(String::new(), format!("{}[{}]", start.text, names.join(", ")))];
        }
    }

    /// A stock with no flows keeps its initial value in every tool.
    pub fn write_start(&mut self, id: VariableId, tag: &'static str, entry: &mut Entry) {
        entry.tag = tag;
        entry.equations = self.equations(id, Moment::Start, |own, place| own.right_side(place));
    }

    fn write_instant(&mut self, id: VariableId, entry: &mut Entry) {
        let system = self.system;
        if system[id].kind == Kind::Rate {
            entry.tag = "flow";
            entry.is_non_negative =
                system[id].step.iter().all(|&own| floored(&system[own]).is_some());
        }
        if let Some((input, table)) = self.whole_lookup(id) {
            (entry.equations, entry.table) = (vec![(String::new(), input.text)], Some(table));
        } else {
            entry.equations = self.equations(id, Moment::Step, |own, place| own.right_side(place));
        }
    }

    fn write_previous(&mut self, id: VariableId, entry: &mut Entry) {
        let (now, before) = (Item::Variable(id), Item::Previous(id));
        let start = if self.analysis.starts_apart(id) { Item::Initial(id) } else { now };
        if self.system.method != Method::Euler {
            entry.equations = self.equations(id, Moment::Step, |own, place| {
                Some(Phrase::call("PREVIOUS", [own.itself(now, place)?, own.itself(start, place)?]))
            });
            return;
        }
        entry.tag = "stock";
        entry.equations = self.equations(id, Moment::Step, |own, place| own.itself(start, place));
        self.add_flow(id, entry, "CHANGE", |own, place| {
            Some(
                own.itself(now, place)?
                    .join(MINUS, own.itself(before, place)?)
                    .join(OVER, own.dt()),
            )
        });
    }

    /// Gives a stock a further inflow.
    pub fn add_flow(
        &mut self,
        id: VariableId,
        stock: &mut Entry,
        ending: &str,
        value: impl Fn(&mut Self, &Place) -> Option<Phrase>,
    ) {
        let name = self.namer.claim(&format!("{}_{ending}", stock.name), "");
        stock.flows.push((name.clone(), true));
        let flow = Entry {
            equations: self.equations(id, Moment::Step, value),
            ..self.blank("flow", name, id)
        };
        self.document.entries.push(flow);
    }

    /// One for all elements, unless `value` gives `None` for that; and then one for each.
    pub fn equations(
        &mut self,
        id: VariableId,
        moment: Moment,
        value: impl Fn(&mut Self, &Place) -> Option<Phrase>,
    ) -> Vec<(String, String)> {
        let (system, dimensions) = (self.system, self.dimensions_of(id));
        let equations = system[id].equations(moment);
        if let ([only], false) = (equations, dimensions.is_empty())
            && let Some(shared) = value(self, &Place::new(&system[*only], moment, None))
        {
            return vec![(String::new(), shared.text)];
        }
        let mut written = Vec::new();
        for equation in equations.iter().map(|&own| &system[own]) {
            for element in points(&equation.region()) {
                if self.findings.has_errors() {
                    return Vec::new();
                }
                let place = Place::new(equation, moment, equation.point_of(&element));
                let value = value(self, &place).unwrap_or_default();
                written.push((
                    system[id].shape.offset(&element),
                    self.subscripts(id, &element).join(", "),
                    value.text,
                ));
            }
        }
        written.sort_by_key(|(offset, ..)| *offset);
        written.into_iter().map(|(_, subscripts, text)| (subscripts, text)).collect()
    }

    pub fn subscripts(&mut self, id: VariableId, element: &[i64]) -> Vec<String> {
        let named = |(own, value): (usize, &i64)| {
            let Dimension { elements, extent, .. } = &self.document.dimensions[own];
            elements[(value - extent.first) as usize].clone()
        };
        self.dimensions[&id].iter().copied().zip(element).map(named).collect()
    }

    /// Dimensions with the same elements are one, except within one variable.
    pub fn dimensions_of(&mut self, id: VariableId) -> Vec<usize> {
        if let Some(known) = self.dimensions.get(&id) {
            return known.clone();
        }
        let (shape, mut chosen) = (&self.system[id].shape, Vec::new());
        for (place, &extent) in shape.extents.iter().enumerate() {
            let labels: Vec<_> =
                (extent.first..=extent.last).map(|own| shape.subscript_label(place, own)).collect();
            let is_numbered = labels.iter().any(|own| own.parse::<i64>().is_ok());
            let is_alike = |own: &Dimension| {
                own.extent == extent
                    && own.is_numbered == is_numbered
                    && (is_numbered
                        || own
                            .elements
                            .iter()
                            .zip(&labels)
                            .all(|(a, b)| a.starts_with(&identifier(b))))
            };
            let all = &self.document.dimensions;
            let known = (0..all.len()).find(|own| !chosen.contains(own) && is_alike(&all[*own]));
            chosen.push(known.unwrap_or(all.len()));
            if known.is_none() {
                let name = self.namer.claim(
                    &identifier(
                        Some(&shape.indices[place].0[..])
                            .filter(|own| !own.is_empty())
                            .unwrap_or("INDEX"),
                    ),
                    "_INDEX",
                );
                let element = |(label, value): (&String, i64)| {
                    self.namer.claim(
                        &if is_numbered {
                            format!("{name}_{value}").replace('-', "MINUS_")
                        } else {
                            identifier(label)
                        },
                        "",
                    )
                };
                let elements = labels.iter().zip(extent.first..).map(element).collect();
                self.document.dimensions.push(Dimension { name, extent, elements, is_numbered });
            }
        }
        self.dimensions.insert(id, chosen.clone());
        chosen
    }
}

/// The term X of an equation that reads `MAX(0,X)`.
pub(super) fn floored(equation: &Equation) -> Option<usize> {
    let &Term::Apply(Operation::Maximum, [left, right, _]) = equation.terms.last()? else {
        return None;
    };
    [(left, right), (right, left)]
        .into_iter()
        .find(|&(zero, _)| matches!(equation.terms[zero], Term::Number(0.0)))
        .map(|(_, other)| other)
}

fn identifier(name: &str) -> String {
    let name = canonical(&name.replace('$', "_"));
    if name.starts_with(char::is_alphabetic) { name } else { format!("V{name}") }
}
