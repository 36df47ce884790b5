//! Greedy search with random restarts, each with another mix of the options.
//!
//! - A round's options depend on its number alone, so a run can be repeated.
//! - It never ends, and never proves anything.

use std::sync::Arc;

use super::forward::{Config, LazySearch, LookaheadOrder, Merge, Rules, SerialRules};
use super::{Context, Event, Search, Turn};
use crate::Limit;
use crate::heuristic::FfOptions;
use crate::schedule::Schedule;

/// A round ends when the estimate has not improved for a Luby multiple of this many states. Tuned on the
/// paper's benchmarks and the 2014 competition's temporal domains.
const PATIENCE: usize = 150;
/// How many goals every other round plans for at a time.
const FOCUSES: [usize; 5] = [2, 1, 4, 3, 8];

pub(crate) struct Restarts<'a> {
    context: &'a Context<'a>,
    round: u64,
    search: LazySearch<'a>,
}

impl<'a> Restarts<'a> {
    pub fn new(context: &'a Context<'a>) -> Result<Restarts<'a>, Limit> {
        Restarts::at_round(context, 1)
    }

    fn at_round(context: &'a Context<'a>, round: u64) -> Result<Restarts<'a>, Limit> {
        let mut random = fastrand::Rng::with_seed(round);
        let rules = SerialRules::at_random(random.u8(0..3) > 0, &mut random);
        let mut config = Config {
            starts_first: random.u8(0..3) > 0,
            depth_first: random.bool(),
            lookahead: LookaheadOrder::at_random(&mut random).filter(|_| rules.compress),
            novelty: random.bool(),
            watch_running_steps: true,
            seed: Some(round),
            ..Config::new(Rules::Serial(rules))
        };
        let options = FfOptions {
            earliest_achievers: random.bool(),
            focus: (round % 2 == 1).then(|| FOCUSES[round as usize / 2 % FOCUSES.len()]),
            seed: Some(round),
            ..FfOptions::default()
        };
        config.merge = if random.bool() { Merge::Untimed } else { Merge::Loose };
        Ok(Restarts { context, round, search: LazySearch::on_ff(context, config, options)? })
    }
}

impl Search for Restarts<'_> {
    fn name(&self) -> &'static str {
        "restarts"
    }

    fn take_turn(&mut self, work: usize, _: Option<&Arc<Schedule>>) -> Result<Turn, Limit> {
        let mut turn = self.search.take_turn(work)?;
        let is_exhausted = matches!(turn.event, Event::Finished);
        if is_exhausted || self.search.stalled_for > PATIENCE * luby(self.round) {
            *self = Restarts::at_round(self.context, self.round + 1)?;
        }
        if is_exhausted {
            turn.event = Event::Paused;
        }
        Ok(turn)
    }
}

/// The Luby sequence, from index 1: 1, 1, 2, 1, 1, 2, 4, ...
pub(super) fn luby(index: u64) -> usize {
    let next_power = (index + 1).next_power_of_two();
    if index + 1 == next_power { next_power as usize / 2 } else { luby(index + 1 - next_power / 2) }
}
