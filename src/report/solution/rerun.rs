//! The cards that give a run its parameters as they were found.

use std::fmt::Write;

use clap::ValueEnum;

use crate::model::{Kind, Request, Setting, System};
use crate::report::csv::csv_number;
use crate::study::Solution;
use crate::syntax::format::wrapped;

/// The caller's own changes come first, unless a parameter replaces them.
pub(crate) fn changes(solution: &Solution, request: &Request) -> String {
    let (system, parameters) = (&solution.system, &solution.parameters);
    let mut replaced = parameters.labels();
    replaced.extend(parameters.list.iter().map(|own| own.name(system)));
    let mut cards = String::new();
    for (place, text) in request.settings.iter().map(Setting::text).enumerate() {
        let is_repeated = request.settings[place + 1..]
            .iter()
            .any(|later| target(&later.text()) == target(&text));
        if !is_repeated && !replaced.contains(&target(&text)) {
            _ = writeln!(cards, "{} {text}", if is_list(system, &text) { "T" } else { "C" });
        }
    }
    let method = request.method.and_then(|own| own.to_possible_value());
    cards.extend(method.map(|own| format!("SPEC METHOD = {}\n", own.get_name().to_uppercase())));
    cards.extend(request.seed.map(|seed| format!("SPEC SEED = {seed}\n")));

    for own in &parameters.list {
        let selection = &own.mentioned.selection;
        let values =
            solution.values()[own.inputs.clone()].iter().map(|&own| csv_number(own).to_uppercase());
        let variable = &system[selection.variable];
        if selection.region.len() == 1
            && *selection == system.whole(selection.variable)
            && variable.kind == Kind::Table
        {
            let entries = values.collect::<Vec<_>>().join("/");
            _ = writeln!(cards, "{}", wrapped(&format!("T {} = {entries}", variable.name)));
        } else {
            cards.extend(
                system
                    .labels(selection)
                    .zip(values)
                    .map(|(name, value)| format!("C {name} = {value}\n")),
            );
        }
    }
    cards
}

fn target(setting: &str) -> String {
    setting.split('=').next().unwrap_or_default().replace(' ', "").replace("(*)", "").to_uppercase()
}

fn is_list(system: &System, setting: &str) -> bool {
    let name = target(setting);
    let is_array = system.variables.iter().any(|own| own.name == name && !own.shape.is_scalar());
    is_array && setting.contains(['/', ','])
}
