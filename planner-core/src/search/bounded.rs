//! Solves the constraint model with more and more copies of each action (the paper's ANML SMT).
//!
//! - A model is only built once the other searches have had about the time that building it takes.
//! - Given a best plan it starts from that, and keeps what it has learnt as better plans come. It takes one criterion
//!   at a time, with a new model for each.
//! - Running out of solutions is a proof only if the model is complete. Otherwise it takes one more copy.

use std::sync::Arc;

use super::target::Target;
use super::{Context, Event, Search, Turn};
use crate::Limit;
use crate::constraint::{Candidates, Model, Progress};
use crate::schedule::Schedule;

/// What building one term of a model takes, in the unit of `Search`.
pub(super) const WORK_PER_TERM: usize = 1000;
/// A model of this many pairs takes about 100 MB, and half a second to build.
pub(super) const MOST_SIZE_BESIDE_OTHERS: usize = 60_000;
/// Its price if it is not known which steps a plan has. The model then spends its time on choosing them.
const PRICE_OF_PLANNING: f64 = 4.0;

/// What a bounded search goes for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Approach {
    /// A plan within the horizon, from nothing. It is the quicker way to a proof that there is none.
    Direct,
    /// A plan that is better than the best one, which may be late.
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
    /// What the model's solutions must achieve.
    target: Option<Target>,
    /// The solutions must end by so many ticks.
    bound: Option<i64>,
    /// Whether its last solution should have made the best plan cheaper.
    has_offered_cheaper: bool,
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
        Bounded {
            context,
            approach,
            most_size,
            copies: usize::from(approach == Approach::Direct),
            waiting: None,
            model: None,
            has_enough_copies: false,
            target: None,
            bound: None,
            has_offered_cheaper: false,
        }
    }

    /// A late schedule has no costs, and only has to get shorter.
    fn target_for(&self, best: &Schedule) -> Result<Target, Limit> {
        match best.is_late {
            true => Ok(Target::shorter_than(self.context, best)),
            false => Target::new(self.context, best, self.context.settled()),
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
        let target = best.map(|best| self.target_for(best)).transpose()?;
        let horizon = target.as_ref().map_or(task.horizon_ticks(), |target| target.horizon);
        let latest = horizon.map(|horizon| horizon.ticks());
        self.model = Model::new(task, structure, self.context.budget, &candidates, latest, 4 * self.most_size)?;
        (self.target, self.bound, self.has_offered_cheaper) = (None, None, false);
        let Some(model) = &mut self.model else { return Ok(Event::Finished) };
        if best.is_none_or(|best| !best.is_late) {
            model.keep_horizon();
        }
        let can_aim = best.zip(target).is_none_or(|(best, target)| self.aim_at(best, target));
        Ok(if can_aim { Event::Paused } else { Event::Finished })
    }

    /// False if the model cannot say what `target` asks for.
    fn aim_at(&mut self, best: &Schedule, target: Target) -> bool {
        let Some(model) = &mut self.model else { return false };
        let is_for_makespan = target.rank >= target.costs.len();
        // The best plan itself is let in at first, so that the search has it to start from.
        let bound = target.horizon.filter(|_| is_for_makespan).map(|_| self.context.horizon(best).ticks());
        let is_news = !is_for_makespan || self.bound.is_none() || bound < self.bound;
        let is_possible = !is_news || model.limit_costs(&target.costs, target.rank);
        if is_news && is_possible {
            self.bound = bound;
            if let Some(bound) = bound {
                model.end_by(bound);
            }
            model.start_from(best);
        }
        self.target = Some(target);
        is_possible
    }

    /// What it means that the model has no solution left.
    fn exhausted(&mut self, best: Option<&Schedule>) -> Event {
        let task = self.context.task;
        let least = self.bound.map(|bound| task.scale.time(bound + 1));
        let cost = self.target.as_ref().and_then(|target| Some((target.rank, *target.costs.get(target.rank)?)));
        let lacks_best =
            cost.is_none() && best.is_some_and(|best| least.is_none_or(|least| best.tight_makespan < least));
        let is_proof = self.model.take().is_some_and(|model| model.is_complete)
            && self.target.as_ref().is_none_or(|target| target.can_be_refuted)
            && !lacks_best;
        self.copies += usize::from(!is_proof);
        match (cost, least) {
            _ if !is_proof && self.has_enough_copies => Event::Finished,
            _ if !is_proof => Event::Paused,
            (Some((rank, cost)), _) => Event::NoneCheaper { rank, cost },
            (None, Some(least)) if task.horizon.is_none_or(|horizon| horizon.allows(least)) => {
                Event::NoneShorterThan(least)
            }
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
        if let (Some(best), Some(old), true) = (best, &self.target, self.model.is_some()) {
            let target = self.target_for(best)?;
            let was_refused = std::mem::take(&mut self.has_offered_cheaper) && target == *old;
            if target.rank != old.rank {
                self.model = None;
            } else if was_refused || (target != *old && !self.aim_at(best, target)) {
                return Ok(Turn { work, event: Event::Finished });
            }
        }
        let Some(model) = &mut self.model else {
            let is_ready = best.is_some() || self.approach == Approach::Direct;
            return Ok(Turn { work, event: if is_ready { self.prepare(work, best)? } else { Event::Idle } });
        };
        let (progress, work) = model.search(work)?;
        let event = match progress {
            Progress::Paused => Event::Paused,
            Progress::Exhausted => self.exhausted(best),
            Progress::Solved(sequence, _)
                if self.target.as_ref().is_some_and(|target| target.rank < target.costs.len()) =>
            {
                self.has_offered_cheaper = true;
                Event::found(sequence)
            }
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
