//! Applies effects and holds in order of time, which makes the history.

use super::actor::{Actor, Statement};
use super::describe::describe_domain;
use super::evaluate::{Arguments, Gap, Reader};
use super::history::{Moment, ValueChange};
use super::run::{Failure, Judge, Run, keep_first, quoted, spell};
use super::world::World;
use super::{Cause, Violation, ViolationKind};
use crate::model::{Change, Effect, Expr, FluentId, Number, Semantics, Value, Variable};

/// An effect or a hold, placed in time.
struct Event {
    time: Number,
    until: Option<Number>,
    actor: usize,
    statement: Statement,
}

/// One variable that an event writes.
pub(super) struct Write {
    pub time: Number,
    pub until: Option<Number>,
    pub actor: usize,
    pub statement: Statement,
    /// The values of the effect's `forall`.
    pub quantified: Arguments,
    pub fluent: FluentId,
    pub arguments: Arguments,
    change: Change,
    /// The value or the amount. Once the write has happened, the variable's new value.
    pub value: Value,
}

pub(super) fn apply(world: &World, actors: &[Actor], run: &mut Run) {
    let mut events = Vec::new();
    let judge = Judge { world, actors, history: &run.history };
    for (index, actor) in actors.iter().enumerate() {
        for statement in actor.writes() {
            keep_first(&mut run.failure, place(&judge, index, statement).map(|event| events.push(event)));
        }
    }
    events.sort_by_key(|event| event.time);

    let (mut writes, mut order) = (Vec::new(), Vec::new());
    for instant in events.chunk_by(|a, b| a.time == b.time) {
        let judge = Judge { world, actors, history: &run.history };
        for event in instant.iter().take_while(|_| world.tick()) {
            keep_first(&mut run.failure, read_event(&judge, event, &mut writes));
        }
        order.clear();
        order.extend(writes.iter().map(|write| run.history.intern(world, write.fluent, &write.arguments)).zip(0..));
        order.sort_unstable();
        for group in order.chunk_by(|a: &(usize, usize), b| a.0 == b.0) {
            let timeline = group[0].0;
            let together = group.iter().map(|&(_, place)| &writes[place]);
            match combine(&Judge { world, actors, history: &run.history }, timeline, together.clone()) {
                Ok(value) => record(run, actors, timeline, together, value),
                Err(failure) => keep_first(&mut run.failure, Err(failure)),
            }
        }
        writes.clear();
    }
}

/// Whether all of an actor's effects and holds lie where they may.
pub(super) fn check_times(judge: &Judge, actor: usize) -> Result<(), Failure> {
    judge.actors[actor].writes().try_for_each(|statement| place(judge, actor, statement).map(drop))
}

fn place(judge: &Judge, index: usize, statement: Statement) -> Result<Event, Failure> {
    let actor = &judge.actors[index];
    let mut reader = judge.reader(actor, Moment::at(actor.start));
    let (time, until) = match statement {
        Statement::Hold(place) => {
            let hold = &actor.body.holds[place];
            (&hold.from, Some(judge.place(&mut reader, statement, &hold.to)?))
        }
        Statement::Effect(place) => (&actor.body.effects[place].time, None),
        _ => unreachable!("only effects and holds write"),
    };
    let time = judge.place(&mut reader, statement, time)?;
    if let Some(until) = until.filter(|&until| until <= time) {
        let name = actor.name(judge.world.problem);
        let message = format!("a change in {name} runs from {time} to {until}, and must end after it starts");
        let violation = Violation::new(ViolationKind::TimePoint, message);
        return Err(Failure::new(actor, statement, Moment::at(actor.start), violation));
    }
    Ok(Event { time, until, actor: index, statement })
}

