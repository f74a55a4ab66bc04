//! A model's structure in words.

use std::cmp::Ordering;

use super::table::grid;
use super::{Screen, caption, shortened};
use crate::model::{Kind, Selection, System, VariableId};
use crate::report::numbers::figure;
use crate::source::wording::{count, list, number};
use crate::study::structure::{Loop, Loops, Mode, Structure};

const MOST_LISTED: usize = 200;

pub(crate) struct Explanation<'e> {
    pub structure: &'e Structure,
    pub screen: Screen,
    /// A time, and a way to each variable's elements then.
    pub time: f64,
    pub values: &'e dyn Fn(&Selection) -> Vec<f64>,
}

impl Explanation<'_> {
    pub fn of_model(&self, runs: &[String], loops: &Loops) -> Vec<String> {
        let (structure, system) = (self.structure, &self.structure.system);
        let of_kind = |kind: Kind| structure.variables().filter(move |&id| system[id].kind == kind);
        let kinds = [
            (Kind::Level, "level"),
            (Kind::Rate, "rate"),
            (Kind::Auxiliary, "auxiliary"),
            (Kind::Constant, "constant"),
            (Kind::Table, "table"),
        ];
        let counts = kinds.map(|(kind, noun)| {
            count(of_kind(kind).count(), noun).replace("auxiliarys", "auxiliaries")
        });
        let mut parts = vec![format!(
            "{}.\nIt starts at {} and steps by {}.\n",
            list(counts, "and"),
            number(system.start_time),
            number(system.dt)
        )];

        let sector = |(name, members): (String, Vec<VariableId>)| {
            let levels: Vec<_> = members
                .iter()
                .filter(|&&id| system[id].kind == Kind::Level)
                .map(|&id| &system[id].name[..])
                .collect();
            vec![
                name,
                count(members.len(), "name"),
                shortened(&levels.join(", "), self.screen.width.saturating_sub(40)),
            ]
        };
        parts.extend(
            Some(structure.sectors())
                .filter(|own| own.len() > 1)
                .map(|own| self.table("Sectors", own.into_iter().map(sector), "<><")),
        );
        for (kind, heading) in [
            (Kind::Level, format!("Levels, at {}", number(self.time))),
            (Kind::Constant, "Constants".to_owned()),
        ] {
            parts.extend(of_kind(kind).next().map(|_| {
                self.table(&heading, of_kind(kind).map(|id| self.row(id, "", true)), "<<><")
            }));
        }
        parts.extend((runs.len() > 1).then(|| {
            self.table(
                "Runs",
                runs.iter()
                    .zip(1..)
                    .map(|(label, number)| vec![format!("{number}"), label.clone()]),
                "><",
            )
        }));
        parts.push(self.loops(loops));
        parts
    }

    pub fn of_variable(&self, id: VariableId, loops: &Loops) -> Vec<String> {
        let (structure, system) = (self.structure, &self.structure.system);
        let variable = &system[id];
        let meaning = Some(caption(variable))
            .filter(|own| !own.is_empty())
            .map(|own| format!(": {own}"))
            .unwrap_or_default();
        let value = if variable.kind == Kind::Table {
            String::new()
        } else {
            format!("At {} it is {}.\n", number(self.time), self.value(id))
        };
        let mut parts = vec![format!(
            "{} is {}{meaning}\n{value}",
            self.screen.bold(&variable.name),
            variable.kind.noun()
        )];

        let inputs = system.makeup(id).inputs;
        let tables = inputs.iter().copied().filter(|&own| system[own].kind == Kind::Table);
        let cards =
            [id].into_iter().chain(tables).flat_map(|own| system.cards_of(own)).take(MOST_LISTED);
        parts.push(
            cards
                .map(|card| {
                    format!(
                        "  {}  {}\n",
                        system.sources.card_text(card).replace('\n', "\n  "),
                        self.screen.dim(&format!("# {}", system.sources.line_of(card)))
                    )
                })
                .collect(),
        );

        let signed = structure.causes[id.0].iter().map(|&(cause, sign)| {
            self.row(
                cause,
                sign.choose([
                    "+",
                    "−",
                    "±",
                    if system[cause].kind == Kind::Table { "" } else { "0" },
                ]),
                true,
            )
        });
        let is_initial = |own: &VariableId| {
            *own != id
                && *own != System::DT
                && structure.causes[id.0].iter().all(|(cause, _)| cause != own)
        };
        let causes: Vec<_> = signed
            .chain(inputs.iter().copied().filter(is_initial).map(|own| self.row(own, "N", true)))
            .collect();
        parts.extend((!causes.is_empty()).then(|| {
            self.table(
                "Causes (+ same way, − opposite, ± both, 0 no slope seen, N at the start)",
                causes.into_iter(),
                "<<><",
            )
        }));
        let users: Vec<_> = structure
            .variables()
            .filter(|&own| own != id && system.makeup(own).inputs.contains(&id))
            .collect();
        parts.extend((!users.is_empty()).then(|| {
            self.table("Uses", users.into_iter().map(|own| self.row(own, "", false)), "<<><")
        }));
        parts.extend((!variable.kind.is_fixed()).then(|| self.loops(loops)));
        parts
    }

    fn table(
        &self,
        heading: &str,
        rows: impl Iterator<Item = Vec<String>>,
        alignment: &str,
    ) -> String {
        let rows: Vec<_> = rows.collect();
        let more = (rows.len() > MOST_LISTED)
            .then(|| format!("  … and {} more\n", rows.len() - MOST_LISTED));
        let blank = vec![String::new(); rows.first().map_or(0, Vec::len)];
        let lines = grid(
            &[blank].into_iter().chain(rows.into_iter().take(MOST_LISTED)).collect::<Vec<_>>(),
            alignment,
            self.screen,
        );
        format!(
            "{}\n{}{}",
            self.screen.bold(heading),
            lines.lines().map(|line| format!("  {line}\n")).collect::<String>(),
            more.unwrap_or_default()
        )
    }

    fn row(&self, id: VariableId, mark: &str, has_value: bool) -> Vec<String> {
        let variable = &self.structure.system[id];
        let value =
            if has_value && variable.kind != Kind::Table { self.value(id) } else { String::new() };
        vec![
            mark.to_owned(),
            variable.name.clone(),
            value,
            self.screen.dim(&shortened(&caption(variable), self.screen.width.saturating_sub(36))),
        ]
    }

    fn value(&self, id: VariableId) -> String {
        let values = (self.values)(&self.structure.system.whole(id));
        match [f64::min, f64::max].map(|pick| {
            values.iter().copied().reduce(pick).map_or("unknown".to_owned(), |own| figure(own, 6))
        }) {
            [least, most] if least == most => least,
            [least, most] => format!("{least} to {most}"),
        }
    }

    fn loops(&self, Loops { list, is_complete }: &Loops) -> String {
        let heading = match (list.len(), is_complete) {
            (0, true) => return "No feedback loop.\n".to_owned(),
            (_, true) => "Feedback loops".to_owned(),
            (shown, false) => {
                format!("Feedback loops: the shortest {shown}; see more with --loops")
            }
        };
        let line = |Loop { variables, sign }: &Loop| {
            let names: Vec<_> = variables
                .iter()
                .chain(variables.first())
                .map(|&id| &self.structure.system[id].name[..])
                .collect();
            format!(
                "  {:12} {}\n",
                sign.choose(["reinforcing", "balancing", "either", "idle"]),
                names.join(" → ")
            )
        };
        format!("{}\n{}", self.screen.bold(&heading), list.iter().map(line).collect::<String>())
    }
}

