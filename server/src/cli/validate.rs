//! `anml validate`.

use std::time::Instant;

use planner_core::Limits;
use planner_core::model::{ArithmeticError, Plan, Problem};
use planner_core::validate::{Settings, Violation, ViolationKind};

use super::arguments::{ValidateArguments, ValidateFormat};
use super::input::Input;
use super::message::Message;
use super::quality::{missed_lines, objective_lines};
use super::solve::refuse;
use super::{Ending, Exit, answers, output, render, uncontrollable};
use crate::analysis::Severity;
use crate::logging::timed;
use crate::schedule::{self, Quality, Report, Status};
use crate::source::Location;

pub fn validate(arguments: &ValidateArguments, started: Instant) -> Ending {
    let mut input = Input::read_with_problem(&arguments.files)?;
    let as_json = arguments.format == ValidateFormat::Json;
    let problem = input.problem().or_else(|errors| refuse(&input, &errors, as_json))?;
    let problem = std::mem::ManuallyDrop::new(uncontrollable::widen(problem, &arguments.uncontrollable)?);
    let (read, file) = input.read_plan(&arguments.plan, &problem)?;
    if let Some(step) = read.ignored_durations().next() {
        let name = &step.action.text;
        output::remark(format_args!("the durations listed for instantaneous actions, such as `{name}`, are ignored"));
    }

    let (mut settings, mut limits) = (Settings::default(), Limits::default());
    limits.deadline = started + arguments.timeout;
    settings.limits = Some(limits);
    settings.tolerance = arguments.tolerance;
    // The plan may have been made for the fixed durations, to see whether it survives their widening.
    settings.any_listed_duration = !arguments.uncontrollable.is_empty();
    match timed("validating", || schedule::judge(&problem, &read.plan, &settings).map_err(Box::new)) {
        Ok(score) => accept(&input, &problem, &read.plan, &Quality::of_score(&problem, &score), arguments),
        Err(violation) => {
            let message = message(&input, &violation, |step| Some(Location::new(file, read.steps[step].span.clone())));
            reject(&input, &violation, message, arguments)
        }
    }
}

/// Prints a report in the format that was asked for. The text format has none.
fn print_report(report: &Report, arguments: &ValidateArguments) -> Ending<()> {
    match arguments.format {
        ValidateFormat::Text => Ok(()),
        ValidateFormat::Json => output::json(report),
        ValidateFormat::Html => output::html(report, &arguments.files),
        ValidateFormat::Chart | ValidateFormat::Csv if report.status != Status::Solved => Ok(()),
        ValidateFormat::Chart => output::result(answers::text_chart(report)),
        ValidateFormat::Csv => output::result(schedule::csv(report)),
    }
}

fn accept(input: &Input, problem: &Problem, plan: &Plan, quality: &Quality, arguments: &ValidateArguments) -> Ending {
    if arguments.format != ValidateFormat::Text {
        let report = Report::of_scored_plan(problem, plan, quality, &|origin| input.place(origin));
        print_report(&answers::with_answers(report, input, problem, plan), arguments)?;
    } else {
        let verdict = format!("valid: {}", quality.summary(plan.steps.len()));
        let details = objective_lines(input, quality).chain(missed_lines(input, problem, quality));
        output::result([verdict].into_iter().chain(details).map(|line| line + "\n").collect::<String>())?;
    }
    Ok(Exit::Yes)
}

fn reject(input: &Input, violation: &Violation, message: Message, arguments: &ValidateArguments) -> Ending {
    let report =
        |status, verdict: String| Report::without_plan(status, verdict, vec![message.to_reason(&input.sources)]);
    if violation.kind == ViolationKind::Undecided {
        let verdict = format!("gave up, and the plan may be valid: {violation}");
        print_report(&report(Status::GaveUp, verdict.clone()), arguments)?;
        output::remark(verdict);
        return Ok(Exit::GaveUp);
    } else if violation.arithmetic == Some(ArithmeticError::Overflow) {
        return refuse(input, &[message], arguments.format == ValidateFormat::Json);
    }
    let when = violation.time.map(|time| format!(" at time {time}")).unwrap_or_default();
    let place = violation.step.map(|step| format!(", in step {}", step + 1)).unwrap_or_default();
    let verdict = format!("invalid{when}{place}");
    print_report(&report(Status::Invalid, verdict.clone()), arguments)?;
    let explanation = || format!("{}{verdict}", render::render(std::slice::from_ref(&message), &input.sources));
    match arguments.format {
        ValidateFormat::Text => output::styled_result(&(explanation() + "\n"))?,
        ValidateFormat::Json => {}
        // Standard output goes to a file that may not be opened for a while.
        _ => output::remark(explanation()),
    }
    Ok(Exit::No)
}

/// A violation on its step, or on its statement if it has no step, with the other places involved.
pub fn message(input: &Input, violation: &Violation, step: impl Fn(usize) -> Option<Location>) -> Message {
    let statement = violation.origin.and_then(|origin| input.locate(origin));
    let mut message = Message::new(Severity::Error, violation.kind.code(), violation.message.clone(), None);
    match violation.step.and_then(step) {
        Some(step) => {
            message.location = Some(step);
            message.related.extend(statement.map(|statement| (Some(statement), "the step breaks this".to_owned())));
        }
        None => message.location = statement,
    }
    message.related.extend(violation.related.iter().map(|cause| (input.locate(cause.origin), cause.message.clone())));
    message
}
