//! The sorts of expressions: their types without ranges or subtypes.

use std::fmt;

use crate::model::{Domain, Expr, Problem, Value};

/// What kind of value something has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// True or false.
    Boolean,
    /// An object of any type.
    Object,
    /// An integer or a rational.
    Number,
}

impl Sort {
    /// The sort of a value.
    pub fn of_value(value: Value) -> Sort {
        match value {
            Value::Boolean(_) => Sort::Boolean,
            Value::Object(_) => Sort::Object,
            Value::Number(_) => Sort::Number,
        }
    }

    /// The sort of a domain's values.
    pub fn of_domain(domain: Domain) -> Sort {
        match domain {
            Domain::Boolean => Sort::Boolean,
            Domain::Object(_) => Sort::Object,
            Domain::Integer(..) | Domain::Rational(..) => Sort::Number,
        }
    }

    /// The sort of an expression, by its outermost part alone, or for an `if` by its first result. An unknown name or fluent has none.
    #[inline]
    pub fn of(problem: &Problem, expr: &Expr, sort_of_name: impl Fn(usize) -> Option<Sort>) -> Option<Sort> {
        let mut expr = expr;
        while let Expr::If(parts) = expr {
            expr = &parts[1];
        }
        Some(match expr {
            Expr::Value(value) => Sort::of_value(*value),
            Expr::Bound(place) => sort_of_name(*place as usize)?,
            Expr::Read(variable) => Sort::of_domain(problem.fluents.get(variable.fluent.index())?.domain),
            Expr::Duration | Expr::Arithmetic(..) | Expr::Sum(..) | Expr::Call(..) => Sort::Number,
            Expr::Window(..) => Sort::Boolean,
            Expr::If(_) => unreachable!("the loop above has left each `if`"),
            Expr::Not(_) | Expr::And(_) | Expr::Or(_) | Expr::Compare(..) | Expr::Forall(..) | Expr::Exists(..) => {
                Sort::Boolean
            }
        })
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Sort::Boolean => "a Boolean",
            Sort::Object => "an object",
            Sort::Number => "a number",
        })
    }
}
