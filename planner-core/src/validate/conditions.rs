//! Checks an instance's durations and conditions against a finished history.

use super::evaluate::{Evaluator, Undefined};
use super::history::Moment;
use super::instance::{Instance, Statement};
use super::run::{Checker, Failure, keep_first, spell};
use super::{Violation, ViolationKind};
use crate::model::{Anchor, Comparison, DurationKind, Expr, Interval, Number, Semantics};

/// The moments that a condition covers.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub first: Moment,
    pub last: Moment,
    pub last_open: bool,
}

impl Stretch {
    pub fn reaches(&self, moment: Moment) -> bool {
        if self.last_open { moment < self.last } else { moment <= self.last }
    }

    pub fn is_empty(&self) -> bool {
        !self.reaches(self.first)
    }

    /// As a closed interval is in a step of no length.
    pub fn is_instant(&self) -> bool {
        self.first == self.last && !self.last_open
    }
}

/// Lowers `first` to the instance's first failure, if that is earlier.
pub(super) fn check<'a>(checker: &Checker<'a>, instance: &'a Instance, first: &mut Option<Failure>) {
    keep_first(first, check_duration(checker, instance));
    for place in 0..instance.body.conditions.len() {
        let result = check_condition(checker, instance, place, first.as_ref().map(|failure| failure.moment));
        keep_first(first, result);
    }
    if checker.context.problem.semantics == Semantics::Pddl {
        for place in 0..instance.body.effects.len() {
            keep_first(first, check_effect_reads(checker, instance, place));
        }
    }
}

/// The least and the greatest duration that an instance's bounds allow, whether or not they are strict.
pub(super) fn duration_range<'a>(checker: &Checker<'a>, instance: &'a Instance) -> (Number, Option<Number>) {
    let mut evaluator = checker.evaluator(instance, Moment::at(instance.start));
    let (mut least, mut greatest) = (Number::ZERO, None::<Number>);
    for bound in &instance.body.duration {
        let Ok(value) = evaluator.number(&bound.value).map(|exact| exact.to_time()) else { continue };
        if !matches!(bound.comparison, Comparison::Less | Comparison::LessOrEqual) {
            least = least.max(value);
        }
        if !matches!(bound.comparison, Comparison::Greater | Comparison::GreaterOrEqual) {
            greatest = Some(greatest.map_or(value, |known| known.min(value)));
        }
    }
    (least, greatest)
}

/// Checks one duration bound or condition by itself.
pub(super) fn check_one<'a>(
    checker: &Checker<'a>,
    instance: &'a Instance,
    statement: Statement,
) -> Result<(), Failure> {
    match statement {
        Statement::Duration(place) => check_bound(checker, instance, place),
        Statement::Condition(place) => check_condition(checker, instance, place, None),
        _ => Ok(()),
    }
}

fn check_duration<'a>(checker: &Checker<'a>, instance: &'a Instance) -> Result<(), Failure> {
    let instantaneous = instance.action.is_some_and(|action| action.duration_kind == DurationKind::Instantaneous);
    if instantaneous && instance.listed != Number::ZERO {
        let message = format!(
            "{} takes no time, and the plan gives it {}",
            instance.name(checker.context.problem),
            instance.listed
        );
        let violation = Violation::new(ViolationKind::Duration, message);
        return Err(Failure::new(instance, Statement::Declaration, Moment::at(instance.start), violation));
    }
    (0..instance.body.duration.len()).try_for_each(|place| check_bound(checker, instance, place))
}

