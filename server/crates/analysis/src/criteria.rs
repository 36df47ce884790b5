//! Works out the weights of a problem's preferences, and checks that its objectives can have values.

use planner_core::model::terms::NoValue;
use planner_core::model::{Body, Expr, Number, Problem, Value, terms};
use planner_core::validate::describe;

use super::initial::InitialState;
use super::lower::draft::{Draft, DraftPreference, QUANTIFIED, uses_locals};
use super::report::Report;
use super::rules;
use super::valueless::Unchanging;

#[derive(Default)]
pub(super) struct Criteria {
    /// For each of the draft's preferences, its weight. `None` if a `when` rules it out, or it has an error.
    pub weights: Vec<Option<Number>>,
    pub reports: Vec<Report>,
}

impl Criteria {
    /// `problem` has the declarations, and `actions` are the bodies of the actions.
    pub fn new<'a>(
        problem: &Problem,
        initial: &InitialState,
        top_level: &'a Draft,
        actions: impl Iterator<Item = &'a Body>,
    ) -> Criteria {
        let initial = |fluent, arguments: &[Value]| initial.value(fluent, arguments).map(|(value, _)| value);
        let unchanging = Unchanging::new(problem, &initial, actions.chain([top_level.body()]));
        let mut criteria = Criteria::default();
        for objective in &top_level.objectives {
            if let Some(reason) = unchanging.why_valueless(&numbered_from_zero(&objective.value)) {
                let message = format!("this objective {reason}");
                criteria.reports.push(Report::new(&rules::INVALID_OBJECTIVE, objective.origin, message));
            }
        }
        for preference in &top_level.preferences {
            let origin = preference.goal.origin;
            let weight = weight(problem, &unchanging, preference).unwrap_or_else(|message| {
                criteria.report_once(Report::new(&rules::INVALID_OBJECTIVE, origin, message));
                None
            });
            let mut parts = terms::conjuncts(&preference.goal.test)
                .into_iter()
                .filter(|part| weight.is_some() && !uses_locals(part));
            if let Some(reason) = parts.find_map(|part| unchanging.why_valueless(&numbered_from_zero(part))) {
                let message = format!("this preference is never met: it {reason}");
                criteria.report_once(Report::new(&rules::MISSING_VALUE, origin, message));
            }
            criteria.weights.push(weight);
        }
        criteria
    }

    /// One instance of a `forall` speaks for all.
    fn report_once(&mut self, report: Report) {
        let mut same_statement = self.reports.iter().rev().take_while(|other| other.place == report.place);
        if !same_statement.any(|other| other.rule == report.rule) {
            self.reports.push(report);
        }
    }
}

/// `subject` is what the message calls the weight.
pub(super) fn negative_weight(subject: &str, weight: Number) -> String {
    format!("{subject} is {weight}, and cannot be negative; to avoid something, prefer its opposite with `not`")
}

fn weight(problem: &Problem, unchanging: &Unchanging, preference: &DraftPreference) -> Result<Option<Number>, String> {
    let value = |expr| unchanging.value_of(&numbered_from_zero(expr));
    let fault = |what: &str, reason| {
        format!(
            "{what} {}",
            unchanging.in_words(reason).unwrap_or_else(|| "cannot be worked out before planning".into())
        )
    };
    match value(&preference.applies) {
        Ok(Value::Boolean(true)) => {}
        Err(NoValue::Unknown) => return Err(fault("the `when` around this preference", NoValue::Unknown)),
        _ => return Ok(None),
    }
    for time in [&preference.goal.interval.from, &preference.goal.interval.to] {
        if !uses_locals(&time.offset) {
            value(&time.offset).map_err(|reason| fault("the time of this preference", reason))?;
        }
    }
    if uses_locals(&preference.weight) {
        return Err(fault("this weight", NoValue::Unknown));
    }
    match value(&preference.weight).map_err(|reason| fault("this weight", reason))? {
        Value::Number(weight) if weight < Number::ZERO => {
            let goal = describe(problem, &numbered_from_zero(&preference.goal.test), &[]);
            Err(negative_weight(&format!("the weight of `{goal}`"), weight))
        }
        Value::Number(weight) => Ok(Some(weight)),
        Value::Boolean(_) | Value::Object(_) => Ok(None),
    }
}

/// A draft's expression for an evaluator, which knows of no locals.
fn numbered_from_zero(expr: &Expr) -> Expr {
    terms::substituted(expr, |place| place.checked_sub(QUANTIFIED).map(Expr::Bound))
}
