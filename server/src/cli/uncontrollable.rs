//! `--uncontrollable ACTION=PERCENT`: hands an action's fixed duration to the world.

use std::str::FromStr;
use std::sync::Arc;

use planner_core::model::{
    Action, Comparison, DurationBound, DurationKind, Expr, Number, Operator, Problem, Semantics, Value,
};

use super::Ending;
use super::output::cannot_run;

#[derive(Clone, Debug)]
pub struct Widening {
    action: String,
    /// The shortest and the longest duration, as multiples of the fixed one.
    factors: [Number; 2],
}

impl FromStr for Widening {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Widening, &'static str> {
        let (action, percent) = text.split_once('=').ok_or("expected ACTION=PERCENT, such as drive=20")?;
        let hundred = Number::integer(100);
        let percent =
            percent.trim_end_matches('%').parse().ok().filter(|percent| (Number::ZERO..=hundred).contains(percent));
        let factors = percent.and_then(|percent: Number| {
            let share = percent.divided_by(hundred).ok()?;
            Some([Number::ONE.minus(share).ok()?, Number::ONE.plus(share).ok()?])
        });
        let action = crate::source::normalize_name(action).into_owned();
        Ok(Widening { action, factors: factors.ok_or("expected a percentage from 0 to 100")? })
    }
}

/// A later widening of an action replaces an earlier one.
pub fn widen(original: Arc<Problem>, widenings: &[Widening]) -> Ending<Arc<Problem>> {
    if widenings.is_empty() {
        return Ok(original);
    }
    let mut problem = Problem::clone(&original);
    for Widening { action: name, factors } in widenings {
        let name = if problem.semantics == Semantics::Pddl { name.to_lowercase() } else { name.clone() };
        let is_meant = |action: &Action| action.name == name || (name == "*" && fixed_duration(action).is_some());
        if name != "*" && !original.actions.iter().any(is_meant) {
            let names: Vec<&str> = original.actions.iter().map(|action| action.name.as_str()).collect();
            return Err(cannot_run(format!(
                "--uncontrollable: there is no action `{name}`; the model has {}",
                names.join(", ")
            )));
        }
        for (action, widened) in
            original.actions.iter().zip(&mut problem.actions).filter(|(action, _)| is_meant(action))
        {
            let fixed = fixed_duration(action)
                .ok_or_else(|| cannot_run(format!("--uncontrollable: `{name}` has no fixed duration to widen")))?;
            let bound = |(comparison, &factor)| DurationBound {
                comparison,
                value: scaled(&fixed.value, factor),
                origin: fixed.origin,
            };
            widened.body.duration =
                [Comparison::GreaterOrEqual, Comparison::LessOrEqual].into_iter().zip(factors).map(bound).collect();
            widened.duration_kind = DurationKind::Uncontrollable;
        }
    }
    Ok(Arc::new(problem))
}

fn fixed_duration(action: &Action) -> Option<&DurationBound> {
    match &action.body.duration[..] {
        _ if action.duration_kind != DurationKind::Controllable => None,
        [only] if only.comparison == Comparison::Equal => Some(only),
        // unified-planning writes a fixed duration as two bounds.
        [one, other] if one.value == other.value && one.comparison == other.comparison.mirrored() => Some(one),
        _ => None,
    }
}

fn scaled(duration: &Expr, factor: Number) -> Expr {
    let folded = if let Expr::Value(Value::Number(fixed)) = duration { fixed.times(factor).ok() } else { None };
    folded.map_or_else(|| Expr::arithmetic(Operator::Multiply, duration.clone(), Expr::number(factor)), Expr::number)
}
