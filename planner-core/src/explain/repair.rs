//! Small changes that give a problem with no plan one. The candidates are the statements that a finding names, and a
//! change is kept only once a plan for the changed problem has passed the validator.

use super::forgotten::{effect_for, never_given};
use super::release::{Release, lends, release_for};
use super::words::listed;
use crate::model::terms::print::{describe, variable_name};
use crate::model::{
    Anchor, Change, Comparison, Condition, Expr, FluentId, Number, Origin, Problem, Time, Value, terms,
};
use crate::{Answer, Edit, Finding, FindingKind, Limit, Repair};

const MOST_REPAIRS: usize = 2;
/// A number is moved by up to 2 to this power of its unit.
const MOST_DOUBLINGS: u32 = 10;
/// A direction is dropped once this many values on it gave neither a plan nor a proof.
const MOST_UNDECIDED: usize = 3;
/// More goals than this are not tried one by one.
const MOST_GOALS: usize = 16;

/// Solves a changed problem briefly. It fails once the time for repairs is over.
pub(crate) type Trial<'t> = &'t dyn Fn(&Problem) -> Result<Answer, Limit>;

pub(crate) fn repairs(problem: &Problem, finding: &Finding, trial: Trial<'_>) -> Vec<Repair> {
    let mut origins: Vec<Origin> = Vec::new();
    for origin in finding.origin.into_iter().chain(finding.related.iter().map(|note| note.origin)) {
        if !origins.contains(&origin) {
            origins.push(origin);
        }
    }
    let mender = Mender { problem, trial };
    // The shortage of a number is placed on its initial value, and its takers are related places.
    let is_number = origins.first().is_some_and(|&main| Knob::at(problem, main).is_some());
    let takers = origins.iter().take(if is_number { usize::MAX } else { 1 });
    let takers = takers.filter(|_| finding.kind == FindingKind::Shortage);
    let releases = Vec::from_iter(takers.filter_map(|&origin| missing_release(problem, origin)));
    let mut effects = forgotten_effects(problem, &origins, &releases).into_iter().chain(releases);
    if let Some(repair) = effects.find_map(|effect| mender.add(&effect)) {
        return vec![repair];
    }
    let mut knobs: Vec<Knob> = origins.iter().filter_map(|&origin| Knob::at(problem, origin)).collect();
    knobs.sort_by_key(|knob| (Some(knob.origin) != finding.origin, knob.kind));
    let mut found: Vec<Repair> = knobs.iter().filter_map(|knob| mender.turn(knob)).take(MOST_REPAIRS).collect();
    if found.len() < MOST_REPAIRS {
        found.extend(mender.drop_goals(&origins));
    }
    found
}

/// A number that no action only borrows is used up by design, unless it is the room in a place.
fn missing_release(problem: &Problem, origin: Origin) -> Option<Release> {
    let is_lent = |fluent| problem.actions.iter().any(|action| lends(&action.body, fluent));
    release_for(problem, origin)
        .filter(|own| own.effect.change == Change::Assign || own.is_of_a_move || is_lent(own.effect.target.fluent))
}

/// Each value that the statements at `origins` lack, as an effect of each action that is declared at one of them.
fn forgotten_effects(problem: &Problem, origins: &[Origin], releases: &[Release]) -> Vec<Release> {
    let bodies = problem.actions.iter().map(|action| &action.body).chain([&problem.body]);
    let conditions = bodies.flat_map(|body| &body.conditions).filter(|own| origins.contains(&own.origin));
    let lacking = conditions.flat_map(|condition| never_given(problem, &condition.test));
    let mut wanted = Vec::from_iter(lacking.map(|(fluent, value)| (fluent, Expr::Value(value))));
    let given_back = releases.iter().map(|own| &own.effect).filter(|effect| effect.change == Change::Assign);
    wanted.extend(given_back.map(|effect| (effect.target.fluent, effect.value.clone())));
    wanted.dedup();
    let in_each = |(fluent, value): &(FluentId, Expr)| {
        Vec::from_iter(origins.iter().filter_map(|&origin| effect_for(problem, origin, *fluent, value.clone())))
    };
    wanted.iter().flat_map(in_each).collect()
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Deadline,
    Horizon,
    Value,
    TimedEffect,
}

/// A number that one statement gives.
struct Knob {
    origin: Origin,
    kind: Kind,
    value: Number,
    /// The variable or the goal that it is about.
    subject: String,
}

