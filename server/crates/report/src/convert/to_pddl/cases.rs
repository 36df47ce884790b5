//! Makes every offset a literal: works out constants, and copies an action once for each set of values that
//! its parameters give to its offsets.

use std::collections::BTreeSet;

use planner_core::model::{
    Action, ActionId, Body, Comparison, Condition, Expr, FluentId, Interval, Number, Problem, Time, Value,
};
use rustc_hash::FxHashMap;

use super::state::Fact;
use super::timeline::Timeline;
use crate::convert::exprs::{in_body, literal, rewrite};
use crate::convert::{Refusal, refuse};

/// How many copies of one action are made, and how many choices of its parameters are looked at.
const MOST_CASES: usize = 100;
const MOST_INSTANCES: u64 = 1_000_000;

struct Constants<'a>(FxHashMap<(FluentId, &'a [Value]), Value>);

impl Constants<'_> {
    /// Works out what it can of `expr`, given the values of some names.
    fn fold(&self, expr: &mut Expr, names: &[(u32, Value)]) {
        let folded = |expr: &Expr| match expr {
            Expr::Bound(place) => names.iter().find(|(known, _)| known == place).map(|&(_, value)| value),
            Expr::Read(variable) => {
                let arguments: Vec<Value> = variable.arguments.iter().map(literal).collect::<Option<_>>()?;
                self.0.get(&(variable.fluent, &arguments[..])).copied()
            }
            Expr::Arithmetic(operator, left, right) => match (literal(left)?, literal(right)?) {
                (Value::Number(left), Value::Number(right)) => operator.apply(left, right).ok().map(Value::Number),
                _ => None,
            },
            _ => None,
        };
        rewrite(expr, &mut |part| {
            if let Some(value) = folded(part) {
                *part = Expr::Value(value);
            }
        });
    }
}

/// Returns the original of each of the problem's new actions.
pub(super) fn make_offsets_literal(problem: &mut Problem, initial: &[Fact]) -> Result<Vec<ActionId>, Refusal> {
    let known = initial.iter().filter(|fact| problem[fact.fluent].constant && !matches!(fact.value, Value::Boolean(_)));
    let constants = Constants(known.map(|fact| ((fact.fluent, &fact.arguments[..]), fact.value)).collect());
    for expr in in_body(&mut problem.body) {
        constants.fold(expr, &[]);
    }
    let mut originals = Vec::new();
    for (mut action, id) in std::mem::take(&mut problem.actions).into_iter().zip((0..).map(ActionId)) {
        for expr in in_body(&mut action.body) {
            constants.fold(expr, &[]);
        }
        let cases = cases(problem, &constants, action)?;
        originals.extend(cases.iter().map(|_| id));
        problem.actions.extend(cases);
    }
    Ok(originals)
}

fn times(body: &Body) -> impl Iterator<Item = &Time> {
    let conditions = body.conditions.iter().flat_map(|condition| [&condition.interval.from, &condition.interval.to]);
    conditions.chain(
        body.effects.iter().flat_map(|effect| effect.guards.iter().map(|guard| &guard.time).chain([&effect.time])),
    )
}

fn cases(problem: &Problem, constants: &Constants, action: Action) -> Result<Vec<Action>, Refusal> {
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
    if Timeline::of(problem, &action).is_ok() {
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
    let mut instances = vec![Vec::new()];
    for place in places {
        let domain = scope[place as usize].domain;
        if problem.size(domain).unwrap_or(u64::MAX).saturating_mul(instances.len() as u64) > MOST_INSTANCES {
            return too_many();
        }
        let extended = |known: Vec<(u32, Value)>| {
            problem.values(domain).map(move |value| [&known[..], &[(place, value)]].concat())
        };
        instances = instances.into_iter().flat_map(extended).collect();
    }
    let value = |mut expr: Expr, names| {
        constants.fold(&mut expr, names);
        if let Expr::Value(Value::Number(number)) = expr { Some(number) } else { None }
    };
    let outcomes = instances.iter().filter_map(|names| exprs.iter().map(|&expr| value(expr.clone(), names)).collect());
    let outcomes: BTreeSet<Vec<Number>> = outcomes.collect();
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
    for expr in in_body(&mut case.body) {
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
