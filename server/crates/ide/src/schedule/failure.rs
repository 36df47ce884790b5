//! Why a solve gave no schedule: one line for a pop-up, and the reasons on their statements.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use planner_core::model::{Origin, Problem};
use planner_core::{Finding, GaveUp, Limit, Note, PartialPlan};

use super::{Renumbering, Solved, Subject, rules, why};
use anml_analysis::limits::MAX_DIAGNOSTICS;
use anml_analysis::{Diagnostic, Model, Related};
use anml_report::schedule::{Quality, gave_up_message};
use anml_syntax::source::Location;

/// Of the goals that were not reached, this many are listed.
const MOST_GOALS: usize = 10;

pub struct Failure {
    pub problem: Arc<Problem>,
    pub reason: Reason,
    /// A schedule for some of the goals, which only the chart shows.
    pub partial: Option<Arc<Solved>>,
    /// How long the solve took, if it ran out of time.
    pub timed_out_after: Option<Duration>,
}

pub enum Reason {
    NoPlan(Vec<Finding>),
    GaveUp(GaveUp),
    Refused(Finding),
    /// The model has a construct that the planner does not plan with.
    Unsupported,
}

impl Failure {
    pub fn of_solve(subject: &Arc<Subject>, reason: Reason, elapsed: Duration) -> Failure {
        let gave_up = if let Reason::GaveUp(gave_up) = &reason { Some(gave_up) } else { None };
        let partial = gave_up.and_then(|gave_up| {
            let goals_met = Some((gave_up.reached.len(), gave_up.reached.len() + gave_up.unreached.len()));
            let PartialPlan { plan, problem, .. } = gave_up.partial.as_ref()?;
            let review = OnceLock::from(why::review(problem, plan));
            let unscored = Quality { measures: Vec::new(), missed: Vec::new(), optimal: false };
            Some(Arc::new(Solved { goals_met, review, ..Solved::new(subject, plan.clone(), unscored) }))
        });
        let timed_out_after = gave_up.filter(|gave_up| gave_up.limit == Limit::Time).map(|_| elapsed);
        Failure { problem: subject.problem.clone(), reason, partial, timed_out_after }
    }

    pub fn unsupported(problem: Arc<Problem>) -> Failure {
        Failure { problem, reason: Reason::Unsupported, partial: None, timed_out_after: None }
    }

    pub fn message(&self) -> String {
        match &self.reason {
            Reason::NoPlan(reasons) => match reasons.as_slice() {
                [] => "No plan exists".to_owned(),
                [only] => format!("No plan exists: {}", only.message),
                [first, rest @ ..] => {
                    format!("No plan exists: {} (and {} more, underlined)", first.message, rest.len())
                }
            },
            Reason::GaveUp(gave_up) if gave_up.partial.is_some() => {
                let (met, all) = (gave_up.reached.len(), gave_up.reached.len() + gave_up.unreached.len());
                format!("The planner {}. Its best schedule meets {met} of {all} goals", gave_up_message(gave_up.limit))
            }
            Reason::GaveUp(gave_up) => format!("The planner {}", gave_up_message(gave_up.limit)),
            Reason::Refused(reason) => format!("Cannot solve: {}", reason.message),
            Reason::Unsupported => "Cannot solve this model".to_owned(),
        }
    }

    pub fn diagnostics(&self, model: Model<'_>) -> Vec<Diagnostic> {
        let renumbering = Renumbering::new(&self.problem, model);
        let explain = |finding| model.diagnostic(&renumbering.finding(finding));
        match &self.reason {
            Reason::NoPlan(reasons) => reasons.iter().take(MAX_DIAGNOSTICS).map(explain).collect(),
            Reason::Refused(reason) => vec![explain(reason)],
            Reason::Unsupported => model.unsupported().into_iter().collect(),
            Reason::GaveUp(gave_up) => {
                match self.progress(model, gave_up, |origin| model.locate(renumbering.origin(origin))) {
                    Some(only) => vec![only],
                    None => gave_up.findings.iter().map(explain).take(MAX_DIAGNOSTICS).collect(),
                }
            }
        }
    }

    /// All that is known after giving up, as one item on the first goal that was not reached.
    fn progress(
        &self,
        model: Model<'_>,
        gave_up: &GaveUp,
        locate: impl Fn(Origin) -> Option<Location>,
    ) -> Option<Diagnostic> {
        let first = gave_up.unreached.first()?;
        let mut message = format!("{}. Not reached: {}", self.message(), first.message);
        if gave_up.unreached.len() > 1 {
            message += &format!(" and {} more", gave_up.unreached.len() - 1);
        }
        if let Some(bottleneck) = self.partial.as_ref().and_then(|partial| partial.answers(model).bottleneck()) {
            message += &format!(". In that schedule {bottleneck}");
        }
        for finding in &gave_up.findings {
            message += &format!(". Note that {}", finding.message);
        }
        if self.partial.is_some() {
            message += ". \"Show chart\" has that schedule";
        }
        if self.timed_out_after.is_some() {
            message += ". \"Solve for longer\" tries again with more time";
        }
        let related = |origin, message| Some(Related { location: locate(origin)?, message });
        let goal = |goal: &Note| related(goal.origin, format!("not reached: {}", goal.message));
        let findings = gave_up.findings.iter().filter_map(|own| related(own.origin?, own.message.clone()));
        let related = gave_up.unreached.iter().take(MOST_GOALS).filter_map(goal).chain(findings).collect();
        Some(Diagnostic { related, ..Diagnostic::new(&rules::GOAL_NOT_REACHED, locate(first.origin)?, message) })
    }
}
