//! What most often blocked the way of a search that ran out of states.

use super::note;
use crate::Note;
use crate::ground::{Blocked, GroundAction, Store, Symbol, Task, Term, VarId, Write};
use crate::model::{Domain, Operator, Origin, Problem};
use crate::search::Context;

pub(super) fn obstacle(problem: &Problem, context: &Context<'_>) -> Option<Note> {
    let obstacles = context.obstacles.lock().ok()?;
    // The search tries every happening at every instant, so clashes and wrong times are usual in a sound model too.
    // That a goal does not hold is only the symptom.
    let is_telling = |blocked: &Blocked| match blocked {
        Blocked::Condition(origin) => problem.body.conditions.iter().all(|goal| goal.origin != *origin),
        Blocked::Broken(_) | Blocked::Range(_) => true,
        Blocked::Clash(_) | Blocked::Timing(_) | Blocked::Skipped => false,
    };
    let (&blocked, &count) = obstacles.iter().max_by_key(|&(blocked, count)| {
        (is_telling(blocked), !matches!(blocked, Blocked::Timing(_)), *count, *blocked)
    })?;
    let (origin, what) = match blocked {
        Blocked::Condition(origin) => (origin, unmet_statement(problem, origin)),
        Blocked::Broken(origin) => (origin, "this condition would not have held throughout its interval"),
        Blocked::Clash(origin) => (origin, "this effect clashed with another use of its variable"),
        Blocked::Range(origin) => (origin, failed_write(context.task, origin)),
        Blocked::Timing(action) => {
            (problem[context.task.actions[action].schema?].origin, "no time was left for this action")
        }
        Blocked::Skipped => return None,
    };
    let often = if count == 1 { "once".to_owned() } else { format!("{count} times") };
    Some(note(origin, format!("what most often blocked the way: {what} ({often})")))
}

/// Durations and effects also put conditions on the state.
fn unmet_statement(problem: &Problem, origin: Origin) -> &'static str {
    let mut bodies = problem.actions.iter().map(|action| &action.body).chain([&problem.body]);
    if bodies.clone().any(|body| body.conditions.iter().any(|condition| condition.origin == origin)) {
        "this condition did not hold when it was needed"
    } else if bodies.any(|body| body.duration.iter().any(|bound| bound.origin == origin)) {
        "this duration had no value that fits the action"
    } else {
        "this effect could not take place"
    }
}

/// The search does not tell a missing value from one out of range, so this says what the statement allows.
fn failed_write(task: &Task, origin: Origin) -> &'static str {
    let writes = || task.actions.iter().flat_map(GroundAction::changes).filter(|write| write.origin == origin);
    let has_range = |write: &Write| task.vocabulary.variables[write.variable].domain != Domain::Rational(None, None);
    let can_lack_value = |write: &Write| {
        (matches!(write.store, Store::Add(_)) && can_be_unset(task, write.variable))
            || write.term().is_some_and(|term| can_be_undefined(task, term))
    };
    match (writes().any(has_range), writes().any(can_lack_value)) {
        (true, false) => "this effect would have left its variable's range",
        (true, true) => "this effect had no value, or one outside its variable's range",
        (false, _) => "this effect had no value",
    }
}

fn can_be_unset(task: &Task, variable: VarId) -> bool {
    task.vocabulary.variables[variable].initial == Symbol::UNDEFINED || task.layout.fields[variable].held.is_some()
}

fn can_be_undefined(task: &Task, term: &Term) -> bool {
    match term {
        Term::Constant(_) => false,
        Term::Variable(variable) => can_be_unset(task, *variable),
        Term::Apply(Operator::Divide, sides, _) if sides[1].constant().is_none_or(|by| by == 0.into()) => true,
        Term::Apply(_, sides, _) => sides.iter().any(|side| can_be_undefined(task, side)),
        Term::Undefined | Term::Cases(_) | Term::Call(..) => true,
    }
}
