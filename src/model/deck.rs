//! A model's cards, with its includes read in and its runs marked out.

use std::collections::HashSet;

use super::changes::Request;
use super::runs::{Runs, Sequel, defines_dt};
use super::system::System;
use super::{changes, order, resolve};
use crate::source::{
    Diagnostic, Diagnostics, FileId, Finder, Origin, SourceFile, Sources, Span, library, limits,
};
use crate::syntax::tree::{Card, Statement};
use crate::syntax::{QUOTATION_MARKS, parse_file};
use crate::xmile::{self, Translation};

#[derive(Debug)]
pub(crate) struct Deck {
    pub sources: Sources,
    pub title: String,
    pub runs: Runs,
    pub cards: Vec<Card>,
    pub prelude: Vec<Card>,
}

/// The outcome of building a run. `system` can be simulated only if there is no error.
pub(crate) struct Built {
    pub system: System,
    pub diagnostics: Diagnostics,
}

impl Deck {
    /// Never fails: a fault stays with its card until a run that uses the card is built.
    pub fn new(main: SourceFile, finder: Finder) -> Self {
        let mut loader = Loader { sources: Sources::new(finder), ..Loader::default() };
        let main = loader.add(main);
        let prelude =
            SourceFile::new(Origin::Library(library::PRELUDE), library::text(library::PRELUDE));
        let prelude = parse_file(loader.sources.add(prelude), &loader.sources);
        let Loader { sources, cards, refusal, .. } = loader;
        let cards = refusal.map_or(cards, |only| vec![only]);
        let titles = cards.iter().filter_map(|card| match &card.statement {
            Statement::Title(title) if !title.is_empty() => Some((card.span.file != main, title)),
            _ => None,
        });
        let title =
            titles.min_by_key(|(is_included, _)| *is_included).map(|(_, text)| text.clone());
        Self { sources, title: title.unwrap_or_default(), runs: Runs::new(&cards), cards, prelude }
    }

    /// The cards that stand for the model, if it was read from XMILE.
    pub fn translation(&self) -> Option<&str> {
        let mut files = self.sources.files();
        files.next().filter(|main| xmile::is_xml(&main.text))?;
        files.next().map(|cards| &*cards.text)
    }

    /// Whether any card sets `DT`. A file without it is only a part for other files to include.
    pub fn is_runnable(&self) -> bool {
        self.cards.iter().any(defines_dt)
    }

    /// The rerun that makes `changes`, which are cards, to the run at this position.
    pub fn sequel(&self, run: usize, label: &str, changes: &str) -> Sequel {
        self.runs.sequel(run, label, changes, &self.cards)
    }

    /// Every file that any of the runs reads, even a run with a fault.
    pub fn files(&self) -> HashSet<Origin> {
        // A data file is named in quotation marks, and is found only as its run is built.
        if self.sources.files().any(|file| file.text.contains(QUOTATION_MARKS)) {
            (0..self.runs.labels().len()).for_each(|run| _ = self.build(run, &Request::default()));
        }
        let named = self.sources.finder.links().into_iter().map(|(_, target)| target);
        named.chain([self.sources[FileId::FIRST].origin.clone()]).collect()
    }

    /// Whether building this run opened a file on the disk.
    pub fn has_read_data_for(&self, system: &System) -> bool {
        let mut added = system.sources.files().skip(self.sources.files().count());
        added.any(|file| matches!(file.origin, Origin::Disk(_)))
    }

    /// Builds the run at this position, and finds all its faults.
    pub fn build(&self, run: usize, request: &Request) -> Built {
        limits::with_stack_room(|| self.build_here(run, request))
    }

    fn build_here(&self, run: usize, request: &Request) -> Built {
        let mut sources = self.sources.clone();
        let mut recipe = self.runs.recipe(run, &self.cards);
        let requested = changes::requested_cards(request, &recipe, &mut sources);
        recipe.append(&requested);
        let (mut system, mut diagnostics) =
            resolve::resolve(&recipe, &self.prelude, sources, request);
        order::sort(&mut system, &mut diagnostics);
        Built { system, diagnostics }
    }
}

