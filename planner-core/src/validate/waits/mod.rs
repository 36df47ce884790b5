//! What holds each step of a valid plan where it is: what it waits for, and how far it can slip.
//!
//! `uses` lists what the plan's run reads and changes. `links` and `pools` turn that into orderings, such that any times
//! that keep them all are valid too. `slack` measures the room in those. An ordering may be more than validity needs,
//! so `reasons` gives one as a step's wait only once it has shown that breaking it breaks the plan.

#![allow(missing_docs, reason = "what is public here is hidden from the API")]

mod links;
mod pools;
mod reasons;
mod slack;
mod trial;
mod uses;

pub use reasons::{Wait, WaitKind};
pub use slack::SlackLimit;
pub(crate) use slack::pushed;

use super::context::Context;
use super::history::{Moment, Timeline};
use super::instance::Instance;
use super::run::{Checker, Run};
use super::trace::goal_trace;
use super::{Settings, Term, accept, describe, scoring};
use crate::model::{Anchor, ArithmeticError, Comparison, Number, Origin, Plan, Problem, Value};
use links::Links;
use trial::Trials;
use uses::{ChangeKind, Uses};

/// The gap that planners leave between a cause and its use. Happenings that are no further apart count as touching.
pub const SEPARATION: Number = Number::in_lowest_terms(1, 100);

/// Steps are known by their places in the plan, and variables by their places in `tracks`.
pub(crate) struct Timing {
    pub steps: Vec<StepTiming>,
    pub deadlines: Vec<Deadline>,
    pub tracks: Vec<Track>,
    /// The first arguments of the variables of the goals that do not hold at first.
    pub goal_subjects: Vec<Value>,
    /// For each step, and last for the problem.
    pub locals: Vec<Vec<Value>>,
}

pub(crate) struct StepTiming {
    pub slack: Number,
    pub is_critical: bool,
    pub limit: Option<SlackLimit>,
    /// All that it is shown to wait for, the most telling first. There is none for a step at time 0.
    pub waits: Vec<Wait>,
    /// The steps that a delay of this one pushes, each with the delay that it takes to reach them.
    pub followers: Vec<(usize, Number)>,
}

/// A time by which something must be so.
#[derive(Clone, Debug)]
pub struct Deadline {
    pub time: Number,
    /// The goal, or the bound on the plan's end.
    pub text: String,
    /// How long before that time it is met.
    pub slack: Number,
    pub origin: Origin,
}

/// A variable that the plan changes.
pub(crate) struct Track {
    pub timeline: Timeline,
    /// What each write adds to a number, in order of time.
    pub additions: Vec<Addition>,
    /// How low and how high its range and the conditions let a number go, as far as that is plain.
    pub floor: Option<Number>,
    pub cap: Option<Number>,
    /// Each step with a condition on it, and when that begins.
    pub readers: Vec<(usize, Number)>,
}

pub(crate) struct Addition {
    pub step: Option<usize>,
    pub time: Number,
    pub amount: Number,
}

/// `None` if the plan is not valid as it stands, a limit is reached, or its times are too long to subtract.
pub(crate) fn timing(problem: &Problem, plan: &Plan, settings: &Settings) -> Option<Timing> {
    let context = Context::new(problem, settings);
    let instances = accept(&context, plan).ok()?.instances;
    let run = Run::of(&context, &instances, true);
    let checker = Checker { context: &context, instances: &instances, history: &run.history };
    let preferred = scoring::preferences_as_goals(problem);
    let preferences = Instance { body: &preferred, ..instances.last()?.clone() };
    let uses = Uses::of(checker, run.writes.as_deref()?, &preferences).ok()?;
    measure(checker, &uses).ok().filter(|_| !context.was_stopped())
}

fn measure<'a>(checker: Checker<'a>, uses: &'a Uses<'a>) -> Result<Timing, ArithmeticError> {
    let links = Links::of(checker, uses)?;
    let trials = Trials::new(checker);
    let waits = reasons::find(checker, uses, &links, &trials)?;
    let mut steps = slack::measure(checker, &links, &trials)?;
    for (step, waits) in steps.iter_mut().zip(waits) {
        step.waits = waits;
    }
    Ok(Timing {
        steps,
        deadlines: deadlines(checker)?,
        tracks: tracks(checker, uses, &links)?,
        goal_subjects: goal_subjects(checker, uses),
        locals: checker.instances.iter().map(|instance| instance.scope[instance.first_local()..].to_vec()).collect(),
    })
}

fn deadlines(checker: Checker) -> Result<Vec<Deadline>, ArithmeticError> {
    let Some(own) = checker.instances.last() else { return Ok(Vec::new()) };
    let mut deadlines = Vec::new();
    for bound in &own.body.duration {
        if matches!(bound.comparison, Comparison::Less | Comparison::LessOrEqual)
            && let Ok(time) = checker.evaluator(own, Moment::at(Number::ZERO)).number(&bound.value)
        {
            let value = describe(checker.context.problem, &bound.value, &Term::values(&own.scope));
            let (time, text) = (time.to_time(), format!("end {} {value}", bound.comparison.symbol()));
            deadlines.push(Deadline { time, text, slack: time.minus(own.end)?, origin: bound.origin });
        }
    }
    for (place, condition) in own.body.conditions.iter().enumerate() {
        if condition.interval.from.anchor == Anchor::End {
            continue;
        }
        let goal = goal_trace(&checker, own, place);
        if let Some(reached) = goal.reached.filter(|_| !goal.initially) {
            let (time, text) = (goal.condition.from, goal.condition.text);
            deadlines.push(Deadline { time, text, slack: time.minus(reached)?, origin: condition.origin });
        }
    }
    deadlines.sort_by_key(|deadline| deadline.time);
    Ok(deadlines)
}

fn tracks(checker: Checker, uses: &Uses, links: &Links) -> Result<Vec<Track>, ArithmeticError> {
    let mut tracks = Vec::new();
    for ((timeline, changes), limits) in checker.history.timelines.iter().zip(&uses.changes).zip(&links.limits) {
        let mut additions = Vec::new();
        for change in changes {
            let (step, time) = (checker.instances[change.event.owner].step, change.event.latest);
            let amount = match (change.kind, timeline.value_at(time), timeline.value_after(time)) {
                (ChangeKind::Add(amount), ..) => amount,
                (ChangeKind::Assign, Some(Value::Number(old)), Some(Value::Number(new))) => new.minus(old)?,
                _ => continue,
            };
            additions.push(Addition { step, time, amount });
        }
        let (floor, cap) = (limits.floor, limits.cap);
        tracks.push(Track { timeline: timeline.clone(), additions, floor, cap, readers: Vec::new() });
    }
    for read in uses.reads.iter().filter(|read| read.test.is_some()) {
        if let Some(step) = read.instance.step {
            for &variable in &read.variables {
                tracks[variable].readers.push((step, read.from.latest));
            }
        }
    }
    Ok(tracks)
}

fn goal_subjects(checker: Checker, uses: &Uses) -> Vec<Value> {
    let mut subjects = Vec::new();
    for goal in uses.reads.iter().filter(|read| read.instance.step.is_none()) {
        if goal.test.is_some() && !goal.holds_at(checker, Moment::at(Number::ZERO)) {
            let first_argument = |&variable: &usize| checker.history.timelines[variable].arguments.first().copied();
            subjects.extend(goal.variables.iter().filter_map(first_argument));
        }
    }
    subjects.retain(|subject| matches!(subject, Value::Object(_)));
    subjects.sort_unstable();
    subjects.dedup();
    subjects
}
