//! Resources as no-overlap and cumulative constraints.

use super::linear::Linear;
use super::model::{Condition, Model, Phase, Point, Refusal};
use super::solver::{Bool, Time};
use crate::ground::{Store, Test, VarId};
use crate::model::{Comparison, Number, Semantics};
use crate::structure::{Level, Resource, ResourceId};

/// A step's use of a resource. Another step can take it from `until` on.
#[derive(Clone, Copy)]
struct Use {
    step: usize,
    from: Time,
    until: Time,
    amount: Number,
    /// How much the others may have while it takes its share.
    room: Number,
    /// Whether it reads the level, and so does not see what is given back at that instant.
    keeps_apart: bool,
}

impl Model<'_> {
    /// A resource is plain if it has no calendar, and is read only to see that it is free.
    pub(super) fn find_plain_resources(&mut self) {
        let (task, structure) = (self.task, self.structure);
        let mut is_plain: Vec<bool> = structure
            .roles
            .iter()
            .map(|role| role.resource().is_some_and(|id| self.capacity(structure.resources[id]).is_some()))
            .collect();
        let mut takes_turns = vec![true; is_plain.len()];
        for borrow in self.steps.iter().flat_map(|step| structure.borrows(step.action)) {
            let resource = structure.resources[borrow.resource];
            takes_turns[resource.variable] &= resource.is_all_for(borrow) && borrow.keeps_apart;
        }
        for (index, step) in self.steps.iter().enumerate() {
            let ground = &task.actions[step.action];
            for write in ground.changes() {
                // Assignments cannot share an instant, which only steps that take turns are sure not to do.
                let is_simple =
                    !ground.is_timeline() && (!matches!(write.store, Store::Assign(_)) || takes_turns[write.variable]);
                is_plain[write.variable] &= is_simple;
                let is_own = |variable| variable == write.variable && write.delta().is_some();
                write.each_read(&task.vocabulary, &mut |variable| is_plain[variable] &= is_own(variable));
            }
            for bound in &ground.live_bounds {
                bound.value.each_variable(&task.vocabulary, &mut |variable| is_plain[variable] = false);
            }
            for Condition { test, from, to } in self.conditions(index) {
                for variable in self.variables(test) {
                    is_plain[variable] = is_plain[variable] && self.is_plain_read(index, variable, test, from, to);
                }
            }
        }
        for need in &task.goal {
            need.test.each_variable(&task.vocabulary, &mut |variable| is_plain[variable] = false);
        }
        self.is_plain_resource = is_plain;
    }

    fn capacity(&self, Resource { variable, level, .. }: Resource) -> Option<Number> {
        let vocabulary = &self.task.vocabulary;
        match level {
            Level::FreeWhile(free) => vocabulary.is_initial(free).then_some(Number::ONE),
            Level::Value => vocabulary.number(vocabulary.variables[variable].initial),
            Level::Negated => vocabulary.number(vocabulary.variables[variable].initial).map(|value| -value),
        }
    }

    /// Whether the condition is that the resource is free, or has enough for the step, as the step takes it.
    fn is_plain_read(&self, step: usize, variable: VarId, test: &Test, from: Point, to: Point) -> bool {
        let Some(id) = self.structure.roles[variable].resource() else { return false };
        let mut borrows = self.structure.borrows(self.steps[step].action).iter().filter(|borrow| borrow.resource == id);
        let is_at_taking =
            from == to && borrows.any(|borrow| self.point(step, borrow.from as usize, Phase::Read) == from);
        is_at_taking && self.structure.resources[id].asks_for_room(test)
    }

    pub(super) fn add_resources(&mut self) -> Result<(), Refusal> {
        let structure = self.structure;
        let mut uses: Vec<Vec<Use>> = vec![Vec::new(); structure.resources.len()];
        for (index, step) in self.steps.clone().into_iter().enumerate() {
            for borrow in structure.borrows(step.action) {
                let resource = structure.resources[borrow.resource];
                let Some(capacity) = self.capacity(resource).filter(|_| self.is_plain_resource[resource.variable])
                else {
                    continue;
                };
                let [from, to] =
                    [borrow.from, borrow.to].map(|moment| self.point(index, moment as usize, Phase::Read).time);
                let (keeps_apart, room) = (borrow.keeps_apart, capacity.minus(borrow.level_needed)?);
                // Steps that start together all see the same level, so a condition alone may let them take more.
                self.is_complete &= resource.capacity == Some(room.plus(borrow.amount)?)
                    || matches!(resource.level, Level::FreeWhile(_));
                if room < Number::ZERO {
                    self.solver.clause([!step.present]);
                } else if !self.solver.is_true(!step.present) {
                    uses[borrow.resource].push(Use {
                        step: index,
                        from,
                        until: to,
                        amount: borrow.amount,
                        room,
                        keeps_apart,
                    });
                }
            }
        }
        for (id, uses) in uses.iter_mut().enumerate() {
            let resource = structure.resources[ResourceId::new(id)];
            self.add_gaps(resource, uses);
            self.share(resource, uses)?;
        }
        Ok(())
    }

    /// A flag is free a gap after the step that sets it. A level is free a gap later to all, if any step reads it.
    fn add_gaps(&mut self, resource: Resource, uses: &mut [Use]) {
        let is_read = !matches!(resource.level, Level::FreeWhile(_)) && uses.iter().any(|user| user.keeps_apart);
        if is_read {
            let is_one_at_a_time = uses.iter().map(|user| user.amount).min() > uses.iter().map(|user| user.room).max();
            self.is_complete &= is_one_at_a_time && uses.iter().all(|user| user.keeps_apart);
        }
        for user in uses {
            user.until = user.until.plus(i64::from(is_read || user.keeps_apart));
        }
    }

    fn share(&mut self, resource: Resource, uses: &[Use]) -> Result<(), Refusal> {
        let excludes = |a: &Use, b: &Use| a.amount > b.room && b.amount > a.room;
        for (index, a) in uses.iter().enumerate() {
            for b in uses[..index].iter().filter(|b| excludes(a, b)) {
                self.take_turns(a, b);
            }
            self.check_limits()?;
        }
        // Reasoning by load works on the large uses, which all exclude each other.
        let large: Vec<&Use> = uses.iter().filter(|a| excludes(a, a) && a.from.variable == a.until.variable).collect();
        if large.len() > 2 && large.iter().all(|a| large.iter().all(|b| excludes(a, b))) {
            let stretch = |a: &&Use| (a.from, a.until.offset - a.from.offset, self.steps[a.step].present);
            self.solver.no_overlap(&large.iter().map(stretch).collect::<Vec<_>>());
        }
        self.bound_by_load(uses);
        if matches!(resource.level, Level::FreeWhile(_)) {
            return Ok(());
        }
        for (index, a) in uses.iter().enumerate() {
            let others = uses
                .iter()
                .enumerate()
                .filter(|&(other, b)| other != index && !excludes(a, b) && !self.are_rivals(a.step, b.step));
            let others: Vec<Use> = others.map(|(_, b)| *b).collect();
            self.leave_room(a, &others)?;
            self.check_limits()?;
        }
        Ok(())
    }

    /// The plan lasts at least as long as the resource takes to get through its work.
    fn bound_by_load(&mut self, uses: &[Use]) {
        let fixed: Vec<&Use> = uses.iter().filter(|user| user.from.variable == user.until.variable).collect();
        let capacity = uses.iter().filter_map(|user| user.room.plus(user.amount).ok()).max();
        let Some(capacity) = capacity.filter(|&capacity| capacity > Number::ZERO) else { return };
        let idle = fixed
            .iter()
            .map(|user| self.solver.bounds(user.from).0)
            .fold(self.solver.bounds(self.makespan).0, i64::min);
        let mut load = Linear::term(-capacity, self.makespan.plus(1 - idle).as_int());
        for user in fixed {
            let Ok(work) = user.amount.times(Number::integer(user.until.offset - user.from.offset)) else { return };
            load.terms.push((work, self.solver.as_int(self.steps[user.step].present)));
        }
        // The model is whole without it, so numbers that are too large only cost the bound.
        _ = load.require(Bool::TRUE, Comparison::LessOrEqual, &mut self.solver);
    }

    pub(super) fn are_rivals(&self, a: usize, b: usize) -> bool {
        a != b && self.steps[a].group == self.steps[b].group
    }

    fn take_turns(&mut self, a: &Use, b: &Use) {
        let presences = [a, b].map(|user| self.steps[user.step].present);
        let is_open =
            self.solver.order_of(a.until, b.from).is_none() && self.solver.order_of(b.until, a.from).is_none();
        if is_open && presences.iter().all(|&present| self.solver.is_true(present)) {
            let a_is_first = self.solver.choice();
            self.order_if(a_is_first, a.until, b.from);
            self.order_if(!a_is_first, b.until, a.from);
        } else if !self.are_rivals(a.step, b.step) {
            let ways = [self.order(a.until, b.from, false), self.order(b.until, a.from, false)];
            self.solver.clause([!presences[0], !presences[1], ways[0], ways[1]]);
        }
    }

    /// The others that have the resource when `a` takes it leave enough for `a`.
    fn leave_room(&mut self, a: &Use, others: &[Use]) -> Result<(), Refusal> {
        let present = self.steps[a.step].present;
        if others.iter().try_fold(Number::ZERO, |sum, b| sum.plus(b.amount))? <= a.room {
            return Ok(());
        }
        let mut load = Linear::constant(-a.room);
        for b in others {
            let ways = [self.order(b.until, a.from, true), self.order(a.from.plus(1), b.from, true)];
            if !ways.contains(&Bool::TRUE) {
                let overlaps = self.solver.flag();
                self.solver.clause([!present, !self.steps[b.step].present, ways[0], ways[1], overlaps]);
                load.terms.push((b.amount, self.solver.as_int(overlaps)));
            }
            // Under PDDL's rules a step cannot read the level as another changes it.
            if self.task.semantics == Semantics::Pddl && (a.keeps_apart || b.keeps_apart) {
                let ways = [self.order(a.from.plus(1), b.from, true), self.order(b.from.plus(1), a.from, true)];
                self.solver.clause([!present, !self.steps[b.step].present, ways[0], ways[1]]);
            }
        }
        load.require(Bool::TRUE, Comparison::LessOrEqual, &mut self.solver)
    }
}
