//! Linear sums with exact factors, and their comparison with zero in whole numbers.

use num_integer::Integer;

use super::model::Refusal;
use super::solver::{Bool, Int, Solver};
use crate::model::{ArithmeticError, Comparison, Number};

/// No sum may come to more than this, or the solver's own arithmetic could overflow.
const MOST_SUM: i128 = 1 << 60;

impl From<ArithmeticError> for Refusal {
    fn from(_: ArithmeticError) -> Refusal {
        Refusal::Unsupported
    }
}

#[derive(Clone, Default)]
pub(super) struct Linear {
    pub constant: Number,
    pub terms: Vec<(Number, Int)>,
}

impl Linear {
    pub fn constant(constant: Number) -> Linear {
        Linear { constant, terms: Vec::new() }
    }

    pub fn term(factor: Number, variable: Int) -> Linear {
        Linear { constant: Number::ZERO, terms: vec![(factor, variable)] }
    }

    pub fn plus(mut self, other: Linear) -> Result<Linear, Refusal> {
        self.constant = self.constant.plus(other.constant)?;
        self.terms.extend(other.terms);
        Ok(self)
    }

    pub fn minus(self, other: Linear) -> Result<Linear, Refusal> {
        self.plus(other.times(-Number::ONE)?)
    }

    pub fn times(mut self, factor: Number) -> Result<Linear, Refusal> {
        self.constant = self.constant.times(factor)?;
        for (own, _) in &mut self.terms {
            *own = own.times(factor)?;
        }
        Ok(self)
    }

    /// If `when`, the sum compares with zero in this way.
    pub fn require(self, when: Bool, comparison: Comparison, solver: &mut Solver) -> Result<(), Refusal> {
        let opposite = || self.clone().times(-Number::ONE);
        match comparison {
            Comparison::Less => self.at_most_zero(when, true, solver),
            Comparison::LessOrEqual => self.at_most_zero(when, false, solver),
            Comparison::Greater => opposite()?.at_most_zero(when, true, solver),
            Comparison::GreaterOrEqual => opposite()?.at_most_zero(when, false, solver),
            Comparison::Equal => {
                opposite()?.at_most_zero(when, false, solver).and_then(|()| self.at_most_zero(when, false, solver))
            }
            Comparison::NotEqual => {
                let (above, below) = (solver.choice(), solver.choice());
                solver.clause([!when, above, below]);
                opposite()?.at_most_zero(above, true, solver).and_then(|()| self.at_most_zero(below, true, solver))
            }
        }
    }

    fn at_most_zero(&self, when: Bool, is_strict: bool, solver: &mut Solver) -> Result<(), Refusal> {
        let numbers = self.terms.iter().map(|&(factor, _)| factor).chain([self.constant]);
        let widen =
            |unit: i128, number: Number| (unit / unit.gcd(&number.denominator())).checked_mul(number.denominator());
        let unit = Number::ratio(numbers.into_iter().try_fold(1, widen).ok_or(Refusal::Unsupported)?, 1)?;
        let whole = |number: Number| number.times(unit)?.to_i64().ok_or(Refusal::Unsupported);
        let terms =
            self.terms.iter().map(|&(factor, term)| Ok((whole(factor)?, term))).collect::<Result<Vec<_>, Refusal>>()?;
        let constant = whole(self.constant)?;
        let sizes =
            terms.iter().map(|&(factor, term)| i128::from(factor).abs() * i128::from(solver.magnitude(term).max(1)));
        if sizes.fold(i128::from(constant).abs(), i128::saturating_add) > MOST_SUM {
            return Err(Refusal::Unsupported);
        }
        solver.sum_if(when, &terms, -constant - i64::from(is_strict));
        Ok(())
    }
}
