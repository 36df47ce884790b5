//! Applies the happenings of a sequence in their order, with no regard to times.

use super::Cost;
use super::sequence::{Actor, Happening, Sequence};
use crate::ground::{Cursor, Need, Task, Update};
use crate::model::Number;

#[derive(Clone)]
pub(super) struct Replay {
    values: Vec<u64>,
    /// Those that have interval conditions in force, each with its next moment.
    running: Vec<(Actor, Cursor)>,
    /// Steps that are left out.
    pub dropped: Vec<bool>,
}

/// Whether every happening of `sequence` can take place in its turn, and the goal then holds.
pub(crate) fn reaches_goal(task: &Task, sequence: &Sequence) -> bool {
    let (mut replay, essential) = (Replay::new(task, sequence), vec![true; sequence.steps.len()]);
    let mut updates = Vec::new();
    sequence.instants().all(|instant| replay.apply(task, sequence, instant, &essential, &mut updates))
        && replay.meets_goal(task)
}

impl Replay {
    pub fn new(task: &Task, sequence: &Sequence) -> Replay {
        let values = task.values_keeping(&sequence.kept);
        Replay { values, running: Vec::new(), dropped: vec![false; sequence.steps.len()] }
    }

    pub fn meets_goal(&self, task: &Task) -> bool {
        task.unmet(&task.goal, &self.values).is_none()
    }

    /// Those that the state decides.
    pub fn costs(&self, task: &Task) -> Vec<Cost> {
        let cost = |measure| Cost::from(task.measure_of_state(measure, &self.values, Number::ONE));
        task.objectives.measures.iter().map(cost).collect()
    }

    /// Says whether the instant can take place. A step that cannot start is left out, unless it is `essential`.
    pub fn apply(
        &mut self,
        task: &Task,
        sequence: &Sequence,
        instant: &[Happening],
        essential: &[bool],
        updates: &mut Vec<Update>,
    ) -> bool {
        for happening in instant.iter().filter(|happening| !is_dropped(&self.dropped, happening)) {
            updates.clear();
            sequence.enter(task, happening.actor, &mut self.values);
            let releases = &task.moment(sequence.cursor(*happening)).releases;
            if task
                .collect(releases, 0, &self.values, updates)
                .and_then(|()| task.commit(updates, &mut self.values))
                .is_err()
            {
                return false;
            }
        }
        updates.clear();
        for (owner, &happening) in instant.iter().enumerate() {
            let cursor = sequence.cursor(happening);
            if is_dropped(&self.dropped, &happening) {
                continue;
            }
            sequence.enter(task, happening.actor, &mut self.values);
            let moment = task.moment(cursor);
            let doomed = |need: &Need| {
                instant.len() == 1
                    && !task.holds(&need.test, &self.values)
                    && !moment.touches(&need.test, &task.vocabulary)
            };
            if task.unmet(&moment.reads, &self.values).is_some() || moment.during.iter().any(doomed) {
                match happening.actor.step() {
                    Some(step) if happening.moment == 0 && !essential[step] => self.dropped[step] = true,
                    _ => return false,
                }
                continue;
            }
            if task.collect(&moment.writes, owner as u32, &self.values, updates).is_err() {
                return false;
            }
            self.running.retain(|(other, _)| *other != happening.actor);
            if !moment.during.is_empty() {
                self.running.push((happening.actor, Cursor { moment: cursor.moment + 1, ..cursor }));
            }
        }
        task.commit(updates, &mut self.values).is_ok()
            && self.running.iter().all(|&(actor, cursor)| {
                sequence.enter(task, actor, &mut self.values);
                task.unmet(task.in_force(cursor), &self.values).is_none()
            })
    }
}

pub(super) fn is_dropped(dropped: &[bool], happening: &Happening) -> bool {
    happening.actor.step().is_some_and(|step| dropped[step])
}
