//! Exact rationals with more digits than a [`Number`] holds, such as 0.97 to the 20th power. They live only inside
//! the planner and the validator.

use std::cmp::Ordering;
use std::sync::Arc;

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::{ArithmeticError, Domain, Number, Operator, Value};

/// About 19,000 digits. Without a limit, squaring a fraction again and again would outlast any deadline.
const MOST_DENOMINATOR_BITS: usize = 1 << 16;
/// A wide number is finer than a `Number` can be, but no greater.
const MOST_WHOLE_BITS: isize = 124;
/// The significant digits of an approximation, which are a few more than a double has.
const APPROXIMATE_DIGITS: isize = 18;
/// A time with a greater denominator would leave no room to add a start to it.
const FINEST_TIME: i128 = 1 << 70;
/// Such a time is rounded to 15 decimals.
const ROUNDED_TIME_UNIT: i128 = 10i128.pow(15);

/// An exact rational. Whatever fits a `Number` is held as one, so equal values have equal forms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Wide {
    Fits(Number),
    Long(Arc<Long>),
}

/// A value that no `Number` has. It is never whole.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Long {
    exact: RBig,
    approximate: Number,
}

impl Wide {
    #[inline]
    pub fn apply(&self, operator: Operator, other: &Wide) -> Result<Wide, ArithmeticError> {
        if let (Wide::Fits(left), Wide::Fits(right)) = (self, other) {
            match operator.apply(*left, *right) {
                Err(ArithmeticError::Overflow) => {}
                result => return result.map(Wide::Fits),
            }
        }
        self.apply_slowly(operator, other)
    }

    #[cold]
    fn apply_slowly(&self, operator: Operator, other: &Wide) -> Result<Wide, ArithmeticError> {
        let (left, right) = (self.to_big(), other.to_big());
        // Reducing two long fractions is the slowest step, and their product is rarely any shorter for it.
        let bits = left.denominator().bit_len() + right.denominator().bit_len();
        if operator == Operator::Multiply && bits > MOST_DENOMINATOR_BITS {
            return Err(ArithmeticError::Overflow);
        }
        Wide::from_big(match operator {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            Operator::Divide if right.is_zero() => return Err(ArithmeticError::DivisionByZero),
            Operator::Divide => left / right,
        })
    }

    fn to_big(&self) -> RBig {
        match self {
            Wide::Fits(number) => {
                RBig::from_parts(IBig::from(number.numerator()), UBig::from(number.denominator().unsigned_abs()))
            }
            Wide::Long(long) => long.exact.clone(),
        }
    }

    fn from_big(exact: RBig) -> Result<Wide, ArithmeticError> {
        if let (Ok(above), Ok(below)) = (i128::try_from(exact.numerator()), i128::try_from(exact.denominator())) {
            return Number::ratio(above, below).map(Wide::Fits);
        }
        let denominator_bits = exact.denominator().bit_len();
        let whole_bits = exact.numerator().bit_len() as isize - denominator_bits as isize;
        if denominator_bits > MOST_DENOMINATOR_BITS || whole_bits > MOST_WHOLE_BITS {
            return Err(ArithmeticError::Overflow);
        }
        let unit = 10i128.pow((APPROXIMATE_DIGITS - whole_bits * 3 / 10).clamp(0, 36) as u32);
        let below = floor_times(&exact, unit).ok_or(ArithmeticError::Overflow)?;
        // Halfway to the next digit, it keeps the sign, is not whole, and is on the right side of any shorter decimal.
        let approximate = Number::ratio(2 * below + 1, 2 * unit)?;
        Ok(Wide::Long(Arc::new(Long { exact, approximate })))
    }

    #[inline]
    pub fn to_number(&self) -> Option<Number> {
        if let Wide::Fits(number) = self { Some(*number) } else { None }
    }

    /// The value if it fits, and otherwise its first digits. It serves estimates and messages, and no verdict.
    #[inline]
    pub fn approximate(&self) -> Number {
        match self {
            Wide::Fits(number) => *number,
            Wide::Long(long) => long.approximate,
        }
    }

    /// The duration or the offset that a plan has for this value: itself, or 15 decimals if it is too fine for that.
    /// Rounding is away from zero, so that what takes some time still does.
    #[inline]
    pub fn to_time(&self) -> Number {
        match self {
            Wide::Fits(number) if number.denominator() <= FINEST_TIME => *number,
            _ => {
                let is_negative = self.approximate() < Number::ZERO;
                let units =
                    if is_negative { self.floor_times(ROUNDED_TIME_UNIT) } else { self.ceil_times(ROUNDED_TIME_UNIT) };
                units.and_then(|units| Number::ratio(units, ROUNDED_TIME_UNIT).ok()).unwrap_or(self.approximate())
            }
        }
    }

