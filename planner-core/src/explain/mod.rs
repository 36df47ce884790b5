//! Says why a goal is out of reach, a deadline cannot be met or a search failed, in the model's own names.

mod blocker;
mod chain;
mod conflict;
mod consistency;
mod goals;
mod guarded_reads;
mod lateness;
mod misfit;
mod outcome;
mod reachable;
mod words;

pub(crate) use consistency::{arithmetic_findings, examine};
pub(crate) use goals::Examiner;
pub(crate) use outcome::{exhaustion, explosion, gave_up, loss, unsupported};

use crate::model::Origin;
use crate::{Finding, FindingKind, Note};

pub(crate) fn note(origin: Origin, message: String) -> Note {
    Note { origin, message }
}

pub(crate) fn finding(
    kind: FindingKind,
    origin: impl Into<Option<Origin>>,
    message: String,
    related: Vec<Note>,
) -> Finding {
    Finding { kind, origin: origin.into(), message, related }
}
