//! Repairs for numbers: a step that refills a stock, and a duration that is as long as is needed.

use super::cost::Weights;
use super::estimate::Estimator;
use super::footprint::{Place, TrackId};
use super::plan::PartialPlan;
use super::repairs::{Edit, MOST_ACHIEVERS, Repair, Unmet};
use super::shortfall::suppose;
use super::step::{Edge, Kind, StepId, duration_bounds};
use super::track::Event;
use crate::ground::{Cursor, GroundId};
use crate::model::Anchor;
use crate::temporal::FineTime;

/// A refill is tried after each of so many of the latest changes.
const MOST_POSITIONS: usize = 8;
/// So many of the latest steps with a free duration are tried at another.
const MOST_RESIZED: usize = 3;

/// A change to the plan, for which the track is replayed as far as the flaw.
#[derive(Clone, Copy)]
enum WhatIf {
    /// A further step, up to this moment, takes effect before the entry at this index.
    Added(Cursor, usize),
    /// A step has another duration. Its first entry is at this index.
    Resized(StepId, usize),
}

struct Refill<'a> {
    cursor: Cursor,
    after: Option<Event<'a>>,
    duration: FineTime,
    /// How many more such steps the shortfall would take.
    repeats: f64,
}

impl<'a> PartialPlan<'a> {
    /// A duration at which `action` has some effect.
    pub(super) fn shortest_probe(&self, action: GroundId) -> FineTime {
        let (shortest, _) = duration_bounds(self.task, self.task.shape(action).span);
        shortest.max(FineTime::at(self.task.scale.hundredth()))
    }

    /// Applies what a further step does to a track, up to the moment of `cursor`.
    pub(super) fn suppose_step(&mut self, cursor: Cursor, track: TrackId, duration: FineTime) {
        let task = self.task;
        task.set_duration(&mut self.replay.values, task.scale.time(duration.ticks()));
        let touches = self.footprints.touches(task, cursor.action).iter();
        let writes = touches
            .filter(|touch| touch.track == track && touch.moment <= cursor.moment)
            .flat_map(|touch| touch.changes());
        suppose(task, writes, &mut self.replay.values);
        self.work += 30;
    }

    fn shortfall_if(&mut self, unmet: &Unmet<'_, 'a>, change: WhatIf, duration: FineTime) -> f64 {
        let (WhatIf::Added(_, first) | WhatIf::Resized(_, first)) = change;
        let track = &self.tracks[unmet.track];
        track.load(track.state_before(first), self.task, &mut self.replay.values);
        let kept = match change {
            WhatIf::Added(cursor, _) => {
                self.suppose_step(cursor, unmet.track, duration);
                None
            }
            WhatIf::Resized(step, _) => {
                Some((step, self.steps[step].duration_read.replace(self.task.scale.time(duration.ticks()))))
            }
        };
        for index in first..unmet.seen {
            let event = self.tracks[unmet.track].entries[index].event;
            if event.touch.is_change() {
                self.suppose_event(event);
            }
        }
        let short = self.present_shortfall(unmet);
        if let Some((step, duration_read)) = kept {
            self.steps[step].duration_read = duration_read;
        }
        short
    }

    /// The duration from `from` towards `limit` that leaves the least shortfall, and that shortfall. It is taken to
    /// be linear. A whole number of hundredths is preferred where that does as well.
    fn best_duration(
        &mut self,
        unmet: &Unmet<'_, 'a>,
        change: WhatIf,
        from: FineTime,
        limit: FineTime,
    ) -> (FineTime, f64) {
        let (from, limit, hundredth) = (from.ticks(), limit.ticks(), self.task.scale.hundredth());
        let mut short_at = |ticks: i64| (FineTime::at(ticks), self.shortfall_if(unmet, change, FineTime::at(ticks)));
        let (stride, here) = ((limit - from).clamp(-hundredth, hundredth), short_at(from));
        let gain = here.1 - short_at(from + stride).1;
        if gain <= 0.0 {
            return here;
        }
        let within = |ticks: i64| ticks.clamp(from.min(limit), from.max(limit));
        let exact = within(from.saturating_add((here.1 / gain * stride as f64).round() as i64));
        let is_longer = stride > 0;
        let rounded = within((exact + if is_longer { hundredth - 1 } else { 0 }) / hundredth * hundredth);
        let (rounded, exact) = (short_at(rounded), short_at(exact));
        if rounded.1 <= exact.1 { rounded } else { exact }
    }

