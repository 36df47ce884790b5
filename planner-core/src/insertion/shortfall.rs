//! By how much a test fails, which tells the writes that help it from those that harm it.

use crate::ground::{Store, Task, Test, Write};
use crate::model::{Comparison, Number};

/// Stands for the shortfall of a comparison that has no value.
const NO_VALUE: Number = Number::integer(1 << 40);

/// Nothing if `test` holds. For a comparison it is how far its sides are apart, and for a fact it is one.
pub(super) fn shortfall(task: &Task, test: &Test, values: &[u64]) -> Number {
    if task.holds(test, values) {
        return Number::ZERO;
    }
    let apart = |comparison: Comparison, left: Option<Number>, right: Option<Number>| {
        let distance = left?.minus(right?).ok()?.abs();
        // A strict comparison is met a hundredth past its edge.
        if comparison.holds(0, 0) { Some(distance) } else { distance.plus(Number::ratio(1, 100).ok()?).ok() }
    };
    let amount = match test {
        Test::Threshold(threshold) => {
            apart(threshold.comparison, task.number(threshold.variable, values), Some(threshold.value))
        }
        Test::Compare(comparison, sides) => {
            apart(*comparison, task.evaluate(&sides[0], values), task.evaluate(&sides[1], values))
        }
        Test::All(parts) => {
            parts.iter().try_fold(Number::ZERO, |sum, part| sum.plus(shortfall(task, part, values)).ok())
        }
        Test::Any(parts) => parts.iter().map(|part| shortfall(task, part, values)).min(),
        _ => Some(Number::ONE),
    };
    amount.unwrap_or(NO_VALUE)
}

/// Applies `writes` one after another, whatever the variables' ranges and whoever holds them.
pub(super) fn suppose<'w>(task: &Task, writes: impl Iterator<Item = &'w Write>, values: &mut [u64]) {
    for write in writes {
        if !task.holds(&write.guard, values) {
            continue;
        }
        let bits = match &write.store {
            Store::Set(fact) => Some(task.layout.patterns[*fact].bits),
            Store::Take => task.layout.fields[write.variable].held,
            Store::Assign(value) => task.evaluate(value, values).map(|value| task.layout.encode(value)),
            Store::Add(amount) => {
                let sum = task.number(write.variable, values).zip(task.evaluate(amount, values));
                sum.and_then(|(old, amount)| old.plus(amount).ok()).map(|sum| task.layout.encode(sum))
            }
        };
        if let Some(bits) = bits {
            task.layout.put(values, write.variable, bits);
        }
    }
}
