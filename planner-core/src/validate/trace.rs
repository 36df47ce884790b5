//! What happens when a plan runs: each statement at its absolute time, and each variable's values.

use super::actor::{Actor, Statement, cast};
use super::conditions::stretch;
use super::describe::variable_name;
use super::effects::Write;
use super::evaluate::Reader;
use super::history::{Moment, Timeline};
use super::run::{Judge, Run, spell};
use super::world::World;
use super::{Settings, Term, describe, describe_effect, describe_variable, locals, uncertain};
use crate::model::{Expr, Number, Origin, Plan, Problem, Value};

/// A plan's run, with the durations that it lists.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trace {
    /// When the last step ends.
    pub makespan: Number,
    /// One for each of the plan's steps.
    pub steps: Vec<StepTrace>,
    /// The problem's own effects, in order of time.
    pub timed_effects: Vec<TimedEffect>,
    /// One for each of the problem's conditions.
    pub goals: Vec<GoalTrace>,
    /// One for each variable that is written, in order of fluent and then of arguments.
    pub timelines: Vec<Timeline>,
}

/// What one step needs and does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StepTrace {
    /// If the world picks its duration, the earliest that it can end.
    pub earliest_end: Option<Number>,
    /// The values of its locals.
    pub locals: Vec<Value>,
    /// Its conditions in order of time, but for those over empty intervals.
    pub conditions: Vec<TimedCondition>,
    /// Its effects that happen, in order of time.
    pub effects: Vec<TimedEffect>,
}

/// A condition at absolute times.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TimedCondition {
    /// Where its interval starts.
    pub from: Number,
    /// Where its interval ends.
    pub to: Number,
    /// Whether `from` itself is left out.
    pub from_open: bool,
    /// Whether `to` itself is left out.
    pub to_open: bool,
    /// The test, with the step's arguments filled in.
    pub text: String,
    /// The statement.
    pub origin: Origin,
}

/// A write of one variable at an absolute time.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TimedEffect {
    /// When it happens.
    pub time: Number,
    /// For a hold, when it ends.
    pub until: Option<Number>,
    /// The effect, with the step's arguments filled in.
    pub text: String,
    /// The statement.
    pub origin: Origin,
    /// The variable, as a model writes it.
    pub variable: String,
    /// Its value afterwards.
    pub value: Option<Value>,
}

/// A goal, and when the plan reaches it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GoalTrace {
    /// The goal.
    pub condition: TimedCondition,
    /// It is true from just after this time for as long as it has to be. `None` if it is not met.
    pub reached: Option<Number>,
    /// Whether it is true from the very start. `reached` is then 0.
    pub initially: bool,
}

impl Trace {
    /// The variables that the plan writes, with the values that a condition at `time` reads.
    pub fn state_at(&self, time: Number) -> impl Iterator<Item = (&Timeline, Option<Value>)> {
        self.timelines.iter().map(move |timeline| (timeline, timeline.value_at(time)))
    }
}

/// Runs a plan, valid or not. A malformed step does nothing, and a write that fails is left out.
pub fn trace(problem: &Problem, plan: &Plan) -> Trace {
    let settings = Settings::default();
    let world = World::new(problem, &settings);
    let (mut actors, _) = cast(problem, plan);
    if actors.iter().any(|actor| actor.open) {
        // Whatever the verdict, the search leaves the best locals that it found.
        let _ = locals::search(&world, &mut actors);
    }
    let mut run = Run::of(&world, &actors, true);
    let judge = Judge { world: &world, actors: &actors, history: &run.history };
    let mut steps: Vec<StepTrace> = actors.iter().map(|actor| step_trace(&judge, actor)).collect();
    for write in run.writes.iter().flatten() {
        steps[write.actor].effects.push(timed_effect(problem, &actors[write.actor], write));
    }
    let timed_effects = steps.pop().unwrap_or_default().effects;
    let own = &actors[plan.steps.len()];
    let goals = (0..own.body.conditions.len()).map(|place| goal_trace(&judge, own, place)).collect();

    let mut timelines = std::mem::take(&mut run.history.timelines);
    timelines.sort_by(|a, b| (a.fluent, &a.arguments).cmp(&(b.fluent, &b.arguments)));
    timelines.iter_mut().for_each(|timeline| timeline.changes.dedup_by_key(|change| change.seen_from()));
    Trace { makespan: own.end, steps, timed_effects, goals, timelines }
}

