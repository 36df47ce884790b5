//! The resource that holds the plan up most.

use super::resources::{Resource, awaited};
use crate::model::Plan;
use crate::validate::waits::StepTiming;

/// A resource is no bottleneck unless its busy share and its share of the critical path add up to this.
const LEAST_SCORE: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bottleneck {
    /// Its place among the resources.
    pub resource: usize,
    /// How many steps wait for it, and how many of those are on the critical path.
    pub waiting: usize,
    pub critical: usize,
}

/// Of the resources that some step waits for, the one that is most in use, and for which the critical path waits
/// longest. Neither tells alone: a resource that is busy throughout may delay nothing that matters, and the path
/// may pass through an idle one by an accident of the order.
pub(super) fn find(
    plan: &Plan,
    steps: &[StepTiming],
    critical_path: &[usize],
    resources: &[Resource],
    resource_of: &[Option<usize>],
) -> Option<Bottleneck> {
    let makespan = plan.makespan().ok()?.to_f64();
    let mut candidates: Vec<(Bottleneck, f64)> = (resources.iter().enumerate())
        .map(|(resource, it)| (Bottleneck { resource, waiting: 0, critical: 0 }, it.busy))
        .collect();
    let mut is_on_path = vec![false; steps.len()];
    for &step in critical_path {
        is_on_path[step] = true;
    }
    for (step, &is_on_path) in steps.iter().zip(&is_on_path) {
        let mut all: Vec<_> =
            step.waits.iter().filter_map(|wait| Some((awaited(wait, resources, resource_of)?, wait))).collect();
        all.sort_by_key(|&(resource, _)| resource);
        all.dedup_by_key(|&mut (resource, _)| resource);
        for (resource, wait) in all {
            let (candidate, score) = &mut candidates[resource];
            candidate.waiting += 1;
            if is_on_path {
                let holds = &resources[resource].holds;
                let earlier = &holds[..holds.partition_point(|hold| hold.from <= wait.time)];
                let hold = earlier.iter().rfind(|hold| hold.to == wait.time)?;
                candidate.critical += 1;
                *score += (hold.to.to_f64() - hold.from.to_f64()) / makespan;
            }
        }
    }
    let waited_for = candidates.into_iter().filter(|(candidate, score)| candidate.waiting > 0 && *score >= LEAST_SCORE);
    waited_for.rev().max_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(candidate, _)| candidate)
}
