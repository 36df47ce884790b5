//! The commands, their flags and their help.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
use planner_core::model::Number;

use super::compile::CompileArguments;
use super::uncontrollable::Widening;
use crate::convert::Encoding;

/// A time limit that is as good as none, and that a clock can still hold.
const LONGEST_SECONDS: f64 = 1e9;

/// A language server and temporal planner for ANML
#[derive(Debug, Parser)]
#[command(
    name = "anml",
    version,
    after_help = "\
Examples:
  anml check model.anml
  anml solve model.anml > model.plan
  anml validate model.anml --plan model.plan
  anml diff model.anml --plan old.plan --plan new.plan
  anml fmt model.anml
  anml convert domain.pddl problem.pddl --to anml
  anml compile model.anml -o planner
  anml lsp

Exit codes:
  0  no errors; a plan; a valid plan
  1  errors; a proof that no plan exists; an invalid plan
  2  cannot run: usage, an unreadable file, a model with errors, an unsupported construct
  3  gave up on time or memory"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Log which phase took how long, and which search found the plan
    #[arg(long, global = true, display_order = 100)]
    pub verbose: bool,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Report a model's mistakes, on their lines
    #[command(after_help = "\
Examples:
  anml check model.anml
  anml check domain.anml problem.anml --format json --deny-warnings")]
    Check(CheckArguments),
    /// Find a plan, or say why there is none
    #[command(after_help = "\
Examples:
  anml solve model.anml
  anml solve model.anml --optimize --timeout 10 --format svg > schedule.svg
  anml solve model.anml --from old.plan > new.plan
  anml solve domain.pddl problem.pddl --decimals 3")]
    Solve(SolveArguments),
    /// Check a plan against its model
    #[command(after_help = "\
Examples:
  anml validate model.anml --plan model.plan
  anml validate domain.pddl problem.pddl --plan optic.log --tolerance 0.001")]
    Validate(ValidateArguments),
    /// Say what changed from one plan to another
    #[command(after_help = "\
Examples:
  anml diff model.anml --plan old.plan --plan new.plan
  anml diff domain.pddl problem.pddl --plan old.plan --plan new.plan --format json")]
    Diff(DiffArguments),
    /// Lay out ANML files in place
    #[command(after_help = "\
Examples:
  anml fmt model.anml
  anml fmt --check domain.anml problem.anml")]
    Fmt(FmtArguments),
    /// Translate between PDDL and ANML
    #[command(after_help = "\
Examples:
  anml convert domain.pddl problem.pddl --to anml > model.anml
  anml convert model.anml --to pddl --encoding container -o pddl
  anml convert model.anml --to pddl --encoding container --plan found.plan > model.plan")]
    Convert(ConvertArguments),
    /// Generate and build a planner for one domain
    #[command(after_help = "\
Examples:
  anml compile largest.anml -o planner && ./planner today.anml
  anml compile domain.pddl problem.pddl --emit planner-crate")]
    Compile(CompileArguments),
    /// Run the language server on standard input and output
    #[command(after_help = "\
Example, as an editor's server command:
  anml lsp")]
    Lsp {
        /// Accepted because some clients pass it; there is no other transport
        #[arg(long)]
        stdio: bool,
        /// Accepted because some clients pass it
        #[arg(long = "clientProcessId", hide = true)]
        client_process_id: Option<String>,
    },
}

#[derive(Debug, Args)]
pub struct CheckArguments {
    /// One model: ANML files in any order, or a PDDL domain and problem
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// How to print the diagnostics
    #[arg(long, value_enum, default_value = "text")]
    pub format: CheckFormat,
    /// Exit with 1 on warnings too
    #[arg(long)]
    pub deny_warnings: bool,
    /// Cut the whole-model checks short after this many seconds
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds)]
    pub timeout: Duration,
}

#[derive(Debug, Args)]
pub struct SolveArguments {
    /// One model: ANML files in any order, or a PDDL domain and problem
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Give up after this many seconds, reading included
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    pub timeout: Duration,
    /// Give up at this much memory, such as 500MB; a bare number is in MB
    #[arg(long, value_name = "SIZE", default_value = "2GB", value_parser = bytes)]
    pub memory: usize,
    /// How many threads search; with 1, a model always gives the same plan [default: the cores, up to 4]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Which search runs
    #[arg(long, value_enum, default_value = "portfolio")]
    pub search: SearchName,
    /// Go on improving the plan, by its objectives and then its makespan, until the time limit, Ctrl-C, or a proof that none is better
    #[arg(long)]
    pub optimize: bool,
    /// Start from this plan, which may be from before an edit: keep it, retime it or repair it. `-` reads standard input
    #[arg(long, value_name = "PLAN")]
    pub from: Option<PathBuf>,
    /// How to print the plan
    #[arg(long, value_enum, default_value = "text")]
    pub format: SolveFormat,
    /// Round a text plan's times to N decimals, for tools that cannot read p/q
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(0..=18))]
    pub decimals: Option<u32>,
    /// Let the world make ACTION up to PERCENT shorter or longer; may be repeated, and `*` is every action
    #[arg(long, value_name = "ACTION=PERCENT", value_delimiter = ',')]
    pub uncontrollable: Vec<Widening>,
}

