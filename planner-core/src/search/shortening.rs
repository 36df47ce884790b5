//! Randomised greedy searches that try to beat the best plan, afresh or from the first part of it.
//!
//! - Each round takes its target and its prefix from the plan that was best when the round began. It tries to beat
//!   that by one criterion, picked at random from those that are not settled.
//! - It waits for a plan to start from, which may be late, and never proves anything.

use std::sync::Arc;

use super::forward::{Config, LazySearch, LookaheadOrder, Merge, Prefix, Rules, SerialRules};
use super::restarts::luby;
use super::target::Target;
use super::{Context, Event, Search, Turn};
use crate::Limit;
use crate::ground::SoftId;
use crate::heuristic::FfOptions;
use crate::schedule::Schedule;
use crate::temporal::TickTime;

/// A round ends when the estimate has not improved for a Luby multiple of this many states. Tuned, like the
/// odds of each option below, on the paper's benchmarks.
const PATIENCE: usize = 60;
/// How many times in a turn that patience is checked.
const CHECKS_PER_TURN: usize = 8;
/// What reaching the horizon counts as, in parts of the best plan's number of happenings.
const TIME_WEIGHTS: [f64; 4] = [0.0, 0.3, 0.6, 0.9];

/// What the price of a typical step counts as, in happenings.
const COST_WEIGHTS: [f64; 4] = [0.3, 1.0, 3.0, 10.0];

pub(crate) struct Shortening<'a> {
    context: &'a Context<'a>,
    random: fastrand::Rng,
    round: u64,
    search: Option<LazySearch<'a>>,
}

impl<'a> Shortening<'a> {
    pub fn new(context: &'a Context<'a>, seed: u64) -> Shortening<'a> {
        Shortening { context, random: fastrand::Rng::with_seed(seed), round: 0, search: None }
    }

    /// `None` if only the makespan counts.
    fn target(&mut self, best: &Schedule) -> Result<Option<Target>, Limit> {
        let (first, last) = (self.context.settled(), best.costs.len());
        if last == 0 {
            return Ok(None);
        }
        let rank = if self.random.u8(0..4) > 0 { first } else { self.random.usize(first..=last) };
        Target::new(self.context, best, rank).map(Some)
    }

    /// Those of the best plan and some more, for which it may give up a few.
    fn soft_goals_to_keep(&mut self, best: &Schedule, is_for_time: bool) -> Vec<SoftId> {
        let (random, mut kept) = (&mut self.random, best.sequence.kept.clone());
        let mut missed: Vec<SoftId> =
            self.context.task.soft_ids().filter(|id| kept.binary_search(id).is_err()).collect();
        if is_for_time || missed.len() + kept.len() == 0 {
            return kept;
        }
        random.shuffle(&mut missed);
        random.shuffle(&mut kept);
        let (fewer, more) = match random.u8(0..8) {
            _ if self.round == 1 => (0, missed.len()),
            0 => (0, missed.len().div_ceil(2)),
            1 => (0, 0),
            2 => (1, 0),
            3..=4 => (random.usize(1..=2), random.usize(1..=2)),
            _ => (0, 1),
        };
        kept.truncate(kept.len().saturating_sub(fewer));
        kept.extend(missed.into_iter().take(more));
        kept
    }

    fn next_round(&mut self, best: &Arc<Schedule>) -> Result<LazySearch<'a>, Limit> {
        self.round += 1;
        let (happenings, horizon) = (best.sequence.happenings.len(), self.context.horizon(best).ticks());
        let target = self.target(best)?;
        let is_for_time = target.as_ref().is_none_or(|target| target.rank == target.costs.len());
        let kept = self.soft_goals_to_keep(best, is_for_time);
        let limit = target.as_ref().map_or(self.context.task.horizon_ticks(), |target| target.horizon);
        let random = &mut self.random;
        // A compressed plan is serial until it is scheduled, so its own times say nothing of its makespan.
        let compress = if is_for_time { random.u8(0..4) == 0 } else { limit.is_none() && random.bool() };
        let is_bounded = random.u8(0..4) > 0;
        let mut config = Config {
            starts_first: !compress || random.bool(),
            depth_first: random.bool(),
            lookahead: LookaheadOrder::at_random(random).filter(|_| compress),
            seed: Some(random.u64(..)),
            watch_running_steps: random.bool(),
            merge: if random.bool() { Merge::Untimed } else { Merge::Loose },
            horizon: (!compress).then_some(TickTime::at(if is_bounded { horizon } else { 2 * horizon })),
            time_cost: TIME_WEIGHTS[random.usize(0..TIME_WEIGHTS.len())] * happenings as f64 / horizon.max(1) as f64,
            ..Config::new(Rules::Serial(SerialRules::at_random(compress, random)))
        };
        if !is_for_time {
            let spent_cost = COST_WEIGHTS[random.usize(0..COST_WEIGHTS.len())];
            let planned_cost = spent_cost * f64::from(random.u8(1..=4));
            config = Config { horizon: limit, time_cost: 0.0, spent_cost, planned_cost, ..config };
        }
        let options = FfOptions {
            earliest_achievers: random.bool() && is_for_time,
            weigh_prices: target.is_some(),
            weigh_durations: random.bool() && is_for_time,
            reuse_plans: random.bool(),
            focus: (random.u8(0..3) == 0).then(|| random.usize(1..=8)),
            seed: config.seed,
        };
        let mut search = LazySearch::on_ff(self.context, config, options)?;
        if let Some(target) = target {
            search.aim_at(target, vec![kept])?;
        }
        if random.u8(0..3) > 0 {
            search.prefix = Some(Prefix { plan: best.clone(), happenings: random.usize(0..=happenings) });
        }
        Ok(search)
    }
}

impl Search for Shortening<'_> {
    fn name(&self) -> &'static str {
        "shortening"
    }

    fn take_turn(&mut self, work: usize, best: Option<&Arc<Schedule>>) -> Result<Turn, Limit> {
        self.context.budget.check()?;
        let Some(best) = best else { return Ok(Turn { work, event: Event::Idle }) };
        let mut done = 0;
        while done < work {
            let mut search = self.search.take().map_or_else(|| self.next_round(best), Ok)?;
            let turn = search.take_turn(work / CHECKS_PER_TURN)?;
            done += turn.work.max(1);
            match turn.event {
                Event::Paused if search.stalled_for < PATIENCE * luby(self.round) => self.search = Some(search),
                event @ Event::Found { .. } => return Ok(Turn { work: done, event }),
                _ => {}
            }
        }
        Ok(Turn { work: done, event: Event::Paused })
    }
}
