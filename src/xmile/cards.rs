//! Writes a whole file as cards: its title, indices, macros, modules and clock.

use std::collections::HashMap;

use super::catalog::{Catalog, Kind};
use super::definitions::{Definer, lone_equation, positions_of};
use super::graphical::Graphical;
use super::layout::prose;
use super::names::canonical;
use super::site::{Card, Context, Obstacle, Site, Written};
use super::specs::Specs;
use super::{Translation, functions};
use crate::source::{Diagnostic, library, limits};

pub(super) fn write(catalog: &Catalog) -> Translation {
    let mut body = Translation::default();
    let specs = match Specs::of(catalog) {
        Ok(specs) => specs,
        Err(fault) => return Translation { findings: vec![fault], ..body },
    };
    let context = context(catalog, &mut body.findings);
    let site = |scope| Site {
        context: &context,
        scope,
        owner: None,
        card: Card::Other,
        axes: Vec::new(),
        slices: None,
    };
    let mut scopes: Vec<_> = (0..catalog.scopes.len()).collect();
    scopes.sort_by_key(|&own| catalog.scopes[own].element.name != "macro");
    for scope in scopes {
        let mut definer =
            Definer { site: site(scope), out: &mut body, is_euler: specs.method == "EULER" };
        let written = if catalog.scopes[scope].element.name == "macro" {
            write_macro(&mut definer)
        } else {
            write_model(&mut definer)
        };
        body.note(written);
    }
    let written = specs.write(&site(0), &mut body);
    body.note(written);
    body.findings.extend(context.first_draw.get().map(|span| {
        Diagnostic::warning("Random draws differ from those of other tools.")
            .at(span, "the first of them")
            .hint("--seed chooses them, and the seeds in the file are not used.")
    }));
    body.findings.extend(stopping_events(catalog));

    let mut all = head(&context);
    all.begin_paragraph();
    all.originals
        .extend(body.originals.iter().map(|&(start, span)| (start + all.text.len() as u32, span)));
    Translation { text: all.text + &body.text, originals: all.originals, findings: body.findings }
}

fn context<'c>(catalog: &'c Catalog, faults: &mut Vec<Diagnostic>) -> Context<'c> {
    let (mut tables, mut indices, mut namer) =
        (HashMap::new(), HashMap::new(), catalog.namer.clone());
    for (number, variable) in catalog.variables.iter().enumerate() {
        for (place, &dimension) in variable.dimensions.iter().enumerate() {
            let occurrence =
                variable.dimensions[..place].iter().filter(|&&own| own == dimension).count();
            let index = &catalog.dimensions.list[dimension].index;
            indices.entry((dimension, occurrence)).or_insert_with(|| {
                if occurrence == 0 { index.clone() } else { namer.claim(index, "") }
            });
        }
        for part in [variable.element]
            .into_iter()
            .chain(variable.element.parts.iter())
            .filter(|_| variable.has_table())
        {
            let Some(element) = Some(part).filter(|own| own.name == "gf").or(part.child("gf"))
            else {
                continue;
            };
            let read = positions_of(part, variable, catalog)
                .and_then(|positions| Ok((positions, Graphical::read(element)?)));
            let Ok((positions, table)) = read.map_err(|fault| faults.push(fault)) else { continue };
            let stem =
                positions.iter().fold(variable.name.clone(), |stem, own| format!("{stem}_{own}"));
            let keeps_name = variable.kind == Kind::Table
                && positions.is_empty()
                && !functions::callable().any(|own| own == canonical(&stem));
            let names = [
                if keeps_name { stem.clone() } else { namer.claim(&format!("{stem}_table"), "") },
                namer.claim(&format!("{stem}_points"), ""),
            ];
            tables.insert((number, positions), (table, names));
        }
    }
    let (needs_library, first_draw, effort) = Default::default();
    Context { catalog, tables, indices, needs_library, first_draw, effort }
}

