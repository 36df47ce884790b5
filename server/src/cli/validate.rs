//! `anml validate`.

use std::time::Instant;

use planner_core::Limits;
use planner_core::model::ArithmeticError;
use planner_core::validate::{Settings, Violation, ViolationKind};

use super::arguments::ValidateArguments;
use super::input::Input;
use super::message::Message;
use super::{Ending, Exit, output, render, uncontrollable};
use crate::analysis::Severity;
use crate::logging::timed;
use crate::schedule::{self, summary};
use crate::source::Location;

pub fn validate(arguments: &ValidateArguments, started: Instant) -> Ending {
    let mut input = Input::read_with_problem(&arguments.files)?;
    let problem = input.problem().map_err(|errors| input.refuse(&errors))?;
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
    let Err(violation) = timed("validating", || schedule::judge(&problem, &read.plan, &settings).map_err(Box::new))
    else {
        let makespan = read.plan.makespan().unwrap_or_default();
        output::result(format!("valid: {}\n", summary(read.plan.steps.len(), makespan, false)))?;
        return Ok(Exit::Yes);
    };
    let message = message(&input, &violation, |step| Some(Location::new(file, read.steps[step].span.clone())));
    if violation.kind == ViolationKind::Undecided {
        output::remark(format_args!("gave up, and the plan may be valid: {violation}"));
        return Ok(Exit::GaveUp);
    } else if violation.arithmetic == Some(ArithmeticError::Overflow) {
        return Err(input.refuse(&[message]));
    }
    let when = violation.time.map(|time| format!(" at time {time}")).unwrap_or_default();
    let place = violation.step.map(|step| format!(", in step {}", step + 1)).unwrap_or_default();
    output::styled_result(&format!("{}invalid{when}{place}\n", render::render(&[message], &input.sources)))?;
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
