//! The best valid plan so far, and the best lower bounds. Every plan of every search passes through here, and so
//! past the validator.

use std::sync::{Arc, Mutex};

use super::rank::{Rank, costs, signed};
use crate::ground::SoftId;
use crate::model::{ArithmeticError, Number, Plan, Score};
use crate::schedule::{Cost, Schedule, Sequence, schedules};
use crate::search::Context;
use crate::{Limit, Progress, Solution};

/// Completes a plan of the ground task as a plan of the problem, and scores it if it is valid.
pub(crate) type Judge<'a> = &'a (dyn Fn(&mut Plan) -> Option<Score> + Sync);

pub(crate) struct Incumbent<'a> {
    context: &'a Context<'a>,
    judge: Judge<'a>,
    announce: bool,
    best: Mutex<Option<Arc<Schedule>>>,
    /// While there is no plan, the shortest schedule that fails only by ending after the horizon.
    late: Mutex<Option<Arc<Schedule>>>,
    /// For each measure and then the makespan. No plan of the ground task costs less, of those that are best by the
    /// earlier ones.
    bounds: Mutex<Vec<Option<Cost>>>,
}

impl<'a> Incumbent<'a> {
    /// With `announce`, each better plan is reported as progress.
    pub fn new(context: &'a Context<'a>, judge: Judge<'a>, announce: bool) -> Self {
        let bounds = Mutex::new(vec![None; context.task.objectives.measures.len() + 1]);
        Incumbent { context, judge, announce, best: Mutex::new(None), late: Mutex::new(None), bounds }
    }

    pub fn best(&self) -> Option<Arc<Schedule>> {
        self.best.lock().ok()?.clone()
    }

    pub fn best_late(&self) -> Option<Arc<Schedule>> {
        self.late.lock().ok()?.clone()
    }

    pub fn solution(&self) -> Option<Solution> {
        self.best().map(|best| self.solution_of(&best))
    }

    fn solution_of(&self, schedule: &Schedule) -> Solution {
        let task = self.context.task;
        // The bounds are for the ground task, which may be less than the problem.
        let known =
            self.bounds.lock().ok().filter(|_| task.has_every_plan).map(|bounds| bounds.clone()).unwrap_or_default();
        let bound = |rank: usize| known.get(rank).copied().flatten()?.number();
        let measures = task.objectives.measures.iter().enumerate();
        let mut bounds: Vec<_> = measures.map(|(rank, measure)| Some(signed(measure, bound(rank)?))).collect();
        bounds.push(bound(bounds.len()).or(Some(Number::ZERO)));
        let optimal = task.has_every_plan && self.settled(schedule) == bounds.len();
        Solution {
            plan: schedule.plan.clone(),
            makespan: schedule.makespan,
            optimal,
            score: schedule.score.clone(),
            bounds,
        }
    }

    /// By how many criteria in a row `schedule` meets the bound.
    fn settled(&self, schedule: &Schedule) -> usize {
        let costs = schedule.costs.iter().copied().chain([Cost::Of(schedule.tight_makespan)]);
        self.bounds
            .lock()
            .map_or(0, |bounds| costs.zip(bounds.iter()).take_while(|&(cost, &bound)| Some(cost) <= bound).count())
    }

    /// Whether no plan of the ground task can be better.
    pub(super) fn meets_bounds(&self) -> bool {
        let settled = self.best().map_or(0, |best| self.settled(&best));
        self.context.note_settled(settled);
        settled > self.context.task.objectives.measures.len()
    }

    pub(super) fn note_least_cost(&self, rank: usize, cost: Cost) {
        if let Ok(mut bounds) = self.bounds.lock() {
            bounds[rank] = bounds[rank].max(Some(cost));
        }
    }

    pub(super) fn note_least_makespan(&self, makespan: Number) {
        self.note_least_cost(self.context.task.objectives.measures.len(), Cost::Of(makespan));
    }

