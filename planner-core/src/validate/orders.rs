//! Lists durations that between them put some pairs of happenings in every order that they can have.

use super::context::Context;
use crate::model::{ArithmeticError, Number};

/// The order of `x[left] - x[right]` and `gap` matters. `x[0]` is 0, and the others are durations.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Race {
    pub left: usize,
    pub right: usize,
    pub gap: Number,
}

/// An upper bound on a difference. A strict one sorts before a weak one of the same size.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Bound {
    size: Number,
    weak: bool,
}

impl Bound {
    const ZERO: Bound = Bound { size: Number::ZERO, weak: true };

    fn plus(self, other: Bound) -> Result<Bound, ArithmeticError> {
        Ok(Bound { size: self.size.plus(other.size)?, weak: self.weak && other.weak })
    }
}

/// A convex set of durations: the tightest bound on each `x[i] - x[j]`.
#[derive(Clone)]
struct Region {
    side: usize,
    bounds: Vec<Bound>,
}

impl Region {
    fn of_ranges(ranges: &[(Number, Number)]) -> Result<Region, ArithmeticError> {
        let all: Vec<_> = [(Number::ZERO, Number::ZERO)].iter().chain(ranges).collect();
        let mut bounds = Vec::new();
        for (i, (_, greatest)) in all.iter().enumerate() {
            for (j, (least, _)) in all.iter().enumerate() {
                bounds.push(if i == j { Bound::ZERO } else { Bound { size: greatest.minus(*least)?, weak: true } });
            }
        }
        Ok(Region { side: all.len(), bounds })
    }

    fn bound(&self, i: usize, j: usize) -> Bound {
        self.bounds[i * self.side + j]
    }

    /// Adds `x[i] - x[j] <= bound`. False if that would leave nothing.
    fn restrict(&mut self, i: usize, j: usize, bound: Bound) -> Result<bool, ArithmeticError> {
        if self.bound(j, i).plus(bound)? < Bound::ZERO {
            return Ok(false);
        }
        if bound < self.bound(i, j) {
            for from in 0..self.side {
                let reach = self.bound(from, i).plus(bound)?;
                for to in 0..self.side {
                    self.bounds[from * self.side + to] = self.bound(from, to).min(reach.plus(self.bound(j, to))?);
                }
            }
        }
        Ok(true)
    }

    fn equate(&mut self, i: usize, j: usize, size: Number) -> Result<bool, ArithmeticError> {
        Ok(self.restrict(i, j, Bound { size, weak: true })?
            && self.restrict(j, i, Bound { size: -size, weak: true })?)
    }

    /// One point of the region, with the longest durations where it has such a point.
    fn sample(mut self) -> Result<Vec<Number>, ArithmeticError> {
        let durations = (1..self.side).map(|i| {
            let (upper, lower) = (self.bound(i, 0), self.bound(0, i));
            let duration = match (upper.weak, lower.weak) {
                (true, _) => upper.size,
                (_, true) => -lower.size,
                _ => upper.size.minus(lower.size)?.divided_by(Number::integer(2))?,
            };
            self.equate(i, 0, duration)?;
            Ok(duration)
        });
        durations.collect()
    }
}

/// Durations in `ranges`, one choice for each outcome of the races, and whether these are all of them.
/// It stops at `most` choices, or when the world's work reaches `budget`.
pub(super) fn samples(
    context: &Context,
    ranges: &[(Number, Number)],
    races: &[Race],
    most: usize,
    budget: u64,
) -> Result<(Vec<Vec<Number>>, bool), ArithmeticError> {
    let mut found = Vec::new();
    let mut pending = vec![(Region::of_ranges(ranges)?, races)];
    while let Some((region, races)) = pending.pop() {
        if found.len() == most || context.work() > budget || !region.bounds.iter().all(|_| context.tick()) {
            return Ok((found, false));
        }
        let Some((&Race { left, right, gap }, rest)) = races.split_first() else {
            found.push(region.sample()?);
            continue;
        };
        // A tie is tried first, because ties are where plans most often break.
        let (mut before, mut after, mut tie) = (region.clone(), region.clone(), region);
        let possible = [
            before.restrict(left, right, Bound { size: gap, weak: false })?,
            after.restrict(right, left, Bound { size: -gap, weak: false })?,
            tie.equate(left, right, gap)?,
        ];
        let outcomes = [before, after, tie].into_iter().zip(possible);
        pending.extend(outcomes.filter(|&(_, possible)| possible).map(|(region, _)| (region, rest)));
    }
    Ok((found, true))
}
