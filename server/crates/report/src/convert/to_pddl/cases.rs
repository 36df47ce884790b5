//! Makes every offset a literal: works out constants, and copies an action once for each set of values that
//! its parameters give to its offsets.

use std::collections::BTreeSet;

use planner_core::model::terms::{
    Evaluator, Valuation, combination_count, combinations, expressions_mut, literal, mentions, times,
};
use planner_core::model::{
    Action, ActionId, Body, Comparison, Condition, Domain, DurationBound, Expr, FluentId, Interval, Number, Problem,
    Time, Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::choices::is_choice;
use super::state::Fact;
use super::timeline::Timeline;
use crate::convert::{Refusal, refuse};

/// How many copies of one action are made, and how many choices of its parameters are looked at.
const MOST_CASES: usize = 100;
const MOST_INSTANCES: u64 = 1_000_000;

/// The constants that are not Boolean. Those that are stay, as PDDL's static facts.
struct Constants<'a> {
    fluents: FxHashSet<FluentId>,
    values: FxHashMap<(FluentId, &'a [Value]), Value>,
}

impl Valuation for Constants<'_> {
    fn knows(&self, fluent: FluentId) -> bool {
        self.fluents.contains(&fluent)
    }

    fn value(&self, fluent: FluentId, arguments: &[Value]) -> Option<Value> {
        self.values.get(&(fluent, arguments)).copied()
    }
}

/// The Boolean ones too, which an `if` in an offset may test.
struct AllConstants<'a> {
    problem: &'a Problem,
    values: &'a FxHashMap<(FluentId, &'a [Value]), Value>,
}

impl Valuation for AllConstants<'_> {
    fn knows(&self, fluent: FluentId) -> bool {
        self.problem[fluent].constant
    }

    fn value(&self, fluent: FluentId, arguments: &[Value]) -> Option<Value> {
        self.values.get(&(fluent, arguments)).copied().or(self.problem[fluent].default)
    }
}

impl Constants<'_> {
    fn fold_into(&self, problem: &Problem, body: &mut Body) {
        for expr in expressions_mut(body) {
            Evaluator::new(problem, self, &[]).fold(expr);
        }
    }
}

/// Returns the original of each of the problem's new actions.
pub(super) fn make_offsets_literal(problem: &mut Problem, initial: &[Fact]) -> Result<Vec<ActionId>, Refusal> {
    let known = initial.iter().filter(|fact| problem[fact.fluent].constant);
    let constants = Constants {
        fluents: known
            .clone()
            .filter(|fact| !matches!(fact.value, Value::Boolean(_)))
            .map(|fact| fact.fluent)
            .collect(),
        values: known.map(|fact| ((fact.fluent, &fact.arguments[..]), fact.value)).collect(),
    };
    let mut body = std::mem::take(&mut problem.body);
    constants.fold_into(problem, &mut body);
    problem.body = body;
    let mut originals = Vec::new();
    for (mut action, id) in std::mem::take(&mut problem.actions).into_iter().zip((0..).map(ActionId)) {
        constants.fold_into(problem, &mut action.body);
        let cases = cases(problem, &AllConstants { problem, values: &constants.values }, action)?;
        originals.extend(cases.iter().map(|_| id));
        problem.actions.extend(cases);
    }
    Ok(originals)
}

fn cases(problem: &Problem, constants: &AllConstants, action: Action) -> Result<Vec<Action>, Refusal> {
    let scope = [&action.parameters[..], &action.body.locals].concat();
    let is_settled_by_parameters = |expr: &Expr| {
        let mut settled = literal(expr).is_none();
        expr.walk(&mut |part| {
            settled &= match *part {
                Expr::Bound(place) => scope.get(place as usize).is_some_and(|name| problem.size(name.domain).is_some()),
                Expr::Read(ref variable) => problem[variable.fluent].constant,
                _ => *part != Expr::Duration,
            }
        });
        settled
    };
    let has_choice = |bound: &DurationBound| mentions(&bound.value, is_choice);
    if Timeline::of(problem, &action).is_ok() && !action.body.duration.iter().any(has_choice) {
        return Ok(vec![action]);
    }
    let mut exprs: Vec<&Expr> = Vec::new();
    for expr in
        times(&action.body).map(|time| &time.offset).chain(action.body.duration.iter().map(|bound| &bound.value))
    {
        if is_settled_by_parameters(expr) && !exprs.contains(&expr) {
            exprs.push(expr);
        }
    }
    if exprs.is_empty() {
        return Ok(vec![action]);
    }

    let mut places = BTreeSet::new();
    for expr in exprs.iter() {
        expr.walk(&mut |part| places.extend(if let Expr::Bound(place) = *part { Some(place) } else { None }))
    }
    let too_many = || refuse(action.origin, format!("`{}`, whose offsets have too many different values", action.name));
    let domains: Vec<Domain> = places.iter().map(|&place| scope[place as usize].domain).collect();
    if combination_count(problem, &domains) > MOST_INSTANCES {
        return too_many();
    }
    let mut names = vec![None; scope.len()];
    let mut outcomes: BTreeSet<Vec<Number>> = BTreeSet::new();
    for values in combinations(problem, &domains) {
        for (&place, value) in places.iter().zip(values) {
            names[place as usize] = Some(value);
        }
        let value = |&expr: &&Expr| match Evaluator::new(problem, constants, &names).value(expr) {
            Ok(Value::Number(number)) => Some(number),
            _ => None,
        };
        if let Some(outcome) = exprs.iter().map(value).collect() {
            outcomes.insert(outcome);
        }
    }
    if outcomes.len() > MOST_CASES {
        return too_many();
    }
    let mut cases: Vec<Action> = outcomes
        .iter()
        .map(|values| case(&action, &exprs, values))
        .filter(|case| Timeline::can_run(problem, case))
        .collect();
    if cases.len() > 1 {
        for (case, number) in cases.iter_mut().zip(1..) {
            case.name += &format!("_case{number}");
        }
    }
    Ok(cases)
}

/// The action for the arguments that give `exprs` these values.
fn case(action: &Action, exprs: &[&Expr], values: &[Number]) -> Action {
    let mut case = action.clone();
    for expr in expressions_mut(&mut case.body) {
        if let Some(place) = exprs.iter().position(|known| *known == expr) {
            *expr = Expr::number(values[place]);
        }
    }
    case.body.conditions.extend(exprs.iter().zip(values).map(|(&expr, &value)| Condition {
        interval: Interval::point(Time::start()),
        test: Expr::compare(Comparison::Equal, expr.clone(), Expr::number(value)),
        origin: action.origin,
    }));
    case
}
