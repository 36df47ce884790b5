//! Why a solve gave no schedule: one line for a pop-up, and the reasons on their statements.

use std::sync::Arc;

use planner_core::model::Problem;
use planner_core::{Finding, GaveUp, Note};

use super::{Renumbering, rules};
use anml_analysis::limits::MAX_DIAGNOSTICS;
use anml_analysis::{Diagnostic, Model};
use anml_report::schedule::gave_up_message;

pub struct Failure {
    pub problem: Arc<Problem>,
    pub reason: Reason,
}

pub enum Reason {
    NoPlan(Vec<Finding>),
    GaveUp(GaveUp),
    Refused(Finding),
    /// The model has a construct that the planner does not plan with.
    Unsupported,
}

impl Failure {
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

    pub(super) fn diagnostics(&self, model: Model<'_>) -> Vec<Diagnostic> {
        let renumbering = Renumbering::new(&self.problem, model);
        let explain = |finding| model.diagnostic(&renumbering.finding(finding));
        match &self.reason {
            Reason::NoPlan(reasons) => reasons.iter().take(MAX_DIAGNOSTICS).map(explain).collect(),
            Reason::Refused(reason) => vec![explain(reason)],
            Reason::Unsupported => model.unsupported().into_iter().collect(),
            Reason::GaveUp(gave_up) => {
                let unreached = |goal: &Note| {
                    let message = format!("{}: the planner {}", goal.message, gave_up_message(gave_up.limit));
                    Some(Diagnostic::new(
                        &rules::GOAL_NOT_REACHED,
                        model.locate(renumbering.origin(goal.origin))?,
                        message,
                    ))
                };
                let findings = gave_up.findings.iter().map(explain);
                findings.chain(gave_up.unreached.iter().filter_map(unreached)).take(MAX_DIAGNOSTICS).collect()
            }
        }
    }
}
