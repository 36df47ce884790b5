//! Timed statements (Definitions 2.1 and 2.2). Actions and the problem itself both have a body of them.

use super::{Comparison, Expr, Origin, Parameter, Variable};

/// The end of an action or of the plan that a time is measured from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Anchor {
    /// The step's start, or time 0.
    Start,
    /// The step's end, or the makespan.
    End,
}

impl Anchor {
    /// The word for it in ANML.
    pub fn name(self) -> &'static str {
        if self == Anchor::Start { "start" } else { "end" }
    }
}

/// A time-point: `anchor + offset`. So `end - 4` has the offset -4.
///
/// Each time-point of an action must lie within the step. Each of the problem's must be at or after 0,
/// and at or before the makespan if it is measured from the end.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Time {
    /// Where it is measured from.
    pub anchor: Anchor,
    /// A number that reads only parameters, locals and constants.
    pub offset: Expr,
}

impl Time {
    /// `start`.
    pub fn start() -> Time {
        Time { anchor: Anchor::Start, offset: Expr::number(0) }
    }

    /// `end`.
    pub fn end() -> Time {
        Time { anchor: Anchor::End, offset: Expr::number(0) }
    }
}

/// A stretch of time. One that ends before it starts is empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    /// Its first time-point.
    pub from: Time,
    /// Its last time-point.
    pub to: Time,
    /// Whether `from` itself is left out.
    pub from_open: bool,
    /// Whether `to` itself is left out.
    pub to_open: bool,
}

impl Interval {
    /// `[time]`.
    pub fn point(time: Time) -> Interval {
        Interval::closed(time.clone(), time)
    }

    /// `[from, to]`.
    pub fn closed(from: Time, to: Time) -> Interval {
        Interval { from, to, from_open: false, to_open: false }
    }
}

/// Something that must be true throughout an interval. At each instant it reads the state before that
/// instant's effects.
///
/// In the problem's body this is a goal. There, an interval that is closed at `end` with no offset goes
/// on for ever, and `[end]` alone is read after every effect, timed ones included.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    /// When it must hold.
    pub interval: Interval,
    /// What must hold.
    pub test: Expr,
    /// The statement that it came from.
    pub origin: Origin,
}

/// How an effect changes its variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Change {
    /// `:=`
    Assign,
    /// `:increase`
    Increase,
    /// `:decrease`
    Decrease,
}

/// The test of a conditional effect.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Guard {
    /// When it is read: at the effect or before it.
    pub time: Time,
    /// The effect happens only if this is true.
    pub test: Expr,
}

/// A change at an instant. It reads the state before that instant, and is seen just after it.
///
/// The target and the value must have values, and the result must lie in the fluent's domain.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Effect {
    /// When it happens. It does not read the `forall` names.
    pub time: Time,
    /// It happens once for each value of these names.
    pub forall: Vec<Parameter>,
    /// It happens only if all of these hold.
    pub guards: Vec<Guard>,
    /// The variable that changes.
    pub target: Variable,
    /// How it changes.
    pub change: Change,
    /// The new value, or the amount.
    pub value: Expr,
    /// The statement that it came from.
    pub origin: Origin,
}

impl Effect {
    /// An effect with no `forall` and no guard.
    pub fn new(time: Time, target: Variable, change: Change, value: Expr, origin: Origin) -> Effect {
        Effect { time, forall: Vec::new(), guards: Vec::new(), target, change, value, origin }
    }
}

/// An assignment that takes time. A transition is one of these and a condition at `from`.
///
/// The target and the value are read at `from`. From then until `to`, nothing else may write the variable,
/// not even the same step, and strictly between them it has no value. The new value can be read at `to`
/// itself, where a further effect or hold may follow it. `from` must be strictly before `to`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Hold {
    /// When the variable is taken.
    pub from: Time,
    /// When it is given back.
    pub to: Time,
    /// The variable.
    pub target: Variable,
    /// Its value afterwards.
    pub value: Expr,
    /// The statement that it came from.
    pub origin: Origin,
}

impl Hold {
    /// `[from, to] target := value`.
    pub fn new(from: Time, to: Time, target: Variable, value: Expr, origin: Origin) -> Hold {
        Hold { from, to, target, value, origin }
    }
}

/// `duration <comparison> value`. In the problem's body it bounds the makespan.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DurationBound {
    /// Any comparison but `NotEqual`.
    pub comparison: Comparison,
    /// It is read at the start, before the start's effects.
    pub value: Expr,
    /// The statement that it came from.
    pub origin: Origin,
}

/// The statements of an action, or the problem's own goals and timed effects.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Body {
    /// Names whose values the planner picks and a plan need not list: local constants, and named
    /// time-points as whole offsets from the start. A time-point's domain may have no upper bound.
    pub locals: Vec<Parameter>,
    /// With none, any duration from 0 up is allowed.
    pub duration: Vec<DurationBound>,
    /// What must hold.
    pub conditions: Vec<Condition>,
    /// What changes at an instant.
    pub effects: Vec<Effect>,
    /// What changes over an interval.
    pub holds: Vec<Hold>,
}
