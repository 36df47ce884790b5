//! Corrects h_FF for envelopes: actions that offer a fact only while they run.
//!
//! The relaxation lets one run serve every step that needs the fact, so h rises when the run ends and
//! another is wanted. A greedy search would first try every order of everything else. So a run is charged
//! as if it had not begun, for as long as a planned step needs it. Small changes to that charge make h fall
//! when it begins, and fall again when it ends with no time left for those steps.

use super::state::State;
use super::timekeeper::Timekeeper;
use crate::ground::{Cursor, FactId, GroundId, Slot, Store, Task, Usage};
use crate::heuristic::PlannedStart;
use crate::temporal::Bound;

/// The heuristic counts in these parts of a happening.
pub(super) const PARTS: u32 = 4;

/// What to add to h, in parts.
pub(super) fn correction(keeper: Timekeeper<'_>, usage: &Usage, state: &State, plan: &[PlannedStart]) -> u32 {
    let task = keeper.task;
    let envelopes =
        state.agenda.step_slots().zip(&state.agenda.steps).filter(|(_, cursor)| usage.is_envelope[cursor.action]);
    let charge = |(slot, cursor): (Slot, &Cursor)| {
        let moments = &task.actions[cursor.action].moments;
        let (mut is_needed, mut has_room) = (false, false);
        for (index, moment) in moments.iter().enumerate() {
            for write in moment.changes() {
                let Store::Set(fact) = write.store else { continue };
                let undo = task.actions[cursor.action].undoing(index, fact, &task.vocabulary);
                let Some(undo) = undo.filter(|&undo| undo >= cursor.moment as usize) else { continue };
                if let Some(shortest) = plan.iter().filter_map(|start| time_needed(task, start.action, fact)).min() {
                    is_needed = true;
                    has_room |= keeper.most_time_until(state, slot, undo as u32) >= Bound::new(shortest, false);
                }
            }
        }
        match (is_needed, has_room) {
            (false, _) => 0,
            (true, true) => cursor.moment * (PARTS - 1),
            (true, false) => cursor.moment * PARTS + (moments.len() as u32 - cursor.moment),
        }
    };
    envelopes.map(charge).sum()
}

/// For how many ticks from its start `action` needs `fact`. `None` if it does not need it then.
fn time_needed(task: &Task, action: GroundId, fact: FactId) -> Option<i64> {
    let ground = &task.actions[action];
    let until = ground.needed_until(0, fact);
    (until > 0 || ground.moments[0].reads.iter().any(|need| need.is(fact))).then(|| task.timing(action).earliest[until])
}
