//! `--watch`

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use crate::support::Folder;

/// Ends the process even if the test fails.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

#[test]
fn a_save_of_the_model_an_include_or_data_repeats_the_command_even_after_a_fault() {
    let folder = Folder::with(&[
        ("m.dyn", "INCLUDE part\nA X.K=A+SERIES(\"d.csv\",B)\nSAVE X\nSPEC DT=1/LENGTH=0"),
        ("d.csv", "t,b\n0,10\n"),
    ]);
    let mut running = Running(
        folder.command("run m.dyn --watch -o out.csv").stderr(Stdio::piped()).spawn().unwrap(),
    );
    let (sender, receiver) = mpsc::channel();
    let lines = BufReader::new(running.0.stderr.take().unwrap()).lines().map_while(Result::ok);
    std::thread::spawn(move || {
        lines.filter(|line| line.starts_with("Watching")).try_for_each(|_| sender.send(()))
    });
    // The wait only bounds a failure; it measures nothing.
    let next_round = || receiver.recv_timeout(Duration::from_secs(60)).unwrap();
    next_round();
    for (name, content, expected) in [
        ("part.dyn", "C A=1", "11"),
        ("part.dyn", "C A=22", "32"),
        ("d.csv", "t,b\n0,100\n", "122"),
        ("m.dyn", "A X.K=7\nSPEC DT=1/LENGTH=0", "7"),
    ] {
        folder.write(name, content);
        next_round();
        assert_eq!(folder.read("out.csv"), format!("TIME,X\n0,{expected}\n"));
    }
}
