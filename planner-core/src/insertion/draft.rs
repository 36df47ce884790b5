//! A finished round of insertions, and how good it is.

use super::footprint::{GoalId, Motive};
use super::plan::PartialPlan;
use super::step::{Kind, Placed};
use crate::ground::{Need, SoftId};
use crate::structure::{Price, Prices};
use crate::temporal::{FineTime, TickTime};

/// In `Score::energy`, what a tick of lateness and a tick of the mean end of a step count as, in ticks of makespan.
/// Tuned on the project's operations benchmark.
const LATENESS: f64 = 3.0;
const FLOW: f64 = 0.5;
/// A missing goal outweighs any times.
const MISSING: f64 = 1e18;

#[derive(Clone)]
pub(crate) struct Draft {
    pub steps: Vec<Placed>,
    /// The goals that it lacks, of those that are required and of the others.
    pub missing: Vec<GoalId>,
    pub skipped: Vec<GoalId>,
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
    /// Past the horizon, if the measures could otherwise gain by that.
    overrun: i64,
    price: Price,
    pub makespan: i64,
    /// The mean of the jobs' ends, and of the time that their steps take.
    flow: i64,
}

impl Score {
    /// Whether every goal is met in time. The plan may still end after the horizon.
    pub fn is_complete(self) -> bool {
        self.missing == 0 && self.lateness == 0
    }

    /// The same but for what only breaks ties.
    pub fn without_flow(self) -> Score {
        Score { flow: 0, ..self }
    }

    /// One number that also rewards the changes which only make room for a better draft.
    pub fn energy_over(self, other: Score, prices: &Prices) -> f64 {
        MISSING * (self.missing as f64 - other.missing as f64)
            + LATENESS * prices.emphasis * (self.lateness + self.overrun - other.lateness - other.overrun) as f64
            + prices.in_ticks(self.price - other.price)
            + (self.makespan - other.makespan) as f64
            + FLOW * (self.flow - other.flow) as f64
    }
}

impl PartialPlan<'_> {
    /// By how many ticks a plan that ends at `end` misses the horizon. Without measures, the makespan says as much.
    pub fn overrun(&self, end: FineTime) -> i64 {
        let horizon = self.task.horizon_ticks().filter(|_| !self.task.objectives.measures.is_empty());
        let missed = horizon.filter(|&horizon| TickTime::new(end.ticks(), end.gaps() > 0) >= horizon);
        missed.map_or(0, |horizon| end.ticks() - horizon.ticks() + 1)
    }

    /// Of the steps as they stand, whatever goals they miss.
    pub fn price(&mut self) -> Price {
        for &id in &self.footprints.measured {
            let track = &self.tracks[id];
            track.load(track.state_before(track.entries.len()), self.task, &mut self.replay.values);
        }
        self.work += 100 * self.footprints.measured.len();
        Price::of_end(self.task, &self.replay.values, self.makespan.ticks())
    }

    /// What a plan saves by having `goal`, if that is a soft goal.
    pub fn worth(&self, goal: GoalId) -> Price {
        let Motive::Preferred(id) = self.footprints.goals[goal].motive else { return Price::default() };
        self.structure.prices.of_miss(id)
    }

    /// The soft goals of which no part is `skipped`.
    pub fn kept(&self, skipped: &[GoalId]) -> Vec<SoftId> {
        let mut is_kept = vec![true; self.task.objectives.soft_goals.len()];
        for &goal in skipped {
            if let Motive::Preferred(id) = self.footprints.goals[goal].motive {
                is_kept[id] = false;
            }
        }
        self.task.soft_ids().filter(|&id| is_kept[id]).collect()
    }

    pub fn draft(&mut self, lacking: Vec<GoalId>) -> Draft {
        let (skipped, missing): (Vec<_>, Vec<_>) =
            lacking.into_iter().partition(|&goal| self.footprints.is_optional(goal));
        let (kept, prices) = (self.kept(&skipped), &self.structure.prices);
        let missed = self.task.soft_ids().filter(|id| kept.binary_search(id).is_err());
        let price = missed.fold(self.price(), |price, id| price + prices.of_miss(id));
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
            score: Score {
                missing: missing.len(),
                lateness,
                overrun: self.overrun(self.makespan),
                price,
                makespan: self.makespan.ticks(),
                flow,
            },
            steps,
            missing,
            skipped,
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
