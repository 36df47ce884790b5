//! How far each step can slip, with those that follow it, before the plan ends later or meets something at a fixed time.
//!
//! The plan is a solution of its links, so what is spare in each is never negative, and slack is a shortest path.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::StepTiming;
use super::links::{Link, Links, Why};
use super::trial::{Trials, Verdict};
use crate::model::{ArithmeticError, Number, Origin};
use crate::validate::run::Checker;

/// A deadline, a timed effect or a window that ends a step's slack sooner than the plan's end would.
#[derive(Clone, Debug)]
pub struct SlackLimit {
    /// The condition or the variable.
    pub text: String,
    pub time: Number,
    pub origin: Origin,
}

/// The steps' timings, with no waits yet.
pub(super) fn measure(checker: Checker, links: &Links, trials: &Trials) -> Result<Vec<StepTiming>, ArithmeticError> {
    let Some((own, instances)) = checker.instances.split_last() else { return Ok(Vec::new()) };
    let mut steps = Vec::with_capacity(instances.len());
    for instance in instances {
        let slack = own.end.minus(instance.end)?;
        steps.push(StepTiming { slack, is_critical: false, limit: None, waits: Vec::new(), followers: Vec::new() });
    }
    let mut leaders = vec![Vec::new(); steps.len()];
    for link in &links.all {
        let (earlier, later, spare) = (link.earlier.owner, link.later.owner, link.spare()?);
        match (steps.get_mut(earlier), leaders.get_mut(later)) {
            (Some(step), Some(leaders)) => {
                step.followers.push((later, spare));
                leaders.push((earlier, spare));
            }
            (Some(step), None) if spare < step.slack => (step.slack, step.limit) = (spare, Some(limit(checker, link))),
            _ => {}
        }
    }
    let mut open: BinaryHeap<_> = steps.iter().enumerate().map(|(place, step)| Reverse((step.slack, place))).collect();
    while let Some(Reverse((slack, step))) = open.pop() {
        if slack > steps[step].slack {
            continue;
        }
        steps[step].is_critical = slack == Number::ZERO;
        for &(leader, spare) in &leaders[step] {
            let through = slack.plus(spare)?;
            if through < steps[leader].slack {
                (steps[leader].slack, steps[leader].limit) = (through, steps[step].limit.clone());
                open.push(Reverse((through, leader)));
            }
        }
    }
    for step in (0..steps.len()).filter(|_| links.has_races) {
        let slack = steps[step].slack;
        let is_valid = || {
            let delays = pushed(|step| &steps[step].followers, step, slack);
            delays.is_ok_and(|delays| matches!(trials.judge(&delays), Verdict::Valid))
        };
        if slack > Number::ZERO && (trials.are_used_up() || !is_valid()) {
            (steps[step].slack, steps[step].limit) = (Number::ZERO, None);
        }
    }
    Ok(steps)
}

fn limit(checker: Checker, link: &Link) -> SlackLimit {
    let (text, origin) = match link.why {
        Why::Needs(change, read) if read.test.is_none() => (change.name(checker), read.origin),
        Why::Needs(_, read) | Why::Window(read) => (read.text(checker), read.origin),
        Why::Undoes(_, change) | Why::Follows(_, change) | Why::Takes(_, change) => {
            (change.name(checker), change.origin)
        }
    };
    SlackLimit { text, time: link.later.latest, origin }
}

/// The steps that move if `step` starts later by `delay`, itself too, and how far each does.
pub(crate) fn pushed<'s>(
    followers: impl Fn(usize) -> &'s Vec<(usize, Number)>,
    step: usize,
    delay: Number,
) -> Result<Vec<(usize, Number)>, ArithmeticError> {
    let (mut delays, mut open) = (FxHashMap::default(), BinaryHeap::from([(delay, step)]));
    while let Some((delay, step)) = open.pop().filter(|&(delay, _)| delay > Number::ZERO) {
        if delays.contains_key(&step) {
            continue;
        }
        delays.insert(step, delay);
        for &(follower, spare) in followers(step) {
            open.push((delay.minus(spare)?, follower));
        }
    }
    Ok(delays.into_iter().collect())
}
