//! Loading a model and choosing among its runs.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::{Error, Message, Run};
use crate::model::Deck;
use crate::source::{Diagnostic, FileId, Finder, Origin, SourceFile, library, parcel};
use crate::study::structure;
use crate::syntax::format;

/// A model with all its runs. Cloning is cheap.
///
/// A fault in the model spoils only the runs that it touches, so it shows when a run is
/// simulated, or in [`Model::check`].
#[derive(Clone)]
pub struct Model {
    pub(crate) deck: Arc<Deck>,
}

impl Model {
    /// Reads a file, or else the library model whose path ends in this name.
    ///
    /// # Errors
    /// If there is neither, or the file is not text.
    pub fn load(name: impl AsRef<Path>) -> Result<Self, Error> {
        let source = locate(name.as_ref())
            .and_then(|origin| SourceFile::open(origin).map_err(Diagnostic::error));
        source.map(Self::new).map_err(Error::plain)
    }

    /// Reads a model from text. Its includes are looked for in the working folder and the library.
    ///
    /// ```
    /// let model = dynsim::Model::parse("A X.K=2*TIME.K\nSPEC DT=1/LENGTH=2");
    /// assert_eq!(model.first_run().simulate()?.series("X"), Some(vec![0.0, 2.0, 4.0]));
    /// # Ok::<(), dynsim::Error>(())
    /// ```
    pub fn parse(text: &str) -> Self {
        Self::new(SourceFile::new(Origin::Unsaved("model".to_owned()), text))
    }

    /// The model with its includes and data files as one text, for another process or machine.
    pub fn pack(&self) -> String {
        self.deck.files();
        parcel::pack(&self.deck.sources)
    }

    /// Reads what [`Model::pack`] gave. The files in it are not looked for again.
    ///
    /// # Errors
    /// If the text is something else, or is from a later release.
    pub fn unpack(packed: &str) -> Result<Self, Error> {
        let fault =
            || Diagnostic::error("This is no model that this release of dynsim can unpack.");
        let (source, finder) = parcel::unpack(packed).ok_or_else(|| Error::plain(fault()))?;
        Ok(Self::with_finder(source, finder))
    }

    /// The names of the library's models, and of the parts that models can include.
    pub fn library() -> impl Iterator<Item = &'static str> {
        library::models().map(library::name_of)
    }

    /// The text of the `*` card; empty if there is none.
    pub fn title(&self) -> &str {
        &self.deck.title
    }

    /// All runs, in order. There is always at least one.
    pub fn runs(&self) -> impl ExactSizeIterator<Item = Run> {
        (0..self.deck.runs.labels().len()).map(|position| Run::new(&self.deck, position))
    }

    /// The base run, or the first rerun where the base sets no `DT`.
    pub fn first_run(&self) -> Run {
        Run::new(&self.deck, 0)
    }

    /// Finds a run by its number from 1, else by its label in any case, else by a unique part of one.
    ///
    /// # Errors
    /// If no run matches, or several do.
    pub fn run(&self, name: &str) -> Result<Run, Error> {
        self.deck
            .runs
            .find(name)
            .map(|position| Run::new(&self.deck, position))
            .map_err(Error::plain)
    }

    /// Looks for faults in every run, without simulating, and gives the warnings.
    ///
    /// # Errors
    /// With every fault of every run, if there is any.
    pub fn check(&self) -> Result<Vec<Message>, Error> {
        Error::if_any(Message::distinct(self.runs().flat_map(|run| run.findings()).collect()))
    }

    /// The text of the model's own file, laid out tidily. A part for other files to include needs
    /// only sound syntax; a whole model must have a run without errors too.
    pub(crate) fn formatted(&self) -> Result<String, Error> {
        let (file, sources) = (FileId::FIRST, &self.deck.sources);
        if self.deck.translation().is_some() {
            return Err(Error::plain(Diagnostic::error(format!(
                "{} is XMILE, and only cards can be formatted.",
                sources[file].origin
            ))));
        }
        let faults = self
            .deck
            .cards
            .iter()
            .flat_map(|card| &card.faults)
            .filter(|own| own.span().is_some_and(|span| span.file == file));
        Error::if_any(Message::all(faults.cloned(), sources))?;
        if self.deck.is_runnable() && self.runs().all(|run| run.build().is_err()) {
            self.first_run().build()?;
        }
        Ok(format::format(file, &sources[file].text))
    }

    /// The warnings for what is allowed but seldom meant, over the runs that have no fault.
    pub(crate) fn lints(runs: &[Run], checks_units: bool) -> Vec<Message> {
        let systems: Vec<_> = runs.iter().filter_map(|run| Some(run.build().ok()?.0)).collect();
        let limits = runs.first().map(|run| run.request.limits).unwrap_or_default();
        let units = systems
            .iter()
            .filter(|_| checks_units)
            .flat_map(|system| system.unit_warnings().into_iter().map(move |own| (system, own)));
        // A faulty run may be the one that uses a name.
        let lints = if systems.len() == runs.len() {
            structure::lints(&systems, limits)
        } else {
            Vec::new()
        };
        lints
            .into_iter()
            .chain(units)
            .flat_map(|(system, warning)| Message::all([warning], &system.sources))
            .collect()
    }

    pub(crate) fn new(source: SourceFile) -> Self {
        Self::with_finder(source, Finder::default())
    }

    pub(crate) fn with_finder(source: SourceFile, finder: Finder) -> Self {
        Self { deck: Arc::new(Deck::new(source, finder)) }
    }
}

fn locate(path: &Path) -> Result<Origin, Diagnostic> {
    let with_ending =
        if path.extension().is_none() { path.with_extension("dyn") } else { path.to_owned() };
    if let Some(file) = [path, &with_ending].into_iter().find(|own| own.exists() && !own.is_dir()) {
        return Ok(Origin::Disk(file.to_owned()));
    }
    let name = path.to_string_lossy();
    match library::find(&name) {
        Ok(found) => Ok(Origin::Library(found)),
        Err(_) if path.is_dir() => Ok(Origin::Disk(path.to_owned())),
        Err(fault) => Err(Diagnostic {
            message: format!("There is no file or library model named {name}."),
            ..fault
        }),
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Model").field("title", &self.title()).finish_non_exhaustive()
    }
}
