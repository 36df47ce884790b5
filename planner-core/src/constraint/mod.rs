//! The constraint model: a finite set of optional steps, each with a presence, a start and a duration. Resources are
//! no-overlap and cumulative constraints, numbers are linear sums, and any other condition has a choice of support
//! and is kept from its threats. It is the paper's ANML SMT, after Bit-Monnot (2018).

mod conditions;
mod costs;
mod linear;
mod model;
mod numbers;
mod resources;
mod solver;
mod steps;
mod watchdog;

pub(crate) use model::{Model, Progress};
pub(crate) use steps::Candidates;
