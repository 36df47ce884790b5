//! Exact numbers. Arithmetic is checked: it reports overflow and never wraps or rounds.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub};

/// An exact rational, used for values and for times.
///
/// It prints as a decimal where one is exact and as `p/q` otherwise, and parses from both.
#[derive(Clone, Copy)]
pub struct Number(Ratio<i128>);

/// Why a calculation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub enum ArithmeticError {
    /// The exact result needs more than 127 bits above or below the line.
    #[error("the number is too large to hold exactly")]
    Overflow,
    /// The divisor is zero.
    #[error("division by zero")]
    DivisionByZero,
}

/// Why a text is not a [`Number`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ParseNumberError {
    /// The text is neither a decimal nor `p/q`.
    #[error("not a number")]
    Malformed,
    /// The text is well formed and has no value that fits.
    #[error(transparent)]
    Arithmetic(#[from] ArithmeticError),
}

type Checked = Result<Number, ArithmeticError>;

impl Number {
    /// 0.
    pub const ZERO: Number = Number::integer(0);
    /// 1.
    pub const ONE: Number = Number::integer(1);

    /// A whole number.
    pub const fn integer(value: i64) -> Number {
        Number(Ratio::new_raw(value as i128, 1))
    }

    /// `numerator / denominator`.
    pub fn ratio(numerator: i128, denominator: i128) -> Checked {
        if denominator == 0 {
            return Err(ArithmeticError::DivisionByZero);
        }
        if numerator == i128::MIN || denominator == i128::MIN {
            return Err(ArithmeticError::Overflow);
        }
        Ok(Number(if denominator == 1 { Ratio::new_raw(numerator, 1) } else { Ratio::new(numerator, denominator) }))
    }

    pub(crate) const fn in_lowest_terms(numerator: i64, denominator: i64) -> Number {
        Number(Ratio::new_raw(numerator as i128, denominator as i128))
    }

    /// The numerator in lowest terms. It carries the sign.
    pub fn numerator(self) -> i128 {
        *self.0.numer()
    }

    /// The denominator in lowest terms, always positive.
    pub fn denominator(self) -> i128 {
        *self.0.denom()
    }

    /// Whether this is a whole number.
    pub fn is_integer(self) -> bool {
        self.denominator() == 1
    }

    /// Whether it prints as a decimal.
    pub(crate) fn is_decimal(self) -> bool {
        self.is_integer() || self.as_decimal().is_some()
    }

    /// The value, if it is whole and fits.
    pub fn to_i64(self) -> Option<i64> {
        self.is_integer().then(|| self.numerator().try_into().ok()).flatten()
    }

    /// An approximation, for drawing and for estimates.
    pub fn to_f64(self) -> f64 {
        self.numerator() as f64 / self.denominator() as f64
    }

    /// The greatest whole number that is not above this one.
    pub fn floor(self) -> Number {
        Number(Ratio::new_raw(self.numerator().div_euclid(self.denominator()), 1))
    }

    /// The least whole number that is not below this one.
    pub fn ceil(self) -> Number {
        -(-self).floor()
    }

    /// The distance from zero.
    pub fn abs(self) -> Number {
        if self.numerator() < 0 { -self } else { self }
    }

    /// `self + other`.
    pub fn plus(self, other: Number) -> Checked {
        self.combine(other, i128::checked_add, Ratio::checked_add)
    }

    /// `self - other`.
    pub fn minus(self, other: Number) -> Checked {
        self.combine(other, i128::checked_sub, Ratio::checked_sub)
    }

    /// `self * other`.
    pub fn times(self, other: Number) -> Checked {
        self.combine(other, i128::checked_mul, Ratio::checked_mul)
    }

    /// `self / other`, without rounding.
    pub fn divided_by(self, other: Number) -> Checked {
        if other == Number::ZERO {
            return Err(ArithmeticError::DivisionByZero);
        }
        Number::negatable(self.0.checked_div(&other.0))
    }

    #[inline]
    fn combine(
        self,
        other: Number,
        whole: impl Fn(i128, i128) -> Option<i128>,
        fractional: impl Fn(&Ratio<i128>, &Ratio<i128>) -> Option<Ratio<i128>>,
    ) -> Checked {
        Number::negatable(if self.is_integer() && other.is_integer() {
            whole(self.numerator(), other.numerator()).map(|value| Ratio::new_raw(value, 1))
        } else {
            fractional(&self.0, &other.0)
        })
    }

    /// Leaving out `i128::MIN` lets negation be infallible.
    fn negatable(result: Option<Ratio<i128>>) -> Checked {
        result.filter(|ratio| *ratio.numer() != i128::MIN).map(Number).ok_or(ArithmeticError::Overflow)
    }

