//! `anml check`.

use std::time::Instant;

use planner_core::Limits;
use serde_json::json;

use super::arguments::{CheckArguments, CheckFormat};
use super::input::Input;
use super::{Ending, Exit, output, render};
use crate::analysis::{Severity, rules};
use crate::logging::timed;
use crate::schedule::count;

pub fn check(arguments: &CheckArguments, started: Instant) -> Ending {
    let input = Input::read(&arguments.files)?;
    let mut limits = Limits::default();
    limits.deadline = started + arguments.timeout;
    let messages = timed("checking", || input.check(&limits));
    let number_of = |severity| messages.iter().filter(|message| message.severity == severity).count();
    let (errors, warnings) = (number_of(Severity::Error), number_of(Severity::Warning));
    match arguments.format {
        CheckFormat::Json => {
            let entries: Vec<_> = messages.iter().map(|message| message.to_json(&input.sources)).collect();
            output::json(&json!({ "diagnostics": entries }))?;
        }
        CheckFormat::Text => {
            output::styled_result(&render::render(&messages, &input.sources))?;
            output::remark(match (errors, warnings) {
                (0, 0) => "no mistakes found".to_owned(),
                _ => format!("{}, {}", count(errors, "error"), count(warnings, "warning")),
            });
        }
    }
    Ok(if messages.iter().any(|message| message.is_error() && message.code == rules::LIMIT_EXCEEDED.code) {
        Exit::CannotRun
    } else if errors > 0 || (arguments.deny_warnings && warnings > 0) {
        Exit::No
    } else {
        Exit::Yes
    })
}
