//! `anml solve`.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use planner_core::model::{Number, Plan, Problem, terms};
use planner_core::validate::{CloseHappenings, Settings, close_happenings, validate_with, with_decimal_durations};
use planner_core::{Answer, Cancel, GaveUp, Limit, Limits, Note, Options, Outcome, Progress, Search, Solution};

use super::arguments::{SearchName, SolveArguments, SolveFormat};
use super::diff::{OldPlan, refuse_shared_stdin};
use super::input::Input;
use super::message::Message;
use super::output::{self, remark};
use super::progress::{ProgressLine, in_words};
use super::quality::missed_lines;
use super::{Ending, Exit, answers, uncontrollable};
use crate::analysis::Severity;
use crate::logging::timed;
use crate::pddl;
use crate::schedule::{self, Changes, Quality, Report, Status, Version, count, gave_up_message};

/// A model smaller than this is read in far less than the time limit's margin, and needs no watching.
const QUICKLY_READ_BYTES: u64 = 32 << 10;
/// How many goals of each kind are listed after giving up, and how many missed preferences.
const MOST_GOALS: usize = 10;
/// A solve that ends without a plan spends this long more on the whole-model checks.
const CHECK_TIME: Duration = Duration::from_millis(200);
/// What shells report for a process that Ctrl-C ends.
const INTERRUPTED: i32 = 130;

