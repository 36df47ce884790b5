//! How good a valid plan is: the preferences that it misses, and its value by each criterion.

use std::cmp::Reverse;

use super::context::Context;
use super::evaluate::Evaluator;
use super::history::{History, Moment};
use super::instance::{Instance, Statement};
use super::run::Checker;
use super::{conditions, locals, uncertain};
use crate::model::{Body, Criterion, Number, Objective, Operator, Problem, Score, Value, Wide, WideValue};

/// A run that the validator has accepted.
pub(super) struct Accepted<'a> {
    /// With the locals and the exact durations that make the plan valid.
    pub instances: Vec<Instance<'a>>,
    pub history: History,
    /// As the plan lists it.
    pub makespan: Number,
}

pub(super) fn score(context: &Context, mut run: Accepted) -> Score {
    let problem = context.problem;
    let mut met = met_preferences(context, &run);
    if run.instances.iter().any(|instance| instance.open) {
        meet_more_with_other_locals(context, &mut run, &mut met);
    }
    let missed: Vec<usize> = (0..problem.preferences.len()).filter(|place| met.binary_search(place).is_err()).collect();
    let weight = missed.iter().try_fold(Wide::from(Number::ZERO), |sum, &place| {
        sum.apply(Operator::Add, &problem.preferences[place].weight.into()).ok()
    });
    let value = |criterion| match criterion {
        Criterion::MissedWeight => nearest(weight.clone()?),
        Criterion::Objective(objective) => nearest(objective_value(context, &run, objective, weight.as_ref()?)?),
        Criterion::Makespan => Some(run.makespan),
    };
    Score { values: problem.criteria().into_iter().map(value).collect(), missed }
}

fn nearest(exact: Wide) -> Option<Number> {
    if let Value::Number(number) = WideValue::Number(exact).approximate() { Some(number) } else { None }
}

fn objective_value(context: &Context, run: &Accepted, objective: &Objective, missed_weight: &Wide) -> Option<Wide> {
    let mut evaluator = Evaluator::new(context, &run.history, run.instances.last()?, Moment::Final);
    let penalty = Wide::from(objective.per_missed_weight).apply(Operator::Multiply, missed_weight).ok()?;
    evaluator.number(&objective.value).ok()?.apply(Operator::Add, &penalty).ok()
}

/// A body whose conditions are the problem's preferences, in their order.
pub(super) fn preferences_as_goals(problem: &Problem) -> Body {
    let conditions = problem.preferences.iter().map(|preference| preference.goal.clone()).collect();
    Body { locals: problem.body.locals.clone(), conditions, ..Body::default() }
}

/// The problem's body, with these preferences after its goals.
fn with_goals(problem: &Problem, preferences: &[usize]) -> Body {
    let mut body = problem.body.clone();
    body.conditions.extend(preferences.iter().map(|&place| problem.preferences[place].goal.clone()));
    body
}

fn with_own_body<'a>(instances: &[Instance<'a>], body: &'a Body) -> Vec<Instance<'a>> {
    let mut instances = instances.to_vec();
    if let Some(own) = instances.last_mut() {
        own.body = body;
    }
    instances
}

/// The places of the preferences that the run meets, in ascending order.
fn met_preferences(context: &Context, run: &Accepted) -> Vec<usize> {
    let Some(own) = run.instances.last().filter(|_| !context.problem.preferences.is_empty()) else { return Vec::new() };
    let body = preferences_as_goals(context.problem);
    let own = Instance { body: &body, ..own.clone() };
    let checker = Checker { context, instances: &run.instances, history: &run.history };
    let holds = |&place: &usize| conditions::check_one(&checker, &own, Statement::Condition(place)).is_ok();
    let met: Vec<usize> = (0..body.conditions.len()).filter(holds).collect();
    if run.instances.iter().any(Instance::is_uncontrollable) { met_for_every_duration(context, run, met) } else { met }
}

/// Checks the preferences together, and drops each that fails. One that cannot be decided counts as missed.
fn met_for_every_duration(context: &Context, run: &Accepted, mut candidates: Vec<usize>) -> Vec<usize> {
    let goals = context.problem.body.conditions.len();
    while !candidates.is_empty() && context.tick() {
        let body = with_goals(context.problem, &candidates);
        let Err(failure) = uncertain::find_failure(context, &with_own_body(&run.instances, &body), &run.history) else {
            break;
        };
        match failure.statement {
            Statement::Condition(place) if failure.violation.step.is_none() && place >= goals => {
                candidates.remove(place - goals);
            }
            _ if candidates.len() == 1 => candidates.clear(),
            // Together they allow too many orders, which fewer may not.
            _ => {
                let halves = [candidates.split_off(candidates.len() / 2), candidates];
                return halves.into_iter().rev().flat_map(|half| met_for_every_duration(context, run, half)).collect();
            }
        }
    }
    candidates
}

/// Where the plan leaves locals open, looks for values that also meet a missed preference, the weightiest first.
/// One choice of values has to meet all that count as met.
fn meet_more_with_other_locals(context: &Context, run: &mut Accepted, met: &mut Vec<usize>) {
    let preferences = &context.problem.preferences;
    let mut by_weight: Vec<usize> = (0..preferences.len()).collect();
    by_weight.sort_by_key(|&place| Reverse(preferences[place].weight));
    // The first values that made the plan valid may have met a light preference at the cost of a heavy one.
    let mut kept = Vec::new();
    for place in by_weight {
        kept.push(place);
        if met.contains(&place) {
            continue;
        }
        let body = with_goals(context.problem, &kept);
        let mut instances = with_own_body(&run.instances, &body);
        locals::forget(context.problem, &mut instances);
        let Ok(history) = locals::search(context, &mut instances) else {
            kept.pop();
            continue;
        };
        for (instance, found) in run.instances.iter_mut().zip(instances) {
            instance.scope = found.scope;
        }
        run.history = history;
        *met = met_preferences(context, run);
    }
}
