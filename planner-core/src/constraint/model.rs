//! The steps of a model with their times, and its solutions as plans.
//!
//! Time is cut into *units*, of which one is the gap that keeps two happenings apart. A tick has more units than any
//! chain of happenings has gaps, so a plan and its solution have the same makespan in whole ticks.

use rustc_hash::FxHashMap;

use super::linear::Linear;
use super::solver::{Assignment, Bool, Outcome, Solver, Time};
use super::steps::Candidates;
use crate::Limit;
use crate::budget::{Budget, Claim};
use crate::ground::{Cursor, DurationUse, GroundId, SoftId, Task, Test, Write};
use crate::model::{Anchor, Number};
use crate::schedule::{Actor, Happening, Schedule, Sequence};
use crate::structure::Structure;

/// No time is more units than this, which leaves the solver room to add them up.
const MOST_UNITS: i64 = 1 << 55;
/// Measured on job shops and projects: the bytes for each variable or term, and for each clause that is learnt.
const BYTES_PER_TERM: usize = 400;
const BYTES_PER_CONFLICT: usize = 200;
/// The limits are checked each time that the model has grown by this much.
const CHECK_EVERY: usize = 4000;
/// They are also checked after so many decisions.
const DECISIONS_PER_SLICE: u64 = 50;

/// The parts of one instant, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Phase {
    /// The last that a condition over an interval has to hold.
    Before,
    Release,
    Read,
    Write,
    After,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Point {
    pub time: Time,
    pub phase: Phase,
}

impl Point {
    /// The first time at which the phase of `later` would come after this.
    pub fn first_time_for(self, later: Point) -> Time {
        self.time.plus(i64::from(self.phase >= later.phase))
    }

    pub fn in_phase(self, phase: Phase) -> Point {
        Point { phase, ..self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub action: GroundId,
    pub present: Bool,
    /// The steps of one group share their start, and this says whether any of them is present.
    pub group: usize,
    pub any_present: Bool,
    pub start: Time,
    pub end: Time,
}

/// A test, with the first and the last point at which it must hold.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Condition<'a> {
    pub test: &'a Test,
    pub from: Point,
    pub to: Point,
}

/// One step's write.
#[derive(Clone, Copy)]
pub(super) struct Effect<'a> {
    pub step: usize,
    pub point: Point,
    pub write: &'a Write,
    /// The step is present, and the guard holds.
    pub active: Bool,
    /// What it adds or assigns, in `Model::grain`, if that is not constant.
    pub amount: Option<Time>,
}

/// Why a statement is not in the model.
pub(super) enum Refusal {
    /// It has no linear form, or its numbers are too large.
    Unsupported,
    TooLarge,
    Stopped(Limit),
}

pub(crate) enum Progress {
    Paused,
    /// A solution, with its makespan in ticks.
    Solved(Sequence, i64),
    Exhausted,
}

pub(crate) struct Model<'a> {
    pub(super) task: &'a Task,
    pub(super) structure: &'a Structure,
    budget: &'a Budget<'a>,
    pub(super) solver: Solver,
    pub(super) units_per_tick: i64,
    /// The timeline is the first.
    pub(super) steps: Vec<Step>,
    /// By variable.
    pub(super) effects: Vec<Vec<Effect<'a>>>,
    /// For each variable, whether resource constraints say all that there is to say of it.
    pub(super) is_plain_resource: Vec<bool>,
    /// The numbers that are not sums of constants are multiples of this.
    pub(super) grain: Number,
    /// Each implies that its first time is no later than its second.
    orders: Vec<(Bool, Time, Time)>,
    known_orders: FxHashMap<(Time, Time, bool), Bool>,
    pub(super) makespan: Time,
    /// After every happening.
    pub(super) finally: Point,
    /// For each soft goal, whether it is met.
    pub(super) kept: Vec<Bool>,
    /// For each measure that has a linear form, that it has a value, and which.
    pub(super) measures: Vec<Option<(Bool, Linear)>>,
    solutions: i64,
    /// Whether every plan within the bound has a solution, so that finding none is a proof.
    pub is_complete: bool,
    most_size: usize,
    next_check: usize,
    claim: Claim<'a>,
}