    /// Takes in the bounds that need no search.
    fn note_plain_bounds(&self) -> Result<(), Limit> {
        self.note_least_makespan(self.context.task.scale.time(self.context.least_ticks()?));
        for (rank, least) in self.context.ledger()?.least.iter().enumerate() {
            if let Some(least) = *least {
                self.note_least_cost(rank, Cost::Of(least));
            }
        }
        Ok(())
    }

    /// Schedules a candidate of the search called `search`, and keeps it if it is valid and the best yet.
    pub(super) fn offer(&self, sequence: Sequence, search: &str, is_part_of_proof: bool) -> Result<(), Limit> {
        let task = self.context.task;
        for schedule in schedules(task, sequence) {
            let mut schedule = match schedule {
                Ok(schedule) => schedule,
                Err(ArithmeticError::Overflow | ArithmeticError::DivisionByZero) => {
                    task.loss.get_or_init(|| (None, "the times of a plan were too large to hold exactly"));
                    continue;
                }
            };
            if task.objectives.measures.is_empty() && !improves(&schedule, self.best().as_deref()) {
                return Ok(());
            }
            if schedule.is_late {
                self.keep_late(schedule, search);
                // A search that keeps to the horizon had some other order in mind.
                if is_part_of_proof { continue } else { return Ok(()) }
            }
            let Some(score) = (self.judge)(&mut schedule.plan) else {
                self.context.budget.check()?;
                continue;
            };
            let is_as_meant =
                !schedule.sequence.kept.iter().any(|id| score.missed.binary_search(&(id.0 as usize)).is_ok());
            self.keep(self.scored(schedule, score), search);
            if is_as_meant || task.objectives.has_stand_ins {
                return Ok(());
            }
        }
        // The states that this path made redundant might have led to a valid plan.
        if is_part_of_proof {
            task.loss.get_or_init(|| (None, "the search reached the goal by a path that is not a valid plan"));
        }
        Ok(())
    }

    fn scored(&self, mut schedule: Schedule, score: Score) -> Schedule {
        let (task, kept) = (self.context.task, &mut schedule.sequence.kept);
        let is_met = |id: &SoftId| match id.0 as usize {
            place if place < task.objectives.preferences => score.missed.binary_search(&place).is_err(),
            _ => kept.contains(id),
        };
        *kept = task.soft_ids().filter(is_met).collect();
        Schedule { costs: costs(task, &schedule, &score), score, ..schedule }
    }

    fn keep_late(&self, schedule: Schedule, search: &str) {
        if let Ok(mut late) = self.late.lock()
            && improves(&schedule, late.as_deref())
        {
            tracing::info!(search, makespan = %schedule.makespan, "best schedule so far, but past the horizon");
            *late = Some(Arc::new(schedule));
        }
    }

    fn keep(&self, schedule: Schedule, search: &str) {
        // If a limit cuts this short, the plan still stands, with weaker bounds.
        _ = self.note_plain_bounds();
        let Ok(mut best) = self.best.lock() else { return };
        // Another thread may have found a better one while this was being validated.
        if !improves(&schedule, best.as_deref()) {
            return;
        }
        let (makespan, steps, costs) = (schedule.makespan, schedule.plan.steps.len(), &schedule.costs);
        let elapsed_ms = self.context.budget.statistics().elapsed.as_millis() as u64;
        let shown = (!costs.is_empty()).then(|| tracing::field::debug(&schedule.score.values[..costs.len()]));
        tracing::info!(search, objectives = shown, %makespan, steps, elapsed_ms, "best plan so far");
        if self.announce && best.as_ref().is_none_or(|best| (costs, makespan) < (&best.costs, best.makespan)) {
            (self.context.budget.listener)(Progress::Improved(&self.solution_of(&schedule)));
        }
        *best = Some(Arc::new(schedule));
    }
}

fn improves(new: &Schedule, old: Option<&Schedule>) -> bool {
    old.is_none_or(|old| Rank::of(new) < Rank::of(old))
}
