//! Picks the jobs that one round takes out of a draft and puts in again.

use fastrand::Rng;

use super::draft::Draft;
use super::footprint::GoalId;
use super::jobs::Jobs;
use super::plan::PartialPlan;
use super::step::Placed;
use crate::temporal::FineTime;

/// A round takes out up to so many jobs beside the first, and now and then twice as many. Tuned on the project's
/// operations benchmark.
const MOST_RUINED: usize = 5;
/// It tries up to so many of the skipped goals.
const MOST_RETRIED: usize = 5;

impl PartialPlan<'_> {
    /// The one that has most claim to go in first comes first.
    pub fn jobs_to_redo(&mut self, draft: &Draft, jobs: &Jobs, random: &mut Rng) -> Vec<GoalId> {
        let neighbours = self.neighbours(draft, random);
        // The chance to come first goes with the square of a goal's worth for its work.
        let promise = |&goal: &GoalId| (random.f64().ln() / jobs.worth_per_work(goal).powi(2), goal);
        let mut skipped: Vec<(f64, GoalId)> = draft.skipped.iter().map(promise).collect();
        skipped.sort_by(|a, b| b.0.total_cmp(&a.0));
        let retried = if skipped.is_empty() { 0 } else { random.usize(1..=MOST_RETRIED) };
        // An optional goal that needed no steps may stand in the way of the others.
        let met = draft.steps.iter().filter(|step| !step.is_step()).filter_map(|step| step.owner);
        let optional: Vec<GoalId> = met.filter(|&goal| self.footprints.is_optional(goal)).collect();
        self.work += 20 * skipped.len();
        skipped
            .into_iter()
            .take(retried)
            .map(|(_, goal)| goal)
            .chain(neighbours)
            .chain(random.choice(optional))
            .collect()
    }

    /// A job that is in trouble, or any job, and then some that are near it.
    fn neighbours(&mut self, draft: &Draft, random: &mut Rng) -> Vec<GoalId> {
        let work: Vec<Placed> =
            draft.steps.iter().copied().filter(|step| step.is_step() && step.owner.is_some()).collect();
        let late = self.late_goals(&draft.steps);
        let in_trouble = match random.u8(0..3) {
            0 => None,
            _ if !draft.missing.is_empty() => random.choice(&draft.missing).copied(),
            _ if !late.is_empty() => random.choice(&late).map(|&(goal, _)| goal),
            1 => work.iter().max_by_key(|step| step.end).and_then(|step| step.owner),
            _ => None,
        };
        let own: Vec<Placed> = work.iter().copied().filter(|step| step.owner == in_trouble).collect();
        let Some(step) = random.choice(&own).or_else(|| random.choice(&work)).copied() else {
            return draft.missing.clone();
        };
        let mut goals: Vec<GoalId> = in_trouble.into_iter().chain(step.owner).collect();
        let time = if random.u8(0..4) == 0 { FineTime::at(random.i64(0..=step.start.ticks())) } else { step.start };
        let mut near = self.jobs_near(&work, time, random.bool().then_some(step));
        let count = random.usize(1..=MOST_RUINED) << u32::from(random.u8(0..16) == 0);
        near.truncate(2 * count);
        random.shuffle(&mut near);
        goals.extend(near.into_iter().take(count));
        goals
    }
}
