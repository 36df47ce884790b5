//! Picks the one wait that is given for each step, and follows those back from the plan's end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::Plan;
use crate::validate::waits::{StepTiming, Wait};

/// Steps can wait for each other in a ring, as around an upper time lag. Where a step has the choice, it is given a wait
/// that leads back out of the ring; otherwise its most telling one.
pub(super) fn choose_waits(steps: &[StepTiming]) -> Vec<Option<Wait>> {
    let mut waiting_for = vec![Vec::new(); steps.len()];
    // A step's first choices are all taken before any step's second.
    let mut open = BinaryHeap::new();
    for (step, timing) in steps.iter().enumerate() {
        if timing.waits.is_empty() {
            open.push(Reverse((0, step)));
        }
        for (rank, wait) in timing.waits.iter().enumerate() {
            match wait.step {
                Some(cause) => waiting_for[cause].push(Reverse((rank, step))),
                None => open.push(Reverse((rank, step))),
            }
        }
    }
    let mut ranks = vec![None; steps.len()];
    while let Some(Reverse((rank, step))) = open.pop() {
        if ranks[step].is_none() {
            ranks[step] = Some(rank);
            open.extend(&waiting_for[step]);
        }
    }
    steps.iter().zip(ranks).map(|(step, rank)| step.waits.get(rank.unwrap_or(0)).cloned()).collect()
}

/// Of the steps that end last, the chain of the one whose chain begins first.
pub(super) fn critical_path(plan: &Plan, waits: &[Option<Wait>]) -> Vec<usize> {
    let makespan = plan.makespan();
    let mut is_visited = vec![false; waits.len()];
    let mut best: Vec<usize> = Vec::new();
    for last in (0..waits.len()).filter(|&step| plan.steps[step].end() == makespan) {
        // A chain that joins an earlier one begins no sooner than that one does.
        let back = std::iter::successors(Some(last), |&step| waits[step].as_ref()?.step);
        let mut chain: Vec<usize> = back.take_while(|&step| !std::mem::replace(&mut is_visited[step], true)).collect();
        let joins = chain.last().and_then(|&step| waits[step].as_ref()?.step).is_some_and(|it| !chain.contains(&it));
        chain.reverse();
        chain.sort_by_key(|&step| plan.steps[step].start);
        let begins = |chain: &[usize]| chain.first().map(|&step| Reverse(plan.steps[step].start));
        if !joins && begins(&chain) > begins(&best) {
            best = chain;
        }
    }
    best
}