/// What finds the plans: `planner_core::solve`, or a planner that is specialised to a domain.
pub type Planner<'a> = &'a dyn Fn(&Problem, &Options, &(dyn Fn(Progress<'_>) + Sync)) -> Outcome;

/// The whole command, from reading the files to the exit code. The time limit counts from `started`.
pub fn solve(arguments: &SolveArguments, started: Instant, planner: Planner) -> Exit {
    attempt(arguments, started, planner).unwrap_or_else(|early| early)
}

fn attempt(arguments: &SolveArguments, started: Instant, planner: Planner) -> Ending {
    refuse_shared_stdin(arguments.files.iter().chain(&arguments.from))?;
    let mut options = options(arguments, started);
    let watchdog = Watchdog::start(arguments, options.limits.deadline);
    let mut input = Input::read_with_problem(&arguments.files)?;
    let problem = input.problem();
    drop(watchdog);
    let problem = problem.or_else(|errors| refuse(&input, &errors, arguments.format == SolveFormat::Json))?;
    let problem = uncontrollable::widen(problem, &arguments.uncontrollable)?;
    if input.is_pddl() {
        input.show(&Vec::from_iter(
            input.diagnostics().into_iter().filter(|message| message.code == pddl::rules::METRIC.code),
        ));
    }

    let mut before = None;
    if let Some(path) = &arguments.from {
        let old = OldPlan::read(&mut input, path, &problem, options.limits.deadline)?;
        old.remark_on_fault(path);
        options.from = Some(old.plan);
        before = Some(old.version);
    }

    let progress = ProgressLine::new(started, arguments.timeout);
    if arguments.optimize || progress.is_on_terminal() {
        cancel_on_interrupt(options.limits.cancel.clone());
    }
    let mut outcome = timed("solving", || planner(&problem, &options, &|news| progress.show(&problem, news)));
    progress.clear();
    if let Answer::Solved(solution) = &mut outcome.answer
        && input.is_pddl()
    {
        warn_of_narrow_gap(&problem, solution);
        if arguments.format == SolveFormat::Text && arguments.decimals.is_none() {
            write_in_decimals(&problem, solution);
        }
    }

    let changes = before.and_then(|before| changes_since(&before, &problem, &outcome));
    let report = || {
        let report = Report {
            changes: changes.clone(),
            ..Report::of_outcome(&problem, &outcome, &|origin| input.place(origin))
        };
        match &outcome.answer {
            Answer::Solved(solution) => answers::with_answers(report, &input, &problem, &solution.plan),
            _ => report,
        }
    };
    match (arguments.format, &outcome.answer) {
        (SolveFormat::Json, _) => output::json(&report())?,
        (SolveFormat::Html, _) => output::html(&report(), &arguments.files)?,
        (SolveFormat::Text, Answer::Solved(solution)) => print_plan(&problem, solution, arguments.decimals)?,
        (SolveFormat::Svg, Answer::Solved(_)) => output::result(schedule::svg(&report()))?,
        (SolveFormat::Chart, Answer::Solved(_)) => output::result(answers::text_chart(&report()))?,
        (SolveFormat::Csv, Answer::Solved(_)) => output::result(schedule::csv(&report()))?,
        _ => {}
    }
    if let Some(changes) = &changes {
        remark(&changes.message);
    }
    let exit = explain(&input, &problem, &outcome, started);
    std::mem::forget(problem);
    Ok(exit)
}

fn changes_since(before: &Version, problem: &Problem, outcome: &Outcome) -> Option<Changes> {
    let Answer::Solved(solution) = &outcome.answer else { return None };
    Some(Changes::between(before, &Version::new(problem, &solution.plan, &Quality::of_solution(problem, solution))))
}

fn options(arguments: &SolveArguments, started: Instant) -> Options {
    let mut options = Options::default();
    options.limits.deadline = started + arguments.timeout;
    options.limits.memory = crate::machine::affordable_memory(arguments.memory);
    options.threads = arguments.threads.map(usize::from);
    options.optimize = arguments.optimize;
    options.repair = true;
    options.search = match arguments.search {
        SearchName::Portfolio => Search::Portfolio,
        SearchName::Paper => Search::Paper,
        SearchName::Bounded => Search::Bounded,
    };
    options
}

/// Shows a model's errors, and if asked, prints them as a report too.
pub(super) fn refuse<T>(input: &Input, errors: &[Message], as_json: bool) -> Ending<T> {
    if as_json {
        let reasons = errors.iter().map(|error| error.to_reason(&input.sources)).collect();
        output::json(&Report::without_plan(
            Status::Refused,
            format!("the model has {}", count(errors.len(), "error")),
            reasons,
        ))?;
    }
    Err(input.refuse(errors))
}

/// The first Ctrl-C stops the search, which then gives its best plan. A second ends the process.
fn cancel_on_interrupt(cancel: Cancel) {
    // Without a handler Ctrl-C still ends the process, so a failure here is no reason to stop.
    let _ = ctrlc::set_handler(move || {
        if cancel.is_cancelled() {
            std::process::exit(INTERRUPTED);
        }
        cancel.cancel();
    });
}

fn print_plan(problem: &Problem, solution: &Solution, decimals: Option<u32>) -> Ending<()> {
    let text = schedule::print_plan(problem, &solution.plan, decimals);
    output::result(&text)?;
    let Some(decimals) = decimals else { return Ok(()) };
    let (rounded, mut settings) = (schedule::read_plan(problem, &text).plan, Settings::default());
    settings.tolerance = Number::ratio(1, 10i128.pow(decimals)).unwrap_or_default();
    // The tolerance would excuse a gap that the rounding closed, and other tools do not.
    let loses_gap = || {
        let under_one_digit = Number::ratio(9, 10i128.pow(decimals + 1)).unwrap_or_default();
        close_happenings(problem, &solution.plan, under_one_digit).is_some()
            && validate_with(problem, &rounded, &Settings::default()).is_err()
    };
    if rounded != solution.plan && (validate_with(problem, &rounded, &settings).is_err() || loses_gap()) {
        let warning =
            format!("rounded to {}, the plan is no longer valid; ask for more", count(decimals as usize, "decimal"));
        remark(super::render::headline(Severity::Warning, &warning));
    }
    Ok(())
}

/// Other tools read no fraction in a PDDL plan.
fn write_in_decimals(problem: &Problem, solution: &mut Solution) {
    if let Some(plan) = with_decimal_durations(problem, &solution.plan) {
        solution.makespan = plan.makespan().unwrap_or(solution.makespan);
        solution.plan = plan;
    }
}

/// VAL takes happenings as one if they are within a tenth of its tolerance, which is 0.01 by default.
fn warn_of_narrow_gap(problem: &Problem, solution: &Solution) {
    let merged = Number::ratio(1, 1000).expect("1000 is not 0");
    if !has_gap_within(problem, &solution.plan, merged) {
        return;
    }
    let Some(CloseHappenings { earlier, later, variable }) = close_happenings(problem, &solution.plan, merged) else {
        return;
    };
    let gap = later.minus(earlier).unwrap_or(merged);
    let mut tolerances = (3..=30).filter_map(|places| Number::ratio(1, 10i128.pow(places)).ok());
    let tolerance = tolerances.find(|&tolerance| tolerance <= gap).unwrap_or_default();
    let warning = format!(
        "the happenings at {earlier} and {later} both use `{variable}`, and VAL's default tolerance will merge them; \
         run VAL with `-t {tolerance}`"
    );
    remark(super::render::headline(Severity::Warning, &warning));
}

/// Whether any two instants of a PDDL plan are that close. Most plans have none, which saves running them again.
fn has_gap_within(problem: &Problem, plan: &Plan, margin: Number) -> bool {
    let timed = problem.body.effects.iter().filter_map(|effect| terms::number(&effect.time.offset));
    let ends = plan.steps.iter().flat_map(|step| [step.start, step.end().unwrap_or(step.start)]);
    let mut times: Vec<Number> = ends.chain(timed).collect();
    times.sort_unstable();
    times.dedup();
    times.windows(2).any(|pair| pair[0].plus(margin).is_ok_and(|reach| pair[1] <= reach))
}

/// Says on standard error how the solve ended, and why.
fn explain(input: &Input, problem: &Problem, outcome: &Outcome, started: Instant) -> Exit {
    let message = |severity, finding| Message::of_finding(severity, finding, |origin| input.locate(origin));
    let statistics = outcome.statistics;
    let (actions, states) =
        (count(statistics.ground_actions as usize, "ground action"), count(statistics.expanded as usize, "state"));
    let cost = format!("{}, {actions}, {states}", in_words(started.elapsed()));
    match &outcome.answer {
        Answer::Solved(solution) => {
            let quality = Quality::of_solution(problem, solution);
            for line in missed_lines(input, problem, &quality).take(MOST_GOALS) {
                remark(line);
            }
            if quality.missed.len() > MOST_GOALS {
                remark(format_args!(
                    "{} more missed; `--format json` lists them all",
                    quality.missed.len() - MOST_GOALS
                ));
            }
            remark(format_args!("solved: {} ({cost})", quality.summary(solution.plan.steps.len())));
            Exit::Yes
        }
        Answer::NoPlan(findings) => {
            let mut messages = Vec::from_iter(findings.iter().map(|finding| message(Severity::Error, finding)));
            messages.extend(other_warnings(input, &messages));
            input.show(&messages);
            remark(format_args!("\nno plan exists ({cost})"));
            Exit::No
        }
        Answer::Refused(finding) => input.refuse(&[message(Severity::Error, finding)]),
        Answer::GaveUp(gave_up) => {
            let severity = if gave_up.limit == Limit::Size { Severity::Error } else { Severity::Info };
            let mut messages: Vec<Message> =
                gave_up.findings.iter().map(|finding| message(severity, finding)).collect();
            if matches!(gave_up.limit, Limit::Time | Limit::Incomplete) {
                messages.extend(other_warnings(input, &messages));
            }
            messages.extend(best_state(input, gave_up));
            input.show(&messages);
            remark(format_args!(
                "{}{} ({cost})",
                if messages.is_empty() { "" } else { "\n" },
                gave_up_message(gave_up.limit)
            ));
            match gave_up.limit {
                Limit::Time => remark("allow more time with --timeout SECONDS"),
                Limit::Memory => remark("allow more memory with --memory SIZE"),
                _ => {}
            }
            Exit::GaveUp
        }
    }
}

/// What `anml check` warns of, beyond what is `shown`. Any of it may be why there is no plan.
fn other_warnings(input: &Input, shown: &[Message]) -> Vec<Message> {
    let mut limits = Limits::default();
    limits.deadline = Instant::now() + CHECK_TIME;
    let mut warnings = input.check(&limits);
    warnings.retain(|own| {
        own.severity == Severity::Warning && shown.iter().all(|it| (it.code, &it.location) != (own.code, &own.location))
    });
    warnings
}

fn best_state(input: &Input, gave_up: &GaveUp) -> Option<Message> {
    let (reached, all) = (gave_up.reached.len(), gave_up.reached.len() + gave_up.unreached.len());
    let text = match &gave_up.partial {
        Some(partial) => format!(
            "a valid plan of {} meets {reached} of {}; `--format json` has it",
            count(partial.plan.steps.len(), "step"),
            count(all, "goal")
        ),
        None => format!("the best state had reached {reached} of {}", count(all, "goal")),
    };
    let mut message = Message::new(Severity::Info, "best-state", text, None);
    for (notes, kind) in [(&gave_up.unreached, "not reached"), (&gave_up.reached, "reached")] {
        let label = |note: &Note| (input.locate(note.origin), format!("{kind}: {}", note.message));
        message.related.extend(notes.iter().take(MOST_GOALS).map(label));
        if notes.len() > MOST_GOALS {
            message
                .related
                .push((None, format!("{} more {kind}; `--format json` lists them all", notes.len() - MOST_GOALS)));
        }
    }
    let bottleneck = gave_up.partial.as_ref().and_then(answers::bottleneck);
    message.related.extend(bottleneck.map(|bottleneck| (None, format!("in that plan {bottleneck}"))));
    (all > 0).then_some(message)
}

/// Keeps the time limit while a large model is read, which nothing else can interrupt. Dropping it ends that.
struct Watchdog(Arc<Mutex<bool>>);

impl Watchdog {
    fn start(arguments: &SolveArguments, deadline: Instant) -> Option<Watchdog> {
        let size =
            |path: &std::path::PathBuf| path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len());
        let total: Option<u64> = arguments.files.iter().map(size).sum();
        if total.is_some_and(|total| total < QUICKLY_READ_BYTES) {
            return None;
        }
        let (watching, format) = (Arc::new(Mutex::new(true)), arguments.format);
        let watchdog = Watchdog(watching.clone());
        let watch = move || {
            std::thread::sleep(deadline.saturating_duration_since(Instant::now()));
            // The lock is held until the process ends, so the main thread cannot answer too.
            let watching = watching.lock().unwrap_or_else(PoisonError::into_inner);
            if *watching {
                if format == SolveFormat::Json {
                    let _ = output::json(&Report::gave_up(Limit::Time));
                }
                remark(format_args!("{} (still reading the model)", gave_up_message(Limit::Time)));
                std::process::exit(Exit::GaveUp as i32);
            }
        };
        std::thread::Builder::new().spawn(watch).ok().map(|_| watchdog)
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = false;
    }
}
