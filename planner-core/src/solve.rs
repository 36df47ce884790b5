//! The planner's front door.

use std::time::{Duration, Instant};

use crate::attempt::{Attempt, stopped};
use crate::budget::Budget;
use crate::compiled::Binding;
use crate::explain::{self, finding};
use crate::ground::Approximation;
use crate::locals::choices;
use crate::model::{Criterion, Direction, DurationKind, EndlessDomains, Number, Problem, with_stack_for};
use crate::schedule::Cost;
use crate::{Answer, FindingKind, Limit, Options, Outcome, Progress, Solution};

/// The time that each choice of the problem's locals gets at first. It grows with each round.
const FIRST_SLICE: Duration = Duration::from_millis(100);

/// Finds a plan for `problem`, proves that there is none, or stops at a limit. An ill-formed problem is
/// [refused](Answer::Refused).
///
/// `progress` is called from the solve's own threads, and should return quickly.
///
/// ```
/// use planner_core::model::*;
/// use planner_core::{Answer, Options, solve};
///
/// let mut problem = Problem::default();
/// let mut lit = Fluent::new("lit", Vec::new(), Domain::Boolean, Origin(1));
/// lit.default = Some(Value::Boolean(false));
/// problem.fluents.push(lit);
/// let lit = Variable { fluent: FluentId(0), arguments: Vec::new() };
///
/// let mut light = Action::new("light", Vec::new(), Origin(2));
/// light.body.duration.push(DurationBound { comparison: Comparison::Equal, value: Expr::number(5), origin: Origin(3) });
/// light.body.effects.push(Effect::new(Time::end(), lit.clone(), Change::Assign, Expr::boolean(true), Origin(4)));
/// problem.actions.push(light);
/// problem.body.conditions.push(Condition { interval: Interval::point(Time::end()), test: Expr::Read(lit), origin: Origin(5) });
///
/// let Answer::Solved(solution) = solve(&problem, &Options::default(), &|_| {}).answer else { panic!("no plan") };
/// assert_eq!(solution.makespan, Number::integer(5));
/// ```
pub fn solve(problem: &Problem, options: &Options, progress: &(dyn Fn(Progress<'_>) + Sync)) -> Outcome {
    solve_compiled(problem, None, options, progress)
}

/// As [`solve`], with generated code for the actions if there is a `binding`, which must be for this problem.
pub fn solve_compiled(
    problem: &Problem,
    binding: Option<&Binding>,
    options: &Options,
    progress: &(dyn Fn(Progress<'_>) + Sync),
) -> Outcome {
    let budget = Budget::new(options.limits.clone(), progress);
    let attempt = Attempt {
        problem,
        binding,
        locals: &[],
        approximation: Approximation::Under,
        search: options.search,
        threads: options.threads,
        optimize: options.optimize,
        narrow_down: true,
    };
    let answer = match problem.recursion_depth(EndlessDomains::Refused) {
        Ok(depth) if problem.body.locals.is_empty() => with_stack_for(depth, || strong_plan(attempt, &budget)),
        Ok(depth) => with_stack_for(depth, || with_any_locals(attempt, &budget)),
        Err(error) => Answer::Refused(error.into()),
    };
    Outcome { answer, statistics: budget.statistics() }
}

/// With uncontrollable durations, one rewriting finds the plans and another gives the proofs.
fn strong_plan(attempt: Attempt<'_>, budget: &Budget<'_>) -> Answer {
    if attempt.problem.actions.iter().all(|action| action.duration_kind != DurationKind::Uncontrollable) {
        return attempt.run(budget);
    }
    match (Attempt { narrow_down: false, ..attempt }).run(budget) {
        Answer::NoPlan(_) | Answer::GaveUp(crate::GaveUp { limit: Limit::Incomplete, .. }) => {
            Attempt { approximation: Approximation::Over, ..attempt }.run(budget)
        }
        answer => answer,
    }
}

fn with_any_locals(attempt: Attempt<'_>, budget: &Budget<'_>) -> Answer {
    let mut choices = match choices(attempt.problem, budget) {
        Ok(choices) => choices,
        Err(limit) => return stopped(limit, Vec::new()),
    };
    let names: Vec<String> = attempt.problem.body.locals.iter().map(|local| format!("`{}`", local.name)).collect();
    let (mut slice, mut reasons) = (FIRST_SLICE, Vec::new());
    while !choices.list.is_empty() {
        for locals in std::mem::take(&mut choices.list) {
            let attempt = Attempt { locals: &locals, narrow_down: false, ..attempt };
            match strong_plan(Attempt { optimize: false, ..attempt }, &budget.until(Instant::now() + slice)) {
                Answer::Solved(first) if attempt.optimize => {
                    let better = match strong_plan(attempt, budget) {
                        Answer::Solved(solution) if ranks_higher(attempt.problem, &solution, &first) => solution,
                        _ => first,
                    };
                    return Answer::Solved(better);
                }
                Answer::NoPlan(findings) if reasons.is_empty() => {
                    reasons = explain::why_no_plan(attempt.problem, &locals, budget).unwrap_or(findings);
                }
                Answer::NoPlan(_) => {}
                Answer::GaveUp(gave_up) if gave_up.limit == Limit::Incomplete => choices.are_all = false,
                Answer::GaveUp(gave_up) if gave_up.limit == Limit::Time => choices.list.push(locals),
                answer => return answer,
            }
            if let Err(limit) = budget.check() {
                return stopped(limit, Vec::new());
            }
        }
        slice *= 4;
    }
    if !choices.are_all {
        let message =
            format!("not every value of {} could be tried; a latest time for each would help", names.join(", "));
        return stopped(Limit::Incomplete, vec![finding(FindingKind::PartialProof, None, message, Vec::new())]);
    }
    let which =
        if reasons.is_empty() { "satisfies their constraints" } else { "has a plan; the first fails as follows" };
    reasons.insert(
        0,
        finding(FindingKind::Exhausted, None, format!("no choice of {} {which}", names.join(", ")), Vec::new()),
    );
    Answer::NoPlan(reasons)
}

fn ranks_higher(problem: &Problem, solution: &Solution, other: &Solution) -> bool {
    let costs = |solution: &Solution| -> Vec<Cost> {
        let cost = |(criterion, value): (Criterion<'_>, &Option<Number>)| match criterion {
            Criterion::Objective(objective) if objective.direction == Direction::Maximize => value.map(|value| -value),
            _ => *value,
        };
        problem.criteria().into_iter().zip(&solution.score.values).map(cost).map(Cost::from).collect()
    };
    costs(solution) < costs(other)
}
