//! The one objective, or the missed weight, as PDDL's metric.

use planner_core::model::{Direction, Number, Problem};

use super::formula::Translator;
use super::numeral;
use super::vocabulary::{Vocabulary, form};
use crate::convert::{Refusal, refuse};

const DURATION: &str = "?duration";
const TOTAL_TIME: &str = "(total-time)";

/// What the goal and the metric call the preference at this place.
pub(super) fn preference_name(place: usize) -> String {
    format!("preference-{}", place + 1)
}

/// What follows `:metric`.
pub(super) fn encode(problem: &Problem, vocabulary: &Vocabulary) -> Result<String, Refusal> {
    match (&problem.objectives[..], problem.preferences.is_empty()) {
        ([], true) => Ok(format!("minimize {TOTAL_TIME}")),
        ([], false) => Ok(format!("minimize {}", missed_weight(problem))),
        ([objective], true) => {
            let mut translator = Translator::new(problem, vocabulary, &[], objective.origin);
            let value = translator.number(&objective.value)?.replace(DURATION, TOTAL_TIME);
            if !translator.binders.is_empty() {
                return refuse(objective.origin, "an objective that reads a fluent whose values are objects");
            }
            Ok(format!("{} {value}", if objective.direction == Direction::Minimize { "minimize" } else { "maximize" }))
        }
        ([first, ..], false) => refuse(first.origin, "an objective that ranks after preferences: PDDL has one metric"),
        ([_, second, ..], true) => refuse(second.origin, "a second objective: PDDL has one metric"),
    }
}

fn missed_weight(problem: &Problem) -> String {
    let costs = problem.preferences.iter().enumerate().map(|(place, preference)| {
        let violations = form("is-violated", &[preference_name(place)]);
        if preference.weight == Number::ONE { violations } else { form("*", &[numeral(preference.weight), violations]) }
    });
    match &costs.collect::<Vec<_>>()[..] {
        [only] => only.clone(),
        costs => format!("(+{})", super::indented(costs)),
    }
}
