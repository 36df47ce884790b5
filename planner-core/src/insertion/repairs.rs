//! Picks the flaw to work on, and lists the ways to repair it.

use std::borrow::Cow;

use smallvec::{SmallVec, smallvec};

use super::cost::Weights;
use super::estimate::Estimator;
use super::footprint::{GoalId, Place, Touch, TrackId};
use super::plan::PartialPlan;
use super::pushing::Stuck;
use super::shortfall::{shortfall, suppose};
use super::step::{Edge, Kind, StepId, duration_bounds};
use super::track::{Event, Fault, Flaw};
use crate::ground::{Cursor, GroundId, Span, Test};
use crate::structure::Role;
use crate::temporal::FineTime;

/// So many of the writes that could help, of those that did harm, and of the steps that could be added are tried.
/// Tuned, like the other breadths in this folder, on the project's operations benchmark.
const MOST_HELPERS: usize = 2;
const MOST_BREAKERS: usize = 3;
pub(super) const MOST_ACHIEVERS: usize = 6;

#[derive(Clone, Copy, Debug)]
pub(super) enum Edit {
    Add(GroundId, Kind),
    Drop(StepId),
    Order(Edge),
    Bound {
        step: StepId,
        shortest: FineTime,
        longest: FineTime,
    },
    /// Forbids later repairs to make the step longer than this.
    Cap(StepId, FineTime),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Repair {
    pub edits: SmallVec<[Edit; 4]>,
    pub owner: Option<GoalId>,
    /// When the step that it adds is likely to start, once that step's own flaws are repaired.
    pub likely_start: Option<FineTime>,
    /// What the repairs that it leads to are likely to cost.
    pub guess: f64,
}

impl Repair {
    pub fn of(edits: impl IntoIterator<Item = Edit>) -> Repair {
        Repair { edits: edits.into_iter().collect(), ..Repair::default() }
    }

    pub fn adds_or_drops(&self) -> bool {
        self.edits.iter().any(|edit| matches!(edit, Edit::Add(..) | Edit::Drop(_)))
    }
}

/// A test that fails, and where.
pub(super) struct Unmet<'f, 'a> {
    pub track: TrackId,
    pub flaw: &'f Flaw<'a>,
    pub victim: Event<'a>,
    pub test: &'f Test,
    /// The entries before this one made the state in which it fails.
    pub seen: usize,
    pub is_numeric: bool,
}

/// The order in which flaws are repaired. Each stage settles what the next one's choices depend on.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Hopeless,
    /// Nothing has written the variable yet, so a step is missing or the victim is too early.
    Causal,
    Ordering,
    Stock,
}

impl<'a> PartialPlan<'a> {
    pub(super) fn apply(&mut self, repair: &Repair) -> Result<(), Stuck> {
        for &edit in &repair.edits {
            match edit {
                Edit::Add(action, kind) => self.add_step(action, kind, repair.owner),
                Edit::Drop(step) => self.drop_step(step),
                Edit::Order(edge) => self.order(edge)?,
                Edit::Bound { step, shortest, longest } => self.bound_duration(step, shortest, longest)?,
                Edit::Cap(step, ceiling) => self.cap_duration(step, ceiling),
            }
        }
        self.fit_new_steps()
    }

    /// The repairs for the most pressing flaw. The tracks must have been checked.
    pub(super) fn repairs(&mut self, weights: &Weights) -> Vec<Repair> {
        let flaws = self.unsettled.iter().filter_map(|&track| Some((track, self.tracks[track].flaw.as_ref()?)));
        let Some((track, flaw)) = flaws.min_by_key(|&(track, flaw)| (self.stage(track, flaw), flaw.time, track)) else {
            return Vec::new();
        };
        let flaw = flaw.clone();
        self.work += 40 * self.unsettled.len();
        match &flaw.fault {
            Fault::Hopeless => Vec::new(),
            Fault::Duration(step, span) => vec![self.within(*step, *span)],
            Fault::Clash(first, second) => [(first, second), (second, first)]
                .map(|(a, b)| {
                    Repair::of([Edit::Order(Edge::new((a.step, a.touch.at), (b.step, b.touch.at), FineTime::GAP))])
                })
                .into(),
            Fault::Unmet { victim, test, is_after_writes } => {
                let seen = if *is_after_writes { flaw.instant.end } else { flaw.instant.start };
                let unmet =
                    Unmet { track, flaw: &flaw, victim: *victim, test, seen, is_numeric: self.is_numeric(test) };
                let mut repairs = self.meet(unmet, weights);
                for repair in &mut repairs {
                    repair.owner = self.inserting.or(self.steps[victim.step].placed.owner);
                }
                repairs
            }
        }
    }

    fn is_numeric(&self, test: &Test) -> bool {
        let mut is_numeric = false;
        test.each_variable(&self.task.vocabulary, &mut |id| is_numeric |= self.task.layout.fields[id].counted);
        is_numeric
    }

