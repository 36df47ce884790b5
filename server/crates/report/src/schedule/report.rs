//! The result of a solve as plain data: the structure that `docs/json.md` describes.

use planner_core::model::{Domain, Number, Origin, Plan, Preference, Problem, Step, Value};
use planner_core::validate::{self, StepTrace, TimedCondition, TimedEffect, Timeline};
use planner_core::{Answer, Finding, Limit, Note, Outcome, Solution, Statistics};
use serde::{Serialize, Serializer};

use super::review::serialize_clock;
use super::{
    Clock, ClockTimes, Measure, MeasureKind, Quality, ReportBottleneck, ReportDeadline, ReportResource, ReportWait,
    count,
};

/// Raised only when a field is removed or changes its meaning.
const VERSION: u32 = 1;

/// A place in a source file, from 1.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

pub type Locate<'a> = &'a dyn Fn(Origin) -> Option<Place>;

/// An exact number, which JSON gets as the nearest double.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Exact(pub Number);

impl Serialize for Exact {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.to_i64() {
            Some(whole) => serializer.serialize_i64(whole),
            None => serializer.serialize_f64(self.0.to_f64()),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
pub enum ReportValue {
    Boolean(bool),
    Number(Exact),
    Object(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Solved,
    NoPlan,
    Refused,
    GaveUp,
    /// Only `validate` says this.
    Invalid,
}

#[derive(Clone, Debug, Serialize)]
pub struct Report {
    pub version: u32,
    pub status: Status,
    pub message: String,
    pub makespan: Option<Exact>,
    pub makespan_exact: Option<String>,
    pub optimal: bool,
    pub objectives: Vec<ReportObjective>,
    pub limit: Option<&'static str>,
    pub statistics: ReportStatistics,
    pub steps: Vec<ReportStep>,
    pub timed_effects: Vec<ReportEffect>,
    pub goals: Vec<ReportGoal>,
    pub preferences: Vec<ReportPreference>,
    pub timelines: Vec<ReportTimeline>,
    pub reasons: Vec<Reason>,
    pub partial: Option<ReportPartial>,
    /// From here to `clock`, fields are empty until [`Report::with_answers`].
    pub critical_path: Vec<usize>,
    pub deadlines: Vec<ReportDeadline>,
    pub resources: Vec<ReportResource>,
    pub bottleneck: Option<ReportBottleneck>,
    #[serde(serialize_with = "serialize_clock")]
    pub clock: Option<Clock>,
    pub changes: Option<super::Changes>,
}

#[derive(Clone, Debug, Serialize)]
pub struct ReportObjective {
    pub kind: MeasureKind,
    pub text: String,
    pub value: Option<Exact>,
    pub value_exact: Option<String>,
    pub bound: Option<Exact>,
    pub source: Option<Place>,
}

/// After giving up, a valid plan for the goals that could be met.
#[derive(Clone, Debug, Serialize)]
pub struct ReportPartial {
    pub makespan: Exact,
    pub makespan_exact: String,
    pub steps: Vec<ReportStep>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct ReportStatistics {
    pub ground_actions: u64,
    pub variables: u64,
    pub expanded: u64,
    pub grounding_seconds: f64,
    pub seconds: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct ReportStep {
    pub action: String,
    pub arguments: Vec<String>,
    pub objects: Vec<ReportObject>,
    pub text: String,
    pub start: Exact,
    pub duration: Exact,
    pub end: Exact,
    pub exact: ExactTimes,
    pub earliest_end: Option<Exact>,
    pub locals: Vec<ReportLocal>,
    pub source: Option<Place>,
    pub conditions: Vec<ReportCondition>,
    pub effects: Vec<ReportEffect>,
    /// From here on, fields are empty until [`Report::with_answers`].
    pub job: Option<String>,
    pub waits_for: Option<ReportWait>,
    pub slack: Option<Exact>,
    pub slack_message: Option<String>,
    pub critical: bool,
    pub clock: Option<ClockTimes>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct ReportObject {
    pub name: String,
    #[serde(rename = "type")]
    pub type_name: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct ExactTimes {
    pub start: String,
    pub duration: String,
    pub end: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct ReportLocal {
    pub name: String,
    pub value: ReportValue,
}

#[derive(Clone, Debug, Serialize)]
pub struct ReportCondition {
    pub from: Exact,
    pub to: Exact,
    pub from_open: bool,
    pub to_open: bool,
    pub text: String,
    pub source: Option<Place>,
}

#[derive(Clone, Debug, Serialize)]
pub struct ReportEffect {
    pub time: Exact,
    pub until: Option<Exact>,
    pub text: String,
    pub variable: String,
    pub value: Option<ReportValue>,
    pub source: Option<Place>,
}

#[derive(Clone, Debug, Serialize)]
pub struct ReportGoal {
    #[serde(flatten)]
    pub condition: ReportCondition,
    pub reached: Option<Exact>,
    pub initially: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct ReportPreference {
    #[serde(flatten)]
    pub goal: ReportGoal,
    pub weight: Exact,
    pub missed: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct ReportTimeline {
    pub variable: String,
    pub fluent: String,
    pub arguments: Vec<String>,
    pub kind: &'static str,
    pub initial: Option<ReportValue>,
    pub source: Option<Place>,
    pub changes: Vec<ReportChange>,
    pub constrains: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct ReportChange {
    pub time: Exact,
    pub value: Option<ReportValue>,
    pub inclusive: bool,
    pub step: Option<usize>,
    pub source: Option<Place>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Reason {
    pub code: &'static str,
    pub message: String,
    pub source: Option<Place>,
    pub related: Vec<RelatedReason>,
}

#[derive(Clone, Debug, Serialize)]
pub struct RelatedReason {
    pub message: String,
    pub source: Option<Place>,
}

/// One sentence on why a solve stopped. It never says that there is no plan.
pub fn gave_up_message(limit: Limit) -> &'static str {
    limit_words(limit).1
}

fn limit_words(limit: Limit) -> (&'static str, &'static str) {
    match limit {
        Limit::Time => ("time", "gave up at the time limit; a plan may still exist"),
        Limit::Memory => ("memory", "gave up at the memory limit; a plan may still exist"),
        Limit::Cancelled => ("cancelled", "gave up because the solve was cancelled; a plan may still exist"),
        Limit::Size => ("size", "gave up because the problem is too large to ground; a plan may still exist"),
        _ => ("incomplete", "gave up after a search that leaves some plans out; a plan may still exist"),
    }
}

impl Report {
    /// A report that has no plan.
    pub fn without_plan(status: Status, message: String, reasons: Vec<Reason>) -> Report {
        Report {
            version: VERSION,
            status,
            message,
            makespan: None,
            makespan_exact: None,
            optimal: false,
            objectives: Vec::new(),
            limit: None,
            statistics: ReportStatistics::default(),
            steps: Vec::new(),
            timed_effects: Vec::new(),
            goals: Vec::new(),
            preferences: Vec::new(),
            timelines: Vec::new(),
            reasons,
            partial: None,
            critical_path: Vec::new(),
            deadlines: Vec::new(),
            resources: Vec::new(),
            bottleneck: None,
            clock: None,
            changes: None,
        }
    }

    /// A solve that stopped with nothing more to say.
    pub fn gave_up(limit: Limit) -> Report {
        let (name, message) = limit_words(limit);
        Report { limit: Some(name), ..Report::without_plan(Status::GaveUp, message.to_owned(), Vec::new()) }
    }

    pub fn of_outcome(problem: &Problem, outcome: &Outcome, locate: Locate) -> Report {
        let reporter = Reporter { problem, locate };
        let reasons =
            |findings: &[Finding]| findings.iter().map(|finding| reporter.reason(finding)).collect::<Vec<_>>();
        let report = match &outcome.answer {
            Answer::Solved(solution) => return Report::of_solution(problem, solution, outcome.statistics, locate),
            Answer::NoPlan(findings) => {
                Report::without_plan(Status::NoPlan, "no plan exists".to_owned(), reasons(findings))
            }
            Answer::Refused(finding) => {
                Report::without_plan(Status::Refused, finding.message.clone(), vec![reporter.reason(finding)])
            }
            Answer::GaveUp(gave_up) => {
                let mut reasons = reasons(&gave_up.findings);
                reasons.extend(gave_up.unreached.iter().map(|note| reporter.goal_note("goal-not-reached", note)));
                reasons.extend(gave_up.reached.iter().map(|note| reporter.goal_note("goal-reached", note)));
                let partial = gave_up.partial.as_ref().map(|partial| ReportPartial {
                    makespan: Exact(partial.makespan),
                    makespan_exact: partial.makespan.to_string(),
                    steps: Report::of_plan(problem, &partial.plan, locate).steps,
                });
                Report { reasons, partial, ..Report::gave_up(gave_up.limit) }
            }
        };
        Report { statistics: outcome.statistics.into(), ..report }
    }

    pub fn of_solution(problem: &Problem, solution: &Solution, statistics: Statistics, locate: Locate) -> Report {
        let quality = Quality::of_solution(problem, solution);
        Report { statistics: statistics.into(), ..Report::of_scored_plan(problem, &solution.plan, &quality, locate) }
    }

    /// The report of a plan that the validator has accepted and scored.
    pub fn of_scored_plan(problem: &Problem, plan: &Plan, quality: &Quality, locate: Locate) -> Report {
        let objective = |measure: &Measure| ReportObjective {
            kind: measure.kind,
            text: measure.text.clone(),
            value: measure.value.map(Exact),
            value_exact: measure.value.map(|value| value.to_string()),
            bound: measure.bound.map(Exact),
            source: measure.origin.and_then(locate),
        };
        let mut report = Report {
            message: quality.summary(plan.steps.len()),
            optimal: quality.optimal,
            objectives: quality.measures.iter().map(objective).collect(),
            ..Report::of_plan(problem, plan, locate)
        };
        for (place, preference) in report.preferences.iter_mut().enumerate() {
            preference.missed = quality.missed.binary_search(&place).is_ok();
            if preference.missed {
                (preference.goal.reached, preference.goal.initially) = (None, false);
            }
        }
        report
    }

    /// What happens in a plan, with the durations that it lists. It has no objectives.
    pub fn of_plan(problem: &Problem, plan: &Plan, locate: Locate) -> Report {
        let (reporter, trace) = (Reporter { problem, locate }, validate::trace(problem, plan));
        let goal = |goal: validate::GoalTrace| ReportGoal {
            reached: goal.reached.map(Exact),
            initially: goal.initially,
            condition: reporter.condition(goal.condition),
        };
        let preference = |(trace, preference): (validate::GoalTrace, &Preference)| ReportPreference {
            missed: trace.reached.is_none(),
            goal: goal(trace),
            weight: Exact(preference.weight),
        };
        let message = format!("{}, makespan {}", count(plan.steps.len(), "step"), trace.makespan);
        Report {
            preferences: trace.preferences.into_iter().zip(&problem.preferences).map(preference).collect(),
            makespan: Some(Exact(trace.makespan)),
            makespan_exact: Some(trace.makespan.to_string()),
            steps: plan.steps.iter().zip(trace.steps).map(|(step, trace)| reporter.step(step, trace)).collect(),
            timed_effects: trace.timed_effects.into_iter().map(|effect| reporter.effect(effect)).collect(),
            goals: trace.goals.into_iter().map(goal).collect(),
            timelines: trace.timelines.iter().map(|timeline| reporter.timeline(timeline)).collect(),
            ..Report::without_plan(Status::Solved, message, Vec::new())
        }
    }
}

impl From<Statistics> for ReportStatistics {
    fn from(statistics: Statistics) -> ReportStatistics {
        ReportStatistics {
            ground_actions: statistics.ground_actions,
            variables: statistics.variables,
            expanded: statistics.expanded,
            grounding_seconds: statistics.grounding.as_secs_f64(),
            seconds: statistics.elapsed.as_secs_f64(),
        }
    }
}

struct Reporter<'a> {
    problem: &'a Problem,
    locate: Locate<'a>,
}

impl Reporter<'_> {
    fn value(&self, value: Value) -> ReportValue {
        match value {
            Value::Boolean(truth) => ReportValue::Boolean(truth),
            Value::Number(number) => ReportValue::Number(Exact(number)),
            Value::Object(id) => ReportValue::Object(self.problem[id].name.clone()),
        }
    }

    fn names(&self, values: &[Value]) -> Vec<String> {
        values.iter().map(|&value| self.problem.value_name(value)).collect()
    }

    fn step(&self, step: &Step, trace: StepTrace) -> ReportStep {
        let (problem, action, end) = (self.problem, &self.problem[step.action], step.end().unwrap_or(step.start));
        let mut objects = Vec::new();
        for &argument in &step.arguments {
            let Value::Object(id) = argument else { continue };
            let object = ReportObject {
                name: problem[id].name.clone(),
                type_name: problem[problem[id].declared_type].name.clone(),
            };
            if !objects.contains(&object) {
                objects.push(object);
            }
        }
        let locals = action.body.locals.iter().zip(trace.locals);
        ReportStep {
            action: action.name.clone(),
            arguments: self.names(&step.arguments),
            objects,
            text: problem.call_name(&action.name, &step.arguments),
            start: Exact(step.start),
            duration: Exact(step.duration),
            end: Exact(end),
            exact: ExactTimes {
                start: step.start.to_string(),
                duration: step.duration.to_string(),
                end: end.to_string(),
            },
            earliest_end: trace.earliest_end.map(Exact),
            locals: locals
                .map(|(local, value)| ReportLocal { name: local.name.clone(), value: self.value(value) })
                .collect(),
            source: (self.locate)(action.origin),
            conditions: trace.conditions.into_iter().map(|condition| self.condition(condition)).collect(),
            effects: trace.effects.into_iter().map(|effect| self.effect(effect)).collect(),
            job: None,
            waits_for: None,
            slack: None,
            slack_message: None,
            critical: false,
            clock: None,
        }
    }

    fn condition(&self, condition: TimedCondition) -> ReportCondition {
        let TimedCondition { from, to, from_open, to_open, text, origin, .. } = condition;
        ReportCondition { from: Exact(from), to: Exact(to), from_open, to_open, text, source: (self.locate)(origin) }
    }

    fn effect(&self, effect: TimedEffect) -> ReportEffect {
        ReportEffect {
            time: Exact(effect.time),
            until: effect.until.map(Exact),
            text: effect.text,
            variable: effect.variable,
            value: effect.value.map(|value| self.value(value)),
            source: (self.locate)(effect.origin),
        }
    }

    fn timeline(&self, timeline: &Timeline) -> ReportTimeline {
        let fluent = &self.problem[timeline.fluent];
        let change = |change: &validate::ValueChange| ReportChange {
            time: Exact(change.time),
            value: change.value.map(|value| self.value(value)),
            inclusive: change.inclusive,
            step: change.step,
            source: (self.locate)(change.origin),
        };
        ReportTimeline {
            variable: timeline.name(self.problem),
            fluent: fluent.name.clone(),
            arguments: self.names(&timeline.arguments),
            kind: match fluent.domain {
                Domain::Boolean => "boolean",
                Domain::Object(_) => "object",
                Domain::Integer(..) | Domain::Rational(..) => "number",
            },
            initial: timeline.initial.map(|value| self.value(value)),
            source: (self.locate)(fluent.origin),
            changes: timeline.changes.iter().map(change).collect(),
            constrains: false,
        }
    }

    fn reason(&self, finding: &Finding) -> Reason {
        let related = |note: &Note| RelatedReason { message: note.message.clone(), source: (self.locate)(note.origin) };
        Reason {
            code: finding.kind.code(),
            message: finding.message.clone(),
            source: finding.origin.and_then(self.locate),
            related: finding.related.iter().map(related).collect(),
        }
    }

    fn goal_note(&self, code: &'static str, note: &Note) -> Reason {
        Reason { code, message: note.message.clone(), source: (self.locate)(note.origin), related: Vec::new() }
    }
}
