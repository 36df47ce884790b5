//! Runs fast incomplete searches beside the exact one, until one finds a plan or the exact one ends. They
//! take turns by the work that they have done, not by the clock, so one thread always gives one result.

use std::collections::VecDeque;
use std::sync::{Mutex, OnceLock};

use super::exact::Exact;
use super::greedy::{Config, Greedy, Turn};
use super::incumbent::Incumbent;
use super::lookahead::Lookahead;
use super::serial::SerialRules;
use super::space::Rules;
use super::world::World;
use crate::Limit;

/// The work in one turn: a fraction of a millisecond.
pub(super) const SLICE: usize = 60_000;
/// The search that fills the schedule runs alone while it does no more work than this
const HEAD_START: usize = 150_000_000;
/// and the heuristic improves at least once in this many states.
const HEAD_START_PATIENCE: usize = 150;
/// Deep expressions are evaluated by recursion.
const STACK_BYTES: usize = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// The incumbent has a plan.
    Solved,
    /// The exact search has run out of states.
    Exhausted,
    Stopped(Limit),
}

enum Member<'a> {
    /// It is set up when its first turn comes, which for most problems is never.
    Waiting(Option<Config>),
    Fast(Box<Greedy<'a>>),
    Exact(Box<Exact<'a>>),
    /// Starts afresh with new ties whenever it has made this many states, and then allows itself more.
    Restarting(Box<Greedy<'a>>, u64),
}

fn filling() -> Config {
    Config {
        starts_first: true,
        depth_first: true,
        reuse_plans: true,
        ..Config::new(Rules::Serial(SerialRules::default()))
    }
}

fn compressed() -> Config {
    Config::new(Rules::Serial(SerialRules { compress: true, ..SerialRules::default() }))
}

/// The configuration for a restart. Successive ones go through every mix of the options.
fn restart(world: &World<'_>, round: u64) -> Config {
    let mut random = fastrand::Rng::with_seed(round);
    let is_timed = world.task.has_timed_statements();
    let rules = SerialRules {
        compress: random.u8(0..4) > u8::from(is_timed),
        extra_copies: random.usize(0..2) * 16,
        as_paper: false,
    };
    let lookaheads = [None, Some(Lookahead::NearestFirst), Some(Lookahead::GoalByGoal)];
    Config {
        starts_first: random.bool(),
        depth_first: random.bool(),
        lookahead: lookaheads[random.usize(0..3)].filter(|_| rules.compress),
        novelty: random.bool(),
        earliest_achievers: is_timed && random.bool(),
        seed: Some(round),
        ..Config::new(Rules::Serial(rules))
    }
}

/// The Luby sequence: 1, 1, 2, 1, 1, 2, 4, ...
pub(super) fn luby(index: u64) -> usize {
    let next_power = (index + 1).next_power_of_two();
    if index + 1 == next_power { next_power as usize / 2 } else { luby(index + 1 - next_power / 2) }
}

impl<'a> Member<'a> {
    /// Takes one turn. `None` once it has nothing left to try.
    fn take_turn(self, world: &'a World<'a>, incumbent: &Incumbent<'_>) -> Result<Option<Member<'a>>, Verdict> {
        let mut member = match self {
            Member::Waiting(Some(config)) if config.seed.is_some() => {
                Member::Restarting(Box::new(Greedy::new(world, config)?), 1)
            }
            Member::Waiting(Some(config)) => Member::Fast(Box::new(Greedy::new(world, config)?)),
            Member::Waiting(None) => Member::Exact(Box::new(Exact::new(world, None)?)),
            member => member,
        };
        let turn = match &mut member {
            Member::Fast(search) | Member::Restarting(search, _) => search.run(SLICE)?,
            Member::Exact(search) => search.run(SLICE)?,
            Member::Waiting(_) => Turn::Paused,
        };
        let is_exhausted = matches!(turn, Turn::Exhausted);
        if let Turn::Goal(Some(sequence)) = turn {
            incumbent.offer(sequence)?;
        }
        match member {
            _ if incumbent.best().is_some() => Err(Verdict::Solved),
            Member::Exact(_) if is_exhausted => Err(Verdict::Exhausted),
            Member::Restarting(search, round) if is_exhausted || search.stalled_for > 200 * luby(round) => {
                drop(search);
                Ok(Some(Member::Restarting(Box::new(Greedy::new(world, restart(world, round))?), round + 1)))
            }
            member => Ok((!is_exhausted).then_some(member)),
        }
    }
}

impl From<Limit> for Verdict {
    fn from(limit: Limit) -> Verdict {
        Verdict::Stopped(limit)
    }
}

pub(crate) fn first_plan<'a>(world: &'a World<'a>, incumbent: &Incumbent<'_>, threads: Option<usize>) -> Verdict {
    let mut members = VecDeque::new();
    // Only the exact search can tie the plan's end to the end of a step.
    if !world.task.end_matters {
        let mut leader = Some(Member::Waiting(Some(filling())));
        let is_promising = |member: &mut Member<'_>| match member {
            Member::Fast(search) => search.work < HEAD_START && search.stalled_for < HEAD_START_PATIENCE,
            _ => true,
        };
        while let Some(member) = leader.take_if(is_promising) {
            match member.take_turn(world, incumbent) {
                Ok(member) => leader = member,
                Err(verdict) => return verdict,
            }
        }
        let configs = [
            Config { lookahead: Some(Lookahead::NearestFirst), novelty: true, ..compressed() },
            compressed(),
            restart(world, 0),
        ];
        members.extend(configs.map(|config| Member::Waiting(Some(config))));
        members.extend(leader);
    }
    members.push_back(Member::Waiting(None));

    let threads = thread_count(threads).min(members.len());
    let (members, verdict) = (Mutex::new(members), OnceLock::new());
    let next = || members.lock().ok()?.pop_front();
    on_threads(threads, |_| {
        while let Some(member) = next().filter(|_| verdict.get().is_none()) {
            match (member.take_turn(world, incumbent), members.lock()) {
                (Ok(member), Ok(mut members)) => members.extend(member),
                (Err(found), _) => _ = verdict.set(found),
                (Ok(_), Err(_)) => return,
            }
        }
    });
    if incumbent.best().is_some() {
        Verdict::Solved
    } else {
        verdict.get().copied().unwrap_or(Verdict::Stopped(Limit::Incomplete))
    }
}

pub(super) fn thread_count(asked: Option<usize>) -> usize {
    asked.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, |cores| cores.get().min(4))).clamp(1, 256)
}

/// Runs `work` on this thread and on as many others as can be had, up to `threads` in all.
pub(super) fn on_threads(threads: usize, work: impl Fn(usize) + Sync) {
    std::thread::scope(|scope| {
        for index in 1..threads {
            let work = &work;
            _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || work(index));
        }
        work(0);
    });
}
