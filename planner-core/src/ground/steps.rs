//! Grounds just the steps of a plan, which takes no longer than to read it however many others there could be.

use super::action::GroundId;
use super::instance::{Instances, Subject};
use super::lower::Lowering;
use super::simplify::{Parts, simplify};
use super::task::Task;
use super::uncertain::Approximation;
use crate::budget::Budget;
use crate::model::{ActionId, Comparison, DurationKind, Origin, Plan, Problem, Value};

/// The task, and each step's ground action. `locals` has those of each step, and last the problem's.
///
/// The task is for looking at, and not for a search: its timeline does not open the steps' windows.
pub(crate) fn ground_steps(
    problem: &Problem,
    plan: &Plan,
    locals: &[Vec<Value>],
    budget: &Budget<'_>,
) -> Option<(Task, Vec<Option<GroundId>>)> {
    let (mut lowering, mut instances) = (Lowering::new(problem, budget), Instances::new(Approximation::Over));
    lowering.scope = locals.last()?.iter().map(|&value| lowering.vocabulary.symbol(value)).collect();
    instances.add(&mut lowering, Subject::new(None, &problem.body, DurationKind::Controllable, Origin::default()));

    let subjects: Vec<Subject> = (problem.actions.iter().zip(0..))
        .map(|(action, id)| Subject::new(Some(ActionId(id)), &action.body, action.duration_kind, action.origin))
        .collect();
    let mut actions = Vec::with_capacity(plan.steps.len());
    for (step, locals) in plan.steps.iter().zip(locals) {
        let first = instances.actions.len();
        lowering.scope = step.arguments.iter().chain(locals).map(|&value| lowering.vocabulary.symbol(value)).collect();
        instances.add(&mut lowering, subjects[step.action.index()]);
        let fits = |&place: &usize| {
            let mut span = instances.shapes[instances.actions[place].shape].span;
            span.restrict(Comparison::Equal, step.duration);
            !span.is_empty()
        };
        let mut copies = first..instances.actions.len();
        // A duration that a PDDL plan gives in decimals fits none exactly.
        actions.push(copies.clone().find(fits).or(copies.next()).map(GroundId::new));
    }
    if lowering.stopped.is_some() {
        return None;
    }
    let Instances { actions: ground, goal, objectives, duration_variable, .. } = &mut instances;
    let parts = Parts { actions: ground, goal, objectives, duration_variable: *duration_variable };
    instances.counted = simplify(parts, &mut lowering.vocabulary, budget).ok()?;
    Some((Task::new(std::mem::take(&mut lowering.vocabulary), instances, problem.semantics), actions))
}
