//! The searches. Each is one file that implements [`Search`]; `forward` has the state space that several share.

mod annealing;
mod ascent;
mod bounded;
mod context;
mod dispatch;
mod exact;
mod forward;
mod greedy;
mod job_by_job;
mod paper;
mod placement;
mod rearranging;
mod restarts;
mod retiming;
mod shortening;
mod tabu;
mod target;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use annealing::Annealing;
pub(crate) use ascent::Ascent;
pub(crate) use bounded::{Approach, Bounded};
pub(crate) use context::Context;
pub(crate) use dispatch::Dispatcher;
pub(crate) use exact::Exact;
pub(crate) use greedy::Greedy;
pub(crate) use job_by_job::JobByJob;
pub(crate) use paper::Paper;
pub(crate) use restarts::Restarts;
pub(crate) use retiming::Retiming;
pub(crate) use shortening::Shortening;
pub(crate) use tabu::Tabu;

use crate::Limit;
use crate::model::Number;
use crate::schedule::{Cost, Schedule, Sequence};

/// A way to find plans or proofs, in turns short enough for several to share a thread.
///
/// Work is counted in about one edge of the relaxation, or a few nanoseconds, and never by the clock.
pub(crate) trait Search: Send {
    /// What the log calls it.
    fn name(&self) -> &'static str;

    /// Does about `work`, or less if it has something to report. With a `best` plan, it looks for a better one.
    fn take_turn(&mut self, work: usize, best: Option<&Arc<Schedule>>) -> Result<Turn, Limit>;

    /// How many times its work counts when turns are dealt. A search that is stuck should ask for more.
    fn price(&self) -> f64 {
        1.0
    }
}

/// So that a search can be lent to the portfolio, and taken up again afterwards.
impl<S: Search> Search for &mut S {
    fn name(&self) -> &'static str {
        S::name(self)
    }

    fn take_turn(&mut self, work: usize, best: Option<&Arc<Schedule>>) -> Result<Turn, Limit> {
        S::take_turn(self, work, best)
    }

    fn price(&self) -> f64 {
        S::price(self)
    }
}

pub(crate) struct Turn {
    /// The work that it took.
    pub work: usize,
    pub event: Event,
}

/// How a turn ended.
pub(crate) enum Event {
    Paused,
    /// It can do nothing until there is a better plan.
    Idle,
    /// It has a candidate, which has yet to be scheduled and validated.
    Found {
        sequence: Sequence,
        /// Whether a later proof by this search counts on the candidate being a plan.
        is_part_of_proof: bool,
    },
    /// It has nothing left to try, and that proves nothing.
    Finished,
    /// The task has no plan.
    NoPlan,
    /// Of the plans that are best by every measure, none is shorter, but for the gaps that keep happenings apart.
    NoneShorterThan(Number),
    /// Of the plans that are best by the measures before `rank`, none costs less by that one.
    NoneCheaper {
        rank: usize,
        cost: Cost,
    },
}

impl Event {
    fn found(sequence: Sequence) -> Event {
        Event::Found { sequence, is_part_of_proof: false }
    }
}
