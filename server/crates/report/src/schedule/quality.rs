//! How good a plan is by each of its problem's criteria, and the words for that.

use std::cmp::Ordering;

use planner_core::Solution;
use planner_core::model::{Criterion, Direction, Expr, Number, Objective, Origin, Problem, Score, Semantics, terms};
use planner_core::validate::{Term, describe, describe_interval};
use serde::Serialize;

use super::count;

/// An objective with a longer text is called "objective" in a summary.
const LONGEST_NAME: usize = 32;
/// A bound that is further off than this, in percent, says too little to be worth its words.
const WIDEST_GAP: i64 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum MeasureKind {
    MissedWeight,
    Minimize,
    Maximize,
    Makespan,
}

/// A plan by one criterion.
#[derive(Clone, Debug)]
pub struct Measure {
    pub kind: MeasureKind,
    /// What is measured.
    pub text: String,
    pub value: Option<Number>,
    /// No plan is better than this without being worse by an earlier measure.
    pub bound: Option<Number>,
    pub origin: Option<Origin>,
}

/// A plan by all the criteria.
#[derive(Clone, Debug)]
pub struct Quality {
    /// The weightiest first, and so the makespan last.
    pub measures: Vec<Measure>,
    /// The places of the missed preferences.
    pub missed: Vec<usize>,
    pub optimal: bool,
}

impl Quality {
    pub fn of_score(problem: &Problem, score: &Score) -> Quality {
        let measure = |(place, criterion)| {
            let (kind, text, origin) = match criterion {
                Criterion::Objective(objective) => {
                    let is_cost = objective.direction == Direction::Minimize;
                    let kind = if is_cost { MeasureKind::Minimize } else { MeasureKind::Maximize };
                    (kind, objective_text(problem, objective), Some(objective.origin))
                }
                Criterion::MissedWeight => (MeasureKind::MissedWeight, "missed weight".to_owned(), None),
                _ => (MeasureKind::Makespan, "makespan".to_owned(), None),
            };
            Measure { kind, text, value: score.values.get(place).copied().flatten(), bound: None, origin }
        };
        let measures = problem.criteria().into_iter().enumerate().map(measure).collect();
        Quality { measures, missed: score.missed.clone(), optimal: false }
    }

    pub fn of_solution(problem: &Problem, solution: &Solution) -> Quality {
        let mut quality = Quality { optimal: solution.optimal, ..Quality::of_score(problem, &solution.score) };
        for (measure, &bound) in quality.measures.iter_mut().zip(&solution.bounds) {
            measure.bound = bound;
        }
        quality
    }

    /// Whether this plan ranks above another of the same problem. Of two that measure alike, neither does.
    pub fn is_better_than(&self, other: &Quality) -> bool {
        let mut orders = self.measures.iter().zip(&other.measures).map(|(own, other)| match (own.value, other.value) {
            (Some(a), Some(b)) if own.kind != MeasureKind::Maximize => b.cmp(&a),
            (own, other) => own.cmp(&other),
        });
        orders.find(|order| order.is_ne()) == Some(Ordering::Greater)
    }

    /// `driven 183, makespan 8`, and after the first value that may not be the best, how far from that it can be.
    pub fn in_words(&self) -> String {
        let open = self.measures.iter().position(|measure| !measure.meets_bound()).filter(|_| !self.optimal);
        let words = self.measures.iter().enumerate().map(|(place, measure)| {
            let value = format!("{} {}", self.name(place), measure.value_in_words());
            match measure.gap_in_words() {
                Some(gap) if open == Some(place) => format!("{value}, {gap}"),
                _ if measure.origin.is_some() || measure.kind == MeasureKind::MissedWeight => {
                    let is_settled = open.is_some_and(|open| place < open);
                    if is_settled { format!("{value}, the best possible") } else { value }
                }
                _ => value,
            }
        });
        words.collect::<Vec<_>>().join(", ")
    }

