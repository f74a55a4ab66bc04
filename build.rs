//! Generates the parser and the list of library files that are built into the binary.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let generated = PathBuf::from(env::var("OUT_DIR")?);
    lalrpop::Configuration::new()
        .set_in_dir("grammar")
        .set_out_dir(&generated)
        .emit_rerun_directives(true)
        .process()?;

    println!("cargo::rerun-if-changed=models");
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("models");
    let mut list = String::from("&[\n");
    for path in library_files(&root)? {
        let name = path.strip_prefix(&root)?.to_string_lossy().replace('\\', "/");
        writeln!(list, "({name:?}, include_str!({path:?})),")?;
    }
    fs::write(generated.join("library.rs"), list + "]")?;
    Ok(())
}

fn library_files(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            if !path.ends_with("snapshots") {
                files.extend(library_files(&path)?);
            }
        } else if path.extension().is_some_and(|ending| ending == "dyn" || ending == "csv") {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}
