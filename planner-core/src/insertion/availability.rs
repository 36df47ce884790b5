//! When the calendars and the committed steps leave room for one more step.

use super::footprint::{FINALLY, Place, TrackId};
use super::plan::PartialPlan;
use crate::ground::{Cursor, GroundId};
use crate::structure::{Borrow, Level, ResourceId, Structure};
use crate::temporal::FineTime;

/// Levels are compared as floats, which may be out by this much. The replay has the last word.
const TOLERANCE: f64 = 1e-9;

/// How much of a resource is free from a time until the next segment's.
#[derive(Clone, Copy)]
struct Segment {
    from: FineTime,
    level: f64,
}

pub(super) struct Availability {
    /// For each resource, as of the last commit.
    profiles: Vec<Vec<Segment>>,
    /// The tracks that have changed since then. `None` stands for all.
    changed: Option<Vec<TrackId>>,
}

impl Availability {
    pub fn new(structure: &Structure) -> Availability {
        Availability { profiles: vec![Vec::new(); structure.resources.len()], changed: None }
    }

    pub fn forget(&mut self) {
        self.changed = None;
    }

    pub fn note_change(&mut self, track: TrackId) {
        if let Some(changed) =
            self.changed.as_mut().filter(|changed| !changed.iter().rev().take(16).any(|&known| known == track))
        {
            changed.push(track);
        }
    }
}

impl PartialPlan<'_> {
    pub(super) fn update_availability(&mut self) {
        let mut resources: Vec<ResourceId> = match self.availability.changed.replace(Vec::new()) {
            None => (0..self.structure.resources.len()).map(ResourceId::new).collect(),
            Some(tracks) => {
                let variables = tracks.iter().flat_map(|&track| &self.footprints.tracks[track]);
                variables.filter_map(|&variable| self.structure.roles[variable].resource()).collect()
            }
        };
        resources.sort_unstable();
        resources.dedup();
        for id in resources {
            self.update_profile(id);
        }
    }

    fn update_profile(&mut self, id: ResourceId) {
        let (task, resource) = (self.task, self.structure.resources[id]);
        let track_id = self.footprints.track_of(resource.variable);
        let column = self.footprints.tracks[track_id].partition_point(|&variable| variable < resource.variable);
        let (track, profile) = (&self.tracks[track_id], &mut self.availability.profiles[id]);
        let level = |bits: u64| match resource.level {
            Level::FreeWhile(fact) => f64::from(bits == task.layout.patterns[fact].bits),
            Level::Value => task.layout.decode(bits).map_or(f64::MIN, |value| value.to_f64()),
            Level::Negated => task.layout.decode(bits).map_or(f64::MIN, |value| -value.to_f64()),
        };
        profile.clear();
        let mut last_bits = track.state_before(0)[column];
        profile.push(Segment { from: FineTime::ZERO - FINALLY, level: level(last_bits) });
        // Past a flaw nothing is known, and the replay is left to find the room.
        let known = track.flaw.as_ref().map_or(track.entries.len(), |flaw| flaw.instant.start);
        for (index, entry) in track.entries[..known].iter().enumerate() {
            let bits = track.state_before(index + 1)[column];
            if std::mem::replace(&mut last_bits, bits) != bits {
                profile.push(Segment { from: entry.time, level: level(bits) });
            }
        }
        profile.extend(track.flaw.as_ref().map(|flaw| Segment { from: flaw.time, level: f64::MAX }));
        self.work += 2 * known;
    }

    /// The first start from `start` on that is in a window of the action and finds each of its resources free.
    pub(super) fn earliest_fit(
        &mut self,
        action: GroundId,
        mut start: FineTime,
        duration: FineTime,
    ) -> Option<FineTime> {
        let (windows, borrows) = (self.footprints.windows(self.task, action), self.structure.borrows(action));
        loop {
            start = self.next_window(action, start)?;
            let in_window = start;
            for borrow in borrows {
                start = self.first_gap(action, borrow, start, duration)?;
            }
            self.work += 10 + 10 * borrows.len();
            if start == in_window || (windows.is_none() && borrows.len() == 1) {
                return Some(start);
            }
        }
    }

    /// The first start from `start` on that the calendars allow.
    pub(super) fn next_window(&self, action: GroundId, start: FineTime) -> Option<FineTime> {
        let Some(windows) = self.footprints.windows(self.task, action) else { return Some(start) };
        let window = windows.get(windows.partition_point(|window| FineTime::at(window.last.ticks()) < start))?;
        Some(start.max(FineTime::at(window.first.ticks()) + FineTime::gap_if(window.first.is_just_after())))
    }

    fn first_gap(
        &mut self,
        action: GroundId,
        borrow: &Borrow,
        start: FineTime,
        duration: FineTime,
    ) -> Option<FineTime> {
        let offset = |moment| Place::of(self.task, Cursor { action, moment }).after_start(duration);
        let margin = FineTime::gap_if(borrow.keeps_apart);
        let (lead, length) = (offset(borrow.from) - margin, offset(borrow.to) - offset(borrow.from) + margin + margin);
        let (profile, needed) =
            (&self.availability.profiles[borrow.resource], borrow.level_needed.to_f64() - TOLERANCE);
        let mut from = start + lead;
        let first = profile.partition_point(|segment| segment.from <= from).saturating_sub(1);
        for (index, segment) in profile.iter().enumerate().skip(first) {
            if segment.from >= from + length {
                break;
            }
            self.work += 1;
            if segment.level < needed && segment.level + self.vacated(borrow.resource, segment.from) < needed {
                from = profile.get(index + 1)?.from;
            }
        }
        Some(from - lead)
    }

    /// How much of a resource the steps that have moved or gone since the last commit had at `time`.
    fn vacated(&self, resource: ResourceId, time: FineTime) -> f64 {
        let gone = self.dropped.iter().filter(|&&id| self.steps[id].moved_from.is_none());
        let mut amount = 0.0;
        for step in self.moved.iter().chain(gone).map(|&id| &self.steps[id]) {
            let (start, end) = step.moved_from.unwrap_or((step.placed.start, step.placed.end));
            if time < start || end <= time || !step.placed.is_step() {
                continue;
            }
            let action = step.placed.action;
            let at = |moment| start + Place::of(self.task, Cursor { action, moment }).after_start(end - start);
            let borrows = self.structure.borrows(action).iter().filter(|borrow| borrow.resource == resource);
            amount += borrows
                .filter(|borrow| (at(borrow.from)..at(borrow.to)).contains(&time))
                .map(|borrow| borrow.amount.to_f64())
                .sum::<f64>();
        }
        amount
    }
}
