//! Says why a goal is out of reach, a deadline cannot be met or a search failed, in the model's own names.
//!
//! Every sentence must be true of the model. Where no cause can be shown, none is given.
//!
//! `reasons` is the entry for both `solve` and `check`. For a goal that is out of reach, `causes` builds the graph of
//! what stops each `way` to it, `path` picks a path to a root, and `chain` words it. Goals that can each be reached may
//! still ask too much: `demands` finds the steps that every plan has, `stocks` what they take, and `shortage` and
//! `overload` add that up.

mod candidates;
mod cases;
mod causes;
mod chain;
mod conflict;
mod consistency;
mod demands;
mod flaw;
mod forgotten;
mod frame;
mod given;
mod goals;
mod guarded_reads;
mod hopeless;
mod lateness;
mod misfit;
mod outcome;
mod overload;
mod path;
mod reachable;
mod reasons;
mod release;
mod repair;
mod roots;
mod shortage;
mod stocks;
mod travel;
mod undone;
mod valueless;
mod way;
mod words;
mod writer;

pub(crate) use cases::across_timelines;
pub(crate) use consistency::{arithmetic_findings, examine};
pub(crate) use goals::Examiner;
pub(crate) use hopeless::stop_hopeless_steps;
pub(crate) use outcome::{exhaustion, explosion, gave_up, loss, unsupported};
pub(crate) use reasons::{is_whole, no_timeline, why_no_plan};
pub(crate) use release::never_released;
pub(crate) use repair::repairs;
pub(crate) use roots::one_for_each_cause;
pub(crate) use undone::undone_conditions;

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
    Finding { kind, origin: origin.into(), message, related, repairs: Vec::new() }
}
