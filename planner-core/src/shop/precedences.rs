//! Replays a plan for the orders that its steps must keep, among themselves and with the problem's timed statements.

use rustc_hash::FxHashMap;

use super::variables::Variables;
use crate::ground::{Need, Task, Update, VarId};
use crate::model::Semantics;
use crate::schedule::{Actor, Happening, Sequence};

/// `later` follows `earlier`, after a gap if it is strict.
pub(super) struct Ordering {
    pub earlier: Happening,
    pub later: Happening,
    pub is_strict: bool,
}

/// A happening that later ones must follow, strictly or not.
type Predecessor = (Happening, bool);

#[derive(Default)]
struct History {
    change: Option<Predecessor>,
    users_since: Vec<Predecessor>,
}

pub(super) struct Replay<'v, 'a> {
    task: &'a Task,
    variables: &'v Variables<'a>,
    histories: FxHashMap<VarId, History>,
    pub orderings: Vec<Ordering>,
    /// For each step, whether it changes a variable that is kept in order.
    pub makes_progress: Vec<bool>,
    pub values: Vec<u64>,
}

impl<'v, 'a> Replay<'v, 'a> {
    pub fn of(task: &'a Task, variables: &'v Variables<'a>, plan: &Sequence) -> Option<Replay<'v, 'a>> {
        let mut replay = Replay {
            task,
            variables,
            histories: FxHashMap::default(),
            orderings: Vec::new(),
            makes_progress: vec![false; plan.steps.len()],
            values: task.values_keeping(&plan.kept),
        };
        for instant in plan.instants() {
            for &happening in instant {
                replay.note_lasting(task.in_force(plan.cursor(happening)), happening, false);
            }
            replay.write(plan, instant, true)?;
            for &happening in instant {
                let cursor = plan.cursor(happening);
                let mut read = replay.variables_of(&task.moment(cursor).reads);
                task.actions[cursor.action]
                    .each_computed_read(cursor.moment as usize, &task.vocabulary, &mut |id| read.push(id));
                for variable in read {
                    replay.read(variable, happening, true, task.semantics == Semantics::Pddl);
                }
            }
            replay.write(plan, instant, false)?;
            for &happening in instant {
                replay.note_lasting(&task.moment(plan.cursor(happening)).during, happening, true);
            }
        }
        Some(replay)
    }

    fn variables_of(&self, needs: &[Need]) -> Vec<VarId> {
        let asked = needs.iter().filter(|need| !self.task.is_excused(need, &self.values));
        asked.flat_map(|need| self.variables.read_by(&need.test)).collect()
    }

    fn note_lasting(&mut self, needs: &[Need], happening: Happening, begins: bool) {
        for variable in self.variables_of(needs) {
            if begins {
                self.read(variable, happening, false, false);
            } else {
                self.histories.entry(variable).or_default().users_since.push((happening, false));
            }
        }
    }

    fn read(&mut self, variable: VarId, later: Happening, is_at_instant: bool, is_exclusive: bool) {
        if self.variables.is_ordered(variable) {
            let history = self.histories.entry(variable).or_default();
            let ordering = |(earlier, is_strict)| Ordering { earlier, later, is_strict: is_strict && is_at_instant };
            self.orderings.extend(history.change.map(ordering));
            history.users_since.push((later, is_exclusive));
        }
    }

    /// Applies the releases of an instant, or its writes.
    fn write(&mut self, plan: &Sequence, instant: &[Happening], is_release: bool) -> Option<()> {
        let (task, mut updates) = (self.task, Vec::<Update>::new());
        for (owner, &happening) in instant.iter().enumerate() {
            let moment = task.moment(plan.cursor(happening));
            plan.enter(task, happening.actor, &mut self.values);
            task.collect(
                if is_release { &moment.releases } else { &moment.writes },
                owner as u32,
                &self.values,
                &mut updates,
            )
            .ok()?;
        }
        for update in updates.iter().filter(|update| self.variables.is_ordered(update.variable)) {
            let later = instant[update.owner as usize];
            // A write of the value that is there already only has to stay between the same changes.
            if !update.adds && update.bits == task.layout.bits(&self.values, update.variable) {
                self.read(update.variable, later, true, true);
                continue;
            }
            let history = self.histories.entry(update.variable).or_default();
            let predecessors =
                history.change.replace((later, !is_release)).into_iter().chain(history.users_since.drain(..));
            self.orderings.extend(predecessors.map(|(earlier, is_strict)| Ordering { earlier, later, is_strict }));
            if let Actor::Step(step) = later.actor {
                self.makes_progress[step as usize] = true;
            }
        }
        task.commit(&mut updates, &mut self.values).ok()
    }
}
