//! Guesses when a further step could take place in the schedule as it stands, and what other steps it would need.
//! The guesses only rank the ways to repair a flaw.

use rustc_hash::FxHashMap;

use super::cost::Weights;
use super::footprint::Place;
use super::plan::PartialPlan;
use super::step::duration_bounds;
use super::track::Entry;
use crate::ground::{Cursor, FactId, GroundId, Store, Test, VarId, Write};
use crate::model::Number;
use crate::structure::{Role, SetupValue};
use crate::temporal::FineTime;

/// Chains of steps are followed this deep, which keeps the recursion within any thread's stack.
const DEEPEST: usize = 150;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Estimate {
    pub time: FineTime,
    /// What the steps that it needs would cost.
    pub cost: f64,
    /// The part of that which goes on changeovers, in ticks.
    pub travel: i64,
}

impl Estimate {
    pub fn value(&self) -> f64 {
        self.time.ticks() as f64 + self.cost
    }

    /// For both this and `other`.
    fn and(self, other: Estimate) -> Estimate {
        Estimate { time: self.time.max(other.time), cost: self.cost + other.cost, travel: self.travel + other.travel }
    }

    fn at(time: FineTime) -> Estimate {
        Estimate { time, cost: 0.0, travel: 0 }
    }
}

/// It holds for one state of the plan.
pub(super) struct Estimator<'p, 'a> {
    pub plan: &'p mut PartialPlan<'a>,
    weights: &'p Weights,
    /// For the facts that a further step would have to achieve. One that is being worked out has `None`.
    known: FxHashMap<FactId, Option<Estimate>>,
    depth: usize,
}

impl<'p, 'a> Estimator<'p, 'a> {
    pub fn new(plan: &'p mut PartialPlan<'a>, weights: &'p Weights) -> Estimator<'p, 'a> {
        Estimator { plan, weights, known: FxHashMap::default(), depth: 0 }
    }

    /// When `action` could start, from `start` on. `None` if it seems that it never could.
    pub fn start(&mut self, action: GroundId, start: FineTime) -> Option<Estimate> {
        let first_guess = self.start_from(action, start.max(self.plan.floor))?;
        // Once the start is about right, the conditions are looked at again for that time.
        if first_guess.time > start.max(self.plan.floor) {
            self.start_from(action, first_guess.time)
        } else {
            Some(first_guess)
        }
    }

    fn start_from(&mut self, action: GroundId, start: FineTime) -> Option<Estimate> {
        let task = self.plan.task;
        let (duration, _) = duration_bounds(task, task.shape(action).span);
        let mut start = Estimate::at(start);
        for touch in self.plan.footprints.touches(task, action) {
            let offset = touch.at.after_start(duration);
            let lasting = touch.lasting.iter().map(|lasting| &lasting.test).filter(|test| !touch.reads.contains(test));
            let reads = touch.reads.iter().map(|test| (test, touch.moment));
            for (test, own_moments) in reads.chain(lasting.map(|test| (test, touch.moment + 1))) {
                let mut own =
                    task.actions[action].moments[..own_moments as usize].iter().flat_map(|moment| moment.changes());
                if matches!(test, Test::Is(fact) if own.any(|write| write.store == Store::Set(*fact))) {
                    continue;
                }
                match self.test(test, start.time + offset) {
                    Some(need) => start = start.and(Estimate { time: need.time - offset, ..need }),
                    // It may come from a step that this one makes possible.
                    None if touch.moment > 0 => {}
                    None => return None,
                }
            }
            if touch.writes.iter().any(|write| self.runs_short(write, start.time + offset)) {
                start.cost += self.weights.typical_step();
            }
            self.plan.work += 20;
        }
        Some(Estimate { time: self.plan.earliest_fit(action, start.time, duration)?, ..start })
    }

    /// Whether `write` would take a stock out of its range at `time`.
    fn runs_short(&self, write: &Write, time: FineTime) -> bool {
        let value = || self.number_at(write.variable, time)?.plus(write.delta()?).ok();
        self.plan.structure.roles[write.variable] == Role::Stock
            && value().is_some_and(|value| !self.plan.task.vocabulary.variables[write.variable].admits(value))
    }

    /// When `test` could hold, from `time` on.
    pub fn test(&mut self, test: &Test, time: FineTime) -> Option<Estimate> {
        match test {
            Test::Is(fact) => self.fact(*fact, time),
            Test::All(parts) => {
                parts.iter().try_fold(Estimate::at(time), |all, part| Some(all.and(self.test(part, time)?)))
            }
            Test::Any(parts) => {
                parts.iter().filter_map(|part| self.test(part, time)).min_by(|a, b| a.value().total_cmp(&b.value()))
            }
            Test::Threshold(threshold) if self.plan.structure.roles[threshold.variable] == Role::Stock => {
                let holds = self
                    .number_at(threshold.variable, time)
                    .is_some_and(|value| threshold.comparison.holds(value, threshold.value));
                Some(Estimate { time, cost: if holds { 0.0 } else { self.weights.typical_step() }, travel: 0 })
            }
            _ => Some(Estimate::at(time)),
        }
    }

