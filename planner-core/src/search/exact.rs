//! The search whose running out of states is a proof. It deepens on how often an action may overlap itself.
//!
//! - It applies any set of happenings at one instant, and drops a state only if the sound relaxation or an
//!   earlier state shows that nothing is lost.
//! - A level proves something only if it left out no move for want of copies.
//! - It keeps to the horizon. Given a best plan, it keeps to plans that end sooner, and starts again when that plan changes.

use std::sync::Arc;

use super::forward::{Config, InstantRules, LazySearch, Rules, Stop};
use super::{Context, Event, Search, Turn};
use crate::Limit;
use crate::heuristic::FfOptions;
use crate::schedule::Schedule;
use crate::temporal::TickTime;

/// A level that has left moves out and goes on past this many states for each copy gives way to the next,
/// since unbounded numbers can keep it from ever ending. It is a second or two of search, and was not tuned.
const STATES_PER_COPY: usize = 400_000;

pub(crate) struct Exact<'a> {
    context: &'a Context<'a>,
    rules: InstantRules,
    horizon: Option<TickTime>,
    search: LazySearch<'a>,
}

impl<'a> Exact<'a> {
    pub fn new(context: &'a Context<'a>) -> Result<Exact<'a>, Limit> {
        Exact::at_level(context, InstantRules::FIRST, context.task.horizon_ticks())
    }

    fn at_level(context: &'a Context<'a>, rules: InstantRules, horizon: Option<TickTime>) -> Result<Exact<'a>, Limit> {
        let config = Config { horizon, watch_running_steps: true, ..Config::new(Rules::Instants(rules)) };
        Ok(Exact { context, rules, horizon, search: LazySearch::on_ff(context, config, FfOptions::default())? })
    }

    fn go_to(&mut self, rules: InstantRules) -> Result<Event, Limit> {
        *self = Exact::at_level(self.context, rules, self.horizon)?;
        Ok(Event::Paused)
    }
}

impl Search for Exact<'_> {
    fn name(&self) -> &'static str {
        "exact"
    }

    fn take_turn(&mut self, work: usize, best: Option<&Arc<Schedule>>) -> Result<Turn, Limit> {
        let best = best.filter(|best| !best.is_late);
        let horizon = best.map(|best| self.context.horizon(best)).or(self.context.task.horizon_ticks());
        if horizon != self.horizon {
            *self = Exact::at_level(self.context, InstantRules::FIRST, horizon)?;
        }
        // With a plan in hand, the memory is better spent on shortening it.
        if best.is_some() && self.context.budget.is_short_of_memory() {
            return Ok(Turn { work: 0, event: Event::Finished });
        }
        let work_before = self.search.work;
        let stop = self.search.run(work)?;
        let is_partial = self.search.space.was_capped();
        let is_long = self.search.states() > STATES_PER_COPY * self.rules.copies;
        let event = match stop {
            Stop::Exhausted if is_partial => {
                if let (None, false, Ok(mut copies)) =
                    (best, self.search.space.has_kept_apart(), self.context.copies_ruled_out.lock())
                {
                    *copies = self.rules.copies;
                }
                self.go_to(self.rules.next())?
            }
            Stop::Exhausted => best.map_or(Event::NoPlan, |best| Event::NoneShorterThan(best.tight_makespan)),
            Stop::Goal(Some(sequence)) => Event::Found { sequence, is_part_of_proof: true },
            Stop::Goal(None) => self.go_to(self.rules.next())?,
            Stop::Paused if is_long && self.rules.allow_untracked => self.go_to(self.rules.next())?,
            Stop::Paused if is_long && is_partial => self.go_to(self.rules.next().next())?,
            Stop::Paused => Event::Paused,
        };
        Ok(Turn { work: self.search.work.saturating_sub(work_before), event })
    }

    fn price(&self) -> f64 {
        2.0
    }
}