#[derive(Default)]
struct Loader {
    sources: Sources,
    cards: Vec<Card>,
    /// The files being read, outermost first.
    open: Vec<Origin>,
    /// The files read since the last `RUN` card. Including one again adds nothing.
    included: HashSet<Origin>,
    bytes: u64,
    files: usize,
    /// Stands for the whole deck, if that is past a limit.
    refusal: Option<Card>,
}

impl Loader {
    fn add(&mut self, source: SourceFile) -> FileId {
        self.open.push(source.origin.identity());
        self.bytes += source.text.len() as u64;
        self.files += 1;
        let mut file = self.sources.add(source);
        if xmile::is_xml(&self.sources[file].text) {
            file = self.translate(file);
        }
        for mut card in parse_file(file, &self.sources) {
            match &card.statement {
                Statement::Run(_) => self.included.clear(),
                Statement::Include(path) => match self.include(path, card.span) {
                    Ok(()) => continue,
                    Err(fault) => card.faults.push(fault),
                },
                _ => {}
            }
            self.cards.push(card);
        }
        self.open.pop();
        file
    }

    /// Gives the file of cards that stands for an XMILE file.
    fn translate(&mut self, file: FileId) -> FileId {
        let Translation { text, originals, findings } =
            xmile::translate(file, &self.sources[file].text);
        if !findings.is_empty() {
            // As after a failed include, the names that are then missing are no further fault.
            let statement = if text.is_empty() {
                Statement::Include(String::new())
            } else {
                Statement::Title(String::new())
            };
            self.cards
                .push(Card { faults: findings, ..Card::new(statement, Span::new(file, 0, 0)) });
        }
        let mut cards = SourceFile::new(
            Origin::Unsaved(format!("{}, as cards", self.sources[file].origin)),
            &text,
        );
        cards.originals = Some(originals);
        self.sources.add(cards)
    }

    fn include(&mut self, path: &str, span: Span) -> Result<(), Diagnostic> {
        let fault = |message: String| Diagnostic::error(message).at(span, "included here");
        let Some(origin) = self.sources.finder.find(&self.sources[span.file].origin, path, "dyn")
        else {
            let message = format!("There is no file \"{path}\" beside this one or in the library.");
            let hints = library::find(path).err().map(|missing| missing.hints).unwrap_or_default();
            return Err(Diagnostic { hints, ..fault(message) });
        };
        let identity = origin.identity();
        if self.open.contains(&identity) {
            return Err(fault(format!("{origin} includes itself."))
                .hint("To reach a library file of the same name, give its whole path."));
        }
        if self.open.len() > limits::INCLUDE_DEPTH {
            let limit = limits::INCLUDE_DEPTH;
            return Err(fault(format!("Includes are nested past the limit of {limit}."))
                .hint("Include the parts side by side, from the main file."));
        }
        if let Some((message, hint)) = self.excess() {
            let faults = vec![fault(message).hint(hint)];
            let card = Card { faults, ..Card::new(Statement::Include(String::new()), span) };
            self.refusal.get_or_insert(card);
            return Ok(());
        }
        if self.included.insert(identity) {
            let mut source = self.sources.finder.open(origin).map_err(fault)?;
            source.included_at = Some(span);
            self.add(source);
        }
        Ok(())
    }

    /// The message and its hint, once too much has been read.
    fn excess(&self) -> Option<(String, &'static str)> {
        let message = if self.files > limits::INCLUDES {
            format!("More files are included than the limit of {}.", limits::INCLUDES)
        } else if self.bytes > limits::FILE_BYTES {
            format!(
                "The includes add up to more than the limit of {} MB.",
                limits::FILE_BYTES >> 20
            )
        } else {
            return None;
        };
        Some((
            message,
            "A file is read anew after each RUN card. Include it once, in the base model.",
        ))
    }
}
