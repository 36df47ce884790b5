//! Finds values for the locals that a plan leaves open, by conflict-directed backjumping.
//!
//! A failure depends only on the locals in its statement and in the writes that can reach what it reads.
//! The latest of those takes its next value, so unrelated steps do not multiply each other's choices.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::actor::{Actor, Statement, first_value};
use super::footprint::{Pattern, Survey, expressions, statements, target};
use super::history::{History, Moment};
use super::run::{Failure, Judge, Run};
use super::world::World;
use super::{Violation, ViolationKind, conditions, effects, uncertain};
use crate::model::{Domain, Expr, Number, Value};

/// The work after which the search gives up: some seconds of it.
const MOST_WORK: u64 = 20_000_000;

/// Checks the plan. It leaves in `actors` the locals that work, or those with which the plan got furthest.
pub(super) fn search(world: &World, actors: &mut [Actor]) -> Result<(), Box<Violation>> {
    if !actors.iter().any(|actor| actor.open) {
        return attempt(world, actors).1.map_err(|failure| failure.violation);
    }
    let mut search = Search::new(world, actors);
    let budget = world.work() + MOST_WORK;
    let mut furthest: Option<(Failure, Vec<Value>)> = None;
    let mut exhausted = false;
    while !exhausted && world.tick() && world.work() < budget {
        let failure = match search.look_at_changed_actors(actors) {
            Some(failure) => failure,
            None => match attempt(world, actors) {
                (_, Ok(())) => return Ok(()),
                (_, Err(failure)) if failure.violation.kind == ViolationKind::Undecided => {
                    return Err(failure.violation);
                }
                (history, Err(failure)) => {
                    search.history = Some(history);
                    if furthest.as_ref().is_none_or(|(known, _)| known.moment < failure.moment) {
                        furthest = Some((failure.clone(), search.values(actors)));
                    }
                    failure
                }
            },
        };
        exhausted = !search.jump(actors, search.conflict(actors, &failure));
    }
    if !exhausted {
        return Err(Violation::undecided(
            "there are too many ways to choose the locals; give their values in the plan",
        )
        .into());
    }
    if let Some((_, values)) = furthest {
        search.choices.iter().zip(values).for_each(|(choice, value)| actors[choice.actor].scope[choice.slot] = value);
    }
    attempt(world, actors).1.map_err(|mut failure| {
        if !search.conflict(actors, &failure).is_empty() {
            failure.violation.message += "; no other values of the locals make the plan valid";
        }
        failure.violation
    })
}

fn attempt(world: &World, actors: &[Actor]) -> (History, Result<(), Failure>) {
    let run = Run::of(world, actors, false);
    let verdict = match run.failure {
        Some(failure) => Err(failure),
        None => uncertain::check(world, actors, &run.history),
    };
    (run.history, verdict)
}

/// An open local.
struct Choice {
    actor: usize,
    /// Its place in the actor's scope.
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
    world: &'a World<'a>,
    /// In order of their steps' starts, and the problem's last.
    choices: Vec<Choice>,
    /// For each actor, the place of its first choice.
    first_choice: Vec<usize>,
    /// For each fluent, the statements that may write it, whatever their locals are.
    writers: Vec<Vec<(usize, Statement, Pattern)>>,
    /// The history of the present choices, if it is known.
    history: Option<History>,
    /// The actors whose locals have changed since they were looked at, latest first.
    changed: Vec<usize>,
}

