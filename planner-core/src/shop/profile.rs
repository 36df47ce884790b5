//! How much of a resource is free over time.

use crate::temporal::FineTime;

/// Each entry is a time, and what is free from then until the next. The first is at time 0.
#[derive(Clone, Default)]
pub(super) struct Profile(Vec<(FineTime, i64)>);

impl Profile {
    pub fn new(free: i64) -> Profile {
        Profile(vec![(FineTime::ZERO, free)])
    }

    pub fn copy_from(&mut self, other: &Profile) {
        self.0.clone_from(&other.0);
    }

    /// What is free, if that never changes.
    pub fn constant(&self) -> Option<i64> {
        if let [(_, free)] = self.0[..] { Some(free) } else { None }
    }

    pub fn last(&self) -> (FineTime, i64) {
        self.0[self.0.len() - 1]
    }

    /// Changes what is free from `time` on, or from the last change if that is later.
    pub fn set_from(&mut self, time: FineTime, free: i64) {
        let time = time.max(self.last().0);
        self.0.pop_if(|last| last.0 == time);
        self.0.push((time, free));
    }

    fn place_of(&self, time: FineTime) -> usize {
        if time >= self.last().0 { self.0.len() - 1 } else { self.0.partition_point(|&(from, _)| from <= time) - 1 }
    }

    /// The first time from `start` on at which `needed` is free for `length`.
    pub fn first_fit(&self, mut start: FineTime, length: FineTime, needed: i64) -> Option<FineTime> {
        for place in self.place_of(start).. {
            let next = self.0.get(place + 1).map(|&(time, _)| time);
            if self.0[place].1 < needed {
                start = next?;
            } else if next.is_none_or(|next| next >= start + length) {
                break;
            }
        }
        Some(start)
    }

    pub fn take(&mut self, start: FineTime, length: FineTime, amount: i64) {
        let first = self.split_at(start);
        let end = self.split_at(start + length);
        for (_, free) in &mut self.0[first..end] {
            *free -= amount;
        }
        if first > 0 && self.0[first - 1].1 == self.0[first].1 {
            self.0.remove(first);
        }
    }

    /// The place of an entry for exactly `time`.
    fn split_at(&mut self, time: FineTime) -> usize {
        let place = self.place_of(time);
        if self.0[place].0 == time {
            return place;
        }
        self.0.insert(place + 1, (time, self.0[place].1));
        place + 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stretch_goes_into_the_first_gap_that_is_long_and_deep_enough() {
        let mut profile = Profile::new(2);
        profile.take(FineTime::at(3), FineTime::at(4), 2);
        profile.take(FineTime::at(7), FineTime::at(2), 1);
        profile.set_from(FineTime::at(20), 0);
        let fit = |length, needed| profile.first_fit(FineTime::ZERO, FineTime::at(length), needed).map(FineTime::ticks);
        assert_eq!([fit(3, 2), fit(4, 1), fit(4, 2), fit(12, 2)], [Some(0), Some(7), Some(9), None]);
    }
}
