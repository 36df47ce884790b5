//! A *job* is a goal with the steps that were added for it. This says which come first, and which belong together.

use rustc_hash::FxHashMap;

use super::cost::Weights;
use super::estimate::Estimator;
use super::footprint::{GoalId, Motive};
use super::plan::PartialPlan;
use super::step::{Kind, Placed};
use crate::Limit;
use crate::budget::Budget;
use crate::ground::{GroundId, Test};
use crate::temporal::FineTime;

pub(crate) struct Jobs {
    /// For each goal. Less is more urgent.
    urgency: Vec<Urgency>,
    /// For each goal, those that can only be met after it.
    dependents: Vec<Vec<GoalId>>,
    count: usize,
}

/// Goals are compared in the order of these fields.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Urgency {
    /// Required goals come first, and then those that are worth the most for their work.
    work_per_worth: Option<i64>,
    /// When it is due, or when a window on the way to it closes for good.
    due: i64,
    /// An agent that travels takes the near jobs first.
    travel: i64,
    /// When its work can begin, less all the work that has to follow from then.
    lead: i64,
}

/// What is known of a landmark, in ticks.
#[derive(Clone, Copy)]
struct Chain {
    /// The longest chain of landmarks up to it, and the part of that since the last goal.
    head: i64,
    own: i64,
    /// The longest chain from it on.
    tail: i64,
    due: i64,
}

