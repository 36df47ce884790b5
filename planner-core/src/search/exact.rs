//! The search whose running out of states is a proof. It deepens on how often an action may overlap itself.

use super::greedy::{Config, Greedy, Turn};
use super::instants::InstantRules;
use super::space::Rules;
use super::world::World;
use crate::Limit;

/// A level that has left moves out and goes on past this many states for each copy gives way to the next,
/// since unbounded numbers can keep it from ever ending.
const STATES_PER_COPY: usize = 400_000;

pub(super) struct Exact<'a> {
    world: &'a World<'a>,
    rules: InstantRules,
    horizon: Option<i64>,
    search: Greedy<'a>,
}

impl InstantRules {
    pub const FIRST: InstantRules = InstantRules { copies: 1, allow_untracked: false };

    /// After a level with no plan, try to prove that more copies would not help, and then allow one more.
    pub fn next(self) -> InstantRules {
        InstantRules { copies: self.copies + usize::from(self.allow_untracked), allow_untracked: !self.allow_untracked }
    }
}

impl<'a> Exact<'a> {
    pub fn new(world: &'a World<'a>, horizon: Option<i64>) -> Result<Exact<'a>, Limit> {
        Exact::at_level(world, InstantRules::FIRST, horizon)
    }

    fn at_level(world: &'a World<'a>, rules: InstantRules, horizon: Option<i64>) -> Result<Exact<'a>, Limit> {
        let search =
            Greedy::new(world, Config { horizon, watch_running_steps: true, ..Config::new(Rules::Instants(rules)) })?;
        Ok(Exact { world, rules, horizon, search })
    }

    pub fn work(&self) -> usize {
        self.search.work
    }

    /// `Turn::Exhausted` means that no further plan exists, however often actions overlap.
    pub fn run(&mut self, slice: usize) -> Result<Turn, Limit> {
        let turn = self.search.run(slice)?;
        let is_partial = self.search.space.was_capped();
        let is_long = self.search.states() > STATES_PER_COPY * self.rules.copies;
        let next = match turn {
            Turn::Exhausted if is_partial => {
                if let (None, Ok(mut copies)) = (self.horizon, self.world.copies_ruled_out.lock()) {
                    *copies = self.rules.copies;
                }
                self.rules.next()
            }
            Turn::Goal(None) => self.rules.next(),
            Turn::Paused if is_long && self.rules.allow_untracked => self.rules.next(),
            Turn::Paused if is_long && is_partial => self.rules.next().next(),
            turn => return Ok(turn),
        };
        *self = Exact::at_level(self.world, next, self.horizon)?;
        Ok(Turn::Paused)
    }
}
