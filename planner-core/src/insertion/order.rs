//! The orderings that keep a schedule valid when its times change: to push steps later, and to close its gaps.

use std::collections::VecDeque;

use super::footprint::{Place, TrackId};
use super::plan::PartialPlan;
use super::step::{Edge, Kind, StepId};
use super::track::Entry;
use crate::ids::Groups;
use crate::model::Number;
use crate::structure::{Level, Role};
use crate::temporal::FineTime;

impl PartialPlan<'_> {
    /// Lets repairs push the committed steps, which then keep their order. They are not tied to the timeline, so
    /// one that is pushed out of its window moves on to the next.
    pub(super) fn allow_pushing(&mut self) {
        let mut edges = self.orderings();
        edges.retain(|edge| self.steps[edge.to].placed.kind != Kind::Timeline);
        self.order = Some(Groups::new(self.steps.len(), edges.iter().map(|&edge| (edge.from.0, edge))));
    }

    pub(super) fn orderings(&mut self) -> Vec<Edge> {
        let mut edges = Vec::new();
        for id in (0..self.tracks.len()).map(TrackId::new).filter(|&id| self.tracks[id].entries.len() > 1) {
            let is_tally =
                self.footprints.tracks[id].iter().all(|&variable| self.structure.roles[variable] == Role::Tally);
            if !is_tally && self.hand_units_on(id, &mut edges).is_none() {
                self.keep_order(&self.tracks[id].entries, &mut edges);
            }
        }
        self.work += self.tracks.len() + 20 * edges.len();
        edges
    }

    fn link(&self, earlier: &Entry<'_>, later: &Entry<'_>, edges: &mut Vec<Edge>) {
        let (from, to) = (earlier.event, later.event);
        if from.step != to.step && !self.is_window(earlier, later) {
            let gap = from.touch.gap_before(to.touch, self.task.semantics).min(later.time - earlier.time);
            edges.push(Edge::new((from.step, from.touch.at), (to.step, to.touch.at), gap));
        }
    }

    /// Whether `earlier` is a change of a calendar, which the windows of `later` already account for.
    fn is_window(&self, earlier: &Entry<'_>, later: &Entry<'_>) -> bool {
        let placed = self.steps[later.event.step].placed;
        self.steps[earlier.event.step].placed.kind == Kind::Timeline
            && placed.is_step()
            && self.task.shape(placed.action).span.is_fixed()
            && self.footprints.windows(self.task, placed.action).is_some()
            && self.footprints.tracks[later.event.touch.track]
                .iter()
                .all(|&id| self.structure.roles[id] == Role::Calendar)
    }

    /// Changes keep their order, and the other entries stay between the changes that they are between.
    fn keep_order(&self, entries: &[Entry<'_>], edges: &mut Vec<Edge>) {
        let mut last_change: Option<usize> = None;
        for (index, entry) in entries.iter().enumerate() {
            if let Some(last) = last_change.map(|last| &entries[last]) {
                self.link(last, entry, edges);
                if last.time == entry.time && !last.event.touch.writes.is_empty() && entry.event.touch.is_change() {
                    self.link(entry, last, edges);
                }
            }
            if entry.event.touch.is_change() {
                for reader in &entries[last_change.map_or(0, |last| last + 1)..index] {
                    self.link(reader, entry, edges);
                }
                last_change = Some(index);
            }
        }
    }

    /// On a resource that several can have at once, a step need only follow those whose units it takes over.
    /// `None`, with no edge added, if the track is anything else.
    fn hand_units_on(&self, id: TrackId, edges: &mut Vec<Edge>) -> Option<()> {
        let (&[variable], track) = (&self.footprints.tracks[id][..], &self.tracks[id]) else { return None };
        let resource = self.structure.roles[variable].resource()?;
        let sign = match self.structure.resources[resource].level {
            Level::FreeWhile(_) => return None,
            Level::Value => 1.0,
            Level::Negated => -1.0,
        };
        let change = |entry: &Entry<'_>| {
            let deltas = entry.event.touch.writes.iter().map(|write| write.delta().map(Number::to_f64));
            let is_plain = self.steps[entry.event.step].placed.is_step() && entry.event.touch.is_change();
            deltas.sum::<Option<f64>>().filter(|_| is_plain).map(|delta| sign * delta)
        };
        let mut changes: Vec<(&Entry<'_>, f64)> =
            track.entries.iter().map(|entry| Some((entry, change(entry)?))).collect::<Option<_>>()?;
        changes.sort_by_key(|&(entry, change)| (entry.time, change < 0.0));
        let borrows =
            track.entries.iter().flat_map(|entry| self.structure.borrows(self.steps[entry.event.step].placed.action));
        let reserves = borrows
            .filter(|borrow| borrow.resource == resource)
            .map(|borrow| borrow.level_needed.to_f64() - borrow.amount.to_f64());
        let at_first =
            sign * self.task.layout.decode(track.state_before(0)[0])?.to_f64() - reserves.fold(f64::MIN, f64::max);
        let mut free: VecDeque<(Option<&Entry<'_>>, f64)> = VecDeque::from([(None, at_first)]);
        for (entry, change) in changes {
            if change > 0.0 {
                free.push_back((Some(entry), change));
            }
            let mut wanted = -change;
            while let Some((giver, amount)) = free.pop_front_if(|_| wanted > 0.0) {
                if let Some(giver) = giver {
                    self.link(giver, entry, edges);
                }
                if amount > wanted {
                    free.push_front((giver, amount - wanted));
                }
                wanted -= amount;
            }
        }
        Some(())
    }

    /// An ordering that makes `step` start no earlier than `time`.
    pub(super) fn not_before(&self, step: StepId, time: FineTime) -> Option<Edge> {
        let timeline = self.steps.iter().position(|step| step.placed.kind == Kind::Timeline)?;
        Some(Edge::new((StepId::new(timeline), Place::START), (step, Place::START), time))
    }
}
