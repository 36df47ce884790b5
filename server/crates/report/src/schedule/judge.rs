//! Validates and scores a user's plan, and says so if it fails only because its planner rounded the times.

use planner_core::model::{Number, Plan, Problem, Score};
use planner_core::validate::{Settings, Violation, ViolationKind, score_with, validate_with};

/// Times with fewer decimals than this were more likely chosen than rounded.
const TELLING_DECIMALS: u32 = 4;
const MOST_DECIMALS: u32 = 18;

#[allow(clippy::result_large_err, reason = "it is returned once for a whole plan")]
pub fn judge(problem: &Problem, plan: &Plan, settings: &Settings) -> Result<Score, Violation> {
    score_with(problem, plan, settings).map_err(|mut violation| {
        if let Some(tolerance) = sufficient_tolerance(problem, plan, settings, &violation) {
            violation.message +=
                &format!("; the plan fails only by rounding, and is valid with `--tolerance {tolerance}`");
        }
        violation
    })
}

/// The least power of ten that makes the plan valid, if less than one unit of its last decimal place does.
fn sufficient_tolerance(problem: &Problem, plan: &Plan, settings: &Settings, violation: &Violation) -> Option<Number> {
    let places = match (violation.kind, violation.step) {
        (ViolationKind::Undecided | ViolationKind::Arithmetic | ViolationKind::Step, _) => return None,
        (ViolationKind::Duration, Some(step)) => decimals(plan.steps[step].duration).filter(|&places| places > 0)?,
        _ => {
            let times = plan.steps.iter().flat_map(|step| [step.start, step.duration]);
            times.filter_map(decimals).max().filter(|&places| places >= TELLING_DECIMALS)?
        }
    };
    // A double's last digits are noise, so sums of them are off by more than one unit.
    let places = places.min(9);
    let is_enough = |tolerance: Number| {
        let mut lenient = settings.clone();
        lenient.tolerance = tolerance;
        tolerance > settings.tolerance && validate_with(problem, plan, &lenient).is_ok()
    };
    if !is_enough(Number::ratio(99, 10i128.pow(places + 2)).ok()?) {
        return None;
    }
    let powers = (places..=9).filter_map(|places| Number::ratio(1, 10i128.pow(places)).ok());
    powers.take_while(|&tolerance| is_enough(tolerance)).last()
}

fn decimals(number: Number) -> Option<u32> {
    (0..=MOST_DECIMALS).find(|&places| 10i128.pow(places) % number.denominator() == 0)
}
