//! When two lifted variables are the same one.

use planner_core::model::{Comparison, Domain, Expr, Parameter, Problem, Value, Variable};

/// What must be true for two variables to be the same, or `None` if they never are.
pub fn aliasing(problem: &Problem, scope: &[Parameter], one: &Variable, other: &Variable) -> Option<Vec<Expr>> {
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
