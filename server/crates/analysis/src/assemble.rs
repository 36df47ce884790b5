//! Puts the lowered pieces together as the planner's problem.

use planner_core::model::{Action, Domain, Expr, FluentId, Number, Parameter, Preference, Problem, terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::criteria::Criteria;
use super::declarations::{Signatures, Symbols};
use super::initial::InitialState;
use super::lower::draft::{Draft, QUANTIFIED};

pub(super) fn problem<'a>(
    symbols: &Symbols,
    signatures: &Signatures,
    actions: impl Iterator<Item = &'a Action>,
    initial: &InitialState,
    top_level: &Draft,
    criteria: &Criteria,
) -> Problem {
    let mut problem = symbols.problem.clone();
    // Of two actions with one name, the first counts.
    let mut named: FxHashMap<&str, &Action> = FxHashMap::default();
    for action in actions {
        _ = named.entry(&action.name).or_insert(action);
    }
    problem.actions = signatures.actions.iter().map(|signature| named[signature.name.as_str()].clone()).collect();
    for (fluent, default) in problem.fluents.iter_mut().zip(&initial.defaults) {
        fluent.default = default.map(|(value, _)| value);
    }
    problem.initial = initial.entries().cloned().collect();
    // The preferences go along as goals until the locals, which they may read, have their final places.
    let mut draft = top_level.clone();
    let weighed = std::mem::take(&mut draft.preferences).into_iter().zip(&criteria.weights);
    let (preferred, weights): (Vec<_>, Vec<Number>) =
        weighed.filter_map(|(preference, &weight)| Some((preference.goal, weight?))).unzip();
    draft.prepend(preferred);
    problem.body = draft.for_planning(&symbols.problem, 0, false);
    for constant in open_constants(&problem) {
        leave_to_planner(&mut problem, constant);
    }
    let preferred = problem.body.conditions.drain(..weights.len());
    problem.preferences = preferred.zip(weights).map(|(goal, weight)| Preference::new(goal, weight)).collect();
    problem.objectives = top_level.objectives.clone();
    let locals = problem.body.locals.len() as u32;
    for objective in &mut problem.objectives {
        terms::rewrite(&mut objective.value, &terms::renumbering(|place| place - QUANTIFIED + locals));
    }
    problem
}

/// FAPE writes `constant Robot r;` in a problem for "some robot". These are the object constants that have no
/// parameters and no value, and that only the problem's own statements read.
fn open_constants(problem: &Problem) -> Vec<FluentId> {
    let is_candidate = |id: FluentId| {
        let fluent = &problem[id];
        fluent.constant
            && fluent.parameters.is_empty()
            && fluent.default.is_none()
            && matches!(fluent.domain, Domain::Object(_))
    };
    let mut open = Vec::new();
    for expr in terms::expressions(&problem.body) {
        expr.walk(&mut |part| match part {
            Expr::Read(variable) if is_candidate(variable.fluent) => open.push(variable.fluent),
            _ => {}
        });
    }
    if open.is_empty() {
        return open;
    }
    let mut taken: FxHashSet<FluentId> = problem.initial.iter().map(|entry| entry.fluent).collect();
    for expr in problem.actions.iter().flat_map(|action| terms::expressions(&action.body)) {
        expr.walk(&mut |part| {
            if let Expr::Read(variable) = part {
                taken.insert(variable.fluent);
            }
        });
    }
    open.retain(|&id| taken.insert(id));
    open
}

fn leave_to_planner(problem: &mut Problem, constant: FluentId) {
    let place = problem.body.locals.len() as u32;
    let local = Parameter { name: problem[constant].name.clone(), domain: problem[constant].domain };
    problem.body.locals.push(local);
    terms::rewrite_body(&mut problem.body, &|part| match part {
        Expr::Bound(quantified) if *quantified >= place => *quantified += 1,
        Expr::Read(variable) if variable.fluent == constant => *part = Expr::Bound(place),
        _ => {}
    });
}
