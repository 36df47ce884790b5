//! The command line. Its names, exit codes and formats are fixed, because scripts rely on them.

mod answers;
mod arguments;
mod check;
mod compile;
mod convert;
mod diff;
mod fmt;
mod input;
mod message;
mod output;
mod progress;
mod quality;
mod render;
mod solve;
mod uncontrollable;
mod validate;

use std::process::ExitCode;
use std::time::Instant;

pub use arguments::SolveArguments;
use arguments::{Arguments, Command};
use clap::Parser;
pub use compile::run_planner;
pub use solve::{Planner, solve};

/// The stack that deeply nested models need. Windows gives a main thread only an eighth of it.
const STACK_BYTES: usize = 8 << 20;

/// How a command ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// No errors, a plan, or a valid plan.
    Yes = 0,
    /// Errors, a proof that there is no plan, or an invalid plan.
    No = 1,
    CannotRun = 2,
    GaveUp = 3,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> ExitCode {
        ExitCode::from(exit as u8)
    }
}

/// An `Err` is an early end whose reason has been printed.
type Ending<T = Exit> = Result<T, Exit>;

/// Runs the command in the process's arguments. `serve` is the language server, which is told whether to be
/// verbose, and `sources` are what generated planners are built from.
pub fn run(serve: fn(bool) -> ExitCode, sources: crate::compile::Sources) -> ExitCode {
    let started = Instant::now();
    let Arguments { command, verbose } = Arguments::parse();
    if verbose && !matches!(command, Command::Lsp { .. }) {
        crate::logging::start(output::remark);
    }
    with_large_stack(move || {
        let ending = match command {
            Command::Lsp { .. } => return serve(verbose),
            Command::Check(arguments) => check::check(&arguments, started),
            Command::Solve(arguments) => Ok(solve(&arguments, started, &planner_core::solve)),
            Command::Validate(arguments) => validate::validate(&arguments, started),
            Command::Diff(arguments) => diff::diff(&arguments, started),
            Command::Fmt(arguments) => fmt::fmt(&arguments),
            Command::Convert(arguments) => convert::convert(&arguments),
            Command::Compile(arguments) => compile::compile(&arguments, sources, started),
        };
        ending.unwrap_or_else(|early| early).into()
    })
}

fn with_large_stack(work: impl FnOnce() -> ExitCode + Send + 'static) -> ExitCode {
    if !cfg!(windows) {
        return work();
    }
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => output::cannot_run(format!("cannot start a thread: {error}")).into(),
    }
}
