//! The paper's relaxation (Algorithm 5), and the heuristics on it.

mod additive;
mod build;
mod ff;
mod graph;
mod landmark_cut;
mod offers;
mod props;
mod relaxed_plan;
mod reuse;
mod survey;
#[cfg(test)]
mod tests;
mod timed;
mod windows;

pub(crate) use additive::Additive;
pub(crate) use ff::{Ff, FfOptions};
pub(crate) use graph::{Flavor, Graph, Prop, StateView, Support};
pub(crate) use landmark_cut::landmark_cut;
pub(crate) use offers::offered_for;
pub(crate) use relaxed_plan::{PlannedStart, RelaxedPlan};
pub(crate) use survey::Survey;
pub(crate) use timed::{Clocks, Timed};
pub(crate) use windows::{Stretch, Window, Windows, scheduled_variables};

use crate::ground::{Cursor, Task};

/// Estimates how far a state is from a plan.
pub(crate) trait Heuristic: Send {
    /// The happenings that are left. `None` is a dead end, and on a sound relaxation that must be certain.
    fn estimate(&mut self, evaluation: Evaluation<'_, '_>) -> Option<u32>;

    /// The steps that the last estimate counted on. A search tries those that can start before any others.
    fn preferred_operators(&self) -> &[PlannedStart] {
        &[]
    }
}

/// A state to evaluate, with what the search already knows of it.
pub(crate) struct Evaluation<'e, 'a> {
    pub task: &'e Task,
    pub view: StateView<'e>,
    /// The happenings that led here from the state that was evaluated last, if it came from that one.
    pub since_last: Option<&'e [Cursor]>,
    /// The earliest times from this state, if they have been worked out.
    pub earliest: Option<&'e mut Timed<'a>>,
    /// The heuristic adds its work here, in edges of the relaxation.
    pub work: &'e mut usize,
}
