//! The state space of one search: its first states, its moves and its goal, over either kind of successor.

use rustc_hash::FxHashSet;

use super::instants::{InstantRules, Instants};
use super::serial::{Serial, SerialRules};
use super::state::{Act, Move, PathEntry, State};
use super::timekeeper::{Due, Timekeeper};
use crate::ground::{Blocked, GroundId, Orbit, Slot, SoftId};
use crate::search::Context;
use crate::temporal::TickTime;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Rules {
    Serial(SerialRules),
    Instants(InstantRules),
}

pub(super) enum Successors<'a> {
    Serial(Serial<'a>),
    Instants(Instants<'a>),
}

pub(crate) struct StateSpace<'a> {
    context: &'a Context<'a>,
    pub(super) keeper: Timekeeper<'a>,
    pub(super) successors: Successors<'a>,
    orbits: FxHashSet<Orbit>,
    slots: Vec<Due>,
}

impl<'a> StateSpace<'a> {
    pub fn new(context: &'a Context<'a>, rules: Rules, horizon: Option<TickTime>) -> StateSpace<'a> {
        let keeper = Timekeeper { task: context.task, horizon };
        let successors = match rules {
            Rules::Serial(rules) => Successors::Serial(Serial::new(context, keeper, rules)),
            Rules::Instants(rules) => Successors::Instants(Instants::new(context, keeper, rules)),
        };
        StateSpace { context, keeper, successors, orbits: FxHashSet::default(), slots: Vec::new() }
    }

    /// From now on, every step must end before `horizon`.
    pub(super) fn set_horizon(&mut self, horizon: Option<TickTime>) {
        self.keeper.horizon = horizon;
        match &mut self.successors {
            Successors::Serial(serial) => serial.keeper = self.keeper,
            Successors::Instants(instants) => instants.keeper = self.keeper,
        }
    }

    pub fn is_serial(&self) -> bool {
        matches!(self.successors, Successors::Serial(_))
    }

    /// Whether the search left out moves that a later level has.
    pub fn was_capped(&self) -> bool {
        matches!(&self.successors, Successors::Instants(instants) if instants.was_capped) || self.has_kept_apart()
    }

    /// Whether it left out more than further copies of actions.
    pub fn has_kept_apart(&self) -> bool {
        matches!(&self.successors, Successors::Instants(instants) if instants.has_kept_apart)
    }

    /// Makes `state` the first state on a timeline (Algorithm 1). False if that is a dead end.
    pub fn begin(
        &mut self,
        timeline: GroundId,
        kept: &[SoftId],
        state: &mut State,
        trail: &mut Vec<PathEntry>,
    ) -> bool {
        *state = State {
            values: self.context.task.values_keeping(kept),
            touched: vec![0; self.context.symmetry.words()],
            ..State::default()
        };
        self.keeper.open_timeline(state, timeline).is_ok()
            && match &mut self.successors {
                Successors::Serial(serial) => serial.begin(state, trail),
                Successors::Instants(_) => {
                    self.apply(state, Move { act: Act::Advance(Slot::Timeline), keep_open: true }, trail).is_ok()
                }
            }
    }

    /// On failure, `state` and `trail` are spoilt.
    pub fn apply(&mut self, state: &mut State, step: Move, trail: &mut Vec<PathEntry>) -> Result<(), Blocked> {
        match (&mut self.successors, step.act) {
            (Successors::Instants(instants), _) => instants.apply(state, step, trail),
            (Successors::Serial(serial), Act::Start(action)) => serial.start(state, action, trail),
            (Successors::Serial(serial), Act::Advance(slot)) => serial.advance(state, slot, trail).map(drop),
            (Successors::Serial(_), Act::Untracked(..) | Act::Close) => Err(Blocked::Skipped),
        }
    }

    pub fn is_goal(&self, state: &State) -> bool {
        let task = self.context.task;
        state.agenda.steps.is_empty()
            && state.joined.is_empty()
            && task.is_finished(state.agenda.timeline)
            && task.unmet(&task.goal, &state.values).is_none()
    }

    /// Adds the moves that take a pending moment, soonest first.
    pub fn add_advances(&mut self, state: &State, moves: &mut Vec<Move>) {
        self.keeper.due_slots(state, &mut self.slots);
        moves.extend(self.slots.iter().map(|due| Move::from(Act::Advance(due.slot))));
    }

    /// Lists every move, but for those that only swap interchangeable objects.
    pub fn list_moves(&mut self, state: &State, prune_symmetry: bool, moves: &mut Vec<Move>) {
        moves.clear();
        self.add_advances(state, moves);
        self.context
            .successor_generator(self.is_serial())
            .each(self.context.task, &state.values, |action| moves.push(Act::Start(action).into()));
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
        if !matches!(&self.successors, Successors::Instants(instants) if instants.is_sequential) {
            moves.extend_from_within(..);
        }
        for step in &mut moves[closing..] {
            step.keep_open = true;
        }
        if !state.joined.is_empty() {
            moves.push(Act::Close.into());
        }
    }

    pub fn drop_symmetric(&mut self, state: &State, moves: &mut Vec<Move>) {
        if state.touched.is_empty() {
            return;
        }
        self.orbits.clear();
        moves.retain(|step| match step.act {
            Act::Start(action) => self
                .context
                .symmetry
                .orbit(&self.context.task.actions[action], &state.touched)
                .is_none_or(|orbit| self.orbits.insert(orbit)),
            _ => true,
        });
    }
}
