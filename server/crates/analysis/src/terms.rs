//! Small tools for building and rewriting the model's expressions.

use planner_core::model::{ArithmeticError, Body, Domain, Expr, Number, Operator, Problem, Time, Value, Variable};

pub fn literal(expr: &Expr) -> Option<Number> {
    match expr {
        Expr::Value(Value::Number(number)) => Some(*number),
        _ => None,
    }
}

pub fn is_zero(expr: &Expr) -> bool {
    literal(expr) == Some(Number::ZERO)
}

pub fn mentions(expr: &Expr, test: impl Fn(&Expr) -> bool) -> bool {
    let mut found = false;
    expr.walk(&mut |part| found = found || test(part));
    found
}

/// Whether it reads nothing that can change.
pub fn is_static(problem: &Problem, expr: &Expr) -> bool {
    !mentions(expr, |part| matches!(part, Expr::Read(variable) if !problem[variable.fluent].constant))
}

pub fn size(expr: &Expr) -> u64 {
    let mut size = 0;
    expr.walk(&mut |_| size += 1);
    size
}

/// `left + right` or `left - right`, worked out where both are numbers and the result fits.
pub fn offset(left: Expr, operator: Operator, right: Expr) -> Expr {
    match (literal(&left), literal(&right)) {
        (Some(a), Some(b)) if let Ok(result) = operator.apply(a, b) => Expr::number(result),
        _ if is_zero(&right) => left,
        _ if is_zero(&left) && operator == Operator::Add => right,
        _ => Expr::arithmetic(operator, left, right),
    }
}

/// The sum of terms, each with whether it is subtracted. A long one is balanced, so that it stays shallow.
pub fn sum(terms: Vec<(bool, Expr)>) -> Result<Expr, ArithmeticError> {
    let sign = |subtracted| if subtracted { Operator::Subtract } else { Operator::Add };
    let mut constant = Number::ZERO;
    let (mut added, mut taken) = (Vec::new(), Vec::new());
    for (subtracted, term) in terms {
        match literal(&term) {
            Some(number) => constant = sign(subtracted).apply(constant, number)?,
            None if subtracted => taken.push(term),
            None => added.push(term),
        }
    }
    if added.is_empty() {
        return Ok(offset(Expr::number(constant), Operator::Subtract, balanced(taken)));
    }
    let variable = offset(balanced(added), Operator::Subtract, balanced(taken));
    Ok(offset(variable, sign(constant < Number::ZERO), Expr::number(constant.abs())))
}

fn balanced(mut terms: Vec<Expr>) -> Expr {
    if terms.len() <= 1 {
        return terms.pop().unwrap_or(Expr::number(0));
    }
    let second = terms.split_off(terms.len().div_ceil(2));
    Expr::arithmetic(Operator::Add, balanced(terms), balanced(second))
}

/// One flat conjunction, or the only part.
pub fn all(parts: impl IntoIterator<Item = Expr>) -> Expr {
    let flat = parts.into_iter().flat_map(|part| if let Expr::And(inner) = part { inner } else { vec![part] });
    only_or(flat.collect(), Expr::And)
}

/// One flat disjunction, or the only part.
pub fn any(parts: impl IntoIterator<Item = Expr>) -> Expr {
    let flat = parts.into_iter().flat_map(|part| if let Expr::Or(inner) = part { inner } else { vec![part] });
    only_or(flat.collect(), Expr::Or)
}

fn only_or(mut parts: Vec<Expr>, join: fn(Vec<Expr>) -> Expr) -> Expr {
    if parts.len() == 1 { parts.remove(0) } else { join(parts) }
}

pub fn not(expr: Expr) -> Expr {
    Expr::Not(Box::new(expr))
}

/// Calls `change` on every part of an expression, innermost first.
pub fn rewrite(expr: &mut Expr, change: &impl Fn(&mut Expr)) {
    match expr {
        Expr::Read(Variable { arguments: parts, .. }) | Expr::And(parts) | Expr::Or(parts) => {
            for part in parts.iter_mut() {
                rewrite(part, change);
            }
        }
        Expr::Not(inner) | Expr::Forall(_, inner) | Expr::Exists(_, inner) => rewrite(inner, change),
        Expr::Compare(_, left, right) | Expr::Arithmetic(_, left, right) => {
            rewrite(left, change);
            rewrite(right, change);
        }
        _ => {}
    }
    change(expr);
}