fn head(context: &Context) -> Translation {
    let (root, mut head) = (context.catalog.root, Translation::default());
    let title =
        root.child("header").map(|own| prose(own.text_of("name"))).filter(|own| !own.is_empty());
    head.originals.push((0, root.span));
    head.text.extend(title.map(|own| format!("* {own}\n\n")));
    if context.needs_library.get() {
        head.card(&format!("INCLUDE {}", library::name_of(functions::LIBRARY)), root.span);
    }
    let mut indices: Vec<_> = context.indices.iter().collect();
    indices.sort();
    for (&(dimension, _), index) in indices {
        let own = &context.catalog.dimensions.list[dimension];
        let elements = if own.spellings.is_empty() {
            String::new()
        } else {
            format!(" = {}", own.spellings.join(", "))
        };
        head.card(
            &format!("FOR {index} = {}, {}{elements}", own.first, own.first + own.len as i64 - 1),
            own.span,
        );
    }
    head
}

fn write_model(definer: &mut Definer) -> Written<()> {
    let scope = &definer.site.context.catalog.scopes[definer.site.scope];
    if !scope.path.is_empty() {
        definer.out.begin_paragraph();
        definer.out.text += &format!("# ---- {}\n\n", prose(scope.path.trim_end_matches('.')));
    }
    let effort = &definer.site.context.effort;
    for &variable in scope.members.iter().take_while(|_| effort.get() <= limits::WRITTEN_TERMS) {
        let written = definer.define(variable);
        definer.out.note(written);
    }
    Ok(())
}

/// A parameter with a default makes a further macro, without it.
fn write_macro(definer: &mut Definer) -> Written<()> {
    let catalog = definer.site.context.catalog;
    let scope = &catalog.scopes[definer.site.scope];
    let (element, name) =
        (scope.element, &catalog.macros[&canonical(scope.element.required("name")?)]);
    let parameters: Vec<_> = scope
        .members
        .iter()
        .map(|&own| &catalog.variables[own])
        .filter(|own| own.kind == Kind::Parameter)
        .collect();
    let names: Vec<_> = parameters.iter().map(|own| own.name.as_str()).collect();
    let result = element.child("eqn").ok_or_else(|| element.fault("This macro has no <eqn>."))?;

    definer.out.begin_paragraph();
    definer.out.card(&format!("MACRO {name}({})", names.join(", ")), element.span);
    write_model(definer)?;
    definer.out.card(
        &format!("A {name}.K = {}", definer.site.write(&lone_equation(result)?)?.text),
        result.span,
    );
    definer.out.text += "MEND\n\n";
    for (given, parameter) in parameters.iter().enumerate().rev() {
        let Some(default) = parameter.element.attribute("default") else { break };
        let default = definer.site.write(&lone_equation(&parameter.element.holding(default))?)?;
        let arguments: String = names[..given].iter().map(|own| format!("{own}.K, ")).collect();
        definer.out.card(&format!("MACRO {name}({})", names[..given].join(", ")), element.span);
        definer.out.card(
            &format!("A {name}.K = {name}({arguments}{})", default.text),
            parameter.element.span,
        );
        definer.out.text += "MEND\n\n";
    }
    Ok(())
}

fn stopping_events(catalog: &Catalog) -> impl Iterator<Item = Diagnostic> {
    let thresholds = catalog
        .variables
        .iter()
        .flat_map(|own| own.element.all("event_poster"))
        .flat_map(|own| &own.children);
    let stops = thresholds
        .flat_map(|own| &own.children)
        .filter(|own| own.attribute("sim_action") == Some("stop"));
    stops.map(|own| {
        Diagnostic::warning("Events are not covered, so this one does not stop the run.")
            .at(own.span, "passed over")
    })
}

impl Translation {
    fn note(&mut self, written: Written<()>) {
        match written {
            Ok(()) => {}
            Err(Obstacle::Fault(fault)) => self.findings.push(fault),
            Err(Obstacle::NeedsElements) => unreachable!("only an index can need its elements"),
        }
    }
}
