//! One cause gives one finding. Those with a chain are already placed at its root, so here they only have to be merged.

use super::note;
use crate::{Finding, FindingKind};

/// A finding points at no more goals than this that it stands for.
const MOST_GOALS: usize = 2;

/// Keeps the first finding at each place of a cause, and none that an earlier one gives as its own cause.
pub(crate) fn one_for_each_cause(findings: Vec<Finding>) -> Vec<Finding> {
    let mut kept: Vec<(Finding, usize)> = Vec::new();
    for found in findings {
        let is_symptom = matches!(
            found.kind,
            FindingKind::ActionNeverRuns | FindingKind::WindowTooShort | FindingKind::NeverReleased
        );
        let covers = |known: &Finding| match found.kind {
            FindingKind::UnreachableGoal | FindingKind::WindowTooShort if known.kind == found.kind => {
                known.origin == found.origin && known.related.len() > 1
            }
            _ => is_symptom && (known.origin == found.origin || shares_root(known, &found)),
        };
        match kept.iter_mut().find(|(known, _)| covers(known)) {
            None => kept.push((found, 0)),
            Some((known, others)) => {
                let goal = found.related.first().filter(|first| first.message.starts_with("the goal "));
                if let Some(goal) = goal.filter(|goal| known.related.iter().all(|own| own.origin != goal.origin)) {
                    *others += 1;
                    known.related.extend((*others < MOST_GOALS).then(|| note(goal.origin, goal.message.clone())));
                }
                if known.repairs.is_empty() {
                    known.repairs = found.repairs;
                }
            }
        }
    }
    let counted = |(mut found, others): (Finding, usize)| {
        if others > 0 {
            found.message += &format!(" (this stops {others} more goal{} too)", if others == 1 { "" } else { "s" });
        }
        found
    };
    kept.into_iter().map(counted).collect()
}

/// Whether `symptom` is about an action that never runs for a reason that `known` gives.
fn shares_root(known: &Finding, symptom: &Finding) -> bool {
    let is_given = |origin| known.related.iter().any(|own| Some(own.origin) == origin);
    symptom.kind != FindingKind::NeverReleased
        && known.kind != FindingKind::DeadlineTooEarly
        && is_given(symptom.origin)
}
