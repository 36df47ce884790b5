//! Findings for a problem that falls into cases, by where the plan ends or by the values of its own locals. What
//! holds in one case may be false in another, so it is given with its case.

use super::words::length;
use super::{finding, note};
use crate::ground::{GroundId, Task};
use crate::{Finding, FindingKind};

/// Keeps those of `findings` that another case has too. `case` says which case they are from, as in "with `t` = 3".
pub(crate) fn keep_common(findings: &mut Vec<Finding>, case: &str, others: &[Finding]) {
    let caveat = format!(" ({case}; the other cases fail too)");
    findings.retain_mut(|found| {
        let Some(twin) = others.iter().find(|other| (&other.kind, other.origin) == (&found.kind, found.origin)) else {
            return false;
        };
        if twin != found && !found.message.ends_with(&caveat) {
            found.message += &caveat;
        }
        true
    });
}

pub(super) fn timeline_case(task: &Task, timeline: GroundId) -> String {
    format!("if the plan lasts {}", length(task.shape(timeline).span))
}

/// The reasons why no plan exists, from those of each timeline. There are none if some timeline has none.
pub(crate) fn across_timelines(task: &Task, each: Vec<Vec<Finding>>) -> Vec<Finding> {
    let Some((first, others)) = each.split_first().filter(|_| each.iter().all(|own| !own.is_empty())) else {
        return Vec::new();
    };
    let mut common = first.clone();
    for other in others {
        keep_common(&mut common, &timeline_case(task, GroundId::new(0)), other);
    }
    if common.is_empty() {
        let notes = task.timeline_ids().zip(&each).filter_map(|(timeline, own)| {
            Some(note(own[0].origin?, format!("{}, {}", timeline_case(task, timeline), own[0].message)))
        });
        let message = "however long the plan lasts, a goal or a timed effect fails".to_owned();
        common.push(finding(FindingKind::UnreachableGoal, first[0].origin, message, notes.collect()));
    }
    common
}
