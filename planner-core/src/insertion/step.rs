//! The steps of a schedule in the making, and the orderings between them.

use super::footprint::{FINALLY, GoalId, Place, Touch};
use crate::ground::{FactId, GroundId, Span, Task};
use crate::ids::index_type;
use crate::model::{Anchor, Number};
use crate::temporal::FineTime;

index_type!(
    /// A step of a partial plan. The timeline and each goal are one too.
    StepId
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Timeline,
    /// It starts when the goal is met, which is when it is due unless it is late.
    Goal(GoalId),
    /// A goal that holds with no steps at all, and so is never late.
    Invariant(GoalId),
    /// It was added for what it does for a goal, or for another step.
    Work,
    /// It was added to change a setup, and may go when the steps around it change.
    Changeover {
        towards: FactId,
    },
}

/// All that has to be kept of a step to load it again.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placed {
    pub action: GroundId,
    pub kind: Kind,
    /// The goal that it was added for.
    pub owner: Option<GoalId>,
    pub start: FineTime,
    pub end: FineTime,
    pub(super) shortest: FineTime,
    pub(super) longest: FineTime,
    /// The most that a repair may make `longest`.
    pub(super) ceiling: FineTime,
}

impl Placed {
    pub fn is_step(&self) -> bool {
        matches!(self.kind, Kind::Work | Kind::Changeover { .. })
    }

    pub(super) fn is_changeover(&self) -> bool {
        matches!(self.kind, Kind::Changeover { .. })
    }
}

pub(super) struct Step<'a> {
    pub placed: Placed,
    pub touches: &'a [Touch],
    pub is_dropped: bool,
    /// Its duration when it was last filed, if its statements read that.
    pub duration_read: Option<Number>,
    /// Its times at the last commit, once it has left them.
    pub moved_from: Option<(FineTime, FineTime)>,
    /// Its times as the tracks have them.
    pub filed: Option<(FineTime, FineTime)>,
    pub is_unfiled: bool,
    pub last_edge: Option<u32>,
}

impl Step<'_> {
    #[inline]
    pub fn time(&self, place: Place) -> FineTime {
        place.offset + if place.anchor == Anchor::End { self.placed.end } else { self.placed.start }
    }

    pub fn duration(&self) -> FineTime {
        self.placed.end - self.placed.start
    }

    pub fn is_goal(&self) -> bool {
        matches!(self.placed.kind, Kind::Goal(_) | Kind::Invariant(_))
    }

    /// Whether its own bounds keep it within `span`.
    pub fn lasts_within(&self, task: &Task, span: Span) -> bool {
        let (shortest, longest) = duration_bounds(task, span);
        shortest <= self.placed.shortest && self.placed.longest <= longest
    }
}

pub(super) fn duration_bounds(task: &Task, span: Span) -> (FineTime, FineTime) {
    let time = |number| FineTime::at(task.scale.ticks(number).0);
    let longest = span.high.map_or(FINALLY, |high| time(high) - FineTime::gap_if(span.high_open));
    (time(span.low) + FineTime::gap_if(span.low_open), longest)
}

/// The end of `to` that `to_anchor` names comes at least `lag` after that of `from`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub from: StepId,
    pub from_anchor: Anchor,
    pub to: StepId,
    pub to_anchor: Anchor,
    pub lag: FineTime,
}

impl Edge {
    pub fn new((from, earlier): (StepId, Place), (to, later): (StepId, Place), gap: FineTime) -> Edge {
        Edge {
            from,
            from_anchor: earlier.anchor,
            to,
            to_anchor: later.anchor,
            lag: earlier.offset + gap - later.offset,
        }
    }

    /// With this one, it ties the two together.
    pub fn reversed(self) -> Edge {
        Edge {
            from: self.to,
            from_anchor: self.to_anchor,
            to: self.from,
            to_anchor: self.from_anchor,
            lag: FineTime::ZERO - self.lag,
        }
    }
}

impl Default for Edge {
    fn default() -> Edge {
        Edge::new((StepId(0), Place::START), (StepId(0), Place::START), FineTime::ZERO)
    }
}
