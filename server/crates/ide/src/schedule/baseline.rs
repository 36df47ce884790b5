//! The schedule that a solve starts from, and is compared with. It goes by names, so it outlives edits.

use std::sync::Arc;

use planner_core::model::{Number, Plan};

use super::renaming::Renaming;
use super::{Solved, Subject};
use anml_report::schedule::{Version, carry_over, parse_plan};

pub struct Baseline {
    /// That of the model which it was made for.
    pub fingerprint: u64,
    /// The plan.
    pub text: String,
    pub objectives: Vec<(String, Number)>,
}

/// A baseline in the terms of the model that is being solved.
#[derive(Default)]
pub struct Start {
    /// What the planner is given.
    pub plan: Option<Plan>,
    before: Option<Arc<Version>>,
    is_edited: bool,
}

impl Baseline {
    pub fn of(solved: &Solved) -> Baseline {
        Baseline {
            fingerprint: solved.fingerprint(),
            text: solved.text(),
            objectives: solved.quality.objective_values(),
        }
    }

    /// The schedule, if it was made for this model and is valid.
    pub fn restore(&self, subject: &Arc<Subject>) -> Option<Solved> {
        (self.fingerprint == subject.fingerprint).then(|| Solved::read(subject, &self.text))?
    }
}

impl Start {
    /// Starts from the `last` schedule, unless the file's `block` is more to the point.
    pub fn new(subject: &Arc<Subject>, last: Option<Baseline>, block: Option<Baseline>, renames: &[Renaming]) -> Start {
        let is_current = |baseline: &Baseline| baseline.fingerprint == subject.fingerprint;
        let baseline = match (last, block) {
            (Some(last), Some(block)) => match block.restore(subject) {
                Some(_) if !is_current(&last) => block,
                Some(own) if last.restore(subject).is_none_or(|last| own.quality.is_better_than(&last.quality)) => {
                    block
                }
                _ => last,
            },
            (Some(only), None) | (None, Some(only)) => only,
            (None, None) => return Start::default(),
        };
        let mut syntax = parse_plan(&baseline.text);
        super::renaming::follow(renames, &subject.problem, &mut syntax);
        let carried = carry_over(&subject.problem, &syntax);
        if carried.plan.steps.is_empty() && !carried.dropped.is_empty() {
            // The file now holds another model altogether.
            return Start::default();
        }
        Start {
            plan: Some(carried.plan),
            is_edited: !is_current(&baseline),
            before: Some(Arc::new(Version { steps: carried.listed, objectives: baseline.objectives })),
        }
    }

    /// Goes on from a schedule, and compares with what that is compared with.
    pub fn continuing(solved: &Solved) -> Start {
        Start { plan: Some(solved.plan.clone()), before: solved.before.clone(), is_edited: true }
    }

    /// Keeps the comparison, and nothing to start from.
    pub fn afresh(self) -> Start {
        Start { plan: None, ..self }
    }

    /// A schedule that was found from here, to be compared with the baseline if it or its model differs.
    pub fn compared(&self, solved: Solved) -> Solved {
        let mut solved = Solved { before: self.before.clone(), ..solved };
        if !self.is_edited && solved.changes().is_some_and(|changes| changes.steps.is_empty()) {
            solved.before = None;
        }
        solved
    }
}