impl Knob {
    fn at(problem: &Problem, origin: Origin) -> Option<Knob> {
        let (body, knob) = (&problem.body, |kind, value, subject| Some(Knob { origin, kind, value, subject }));
        let time = |time: &Time| terms::number(&time.offset).filter(|_| time.anchor == Anchor::Start);
        let entries: Vec<_> = problem.initial.iter().filter(|entry| entry.origin == origin).collect();
        if let Some(first) = entries.first().filter(|first| entries.iter().all(|own| own.value == first.value)) {
            let Value::Number(value) = first.value else { return None };
            let arguments = first.arguments.iter().copied().collect::<Option<Vec<_>>>().filter(|_| entries.len() == 1);
            let name = arguments.map(|arguments| variable_name(problem, first.fluent, &arguments));
            knob(Kind::Value, value, name.unwrap_or_else(|| format!("{}(…)", problem[first.fluent].name)))
        } else if let Some(fluent) = problem.fluents.iter().find(|own| own.origin == origin && entries.is_empty()) {
            let Some(Value::Number(value)) = fluent.default else { return None };
            knob(
                Kind::Value,
                value,
                format!("{}{}", fluent.name, if fluent.parameters.is_empty() { "" } else { "(…)" }),
            )
        } else if let Some(goal) = only(&body.conditions, |own| own.origin == origin) {
            let due = time(&goal.interval.from).filter(|_| goal.interval.from == goal.interval.to)?;
            knob(Kind::Deadline, due, goal_name(problem, &goal.test))
        } else if let Some(effect) = only(&body.effects, |own| own.origin == origin && own.guards.is_empty()) {
            knob(Kind::TimedEffect, time(&effect.time)?, terms::print::describe_effect(problem, effect, &[]))
        } else {
            let bound = only(&body.duration, |own| own.origin == origin)?;
            let limit = terms::number(&bound.value).filter(|_| bound.comparison == Comparison::LessOrEqual)?;
            knob(Kind::Horizon, limit, String::new())
        }
    }

    /// Whether a timed effect would meet or pass another on its variable. A shift that ends before it begins never ends.
    fn reorders(&self, problem: &Problem, number: Number) -> bool {
        let effects = &problem.body.effects;
        let Some(own) = effects.iter().find(|own| own.origin == self.origin) else { return false };
        let others = effects.iter().filter(|other| other.origin != self.origin && other.target == own.target);
        let mut times = others.filter_map(|other| terms::number(&other.time.offset));
        times.any(|time| time.cmp(&self.value) != time.cmp(&number))
    }

    fn set(&self, problem: &Problem, number: Number) -> Problem {
        let (mut changed, origin) = (problem.clone(), self.origin);
        let time = Time { anchor: Anchor::Start, offset: Expr::number(number) };
        for entry in changed.initial.iter_mut().filter(|own| own.origin == origin) {
            entry.value = Value::Number(number);
        }
        for fluent in changed.fluents.iter_mut().filter(|own| own.origin == origin) {
            fluent.default = Some(Value::Number(number));
        }
        for goal in changed.body.conditions.iter_mut().filter(|own| own.origin == origin) {
            (goal.interval.from, goal.interval.to) = (time.clone(), time.clone());
        }
        for effect in changed.body.effects.iter_mut().filter(|own| own.origin == origin) {
            effect.time = time.clone();
        }
        for bound in changed.body.duration.iter_mut().filter(|own| own.origin == origin) {
            bound.value = Expr::number(number);
        }
        changed
    }

    fn repair(&self, number: Number) -> Repair {
        let subject = &self.subject;
        let (change, edit) = match self.kind {
            Kind::Value => (format!("`{subject} := {number}`"), Edit::Value(number)),
            Kind::Deadline => (format!("`{subject}` due at {number}"), Edit::Time(number)),
            Kind::TimedEffect => (format!("`{subject}` at {number}"), Edit::Time(number)),
            Kind::Horizon => (format!("`end <= {number}`"), Edit::Bound(number)),
        };
        Repair { message: format!("With {change} there is a plan"), edits: vec![(self.origin, edit)] }
    }
}

fn only<T>(items: &[T], is_it: impl Fn(&T) -> bool) -> Option<&T> {
    let mut all = items.iter().filter(|own| is_it(own));
    all.next().filter(|_| all.next().is_none())
}

fn goal_name(problem: &Problem, test: &Expr) -> String {
    match test {
        Expr::Forall(names, inner) => describe(problem, inner, &terms::print::Term::names(names)),
        test => describe(problem, test, &[]),
    }
}

/// A goal, or its instance for one object.
#[derive(Clone, Copy, PartialEq)]
struct Part<'p> {
    goal: &'p Condition,
    object: Option<Value>,
}

struct Mender<'m> {
    problem: &'m Problem,
    trial: Trial<'m>,
}

