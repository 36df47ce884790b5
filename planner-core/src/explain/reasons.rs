//! The one explainer behind `solve` and `check`. It works on the whole ground task: once the actions that cannot
//! matter are dropped, what only they provide looks out of reach, and would be blamed.

use std::time::{Duration, Instant};

use super::cases::across_timelines;
use super::finding;
use super::frame::Frame;
use super::goals::Examiner;
use super::hopeless::stop_hopeless_steps;
use crate::budget::Budget;
use crate::ground::{Approximation, Grounding, Lowering, Purpose, Task, Usage, ground};
use crate::heuristic::{Flavor, Graph};
use crate::model::{ArithmeticError, Problem, Value};
use crate::{Finding, FindingKind, Limit};

/// After this long, a solve makes do with the instances that it can use.
const DIAGNOSING_TIME: Duration = Duration::from_secs(5);

/// Why a problem that is proved to have no plan has none. `None` if it takes a search to see, or the time runs out.
pub(crate) fn why_no_plan(problem: &Problem, locals: &[Value], budget: &Budget<'_>) -> Option<Vec<Finding>> {
    let explain = |purpose, budget: &Budget<'_>| {
        let mut grounding = ground(problem, locals, purpose, budget).ok().filter(is_whole)?;
        let graph = relax(&mut grounding.task, budget).ok()?;
        let Grounding { task, lowering, .. } = &mut grounding;
        against_goals(&examiners(problem, task, &graph, budget).ok()?, task, locals, lowering).ok()
    };
    // `check` also grounds the instances that lack a value, and those can be too many.
    explain(Purpose::Diagnose, &budget.until(Instant::now() + DIAGNOSING_TIME))
        .or_else(|| explain(Purpose::Solve(Approximation::Over), budget))
        .filter(|findings| !findings.is_empty())
}

/// Whether the task has all the plans of its problem, so that what it lacks the problem lacks.
pub(crate) fn is_whole(grounding: &Grounding<'_>) -> bool {
    let overflows = grounding.faults.iter().any(|(fault, ..)| *fault == ArithmeticError::Overflow);
    !overflows && grounding.task.loss.get().is_none_or(|(origin, _)| origin.is_none())
}

pub(super) fn relax(task: &mut Task, budget: &Budget<'_>) -> Result<Graph, Limit> {
    stop_hopeless_steps(task);
    Graph::new(task, &Usage::new(task, budget)?, Flavor::Sound, budget)
}

/// One for each timeline.
pub(super) fn examiners<'a>(
    problem: &'a Problem,
    task: &'a Task,
    graph: &'a Graph,
    budget: &'a Budget<'a>,
) -> Result<Vec<Examiner<'a>>, Limit> {
    task.timeline_ids().map(|timeline| Examiner::new(problem, task, graph, timeline, budget)).collect()
}

/// The proofs that there is no plan, each with its cause.
pub(super) fn against_goals(
    examiners: &[Examiner<'_>],
    task: &Task,
    locals: &[Value],
    lowering: &mut Lowering<'_>,
) -> Result<Vec<Finding>, Limit> {
    if examiners.is_empty() {
        lowering.vocabulary = task.vocabulary.clone();
        lowering.scope = locals.iter().map(|&value| lowering.vocabulary.symbol(value)).collect();
        let flaw = Frame::new(lowering, None, &lowering.problem.body).err();
        let with_cause =
            flaw.map(|flaw| finding(FindingKind::UnreachableGoal, flaw.origin, flaw.of_problem(), Vec::new()));
        return Ok(vec![with_cause.unwrap_or_else(no_timeline)]);
    }
    let each = examiners.iter().map(|examiner| examiner.explained_findings(lowering));
    Ok(super::one_for_each_cause(across_timelines(task, each.collect::<Result<_, _>>()?)))
}

/// The finding for a task with no timeline, where no cause is known.
pub(crate) fn no_timeline() -> Finding {
    let message = "no plan can have all of the problem's own goals and timed effects".to_owned();
    finding(FindingKind::UnreachableGoal, None, message, Vec::new())
}
