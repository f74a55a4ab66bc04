//! The files under `models/`, built into the binary.

use super::{Diagnostic, wording};

const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// The macros that every model can call.
pub(crate) const PRELUDE: &str = "std/prelude.dyn";

/// The path of every model and model part.
pub(crate) fn models() -> impl Iterator<Item = &'static str> {
    paths().filter(|path| path.ends_with(".dyn"))
}

/// The one model whose path ends in `name`.
pub(crate) fn find(name: &str) -> Result<&'static str, Diagnostic> {
    let meant = match matches(name, "dyn")[..] {
        [path] => return Ok(path),
        [] => {
            let last_part = |path| name_of(path).rsplit('/').next().unwrap_or(path);
            let known = models().map(name_of).chain(models().map(last_part));
            wording::closest(name_of(name), known).map(str::to_owned)
        }
        ref several => Some(wording::list(several.iter().map(|path| name_of(path)), "or")),
    };
    Err(Diagnostic::error(format!("The library has no model named {name}."))
        .suggest(meant.as_deref())
        .hint("`dynsim models` lists the library."))
}

pub(crate) fn name_of(path: &str) -> &str {
    path.strip_suffix(".dyn").unwrap_or(path)
}

/// The text at one of the library's own paths.
pub(crate) fn text(path: &str) -> &'static str {
    FILES.iter().find(|(own, _)| *own == path).map_or("", |(_, text)| text)
}

/// The files whose path is `name`, or else ends in it, with or without `ending`.
pub(super) fn matches(name: &str, ending: &str) -> Vec<&'static str> {
    let name = name.to_lowercase();
    let ending = format!(".{ending}");
    let whole = format!("{}{ending}", name.strip_suffix(&ending).unwrap_or(&name));
    let tail = format!("/{whole}");
    match paths().find(|path| *path == whole) {
        Some(path) => vec![path],
        None => paths().filter(|path| path.ends_with(&tail)).collect(),
    }
}

pub(super) fn beside(file: &str, name: &str) -> Option<&'static str> {
    let wanted = format!("{}/{name}", file.rsplit_once('/')?.0);
    paths().find(|path| *path == wanted)
}

fn paths() -> impl Iterator<Item = &'static str> {
    FILES.iter().map(|(path, _)| *path)
}
