//! Changes expressions and bodies in place. Each function visits in the order of its namesake in `walk`.

use crate::model::{Body, Expr, Time, Variable};

/// The expressions directly inside `expr`.
pub fn children_mut(expr: &mut Expr) -> impl Iterator<Item = &mut Expr> {
    let (first, last): (&mut [Expr], Option<&mut Expr>) = match expr {
        Expr::Value(_) | Expr::Bound(_) | Expr::Duration => (&mut [], None),
        Expr::Read(Variable { arguments: parts, .. }) | Expr::And(parts) | Expr::Or(parts) => (parts, None),
        Expr::Call(_, parts) => (parts, None),
        Expr::Window(_, _, bound) => (&mut [], Some(bound)),
        Expr::If(parts) => (&mut parts[..], None),
        Expr::Not(inner) | Expr::Forall(_, inner) | Expr::Exists(_, inner) | Expr::Sum(_, inner) => {
            (&mut [], Some(inner))
        }
        Expr::Compare(_, left, right) | Expr::Arithmetic(_, left, right) => (std::slice::from_mut(left), Some(right)),
    };
    first.iter_mut().chain(last)
}

/// Calls `change` on every part of an expression, innermost first. What it puts in is not visited.
pub fn rewrite(expr: &mut Expr, change: &impl Fn(&mut Expr)) {
    for child in children_mut(expr) {
        rewrite(child, change);
    }
    change(expr);
}

/// `rewrite` on every expression of a body.
pub fn rewrite_body(body: &mut Body, change: &impl Fn(&mut Expr)) {
    for expr in expressions_mut(body) {
        rewrite(expr, change);
    }
}

/// Every time-point of a body.
pub fn times_mut(body: &mut Body) -> impl Iterator<Item = &mut Time> {
    let conditions =
        body.conditions.iter_mut().flat_map(|condition| [&mut condition.interval.from, &mut condition.interval.to]);
    let effects = body
        .effects
        .iter_mut()
        .flat_map(|effect| effect.guards.iter_mut().map(|guard| &mut guard.time).chain([&mut effect.time]));
    let holds = body.holds.iter_mut().flat_map(|hold| [&mut hold.from, &mut hold.to]);
    conditions.chain(effects).chain(holds)
}

/// Every outermost expression of a body, the offsets of its times and the arguments of its targets included.
pub fn expressions_mut(body: &mut Body) -> impl Iterator<Item = &mut Expr> {
    let bounds = body.duration.iter_mut().map(|bound| &mut bound.value);
    let conditions = body.conditions.iter_mut().flat_map(|condition| {
        [&mut condition.interval.from.offset, &mut condition.interval.to.offset, &mut condition.test]
    });
    let effects = body.effects.iter_mut().flat_map(|effect| {
        let guards = effect.guards.iter_mut().flat_map(|guard| [&mut guard.time.offset, &mut guard.test]);
        guards.chain(&mut effect.target.arguments).chain([&mut effect.time.offset, &mut effect.value])
    });
    let holds = body.holds.iter_mut().flat_map(|hold| {
        hold.target.arguments.iter_mut().chain([&mut hold.from.offset, &mut hold.to.offset, &mut hold.value])
    });
    bounds.chain(conditions).chain(effects).chain(holds)
}
