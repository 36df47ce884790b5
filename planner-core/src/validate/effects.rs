//! Applies effects and holds in order of time, which makes the history.

use super::context::Context;
use super::evaluate::{Arguments, Evaluator, Undefined};
use super::history::{Moment, ValueChange};
use super::instance::{Instance, Statement};
use super::run::{Checker, Failure, Run, keep_first, quoted_wide, spell};
use super::{Cause, Violation, ViolationKind};
use crate::model::terms::print::describe_domain;
use crate::model::{Anchor, Change, Effect, Expr, FluentId, Number, Operator, Semantics, Value, Variable, WideValue};

/// An effect or a hold, placed in time.
struct Event {
    time: Number,
    until: Option<Number>,
    anchor: Anchor,
    instance: usize,
    statement: Statement,
}

/// One variable that an event writes.
pub(super) struct Write {
    pub time: Number,
    pub until: Option<Number>,
    /// The end of the step that its time is measured from.
    anchor: Anchor,
    pub instance: usize,
    pub statement: Statement,
    /// The values of the effect's `forall`.
    pub quantified: Arguments,
    pub fluent: FluentId,
    pub arguments: Arguments,
    pub change: Change,
    /// The value or the amount. Once the write has happened, the variable's new value.
    pub value: WideValue,
}

impl Write {
    pub fn truth(&self) -> Option<bool> {
        if let WideValue::Other(Value::Boolean(truth)) = self.value { Some(truth) } else { None }
    }
}

pub(super) fn apply(context: &Context, instances: &[Instance], run: &mut Run) {
    let mut events = Vec::new();
    let checker = Checker { context, instances, history: &run.history };
    for (index, instance) in instances.iter().enumerate() {
        for statement in instance.writes() {
            keep_first(&mut run.failure, place(&checker, index, statement).map(|event| events.push(event)));
        }
    }
    events.sort_by_key(|event| event.time);

    let mut writes = Vec::new();
    // The places of each write's timeline and of the write itself.
    let mut order: Vec<(usize, usize)> = Vec::new();
    for instant in events.chunk_by(|a, b| a.time == b.time) {
        let checker = Checker { context, instances, history: &run.history };
        for event in instant.iter().take_while(|_| context.tick()) {
            keep_first(&mut run.failure, read_event(&checker, event, &mut writes));
        }
        order.clear();
        order.extend(writes.iter().map(|write| run.history.intern(context, write.fluent, &write.arguments)).zip(0..));
        order.sort_unstable();
        for group in order.chunk_by(|(one, _), (other, _)| one == other) {
            let (timeline, _) = group[0];
            let together = group.iter().map(|&(_, place)| &writes[place]);
            match combine(&Checker { context, instances, history: &run.history }, timeline, together.clone()) {
                Ok(value) => record(run, instances, timeline, together, value),
                Err(failure) => keep_first(&mut run.failure, Err(failure)),
            }
        }
        writes.clear();
    }
}

/// Whether all of an instance's effects and holds lie where they may.
pub(super) fn check_times(checker: &Checker, instance: usize) -> Result<(), Failure> {
    checker.instances[instance].writes().try_for_each(|statement| place(checker, instance, statement).map(drop))
}

fn place(checker: &Checker, index: usize, statement: Statement) -> Result<Event, Failure> {
    let instance = &checker.instances[index];
    let mut evaluator = checker.evaluator(instance, Moment::at(instance.start));
    let (time, until) = match statement {
        Statement::Hold(place) => {
            let hold = &instance.body.holds[place];
            (&hold.from, Some(checker.place(&mut evaluator, statement, &hold.to)?))
        }
        Statement::Effect(place) => (&instance.body.effects[place].time, None),
        _ => unreachable!("only effects and holds write"),
    };
    let anchor = time.anchor;
    let time = checker.place(&mut evaluator, statement, time)?;
    if let Some(until) = until.filter(|&until| until <= time) {
        let name = instance.name(checker.context.problem);
        let message = format!("a change in {name} runs from {time} to {until}, and must end after it starts");
        let violation = Violation::new(ViolationKind::TimePoint, message);
        return Err(Failure::new(instance, statement, Moment::at(instance.start), violation));
    }
    Ok(Event { time, until, anchor, instance: index, statement })
}

