//! The way from an earlier plan to one for the problem as it is now: new times, or else as few repairs as will do.

use super::turns::{self, Aim, Member};
use super::{Portfolio, Verdict};
use crate::schedule::EarlierStep;
use crate::search::{Annealing, JobByJob, Retiming, Tabu};

/// The work that each search gets to mend the plan before all begin afresh: about a fifth of a second.
/// Tuned on edits of the project's operations benchmark.
const SHARE_TO_MEND: usize = 40_000_000;

impl<'a> Portfolio<'a, '_> {
    /// A first plan that is near to `earlier`. `None` if none was found, and the searches should begin afresh.
    pub fn resume(&self, earlier: &[EarlierStep]) -> Option<Verdict> {
        if earlier.is_empty() || self.overruns_horizon() {
            return None;
        }
        let mut job_by_job = None;
        let verdict = self.mend(earlier, &mut job_by_job).err()?;
        // With so few of the old steps, it is no better than any first plan.
        let is_mostly_new = self.incumbent.best().is_some_and(|best| best.sequence.steps.len() > 2 * earlier.len());
        if is_mostly_new || !self.context.task.objectives.measures.is_empty() {
            self.finish(&mut job_by_job);
        }
        Some(verdict)
    }

    fn mend(&self, earlier: &[EarlierStep], slot: &mut Option<JobByJob<'a>>) -> Result<(), Verdict> {
        let context = self.context;
        let mut retiming = Retiming::new(context, earlier);
        while turns::take_turn(&mut retiming, Aim::FirstPlan, self.incumbent)?.is_some() {}

        *slot = JobByJob::resuming(context, earlier)?;
        let Some(search) = slot else { return Ok(()) };
        while search.is_in_first_round() {
            turns::take_turn(search, Aim::FirstPlan, self.incumbent)?;
        }
        let mut members = vec![Member::Running(Box::new(search))];
        if context.task.horizon.is_some() {
            members.push(Member::new(move || Ok(Tabu::new(context, 0))));
            members.push(Member::new(move || Ok(Annealing::new(context, 0))));
        }
        match turns::run(members, Aim::FirstPlan, self.incumbent, self.thread_count(), SHARE_TO_MEND) {
            Verdict::Stopped(crate::Limit::Incomplete) => Ok(()),
            verdict => Err(verdict),
        }
    }
}
