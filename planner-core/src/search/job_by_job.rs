//! Plans job by job inside the schedule so far, and then takes a few jobs out and puts them back, again and again
//! (ruin and recreate, with annealing). It suits shared resources, shifts and deadlines.
//!
//! - Between two insertions the plan has no flaw, but it may lack goals or meet them late. Those are costs.
//! - A goal that is optional is met in time or skipped, and goes in only if it is worth what it costs.
//! - `current` is the draft that the next round starts from, and `best` the best that any round has made.
//! - Each plan that it reports is better than its last. It never proves anything.

use std::collections::VecDeque;
use std::sync::Arc;

use super::{Context, Event, Search, Turn};
use crate::Limit;
use crate::budget::Claim;
use crate::insertion::{Draft, Effort, GoalId, Jobs, Kind, PartialPlan, Placed, Score, Weights, job_starts};
use crate::schedule::{EarlierStep, Schedule};
use crate::structure::Role;
use crate::temporal::FineTime;

/// The work allowed to find a way for one job, at first and at most. It doubles as rounds fail to complete the plan.
/// Tuned, like all below, on the project's operations benchmark.
const WORK_TO_FIND: usize = 1_000_000;
const MOST_WORK_TO_FIND: usize = 16_000_000;
/// The work for a job that goes in easily, and the further work spent on a cheaper way to put it in.
const EASY_WORK: usize = 200_000;
const WORK_TO_IMPROVE: usize = 60_000;
/// A first plan is improved for so many times the work that it took, within bounds: about 1 ms and 100 ms.
const POLISH: usize = 10;
const LEAST_POLISH: usize = 300_000;
const MOST_POLISH: usize = 20_000_000;
/// After so many rounds for each job with no better plan, it gives way to the other searches.
const PATIENCE: usize = 30;
const WORK_PER_REPORTED_STEP: usize = 100_000;
/// A draft that is worse by this share of the makespan is taken about one time in three.
const TEMPERATURE: f64 = 0.004;
/// After the first round, the work allowed for an optional goal. One in so many is left out untried.
const WORK_FOR_OPTIONAL: usize = 50_000;
const BLINK: u8 = 16;
/// With measures, a draft that is worse by one of these shares of a typical step's price is taken one time in three.
const PRICE_TEMPERATURES: [f64; 4] = [0.003, 0.03, 0.1, 0.2];
const ROUNDS_PER_TEMPERATURE: usize = 200;
/// Earlier steps are pushed only in plans up to this size, as each push has to look at them all.
const MOST_PUSHED: usize = 1500;

#[derive(Clone, Copy)]
struct Report {
    score: Score,
    work: usize,
}

pub(crate) struct JobByJob<'a> {
    context: &'a Context<'a>,
    plan: PartialPlan<'a>,
    jobs: Jobs,
    weights: Weights,
    random: fastrand::Rng,
    /// The goals that this round has yet to insert, and those that it could not.
    pending: VecDeque<GoalId>,
    missing: Vec<GoalId>,
    current: Option<Draft>,
    best: Option<Draft>,
    reported: Option<Report>,
    /// The work until which it goes on improving its first draft, and then its first plan.
    polish_until: usize,
    /// Whether it has had the best plan of all the searches.
    has_won: bool,
    /// Whether another search has a plan, so that it is only worth going on while jobs go in easily.
    is_second_opinion: bool,
    rounds: usize,
    rounds_since_best: usize,
    /// Whether jobs have to make room for each other in other ways than by taking turns at a resource.
    is_entangled: bool,
    /// Set once it has proved costly to look for room from time 0, to the time from which this round looks.
    floor: Option<FineTime>,
    claim: Claim<'a>,
}