/// Lists an event's writes, from the state before its instant.
fn read_event(checker: &Checker, event: &Event, writes: &mut Vec<Write>) -> Result<(), Failure> {
    let instance = &checker.instances[event.instance];
    let mut evaluator = checker.evaluator(instance, Moment::at(event.time));
    let mut result = Ok(());
    match event.statement {
        Statement::Hold(place) => {
            let hold = &instance.body.holds[place];
            writes.push(read_write(checker, &mut evaluator, event, &hold.target, Change::Assign, &hold.value)?);
        }
        Statement::Effect(place) => {
            let effect = &instance.body.effects[place];
            evaluator.for_each(&effect.forall, &mut |evaluator| {
                result = happens(checker, evaluator, event, effect).and_then(|happens| {
                    if happens {
                        writes.push(read_write(
                            checker,
                            evaluator,
                            event,
                            &effect.target,
                            effect.change,
                            &effect.value,
                        )?);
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

fn happens(checker: &Checker, evaluator: &mut Evaluator, event: &Event, effect: &Effect) -> Result<bool, Failure> {
    let (instance, mut all_hold) = (evaluator.instance, true);
    let fail = |violation| Failure::new(instance, event.statement, Moment::after(event.time), violation);
    for guard in &effect.guards {
        let time = checker.place(evaluator, event.statement, &guard.time)?;
        let what = |evaluator: &Evaluator| {
            format!("`{}` in {}", spell(evaluator, &guard.test), instance.name(checker.context.problem))
        };
        if time > event.time {
            let message = format!("{} is read at {time}, after its effect at {}", what(evaluator), event.time);
            return Err(fail(Violation::new(ViolationKind::TimePoint, message)));
        }
        evaluator.moment = Moment::at(time);
        let truth = if all_hold { evaluator.truth(&guard.test) } else { Ok(false) };
        if truth == Err(Undefined::Overflow) {
            let what = what(evaluator);
            return Err(fail(checker.why_undefined(
                evaluator,
                &guard.test,
                Undefined::Overflow,
                ViolationKind::Effect,
                &what,
            )));
        }
        all_hold = truth == Ok(true);
    }
    evaluator.moment = Moment::at(event.time);
    Ok(all_hold)
}

fn read_write(
    checker: &Checker,
    evaluator: &mut Evaluator,
    event: &Event,
    target: &Variable,
    change: Change,
    value: &Expr,
) -> Result<Write, Failure> {
    let &Event { time, until, anchor, instance, statement } = event;
    let fail = |evaluator: &mut Evaluator, role: &str, expr: &Expr, reason| {
        let what = format!(
            "at {time}, the {role} `{}` in {}",
            spell(evaluator, expr),
            checker.writer(evaluator.instance.step)
        );
        let violation = checker.why_undefined(evaluator, expr, reason, ViolationKind::Effect, &what);
        Failure::new(evaluator.instance, statement, Moment::after(time), violation)
    };
    let arguments =
        evaluator.arguments(target).map_err(|reason| fail(evaluator, "target", &Expr::Read(target.clone()), reason))?;
    let value = evaluator.exact(value).map_err(|reason| fail(evaluator, "expression", value, reason))?;
    let quantified = evaluator.quantified.clone();
    Ok(Write { time, until, anchor, instance, statement, quantified, fluent: target.fluent, arguments, change, value })
}

/// The value that all of an instant's writes of one variable give it.
fn combine<'w>(
    checker: &Checker,
    timeline: usize,
    together: impl Iterator<Item = &'w Write> + Clone,
) -> Result<WideValue, Failure> {
    let (problem, timeline) = (checker.context.problem, &checker.history.timelines[timeline]);
    let variable = || timeline.name(problem);
    let writer = |write: &Write| checker.writer(checker.instances[write.instance].step);
    let fail = |write: &Write, violation| {
        Failure::new(&checker.instances[write.instance], write.statement, Moment::after(write.time), violation)
    };

    let is_fact = |write: &Write| problem.semantics == Semantics::Pddl && write.truth().is_some();
    let is_added_beside = |write: &Write| {
        together.clone().any(|other| {
            (other.instance, other.anchor) == (write.instance, write.anchor) && other.truth() == Some(true)
        })
    };
    let overruled = |write: &Write| is_fact(write) && write.truth() == Some(false) && is_added_beside(write);
    let mut counting = together.clone().filter(|write| !overruled(write));
    let first = counting.next().expect("an add is never overruled");
    let time = first.time;

    if let (seen, [release, ..]) = timeline.split(Moment::at(time)) {
        let (name, holder, until) = (variable(), checker.writer(release.step), release.time);
        let message =
            format!("{} writes `{name}` at {time}, while {holder} is changing it until {until}", writer(first));
        let related = seen.last().map(|taken| checker.cause(&name, taken)).into_iter().collect();
        return Err(fail(first, Violation { related, ..Violation::new(ViolationKind::Clash, message) }));
    }
    for write in counting.clone() {
        let agree = match (first.change, write.change) {
            (Change::Assign, Change::Assign) => {
                let momentary = first.until.is_none() && write.until.is_none();
                first.value == write.value && momentary && (first.instance == write.instance || is_fact(write))
            }
            (one, other) => one != Change::Assign && other != Change::Assign,
        };
        if !agree {
            let message = if first.instance == write.instance && is_fact(write) && first.anchor != write.anchor {
                format!(
                    "{} starts and ends at {time}, and one end adds `{}` while the other deletes it",
                    writer(write),
                    variable()
                )
            } else if first.instance == write.instance {
                format!("{} writes `{}` twice at {time}, in different ways", writer(write), variable())
            } else {
                format!("{} and {} both write `{}` at {time}", writer(first), writer(write), variable())
            };
            let other = &checker.instances[first.instance];
            let cause =
                |origin| Cause { step: other.step, origin, message: format!("{} writes it here", writer(first)) };
            let related = other.origin(first.statement).map(cause).into_iter().collect();
            return Err(fail(write, Violation { related, ..Violation::new(ViolationKind::Clash, message) }));
        }
    }

    let mut value = first.value.clone();
    if first.change != Change::Assign {
        let (seen, _) = timeline.split(Moment::at(time));
        let Some(WideValue::Number(mut sum)) = timeline.exact_value_given(seen) else {
            let message =
                format!("{} changes `{}` by an amount at {time}, but it has no value", writer(first), variable());
            return Err(fail(first, Violation::new(ViolationKind::Effect, message)));
        };
        for write in std::iter::once(first).chain(counting) {
            let WideValue::Number(amount) = &write.value else { continue };
            let operator = if write.change == Change::Decrease { Operator::Subtract } else { Operator::Add };
            sum = sum.apply(operator, amount).map_err(|error| {
                fail(write, Violation::arithmetic(error, &format!("at {time}, the new value of `{}`", variable())))
            })?;
        }
        value = WideValue::Number(sum);
    }
    let domain = problem[timeline.fluent].domain;
    if !value.long().map_or_else(|| problem.contains(domain, value.approximate()), |long| long.lies_in(domain)) {
        let (name, new, domain) = (variable(), quoted_wide(problem, &value), describe_domain(problem, domain));
        let message = format!("{} sets `{name}` to {new} at {time}, which is outside `{domain}`", writer(first));
        let values = vec![super::Reading { variable: name, value: Some(value.approximate()) }];
        return Err(fail(first, Violation { values, ..Violation::new(ViolationKind::Effect, message) }));
    }
    Ok(value)
}

/// Adds a change for each writer, because PDDL's rule on simultaneous happenings asks who they were.
fn record<'w>(
    run: &mut Run,
    instances: &[Instance],
    timeline: usize,
    together: impl Iterator<Item = &'w Write> + Clone,
    value: WideValue,
) {
    let changes = &mut run.history.timelines[timeline].changes;
    let change = |write: &Write, time, value: Option<&WideValue>, inclusive| {
        let instance = &instances[write.instance];
        ValueChange {
            time,
            value: value.map(WideValue::approximate),
            exact: value.and_then(WideValue::long).cloned().map(Box::new),
            inclusive,
            step: instance.step,
            origin: instance.origin(write.statement).unwrap_or_default(),
        }
    };
    match together.clone().find_map(|write| Some((write, write.until?))) {
        Some((hold, until)) => {
            changes.extend([change(hold, hold.time, None, false), change(hold, until, Some(&value), true)])
        }
        None => changes.extend(together.clone().map(|write| change(write, write.time, Some(&value), false))),
    }
    if let Some(kept) = &mut run.writes {
        let keep = |write: &Write| Write {
            quantified: write.quantified.clone(),
            arguments: write.arguments.clone(),
            value: value.clone(),
            ..*write
        };
        kept.extend(together.map(keep));
    }
}
