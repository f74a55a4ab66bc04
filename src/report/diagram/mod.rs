//! Stock-and-flow diagrams: what they hold, where each part goes, and their SVG or DOT.

mod dot;
mod drawing;
mod layout;

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{Kind, System, VariableId};
use crate::source::Diagnostic;
use crate::source::wording::{closest, list};
use crate::study::structure::{Sign, Structure};

/// More make no picture that anyone could read.
const MOST_DRAWN: usize = 300;
/// The HTML report draws a larger model by its sectors.
const MOST_AT_ONCE: usize = 70;

pub(crate) struct Diagram {
    pub title: String,
    nodes: Vec<Node>,
    links: Vec<Link>,
}

struct Node {
    shape: Shape,
    name: String,
    description: String,
    /// It belongs to another part of the model, and is shown only for its effect here.
    is_outside: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Stock,
    Valve,
    Cloud,
    Auxiliary,
    Constant,
}

#[derive(Clone, Copy)]
struct Link {
    from: usize,
    to: usize,
    /// `None` for a pipe.
    sign: Option<Sign>,
}

impl Diagram {
    pub fn whole(structure: &Structure, has_constants: bool) -> Self {
        Self::of(structure, String::new(), structure.variables().collect(), has_constants, true)
    }

    pub fn of_sector(
        structure: &Structure,
        name: &str,
        has_constants: bool,
    ) -> Result<Self, Diagnostic> {
        let (mut sectors, wanted) = (structure.sectors(), name.to_lowercase());
        let names: Vec<_> = sectors.iter().map(|(own, _)| own.to_lowercase()).collect();
        let partial: Vec<_> =
            (0..names.len()).filter(|&own| names[own].contains(&wanted)).collect();
        let found = names
            .iter()
            .position(|own| *own == wanted)
            .or(partial.first().copied().filter(|_| partial.len() == 1));
        let (name, members) = sectors.swap_remove(found.ok_or_else(|| {
            let fault = Diagnostic::error(format!("No one sector is named {name}."))
                .suggest(closest(name, names.iter().map(String::as_str)));
            fault.hint(format!("The sectors are {}.", list(&names, "and")))
        })?);
        Ok(Self::of(structure, name, members.into_iter().collect(), has_constants, true))
    }

    /// A variable's causes and uses, this many links away.
    pub fn around(
        structure: &Structure,
        centre: VariableId,
        depth: usize,
        has_constants: bool,
    ) -> Self {
        let reach = |next: &dyn Fn(VariableId) -> Vec<VariableId>| {
            let mut found = BTreeSet::from([centre]);
            (0..depth.min(structure.uses.len()))
                .for_each(|_| found.extend(found.clone().into_iter().flat_map(next)));
            found
        };
        let (causes, uses) = (
            reach(&|id| structure.causes[id.0].iter().map(|(own, _)| *own).collect()),
            reach(&|id| structure.uses[id.0].clone()),
        );
        let system = &structure.system;
        Self::of(
            structure,
            format!("around {}", system[centre].name),
            &causes | &uses,
            has_constants || system[centre].kind.is_fixed(),
            false,
        )
    }

    /// The whole if that is legible, and else each sector that is.
    pub fn for_report(structure: &Structure) -> Vec<Self> {
        let (whole, sectors) = (Self::whole(structure, false), structure.sectors());
        let parts = sectors.into_iter().map(|(name, members)| {
            Self::of(structure, name, members.into_iter().collect(), false, true)
        });
        let all = if whole.nodes.len() <= MOST_AT_ONCE { vec![whole] } else { parts.collect() };
        all.into_iter().filter(|own| (2..=2 * MOST_AT_ONCE).contains(&own.nodes.len())).collect()
    }

    pub fn to_svg(&self) -> Result<String, Diagnostic> {
        if self.nodes.len() > MOST_DRAWN {
            let fault = Diagnostic::error(format!(
                "The diagram would have {} parts, and the limit is {MOST_DRAWN}.",
                self.nodes.len()
            ));
            return Err(fault.hint("Choose some with --sector or --around, or write DOT."));
        }
        Ok(drawing::draw(self, &layout::place(self)))
    }

    fn of(
        structure: &Structure,
        title: String,
        mut members: BTreeSet<VariableId>,
        has_constants: bool,
        shows_outside: bool,
    ) -> Self {
        let system = &structure.system;
        let is_shown = |id: &VariableId| {
            !System::is_control(*id) && (has_constants || !system[*id].kind.is_fixed())
        };
        members.retain(is_shown);
        let causes =
            |id: &VariableId| structure.causes[id.0].iter().filter(|(own, _)| is_shown(own));
        let outside: BTreeSet<_> = members
            .iter()
            .flat_map(causes)
            .map(|(own, _)| *own)
            .filter(|_| shows_outside)
            .collect();
        let places: BTreeMap<_, _> = (&members | &outside).into_iter().zip(0..).collect();
        let ends =
            |id: VariableId| structure.ends(id).map(|end| end.filter(|own| members.contains(own)));
        let node = |&id: &VariableId| {
            let shape = match system[id].kind {
                Kind::Level => Shape::Stock,
                _ if ends(id) != [None; 2] => Shape::Valve,
                kind if kind.is_fixed() => Shape::Constant,
                _ => Shape::Auxiliary,
            };
            Node {
                shape,
                name: system[id].name.clone(),
                description: system[id].description.clone(),
                is_outside: !members.contains(&id),
            }
        };
        let mut diagram =
            Self { title, nodes: places.keys().map(node).collect(), links: Vec::new() };
        for (&id, &place) in &places {
            let is_information = |cause: VariableId| {
                cause != id && members.contains(&id) && !ends(cause).contains(&Some(id))
            };
            let links =
                causes(&id).filter(|(own, _)| is_information(*own)).filter_map(|(own, sign)| {
                    Some(Link { from: *places.get(own)?, to: place, sign: Some(*sign) })
                });
            diagram.links.extend(links);
            if ends(id) != [None; 2] {
                let [from, to] =
                    ends(id).map(|end| end.map_or_else(|| diagram.add_cloud(), |own| places[&own]));
                diagram.links.extend([
                    Link { from, to: place, sign: None },
                    Link { from: place, to, sign: None },
                ]);
            }
        }
        diagram
    }

    fn add_cloud(&mut self) -> usize {
        self.nodes.push(Node {
            shape: Shape::Cloud,
            name: String::new(),
            description: String::new(),
            is_outside: false,
        });
        self.nodes.len() - 1
    }
}
