//! The consistency check's front door.

use crate::budget::Budget;
use crate::explain;
use crate::ground::{Failure, Purpose, ground};
use crate::locals::choices;
use crate::model::{EndlessDomains, Problem, Value, with_stack_for};
use crate::{Consistency, FindingKind, Limit, Limits};

/// Looks for faults in a whole model without searching, and works out the earliest times.
///
/// Every finding is proved. One against a goal means that there is no plan. A domain that comes with no
/// goal, timed effect or initial state gets only the findings that its actions show by themselves. An ill-formed problem gets one finding, of the kind
/// [`FindingKind::IllFormed`].
pub fn check(problem: &Problem, limits: &Limits) -> Consistency {
    match problem.recursion_depth(EndlessDomains::Refused) {
        Ok(depth) => with_stack_for(depth, || check_consistency(problem, limits)),
        Err(error) => Consistency { findings: vec![error.into()], ..Consistency::default() },
    }
}

fn check_consistency(problem: &Problem, limits: &Limits) -> Consistency {
    let mut report = check_ground_task(problem, limits);
    let all =
        [std::mem::take(&mut report.findings), explain::undone_conditions(problem), explain::never_released(problem)];
    Consistency { findings: explain::one_for_each_cause(all.concat()), ..report }
}

fn check_ground_task(problem: &Problem, limits: &Limits) -> Consistency {
    let body = &problem.body;
    let has_state = problem.initial.iter().any(|entry| !problem[entry.fluent].constant);
    if !has_state && body.conditions.is_empty() && body.effects.is_empty() && body.holds.is_empty() {
        return Consistency::default();
    }
    let budget = Budget::new(limits.clone(), &|_| {});
    examine_each_choice(problem, &budget).unwrap_or_else(|failure| {
        let (findings, cut_short) = match failure {
            Failure::Stopped(limit) => (Vec::new(), Some(limit)),
            Failure::Exploded { limit: Limit::Size, action, made, possible } => {
                (vec![explain::explosion(problem, action, made, possible)], Some(Limit::Size))
            }
            Failure::Exploded { limit, .. } => (Vec::new(), Some(limit)),
            Failure::Unsupported(origin, what) => (vec![explain::unsupported(origin, what)], None),
        };
        Consistency { findings, cut_short, ..Consistency::default() }
    })
}

/// A finding stands only if it does for every choice of the problem's own locals.
fn examine_each_choice(problem: &Problem, budget: &Budget<'_>) -> Result<Consistency, Failure> {
    let choices = choices(problem, budget)?;
    let mut common: Option<Consistency> = None;
    let mut is_whole = choices.are_all;
    for (index, locals) in choices.list.iter().map(|choice| &choice.values).enumerate() {
        let mut grounding = ground(problem, locals, Purpose::Diagnose, budget)?;
        is_whole &= explain::is_whole(&grounding);
        let report = explain::examine(problem, locals, &mut grounding, budget)?;
        let so_far = match common.take() {
            Some(earlier) => common.insert(earlier.in_common_with(&case(problem, &choices.list[0].values), report)),
            None => common.insert(report),
        };
        if so_far.findings.is_empty() && index + 1 < choices.list.len() {
            // The earliest times would need every choice.
            return Ok(Consistency::default());
        }
    }
    let mut common = common.unwrap_or_default();
    if !is_whole {
        common
            .findings
            .retain(|found| matches!(found.kind, FindingKind::MissingValue { .. } | FindingKind::Arithmetic));
        (common.goals, common.actions) = (Vec::new(), Vec::new());
    }
    Ok(common)
}

/// Such as "with `t` = 3".
fn case(problem: &Problem, locals: &[Value]) -> String {
    let pairs = problem.body.locals.iter().zip(locals);
    let values: Vec<String> =
        pairs.map(|(local, &value)| format!("`{}` = {}", local.name, problem.value_name(value))).collect();
    format!("with {}", values.join(", "))
}