    /// The role of a variable that `test` reads.
    fn role(&self, test: &Test) -> Role {
        let mut role = Role::Calendar;
        test.each_variable(&self.task.vocabulary, &mut |id| {
            if role == Role::Calendar && Some(id) != self.task.duration_variable {
                role = self.structure.role_for(self.task, id, test);
            }
        });
        role
    }

    fn stage(&self, track: TrackId, flaw: &Flaw<'a>) -> Stage {
        let (victim, test): (_, &Cow<'_, Test>) = match &flaw.fault {
            Fault::Hopeless => return Stage::Hopeless,
            Fault::Duration(..) | Fault::Clash(..) => return Stage::Ordering,
            Fault::Unmet { victim, test, .. } => (victim, test),
        };
        let mut earlier = self.tracks[track].entries[..flaw.instant.end].iter();
        let mut is_untouched =
            || !earlier.any(|entry| entry.event.touch.is_change() && entry.event.step != victim.step);
        match self.role(test) {
            Role::Stock if self.steps[victim.step].is_goal() && self.is_new(victim.step) => Stage::Causal,
            Role::Stock | Role::Tally => Stage::Stock,
            Role::Resource(_) => Stage::Ordering,
            Role::Setup(setup) if self.structure.setups[setup].values.len() > 2 => Stage::Ordering,
            Role::Calendar => Stage::Causal,
            Role::Setup(_) | Role::Condition if is_untouched() => Stage::Causal,
            Role::Setup(_) | Role::Condition => Stage::Ordering,
        }
    }

    /// Gives a step the durations that the state at its start allows.
    fn within(&self, step: StepId, span: Span) -> Repair {
        let (placed, (least, most)) = (self.steps[step].placed, duration_bounds(self.task, span));
        let (shortest, longest) = match self.reads_duration(placed.action) && least <= most {
            true => (placed.shortest.clamp(least, most), placed.longest.clamp(least, most)),
            false => (least, most),
        };
        Repair::of([Edit::Cap(step, most), Edit::Bound { step, shortest, longest }])
    }

    fn meet(&mut self, mut unmet: Unmet<'_, 'a>, weights: &Weights) -> Vec<Repair> {
        let role = self.role(unmet.test);
        if let Role::Setup(setup) = role {
            let routes = self.routes(&unmet, setup, weights);
            if !routes.is_empty() {
                return routes;
            }
        }
        let mut repairs = Vec::new();
        self.end_sooner(&unmet, &mut repairs);
        // A level that the problem wants kept cannot wait, but the step that breaks it can.
        if unmet.is_numeric && self.steps[unmet.victim.step].is_goal() && unmet.seen == unmet.flaw.instant.end {
            let instant = self.tracks[unmet.track].entries[unmet.flaw.instant.clone()].iter().map(|entry| entry.event);
            let writers = instant.filter(|event| event.touch.is_change() && self.steps[event.step].placed.is_step());
            unmet.victim = writers.max_by_key(|event| event.step).unwrap_or(unmet.victim);
        }
        self.wait_for_help(&unmet, &mut repairs);
        let breakers = self.breakers(&unmet, role);
        for breaker in
            breakers.iter().filter(|breaker| breaker.step != unmet.victim.step && self.can_move(breaker.step))
        {
            repairs.push(Repair::of([Edit::Order(self.after_all_of(unmet.victim, *breaker, FineTime::ZERO))]));
        }
        match role {
            Role::Resource(_) => {}
            _ if unmet.is_numeric => {
                self.change_durations(&unmet, weights, &mut repairs);
                self.replenish(&unmet, weights, &mut repairs);
            }
            Role::Calendar => {}
            _ => self.achieve(&unmet, breakers.first().copied(), weights, &mut repairs),
        }
        repairs
    }

    /// `later` follows `earlier` by `lag`, or by the gap that they must keep.
    pub(super) fn after(&self, earlier: Event<'a>, later: Event<'a>, lag: FineTime) -> Edge {
        let gap = earlier.touch.gap_before(later.touch, self.task.semantics);
        Edge::new((earlier.step, earlier.touch.at), (later.step, later.touch.at), lag + gap)
    }

    /// `later` follows all that `earlier` begins.
    pub(super) fn after_all_of(&self, earlier: Event<'a>, later: Event<'a>, lag: FineTime) -> Edge {
        self.after(self.closing(earlier), later, lag)
    }

