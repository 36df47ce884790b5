//! The values of variables over time.

use std::fmt;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::context::Context;
use crate::model::terms::print::variable_name;
use crate::model::{FluentId, Number, Origin, Problem, Value, Wide, WideValue};

/// A place on the time line, fine enough to tell before an instant's effects from after them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Moment {
    Finite {
        time: Number,
        after: bool,
    },
    /// After every effect.
    Final,
}

impl Moment {
    pub fn at(time: Number) -> Moment {
        Moment::Finite { time, after: false }
    }

    pub fn after(time: Number) -> Moment {
        Moment::Finite { time, after: true }
    }

    pub fn time(self) -> Option<Number> {
        match self {
            Moment::Finite { time, .. } => Some(time),
            Moment::Final => None,
        }
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Moment::Finite { time, after: false } => write!(f, "at {time}"),
            Moment::Finite { time, after: true } => write!(f, "just after {time}"),
            Moment::Final => write!(f, "at the end"),
        }
    }
}

/// The values of one variable over time.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timeline {
    /// The variable's fluent.
    pub fluent: FluentId,
    /// The variable's arguments.
    pub arguments: Vec<Value>,
    /// Its value at time 0.
    pub initial: Option<Value>,
    /// Its writes, in order of time. A write may leave the value as it was.
    pub changes: Vec<ValueChange>,
}

/// A write of a variable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ValueChange {
    /// When it happens.
    pub time: Number,
    /// The value afterwards. A variable has none while a hold has it. A number with more digits than a [`Number`] holds
    /// is cut to about 18.
    pub value: Option<Value>,
    /// Whether the value is seen at `time` itself, as at the end of a hold, and not only after it.
    pub inclusive: bool,
    /// The step's place in the plan. `None` stands for a timed effect.
    pub step: Option<usize>,
    /// The statement.
    pub origin: Origin,
    /// The value, if `value` is only near it.
    pub(super) exact: Option<Box<Wide>>,
}

impl ValueChange {
    pub(super) fn seen_from(&self) -> Moment {
        Moment::Finite { time: self.time, after: !self.inclusive }
    }
}

impl Timeline {
    /// The variable, as a model writes it.
    pub fn name(&self, problem: &Problem) -> String {
        variable_name(problem, self.fluent, &self.arguments)
    }

    /// The value that a condition at `time` reads.
    pub fn value_at(&self, time: Number) -> Option<Value> {
        let (seen, _) = self.split(Moment::at(time));
        self.value_given(seen)
    }

    /// The value just after the effects at `time`.
    pub fn value_after(&self, time: Number) -> Option<Value> {
        let (seen, _) = self.split(Moment::after(time));
        self.value_given(seen)
    }

    /// The changes that are seen at a moment, and those that are not yet.
    pub(super) fn split(&self, moment: Moment) -> (&[ValueChange], &[ValueChange]) {
        self.changes.split_at(self.changes.partition_point(|change| change.seen_from() <= moment))
    }

    pub(super) fn exact_value_given(&self, seen: &[ValueChange]) -> Option<WideValue> {
        match seen.last().and_then(|change| change.exact.as_deref()) {
            Some(exact) => Some(WideValue::Number(exact.clone())),
            None => self.value_given(seen).map(WideValue::from),
        }
    }

    fn value_given(&self, seen: &[ValueChange]) -> Option<Value> {
        seen.last().map_or(self.initial, |change| change.value)
    }
}

/// The timelines of the variables that have been written.
#[derive(Default)]
pub(super) struct History {
    pub timelines: Vec<Timeline>,
    index: HashTable<usize>,
}

impl History {
    pub fn place(&self, fluent: FluentId, arguments: &[Value]) -> Option<usize> {
        let is_it =
            |&place: &usize| self.timelines[place].fluent == fluent && self.timelines[place].arguments == arguments;
        self.index.find(hash(fluent, arguments), is_it).copied()
    }

    pub fn get(&self, fluent: FluentId, arguments: &[Value]) -> Option<&Timeline> {
        self.place(fluent, arguments).map(|place| &self.timelines[place])
    }

    /// The place of a variable's timeline, which is begun if there is none.
    pub fn intern(&mut self, context: &Context, fluent: FluentId, arguments: &[Value]) -> usize {
        self.place(fluent, arguments).unwrap_or_else(|| {
            let place = self.timelines.len();
            let initial = context.initial_value(fluent, arguments);
            self.timelines.push(Timeline { fluent, arguments: arguments.to_vec(), initial, changes: Vec::new() });
            let rehash = |&place: &usize| hash(self.timelines[place].fluent, &self.timelines[place].arguments);
            self.index.insert_unique(hash(fluent, arguments), place, rehash);
            place
        })
    }
}

fn hash(fluent: FluentId, arguments: &[Value]) -> u64 {
    FxBuildHasher.hash_one((fluent, arguments))
}
