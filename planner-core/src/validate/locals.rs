//! Finds values for the locals that a plan leaves open, by conflict-directed backjumping.
//!
//! A failure depends only on the locals in its statement and in the writes that can reach what it reads.
//! The latest of those takes its next value, so unrelated steps do not multiply each other's choices.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::context::Context;
use super::footprint::{Footprint, Pattern, expressions, statements, target};
use super::history::{History, Moment};
use super::instance::{Instance, Statement, first_value};
use super::run::{Checker, Failure, Run};
use super::{Violation, ViolationKind, conditions, effects, uncertain};
use crate::model::{Domain, Expr, Number, Problem, Value};

/// The work after which the search gives up: some seconds of it.
const MOST_WORK: u64 = 20_000_000;

/// Checks the plan, and gives its history. It leaves in `instances` the locals that work, or those with which the
/// plan got furthest.
pub(super) fn search(context: &Context, instances: &mut [Instance]) -> Result<History, Box<Violation>> {
    if !instances.iter().any(|instance| instance.open) {
        let (history, verdict) = attempt(context, instances);
        return verdict.map(|()| history).map_err(|failure| failure.violation);
    }
    let mut search = Search::new(context, instances);
    let budget = context.work() + MOST_WORK;
    let mut furthest: Option<(Failure, Vec<Value>)> = None;
    let mut exhausted = false;
    while !exhausted && context.tick() && context.work() < budget {
        let failure = match search.look_at_changed_instances(instances) {
            Some(failure) => failure,
            None => match attempt(context, instances) {
                (history, Ok(())) => return Ok(history),
                (_, Err(failure)) if failure.violation.kind == ViolationKind::Undecided => {
                    return Err(failure.violation);
                }
                (history, Err(failure)) => {
                    search.history = Some(history);
                    if furthest.as_ref().is_none_or(|(known, _)| known.moment < failure.moment) {
                        furthest = Some((failure.clone(), search.values(instances)));
                    }
                    failure
                }
            },
        };
        exhausted = !search.jump(instances, search.conflict(instances, &failure));
    }
    if !exhausted {
        return Err(Violation::undecided(
            "there are too many ways to choose the locals; give their values in the plan",
        )
        .into());
    }
    if let Some((_, values)) = furthest {
        for (choice, value) in search.choices.iter().zip(values) {
            instances[choice.instance].scope[choice.slot] = value;
        }
    }
    let (history, verdict) = attempt(context, instances);
    verdict.map(|()| history).map_err(|mut failure| {
        if !search.conflict(instances, &failure).is_empty() {
            failure.violation.message += "; no other values of the locals make the plan valid";
        }
        failure.violation
    })
}

/// Puts the open locals back to their first values, from which a search starts.
pub(super) fn forget(problem: &Problem, instances: &mut [Instance]) {
    for instance in instances.iter_mut().filter(|instance| instance.open) {
        for (local, slot) in instance.body.locals.iter().zip(instance.first_local()..) {
            instance.scope[slot] = first_value(problem, local.domain).expect("an open local has a value");
        }
    }
}

fn attempt(context: &Context, instances: &[Instance]) -> (History, Result<(), Failure>) {
    let run = Run::of(context, instances, false);
    let verdict = match run.failure {
        Some(failure) => Err(failure),
        None => uncertain::check(context, instances, &run.history),
    };
    (run.history, verdict)
}

/// An open local.
struct Choice {
    instance: usize,
    /// Its place in the instance's scope.
    slot: usize,
    domain: Domain,
    /// The greatest number worth trying.
    ceiling: Number,
    /// Whether an effect mentions it, so that the history depends on it.
    shapes_history: bool,
    /// The earlier choices that had a part in ruling out its values so far.
    blamed: BTreeSet<usize>,
}

