//! How good a plan is by each of its problem's criteria, and the words for that.

use std::cmp::Ordering;

use planner_core::Solution;
use planner_core::model::{
    Comparison, Condition, Criterion, Direction, Expr, Number, Objective, Origin, Problem, Score, Semantics, terms,
};
use planner_core::validate::{Term, describe, describe_interval};
use serde::Serialize;

use super::count;

/// An objective whose text is longer, or is more than a variable, is called "objective" in a summary.
const LONGEST_NAME: usize = 32;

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
        // It is the plan's as it is printed, which for PDDL may have decimals in the place of fractions.
        if let Some(makespan) = quality.measures.last_mut() {
            makespan.value = Some(solution.makespan);
        }
        quality
    }

    /// Whether there is more to it than the makespan.
    pub fn has_objectives(&self) -> bool {
        self.measures.len() > 1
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
        let words = (0..self.measures.len()).map(|place| format!("{} {}", self.name(place), self.standing(place)));
        words.collect::<Vec<_>>().join(", ")
    }

    /// `driven 183, gap ≤ 2%, makespan 8`: the same for a narrow place.
    pub fn in_brief(&self) -> String {
        let open = self.measures.iter().position(|measure| !measure.meets_bound()).filter(|_| !self.optimal);
        let mut words = Vec::new();
        for (place, measure) in self.measures.iter().enumerate() {
            words.push(format!("{} {}", self.name(place), measure.value_in_words()));
            if let Some(percent) = measure.gap_percent().filter(|_| open == Some(place)) {
                words.push(format!("gap ≤ {percent}%"));
            }
        }
        words.join(", ")
    }

    /// The name and the value of each measure but the makespan.
    pub fn objective_values(&self) -> Vec<(String, Number)> {
        let value = |(place, measure): (usize, &Measure)| {
            let name = self.name(place);
            Some((name.strip_suffix(" is").unwrap_or(&name).to_owned(), measure.value?))
        };
        self.measures.iter().enumerate().filter(|(_, it)| it.kind != MeasureKind::Makespan).filter_map(value).collect()
    }

    /// Takes in what is proved beside a plan of the same problem that is no better.
    pub fn learn_from(&mut self, other: &Quality) {
        self.optimal |= other.optimal;
        for (own, other) in self.measures.iter_mut().zip(&other.measures) {
            let bounds = own.bound.into_iter().chain(other.bound);
            own.bound = if own.kind == MeasureKind::Maximize { bounds.min() } else { bounds.max() };
            // A later bound holds only among the plans that are as good so far.
            if own.value != other.value {
                break;
            }
        }
    }

    /// The value of the measure at this place, with what is known of the best: `183, the best possible`.
    pub fn standing(&self, place: usize) -> String {
        let measure = &self.measures[place];
        // A bound says nothing of the plans that are better by an earlier measure.
        let remark = match self.measures.iter().position(|measure| !measure.meets_bound()) {
            _ if self.optimal => None,
            Some(open) if place < open => Some("the best possible".to_owned()),
            Some(open) if place == open => measure.gap_in_words(),
            _ => None,
        };
        remark.into_iter().fold(measure.value_in_words(), |value, remark| format!("{value}, {remark}"))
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

    fn meets_bound(&self) -> bool {
        self.shortfall().is_some_and(|shortfall| shortfall <= Number::ZERO)
    }

    fn shortfall(&self) -> Option<Number> {
        let excess = self.value?.minus(self.bound?).ok()?;
        Some(if self.kind == MeasureKind::Maximize { -excess } else { excess })
    }

    /// How far the value can be from the best, rounded up so that it stays true.
    fn gap_percent(&self) -> Option<Number> {
        let shortfall = self.shortfall().filter(|&shortfall| shortfall > Number::ZERO)?;
        // A share means something only among positive values.
        let bound = self.bound.filter(|&bound| bound > Number::ZERO && self.value >= Some(Number::ZERO))?;
        Some(shortfall.times(100.into()).ok()?.divided_by(bound).ok()?.ceil())
    }

    /// `at most 2% over the best possible`, if a bound says so.
    fn gap_in_words(&self) -> Option<String> {
        let is_gain = self.kind == MeasureKind::Maximize;
        if let Some(percent) = self.gap_percent() {
            return Some(format!("at most {percent}% {} the best possible", if is_gain { "under" } else { "over" }));
        }
        let bound = self.bound.filter(|&bound| bound != Number::ZERO && self.shortfall() > Some(Number::ZERO))?;
        Some(format!("the best possible is at {} {bound}", if is_gain { "most" } else { "least" }))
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
    describe_contains(problem, goal).unwrap_or_else(|| format!("{time} {}", describe_objective(problem, &goal.test)))
}

/// `[5, 10] contains lit` is lowered to `[moment1] 5 <= moment1 and lit and moment1 <= 10`. This undoes that.
fn describe_contains(problem: &Problem, goal: &Condition) -> Option<String> {
    let point @ Expr::Bound(local) = &goal.interval.from.offset else { return None };
    problem.body.locals.get(*local as usize).filter(|local| local.name.starts_with("moment"))?;
    let parts = terms::conjuncts(&goal.test);
    let [Expr::Compare(opening, from, _), rest @ ..] = &parts[..] else { return None };
    let text = |expr: &Expr| describe_objective(problem, expr);
    let (tests, to, is_open) = match rest {
        [tests @ .., Expr::Compare(closing, left, to)] if **left == *point => {
            (tests, text(to), *closing == Comparison::Less)
        }
        tests => (tests, "end".to_owned(), false),
    };
    let (open, close) = (if *opening == Comparison::Less { '(' } else { '[' }, if is_open { ')' } else { ']' });
    Some(format!("{open}{}, {to}{close} contains {}", text(from), text(&terms::all(tests.iter().copied().cloned()))))
}

#[cfg(test)]
mod tests {
    use super::MeasureKind::*;
    use super::*;

    /// Each measure as its kind, its value and its bound. One that does not parse is missing.
    fn quality(measures: &[(MeasureKind, &str, &str)]) -> Quality {
        let measure = |&(kind, value, bound): &(MeasureKind, &str, &str)| Measure {
            kind,
            text: if kind == Makespan { "makespan" } else { "gold" }.to_owned(),
            value: value.parse().ok(),
            bound: bound.parse().ok(),
            origin: (kind != Makespan).then(Origin::default),
        };
        Quality { measures: measures.iter().map(measure).collect(), missed: Vec::new(), optimal: false }
    }

    #[test]
    fn a_gap_is_rounded_up_and_given_only_where_it_means_something() {
        for (measure, expected) in [
            ((Makespan, "945", "935"), "makespan 945, at most 2% over the best possible"),
            ((Makespan, "102", "100"), "makespan 102, at most 2% over the best possible"),
            ((Makespan, "945.01", "945"), "makespan 945.01, at most 1% over the best possible"),
            ((Maximize, "90", "101"), "gold 90, at most 11% under the best possible"),
            ((Makespan, "945", "0"), "makespan 945"),
            ((Minimize, "7", "?"), "gold 7"),
            ((Minimize, "-7", "-9"), "gold -7, the best possible is at least -9"),
            ((Maximize, "-7", "9"), "gold -7, the best possible is at most 9"),
            ((Minimize, "?", "3"), "gold undefined"),
        ] {
            assert_eq!(quality(&[measure]).in_words(), expected);
        }
    }

    #[test]
    fn only_the_first_measure_that_may_be_bettered_has_a_gap() {
        let open = quality(&[(Minimize, "11", "10"), (Makespan, "9", "6")]);
        assert_eq!(open.in_words(), "gold 11, at most 10% over the best possible, makespan 9");
        let settled = quality(&[(Minimize, "10", "10"), (Makespan, "9", "6")]);
        assert_eq!(settled.in_words(), "gold 10, the best possible, makespan 9, at most 50% over the best possible");
        let optimal = Quality { optimal: true, ..quality(&[(Minimize, "10", "10"), (Makespan, "945.3", "945")]) };
        assert_eq!(optimal.summary(2), "2 steps, gold 10, makespan 945.3 (optimal)");
    }

    #[test]
    fn plans_rank_by_each_measure_in_turn() {
        let plan = |gold, makespan| quality(&[(Maximize, gold, "?"), (Makespan, makespan, "?")]);
        let best_first = [plan("5", "20"), plan("5", "30"), plan("-4", "1"), plan("?", "0")];
        for (place, one) in best_first.iter().enumerate() {
            for (other_place, other) in best_first.iter().enumerate() {
                assert_eq!(one.is_better_than(other), place < other_place);
            }
        }
        assert!(quality(&[(Minimize, "9", "?")]).is_better_than(&quality(&[(Minimize, "?", "?")])));
    }
}