impl<'a> JobByJob<'a> {
    /// `None` if the task is not of a kind that it can plan.
    pub fn new(context: &'a Context<'a>, seed: u64) -> Result<Option<JobByJob<'a>>, Limit> {
        let (task, structure) = (context.task, context.structure()?);
        let Some(footprints) = context.footprints()? else { return Ok(None) };
        let (mut plan, weights) =
            (PartialPlan::new(task, structure, footprints), Weights::new(&structure.prices, seed));
        if !plan.check() {
            return Ok(None);
        }
        let mut pending: Vec<GoalId> =
            footprints.goal_ids().filter(|&goal| footprints.is_optional(goal) || !plan.keep(goal)).collect();
        let jobs = Jobs::new(&mut plan, &weights, pending.len(), context.budget)?;
        jobs.sort(&mut pending);
        let is_entangled = structure.roles.iter().any(|role| matches!(role, Role::Setup(_) | Role::Stock))
            || structure.has_envelopes();
        Ok(Some(JobByJob {
            context,
            plan,
            jobs,
            weights,
            random: fastrand::Rng::with_seed(seed),
            pending: pending.into(),
            missing: Vec::new(),
            current: None,
            best: None,
            reported: None,
            polish_until: 0,
            has_won: false,
            is_second_opinion: false,
            rounds: 0,
            rounds_since_best: 0,
            is_entangled,
            floor: None,
            claim: context.budget.claim(),
        }))
    }

    /// Starts from the steps of an earlier plan, so that only the goals which those miss are planned for.
    pub fn resuming(context: &'a Context<'a>, steps: &[EarlierStep]) -> Result<Option<JobByJob<'a>>, Limit> {
        let Some(mut search) = JobByJob::new(context, 0)? else { return Ok(None) };
        let JobByJob { plan, weights, .. } = &mut search;
        let (invariants, timeline): (Vec<Placed>, Vec<Placed>) = plan.placed().partition(|step| step.owner.is_some());
        let may_push = steps.len() <= MOST_PUSHED;
        let effort = Effort { to_find: EASY_WORK, to_improve: WORK_TO_IMPROVE / 6, may_push, floor: FineTime::ZERO };
        // The old steps may break an invariant for a while, as a van leaves the depot that it must end at.
        plan.load(&timeline);
        plan.adopt(steps, weights, effort, context.budget)?;
        let effort = Effort { to_find: WORK_TO_FIND, ..effort };
        let is_whole = invariants.iter().filter_map(|step| step.owner).all(|goal| plan.restore(goal, weights, effort));
        Ok(is_whole.then_some(search))
    }

    fn effort(&self, may_push: bool) -> Effort {
        let is_incomplete = self.best.as_ref().is_some_and(|best| !best.missing.is_empty());
        let doublings = if is_incomplete { (self.rounds_since_best / 8).min(8) } else { 0 };
        // Until a job has gone in, the task may well be of a kind that it cannot plan.
        let is_trial = self.is_second_opinion || (self.rounds == 0 && self.plan.makespan == FineTime::ZERO);
        Effort {
            to_find: if is_trial { EASY_WORK } else { (WORK_TO_FIND << doublings).min(MOST_WORK_TO_FIND) },
            to_improve: if self.is_second_opinion { WORK_TO_IMPROVE / 6 } else { WORK_TO_IMPROVE },
            may_push: may_push && self.plan.size() <= MOST_PUSHED,
            floor: self.floor.unwrap_or_default(),
        }
    }

    fn insert(&mut self, goal: GoalId) {
        if self.plan.footprints().is_optional(goal) {
            return self.insert_if_worth_it(goal);
        }
        let may_push = self.is_entangled && (self.rounds == 0 || self.random.u8(0..4) > 0);
        let (first, other, work_before) = (self.effort(may_push), self.effort(!may_push), self.plan.work);
        let mut is_inserted = self.plan.insert(goal, &self.weights, first);
        let is_costly = self.plan.work - work_before > WORK_TO_FIND / 2;
        if !is_inserted && !self.is_second_opinion && self.plan.makespan > FineTime::ZERO {
            // There is most room beside the last job, and after the end.
            let last_start = job_starts(self.plan.placed(), |_| true).map_or(FineTime::ZERO, |(_, last)| last);
            let later = [last_start, self.plan.makespan].into_iter().filter(|&floor| is_costly && floor > first.floor);
            let another_way = (first.may_push != other.may_push || first.floor > FineTime::ZERO)
                .then_some(Effort { floor: FineTime::ZERO, ..other });
            let mut efforts = later.map(|floor| Effort { floor, ..first }).chain(another_way);
            is_inserted = efforts.any(|effort| self.plan.insert(goal, &self.weights, effort));
        }
        if is_costly && is_inserted && self.rounds == 0 {
            self.floor = job_starts(self.plan.placed(), |job| job == goal).map(|(start, _)| start).max(self.floor);
        }
        if !is_inserted {
            self.missing.push(goal);
        }
    }

    fn insert_if_worth_it(&mut self, goal: GoalId) {
        let is_first_round = self.rounds == 0;
        let steps: Vec<Placed> = self.plan.placed().collect();
        let before = (self.plan.overrun(self.plan.makespan), self.plan.price() + self.plan.worth(goal));
        let may_push = is_first_round || self.random.u8(0..4) > 0;
        let to_find = if is_first_round || self.random.u8(0..8) == 0 { EASY_WORK } else { WORK_FOR_OPTIONAL };
        let effort = Effort { to_find, to_improve: WORK_TO_IMPROVE / 4, ..self.effort(may_push) };
        if (!is_first_round && self.random.u8(0..BLINK) == 0) || !self.plan.insert(goal, &self.weights, effort) {
            return self.missing.push(goal);
        }
        let after = (self.plan.overrun(self.plan.makespan), self.plan.price());
        // Some jobs only pay together, so now and then one stays that does not.
        let may_stay = !is_first_round && after.0 <= before.0 && self.random.u8(0..4) == 0;
        if after > before && !may_stay {
            self.plan.load(&steps);
            self.missing.push(goal);
        }
    }

    /// Judges the round that has ended.
    fn judge(&mut self) {
        if self.is_entangled {
            self.plan.trim(&self.weights);
            self.plan.close_gaps();
        }
        let draft = self.plan.draft(std::mem::take(&mut self.missing));
        if self.rounds == 0 {
            self.begin_polishing();
        }
        self.rounds += 1;
        self.is_second_opinion = false;
        self.rounds_since_best += 1;
        if self.best.as_ref().is_none_or(|best| draft.score < best.score) {
            if !draft.score.is_complete() {
                self.context.note_outline(self.plan.outline(&draft));
            }
            self.best = Some(draft.clone());
            self.rounds_since_best = 0;
        }
        let prices = &self.plan.structure().prices;
        let of_price = PRICE_TEMPERATURES[self.rounds / ROUNDS_PER_TEMPERATURE % PRICE_TEMPERATURES.len()];
        let temperature =
            TEMPERATURE * draft.score.makespan as f64 + of_price * prices.mean_ticks * (prices.emphasis - 1.0);
        let allowance = -temperature * self.random.f64().ln();
        if self.current.as_ref().is_none_or(|current| draft.score.energy_over(current.score, prices) <= allowance) {
            self.current = Some(draft);
        }
    }

    /// Takes some jobs out of the current draft, and leaves them pending.
    fn ruin(&mut self) {
        let Some(draft) = self.current.take() else { return };
        let mut goals = self.plan.jobs_to_redo(&draft, &self.jobs, &mut self.random);
        let first = goals.first().copied();
        let is_out = self.jobs.close(&mut goals);
        let stays =
            |step: &&Placed| matches!(step.kind, Kind::Invariant(_)) || step.owner.is_none_or(|goal| !is_out[goal]);
        self.plan.load(&draft.steps.iter().filter(stays).copied().collect::<Vec<_>>());
        self.weights.vary();
        if let (Some(floor), Some((first, _))) =
            (&mut self.floor, job_starts(draft.steps.iter().copied(), |goal| is_out[goal]))
        {
            *floor = FineTime::at(first.ticks() - self.random.i64(0..=first.ticks() / 4));
        }
        if self.plan.mend(&self.weights, Effort { floor: FineTime::ZERO, ..self.effort(true) }) {
            if self.is_entangled {
                self.plan.trim(&self.weights);
            }
            if self.random.u8(0..4) > 0 {
                self.plan.close_gaps();
            }
            self.jobs.sort(&mut goals);
            match self.random.u8(0..3) {
                0 => {}
                1 => self.random.shuffle(&mut goals),
                _ => goals.sort_by_key(|&goal| Some(goal) != first),
            }
            self.missing = draft.missing.iter().chain(&draft.skipped).copied().filter(|&goal| !is_out[goal]).collect();
            self.pending = goals.into();
        }
        self.current = Some(draft);
    }

    /// The best plan, if it has not been reported.
    fn news(&self) -> Option<&Draft> {
        let is_news = |best: &&Draft| {
            self.reported.is_none_or(|reported| best.score.without_flow() < reported.score.without_flow())
        };
        self.best.as_ref().filter(|best| best.score.is_complete()).filter(is_news)
    }

    fn report(&mut self) -> Option<Event> {
        // Scheduling and validating a plan take as long as several rounds, so not every one is reported.
        let is_due =
            self.reported.is_none_or(|last| self.plan.work >= last.work + WORK_PER_REPORTED_STEP * self.plan.size());
        let best = self.news().filter(|_| is_due || self.plan.work >= self.polish_until)?;
        let (sequence, score) = (self.plan.sequence(&best.steps).keeping(self.plan.kept(&best.skipped)), best.score);
        if self.reported.is_none() {
            self.begin_polishing();
        }
        self.reported = Some(Report { score, work: self.plan.work });
        Some(Event::found(sequence))
    }

    fn begin_polishing(&mut self) {
        self.polish_until = self.plan.work + (POLISH * self.plan.work).clamp(LEAST_POLISH, MOST_POLISH);
    }

    /// Whether every job of the first round has gone in so far.
    pub fn deserves_head_start(&self) -> bool {
        self.rounds == 0 && self.required_missing() == 0
    }

    pub fn is_in_first_round(&self) -> bool {
        self.rounds == 0
    }

    fn required_missing(&self) -> usize {
        self.missing.iter().filter(|&&goal| !self.plan.footprints().is_optional(goal)).count()
    }

    /// Whether a little more work is likely to give a shorter plan than `rival`.
    pub fn may_beat(&mut self, rival: &Schedule) -> bool {
        let (rival, is_scheduling) = (self.context.horizon(rival).ticks(), self.plan.structure().is_scheduling);
        let Some(best) = &self.best else {
            self.is_second_opinion |= self.plan.makespan == FineTime::ZERO && !is_scheduling;
            return self.missing.is_empty() && (is_scheduling || self.plan.makespan.ticks() < rival);
        };
        match best.score.is_complete() {
            true if self.news().is_some() && best.score.makespan <= rival => true,
            true => self.plan.work < self.polish_until && (self.has_won || is_scheduling),
            false => self.plan.work < self.polish_until && best.missing.is_empty() && best.score.makespan < rival,
        }
    }
}