struct Search<'a> {
    context: &'a Context<'a>,
    /// In order of their steps' starts, and the problem's last.
    choices: Vec<Choice>,
    /// For each instance, the place of its first choice.
    first_choice: Vec<usize>,
    /// For each fluent, the statements that may write it, whatever their locals are.
    writers: Vec<Vec<(usize, Statement, Pattern)>>,
    /// The history of the present choices, if it is known.
    history: Option<History>,
    /// The instances whose locals have changed since they were looked at, latest first.
    changed: Vec<usize>,
}

impl<'a> Search<'a> {
    fn new(context: &'a Context<'a>, instances: &[Instance]) -> Search<'a> {
        let mut writers = vec![Vec::new(); context.problem.fluents.len()];
        for (index, instance) in instances.iter().enumerate() {
            let known = if instance.open { instance.first_local() } else { instance.scope.len() };
            for statement in instance.writes() {
                let Some(variable) = target(instance.body, statement) else { continue };
                let pattern = Footprint { context, instance, known }.pattern(variable);
                writers[variable.fluent.index()].push((index, statement, pattern));
            }
        }
        let mut order: Vec<usize> = (0..instances.len()).filter(|&index| instances[index].open).collect();
        order.sort_by_key(|&index| (instances[index].step.is_none(), instances[index].start));
        let (mut choices, mut first_choice) = (Vec::new(), vec![0; instances.len()]);
        for &index in &order {
            let instance = &instances[index];
            first_choice[index] = choices.len();
            let written: Vec<usize> = instance.writes().flat_map(|statement| slots(instance, statement)).collect();
            let horizon = if instance.step.is_some() { instance.duration } else { horizon(context, instance) };
            for (local, slot) in instance.body.locals.iter().zip(instance.first_local()..) {
                let ceiling = match local.domain {
                    Domain::Integer(_, Some(greatest)) | Domain::Rational(_, Some(greatest)) => greatest,
                    _ => horizon,
                };
                let (domain, shapes_history) = (local.domain, written.contains(&slot));
                choices.push(Choice {
                    instance: index,
                    slot,
                    domain,
                    ceiling,
                    shapes_history,
                    blamed: BTreeSet::new(),
                });
            }
        }
        order.reverse();
        Search { context, choices, first_choice, writers, history: None, changed: order }
    }

    fn values(&self, instances: &[Instance]) -> Vec<Value> {
        self.choices.iter().map(|choice| instances[choice.instance].scope[choice.slot]).collect()
    }

    /// Looks for a failure that shows without a new run, which is where most values fall.
    fn look_at_changed_instances(&mut self, instances: &[Instance]) -> Option<Failure> {
        let unknown = History::default();
        let checker = Checker { context: self.context, instances, history: self.history.as_ref().unwrap_or(&unknown) };
        while let Some(&index) = self.changed.last() {
            let instance = &instances[index];
            let footprint = Footprint::of(self.context, instance);
            let shows = |&statement: &Statement| {
                self.history.is_some() || footprint.reads(expressions(instance.body, statement)).is_empty()
            };
            let result = effects::check_times(&checker, index).and_then(|()| {
                statements(instance)
                    .filter(shows)
                    .try_for_each(|statement| conditions::check_one(&checker, instance, statement))
            });
            if result.is_err() {
                return result.err();
            }
            self.changed.pop();
        }
        None
    }

    /// The choices that a failure may depend on.
    fn conflict(&self, instances: &[Instance], failure: &Failure) -> BTreeSet<usize> {
        let mut conflict = BTreeSet::new();
        let mut blame = |index: usize, statement: Statement| {
            let instance = &instances[index];
            if instance.open {
                conflict.extend(
                    slots(instance, statement)
                        .into_iter()
                        .map(|slot| self.first_choice[index] + slot - instance.first_local()),
                );
            }
            Footprint::of(self.context, instance).reads(expressions(instance.body, statement))
        };
        let failed = failure.violation.step.unwrap_or(instances.len() - 1);
        let mut pending = blame(failed, failure.statement);
        let written = target(instances[failed].body, failure.statement);
        pending.extend(written.map(|variable| Footprint::of(self.context, &instances[failed]).pattern(variable)));
        if failure.violation.kind == ViolationKind::TimePoint {
            pending.clear();
        }
        for (index, _) in instances.iter().enumerate().filter(|(_, instance)| instance.is_uncontrollable()) {
            pending.extend(blame(index, Statement::Declaration));
        }
        let mut seen = FxHashSet::default();
        while let Some(pattern) = pending.pop() {
            if seen.insert(pattern.clone()) {
                for (index, statement, written) in &self.writers[pattern.fluent.index()] {
                    let in_time = self.context.tick() && Moment::after(instances[*index].start) <= failure.moment;
                    if in_time && written.meets(&pattern) {
                        pending.extend(blame(*index, *statement));
                    }
                }
            }
        }
        conflict
    }

    /// Moves the latest choice in the conflict to its next value. False if every way has been tried.
    fn jump(&mut self, instances: &mut [Instance], mut conflict: BTreeSet<usize>) -> bool {
        while let Some(latest) = conflict.pop_last() {
            let choice = &mut self.choices[latest];
            choice.blamed.append(&mut conflict);
            let Some(next) = next_value(self.context, choice, instances[choice.instance].scope[choice.slot]) else {
                conflict = choice.blamed.clone();
                continue;
            };
            let first_actor = choice.instance;
            // A later choice keeps its value unless this one had a part in ruling out its earlier values.
            let mut moved = BTreeSet::from([latest]);
            for place in latest..self.choices.len() {
                let choice = &mut self.choices[place];
                let value = if place == latest {
                    next
                } else if !choice.blamed.is_disjoint(&moved) {
                    choice.blamed.clear();
                    moved.insert(place);
                    first_value(self.context.problem, choice.domain).expect("an open local has a value")
                } else {
                    continue;
                };
                instances[choice.instance].scope[choice.slot] = value;
                if choice.shapes_history {
                    self.history = None;
                }
                if choice.instance != first_actor && self.changed.last() != Some(&choice.instance) {
                    self.changed.push(choice.instance);
                }
            }
            if self.changed.last() != Some(&first_actor) {
                self.changed.push(first_actor);
            }
            return true;
        }
        false
    }
}

