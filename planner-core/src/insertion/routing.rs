//! Repairs for setups. The steps that need a value are *visits*, and a further visit goes between two of them, with
//! changeovers to it and from it. For an agent that travels this is cheapest insertion into its route.

use super::cost::Weights;
use super::estimate::Estimator;
use super::footprint::Touch;
use super::plan::PartialPlan;
use super::repairs::{Edit, Repair, Unmet};
use super::step::{Kind, StepId};
use super::track::Event;
use crate::ground::{Cursor, FactId, Store, Test};
use crate::structure::{Changeover, Distance, Setup, SetupId};
use crate::temporal::FineTime;

/// A visit is tried in so many gaps from its time on, and after the last visit.
const MOST_GAPS: usize = 10;
/// So many first changeovers are tried in the gap that it is in now.
const MOST_HOPS: usize = 3;

/// A step's stretch on a setup. The values are places in `Setup::values`, where they are known.
#[derive(Clone, Copy)]
struct Visit<'a> {
    event: Event<'a>,
    /// Its place among the track's entries.
    index: usize,
    needs: Option<usize>,
    leaves: Option<usize>,
}

/// The time between two visits, with the changeovers in it.
struct Gap<'v, 'a> {
    /// The visits before it, the latest last.
    before: &'v [Visit<'a>],
    next: Option<Visit<'a>>,
    changeovers: &'v [Visit<'a>],
}

/// The visit that needs a place in the route.
struct Request<'a> {
    setup: &'a Setup,
    visit: Visit<'a>,
    /// The values that would do.
    targets: Vec<usize>,
}