impl Search for JobByJob<'_> {
    fn name(&self) -> &'static str {
        "job-by-job"
    }

    fn take_turn(&mut self, work: usize, best: Option<&Arc<Schedule>>) -> Result<Turn, Limit> {
        let work_before = self.plan.work;
        let mut event = Event::Paused;
        while self.plan.work < work_before + work && matches!(event, Event::Paused) {
            self.claim.set(self.plan.bytes());
            self.context.budget.check()?;
            self.plan.work += 200;
            if self.pending.is_empty() && self.current.is_some() {
                self.ruin();
            }
            let goal = self.pending.pop_front();
            if let Some(goal) = goal {
                self.context.budget.count_expansion();
                self.insert(goal);
            }
            if self.pending.is_empty() && (goal.is_some() || self.current.is_none()) {
                self.judge();
            }
            let rival = best.map(|best| self.context.horizon(best).ticks());
            self.has_won |= self.news().is_some_and(|own| rival.is_none_or(|rival| own.score.makespan < rival));
            event = self.report().unwrap_or(Event::Paused);
        }
        Ok(Turn { work: self.plan.work - work_before, event })
    }

    fn price(&self) -> f64 {
        let missing = self.best.as_ref().map_or(self.required_missing(), |best| best.missing.len());
        let is_stuck = self.rounds_since_best > PATIENCE * self.jobs.count();
        match missing {
            // No other search is as good at choosing which jobs to do.
            0 if self.best.as_ref().is_some_and(|best| !best.skipped.is_empty()) => 0.2,
            _ if 3 * missing > self.jobs.count() => 6.0,
            _ if is_stuck => 2.0,
            _ if self.reported.is_some() || self.plan.structure().resources.is_empty() => 1.0,
            _ => (0.15 + self.rounds_since_best as f64 / 20.0).min(2.0),
        }
    }
}

/// A first round that was cut short still has something to show.
impl Drop for JobByJob<'_> {
    fn drop(&mut self) {
        if self.rounds == 0 && self.plan.makespan > FineTime::ZERO {
            let draft = self.plan.draft(self.missing.iter().chain(&self.pending).copied().collect());
            self.context.note_outline(self.plan.outline(&draft));
        }
    }
}
