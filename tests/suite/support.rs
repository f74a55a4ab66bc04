//! Helpers that the test files share.

use std::path::Path;
use std::process::{Command, Output};

use dynsim::{Model, Results};

#[track_caller]
pub fn simulate(text: &str) -> Results {
    Model::parse(text).first_run().simulate().unwrap()
}

/// The model runs without a warning, and `name` has these values, one for each row.
#[track_caller]
pub fn check(text: &str, name: &str, expected: &[f64]) {
    let results = simulate(text);
    assert!(results.warnings().is_empty(), "{:?}", results.warnings());
    assert_series(&results, name, expected);
}

#[track_caller]
pub fn assert_series(results: &Results, name: &str, expected: &[f64]) {
    let found = series(results, name);
    let agree = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-12 * b.abs().max(1.0);
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(agree),
        "{name} is {found:?}, not {expected:?}"
    );
}

#[track_caller]
pub fn series(results: &Results, name: &str) -> Vec<f64> {
    results.series(name).unwrap_or_else(|| panic!("no {name} in {:?}", results.names()))
}

#[track_caller]
pub fn last(results: &Results, name: &str) -> f64 {
    *series(results, name).last().unwrap()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

/// The model fails, and its messages hold this text.
#[track_caller]
pub fn check_fails(text: &str, expected: &str) {
    let error = Model::parse(text).first_run().simulate().unwrap_err().to_string();
    assert!(error.contains(expected), "{error}");
}

pub fn warnings(results: &Results) -> Vec<&str> {
    results.warnings().iter().map(|warning| warning.text()).collect()
}

/// A temporary folder to run the binary in.
pub struct Folder(tempfile::TempDir);

pub struct Finished {
    pub status: i32,
    pub out: String,
    pub messages: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dynsim"));
        command
            .current_dir(self.path())
            .args(words.split_whitespace())
            .env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn dynsim(&self, words: &str) -> Finished {
        self.command(words).output().unwrap().into()
    }

    /// Runs a shell script in which `dynsim` is the binary.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Finished {
        let script = script.replace("dynsim", "\"$0\"");
        let mut shell = Command::new("sh");
        shell.current_dir(self.path()).args(["-c", &script, env!("CARGO_BIN_EXE_dynsim")]);
        shell.output().unwrap().into()
    }

    /// Standard output of a command that must succeed.
    #[track_caller]
    pub fn output(&self, words: &str) -> String {
        let finished = self.dynsim(words);
        assert_eq!(finished.status, 0, "dynsim {words}\n{}", finished.messages);
        finished.out
    }

    #[track_caller]
    pub fn json(&self, words: &str) -> serde_json::Value {
        serde_json::from_str(&self.output(&format!("{words} --format json"))).unwrap()
    }

    /// The command fails with status 1, and its messages hold this text.
    #[track_caller]
    pub fn refuses(&self, words: &str, expected: &str) {
        let Finished { status, messages, .. } = self.dynsim(words);
        assert!(status == 1 && messages.contains(expected), "dynsim {words}: {status}\n{messages}");
    }
}

#[track_caller]
pub fn numbers(list: &serde_json::Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|own| own.as_f64().unwrap_or(f64::NAN)).collect()
}

impl From<Output> for Finished {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().unwrap(),
            out: text(output.stdout),
            messages: text(output.stderr),
        }
    }
}

pub fn library_models() -> Vec<String> {
    let listing = Folder::with(&[]).output("models");
    listing
        .lines()
        .skip(1)
        .map_while(|line| line.split_whitespace().next())
        .map(str::to_owned)
        .collect()
}
