//! Lazy greedy best-first search on h_FF, in the three configurations that the portfolio runs.
//!
//! - It applies one happening at a time, so it misses the plans in which happenings only work together.
//! - It never proves anything: running out of states only ends it.

use std::sync::Arc;

use super::forward::{Config, LazySearch, LookaheadOrder, Merge, Rules, SerialRules};
use super::{Context, Search, Turn};
use crate::Limit;
use crate::heuristic::FfOptions;
use crate::schedule::Schedule;

/// Its price goes up by one for each so many states with no better estimate, at most `MOST_PRICE_RISES` times.
/// Tuned, like the head start below, on the paper's benchmarks and the 2014 competition's temporal domains.
const STATES_PER_PRICE_RISE: usize = 2000;
const MOST_PRICE_RISES: usize = 3;
/// A search has earned a head start while it has done no more work than this
const HEAD_START_WORK: usize = 150_000_000;
/// and the estimate improves at least once in this many states.
const HEAD_START_PATIENCE: usize = 150;

pub(crate) struct Greedy<'a> {
    name: &'static str,
    search: LazySearch<'a>,
}

impl<'a> Greedy<'a> {
    /// Starts whatever it can before it lets time pass, which gives short schedules.
    pub fn starts_first(context: &'a Context<'a>) -> Result<Greedy<'a>, Limit> {
        let rules = Rules::Serial(SerialRules::default());
        let config = Config { starts_first: true, depth_first: true, ..Config::new(rules) };
        let options = FfOptions { reuse_plans: true, ..FfOptions::default() };
        Ok(Greedy { name: "starts-first", search: LazySearch::on_ff(context, config, options)? })
    }

    /// Runs each action to its end in one move, and as much of the relaxed plan as works.
    pub fn lookahead(context: &'a Context<'a>) -> Result<Greedy<'a>, Limit> {
        let config = Config { lookahead: Some(LookaheadOrder::NearestFirst), novelty: true, ..compressed() };
        Ok(Greedy { name: "lookahead", search: LazySearch::on_ff(context, config, FfOptions::default())? })
    }

    /// Drops the states in which a running step cannot get its later conditions in time.
    pub fn deadline_pruning(context: &'a Context<'a>) -> Result<Greedy<'a>, Limit> {
        let config = Config { starts_first: true, watch_running_steps: true, merge: Merge::Untimed, ..compressed() };
        Ok(Greedy { name: "deadline-pruning", search: LazySearch::on_ff(context, config, FfOptions::default())? })
    }

    pub fn work(&self) -> usize {
        self.search.work
    }

    /// Whether it is getting on well enough to be left to run alone.
    pub fn deserves_head_start(&self) -> bool {
        self.search.work < HEAD_START_WORK && self.search.stalled_for < HEAD_START_PATIENCE
    }
}

fn compressed() -> Config {
    Config::new(Rules::Serial(SerialRules { compress: true, ..SerialRules::default() }))
}

impl Search for Greedy<'_> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn take_turn(&mut self, work: usize, _: Option<&Arc<Schedule>>) -> Result<Turn, Limit> {
        self.search.take_turn(work)
    }

    fn price(&self) -> f64 {
        1.0 + (self.search.stalled_for / STATES_PER_PRICE_RISE).min(MOST_PRICE_RISES) as f64
    }
}
