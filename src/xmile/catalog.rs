//! Everything that a file names: its dimensions, macros, and the variables of every module.

use std::collections::HashMap;

use super::dimensions::Dimensions;
use super::equation::{self, Expression};
use super::names::{Namer, canonical};
use super::xml::Element;
use super::{functions, not_covered};
use crate::source::{Diagnostic, limits, wording};

/// What stocks and flows can be besides plain, with the words for it.
const NOT_COVERED: [(&str, &str); 6] = [
    ("conveyor", "conveyors"),
    ("leak", "the leaks of conveyors"),
    ("queue", "queues"),
    ("overflow", "the overflows of queues"),
    ("oven", "ovens"),
    ("isee:oven", "ovens"),
];

pub(super) struct Catalog<'x> {
    pub root: &'x Element,
    pub dimensions: Dimensions,
    /// The first is the main model.
    pub scopes: Vec<Scope<'x>>,
    pub variables: Vec<Variable<'x>>,
    /// By canonical name, each macro's spelling on cards.
    pub macros: HashMap<String, String>,
    pub namer: Namer,
    faults: Vec<Diagnostic>,
}

/// A model, one use of it as a module, or a macro.
pub(super) struct Scope<'x> {
    pub element: &'x Element,
    parent: Option<usize>,
    /// The names of the modules that lead here, each with a dot.
    pub path: String,
    pub members: Vec<usize>,
    by_name: HashMap<String, usize>,
    modules: HashMap<String, usize>,
}

pub(super) struct Variable<'x> {
    pub element: &'x Element,
    pub scope: usize,
    pub kind: Kind,
    /// As on cards.
    pub name: String,
    pub dimensions: Vec<usize>,
    has_table: bool,
    /// For a module's input, the variable that it is connected to.
    pub source: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Stock,
    Flow,
    Auxiliary,
    Constant,
    /// A graphical function without an equation, which can only be called.
    Table,
    Parameter,
}

impl<'x> Catalog<'x> {
    pub fn of(root: &'x Element) -> Result<Self, Vec<Diagnostic>> {
        let is_named = |model: &&Element| {
            model
                .attribute("name")
                .is_some_and(|own| !["", "MAIN", "DEFAULT", "ROOT"].contains(&&canonical(own)[..]))
        };
        let main = root
            .all("model")
            .find(|own| !is_named(own))
            .or(root.child("model"))
            .filter(|_| root.name == "xmile");
        let main = main.ok_or_else(|| {
            vec![root.fault("This is XML, but not an <xmile> document with a <model>.")]
        })?;
        let mut namer = Namer::default();
        namer.reserve(functions::RESERVED);
        let dimensions = Dimensions::read(root, &mut namer).map_err(|fault| vec![fault])?;
        let (scopes, variables, macros, faults) = Default::default();
        let mut catalog = Self { root, dimensions, scopes, variables, macros, namer, faults };

        let models = root
            .all("model")
            .filter_map(|own| Some((canonical(own.attribute("name")?), own)))
            .collect();
        catalog.add_scope(main, None, String::new());
        for scope in 0.. {
            if scope == catalog.scopes.len()
                || !catalog.attempt(|own| own.add_modules(scope, &models))
            {
                break;
            }
        }
        (0..catalog.scopes.len()).for_each(|scope| catalog.connect(scope));
        root.all("macro").for_each(|element| _ = catalog.attempt(|own| own.add_macro(element)));
        catalog.refuse_other_files();
        if catalog.faults.is_empty() { Ok(catalog) } else { Err(catalog.faults) }
    }

    /// Finds a name in a scope or its modules. One with a dot may start in a scope around it.
    pub fn find(&self, name: &str, scope: usize) -> Option<usize> {
        let around = std::iter::successors(Some(scope), |&own| self.scopes[own].parent);
        match name.trim().trim_start_matches('"').strip_prefix('.') {
            Some(name) => around.filter_map(|own| self.find_within(name, own)).last(),
            None if name.contains('.') => {
                around.into_iter().find_map(|own| self.find_within(name, own))
            }
            None => self.find_within(name, scope),
        }
    }