impl<'a> PartialPlan<'a> {
    /// Nothing if changeovers cannot bring the test about.
    pub(super) fn routes(&mut self, unmet: &Unmet<'_, 'a>, id: SetupId, weights: &Weights) -> Vec<Repair> {
        let victim = unmet.victim;
        if self.changes_over(victim.step, id) {
            return vec![Repair::of([Edit::Drop(victim.step)])];
        }
        let request = Request {
            setup: &self.structure.setups[id],
            visit: self.visit(victim, 0, id),
            targets: self.places(unmet.test, id),
        };
        let (changeovers, visits): (Vec<_>, Vec<_>) =
            self.visits(unmet, id).partition(|visit| self.changes_over(visit.event.step, id));
        self.work += 25 * (visits.len() + changeovers.len());
        let time = self.steps[victim.step].time(victim.touch.at);
        let is_ahead = |visit: &Visit<'a>| {
            let step = &self.steps[visit.event.step];
            step.time(visit.event.touch.until) > time || step.time(visit.event.touch.at) >= time
        };
        let first = visits.iter().position(is_ahead).unwrap_or(visits.len());
        let present = visits.partition_point(|visit| self.steps[visit.event.step].time(visit.event.touch.at) <= time);
        // A step from an earlier job keeps its place in the route.
        let (last, end) = match self.is_new(victim.step) {
            true => (visits.len().min(first + MOST_GAPS), visits.len()),
            false => (present, present),
        };
        let mut repairs = Vec::new();
        for place in (first..=last).chain((end > last).then_some(end)) {
            let (before, next) = (&visits[..place], visits.get(place).copied());
            let from =
                changeovers.partition_point(|change| before.last().is_some_and(|visit| change.index < visit.index));
            let to = changeovers.partition_point(|change| next.is_none_or(|visit| change.index < visit.index));
            let hops = if place == present { MOST_HOPS } else { 1 };
            self.route_through(
                &request,
                Gap { before, next, changeovers: &changeovers[from..to] },
                hops,
                weights,
                &mut repairs,
            );
        }
        repairs
    }

    fn changes_over(&self, step: StepId, id: SetupId) -> bool {
        let Kind::Changeover { towards } = self.steps[step].placed.kind else { return false };
        self.place_of(towards, id).is_some()
    }

    fn place_of(&self, fact: FactId, id: SetupId) -> Option<usize> {
        self.structure.setup_value(fact).filter(|value| value.setup == id).map(|value| value.place)
    }

    fn places(&self, test: &Test, id: SetupId) -> Vec<usize> {
        match test {
            Test::Is(fact) => self.place_of(*fact, id).into_iter().collect(),
            Test::Any(parts) => parts.iter().flat_map(|part| self.places(part, id)).collect(),
            _ => Vec::new(),
        }
    }

    fn visit(&self, event: Event<'a>, index: usize, id: SetupId) -> Visit<'a> {
        let needed = |test: &Test| if let Test::Is(fact) = test { self.place_of(*fact, id) } else { None };
        let set = |touch: &Touch| {
            let facts =
                touch.changes().filter_map(|write| if let Store::Set(fact) = write.store { Some(fact) } else { None });
            facts.filter_map(|fact| self.place_of(fact, id)).last()
        };
        let needs = event.touch.tests().find_map(needed);
        Visit { event, index, needs, leaves: set(self.closing(event).touch).or(set(event.touch)).or(needs) }
    }

    /// The other steps' stretches on the setup, in order. A changeover is one stretch, whatever its statements.
    fn visits(&self, unmet: &Unmet<'_, 'a>, id: SetupId) -> impl Iterator<Item = Visit<'a>> {
        self.tracks[unmet.track].entries.iter().enumerate().filter_map(move |(index, entry)| {
            let (event, victim) = (entry.event, unmet.victim);
            let mut touches = self.steps[event.step].touches.iter().filter(|touch| touch.track == unmet.track);
            let mut earlier = touches.clone().take_while(|touch| touch.moment < event.touch.moment);
            if self.changes_over(event.step, id) {
                let arrival = Event { touch: touches.rfind(|touch| touch.is_change())?, ..event };
                let leaves = self.visit(arrival, index, id).leaves;
                return earlier.next().is_none().then(|| Visit { leaves, ..self.visit(event, index, id) });
            }
            let is_victim = event.step == victim.step && std::ptr::eq(event.touch, victim.touch);
            let only_closes = event.touch.tests().next().is_none()
                && (!event.touch.is_change() || earlier.any(|touch| touch.until == event.touch.at));
            let visit = self.visit(event, index, id);
            (!is_victim && !only_closes && (visit.leaves.is_some() || event.touch.is_change())).then_some(visit)
        })
    }

    /// The last touch of a changeover on the track of `event`.
    fn arrival(&self, event: Event<'a>) -> Event<'a> {
        let is_arrival = |touch: &&Touch| touch.track == event.touch.track && touch.is_change();
        Event { touch: self.steps[event.step].touches.iter().rfind(is_arrival).unwrap_or(event.touch), ..event }
    }

    fn route_through(
        &mut self,
        request: &Request<'a>,
        gap: Gap<'_, 'a>,
        hops: usize,
        weights: &Weights,
        repairs: &mut Vec<Repair>,
    ) {
        let Request { setup, visit, targets } = request;
        let Some(origin) = gap.before.last().map_or(setup.initial, |visit| visit.leaves) else { return };
        let Some((_, target)) =
            targets.iter().filter_map(|&target| Some((setup.distance(origin, target)?, target))).min()
        else {
            return;
        };
        let (victim, leaves) = (visit.event, if visit.event.touch.is_change() { visit.leaves } else { Some(target) });
        let (kept, place) = self.on_the_way(setup, gap.changeovers, origin, target);
        let (on_the_way, others) = gap.changeovers.split_at(kept);
        let arrived = on_the_way.last().map(|change| self.arrival(change.event));
        let mut repair = Repair::default();

        // The changeovers from the target onwards can stay, if they can wait for the victim.
        let can_stay =
            place == target && leaves == Some(target) && others.iter().all(|change| self.can_move(change.event.step));
        if !can_stay {
            repair.edits.extend(others.iter().map(|change| Edit::Drop(change.event.step)));
            let dropped = others.iter().filter(|change| self.is_new(change.event.step));
            repair.guess -= dropped
                .map(|change| &self.steps[change.event.step])
                .map(|step| weights.step(&self.structure.prices, step.placed.action, step.duration()))
                .sum::<f64>();
        }
        let mut onwards = None;
        if let (true, Some(first)) = (can_stay, others.first()) {
            onwards = Some(Edit::Order(self.after_all_of(victim, first.event, FineTime::ZERO)));
        } else if let Some(next) =
            gap.next.filter(|next| next.needs != Some(target) || leaves != Some(target) || next.event.touch.is_change())
        {
            let distance =
                leaves.zip(next.needs).map_or(Some(Distance::default()), |(from, to)| setup.distance(from, to));
            let Some(distance) = distance else { return };
            repair.guess += weights.route(distance);
            onwards = Some(Edit::Order(self.after_all_of(victim, next.event, FineTime::at(distance.ticks))));
        }

        if place == target {
            let arrival = match (arrived, gap.before.last()) {
                (Some(arrival), _) => Some(self.after(arrival, victim, FineTime::ZERO)),
                (None, Some(last)) if last.event.touch.is_change() || victim.touch.is_change() => {
                    Some(self.after_all_of(last.event, victim, FineTime::ZERO))
                }
                (None, Some(last)) => Some(self.after(last.event, victim, FineTime::ZERO)),
                (None, None) => None,
            };
            repair.edits.extend(arrival.map(Edit::Order).into_iter().chain(onwards));
            repairs.push(repair);
            return;
        }

        // Visits to one value can overlap, so the last to begin need not be the last to end.
        let stay = gap.before.iter().rev().take_while(|visit| visit.leaves == Some(origin));
        let until = |event: &Event<'a>| self.steps[event.step].time(event.touch.at);
        let free = arrived.or(stay.map(|visit| self.closing(visit.event)).max_by_key(until));
        let free_at = free.as_ref().map_or(FineTime::ZERO, until);
        for (hop, rest, likely) in self.first_hops(setup, (place, target), free_at, hops, weights) {
            let mut touches =
                self.footprints.touches(self.task, hop.action).iter().filter(|touch| touch.track == victim.touch.track);
            let departure = touches.next().map(|touch| Event { step: self.next_id(), touch });
            let arrival = self.next_event(Cursor { action: hop.action, moment: hop.arrives }, victim.touch.track);
            let (Some(departure), Some(arrival)) = (departure, arrival) else { continue };
            let mut repair = Repair { guess: repair.guess + weights.route(rest) + likely, ..repair.clone() };
            repair.edits.push(Edit::Add(hop.action, Kind::Changeover { towards: setup.values[target] }));
            repair.edits.extend(free.map(|free| Edit::Order(self.after(free, departure, FineTime::ZERO))));
            repair.edits.push(Edit::Order(self.after(arrival, victim, FineTime::at(rest.ticks))));
            repair.edits.extend(onwards);
            repairs.push(repair);
        }
    }

    /// How many of `changeovers` lead from `origin` towards `target`, and the value that they reach.
    fn on_the_way(&self, setup: &Setup, changeovers: &[Visit<'a>], origin: usize, target: usize) -> (usize, usize) {
        let mut place = origin;
        let leads_there = |change: &&Visit<'a>| {
            let (Some(to), true) = (change.leaves, change.needs.is_none_or(|from| from == place) && place != target)
            else {
                return false;
            };
            let is_meant_to =
                self.steps[change.event.step].placed.kind == Kind::Changeover { towards: setup.values[target] };
            let ticks = |from, to| setup.distance(from, to).map(|distance| distance.ticks);
            let is_shortest = to == target
                || ticks(place, to).zip(ticks(to, target)).map(|(a, b)| a + b) == ticks(place, target)
                    && setup.distance(to, target) < setup.distance(place, target);
            if is_meant_to || is_shortest {
                place = to;
            }
            is_meant_to || is_shortest
        };
        (changeovers.iter().take_while(leads_there).count(), place)
    }

    /// The best changeovers out of a value, each with the distance left and what its other conditions may cost.
    fn first_hops(
        &mut self,
        setup: &'a Setup,
        (from, to): (usize, usize),
        time: FineTime,
        count: usize,
        weights: &Weights,
    ) -> Vec<(Changeover, Distance, f64)> {
        let here = setup.distance(from, to);
        let usable = setup.changeovers_from(from).filter(|hop| self.can_add(hop.action));
        let mut hops: Vec<_> = usable.filter_map(|&hop| Some((hop, setup.distance(hop.to, to)?, 0.0))).collect();
        self.work += 12 * hops.len();
        hops.retain(|(_, rest, _)| Some(*rest) < here);
        let length = |(hop, rest, likely): &(Changeover, Distance, f64)| {
            weights.route(Distance { steps: rest.steps, ..rest.after(hop) }) + likely
        };
        hops.sort_by(|a, b| length(a).total_cmp(&length(b)));
        // Where several steps make the same change, they differ in what else they need.
        if let Some(&(best, ..)) = hops.first()
            && hops[1..].iter().any(|(hop, ..)| hop.to == best.to)
        {
            hops.truncate(4 * MOST_HOPS);
            let mut estimator = Estimator::new(self, weights);
            hops.retain_mut(|(hop, _, likely)| {
                let start = estimator.start(hop.action, time);
                *likely = start.map_or(0.0, |start| start.value() - time.ticks() as f64);
                start.is_some()
            });
            hops.sort_by(|a, b| length(a).total_cmp(&length(b)));
            let least = hops.iter().map(|(_, _, likely)| *likely).fold(f64::MAX, f64::min);
            for (_, _, likely) in &mut hops {
                *likely -= least;
            }
        }
        hops.truncate(count);
        hops
    }
}
