//! Takes the steps of an earlier plan into a schedule, one by one in their old order, and repairs what no longer fits.

use rustc_hash::FxHashMap;

use super::cost::Weights;
use super::footprint::GoalId;
use super::plan::PartialPlan;
use super::search::Effort;
use super::step::{Kind, Placed};
use crate::Limit;
use crate::budget::Budget;
use crate::ground::{FactId, GroundId, Store, Task, Test, VarId, Write};
use crate::model::Number;
use crate::schedule::EarlierStep;
use crate::structure::{Role, Structure};
use crate::temporal::FineTime;

/// Far fewer than fit between two ticks.
const MOST_GAPS: i64 = 10_000;

impl PartialPlan<'_> {
    /// Adds each of `steps` at its old time, or as soon after that as it fits. One that fits nowhere is left out.
    pub fn adopt(
        &mut self,
        steps: &[EarlierStep],
        weights: &Weights,
        effort: Effort,
        budget: &Budget<'_>,
    ) -> Result<(), Limit> {
        let (owners, clock) = (self.owners(steps), OldClock::new(self.task, steps));
        let mut seen: FxHashMap<GroundId, u32> = FxHashMap::default();
        for (step, owner) in steps.iter().zip(owners) {
            budget.check()?;
            let count = seen.entry(step.action).or_default();
            *count += 1;
            // A repair for an earlier step may have added this one already.
            if self.runs_of(step.action) >= *count || !self.can_add(step.action) {
                continue;
            }
            let towards = changed_setup(self.task, self.structure, step.action).filter(|_| owner.is_none());
            let kind = towards.map_or(Kind::Work, |towards| Kind::Changeover { towards });
            let start = clock.fine(step.start);
            let end = step.start.plus(step.new_duration(self.task)).map_or(start, |end| clock.fine(end));
            let mut add = |may_push: bool| {
                let mark = self.mark();
                if may_push {
                    self.allow_pushing();
                }
                self.add_earlier_step(step.action, kind, owner, (start, end));
                let effort = if may_push == effort.may_push { effort } else { Effort { to_find: 0, ..effort } };
                self.settle_or_undo(mark, weights, effort)
            };
            // Most steps fit as they are, and then the orderings that pushing needs are not worked out.
            _ = add(false) || (effort.may_push && add(true));
        }
        self.close_gaps();
        Ok(())
    }

    fn add_earlier_step(&mut self, action: GroundId, kind: Kind, owner: Option<GoalId>, times: (FineTime, FineTime)) {
        let (id, (start, end)) = (self.next_id(), times);
        self.floor = start;
        self.add_step(action, kind, owner);
        let placed = self.steps[id].placed;
        let duration = self.rounded(action, end - start).max(placed.shortest).min(placed.longest);
        let shortest = if self.reads_duration(action) { duration } else { placed.shortest };
        self.place(id, Placed { end: start + duration, shortest, ..placed });
    }

    /// Commits the changes since `mark` if they have no flaw, or if `effort` repairs those.
    fn settle_or_undo(&mut self, mark: usize, weights: &Weights, effort: Effort) -> bool {
        let is_flawless = self.check();
        if !is_flawless && effort.to_find > 0 && self.fit_new_steps().is_ok() {
            return self.repair_or_undo(mark, weights, effort);
        }
        if !is_flawless {
            self.undo(mark);
        }
        self.commit();
        is_flawless
    }

    /// Adds a goal that holds with no steps at all, and repairs the steps that break it. Says whether it found a way.
    pub fn restore(&mut self, goal: GoalId, weights: &Weights, effort: Effort) -> bool {
        self.keep(goal) || {
            let mark = self.mark();
            if effort.may_push {
                self.allow_pushing();
            }
            self.add_goal(goal, Kind::Invariant(goal));
            self.repair_or_undo(mark, weights, effort)
        }
    }

    /// The goal that each step serves: the first that it leads to, or else that of a step which it follows from.
    fn owners(&self, steps: &[EarlierStep]) -> Vec<Option<GoalId>> {
        let supports = Supports::new(self.task, self.structure, steps);
        let mut met_by: Vec<(usize, GoalId)> = Vec::new();
        for id in self.footprints.goal_ids() {
            let goal = &self.footprints.goals[id];
            let due = goal.due.map(|due| self.task.scale.time(due.ticks()));
            let before = steps.partition_point(|step| due.is_none_or(|due| step.start <= due));
            met_by.extend(supports.of(&goal.need.test, before).into_iter().map(|step| (step, id)));
        }
        met_by.sort_unstable();
        let mut owners = vec![None; steps.len()];
        for (last, goal) in met_by {
            let mut pending = vec![last];
            while let Some(step) = pending.pop() {
                if owners[step].is_none() {
                    owners[step] = Some(goal);
                    pending.extend(supports.of_step(step));
                }
            }
        }
        for (index, step) in steps.iter().enumerate() {
            if owners[index].is_none() && changed_setup(self.task, self.structure, step.action).is_none() {
                owners[index] = supports.of_step(index).find_map(|earlier| owners[earlier]);
            }
        }
        owners
    }
}

