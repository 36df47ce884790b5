//! When an action can start, judging by the variables that only the problem's timed effects write. Times
//! are doubled ticks, with the low bit for "strictly after".

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::ground::{Cursor, GroundId, Store, Task, Test};

/// Beyond this many evaluations, windows are not worked out.
const MOST_EVALUATIONS: usize = 5_000_000;
pub(crate) const FOR_EVER: i64 = i64::MAX / 4;

/// For each test that only timed effects decide, the stretches `(on, off]` in which it is true.
#[derive(Default)]
pub(crate) struct Windows(FxHashMap<Test, Vec<(i64, i64)>>);

/// For each variable, whether the timeline writes it, only with constants, and nothing else does.
pub(crate) fn scheduled_variables(task: &Task) -> Vec<bool> {
    let mut scheduled = vec![false; task.vocabulary.variables.len()];
    task.timeline_ids().flat_map(|id| task.actions[id].changes()).for_each(|write| scheduled[write.variable] = true);
    for action in &task.actions {
        for write in action.changes() {
            let is_constant = write.store != Store::Take && write.term().is_none_or(|term| term.constant().is_some());
            scheduled[write.variable] &= action.schema.is_none() && write.guard == Test::True && is_constant;
        }
    }
    scheduled
}

impl Windows {
    pub fn new(task: &Task) -> Windows {
        let mut windows = Windows::default();
        let timeline = GroundId(0);
        if task.timelines != 1 || task.timing(timeline).clocks != 1 || task.actions[timeline].changes().next().is_none()
        {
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
        windows.note_state(task, &values, -FOR_EVER);
        for (moment, (_, ticks)) in moments.iter().zip(&task.timing(timeline).offsets) {
            updates.clear();
            let mut writes = moment.writes.iter().filter(|write| scheduled[write.variable]);
            let collected =
                writes.try_for_each(|write| task.collect(std::slice::from_ref(write), 0, &values, &mut updates));
            if collected.and_then(|()| task.commit(&mut updates, &mut values)).is_err() {
                return Windows::default();
            }
            windows.note_state(task, &values, 2 * ticks);
        }
        windows
    }

    fn note_state(&mut self, task: &Task, values: &[u64], time: i64) {
        for (test, stretches) in &mut self.0 {
            match (stretches.last_mut().filter(|(_, off)| *off == FOR_EVER), task.holds(test, values)) {
                (None, true) => stretches.push((time, FOR_EVER)),
                (Some((_, off)), false) => *off = time,
                _ => {}
            }
        }
    }

    pub fn stretches(&self, test: &Test) -> Option<&[(i64, i64)]> {
        self.0.get(test).map(Vec::as_slice)
    }

    /// Adds to `store` the only times at which a moment can take place, if there is such a limit.
    pub fn of(&self, task: &Task, cursor: Cursor, store: &mut Vec<(i64, i64)>) -> Option<Range<u32>> {
        let timing = task.timing(cursor.action);
        let allowed = match (task.actions[cursor.action].schema, timing.offsets[cursor.moment as usize]) {
            (None, (0, ticks)) => vec![(2 * ticks, 2 * ticks)],
            (Some(_), _) if cursor.moment == 0 && !self.0.is_empty() => self.starts(task, cursor.action)?,
            _ => return None,
        };
        store.extend(&allowed);
        Some((store.len() - allowed.len()) as u32..store.len() as u32)
    }

    fn starts(&self, task: &Task, action: GroundId) -> Option<Vec<(i64, i64)>> {
        let timing = task.timing(action);
        let mut allowed: Option<Vec<(i64, i64)>> = None;
        for (index, moment) in task.actions[action].moments.iter().enumerate() {
            let (0, from) = timing.offsets[index] else { continue };
            let gap = timing.earliest.get(index + 1).map_or(0, |next| next - timing.earliest[index]);
            let reads = moment.reads.iter().map(|need| (need, 1, from));
            for (need, strict, to) in reads.chain(moment.during.iter().map(|need| (need, 0, from + gap))) {
                let Some(stretches) = self.stretches(&need.test) else { continue };
                let fits = stretches.iter().map(|(on, off)| (on + strict - 2 * from, off - 2 * to));
                allowed = Some(intersect(allowed.as_deref().unwrap_or(&[(0, FOR_EVER)]), fits));
            }
        }
        allowed
    }
}

fn intersect(left: &[(i64, i64)], right: impl Iterator<Item = (i64, i64)>) -> Vec<(i64, i64)> {
    let overlaps = right.flat_map(|(from, to)| {
        let later = &left[left.partition_point(|window| window.1 < from)..];
        later.iter().take_while(move |window| window.0 <= to).map(move |window| (from.max(window.0), to.min(window.1)))
    });
    overlaps.filter(|(from, to)| from <= to).collect()
}
