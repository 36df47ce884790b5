//! Describes a ground action as ways: its times, the resources that it takes, and what it does with a setup.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::variables::{Treatment, Variables};
use super::{Change, Total, Use, Visit, Way};
use crate::ground::{Cursor, DurationUse, GroundId, Store, Task, Test, Threshold, VarId};
use crate::model::{Anchor, Comparison, Number};
use crate::structure::{Level, Structure, increase, step_price};
use crate::temporal::{FineTime, TickTime};

pub(super) fn millionths(amount: Number) -> i64 {
    (amount.to_f64() * 1e6).round() as i64
}

pub(super) struct WayMaker<'v, 'a> {
    task: &'a Task,
    structure: &'a Structure,
    variables: &'v Variables<'a>,
    values: Vec<u64>,
    /// For each resource that is a number, whether some step reads it, and so cannot take it as it is given back.
    is_read: Vec<bool>,
    pub totals: Vec<Total>,
    total_places: FxHashMap<VarId, usize>,
}

impl<'v, 'a> WayMaker<'v, 'a> {
    pub fn new(task: &'a Task, structure: &'a Structure, variables: &'v Variables<'a>) -> WayMaker<'v, 'a> {
        let mut is_read = vec![false; structure.resources.len()];
        for borrow in task.step_ids().flat_map(|action| structure.borrows(action)) {
            let is_number = !matches!(structure.resources[borrow.resource].level, Level::FreeWhile(_));
            is_read[borrow.resource] |= is_number && borrow.keeps_apart;
        }
        let (totals, total_places) = Default::default();
        WayMaker { task, structure, variables, values: task.initial_values(), is_read, totals, total_places }
    }

    /// Actions that do the same to the variables that are kept in order have one signature. `None` if it does nothing
    /// to them.
    pub fn signature(&self, action: GroundId) -> Option<u64> {
        let (mut signature, mut writes) = (u64::from(self.task.length(action)), false);
        for (index, moment) in self.task.actions[action].moments.iter().enumerate() {
            let mut add = |statement: &dyn Fn(&mut FxHasher)| {
                let mut hasher = FxHasher::with_seed(index + 1);
                statement(&mut hasher);
                signature = signature.wrapping_add(hasher.finish().rotate_left(29).wrapping_mul(hasher.finish() | 1));
            };
            for (kind, needs) in [&moment.reads, &moment.during].into_iter().enumerate() {
                for need in needs.iter().filter(|need| self.reads_in_order(&need.test)) {
                    add(&|hasher| (kind, &need.test).hash(hasher));
                }
            }
            for write in moment.changes().filter(|write| self.variables.is_ordered(write.variable)) {
                let fact = if let Store::Set(fact) = write.store { Some(fact) } else { None };
                add(&|hasher| (write.variable, &write.guard, fact, write.term(), write.gives_back).hash(hasher));
                writes = true;
            }
        }
        writes.then_some(signature)
    }

    pub fn reads_in_order(&self, test: &Test) -> bool {
        self.variables.read_by(test).iter().any(|&variable| self.variables.is_ordered(variable))
    }

    /// Whether the action's duration is known once the value of its setup is.
    pub fn has_own_duration(&self, action: GroundId) -> bool {
        let (ground, mut is_known) = (&self.task.actions[action], true);
        for bound in &ground.live_bounds {
            bound.value.each_variable(&self.task.vocabulary, &mut |id| is_known &= !self.variables.is_ordered(id));
        }
        is_known && ground.duration_use != DurationUse::Free
    }

    /// One for each value of its setup if it computes with that, and otherwise one. It lasts `duration` ticks if that
    /// is given, or else as briefly as it can.
    pub fn ways(&mut self, action: GroundId, duration: Option<i64>) -> SmallVec<[Way; 1]> {
        let (task, mut computed_from) = (self.task, None);
        for moment in 0..task.actions[action].moments.len() {
            task.actions[action].each_computed_read(moment, &task.vocabulary, &mut |variable| {
                if let Treatment::Setup(setup) = self.variables.treatments[variable] {
                    computed_from = Some((variable, setup));
                }
            });
        }
        let Some((variable, setup)) = computed_from else {
            return self.way(action, duration, None).into_iter().collect();
        };
        let each = self.variables.setups[setup].values.iter().enumerate();
        each.filter_map(|(place, &fact)| {
            task.layout.put(&mut self.values, variable, task.layout.patterns[fact].bits);
            self.way(action, duration, Some((setup, place)))
        })
        .collect()
    }

    fn way(&mut self, action: GroundId, duration: Option<i64>, found: Option<(usize, usize)>) -> Option<Way> {
        let task = self.task;
        let least = || {
            task.span(action, &self.values).ok().filter(|span| !span.low_open).map(|span| task.scale.ticks(span.low).0)
        };
        let ticks = duration.or_else(least)?;
        task.set_duration(&mut self.values, task.scale.time(ticks));
        let offsets = task.timing(action).offsets.iter();
        let offsets: SmallVec<[FineTime; 2]> = offsets
            .map(|offset| FineTime::at(offset.ticks + if offset.anchor == Anchor::End { ticks } else { 0 }))
            .collect();
        let fine = |time: TickTime| FineTime::at(time.ticks()) + FineTime::gap_if(time.is_just_after());
        let windows = self.variables.windows.starts(task, action);
        let visit = self.visit(action, &offsets, found);
        if found.is_some_and(|(_, place)| visit.is_none_or(|visit| visit.needs != Some(place))) {
            return None;
        }
        Some(Way {
            action,
            uses: self.uses(action, &offsets),
            windows: windows
                .map(|windows| windows.iter().map(|window| (fine(window.first), fine(window.last))).collect()),
            visit,
            increases: self.increases(action),
            price: step_price(task, action, &self.values),
            offsets,
        })
    }

