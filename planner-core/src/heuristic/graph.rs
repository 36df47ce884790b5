//! The relaxation as a graph of propositions and operators. An action is a chain of operators, each
//! enabling the next through a counter proposition; nothing is ever made false.

use std::ops::Range;

use super::windows::Window;
use crate::ground::{Agenda, Cursor, GroundId, Slot, Task, Test, VarId};
use crate::ids::{Groups, index_type};
use crate::model::Number;
use crate::temporal::TickTime;

index_type!(
    /// A proposition. The facts come first, under their own numbers.
    Prop
);
index_type!(
    /// An operator.
    OpId
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flavor {
    /// Whatever can really happen is reachable, so it can prove dead ends.
    Sound,
    /// Better informed, and blind to a few plans in which steps support each other at one instant.
    Guide,
    /// `Sound`, with one operator for each moment.
    Paper,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Op {
    /// Its first moment. `None` for an operator that only derives propositions.
    pub moment: Option<Cursor>,
    pub cost: u32,
}

/// An operator's place in its step, in ticks.
#[derive(Clone, Debug, Default)]
pub(crate) struct OpTiming {
    /// The least time from the start of its step to it.
    pub offset: i64,
    /// The least time from it to the end of its step.
    pub remaining: i64,
    /// The only stretches in which it can take place, in `Graph::windows`.
    pub windows: Option<Range<u32>>,
}

/// Where a moment's effects are in `Graph::effects`.
#[derive(Clone, Debug, Default)]
pub(super) struct MomentEffects {
    /// What a step that has this moment next will do with nothing more asked of it.
    pub pending: Range<u32>,
    pub writes: Range<u32>,
}

/// A proposition that is not a fact, and is evaluated in each state.
pub(super) struct Derived {
    pub prop: Prop,
    pub test: Test,
    /// For a linear test, the largest single rise and fall of its left side against its right.
    pub strides: Strides,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Strides {
    pub rise: Option<Number>,
    pub fall: Option<Number>,
}

/// When an effect of an operator can be read.
#[derive(Clone, Copy)]
pub(super) struct EffectTime {
    /// From the start of its step.
    pub offset: TickTime,
    /// The moment that has it, or `COUNTER`.
    pub moment: u32,
}

/// A precondition that is read at the operator's own instant, rather than held for a time before it.
pub(super) const READ: i64 = -1;

#[derive(Default)]
pub(crate) struct Graph {
    pub props: usize,
    pub ops: Vec<Op>,
    pub timings: Vec<OpTiming>,
    pub(super) precondition_ends: Vec<u32>,
    pub(super) preconditions: Vec<Prop>,
    /// For each precondition, `READ` or for how many ticks it must have held.
    pub(super) held_for: Vec<i64>,
    pub(super) effect_ends: Vec<u32>,
    pub(super) effects: Vec<Prop>,
    pub(super) effect_times: Vec<EffectTime>,
    pub(super) consumers: Groups<OpId>,
    /// The operators with no preconditions.
    pub(super) free_ops: Vec<OpId>,
    pub(super) windows: Vec<Window>,
    pub(super) derived: Vec<Derived>,
    /// For each proposition, its place in `derived`.
    pub(super) derived_places: Vec<u32>,
    /// The finite-domain variables that have a fact that something needs.
    pub(super) watched: Vec<VarId>,
    pub(super) first_moments: Vec<u32>,
    pub(super) moments: Vec<MomentEffects>,
    /// For each action, its first operator.
    pub starts: Vec<OpId>,
    /// For each action of several operators, what the last one makes true.
    pub finished: Vec<Option<Prop>>,
    pub goal: Vec<Prop>,
    pub(super) tests: rustc_hash::FxHashMap<Test, Prop>,
}

/// A search state, as far as the relaxation sees it.
#[derive(Clone, Copy)]
pub(crate) struct StateView<'a> {
    pub values: &'a [u64],
    pub agenda: &'a Agenda,
    /// Happenings at the present instant whose writes are not yet applied.
    pub joined: &'a [Cursor],
    /// Actions with runs that the agenda does not track.
    pub untracked: &'a [Cursor],
}

impl<'a> StateView<'a> {
    /// A state between two instants, with every run tracked.
    pub fn new(values: &'a [u64], agenda: &'a Agenda) -> StateView<'a> {
        StateView { values, agenda, joined: &[], untracked: &[] }
    }
}

/// What makes a proposition true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Support {
    State,
    /// A step in progress, with nothing more asked of it.
    Pending,
    /// The timeline, once it has passed this moment.
    Timeline(u32),
    Op(OpId),
}

/// A proposition that is true already, or is sure to become so.
pub(super) enum Seed {
    Now,
    /// By the agenda entry in `slot`, `after` its next moment.
    Due {
        slot: Slot,
        after: TickTime,
        support: Support,
        counter: bool,
    },
}

