//! What makes one valid plan better than another.

use super::{Condition, Expr, Number, Origin, Problem};

/// Which way an objective should go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// Less is better.
    Minimize,
    /// More is better.
    Maximize,
}

/// A number by which plans are ranked.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Objective {
    /// Which way it should go.
    pub direction: Direction,
    /// It is read after the last effect. In it, [`Expr::Duration`] is the makespan. A plan for which it has no value
    /// ranks below those for which it has one.
    pub value: Expr,
    /// How many times the weight of the missed preferences is added to `value`. By default, 0.
    pub per_missed_weight: Number,
    /// The statement that it came from.
    pub origin: Origin,
}

impl Objective {
    /// `minimize value` or `maximize value`.
    pub fn new(direction: Direction, value: Expr, origin: Origin) -> Objective {
        Objective { direction, value, per_missed_weight: Number::ZERO, origin }
    }
}

/// A goal that a plan may miss, at a cost.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Preference {
    /// It is met by the plans that would be valid with this among the problem's goals.
    pub goal: Condition,
    /// What missing it costs. It is not negative.
    pub weight: Number,
}

impl Preference {
    /// `prefer goal :weight weight`.
    pub fn new(goal: Condition, weight: Number) -> Preference {
        Preference { goal, weight }
    }
}

/// One of the measures by which plans are ranked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Criterion<'a> {
    /// The sum of the weights of the missed preferences. Less is better.
    MissedWeight,
    /// One of [`Problem::objectives`].
    Objective(&'a Objective),
    /// When the last step ends. Less is better.
    Makespan,
}

impl Problem {
    /// The measures of a plan, the weightiest first: the missed weight, unless there are no preferences or an
    /// objective counts it; then the objectives; then the makespan.
    pub fn criteria(&self) -> Vec<Criterion<'_>> {
        let is_counted = self.objectives.iter().any(|objective| objective.per_missed_weight != Number::ZERO);
        let missed = (!self.preferences.is_empty() && !is_counted).then_some(Criterion::MissedWeight);
        missed
            .into_iter()
            .chain(self.objectives.iter().map(Criterion::Objective))
            .chain([Criterion::Makespan])
            .collect()
    }
}

/// How good a plan is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Score {
    /// The value of each of [`Problem::criteria`], if it has one.
    pub values: Vec<Option<Number>>,
    /// The preferences that the plan misses, as ascending places in [`Problem::preferences`].
    pub missed: Vec<usize>,
}
