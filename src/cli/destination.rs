//! Where results go. A file is replaced only once its new content is whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::draft::Draft;

pub(super) struct Destination {
    writer: BufWriter<Target>,
    /// `None` for standard output.
    path: Option<PathBuf>,
}

enum Target {
    Stream(Box<dyn Write>),
    Draft(Draft),
}

impl Destination {
    /// Opens a file, or else standard output.
    pub fn open(path: Option<&Path>) -> io::Result<Self> {
        let target = path
            .map_or_else(|| Ok(Target::Stream(Box::new(io::stdout().lock()))), Target::for_file);
        let writer = BufWriter::with_capacity(1 << 16, naming(path, target)?);
        Ok(Self { writer, path: path.map(Path::to_owned) })
    }

    /// Puts a file in place. Dropping the destination instead leaves the old one as it was.
    pub fn commit(mut self) -> io::Result<()> {
        self.flush()?;
        match self.writer.into_parts().0 {
            Target::Stream(_) => Ok(()),
            Target::Draft(draft) => naming(self.path.as_deref(), draft.commit()),
        }
    }
}

/// To a file, or else to standard output.
pub(super) fn write_whole(path: Option<&Path>, content: &[u8]) -> io::Result<()> {
    let mut destination = Destination::open(path)?;
    destination.write_all(content)?;
    destination.commit()
}

/// For a command whose status is its verdict, which must hold even if nobody reads the text.
pub(super) fn print_verdict(text: &str) -> io::Result<()> {
    match write_whole(None, text.as_bytes()) {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

fn naming<Done>(path: Option<&Path>, outcome: io::Result<Done>) -> io::Result<Done> {
    outcome.map_err(|cause| match path {
        Some(path) => io::Error::new(cause.kind(), format!("{}: {cause}", path.display())),
        None => cause,
    })
}

impl Target {
    fn for_file(path: &Path) -> io::Result<Self> {
        // A shell may have tied one of these to a file that it is adding to.
        let streams = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];
        let is_stream = streams.iter().any(|own| path.starts_with(own));
        if is_stream || fs::metadata(path).is_ok_and(|old| !old.is_file()) {
            return Ok(Self::Stream(Box::new(File::options().append(true).open(path)?)));
        }
        Draft::of(path).map(Self::Draft)
    }

    fn inner(&mut self) -> &mut dyn Write {
        match self {
            Self::Stream(stream) => stream,
            Self::Draft(draft) => &mut draft.file,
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
        naming(self.path.as_deref(), self.writer.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        naming(self.path.as_deref(), self.writer.flush())
    }
}
