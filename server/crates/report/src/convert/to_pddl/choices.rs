//! PDDL has no `sum`, `if`, `min`, `max` or `abs`. A sum is written out, and the others become cases of the condition or
//! the effect that holds them.

use planner_core::model::terms::{self, children_mut, declared_names, substituted};
use planner_core::model::{Body, Comparison, Domain, Expr, Function, Operator, Origin, Problem};

use crate::convert::{Refusal, refuse};

/// How many terms the sums of one statement may have.
const MOST_TERMS: u64 = 100_000;
/// Each choice doubles the cases of its statement.
const MOST_CHOICES: usize = 6;

pub(super) fn write_out_sums(problem: &mut Problem) -> Result<(), Refusal> {
    let (mut actions, mut body) = (std::mem::take(&mut problem.actions), std::mem::take(&mut problem.body));
    let result = (actions.iter_mut())
        .try_for_each(|action| sums_of_body(problem, &mut action.body, action.parameters.len()))
        .and_then(|()| sums_of_body(problem, &mut body, 0));
    (problem.actions, problem.body) = (actions, body);
    result
}

fn sums_of_body(problem: &Problem, body: &mut Body, parameters: usize) -> Result<(), Refusal> {
    let names = parameters + body.locals.len();
    let write_out = |expr: &mut Expr, names, origin| match sums_of(problem, expr, names, &mut { MOST_TERMS }) {
        Some(()) => Ok(()),
        None => refuse(origin, format!("a `sum` of over {MOST_TERMS} terms")),
    };
    for bound in &mut body.duration {
        write_out(&mut bound.value, names, bound.origin)?;
    }
    for own in &mut body.conditions {
        for expr in [&mut own.interval.from.offset, &mut own.interval.to.offset, &mut own.test] {
            write_out(expr, names, own.origin)?;
        }
    }
    for own in &mut body.effects {
        write_out(&mut own.time.offset, names, own.origin)?;
        let guards = own.guards.iter_mut().flat_map(|guard| [&mut guard.time.offset, &mut guard.test]);
        for expr in guards.chain(&mut own.target.arguments).chain([&mut own.value]) {
            write_out(expr, names + own.forall.len(), own.origin)?;
        }
    }
    Ok(())
}

/// `expr` is in a scope of this many `names`.
fn sums_of(problem: &Problem, expr: &mut Expr, names: usize, terms_left: &mut u64) -> Option<()> {
    let Expr::Sum(own, term) = expr else {
        let names = names + declared_names(expr).len();
        return children_mut(expr).try_for_each(|child| sums_of(problem, child, names, terms_left));
    };
    let domains: Vec<Domain> = own.iter().map(|name| name.domain).collect();
    *terms_left = terms_left.checked_sub(terms::combination_count(problem, &domains))?;
    let mut instances = Vec::new();
    for values in terms::combinations(problem, &domains) {
        let mut instance = substituted(term, |place| {
            let value = values.get((place as usize).checked_sub(names)?);
            Some(value.map_or_else(|| Expr::Bound(place - values.len() as u32), |&value| Expr::Value(value)))
        });
        sums_of(problem, &mut instance, names, terms_left)?;
        instances.push((false, instance));
    }
    *expr = terms::sum(instances).ok()?;
    Some(())
}

/// Refuses expressions whose cases would be too many to write.
pub(super) fn check_count<'a>(exprs: impl IntoIterator<Item = &'a Expr>, origin: Origin) -> Result<(), Refusal> {
    let mut count = 0;
    for expr in exprs {
        expr.walk(&mut |part| match part {
            Expr::If(_) => count += 1,
            Expr::Call(_, arguments) => count += (arguments.len() - 1).max(1),
            _ => {}
        });
    }
    if count > MOST_CHOICES {
        return refuse(origin, format!("a value with over {MOST_CHOICES} uses of `if`, `min`, `max` or `abs`"));
    }
    Ok(())
}

pub(super) fn is_choice(expr: &Expr) -> bool {
    matches!(expr, Expr::If(_) | Expr::Call(..))
}

/// Replaces one choice that is outside any quantifier by its result where its test is `truth`, and returns that test.
pub(super) fn pick(expr: &mut Expr, truth: bool) -> Option<Expr> {
    // The innermost goes first, so that the test of a function copies no other choice.
    if declared_names(expr).is_empty()
        && !matches!(expr, Expr::If(_))
        && let Some(test) = children_mut(expr).find_map(|child| pick(child, truth))
    {
        return Some(test);
    }
    let [test, consequence, alternative] = match expr {
        Expr::If(parts) => (**parts).clone(),
        Expr::Call(function, arguments) => as_conditional(*function, arguments)?,
        _ => return None,
    };
    *expr = if truth { consequence } else { alternative };
    Some(test)
}

fn as_conditional(function: Function, arguments: &[Expr]) -> Option<[Expr; 3]> {
    let (first, second, rest) = match arguments {
        [only] => {
            let test = Expr::compare(Comparison::GreaterOrEqual, only.clone(), Expr::number(0));
            return Some([test, only.clone(), Expr::arithmetic(Operator::Subtract, Expr::number(0), only.clone())]);
        }
        [first, second, rest @ ..] => (first, second, rest),
        [] => return None,
    };
    let with_rest = |winner: &Expr| match rest {
        [] => winner.clone(),
        _ => Expr::Call(function, [std::slice::from_ref(winner), rest].concat()),
    };
    let wins = if function == Function::Min { Comparison::LessOrEqual } else { Comparison::GreaterOrEqual };
    Some([Expr::compare(wins, first.clone(), second.clone()), with_rest(first), with_rest(second)])
}