    /// The touch that ends what `event` begins.
    pub(super) fn closing(&self, event: Event<'a>) -> Event<'a> {
        let is_closing = |touch: &&Touch| touch.track == event.touch.track && touch.at == event.touch.until;
        Event { touch: self.steps[event.step].touches.iter().rfind(is_closing).unwrap_or(event.touch), ..event }
    }

    /// What the step that is added next would do to a track at one moment.
    pub(super) fn next_event(&self, cursor: Cursor, track: TrackId) -> Option<Event<'a>> {
        let mut touches = self.footprints.touches(self.task, cursor.action).iter();
        let touch = touches.find(|touch| touch.track == track && touch.moment == cursor.moment)?;
        Some(Event { step: self.next_id(), touch })
    }

    /// How far the test is from holding in the replay's state.
    pub(super) fn present_shortfall(&mut self, unmet: &Unmet<'_, 'a>) -> f64 {
        self.replay.enter(&self.steps[unmet.victim.step]);
        self.work += 15;
        shortfall(self.task, unmet.test, &self.replay.values).to_f64()
    }

    pub(super) fn suppose_event(&mut self, event: Event<'a>) {
        self.replay.enter(&self.steps[event.step]);
        suppose(self.task, event.touch.changes(), &mut self.replay.values);
        self.work += 15;
    }

    pub(super) fn load_flawed_state(&mut self, unmet: &Unmet<'_, 'a>) {
        self.tracks[unmet.track].load(&unmet.flaw.state, self.task, &mut self.replay.values);
    }

    /// Delays the victim until later writes have made the test true.
    fn wait_for_help(&mut self, unmet: &Unmet<'_, 'a>, repairs: &mut Vec<Repair>) {
        if !self.can_move(unmet.victim.step) {
            return;
        }
        let mut helpers = self.helpers(unmet, true);
        // The job's own later steps would only move along with the victim.
        if unmet.is_numeric && helpers.iter().any(|helper| self.is_new(helper.step)) {
            let others = self.helpers(unmet, false);
            helpers.retain(|helper| self.is_new(helper.step));
            helpers.extend(others);
        }
        let waits = helpers.into_iter().map(|helper| self.after(helper, unmet.victim, FineTime::ZERO));
        repairs.extend(waits.map(|edge| Repair::of([Edit::Order(edge)])));
    }

    /// The next writes after which the test holds, or else the next one that brings it closer.
    fn helpers(&mut self, unmet: &Unmet<'_, 'a>, counts_new_steps: bool) -> SmallVec<[Event<'a>; MOST_HELPERS]> {
        self.load_flawed_state(unmet);
        let (mut helpers, mut was_short, mut partial) = (SmallVec::new(), self.present_shortfall(unmet), None);
        for index in unmet.seen..self.tracks[unmet.track].entries.len() {
            let event = self.tracks[unmet.track].entries[index].event;
            let is_left_out = event.step == unmet.victim.step || (!counts_new_steps && self.is_new(event.step));
            if !event.touch.is_change() || is_left_out {
                continue;
            }
            self.suppose_event(event);
            let short = self.present_shortfall(unmet);
            if short >= std::mem::replace(&mut was_short, short) {
                continue;
            }
            if short > 0.0 {
                partial.get_or_insert(event);
                continue;
            }
            helpers.push(event);
            // A later chance is only worth listing if this one may go round in a circle.
            if helpers.len() == MOST_HELPERS || !self.can_move(event.step) {
                break;
            }
        }
        helpers.extend(partial.filter(|_| helpers.is_empty()));
        helpers
    }

    /// The latest writes that did the test harm. Of those on a number, only the ones that may be put off.
    fn breakers(&mut self, unmet: &Unmet<'_, 'a>, role: Role) -> SmallVec<[Event<'a>; MOST_BREAKERS]> {
        let (mut breakers, track) = (smallvec![], unmet.track);
        let is_shared = unmet.is_numeric || matches!(role, Role::Resource(_));
        self.load_flawed_state(unmet);
        let short = self.present_shortfall(unmet);
        for index in (0..unmet.seen).rev() {
            let entries = &self.tracks[track].entries;
            let (event, time) = (entries[index].event, entries[index].time);
            if !event.touch.is_change() {
                continue;
            }
            let may_wait = self.is_new(event.step) || self.steps[event.step].moved_from.is_some();
            let is_harmful = if unmet.is_numeric && event.touch.only_adds() && event.touch.releases.is_empty() {
                let is_over = matches!(role, Role::Resource(_))
                    && self.steps[event.step].time(event.touch.until) < unmet.flaw.time;
                may_wait && !is_over && {
                    self.load_flawed_state(unmet);
                    self.suppose_event(event);
                    self.present_shortfall(unmet) > short
                }
            } else {
                let first = entries[..index].partition_point(|entry| entry.time < time);
                self.tracks[track].load(self.tracks[track].state_before(first), self.task, &mut self.replay.values);
                let before = self.present_shortfall(unmet);
                self.suppose_event(event);
                let after = self.present_shortfall(unmet);
                // A hold that begins as another ends finds the variable held, and leaves it so.
                after > before || (after > 0.0 && matches!(role, Role::Resource(_)))
            };
            if is_harmful && (may_wait || !is_shared) {
                breakers.push(event);
            }
            if is_harmful && (!unmet.is_numeric || breakers.len() == MOST_BREAKERS) {
                break;
            }
        }
        breakers
    }