    /// The digits without the point, and how many of them follow it.
    fn as_decimal(self) -> Option<(u128, usize)> {
        let denominator = self.denominator().unsigned_abs();
        let places = (0..=38).find(|&places| 10u128.pow(places).is_multiple_of(denominator))?;
        let digits = self.numerator().unsigned_abs().checked_mul(10u128.pow(places) / denominator)?;
        (digits <= i128::MAX as u128).then_some((digits, places as usize))
    }

    fn parse_decimal(text: &str) -> Result<Number, ParseNumberError> {
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse().map_err(|_| ParseNumberError::Malformed)?),
            None => (text, 0i32),
        };
        let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        if whole.len() + fraction.len() == 0 || !whole.bytes().chain(fraction.bytes()).all(|b| b.is_ascii_digit()) {
            return Err(ParseNumberError::Malformed);
        }
        let fraction = fraction.trim_end_matches('0');
        let digits = (whole.bytes().chain(fraction.bytes()))
            .try_fold(0i128, |sum, digit| sum.checked_mul(10)?.checked_add(i128::from(digit - b'0')))
            .ok_or(ArithmeticError::Overflow)?;
        let digits = if mantissa.starts_with('-') { -digits } else { digits };
        let shift = i64::from(exponent) - fraction.len() as i64;
        let power = u32::try_from(shift.abs()).ok().and_then(|places| 10i128.checked_pow(places));
        let power = power.ok_or(ArithmeticError::Overflow)?;
        Ok(if shift < 0 {
            Number::ratio(digits, power)?
        } else {
            Number::ratio(digits.checked_mul(power).ok_or(ArithmeticError::Overflow)?, 1)?
        })
    }
}

impl Default for Number {
    fn default() -> Number {
        Number::ZERO
    }
}

impl From<i64> for Number {
    fn from(value: i64) -> Number {
        Number::integer(value)
    }
}

impl std::ops::Neg for Number {
    type Output = Number;

    fn neg(self) -> Number {
        Number(Ratio::new_raw(-self.numerator(), self.denominator()))
    }
}

// Always in lowest terms, so equality and hashing need none of `Ratio`'s divisions.
impl PartialEq for Number {
    fn eq(&self, other: &Number) -> bool {
        self.numerator() == other.numerator() && self.denominator() == other.denominator()
    }
}

impl Eq for Number {}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.numerator() as u64, self.denominator() as u64).hash(state);
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Number) -> Ordering {
        if self.denominator() == other.denominator() {
            return self.numerator().cmp(&other.numerator());
        }
        let left = i128::checked_mul(self.numerator(), other.denominator());
        match (left, i128::checked_mul(other.numerator(), self.denominator())) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ => self.0.cmp(&other.0),
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl FromStr for Number {
    type Err = ParseNumberError;

    fn from_str(text: &str) -> Result<Number, ParseNumberError> {
        match text.split_once('/') {
            Some((p, q)) => Ok(Number::parse_decimal(p.trim())?.divided_by(Number::parse_decimal(q.trim())?)?),
            None => Number::parse_decimal(text),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self.as_decimal() {
            Some((_, 0)) => self.numerator().to_string(),
            Some((digits, places)) => {
                let sign = if self.numerator() < 0 { "-" } else { "" };
                let unit = 10u128.pow(places as u32);
                format!("{sign}{}.{:0places$}", digits / unit, digits % unit)
            }
            None => format!("{}/{}", self.numerator(), self.denominator()),
        };
        f.pad(&text)
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Number {
        text.parse().unwrap()
    }

    #[test]
    fn prints_a_decimal_only_where_it_is_exact() {
        for (text, printed) in
            [("10.020", "10.02"), ("-1/8", "-0.125"), ("10/7", "10/7"), ("6/1", "6"), ("1e-3", "0.001")]
        {
            assert_eq!(number(text).to_string(), printed);
        }
    }

    #[test]
    fn arithmetic_is_exact() {
        assert_eq!(number("0.1").plus(number("0.2")), Ok(number("0.3")));
        assert_eq!((number("-7/2").floor(), number("-7/2").ceil()), (number("-4"), number("-3")));
    }

    #[test]
    fn faults_are_reported() {
        assert_eq!(number("1e38").times(number("10")), Err(ArithmeticError::Overflow));
        assert_eq!(Number::ONE.divided_by(Number::ZERO), Err(ArithmeticError::DivisionByZero));
        assert_eq!("1e999".parse::<Number>(), Err(ArithmeticError::Overflow.into()));
        assert_eq!("1.2.3".parse::<Number>(), Err(ParseNumberError::Malformed));
    }
}
