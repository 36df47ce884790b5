//! The schedule in the making: its steps with their times, the orderings that push those, and a trail to undo by.

use std::collections::VecDeque;

use super::availability::Availability;
use super::footprint::{FINALLY, Footprints, GoalId, Place, Touch, TrackId};
use super::step::{Edge, Kind, Placed, Step, StepId, duration_bounds};
use super::track::{Event, Replay, Track};
use crate::ground::{Cursor, DurationUse, GroundId, Task};
use crate::ids::Groups;
use crate::schedule::{Actor, Happening, Sequence};
use crate::structure::Structure;
use crate::temporal::FineTime;

/// An entry of the trail.
pub(super) enum Change {
    Added,
    Dropped(StepId),
    Ordered,
    Moved { step: StepId, from: Placed, is_first: bool },
}

pub(crate) struct PartialPlan<'a> {
    pub(super) task: &'a Task,
    pub(super) structure: &'a Structure,
    pub(super) footprints: &'a Footprints,
    pub(super) steps: Vec<Step<'a>>,
    pub(super) tracks: Vec<Track<'a>>,
    pub(super) replay: Replay<'a>,
    pub(super) availability: Availability,
    /// The steps from here on have been added since the last commit.
    pub(super) first_new: usize,
    /// The earlier steps that have moved since then.
    pub(super) moved: Vec<StepId>,
    /// The earlier steps that have been dropped since then.
    pub(super) dropped: Vec<StepId>,
    /// The goal that steps are being added for.
    pub(super) inserting: Option<GoalId>,
    /// No step that is added starts before this.
    pub(super) floor: FineTime,
    /// The orderings among the earlier steps. Without them, those steps cannot be pushed.
    pub(super) order: Option<Groups<Edge>>,
    /// The tracks that have a flaw, or may have.
    pub(super) unsettled: Vec<TrackId>,
    /// When the last step ended, at the last commit.
    pub makespan: FineTime,
    /// Each with the one before it that leaves the same step.
    pub(super) edges: Vec<(Edge, Option<u32>)>,
    pub(super) trail: Vec<Change>,
    unfiled: Vec<StepId>,
    pub(super) queue: VecDeque<StepId>,
    /// For each ground action, and for each fact that is a token, how many steps have it.
    runs: Vec<u32>,
    tokens: Vec<u32>,
    /// The work done, in the unit of `Search`.
    pub work: usize,
}

impl<'a> PartialPlan<'a> {
    /// With the timeline, and no goal yet.
    pub fn new(task: &'a Task, structure: &'a Structure, footprints: &'a Footprints) -> PartialPlan<'a> {
        let initial = task.initial_values();
        let mut plan = PartialPlan {
            task,
            structure,
            footprints,
            steps: Vec::new(),
            tracks: footprints.tracks.iter().map(|variables| Track::new(task, variables, &initial)).collect(),
            replay: Replay::new(task),
            availability: Availability::new(structure),
            first_new: 0,
            moved: Vec::new(),
            dropped: Vec::new(),
            inserting: None,
            floor: FineTime::ZERO,
            order: None,
            unsettled: Vec::new(),
            makespan: FineTime::ZERO,
            edges: Vec::new(),
            trail: Vec::new(),
            unfiled: Vec::new(),
            queue: VecDeque::new(),
            runs: vec![0; task.actions.len()],
            tokens: vec![0; task.vocabulary.facts.len()],
            work: 0,
        };
        let zero = FineTime::ZERO;
        plan.load(&[Placed {
            action: footprints.timeline,
            kind: Kind::Timeline,
            owner: None,
            start: zero,
            end: zero,
            shortest: zero,
            longest: zero,
            ceiling: zero,
        }]);
        plan
    }

    /// Makes these the steps. They may have flaws.
    pub fn load(&mut self, steps: &[Placed]) {
        for step in std::mem::take(&mut self.steps).iter().filter(|step| !step.is_dropped) {
            self.count(step.placed, -1);
        }
        for track in &mut self.tracks {
            track.clear();
        }
        self.unsettled.clear();
        self.unfiled.clear();
        self.moved.clear();
        self.dropped.clear();
        self.availability.forget();
        self.work += 4 * self.tracks.len();
        self.first_new = 0;
        for &placed in steps {
            self.push(placed);
        }
        self.makespan = FineTime::ZERO;
        self.commit();
    }

    pub fn placed(&self) -> impl Iterator<Item = Placed> + Clone + '_ {
        self.steps.iter().filter(|step| !step.is_dropped).map(|step| step.placed)
    }

