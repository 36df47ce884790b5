//! Why a step does not start sooner.
//!
//! Moved a little earlier, a step changes nothing until it first crosses one of its tight links. So up to there the
//! plan's own history says whether the crossing breaks the plan. Where that is not plain, the validator is asked.

use std::collections::BTreeMap;

use num_integer::Integer;

use super::SEPARATION;
use super::links::{Link, Links, Why};
use super::pools::Threshold;
use super::trial::{Trials, Verdict};
use super::uses::{Change, ChangeKind, Read, Uses};
use crate::model::{ArithmeticError, Number, Origin, Value};
use crate::validate::Violation;
use crate::validate::history::Moment;
use crate::validate::instance::Instance;
use crate::validate::run::Checker;

/// Times with a finer common unit than this are compared as if they had this one.
const FINEST_UNIT: i128 = 10i128.pow(18);

/// What a step waits for. The variants are in the order in which one is preferred as the reason to give.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum WaitKind {
    /// The end of a hold that leaves its variable as it was.
    Hold,
    /// A change that makes its condition true.
    Condition,
    /// Enough in a number, to take this amount from it.
    Supply(Number),
    /// Room in a number, to add this amount to it.
    Room(Number),
    /// A bound such as `start >= 8`.
    Window,
    /// A write, which must be over before it writes or holds the variable.
    Write,
    /// The end of a condition that it would make false.
    Reader,
    /// The same, where the step itself had made the condition true: an upper time lag holds it back.
    Lag,
    /// Something else. Any earlier, the plan fails in this way.
    Other(String),
    /// It comes just after something that uses the same variable, and whether it must is not known.
    Unknown,
    /// Nothing. It can start earlier by `Wait::shift` at least.
    Nothing,
}

#[derive(Clone, Debug)]
pub struct Wait {
    pub kind: WaitKind,
    /// The condition or the variable, as a model writes it. It may be empty from `WaitKind::Other` on.
    pub text: String,
    /// The step that it waits for. `None` stands for the problem's own statements.
    pub step: Option<usize>,
    /// When what it waits for happens.
    pub time: Number,
    /// When the waiting statement does.
    pub own_time: Number,
    /// The waiting statement, and the one that it waits for.
    pub statement: Option<Origin>,
    pub cause: Option<Origin>,
    /// Started this much earlier by itself, the step breaks the plan. With `WaitKind::Nothing`, it does not.
    pub shift: Number,
    pub(crate) variable: Option<usize>,
}

/// For each step, its waits.
pub(super) fn find<'a>(
    checker: Checker<'a>,
    uses: &'a Uses<'a>,
    links: &Links<'a>,
    trials: &Trials,
) -> Result<Vec<Vec<Wait>>, ArithmeticError> {
    let mut incoming = vec![Vec::new(); checker.instances.len()];
    for link in &links.all {
        incoming[link.later.owner].push(link);
    }
    let has_open_locals = checker.instances.iter().any(|instance| instance.open);
    let asker = Asker { checker, uses, links, trials, has_open_locals, hair: hair(checker, uses)? };
    let steps = checker.instances.iter().zip(&incoming).filter(|(instance, _)| instance.step.is_some());
    steps.map(|(instance, incoming)| asker.waits(instance, incoming)).collect()
}

/// Less than the time between any two things that happen.
fn hair(checker: Checker, uses: &Uses) -> Result<Number, ArithmeticError> {
    let changes = uses.changes.iter().flatten().map(|change| change.event);
    let events = changes.chain(uses.reads.iter().flat_map(|read| [read.from, read.to]));
    let bounds = uses.reads.iter().flat_map(|read| &read.windows).map(|window| window.bound);
    let ends = checker.instances.iter().flat_map(|instance| [instance.start, instance.end]);
    let mut unit = SEPARATION.denominator();
    for time in events.flat_map(|event| [event.earliest, event.latest]).chain(bounds).chain(ends) {
        if unit % time.denominator() != 0 {
            let common = (unit / unit.gcd(&time.denominator())).checked_mul(time.denominator());
            let Some(common) = common.filter(|&common| common <= FINEST_UNIT) else {
                return Number::ratio(1, FINEST_UNIT);
            };
            unit = common;
        }
    }
    Number::ratio(1, 10 * unit)
}

