//! Takes the slack out of a schedule that has no flaw: idle steps, durations longer than is needed, and gaps.

use super::cost::Weights;
use super::footprint::{Motive, Place};
use super::plan::PartialPlan;
use super::repairs::{Edit, Repair};
use super::step::{Edge, Kind, StepId, duration_bounds};
use crate::ids::Groups;
use crate::model::Anchor;
use crate::temporal::FineTime;

/// A shortened step is lengthened again for at most so many flaws.
const MOST_LENGTHENINGS: usize = 4;

impl PartialPlan<'_> {
    fn live_ids(&self) -> Vec<StepId> {
        (0..self.steps.len()).map(StepId::new).filter(|&id| !self.steps[id].is_dropped).collect()
    }

    /// Starts every step as early as the order of the happenings allows.
    pub fn close_gaps(&mut self) {
        self.allow_pushing();
        let (mark, mut ids) = (self.mark(), self.live_ids());
        ids.sort_by_key(|&id| self.steps[id].placed.start);
        for id in ids {
            let placed = self.steps[id].placed;
            match placed.kind {
                Kind::Work | Kind::Changeover { .. } => {
                    let start = self.next_window(placed.action, FineTime::ZERO).unwrap_or(placed.start);
                    self.restart_at(id, start, start + placed.shortest);
                }
                Kind::Goal(goal) if let Some(due) = self.footprints.goals[goal].due => {
                    self.restart_at(id, due, self.footprints.goals[goal].until);
                }
                _ => self.restart_at(id, placed.start, placed.end),
            }
        }
        if self.propagate(None).is_err() || !self.check() {
            self.undo(mark);
        }
        self.commit();
    }

    /// Drops each step that the schedule is valid without, and shortens each that runs longer than it must.
    pub fn trim(&mut self, weights: &Weights) {
        for id in self.live_ids().into_iter().rev() {
            let placed = self.steps[id].placed;
            let is_reward = placed
                .owner
                .is_some_and(|goal| self.footprints.goals[goal].motive == Motive::Rewarded(Some(placed.action)));
            if placed.is_step() && !is_reward && !self.structure.repetition.is_once(placed.action) {
                self.keep_if_flawless(|plan| plan.drop_step(id));
            }
        }
        let mut free = self.live_ids();
        free.retain(|&id| self.steps[id].duration_read.is_some());
        let (envelopes, mut others): (Vec<_>, Vec<_>) =
            free.iter().partition(|&&id| self.structure.is_envelope(self.steps[id].placed.action));
        if !envelopes.is_empty() {
            let edges = self.orderings();
            let both_ends = edges.iter().flat_map(|&edge| [(edge.from.0, edge), (edge.to.0, edge)]);
            let edges = Groups::new(self.steps.len(), both_ends);
            for id in envelopes {
                self.keep_if_flawless(|plan| plan.shrink_envelope(id, edges.get(id.0)));
            }
        }
        others.sort_by_key(|&id| (self.steps[id].placed.action, self.steps[id].placed.start));
        for index in 1..others.len() {
            self.keep_if_flawless(|plan| plan.merge(others[index - 1], others[index]));
        }
        others.retain(|&id| !self.steps[id].is_dropped);
        for id in others {
            self.keep_if_flawless(|plan| plan.shorten(id, weights));
        }
        self.commit();
    }

    fn keep_if_flawless(&mut self, change: impl FnOnce(&mut Self)) {
        let mark = self.mark();
        change(self);
        if !self.check() {
            self.undo(mark);
            self.check();
        }
    }

    /// Starts a step as late as those after its start allow, and ends it as early as those before its end do.
    fn shrink_envelope(&mut self, id: StepId, edges: &[Edge]) {
        let placed = self.steps[id].placed;
        let least = self.rounded(placed.action, duration_bounds(self.task, self.task.shape(placed.action).span).0);
        let time = |step: StepId, anchor, offset| self.steps[step].time(Place { anchor, offset });
        let after_start = edges.iter().filter(|edge| edge.from == id && edge.from_anchor == Anchor::Start);
        let before_end = edges.iter().filter(|edge| edge.to == id && edge.to_anchor == Anchor::End);
        let end = before_end
            .map(|edge| time(edge.from, edge.from_anchor, edge.lag))
            .fold(placed.start + least, FineTime::max);
        let start = after_start
            .map(|edge| time(edge.to, edge.to_anchor, FineTime::ZERO) - edge.lag)
            .fold(end - least, FineTime::min);
        let duration = self.rounded(placed.action, end - start);
        if duration < placed.end - placed.start {
            self.set_times(id, start, duration);
        }
    }

    /// Makes one step of two of the same action, from the start of the first.
    fn merge(&mut self, first: StepId, second: StepId) {
        let (earlier, later) = (self.steps[first].placed, self.steps[second].placed);
        let total = self.steps[first].duration() + self.steps[second].duration();
        if earlier.action == later.action && earlier.end <= later.start && total <= later.ceiling {
            self.drop_step(first);
            self.set_times(second, earlier.start, total);
        }
    }

    /// Gives a step its least duration, and then as much more as the numbers need.
    fn shorten(&mut self, id: StepId, weights: &Weights) {
        let (placed, mark) = (self.steps[id].placed, self.mark());
        let least = self.rounded(placed.action, duration_bounds(self.task, self.task.shape(placed.action).span).0);
        let mut duration = Some(least).filter(|&least| least < placed.end - placed.start);
        for _ in 0..MOST_LENGTHENINGS {
            let Some(shorter) = duration.filter(|&duration| duration < placed.end - placed.start) else { break };
            self.set_times(id, placed.start, shorter);
            if self.check() {
                return;
            }
            let lengthened = |repair: Repair| match repair.edits[..] {
                [Edit::Bound { step, shortest, .. }] if step == id => Some(shortest),
                _ => None,
            };
            duration = self.repairs(weights).into_iter().find_map(lengthened);
        }
        self.undo(mark);
    }
}
