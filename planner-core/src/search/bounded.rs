//! Solves the constraint model with more and more copies of each action (the paper's ANML SMT).
//!
//! - A model is only built once the other searches have had about the time that building it takes.
//! - Given a best plan it starts from that, and keeps what it has learnt as the bound comes down.
//! - Running out of solutions is a proof only if the model is complete. Otherwise it takes one more copy.

use std::sync::Arc;

use super::{Context, Event, Search, Turn};
use crate::Limit;
use crate::constraint::{Candidates, Model, Progress};
use crate::schedule::Schedule;

/// What building one term of a model takes, in the unit of `Search`.
const WORK_PER_TERM: usize = 1000;
/// A model of this many pairs takes about 100 MB, and half a second to build.
const MOST_SIZE_BESIDE_OTHERS: usize = 60_000;
/// Its price if it is not known which steps a plan has. The model then spends its time on choosing them.
const PRICE_OF_PLANNING: f64 = 4.0;
/// The limits are checked after so many decisions.
const DECISIONS_PER_SLICE: u64 = 50;

/// What a bounded search goes for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Approach {
    /// A plan within the horizon, from nothing. It is the quicker way to a proof that there is none.
    Direct,
    /// A plan that is shorter than the best one, which may be late.
    Descent,
}

pub(crate) struct Bounded<'a> {
    context: &'a Context<'a>,
    approach: Approach,
    most_size: usize,
    /// Of each action that is of use more than once. With none, the model has only the best plan's.
    copies: usize,
    /// The next model's steps, and the work left to wait before it is built.
    waiting: Option<(Candidates, usize)>,
    model: Option<Model<'a>>,
    has_enough_copies: bool,
    /// The solutions must end by so many ticks.
    bound: Option<i64>,
}

impl<'a> Bounded<'a> {
    /// It takes any model that fits in memory.
    pub fn alone(context: &'a Context<'a>, approach: Approach) -> Bounded<'a> {
        Bounded::new(context, approach, context.budget.limits.memory / 1000)
    }

    /// It leaves a large model to the other searches.
    pub fn beside_others(context: &'a Context<'a>, approach: Approach) -> Bounded<'a> {
        Bounded::new(context, approach, MOST_SIZE_BESIDE_OTHERS)
    }

    fn new(context: &'a Context<'a>, approach: Approach, most_size: usize) -> Bounded<'a> {
        let copies = usize::from(approach == Approach::Direct);
        Bounded {
            context,
            approach,
            most_size,
            copies,
            waiting: None,
            model: None,
            has_enough_copies: false,
            bound: None,
        }
    }

    fn prepare(&mut self, work: usize, best: Option<&Schedule>) -> Result<Event, Limit> {
        let task = self.context.task;
        if task.actions.len() > self.most_size {
            return Ok(Event::Finished);
        }
        let structure = self.context.structure()?;
        let (candidates, wait) = self.waiting.take().unwrap_or_else(|| {
            let candidates = Candidates::new(task, structure, self.copies, best);
            let wait = candidates.size(task).saturating_mul(WORK_PER_TERM);
            (candidates, wait)
        });
        self.has_enough_copies = candidates.are_enough();
        if wait > self.most_size.saturating_mul(WORK_PER_TERM) {
            return Ok(Event::Finished);
        }
        if wait > work {
            self.waiting = Some((candidates, wait - work));
            return Ok(Event::Paused);
        }
        let candidates = if best.is_some() { Candidates::new(task, structure, self.copies, best) } else { candidates };
        self.bound = best.map(|best| self.context.horizon(best).ticks());
        let latest = self.bound.or(task.horizon_ticks().map(|horizon| horizon.ticks()));
        self.model = Model::new(task, structure, self.context.budget, &candidates, latest, 4 * self.most_size)?;
        match (&mut self.model, best) {
            (None, _) => return Ok(Event::Finished),
            (Some(model), Some(best)) => model.start_from(best),
            (Some(model), None) => model.keep_horizon(),
        }
        Ok(Event::Paused)
    }

    /// What it means that the model has no solution left.
    fn exhausted(&mut self, best: Option<&Schedule>) -> Event {
        let task = self.context.task;
        let least = self.bound.map(|bound| task.scale.time(bound + 1));
        let lacks_best = best.is_some_and(|best| least.is_none_or(|least| best.tight_makespan < least));
        let is_proof = self.model.take().is_some_and(|model| model.is_complete) && !lacks_best;
        self.copies += 1;
        match least {
            _ if !is_proof && self.has_enough_copies => Event::Finished,
            _ if !is_proof => Event::Paused,
            Some(least) if task.horizon.is_none_or(|horizon| horizon.allows(least)) => Event::NoneShorterThan(least),
            _ => Event::NoPlan,
        }
    }
}

impl Search for Bounded<'_> {
    fn name(&self) -> &'static str {
        "bounded"
    }

    fn take_turn(&mut self, work: usize, best: Option<&Arc<Schedule>>) -> Result<Turn, Limit> {
        let best = best.filter(|_| self.approach == Approach::Descent).map(Arc::as_ref);
        self.context.budget.check()?;
        let Some(model) = &mut self.model else {
            let is_ready = best.is_some() || self.approach == Approach::Direct;
            return Ok(Turn { work, event: if is_ready { self.prepare(work, best)? } else { Event::Paused } });
        };
        let work_before = model.work();
        if let Some(best) = best.filter(|best| Some(self.context.horizon(best).ticks()) < self.bound) {
            self.bound = Some(self.context.horizon(best).ticks());
            model.end_by(self.context.horizon(best).ticks());
            model.start_from(best);
        }
        let mut progress = Progress::Paused;
        while matches!(progress, Progress::Paused) && model.work() < work_before + work {
            self.context.budget.check()?;
            self.context.budget.count_expansion();
            progress = model.search(DECISIONS_PER_SLICE);
        }
        let work = model.work() - work_before;
        let event = match progress {
            Progress::Paused => Event::Paused,
            Progress::Exhausted => self.exhausted(best),
            Progress::Solved(sequence, makespan) => {
                self.bound = Some(makespan - 1);
                model.end_by(makespan - 1);
                Event::found(sequence)
            }
        };
        Ok(Turn { work, event })
    }

    fn price(&self) -> f64 {
        if self.has_enough_copies { 1.0 } else { PRICE_OF_PLANNING }
    }
}
