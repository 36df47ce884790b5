//! PDDL's plans have no fractions. So nine decimals, if they are within 1e-9 of a bound such as 10/3, are a way to write
//! that bound, and the step lasts exactly 10/3.

use super::conditions::duration_range;
use super::context::Context;
use super::instance::{Instance, fit_makespan};
use super::run::{Checker, Run};
use super::validate;
use crate::model::{Number, Plan, Problem, Semantics, Wide};

/// Nine decimals.
const UNIT: i128 = 1_000_000_000;
/// A bound can depend on an earlier duration, through an effect. Each round settles one more link of such a chain.
const MOST_ROUNDS: usize = 100;

/// The plan with a decimal for each duration that is a fraction, if it has any, is for PDDL, and is valid that way.
pub fn with_decimal_durations(problem: &Problem, plan: &Plan) -> Option<Plan> {
    if problem.semantics != Semantics::Pddl || plan.steps.iter().all(|step| step.duration.is_decimal()) {
        return None;
    }
    let mut written = plan.clone();
    for step in written.steps.iter_mut().filter(|step| !step.duration.is_decimal()) {
        let halves = Wide::from(step.duration).floor_times(2 * UNIT)?;
        step.duration = Number::ratio(num_integer::div_ceil(halves, 2), UNIT).ok()?;
    }
    validate(problem, &written).is_ok().then_some(written)
}

/// The instances with the durations that their decimals stand for, if any stands for another.
pub(super) fn with_exact_durations<'a>(context: &Context, instances: &[Instance<'a>]) -> Option<Vec<Instance<'a>>> {
    if context.problem.semantics != Semantics::Pddl {
        return None;
    }
    let mut exact: Option<Vec<Instance>> = None;
    for _ in 0..MOST_ROUNDS {
        let current = exact.as_deref().unwrap_or(instances);
        let run = Run::of(context, current, false);
        let checker = Checker { context, instances: current, history: &run.history };
        let mut next = current.to_vec();
        for (step, written) in next.iter_mut().zip(instances).filter(|(step, _)| step.step.is_some()) {
            let (least, greatest) = duration_range(&checker, step);
            let meant = greatest.into_iter().chain([least]).find(|&bound| stands_for(written.listed, bound));
            step.listed = meant.unwrap_or(written.listed);
            step.duration = step.listed;
            step.end = step.start.plus(step.duration).ok()?;
        }
        fit_makespan(&mut next);
        if context.was_stopped() || next.iter().zip(current).all(|(new, old)| new.duration == old.duration) {
            break;
        }
        exact = Some(next);
    }
    exact
}

fn stands_for(written: Number, bound: Number) -> bool {
    let is_near = |error: Number| Wide::from(error.abs()).floor_times(UNIT) == Some(0);
    UNIT % written.denominator() == 0 && !bound.is_decimal() && written.minus(bound).is_ok_and(is_near)
}
