//! The best valid plan so far, and the best lower bound. Every plan of every search passes through here, and so
//! past the validator.

use std::sync::{Arc, Mutex};

use super::objective::{Objective, Rank};
use crate::model::{ArithmeticError, Number, Plan, Score};
use crate::schedule::{Schedule, Sequence, schedules};
use crate::search::Context;
use crate::{Limit, Progress, Solution};

/// Completes a plan of the ground task as a plan of the problem, and says whether that is valid.
pub(crate) type Judge<'a> = &'a (dyn Fn(&mut Plan) -> bool + Sync);

pub(crate) struct Incumbent<'a> {
    context: &'a Context<'a>,
    judge: Judge<'a>,
    objective: &'a dyn Objective,
    announce: bool,
    best: Mutex<Option<Arc<Schedule>>>,
    /// While there is no plan, the shortest schedule that fails only by ending after the horizon.
    late: Mutex<Option<Arc<Schedule>>>,
    /// No plan of the ground task costs less.
    lower_bound: Mutex<Option<Number>>,
}

impl<'a> Incumbent<'a> {
    /// With `announce`, each better plan is reported as progress.
    pub fn new(context: &'a Context<'a>, judge: Judge<'a>, objective: &'a dyn Objective, announce: bool) -> Self {
        Incumbent {
            context,
            judge,
            objective,
            announce,
            best: Mutex::new(None),
            late: Mutex::new(None),
            lower_bound: Mutex::new(None),
        }
    }

    pub fn best(&self) -> Option<Arc<Schedule>> {
        self.best.lock().ok()?.clone()
    }

    pub fn best_late(&self) -> Option<Arc<Schedule>> {
        self.late.lock().ok()?.clone()
    }

    pub fn solution(&self) -> Option<Solution> {
        let task = self.context.task;
        // The bound is for the ground task, which may be less than the problem.
        let optimal = self.meets_bound() && task.loss.get().is_none() && task.overflow.get().is_none();
        self.best().map(|best| self.solution_of(&best, optimal))
    }

    fn solution_of(&self, schedule: &Schedule, optimal: bool) -> Solution {
        let bound = if optimal { schedule.tight_makespan } else { Number::ZERO };
        let score = Score { values: vec![Some(schedule.makespan)], missed: Vec::new() };
        Solution { plan: schedule.plan.clone(), makespan: schedule.makespan, optimal, score, bounds: vec![Some(bound)] }
    }

    /// Whether no plan of the ground task can be better.
    pub(super) fn meets_bound(&self) -> bool {
        let bound = self.lower_bound.lock().ok().and_then(|bound| *bound);
        self.best().zip(bound).is_some_and(|(best, bound)| self.objective.cost(&best) <= bound)
    }

    pub(super) fn note_least_makespan(&self, makespan: Number) {
        if let Ok(mut bound) = self.lower_bound.lock() {
            *bound = self.objective.bound_from_makespan(makespan).max(*bound);
        }
    }

    fn improves(&self, new: &Schedule, old: Option<&Schedule>) -> bool {
        old.is_none_or(|old| Rank::of(new, self.objective) < Rank::of(old, self.objective))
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
            if !self.improves(&schedule, self.best().as_deref()) {
                return Ok(());
            }
            if schedule.is_late {
                self.keep_late(schedule, search);
                // A search that keeps to the horizon had some other order in mind.
                if is_part_of_proof { continue } else { return Ok(()) }
            }
            if (self.judge)(&mut schedule.plan) {
                self.keep(schedule, search);
                return Ok(());
            }
            self.context.budget.check()?;
        }
        // The states that this path made redundant might have led to a valid plan.
        if is_part_of_proof {
            task.loss.get_or_init(|| (None, "the search reached the goal by a path that is not a valid plan"));
        }
        Ok(())
    }

    fn keep_late(&self, schedule: Schedule, search: &str) {
        if let Ok(mut late) = self.late.lock()
            && self.improves(&schedule, late.as_deref())
        {
            tracing::info!(search, makespan = %schedule.makespan, "best schedule so far, but past the horizon");
            *late = Some(Arc::new(schedule));
        }
    }

    fn keep(&self, schedule: Schedule, search: &str) {
        let Ok(mut best) = self.best.lock() else { return };
        // Another thread may have found a better one while this was being validated.
        if !self.improves(&schedule, best.as_deref()) {
            return;
        }
        let (makespan, steps) = (schedule.makespan, schedule.plan.steps.len());
        let elapsed_ms = self.context.budget.statistics().elapsed.as_millis() as u64;
        tracing::info!(search, %makespan, steps, elapsed_ms, "best plan so far");
        if self.announce && best.as_ref().is_none_or(|best| makespan < best.makespan) {
            let solution = self.solution_of(&schedule, false);
            (self.context.budget.listener)(Progress::Improved(&solution));
        }
        *best = Some(Arc::new(schedule));
    }
}
