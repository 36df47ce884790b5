//! Lets the passes that rewrite a problem's goals reach its objectives and preferences too.

use planner_core::model::{Comparison, Condition, Expr, Interval, Problem, Time};

/// Runs `pass` with each preference and each objective among the goals, and then takes them out again.
/// It must keep the goals' number and order.
pub(super) fn among_goals<T>(problem: &mut Problem, pass: impl FnOnce(&mut Problem) -> T) -> T {
    let goals = problem.body.conditions.len();
    problem.body.conditions.extend(problem.preferences.iter().map(|preference| preference.goal.clone()));
    problem.body.conditions.extend(problem.objectives.iter().map(|objective| Condition {
        interval: Interval::point(Time::end()),
        test: Expr::compare(Comparison::Less, objective.value.clone(), Expr::number(0)),
        origin: objective.origin,
    }));
    let result = pass(problem);
    let mut rewritten = problem.body.conditions.split_off(goals).into_iter();
    for (preference, goal) in problem.preferences.iter_mut().zip(&mut rewritten) {
        preference.goal = goal;
    }
    for (objective, goal) in problem.objectives.iter_mut().zip(rewritten) {
        if let Expr::Compare(_, value, _) = goal.test {
            objective.value = *value;
        }
    }
    result
}