pub(crate) fn describe_modes(modes: &[Mode], time: f64, screen: Screen) -> String {
    let mut rows = vec![
        ["", "growth rate", "time constant", "period", "levels that take most part"]
            .map(str::to_owned)
            .to_vec(),
    ];
    for Mode { growth, frequency, shares } in modes {
        let kind = match (growth.partial_cmp(&0.0), *frequency > 0.0) {
            (Some(Ordering::Greater), swings) => ["grows", "swings, growing"][usize::from(swings)],
            (Some(Ordering::Less), swings) => ["decays", "swings, damped"][usize::from(swings)],
            (_, swings) => ["stays", "swings"][usize::from(swings)],
        };
        let span = |value: f64| if value.is_finite() { figure(value, 4) } else { String::new() };
        let leading = shares
            .iter()
            .take(3)
            .filter(|(_, share)| *share >= 0.05)
            .map(|(name, share)| format!("{name} {:.0}%", 100.0 * share));
        rows.push(vec![
            kind.to_owned(),
            figure(*growth, 4),
            span(1.0 / growth.abs()),
            span(std::f64::consts::TAU / frequency),
            leading.collect::<Vec<_>>().join(", "),
        ]);
    }
    format!("Modes at {}\n{}", number(time), grid(&rows, "<>>><", screen))
}
