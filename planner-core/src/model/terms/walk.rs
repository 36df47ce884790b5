//! Looks through expressions and bodies without changing them.

use smallvec::{SmallVec, smallvec};

use crate::model::{Body, Expr, Parameter, Problem, Time, Variable};

/// The expressions directly inside `expr`, from left to right.
#[inline]
pub fn children(expr: &Expr) -> impl DoubleEndedIterator<Item = &Expr> {
    let (first, last): (&[Expr], Option<&Expr>) = match expr {
        Expr::Value(_) | Expr::Bound(_) | Expr::Duration => (&[], None),
        Expr::Read(Variable { arguments: parts, .. }) | Expr::And(parts) | Expr::Or(parts) => (parts, None),
        Expr::Call(_, parts) => (parts, None),
        Expr::Window(_, _, bound) => (&[], Some(bound)),
        Expr::If(parts) => (&parts[..], None),
        Expr::Not(inner) | Expr::Forall(_, inner) | Expr::Exists(_, inner) | Expr::Sum(_, inner) => (&[], Some(inner)),
        Expr::Compare(_, left, right) | Expr::Arithmetic(_, left, right) => (std::slice::from_ref(left), Some(right)),
    };
    first.iter().chain(last)
}

/// The names that `expr` itself brings into scope for the expression inside it.
pub fn declared_names(expr: &Expr) -> &[Parameter] {
    match expr {
        Expr::Forall(names, _) | Expr::Exists(names, _) | Expr::Sum(names, _) => names,
        _ => &[],
    }
}

/// Whether `expr` or anything inside it passes `test`.
pub fn mentions(expr: &Expr, test: impl Fn(&Expr) -> bool) -> bool {
    let mut found = false;
    expr.walk(&mut |part| found = found || test(part));
    found
}

/// Whether it reads only fluents that are declared constant, and not the time.
pub fn is_static(problem: &Problem, expr: &Expr) -> bool {
    !mentions(expr, |part| match part {
        Expr::Read(variable) => !problem[variable.fluent].constant,
        other => matches!(other, Expr::Window(..)),
    })
}

/// How many operators and operands it has.
pub fn size(expr: &Expr) -> u64 {
    let mut size = 0;
    expr.walk(&mut |_| size += 1);
    size
}

/// How many levels it has; a literal has one. This does not recurse, so it is safe on any expression.
pub fn depth(expr: &Expr) -> usize {
    let mut deepest = 0;
    let mut pending: SmallVec<[(&Expr, usize); 16]> = smallvec![(expr, 1)];
    while let Some((part, level)) = pending.pop() {
        deepest = deepest.max(level);
        pending.extend(children(part).map(|child| (child, level + 1)));
    }
    deepest
}

/// The parts of a conjunction, however it is nested. Anything else is its own only part.
pub fn conjuncts(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::And(parts) => parts.iter().flat_map(conjuncts).collect(),
        _ => vec![expr],
    }
}

/// Every time-point of a body.
pub fn times(body: &Body) -> impl Iterator<Item = &Time> {
    let conditions = body.conditions.iter().flat_map(|condition| [&condition.interval.from, &condition.interval.to]);
    let effects =
        body.effects.iter().flat_map(|effect| effect.guards.iter().map(|guard| &guard.time).chain([&effect.time]));
    let holds = body.holds.iter().flat_map(|hold| [&hold.from, &hold.to]);
    conditions.chain(effects).chain(holds)
}

/// Every outermost expression of a body, the offsets of its times and the arguments of its targets included.
pub fn expressions(body: &Body) -> impl Iterator<Item = &Expr> {
    let bounds = body.duration.iter().map(|bound| &bound.value);
    let conditions = body
        .conditions
        .iter()
        .flat_map(|condition| [&condition.interval.from.offset, &condition.interval.to.offset, &condition.test]);
    let effects = body.effects.iter().flat_map(|effect| {
        let guards = effect.guards.iter().flat_map(|guard| [&guard.time.offset, &guard.test]);
        guards.chain(&effect.target.arguments).chain([&effect.time.offset, &effect.value])
    });
    let holds = body
        .holds
        .iter()
        .flat_map(|hold| hold.target.arguments.iter().chain([&hold.from.offset, &hold.to.offset, &hold.value]));
    bounds.chain(conditions).chain(effects).chain(holds)
}