#[derive(Debug, Args)]
pub struct ValidateArguments {
    /// One model: ANML files in any order, or a PDDL domain and problem
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The plan; `-` reads standard input
    #[arg(long, value_name = "PLAN")]
    pub plan: PathBuf,
    /// Allow durations and starts to be off by this much, for planners that round
    #[arg(long, value_name = "AMOUNT", default_value = "0", default_missing_value = "0.001", num_args = 0..=1, value_parser = tolerance)]
    pub tolerance: Number,
    /// Let the world make ACTION up to PERCENT shorter or longer; may be repeated, and `*` is every action
    #[arg(long, value_name = "ACTION=PERCENT", value_delimiter = ',')]
    pub uncontrollable: Vec<Widening>,
    /// Give up after this many seconds
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    pub timeout: Duration,
    /// How the verdict is printed
    #[arg(long, value_enum, default_value = "text")]
    pub format: ValidateFormat,
}

#[derive(Debug, Args)]
pub struct DiffArguments {
    /// One model: ANML files in any order, or a PDDL domain and problem
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Give this twice: the earlier plan, which may be from before an edit, and then the later one
    #[arg(long, required = true, value_name = "PLAN")]
    pub plan: Vec<PathBuf>,
    /// Stop checking the plans after this many seconds
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    pub timeout: Duration,
    /// How to print the changes
    #[arg(long, value_enum, default_value = "text")]
    pub format: DiffFormat,
}

#[derive(Debug, Args)]
pub struct FmtArguments {
    /// ANML files; `-` formats standard input to standard output
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    pub check: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum EncodingName {
    /// A short action spans each joint between two parts
    Clip,
    /// The parts must fit inside an action of the whole duration
    Container,
}

impl From<EncodingName> for Encoding {
    fn from(name: EncodingName) -> Encoding {
        match name {
            EncodingName::Clip => Encoding::Clip,
            EncodingName::Container => Encoding::Container,
        }
    }
}

#[derive(Debug, Args)]
pub struct ConvertArguments {
    /// One model: a PDDL domain and problem, or ANML files in any order
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The language to write
    #[arg(long, value_enum, value_name = "LANGUAGE")]
    pub to: Language,
    /// For PDDL, the folder that gets domain.pddl and problem.pddl; for ANML, a file [default: standard output]
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// How PDDL expresses intermediate conditions and effects
    #[arg(long, value_enum, default_value = "clip")]
    pub encoding: EncodingName,
    /// Write no model: turn this plan for the PDDL encoding back into a plan for the ANML model
    #[arg(long, value_name = "PLAN", conflicts_with = "output")]
    pub plan: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum CheckFormat {
    Text,
    Json,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum SolveFormat {
    /// One step a line
    Text,
    /// Steps, intermediate conditions and effects, timelines and statistics
    Json,
    /// A Gantt chart that stands alone
    Svg,
    /// A Gantt chart for the terminal
    Chart,
    /// The interactive chart, as a web page that loads nothing
    Html,
    /// One step a row, for a spreadsheet
    Csv,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum ValidateFormat {
    /// The verdict, then the objectives' values and the missed preferences
    Text,
    /// The report that `solve` gives
    Json,
    /// The plan's interactive chart, as a web page that loads nothing
    Html,
    /// A valid plan as a Gantt chart for the terminal
    Chart,
    /// A valid plan with one step a row, for a spreadsheet
    Csv,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum DiffFormat {
    /// A summary, then a line for each step that changed
    Text,
    /// The same, and whether each plan is valid
    Json,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum SearchName {
    /// Fast searches beside the exact one
    #[value(alias = "default")]
    Portfolio,
    /// The baseline of Valentini, Micheli and Cimatti (2020)
    Paper,
    /// The constraint model alone, with more and more steps: the paper's ANML SMT
    Bounded,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Language {
    Anml,
    Pddl,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse::<f64>().ok().filter(|&seconds| seconds >= 0.0);
    seconds
        .map(|seconds| Duration::from_secs_f64(seconds.abs().min(LONGEST_SECONDS)))
        .ok_or("expected seconds, such as 10 or 0.5")
}

fn bytes(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a size such as 500MB or 2GB";
    let (amount, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = match unit.to_lowercase().as_str() {
        "b" => 1.0,
        "k" | "kb" => 1e3,
        "" | "m" | "mb" => 1e6,
        "g" | "gb" => 1e9,
        "t" | "tb" => 1e12,
        "kib" => 1024.0,
        "mib" => 1024f64.powi(2),
        "gib" => 1024f64.powi(3),
        _ => return Err(EXPECTED),
    };
    amount
        .trim()
        .parse::<f64>()
        .ok()
        .filter(|&amount| amount > 0.0)
        .map(|amount| (amount * unit) as usize)
        .ok_or(EXPECTED)
}

fn tolerance(text: &str) -> Result<Number, &'static str> {
    text.parse().ok().filter(|&amount| amount >= Number::ZERO).ok_or("expected a number from 0 up, such as 0.001")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_units() {
        let sizes = ["2GB", "1.5g", "500", "64 MiB"].map(bytes);
        assert_eq!(sizes, [Ok(2_000_000_000), Ok(1_500_000_000), Ok(500_000_000), Ok(64 << 20)]);
        assert!(["", "0", "-1GB", "lots", "2 parsecs"].map(bytes).iter().all(Result::is_err));
    }

    #[test]
    fn a_time_limit_is_a_number_from_zero_up() {
        assert_eq!(seconds("0.5"), Ok(Duration::from_millis(500)));
        assert_eq!(seconds("inf"), Ok(Duration::from_secs_f64(LONGEST_SECONDS)));
        assert!(["-1", "NaN", "soon"].map(seconds).iter().all(Result::is_err));
    }
}
