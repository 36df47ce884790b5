//! A temporal planner and plan validator for problems with intermediate conditions and effects.
//!
//! Build a [`model::Problem`], then [`solve`] it, [`check`] it for faults, or judge a plan for it with
//! [`validate::validate`]. The crate knows nothing of text or files: statements carry the caller's own
//! [`model::Origin`] tags, and findings hand them back.
//!
//! It follows Valentini, Micheli and Cimatti, *Temporal Planning with Intermediate Conditions and Effects*
//! (AAAI 2020). "The paper" in these pages is that one.
#![warn(missing_docs)]

mod any_locals;
mod attempt;
mod budget;
mod check;
#[doc(hidden)]
pub mod compiled;
mod constraint;
mod explain;
#[cfg(test)]
mod fixtures;
mod ground;
mod heuristic;
mod ids;
mod insertion;
mod locals;
pub mod model;
mod options;
mod outcome;
mod partial;
mod portfolio;
#[doc(hidden)]
pub mod review;
mod schedule;
mod search;
mod shop;
mod solve;
mod standard;
mod structure;
mod temporal;
pub mod validate;

pub use check::check;
pub use options::{Cancel, Limits, Options, Search};
pub use outcome::{
    Answer, Consistency, Earliest, Finding, FindingKind, GaveUp, Limit, Note, Outcome, PartialPlan, Progress, Solution,
    Statistics,
};
#[doc(hidden)]
pub use outcome::{Edit, Repair};
pub use solve::solve;
