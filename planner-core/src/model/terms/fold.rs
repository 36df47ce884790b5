//! Constant folding. It keeps an expression's meaning, so a part that has no value stays as it is.

use super::{Evaluator, children, literal, number, partial_arithmetic, rewrite};
use crate::model::Expr;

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
        rewrite(expr, &|part| {
            if !is_test(part)
                && children(part).all(|child| literal(child).is_some())
                && let Ok(value) = self.value(part)
            {
                *part = Expr::Value(value);
            }
        });
    }
}

fn is_test(expr: &Expr) -> bool {
    matches!(expr, Expr::Not(_) | Expr::And(_) | Expr::Or(_) | Expr::Compare(..) | Expr::Forall(..) | Expr::Exists(..))
}
