//! Puts other names, values or expressions in the place of bound names, and lists the values that names can have.

use super::rewrite;
use crate::model::{Domain, Expr, Problem, Value};

/// `expr` with each name replaced by what `replacement` gives for its place, if it gives anything.
pub fn substituted(expr: &Expr, replacement: impl Fn(u32) -> Option<Expr>) -> Expr {
    let mut expr = expr.clone();
    rewrite(&mut expr, &|part| {
        if let Expr::Bound(place) = *part
            && let Some(new) = replacement(place)
        {
            *part = new;
        }
    });
    expr
}

/// `expr` with these values for the first names of its scope, which leave the scope.
pub fn instantiated(expr: &Expr, values: &[Value]) -> Expr {
    substituted(expr, |place| {
        let later = || Expr::Bound(place - values.len() as u32);
        Some(values.get(place as usize).map_or_else(later, |&value| Expr::Value(value)))
    })
}

/// A change for `rewrite` that moves bound names to other places.
pub fn renumbering(new_place: impl Fn(u32) -> u32) -> impl Fn(&mut Expr) {
    move |part| {
        if let Expr::Bound(place) = part {
            *place = new_place(*place);
        }
    }
}

/// `expr` in a scope that has `by` more names at the place `from`.
pub fn shifted(expr: &Expr, from: usize, by: usize) -> Expr {
    substituted(expr, |place| (place as usize >= from).then(|| Expr::Bound(place + by as u32)))
}

/// How many ways there are to pick one value from each domain. It saturates, and an endless domain gives the most.
pub fn combination_count(problem: &Problem, domains: &[Domain]) -> u64 {
    domains.iter().fold(1, |count, &domain| count.saturating_mul(problem.size(domain).unwrap_or(u64::MAX)))
}

/// Each of those ways, with the last domain varying fastest. The caller has checked that they are few enough.
pub fn combinations(problem: &Problem, domains: &[Domain]) -> impl Iterator<Item = Vec<Value>> + use<> {
    let count = combination_count(problem, domains);
    // Beside an empty domain, another may be too large to list.
    let choices: Vec<Vec<Value>> =
        if count == 0 { Vec::new() } else { domains.iter().map(|&domain| problem.values(domain).collect()).collect() };
    (0..count as usize).map_while(move |mut rest| {
        let mut values = Vec::with_capacity(choices.len());
        for choice in choices.iter().rev() {
            values.push(choice[rest.checked_rem(choice.len())?]);
            rest /= choice.len();
        }
        values.reverse();
        Some(values)
    })
}