/// The value that `action` gives a setup, if it is one of that setup's changeovers.
fn changed_setup(task: &Task, structure: &Structure, action: GroundId) -> Option<FactId> {
    let is_changeover = |&fact: &FactId| {
        let changeovers = structure.setup_value(fact).into_iter();
        let mut changeovers = changeovers.flat_map(|value| structure.setups[value.setup].changeovers_to(value.place));
        changeovers.any(|change| change.action == action)
    };
    let fact = |write: &Write| if let Store::Set(fact) = write.store { Some(fact) } else { None };
    task.actions[action].changes().filter_map(fact).find(is_changeover)
}

/// Which steps make progress for which. Resources and setups are shared by all jobs, so they do not count.
struct Supports<'a> {
    task: &'a Task,
    steps: &'a [EarlierStep],
    /// Places in `steps`, in ascending order.
    writers: FxHashMap<VarId, Vec<(usize, &'a Store)>>,
}

impl<'a> Supports<'a> {
    fn new(task: &'a Task, structure: &Structure, steps: &'a [EarlierStep]) -> Supports<'a> {
        let mut writers: FxHashMap<VarId, Vec<_>> = FxHashMap::default();
        for (index, step) in steps.iter().enumerate() {
            let changes = task.actions[step.action].changes();
            for write in changes.filter(|write| structure.roles[write.variable] == Role::Condition) {
                writers.entry(write.variable).or_default().push((index, &write.store));
            }
        }
        Supports { task, steps, writers }
    }

    /// For each variable of `test`, the last of the first `count` steps that may make the test true.
    fn of(&self, test: &Test, count: usize) -> Vec<usize> {
        let mut found = Vec::new();
        test.each_variable(&self.task.vocabulary, &mut |variable| {
            let helps = |store: &Store| !matches!(test, Test::Is(fact) if *store != Store::Set(*fact));
            let writers = self.writers.get(&variable).map_or(&[][..], Vec::as_slice);
            let earlier = &writers[..writers.partition_point(|&(step, _)| step < count)];
            found.extend(earlier.iter().rfind(|(_, store)| helps(store)).map(|&(step, _)| step));
        });
        found
    }

    fn of_step(&self, step: usize) -> impl Iterator<Item = usize> {
        self.task.actions[self.steps[step].action].needs().flat_map(move |need| self.of(&need.test, step))
    }
}

/// Reads a plan's times as ticks and gaps.
struct OldClock<'a> {
    task: &'a Task,
    /// The least that any start is past a tick.
    gap: f64,
}

impl<'a> OldClock<'a> {
    fn new(task: &'a Task, steps: &[EarlierStep]) -> OldClock<'a> {
        let rests = steps.iter().map(|step| ticks_and_rest(task, step.start).1);
        OldClock { task, gap: rests.filter(|&rest| rest > 0.0).fold(f64::MAX, f64::min) }
    }

    fn fine(&self, time: Number) -> FineTime {
        let (ticks, rest) = ticks_and_rest(self.task, time);
        FineTime::at(ticks) + FineTime::of_gaps(((rest / self.gap).round() as i64).clamp(0, MOST_GAPS))
    }
}

fn ticks_and_rest(task: &Task, time: Number) -> (i64, f64) {
    let nearest = task.scale.ticks(time).0;
    let ticks = nearest - i64::from(task.scale.time(nearest) > time);
    (ticks, time.minus(task.scale.time(ticks)).map_or(0.0, Number::to_f64))
}
