//! What the relaxation says of the initial state: which actions can ever run to their end, and how soon.

use super::graph::{Graph, StateView};
use super::timed::{Clocks, Timed};
use crate::Limit;
use crate::budget::Budget;
use crate::ground::{Agenda, GroundId, Task};

/// Stopping early only leaves some dead actions unnoticed.
const MOST_ROUNDS: usize = 64;

pub(crate) struct Survey<'a> {
    pub timed: Timed<'a>,
    /// For each ground action, whether it can run to its end.
    pub alive: Vec<bool>,
}

impl<'a> Survey<'a> {
    pub fn new(
        task: &Task,
        graph: &'a Graph,
        timeline: GroundId,
        keep_windows: bool,
        budget: &Budget<'_>,
    ) -> Result<Survey<'a>, Limit> {
        let mut timed = Timed::new(graph);
        (timed.keeps_windows, timed.trusts_timeline) = (keep_windows && task.scale.exact, true);
        let values = task.initial_values();
        let agenda = Agenda::new(timeline);
        let view = StateView::new(&values, &agenda);
        let mut alive: Vec<bool> =
            (0..task.actions.len()).map(GroundId::new).map(|id| id == timeline || !task.is_timeline(id)).collect();
        for _ in 0..MOST_ROUNDS {
            budget.check()?;
            timed.explore(task, view, &Clocks::default());
            // The early effects of an action that cannot finish were counted, and must be taken back.
            let mut counted_too_much = false;
            for action in task.step_ids() {
                let starts = alive[action] && timed.op_time(graph.starts[action]).is_some();
                alive[action] = starts && graph.finished[action].is_none_or(|finished| timed.time(finished).is_some());
                if starts && !alive[action] {
                    timed.rule_out(graph.starts[action]);
                    counted_too_much = true;
                }
            }
            if !counted_too_much {
                break;
            }
        }
        Ok(Survey { timed, alive })
    }
}
