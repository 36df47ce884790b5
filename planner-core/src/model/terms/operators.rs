//! The rules of the operators where some operands are not known. Evaluation, folding and grounding share them.

use crate::model::{ArithmeticError, Expr, Function, Number, Operator, Wide};

/// How the truths of several parts make one, in three-valued logic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Junction {
    /// `and` and `forall`.
    All,
    /// `or` and `exists`.
    Any,
}

impl Junction {
    /// The junction of an `and`, an `or` or a quantifier.
    pub fn of(expr: &Expr) -> Junction {
        if matches!(expr, Expr::Or(_) | Expr::Exists(..)) { Junction::Any } else { Junction::All }
    }

    /// Whether all parts or any must be `wanted` for the whole to be. De Morgan's laws hold in three values too.
    pub fn to_be(self, wanted: bool) -> Junction {
        if wanted == self.decisive() { Junction::Any } else { Junction::All }
    }

    /// The truth with which one part settles the whole, even if another has no value.
    pub fn decisive(self) -> bool {
        self == Junction::Any
    }

    /// The truth that adds nothing, which is the whole's if there are no parts.
    pub fn neutral(self) -> bool {
        !self.decisive()
    }
}

/// The result of an operation, if the operands that are known settle it.
///
/// `0 * x` is not settled, because `x` may have no value. `x / 0` is: it has none either way. A result with
/// more digits than a `Number` holds is not settled either, and is left to those who work in wide numbers.
#[inline]
pub fn partial_arithmetic(
    operator: Operator,
    left: Option<Number>,
    right: Option<Number>,
) -> Option<Result<Number, ArithmeticError>> {
    match (left, right?) {
        (Some(left), right) => {
            Wide::from(left).apply(operator, &right.into()).map(|exact| exact.to_number()).transpose()
        }
        (None, divisor) if operator == Operator::Divide && divisor == Number::ZERO => {
            Some(Err(ArithmeticError::DivisionByZero))
        }
        (None, _) => None,
    }
}

/// The result of a function on numbers.
pub fn call(function: Function, arguments: impl IntoIterator<Item = Number>) -> Option<Number> {
    function.apply(arguments.into_iter().map(Wide::from))?.to_number()
}
