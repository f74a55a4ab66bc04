//! Where results go. A file is replaced only once its new content is whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once, PoisonError};

use tempfile::TempPath;

use super::Failure;
use crate::source::{Diagnostic, Origin, Sources};

pub(super) struct Destination {
    writer: BufWriter<Target>,
}

enum Target {
    Stream(Box<dyn Write>),
    Draft { file: File, draft: TempPath, path: PathBuf },
}

impl Destination {
    /// Opens a file, or else standard output.
    pub fn open(path: Option<&Path>) -> io::Result<Self> {
        let target = match path {
            None => Target::Stream(Box::new(io::stdout().lock())),
            Some(path) => Target::for_file(path).map_err(|cause| {
                io::Error::new(cause.kind(), format!("{}: {}", path.display(), cause.kind()))
            })?,
        };
        Ok(Self { writer: BufWriter::with_capacity(1 << 16, target) })
    }

    /// Puts a file in place. Dropping the destination instead leaves the old one as it was.
    pub fn commit(mut self) -> io::Result<()> {
        self.writer.flush()?;
        match self.writer.into_parts().0 {
            Target::Stream(_) => Ok(()),
            Target::Draft { file, draft, path } => {
                file.sync_all()?;
                draft.persist(path).map_err(|failure| failure.error)
            }
        }
    }
}

/// To a file, or else to standard output.
pub(super) fn write_whole(path: Option<&Path>, content: &[u8]) -> io::Result<()> {
    let mut destination = Destination::open(path)?;
    destination.write_all(content)?;
    destination.commit()
}

/// Refuses to write over one of the files that the results come from.
pub(super) fn protect_inputs(path: Option<&Path>, sources: &Sources) -> Result<(), Failure> {
    let written = path.map(|path| Origin::Disk(path.to_owned()).identity());
    match sources.files().find(|file| Some(file.origin.identity()) == written) {
        Some(file) => Err(Failure::wrong_call(
            Diagnostic::error(format!(
                "{} is read by the model, so it is not overwritten.",
                file.origin
            ))
            .hint("Choose another name for the output."),
        )),
        None => Ok(()),
    }
}

/// Ctrl-C ends the process without dropping anything, which would leave the draft behind.
fn remove_on_interrupt(draft: &Path) {
    static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    static HANDLER: Once = Once::new();
    let drafts = || DRAFTS.lock().unwrap_or_else(PoisonError::into_inner);
    drafts().push(draft.to_owned());
    HANDLER.call_once(|| {
        // Where the signal is ignored or taken, it stays so.
        _ = ctrlc::try_set_handler(move || {
            drafts().iter().for_each(|own| _ = fs::remove_file(own));
            std::process::exit(130);
        });
    });
}

impl Target {
    fn for_file(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|old| !old.is_file()) {
            return Ok(Self::Stream(Box::new(File::create(path)?)));
        }
        // Writing through a link keeps the link.
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = path.parent().unwrap_or(Path::new(""));
        let draft = tempfile::Builder::new()
            .prefix(".dynsim-")
            .make_in(folder, |own| File::create_new(own))?;
        let (file, draft) = draft.into_parts();
        remove_on_interrupt(&draft);
        if let Some(old) = existing {
            file.set_permissions(old.permissions())?;
        }
        Ok(Self::Draft { file, draft, path })
    }

    fn inner(&mut self) -> &mut dyn Write {
        match self {
            Self::Stream(stream) => stream,
            Self::Draft { file, .. } => file,
        }
    }
}

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner().flush()
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