impl<'a> Model<'a> {
    /// For the plans that end by `bound` ticks, or else for all. `None` if the task has no such model, or none
    /// within `most_size`.
    pub fn new(
        task: &'a Task,
        structure: &'a Structure,
        budget: &'a Budget<'a>,
        candidates: &Candidates,
        bound: Option<i64>,
        most_size: usize,
    ) -> Result<Option<Model<'a>>, Limit> {
        let (Some(timeline), Some(mut solver)) = (task.sole_timeline().filter(|_| !task.end_matters), Solver::new())
        else {
            return Ok(None);
        };
        let actions = || candidates.groups.iter().flatten().copied();
        let last_timed = task.timing(timeline).offsets.last().map_or(0, |offset| offset.ticks);
        let one_by_one =
            candidates.groups.iter().filter_map(|group| group.iter().map(|&action| room_for(task, action)).max());
        let bound_or_enough = bound.unwrap_or_else(|| one_by_one.fold(last_timed, i64::saturating_add));
        let units_per_tick =
            2 * (actions().chain([timeline]).map(|action| i64::from(task.length(action))).sum::<i64>() + 1);
        let longest = actions().map(|action| room_for(task, action)).fold(last_timed.max(bound_or_enough), i64::max);
        let Some(last) = longest.saturating_add(1).checked_mul(units_per_tick).filter(|&units| units < MOST_UNITS)
        else {
            return Ok(None);
        };
        let is_settled = |action: GroundId| {
            task.actions[action].live_bounds.is_empty() && task.actions[action].duration_use == DurationUse::Settled
        };
        let mut model = Model {
            task,
            structure,
            budget,
            units_per_tick,
            steps: vec![Step {
                action: timeline,
                present: Bool::TRUE,
                group: usize::MAX,
                any_present: Bool::TRUE,
                start: Time::ORIGIN,
                end: Time::ORIGIN,
            }],
            effects: vec![Vec::new(); task.vocabulary.variables.len()],
            is_plain_resource: Vec::new(),
            grain: super::numbers::grain(task),
            orders: Vec::new(),
            known_orders: FxHashMap::default(),
            makespan: solver.time(0, (bound_or_enough + 1) * units_per_tick - 1),
            finally: Point { time: Time::ORIGIN.plus(last), phase: Phase::Read },
            kept: task.soft_ids().map(|_| solver.choice()).collect(),
            measures: Vec::new(),
            solutions: 0,
            is_complete: candidates.are_enough && task.scale.exact && actions().all(is_settled),
            most_size,
            next_check: 0,
            claim: budget.claim(),
            solver,
        };
        match model.build(candidates) {
            Ok(()) => Ok(Some(model)),
            Err(Refusal::Unsupported | Refusal::TooLarge) => Ok(None),
            Err(Refusal::Stopped(limit)) => Err(limit),
        }
    }

    fn build(&mut self, candidates: &Candidates) -> Result<(), Refusal> {
        for (index, group) in candidates.groups.iter().enumerate() {
            self.add_group(index, group, index > 0 && candidates.groups[index - 1] == *group);
            self.check_limits()?;
        }
        self.find_plain_resources();
        for step in 0..self.steps.len() {
            self.list_effects(step);
        }
        for need in &self.task.goal {
            match self.task.objectives.soft_part(&need.test) {
                Some((id, test)) => self.require_if_kept(id, &test, self.finally, self.finally)?,
                None => self.require_at(Bool::TRUE, &need.test, self.finally, 0)?,
            }
        }
        let steps = self.steps.clone();
        let mut first = 0;
        for group in steps.chunk_by(|a, b| a.group == b.group) {
            self.add_conditions(first..first + group.len())?;
            first += group.len();
        }
        // Which steps every plan has is known now, and their constraints are simpler.
        self.solver.propagate();
        self.add_effects()?;
        self.add_resources()?;
        self.add_measures()?;
        self.solver.propagate();
        self.solver.begin_search();
        Ok(())
    }

    fn add_group(&mut self, group: usize, actions: &[GroundId], is_copy: bool) {
        let (task, (_, latest)) = (self.task, self.solver.bounds(self.makespan));
        let (start, any_present) = (self.solver.time(0, latest), self.solver.choice());
        if let (true, Some(&earlier)) = (is_copy, self.steps.last()) {
            self.solver.clause([!any_present, earlier.present]);
            let is_exclusive = task.actions[earlier.action].remembers;
            self.solver.order_if(any_present, if is_exclusive { earlier.end.plus(1) } else { earlier.start }, start);
        }
        let (first, mut least) = (self.steps.len(), i64::MAX);
        for &action in actions {
            let present = if actions.len() == 1 { any_present } else { self.solver.choice() };
            let span = task.shape(action).span;
            let shortest = self.units(span.low) + i64::from(span.low_open);
            let end = if span.is_fixed() { start.plus(shortest) } else { self.solver.time(0, latest) };
            self.solver.order_if(present, start.plus(shortest), end);
            if let Some(high) = span.high {
                self.solver.order_if(
                    present,
                    end,
                    start.plus(self.units(high).min(latest + 1) - i64::from(span.high_open)),
                );
            }
            self.solver.order_if(present, end, self.makespan);
            self.solver.clause([!present, any_present]);
            for rival in first..self.steps.len() {
                self.solver.clause([!present, !self.steps[rival].present]);
            }
            least = least.min(shortest);
            self.steps.push(Step { action, present, group, any_present, start, end });
        }
        self.solver.clause(self.steps[first..].iter().map(|step| step.present).chain([!any_present]));
        if actions.len() > 1 {
            self.solver.order_if(any_present, start.plus(least), self.makespan);
        }
    }

    /// The conditions of a group's steps. One that they all have is posted once, so that it holds before any is chosen.
    fn add_conditions(&mut self, group: std::ops::Range<usize>) -> Result<(), Refusal> {
        let mut conditions: Vec<(Condition<'a>, Vec<usize>)> = Vec::new();
        let mut places = FxHashMap::default();
        for step in group.clone() {
            for condition in self.conditions(step) {
                let owner = self.task.reads_duration(condition.test).then_some(step);
                let place = *places.entry((condition, owner)).or_insert(conditions.len());
                if place == conditions.len() {
                    conditions.push((condition, Vec::new()));
                }
                conditions[place].1.push(step);
            }
            self.unless_unsupported(step, |model| model.bound_duration(step))?;
        }
        for (Condition { test, from, to }, mut steps) in conditions {
            steps.dedup();
            if let Some((id, test)) = self.task.objectives.soft_part(test) {
                self.require_if_kept(id, &test, from, to)?;
                continue;
            }
            if steps.len() == group.len() {
                let (step, when) = (steps[0], self.steps[steps[0]].any_present);
                let result = self.require(when, test, from, to, step);
                self.or_rule_out(when, result)?;
                continue;
            }
            for step in steps {
                self.unless_unsupported(step, |model| model.require(model.steps[step].present, test, from, to, step))?;
            }
        }
        Ok(())
    }

    fn require_if_kept(&mut self, id: SoftId, test: &Test, from: Point, to: Point) -> Result<(), Refusal> {
        let result = self.require(self.kept[id], test, from, to, 0);
        self.or_rule_out(self.kept[id], result)
    }

    pub(super) fn conditions(&self, step: usize) -> Vec<Condition<'a>> {
        let (task, action) = (self.task, self.steps[step].action);
        let moments = &task.actions[action].moments;
        let mut conditions = Vec::new();
        for (index, moment) in moments.iter().enumerate() {
            let read = self.point(step, index, Phase::Read);
            let reads = moment.reads.iter().filter(|need| !task.asks_for_duration(&need.test));
            conditions.extend(reads.map(|need| Condition { test: &need.test, from: read, to: read }));
            let before = task.in_force(Cursor { action, moment: index as u32 });
            for need in moment.during.iter().filter(|need| !before.contains(need)) {
                let end = index + moments[index..].iter().take_while(|later| later.during.contains(need)).count();
                let until = if end < moments.len() { self.point(step, end, Phase::Before) } else { self.finally };
                conditions.push(Condition { test: &need.test, from: read.in_phase(Phase::After), to: until });
            }
        }
        conditions
    }

    pub(super) fn unless_unsupported(
        &mut self,
        step: usize,
        add: impl FnOnce(&mut Self) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let result = add(self);
        self.or_rule_out(self.steps[step].present, result)
    }

    /// A step with a statement that the model cannot hold is left out, and with it any proof.
    fn or_rule_out(&mut self, present: Bool, result: Result<(), Refusal>) -> Result<(), Refusal> {
        match result {
            Err(Refusal::Unsupported) if present != Bool::TRUE => {
                self.is_complete = false;
                self.solver.clause([!present]);
            }
            result => result?,
        }
        self.check_limits()
    }

    pub(super) fn check_limits(&mut self) -> Result<(), Refusal> {
        if self.solver.size < self.next_check {
            return Ok(());
        }
        self.next_check = self.solver.size + CHECK_EVERY;
        self.solver.propagate();
        self.claim.set(self.solver.size * BYTES_PER_TERM);
        if self.solver.size > self.most_size || self.budget.is_short_of_memory() {
            return Err(Refusal::TooLarge);
        }
        self.budget.check().map_err(Refusal::Stopped)
    }

    pub(super) fn units(&self, time: Number) -> i64 {
        self.task.scale.ticks(time).0.saturating_mul(self.units_per_tick).min(MOST_UNITS)
    }

    pub(super) fn point(&self, step: usize, moment: usize, phase: Phase) -> Point {
        let Step { action, start, end, .. } = self.steps[step];
        let offset = self.task.timing(action).offsets[moment];
        let anchor = if offset.anchor == Anchor::End { end } else { start };
        Point { time: anchor.plus(offset.ticks * self.units_per_tick), phase }
    }

    /// A Boolean that implies that `earlier` is no later than `later`. If `is_exact`, it is false only otherwise.
    pub(super) fn order(&mut self, earlier: Time, later: Time, is_exact: bool) -> Bool {
        if let Some(known) = self.solver.order_of(earlier, later) {
            return known.into();
        }
        let key = (earlier.plus(-later.offset), later.plus(-later.offset), is_exact);
        if let Some(&known) = self.known_orders.get(&key) {
            return known;
        }
        let literal = self.solver.choice();
        self.known_orders.insert(key, literal);
        self.order_if(literal, earlier, later);
        if is_exact {
            self.order_if(!literal, later.plus(1), earlier);
        }
        literal
    }

    pub(super) fn order_if(&mut self, literal: Bool, earlier: Time, later: Time) {
        self.solver.order_if(literal, earlier, later);
        self.orders.push((literal, earlier, later));
    }

    /// A Boolean that implies that `earlier` comes before `later`.
    pub(super) fn precedes(&mut self, earlier: Point, later: Point) -> Bool {
        self.order(earlier.first_time_for(later), later.time, false)
    }

    /// Keeps to the plans that end by so many ticks, but for their gaps.
    pub fn end_by(&mut self, ticks: i64) {
        self.end_by_units(ticks.saturating_add(1).saturating_mul(self.units_per_tick) - 1);
    }

    /// Keeps to the plans that meet the task's horizon.
    pub fn keep_horizon(&mut self) {
        if let Some(horizon) = self.task.horizon_ticks() {
            self.end_by_units(
                horizon.ticks().saturating_mul(self.units_per_tick) - i64::from(!horizon.is_just_after()),
            );
        }
    }

    fn end_by_units(&mut self, units: i64) {
        self.solver.restart();
        self.solver.order_if(Bool::TRUE, self.makespan, Time::ORIGIN.plus(units.min(MOST_UNITS)));
    }

    /// Makes the next solution the one that is most like `plan`.
    pub fn start_from(&mut self, plan: &Schedule) {
        let mut runs: FxHashMap<GroundId, Vec<(Number, Number)>> = FxHashMap::default();
        for (&action, &times) in plan.sequence.steps.iter().zip(&plan.times) {
            runs.entry(action).or_default().push(times);
        }
        for times in runs.values_mut() {
            times.sort_unstable_by(|a, b| b.cmp(a));
        }
        let units_per_time = self.units_per_tick as f64 / self.task.scale.time(1).to_f64();
        let mut values = FxHashMap::from_iter([(Time::ORIGIN.variable, 0.0)]);
        let mut literals: Vec<Bool> = plan.sequence.kept.iter().map(|&id| self.kept[id]).collect();
        for step in &self.steps[1..] {
            let run = runs.get_mut(&step.action).and_then(Vec::pop);
            literals.push(if run.is_some() { step.present } else { !step.present });
            if let Some((start, end)) = run {
                values.insert(step.end.variable, end.to_f64() * units_per_time);
                values.insert(step.start.variable, start.to_f64() * units_per_time);
            }
        }
        // The plan's gaps are not the model's, so an order that is out by a unit or two still counts.
        let value = |time: Time| Some(values.get(&time.variable)? + time.offset as f64);
        let kept = self
            .orders
            .iter()
            .filter(|&&(_, earlier, later)| value(earlier).zip(value(later)).is_some_and(|(a, b)| a <= b + 1.5));
        literals.extend(kept.map(|&(literal, ..)| literal));
        self.solver.restart();
        self.solver.lean_towards(literals.into_iter());
    }

    /// Does about `work`, in the unit of `Search`, and says how much it was.
    pub fn search(&mut self, work: usize) -> Result<(Progress, usize), Limit> {
        let (work_before, mut progress) = (self.solver.work(), Progress::Paused);
        while matches!(progress, Progress::Paused) && self.solver.work() < work_before + work {
            self.budget.check()?;
            self.budget.count_expansion();
            progress = self.search_slice();
        }
        Ok((progress, self.solver.work() - work_before))
    }

    fn search_slice(&mut self) -> Progress {
        self.claim.set(self.solver.size * BYTES_PER_TERM + self.solver.conflicts() * BYTES_PER_CONFLICT);
        match self.solver.search(DECISIONS_PER_SLICE) {
            Outcome::Paused => Progress::Paused,
            Outcome::Unsatisfiable => Progress::Exhausted,
            Outcome::Abandoned => {
                self.is_complete = false;
                Progress::Exhausted
            }
            Outcome::Solved(assignment) => {
                let makespan = assignment.time(self.makespan);
                self.solutions += 1;
                self.solver.prefer(&assignment, -self.solutions);
                Progress::Solved(self.sequence(&assignment), makespan / self.units_per_tick)
            }
        }
    }

    fn sequence(&self, assignment: &Assignment) -> Sequence {
        let (mut sequence, mut timed) = (Sequence::new(self.steps[0].action), Vec::new());
        for (index, step) in self.steps.iter().enumerate().filter(|(_, step)| assignment.holds(step.present)) {
            let ticks = (assignment.time(step.end) - assignment.time(step.start)) / self.units_per_tick;
            let chosen =
                (self.task.actions[step.action].duration_use == DurationUse::Free).then(|| self.task.scale.time(ticks));
            let actor = if index == 0 { Actor::Timeline } else { sequence.add_step(step.action, chosen) };
            for moment in 0..self.task.length(step.action) {
                let time = assignment.time(self.point(index, moment as usize, Phase::Read).time);
                timed.push((time, Happening { actor, moment, ends_instant: false }));
            }
        }
        let kept = self.task.soft_ids().filter(|&id| assignment.holds(self.kept[id]));
        sequence.with_happenings_at(timed).keeping(kept.collect())
    }
}

/// The ticks that a step adds to the earliest schedule at most, unless the state or its effects make it longer.
fn room_for(task: &Task, action: GroundId) -> i64 {
    /// A duration with no upper bound that the state or the effects decide is taken to be at most this.
    const LONG: i64 = 10_000;
    let (span, ground) = (task.shape(action).span, &task.actions[action]);
    let is_settled = ground.live_bounds.is_empty() && ground.duration_use == DurationUse::Settled;
    let time = if is_settled { span.low } else { span.high.unwrap_or(span.low.max(Number::integer(LONG))) };
    let offsets = task.timing(action).offsets.iter().map(|offset| offset.ticks.abs());
    // A flexible step can be stretched by an ordering at each of its moments.
    task.scale.ticks(time).0 + if span.is_fixed() { 0 } else { 2 * offsets.max().unwrap_or(0) }
}
