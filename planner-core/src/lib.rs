//! A temporal planner and plan validator for problems with intermediate conditions and effects.
#![warn(missing_docs)]

pub mod model;
mod options;
mod outcome;
pub mod validate;

pub use options::{Cancel, Limits, Options, Search};
pub use outcome::{
    Answer, Consistency, Earliest, Finding, FindingKind, GaveUp, Limit, Note, Outcome, Progress, Solution, Statistics,
};