/// Lists an event's writes, from the state before its instant.
fn read_event(judge: &Judge, event: &Event, writes: &mut Vec<Write>) -> Result<(), Failure> {
    let actor = &judge.actors[event.actor];
    let mut reader = judge.reader(actor, Moment::at(event.time));
    let mut result = Ok(());
    match event.statement {
        Statement::Hold(place) => {
            let hold = &actor.body.holds[place];
            writes.push(read_write(judge, &mut reader, event, &hold.target, Change::Assign, &hold.value)?);
        }
        Statement::Effect(place) => {
            let effect = &actor.body.effects[place];
            reader.for_each(&effect.forall, &mut |reader| {
                result = happens(judge, reader, event, effect).and_then(|happens| {
                    if happens {
                        writes.push(read_write(judge, reader, event, &effect.target, effect.change, &effect.value)?);
                    }
                    Ok(())
                });
                result.is_ok()
            });
        }
        _ => unreachable!("only effects and holds write"),
    }
    result
}

fn happens(judge: &Judge, reader: &mut Reader, event: &Event, effect: &Effect) -> Result<bool, Failure> {
    let (actor, mut all_hold) = (reader.actor, true);
    let fail = |violation| Failure::new(actor, event.statement, Moment::after(event.time), violation);
    for guard in &effect.guards {
        let time = judge.place(reader, event.statement, &guard.time)?;
        let what = |reader: &Reader| format!("`{}` in {}", spell(reader, &guard.test), actor.name(judge.world.problem));
        if time > event.time {
            let message = format!("{} is read at {time}, after its effect at {}", what(reader), event.time);
            return Err(fail(Violation::new(ViolationKind::TimePoint, message)));
        }
        reader.moment = Moment::at(time);
        let truth = if all_hold { reader.truth(&guard.test) } else { Ok(false) };
        if truth == Err(Gap::Overflow) {
            let what = what(reader);
            return Err(fail(judge.gap(reader, &guard.test, Gap::Overflow, ViolationKind::Effect, &what)));
        }
        all_hold = truth == Ok(true);
    }
    reader.moment = Moment::at(event.time);
    Ok(all_hold)
}

fn read_write(
    judge: &Judge,
    reader: &mut Reader,
    event: &Event,
    target: &Variable,
    change: Change,
    value: &Expr,
) -> Result<Write, Failure> {
    let &Event { time, until, actor, statement } = event;
    let fail = |reader: &mut Reader, role: &str, expr: &Expr, gap| {
        let what = format!("at {time}, the {role} `{}` in {}", spell(reader, expr), judge.writer(reader.actor.step));
        let violation = judge.gap(reader, expr, gap, ViolationKind::Effect, &what);
        Failure::new(reader.actor, statement, Moment::after(time), violation)
    };
    let arguments = reader.arguments(target).map_err(|gap| fail(reader, "target", &Expr::Read(target.clone()), gap))?;
    let value = reader.value(value).map_err(|gap| fail(reader, "expression", value, gap))?;
    let quantified = reader.quantified.clone();
    Ok(Write { time, until, actor, statement, quantified, fluent: target.fluent, arguments, change, value })
}

