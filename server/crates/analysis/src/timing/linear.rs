//! Times and durations as sums of unknowns, so that two spellings of one instant compare equal.

use planner_core::model::{Expr, Number, Operator, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A place in [`Unknowns`].
pub type Unknown = usize;

/// The duration, which is also the offset of `end`.
pub const DURATION: Unknown = 0;

/// `constant + Σ factor × unknown`, sorted by unknown, with no zero factor. An overflow gives `None`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    pub constant: Number,
    pub terms: SmallVec<[(Unknown, Number); 1]>,
}

impl Linear {
    pub fn number(constant: Number) -> Linear {
        Linear { constant, terms: SmallVec::new() }
    }

    pub fn unknown(unknown: Unknown) -> Linear {
        Linear { constant: Number::ZERO, terms: smallvec::smallvec![(unknown, Number::ONE)] }
    }

    pub fn as_number(&self) -> Option<Number> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn factor(&self, unknown: Unknown) -> Number {
        self.terms.iter().find(|term| term.0 == unknown).map_or(Number::ZERO, |term| term.1)
    }

    pub fn unknowns(&self) -> impl Iterator<Item = Unknown> + Clone + '_ {
        self.terms.iter().map(|term| term.0)
    }

    /// `self + factor × other`.
    pub fn plus_times(&self, factor: Number, other: &Linear) -> Option<Linear> {
        let mut sum = self.clone();
        sum.constant = sum.constant.plus(other.constant.times(factor).ok()?).ok()?;
        for &(unknown, own) in &other.terms {
            let added = own.times(factor).ok()?;
            match sum.terms.binary_search_by_key(&unknown, |term| term.0) {
                Ok(place) => sum.terms[place].1 = sum.terms[place].1.plus(added).ok()?,
                Err(place) => sum.terms.insert(place, (unknown, added)),
            }
        }
        sum.terms.retain(|term| term.1 != Number::ZERO);
        Some(sum)
    }

    pub fn minus(&self, other: &Linear) -> Option<Linear> {
        self.plus_times(-Number::ONE, other)
    }

    /// This with `value` in the place of `unknown`.
    pub fn with(&self, unknown: Unknown, value: &Linear) -> Option<Linear> {
        let mut rest = self.clone();
        rest.terms.retain(|term| term.0 != unknown);
        rest.plus_times(self.factor(unknown), value)
    }
}

/// The expressions that sums are made of: the duration, names, variables, and whatever is not linear.
pub struct Unknowns<'a> {
    expressions: Vec<&'a Expr>,
    places: FxHashMap<&'a Expr, Unknown>,
}

impl<'a> Unknowns<'a> {
    pub fn new() -> Unknowns<'a> {
        Unknowns { expressions: vec![&Expr::Duration], places: FxHashMap::default() }
    }

    pub fn expressions(&self) -> &[&'a Expr] {
        &self.expressions
    }

    /// A numeric expression as a sum.
    pub fn sum(&mut self, expr: &'a Expr) -> Option<Linear> {
        match expr {
            Expr::Value(Value::Number(number)) => return Some(Linear::number(*number)),
            Expr::Duration => return Some(Linear::unknown(DURATION)),
            Expr::Bound(_) | Expr::Read(_) | Expr::Sum(..) | Expr::Call(..) | Expr::If(_) => {}
            Expr::Arithmetic(operator, left, right) => {
                let (left, right) = (self.sum(left)?, self.sum(right)?);
                let scaled = |factor, sum| Linear::default().plus_times(factor, sum);
                match (operator, left.as_number(), right.as_number()) {
                    (Operator::Add, ..) => return left.plus_times(Number::ONE, &right),
                    (Operator::Subtract, ..) => return left.minus(&right),
                    (Operator::Multiply, Some(factor), _) => return scaled(factor, &right),
                    (Operator::Multiply, _, Some(factor)) => return scaled(factor, &left),
                    (Operator::Divide, _, Some(by)) => return scaled(Number::ONE.divided_by(by).ok()?, &left),
                    _ => {}
                }
            }
            _ => return None,
        }
        let place = *self.places.entry(expr).or_insert_with(|| {
            self.expressions.push(expr);
            self.expressions.len() - 1
        });
        Some(Linear::unknown(place))
    }
}
