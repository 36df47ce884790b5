//! Sets of numbers with no gaps, such as the durations that an action allows.

use std::fmt;

use planner_core::model::{Comparison, Number};

/// One end of a [`Range`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit {
    pub value: Number,
    /// Whether the value itself is left out.
    pub open: bool,
}

/// The numbers between two limits. A missing limit is endless.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: Option<Limit>,
    pub high: Option<Limit>,
}

impl Range {
    pub const ALL: Range = Range { low: None, high: None };

    pub fn point(value: Number) -> Range {
        Range::closed(Some(value), Some(value))
    }

    pub fn closed(low: Option<Number>, high: Option<Number>) -> Range {
        let limit = |value| Limit { value, open: false };
        Range { low: low.map(limit), high: high.map(limit) }
    }

    /// The numbers that compare with `value` in this way. Those that are not equal to it are no range.
    pub fn of(comparison: Comparison, value: Number) -> Option<Range> {
        let limit = |open| Some(Limit { value, open });
        Some(match comparison {
            Comparison::Equal => Range::point(value),
            Comparison::NotEqual => return None,
            Comparison::Less => Range { low: None, high: limit(true) },
            Comparison::LessOrEqual => Range { low: None, high: limit(false) },
            Comparison::Greater => Range { low: limit(true), high: None },
            Comparison::GreaterOrEqual => Range { low: limit(false), high: None },
        })
    }

    pub fn is_empty(self) -> bool {
        matches!((self.low, self.high), (Some(low), Some(high))
            if low.value > high.value || (low.value == high.value && (low.open || high.open)))
    }

    /// Its only number.
    pub fn single(self) -> Option<Number> {
        let low = self.low?;
        (self.high == self.low && !low.open).then_some(low.value)
    }

    pub fn intersection(self, other: Range) -> Range {
        Range {
            low: [self.low, other.low].into_iter().flatten().max_by_key(|limit| (limit.value, limit.open)),
            high: [self.high, other.high].into_iter().flatten().min_by_key(|limit| (limit.value, !limit.open)),
        }
    }

    /// The least range that holds both.
    pub fn hull(self, other: Range) -> Range {
        Range {
            low: self.low.zip(other.low).map(|(a, b)| std::cmp::min_by_key(a, b, |l| (l.value, l.open))),
            high: self.high.zip(other.high).map(|(a, b)| std::cmp::max_by_key(a, b, |l| (l.value, !l.open))),
        }
    }

    pub fn contains(self, other: Range) -> bool {
        self.intersection(other) == other
    }

    /// Every sum of a number from each. A limit that overflows is dropped, which only widens the result.
    pub fn plus(self, other: Range) -> Range {
        let add = |a: Option<Limit>, b: Option<Limit>| {
            Some(Limit { value: a?.value.plus(b?.value).ok()?, open: a?.open || b?.open })
        };
        Range { low: add(self.low, other.low), high: add(self.high, other.high) }
    }

    /// Every number multiplied by `factor`, which is not zero.
    pub fn times(self, factor: Number) -> Range {
        let scale = |limit: Option<Limit>| Some(Limit { value: limit?.value.times(factor).ok()?, open: limit?.open });
        let (low, high) = (scale(self.low), scale(self.high));
        if factor < Number::ZERO { Range { low: high, high: low } } else { Range { low, high } }
    }
}

/// In words that can follow "lasts": `8`, `4 to 12`, `at least 4 and less than 10`.
impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let above = |limit: Limit| if limit.open { "more than" } else { "at least" };
        let below = |limit: Limit| if limit.open { "less than" } else { "at most" };
        match (self.low, self.high) {
            (Some(low), Some(_)) if self.single().is_some() => write!(f, "{}", low.value),
            (Some(low), Some(high)) if !low.open && !high.open => write!(f, "{} to {}", low.value, high.value),
            (Some(low), Some(high)) if low.open || low.value != Number::ZERO => {
                write!(f, "{} {} and {} {}", above(low), low.value, below(high), high.value)
            }
            (_, Some(high)) => write!(f, "{} {}", below(high), high.value),
            (Some(low), None) => write!(f, "{} {}", above(low), low.value),
            (None, None) => f.write_str("any time"),
        }
    }
}