    /// `3 steps, makespan 12 (optimal)`.
    pub fn summary(&self, steps: usize) -> String {
        format!("{}, {}{}", count(steps, "step"), self.in_words(), if self.optimal { " (optimal)" } else { "" })
    }

    fn name(&self, place: usize) -> String {
        let measure = &self.measures[place];
        let is_one_word = !measure.text.replace(", ", "").contains(' ');
        let objectives = |measures: &[Measure]| measures.iter().filter(|measure| measure.origin.is_some()).count();
        match measure.origin {
            None => measure.text.clone(),
            Some(_) if is_one_word && measure.text.chars().count() <= LONGEST_NAME => measure.text.clone(),
            Some(_) if objectives(&self.measures) == 1 => "objective".to_owned(),
            Some(_) => format!("objective {} is", objectives(&self.measures[..=place])),
        }
    }
}

impl Measure {
    pub fn value_in_words(&self) -> String {
        self.value.map_or_else(|| "undefined".to_owned(), |value| value.to_string())
    }

    pub fn meets_bound(&self) -> bool {
        self.shortfall().is_some_and(|shortfall| shortfall <= Number::ZERO)
    }

    fn shortfall(&self) -> Option<Number> {
        let excess = self.value?.minus(self.bound?).ok()?;
        Some(if self.kind == MeasureKind::Maximize { -excess } else { excess })
    }

    /// `at most 2% over the best possible`, if a bound says so. It is rounded up, so that it stays true.
    pub fn gap_in_words(&self) -> Option<String> {
        let shortfall = self.shortfall().filter(|&shortfall| shortfall > Number::ZERO)?;
        // A share of the best possible value is largest at the bound only if all the values are positive.
        let bound = self.bound.filter(|&bound| bound > Number::ZERO && self.value >= Some(Number::ZERO))?;
        let percent = shortfall.times(100.into()).ok()?.divided_by(bound).ok()?;
        let is_gain = self.kind == MeasureKind::Maximize;
        if percent >= WIDEST_GAP.into() {
            return Some(format!("the best possible is at {} {bound}", if is_gain { "most" } else { "least" }));
        }
        let per_unit = Number::integer(if percent < Number::ONE { 10 } else { 1 });
        let rounded = percent.times(per_unit).ok()?.ceil().divided_by(per_unit).ok()?;
        Some(format!("at most {rounded}% {} the best possible", if is_gain { "under" } else { "over" }))
    }
}

fn objective_text(problem: &Problem, objective: &Objective) -> String {
    let value = describe_objective(problem, &objective.value);
    let (sign, factor) =
        (if objective.per_missed_weight < Number::ZERO { '-' } else { '+' }, objective.per_missed_weight.abs());
    let missed = if factor == Number::ONE { "missed weight".to_owned() } else { format!("{factor} * missed weight") };
    match sign {
        _ if factor == Number::ZERO => value,
        '+' if terms::is_zero(&objective.value) => missed,
        _ => format!("{value} {sign} {missed}"),
    }
}

/// An objective's expression, with the makespan under the name that the model's language has for it.
pub fn describe_objective(problem: &Problem, value: &Expr) -> String {
    let makespan = if problem.semantics == Semantics::Pddl { "total-time" } else { "end" };
    let mut scope = Term::names(&problem.body.locals);
    let place = scope.len();
    scope.push(Term::Name(makespan));
    let mut value = terms::shifted(value, place, 1);
    terms::rewrite(&mut value, &|part| {
        if *part == Expr::Duration {
            *part = Expr::Bound(place as u32);
        }
    });
    describe(problem, &value, &scope)
}

/// The goal of the preference at this place, such as `[end] printed(o3)`.
pub fn describe_preference(problem: &Problem, place: usize) -> String {
    let goal = &problem.preferences[place].goal;
    let time = describe_interval(problem, &goal.interval, &Term::names(&problem.body.locals));
    format!("{time} {}", describe_objective(problem, &goal.test))
}