    pub fn unknown(&self, name: &str, scope: usize) -> Diagnostic {
        let known = self.scopes[scope]
            .members
            .iter()
            .take(2000)
            .map(|&own| self.variables[own].name.trim_start_matches('$'));
        Diagnostic::error(format!("There is no variable named {}.", name.trim()))
            .suggest(wording::closest(name, known))
    }

    fn find_within(&self, name: &str, scope: usize) -> Option<usize> {
        self.scopes[scope].by_name.get(&canonical(name)).copied().or_else(|| {
            let (module, rest) = name.split_once('.')?;
            self.find_within(rest, *self.scopes[scope].modules.get(&canonical(module))?)
        })
    }

    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Result<(), Diagnostic>) -> bool {
        work(self).map_err(|fault| self.faults.push(fault)).is_ok()
    }

    fn add_scope(&mut self, element: &'x Element, parent: Option<usize>, path: String) -> usize {
        let (members, by_name, modules) = Default::default();
        self.scopes.push(Scope { element, parent, path, members, by_name, modules });
        let (scope, mut private) = (self.scopes.len() - 1, Namer::default());
        if element.name == "macro" {
            private.reserve(functions::RESERVED.into_iter().chain(functions::callable()));
            private.reserve(
                element
                    .attribute("name")
                    .and_then(|own| self.macros.get(&canonical(own)))
                    .map(String::as_str),
            );
        }
        for member in
            element.all("parm").chain(element.all("variables").flat_map(|own| &own.children))
        {
            self.attempt(|own| own.add_variable(member, scope, &mut private));
        }
        scope
    }

    fn add_variable(
        &mut self,
        element: &'x Element,
        scope: usize,
        private: &mut Namer,
    ) -> Result<(), Diagnostic> {
        let kind = match element.name.as_str() {
            "parm" => Kind::Parameter,
            "stock" => Kind::Stock,
            "flow" => Kind::Flow,
            "aux" | "gf" => kind_of_auxiliary(element),
            "module" if self.scopes[scope].element.name == "model" => return Ok(()),
            other if other == "group" || other.contains(':') => return Ok(()),
            other => return Err(not_covered(&format!("<{other}> here"), element.span)),
        };
        let name =
            if kind == Kind::Parameter { element.text.trim() } else { element.required("name")? };
        if let Some((what, own)) =
            NOT_COVERED.iter().find_map(|(tag, what)| Some((what, element.child(tag)?)))
        {
            self.faults.push(not_covered(&format!("{what}, such as {name}"), own.span));
        }
        let (dimensions, within) = (self.dimensions.of(element)?, &mut self.scopes[scope]);
        if let Some(earlier) = within.by_name.insert(canonical(name), self.variables.len()) {
            return Err(element
                .fault(format!("{name} is defined twice."))
                .at(self.variables[earlier].element.span, "first here"));
        }
        within.members.push(self.variables.len());
        let name = element.attribute("dynsim:spelling").unwrap_or(name);
        // An array hides the function of its name.
        let hides =
            !dimensions.is_empty() && functions::callable().any(|own| own == canonical(name));
        let name = match kind {
            Kind::Parameter => private.spell(name),
            _ if within.element.name == "macro" => format!("${}", private.spell(name)),
            _ if hides && within.path.is_empty() => {
                self.namer.claim(&format!("{}_", canonical(name)), "")
            }
            _ => self.namer.spell(&format!("{}{name}", within.path)),
        };
        self.variables.push(Variable {
            element,
            scope,
            kind,
            name,
            dimensions,
            has_table: has_table(element),
            source: None,
        });
        Ok(())
    }

    fn add_modules(
        &mut self,
        scope: usize,
        models: &HashMap<String, &'x Element>,
    ) -> Result<(), Diagnostic> {
        for module in modules_of(self.scopes[scope].element) {
            let name = module.required("name")?;
            let model = models.get(&canonical(module.attribute("model_name").unwrap_or(name)));
            let model = *model.ok_or_else(|| {
                module
                    .fault(format!("The file has no model for the module {name}."))
                    .hint("Other files are never fetched. Save the module within this one.")
            })?;
            let around: Vec<_> =
                std::iter::successors(Some(scope), |&own| self.scopes[own].parent).collect();
            if around.iter().any(|&own| std::ptr::eq(self.scopes[own].element, model)) {
                return Err(module.fault(format!("The module {name} contains itself.")));
            }
            if around.len() > limits::INCLUDE_DEPTH
                || self.variables.len() + self.scopes.len() > limits::VARIABLES
            {
                let (depth, count) = (limits::INCLUDE_DEPTH, limits::VARIABLES);
                return Err(module.fault(format!(
                    "The modules pass the limits of {depth} levels or {count} variables."
                )));
            }
            if let Some(dimensions) =
                module.child("dimensions").filter(|own| !own.children.is_empty())
            {
                return Err(not_covered(
                    &format!("arrays of modules, such as {name}"),
                    dimensions.span,
                ));
            }
            let inner =
                self.add_scope(model, Some(scope), format!("{}{name}.", self.scopes[scope].path));
            if self.scopes[scope].modules.insert(canonical(name), inner).is_some() {
                return Err(module.fault(format!("The module {name} is defined twice.")));
            }
        }
        Ok(())
    }

    fn connect(&mut self, scope: usize) {
        for module in modules_of(self.scopes[scope].element) {
            let inner = module
                .attribute("name")
                .and_then(|name| self.scopes[scope].modules.get(&canonical(name)))
                .copied();
            for (link, inner) in module.all("connect").zip(inner.into_iter().cycle()) {
                self.attempt(|own| {
                    let end = |side, scope| {
                        let name = link.required(side)?;
                        own.find(name, scope)
                            .ok_or_else(|| own.unknown(name, scope).at(link.span, "connected here"))
                    };
                    let (input, source) = (end("to", inner)?, end("from", scope)?);
                    (own.variables[input].kind, own.variables[input].source) =
                        (Kind::Auxiliary, Some(source));
                    Ok(())
                });
            }
        }
    }

    fn add_macro(&mut self, element: &'x Element) -> Result<(), Diagnostic> {
        let name = element.required("name")?;
        if element.attribute("filter").is_some() || element.child("sim_specs").is_some() {
            return Err(not_covered(
                &format!("macros that filter or have a clock of their own, such as {name}"),
                element.span,
            ));
        }
        let is_taken = functions::callable().any(|own| own == canonical(name));
        let wanted = format!("{name}{}", if is_taken { " own" } else { "" });
        self.macros.entry(canonical(name)).or_insert_with(|| self.namer.spell(&wanted));
        self.add_scope(element, None, String::new());
        Ok(())
    }

    fn refuse_other_files(&mut self) {
        let includes = self
            .root
            .all("header")
            .flat_map(|own| own.all("includes"))
            .chain(self.root.all("includes"));
        let imports = self.root.all("data").flat_map(|own| own.all("import"));
        for element in includes
            .flat_map(|own| &own.children)
            .chain(imports)
            .filter(|own| own.attribute("enabled") != Some("false"))
        {
            let what = format!(
                "reading other files, such as {}",
                element.attribute("resource").unwrap_or("this")
            );
            self.faults.push(
                not_covered(&what, element.span)
                    .hint("Nothing is fetched. Save its content within the model."),
            );
        }
    }
}

fn modules_of(model: &Element) -> impl Iterator<Item = &Element> {
    model.all("variables").flat_map(|own| own.all("module"))
}

fn kind_of_auxiliary(element: &Element) -> Kind {
    let parts = [element].into_iter().chain(element.parts.iter());
    let equations = parts
        .filter_map(|own| own.child("eqn"))
        .map(equation::parse)
        .collect::<Result<Vec<_>, _>>();
    let has_table = has_table(element);
    match equations.map(|own| own.into_iter().flatten().collect::<Vec<Expression>>()) {
        Ok(equations) if has_table && equations.is_empty() => Kind::Table,
        Ok(equations) if !has_table && equations.iter().all(|own| own.as_number().is_some()) => {
            Kind::Constant
        }
        _ => Kind::Auxiliary,
    }
}

impl Variable<'_> {
    pub fn has_table(&self) -> bool {
        self.source.is_none() && self.has_table
    }
}

fn has_table(element: &Element) -> bool {
    element.name == "gf"
        || [element].into_iter().chain(element.parts.iter()).any(|own| own.child("gf").is_some())
}
