//! Builds small problems for the unit tests. Fluents and actions have no parameters.

use crate::Limits;
use crate::budget::Budget;
use crate::ground::{Approximation, GroundId, Purpose, Symmetry, Task, Usage, ground};
use crate::model::*;
use crate::search::Context;

pub fn start(offset: i64) -> Time {
    Time { anchor: Anchor::Start, offset: Expr::number(offset) }
}

pub fn end() -> Time {
    Time::end()
}

pub fn is(variable: &Variable) -> Expr {
    Expr::Read(variable.clone())
}

pub fn at_least(variable: &Variable, value: i64) -> Expr {
    Expr::compare(Comparison::GreaterOrEqual, is(variable), Expr::number(value))
}

#[derive(Default)]
pub struct Model {
    pub problem: Problem,
}

/// Adds statements to an action or to the problem.
pub struct Statements<'a>(&'a mut Body);

impl Model {
    fn fluent(&mut self, name: &str, domain: Domain, initial: Value) -> Variable {
        let mut fluent = Fluent::new(name, Vec::new(), domain, Origin::default());
        fluent.default = Some(initial);
        self.problem.fluents.push(fluent);
        Variable { fluent: FluentId(self.problem.fluents.len() as u32 - 1), arguments: Vec::new() }
    }

    pub fn flag(&mut self, name: &str, initial: bool) -> Variable {
        self.fluent(name, Domain::Boolean, Value::Boolean(initial))
    }

    /// A whole number from 0 to `most`.
    pub fn counter(&mut self, name: &str, initial: i64, most: i64) -> Variable {
        self.fluent(name, Domain::Integer(Some(Number::ZERO), Some(most.into())), Value::Number(initial.into()))
    }

    pub fn action(&mut self, name: &str, duration: i64) -> Statements<'_> {
        self.loose_action(name).lasts(Comparison::Equal, duration)
    }

    /// An action with no bound on its duration yet.
    pub fn loose_action(&mut self, name: &str) -> Statements<'_> {
        self.problem.actions.push(Action::new(name, Vec::new(), Origin::default()));
        Statements(&mut self.problem.actions.last_mut().unwrap().body)
    }

    pub fn top_level(&mut self) -> Statements<'_> {
        Statements(&mut self.problem.body)
    }

    pub fn goal(&mut self, test: Expr) {
        self.top_level().needs(end(), test);
    }

    pub fn task(&self) -> Task {
        let budget = budget();
        ground(&self.problem, &[], Purpose::Rank(Approximation::Under), &budget).ok().expect("it can be ground").task
    }

    /// The ground actions of the action called `name`.
    pub fn instances(&self, task: &Task, name: &str) -> Vec<GroundId> {
        task.step_ids().filter(|&id| self.name(task, id) == name).collect()
    }

    pub fn name(&self, task: &Task, action: GroundId) -> &str {
        &self.problem[task.actions[action].schema.unwrap()].name
    }

    pub fn with_context<T>(&self, work: impl for<'a> FnOnce(&'a Context<'a>) -> T) -> T {
        let (task, budget) = (self.task(), budget());
        work(&Context::new(&task, Usage::new(&task, &budget).unwrap(), Symmetry::default(), None, &budget))
    }
}

pub fn budget() -> Budget<'static> {
    Budget::new(Limits::default(), &|_| {})
}

impl Statements<'_> {
    pub fn lasts(self, comparison: Comparison, duration: i64) -> Self {
        self.0.duration.push(DurationBound { comparison, value: Expr::number(duration), origin: Origin::default() });
        self
    }

    pub fn needs(self, time: Time, test: Expr) -> Self {
        self.0.conditions.push(Condition { interval: Interval::point(time), test, origin: Origin::default() });
        self
    }

    /// `(start, end) test`.
    pub fn needs_throughout(self, test: Expr) -> Self {
        let interval = Interval { from: start(0), to: end(), from_open: true, to_open: true };
        self.0.conditions.push(Condition { interval, test, origin: Origin::default() });
        self
    }

    pub fn changes(self, time: Time, variable: &Variable, change: Change, value: Expr) -> Self {
        self.0.effects.push(Effect::new(time, variable.clone(), change, value, Origin::default()));
        self
    }

    pub fn sets(self, time: Time, variable: &Variable, value: bool) -> Self {
        self.changes(time, variable, Change::Assign, Expr::boolean(value))
    }

    pub fn adds(self, time: Time, variable: &Variable, amount: i64) -> Self {
        self.changes(time, variable, Change::Increase, Expr::number(amount))
    }

    /// Takes a flag that says "free" at the start, and gives it back at the end.
    pub fn borrows(self, free: &Variable) -> Self {
        self.needs(start(0), is(free)).sets(start(0), free, false).sets(end(), free, true)
    }
}

/// One job for each duration, all on one machine.
pub fn one_machine(durations: &[i64]) -> Model {
    let mut model = Model::default();
    let free = model.flag("free", true);
    for (index, &duration) in durations.iter().enumerate() {
        let done = model.flag(&format!("done{index}"), false);
        model.action(&format!("job{index}"), duration).borrows(&free).sets(end(), &done, true);
        model.goal(is(&done));
    }
    model
}

/// A repair that must take place while the only match burns.
pub fn match_and_repair(burns: i64, repair: i64) -> Model {
    let mut model = Model::default();
    let (unused, light, mended) = (model.flag("unused", true), model.flag("light", false), model.flag("mended", false));
    let strike = model.action("strike", burns).needs(start(0), is(&unused)).sets(start(0), &unused, false);
    strike.sets(start(0), &light, true).sets(end(), &light, false);
    model.action("mend", repair).needs_throughout(is(&light)).sets(end(), &mended, true);
    model.goal(is(&mended));
    model
}