    /// Lengthens or shortens a step whose effects read its duration.
    pub(super) fn change_durations(&mut self, unmet: &Unmet<'_, 'a>, weights: &Weights, repairs: &mut Vec<Repair>) {
        if self.task.duration_variable.is_none() {
            return;
        }
        let entries = &self.tracks[unmet.track].entries;
        let earlier = entries[..unmet.seen].iter().rev().map(|entry| entry.event.step);
        let mut steps: Vec<StepId> = Vec::new();
        for step in [unmet.victim.step].into_iter().chain(earlier) {
            if self.steps[step].duration_read.is_some() && !steps.contains(&step) && steps.len() < MOST_RESIZED {
                steps.push(step);
            }
        }
        for step in steps {
            let (placed, duration) = (self.steps[step].placed, self.steps[step].duration());
            let first = self.tracks[unmet.track].entries.partition_point(|entry| entry.time < placed.start);
            let change = WhatIf::Resized(step, first.min(unmet.flaw.instant.start));
            let (least, _) = duration_bounds(self.task, self.task.shape(placed.action).span);
            let short = self.shortfall_if(unmet, change, duration);
            // What a step offers while it runs is being counted on, so it is not cut short.
            let floor =
                if self.structure.is_envelope(placed.action) { duration } else { self.rounded(placed.action, least) };
            for limit in [placed.ceiling, floor] {
                let (better, left) = self.best_duration(unmet, change, duration, limit);
                if left < short {
                    let cap = (better < duration).then_some(Edit::Cap(step, better));
                    let edits = cap.into_iter().chain([Edit::Bound { step, shortest: better, longest: better }]);
                    let guess = if left > 0.0 { weights.typical_step() } else { 0.0 };
                    repairs.push(Repair { guess, ..Repair::of(edits) });
                }
            }
        }
    }

    /// Ends a step of free duration where its condition does. Another step can take up the work afterwards.
    pub(super) fn end_sooner(&self, unmet: &Unmet<'_, 'a>, repairs: &mut Vec<Repair>) {
        let (step, until) = (unmet.victim.step, unmet.victim.touch.until);
        let placed = self.steps[step].placed;
        if self.steps[step].duration_read.is_none() || until.anchor != Anchor::End || !self.is_new(step) {
            return;
        }
        let (room, hundredth) = (unmet.flaw.time - until.offset - placed.start, self.task.scale.hundredth());
        // Each gap on the way to its start will take up a hundredth.
        let duration = FineTime::at(room.ticks() + room.gaps().min(0) * hundredth);
        let (least, _) = duration_bounds(self.task, self.task.shape(placed.action).span);
        if least.max(FineTime::GAP) <= duration && duration < self.steps[step].duration() {
            repairs.push(Repair::of([
                Edit::Cap(step, duration),
                Edit::Bound { step, shortest: duration, longest: duration },
            ]));
        }
    }

