//! What the validator says about a plan that it does not accept.

use crate::model::{ArithmeticError, IllFormed, Number, Origin, Value};

/// Why a plan is not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Violation {
    /// What kind of thing is wrong.
    pub kind: ViolationKind,
    /// When it goes wrong.
    pub time: Option<Number>,
    /// The step's place in the plan. `None` stands for the problem's goals and timed effects.
    pub step: Option<usize>,
    /// The statement that is broken.
    pub origin: Option<Origin>,
    /// A sentence with the step, the time and the actual values. Names are in backquotes.
    pub message: String,
    /// The variables that the statement reads, with their values then.
    pub values: Vec<Reading>,
    /// The other statements involved.
    pub related: Vec<Cause>,
    /// If the plan fails only for some uncontrollable durations: steps, with durations that break it.
    pub durations: Vec<(usize, Number)>,
    /// With [`ViolationKind::Arithmetic`], which fault it is. An overflow is no verdict on the plan.
    pub arithmetic: Option<ArithmeticError>,
}

/// The kinds of [`Violation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ViolationKind {
    /// A step has arguments, locals or a start that its action cannot have.
    Step,
    /// A duration, or the makespan, is out of its bounds.
    Duration,
    /// A time-point is outside its step, or two are in the wrong order.
    TimePoint,
    /// A condition of a step does not hold.
    Condition,
    /// A goal does not hold.
    Goal,
    /// An effect has no value, or one outside its fluent's domain.
    Effect,
    /// Two happenings interfere at one instant.
    Clash,
    /// An overflow or a division by zero.
    Arithmetic,
    /// A limit stopped the check. The plan may be valid.
    Undecided,
    /// The problem is ill formed, so no plan has a verdict: see
    /// [`Problem::check_well_formed`](crate::model::Problem::check_well_formed).
    IllFormed,
}

impl ViolationKind {
    /// A stable name for the kind, such as `condition-fails`.
    pub fn code(self) -> &'static str {
        match self {
            ViolationKind::Step => "bad-step",
            ViolationKind::Duration => "wrong-duration",
            ViolationKind::TimePoint => "misplaced-time-point",
            ViolationKind::Condition => "condition-fails",
            ViolationKind::Goal => "goal-fails",
            ViolationKind::Effect => "effect-fails",
            ViolationKind::Clash => "happenings-clash",
            ViolationKind::Arithmetic => "arithmetic",
            ViolationKind::Undecided => "undecided",
            ViolationKind::IllFormed => "ill-formed",
        }
    }
}

/// A variable and the value that it was found to have.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// The variable, as a model writes it.
    pub variable: String,
    /// Its value, if it has one.
    pub value: Option<Value>,
}

/// A statement that has a part in a violation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cause {
    /// The step that it belongs to. `None` stands for the problem.
    pub step: Option<usize>,
    /// The statement.
    pub origin: Origin,
    /// What it does.
    pub message: String,
}

impl From<IllFormed> for Violation {
    fn from(error: IllFormed) -> Violation {
        Violation { origin: error.origin, ..Violation::new(ViolationKind::IllFormed, error.message) }
    }
}

impl Violation {
    pub(super) fn new(kind: ViolationKind, message: String) -> Violation {
        Violation {
            kind,
            time: None,
            step: None,
            origin: None,
            message,
            values: Vec::new(),
            related: Vec::new(),
            durations: Vec::new(),
            arithmetic: None,
        }
    }

    pub(super) fn undecided(message: &str) -> Violation {
        Violation::new(ViolationKind::Undecided, message.to_owned())
    }

    /// `what` names the thing that was being computed.
    pub(super) fn arithmetic(error: ArithmeticError, what: &str) -> Violation {
        let message = format!("{what} cannot be computed: {error}");
        Violation { arithmetic: Some(error), ..Violation::new(ViolationKind::Arithmetic, message) }
    }
}
