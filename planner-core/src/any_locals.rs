//! Solves a problem that has locals of its own, by trying their values in turn.

use std::time::{Duration, Instant};

use crate::attempt::{Attempt, stopped};
use crate::budget::Budget;
use crate::explain::{self, finding};
use crate::locals::{Choice, choices};
use crate::standard::ranks_higher;
use crate::{Answer, FindingKind, Limit, Solution};

/// The time that each choice gets at first. It grows with each round.
const FIRST_SLICE: Duration = Duration::from_millis(100);
/// How long a plain solve goes on looking for a choice that is better by the problem's criteria.
const TIME_TO_COMPARE: Duration = Duration::from_millis(700);

pub(crate) fn with_any_locals(attempt: Attempt<'_>, budget: &Budget<'_>) -> Answer {
    let mut choices = match choices(attempt.problem, budget) {
        Ok(choices) => choices,
        Err(limit) => return stopped(limit, Vec::new()),
    };
    choices.list.sort_by_key(|choice| attempt.from.is_none_or(|plan| plan.locals != choice.values));
    let (mut slice, mut reasons) = (FIRST_SLICE, Vec::new());
    while !choices.list.is_empty() {
        let mut round = std::mem::take(&mut choices.list).into_iter();
        while let Some(choice) = round.next() {
            match first_plan(attempt, &choice, &budget.until(Instant::now() + slice)) {
                Answer::Solved(first) => {
                    choices.list.extend(round);
                    let best = best_choice(attempt, first, choices.list, slice, budget);
                    return Answer::Solved(optimized(attempt, best, budget));
                }
                Answer::NoPlan(findings) if reasons.is_empty() => {
                    reasons = explain::why_no_plan(attempt.problem, &choice.values, budget).unwrap_or(findings);
                }
                Answer::NoPlan(_) => {}
                Answer::GaveUp(gave_up) if gave_up.limit == Limit::Incomplete => choices.are_all = false,
                Answer::GaveUp(gave_up) if gave_up.limit == Limit::Time => choices.list.push(choice),
                answer => return answer,
            }
            if let Err(limit) = budget.check() {
                return stopped(limit, Vec::new());
            }
        }
        slice *= 4;
    }
    let names: Vec<String> = attempt.problem.body.locals.iter().map(|local| format!("`{}`", local.name)).collect();
    if !choices.are_all {
        let message =
            format!("not every value of {} could be tried; a latest time for each would help", names.join(", "));
        return stopped(Limit::Incomplete, vec![finding(FindingKind::PartialProof, None, message, Vec::new())]);
    }
    let which =
        if reasons.is_empty() { "satisfies their constraints" } else { "has a plan; the first fails as follows" };
    reasons.insert(
        0,
        finding(FindingKind::Exhausted, None, format!("no choice of {} {which}", names.join(", ")), Vec::new()),
    );
    Answer::NoPlan(reasons)
}

fn first_plan(attempt: Attempt<'_>, choice: &Choice, budget: &Budget<'_>) -> Answer {
    Attempt { locals: &choice.values, narrow_down: false, optimize: false, ..attempt }.strong_plan(budget)
}

/// Tries the `others` for a while, those first that differ least from the best so far. Of those it takes the
/// greatest values first, since a later moment is the easier to meet.
fn best_choice(
    attempt: Attempt<'_>,
    mut best: Solution,
    mut others: Vec<Choice>,
    slice: Duration,
    budget: &Budget<'_>,
) -> Solution {
    let problem = attempt.problem;
    let time_left = budget.limits.deadline.saturating_duration_since(Instant::now());
    let comparing = budget.until(Instant::now() + if attempt.optimize { time_left / 2 } else { TIME_TO_COMPARE });
    let may_gain = |best: &Solution| !problem.objectives.is_empty() || !best.score.missed.is_empty();
    while may_gain(&best) && comparing.check().is_ok() {
        let unlikeness = |choice: &Choice| {
            (choice.lost, choice.values.iter().zip(&best.plan.locals).filter(|(own, best)| own != best).count())
        };
        let Some(next) = (0..others.len()).rev().min_by_key(|&place| unlikeness(&others[place])) else { break };
        match first_plan(attempt, &others.remove(next), &comparing.until(Instant::now() + slice)) {
            Answer::Solved(found) if ranks_higher(problem, &found, &best) => best = found,
            _ => {}
        }
    }
    best
}

fn optimized(attempt: Attempt<'_>, first: Solution, budget: &Budget<'_>) -> Solution {
    let attempt = Attempt { locals: &first.plan.locals, from: Some(&first.plan), narrow_down: false, ..attempt };
    match attempt.optimize.then(|| attempt.strong_plan(budget)) {
        Some(Answer::Solved(found)) if ranks_higher(attempt.problem, &found, &first) => found,
        _ => first,
    }
}
