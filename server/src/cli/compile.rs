//! `anml compile`, and the command line of the planners that it makes.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::{ArgGroup, Args, Parser};

use super::input::Input;
use super::output::{cannot_run, remark};
use super::progress::in_words;
use super::{Ending, Exit, SolveArguments, solve, with_large_stack};
use crate::compile::{Build, Compiled, Error, Sources, default_cache, emit};
use crate::logging::{self, timed};

#[derive(Debug, Args)]
#[command(group(ArgGroup::new("result").required(true).multiple(true)))]
pub struct CompileArguments {
    /// One model, with every object that the planner's problems will have
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Build the planner, which needs a Rust toolchain, and put it here
    #[arg(short, long, value_name = "PLANNER", group = "result")]
    output: Option<PathBuf>,
    /// Write the planner's crate to this folder
    #[arg(long, value_name = "DIR", group = "result")]
    emit: Option<PathBuf>,
    /// Where the libraries stay built between planners [default: anml in the user's cache folder]
    #[arg(long, value_name = "DIR", requires = "output")]
    cache: Option<PathBuf>,
    /// Build without optimisation: sooner done, but a much slower planner
    #[arg(long, requires = "output")]
    debug: bool,
}

/// A planner that `anml compile` generated for one domain. It works as `anml solve` does
#[derive(Debug, Parser)]
#[command(name = "planner", version)]
struct PlannerArguments {
    #[command(flatten)]
    solve: SolveArguments,
    /// Log which phase took how long, and which search found the plan
    #[arg(long)]
    verbose: bool,
}

pub fn compile(arguments: &CompileArguments, sources: Sources, started: Instant) -> Ending {
    let input = Input::read_with_problem(&arguments.files)?;
    let problem = input.model().map_err(|errors| input.refuse(&errors))?;
    let refuse = |error: Error| cannot_run(error.to_string());
    if let Some(folder) = &arguments.emit {
        emit(&problem, sources, folder).map_err(refuse)?;
        remark(format_args!("wrote the crate to {}; `cargo build --release` there builds it", folder.display()));
    }
    let Some(mut output) = arguments.output.clone() else { return Ok(Exit::Yes) };
    if cfg!(windows) && output.extension().is_none() {
        output.set_extension("exe");
    }
    if output.extension().is_some_and(|end| end.eq_ignore_ascii_case("anml") || end.eq_ignore_ascii_case("pddl"))
        || output
            .canonicalize()
            .is_ok_and(|output| arguments.files.iter().flat_map(|file| file.canonicalize()).any(|file| file == output))
    {
        return Err(cannot_run(format!("{} is the name of a model; -o names the planner to write", output.display())));
    }
    let cache = arguments.cache.clone().or_else(default_cache);
    let cache = cache.ok_or_else(|| cannot_run("there is no home folder to build in; name one with `--cache DIR`"))?;
    let build = Build { sources, cache: &cache, optimize: !arguments.debug, tell: &|line| remark(line) };
    timed("building", || build.run(&problem, &output)).map_err(refuse)?;
    remark(format_args!("built {} ({})", output.display(), in_words(started.elapsed())));
    Ok(Exit::Yes)
}

/// The `main` of a generated planner.
pub fn run_planner(compiled: &'static Compiled) -> ExitCode {
    let started = Instant::now();
    let PlannerArguments { solve: arguments, verbose } = PlannerArguments::parse();
    if verbose {
        logging::start(remark);
    }
    with_large_stack(move || {
        let exit = solve(&arguments, started, &|problem, options, progress| {
            let binding = compiled.bind(problem).inspect_err(|misfit| {
                remark(format_args!("using the general search, because {misfit}"));
            });
            planner_core::compiled::solve(problem, binding.as_ref().ok(), options, progress)
        });
        exit.into()
    })
}
