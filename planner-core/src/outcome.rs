//! What the planner answers, and what it reports on the way.

use std::sync::Arc;
use std::time::Duration;

use crate::model::{ActionId, FluentId, IllFormed, Number, Origin, Plan, Problem, Score, Value};

/// The result of a solve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The answer.
    pub answer: Answer,
    /// What it cost.
    pub statistics: Statistics,
}

/// A plan, a proof that there is none, or why there is neither.
#[derive(Clone, Debug)]
pub enum Answer {
    /// A plan that the validator has accepted. An optimising solve that is stopped gives its best.
    Solved(Solution),
    /// It is proved that no plan exists, for these reasons. There is at least one.
    NoPlan(Vec<Finding>),
    /// The work stopped without a plan or a proof.
    GaveUp(GaveUp),
    /// The planner cannot work on this problem: it is ill formed, has a construct that the planner does not plan
    /// with, or overflows.
    Refused(Finding),
}

/// A valid plan.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// The plan.
    pub plan: Plan,
    /// When its last step ends.
    pub makespan: Number,
    /// Whether it is proved that no plan ranks higher by [`Problem::criteria`](crate::model::Problem::criteria), but
    /// for the gaps that keep happenings apart.
    pub optimal: bool,
    /// Its value by each criterion, and the preferences that it misses.
    pub score: Score,
    /// For each criterion, a value that no plan betters without being worse by an earlier one, if such a value is
    /// known. The makespan's always is. Like `optimal`, it leaves the gaps out.
    pub bounds: Vec<Option<Number>>,
}

/// Why the work stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The deadline passed.
    Time,
    /// The memory limit was reached.
    Memory,
    /// The caller cancelled.
    Cancelled,
    /// The problem has too many ground actions or variables.
    Size,
    /// The search ran out of states, and had left out some plans, so that is no proof.
    Incomplete,
}

/// A solve that ended without a plan or a proof.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GaveUp {
    /// What stopped it.
    pub limit: Limit,
    /// A plan for as many goals as could be met. The validator has accepted it for the goals in `reached`.
    pub partial: Option<PartialPlan>,
    /// The goals that `partial` meets, or without one, those that held in the best state.
    pub reached: Vec<Note>,
    /// The other goals. Of one that `partial` meets too late, the sentence says how late.
    pub unreached: Vec<Note>,
    /// Anything more that is known, such as the action that explodes or how far a proof got.
    pub findings: Vec<Finding>,
}

/// A plan that can be carried out, but leaves some goals unmet or meets them late.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PartialPlan {
    /// The plan.
    pub plan: Plan,
    /// When its last step ends.
    pub makespan: Number,
    /// The problem without the goals that the plan misses, for which it is valid.
    pub problem: Arc<Problem>,
}

/// A sentence about one statement, in the model's own names.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// The statement.
    pub origin: Origin,
    /// The sentence, with names in backquotes.
    pub message: String,
}

/// Something that the planner can show about a problem.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What kind of thing it is.
    pub kind: FindingKind,
    /// The statement that it is about, if it is about one.
    pub origin: Option<Origin>,
    /// What is wrong, with names in backquotes.
    pub message: String,
    /// The other statements involved, in the order in which they explain it.
    pub related: Vec<Note>,
    /// Changes that would mend it. This is no stable interface.
    #[doc(hidden)]
    pub repairs: Vec<Repair>,
}

/// A change to the model.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repair {
    /// It says that there is a plan only if one has passed the validator.
    pub message: String,
    pub edits: Vec<(Origin, Edit)>,
}

/// A change to one statement or declaration.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Edit {
    /// Another initial value or default.
    Value(Number),
    /// Another time for a goal or a timed effect.
    Time(Number),
    /// Another bound on the plan's end.
    Bound(Number),
    /// A goal is left out.
    Remove,
    /// A goal under `forall` need not hold where this test does.
    Excuse(String),
    /// One more statement at the end of an action.
    Append(String),
}