fn next_value(context: &Context, choice: &Choice, value: Value) -> Option<Value> {
    match (value, choice.domain) {
        (Value::Boolean(truth), _) => (!truth).then_some(Value::Boolean(true)),
        (Value::Object(object), Domain::Object(id)) => {
            let members = &context.problem[id].objects;
            members.get(members.partition_point(|&member| member <= object)).copied().map(Value::Object)
        }
        (Value::Number(number), _) => {
            number.plus(Number::ONE).ok().filter(|&next| next <= choice.ceiling).map(Value::Number)
        }
        (Value::Object(_), _) => None,
    }
}

/// The places in scope of the locals that a statement mentions.
fn slots(instance: &Instance, statement: Statement) -> Vec<usize> {
    let (locals, mut found) = (instance.first_local()..instance.scope.len(), Vec::new());
    for expr in expressions(instance.body, statement) {
        expr.walk(&mut |part| match *part {
            Expr::Bound(place) if locals.contains(&(place as usize)) => found.push(place as usize),
            _ => {}
        });
    }
    found
}

/// A time after which the problem's named time-points meet nothing new: the makespan, plus every fixed
/// number in its statements about time, plus one for each time-point.
fn horizon(context: &Context, own: &Instance) -> Number {
    let footprint = Footprint { context, instance: own, known: 0 };
    let (mut latest, mut gaps) = (own.end, Number::integer(own.body.locals.len() as i64));
    for statement in statements(own) {
        let exprs = expressions(own.body, statement);
        let about_locals = !slots(own, statement).is_empty();
        for expr in exprs {
            expr.walk(&mut |part| match footprint.fixed_value(part) {
                Some(Value::Number(number)) if about_locals => gaps = gaps.plus(number.abs()).unwrap_or(gaps),
                Some(Value::Number(number)) => latest = latest.max(number),
                _ => {}
            });
        }
    }
    latest.plus(gaps).unwrap_or(latest)
}
