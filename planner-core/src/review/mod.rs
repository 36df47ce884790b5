//! The answers to a modeller's questions about a valid plan: why a step waits, how far it can slip, how the resources
//! are used, and which of them holds the plan up. Steps are known by their places in the plan.
#![allow(missing_docs, reason = "it is hidden from the API")]

mod bottleneck;
mod chain;
mod holds;
mod jobs;
mod resources;

use std::collections::BTreeSet;

pub use bottleneck::Bottleneck;
pub use resources::{Hold, Resource};

use crate::Limits;
use crate::budget::Budget;
use crate::model::{ArithmeticError, EndlessDomains, Number, ObjectId, Plan, Problem, with_stack_for};
pub use crate::validate::waits::{Deadline, SEPARATION, SlackLimit, Wait, WaitKind};
use crate::validate::{Settings, waits};

#[derive(Clone, Debug)]
pub struct Review {
    pub steps: Vec<StepReview>,
    /// A step that ends last, what it waits for, and so on back; in order of time.
    pub critical_path: Vec<usize>,
    pub deadlines: Vec<Deadline>,
    pub resources: Vec<Resource>,
    pub bottleneck: Option<Bottleneck>,
    /// The variables that some step waits on, as a model writes them.
    pub constraining: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct StepReview {
    /// `None` if it starts at time 0.
    pub wait: Option<Wait>,
    /// The place of the resource that it waits for.
    pub awaited_resource: Option<usize>,
    /// How much later it can start, with the steps that follow it, and leave the plan valid and no longer.
    pub slack: Number,
    /// What ends its slack, if that is not the plan's end.
    pub limit: Option<SlackLimit>,
    pub is_critical: bool,
    /// The object that it works for.
    pub job: Option<ObjectId>,
    followers: Vec<(usize, Number)>,
}

impl Review {
    /// `None` if the plan is not valid exactly as it stands, or if a limit is reached.
    pub fn of(problem: &Problem, plan: &Plan, limits: &Limits) -> Option<Review> {
        with_stack_for(problem.recursion_depth(EndlessDomains::Refused).ok()?, || review(problem, plan, limits))
    }

    /// The plan with one step later by its slack, and those that follow it as much later as they must be.
    pub fn with_slack_used(&self, plan: &Plan, step: usize) -> Result<Plan, ArithmeticError> {
        let mut delayed = plan.clone();
        for (step, delay) in waits::pushed(|step| &self.steps[step].followers, step, self.steps[step].slack)? {
            delayed.steps[step].start = plan.steps[step].start.plus(delay)?;
        }
        Ok(delayed)
    }
}

fn review(problem: &Problem, plan: &Plan, limits: &Limits) -> Option<Review> {
    let timing = waits::timing(problem, plan, &Settings { limits: Some(limits.clone()), ..Settings::default() })?;
    let jobs = jobs::find(problem, plan, &timing.goal_subjects);
    let mut usages = holds::within_steps(problem, plan, &timing, &Budget::new(limits.clone(), &|_| {}));
    usages.extend(holds::across_steps(plan, &timing, &usages));
    let (resources, resource_of) = resources::assemble(problem, plan, &timing, &jobs, usages).ok()?;
    let chosen = chain::choose_waits(&timing.steps);
    let critical_path = chain::critical_path(plan, &chosen);
    let bottleneck = bottleneck::find(plan, &timing.steps, &critical_path, &resources, &resource_of);

    let awaited: BTreeSet<usize> = chosen.iter().flatten().filter_map(|wait| wait.variable).collect();
    let constraining = awaited.into_iter().map(|variable| timing.tracks[variable].timeline.name(problem)).collect();

    let step = |((step, wait), job): ((waits::StepTiming, Option<Wait>), _)| StepReview {
        awaited_resource: wait.as_ref().and_then(|wait| resources::awaited(wait, &resources, &resource_of)),
        wait,
        slack: step.slack,
        limit: step.limit,
        is_critical: step.is_critical,
        job,
        followers: step.followers,
    };
    let steps = timing.steps.into_iter().zip(chosen).zip(jobs).map(step).collect();
    Some(Review { steps, critical_path, deadlines: timing.deadlines, resources, bottleneck, constraining })
}
