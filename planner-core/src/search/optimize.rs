//! Shortens a plan. Randomised searches start afresh, or from the first part of the best plan, and must
//! beat its makespan. Beside them the exact search, under the same bound, may prove that nothing does.

use std::sync::OnceLock;

use super::dispatch::Dispatcher;
use super::exact::Exact;
use super::greedy::{Config, Greedy, Turn};
use super::incumbent::Incumbent;
use super::lookahead::Lookahead;
use super::members::luby;
use super::portfolio::{SLICE, on_threads, thread_count};
use super::serial::SerialRules;
use super::space::Rules;
use super::store::Merge;
use super::world::World;
use crate::Limit;
use crate::schedule::Schedule;

/// The proof gets one part of its thread's work for this many that go to shortening.
const SHORTENING_SHARE: usize = 2;

/// The dispatcher climbs from one order of the goals, and starts afresh after this many rounds.
const DISPATCHER_RESTART: u64 = 2000;

/// Improves the incumbent until a limit is reached. Says whether it is proved that no plan is shorter.
pub(crate) fn optimize<'a>(world: &'a World<'a>, incumbent: &Incumbent<'_>, threads: Option<usize>) -> bool {
    let ending = OnceLock::new();
    on_threads(thread_count(threads), |index| {
        let mut worker = Worker { world, incumbent, ending: &ending, random: fastrand::Rng::with_seed(index as u64) };
        if worker.work(index == 0).is_err() {
            ending.get_or_init(|| false);
        }
    });
    ending.get() == Some(&true) && world.task.loss.get().is_none() && world.task.overflow.get().is_none()
}

struct Worker<'a, 'w> {
    world: &'a World<'a>,
    incumbent: &'w Incumbent<'w>,
    /// Set when all are to stop, to whether the exact search has ended.
    ending: &'w OnceLock<bool>,
    random: fastrand::Rng,
}

impl<'a> Worker<'a, '_> {
    fn horizon(&self, best: &Schedule) -> i64 {
        self.world.task.scale.ticks(best.tight_makespan).0
    }

    fn work(&mut self, proves: bool) -> Result<(), Limit> {
        let mut proof: Option<(i64, Exact<'a>)> = None;
        let (mut proves, mut credit) = (proves, 4 * SLICE);
        let mut dispatcher = None;
        for round in 1.. {
            let Some(best) = self.incumbent.best().filter(|_| self.ending.get().is_none()) else { break };
            let horizon = self.horizon(&best);
            while proves && credit >= SLICE && self.ending.get().is_none() {
                credit -= SLICE;
                let search = match proof.take().filter(|(bound, _)| *bound == horizon) {
                    Some(kept) => &mut proof.insert(kept).1,
                    None => &mut proof.insert((horizon, Exact::new(self.world, Some(horizon))?)).1,
                };
                match search.run(SLICE) {
                    Ok(Turn::Exhausted) => _ = self.ending.set(true),
                    Ok(Turn::Goal(Some(sequence))) => self.incumbent.offer(sequence, true)?,
                    Ok(Turn::Goal(None) | Turn::Paused) => {}
                    Err(limit) => return Err(limit),
                }
                if self.world.budget.is_short_of_memory() {
                    (proof, proves) = (None, false);
                }
            }
            if self.world.task.end_matters && !proves {
                break;
            }
            let work = if self.world.task.end_matters { 0 } else { self.try_to_beat(&best, round)? };
            if round % DISPATCHER_RESTART == 1 {
                dispatcher = Dispatcher::new(self.world, self.random.u64(..))?;
            }
            if let Some(dispatcher) = &mut dispatcher {
                self.dispatch(dispatcher, work)?;
            }
            credit += (work / SHORTENING_SHARE).max(SLICE / 16);
        }
        Ok(())
    }

    /// Gives the dispatcher as much work as the other searches did, or less while it finds nothing.
    fn dispatch(&mut self, dispatcher: &mut Dispatcher<'a>, work: usize) -> Result<(), Limit> {
        let until =
            dispatcher.work + if dispatcher.successes == 0 && dispatcher.failures > 20 { work / 16 } else { work };
        while dispatcher.work < until && self.ending.get().is_none() {
            if let Turn::Goal(Some(sequence)) = dispatcher.run(SLICE.min(until - dispatcher.work))? {
                self.incumbent.offer(sequence, false)?;
            }
        }
        Ok(())
    }

    /// Runs one randomised search, and returns the work that it took.
    fn try_to_beat(&mut self, best: &Schedule, round: u64) -> Result<usize, Limit> {
        let (happenings, horizon) = (best.sequence.happenings.len(), self.horizon(best));
        let random = &mut self.random;
        // A compressed plan is serial until it is scheduled, so its own times say nothing of its makespan.
        let compress = random.u8(0..4) == 0;
        let is_bounded = !compress && random.u8(0..4) > 0;
        let lookaheads = [None, Some(Lookahead::NearestFirst), Some(Lookahead::GoalByGoal)];
        let config = Config {
            starts_first: !compress || random.bool(),
            depth_first: random.bool(),
            lookahead: lookaheads[random.usize(0..3)].filter(|_| compress),
            earliest_achievers: random.bool(),
            weigh_durations: random.bool(),
            seed: Some(random.u64(..)),
            reuse_plans: random.bool(),
            focus: (random.u8(0..3) == 0).then(|| random.usize(1..=8)),
            watch_running_steps: random.bool(),
            merge: if random.bool() { Merge::Untimed } else { Merge::Loose },
            horizon: (!compress).then_some(if is_bounded { horizon } else { 2 * horizon }),
            time_cost: [0.0, 0.3, 0.6, 0.9][random.usize(0..4)] * happenings as f64 / horizon.max(1) as f64,
            ..Config::new(Rules::Serial(SerialRules {
                compress,
                extra_copies: random.usize(0..2) * 16,
                as_paper: false,
            }))
        };
        let mut search = Greedy::new(self.world, config)?;
        search.prefix = (random.u8(0..3) > 0).then(|| (&best.sequence, random.usize(0..=happenings)));
        while search.stalled_for < 60 * luby(round) && self.ending.get().is_none() {
            match search.run(SLICE / 8)? {
                Turn::Paused => {}
                Turn::Goal(sequence) => {
                    sequence.map_or(Ok(()), |sequence| self.incumbent.offer(sequence, false))?;
                    break;
                }
                Turn::Exhausted => break,
            }
        }
        Ok(search.work)
    }
}
