//! Undoes another planner's rounding, within the tolerance.
//!
//! A run already lets a duration be near its bound. That is not enough where rounding has pulled apart two
//! happenings that must coincide, so this tries the exact durations, and then also moves each start onto
//! a start or an end that is within the tolerance. Rounding can also put a start at or before the end that it
//! has to follow, so last it moves each start past the rounded ends that come just after it.

use std::collections::BTreeSet;

use super::conditions::duration_range;
use super::context::Context;
use super::history::History;
use super::instance::{Instance, fit_makespan};
use super::locals;
use super::run::{Checker, Run};
use crate::model::{ArithmeticError, Number};

/// The reaches of [`Starts::AfterEnds`], as divisors of the tolerance. A planner may print starts with more
/// decimals than durations, and a long reach would then also move starts past ends that they came before.
const REACH_DIVISORS: [i64; 4] = [1000, 100, 10, 1];
/// Moved starts lie on a grid of the tolerance divided by this, so that a chain of them stays small in digits.
const GRID_DIVISOR: i64 = 100_000;

#[derive(Clone, Copy)]
enum Starts {
    AsListed,
    OnNearestInstant,
    /// Just after each end that is at most the tolerance divided by this later.
    AfterEnds(i64),
}

/// A valid plan that the instances are a rounding of, with its history.
pub(super) fn valid_plan_nearby<'a>(
    context: &Context,
    instances: &[Instance<'a>],
) -> Option<(Vec<Instance<'a>>, History)> {
    if context.settings.tolerance <= Number::ZERO {
        return None;
    }
    let mut ways =
        [Starts::AsListed, Starts::OnNearestInstant].into_iter().chain(REACH_DIVISORS.map(Starts::AfterEnds));
    ways.find_map(|starts| {
        let mut exact = unrounded(context, instances, starts).ok()?;
        let history = locals::search(context, &mut exact).ok()?;
        Some((exact, history))
    })
}

fn unrounded<'a>(
    context: &Context,
    instances: &[Instance<'a>],
    starts: Starts,
) -> Result<Vec<Instance<'a>>, ArithmeticError> {
    let run = Run::of(context, instances, false);
    let checker = Checker { context, instances, history: &run.history };
    let mut exact = instances.to_vec();
    let mut order: Vec<usize> = (0..instances.len() - 1).collect();
    order.sort_by_key(|&index| instances[index].start);
    let tolerance = context.settings.tolerance;
    let (mut instants, mut ends) = (BTreeSet::new(), BTreeSet::new());
    for index in order {
        let (least, greatest) = duration_range(&checker, &instances[index]);
        let step = &mut exact[index];
        let near =
            [greatest, Some(least)].into_iter().flatten().find(|&bound| checker.is_tolerated(step.listed, bound));
        step.duration = near.unwrap_or(step.listed);
        step.listed = step.duration;
        match starts {
            Starts::AsListed => {}
            Starts::OnNearestInstant => {
                let window = step.start.minus(tolerance)?..=step.start.plus(tolerance)?;
                let distance = |instant: &Number| instant.minus(step.start).map(Number::abs).ok();
                step.start = instants.range(window).copied().min_by_key(distance).unwrap_or(step.start);
            }
            Starts::AfterEnds(divisor) => {
                let reach = step.start.plus(tolerance.divided_by(divisor.into())?)?;
                if let Some(&end) = ends.range(step.start..reach).next_back() {
                    step.start = next_on_grid(end, tolerance.divided_by(GRID_DIVISOR.into())?)?;
                }
            }
        }
        step.end = step.start.plus(step.duration)?;
        instants.extend([step.start, step.end]);
        // An end that is where the plan says was not rounded, so a start at that instant is a real mistake.
        if step.duration > Number::ZERO && step.end != instances[index].end {
            ends.insert(step.end);
        }
    }
    fit_makespan(&mut exact);
    Ok(exact)
}

/// The least multiple of `grid` above `time`.
fn next_on_grid(time: Number, grid: Number) -> Result<Number, ArithmeticError> {
    time.divided_by(grid)?.floor().plus(Number::ONE)?.times(grid)
}
