//! The one objective, or the missed weight, as PDDL's metric.

use planner_core::model::{Direction, Domain, Expr, Number, Problem, terms};

use super::formula::Translator;
use super::numeral;
use super::vocabulary::{Vocabulary, form};
use crate::convert::{Refusal, refuse};

const DURATION: &str = "?duration";
const TOTAL_TIME: &str = "(total-time)";
const MOST_TERMS: u64 = 100_000;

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
            let mut terms_left = MOST_TERMS;
            let Some(written_out) = without_sums(problem, &objective.value, &mut terms_left) else {
                return refuse(objective.origin, format!("an objective whose sums have over {MOST_TERMS} terms"));
            };
            let value = translator.number(&written_out)?.replace(DURATION, TOTAL_TIME);
            if !translator.binders.is_empty() {
                return refuse(objective.origin, "an objective that reads a fluent whose values are objects");
            }
            Ok(format!("{} {value}", if objective.direction == Direction::Minimize { "minimize" } else { "maximize" }))
        }
        ([first, ..], false) => refuse(first.origin, "an objective that ranks after preferences: PDDL has one metric"),
        ([_, second, ..], true) => refuse(second.origin, "a second objective: PDDL has one metric"),
    }
}

/// PDDL has no `sum`, but a metric is in the problem's file, where the objects are known. `expr` has no free names.
fn without_sums(problem: &Problem, expr: &Expr, terms_left: &mut u64) -> Option<Expr> {
    match expr {
        Expr::Arithmetic(operator, left, right) => Some(Expr::arithmetic(
            *operator,
            without_sums(problem, left, terms_left)?,
            without_sums(problem, right, terms_left)?,
        )),
        Expr::Sum(names, term) => {
            let domains: Vec<Domain> = names.iter().map(|name| name.domain).collect();
            *terms_left = terms_left.checked_sub(terms::combination_count(problem, &domains))?;
            let instances = terms::combinations(problem, &domains)
                .map(|values| Some((false, without_sums(problem, &terms::instantiated(term, &values), terms_left)?)));
            terms::sum(instances.collect::<Option<_>>()?).ok()
        }
        _ => Some(expr.clone()),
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
