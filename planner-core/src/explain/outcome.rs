//! Words for a solve that ends without a plan.

use super::words::{Words, listed};
use super::{finding, note};
use crate::ground::Task;
use crate::model::{ActionId, Condition, Interval, Origin, Problem, Time};
use crate::search::Context;
use crate::{Finding, FindingKind, GaveUp, Limit, validate};

pub(crate) fn unsupported(origin: Origin, what: &str) -> Finding {
    finding(FindingKind::Unsupported, origin, format!("the planner does not plan with {what}"), Vec::new())
}

pub(crate) fn explosion(problem: &Problem, action: ActionId, made: u64, possible: u64) -> Finding {
    let (name, origin) = (&problem[action].name, problem[action].origin);
    let possible = if possible == u64::MAX { "over 10^19".to_owned() } else { possible.to_string() };
    let message = format!(
        "`{name}` has too many instances: its parameters allow {possible}, and grounding stopped after {made}; \
         give it fewer parameters, or conditions that tie them together"
    );
    finding(FindingKind::TooLarge, origin, message, Vec::new())
}

/// What kept the search from being exact, if anything did.
pub(crate) fn loss(task: &Task) -> Option<Finding> {
    let (origin, reason) = task.chief_loss()?;
    Some(finding(FindingKind::PartialProof, origin, format!("the search may have missed plans: {reason}"), Vec::new()))
}

pub(crate) fn gave_up(problem: &Problem, context: &Context<'_>, limit: Limit) -> GaveUp {
    let (task, words) = (context.task, Words { problem, vocabulary: &context.task.vocabulary });
    let mut report = GaveUp { limit, partial: None, reached: Vec::new(), unreached: Vec::new(), findings: Vec::new() };
    if let Ok(best) = context.best_state.lock() {
        let timed = task.timeline_ids().take(1).flat_map(|timeline| task.actions[timeline].needs());
        let mut seen = rustc_hash::FxHashSet::default();
        for need in timed.chain(&task.goal).filter(|need| seen.insert((need.origin, &need.test))) {
            let list = if task.holds(&need.test, &best.values) { &mut report.reached } else { &mut report.unreached };
            list.push(note(need.origin, format!("`{}`", words.goal(need))));
        }
    }
    report.findings.extend(loss(task));
    if let (None, copies @ 1..) = (task.loss.get(), context.copies_ruled_out.lock().map_or(0, |copies| *copies)) {
        let overlap = if copies == 1 { "two".to_owned() } else { format!("more than {copies}") };
        let message =
            format!("if there is a plan, it has {overlap} steps of one action, with the same arguments, at once");
        report.findings.push(finding(FindingKind::PartialProof, None, message, Vec::new()));
    }
    report
}

/// The proof that came from running out of states. `goals` are those that cannot hold together.
pub(crate) fn exhaustion(problem: &Problem, context: &Context<'_>, goals: &[Condition], is_smallest: bool) -> Finding {
    let scope = validate::Term::names(&problem.body.locals);
    let name = |goal: &Condition| {
        let test = validate::describe(problem, &goal.test, &scope);
        // A goal that is out of reach by its deadline may well be reached later.
        match goal.interval == Interval::point(Time::end()) {
            true => test,
            false => format!("{} {test}", validate::describe_interval(problem, &goal.interval, &scope)),
        }
    };
    let names: Vec<String> = goals.iter().map(name).collect();
    let horizon = context.task.horizon;
    let schedule = horizon.map_or("schedule".to_owned(), |horizon| format!("schedule that ends {horizon}"));
    let message = match names.len() {
        0 => format!("no {schedule} lets the problem's timed effects take place"),
        1 => format!("no {schedule} reaches the goal {}", listed(&names)),
        _ if is_smallest => {
            format!("no {schedule} reaches the goals {} together, though one does if any is left out", listed(&names))
        }
        _ => format!("no {schedule} reaches the goals {} together", listed(&names)),
    };
    let others = goals
        .iter()
        .zip(&names)
        .skip(1)
        .take(10)
        .map(|(goal, name)| note(goal.origin, format!("`{name}` is one of these goals")));
    let bound = horizon.map(|horizon| note(horizon.origin, "this is the bound on the plan's end".to_owned()));
    let related = others.chain(bound).collect();
    finding(FindingKind::Exhausted, goals.first().map(|goal| goal.origin), message, related)
}
