//! Tabu search on the critical path of the best plan's shop: it reorders the operations of a machine, and moves them
//! to other machines.
//!
//! - The graph is always acyclic, and its price never goes up.
//! - A move is tabu if it puts back a pair that a recent move reversed, unless it looks better than the round's best.
//! - It waits for a plan to start from, which may be late, and never proves anything.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::rearranging::Rearranging;
use super::{Context, Event, Search, Turn};
use crate::Limit;
use crate::schedule::Schedule;
use crate::shop::{Arrangement, Graph, Move, Neighbourhood, OperationId, Shop};

/// A move stays tabu for this many moves and up to as many again. Tuned, like all below, on public job shops and
/// flexible shops.
const TENURE: usize = 5;
/// A round ends after so many moves with no shorter schedule, times a Luby number.
const PATIENCE: usize = 4000;
/// A round begins with up to so many random moves.
const MOST_KICKS: usize = 12;
/// A round's best is where the next starts from, unless it is this much longer than the best of all.
const TOLERANCE: f64 = 0.01;
/// Pairs share this many slots. Two that meet in one are only tabu for each other's sake.
const SLOTS: usize = 1 << 15;

struct Record {
    makespan: i64,
    arrangement: Arrangement,
}

struct Walk {
    graph: Graph,
    /// The shortest of this round, of the rounds that led to it, and of all.
    of_round: Record,
    base: Record,
    shortest: i64,
    /// Whether `of_round` is the shortest of all, and has yet to be rated.
    has_news: bool,
    last_gain: usize,
    round: u64,
}

pub(crate) struct Tabu<'a> {
    state: Rearranging<'a>,
    walk: Option<Walk>,
    neighbourhood: Neighbourhood,
    /// The move until which each slot's pair may not be put back.
    tabu_until: Vec<usize>,
    moves: usize,
    random: fastrand::Rng,
}

fn slot(pair: (OperationId, OperationId)) -> usize {
    FxBuildHasher.hash_one(pair) as usize % SLOTS
}

/// A choice counts as a pair of its operation with a number that is no operation's.
fn choice_slot(operation: OperationId, choice: usize) -> usize {
    slot((operation, OperationId(!(choice as u32))))
}

impl Walk {
    fn new(shop: &Shop<'_>) -> Option<Walk> {
        let mut graph = Graph::new(shop)?;
        graph.load(shop, &shop.original);
        let (of_round, base, shortest) = (Record::of(&graph), Record::of(&graph), graph.makespan);
        Some(Walk { graph, of_round, base, shortest, has_news: false, last_gain: 0, round: 0 })
    }
}

impl Record {
    fn of(graph: &Graph) -> Record {
        Record { makespan: graph.makespan, arrangement: graph.arrangement() }
    }
}

impl<'a> Tabu<'a> {
    pub fn new(context: &'a Context<'a>, seed: u64) -> Tabu<'a> {
        Tabu {
            state: Rearranging::new(context),
            walk: None,
            neighbourhood: Neighbourhood::default(),
            tabu_until: vec![0; SLOTS],
            moves: 0,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// Makes one move. False if the critical path has none.
    fn step(&mut self, is_random: bool) -> bool {
        let (Some(shop), Some(walk)) = (&self.state.shop, &mut self.walk) else { return false };
        let (neighbourhood, random, now) = (&mut self.neighbourhood, &mut self.random, self.moves);
        self.moves += 1;
        neighbourhood.find(&mut walk.graph, shop, random);
        while !neighbourhood.moves.is_empty() {
            let is_tabu = |one: &Move| match one.choice == walk.graph.choice(one.operation) {
                true => neighbourhood.reversed_by(one).any(|(a, b)| self.tabu_until[slot((b, a))] > now),
                false => self.tabu_until[choice_slot(one.operation, one.choice)] > now,
            };
            let mut best = ((i64::MAX, 0, 0), random.usize(0..neighbourhood.moves.len()));
            for (place, one) in neighbourhood.moves.iter().enumerate().filter(|_| !is_random) {
                let key = (one.estimate + one.added_work.max(0) / 2, one.added_work, random.u32(..));
                if key < best.0 && (one.is_shift() && one.estimate < walk.of_round.makespan || !is_tabu(one)) {
                    best = (key, place);
                }
            }
            let one = neighbourhood.moves.swap_remove(best.1);
            let old_choice = walk.graph.choice(one.operation);
            if walk.graph.make(shop, &one) {
                let until = now + TENURE + random.usize(0..=TENURE);
                for pair in neighbourhood.reversed_by(&one) {
                    self.tabu_until[slot(pair)] = until;
                }
                if old_choice != one.choice {
                    self.tabu_until[choice_slot(one.operation, old_choice)] = until + 2 * TENURE;
                }
                return true;
            }
        }
        false
    }

    fn note_progress(&mut self) {
        let Some(walk) = self.walk.as_mut().filter(|walk| walk.graph.makespan < walk.of_round.makespan) else { return };
        walk.of_round = Record::of(&walk.graph);
        walk.graph.work += 10 * walk.of_round.arrangement.order.len();
        walk.last_gain = self.moves;
        walk.has_news |= walk.graph.makespan < walk.shortest;
        walk.shortest = walk.shortest.min(walk.graph.makespan);
    }

    fn rate_news(&mut self) {
        if let Some(walk) = self.walk.as_mut().filter(|walk| walk.has_news) {
            walk.has_news = false;
            self.state.rate(&walk.of_round.arrangement);
        }
    }

    fn begin_round(&mut self) {
        self.rate_news();
        let (Some(shop), Some(walk)) = (&self.state.shop, &mut self.walk) else { return };
        if walk.of_round.makespan as f64 <= walk.shortest as f64 * (1.0 + TOLERANCE * self.random.f64()) {
            std::mem::swap(&mut walk.base, &mut walk.of_round);
        }
        walk.graph.load(shop, &walk.base.arrangement);
        (walk.round, walk.last_gain) = (walk.round + 1, self.moves);
        for _ in 0..self.random.usize(1..=MOST_KICKS) {
            self.step(true);
        }
        if let Some(walk) = &mut self.walk {
            walk.of_round.makespan = i64::MAX;
        }
        self.note_progress();
    }
}

impl Search for Tabu<'_> {
    fn name(&self) -> &'static str {
        "tabu"
    }

    fn take_turn(&mut self, work: usize, best: Option<&Arc<Schedule>>) -> Result<Turn, Limit> {
        let work_before = self.state.work();
        if self.state.follow(best)? {
            self.walk = self.state.shop.as_ref().and_then(Walk::new).map(|walk| Walk { last_gain: self.moves, ..walk });
        }
        while let Some(walk) = self.walk.as_ref().filter(|walk| walk.graph.work < work) {
            let is_stale = self.moves > walk.last_gain + PATIENCE * super::restarts::luby(walk.round + 1);
            if is_stale || !self.step(false) {
                self.begin_round();
            }
            self.note_progress();
        }
        let Some(walk) = &mut self.walk else { return Ok(Turn { work, event: Event::Idle }) };
        self.state.add_work(std::mem::take(&mut walk.graph.work));
        if self.state.would_report(walk.shortest) {
            self.rate_news();
        }
        let event = self.state.report();
        Ok(Turn { work: self.state.work() - work_before, event })
    }

    fn price(&self) -> f64 {
        self.state.price(0.5)
    }
}
