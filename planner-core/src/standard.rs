//! The valid plan that a solve starts from, which its answer must not fall short of.

use crate::model::{Criterion, Direction, Number, Plan, Problem};
use crate::schedule::Cost;
use crate::{Limits, Solution, validate};

pub(crate) struct Standard<'a> {
    problem: &'a Problem,
    solution: Solution,
}

impl<'a> Standard<'a> {
    /// `None` unless the validator accepts `plan`.
    pub fn of(problem: &'a Problem, plan: &Plan, limits: &Limits) -> Option<Standard<'a>> {
        let mut plan = plan.clone();
        plan.steps.sort_by_key(|step| step.start);
        let settings = validate::Settings { limits: Some(limits.clone()), ..Default::default() };
        let (score, makespan) = (validate::score_with(problem, &plan, &settings).ok()?, plan.makespan().ok()?);
        let mut bounds = vec![None; score.values.len() - 1];
        bounds.push(Some(Number::ZERO));
        Some(Standard { problem, solution: Solution { plan, makespan, optimal: false, score, bounds } })
    }

    pub fn solution(&self) -> Solution {
        self.solution.clone()
    }

    /// `found` if it is better. Otherwise this plan, with all that is proved of `found`.
    pub fn or_better(&self, found: &Solution) -> Solution {
        match ranks_higher(self.problem, found, &self.solution) {
            true => found.clone(),
            false => Solution { optimal: found.optimal, bounds: found.bounds.clone(), ..self.solution() },
        }
    }
}

/// By the criteria, and then by having fewer steps.
pub(crate) fn ranks_higher(problem: &Problem, solution: &Solution, other: &Solution) -> bool {
    let cost = |(criterion, value): (Criterion<'_>, &Option<Number>)| match criterion {
        Criterion::Objective(objective) if objective.direction == Direction::Maximize => value.map(|value| -value),
        _ => *value,
    };
    let rank = |solution: &Solution| {
        let costs = problem.criteria().into_iter().zip(&solution.score.values).map(cost).map(Cost::from);
        (costs.collect::<Vec<_>>(), solution.plan.steps.len())
    };
    rank(solution) < rank(other)
}
