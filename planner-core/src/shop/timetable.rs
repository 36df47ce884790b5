//! Gives the operations their times, one after another, each at the earliest that it fits (the serial schedule
//! generation scheme). Changeovers are added where a setup has the wrong value.

use super::{Arrangement, OperationId, Profile, Shop, Way, WayId};
use crate::ground::DurationUse;
use crate::model::{Number, Semantics};
use crate::schedule::{Actor, Happening, Sequence};
use crate::structure::Price;
use crate::temporal::{FineTime, TickTime};

/// Timetables are compared in the order of these fields. Times are in ticks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rating {
    /// By how much it misses deadlines, windows, the horizon and the limits of totals. A plan misses none.
    pub lateness: i64,
    pub price: Price,
    pub makespan: i64,
    pub steps: usize,
}

#[derive(Clone, Copy)]
struct SetupState {
    value: Option<usize>,
    /// From when the value can be read, and from when it may be changed.
    is_ready: FineTime,
    is_free: FineTime,
}

/// It is filled again and again, so that nothing is allocated.
#[derive(Default)]
pub(crate) struct Timetable {
    steps: Vec<(WayId, FineTime)>,
    /// For each operation, its way and its start.
    placed: Vec<Option<(WayId, FineTime)>>,
    resources: Vec<Profile>,
    setups: Vec<SetupState>,
    totals: Vec<f64>,
    lateness: i64,
    /// The work done, in the unit of `Search`.
    pub work: usize,
}

fn overrun(time: FineTime, latest: FineTime) -> i64 {
    if time > latest { (time - latest).ticks().max(1) } else { 0 }
}

impl Timetable {
    /// `None` if the order breaks a precedence, or a setup or a resource can never be had.
    pub fn fill(&mut self, shop: &Shop<'_>, arrangement: &Arrangement) -> Option<Rating> {
        self.clear(shop);
        for &id in &arrangement.order {
            self.add_operation(shop, id, arrangement.choices[id])?;
        }
        for (setup, routes) in shop.setups.iter().enumerate() {
            routes.last.map_or(Some(()), |last| self.change_over(shop, setup, last))?;
        }
        Some(self.rating(shop))
    }

    fn clear(&mut self, shop: &Shop<'_>) {
        self.steps.clear();
        self.placed.clear();
        self.placed.resize(shop.operations.len(), None);
        self.resources.resize(shop.resources.len(), Profile::default());
        for (own, free) in self.resources.iter_mut().zip(&shop.resources) {
            own.copy_from(free);
        }
        let initial = |value| SetupState { value, is_ready: FineTime::ZERO, is_free: FineTime::ZERO };
        self.setups.clear();
        self.setups.extend(shop.setups.iter().map(|routes| initial(routes.initial())));
        self.totals.clear();
        self.totals.extend(shop.totals.iter().map(|total| total.initial));
        self.lateness = 0;
        self.work += 30 + shop.operations.len() + 3 * shop.resources.len() + shop.setups.len() + shop.totals.len();
    }

    fn add_operation(&mut self, shop: &Shop<'_>, id: OperationId, choice: usize) -> Option<()> {
        let operation = &shop.operations[id];
        let way_id = self.nearest(shop, &operation.choices[choice])?;
        let (way, mut start) = (&shop.ways[way_id], FineTime::ZERO);
        for precedence in &operation.after {
            let (earlier, earlier_start) = self.placed[precedence.earlier]?;
            let time = earlier_start + shop.ways[earlier].offsets[precedence.earlier_moment as usize] + precedence.gap;
            start = start.max(time - way.offsets[precedence.moment as usize]);
        }
        for &(moment, time) in &operation.releases {
            start = start.max(time - way.offsets[moment as usize]);
        }
        if let Some((setup, needs)) = way.visit.and_then(|visit| Some((visit.setup, visit.needs?))) {
            self.change_over(shop, setup, needs)?;
        }
        let start = self.add_step(shop, way_id, start)?;
        for &(moment, time) in &operation.dues {
            self.lateness += overrun(start + way.offsets[moment as usize], time);
        }
        self.placed[id] = Some((way_id, start));
        self.work += 2 * operation.after.len();
        Some(())
    }

