//! Finds resources: variables that every step leaves as it found them, and that it keeps from others meanwhile.

use super::achievers::{Achievers, value_read};
use crate::ground::{Cursor, FactId, GroundId, Store, Task, Test, VarId, Write};
use crate::ids::{Groups, index_type};
use crate::model::{Comparison, Number, Semantics};

index_type!(
    /// A resource.
    ResourceId
);

/// How to read from a resource's variable how much of it is free.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    /// One while this fact holds, and otherwise none.
    FreeWhile(FactId),
    /// Its value: steps lower it and raise it again.
    Value,
    /// Its value negated: steps raise it and lower it again.
    Negated,
}

/// The problem's timed effects on its variable are its calendar.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Resource {
    pub variable: VarId,
    pub level: Level,
    /// Whether some condition asks more of it than that it is free, as a light that is on while a step has it.
    pub is_watched: bool,
    /// How much of it can be in use at once. `None` if it has a calendar, or if only conditions limit it and steps that
    /// start together can all pass them.
    pub capacity: Option<Number>,
}

impl Resource {
    /// Whether `borrow` leaves too little for another like it.
    pub fn is_all_for(self, borrow: &Borrow) -> bool {
        self.capacity.is_some_and(|capacity| capacity.minus(borrow.amount).is_ok_and(|left| left < borrow.amount))
    }

    /// Whether `test` only asks that enough of it is free, so that no step's borrow can help to meet it.
    pub fn asks_for_room(self, test: &Test) -> bool {
        match (self.level, test) {
            (Level::FreeWhile(free), Test::Is(fact)) => *fact == free,
            (Level::Value, Test::Threshold(test)) => {
                matches!(test.comparison, Comparison::Greater | Comparison::GreaterOrEqual)
            }
            (Level::Negated, Test::Threshold(test)) => {
                matches!(test.comparison, Comparison::Less | Comparison::LessOrEqual)
            }
            _ => false,
        }
    }
}

/// A stretch of an action for which it has some of a resource.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Borrow {
    pub resource: ResourceId,
    /// The moments at which it takes and gives back.
    pub from: u32,
    pub to: u32,
    pub amount: Number,
    /// The least level from which it can be taken.
    pub level_needed: Number,
    /// Whether it cannot be taken at the very instant at which another step gives it back.
    pub keeps_apart: bool,
}

/// The resources, and the borrows of each ground action.
pub(super) fn find(task: &Task, achievers: &Achievers) -> (Vec<Resource>, Groups<Borrow>) {
    let (mut resources, mut borrows) = (Vec::<Resource>::new(), Vec::new());
    let has_calendar = with_calendars(task);
    for variable in (0..task.vocabulary.variables.len()).map(VarId::new) {
        let mut finder =
            Finder { task, variable, resource: ResourceId::new(resources.len()), level: None, borrows: Vec::new() };
        let is_counted = task.layout.fields[variable].counted;
        let is_resource = achievers
            .writers_by_action(variable)
            .all(|writers| if is_counted { finder.counted(writers) } else { finder.unary(writers) }.is_some());
        if let Some(level) = finder.level.filter(|_| is_resource) {
            let capacity = finder.capacity(level).filter(|_| !has_calendar[variable]);
            resources.push(Resource { variable, level, is_watched: false, capacity });
            borrows.extend(finder.borrows.into_iter().map(|(action, borrow)| (action.0, borrow)));
        }
    }
    for need in task.actions.iter().flat_map(|action| action.needs()).chain(&task.goal) {
        need.test.each_variable(&task.vocabulary, &mut |variable| {
            if let Ok(place) = resources.binary_search_by_key(&variable, |resource| resource.variable) {
                resources[place].is_watched |= !resources[place].asks_for_room(&need.test);
            }
        });
    }
    (resources, Groups::new(task.actions.len(), borrows.iter().copied()))
}

/// For each variable, whether the problem's timed effects write it.
pub(super) fn with_calendars(task: &Task) -> Vec<bool> {
    let mut has_calendar = vec![false; task.vocabulary.variables.len()];
    for write in task.timeline_ids().flat_map(|timeline| task.actions[timeline].changes()) {
        has_calendar[write.variable] = true;
    }
    has_calendar
}

/// Goes through the actions that write one variable. Each of its checks gives `None` if that is no resource.
struct Finder<'a> {
    task: &'a Task,
    variable: VarId,
    resource: ResourceId,
    level: Option<Level>,
    borrows: Vec<(GroundId, Borrow)>,
}

impl<'a> Finder<'a> {
    fn writes(&self, cursor: Cursor) -> impl Iterator<Item = &'a Write> + use<'a> {
        let variable = self.variable;
        self.task.moment(cursor).changes().filter(move |write| write.variable == variable)
    }

