//! The timing of a ground action: its range of durations and the order of its time-points. An action
//! whose points change order with the duration is split into one shape for each order (paper, section 3).

use smallvec::SmallVec;

use crate::ids::index_type;
use crate::model::{Anchor, ArithmeticError, Comparison, Number};

index_type!(
    /// A shape. Many ground actions share one.
    ShapeId
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Point {
    pub anchor: Anchor,
    pub offset: Number,
}

impl Point {
    pub const START: Point = Point { anchor: Anchor::Start, offset: Number::ZERO };
    pub const END: Point = Point { anchor: Anchor::End, offset: Number::ZERO };

    pub fn after_start(offset: Number) -> Point {
        Point { anchor: Anchor::Start, offset }
    }

    /// How long after the start it comes, at this duration.
    pub fn at(self, duration: Number) -> Result<Number, ArithmeticError> {
        match self.anchor {
            Anchor::Start => Ok(self.offset),
            Anchor::End => duration.plus(self.offset),
        }
    }
}

/// The durations that are allowed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub low: Number,
    pub low_open: bool,
    pub high: Option<Number>,
    pub high_open: bool,
}

impl Span {
    pub fn exactly(duration: Number) -> Span {
        Span { low: duration, low_open: false, high: Some(duration), high_open: false }
    }

    pub fn restrict(&mut self, comparison: Comparison, value: Number) {
        use Comparison::*;
        let open = matches!(comparison, Less | Greater);
        if matches!(comparison, Equal | Greater | GreaterOrEqual) && (value, open) > (self.low, self.low_open) {
            (self.low, self.low_open) = (value, open);
        }
        let tighter = self.high.is_none_or(|high| (value, !open) < (high, !self.high_open));
        if matches!(comparison, Equal | Less | LessOrEqual) && tighter {
            (self.high, self.high_open) = (Some(value), open);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.high.is_some_and(|high| high < self.low || (high == self.low && (self.low_open || self.high_open)))
    }

    pub fn is_fixed(&self) -> bool {
        self.high == Some(self.low)
    }

    /// A duration in the span, away from its ends if it has room.
    pub fn sample(&self) -> Result<Number, ArithmeticError> {
        match self.high {
            Some(high) if high == self.low => Ok(high),
            Some(high) => self.low.plus(high)?.divided_by(2.into()),
            None => self.low.plus(Number::ONE),
        }
    }

    /// The parts of the span within each of which `points` keep one order.
    pub fn split(self, points: &[Point]) -> Result<SmallVec<[Span; 1]>, ArithmeticError> {
        let mut parts = SmallVec::<[Span; 1]>::new();
        let mut rest = self;
        let mut crossings = Vec::new();
        for late in points.iter().filter(|point| point.anchor == Anchor::End && !self.is_fixed()) {
            for early in points.iter().filter(|point| point.anchor == Anchor::Start) {
                crossings.push(early.offset.minus(late.offset)?);
            }
        }
        crossings.sort_unstable();
        crossings.dedup();
        for crossing in crossings {
            for comparison in [Comparison::Less, Comparison::Equal] {
                let mut part = rest;
                part.restrict(comparison, crossing);
                parts.push(part);
            }
            rest.restrict(Comparison::Greater, crossing);
        }
        parts.push(rest);
        parts.retain(|part| !part.is_empty());
        Ok(parts)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    pub span: Span,
    /// One for each moment, strictly in order. With a fixed duration, all are measured from the start.
    pub points: SmallVec<[Point; 2]>,
    /// The moment at `end`. Timed effects can come after the plan's, and many problems never name it.
    pub end: Option<u32>,
}
