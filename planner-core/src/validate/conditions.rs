//! Checks an actor's durations and conditions against a finished history.

use super::actor::{Actor, Statement};
use super::evaluate::{Gap, Reader};
use super::history::Moment;
use super::run::{Failure, Judge, keep_first, spell};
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
}

/// Lowers `first` to the actor's first failure, if that is earlier.
pub(super) fn check<'a>(judge: &Judge<'a>, actor: &'a Actor, first: &mut Option<Failure>) {
    keep_first(first, check_duration(judge, actor));
    for place in 0..actor.body.conditions.len() {
        let result = check_condition(judge, actor, place, first.as_ref().map(|failure| failure.moment));
        keep_first(first, result);
    }
    if judge.world.problem.semantics == Semantics::Pddl {
        for place in 0..actor.body.effects.len() {
            keep_first(first, check_effect_reads(judge, actor, place));
        }
    }
}

/// The least and the greatest duration that an actor's bounds allow, whether or not they are strict.
pub(super) fn duration_range<'a>(judge: &Judge<'a>, actor: &'a Actor) -> (Number, Option<Number>) {
    let mut reader = judge.reader(actor, Moment::at(actor.start));
    let (mut least, mut greatest) = (Number::ZERO, None::<Number>);
    for bound in &actor.body.duration {
        let Ok(value) = reader.number(&bound.value) else { continue };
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
pub(super) fn check_one<'a>(judge: &Judge<'a>, actor: &'a Actor, statement: Statement) -> Result<(), Failure> {
    match statement {
        Statement::Duration(place) => check_bound(judge, actor, place),
        Statement::Condition(place) => check_condition(judge, actor, place, None),
        _ => Ok(()),
    }
}

fn check_duration<'a>(judge: &Judge<'a>, actor: &'a Actor) -> Result<(), Failure> {
    let instantaneous = actor.action.is_some_and(|action| action.duration_kind == DurationKind::Instantaneous);
    if instantaneous && actor.listed != Number::ZERO {
        let message =
            format!("{} takes no time, and the plan gives it {}", actor.name(judge.world.problem), actor.listed);
        let violation = Violation::new(ViolationKind::Duration, message);
        return Err(Failure::new(actor, Statement::Declaration, Moment::at(actor.start), violation));
    }
    (0..actor.body.duration.len()).try_for_each(|place| check_bound(judge, actor, place))
}

fn check_bound<'a>(judge: &Judge<'a>, actor: &'a Actor, place: usize) -> Result<(), Failure> {
    let (bound, statement) = (&actor.body.duration[place], Statement::Duration(place));
    let (moment, listed) = (Moment::at(actor.start), actor.listed);
    let whole = || if actor.step.is_some() { actor.name(judge.world.problem) } else { "the plan".to_owned() };
    let fail = |violation| Failure::new(actor, statement, moment, violation);
    let mut reader = judge.reader(actor, moment);
    let value = reader.number(&bound.value).map_err(|gap| {
        let what = format!("the duration `{}` of {}", spell(&reader, &bound.value), whole());
        fail(judge.gap(&mut reader, &bound.value, gap, ViolationKind::Duration, &what))
    })?;
    let rounded = || judge.world.settings.tolerance > Number::ZERO && judge.is_tolerated(listed, value);
    if bound.comparison.holds(listed, value) || rounded() {
        return judge.undisturbed(&mut reader, statement, &bound.value);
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
    if let Some(values) = judge.add_readings(&mut reader, &bound.value, &mut violation) {
        violation.message += &format!(" ({values})");
    }
    Err(fail(violation))
}

/// Where a condition lies in a run.
pub(super) fn stretch(judge: &Judge, reader: &mut Reader, place: usize) -> Result<Stretch, Failure> {
    let actor = reader.actor;
    let interval = &actor.body.conditions[place].interval;
    let from = judge.place(reader, Statement::Condition(place), &interval.from)?;
    let is_point = interval.from == interval.to;
    let to = if is_point { from } else { judge.place(reader, Statement::Condition(place), &interval.to)? };
    let first = Moment::Finite { time: from, after: interval.from_open };
    if actor.step.is_none() && !interval.to_open && interval.to.anchor == Anchor::End && to == actor.end {
        let only_the_end = !interval.from_open && interval.from.anchor == Anchor::End && from == to;
        let first = if only_the_end { Moment::Final } else { first };
        return Ok(Stretch { first, last: Moment::Final, last_open: false });
    }
    Ok(Stretch { first, last: Moment::at(to), last_open: interval.to_open })
}

