//! The new content of a file, until it is whole.
//!
//! Where the system allows, a draft has no name, so not even a killed process leaves it behind.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once, PoisonError};

use tempfile::{NamedTempFile, TempPath};

pub(super) struct Draft {
    pub file: File,
    name: Option<TempPath>,
    path: PathBuf,
}

impl Draft {
    pub fn of(path: &Path) -> io::Result<Self> {
        let permissions = fs::metadata(path).ok().map(|old| old.permissions());
        if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        // Writing through a link keeps the link.
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let (file, name) = match nameless::create(folder_of(&path)) {
            Ok(file) => (file, None),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                return Err(io::Error::new(cause.kind(), "there is no such folder"));
            }
            Err(_) => {
                let (file, name) =
                    hidden_beside(&path, |name| File::create_new(name))?.into_parts();
                (file, Some(name))
            }
        };
        remove_on_interrupt(name.as_deref());
        permissions.map(|own| file.set_permissions(own)).transpose()?;
        Ok(Self { file, name, path })
    }

    pub fn commit(self) -> io::Result<()> {
        self.file.sync_all()?;
        let name = match self.name {
            Some(name) => name,
            None => {
                hidden_beside(&self.path, |name| nameless::link(&self.file, name))?.into_temp_path()
            }
        };
        name.persist(self.path).map_err(|failure| failure.error)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

fn hidden_beside<Made>(
    path: &Path,
    make: impl FnMut(&Path) -> io::Result<Made>,
) -> io::Result<NamedTempFile<Made>> {
    tempfile::Builder::new().prefix(".dynsim-").make_in(folder_of(path), make)
}

/// Ctrl-C ends the process without dropping anything, which would leave a named draft behind.
fn remove_on_interrupt(draft: Option<&Path>) {
    static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    static HANDLER: Once = Once::new();
    let drafts = || DRAFTS.lock().unwrap_or_else(PoisonError::into_inner);
    drafts().extend(draft.map(Path::to_owned));
    HANDLER.call_once(|| {
        // Where the signal is ignored or taken, it stays so.
        _ = ctrlc::try_set_handler(move || {
            drafts().iter().for_each(|own| _ = fs::remove_file(own));
            std::process::exit(130);
        });
    });
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, io};

    const OPEN_FILES: &str = "/proc/self/fd";

    pub fn create(folder: &Path) -> io::Result<File> {
        if !Path::new(OPEN_FILES).is_dir() {
            return Err(io::ErrorKind::Unsupported.into());
        }
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        Ok(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666))?.into())
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        let open = format!("{OPEN_FILES}/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(CWD, open, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::{File, Path, io};

    pub fn create(_: &Path) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