fn step_trace<'a>(judge: &Judge<'a>, actor: &'a Actor) -> StepTrace {
    let mut reader = judge.reader(actor, Moment::at(actor.start));
    let mut conditions = Vec::new();
    for place in (0..actor.body.conditions.len()).filter(|_| actor.step.is_some()) {
        if stretch(judge, &mut reader, place).is_ok_and(|stretch| !stretch.is_empty()) {
            conditions.push(timed_condition(&mut reader, place));
        }
    }
    conditions.sort_by_key(|condition| (condition.from, condition.to));
    let earliest_end = actor.is_uncontrollable().then(|| actor.start.plus(uncertain::range(judge, actor).0).ok());
    let locals = actor.scope[actor.first_local()..].to_vec();
    StepTrace { earliest_end: earliest_end.flatten(), locals, conditions, effects: Vec::new() }
}

fn timed_condition(reader: &mut Reader, place: usize) -> TimedCondition {
    let actor = reader.actor;
    let (condition, interval) = (&actor.body.conditions[place], &actor.body.conditions[place].interval);
    TimedCondition {
        from: reader.time(&interval.from).unwrap_or(actor.start),
        to: reader.time(&interval.to).unwrap_or(actor.end),
        from_open: interval.from_open,
        to_open: interval.to_open,
        text: spell(reader, &condition.test),
        origin: condition.origin,
    }
}

fn timed_effect(problem: &Problem, actor: &Actor, write: &Write) -> TimedEffect {
    let scope: Vec<Term> = actor.scope.iter().chain(&write.quantified).copied().map(Term::Value).collect();
    let text = match write.statement {
        Statement::Effect(place) => describe_effect(problem, &actor.body.effects[place], &scope),
        Statement::Hold(place) => {
            let hold = &actor.body.holds[place];
            format!(
                "{} := {}",
                describe_variable(problem, &hold.target, &scope),
                describe(problem, &hold.value, &scope)
            )
        }
        _ => unreachable!("only effects and holds write"),
    };
    TimedEffect {
        time: write.time,
        until: write.until,
        text,
        origin: actor.origin(write.statement).unwrap_or_default(),
        variable: variable_name(problem, write.fluent, &write.arguments),
        value: Some(write.value),
    }
}

fn goal_trace<'a>(judge: &Judge<'a>, own: &'a Actor, place: usize) -> GoalTrace {
    let mut reader = judge.reader(own, Moment::at(Number::ZERO));
    let condition = timed_condition(&mut reader, place);
    let since = stretch(judge, &mut reader, place).ok().and_then(|stretch| {
        let in_reach = |moment| stretch.reaches(moment);
        let since = true_since(&mut reader, &own.body.conditions[place].test, &in_reach);
        if stretch.is_empty() { Some(Moment::at(Number::ZERO)) } else { since.filter(|&since| since <= stretch.first) }
    });
    GoalTrace { condition, reached: since.and_then(Moment::time), initially: since == Some(Moment::at(Number::ZERO)) }
}

/// The first moment from which `test` is true for as long as `in_reach` is.
fn true_since(reader: &mut Reader, test: &Expr, in_reach: &dyn Fn(Moment) -> bool) -> Option<Moment> {
    let beginning = Moment::at(Number::ZERO);
    let mut since = Some(beginning);
    match test {
        Expr::And(parts) => {
            return parts
                .iter()
                .try_fold(beginning, |since, part| Some(since.max(true_since(reader, part, in_reach)?)));
        }
        Expr::Forall(names, inner) => {
            reader.for_each(names, &mut |reader| {
                since = since.zip(true_since(reader, inner, in_reach)).map(|(one, other)| one.max(other));
                since.is_some()
            });
        }
        _ => {
            reader.next_change = Some(beginning);
            while let Some(moment) = reader.next_change.take().filter(|&next| in_reach(next)) {
                reader.moment = moment;
                since = if reader.truth(test) == Ok(true) { since.or(Some(moment)) } else { None };
            }
        }
    }
    since
}