/// The value that all of an instant's writes of one variable give it.
fn combine<'w>(
    judge: &Judge,
    timeline: usize,
    together: impl Iterator<Item = &'w Write> + Clone,
) -> Result<Value, Failure> {
    let (problem, timeline) = (judge.world.problem, &judge.history.timelines[timeline]);
    let variable = || timeline.name(problem);
    let writer = |write: &Write| judge.writer(judge.actors[write.actor].step);
    let fail = |write: &Write, violation| {
        Failure::new(&judge.actors[write.actor], write.statement, Moment::after(write.time), violation)
    };

    let is_fact = |write: &Write| problem.semantics == Semantics::Pddl && matches!(write.value, Value::Boolean(_));
    let adds = |actor| together.clone().any(|other| other.actor == actor && other.value == Value::Boolean(true));
    let overruled = |write: &Write| is_fact(write) && write.value == Value::Boolean(false) && adds(write.actor);
    let mut counting = together.clone().filter(|write| !overruled(write));
    let first = counting.next().expect("an add is never overruled");
    let time = first.time;

    if let (seen, [release, ..]) = timeline.split(Moment::at(time)) {
        let (name, holder, until) = (variable(), judge.writer(release.step), release.time);
        let message =
            format!("{} writes `{name}` at {time}, while {holder} is changing it until {until}", writer(first));
        let related = seen.last().map(|taken| judge.cause(&name, taken)).into_iter().collect();
        return Err(fail(first, Violation { related, ..Violation::new(ViolationKind::Clash, message) }));
    }
    for write in counting.clone() {
        let agree = match (first.change, write.change) {
            (Change::Assign, Change::Assign) => {
                let momentary = first.until.is_none() && write.until.is_none();
                first.value == write.value && momentary && (first.actor == write.actor || is_fact(write))
            }
            (one, other) => one != Change::Assign && other != Change::Assign,
        };
        if !agree {
            let message = if first.actor == write.actor {
                format!("{} writes `{}` twice at {time}, in different ways", writer(write), variable())
            } else {
                format!("{} and {} both write `{}` at {time}", writer(first), writer(write), variable())
            };
            let other = &judge.actors[first.actor];
            let cause =
                |origin| Cause { step: other.step, origin, message: format!("{} writes it here", writer(first)) };
            let related = other.origin(first.statement).map(cause).into_iter().collect();
            return Err(fail(write, Violation { related, ..Violation::new(ViolationKind::Clash, message) }));
        }
    }

    let mut value = first.value;
    if first.change != Change::Assign {
        let Some(Value::Number(mut sum)) = timeline.value_at(time) else {
            let message =
                format!("{} changes `{}` by an amount at {time}, but it has no value", writer(first), variable());
            return Err(fail(first, Violation::new(ViolationKind::Effect, message)));
        };
        for write in std::iter::once(first).chain(counting) {
            let Value::Number(amount) = write.value else { continue };
            sum = sum.plus(if write.change == Change::Decrease { -amount } else { amount }).map_err(|error| {
                fail(write, Violation::arithmetic(error, &format!("at {time}, the new value of `{}`", variable())))
            })?;
        }
        value = Value::Number(sum);
    }
    let domain = problem[timeline.fluent].domain;
    if !problem.contains(domain, value) {
        let (name, new, domain) = (variable(), quoted(problem, value), describe_domain(problem, domain));
        let message = format!("{} sets `{name}` to {new} at {time}, which is outside `{domain}`", writer(first));
        let values = vec![super::Reading { variable: name, value: Some(value) }];
        return Err(fail(first, Violation { values, ..Violation::new(ViolationKind::Effect, message) }));
    }
    Ok(value)
}

/// Adds a change for each writer, because PDDL's rule on simultaneous happenings asks who they were.
fn record<'w>(
    run: &mut Run,
    actors: &[Actor],
    timeline: usize,
    together: impl Iterator<Item = &'w Write> + Clone,
    value: Value,
) {
    let changes = &mut run.history.timelines[timeline].changes;
    let change = |write: &Write, time, value, inclusive| {
        let actor = &actors[write.actor];
        ValueChange {
            time,
            value,
            inclusive,
            step: actor.step,
            origin: actor.origin(write.statement).unwrap_or_default(),
        }
    };
    match together.clone().find_map(|write| Some((write, write.until?))) {
        Some((hold, until)) => {
            changes.extend([change(hold, hold.time, None, false), change(hold, until, Some(value), true)])
        }
        None => changes.extend(together.clone().map(|write| change(write, write.time, Some(value), false))),
    }
    if let Some(kept) = &mut run.writes {
        let keep = |write: &Write| Write {
            quantified: write.quantified.clone(),
            arguments: write.arguments.clone(),
            value,
            ..*write
        };
        kept.extend(together.map(keep));
    }
}
