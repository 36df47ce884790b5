//! The way to a first plan: one search leads, then all take turns, and the plan is polished for a moment.

use std::convert::identity;
use std::sync::Arc;

use super::turns::{self, Aim, Member};
use super::{Portfolio, Verdict};
use crate::Limit;
use crate::ground::GroundId;
use crate::schedule::Schedule;
use crate::search::{
    Annealing, Approach, Bounded, Dispatcher, Event, Exact, Greedy, JobByJob, Restarts, Search, Shortening, Tabu,
};

/// The least work that a second opinion on a first plan may take. Tuned on the project's benchmark.
const SECOND_OPINION: usize = 1_000_000;
/// On a scheduling problem with more ground actions than this, the job-by-job search goes first.
const MOST_ACTIONS_FOR_GREEDY: usize = 500;
/// With so few ground actions a polish costs next to nothing, so it is tried whatever the structure.
const FEW_ACTIONS: usize = 50;
/// A first plan within this factor of the lower bound is not polished.
const GOOD_ENOUGH: f64 = 1.05;
/// The work that each local search gets to polish a first plan, for each of its steps and at most: about 20 ms.
const SHARE_PER_STEP: usize = 30_000;
const MOST_SHARE: usize = 4_000_000;
/// They stop after one in so many parts of it, unless they have gained.
const TRIAL_PARTS: usize = 3;
/// The work that each search gets to improve a first plan by the measures: about a tenth of a second in all.
const SHARE_FOR_MEASURES: usize = 10_000_000;

