//! When an action can start, judging by the variables that only the problem's timed effects write.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::ground::{Cursor, GroundId, Store, Task, Test};
use crate::model::Anchor;
use crate::temporal::TickTime;

/// Beyond this many evaluations, windows are not worked out.
const MOST_EVALUATIONS: usize = 5_000_000;

/// A test is true from just after `on`, up to and at `off`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stretch {
    pub on: TickTime,
    pub off: TickTime,
}

/// A moment can take place from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub first: TickTime,
    pub last: TickTime,
}

/// For each test that only timed effects decide, the stretches in which it is true.
#[derive(Default)]
pub(crate) struct Windows(FxHashMap<Test, Vec<Stretch>>);

/// For each variable, whether the timeline writes it, only with constants, and nothing else does.
pub(crate) fn scheduled_variables(task: &Task) -> Vec<bool> {
    let mut scheduled = vec![false; task.vocabulary.variables.len()];
    for write in task.timeline_ids().flat_map(|id| task.actions[id].changes()) {
        scheduled[write.variable] = true;
    }
    for action in &task.actions {
        for write in action.changes() {
            let is_constant = write.store != Store::Take && write.term().is_none_or(|term| term.constant().is_some());
            scheduled[write.variable] &= action.is_timeline() && write.guard == Test::True && is_constant;
        }
    }
    scheduled
}

impl Windows {
    pub fn new(task: &Task) -> Windows {
        let mut windows = Windows::default();
        let Some(timeline) = task.sole_timeline() else { return windows };
        if task.timing(timeline).clocks != 1 || task.actions[timeline].changes().next().is_none() {
            return windows;
        }
        let scheduled = scheduled_variables(task);
        for need in task.step_ids().flat_map(|id| task.actions[id].needs()) {
            if need.test.reads_only(&task.vocabulary, &scheduled) && !windows.0.contains_key(&need.test) {
                windows.0.insert(need.test.clone(), Vec::new());
            }
        }
        let moments = &task.actions[timeline].moments;
        if windows.0.len() * moments.len() > MOST_EVALUATIONS {
            return Windows::default();
        }
        let (mut values, mut updates) = (task.initial_values(), Vec::new());
        windows.note_state(task, &values, TickTime::ALWAYS);
        for (moment, offset) in moments.iter().zip(&task.timing(timeline).offsets) {
            updates.clear();
            let mut writes = moment.writes.iter().filter(|write| scheduled[write.variable]);
            let collected =
                writes.try_for_each(|write| task.collect(std::slice::from_ref(write), 0, &values, &mut updates));
            if collected.and_then(|()| task.commit(&mut updates, &mut values)).is_err() {
                return Windows::default();
            }
            windows.note_state(task, &values, TickTime::at(offset.ticks));
        }
        windows
    }

    fn note_state(&mut self, task: &Task, values: &[u64], time: TickTime) {
        for (test, stretches) in &mut self.0 {
            match (stretches.last_mut().filter(|stretch| stretch.off == TickTime::FOR_EVER), task.holds(test, values)) {
                (None, true) => stretches.push(Stretch { on: time, off: TickTime::FOR_EVER }),
                (Some(open), false) => open.off = time,
                _ => {}
            }
        }
    }

    pub fn stretches(&self, test: &Test) -> Option<&[Stretch]> {
        self.0.get(test).map(Vec::as_slice)
    }

    /// Adds to `store` the only times at which a moment can take place, if there is such a limit.
    pub fn of(&self, task: &Task, cursor: Cursor, store: &mut Vec<Window>) -> Option<Range<u32>> {
        let offset = task.timing(cursor.action).offsets[cursor.moment as usize];
        let allowed = match task.is_timeline(cursor.action) {
            true if offset.anchor == Anchor::Start => {
                vec![Window { first: TickTime::at(offset.ticks), last: TickTime::at(offset.ticks) }]
            }
            false if cursor.moment == 0 && !self.0.is_empty() => self.starts(task, cursor.action)?,
            _ => return None,
        };
        store.extend(&allowed);
        Some((store.len() - allowed.len()) as u32..store.len() as u32)
    }

    /// The only times at which a step of `action` can start, if there is such a limit.
    pub fn starts(&self, task: &Task, action: GroundId) -> Option<Vec<Window>> {
        const ANY_TIME: Window = Window { first: TickTime::ZERO, last: TickTime::FOR_EVER };
        let timing = task.timing(action);
        let mut allowed: Option<Vec<Window>> = None;
        for (index, (moment, offset)) in task.actions[action].moments.iter().zip(&timing.offsets).enumerate() {
            if offset.anchor != Anchor::Start {
                continue;
            }
            let gap = timing.earliest.get(index + 1).map_or(0, |next| next - timing.earliest[index]);
            // A read does not see a write at its own instant.
            for (needs, is_read, length) in [(&moment.reads, true, 0), (&moment.during, false, gap)] {
                for stretches in needs.iter().filter_map(|need| self.stretches(&need.test)) {
                    let fits = stretches.iter().map(|stretch| Window {
                        first: TickTime::new(stretch.on.ticks() - offset.ticks, is_read),
                        last: stretch.off.plus(-offset.ticks - length),
                    });
                    allowed = Some(intersect(allowed.as_deref().unwrap_or(&[ANY_TIME]), fits));
                }
            }
        }
        allowed
    }
}

fn intersect(left: &[Window], right: impl Iterator<Item = Window>) -> Vec<Window> {
    let mut common = Vec::new();
    for window in right {
        let later = &left[left.partition_point(|other| other.last < window.first)..];
        for other in later.iter().take_while(|other| other.first <= window.last) {
            let overlap = Window { first: window.first.max(other.first), last: window.last.min(other.last) };
            if overlap.first <= overlap.last {
                common.push(overlap);
            }
        }
    }
    common
}
