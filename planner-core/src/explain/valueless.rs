//! Numbers that can never have a value. The relaxation takes an increase for a way to get one, so it must be told.

use crate::ground::{GroundAction, Need, Store, Symbol, Task, Term, Test, VarId, Write};
use crate::model::Origin;

/// Calls `visit` with variables without whose values `term` has none.
pub(super) fn each_needed_variable(term: &Term, visit: &mut impl FnMut(VarId)) {
    match term {
        Term::Variable(variable) => visit(*variable),
        Term::Apply(_, sides, _) => {
            for side in sides.iter() {
                each_needed_variable(side, visit);
            }
        }
        Term::Undefined | Term::Constant(_) | Term::Cases(_) | Term::Call(..) => {}
    }
}

/// Whether a write can give its variable a value when it has none.
pub(super) fn can_give_first_value(write: &Write) -> bool {
    match &write.store {
        Store::Set(_) => true,
        Store::Add(_) | Store::Take => false,
        Store::Assign(value) => !needs_any(value, |variable| variable == write.variable),
    }
}

fn needs_any(term: &Term, is_wanted: impl Fn(VarId) -> bool) -> bool {
    let mut found = false;
    each_needed_variable(term, &mut |variable| found |= is_wanted(variable));
    found
}

/// Gives a false condition to each ground action that must compute with such a number.
pub(crate) fn stop_readers_of_unset_numbers(task: &mut Task) {
    let mut is_valueless: Vec<bool> =
        task.vocabulary.variables.iter().map(|v| v.initial == Symbol::UNDEFINED).collect();
    for write in task.actions.iter().flat_map(GroundAction::changes).filter(|write| can_give_first_value(write)) {
        is_valueless[write.variable] = false;
    }
    // The plan gives it its value.
    if let Some(duration) = task.duration_variable {
        is_valueless[duration] = false;
    }
    if !is_valueless.contains(&true) {
        return;
    }
    for action in &mut task.actions {
        if let Some(origin) = first_reader(action, &is_valueless) {
            action.moments[0].reads.push(Need { test: Test::False, origin });
        }
    }
}

fn first_reader(action: &GroundAction, is_valueless: &[bool]) -> Option<Origin> {
    let lacks = |variable: VarId| is_valueless[variable.0 as usize];
    let fails = |write: &&Write| {
        let adds_to_nothing = matches!(write.store, Store::Add(_)) && lacks(write.variable);
        write.guard == Test::True && (adds_to_nothing || write.term().is_some_and(|value| needs_any(value, lacks)))
    };
    let bound = action.live_bounds.iter().find(|bound| needs_any(&bound.value, lacks));
    bound.map(|bound| bound.origin).or_else(|| action.changes().find(fails).map(|write| write.origin))
}

/// Whether `need` is the false condition of a statement that lacks a value, and not one that the model has.
pub(super) fn stops_for_a_value(action: &GroundAction, need: &Need) -> bool {
    let mut statements = action.live_bounds.iter().map(|bound| bound.origin).chain(action.changes().map(|w| w.origin));
    need.test == Test::False && statements.any(|origin| origin == need.origin)
}