    /// The way that suits the value that its setup has, or else the one that it is cheapest to change over to.
    fn nearest(&mut self, shop: &Shop<'_>, ways: &[WayId]) -> Option<WayId> {
        if let &[only] = ways {
            return Some(only);
        }
        let setup = shop.ways[ways[0]].visit?.setup;
        let (value, needs) = (self.setups[setup].value?, |way: WayId| shop.ways[way].visit?.needs);
        let distance = |&way: &WayId| Some((shop.setups[setup].distance(value, needs(way)?)?, way));
        self.work += ways.len() / 2;
        let suited = ways.iter().copied().find(|&way| needs(way) == Some(value));
        suited.or_else(|| ways.iter().filter_map(distance).min().map(|(_, way)| way))
    }

    fn change_over(&mut self, shop: &Shop<'_>, setup: usize, target: usize) -> Option<()> {
        let mut value = self.setups[setup].value?;
        while value != target {
            let (way, reached) = shop.setups[setup].first_hop(value, target)?;
            self.add_step(shop, way, FineTime::ZERO)?;
            value = reached;
        }
        Some(())
    }

    fn add_step(&mut self, shop: &Shop<'_>, id: WayId, mut start: FineTime) -> Option<FineTime> {
        let way = &shop.ways[id];
        if let Some(visit) = way.visit {
            let state = self.setups[visit.setup];
            start = start.max(state.is_ready - visit.from);
            start = visit.change.map_or(start, |change| start.max(state.is_free - change.begins));
        }
        let start = self.first_fit(way, start)?;
        for one in &way.uses {
            self.resources[one.resource].take(start + one.from, one.length, one.amount);
        }
        if let Some(visit) = way.visit {
            let state = &mut self.setups[visit.setup];
            let is_exclusive = shop.task.semantics == Semantics::Pddl && visit.until == visit.from;
            state.is_free = state.is_free.max(start + visit.until + FineTime::gap_if(is_exclusive));
            if let Some(change) = visit.change {
                (state.value, state.is_ready) = (Some(change.to), start + change.is_seen);
            }
        }
        for &(total, amount) in &way.increases {
            self.totals[total] += amount;
        }
        self.steps.push((id, start));
        self.work += 8 + 8 * way.uses.len();
        Some(start)
    }

    /// A way that has missed its last window goes where the resources allow, and is late.
    fn first_fit(&mut self, way: &Way, mut start: FineTime) -> Option<FineTime> {
        let mut fitted = 0;
        for one in way.uses.iter().map(Some).chain([None]).cycle() {
            let fit = match (one, &way.windows) {
                (Some(one), _) => {
                    self.resources[one.resource].first_fit(start + one.from, one.length, one.needed)? - one.from
                }
                (None, Some(windows)) => {
                    windows.iter().find(|&&(_, last)| last >= start).map_or(start, |&(first, _)| first.max(start))
                }
                (None, None) => start,
            };
            fitted = if fit == start { fitted + 1 } else { 1 };
            start = fit;
            self.work += 3;
            if fitted > way.uses.len() {
                break;
            }
        }
        if let Some(windows) = &way.windows {
            self.lateness += overrun(start, windows.last()?.1);
        }
        Some(start)
    }