impl<'a> Portfolio<'a, '_> {
    pub(super) fn first_plan_by_all(&self) -> Verdict {
        let context = self.context;
        // Only the exact search can tie the plan's end to the end of a step.
        if context.task.end_matters {
            let verdict = self.run(vec![Member::new(move || Exact::new(context))], Aim::FirstPlan);
            _ = self.aim_at_measures(&mut None);
            return verdict;
        }
        if self.overruns_horizon() {
            tracing::info!("the required steps do not fit the horizon");
            return Verdict::Exhausted;
        }
        let mut job_by_job = None;
        let verdict = self.lead(&mut job_by_job).map_or_else(identity, |leader| {
            let search = self.job_by_job(&mut job_by_job).ok().flatten();
            self.run(self.first_plan_members(leader, search), Aim::FirstPlan)
        });
        self.finish(&mut job_by_job);
        verdict
    }

    /// Spends a moment on a better first plan. If a limit cuts that short, the plan still stands.
    pub(super) fn finish(&self, job_by_job: &mut Option<JobByJob<'a>>) {
        let has_measures = !self.context.task.objectives.measures.is_empty();
        _ = if has_measures { self.aim_at_measures(job_by_job) } else { self.polish(job_by_job) };
    }

    /// Runs one search alone for as long as it gets on well, so that small problems start no thread. Gives the
    /// greedy search if that has more to try, or else the verdict.
    fn lead(&self, job_by_job: &mut Option<JobByJob<'a>>) -> Result<Option<Greedy<'a>>, Verdict> {
        let task = self.context.task;
        // Greedy search knows only a few durations, and on a large shop each of its states costs as much as a job.
        let is_large_shop = task.actions.len() > MOST_ACTIONS_FOR_GREEDY && self.is_scheduling();
        if (is_large_shop || task.duration_variable.is_some())
            && let Some(search) = self.job_by_job(job_by_job)?
        {
            self.run_alone(search, JobByJob::deserves_head_start)?;
        }
        let mut greedy = Greedy::starts_first(self.context)?;
        let result = self.run_alone(&mut greedy, Greedy::deserves_head_start);
        let work = greedy.work();
        // The memory of a search that has ended is given back first.
        let leader = result.map(|goes_on| goes_on.then_some(greedy));
        self.second_opinion(work);
        self.incumbent.best().map_or(leader, |_| Err(Verdict::Solved))
    }

    /// Says whether `leader` has more to try.
    fn run_alone<S: Search>(&self, leader: &mut S, gets_on_well: impl Fn(&S) -> bool) -> Result<bool, Verdict> {
        while gets_on_well(leader) && self.incumbent.best_late().is_none() {
            if turns::take_turn(leader, Aim::FirstPlan, self.incumbent)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// In the order of their first turns.
    fn first_plan_members<'m>(
        &self,
        leader: Option<Greedy<'a>>,
        job_by_job: Option<&'m mut JobByJob<'a>>,
    ) -> Vec<Member<'m>>
    where
        'a: 'm,
    {
        let context = self.context;
        let mut forward = vec![
            Member::new(move || Greedy::lookahead(context)),
            Member::new(move || Greedy::deadline_pruning(context)),
        ];
        let place = if context.task.has_timed_statements() { 0 } else { forward.len() };
        forward.insert(place, Member::if_it_suits(move || Dispatcher::new(context, 0)));
        forward.push(Member::new(move || Restarts::new(context)));
        forward.extend(leader.map(|leader| Member::Running(Box::new(leader))));
        forward.push(Member::new(move || Exact::new(context)));
        if context.task.horizon.is_some() {
            forward.push(Member::new(move || Ok(Shortening::new(context, 0))));
        }
        let mut members: Vec<Member<'m>> = forward.into_iter().map(|member| self.forward(member)).collect();
        members.extend(job_by_job.map(|search| Member::Running(Box::new(search))));
        members.push(Member::new(move || Ok(Bounded::beside_others(context, Approach::Direct))));
        if context.task.horizon.is_some() {
            members.push(Member::new(move || Ok(Bounded::beside_others(context, Approach::Descent))));
            members.push(Member::new(move || Ok(Tabu::new(context, 0))));
            members.push(Member::new(move || Ok(Annealing::new(context, 0))));
        }
        members
    }

    /// The job-by-job search in `slot`, which is made when it is first asked for.
    fn job_by_job<'s>(&self, slot: &'s mut Option<JobByJob<'a>>) -> Result<Option<&'s mut JobByJob<'a>>, Limit> {
        if slot.is_none() {
            *slot = JobByJob::new(self.context, 0)?;
        }
        Ok(slot.as_mut())
    }

    /// Lets the job-by-job search go on for a moment after the first plan, while it looks likely to do better,
    /// and then gives the local searches a moment.
    fn polish(&self, slot: &mut Option<JobByJob<'a>>) -> Result<(), Verdict> {
        let Some(first) = self.incumbent.best() else { return Ok(()) };
        let (task, structure) = (self.context.task, self.context.structure()?);
        let has_choices = !structure.resources.is_empty() || structure.has_routes() || task.duration_variable.is_some();
        if !has_choices && task.actions.len() > FEW_ACTIONS {
            return Ok(());
        }
        let good_enough = self.least_makespan().unwrap_or_default().to_f64() * GOOD_ENOUGH;
        let mut best = first;
        while best.tight_makespan.to_f64() > good_enough
            && let Some(search) = self.job_by_job(slot)?
            && search.may_beat(&best)
            && turns::take_turn(search, Aim::BestPlan, self.incumbent)?.is_some()
        {
            best = self.incumbent.best().unwrap_or(best);
        }
        if best.tight_makespan.to_f64() > good_enough {
            self.rearrange(&best);
        }
        Ok(())
    }

    /// Gives the local searches a part of their share, and the rest if they have gained by then.
    fn rearrange(&self, first: &Arc<Schedule>) {
        let share = (SHARE_PER_STEP * first.sequence.steps.len()).min(MOST_SHARE);
        let (mut tabu, mut annealing) = (Tabu::new(self.context, 0), Annealing::new(self.context, 0));
        for share in [share / TRIAL_PARTS, share - share / TRIAL_PARTS] {
            let members = vec![Member::Running(Box::new(&mut tabu)), Member::Running(Box::new(&mut annealing))];
            turns::run(members, Aim::BestPlan, self.incumbent, 1, share);
            if self.incumbent.meets_bounds() || self.incumbent.best().is_some_and(|best| Arc::ptr_eq(&best, first)) {
                return;
            }
        }
    }

    /// The first plan may have paid no heed to the measures. Every job gets one try, and then every search a moment.
    fn aim_at_measures(&self, slot: &mut Option<JobByJob<'a>>) -> Result<(), Verdict> {
        if self.context.task.objectives.measures.is_empty()
            || self.incumbent.best().is_none()
            || self.incumbent.meets_bounds()
        {
            return Ok(());
        }
        while let Some(search) = self.job_by_job(slot)?.filter(|search| search.is_in_first_round()) {
            turns::take_turn(search, Aim::BestPlan, self.incumbent)?;
        }
        turns::run(self.improvers(1), Aim::BestPlan, self.incumbent, self.thread_count(), SHARE_FOR_MEASURES);
        Ok(())
    }

    /// Greedy search gives all the work to whichever agent is nearest. Where no step has to overlap another,
    /// the dispatcher shares it out, so it gets one try, in proportion to the `work` done so far.
    fn second_opinion(&self, work: usize) {
        let context = self.context;
        let needs_overlap = |&action: &GroundId| {
            context.usage.is_envelope[action]
                || context.task.actions[action].moments[1..].iter().any(|moment| !moment.reads.is_empty())
        };
        let Some(best) = self.incumbent.best().or(self.incumbent.best_late()) else { return };
        if best.sequence.steps.len() < 2 || best.sequence.steps.iter().any(needs_overlap) {
            return;
        }
        if let Ok(Some(mut dispatcher)) = Dispatcher::new(context, 0)
            && let Ok(turn) = dispatcher.take_turn(SECOND_OPINION + 2 * work, None)
            && let Event::Found { sequence, .. } = turn.event
        {
            _ = self.incumbent.offer(sequence, dispatcher.name(), false);
        }
    }
}
