//! Scales times to machine integers for the search. Scheduling goes back to exact numbers.

use num_integer::Integer;

use super::shape::Shape;
use crate::model::{Anchor, Number};

/// No single time is more ticks than this, which leaves room to add up very long plans.
const MOST_TICKS: i64 = 1 << 42;
/// Durations that are read from the state are unknown here, so the unit is cut finely for them.
const SPARE_DIVISORS: i128 = 3_603_600;
/// Where times are rounded, the shortest gets about so many ticks. More would leave less room for long plans.
const ROUNDED_TICKS: f64 = 1e7;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    ticks_per_unit: Number,
    /// Whether every time in the shapes is a whole number of ticks.
    pub exact: bool,
}

impl Scale {
    pub fn new(shapes: &[Shape], live_durations: bool) -> Scale {
        let times = shapes.iter().flat_map(|shape| {
            shape.points.iter().map(|point| point.offset).chain([shape.span.low]).chain(shape.span.high)
        });
        let longest = times.clone().map(|time| time.abs().to_f64()).fold(1.0, f64::max);
        let shortest = times.clone().map(|time| time.abs().to_f64()).filter(|&time| time > 0.0).fold(longest, f64::min);
        let finest = MOST_TICKS as f64 / longest;
        let widen = |unit: i128, denominator: i128| {
            (unit / unit.gcd(&denominator)).checked_mul(denominator).filter(|&unit| unit as f64 <= finest)
        };
        let unit = times.map(Number::denominator).try_fold(1, widen).filter(|_| finest >= 1.0);
        let spare = unit.filter(|_| live_durations).and_then(|unit| widen(unit, SPARE_DIVISORS));
        let ticks_per_unit = match spare.or(unit) {
            Some(unit) => Number::ratio(unit, 1),
            // A power of ten leaves the short decimals among the times exact.
            None if finest >= 1.0 => Number::ratio(10i128.pow(finest.min(ROUNDED_TICKS / shortest).log10() as u32), 1),
            None => Number::ratio(1, (1.0 / finest).ceil() as i128),
        };
        Scale { ticks_per_unit: ticks_per_unit.unwrap_or(Number::ONE), exact: unit.is_some() }
    }

    /// The nearest number of ticks, and whether it is exact.
    pub fn ticks(&self, time: Number) -> (i64, bool) {
        const LIMIT: i64 = MOST_TICKS << 8;
        match time.times(self.ticks_per_unit).ok().and_then(Number::to_i64) {
            Some(ticks) if ticks.unsigned_abs() <= LIMIT as u64 => (ticks, true),
            _ => (((time.to_f64() * self.ticks_per_unit.to_f64()).round() as i64).clamp(-LIMIT, LIMIT), false),
        }
    }

    /// The ticks in a hundredth, which is the usual gap between two happenings. At least one.
    pub fn hundredth(&self) -> i64 {
        ((self.ticks_per_unit.to_f64() / 100.0).round() as i64).max(1)
    }

    pub fn time(&self, ticks: i64) -> Number {
        Number::integer(ticks).divided_by(self.ticks_per_unit).unwrap_or_default()
    }
}

/// A time-point in ticks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offset {
    pub anchor: Anchor,
    pub ticks: i64,
}

/// A shape in ticks. A step has a clock for its start and, unless its duration is fixed, one for its end.
#[derive(Clone, Debug)]
pub(crate) struct Timing {
    pub clocks: usize,
    /// For each moment.
    pub offsets: Vec<Offset>,
    /// For each moment, the sum of the least gaps before it.
    pub earliest: Vec<i64>,
    /// The last moment that is measured from the start.
    pub last_from_start: u32,
}

impl Timing {
    pub fn new(shape: &Shape, scale: &Scale) -> Timing {
        let ticks = |time| scale.ticks(time).0;
        let offsets: Vec<_> =
            shape.points.iter().map(|point| Offset { anchor: point.anchor, ticks: ticks(point.offset) }).collect();
        let (low, high) = (ticks(shape.span.low), shape.span.high.map(ticks));
        let mut earliest = vec![0];
        for pair in offsets.windows(2) {
            let apart = pair[1].ticks - pair[0].ticks;
            let gap = match (pair[0].anchor, pair[1].anchor) {
                (Anchor::Start, Anchor::End) => apart + low,
                (Anchor::End, Anchor::Start) => high.map_or(0, |high| apart - high),
                _ => apart,
            };
            earliest.push(earliest[earliest.len() - 1] + gap.max(0));
        }
        let last_from_start = offsets.iter().rposition(|offset| offset.anchor == Anchor::Start).unwrap_or(0) as u32;
        Timing { clocks: if shape.span.is_fixed() { 1 } else { 2 }, offsets, earliest, last_from_start }
    }

    /// The least time from a moment to the last one.
    pub fn least_after(&self, moment: u32) -> i64 {
        self.earliest[self.earliest.len() - 1] - self.earliest[moment as usize]
    }
}
