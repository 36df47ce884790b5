//! Why a solve gave no schedule: one line for a pop-up, and the reasons on their statements.

use planner_core::{Finding, GaveUp, Note};

use super::rules;
use crate::analysis::{Diagnostic, Model};
use crate::schedule::gave_up_message;

pub enum Failure {
    NoPlan(Vec<Finding>),
    GaveUp(GaveUp),
    Refused(Finding),
    /// The model has a construct that the planner does not plan with.
    Unsupported,
}

impl Failure {
    pub fn message(&self) -> String {
        match self {
            Failure::NoPlan(reasons) => match reasons.as_slice() {
                [] => "No plan exists".to_owned(),
                [only] => format!("No plan exists: {}", only.message),
                [first, rest @ ..] => {
                    format!("No plan exists: {} (and {} more, underlined)", first.message, rest.len())
                }
            },
            Failure::GaveUp(gave_up) => format!("The planner {}", gave_up_message(gave_up.limit)),
            Failure::Refused(reason) => format!("Cannot solve: {}", reason.message),
            Failure::Unsupported => "Cannot solve this model".to_owned(),
        }
    }

    pub(super) fn diagnostics(&self, model: Model<'_>) -> Vec<Diagnostic> {
        match self {
            Failure::NoPlan(reasons) => reasons.iter().map(|reason| model.diagnostic(reason)).collect(),
            Failure::Refused(reason) => vec![model.diagnostic(reason)],
            Failure::Unsupported => model.unsupported().into_iter().collect(),
            Failure::GaveUp(gave_up) => {
                let unreached = |goal: &Note| {
                    let message = format!("{}: the planner {}", goal.message, gave_up_message(gave_up.limit));
                    Some(Diagnostic::new(&rules::GOAL_NOT_REACHED, model.locate(goal.origin)?, message))
                };
                let findings = gave_up.findings.iter().map(|finding| model.diagnostic(finding));
                findings.chain(gave_up.unreached.iter().filter_map(unreached)).collect()
            }
        }
    }
}
