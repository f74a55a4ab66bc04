//! The command line, with one file for each command. Only this module prints or reads the environment.

mod check;
mod compare;
mod console;
mod convert;
mod destination;
mod draft;
mod estimate;
mod explain;
mod fit;
mod flags;
mod fmt;
mod graph;
mod inputs;
mod lsp;
mod models;
mod optimize;
mod outputs;
mod plot;
mod progress;
mod resources;
mod run;
mod searching;
mod sweep;
mod test;
mod watch;

use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::Error;
use crate::source::Diagnostic;

/// Simulate system-dynamics models, from DYNAMO listings of 1963 to new .dyn files
#[derive(Parser)]
#[command(version, max_term_width = 100, after_help = "Try: dynsim run world3")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Command),
    Check(check::Command),
    Plot(plot::Command),
    Test(test::Command),
    Compare(compare::Command),
    Explain(explain::Command),
    Graph(graph::Command),
    Sweep(sweep::Command),
    Fit(fit::Command),
    #[command(alias = "optimise")]
    Optimize(optimize::Command),
    #[command(subcommand, after_help = "Example:\n  dynsim estimate density census.csv")]
    Estimate(estimate::Command),
    Convert(convert::Command),
    Models(models::Command),
    Fmt(fmt::Command),
    /// Serve an editor over the Language Server Protocol, on standard input and output
    #[command(after_help = "Example, in an editor's settings:\n  dynsim lsp")]
    Lsp {
        /// Some editors pass this, and it changes nothing
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a shell's completions
    #[command(
        after_help = "Example:\n  dynsim completions bash > ~/.local/share/bash-completion/completions/dynsim"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Why a command did not succeed.
enum Failure {
    /// A fault in a model or its data, whose messages are already shown.
    Reported,
    Fault(Error),
    WrongCall(Error),
    Output(io::Error),
}

/// Runs the command that the process's arguments name. It serves the binary, and is not part of
/// the stable interface.
pub fn run_command_line() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run(command) => command.execute(),
        Command::Check(command) => command.execute(),
        Command::Plot(command) => command.execute(),
        Command::Test(command) => command.execute(),
        Command::Compare(command) => command.execute(),
        Command::Explain(command) => command.execute(),
        Command::Graph(command) => command.execute(),
        Command::Fmt(command) => command.execute(),
        Command::Lsp { .. } => lsp::serve(),
        Command::Completions { shell } => completions(shell),
        Command::Sweep(command) => command.execute(),
        Command::Fit(command) => command.execute(),
        Command::Optimize(command) => command.execute(),
        Command::Estimate(command) => command.execute(),
        Command::Convert(command) => command.execute(),
        Command::Models(command) => command.execute(),
    };
    let (error, status) = match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Output(cause)) if cause.kind() == io::ErrorKind::BrokenPipe => {
            return ExitCode::SUCCESS;
        }
        Err(Failure::Reported) => return ExitCode::FAILURE,
        Err(Failure::Output(cause)) => {
            (Error::plain(Diagnostic::error(format!("The output cannot be written: {cause}."))), 1)
        }
        Err(Failure::Fault(error)) => (error, 1),
        Err(Failure::WrongCall(error)) => (error, 2),
    };
    console::show(error.messages());
    ExitCode::from(status)
}

fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "dynsim", &mut script);
    Ok(destination::write_whole(None, &script)?)
}

impl Failure {
    fn wrong_call(diagnostic: Diagnostic) -> Self {
        Self::WrongCall(Error::plain(diagnostic))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Fault(error)
    }
}

impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Self {
        Self::Output(cause)
    }
}
