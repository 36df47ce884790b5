//! Constant folding. It keeps an expression's meaning, so a part that has no value stays as it is.

use super::{Evaluator, children, children_mut, declared_names, literal, number, partial_arithmetic};
use crate::model::{Expr, Value};

/// A change for `rewrite` that works out arithmetic on two numbers.
pub fn fold_arithmetic(expr: &mut Expr) {
    if let Expr::Arithmetic(operator, left, right) = expr
        && let Some(Ok(result)) = partial_arithmetic(*operator, number(left), number(right))
    {
        *expr = Expr::number(result);
    }
}

impl Evaluator<'_> {
    /// Puts in the known values of names and variables, and works out the arithmetic on them.
    ///
    /// Comparisons and logic keep their shape, so that the result can be shown as the user's own statement.
    pub fn fold(self, expr: &mut Expr) {
        let own = declared_names(expr).len();
        let scope: Vec<_> = if own == 0 { Vec::new() } else { [self.names, &vec![None; own]].concat() };
        let inside = if own == 0 { self } else { self.with_names(&scope) };
        for child in children_mut(expr) {
            inside.fold(child);
        }
        if let Expr::If(parts) = expr
            && let Ok(truth) = self.value(&parts[0])
        {
            let picked = if truth == Value::Boolean(true) { 1 } else { 2 };
            *expr = std::mem::replace(&mut parts[picked], Expr::boolean(false));
        } else if !is_test(expr)
            && (own > 0 || children(expr).all(|child| literal(child).is_some()))
            && let Ok(value) = self.value(expr)
        {
            *expr = Expr::Value(value);
        }
    }
}

fn is_test(expr: &Expr) -> bool {
    matches!(expr, Expr::Not(_) | Expr::And(_) | Expr::Or(_) | Expr::Compare(..) | Expr::Forall(..) | Expr::Exists(..))
}
