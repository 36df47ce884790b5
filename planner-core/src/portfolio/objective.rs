//! What makes one plan better than another.

use crate::model::Number;
use crate::schedule::Schedule;

/// A measure of plans, of which less is better.
pub(crate) trait Objective: Sync {
    fn cost(&self, schedule: &Schedule) -> Number;

    /// The least that a plan can cost, given that none has a shorter makespan. `None` if that says nothing.
    fn bound_from_makespan(&self, makespan: Number) -> Option<Number>;
}

/// When the last step ends, but for the gaps that keep happenings apart.
pub(crate) struct Makespan;

impl Objective for Makespan {
    fn cost(&self, schedule: &Schedule) -> Number {
        schedule.tight_makespan
    }

    fn bound_from_makespan(&self, makespan: Number) -> Option<Number> {
        Some(makespan)
    }
}

/// Plans are compared in the order of these fields.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    cost: Number,
    makespan: Number,
    steps: usize,
}

impl Rank {
    pub fn of(schedule: &Schedule, objective: &dyn Objective) -> Rank {
        Rank { cost: objective.cost(schedule), makespan: schedule.makespan, steps: schedule.plan.steps.len() }
    }
}
