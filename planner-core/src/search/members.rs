//! The searches of the portfolio, and how each takes its turn.

use super::dispatch::Dispatcher;
use super::exact::Exact;
use super::greedy::{Config, Greedy, Turn};
use super::incumbent::Incumbent;
use super::lookahead::Lookahead;
use super::portfolio::{SLICE, Verdict};
use super::serial::SerialRules;
use super::space::Rules;
use super::store::Merge;
use super::world::World;
use crate::Limit;

/// A restarting search starts afresh when the heuristic has not improved for a multiple of this many states.
const RESTART_PATIENCE: usize = 150;

/// A search before its first turn, which for most problems never comes.
#[derive(Clone, Copy)]
pub(super) enum Recipe {
    Fast(Config),
    Restarting,
    Dispatcher,
    Exact,
}

pub(super) enum Member<'a> {
    Waiting(Recipe),
    Fast(Box<Greedy<'a>>),
    Restarting(Box<Greedy<'a>>, u64),
    Dispatcher(Box<Dispatcher<'a>>),
    Exact(Box<Exact<'a>>),
}

/// Starts whatever it can as soon as it can, which gives short schedules.
pub(super) fn filling() -> Config {
    Config {
        starts_first: true,
        depth_first: true,
        reuse_plans: true,
        ..Config::new(Rules::Serial(SerialRules::default()))
    }
}

/// The searches that join the filling one, in the order of their first turns.
pub(super) fn followers(world: &World<'_>) -> Vec<Recipe> {
    let compressed = Config::new(Rules::Serial(SerialRules { compress: true, ..SerialRules::default() }));
    let is_timed = world.task.has_timed_statements();
    let leaping = Config { lookahead: Some(Lookahead::NearestFirst), novelty: true, ..compressed };
    let careful = Config { starts_first: true, watch_running_steps: true, merge: Merge::Untimed, ..compressed };
    let mut recipes = vec![Recipe::Fast(leaping), Recipe::Fast(careful), Recipe::Restarting];
    recipes.insert(if is_timed { 0 } else { 2 }, Recipe::Dispatcher);
    recipes
}

/// The configuration for a restart. Successive ones go through every mix of the options.
fn restart(round: u64) -> Config {
    let mut random = fastrand::Rng::with_seed(round);
    let rules = SerialRules { compress: random.u8(0..3) > 0, extra_copies: random.usize(0..2) * 16, as_paper: false };
    let lookaheads = [None, Some(Lookahead::NearestFirst), Some(Lookahead::GoalByGoal)];
    Config {
        starts_first: random.u8(0..3) > 0,
        depth_first: random.bool(),
        lookahead: lookaheads[random.usize(0..3)].filter(|_| rules.compress),
        novelty: random.bool(),
        earliest_achievers: random.bool(),
        focus: (round % 2 == 1).then(|| [2, 1, 4, 3, 8][round as usize / 2 % 5]),
        watch_running_steps: true,
        merge: if random.bool() { Merge::Untimed } else { Merge::Loose },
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
    fn restarting(world: &'a World<'a>, round: u64) -> Result<Member<'a>, Limit> {
        Ok(Member::Restarting(Box::new(Greedy::new(world, restart(round))?), round))
    }

    /// Takes one turn, and says how much work that was. `None` once it has nothing left to try.
    pub fn take_turn(
        mut self,
        world: &'a World<'a>,
        incumbent: &Incumbent<'_>,
    ) -> Result<Option<(Member<'a>, usize)>, Verdict> {
        let work_before = self.work();
        let turn = match &mut self {
            Member::Waiting(recipe) => {
                let member = match *recipe {
                    Recipe::Fast(config) => Some(Member::Fast(Box::new(Greedy::new(world, config)?))),
                    Recipe::Restarting => Some(Member::restarting(world, 1)?),
                    Recipe::Dispatcher => Dispatcher::new(world, 0)?.map(|search| Member::Dispatcher(Box::new(search))),
                    Recipe::Exact => Some(Member::Exact(Box::new(Exact::new(world, None)?))),
                };
                return Ok(member.map(|member| (member, 0)));
            }
            Member::Fast(search) | Member::Restarting(search, _) => search.run(SLICE)?,
            Member::Dispatcher(search) => search.run(SLICE)?,
            Member::Exact(search) => search.run(SLICE)?,
        };
        let (is_exhausted, work) =
            (matches!(turn, Turn::Exhausted), self.work().saturating_sub(work_before).max(SLICE));
        if let Turn::Goal(Some(sequence)) = turn {
            incumbent.offer(sequence, matches!(self, Member::Exact(_)))?;
        }
        match self {
            _ if incumbent.best().is_some() => Err(Verdict::Solved),
            Member::Exact(_) if is_exhausted => Err(Verdict::Exhausted),
            Member::Restarting(search, round)
                if is_exhausted || search.stalled_for > RESTART_PATIENCE * luby(round) =>
            {
                drop(search);
                Ok(Some((Member::restarting(world, round + 1)?, work)))
            }
            member => Ok((!is_exhausted).then_some((member, work))),
        }
    }

    fn work(&self) -> usize {
        match self {
            Member::Waiting(_) => 0,
            Member::Fast(search) | Member::Restarting(search, _) => search.work,
            Member::Dispatcher(search) => search.work,
            Member::Exact(search) => search.work(),
        }
    }

    /// How much its work counts when turns are dealt. A search that has long been stuck gets fewer.
    pub fn price(&self) -> usize {
        match self {
            Member::Fast(search) => 1 + (search.stalled_for / 2000).min(3),
            Member::Exact(_) => 2,
            Member::Dispatcher(search) => 1 + (search.failures / 50).min(5),
            Member::Waiting(_) | Member::Restarting(..) => 1,
        }
    }
}