    fn rating(&mut self, shop: &Shop<'_>) -> Rating {
        let (task, mut end, mut price) = (shop.task, FineTime::ZERO, Price::default());
        for &(way, start) in &self.steps {
            end = end.max(start + shop.ways[way].duration());
            price += shop.ways[way].price;
        }
        let mut lateness = self.lateness;
        if let Some(horizon) =
            task.horizon_ticks().filter(|&horizon| TickTime::new(end.ticks(), end.gaps() > 0) >= horizon)
        {
            lateness += end.ticks() - horizon.ticks() + 1;
        }
        for (total, &value) in shop.totals.iter().zip(&self.totals) {
            let excess = (total.least - value).max(value - total.most);
            let room = (total.initial - total.least).min(total.most - total.initial).max(1e-6);
            lateness += if excess > 1e-7 { 1 + (excess / room * end.ticks() as f64).min(1e15) as i64 } else { 0 };
        }
        let price = match &shop.final_values {
            None => price + shop.prices.per_tick * end.ticks() as f64,
            Some(values) => Price::of_end(task, &self.with_totals(shop, values.clone()), end.ticks()),
        };
        Rating { lateness, price: shop.base_price + price, makespan: end.ticks(), steps: self.steps.len() }
    }

    fn with_totals(&mut self, shop: &Shop<'_>, mut values: Vec<u64>) -> Vec<u64> {
        for (total, value) in shop.totals.iter().zip(&self.totals) {
            let value = Number::ratio((value * 1e6).round() as i128, 1_000_000).unwrap_or_default();
            shop.task.layout.put(&mut values, total.variable, shop.task.layout.encode(value));
        }
        self.work += 200 + 100 * shop.totals.len();
        values
    }

    /// When the resources and setups are done with, as a root mean square, so that the last ones count most.
    pub fn typical_end(&self) -> f64 {
        let resources = self.resources.iter().map(|profile| profile.last().0);
        let ends = resources.chain(self.setups.iter().map(|state| state.is_free));
        let (sum, count) = ends.fold((0.0, 0.0), |(sum, count), end| (sum + (end.ticks() as f64).powi(2), count + 1.0));
        (sum / f64::max(count, 1.0)).sqrt()
    }

    /// The same plan as the last that was filled in.
    pub fn sequence(&self, shop: &Shop<'_>) -> Sequence {
        let task = shop.task;
        let mut sequence = Sequence::new(shop.timeline);
        sequence.kept.clone_from(&shop.kept);
        let happening = |actor, moment: usize| Happening { actor, moment: moment as u32, ends_instant: true };
        let mut timed: Vec<(FineTime, Happening)> = Vec::new();
        // Two steps can only exchange resources in their middles if that is one happening.
        let mut may_exchange = false;
        for (way, start) in self.steps.iter().map(|&(way, start)| (&shop.ways[way], start)) {
            let is_free = task.actions[way.action].duration_use == DurationUse::Free;
            let actor = sequence.add_step(way.action, is_free.then(|| task.scale.time(way.duration().ticks())));
            timed.extend(
                way.offsets.iter().enumerate().map(|(moment, &offset)| (start + offset, happening(actor, moment))),
            );
            may_exchange |= way.uses.iter().any(|one| one.from > FineTime::ZERO);
        }
        let offsets = task.timing(shop.timeline).offsets.iter().enumerate();
        timed.extend(
            offsets.clone().map(|(moment, offset)| (FineTime::at(offset.ticks), happening(Actor::Timeline, moment))),
        );
        let has_statements = |&(moment, _): &(usize, _)| {
            let moment = &task.actions[shop.timeline].moments[moment];
            moment.needs().next().is_some() || moment.changes().next().is_some()
        };
        let timed_instants: Vec<FineTime> =
            offsets.filter(has_statements).map(|(_, offset)| FineTime::at(offset.ticks)).collect();
        // At one time, steps end before others start. All that happens with a timed statement is applied together.
        let key = |place: usize, time: FineTime, happening: Happening| match may_exchange
            || timed_instants.binary_search(&time).is_ok()
        {
            true => (time, false, 0),
            false => (time, happening.moment == 0, place),
        };
        sequence.with_happenings_at(
            timed.iter().enumerate().map(|(place, &(time, one))| (key(place, time, one), one)).collect(),
        )
    }
}
