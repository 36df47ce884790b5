//! The search whose running out of states is a proof. It deepens on how often an action may overlap itself.
//!
//! - It applies any set of happenings at one instant, and drops a state only if the sound relaxation or an
//!   earlier state shows that nothing is lost.
//! - A level proves something only if it left out no move for want of copies.
//! - It keeps to the horizon. Given a best plan, it keeps to plans that beat it by the first criterion that is not
//!   settled. A better plan only narrows what is left of the search.

use std::sync::Arc;

use super::forward::{Config, InstantRules, LazySearch, Rules, Stop};
use super::target::Target;
use super::{Context, Event, Search, Turn};
use crate::Limit;
use crate::heuristic::FfOptions;
use crate::schedule::Schedule;
use crate::temporal::TickTime;

/// A level that has left moves out and goes on past this many states for each copy gives way to the next,
/// since unbounded numbers can keep it from ever ending. It is a second or two of search, and was not tuned.
const STATES_PER_COPY: usize = 400_000;
/// Each set of soft goals that a better plan may keep has a first state of its own. With more, it waits.
const MOST_FIRST_STATES: usize = 2000;
/// What a typical step's price counts as, in happenings. Cheap states come first, so that few are searched twice.
const SPENT_COST: f64 = 8.0;
/// Costs have weak bounds, so on a small task it is mostly this search that proves them. It takes more turns once the
/// best plan has stood for so much of its work. Tuned on tours of 8 to 14 places.
const PATIENCE: usize = 5_000_000;
const FEW_ACTIONS: usize = 250;
const FEW_STATES: usize = 300_000;
const FIRST_LEVEL: InstantRules = InstantRules { skips_repeats: true, ..InstantRules::FIRST };

pub(crate) struct Exact<'a> {
    context: &'a Context<'a>,
    rules: InstantRules,
    target: Option<Target>,
    search: Option<LazySearch<'a>>,
    /// The work since the best plan last changed.
    work_on_target: usize,
}

impl<'a> Exact<'a> {
    pub fn new(context: &'a Context<'a>) -> Result<Exact<'a>, Limit> {
        let mut exact = Exact { context, rules: FIRST_LEVEL, target: None, search: None, work_on_target: 0 };
        exact.go_to(FIRST_LEVEL)?;
        Ok(exact)
    }

    fn go_to(&mut self, rules: InstantRules) -> Result<Event, Limit> {
        let (context, task) = (self.context, self.context.task);
        let horizon = self.target.as_ref().map_or(task.horizon_ticks(), |target| target.horizon);
        let is_for_cost = self.target.as_ref().is_some_and(|target| target.rank < target.costs.len());
        let spent_cost = if is_for_cost { SPENT_COST } else { 0.0 };
        let config = Config { horizon, spent_cost, watch_running_steps: true, ..Config::new(Rules::Instants(rules)) };
        (self.rules, self.search) = (rules, None);
        let mut search = LazySearch::on_ff(context, config, FfOptions::default())?;
        if let Some(target) = self.target.as_ref().filter(|target| !target.costs.is_empty()) {
            let Some(kept) = target.ways_to_keep(task, context.ledger()?, MOST_FIRST_STATES) else {
                return Ok(Event::Idle);
            };
            search.aim_at(target.clone(), kept)?;
        }
        self.search = Some(search);
        Ok(Event::Paused)
    }

    fn follow(&mut self, best: &Schedule) -> Result<(), Limit> {
        let target = Target::new(self.context, best, self.context.settled())?;
        let old = self.target.replace(target.clone());
        if old.as_ref().is_some_and(|old| old.rank == target.rank && *old != target) {
            self.work_on_target = 0;
        }
        // A state knows how late it is only under a horizon, and after a timed statement not when its steps ended.
        let task = self.context.task;
        let last_timed = task.timeline_ids().flat_map(|id| &task.timing(id).offsets).map(|offset| offset.ticks).max();
        let knows_time =
            |old: &Target| old.horizon.is_some() && !task.end_matters && target.horizon > last_timed.map(TickTime::at);
        let is_narrower = |old: &Target| old.rank == target.rank && (old.horizon == target.horizon || knows_time(old));
        match (old, &mut self.search) {
            (Some(old), _) if old == target => {}
            (Some(old), Some(search)) if is_narrower(&old) => search.narrow_to(target),
            _ => _ = self.go_to(FIRST_LEVEL)?,
        }
        Ok(())
    }

    /// What it means that no state is left.
    fn exhausted(&mut self, best: Option<&Arc<Schedule>>) -> Event {
        let (task, Some((target, best))) = (self.context.task, self.target.as_ref().zip(best)) else {
            return Event::NoPlan;
        };
        self.search = None;
        match target.costs.get(target.rank) {
            _ if !target.can_be_refuted || task.loss.get().is_some() || task.overflow.get().is_some() => {
                Event::Finished
            }
            Some(&cost) => Event::NoneCheaper { rank: target.rank, cost },
            None => Event::NoneShorterThan(best.tight_makespan),
        }
    }
}

impl Search for Exact<'_> {
    fn name(&self) -> &'static str {
        "exact"
    }

    fn take_turn(&mut self, work: usize, best: Option<&Arc<Schedule>>) -> Result<Turn, Limit> {
        let best = best.filter(|best| !best.is_late);
        best.map_or(Ok(()), |best| self.follow(best))?;
        // With a plan in hand, the memory is better spent on improving it.
        if best.is_some() && self.context.budget.is_short_of_memory() {
            return Ok(Turn { work: 0, event: Event::Finished });
        }
        self.context.budget.check()?;
        let Some(search) = &mut self.search else { return Ok(Turn { work, event: Event::Idle }) };
        let work_before = search.work;
        let stop = search.run(work)?;
        let (work, is_partial) = (search.work - work_before, search.space.was_capped());
        self.work_on_target += work;
        let is_long = search.states() > STATES_PER_COPY * self.rules.copies;
        let event = match stop {
            Stop::Exhausted if is_partial => {
                if let (None, false, Ok(mut copies)) =
                    (best, search.space.has_kept_apart(), self.context.copies_ruled_out.lock())
                {
                    *copies = self.rules.copies;
                }
                self.go_to(self.rules.next())?
            }
            Stop::Exhausted => self.exhausted(best),
            Stop::Goal(Some(sequence)) => Event::Found { sequence, is_part_of_proof: true },
            Stop::Goal(None) => self.go_to(self.rules.next())?,
            Stop::Paused if is_long && self.rules.allow_untracked => self.go_to(self.rules.next())?,
            Stop::Paused if is_long && is_partial => self.go_to(self.rules.next().next())?,
            Stop::Paused => Event::Paused,
        };
        Ok(Turn { work, event })
    }

    fn price(&self) -> f64 {
        let task = self.context.task;
        let is_small = task.actions.len() <= FEW_ACTIONS
            && self.search.as_ref().is_some_and(|search| search.states() <= FEW_STATES);
        let is_time_to_prove = !task.objectives.measures.is_empty() && self.work_on_target > PATIENCE;
        if is_small && is_time_to_prove { 0.2 } else { 2.0 }
    }
}