    pub fn structure(&self) -> &'a Structure {
        self.structure
    }

    pub fn footprints(&self) -> &'a Footprints {
        self.footprints
    }

    pub fn size(&self) -> usize {
        self.steps.len()
    }

    pub fn bytes(&self) -> usize {
        self.tracks.len() * size_of::<Track<'_>>() + self.steps.len() * (size_of::<Step<'_>>() + 8 * size_of::<Touch>())
    }

    pub(super) fn is_new(&self, step: StepId) -> bool {
        step.0 as usize >= self.first_new
    }

    pub(super) fn next_id(&self) -> StepId {
        StepId::new(self.steps.len())
    }

    pub(super) fn can_move(&self, id: StepId) -> bool {
        match self.steps[id].placed.kind {
            Kind::Timeline | Kind::Invariant(_) => false,
            Kind::Goal(goal) => self.footprints.goals[goal].due.is_some() && !self.footprints.is_optional(goal),
            Kind::Work | Kind::Changeover { .. } => self.is_new(id) || self.order.is_some(),
        }
    }

    /// Whether one more step of `action` could be of any use.
    pub(super) fn can_add(&self, action: GroundId) -> bool {
        let repetition = &self.structure.repetition;
        self.task.actions[action].duration_use != DurationUse::Sampled
            && (self.runs[action] == 0 || !repetition.is_once(action))
            && repetition.tokens(action).iter().all(|&token| self.tokens[token] == 0)
    }

    pub(super) fn runs_of(&self, action: GroundId) -> u32 {
        self.runs[action]
    }

    fn count(&mut self, placed: Placed, change: i32) {
        if placed.is_step() {
            self.runs[placed.action] = self.runs[placed.action].wrapping_add_signed(change);
            for &token in self.structure.repetition.tokens(placed.action) {
                self.tokens[token] = self.tokens[token].wrapping_add_signed(change);
            }
        }
    }

    fn push(&mut self, placed: Placed) -> StepId {
        let touches = match placed.kind {
            Kind::Goal(goal) | Kind::Invariant(goal) => &self.footprints.goals[goal].touches,
            _ => self.footprints.touches(self.task, placed.action),
        };
        let id = self.next_id();
        self.steps.push(Step {
            placed,
            touches,
            is_dropped: false,
            duration_read: None,
            moved_from: None,
            filed: None,
            is_unfiled: false,
            last_edge: None,
        });
        self.count(placed, 1);
        self.note_unfiled(id);
        self.trail.push(Change::Added);
        id
    }

    pub(super) fn add_goal(&mut self, id: GoalId, kind: Kind) {
        let goal = &self.footprints.goals[id];
        let (start, action) = (goal.due.unwrap_or(FINALLY), self.footprints.timeline);
        self.push(Placed {
            action,
            kind,
            owner: Some(id),
            start,
            end: goal.until,
            shortest: FineTime::ZERO,
            longest: FINALLY,
            ceiling: FINALLY,
        });
    }

    /// Adds a step at the floor, as short as it can be.
    pub(super) fn add_step(&mut self, action: GroundId, kind: Kind, owner: Option<GoalId>) {
        let (shortest, longest) = duration_bounds(self.task, self.task.shape(action).span);
        let shortest = self.rounded(action, shortest);
        self.push(Placed {
            action,
            kind,
            owner,
            start: self.floor,
            end: self.floor + shortest,
            shortest,
            longest,
            ceiling: longest,
        });
    }

    pub(super) fn drop_step(&mut self, id: StepId) {
        if !std::mem::replace(&mut self.steps[id].is_dropped, true) {
            self.count(self.steps[id].placed, -1);
            self.note_unfiled(id);
            self.trail.push(Change::Dropped(id));
            self.dropped.extend(Some(id).filter(|&id| !self.is_new(id)));
        }
    }

    pub(super) fn reads_duration(&self, action: GroundId) -> bool {
        self.task.actions[action].duration_use == DurationUse::Free
    }

    /// A duration that statements read must be a real number, so each gap in it is given its usual width.
    pub(super) fn rounded(&self, action: GroundId, duration: FineTime) -> FineTime {
        match self.reads_duration(action) {
            true => FineTime::at(duration.ticks() + duration.gaps().max(0) * self.task.scale.hundredth()),
            false => duration,
        }
    }

    pub(super) fn place(&mut self, id: StepId, placed: Placed) {
        let is_first = !self.is_new(id) && self.steps[id].moved_from.is_none();
        let from = std::mem::replace(&mut self.steps[id].placed, placed);
        if is_first {
            self.steps[id].moved_from = Some((from.start, from.end));
            self.moved.push(id);
        }
        self.trail.push(Change::Moved { step: id, from, is_first });
        self.note_unfiled(id);
    }

    fn note_unfiled(&mut self, id: StepId) {
        if !std::mem::replace(&mut self.steps[id].is_unfiled, true) {
            self.unfiled.push(id);
        }
    }

    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Whether anything but an ordering has changed since `mark`.
    pub(super) fn has_changed_since(&self, mark: usize) -> bool {
        self.trail[mark..].iter().any(|change| !matches!(change, Change::Ordered))
    }

    pub(super) fn undo(&mut self, mark: usize) {
        while self.trail.len() > mark {
            match self.trail.pop() {
                Some(Change::Added) => {
                    let id = StepId::new(self.steps.len() - 1);
                    self.steps[id].is_dropped = true;
                    self.file(id);
                    self.count(self.steps[id].placed, -1);
                    self.steps.pop();
                }
                Some(Change::Dropped(id)) => {
                    self.dropped.pop_if(|last| *last == id);
                    self.steps[id].is_dropped = false;
                    self.count(self.steps[id].placed, 1);
                    self.note_unfiled(id);
                }
                Some(Change::Ordered) => {
                    if let Some((edge, previous)) = self.edges.pop() {
                        self.steps[edge.from].last_edge = previous;
                    }
                }
                Some(Change::Moved { step, from, is_first }) => {
                    self.steps[step].placed = from;
                    if is_first {
                        self.steps[step].moved_from = None;
                        self.moved.pop();
                    }
                    self.note_unfiled(step);
                }
                None => {}
            }
        }
    }

    /// Moves a step's entries in the tracks to where the step now is.
    fn file(&mut self, id: StepId) {
        let reads_duration = self.steps[id].placed.is_step() && self.reads_duration(self.steps[id].placed.action);
        let step = &mut self.steps[id];
        let now = (!step.is_dropped).then_some((step.placed.start, step.placed.end));
        let was = std::mem::replace(&mut step.filed, now);
        step.is_unfiled = false;
        step.duration_read = reads_duration.then(|| self.task.scale.time(step.duration().ticks()));
        // New bounds on its duration may mend a flaw, even if it has not moved.
        for touch in step.touches.iter().filter(|touch| was != now || touch.bounds_duration) {
            let (track, event) = (&mut self.tracks[touch.track], Event { step: id, touch });
            let was_settled = !track.is_unsettled();
            if let Some((start, end)) = was {
                track.remove(start + touch.at.after_start(end - start), event);
            }
            if let Some((start, end)) = now {
                track.insert(start + touch.at.after_start(end - start), event);
            }
            if was_settled && track.is_unsettled() {
                self.unsettled.push(touch.track);
            }
            self.availability.note_change(touch.track);
            self.work += 30 + track.entries.len() / 16;
        }
    }

    /// Brings the tracks up to date, and says whether none has a flaw.
    pub fn check(&mut self) -> bool {
        let mut unfiled = std::mem::take(&mut self.unfiled);
        for id in unfiled.drain(..) {
            if self.steps.get(id.0 as usize).is_some_and(|step| step.is_unfiled) {
                self.file(id);
            }
        }
        self.unfiled = unfiled;
        self.unsettled.retain(|&track| {
            self.tracks[track].check(&self.steps, &mut self.replay);
            self.tracks[track].is_unsettled()
        });
        self.work += 25 * std::mem::take(&mut self.replay.count);
        self.unsettled.is_empty()
    }

    /// Makes the changes so far final, and forgets the orderings that led to them.
    pub(super) fn commit(&mut self) {
        self.check();
        let has_shrunk = !self.dropped.is_empty() || !self.moved.is_empty();
        self.dropped.clear();
        for (edge, _) in self.edges.drain(..) {
            self.steps[edge.from].last_edge = None;
        }
        for id in (self.first_new..self.steps.len()).map(StepId::new).chain(std::mem::take(&mut self.moved)) {
            let Placed { action, start, end, .. } = self.steps[id].placed;
            self.steps[id].moved_from = None;
            if self.steps[id].placed.is_step() && self.reads_duration(action) {
                let (_, longest) = duration_bounds(self.task, self.task.shape(action).span);
                let has_live_bounds = !self.task.actions[action].live_bounds.is_empty();
                let placed = &mut self.steps[id].placed;
                (placed.shortest, placed.ceiling) = (end - start, longest);
                placed.longest = if has_live_bounds { end - start } else { longest };
            }
        }
        let counted = &self.steps[if has_shrunk { 0 } else { self.first_new }..];
        let ends = counted.iter().filter(|step| step.placed.is_step() && !step.is_dropped).map(|step| step.placed.end);
        self.makespan = ends.fold(if has_shrunk { FineTime::ZERO } else { self.makespan }, FineTime::max);
        self.trail.clear();
        self.first_new = self.steps.len();
        self.order = None;
        self.update_availability();
    }

    /// The happenings of `steps` in the order of their times.
    pub fn sequence(&self, steps: &[Placed]) -> Sequence {
        let mut sequence = Sequence::new(self.footprints.timeline);
        let mut timed: Vec<(FineTime, Happening)> = Vec::new();
        for placed in steps.iter().filter(|placed| placed.is_step() || placed.kind == Kind::Timeline) {
            let (action, duration) = (placed.action, placed.end - placed.start);
            let chosen = self.reads_duration(action).then(|| self.task.scale.time(duration.ticks()));
            let actor = if placed.is_step() { sequence.add_step(action, chosen) } else { Actor::Timeline };
            for moment in 0..self.task.length(action) {
                let time = placed.start + Place::of(self.task, Cursor { action, moment }).after_start(duration);
                timed.push((time, Happening { actor, moment, ends_instant: false }));
            }
        }
        sequence.with_happenings_at(timed)
    }
}
