//! The state space of one search: its first states, its moves and its goal, over either kind of successor.

use rustc_hash::FxHashSet;

use super::agenda::Timekeeper;
use super::instants::{InstantRules, Instants};
use super::serial::{Serial, SerialRules};
use super::state::{Act, Footstep, Move, State};
use super::world::World;
use crate::ground::{Blocked, GroundId, Orbit};

#[derive(Clone, Copy, Debug)]
pub(super) enum Rules {
    Serial(SerialRules),
    Instants(InstantRules),
}

pub(super) enum Successors<'a> {
    Serial(Serial<'a>),
    Instants(Instants<'a>),
}

pub(super) struct Space<'a> {
    world: &'a World<'a>,
    pub keeper: Timekeeper<'a>,
    pub successors: Successors<'a>,
    orbits: FxHashSet<Orbit>,
    slots: Vec<(i64, u32)>,
}

impl<'a> Space<'a> {
    pub fn new(world: &'a World<'a>, rules: Rules, horizon: Option<i64>) -> Space<'a> {
        let keeper = Timekeeper { task: world.task, horizon };
        let successors = match rules {
            Rules::Serial(rules) => Successors::Serial(Serial::new(world, keeper, rules)),
            Rules::Instants(rules) => Successors::Instants(Instants::new(world, keeper, rules)),
        };
        Space { world, keeper, successors, orbits: FxHashSet::default(), slots: Vec::new() }
    }

    pub fn is_serial(&self) -> bool {
        matches!(self.successors, Successors::Serial(_))
    }

    /// Whether the search left out moves for want of more copies of an action.
    pub fn was_capped(&self) -> bool {
        matches!(&self.successors, Successors::Instants(instants) if instants.was_capped)
    }

    /// Makes `state` the first state on a timeline (Algorithm 1). False if that is a dead end.
    pub fn begin(&mut self, timeline: GroundId, state: &mut State, trail: &mut Vec<Footstep>) -> bool {
        *state = State {
            values: self.world.task.initial_values(),
            touched: vec![0; self.world.symmetry.words()],
            ..State::default()
        };
        state.zone.reset();
        self.keeper.open(state, timeline).is_ok()
            && match &mut self.successors {
                Successors::Serial(serial) => serial.begin(state, trail),
                Successors::Instants(_) => {
                    self.apply(state, Move { act: Act::Advance(0), keep_open: true }, trail).is_ok()
                }
            }
    }

    /// On failure, `state` and `trail` are spoilt.
    pub fn apply(&mut self, state: &mut State, step: Move, trail: &mut Vec<Footstep>) -> Result<(), Blocked> {
        match (&mut self.successors, step.act) {
            (Successors::Instants(instants), _) => {
                instants.apply(state, step, trail).inspect_err(|&blocked| self.world.note_obstacle(blocked))
            }
            (Successors::Serial(serial), Act::Start(action)) => serial.start(state, action, trail),
            (Successors::Serial(serial), Act::Advance(slot)) => serial.advance(state, slot as usize, trail).map(drop),
            (Successors::Serial(_), Act::Untracked(..) | Act::Close) => Err(Blocked::Skipped),
        }
    }

    pub fn is_goal(&self, state: &State) -> bool {
        let task = self.world.task;
        state.agenda.len() == 1
            && state.joined.is_empty()
            && self.keeper.is_finished(state.agenda[0])
            && task.unmet(&task.goal, &state.values).is_none()
    }

    /// Adds the moves that take a pending moment, soonest first.
    pub fn add_advances(&mut self, state: &State, moves: &mut Vec<Move>) {
        self.keeper.due_slots(state, &mut self.slots);
        moves.extend(self.slots.iter().map(|&(_, slot)| Move::from(Act::Advance(slot))));
    }

    /// Lists every move, but for those that only swap interchangeable objects.
    pub fn list_moves(&mut self, state: &State, prune_symmetry: bool, moves: &mut Vec<Move>) {
        moves.clear();
        self.add_advances(state, moves);
        let starters = self.world.starters(self.is_serial());
        starters.each(self.world.task, &state.values, |action| moves.push(Act::Start(action).into()));
        if prune_symmetry {
            self.drop_symmetric(state, moves);
        }
        if self.is_serial() {
            return;
        }
        for (place, cursor) in state.untracked.iter().enumerate() {
            moves.extend((1..cursor.moment).map(|moment| Move::from(Act::Untracked(place as u16, moment as u16))));
        }
        let closing = moves.len();
        moves.extend_from_within(..);
        moves[closing..].iter_mut().for_each(|step| step.keep_open = true);
        moves.extend((!state.joined.is_empty()).then_some(Move::from(Act::Close)));
    }

    pub fn drop_symmetric(&mut self, state: &State, moves: &mut Vec<Move>) {
        if state.touched.is_empty() {
            return;
        }
        self.orbits.clear();
        moves.retain(|step| match step.act {
            Act::Start(action) => self
                .world
                .symmetry
                .orbit(&self.world.task.actions[action], &state.touched)
                .is_none_or(|orbit| self.orbits.insert(orbit)),
            _ => true,
        });
    }
}
