//! Raises the lower bound on the makespan, by showing that the constraint model has no solution within deadlines
//! between the bound and the best plan. A deadline well under the optimum is refuted far sooner than the last one.
//!
//! - It only runs on a model that is complete.
//! - A deadline that takes too long gives way to an earlier one, and the allowance grows.

use std::sync::Arc;

use super::bounded::{MOST_SIZE_BESIDE_OTHERS, WORK_PER_TERM};
use super::{Context, Event, Search, Turn};
use crate::Limit;
use crate::constraint::{Candidates, Model, Progress};
use crate::schedule::Schedule;

/// A deadline first gets so many times the work of building its model. Tuned, like the price, on public job shops.
const FIRST_ALLOWANCE: usize = 2;
const PRICE: f64 = 6.0;

struct Trial<'a> {
    model: Model<'a>,
    deadline: i64,
    work_left: usize,
}

pub(crate) struct Ascent<'a> {
    context: &'a Context<'a>,
    candidates: Candidates,
    work_to_build: usize,
    allowance: usize,
    /// In ticks. No plan ends before `least`, and `too_hard` could not be refuted within the allowance.
    least: i64,
    too_hard: i64,
    trial: Option<Trial<'a>>,
    /// The work to wait before the first model is built.
    wait: usize,
}

impl<'a> Ascent<'a> {
    /// `None` if the task's model would be incomplete or large.
    pub fn new(context: &'a Context<'a>) -> Result<Option<Ascent<'a>>, Limit> {
        if context.task.actions.len() > MOST_SIZE_BESIDE_OTHERS {
            return Ok(None);
        }
        let candidates = Candidates::new(context.task, context.structure()?, 1, None);
        let size = candidates.size(context.task);
        let (work_to_build, least) = (size.saturating_mul(WORK_PER_TERM), context.least_ticks()?);
        Ok((candidates.are_enough() && size <= MOST_SIZE_BESIDE_OTHERS).then(|| Ascent {
            context,
            candidates,
            work_to_build,
            allowance: FIRST_ALLOWANCE * work_to_build,
            least,
            too_hard: i64::MAX,
            trial: None,
            wait: work_to_build,
        }))
    }

    fn begin_trial(&mut self, best: i64) -> Result<Event, Limit> {
        if self.too_hard <= self.least {
            (self.too_hard, self.allowance) = (i64::MAX, self.allowance.saturating_mul(4));
        }
        let deadline = self.least + (self.too_hard.min(best) - 1 - self.least) / 2;
        let Context { task, budget, .. } = *self.context;
        let model = Model::new(
            task,
            self.context.structure()?,
            budget,
            &self.candidates,
            Some(deadline),
            4 * MOST_SIZE_BESIDE_OTHERS,
        )?;
        self.trial =
            model.filter(|model| model.is_complete).map(|model| Trial { model, deadline, work_left: self.allowance });
        Ok(if self.trial.is_some() { Event::Paused } else { Event::Finished })
    }
}

impl Search for Ascent<'_> {
    fn name(&self) -> &'static str {
        "ascent"
    }

    fn take_turn(&mut self, work: usize, best: Option<&Arc<Schedule>>) -> Result<Turn, Limit> {
        self.context.budget.check()?;
        let best = best.map(|best| self.context.horizon(best).ticks()).filter(|&best| best > self.least);
        let (Some(best), 0) = (best, self.wait) else {
            self.wait = self.wait.saturating_sub(work);
            return Ok(Turn { work, event: Event::Paused });
        };
        let Some(mut trial) = self.trial.take().filter(|trial| trial.deadline < best) else {
            return Ok(Turn { work: self.work_to_build, event: self.begin_trial(best)? });
        };
        let (progress, work) = trial.model.search(work)?;
        let event = match progress {
            Progress::Exhausted if !trial.model.is_complete => Event::Finished,
            Progress::Exhausted => {
                self.least = trial.deadline + 1;
                Event::NoneShorterThan(self.context.task.scale.time(self.least))
            }
            Progress::Solved(sequence, _) => {
                self.too_hard = trial.deadline;
                Event::found(sequence)
            }
            Progress::Paused if work >= trial.work_left => {
                self.too_hard = trial.deadline;
                Event::Paused
            }
            Progress::Paused => {
                self.trial = Some(Trial { work_left: trial.work_left - work, ..trial });
                Event::Paused
            }
        };
        Ok(Turn { work, event })
    }

    fn price(&self) -> f64 {
        PRICE
    }
}