impl Mender<'_> {
    fn has_plan(&self, changed: &Problem) -> Option<bool> {
        (self.trial)(changed).ok().map(|answer| matches!(answer, Answer::Solved(_)))
    }

    fn add(&self, release: &Release) -> Option<Repair> {
        let mut changed = self.problem.clone();
        changed.actions[release.action.index()].body.effects.push(release.effect.clone());
        let (statement, action) = (release.statement(self.problem), &self.problem[release.action].name);
        let message = format!("With `{statement}` in `{action}` there is a plan");
        self.has_plan(&changed)?.then(|| release.repair(self.problem, message))
    }

    /// The nearest value with a plan: it doubles the change until there is one, and then halves the gap.
    fn turn(&self, knob: &Knob) -> Option<Repair> {
        let unit = Number::ratio(1, knob.value.denominator()).ok()?;
        let both_ways = matches!(knob.kind, Kind::Value | Kind::TimedEffect);
        [unit, -unit].into_iter().take(1 + usize::from(both_ways)).find_map(|unit| {
            // Nothing is taken down to 0, which is seldom meant, and past a range the problem is refused.
            let at = |steps: i64| {
                let number = unit.times(steps.into()).and_then(|by| knob.value.plus(by)).ok()?;
                (number > Number::ZERO && !knob.reorders(self.problem, number)).then_some(number)
            };
            let (mut failing, mut undecided) = (0, 0);
            let mut working = (0..=MOST_DOUBLINGS).map(|power| 1i64 << power).find_map(|steps| {
                match at(steps).map(|value| (self.trial)(&knob.set(self.problem, value))) {
                    Some(Ok(Answer::NoPlan(_))) => failing = steps,
                    Some(Ok(Answer::GaveUp(_))) if undecided + 1 < MOST_UNDECIDED => {
                        (failing, undecided) = (steps, undecided + 1)
                    }
                    Some(Ok(Answer::Solved(_))) => return Some(Some(steps)),
                    _ => return Some(None),
                }
                None
            })??;
            while working - failing > 1 {
                let middle = failing.midpoint(working);
                *(if self.has_plan(&knob.set(self.problem, at(middle)?))? { &mut working } else { &mut failing }) =
                    middle;
            }
            Some(knob.repair(at(working)?))
        })
    }

    /// Leaves out the goals at `origins`, and then takes back each that there is still a plan with.
    fn drop_goals(&self, origins: &[Origin]) -> Option<Repair> {
        let (problem, mut dropped, mut all) = (self.problem, Vec::new(), 0);
        for goal in &problem.body.conditions {
            let objects: Vec<Option<Value>> = match &goal.test {
                Expr::Forall(names, _) if names.len() == 1 => {
                    problem.values(names[0].domain).take(MOST_GOALS + 1).map(Some).collect()
                }
                _ => vec![None],
            };
            all += objects.len();
            if origins.contains(&goal.origin)
                && only(&problem.body.conditions, |own| own.origin == goal.origin).is_some()
            {
                dropped.extend(objects.into_iter().map(|object| Part { goal, object }));
            }
        }
        if dropped.is_empty() || dropped.len() > MOST_GOALS || !self.has_plan(&self.without(&dropped))? {
            return None;
        }
        for part in dropped.clone() {
            let fewer: Vec<Part<'_>> = dropped.iter().copied().filter(|&own| own != part).collect();
            if !fewer.is_empty() && self.has_plan(&self.without(&fewer))? {
                dropped = fewer;
            }
        }
        // A plan for half of the goals or fewer mends nothing.
        (2 * dropped.len() <= all).then(|| self.drop_repair(&dropped))
    }

    fn without(&self, dropped: &[Part<'_>]) -> Problem {
        let mut changed = self.problem.clone();
        for (goal, own) in changed.body.conditions.iter_mut().zip(&self.problem.body.conditions) {
            for part in dropped.iter().filter(|part| part.goal == own) {
                match (&mut goal.test, part.object) {
                    (Expr::Forall(_, inner), Some(object)) => {
                        let is_it = Expr::compare(Comparison::Equal, Expr::Bound(0), Expr::Value(object));
                        **inner = terms::any([is_it, (**inner).clone()]);
                    }
                    (test, _) => *test = Expr::boolean(true),
                }
            }
        }
        changed
    }

    fn drop_repair(&self, dropped: &[Part<'_>]) -> Repair {
        let (problem, mut names, mut edits) = (self.problem, Vec::new(), Vec::new());
        for parts in dropped.chunk_by(|a, b| a.goal == b.goal) {
            let (goal, objects) = (parts[0].goal, parts.iter().filter_map(|part| part.object));
            if let (Expr::Forall(bound, inner), Some(_)) = (&goal.test, parts[0].object) {
                names.extend(
                    objects.clone().map(|object| describe(problem, inner, &terms::print::Term::values(&[object]))),
                );
                let tests: Vec<String> =
                    objects.map(|own| format!("{} == {}", bound[0].name, problem.value_name(own))).collect();
                edits.push((goal.origin, Edit::Excuse(tests.join(" or "))));
            } else {
                names.push(goal_name(problem, &goal.test));
                edits.push((goal.origin, Edit::Remove));
            }
        }
        let goals = if names.len() == 1 { "goal" } else { "goals" };
        Repair { message: format!("Without the {goals} {} there is a plan", listed(&names)), edits }
    }
}
