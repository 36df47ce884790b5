//! Whether a plan is valid (Definitions 2.4 to 2.7), and what happens when it runs.
//!
//! This works on the lifted problem and shares no code with grounding or search, so that a fault there
//! cannot hide here. A run first applies the effects in order of time, which gives each variable's
//! history, and then reads the conditions against that history. Around a run are three loops: over
//! roundings, over values of the locals that the plan leaves open, and over the orders that
//! uncontrollable durations allow.

mod accesses;
mod closeness;
mod conditions;
mod context;
mod decimals;
mod effects;
mod evaluate;
mod footprint;
mod guarded;
mod history;
mod instance;
mod locals;
mod orders;
mod races;
mod rounding;
mod run;
mod scoring;
#[cfg(test)]
mod tests;
mod trace;
mod uncertain;
mod violation;
pub(crate) mod waits;

#[doc(inline)]
pub use crate::model::terms::print::{
    Term, describe, describe_effect, describe_interval, describe_time, describe_variable,
};
#[doc(hidden)]
pub use closeness::{CloseHappenings, close_happenings};
#[doc(hidden)]
pub use decimals::with_decimal_durations;
pub use history::{Timeline, ValueChange};
pub use trace::{GoalTrace, StepTrace, TimedCondition, TimedEffect, Trace, trace};
pub use violation::{Cause, Reading, Violation, ViolationKind};

use crate::Limits;
use crate::model::{EndlessDomains, Number, Plan, Problem, Score, with_stack_for};
use context::Context;
use scoring::Accepted;

/// How strict the validator is, and when it stops.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// How far a duration or a start may be from one that is valid. By default, 0.
    pub tolerance: Number,
    /// Whether an uncontrollable step may list any duration in its range, and not only the longest.
    pub any_listed_duration: bool,
    /// A deadline and a cancel flag. By default there are none.
    pub limits: Option<Limits>,
}

/// Checks a plan exactly. The error is its first violation in time.
#[allow(clippy::result_large_err, reason = "it is returned once for a whole plan")]
pub fn validate(problem: &Problem, plan: &Plan) -> Result<(), Violation> {
    validate_with(problem, plan, &Settings::default())
}

/// Checks a plan under these settings. The error is its first violation in time.
#[allow(clippy::result_large_err, reason = "it is returned once for a whole plan")]
pub fn validate_with(problem: &Problem, plan: &Plan, settings: &Settings) -> Result<(), Violation> {
    let depth = problem.recursion_depth(EndlessDomains::Refused)?;
    with_stack_for(depth, || validate_well_formed(problem, plan, settings)).map_err(|violation| *violation)
}

/// Checks a plan exactly, and says how good it is by [`Problem::criteria`]. The error is its first violation in time.
///
/// With uncontrollable steps, a preference is met if it is for every duration, and an objective takes the listed
/// durations. A value with more digits than a [`Number`] holds is cut to about 18.
#[allow(clippy::result_large_err, reason = "it is returned once for a whole plan")]
pub fn score(problem: &Problem, plan: &Plan) -> Result<Score, Violation> {
    score_with(problem, plan, &Settings::default())
}

/// [`score`] under these settings.
#[allow(clippy::result_large_err, reason = "it is returned once for a whole plan")]
pub fn score_with(problem: &Problem, plan: &Plan, settings: &Settings) -> Result<Score, Violation> {
    let depth = problem.recursion_depth(EndlessDomains::Refused)?;
    with_stack_for(depth, || score_well_formed(problem, plan, settings)).map_err(|violation| *violation)
}

/// [`validate_with`] for a caller that has checked the problem, and has the stack for it.
pub(crate) fn validate_well_formed(problem: &Problem, plan: &Plan, settings: &Settings) -> Result<(), Box<Violation>> {
    let context = Context::new(problem, settings);
    unless_stopped(&context, accept(&context, plan).map(drop))
}

/// [`score_with`] for a caller that has checked the problem, and has the stack for it. It reads the score from the run
/// that validates the plan.
pub(crate) fn score_well_formed(problem: &Problem, plan: &Plan, settings: &Settings) -> Result<Score, Box<Violation>> {
    let context = Context::new(problem, settings);
    unless_stopped(&context, accept(&context, plan).map(|run| scoring::score(&context, run)))
}

fn accept<'a>(context: &Context<'a>, plan: &Plan) -> Result<Accepted<'a>, Box<Violation>> {
    let (mut instances, malformed) = instance::instantiate(context.problem, plan);
    if let Some(violation) = malformed {
        return Err(violation.into());
    }
    let makespan = instances[plan.steps.len()].end;
    let accepted = |(instances, history)| Accepted { instances, history, makespan };
    let mut violation = match locals::search(context, &mut instances) {
        Ok(history) => return Ok(accepted((instances, history))),
        Err(violation) => violation,
    };
    if let Some(mut exact) = decimals::with_exact_durations(context, &instances) {
        match locals::search(context, &mut exact) {
            Ok(history) => return Ok(accepted((exact, history))),
            Err(with_exact_durations) => violation = with_exact_durations,
        }
    }
    rounding::valid_plan_nearby(context, &instances).map(accepted).ok_or(violation)
}

fn unless_stopped<T>(context: &Context, verdict: Result<T, Box<Violation>>) -> Result<T, Box<Violation>> {
    if context.was_stopped() {
        return Err(Violation::undecided("the check was stopped before it had a verdict").into());
    }
    verdict
}
