//! Building and rewriting the model's expressions.

use planner_core::model::{Body, Comparison, Domain, Expr, Parameter, Problem, Value, Variable};

/// The expressions directly inside `expr`.
pub(super) fn children(expr: &mut Expr) -> Vec<&mut Expr> {
    match expr {
        Expr::Read(Variable { arguments: parts, .. }) | Expr::And(parts) | Expr::Or(parts) => {
            parts.iter_mut().collect()
        }
        Expr::Not(inner) | Expr::Forall(_, inner) | Expr::Exists(_, inner) => vec![inner],
        Expr::Compare(_, left, right) | Expr::Arithmetic(_, left, right) => vec![left, right],
        _ => Vec::new(),
    }
}

/// Calls `change` on every expression in `expr`, innermost first.
pub(super) fn rewrite(expr: &mut Expr, change: &mut impl FnMut(&mut Expr)) {
    for child in children(expr) {
        rewrite(child, change);
    }
    change(expr);
}

/// Every expression at the top of a body's duration bounds, conditions and effects.
pub(super) fn in_body(body: &mut Body) -> impl Iterator<Item = &mut Expr> {
    let conditions = body.conditions.iter_mut().flat_map(|condition| {
        [&mut condition.test, &mut condition.interval.from.offset, &mut condition.interval.to.offset]
    });
    let effects = body.effects.iter_mut().flat_map(|effect| {
        let guards = effect.guards.iter_mut().flat_map(|guard| [&mut guard.test, &mut guard.time.offset]);
        guards.chain(&mut effect.target.arguments).chain([&mut effect.value, &mut effect.time.offset])
    });
    body.duration.iter_mut().map(|bound| &mut bound.value).chain(conditions).chain(effects)
}

/// `expr` in a scope that has `by` more names at the place `from`.
pub(super) fn shifted(expr: &Expr, from: usize, by: usize) -> Expr {
    let mut expr = expr.clone();
    rewrite(&mut expr, &mut |part| match part {
        Expr::Bound(place) if *place as usize >= from => *place += by as u32,
        _ => {}
    });
    expr
}

pub(super) fn literal(expr: &Expr) -> Option<Value> {
    if let &Expr::Value(value) = expr { Some(value) } else { None }
}

pub(super) fn conjuncts(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::And(parts) => parts.iter().flat_map(conjuncts).collect(),
        _ => vec![expr],
    }
}

pub(super) fn all(mut parts: Vec<Expr>) -> Expr {
    if parts.len() == 1 { parts.remove(0) } else { Expr::And(parts) }
}

pub(super) fn not(expr: Expr) -> Expr {
    match expr {
        Expr::Not(inner) => *inner,
        Expr::Compare(Comparison::Equal, left, right) => Expr::Compare(Comparison::NotEqual, left, right),
        Expr::And(parts) => Expr::Or(parts.into_iter().map(not).collect()),
        _ => Expr::Not(Box::new(expr)),
    }
}

/// What must be true for two variables to be the same, or `None` if they never are.
pub(super) fn aliasing(problem: &Problem, scope: &[Parameter], one: &Variable, other: &Variable) -> Option<Vec<Expr>> {
    let domain = |place: u32| scope[place as usize].domain;
    let can_be_equal = |pair: (&Expr, &Expr)| match pair {
        (Expr::Value(one), Expr::Value(other)) => one == other,
        (&Expr::Bound(place), &Expr::Value(value)) | (&Expr::Value(value), &Expr::Bound(place)) => {
            problem.contains(domain(place), value)
        }
        (&Expr::Bound(one), &Expr::Bound(other)) => match (domain(one), domain(other)) {
            (Domain::Object(one), other @ Domain::Object(id)) if one != id => {
                problem[one].objects.iter().any(|&object| problem.contains(other, Value::Object(object)))
            }
            _ => true,
        },
        _ => true,
    };
    let pairs = one.arguments.iter().zip(&other.arguments).filter(|(one, other)| one != other);
    let equalities = pairs.clone().map(|(one, other)| Expr::compare(Comparison::Equal, one.clone(), other.clone()));
    (one.fluent == other.fluent && pairs.clone().all(can_be_equal)).then(|| equalities.collect())
}