/// The kinds of [`Finding`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FindingKind {
    /// Nothing can make a goal true.
    UnreachableGoal,
    /// A goal is due before the earliest time that it can be true.
    DeadlineTooEarly,
    /// No window of the timed effects fits an action.
    WindowTooShort,
    /// The goals take more of a stock than there can be.
    Shortage,
    /// The goals give a resource more work than it has time for.
    Overload,
    /// An action takes for good what others only borrow.
    NeverReleased,
    /// An effect changes a number by more than its whole range.
    OutOfRange,
    /// Goals cannot hold together.
    ConflictingGoals,
    /// No instance of an action can ever run to its end.
    ActionNeverRuns,
    /// Variables of a fluent are read and can never have a value.
    MissingValue {
        /// The fluent.
        fluent: FluentId,
        /// The arguments of the first few such variables.
        arguments: Vec<Vec<Value>>,
    },
    /// An overflow or a division by zero.
    Arithmetic,
    /// The search tried everything.
    Exhausted,
    /// What kept a search from being a proof, or how far the proof got.
    PartialProof,
    /// Too many ground actions or variables.
    TooLarge,
    /// A construct that the planner does not plan with.
    Unsupported,
    /// The problem is ill formed: see [`Problem::check_well_formed`](crate::model::Problem::check_well_formed).
    IllFormed,
}

impl From<IllFormed> for Finding {
    fn from(error: IllFormed) -> Finding {
        crate::explain::finding(FindingKind::IllFormed, error.origin, error.message, Vec::new())
    }
}

impl FindingKind {
    /// A stable name for the kind, such as `unreachable-goal`.
    pub fn code(&self) -> &'static str {
        match self {
            FindingKind::UnreachableGoal => "unreachable-goal",
            FindingKind::DeadlineTooEarly => "deadline-too-early",
            FindingKind::WindowTooShort => "window-too-short",
            FindingKind::Shortage => "shortage",
            FindingKind::Overload => "too-much-work",
            FindingKind::NeverReleased => "never-released",
            FindingKind::OutOfRange => "out-of-range",
            FindingKind::ConflictingGoals => "conflicting-goals",
            FindingKind::ActionNeverRuns => "action-never-runs",
            FindingKind::MissingValue { .. } => "missing-value",
            FindingKind::Arithmetic => "arithmetic",
            FindingKind::Exhausted => "search-exhausted",
            FindingKind::PartialProof => "partial-proof",
            FindingKind::TooLarge => "too-large",
            FindingKind::Unsupported => "unsupported",
            FindingKind::IllFormed => "ill-formed",
        }
    }
}

/// The size of the work so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Ground actions that can run and can matter.
    pub ground_actions: u64,
    /// State variables that can change.
    pub variables: u64,
    /// States whose successors were listed.
    pub expanded: u64,
    /// Time spent in grounding.
    pub grounding: Duration,
    /// Time since the solve began.
    pub elapsed: Duration,
}

/// News from a running solve. It can come from any of the solve's threads.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// Grounding goes on. This and `Searching` come about ten times a second.
    Grounding(Statistics),
    /// The search goes on.
    Searching(Statistics),
    /// An optimising solve has a first or a better valid plan.
    Improved(&'a Solution),
}

/// The earliest time that something can happen. No plan does it sooner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Earliest {
    /// The time.
    pub time: Number,
    /// Whether it can only be after that time, and not at it.
    pub strictly_after: bool,
}

/// What the consistency check found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Consistency {
    /// The faults that it can show.
    pub findings: Vec<Finding>,
    /// For each goal that is within reach, when it can first hold.
    pub goals: Vec<(Origin, Earliest)>,
    /// For each action that can run, when it can first start.
    pub actions: Vec<(ActionId, Earliest)>,
    /// The limit that cut the check short, if one did.
    pub cut_short: Option<Limit>,
}
