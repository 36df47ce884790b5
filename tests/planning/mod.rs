//! What `anml solve` finds, how short it is, and what it says when there is no plan.

mod bounded;
mod explanations;
mod limits;
mod objectives;
mod operations;
mod optimizing;
mod reasons;
mod schedules;
mod searches;
mod slips;

use crate::command_line::support::{Folder, Run};

fn solve(model: &str, flags: &str) -> Run {
    Folder::with(&[("model.anml", model)]).run(&format!("solve model.anml {flags}"))
}

// Printed by `tests/bench/domains.py NAME 6`.
const BAKERY: &str = include_str!("models/bakery.anml");
const COURIER: &str = include_str!("models/courier.anml");
const DOWNLINK: &str = include_str!("models/downlink.anml");
const PLATING: &str = include_str!("models/plating.anml");
