//! The parts of the report that come from a plan's review and the model's clock.

use planner_core::model::Number;
use planner_core::review::{Resource, StepReview, WaitKind};
use rustc_hash::FxHashSet;
use serde::{Serialize, Serializer};

use super::{Answers, Clock, Exact, Locate, Place, Report, ReportStep};

#[derive(Clone, Debug, Serialize)]
pub struct ReportWait {
    pub kind: &'static str,
    pub message: String,
    pub step: Option<usize>,
    pub resource: Option<usize>,
    pub time: Option<Exact>,
    pub own_time: Option<Exact>,
    pub source: Option<Place>,
    pub cause: Option<Place>,
}

#[derive(Clone, Debug, Serialize)]
pub struct ReportDeadline {
    pub time: Exact,
    pub text: String,
    pub slack: Exact,
    pub source: Option<Place>,
}

#[derive(Clone, Debug, Serialize)]
pub struct ReportResource {
    pub name: String,
    pub variables: Vec<String>,
    pub capacity: Exact,
    pub holds: Vec<ReportHold>,
    pub shifts: Option<Vec<ReportShift>>,
    pub busy: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct ReportHold {
    pub step: usize,
    pub released_by: Option<usize>,
    pub from: Exact,
    pub to: Exact,
    pub amount: Exact,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct ReportShift {
    pub from: Exact,
    pub to: Exact,
}

#[derive(Clone, Debug, Serialize)]
pub struct ReportBottleneck {
    pub resource: usize,
    pub message: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct ClockTimes {
    pub start: String,
    pub end: String,
}

pub(super) fn serialize_clock<S: Serializer>(clock: &Option<Clock>, serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Fields {
        date: Option<String>,
        seconds: u32,
        unit_seconds: u32,
    }
    let fields = |clock: Clock| Fields { date: clock.date(), seconds: clock.seconds, unit_seconds: clock.unit_seconds };
    clock.map(fields).serialize(serializer)
}

impl Report {
    /// Adds the waits, slack, resources and clock times to the report of the same plan.
    pub fn with_answers(mut self, answers: &Answers, locate: Locate) -> Report {
        self.clock = answers.clock;
        for step in &mut self.steps {
            let times = answers.clock.and_then(|clock| clock.full(step.start.0).zip(clock.full(step.end.0)));
            step.clock = times.map(|(start, end)| ClockTimes { start, end });
        }
        let (problem, Some(review)) = (answers.problem, answers.review) else { return self };
        for (place, (step, found)) in self.steps.iter_mut().zip(&review.steps).enumerate() {
            (step.slack, step.slack_message) = (Some(Exact(found.slack)), answers.slack(place));
            step.critical = found.is_critical;
            step.job = found.job.map(|job| problem[job].name.clone());
            step.waits_for = answers.wait(place).and_then(|message| wait(found, message, locate));
        }
        let constraining: FxHashSet<&String> = review.constraining.iter().collect();
        for timeline in &mut self.timelines {
            timeline.constrains = constraining.contains(&timeline.variable);
        }
        self.critical_path = review.critical_path.clone();
        self.deadlines = (review.deadlines.iter())
            .map(|it| ReportDeadline {
                time: Exact(it.time),
                text: it.text.clone(),
                slack: Exact(it.slack),
                source: locate(it.origin),
            })
            .collect();
        self.resources = review.resources.iter().map(ReportResource::from).collect();
        self.bottleneck = (review.bottleneck.zip(answers.bottleneck()))
            .map(|(bottleneck, message)| ReportBottleneck { resource: bottleneck.resource, message });
        self
    }

    /// Who has a hold: the step's job, or else its action.
    pub(super) fn holder(&self, hold: &ReportHold) -> &str {
        let ReportStep { job, action, .. } = &self.steps[hold.step];
        job.as_ref().unwrap_or(action)
    }
}

fn wait(step: &StepReview, message: String, locate: Locate) -> Option<ReportWait> {
    let wait = step.wait.as_ref()?;
    let kind = match wait.kind {
        WaitKind::Nothing => "nothing",
        WaitKind::Unknown => "unknown",
        WaitKind::Other(_) => "other",
        WaitKind::Window => "window",
        WaitKind::Reader => "reader",
        WaitKind::Lag => "lag",
        _ if step.awaited_resource.is_some() => "resource",
        _ if wait.step.is_none() => "timed",
        WaitKind::Condition => "condition",
        WaitKind::Supply(_) | WaitKind::Room(_) => "supply",
        WaitKind::Hold | WaitKind::Write => "write",
    };
    Some(ReportWait {
        kind,
        message,
        step: wait.step,
        resource: step.awaited_resource,
        time: wait.cause.map(|_| Exact(wait.time)),
        own_time: wait.statement.map(|_| Exact(wait.own_time)),
        source: wait.statement.and_then(locate),
        cause: wait.cause.and_then(locate),
    })
}

impl From<&Resource> for ReportResource {
    fn from(resource: &Resource) -> ReportResource {
        let holds = resource.holds.iter().map(|hold| ReportHold {
            step: hold.step,
            released_by: hold.released_by,
            from: Exact(hold.from),
            to: Exact(hold.to),
            amount: Exact(hold.amount),
        });
        let shift = |&(from, to): &(Number, Number)| ReportShift { from: Exact(from), to: Exact(to) };
        ReportResource {
            name: resource.name.clone(),
            variables: resource.variables.clone(),
            capacity: Exact(resource.capacity),
            holds: holds.collect(),
            shifts: resource.shifts.as_ref().map(|shifts| shifts.iter().map(shift).collect()),
            busy: (resource.busy * 1e4).round() / 1e4,
        }
    }
}

impl ReportResource {
    /// Its holds, in rows within which none overlap.
    pub(super) fn rows(&self) -> Vec<Vec<&ReportHold>> {
        let mut rows: Vec<Vec<&ReportHold>> = Vec::new();
        for hold in &self.holds {
            match rows.iter_mut().find(|row| row.last().is_some_and(|last| last.to <= hold.from)) {
                Some(row) => row.push(hold),
                None => rows.push(vec![hold]),
            }
        }
        rows
    }

    /// Its name, and its capacity if that is more than one.
    pub(super) fn label(&self) -> String {
        if self.capacity.0 > Number::ONE { format!("{} ×{}", self.name, self.capacity.0) } else { self.name.clone() }
    }

    /// When it is there, up to `end`.
    pub(super) fn shifts_until(&self, end: Exact) -> Vec<ReportShift> {
        let always = [ReportShift { from: Exact(Number::ZERO), to: end }];
        let shifts = self.shifts.as_deref().unwrap_or(&always);
        shifts.iter().map(|shift| ReportShift { to: shift.to.min(end), ..*shift }).collect()
    }
}
