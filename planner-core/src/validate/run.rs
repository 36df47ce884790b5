//! One run of a plan whose durations and locals are all chosen, and the wording of its failures.

use super::context::Context;
use super::evaluate::{Evaluator, Undefined};
use super::history::{History, Moment, ValueChange};
use super::instance::{Instance, Statement};
use super::{Cause, Reading, Term, Violation, ViolationKind, conditions, describe, describe_time, effects};
use crate::model::terms::print::variable_name;
use crate::model::{Anchor, ArithmeticError, Expr, Number, Problem, Semantics, Time, Value, WideValue};

/// How many variables a message lists.
const MOST_READINGS: usize = 6;

pub(super) struct Run {
    pub history: History,
    /// The first failure in time.
    pub failure: Option<Failure>,
    /// The writes that happened, if they were asked for.
    pub writes: Option<Vec<effects::Write>>,
}

/// A violation, with what the loops around a run need to know of it.
#[derive(Clone)]
pub(super) struct Failure {
    pub violation: Box<Violation>,
    pub moment: Moment,
    pub statement: Statement,
}

impl Run {
    /// Runs to the end, past any failure.
    pub fn of(context: &Context, instances: &[Instance], keep_writes: bool) -> Run {
        let mut run = Run { history: History::default(), failure: None, writes: keep_writes.then(Vec::new) };
        effects::apply(context, instances, &mut run);
        for instance in instances.iter().take_while(|_| context.tick()) {
            let checker = Checker { context, instances, history: &run.history };
            conditions::check(&checker, instance, &mut run.failure);
        }
        run
    }
}

/// Keeps the earlier of two failures, and of two at one moment the one that was found first.
pub(super) fn keep_first(first: &mut Option<Failure>, result: Result<(), Failure>) {
    if let Err(failure) = result
        && first.as_ref().is_none_or(|known| failure.moment < known.moment)
    {
        *first = Some(failure);
    }
}

/// Reads statements against a history, and words what it finds.
#[derive(Clone, Copy)]
pub(super) struct Checker<'a> {
    pub context: &'a Context<'a>,
    pub instances: &'a [Instance<'a>],
    pub history: &'a History,
}

impl Failure {
    pub fn new(instance: &Instance, statement: Statement, moment: Moment, violation: Violation) -> Failure {
        let time = Some(moment.time().unwrap_or(instance.end));
        let violation = Violation { time, step: instance.step, origin: instance.origin(statement), ..violation };
        Failure { violation: Box::new(violation), moment, statement }
    }
}

