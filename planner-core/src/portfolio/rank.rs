//! What makes one plan better than another.

use crate::ground::{Measure, Task};
use crate::model::{Number, Score};
use crate::schedule::{Cost, Schedule};

/// Plans are compared in the order of these fields.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank<'a> {
    costs: &'a [Cost],
    tight_makespan: Number,
    steps: usize,
    makespan: Number,
}

impl Rank<'_> {
    pub fn of(schedule: &Schedule) -> Rank<'_> {
        let Schedule { costs, tight_makespan, makespan, plan, .. } = schedule;
        Rank { costs, tight_makespan: *tight_makespan, steps: plan.steps.len(), makespan: *makespan }
    }
}

/// Turns the value of a criterion into that of its measure, and back.
pub(super) fn signed(measure: &Measure, value: Number) -> Number {
    if measure.is_negated { -value } else { value }
}

/// The validator's values, less what the gaps between happenings add to them.
pub(super) fn costs(task: &Task, schedule: &Schedule, score: &Score) -> Vec<Cost> {
    let cost = |(measure, value): (&Measure, &Option<Number>)| {
        let gaps = schedule.makespan.minus(schedule.tight_makespan).ok()?;
        signed(measure, (*value)?).minus(gaps.times(measure.per_makespan).ok()?).ok()
    };
    task.objectives.measures.iter().zip(&score.values).map(cost).map(Cost::from).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn costs_come_first_and_fewer_steps_win_over_fewer_gaps() {
        let rank = |costs, tight: i64, steps, hundredths| Rank {
            costs,
            tight_makespan: tight.into(),
            steps,
            makespan: Number::ratio(hundredths, 100).unwrap(),
        };
        let [cheap, dear, undefined] = [Cost::Of(1.into()), Cost::Of(2.into()), Cost::Undefined].map(|cost| [cost]);
        let best_first = [
            rank(&cheap, 9, 3, 902),
            rank(&cheap, 9, 4, 900),
            rank(&cheap, 10, 1, 1000),
            rank(&dear, 5, 1, 500),
            rank(&undefined, 0, 0, 0),
        ];
        assert!(best_first.is_sorted_by(|a, b| a < b));
    }
}