    fn uses(&self, action: GroundId, offsets: &[FineTime]) -> SmallVec<[Use; 2]> {
        let borrows = self.structure.borrows(action).iter();
        let shared =
            borrows.filter(|borrow| !self.variables.is_ordered(self.structure.resources[borrow.resource].variable));
        shared
            .map(|borrow| {
                let [from, to] = [borrow.from, borrow.to].map(|moment| offsets[moment as usize]);
                Use {
                    resource: borrow.resource.0 as usize,
                    from,
                    length: to - from + FineTime::gap_if(borrow.keeps_apart || self.is_read[borrow.resource]),
                    amount: millionths(borrow.amount),
                    needed: millionths(borrow.level_needed),
                }
            })
            .collect()
    }

    /// `found` is the value to assume, for an action that computes with its setup.
    fn visit(&self, action: GroundId, offsets: &[FineTime], found: Option<(usize, usize)>) -> Option<Visit> {
        let begin = |setup, time| Visit { setup, needs: None, from: time, until: time, change: None };
        let mut visit = found.map(|(setup, _)| begin(setup, FineTime::ZERO));
        for (moment, &time) in offsets.iter().enumerate() {
            let cursor = Cursor { action, moment: moment as u32 };
            for need in self.task.moment(cursor).needs().chain(self.task.in_force(cursor)) {
                let Test::Is(fact) = need.test else { continue };
                let Some((setup, place)) = self.variables.setting(fact) else { continue };
                let visit = visit.get_or_insert(begin(setup, time));
                visit.needs = visit.needs.or(Some(place).filter(|_| visit.change.is_none()));
                visit.until = time;
            }
            for write in self.task.moment(cursor).changes() {
                let Treatment::Setup(setup) = self.variables.treatments[write.variable] else { continue };
                let visit = visit.get_or_insert(begin(setup, time));
                let change = visit.change.get_or_insert(Change { to: 0, begins: time, is_seen: time });
                change.to = self.variables.sets(write).unwrap_or(change.to);
                change.is_seen = time + FineTime::gap_if(!write.gives_back);
                visit.until = time;
            }
        }
        visit.map(|visit| Visit { needs: visit.needs.or(found.map(|(_, place)| place)), ..visit })
    }

    fn increases(&mut self, action: GroundId) -> SmallVec<[(usize, f64); 1]> {
        let (task, ground) = (self.task, &self.task.actions[action]);
        let totalled = ground.changes().filter(|write| self.variables.treatments[write.variable] == Treatment::Total);
        let amounts: SmallVec<[(VarId, f64); 1]> = totalled
            .filter_map(|write| Some((write.variable, increase(task, write, &self.values)?.to_f64())))
            .collect();
        for need in &ground.moments[0].reads {
            if let Test::Threshold(threshold) = &need.test {
                let own =
                    amounts.iter().filter(|(variable, _)| *variable == threshold.variable).map(|(_, amount)| amount);
                self.limit(threshold, own.sum());
            }
        }
        for need in ground.moments[0].during.iter().chain(ground.moments[1..].iter().flat_map(|moment| moment.needs()))
        {
            if let Test::Threshold(threshold) = &need.test {
                self.limit(threshold, 0.0);
            }
        }
        amounts.into_iter().map(|(variable, amount)| (self.total_place(variable), amount)).collect()
    }

    /// Keeps a total where `threshold` holds, even if the step that asks comes last and then adds `afterwards`.
    pub fn limit(&mut self, threshold: &Threshold, afterwards: f64) {
        if self.variables.treatments[threshold.variable] == Treatment::Total {
            let place = self.total_place(threshold.variable);
            let (total, edge) = (&mut self.totals[place], threshold.value.to_f64() + afterwards);
            let margin = if threshold.comparison.holds(0, 0) { 0.0 } else { 1e-5 };
            match threshold.comparison {
                Comparison::Greater | Comparison::GreaterOrEqual => total.least = total.least.max(edge + margin),
                _ => total.most = total.most.min(edge - margin),
            }
        }
    }

    fn total_place(&mut self, variable: VarId) -> usize {
        *self.total_places.entry(variable).or_insert_with(|| {
            let declared = &self.task.vocabulary.variables[variable];
            let (floor, cap) = declared.bounds();
            self.totals.push(Total {
                variable,
                initial: self.task.vocabulary.number(declared.initial).unwrap_or_default().to_f64(),
                least: floor.map_or(f64::MIN, Number::to_f64),
                most: cap.map_or(f64::MAX, Number::to_f64),
            });
            self.totals.len() - 1
        })
    }
}