    /// Adds a step that brings the numbers closer to the test, before the victim.
    pub(super) fn replenish(&mut self, unmet: &Unmet<'_, 'a>, weights: &Weights, repairs: &mut Vec<Repair>) {
        let mut refills = self.refills(unmet);
        // A step that exists to change a setup is a last resort: it would have to be undone.
        if !repairs.is_empty() {
            refills.retain(|refill| !self.structure.is_changeover(refill.cursor.action));
        }
        let starts: Vec<_> = refills.iter().map(|refill| refill.after.map(|event| self.refill_anchor(event))).collect();
        let times: Vec<_> = starts
            .iter()
            .map(|start| start.map_or(FineTime::ZERO, |(step, place)| self.steps[step].time(place)))
            .collect();
        let mut estimator = Estimator::new(self, weights);
        let mut ranked = Vec::new();
        for (index, refill) in refills.iter().enumerate() {
            if let Some(start) = estimator.start(refill.cursor.action, times[index]) {
                let own = weights.steps(refill.duration.ticks(), 1);
                let guess = start.cost + refill.repeats * (own + start.cost);
                let delay = (start.time + refill.duration - unmet.flaw.time).ticks().max(0);
                ranked.push((own + guess + delay as f64 + weights.noise(), index, start.time, guess));
            }
        }
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, index, likely_start, guess) in ranked.into_iter().take(MOST_ACHIEVERS) {
            let (Refill { cursor, duration, after, .. }, step) = (&refills[index], self.next_id());
            let Some(effect) = self.next_event(*cursor, unmet.track) else { continue };
            let mut repair = Repair {
                likely_start: Some(likely_start),
                guess,
                ..Repair::of([Edit::Add(cursor.action, Kind::Work)])
            };
            if self.reads_duration(cursor.action) {
                repair.edits.push(Edit::Bound { step, shortest: *duration, longest: *duration });
            }
            if let (Some(anchor), Some(after)) = (starts[index], after) {
                let earlier = self.steps[after.step].placed;
                let continues_it = earlier.action == cursor.action && self.reads_duration(cursor.action);
                if earlier.is_changeover() || continues_it {
                    repair.edits.push(Edit::Order(Edge::new(anchor, (step, Place::START), FineTime::ZERO)));
                }
                repair.edits.push(Edit::Order(self.after(*after, effect, FineTime::ZERO)));
            }
            repair.edits.push(Edit::Order(self.after(effect, unmet.victim, FineTime::ZERO)));
            repairs.push(repair);
        }
    }

    /// An agent that uses a stock up on its way can only refill once it has arrived.
    fn refill_anchor(&self, event: Event<'a>) -> (StepId, Place) {
        (event.step, if self.steps[event.step].placed.is_changeover() { Place::END } else { event.touch.at })
    }

    /// Each helpful step, at each of the latest positions at which it still helps.
    fn refills(&mut self, unmet: &Unmet<'_, 'a>) -> Vec<Refill<'a>> {
        let moments = self.helpful_moments(unmet);
        let entries = &self.tracks[unmet.track].entries[..unmet.flaw.instant.start];
        let changes = entries.iter().rev().filter(|entry| entry.event.touch.is_change());
        let after_changes =
            changes.map(|entry| (Some(entry.event), entries.partition_point(|other| other.time <= entry.time)));
        let mut positions: Vec<(Option<Event<'a>>, usize)> =
            after_changes.chain([(None, 0)]).take(MOST_POSITIONS).collect();
        positions.dedup_by_key(|(_, index)| *index);
        self.load_flawed_state(unmet);
        let short = self.present_shortfall(unmet);
        let mut refills = Vec::new();
        for cursor in moments {
            let (shortest, longest) = duration_bounds(self.task, self.task.shape(cursor.action).span);
            let shortest = self.rounded(cursor.action, shortest);
            for &(after, index) in &positions {
                let change = WhatIf::Added(cursor, index);
                let (duration, left) = match self.reads_duration(cursor.action) {
                    true => self.best_duration(unmet, change, shortest, longest),
                    false => (shortest, self.shortfall_if(unmet, change, shortest)),
                };
                if left < short && self.has_room(unmet.track, cursor, index, shortest) {
                    refills.push(Refill { cursor, after, duration, repeats: (left / (short - left)).ceil() });
                }
            }
        }
        refills
    }

    /// Whether a further step would leave the track's variables in range, if it came before the entry at `index`.
    fn has_room(&mut self, track: TrackId, cursor: Cursor, index: usize, duration: FineTime) -> bool {
        self.tracks[track].load(self.tracks[track].state_before(index), self.task, &mut self.replay.values);
        self.suppose_step(cursor, track, duration);
        self.footprints.tracks[track].iter().all(|&variable| {
            let number = self.task.number(variable, &self.replay.values);
            number.is_none_or(|number| self.task.vocabulary.variables[variable].admits(number))
        })
    }
}
