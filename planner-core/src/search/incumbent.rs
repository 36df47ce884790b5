//! The best valid plan so far. Every plan of every search passes through here, and so past the validator.

use std::sync::{Arc, Mutex};

use super::world::World;
use crate::model::{ArithmeticError, Plan};
use crate::schedule::{Schedule, Sequence, schedules};
use crate::{Limit, Progress, Solution};

/// Completes a plan of the ground task as a plan of the problem, and says whether that is valid.
pub(crate) type Judge<'a> = &'a (dyn Fn(&mut Plan) -> bool + Sync);

pub(crate) struct Incumbent<'a> {
    world: &'a World<'a>,
    judge: Judge<'a>,
    announce: bool,
    best: Mutex<Option<Arc<Schedule>>>,
}

impl<'a> Incumbent<'a> {
    /// With `announce`, each better plan is reported as progress.
    pub fn new(world: &'a World<'a>, judge: Judge<'a>, announce: bool) -> Incumbent<'a> {
        Incumbent { world, judge, announce, best: Mutex::new(None) }
    }

    pub fn best(&self) -> Option<Arc<Schedule>> {
        self.best.lock().ok()?.clone()
    }

    pub fn solution(&self, optimal: bool) -> Option<Solution> {
        self.best().map(|best| Solution { plan: best.plan.clone(), makespan: best.makespan, optimal })
    }

    /// Schedules a search's result, and keeps it if it is valid and the shortest yet. `is_from_proof`
    /// says that the search's running out of states would otherwise count as a proof.
    pub(super) fn offer(&self, sequence: Sequence, is_from_proof: bool) -> Result<(), Limit> {
        let task = self.world.task;
        let length = |schedule: &Schedule| (schedule.tight_makespan, schedule.makespan, schedule.plan.steps.len());
        let improves =
            |new: &Schedule, old: &Option<Arc<Schedule>>| old.as_ref().is_none_or(|old| length(new) < length(old));
        for schedule in schedules(task, sequence) {
            let mut schedule = match schedule {
                Ok(schedule) => schedule,
                Err(ArithmeticError::Overflow | ArithmeticError::DivisionByZero) => {
                    task.loss.get_or_init(|| (None, "the times of a plan were too large to hold exactly"));
                    continue;
                }
            };
            if !improves(&schedule, &self.best()) {
                return Ok(());
            }
            if !(self.judge)(&mut schedule.plan) {
                self.world.budget.check()?;
                continue;
            }
            if let Ok(mut best) = self.best.lock()
                && improves(&schedule, &best)
            {
                if self.announce && best.as_ref().is_none_or(|best| schedule.makespan < best.makespan) {
                    let solution =
                        Solution { plan: schedule.plan.clone(), makespan: schedule.makespan, optimal: false };
                    (self.world.budget.listener)(Progress::Improved(&solution));
                }
                *best = Some(Arc::new(schedule));
            }
            return Ok(());
        }
        // The states that this path made redundant might have led to a valid plan.
        if is_from_proof {
            task.loss.get_or_init(|| (None, "the search reached the goal by a path that is not a valid plan"));
        }
        Ok(())
    }
}