/// Looks for a failure before `known`, the moment of the first one so far.
fn check_condition<'a>(
    judge: &Judge<'a>,
    actor: &'a Actor,
    place: usize,
    known: Option<Moment>,
) -> Result<(), Failure> {
    let condition = &actor.body.conditions[place];
    let mut reader = judge.reader(actor, Moment::at(actor.start));
    let mut stretch = stretch(judge, &mut reader, place)?;
    if let Some(known) = known.filter(|&known| stretch.reaches(known)) {
        (stretch.last, stretch.last_open) = (known, true);
    }
    if stretch.is_empty() {
        return Ok(());
    }
    let mut broken = None;
    watch(&mut reader, &condition.test, &mut stretch, &mut broken);
    if let Some((mut reader, test, gap)) = broken {
        let violation = explain(judge, &mut reader, &condition.interval, test, gap);
        return Err(Failure::new(actor, Statement::Condition(place), reader.moment, violation));
    }
    if condition.interval.from == condition.interval.to {
        reader.moment = stretch.first;
        judge.undisturbed(&mut reader, Statement::Condition(place), &condition.test)?;
    }
    Ok(())
}

/// Finds the part of `test` that fails first, and shortens the stretch to before then.
///
/// Each conjunct is followed by itself, and is read again only when one of its own variables is written.
fn watch<'a, 'e>(
    reader: &mut Reader<'a>,
    test: &'e Expr,
    stretch: &mut Stretch,
    broken: &mut Option<(Reader<'a>, &'e Expr, Option<Gap>)>,
) {
    match test {
        Expr::And(parts) => parts.iter().for_each(|part| watch(reader, part, stretch, broken)),
        Expr::Forall(names, inner) => {
            reader.for_each(names, &mut |reader| {
                watch(reader, inner, stretch, broken);
                !stretch.is_empty()
            });
        }
        _ => {
            reader.next_change = Some(stretch.first);
            while let Some(moment) =
                reader.next_change.take().filter(|&next| stretch.reaches(next) && reader.world.tick())
            {
                reader.moment = moment;
                let truth = reader.truth(test);
                if truth != Ok(true) {
                    (stretch.last, stretch.last_open) = (moment, true);
                    *broken = Some((reader.clone(), test, truth.err()));
                }
            }
        }
    }
}

fn explain(judge: &Judge, reader: &mut Reader, interval: &Interval, test: &Expr, gap: Option<Gap>) -> Violation {
    let (actor, moment, text) = (reader.actor, reader.moment, spell(reader, test));
    let name = actor.name(judge.world.problem);
    let kind = if actor.step.is_some() { ViolationKind::Condition } else { ViolationKind::Goal };
    if let Some(gap) = gap.filter(|&gap| gap != Gap::NoValue) {
        return judge.gap(reader, test, gap, kind, &format!("{moment}, `{text}` in {name}"));
    }
    let mut violation = Violation::new(kind, String::new());
    let values = judge.add_readings(reader, test, &mut violation);
    violation.message = match (actor.step, reader.time(&interval.from), reader.time(&interval.to)) {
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

/// PDDL's rule on simultaneous happenings, for an effect's guards and value.
fn check_effect_reads<'a>(judge: &Judge<'a>, actor: &'a Actor, place: usize) -> Result<(), Failure> {
    let (effect, statement) = (&actor.body.effects[place], Statement::Effect(place));
    if effect.guards.is_empty() && matches!(effect.value, Expr::Value(_)) {
        return Ok(());
    }
    let check = |reader: &mut Reader| {
        let mut happens = true;
        for guard in &effect.guards {
            reader.moment = Moment::at(judge.place(reader, statement, &guard.time)?);
            judge.undisturbed(reader, statement, &guard.test)?;
            happens &= reader.truth(&guard.test) == Ok(true);
        }
        reader.moment = Moment::at(judge.place(reader, statement, &effect.time)?);
        if happens { judge.undisturbed(reader, statement, &effect.value) } else { Ok(()) }
    };
    let mut result = Ok(());
    judge.reader(actor, Moment::at(actor.start)).for_each(&effect.forall, &mut |reader| {
        result = check(reader);
        result.is_ok()
    });
    result
}