    fn capacity(&self, level: Level) -> Option<Number> {
        let (vocabulary, declared) = (&self.task.vocabulary, &self.task.vocabulary.variables[self.variable]);
        let ((floor, cap), initial) = (declared.bounds(), vocabulary.number(declared.initial));
        let (at_first, by_range) = match level {
            Level::FreeWhile(_) => return Some(Number::ONE),
            Level::Value => (initial?, floor),
            Level::Negated => (-initial?, cap.map(|cap| -cap)),
        };
        // No other step can write the number as one assigns to it, or in PDDL as one reads it.
        let left_by = |&(action, borrow): &(GroundId, Borrow)| {
            let cursor = Cursor { action, moment: borrow.from };
            let is_read = self.task.moment(cursor).reads.iter().any(|need| {
                need.test.reads(vocabulary, self.variable) && !self.task.moment(cursor).during.contains(need)
            });
            let is_alone = (self.task.semantics == Semantics::Pddl && is_read)
                || self.writes(cursor).any(|write| matches!(write.store, Store::Assign(_)));
            let taken = self.writes(cursor).try_fold(Number::ZERO, |sum, write| sum.plus(write.delta()?).ok())?;
            borrow.level_needed.minus(taken.abs()).ok().filter(|_| is_alone)
        };
        let by_conditions = self.borrows.iter().map(left_by).min().flatten();
        at_first.minus(by_range.max(by_conditions)?).ok().filter(|&capacity| capacity > Number::ZERO)
    }

    fn agree_on(&mut self, level: Level) -> Option<()> {
        (*self.level.get_or_insert(level) == level).then_some(())
    }

    /// The action's writes must come in pairs: one that needs the free value and changes it, and one that restores it.
    fn unary(&mut self, writers: &[Cursor]) -> Option<()> {
        let mut taken: Option<(u32, Option<FactId>)> = None;
        for &cursor in writers {
            for write in self.writes(cursor) {
                (write.guard == Test::True).then_some(())?;
                let Some((from, was)) = taken.take() else {
                    let was = value_read(self.task, cursor, self.variable);
                    // A hold shuts others out whatever the value was.
                    (write.store == Store::Take || was.is_some_and(|was| write.store != Store::Set(was)))
                        .then_some(())?;
                    taken = Some((cursor.moment, was));
                    continue;
                };
                let Store::Set(free) = write.store else { return None };
                let was = was.unwrap_or(self.task.vocabulary.variables[self.variable].facts[0]);
                (was == free).then_some(())?;
                self.agree_on(Level::FreeWhile(free))?;
                let (resource, one) = (self.resource, Number::ONE);
                self.borrows.push((
                    cursor.action,
                    Borrow {
                        resource,
                        from,
                        to: cursor.moment,
                        amount: one,
                        level_needed: one,
                        keeps_apart: !write.gives_back,
                    },
                ));
            }
        }
        taken.is_none().then_some(())
    }

    /// The action's changes must be constant, add up to nothing, and never overshoot.
    fn counted(&mut self, writers: &[Cursor]) -> Option<()> {
        let mut open: Vec<Borrow> = Vec::new();
        for &cursor in writers {
            let mut delta = Number::ZERO;
            for write in self.writes(cursor) {
                delta = delta.plus(write.delta().filter(|_| write.guard == Test::True)?).ok()?;
            }
            if delta == Number::ZERO {
                continue;
            }
            if open.is_empty() {
                self.agree_on(if delta < Number::ZERO { Level::Value } else { Level::Negated })?;
            }
            let mut returned = if self.level == Some(Level::Value) { delta } else { -delta };
            if returned < Number::ZERO {
                let (amount, from) = (-returned, cursor.moment);
                let level_needed = self.level_needed(cursor, amount)?;
                let reads = &self.task.moment(cursor).reads;
                let keeps_apart = reads.iter().any(|need| need.test.reads(&self.task.vocabulary, self.variable))
                    || self.writes(cursor).any(|write| matches!(write.store, Store::Assign(_)));
                open.push(Borrow { resource: self.resource, from, to: from, amount, level_needed, keeps_apart });
            }
            while returned > Number::ZERO {
                let borrow = open.pop()?;
                let amount = borrow.amount.min(returned);
                let rest = borrow.amount.minus(amount).ok()?;
                self.borrows.push((cursor.action, Borrow { to: cursor.moment, amount, ..borrow }));
                if rest > Number::ZERO {
                    open.push(Borrow { amount: rest, ..borrow });
                }
                returned = returned.minus(amount).ok()?;
            }
        }
        open.is_empty().then_some(())
    }

    /// By the variable's range, and by the conditions at the moment of taking. `None` if nothing limits it.
    fn level_needed(&self, cursor: Cursor, amount: Number) -> Option<Number> {
        let is_negated = self.level == Some(Level::Negated);
        let signed = |value: Number| if is_negated { -value } else { value };
        let variable = &self.task.vocabulary.variables[self.variable];
        let (floor, cap) = variable.bounds();
        let by_range = if is_negated { cap } else { floor }.and_then(|edge| signed(edge).plus(amount).ok());
        let by_conditions = self.task.moment(cursor).reads.iter().filter_map(|need| {
            let Test::Threshold(threshold) = &need.test else { return None };
            let comparison = if is_negated { threshold.comparison.mirrored() } else { threshold.comparison };
            let value = signed(threshold.value);
            match comparison {
                _ if threshold.variable != self.variable => None,
                Comparison::Greater if variable.is_whole() => value.floor().plus(Number::ONE).ok(),
                Comparison::Greater | Comparison::GreaterOrEqual | Comparison::Equal => Some(value),
                _ => None,
            }
        });
        by_conditions.chain(by_range).max()
    }
}