fn between(ends: &[u32], op: OpId) -> Range<usize> {
    ends[op.0 as usize] as usize..ends[op.0 as usize + 1] as usize
}

impl Graph {
    #[inline]
    pub(super) fn precondition_range(&self, op: OpId) -> Range<usize> {
        between(&self.precondition_ends, op)
    }

    #[inline]
    pub(super) fn effect_range(&self, op: OpId) -> Range<usize> {
        between(&self.effect_ends, op)
    }

    #[inline]
    pub fn preconditions(&self, op: OpId) -> &[Prop] {
        &self.preconditions[self.precondition_range(op)]
    }

    #[inline]
    pub fn effects(&self, op: OpId) -> &[Prop] {
        &self.effects[self.effect_range(op)]
    }

    /// The only stretches in which an operator can take place, if there is such a limit.
    pub fn windows_of(&self, op: OpId) -> Option<&[Window]> {
        self.timings[op].windows.as_ref().map(|range| &self.windows[range.start as usize..range.end as usize])
    }

    /// The proposition for a test, if the graph has one.
    pub fn prop_of(&self, test: &Test) -> Option<Prop> {
        match test {
            Test::Is(fact) => Some(Prop(fact.0)),
            test => self.tests.get(test).copied(),
        }
    }

    /// For each proposition, the actions whose first operator makes it true.
    pub fn achievers(&self, task: &Task) -> Groups<GroundId> {
        let pairs = task.step_ids().flat_map(|id| self.effects(self.starts[id]).iter().map(move |prop| (prop.0, id)));
        Groups::new(self.props, pairs)
    }

    /// The size of one evaluation, in the unit that searches share time by.
    pub fn size(&self) -> usize {
        self.props + self.ops.len() + self.preconditions.len() + self.effects.len()
    }

    fn moment(&self, cursor: Cursor) -> &MomentEffects {
        &self.moments[(self.first_moments[cursor.action] + cursor.moment) as usize]
    }

    /// The effects of an action from a moment on.
    pub(super) fn effects_of(&self, task: &Task, from: Cursor) -> Range<u32> {
        let last = task.length(from.action) - 1;
        self.moment(Cursor { moment: from.moment.min(last), ..from }).pending.start
            ..self.moment(Cursor { moment: last, ..from }).writes.end
    }

    /// Whether a step in progress is sure to make `prop` true.
    pub(super) fn is_pending(&self, view: StateView<'_>, prop: Prop) -> bool {
        view.agenda
            .steps
            .iter()
            .flat_map(|&cursor| self.moment(cursor).pending.clone())
            .any(|effect| self.effects[effect as usize] == prop)
    }

    pub(super) fn seed(&self, task: &Task, view: StateView<'_>, mut plant: impl FnMut(Prop, Seed)) {
        for &variable in &self.watched {
            plant(Prop(task.layout.fact(view.values, variable).0), Seed::Now);
        }
        for d in self.derived.iter().filter(|d| task.holds(&d.test, view.values)) {
            plant(d.prop, Seed::Now);
        }
        let joined = view.joined.iter().map(|&cursor| self.moment(cursor).writes.clone());
        let untracked = view.untracked.iter().map(|&cursor| self.effects_of(task, Cursor { moment: 1, ..cursor }));
        for effect in joined.chain(untracked).flatten() {
            plant(self.effects[effect as usize], Seed::Now);
        }
        for (slot, cursor) in view.agenda.slots().zip(view.agenda.cursors()) {
            if task.is_finished(cursor) {
                continue;
            }
            let base = task.timing(cursor.action).earliest[cursor.moment as usize];
            for effect in self.moment(cursor).pending.clone() {
                let (prop, EffectTime { offset, moment }) =
                    (self.effects[effect as usize], self.effect_times[effect as usize]);
                let support = if slot == Slot::Timeline && moment != COUNTER {
                    Support::Timeline(moment)
                } else {
                    Support::Pending
                };
                plant(prop, Seed::Due { slot, after: offset.plus(-base), support, counter: moment == COUNTER });
            }
        }
    }

    /// What must be reached from a state: first what the steps in progress need, then the timeline's
    /// conditions, then the goal.
    pub(super) fn targets<'a>(&'a self, task: &'a Task, view: StateView<'a>) -> impl Iterator<Item = Prop> + 'a {
        let entries = view.agenda.steps.iter().chain([&view.agenda.timeline]);
        let unfinished = entries.filter(|&&cursor| !task.is_finished(cursor));
        unfinished.filter_map(|cursor| self.finished[cursor.action]).chain(self.goal.iter().copied())
    }
}

/// Stands for the moment of an effect that is a counter.
pub(super) const COUNTER: u32 = u32::MAX;
