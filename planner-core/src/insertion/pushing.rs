//! Changes of times, and how they push the steps that are ordered after them.

use super::footprint::{FINALLY, Place};
use super::plan::{Change, PartialPlan};
use super::step::{Edge, Placed, Step, StepId};
use crate::model::Anchor;
use crate::temporal::FineTime;

/// A repair that cannot be made: it goes round in a circle, or moves what cannot move.
pub(super) struct Stuck;

impl PartialPlan<'_> {
    pub(super) fn order(&mut self, edge: Edge) -> Result<(), Stuck> {
        let previous = self.steps[edge.from].last_edge.replace(self.edges.len() as u32);
        self.edges.push((edge, previous));
        self.trail.push(Change::Ordered);
        self.follow(edge)?;
        self.propagate(Some((edge.from, edge.from_anchor)))
    }

    pub(super) fn bound_duration(&mut self, id: StepId, shortest: FineTime, longest: FineTime) -> Result<(), Stuck> {
        let placed = self.steps[id].placed;
        let shortest = self.rounded(placed.action, shortest);
        if shortest > longest {
            return Err(Stuck);
        }
        let end = placed.end.clamp(placed.start + shortest, placed.start + longest);
        self.place(id, Placed { end, shortest, longest, ..placed });
        self.queue.push_back(id);
        self.propagate(Some((id, Anchor::Start)))
    }

    pub(super) fn cap_duration(&mut self, id: StepId, ceiling: FineTime) {
        if ceiling < self.steps[id].placed.ceiling {
            self.place(id, Placed { ceiling, ..self.steps[id].placed });
        }
    }

    /// Moves each new step on to where the earlier steps and the calendars leave room for it.
    pub(super) fn fit_new_steps(&mut self) -> Result<(), Stuck> {
        loop {
            let mut has_moved = false;
            for id in (self.first_new..self.steps.len()).map(StepId::new) {
                let Step { placed, is_dropped, .. } = self.steps[id];
                if !placed.is_step() || is_dropped {
                    continue;
                }
                let start = self.earliest_fit(placed.action, placed.start, placed.shortest).ok_or(Stuck)?;
                if start > placed.start {
                    has_moved = true;
                    self.raise(id, Anchor::Start, start)?;
                    self.propagate(None)?;
                }
            }
            if !has_moved {
                return Ok(());
            }
        }
    }

    fn follow(&mut self, edge: Edge) -> Result<(), Stuck> {
        let time = self.steps[edge.from].time(Place { anchor: edge.from_anchor, offset: edge.lag });
        let to = &self.steps[edge.to];
        let is_kept = to.is_dropped || to.time(Place { anchor: edge.to_anchor, offset: FineTime::ZERO }) >= time;
        if is_kept { Ok(()) } else { self.raise(edge.to, edge.to_anchor, time) }
    }

    fn raise(&mut self, id: StepId, anchor: Anchor, time: FineTime) -> Result<(), Stuck> {
        if !self.can_move(id) || time >= FINALLY {
            self.queue.clear();
            return Err(Stuck);
        }
        let mut placed = self.steps[id].placed;
        match anchor {
            Anchor::Start => (placed.start, placed.end) = (time, placed.end.max(time + placed.shortest)),
            Anchor::End => (placed.start, placed.end) = (placed.start.max(time - placed.longest), time),
        }
        if placed.is_step() {
            let Some(start) = self.next_window(placed.action, placed.start) else {
                self.queue.clear();
                return Err(Stuck);
            };
            let duration = (placed.end - start).max(placed.shortest);
            (placed.start, placed.end) = (start, start + self.rounded(placed.action, duration).min(placed.longest));
        }
        self.place(id, placed);
        self.queue.push_back(id);
        Ok(())
    }

    /// Pushes on from the steps in the queue. The orderings were consistent until one from `source` was added, so
    /// if that is pushed too, they go round in a circle.
    pub(super) fn propagate(&mut self, source: Option<(StepId, Anchor)>) -> Result<(), Stuck> {
        let time_of_source =
            |plan: &Self| source.map(|(id, anchor)| plan.steps[id].time(Place { anchor, offset: FineTime::ZERO }));
        let before = time_of_source(self);
        // Rounding a duration can make a circle that does not go through the source.
        let mut pushes_left = 64 * self.steps.len();
        while let Some(id) = self.queue.pop_front() {
            let mut next = self.steps[id].last_edge;
            while let Some((edge, previous)) = next.map(|index| self.edges[index as usize]) {
                self.follow(edge)?;
                next = previous;
            }
            let earlier = self.order.as_ref().filter(|_| !self.is_new(id)).map_or(0, |order| order.get(id.0).len());
            for index in 0..earlier {
                let edge = self.order.as_ref().map_or(Edge::default(), |order| order.get(id.0)[index]);
                self.follow(edge)?;
            }
            self.work += 12 + 3 * earlier;
            pushes_left -= 1;
            if time_of_source(self) != before || pushes_left == 0 {
                self.queue.clear();
                return Err(Stuck);
            }
        }
        Ok(())
    }

    /// Sets a step's times, and leaves it to `propagate` to push the others.
    pub(super) fn restart_at(&mut self, id: StepId, start: FineTime, end: FineTime) {
        let mut placed = Placed { start, end, ..self.steps[id].placed };
        if self.reads_duration(placed.action) {
            placed.longest = placed.shortest;
        }
        self.place(id, placed);
        self.queue.push_back(id);
    }

    /// Moves a step, and no other.
    pub(super) fn set_times(&mut self, id: StepId, start: FineTime, duration: FineTime) {
        self.place(id, Placed { start, end: start + duration, shortest: duration, ..self.steps[id].placed });
    }
}