struct Asker<'a, 'l> {
    checker: Checker<'a>,
    uses: &'a Uses<'a>,
    links: &'l Links<'a>,
    trials: &'l Trials<'l>,
    has_open_locals: bool,
    hair: Number,
}

/// A step that starts just early enough to cross one link.
struct Crossing<'c, 'a> {
    instance: &'a Instance<'a>,
    link: &'c Link<'a>,
    /// All its tight links.
    tight: &'c [&'c Link<'a>],
    shift: Number,
}

impl Crossing<'_, '_> {
    /// Whether a crossing before `time`, or one that changes what is read at `time`, may have changed a value.
    fn is_disturbed(&self, time: Number) -> bool {
        self.tight.iter().filter(|other| other.gap <= self.link.gap).any(|other| match other.why {
            Why::Needs(_, read) | Why::Undoes(read, _) => read.test.is_none() && other.later.earliest <= time,
            Why::Follows(..) => other.later.earliest < time,
            Why::Takes(..) | Why::Window(_) => false,
        })
    }
}

impl<'a> Asker<'a, '_> {
    fn waits(&self, instance: &'a Instance<'a>, incoming: &[&Link<'a>]) -> Result<Vec<Wait>, ArithmeticError> {
        let Some(step) = instance.step.filter(|_| instance.start > Number::ZERO) else { return Ok(Vec::new()) };
        let can_be_crossed = |link: &&Link| link.gap < instance.start || (link.gap == instance.start && link.is_strict);
        let mut tight: Vec<&Link> =
            incoming.iter().copied().filter(|it| it.is_tight()).filter(can_be_crossed).collect();
        tight.sort_by_key(|link| link.gap);
        let shift_past = |gap: Number| gap.max(Number::ZERO).plus(self.hair).map(|shift| shift.min(instance.start));

        let mut shown = Vec::new();
        for &link in &tight {
            let crossing = Crossing { instance, link, tight: &tight, shift: shift_past(link.gap)? };
            shown.extend(self.show(&crossing)?.map(|wait| (!link.is_strict && link.gap > Number::ZERO, wait)));
        }
        shown.sort_by(|(a_has_gap, a), (b_has_gap, b)| (a_has_gap, &a.kind).cmp(&(b_has_gap, &b.kind)));
        let mut shown: Vec<Wait> = shown.into_iter().map(|(_, wait)| wait).collect();

        let makespan = self.checker.instances.last().map_or(instance.end, |own| own.end);
        let is_doubtful = self.links.has_races || (self.uses.depends_on_makespan && instance.end == makespan);
        if is_doubtful || self.has_open_locals {
            let mut verdicts = BTreeMap::new();
            shown.retain(|wait| {
                *verdicts.entry(wait.shift).or_insert_with(|| match self.trials.judge(&[(step, -wait.shift)]) {
                    Verdict::Valid => false,
                    Verdict::Invalid(_) => true,
                    Verdict::Unknown => !is_doubtful,
                })
            });
        }
        if !shown.is_empty() {
            return Ok(shown);
        }
        if tight.is_empty() && !is_doubtful {
            let mut least = incoming.iter().filter(|link| !link.is_tight()).map(|link| link.spare());
            let shift = least.try_fold(instance.start, |least, spare| spare.map(|it| least.min(it)))?;
            return Ok(vec![Wait::bare(WaitKind::Nothing, instance, shift)]);
        }

        let mut shifts =
            tight.iter().map(|link| link.gap).chain([SEPARATION]).map(shift_past).collect::<Result<Vec<_>, _>>()?;
        shifts.dedup();
        for &shift in &shifts {
            let crossed = || tight.iter().copied().filter(|link| link.gap <= shift);
            let (kind, link) = match self.trials.judge(&[(step, -shift)]) {
                Verdict::Valid => continue,
                Verdict::Unknown => (WaitKind::Unknown, crossed().next()),
                Verdict::Invalid(violation) => {
                    let link = crossed().max_by_key(|link| (self.is_named(link, &violation), link.gap));
                    (WaitKind::Other(violation.message), link)
                }
            };
            return Ok(vec![match link {
                Some(link) => self.wait(kind, link, shift),
                None => Wait::bare(kind, instance, shift),
            }]);
        }
        Ok(vec![Wait::bare(WaitKind::Nothing, instance, shifts.last().copied().unwrap_or_default())])
    }

    fn is_named(&self, link: &Link, violation: &Violation) -> bool {
        let step = self.checker.instances[link.earlier.owner].step;
        violation.step == step || violation.related.iter().any(|cause| cause.step == step)
    }

    fn wait(&self, kind: WaitKind, link: &Link<'a>, shift: Number) -> Wait {
        let checker = self.checker;
        let (change, read, statement, cause) = match link.why {
            Why::Needs(change, read) => (Some(change), Some(read), read.origin, change.origin),
            Why::Undoes(read, change) => (Some(change), Some(read), change.origin, read.origin),
            Why::Follows(first, next) | Why::Takes(first, next) => (Some(first), None, next.origin, first.origin),
            Why::Window(read) => (None, Some(read), read.origin, read.origin),
        };
        let is_about_test = matches!(kind, WaitKind::Condition | WaitKind::Window | WaitKind::Reader | WaitKind::Lag);
        let text = match (change, read) {
            (Some(change), _) if !is_about_test => change.name(checker),
            (_, read) => read.map(|read| read.text(checker)).unwrap_or_default(),
        };
        Wait {
            kind,
            text,
            step: checker.instances[link.earlier.owner].step,
            time: link.earlier.latest,
            own_time: link.later.earliest,
            statement: Some(statement),
            cause: Some(cause),
            shift,
            variable: change.map(|change| change.variable),
        }
    }

    /// The wait, if it is plain that this crossing breaks the plan.
    fn show(&self, crossing: &Crossing<'_, 'a>) -> Result<Option<Wait>, ArithmeticError> {
        let &Crossing { link, shift, .. } = crossing;
        let is_past = shift > link.gap;
        let kind = match link.why {
            Why::Needs(change, read) if self.fails(crossing, read)? => {
                Some(if self.restores(change) { WaitKind::Hold } else { WaitKind::Condition })
            }
            Why::Window(read) if self.fails(crossing, read)? => Some(WaitKind::Window),
            Why::Undoes(read, change) if is_past && self.falsifies(change, read) => {
                let changes = &self.uses.changes[change.variable];
                let last_seen = changes[..changes.partition_point(|it| it.seen_from() <= read.stretch.first)].last();
                let is_own_offer = last_seen.is_some_and(|offer| offer.event.owner == change.event.owner);
                Some(if is_own_offer { WaitKind::Lag } else { WaitKind::Reader })
            }
            Why::Follows(first, next) if is_past && is_held_against(first, next) => {
                Some(if self.restores(first) { WaitKind::Hold } else { WaitKind::Write })
            }
            Why::Takes(first, next) | Why::Follows(first, next) if first.variable == next.variable => {
                self.shortage(crossing, next)?
            }
            _ => None,
        };
        Ok(kind.map(|kind| self.wait(kind, link, shift)))
    }

    /// Whether `change` ends a hold with the value that the variable had before it.
    fn restores(&self, change: &Change) -> bool {
        let timeline = &self.checker.history.timelines[change.variable];
        let (seen, _) = timeline.split(change.seen_from());
        matches!(seen, [.., take, release] if release.inclusive && timeline.value_at(take.time) == release.value)
    }

    /// Whether the step's own condition is false where it would begin.
    fn fails(&self, crossing: &Crossing<'_, 'a>, read: &'a Read<'a>) -> Result<bool, ArithmeticError> {
        let (Some(test), Moment::Finite { after, .. }) = (read.test, read.stretch.first) else { return Ok(false) };
        let &Crossing { instance, shift, .. } = crossing;
        let time = read.from.earliest;
        let probe = Moment::Finite { time: time.minus(shift)?, after };
        let end = instance.end.minus(shift)?.minus(read.from.latest.minus(time)?)?;
        let moved = Instance { start: instance.start.minus(shift)?, end, ..instance.clone() };
        let mut evaluator = self.checker.evaluator(&moved, probe);
        evaluator.quantified = read.quantified.clone();
        if evaluator.truth(test) == Ok(true) || crossing.is_disturbed(if after { time.plus(self.hair)? } else { time })
        {
            return Ok(false);
        }
        // The step's own changes would have moved with it, and the history has them where they were.
        let mentioned = evaluator.variables(test);
        let variables =
            mentioned.iter().filter_map(|(fluent, arguments)| self.checker.history.place(*fluent, arguments));
        let mut passed = variables.flat_map(|variable| self.between(variable, probe, read.stretch.first));
        Ok(passed.all(|change| change.event.owner != read.from.owner))
    }

    /// The changes that are not yet seen at `from`, and are at `to`.
    fn between(&self, variable: usize, from: Moment, to: Moment) -> &'a [Change] {
        let changes = &self.uses.changes[variable];
        let seen = |moment| changes.partition_point(|change| change.seen_from() <= moment);
        &changes[seen(from)..seen(to)]
    }

    /// Whether a condition is false after `change`, whatever else has happened.
    fn falsifies(&self, change: &Change, read: &'a Read<'a>) -> bool {
        let Some(test) = read.test.filter(|_| !read.is_soft && read.windows.is_empty()) else { return false };
        let (problem, history) = (self.checker.context.problem, self.checker.history);
        let together = self.between(change.variable, Moment::at(change.event.latest), change.seen_from());
        let is_plain = |other: &Change| {
            other.event.owner == change.event.owner
                && (other.is_fixed && other.kind == ChangeKind::Assign
                    || other.is_sure && other.kind == ChangeKind::Take)
        };
        let mut evaluator = read.evaluator(self.checker, change.seen_from());
        !together.is_empty()
            && together.iter().all(is_plain)
            && evaluator.truth(test) != Ok(true)
            && evaluator.variables(test).iter().all(|(fluent, arguments)| {
                problem[*fluent].constant || history.place(*fluent, arguments) == Some(change.variable)
            })
    }

    /// What a step lacks, if its change of a number would leave the range or break a condition.
    fn shortage(&self, crossing: &Crossing<'_, 'a>, taker: &Change) -> Result<Option<WaitKind>, ArithmeticError> {
        let (event, timeline) = (taker.event, &self.checker.history.timelines[taker.variable]);
        let probe = event.earliest.minus(crossing.shift)?;
        let Some(Value::Number(before)) = timeline.value_after(probe) else { return Ok(None) };
        if event.earliest < event.latest || crossing.is_disturbed(event.earliest) {
            return Ok(None);
        }
        let mut amount = Number::ZERO;
        for change in self.between(taker.variable, Moment::at(probe), taker.seen_from()) {
            match change.kind {
                _ if change.event.owner != event.owner => {}
                ChangeKind::Add(added) if change.event == event => amount = amount.plus(added)?,
                _ => return Ok(None),
            }
        }
        let (problem, after) = (self.checker.context.problem, before.plus(amount)?);
        let is_broken = |threshold: &Threshold| {
            let (read, moment) = (threshold.read, Moment::after(probe));
            let value = if read.from.owner == event.owner {
                timeline.value_at(probe).filter(|_| read.stretch.first == Moment::at(event.latest))
            } else {
                let is_in_force = read.stretch.first <= moment && read.stretch.reaches(moment);
                Some(Value::Number(after)).filter(|_| is_in_force && read.to.earliest == read.to.latest)
            };
            !read.is_soft && value.is_some_and(|it| !threshold.comparison.holds(it, Value::Number(threshold.value)))
        };
        let is_short = !problem.contains(problem[timeline.fluent].domain, Value::Number(after))
            || self.links.limits[taker.variable].thresholds.iter().any(is_broken);
        let kind = if amount < Number::ZERO { WaitKind::Supply(-amount) } else { WaitKind::Room(amount) };
        Ok(Some(kind).filter(|_| is_short && amount != Number::ZERO))
    }
}

/// Whether one of the two would fall within the other's hold, if `next` came just before `first`.
fn is_held_against(first: &Change, next: &Change) -> bool {
    let meet = match (first.kind, next.kind) {
        (ChangeKind::Take, _) | (_, ChangeKind::Release) => false,
        (first, next) => first == ChangeKind::Release || next == ChangeKind::Take,
    };
    meet && first.variable == next.variable && first.is_sure && next.is_sure
}

impl Wait {
    fn bare(kind: WaitKind, instance: &Instance, shift: Number) -> Wait {
        let (time, text) = (instance.start, String::new());
        Wait { kind, text, step: None, time, own_time: time, statement: None, cause: None, shift, variable: None }
    }
}
