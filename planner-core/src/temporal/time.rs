//! Times in ticks, for the searches and the relaxation. Scheduling goes back to exact numbers.

use std::ops::{Add, Sub};

/// A time with its strictness: at a tick, or just after it. "Just after" twice is still "just after".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TickTime(i64);

impl TickTime {
    pub const ZERO: TickTime = TickTime(0);
    /// Later than any plan, with room left to add to it.
    pub const FOR_EVER: TickTime = TickTime(i64::MAX / 4);
    /// Earlier than any plan.
    pub const ALWAYS: TickTime = TickTime(-(i64::MAX / 4));
    /// Stands for something that does not happen. It takes no arithmetic.
    pub const NEVER: TickTime = TickTime(i64::MAX);

    pub const fn new(ticks: i64, is_just_after: bool) -> TickTime {
        TickTime(2 * ticks + is_just_after as i64)
    }

    pub const fn at(ticks: i64) -> TickTime {
        TickTime::new(ticks, false)
    }

    pub const fn ticks(self) -> i64 {
        self.0 >> 1
    }

    pub const fn is_just_after(self) -> bool {
        self.0 & 1 == 1
    }

    /// So many ticks later, with the same strictness.
    pub const fn plus(self, ticks: i64) -> TickTime {
        TickTime(self.0 + 2 * ticks)
    }

    /// `delay` later, and just after that if either is. It stays well short of `FOR_EVER`.
    pub fn then(self, delay: TickTime) -> TickTime {
        let sum = self.plus(delay.ticks()).0.min(TickTime::FOR_EVER.0 / 2);
        TickTime(sum | i64::from(delay.is_just_after()))
    }

    /// A number that orders as the times do, for use in a score.
    pub const fn half_ticks(self) -> i64 {
        self.0
    }
}

/// A time in ticks, plus a count of the small gaps that keep happenings apart on the way to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FineTime(i64);

impl FineTime {
    const GAP_BITS: u32 = 16;
    /// Sums stop here, which leaves room to round them.
    const MOST: i64 = i64::MAX / 2;
    pub const ZERO: FineTime = FineTime(0);
    pub const GAP: FineTime = FineTime(1);
    pub const FOR_EVER: FineTime = FineTime(1 << 61);

    pub fn at(ticks: i64) -> FineTime {
        let most = FineTime::FOR_EVER.ticks();
        FineTime(ticks.clamp(-most, most) << FineTime::GAP_BITS)
    }

    pub const fn gap_if(is_apart: bool) -> FineTime {
        FineTime(is_apart as i64)
    }

    pub const fn of_gaps(count: i64) -> FineTime {
        FineTime(count)
    }

    pub const fn halved(self) -> FineTime {
        FineTime(self.0 / 2)
    }

    /// The nearest tick.
    pub const fn ticks(self) -> i64 {
        (self.0 + (1 << (FineTime::GAP_BITS - 1))) >> FineTime::GAP_BITS
    }

    /// How many gaps it is after that tick. Before it, they are negative.
    pub const fn gaps(self) -> i64 {
        self.0 - (self.ticks() << FineTime::GAP_BITS)
    }
}

impl Add for FineTime {
    type Output = FineTime;

    fn add(self, other: FineTime) -> FineTime {
        FineTime(self.0.saturating_add(other.0).min(FineTime::MOST))
    }
}

impl Sub for FineTime {
    type Output = FineTime;

    fn sub(self, other: FineTime) -> FineTime {
        FineTime(self.0 - other.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn just_after_lies_between_two_ticks() {
        for ticks in [-3, 0, 7] {
            let after = TickTime::new(ticks, true);
            assert!(TickTime::at(ticks) < after && after < TickTime::at(ticks + 1));
            assert_eq!((after.ticks(), after.is_just_after()), (ticks, true));
        }
    }

    #[test]
    fn strictness_does_not_add_up_but_gaps_do() {
        let after = TickTime::new(2, true);
        assert_eq!(after.then(after), TickTime::new(4, true));
        assert_eq!(after.then(TickTime::at(1)), TickTime::new(3, true));
        let spaced = FineTime::at(2) + FineTime::GAP;
        assert!(spaced + spaced > FineTime::at(4) + FineTime::GAP);
        assert_eq!((spaced + spaced).ticks(), 4);
    }
}
