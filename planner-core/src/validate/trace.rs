//! What happens when a plan runs: each statement at its absolute time, and each variable's values.

use super::conditions::stretch;
use super::context::Context;
use super::effects::Write;
use super::evaluate::Evaluator;
use super::history::{Moment, Timeline};
use super::instance::{Instance, Statement, instantiate};
use super::run::{Checker, Run, spell};
use super::{Settings, Term, describe, describe_effect, describe_variable, locals, scoring, uncertain};
use crate::model::terms::print::variable_name;
use crate::model::{EndlessDomains, Expr, Number, Origin, Plan, Problem, Value, with_stack_for};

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
    /// One for each of the problem's preferences. With uncontrollable steps, one that is reached here can still be
    /// missed: [`score`](super::score) says.
    pub preferences: Vec<GoalTrace>,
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
///
/// If the problem is too ill formed to run, no step does anything and no goal is listed.
/// [`Problem::check_well_formed`] says why.
pub fn trace(problem: &Problem, plan: &Plan) -> Trace {
    match problem.recursion_depth(EndlessDomains::Allowed) {
        Ok(depth) => with_stack_for(depth, || trace_well_formed(problem, plan)),
        Err(_) => Trace {
            makespan: plan.makespan().unwrap_or_default(),
            steps: vec![StepTrace::default(); plan.steps.len()],
            timed_effects: Vec::new(),
            goals: Vec::new(),
            preferences: Vec::new(),
            timelines: Vec::new(),
        },
    }
}

fn trace_well_formed(problem: &Problem, plan: &Plan) -> Trace {
    let settings = Settings::default();
    let context = Context::new(problem, &settings);
    let (mut instances, _) = instantiate(problem, plan);
    if instances.iter().any(|instance| instance.open) {
        // Whatever the verdict, the search leaves the best locals that it found.
        let _ = locals::search(&context, &mut instances);
    }
    let mut run = Run::of(&context, &instances, true);
    let checker = Checker { context: &context, instances: &instances, history: &run.history };
    let mut steps: Vec<StepTrace> = instances.iter().map(|instance| step_trace(&checker, instance)).collect();
    for write in run.writes.iter().flatten() {
        steps[write.instance].effects.push(timed_effect(problem, &instances[write.instance], write));
    }
    let timed_effects = steps.pop().unwrap_or_default().effects;
    let own = &instances[plan.steps.len()];
    let goals = (0..own.body.conditions.len()).map(|place| goal_trace(&checker, own, place)).collect();
    let preferred = scoring::preferences_as_goals(problem);
    let scope_is_known = own.scope.len() == preferred.locals.len();
    let with_preferences = Instance { body: &preferred, ..own.clone() };
    let places = (0..preferred.conditions.len()).filter(|_| scope_is_known);
    let preferences = places.map(|place| goal_trace(&checker, &with_preferences, place)).collect();

    let mut timelines = std::mem::take(&mut run.history.timelines);
    timelines.sort_by(|a, b| (a.fluent, &a.arguments).cmp(&(b.fluent, &b.arguments)));
    for timeline in &mut timelines {
        timeline.changes.dedup_by_key(|change| change.seen_from());
    }
    Trace { makespan: own.end, steps, timed_effects, goals, preferences, timelines }
}

fn step_trace<'a>(checker: &Checker<'a>, instance: &'a Instance) -> StepTrace {
    let mut evaluator = checker.evaluator(instance, Moment::at(instance.start));
    let mut conditions = Vec::new();
    for place in (0..instance.body.conditions.len()).filter(|_| instance.step.is_some()) {
        if stretch(checker, &mut evaluator, place).is_ok_and(|stretch| !stretch.is_empty()) {
            conditions.push(timed_condition(&mut evaluator, place));
        }
    }
    conditions.sort_by_key(|condition| (condition.from, condition.to));
    let (shortest, _) = uncertain::range(checker, instance);
    let earliest_end = if instance.is_uncontrollable() { instance.start.plus(shortest).ok() } else { None };
    let locals = instance.scope[instance.first_local()..].to_vec();
    StepTrace { earliest_end, locals, conditions, effects: Vec::new() }
}

fn timed_condition(evaluator: &mut Evaluator, place: usize) -> TimedCondition {
    let instance = evaluator.instance;
    let (condition, interval) = (&instance.body.conditions[place], &instance.body.conditions[place].interval);
    TimedCondition {
        from: evaluator.time(&interval.from).unwrap_or(instance.start),
        to: evaluator.time(&interval.to).unwrap_or(instance.end),
        from_open: interval.from_open,
        to_open: interval.to_open,
        text: spell(evaluator, &condition.test),
        origin: condition.origin,
    }
}

fn timed_effect(problem: &Problem, instance: &Instance, write: &Write) -> TimedEffect {
    let scope: Vec<Term> = instance.scope.iter().chain(&write.quantified).copied().map(Term::Value).collect();
    let text = match write.statement {
        Statement::Effect(place) => describe_effect(problem, &instance.body.effects[place], &scope),
        Statement::Hold(place) => {
            let hold = &instance.body.holds[place];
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
        origin: instance.origin(write.statement).unwrap_or_default(),
        variable: variable_name(problem, write.fluent, &write.arguments),
        value: Some(write.value.approximate()),
    }
}

pub(super) fn goal_trace<'a>(checker: &Checker<'a>, own: &'a Instance, place: usize) -> GoalTrace {
    let mut evaluator = checker.evaluator(own, Moment::at(Number::ZERO));
    let condition = timed_condition(&mut evaluator, place);
    let since = stretch(checker, &mut evaluator, place).ok().and_then(|stretch| {
        let in_reach = |moment| stretch.reaches(moment);
        let since = true_since(&mut evaluator, &own.body.conditions[place].test, &in_reach);
        if stretch.is_empty() { Some(Moment::at(Number::ZERO)) } else { since.filter(|&since| since <= stretch.first) }
    });
    GoalTrace { condition, reached: since.and_then(Moment::time), initially: since == Some(Moment::at(Number::ZERO)) }
}

/// The first moment from which `test` is true for as long as `in_reach` is.
fn true_since(evaluator: &mut Evaluator, test: &Expr, in_reach: &dyn Fn(Moment) -> bool) -> Option<Moment> {
    let beginning = Moment::at(Number::ZERO);
    let mut since = Some(beginning);
    match test {
        Expr::And(parts) => {
            return parts
                .iter()
                .try_fold(beginning, |since, part| Some(since.max(true_since(evaluator, part, in_reach)?)));
        }
        Expr::Forall(names, inner) => {
            evaluator.for_each(names, &mut |evaluator| {
                since = since.zip(true_since(evaluator, inner, in_reach)).map(|(one, other)| one.max(other));
                since.is_some()
            });
        }
        _ => {
            evaluator.next_change = Some(beginning);
            while let Some(moment) = evaluator.next_change.take().filter(|&next| in_reach(next)) {
                evaluator.moment = moment;
                since = if evaluator.truth(test) == Ok(true) { since.or(Some(moment)) } else { None };
            }
        }
    }
    since
}
