//! Zones: the tightest bounds on the differences between a few clocks, as in timed-automata checkers.
//! A zone is the paper's STN projected on the time-points that later constraints can mention.

use super::TickTime;

/// An upper bound on a difference, strict or weak. A smaller bound is a tighter one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bound(i64);

impl Bound {
    pub const NONE: Bound = Bound(i64::MAX);
    pub const ZERO: Bound = Bound::new(0, false);

    pub const fn new(ticks: i64, strict: bool) -> Bound {
        Bound(2 * ticks + !strict as i64)
    }

    fn ticks(self) -> i64 {
        self.0 >> 1
    }

    fn is_strict(self) -> bool {
        self.0 & 1 == 0
    }

    /// As a word, for a pool of states.
    pub fn pack(self) -> u64 {
        self.0 as u64
    }

    pub fn unpack(word: u64) -> Bound {
        Bound(word as i64)
    }

    #[inline]
    pub fn plus(self, other: Bound) -> Bound {
        if self == Bound::NONE || other == Bound::NONE {
            return Bound::NONE;
        }
        Bound(self.0.saturating_add(other.0).saturating_sub((self.0 | other.0) & 1))
    }
}

/// Clock 0 is the present. The matrix is always closed under shortest paths.
#[derive(Debug, Default)]
pub(crate) struct Zone {
    size: usize,
    /// Row `i`, column `j` bounds `clock[i] - clock[j]`.
    bounds: Vec<Bound>,
    spare: Vec<Bound>,
}

impl Zone {
    pub const NOW: usize = 0;

    pub fn reset(&mut self) {
        self.load(1, [Bound::ZERO].into_iter());
    }

    pub fn load(&mut self, size: usize, bounds: impl Iterator<Item = Bound>) {
        self.size = size;
        self.bounds.clear();
        self.bounds.extend(bounds);
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn bounds(&self) -> &[Bound] {
        &self.bounds
    }

    #[inline]
    pub fn get(&self, i: usize, j: usize) -> Bound {
        self.bounds[i * self.size + j]
    }

    /// The least that `clock - reference` can be.
    pub fn least(&self, clock: usize, reference: usize) -> Option<TickTime> {
        let bound = self.get(reference, clock);
        (bound != Bound::NONE).then(|| TickTime::new(-bound.ticks(), bound.is_strict()))
    }

    /// Adds `clock[i] - clock[j] <= bound`. False if that leaves nothing, and the zone is then spoilt.
    #[must_use]
    pub fn constrain(&mut self, i: usize, j: usize, bound: Bound) -> bool {
        if bound >= self.get(i, j) {
            return true;
        }
        if bound.plus(self.get(j, i)) < Bound::ZERO {
            return false;
        }
        for from in 0..self.size {
            let through = self.get(from, i).plus(bound);
            if through < self.get(from, j) {
                self.shorten_row(from, through, j);
            }
        }
        true
    }

    /// Lets row `from` go by way of clock `via`, which it reaches within `reach`.
    #[inline]
    fn shorten_row(&mut self, from: usize, reach: Bound, via: usize) {
        for to in 0..self.size {
            let path = reach.plus(self.get(via, to));
            let bound = &mut self.bounds[from * self.size + to];
            *bound = path.min(*bound);
        }
    }

    /// Moves the present to any strictly later time within the bounds that it has.
    #[must_use]
    pub fn delay_strictly(&mut self) -> bool {
        for clock in 1..self.size {
            let bound = &mut self.bounds[clock * self.size];
            if *bound != Bound::NONE {
                *bound = Bound::new(bound.ticks(), true);
            }
        }
        self.close_through_now()
    }

    /// Lets any amount of time pass, up to each of `limits`: a clock, and a bound on `now - clock`.
    #[must_use]
    pub fn wait(&mut self, limits: impl Iterator<Item = (usize, Bound)>) -> bool {
        self.bounds[1..self.size].fill(Bound::NONE);
        for (clock, bound) in limits {
            self.shorten_row(Zone::NOW, bound, clock);
        }
        self.get(Zone::NOW, Zone::NOW) >= Bound::ZERO && self.close_through_now()
    }

    fn close_through_now(&mut self) -> bool {
        if (1..self.size).any(|clock| self.get(Zone::NOW, clock).plus(self.get(clock, Zone::NOW)) < Bound::ZERO) {
            return false;
        }
        for from in 1..self.size {
            self.shorten_row(from, self.get(from, Zone::NOW), Zone::NOW);
        }
        true
    }

    /// Forgets all about a clock.
    pub fn free(&mut self, clock: usize) {
        self.drop_lower_bounds(clock);
        for other in (0..self.size).filter(|&other| other != clock) {
            self.bounds[clock * self.size + other] = Bound::NONE;
        }
    }

    /// Lets a clock be as early as it likes.
    pub fn drop_lower_bounds(&mut self, clock: usize) {
        for other in (0..self.size).filter(|&other| other != clock) {
            self.bounds[other * self.size + clock] = Bound::NONE;
        }
    }

    /// Inserts `count` clocks at `at`, each equal to the present.
    pub fn insert(&mut self, at: usize, count: usize) {
        let source = |clock| {
            if clock < at {
                clock
            } else if clock < at + count {
                Zone::NOW
            } else {
                clock - count
            }
        };
        self.rebuild(self.size + count, source);
    }

    pub fn remove(&mut self, at: usize, count: usize) {
        self.rebuild(self.size - count, |clock| if clock < at { clock } else { clock + count });
    }

    fn rebuild(&mut self, size: usize, source: impl Fn(usize) -> usize) {
        self.spare.clear();
        for i in 0..size {
            let row = &self.bounds[source(i) * self.size..][..self.size];
            self.spare.extend((0..size).map(|j| row[source(j)]));
        }
        std::mem::swap(&mut self.bounds, &mut self.spare);
        self.size = size;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One clock, started now, with a moment due 5 later.
    fn running() -> Zone {
        let mut zone = Zone::default();
        zone.reset();
        zone.insert(1, 1);
        assert!(zone.wait([(1, Bound::new(5, false))].into_iter()));
        zone
    }

    #[test]
    fn time_cannot_pass_a_pending_moment() {
        assert!(running().constrain(1, Zone::NOW, Bound::new(-5, false)));
        assert!(!running().constrain(1, Zone::NOW, Bound::new(-5, true)));
    }

    #[test]
    fn a_strict_delay_needs_room() {
        let mut zone = running();
        assert!(zone.delay_strictly());
        assert_eq!(zone.least(Zone::NOW, 1), Some(TickTime::new(0, true)));
        assert!(zone.constrain(1, Zone::NOW, Bound::new(-5, false)));
        assert!(!zone.delay_strictly());
    }

    #[test]
    fn removing_a_clock_keeps_what_it_implied() {
        let mut zone = running();
        zone.insert(2, 2);
        zone.free(3);
        assert!(zone.constrain(2, 3, Bound::new(-3, false)));
        zone.remove(2, 1);
        assert_eq!(zone.least(2, 1), Some(TickTime::at(3)));
    }
}
