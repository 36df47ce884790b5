//! Steps and the problem itself in one form: a body of statements with a start, an end and a scope.

use std::sync::LazyLock;

use super::{Violation, ViolationKind};
use crate::model::{Action, Anchor, Body, Domain, DurationKind, Number, Origin, Parameter, Plan, Problem, Step, Value};

/// Stands in for the body of a malformed step, so that a trace can still show the other steps.
static NOTHING: LazyLock<Body> = LazyLock::new(Body::default);

/// A step, or the problem's own statements. A list of instances has the plan's steps and then the problem.
#[derive(Clone)]
pub(super) struct Instance<'a> {
    pub step: Option<usize>,
    pub action: Option<&'a Action>,
    pub body: &'a Body,
    /// The arguments, then the locals.
    pub scope: Vec<Value>,
    /// Whether the locals are the validator's to choose.
    pub open: bool,
    pub start: Number,
    pub duration: Number,
    pub end: Number,
    /// The duration that the plan gives, which for an uncontrollable step is one of many.
    pub listed: Number,
}

/// One of the statements of a body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Statement {
    Duration(usize),
    Condition(usize),
    Effect(usize),
    Hold(usize),
    /// The action as a whole.
    Declaration,
}

impl<'a> Instance<'a> {
    pub fn first_local(&self) -> usize {
        self.scope.len() - self.body.locals.len()
    }

    pub fn time_of(&self, anchor: Anchor) -> Number {
        if anchor == Anchor::Start { self.start } else { self.end }
    }

    pub fn is_uncontrollable(&self) -> bool {
        self.action.is_some_and(|action| action.duration_kind == DurationKind::Uncontrollable)
    }

    /// What a message calls it.
    pub fn name(&self, problem: &Problem) -> String {
        match self.action {
            Some(action) => format!("`{}`", problem.call_name(&action.name, &self.scope[..self.first_local()])),
            None => "the problem".to_owned(),
        }
    }

    pub fn origin(&self, statement: Statement) -> Option<Origin> {
        match statement {
            Statement::Duration(place) => Some(self.body.duration[place].origin),
            Statement::Condition(place) => Some(self.body.conditions[place].origin),
            Statement::Effect(place) => Some(self.body.effects[place].origin),
            Statement::Hold(place) => Some(self.body.holds[place].origin),
            Statement::Declaration => self.action.map(|action| action.origin),
        }
    }

    /// Its effects and holds.
    pub fn writes(&self) -> impl Iterator<Item = Statement> + use<> {
        (0..self.body.effects.len()).map(Statement::Effect).chain((0..self.body.holds.len()).map(Statement::Hold))
    }

    fn idle(step: Option<usize>, start: Number) -> Instance<'a> {
        let zero = Number::ZERO;
        let (body, scope) = (&*NOTHING, Vec::new());
        Instance { step, action: None, body, scope, open: false, start, duration: zero, end: start, listed: zero }
    }

    fn take_locals(&mut self, problem: &Problem, body: &'a Body, given: &[Value]) -> Result<(), String> {
        self.open = given.is_empty() && !body.locals.is_empty();
        if self.open {
            for local in &body.locals {
                let first = first_value(problem, local.domain);
                self.scope.push(first.ok_or_else(|| format!("has no value to give to `{}`", local.name))?);
            }
        } else {
            check_values(problem, &body.locals, given, "local")?;
            self.scope.extend(given);
        }
        self.body = body;
        Ok(())
    }
}

/// The instances of a plan, and the first step that is malformed.
pub(super) fn instantiate<'a>(problem: &'a Problem, plan: &Plan) -> (Vec<Instance<'a>>, Option<Violation>) {
    let mut first = None;
    let mut instances = Vec::with_capacity(plan.steps.len() + 1);
    for (place, step) in plan.steps.iter().enumerate() {
        instances.push(of_step(problem, place, step).unwrap_or_else(|violation| {
            let origin = problem.actions.get(step.action.index()).map(|action| action.origin);
            first.get_or_insert(Violation { time: Some(step.start), step: Some(place), origin, ..*violation });
            Instance::idle(Some(place), step.start)
        }));
    }
    let mut own = Instance::idle(None, Number::ZERO);
    if let Err(fault) = own.take_locals(problem, &problem.body, &plan.locals) {
        first.get_or_insert(Violation::new(ViolationKind::Step, format!("the problem {fault}")));
        own = Instance::idle(None, Number::ZERO);
    }
    instances.push(own);
    fit_makespan(&mut instances);
    (instances, first)
}

/// Makes the problem end when the last step does.
pub(super) fn fit_makespan(instances: &mut [Instance]) {
    if let Some((own, steps)) = instances.split_last_mut() {
        own.end = steps.iter().map(|step| step.end).max().unwrap_or(Number::ZERO);
        (own.duration, own.listed) = (own.end, own.end);
    }
}

fn of_step<'a>(problem: &'a Problem, place: usize, step: &Step) -> Result<Instance<'a>, Box<Violation>> {
    let Some(action) = problem.actions.get(step.action.index()) else {
        return Err(Violation::new(ViolationKind::Step, format!("step {} names no action", place + 1)).into());
    };
    let malformed = |fault: String| Violation::new(ViolationKind::Step, format!("`{}` {fault}", action.name));
    check_values(problem, &action.parameters, &step.arguments, "argument").map_err(malformed)?;
    if step.start < Number::ZERO {
        return Err(malformed(format!("starts at {}, before time 0", step.start)).into());
    }
    if step.duration < Number::ZERO {
        return Err(malformed(format!("lasts {}, and a duration cannot be negative", step.duration)).into());
    }
    let end = step.end().map_err(|error| Violation::arithmetic(error, &format!("the end of `{}`", action.name)))?;
    let mut instance = Instance {
        action: Some(action),
        scope: step.arguments.clone(),
        duration: step.duration,
        listed: step.duration,
        end,
        ..Instance::idle(Some(place), step.start)
    };
    instance.take_locals(problem, &action.body, &step.locals).map_err(malformed)?;
    Ok(instance)
}

fn check_values(problem: &Problem, names: &[Parameter], values: &[Value], noun: &str) -> Result<(), String> {
    if names.len() != values.len() {
        let plural = if names.len() == 1 { "" } else { "s" };
        return Err(format!("takes {} {noun}{plural}, and is given {}", names.len(), values.len()));
    }
    for (name, &value) in names.iter().zip(values) {
        if matches!(value, Value::Object(id) if id.index() >= problem.objects.len()) {
            return Err(format!("is given an unknown object for `{}`", name.name));
        }
        if !problem.contains(name.domain, value) {
            let (value, domain) =
                (problem.value_name(value), crate::model::terms::print::describe_domain(problem, name.domain));
            return Err(format!("is given `{value}` for `{}`, which is of type `{domain}`", name.name));
        }
    }
    Ok(())
}

/// The first value that is tried for a local.
pub(super) fn first_value(problem: &Problem, domain: Domain) -> Option<Value> {
    match domain {
        Domain::Integer(least, _) | Domain::Rational(least, _) => {
            Some(Value::Number(least.unwrap_or(Number::ZERO).ceil())).filter(|&value| problem.contains(domain, value))
        }
        Domain::Boolean | Domain::Object(_) => problem.values(domain).next(),
    }
}