impl<'a> Search<'a> {
    fn new(world: &'a World<'a>, actors: &[Actor]) -> Search<'a> {
        let mut writers = vec![Vec::new(); world.problem.fluents.len()];
        for (index, actor) in actors.iter().enumerate() {
            let known = if actor.open { actor.first_local() } else { actor.scope.len() };
            for statement in actor.writes() {
                let Some(variable) = target(actor.body, statement) else { continue };
                let pattern = Survey { world, actor, known }.pattern(variable);
                writers[variable.fluent.index()].push((index, statement, pattern));
            }
        }
        let mut order: Vec<usize> = (0..actors.len()).filter(|&index| actors[index].open).collect();
        order.sort_by_key(|&index| (actors[index].step.is_none(), actors[index].start));
        let (mut choices, mut first_choice) = (Vec::new(), vec![0; actors.len()]);
        for &index in &order {
            let actor = &actors[index];
            first_choice[index] = choices.len();
            let written: Vec<usize> = actor.writes().flat_map(|statement| slots(actor, statement)).collect();
            let horizon = if actor.step.is_some() { actor.duration } else { horizon(world, actor) };
            for (local, slot) in actor.body.locals.iter().zip(actor.first_local()..) {
                let ceiling = match local.domain {
                    Domain::Integer(_, Some(greatest)) | Domain::Rational(_, Some(greatest)) => greatest,
                    _ => horizon,
                };
                let (domain, shapes_history) = (local.domain, written.contains(&slot));
                choices.push(Choice { actor: index, slot, domain, ceiling, shapes_history, blamed: BTreeSet::new() });
            }
        }
        order.reverse();
        Search { world, choices, first_choice, writers, history: None, changed: order }
    }

    fn values(&self, actors: &[Actor]) -> Vec<Value> {
        self.choices.iter().map(|choice| actors[choice.actor].scope[choice.slot]).collect()
    }

    /// Looks for a failure that shows without a new run, which is where most values fall.
    fn look_at_changed_actors(&mut self, actors: &[Actor]) -> Option<Failure> {
        let unknown = History::default();
        let judge = Judge { world: self.world, actors, history: self.history.as_ref().unwrap_or(&unknown) };
        while let Some(&index) = self.changed.last() {
            let actor = &actors[index];
            let survey = Survey::of(self.world, actor);
            let shows = |&statement: &Statement| {
                self.history.is_some() || survey.reads(expressions(actor.body, statement)).is_empty()
            };
            let result = effects::check_times(&judge, index).and_then(|()| {
                statements(actor)
                    .filter(shows)
                    .try_for_each(|statement| conditions::check_one(&judge, actor, statement))
            });
            if result.is_err() {
                return result.err();
            }
            self.changed.pop();
        }
        None
    }

    /// The choices that a failure may depend on.
    fn conflict(&self, actors: &[Actor], failure: &Failure) -> BTreeSet<usize> {
        let mut conflict = BTreeSet::new();
        let mut blame = |index: usize, statement: Statement| {
            let actor = &actors[index];
            if actor.open {
                conflict.extend(
                    slots(actor, statement)
                        .into_iter()
                        .map(|slot| self.first_choice[index] + slot - actor.first_local()),
                );
            }
            Survey::of(self.world, actor).reads(expressions(actor.body, statement))
        };
        let failed = failure.violation.step.unwrap_or(actors.len() - 1);
        let mut pending = blame(failed, failure.statement);
        let written = target(actors[failed].body, failure.statement);
        pending.extend(written.map(|variable| Survey::of(self.world, &actors[failed]).pattern(variable)));
        if failure.violation.kind == ViolationKind::TimePoint {
            pending.clear();
        }
        for (index, _) in actors.iter().enumerate().filter(|(_, actor)| actor.is_uncontrollable()) {
            pending.extend(blame(index, Statement::Declaration));
        }
        let mut seen = FxHashSet::default();
        while let Some(pattern) = pending.pop() {
            if seen.insert(pattern.clone()) {
                for (index, statement, written) in &self.writers[pattern.fluent.index()] {
                    let in_time = self.world.tick() && Moment::after(actors[*index].start) <= failure.moment;
                    if in_time && written.meets(&pattern) {
                        pending.extend(blame(*index, *statement));
                    }
                }
            }
        }
        conflict
    }

    /// Moves the latest choice in the conflict to its next value. False if every way has been tried.
    fn jump(&mut self, actors: &mut [Actor], mut conflict: BTreeSet<usize>) -> bool {
        while let Some(latest) = conflict.pop_last() {
            let choice = &mut self.choices[latest];
            choice.blamed.append(&mut conflict);
            let Some(next) = next_value(self.world, choice, actors[choice.actor].scope[choice.slot]) else {
                conflict = choice.blamed.clone();
                continue;
            };
            let first_actor = choice.actor;
            // A later choice keeps its value unless this one had a part in ruling out its earlier values.
            let mut moved = BTreeSet::from([latest]);
            for place in latest..self.choices.len() {
                let choice = &mut self.choices[place];
                let value = if place == latest {
                    next
                } else if !choice.blamed.is_disjoint(&moved) {
                    choice.blamed.clear();
                    moved.insert(place);
                    first_value(self.world.problem, choice.domain).expect("an open local has a value")
                } else {
                    continue;
                };
                actors[choice.actor].scope[choice.slot] = value;
                if choice.shapes_history {
                    self.history = None;
                }
                if choice.actor != first_actor && self.changed.last() != Some(&choice.actor) {
                    self.changed.push(choice.actor);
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

fn next_value(world: &World, choice: &Choice, value: Value) -> Option<Value> {
    match (value, choice.domain) {
        (Value::Boolean(truth), _) => (!truth).then_some(Value::Boolean(true)),
        (Value::Object(object), Domain::Object(id)) => {
            let members = &world.problem[id].objects;
            members.get(members.partition_point(|&member| member <= object)).copied().map(Value::Object)
        }
        (Value::Number(number), _) => {
            number.plus(Number::ONE).ok().filter(|&next| next <= choice.ceiling).map(Value::Number)
        }
        (Value::Object(_), _) => None,
    }
}

/// The places in scope of the locals that a statement mentions.
fn slots(actor: &Actor, statement: Statement) -> Vec<usize> {
    let (locals, mut found) = (actor.first_local()..actor.scope.len(), Vec::new());
    for expr in expressions(actor.body, statement) {
        expr.walk(&mut |part| match *part {
            Expr::Bound(place) if locals.contains(&(place as usize)) => found.push(place as usize),
            _ => {}
        });
    }
    found
}

/// A time after which the problem's named time-points meet nothing new: the makespan, plus every fixed
/// number in its statements about time, plus one for each time-point.
fn horizon(world: &World, own: &Actor) -> Number {
    let survey = Survey { world, actor: own, known: 0 };
    let (mut latest, mut gaps) = (own.end, Number::integer(own.body.locals.len() as i64));
    for statement in statements(own) {
        let exprs = expressions(own.body, statement);
        let about_locals = !slots(own, statement).is_empty();
        for expr in exprs {
            expr.walk(&mut |part| match survey.fixed_value(part) {
                Some(Value::Number(number)) if about_locals => gaps = gaps.plus(number.abs()).unwrap_or(gaps),
                Some(Value::Number(number)) => latest = latest.max(number),
                _ => {}
            });
        }
    }
    latest.plus(gaps).unwrap_or(latest)
}
