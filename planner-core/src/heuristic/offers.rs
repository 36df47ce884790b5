//! For how long envelopes offer their facts, and for how long other actions need them. A fact that is
//! needed for some time must last have been set by an action that leaves it true for that long.

use rustc_hash::FxHashMap;

use crate::ground::{Cursor, FactId, Store, Task, Test, Usage};

/// For each fact that envelopes offer, the different lengths of those offers in ticks, shortest first.
#[derive(Default)]
pub(super) struct Offers(FxHashMap<FactId, Vec<i64>>);

/// For how long the fact that a moment sets stays true, if its own action takes it back at a fixed time.
pub(crate) fn offered_for(task: &Task, cursor: Cursor, fact: FactId) -> i64 {
    let (timing, from) = (task.timing(cursor.action), cursor.moment as usize);
    let undo = task.actions[cursor.action].undoing(from, fact, &task.vocabulary);
    let is_certain = |&undo: &usize| !task.may_restore(Cursor { moment: undo as u32, ..cursor }, fact);
    // The timeline's own offers are windows, which are dealt with by their times.
    let undo = undo.filter(|_| timing.clocks == 1 && !task.is_timeline(cursor.action)).filter(is_certain);
    undo.map_or(i64::MAX, |undo| timing.earliest[undo] - timing.earliest[from])
}

impl Offers {
    pub fn new(task: &Task, usage: &Usage) -> Offers {
        let mut offers = Offers::default();
        for action in task.step_ids().filter(|&action| usage.is_envelope[action]) {
            for cursor in (0..task.length(action)).map(|moment| Cursor { action, moment }) {
                for write in &task.moment(cursor).writes {
                    let Store::Set(fact) = write.store else { continue };
                    let (length, known) = (offered_for(task, cursor, fact), offers.0.entry(fact).or_default());
                    if let Err(place) = known.binary_search(&length) {
                        known.insert(place, length);
                    }
                }
            }
        }
        offers
    }

    /// The interval conditions that open at a moment and outlast some offer, each with the shortest offer
    /// that would do.
    pub fn demands<'a>(&'a self, task: &'a Task, cursor: Cursor) -> impl Iterator<Item = (FactId, i64)> + 'a {
        let (action, moment) = (&task.actions[cursor.action], task.moment(cursor));
        moment.during.iter().filter(move |_| !self.0.is_empty() && !action.is_timeline()).filter_map(move |need| {
            let Test::Is(fact) = need.test else { return None };
            let lengths = self.0.get(&fact).filter(|_| !moment.touches(&need.test, &task.vocabulary))?;
            // A condition that merely goes on was counted where it opened.
            let lengths = Some(lengths).filter(|_| !task.in_force(cursor).contains(need))?;
            let (earliest, from) = (&task.timing(cursor.action).earliest, cursor.moment as usize);
            let needed = earliest[action.needed_until(from, fact)] - earliest[from];
            let enough = lengths.partition_point(|&length| length < needed);
            (enough > 0).then(|| (fact, lengths.get(enough).copied().unwrap_or(i64::MAX)))
        })
    }
}
