//! A PDDL metric and its preferences as ANML statements that rank plans in the same order.

use planner_core::model::{Direction, Expr, Number, Preference, Problem, terms};
use planner_core::validate::describe;

use super::INDENT;
use crate::convert::{Refusal, refuse};
use crate::schedule::describe_objective;

pub(super) fn lines(problem: &Problem) -> Result<Vec<String>, Refusal> {
    let varying = problem.objectives.first().filter(|metric| terms::number(&metric.value).is_none());
    let Some(metric) = varying else {
        return Ok(problem.preferences.iter().map(|preference| prefer(problem, preference)).collect());
    };
    let (keyword, sign) = if metric.direction == Direction::Minimize { ("minimize", '+') } else { ("maximize", '-') };
    let mut text = format!("{keyword} {}", describe_objective(problem, &metric.value));
    // `prefer` would rank before the rest of the metric, and here the two are traded against each other.
    for Preference { goal, weight, .. } in &problem.preferences {
        if may_lack_a_value(problem, &goal.test) {
            return refuse(
                goal.origin,
                "a preference that reads a function with no value, in a metric with other costs",
            );
        }
        text += &format!("\n{INDENT}{sign} (if {} then 0 else {weight})", describe(problem, &goal.test, &[]));
    }
    Ok(vec![text + ";"])
}

fn prefer(problem: &Problem, preference: &Preference) -> String {
    let test = describe(problem, &preference.goal.test, &[]);
    let weight =
        if preference.weight == Number::ONE { String::new() } else { format!(" :weight {}", preference.weight) };
    format!("prefer [end] {test}{weight};")
}

fn may_lack_a_value(problem: &Problem, test: &Expr) -> bool {
    terms::mentions(test, |part| match part {
        Expr::Read(variable) if problem[variable.fluent].default.is_none() => {
            let domains: Vec<_> = problem[variable.fluent].parameters.iter().map(|name| name.domain).collect();
            let given = problem.initial.iter().filter(|entry| entry.fluent == variable.fluent);
            let mut own = given.clone().map(|entry| entry.arguments.iter().map(|argument| argument.map(Expr::Value)));
            !own.any(|arguments| arguments.eq(variable.arguments.iter().cloned().map(Some)))
                && (given.count() as u64) < terms::combination_count(problem, &domains)
        }
        _ => false,
    })
}