impl<'a> Checker<'a> {
    pub fn evaluator(&self, instance: &'a Instance, moment: Moment) -> Evaluator<'a> {
        Evaluator::new(self.context, self.history, instance, moment)
    }

    /// The absolute time of a time-point, if it lies where it may.
    pub fn place(&self, evaluator: &mut Evaluator, statement: Statement, time: &Time) -> Result<Number, Failure> {
        let (problem, instance) = (self.context.problem, evaluator.instance);
        let fail = |violation| Failure::new(instance, statement, Moment::at(instance.start), violation);
        let spelt = |evaluator: &Evaluator| describe_time(problem, time, &Term::values(&evaluator.scope()));
        let at = evaluator.time(time).map_err(|reason| {
            let what = format!("`{}` in {}", spelt(evaluator), instance.name(problem));
            fail(self.why_undefined(evaluator, &time.offset, reason, ViolationKind::TimePoint, &what))
        })?;
        let bounded = instance.step.is_some() || time.anchor == Anchor::End;
        let (side, edge) = match at {
            _ if at < instance.start => ("before the start", instance.start),
            _ if bounded && at > instance.end => ("after the end", instance.end),
            _ => return Ok(at),
        };
        if self.is_tolerated(at, edge) {
            return Ok(edge);
        }
        let whole = if instance.step.is_some() { instance.name(problem) } else { "the plan".to_owned() };
        let message = format!("`{}` is at {at}, {side} of {whole} at {edge}", spelt(evaluator));
        Err(fail(Violation::new(ViolationKind::TimePoint, message)))
    }

    pub fn is_tolerated(&self, actual: Number, exact: Number) -> bool {
        actual.minus(exact).is_ok_and(|error| error.abs() <= self.context.settings.tolerance)
    }

    /// Says why `expr`, which a message calls `what`, has no value.
    pub fn why_undefined(
        &self,
        evaluator: &mut Evaluator,
        expr: &Expr,
        reason: Undefined,
        kind: ViolationKind,
        what: &str,
    ) -> Violation {
        let mut violation = match reason {
            Undefined::NoValue => Violation::new(kind, format!("{what} has no value")),
            Undefined::DivisionByZero => Violation::arithmetic(ArithmeticError::DivisionByZero, what),
            Undefined::Overflow => Violation::arithmetic(ArithmeticError::Overflow, what),
        };
        if let Some(values) = self.add_readings(evaluator, expr, &mut violation) {
            violation.message += &format!(" ({values})");
        }
        violation
    }

    /// Adds the values that `expr` reads and the statements that set them, and puts the values in words.
    pub fn add_readings(&self, evaluator: &mut Evaluator, expr: &Expr, violation: &mut Violation) -> Option<String> {
        let problem = self.context.problem;
        let mut words = Vec::new();
        for (fluent, arguments) in evaluator.variables(expr) {
            let variable = variable_name(problem, fluent, &arguments);
            if violation.values.iter().any(|known| known.variable == variable) {
                continue;
            }
            if violation.values.len() == MOST_READINGS {
                words.push("more".to_owned());
                break;
            }
            let timeline = self.history.get(fluent, &arguments);
            let (seen, to_come) = timeline.map(|timeline| timeline.split(evaluator.moment)).unwrap_or_default();
            if let Some(last) = seen.last() {
                violation.related.push(self.cause(&variable, last));
            } else if let Some(entry) = self.context.initial_entry(fluent, &arguments) {
                let message = format!("`{variable}` is {} at first", quoted(problem, entry.value));
                violation.related.push(Cause { step: None, origin: entry.origin, message });
            }
            let simultaneous = |next: &&ValueChange| Some(next.time) == evaluator.moment.time() && next.value.is_some();
            if let Some(next) = to_come.first().filter(simultaneous) {
                let mut cause = self.cause(&variable, next);
                cause.message += ", which is seen only after that instant";
                violation.related.push(cause);
            }
            let value = evaluator.read(fluent, &arguments);
            words.push(match &value {
                Some(value) => format!("`{variable}` is {}", quoted_wide(problem, value)),
                None if seen.is_empty() => format!("`{variable}` has no value"),
                None => format!("`{variable}` is being changed"),
            });
            violation.values.push(Reading { variable, value: value.map(|value| value.approximate()) });
        }
        let last = words.pop()?;
        Some(if words.is_empty() { last } else { format!("{} and {last}", words.join(", ")) })
    }

    pub fn cause(&self, variable: &str, change: &ValueChange) -> Cause {
        let (writer, time) = (self.writer(change.step), change.time);
        let about = if change.exact.is_some() { "about " } else { "" };
        let message = match change.value {
            Some(value) => {
                format!("{writer} sets `{variable}` to {about}{} at {time}", quoted(self.context.problem, value))
            }
            None => format!("{writer} starts to change `{variable}` at {time}"),
        };
        Cause { step: change.step, origin: change.origin, message }
    }

    pub fn writer(&self, step: Option<usize>) -> String {
        step.map_or_else(|| "a timed effect".to_owned(), |step| self.instances[step].name(self.context.problem))
    }

    /// PDDL's rule that no step writes, at the evaluator's instant, what `expr` reads.
    pub fn undisturbed(&self, evaluator: &mut Evaluator, statement: Statement, expr: &Expr) -> Result<(), Failure> {
        let problem = self.context.problem;
        let (Semantics::Pddl, Some(time)) = (problem.semantics, evaluator.moment.time()) else { return Ok(()) };
        if matches!(expr, Expr::Value(_) | Expr::Bound(_)) {
            return Ok(());
        }
        for (fluent, arguments) in evaluator.variables(expr) {
            let Some(timeline) = self.history.get(fluent, &arguments) else { continue };
            let (_, to_come) = timeline.split(Moment::at(time));
            let mut now = to_come.iter().take_while(|change| change.time == time);
            if let Some(write) = now.find(|change| change.step != evaluator.instance.step) {
                let variable = variable_name(problem, fluent, &arguments);
                let message = format!(
                    "{} reads `{variable}` at {time}, the instant at which {} writes it; PDDL wants them apart",
                    evaluator.instance.name(problem),
                    self.writer(write.step)
                );
                let related = vec![self.cause(&variable, write)];
                let violation = Violation { related, ..Violation::new(ViolationKind::Clash, message) };
                return Err(Failure::new(evaluator.instance, statement, Moment::after(time), violation));
            }
        }
        Ok(())
    }
}

/// An expression with the evaluator's values in place of its names.
pub(super) fn spell(evaluator: &Evaluator, expr: &Expr) -> String {
    describe(evaluator.context.problem, expr, &Term::values(&evaluator.scope()))
}

pub(super) fn quoted_wide(problem: &Problem, value: &WideValue) -> String {
    let about = if value.long().is_some() { "about " } else { "" };
    format!("{about}{}", quoted(problem, value.approximate()))
}

fn quoted(problem: &Problem, value: Value) -> String {
    match value {
        Value::Object(id) => format!("`{}`", problem[id].name),
        _ => problem.value_name(value),
    }
}
