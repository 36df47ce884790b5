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
#[cfg(test)]
mod tests;
mod trace;
mod uncertain;
mod violation;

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
use crate::model::{EndlessDomains, Number, Plan, Problem, with_stack_for};
use context::Context;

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

/// [`validate_with`] for a caller that has checked the problem, and has the stack for it.
pub(crate) fn validate_well_formed(problem: &Problem, plan: &Plan, settings: &Settings) -> Result<(), Box<Violation>> {
    let context = Context::new(problem, settings);
    let (mut instances, malformed) = instance::instantiate(problem, plan);
    if let Some(violation) = malformed {
        return Err(violation.into());
    }
    let mut verdict = locals::search(&context, &mut instances);
    if verdict.is_err()
        && let Some(mut exact) = decimals::with_exact_durations(&context, &instances)
    {
        verdict = locals::search(&context, &mut exact);
    }
    let holds = verdict.is_ok() || rounding::is_near_a_valid_plan(&context, &instances);
    if context.was_stopped() {
        return Err(Violation::undecided("the check was stopped before it had a verdict").into());
    }
    if holds { Ok(()) } else { verdict }
}