/// A change for [`rewrite`] that moves bound names to other places.
pub fn renumbering(place: impl Fn(u32) -> u32) -> impl Fn(&mut Expr) {
    move |part| {
        if let Expr::Bound(index) = part {
            *index = place(*index);
        }
    }
}

pub fn times(body: &mut Body) -> impl Iterator<Item = &mut Time> {
    let conditions = body.conditions.iter_mut().flat_map(|own| [&mut own.interval.from, &mut own.interval.to]);
    let effects = body.effects.iter_mut();
    let effects = effects.flat_map(|own| own.guards.iter_mut().map(|guard| &mut guard.time).chain([&mut own.time]));
    conditions.chain(effects).chain(body.holds.iter_mut().flat_map(|own| [&mut own.from, &mut own.to]))
}

/// [`rewrite`] on every expression of a body, the offsets of its times included.
pub fn rewrite_body(body: &mut Body, change: &impl Fn(&mut Expr)) {
    for time in times(body) {
        rewrite(&mut time.offset, change);
    }
    let bounds = body.duration.iter_mut().map(|bound| &mut bound.value);
    let tests = body.conditions.iter_mut().map(|condition| &mut condition.test);
    let effects = body.effects.iter_mut().flat_map(|own| {
        own.guards.iter_mut().map(|guard| &mut guard.test).chain(&mut own.target.arguments).chain([&mut own.value])
    });
    let holds = body.holds.iter_mut().flat_map(|own| own.target.arguments.iter_mut().chain([&mut own.value]));
    for expr in bounds.chain(tests).chain(effects).chain(holds) {
        rewrite(expr, change);
    }
}

/// How many ways there are to pick one value from each domain. It saturates, and an endless domain gives the most.
pub fn combination_count(problem: &Problem, domains: &[Domain]) -> u64 {
    domains.iter().fold(1, |count, &domain| count.saturating_mul(problem.size(domain).unwrap_or(u64::MAX)))
}

/// Each of those ways. The caller has checked that they are few enough.
pub fn combinations(problem: &Problem, domains: &[Domain]) -> impl Iterator<Item = Vec<Value>> + use<> {
    let count = combination_count(problem, domains);
    let choices: Vec<Vec<Value>> =
        domains.iter().filter(|_| count > 0).map(|&domain| problem.values(domain).collect()).collect();
    (0..count as usize).filter_map(move |mut rest| {
        let mut values = Vec::with_capacity(choices.len());
        for choice in choices.iter().rev() {
            values.push(choice[rest.checked_rem(choice.len())?]);
            rest /= choice.len();
        }
        values.reverse();
        Some(values)
    })
}

/// A change for [`rewrite`] that works out arithmetic on two numbers.
pub fn fold(expr: &mut Expr) {
    if let Expr::Arithmetic(operator, left, right) = expr
        && let Some(Ok(result)) = literal(left).zip(literal(right)).map(|(a, b)| operator.apply(a, b))
    {
        *expr = Expr::number(result);
    }
}

/// Every expression of a body, the offsets of its times included.
pub fn expressions(body: &Body) -> impl Iterator<Item = &Expr> {
    let bounds = body.duration.iter().map(|bound| &bound.value);
    let conditions =
        body.conditions.iter().flat_map(|own| [&own.interval.from.offset, &own.interval.to.offset, &own.test]);
    let effects = body.effects.iter().flat_map(|own| {
        let guards = own.guards.iter().flat_map(|guard| [&guard.time.offset, &guard.test]);
        guards.chain(&own.target.arguments).chain([&own.time.offset, &own.value])
    });
    let holds = body
        .holds
        .iter()
        .flat_map(|own| own.target.arguments.iter().chain([&own.from.offset, &own.to.offset, &own.value]));
    bounds.chain(conditions).chain(effects).chain(holds)
}
