//! Brute force: plans whose times lie on a grid, judged by the validator alone.

use fastrand::Rng;
use planner_core::model::*;
use planner_core::validate::validate;

/// Every time in a model is whole, so thirds can order three steps in every way.
const DIVISIONS: i128 = 3;
const LATEST_START: i128 = 5;

fn point(index: i128) -> Number {
    Number::ratio(index, DIVISIONS).unwrap()
}

/// Every step on the grid whose duration may be allowed.
pub fn steps(problem: &Problem) -> Vec<Step> {
    let mut steps = Vec::new();
    for (index, action) in problem.actions.iter().enumerate() {
        let bindings = action.parameters.iter().fold(vec![Vec::new()], |bindings: Vec<Vec<Value>>, parameter| {
            let longer = |binding: &Vec<Value>| {
                problem.values(parameter.domain).map(|value| [&binding[..], &[value]].concat()).collect::<Vec<_>>()
            };
            bindings.iter().flat_map(longer).collect()
        });
        let allows = |duration: Number| {
            action.body.duration.iter().all(|bound| match bound.value {
                Expr::Value(Value::Number(longest)) if action.duration_kind == DurationKind::Uncontrollable => {
                    bound.comparison != Comparison::LessOrEqual || duration == longest
                }
                Expr::Value(Value::Number(value)) => bound.comparison.holds(duration, value),
                _ => duration.is_integer() && duration <= 3.into(),
            })
        };
        for duration in (0..=5 * DIVISIONS).map(point).filter(|&duration| allows(duration)) {
            for start in (0..=LATEST_START * DIVISIONS).map(point) {
                steps.extend(
                    bindings
                        .iter()
                        .map(|arguments| Step::new(start, ActionId(index as u32), arguments.clone(), duration)),
                );
            }
        }
    }
    steps
}

pub fn is_valid(problem: &Problem, plan: &Plan) -> bool {
    validate(problem, plan).is_ok()
}

/// A valid plan that `wanted` accepts. It tries all those of up to two steps, thinned to at most `effort`
/// where there are more, and a third as many of three and four steps.
pub fn find_plan(problem: &Problem, effort: usize, random: &mut Rng, wanted: impl Fn(&Plan) -> bool) -> Option<Plan> {
    let steps = steps(problem);
    let mut choices: Vec<Vec<usize>> = vec![Vec::new()];
    choices.extend((0..steps.len()).map(|only| vec![only]));
    let pairs = (0..steps.len()).flat_map(|first| (first..steps.len()).map(move |second| [first, second]));
    choices.extend(pairs.step_by((steps.len() * steps.len() / 2).div_ceil(effort).max(1)).map(Vec::from));
    choices.extend((0..effort / 3).map(|round| (0..3 + round % 2).map(|_| random.usize(0..steps.len())).collect()));
    let mut plans =
        choices.into_iter().map(|choice| Plan::new(choice.into_iter().map(|index| steps[index].clone()).collect()));
    plans.find(|plan| wanted(plan) && is_valid(problem, plan))
}

/// A valid plan of up to five steps, grown at random. Steps often coincide, which is the hard case.
pub fn random_plan(problem: &Problem, random: &mut Rng) -> Option<Plan> {
    let steps = steps(problem);
    let whole: Vec<&Step> = steps.iter().filter(|step| step.start.is_integer() && step.duration.is_integer()).collect();
    let mut plan = Plan::default();
    for _ in 0..40 {
        let mut longer = plan.clone();
        for _ in 0..random.usize(1..=2) {
            let step = if random.u8(0..4) == 0 {
                &steps[random.usize(0..steps.len())]
            } else {
                whole[random.usize(0..whole.len())]
            };
            longer.steps.push(step.clone());
        }
        if longer.steps.len() <= 5 && is_valid(problem, &longer) {
            plan = longer;
        }
    }
    is_valid(problem, &plan).then_some(plan)
}