    /// The product with `factor` rounded down, if that fits.
    pub fn floor_times(&self, factor: i128) -> Option<i128> {
        if let Wide::Fits(number) = self
            && let Some(product) = number.numerator().checked_mul(factor)
        {
            return Some(product.div_euclid(number.denominator()));
        }
        floor_times(&self.to_big(), factor)
    }

    /// The product with `factor` rounded up, if that fits.
    pub fn ceil_times(&self, factor: i128) -> Option<i128> {
        self.floor_times(-factor)?.checked_neg()
    }

    #[inline]
    pub fn lies_in(&self, domain: Domain) -> bool {
        let (least, greatest) = match domain {
            Domain::Integer(least, greatest) if self.approximate().is_integer() => (least, greatest),
            Domain::Rational(least, greatest) => (least, greatest),
            _ => return false,
        };
        least.is_none_or(|least| Wide::Fits(least) <= *self)
            && greatest.is_none_or(|greatest| *self <= Wide::Fits(greatest))
    }

    /// The memory that it holds outside itself.
    pub fn bytes(&self) -> usize {
        match self {
            Wide::Fits(_) => 0,
            Wide::Long(long) => {
                size_of::<Long>() + (long.exact.numerator().bit_len() + long.exact.denominator().bit_len()) / 7
            }
        }
    }

    #[cold]
    fn compare_slowly(&self, other: &Wide) -> Ordering {
        self.to_big().cmp(&other.to_big())
    }
}

fn floor_times(value: &RBig, factor: i128) -> Option<i128> {
    i128::try_from((value * IBig::from(factor)).floor()).ok()
}

impl From<Number> for Wide {
    #[inline]
    fn from(number: Number) -> Wide {
        Wide::Fits(number)
    }
}

impl Ord for Wide {
    #[inline]
    fn cmp(&self, other: &Wide) -> Ordering {
        match (self, other) {
            (Wide::Fits(left), Wide::Fits(right)) => left.cmp(right),
            _ => self.compare_slowly(other),
        }
    }
}

impl PartialOrd for Wide {
    #[inline]
    fn partial_cmp(&self, other: &Wide) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A value of any type, in which a number may be wide.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum WideValue {
    Number(Wide),
    /// A Boolean or an object.
    Other(Value),
}

impl WideValue {
    pub fn approximate(&self) -> Value {
        match self {
            WideValue::Number(number) => Value::Number(number.approximate()),
            WideValue::Other(value) => *value,
        }
    }

    pub fn into_number(self) -> Option<Wide> {
        if let WideValue::Number(number) = self { Some(number) } else { None }
    }

    /// The number, if `approximate` does not give it exactly.
    pub fn long(&self) -> Option<&Wide> {
        if let WideValue::Number(number @ Wide::Long(_)) = self { Some(number) } else { None }
    }
}

impl From<Value> for WideValue {
    fn from(value: Value) -> WideValue {
        if let Value::Number(number) = value { WideValue::Number(number.into()) } else { WideValue::Other(value) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wide(text: &str) -> Wide {
        Wide::Fits(text.parse().unwrap())
    }

    fn repeated(start: Wide, operator: Operator, operand: &str, times: usize) -> Wide {
        (0..times).fold(start, |value, _| value.apply(operator, &wide(operand)).unwrap())
    }

    #[test]
    fn a_long_product_is_exact() {
        let worn = repeated(wide("100"), Operator::Multiply, "0.97", 20);
        assert_eq!(worn.to_number(), None);
        assert!(wide("54.379434292674") < worn && worn < wide("54.379434292675"));
        assert!(worn.approximate().to_string().starts_with("54.379434292674"));
        assert_eq!(repeated(worn, Operator::Divide, "0.97", 20), wide("100"));
    }

    #[test]
    fn a_tiny_number_keeps_its_sign_and_is_not_whole() {
        for (sign, time) in [("1", "0.000000000000001"), ("-1", "-0.000000000000001")] {
            let tiny = repeated(wide(sign), Operator::Divide, "3", 200);
            assert_eq!(tiny.approximate().cmp(&Number::ZERO), tiny.cmp(&wide("0")));
            assert_eq!(tiny.to_time().to_string(), time);
            assert!(!tiny.lies_in(Domain::Integer(None, None)));
            assert_eq!(tiny.lies_in(Domain::Rational(Some(Number::ZERO), None)), sign == "1");
        }
    }

    #[test]
    fn size_and_digits_have_limits() {
        assert_eq!(wide("1e38").apply(Operator::Multiply, &wide("2")), Err(ArithmeticError::Overflow));
        let squared = (0..30).try_fold(wide("0.9"), |value, _| value.apply(Operator::Multiply, &value));
        assert_eq!(squared, Err(ArithmeticError::Overflow));
        let tiny = repeated(wide("1"), Operator::Divide, "3", 200);
        assert_eq!(tiny.apply(Operator::Divide, &wide("0")), Err(ArithmeticError::DivisionByZero));
    }
}