impl Jobs {
    /// `plan` has no steps yet, and `count` goals do not hold in it.
    pub fn new(
        plan: &mut PartialPlan<'_>,
        weights: &Weights,
        count: usize,
        budget: &Budget<'_>,
    ) -> Result<Jobs, Limit> {
        let (task, footprints, required) = (plan.task, plan.footprints, &plan.structure.required);
        let landmark = |test: &Test| if let Test::Is(fact) = test { required.place(*fact) } else { None };
        let goal_at: FxHashMap<usize, GoalId> = footprints
            .goal_ids()
            .filter(|&id| !footprints.is_optional(id))
            .filter_map(|id| Some((landmark(&footprints.goals[id].need.test)?, id)))
            .collect();
        let chains = chains(plan, &goal_at);

        let mut dependents: Vec<Vec<GoalId>> = vec![Vec::new(); footprints.goals.len()];
        let mut nearest_goals: Vec<Vec<GoalId>> = Vec::new();
        for (place, landmark) in required.landmarks.iter().enumerate() {
            let mut goals: Vec<GoalId> = Vec::new();
            for &(before, _) in &landmark.before {
                goals.extend(goal_at.get(&before).map_or(&nearest_goals[before][..], std::slice::from_ref));
            }
            goals.sort_unstable();
            goals.dedup();
            for &earlier in &goals {
                dependents[earlier].extend(goal_at.get(&place));
            }
            nearest_goals.push(goals);
        }

        let has_routes = plan.structure.has_routes();
        let mut estimator = Estimator::new(plan, weights);
        let urgency = footprints.goal_ids().map(|id| {
            budget.check()?;
            let goal = &footprints.goals[id];
            if footprints.is_optional(id) {
                let work_per_worth = Some(work_per_worth(id, &mut estimator, weights));
                return Ok(Urgency {
                    work_per_worth,
                    due: goal.due.map_or(i64::MAX, FineTime::ticks),
                    travel: 0,
                    lead: 0,
                });
            }
            let due = goal.due.map_or(i64::MAX, FineTime::ticks);
            let Some(chain) = landmark(&goal.need.test).map(|place| chains[place]) else {
                return Ok(Urgency { work_per_worth: None, due, travel: 0, lead: 0 });
            };
            let is_worth_it = has_routes || task.has_timed_statements();
            let estimate =
                is_worth_it.then(|| estimator.test(&goal.need.test, FineTime::ZERO)).flatten().unwrap_or_default();
            let release = if task.has_timed_statements() { (estimate.time.ticks() - chain.head).max(0) } else { 0 };
            let travel = if has_routes { estimate.travel } else { 0 };
            Ok(Urgency {
                work_per_worth: None,
                due: due.min(chain.due),
                travel,
                lead: release - chain.own - chain.tail,
            })
        });
        Ok(Jobs { urgency: urgency.collect::<Result<_, Limit>>()?, dependents, count })
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// For an optional goal.
    pub(super) fn worth_per_work(&self, goal: GoalId) -> f64 {
        1.0 / (1.0 + self.urgency[goal].work_per_worth.unwrap_or(0) as f64)
    }

    pub fn sort(&self, goals: &mut [GoalId]) {
        goals.sort_by_key(|&goal| (self.urgency[goal], goal));
    }

    /// Adds the goals that depend on `goals`, and returns a flag for each goal.
    pub fn close(&self, goals: &mut Vec<GoalId>) -> Vec<bool> {
        let mut is_member = vec![false; self.urgency.len()];
        goals.retain(|&goal| !std::mem::replace(&mut is_member[goal], true));
        let mut next = 0;
        while let Some(&goal) = goals.get(next) {
            goals
                .extend(self.dependents[goal].iter().filter(|&&later| !std::mem::replace(&mut is_member[later], true)));
            next += 1;
        }
        is_member
    }
}

/// In thousandths of a typical step's work for a typical step's price.
fn work_per_worth(goal: GoalId, estimator: &mut Estimator<'_, '_>, weights: &Weights) -> i64 {
    let PartialPlan { task, structure, footprints, .. } = *estimator.plan;
    let (goal, prices) = (&footprints.goals[goal], &structure.prices);
    let work_of = |action: GroundId| weights.steps(task.scale.ticks(task.shape(action).span.low).0, 1);
    let (price, work) = match (goal.motive, &goal.need.test) {
        (Motive::Rewarded(Some(action)), _) => (prices.of_step(action) * -1.0, Some(work_of(action))),
        (motive, test) => {
            let achievers = if let Test::Is(fact) = test { structure.achievers(*fact) } else { &[] };
            let gain = achievers.iter().map(|cursor| prices.of_step(cursor.action) * -1.0).max().unwrap_or_default();
            let price = if let Motive::Preferred(id) = motive { prices.of_miss(id) } else { gain };
            (price, estimator.test(test, FineTime::ZERO).map(|estimate| estimate.cost))
        }
    };
    (1000.0 * work.unwrap_or(f64::MAX) / weights.typical_step() / prices.in_steps(price).max(1e-6)) as i64
}

fn chains(plan: &PartialPlan<'_>, goal_at: &FxHashMap<usize, GoalId>) -> Vec<Chain> {
    let (task, landmarks) = (plan.task, &plan.structure.required.landmarks);
    let mut chains: Vec<Chain> = Vec::new();
    for (place, landmark) in landmarks.iter().enumerate() {
        let achievers = plan.structure.achievers(landmark.fact);
        let lengths = achievers.iter().map(|cursor| task.timing(cursor.action).earliest[cursor.moment as usize]);
        let length = lengths.min().unwrap_or(0);
        let closes =
            achievers.iter().map(|cursor| plan.footprints.latest_start(task, cursor.action).unwrap_or(i64::MAX)).max();
        let due =
            goal_at.get(&place).and_then(|&goal| plan.footprints.goals[goal].due).map_or(i64::MAX, FineTime::ticks);
        let mut chain = Chain { head: length, own: length, tail: 0, due: due.min(closes.unwrap_or(i64::MAX)) };
        for &(before, lag) in &landmark.before {
            chain.head = chain.head.max(chains[before].head + lag);
            if !goal_at.contains_key(&before) {
                chain.own = chain.own.max(chains[before].own + lag);
                chain.due = chain.due.min(chains[before].due);
            }
        }
        chains.push(chain);
    }
    for (place, landmark) in landmarks.iter().enumerate().rev() {
        for &(before, lag) in &landmark.before {
            chains[before].tail = chains[before].tail.max(chains[place].tail + lag);
            chains[before].due = chains[before].due.min(chains[place].due);
        }
    }
    chains
}

impl PartialPlan<'_> {
    /// The jobs of `steps`, those first that come nearest to `time`. With `like`, only their steps count that use a
    /// variable which that step uses.
    pub fn jobs_near(&mut self, steps: &[Placed], time: FineTime, like: Option<Placed>) -> Vec<GoalId> {
        let touches = |step: Placed| self.footprints.touches(self.task, step.action).iter().map(|touch| touch.track);
        let shares = |step: &&Placed| {
            like.is_none_or(|like| touches(like).any(|track| touches(**step).any(|other| other == track)))
        };
        let work = steps.iter().filter(|step| step.kind == Kind::Work).filter(shares);
        let mut near: Vec<(FineTime, GoalId)> =
            work.filter_map(|step| Some(((step.start - time).max(time - step.end), step.owner?))).collect();
        near.sort_unstable();
        self.work += 20 * steps.len();
        let mut is_listed = vec![false; self.footprints.goals.len()];
        near.into_iter().map(|(_, goal)| goal).filter(|&goal| !std::mem::replace(&mut is_listed[goal], true)).collect()
    }
}

/// When the first and the last of the jobs of `steps` begin, of those for which `is_counted` holds.
pub(crate) fn job_starts(
    steps: impl Iterator<Item = Placed>,
    is_counted: impl Fn(GoalId) -> bool,
) -> Option<(FineTime, FineTime)> {
    let mut starts: FxHashMap<GoalId, FineTime> = FxHashMap::default();
    for step in steps.filter(|step| step.kind == Kind::Work) {
        if let Some(goal) = step.owner.filter(|&goal| is_counted(goal)) {
            starts.entry(goal).and_modify(|start| *start = step.start.min(*start)).or_insert(step.start);
        }
    }
    starts.values().copied().min().zip(starts.values().copied().max())
}
