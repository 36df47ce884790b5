//! Drops steps that achieve nothing: leaves one out, and with it the steps that can then no longer start,
//! and keeps the result if the goal is still reached.

use super::sequence::{Happening, Sequence};
use crate::ground::{Cursor, Store, Task, Test, Update};

/// The happenings that may be replayed in all, so that very long plans are not held up.
const MOST_REPLAYED: usize = 1_000_000;

#[derive(Clone)]
struct Replay {
    values: Vec<u64>,
    /// The steps in progress, each with its next moment.
    running: Vec<(u32, Cursor)>,
    /// Steps that are left out.
    dropped: Vec<bool>,
}

/// `None` if no step can go.
pub(super) fn without_idle_steps(task: &Task, sequence: &Sequence) -> Option<Sequence> {
    if task.end_matters {
        return None;
    }
    let essential = essential_steps(task, sequence);
    let instants: Vec<&[Happening]> = sequence.instants().collect();
    let mut done =
        Replay { values: task.initial_values(), running: Vec::new(), dropped: vec![false; sequence.steps.len()] };
    let (mut updates, mut replayed) = (Vec::new(), 0);
    for (index, instant) in instants.iter().enumerate() {
        for start in instant.iter().filter(|happening| happening.moment == 0 && !essential[happening.step as usize]) {
            if done.dropped[start.step as usize] || replayed > MOST_REPLAYED {
                continue;
            }
            let mut trial = done.clone();
            trial.dropped[start.step as usize] = true;
            let mut rest = instants[index..].iter().inspect(|instant| replayed += instant.len());
            if rest.all(|instant| trial.apply(task, sequence, instant, &essential, &mut updates))
                && task.unmet(&task.goal, &trial.values).is_none()
            {
                done.dropped = trial.dropped;
            }
        }
        if !done.apply(task, sequence, instant, &essential, &mut updates) {
            return None;
        }
    }
    done.dropped.contains(&true).then(|| without(sequence, &done.dropped))
}

/// The timeline, and each step that alone in the plan makes a goal true.
fn essential_steps(task: &Task, sequence: &Sequence) -> Vec<bool> {
    let mut setters = vec![(0u32, 0usize); task.vocabulary.facts.len()];
    for (step, &action) in sequence.steps.iter().enumerate() {
        for write in task.actions[action].changes() {
            if let Store::Set(fact) = write.store {
                setters[fact] = (setters[fact].0 + 1, step);
            }
        }
    }
    let mut essential = vec![false; sequence.steps.len()];
    essential[0] = true;
    let initial = task.initial_values();
    for need in task.goal.iter().filter(|need| !task.holds(&need.test, &initial)) {
        if let Test::Is(fact) = need.test
            && let (1, step) = setters[fact]
        {
            essential[step] = true;
        }
    }
    essential
}

impl Replay {
    fn apply(
        &mut self,
        task: &Task,
        sequence: &Sequence,
        instant: &[Happening],
        essential: &[bool],
        updates: &mut Vec<Update>,
    ) -> bool {
        for happening in instant.iter().filter(|happening| !self.dropped[happening.step as usize]) {
            updates.clear();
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
        for &happening in instant {
            let (step, cursor) = (happening.step as usize, sequence.cursor(happening));
            if self.dropped[step] {
                continue;
            }
            let moment = task.moment(cursor);
            let doomed = |need: &crate::ground::Need| {
                instant.len() == 1
                    && !task.holds(&need.test, &self.values)
                    && !moment.touches(&need.test, &task.vocabulary)
            };
            if task.unmet(&moment.reads, &self.values).is_some() || moment.during.iter().any(doomed) {
                if happening.moment > 0 || essential[step] {
                    return false;
                }
                self.dropped[step] = true;
                continue;
            }
            if task.collect(&moment.writes, happening.step, &self.values, updates).is_err() {
                return false;
            }
            self.running.retain(|(other, _)| *other != happening.step);
            if !moment.during.is_empty() {
                self.running.push((happening.step, Cursor { moment: cursor.moment + 1, ..cursor }));
            }
        }
        task.commit(updates, &mut self.values).is_ok()
            && self.running.iter().all(|&(_, cursor)| task.unmet(task.in_force(cursor), &self.values).is_none())
    }
}

fn without(sequence: &Sequence, dropped: &[bool]) -> Sequence {
    let mut kept = Sequence::default();
    let mut places = Vec::new();
    for (&action, &dropped) in sequence.steps.iter().zip(dropped) {
        places.push(kept.steps.len() as u32);
        kept.steps.extend((!dropped).then_some(action));
    }
    for instant in sequence.instants() {
        let staying = instant.iter().filter(|happening| !dropped[happening.step as usize]);
        kept.happenings
            .extend(staying.map(|happening| Happening { step: places[happening.step as usize], ..*happening }));
        kept.happenings.last_mut().into_iter().for_each(|last| last.ends_instant = true);
    }
    kept
}
