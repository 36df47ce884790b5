//! Randomised greedy searches that try to beat the best plan, afresh or from the first part of it.
//!
//! - Each round takes its horizon and its prefix from the plan that was best when the round began.
//! - It waits for a plan to start from, which may be late, and never proves anything.

use std::sync::Arc;

use super::forward::{Config, LazySearch, LookaheadOrder, Merge, Prefix, Rules, SerialRules};
use super::restarts::luby;
use super::{Context, Event, Search, Turn};
use crate::Limit;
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

    fn next_round(&mut self, best: &Arc<Schedule>) -> Result<LazySearch<'a>, Limit> {
        self.round += 1;
        let (happenings, horizon) = (best.sequence.happenings.len(), self.context.horizon(best).ticks());
        let random = &mut self.random;
        // A compressed plan is serial until it is scheduled, so its own times say nothing of its makespan.
        let compress = random.u8(0..4) == 0;
        let is_bounded = random.u8(0..4) > 0;
        let config = Config {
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
        let options = FfOptions {
            earliest_achievers: random.bool(),
            weigh_durations: random.bool(),
            reuse_plans: random.bool(),
            focus: (random.u8(0..3) == 0).then(|| random.usize(1..=8)),
            seed: config.seed,
        };
        let mut search = LazySearch::on_ff(self.context, config, options)?;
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
        let Some(best) = best else { return Ok(Turn { work, event: Event::Paused }) };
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
