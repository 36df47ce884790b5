//! What the local searches on a shop share: the view of the best plan, and their own best arrangement of it.

use std::sync::Arc;

use super::{Context, Event};
use crate::Limit;
use crate::budget::Claim;
use crate::schedule::Schedule;
use crate::shop::{Arrangement, Rating, Shop, Timetable};
use crate::structure::Price;

/// What it takes to view one ground action, and to schedule and validate one step, in the unit of `Search`.
const WORK_TO_VIEW: usize = 600;
const WORK_TO_REPORT: usize = 6000;
/// Between two views or reports, it searches for so many times as long as they take.
const SEARCH_PER_REPORT: usize = 4;
/// Its price rises by its first for each so much work with no gain for each operation, up to `MOST_PRICE_RISES` times.
const PATIENCE: usize = 2_000_000;
const MOST_PRICE_RISES: usize = 3;

pub(super) struct Rearranging<'a> {
    context: &'a Context<'a>,
    pub shop: Option<Shop<'a>>,
    pub timetable: Timetable,
    pub best: Option<(Rating, Arrangement)>,
    /// The best plan of all the searches, when it was last looked at.
    seen: Option<Arc<Schedule>>,
    /// The work at which it last viewed a plan, reported one, and did better than before.
    viewed_at: Option<usize>,
    reported_at: Option<usize>,
    gained_at: usize,
    has_news: bool,
    claim: Claim<'a>,
}

impl<'a> Rearranging<'a> {
    pub fn new(context: &'a Context<'a>) -> Rearranging<'a> {
        Rearranging {
            context,
            shop: None,
            timetable: Timetable::default(),
            best: None,
            seen: None,
            viewed_at: None,
            reported_at: None,
            gained_at: 0,
            has_news: false,
            claim: context.budget.claim(),
        }
    }

    pub fn work(&self) -> usize {
        self.timetable.work
    }

    pub fn add_work(&mut self, work: usize) {
        self.timetable.work += work;
    }

    pub fn check_limits(&self) -> Result<(), Limit> {
        self.context.budget.check()
    }

    /// Whether `plan` is better than what `rating` stands for.
    fn is_better(&self, plan: &Schedule, rating: Rating) -> bool {
        let ticks = self.context.horizon(plan).ticks();
        match (plan.is_late, rating.lateness > 0) {
            (true, is_late) => is_late && ticks < rating.makespan,
            (false, is_late) => is_late || (Price::of_schedule(plan), ticks) < (rating.price, rating.makespan),
        }
    }

    /// Takes a new view if another search has done better. Says whether it did.
    pub fn follow(&mut self, best: Option<&Arc<Schedule>>) -> Result<bool, Limit> {
        self.check_limits()?;
        let (task, is_seen) =
            (self.context.task, |best| self.seen.as_ref().is_some_and(|seen| Arc::ptr_eq(seen, best)));
        let Some(best) = best.filter(|best| !is_seen(best)) else { return Ok(false) };
        let work_to_view = WORK_TO_VIEW * (task.actions.len() + best.sequence.steps.len());
        if self.viewed_at.is_some_and(|at| self.work() < at + SEARCH_PER_REPORT * work_to_view) {
            self.add_work(work_to_view / 8);
            return Ok(false);
        }
        self.seen = Some(best.clone());
        if self.best.as_ref().is_some_and(|(rating, _)| !self.is_better(best, *rating)) {
            return Ok(false);
        }
        self.add_work(work_to_view);
        (self.viewed_at, self.best, self.has_news) = (Some(self.work()), None, false);
        self.shop = Shop::of(task, self.context.structure()?, best);
        self.claim.set(self.shop.as_ref().map_or(0, Shop::bytes));
        let original = self.shop.as_ref().map(|shop| shop.original.clone());
        if original.and_then(|original| self.rate(&original)).is_none() {
            self.shop = None;
        }
        Ok(true)
    }

    /// Fills the timetable, and keeps the arrangement if it is the best yet.
    pub fn rate(&mut self, arrangement: &Arrangement) -> Option<Rating> {
        let rating = self.timetable.fill(self.shop.as_ref()?, arrangement)?;
        if self.best.as_ref().is_none_or(|(best, _)| rating < *best) {
            let is_news =
                |seen: &Arc<Schedule>| !self.is_better(seen, rating) && (rating.lateness == 0 || seen.is_late);
            self.has_news = self.seen.as_ref().is_some_and(is_news);
            self.gained_at = if self.has_news && self.best.is_some() { self.work() } else { self.gained_at };
            self.best = Some((rating, arrangement.clone()));
        }
        Some(rating)
    }

    /// Whether it is time to report a plan of so many ticks. One that may end the work does not wait.
    pub fn would_report(&self, makespan: i64) -> bool {
        let steps = self.shop.as_ref().map_or(0, |shop| shop.operations.len());
        let is_first = self.seen.as_ref().is_some_and(|seen| seen.is_late)
            && self.context.task.horizon_ticks().is_some_and(|horizon| makespan < horizon.ticks());
        self.reported_at.is_none_or(|at| self.work() >= at + SEARCH_PER_REPORT * WORK_TO_REPORT * steps)
            || is_first
            || (self.context.task.objectives.measures.is_empty()
                && self.context.least_ticks().is_ok_and(|least| makespan <= least))
    }

    pub fn report(&mut self) -> Event {
        let (Some(shop), Some((rating, arrangement))) = (&self.shop, &self.best) else { return Event::Paused };
        if !self.has_news || !self.would_report(rating.makespan) {
            return Event::Paused;
        }
        self.timetable.fill(shop, arrangement);
        (self.has_news, self.reported_at) = (false, Some(self.work()));
        Event::found(self.timetable.sequence(shop))
    }

    pub fn price(&self, at_first: f64) -> f64 {
        let steps = self.shop.as_ref().map_or(1, |shop| shop.operations.len());
        at_first * (1 + ((self.work() - self.gained_at) / (PATIENCE * steps)).min(MOST_PRICE_RISES)) as f64
    }
}