fn check_bound<'a>(checker: &Checker<'a>, instance: &'a Instance, place: usize) -> Result<(), Failure> {
    let (bound, statement) = (&instance.body.duration[place], Statement::Duration(place));
    let (moment, listed) = (Moment::at(instance.start), instance.listed);
    let whole = || if instance.step.is_some() { instance.name(checker.context.problem) } else { "the plan".to_owned() };
    let fail = |violation| Failure::new(instance, statement, moment, violation);
    let mut evaluator = checker.evaluator(instance, moment);
    let exact = evaluator.number(&bound.value).map_err(|reason| {
        let what = format!("the duration `{}` of {}", spell(&evaluator, &bound.value), whole());
        fail(checker.why_undefined(&mut evaluator, &bound.value, reason, ViolationKind::Duration, &what))
    })?;
    let value = exact.to_time();
    let rounded = || checker.context.settings.tolerance > Number::ZERO && checker.is_tolerated(listed, value);
    if bound.comparison.holds(listed, value) || bound.comparison.holds(listed.into(), exact) || rounded() {
        return checker.undisturbed(&mut evaluator, statement, &bound.value);
    }
    let relation = match bound.comparison {
        Comparison::Equal => "",
        Comparison::NotEqual => "other than ",
        Comparison::Less => "less than ",
        Comparison::LessOrEqual => "at most ",
        Comparison::Greater => "more than ",
        Comparison::GreaterOrEqual => "at least ",
    };
    let message = format!("{} lasts {listed}, and must last {relation}{value}", whole());
    let mut violation = Violation::new(ViolationKind::Duration, message);
    if let Some(values) = checker.add_readings(&mut evaluator, &bound.value, &mut violation) {
        violation.message += &format!(" ({values})");
    }
    Err(fail(violation))
}

/// Where a condition lies in a run.
pub(super) fn stretch(checker: &Checker, evaluator: &mut Evaluator, place: usize) -> Result<Stretch, Failure> {
    let instance = evaluator.instance;
    let interval = &instance.body.conditions[place].interval;
    let from = checker.place(evaluator, Statement::Condition(place), &interval.from)?;
    let is_point = interval.from == interval.to;
    let to = if is_point { from } else { checker.place(evaluator, Statement::Condition(place), &interval.to)? };
    let first = Moment::Finite { time: from, after: interval.from_open };
    if instance.step.is_none() && !interval.to_open && interval.to.anchor == Anchor::End && to == instance.end {
        let only_the_end = !interval.from_open && interval.from.anchor == Anchor::End && from == to;
        let first = if only_the_end { Moment::Final } else { first };
        return Ok(Stretch { first, last: Moment::Final, last_open: false });
    }
    Ok(Stretch { first, last: Moment::at(to), last_open: interval.to_open })
}

/// Looks for a failure before `known`, the moment of the first one so far.
fn check_condition<'a>(
    checker: &Checker<'a>,
    instance: &'a Instance,
    place: usize,
    known: Option<Moment>,
) -> Result<(), Failure> {
    let condition = &instance.body.conditions[place];
    let mut evaluator = checker.evaluator(instance, Moment::at(instance.start));
    let mut stretch = stretch(checker, &mut evaluator, place)?;
    if let Some(known) = known.filter(|&known| stretch.reaches(known)) {
        (stretch.last, stretch.last_open) = (known, true);
    }
    if stretch.is_empty() {
        return Ok(());
    }
    let mut broken = None;
    watch(&mut evaluator, &condition.test, &mut stretch, &mut broken);
    if let Some((mut evaluator, test, reason)) = broken {
        let violation = explain(checker, &mut evaluator, &condition.interval, test, reason);
        return Err(Failure::new(instance, Statement::Condition(place), evaluator.moment, violation));
    }
    if condition.interval.from == condition.interval.to || stretch.is_instant() {
        evaluator.moment = stretch.first;
        checker.undisturbed(&mut evaluator, Statement::Condition(place), &condition.test)?;
    }
    Ok(())
}

/// Finds the part of `test` that fails first, and shortens the stretch to before then.
///
/// Each conjunct is followed by itself, and is read again only when one of its own variables is written.
fn watch<'a, 'e>(
    evaluator: &mut Evaluator<'a>,
    test: &'e Expr,
    stretch: &mut Stretch,
    broken: &mut Option<(Evaluator<'a>, &'e Expr, Option<Undefined>)>,
) {
    match test {
        Expr::And(parts) => {
            for part in parts {
                watch(evaluator, part, stretch, broken);
            }
        }
        Expr::Forall(names, inner) if let Some(values) = evaluator.values_that_matter(names, inner) => {
            for value in values {
                evaluator.quantified.push(value);
                watch(evaluator, inner, stretch, broken);
                evaluator.quantified.pop();
            }
        }
        Expr::Forall(names, inner) => {
            evaluator.for_each(names, &mut |evaluator| {
                watch(evaluator, inner, stretch, broken);
                !stretch.is_empty()
            });
        }
        _ => {
            evaluator.next_change = Some(stretch.first);
            while let Some(moment) =
                evaluator.next_change.take().filter(|&next| stretch.reaches(next) && evaluator.context.tick())
            {
                evaluator.moment = moment;
                let truth = evaluator.truth(test);
                if truth != Ok(true) {
                    (stretch.last, stretch.last_open) = (moment, true);
                    *broken = Some((evaluator.clone(), test, truth.err()));
                }
            }
        }
    }
}