    /// The moments of further steps that would bring the test closer to holding.
    pub(super) fn helpful_moments(&mut self, unmet: &Unmet<'_, 'a>) -> Vec<Cursor> {
        let (task, structure) = (self.task, self.structure);
        if let Test::Is(fact) = unmet.test {
            return structure.achievers(*fact).iter().copied().filter(|cursor| self.can_add(cursor.action)).collect();
        }
        self.load_flawed_state(unmet);
        let mut moments = Vec::new();
        unmet.test.each_variable(
            &task.vocabulary,
            &mut |id| match (unmet.test, task.number(id, &self.replay.values)) {
                _ if matches!(structure.role_for(task, id, unmet.test), Role::Resource(_)) => {}
                (Test::Threshold(threshold), Some(value)) if value != threshold.value => {
                    moments.extend(structure.movers(id, value < threshold.value));
                }
                _ => moments.extend(structure.writers(id)),
            },
        );
        moments.sort_unstable();
        moments.dedup();
        let short = self.present_shortfall(unmet);
        moments.retain(|&cursor: &Cursor| {
            self.can_add(cursor.action) && {
                self.load_flawed_state(unmet);
                self.suppose_step(cursor, unmet.track, self.shortest_probe(cursor.action));
                self.present_shortfall(unmet) < short
            }
        });
        moments
    }

    /// Adds a step that makes the test true, after the write that made it false.
    fn achieve(
        &mut self,
        unmet: &Unmet<'_, 'a>,
        breaker: Option<Event<'a>>,
        weights: &Weights,
        repairs: &mut Vec<Repair>,
    ) {
        let moments = self.helpful_moments(unmet);
        let mut ranked: Vec<(f64, Cursor, Option<FineTime>, f64)> = Vec::new();
        if let ([only], []) = (&moments[..], &repairs[..]) {
            ranked.push((0.0, *only, None, 0.0));
        } else {
            let (task, broken_at) = (self.task, breaker.map(|breaker| self.steps[breaker.step].time(breaker.touch.at)));
            let needed_until = self.steps[unmet.victim.step].time(unmet.victim.touch.until);
            let undoings: Vec<_> = moments.iter().map(|&cursor| self.undoing(cursor, unmet)).collect();
            let prices = &self.structure.prices;
            let mut estimator = Estimator::new(self, weights);
            for (&cursor, undoing) in moments.iter().zip(undoings) {
                let (shortest, longest) = duration_bounds(task, task.shape(cursor.action).span);
                let offset = Place::of(task, cursor).after_start(shortest);
                let in_time = undoing.map(|undoing| needed_until - undoing.touch.at.after_start(longest));
                let from = broken_at.map(|time| time - offset).max(in_time).unwrap_or_default().max(FineTime::ZERO);
                if let Some(start) = estimator.start(cursor.action, from) {
                    let value = start.value() + offset.ticks() as f64 + weights.step(prices, cursor.action, shortest);
                    ranked.push((value + weights.noise(), cursor, Some(start.time), start.cost));
                }
            }
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        for (_, cursor, likely_start, guess) in ranked.into_iter().take(MOST_ACHIEVERS) {
            let Some(effect) = self.next_event(cursor, unmet.track) else { continue };
            let mut repair = Repair { likely_start, guess, ..Repair::of([Edit::Add(cursor.action, Kind::Work)]) };
            let supports = self.after(effect, unmet.victim, FineTime::ZERO);
            if let Some(undoing) = self.undoing(cursor, unmet) {
                // What is offered for as long as the plan likes is offered just in time.
                if !self.task.shape(cursor.action).span.is_fixed() {
                    repair.edits.push(Edit::Order(supports.reversed()));
                }
                repair.edits.push(Edit::Order(self.after_all_of(unmet.victim, undoing, FineTime::ZERO)));
            }
            repair.edits.extend(breaker.map(|breaker| Edit::Order(self.after(breaker, effect, FineTime::ZERO))));
            repair.edits.push(Edit::Order(supports));
            repairs.push(repair);
        }
    }

    /// The later touch by which a further step takes back what it does for the test at `cursor`.
    fn undoing(&self, cursor: Cursor, unmet: &Unmet<'_, 'a>) -> Option<Event<'a>> {
        let Test::Is(fact) = unmet.test else { return None };
        let moment = self.task.actions[cursor.action].undoing(cursor.moment as usize, *fact, &self.task.vocabulary)?;
        self.next_event(Cursor { moment: moment as u32, ..cursor }, unmet.track)
    }
}
