//! A finished round of insertions, and how good it is.

use super::footprint::GoalId;
use super::plan::PartialPlan;
use super::step::{Kind, Placed};
use crate::ground::Need;
use crate::temporal::FineTime;

/// In `Score::energy`, what a tick of lateness and a tick of the mean end of a step count as, in ticks of makespan.
/// Tuned on the project's operations benchmark.
const LATENESS: f64 = 3.0;
const FLOW: f64 = 0.5;
/// A missing goal outweighs any times.
const MISSING: f64 = 1e18;

#[derive(Clone)]
pub(crate) struct Draft {
    pub steps: Vec<Placed>,
    pub missing: Vec<GoalId>,
    pub score: Score,
}

/// What is kept of a draft that is no plan, to show if none is found.
#[derive(Clone)]
pub(crate) struct Outline {
    pub steps: Vec<Placed>,
    pub shortcomings: Vec<Shortcoming>,
    pub score: Score,
}

/// A goal that is met late, or not at all.
#[derive(Clone)]
pub(crate) struct Shortcoming {
    pub need: Need,
    pub late_by: Option<FineTime>,
}

/// Drafts are compared in the order of these fields. Times are in ticks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Score {
    missing: usize,
    /// Over all the timed goals. A goal that is late by a mere gap counts a tick.
    lateness: i64,
    pub makespan: i64,
    /// The mean of the jobs' ends, and of the time that their steps take.
    flow: i64,
}

impl Score {
    /// Whether every goal is met in time. The plan may still end after the horizon.
    pub fn is_complete(self) -> bool {
        self.missing == 0 && self.lateness == 0
    }

    /// One number that also rewards the changes which only make room for a better draft.
    pub fn energy_over(self, other: Score) -> f64 {
        MISSING * (self.missing as f64 - other.missing as f64)
            + LATENESS * (self.lateness - other.lateness) as f64
            + (self.makespan - other.makespan) as f64
            + FLOW * (self.flow - other.flow) as f64
    }
}

impl PartialPlan<'_> {
    pub fn draft(&mut self, missing: Vec<GoalId>) -> Draft {
        let steps: Vec<Placed> = self.placed().collect();
        let (mut ends, mut busy) = (vec![None; self.footprints.goals.len()], 0.0);
        for step in steps.iter().filter(|step| step.is_step()) {
            busy += (step.end - step.start).ticks() as f64;
            if let (Kind::Work, Some(goal)) = (step.kind, step.owner) {
                ends[goal] = ends[goal].max(Some(step.end.ticks()));
            }
        }
        let total = ends.iter().flatten().map(|&end| end as f64).sum::<f64>() + busy;
        let flow = (total / ends.iter().flatten().count().max(1) as f64) as i64;
        let lateness = self.late_goals(&steps).iter().map(|(_, late)| late.ticks().max(1)).sum();
        self.work += 10 * steps.len();
        Draft {
            score: Score { missing: missing.len(), lateness, makespan: self.makespan.ticks(), flow },
            steps,
            missing,
        }
    }

    pub fn outline(&self, draft: &Draft) -> Outline {
        let late = self.late_goals(&draft.steps).into_iter().map(|(goal, late_by)| (goal, Some(late_by)));
        let unmet = draft.missing.iter().map(|&goal| (goal, None)).chain(late);
        Outline {
            steps: draft.steps.iter().copied().filter(Placed::is_step).collect(),
            shortcomings: unmet
                .map(|(goal, late_by)| Shortcoming { need: self.footprints.goals[goal].need.clone(), late_by })
                .collect(),
            score: draft.score,
        }
    }

    /// Each goal that `steps` meet after it is due, and by how much.
    pub fn late_goals(&self, steps: &[Placed]) -> Vec<(GoalId, FineTime)> {
        let late = |step: &Placed| {
            let Kind::Goal(goal) = step.kind else { return None };
            self.footprints.goals[goal].due.filter(|&due| step.start > due).map(|due| (goal, step.start - due))
        };
        steps.iter().filter_map(late).collect()
    }
}
