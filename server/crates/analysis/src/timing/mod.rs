//! The time-point ordering checks, and the timelines that hover shows.
//!
//! Both work on one lowered action at a time. Each time is a sum over the duration, named time-points and
//! constants, and a temporal network bounds the gap between any two. A finding is made only where the network
//! entails it, or where actual durations and objects show it.

mod check;
mod environment;
mod equality;
mod faults;
mod finding;
mod frame;
mod instances;
mod linear;
mod network;
mod pairs;
mod range;
mod report;
mod rules;
mod scenario;
#[cfg(test)]
mod tests;
mod timeline;
mod touches;
mod windows;
mod wording;

pub use environment::Environment;
pub use finding::{Edit, Finding, Fix, Kind, Part, Place};
use planner_core::model::{Action, Body};
pub use range::Range;
pub use rules::RULES;
pub use timeline::{Event, Instant, Offsets, Order, Timeline, offsets, timeline};

/// What is wrong with the timing of an action, or of an action merged with one of its decompositions.
pub fn check_action(environment: &dyn Environment, action: &Action) -> Vec<Finding> {
    check::check(&frame::Frame::of_action(environment, action))
}

/// What is wrong with the timing of the goals and the timed effects.
pub fn check_problem(environment: &dyn Environment, body: &Body) -> Vec<Finding> {
    check::check(&frame::Frame::new(environment, None, body))
}