    fn number_at(&self, variable: VarId, time: FineTime) -> Option<Number> {
        let id = self.plan.footprints.track_of(variable);
        let (track, column) = (&self.plan.tracks[id], self.plan.footprints.tracks[id].binary_search(&variable).ok()?);
        self.plan
            .task
            .layout
            .decode(track.state_before(track.entries.partition_point(|entry| entry.time < time))[column])
    }

    fn fact(&mut self, fact: FactId, time: FineTime) -> Option<Estimate> {
        let structure = self.plan.structure;
        let variable = self.plan.task.vocabulary.facts[fact].variable;
        if matches!(structure.role_for(self.plan.task, variable, &Test::Is(fact)), Role::Calendar | Role::Resource(_)) {
            return Some(Estimate::at(time));
        }
        if let Some(estimate) = structure.setup_value(fact).and_then(|value| self.changeover(value, time)) {
            return Some(estimate);
        }
        if let Some(time) = self.next_true(fact, time) {
            return Some(Estimate::at(time));
        }
        let achieved = self.achieved(fact).map(|achieved| Estimate { time: achieved.time.max(time), ..achieved });
        achieved.or_else(|| self.is_undone_by_new_step(fact).then_some(Estimate::at(time)))
    }

    /// A new step can still be put off until the fact is no longer needed.
    fn is_undone_by_new_step(&self, fact: FactId) -> bool {
        let vocabulary = &self.plan.task.vocabulary;
        let entries = &self.plan.tracks[self.plan.footprints.track_of(vocabulary.facts[fact].variable)].entries;
        let mut new = entries.iter().filter(|entry| self.plan.is_new(entry.event.step));
        new.any(|entry| entry.event.touch.changes().any(|write| write.falsifies(fact, vocabulary)))
    }

    /// The first time from `time` on at which the steps so far make `fact` true.
    fn next_true(&mut self, fact: FactId, time: FineTime) -> Option<FineTime> {
        let vocabulary = &self.plan.task.vocabulary;
        let variable = vocabulary.facts[fact].variable;
        let entries = &self.plan.tracks[self.plan.footprints.track_of(variable)].entries;
        let sets_it = |entry: &Entry<'_>| {
            let write = entry.event.touch.changes().filter(|write| write.variable == variable).last()?;
            Some(write.store == Store::Set(fact))
        };
        let (before, after) = entries.split_at(entries.partition_point(|entry| entry.time < time));
        self.plan.work += 10;
        if before.iter().rev().find_map(sets_it).unwrap_or(vocabulary.variables[variable].facts[0] == fact) {
            return Some(time);
        }
        after.iter().find(|entry| sets_it(entry) == Some(true)).map(|entry| entry.time)
    }

    /// From the value that the setup has at `time`, or is then on its way to.
    fn changeover(&mut self, target: SetupValue, time: FineTime) -> Option<Estimate> {
        let (task, structure) = (self.plan.task, self.plan.structure);
        let setup = Some(&structure.setups[target.setup]).filter(|setup| setup.values.len() > 2)?;
        let track = &self.plan.tracks[self.plan.footprints.track_of(task.vocabulary.facts[setup.values[0]].variable)];
        let arrival = |entry: &Entry<'_>| {
            let mut facts = entry
                .event
                .touch
                .changes()
                .filter_map(|write| if let Store::Set(fact) = write.store { Some(fact) } else { None });
            facts.find_map(|fact| structure.setup_value(fact).filter(|value| value.setup == target.setup))
        };
        let before = &track.entries[..track.entries.partition_point(|entry| entry.time <= time)];
        let place = before.iter().rev().find_map(arrival).map(|value| value.place).or(setup.initial)?;
        let distance = setup.distance(place, target.place)?;
        let since = before
            .last()
            .map_or(FineTime::ZERO, |entry| self.plan.steps[entry.event.step].time(entry.event.touch.until));
        self.plan.work += 20;
        let time = if distance.steps == 0 { time } else { time.max(since + FineTime::at(distance.ticks)) };
        Some(Estimate { time, cost: self.weights.route(distance), travel: distance.ticks })
    }

    /// When a further step could make `fact` true.
    fn achieved(&mut self, fact: FactId) -> Option<Estimate> {
        if let Some(&known) = self.known.get(&fact) {
            return known;
        }
        if self.depth > DEEPEST {
            return Some(Estimate::default());
        }
        self.known.insert(fact, None);
        self.depth += 1;
        let achievers = self.plan.structure.achievers(fact).iter();
        let best = achievers
            .filter_map(|&cursor| self.effect(cursor, FineTime::ZERO))
            .min_by(|a, b| a.value().total_cmp(&b.value()));
        self.depth -= 1;
        self.known.insert(fact, best);
        best
    }

    /// When a moment of a further step could take place, and what that step would cost with all that it needs.
    pub fn effect(&mut self, cursor: Cursor, start: FineTime) -> Option<Estimate> {
        let task = self.plan.task;
        let start = self.plan.can_add(cursor.action).then(|| self.start(cursor.action, start))??;
        let (duration, _) = duration_bounds(task, task.shape(cursor.action).span);
        let time = start.time + Place::of(task, cursor).after_start(duration);
        Some(Estimate {
            time,
            cost: start.cost + self.weights.step(&self.plan.structure.prices, cursor.action, duration),
            ..start
        })
    }
}
