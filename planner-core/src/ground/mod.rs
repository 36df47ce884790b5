//! Grounding: from the lifted problem to a task of state variables and ground actions.

mod action;
mod agenda;
pub(crate) mod binding;
mod execute;
mod formula;
mod functions;
mod initial;
mod instance;
mod join;
mod layout;
mod linear;
mod lower;
mod moments;
mod reach;
mod relevance;
mod shape;
mod simplify;
mod sparse;
mod statements;
pub(crate) mod straight;
mod symmetry;
mod task;
#[cfg(test)]
mod tests;
mod ticks;
mod uncertain;
mod usage;
mod vocabulary;
mod windows;

pub(crate) use action::{Cursor, DurationUse, GroundAction, GroundId, Moment, Need, Store, Write};
pub(crate) use agenda::{Agenda, Slot};
pub(crate) use execute::{Blocked, Update};
pub(crate) use formula::{Term, Test, Threshold};
pub(crate) use instance::FREE_DURATION;
pub(crate) use join::is_never_empty;
pub(crate) use layout::Field;
pub(crate) use linear::slopes_of_difference;
pub(crate) use lower::{Lowering, Place};
pub(crate) use reach::{Failure, Grounding, Purpose, finite_domain, ground, ground_compiled};
pub(crate) use shape::{Point, Span};
pub(crate) use symmetry::{Orbit, Symmetry};
pub(crate) use task::Task;
pub(crate) use uncertain::Approximation;
pub(crate) use usage::{Resource, Usage};
pub(crate) use vocabulary::{Arguments, FactId, Symbol, VarId, Vocabulary, is_numeric};
