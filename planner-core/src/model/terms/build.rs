//! Builds expressions, and takes literals apart.

use super::partial_arithmetic;
use crate::model::{ArithmeticError, Comparison, Expr, Number, Operator, Value};

/// The value, if it is a literal.
pub fn literal(expr: &Expr) -> Option<Value> {
    if let &Expr::Value(value) = expr { Some(value) } else { None }
}

/// The number, if it is a numeric literal.
pub fn number(expr: &Expr) -> Option<Number> {
    if let &Expr::Value(Value::Number(number)) = expr { Some(number) } else { None }
}

/// Whether it is the literal 0.
pub fn is_zero(expr: &Expr) -> bool {
    number(expr) == Some(Number::ZERO)
}

/// `left + right` or `left - right`, worked out where both are numbers and the result fits.
pub fn offset(left: Expr, operator: Operator, right: Expr) -> Expr {
    match (number(&left), number(&right)) {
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
        match partial_arithmetic(sign(subtracted), Some(constant), number(&term)) {
            Some(total) => constant = total?,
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

/// The conjunction of the parts as they are, or the only part.
pub fn conjunction(parts: Vec<Expr>) -> Expr {
    only_or(parts, Expr::And)
}

/// One flat conjunction, or the only part.
pub fn all(parts: impl IntoIterator<Item = Expr>) -> Expr {
    let flat = parts.into_iter().flat_map(|part| if let Expr::And(inner) = part { inner } else { vec![part] });
    conjunction(flat.collect())
}

/// One flat disjunction, or the only part.
pub fn any(parts: impl IntoIterator<Item = Expr>) -> Expr {
    let flat = parts.into_iter().flat_map(|part| if let Expr::Or(inner) = part { inner } else { vec![part] });
    only_or(flat.collect(), Expr::Or)
}

fn only_or(mut parts: Vec<Expr>, join: fn(Vec<Expr>) -> Expr) -> Expr {
    if parts.len() == 1 { parts.remove(0) } else { join(parts) }
}

/// `not expr`, as it is written.
pub fn not(expr: Expr) -> Expr {
    Expr::Not(Box::new(expr))
}

/// What [`not`] means, with the negation moved inside a `not`, an `==` or an `and`.
pub fn negation(expr: Expr) -> Expr {
    match expr {
        Expr::Not(inner) => *inner,
        Expr::Compare(Comparison::Equal, left, right) => Expr::Compare(Comparison::NotEqual, left, right),
        Expr::And(parts) => Expr::Or(parts.into_iter().map(negation).collect()),
        _ => not(expr),
    }
}
