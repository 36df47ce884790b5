//! Undoes another planner's rounding, within the tolerance.
//!
//! A run already lets a duration be near its bound. That is not enough where rounding has pulled apart two
//! happenings that must coincide, so this tries the exact durations, and then also moves each start onto
//! a start or an end that is within the tolerance.

use std::collections::BTreeSet;

use super::conditions::duration_range;
use super::context::Context;
use super::instance::{Instance, fit_makespan};
use super::locals;
use super::run::{Checker, Run};
use crate::model::{ArithmeticError, Number};

pub(super) fn is_near_a_valid_plan(context: &Context, instances: &[Instance]) -> bool {
    context.settings.tolerance > Number::ZERO
        && [false, true].into_iter().any(|move_starts| {
            unrounded(context, instances, move_starts)
                .is_ok_and(|mut exact| locals::search(context, &mut exact).is_ok())
        })
}

fn unrounded<'a>(
    context: &Context,
    instances: &[Instance<'a>],
    move_starts: bool,
) -> Result<Vec<Instance<'a>>, ArithmeticError> {
    let run = Run::of(context, instances, false);
    let checker = Checker { context, instances, history: &run.history };
    let mut exact = instances.to_vec();
    let mut order: Vec<usize> = (0..instances.len() - 1).collect();
    order.sort_by_key(|&index| instances[index].start);
    let mut instants = BTreeSet::new();
    for index in order {
        let (least, greatest) = duration_range(&checker, &instances[index]);
        let step = &mut exact[index];
        let near =
            [greatest, Some(least)].into_iter().flatten().find(|&bound| checker.is_tolerated(step.listed, bound));
        step.duration = near.unwrap_or(step.listed);
        step.listed = step.duration;
        if move_starts {
            let window = step.start.minus(context.settings.tolerance)?..=step.start.plus(context.settings.tolerance)?;
            let distance = |instant: &Number| instant.minus(step.start).map(Number::abs).ok();
            step.start = instants.range(window).copied().min_by_key(distance).unwrap_or(step.start);
        }
        step.end = step.start.plus(step.duration)?;
        instants.extend([step.start, step.end]);
    }
    fit_makespan(&mut exact);
    Ok(exact)
}
