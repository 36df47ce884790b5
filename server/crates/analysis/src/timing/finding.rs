//! What the checks report, by the origins of statements.

use planner_core::model::Origin;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Finding {
    pub kind: Kind,
    /// Whether it is wrong for every duration and every object. Otherwise it is a warning.
    pub error: bool,
    pub place: Place,
    pub message: String,
    /// A few words for under the place. It may be empty.
    pub label: String,
    pub related: Vec<(Place, String)>,
    pub fixes: Vec<Fix>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    PointOutsideAction,
    PointOutsidePlan,
    ReversedInterval,
    EmptyDuration,
    OrderingCycle,
    WindowTooShort,
    EffectsCollide,
    OrderDependsOnDuration,
    EffectBreaksCondition,
    ContradictoryConditions,
    ClosedStartReadsOldValue,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub origin: Origin,
    pub part: Part,
}

/// A piece of a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Statement,
    /// Its time, with the brackets.
    Interval,
    /// The first time-point, or the only one.
    From,
    To,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fix {
    pub title: String,
    pub origin: Origin,
    pub edit: Edit,
}

/// A change to a statement.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Edit {
    /// `[a, b]` becomes `(a, b]`.
    OpenStart,
    /// `[a, b]` becomes `[b, a]`.
    SwapEnds,
    ReplaceTime(Part, String),
    /// Another statement, without its `;`, takes its place.
    Replace(String),
    /// A statement, without its `;`, is added to the action around it.
    AddToAction(String),
}