fn explain(
    checker: &Checker,
    evaluator: &mut Evaluator,
    interval: &Interval,
    test: &Expr,
    reason: Option<Undefined>,
) -> Violation {
    let (instance, moment, text) = (evaluator.instance, evaluator.moment, spell(evaluator, test));
    let name = instance.name(checker.context.problem);
    let kind = if instance.step.is_some() { ViolationKind::Condition } else { ViolationKind::Goal };
    if let Some(reason) = reason.filter(|&reason| reason != Undefined::NoValue) {
        return checker.why_undefined(evaluator, test, reason, kind, &format!("{moment}, `{text}` in {name}"));
    }
    let mut violation = Violation::new(kind, String::new());
    let values = checker.add_readings(evaluator, test, &mut violation);
    if let Expr::Window(anchor, comparison, bound) = test
        && let Ok(bound) = evaluator.number(bound)
    {
        let (verb, time, values) = (anchor.name(), instance.time_of(*anchor), values.map(|own| format!(" ({own})")));
        let (relation, values) = (relation_in_time(*comparison, bound.to_time()), values.unwrap_or_default());
        violation.message = format!("{name} {verb}s at {time}, and must {verb} {relation}{values}");
        return violation;
    }
    violation.message = match (instance.step, evaluator.time(&interval.from), evaluator.time(&interval.to)) {
        (None, ..) => {
            let values = values.map(|values| format!(": {values}")).unwrap_or_default();
            format!("the goal `{text}` does not hold {moment}{values}")
        }
        (Some(_), Ok(from), Ok(to)) if from != to => {
            let values = values.unwrap_or_else(|| "it does not hold".to_owned());
            format!("{name} needs `{text}` from {from} to {to}, but {moment} {values}")
        }
        _ => format!("{name} needs `{text}` {moment}, but {}", values.as_deref().unwrap_or("it does not hold")),
    };
    violation
}

fn relation_in_time(comparison: Comparison, time: Number) -> String {
    match comparison {
        Comparison::Equal => format!("at {time}"),
        Comparison::NotEqual => "at another time".to_owned(),
        Comparison::Less => format!("before {time}"),
        Comparison::LessOrEqual => format!("by {time}"),
        Comparison::Greater => format!("after {time}"),
        Comparison::GreaterOrEqual => format!("at {time} or later"),
    }
}

/// PDDL's rule on simultaneous happenings, for an effect's guards and value.
fn check_effect_reads<'a>(checker: &Checker<'a>, instance: &'a Instance, place: usize) -> Result<(), Failure> {
    let (effect, statement) = (&instance.body.effects[place], Statement::Effect(place));
    if effect.guards.is_empty() && matches!(effect.value, Expr::Value(_)) {
        return Ok(());
    }
    let check = |evaluator: &mut Evaluator| {
        let mut happens = true;
        for guard in &effect.guards {
            evaluator.moment = Moment::at(checker.place(evaluator, statement, &guard.time)?);
            checker.undisturbed(evaluator, statement, &guard.test)?;
            happens &= evaluator.truth(&guard.test) == Ok(true);
        }
        evaluator.moment = Moment::at(checker.place(evaluator, statement, &effect.time)?);
        if happens { checker.undisturbed(evaluator, statement, &effect.value) } else { Ok(()) }
    };
    let mut result = Ok(());
    checker.evaluator(instance, Moment::at(instance.start)).for_each(&effect.forall, &mut |evaluator| {
        result = check(evaluator);
        result.is_ok()
    });
    result
}
