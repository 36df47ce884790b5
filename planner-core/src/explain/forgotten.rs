//! The forgotten effect: a step needs a value that no statement gives, and some action looks meant to give it.

use super::note;
use super::release::{Release, asked, only_borrows};
use super::writer::writers;
use crate::Note;
use crate::model::{Action, ActionId, Change, Effect, Expr, FluentId, Origin, Problem, Time, Value, Variable, terms};

/// Names with this many first letters in common, such as `wash` and `washed`, are taken to belong together.
const COMMON_STEM: usize = 4;

/// The values that `test` asks of fluents that can change, and that no statement can give them.
pub(super) fn never_given(problem: &Problem, test: &Expr) -> Vec<(FluentId, Value)> {
    if matches!(test, Expr::And(_) | Expr::Or(_) | Expr::Forall(..)) {
        return terms::children(test).flat_map(|part| never_given(problem, part)).collect();
    }
    let wanted = asked(test).and_then(|(variable, value)| Some((variable.fluent, terms::literal(&value)?)));
    Vec::from_iter(wanted.filter(|&(fluent, value)| is_never_given(problem, fluent, value)))
}

pub(super) fn is_never_given(problem: &Problem, fluent: FluentId, wanted: Value) -> bool {
    let bodies = problem.actions.iter().map(|action| &action.body).chain([&problem.body]);
    let mut own = bodies.flat_map(writers).filter(|writer| writer.target.fluent == fluent);
    !problem[fluent].constant
        && own.all(|writer| {
            writer.change == Change::Assign && terms::literal(writer.value).is_some_and(|it| it != wanted)
        })
}

/// Points at the action that is likeliest to lack an effect on `fluent`: by its name, or else as it has no other use.
pub(super) fn suspect(problem: &Problem, fluent: FluentId) -> Option<Note> {
    let name = &problem[fluent].name;
    let is_namesake = |action: &&Action| {
        let mut words = action.name.split('_').filter_map(|word| word.get(..COMMON_STEM));
        words.any(|stem| name.split('_').any(|word| word.starts_with(stem)))
    };
    let mut able = problem.actions.iter().filter(|action| variable_in(problem, action, fluent).is_some());
    let idle = || able.clone().filter(|action| has_no_use(problem, action));
    if let Some(action) = idle().find(is_namesake).or_else(|| idle().next()) {
        return Some(note(
            action.origin,
            format!("`{}` leaves nothing changed, so it may lack an effect", action.name),
        ));
    }
    // An action that asks for the value is no source of it.
    let reads_it = |action: &Action| {
        action.body.conditions.iter().flat_map(|own| never_given(problem, &own.test)).any(|(own, _)| own == fluent)
    };
    let action = able.find(|action| is_namesake(action) && !reads_it(action))?;
    Some(note(action.origin, format!("going by its name, `{}` may lack an effect", action.name)))
}

/// Whether the action only borrows, and no other needs what holds while it runs.
fn has_no_use(problem: &Problem, action: &Action) -> bool {
    let others = problem.actions.iter().filter(|other| other.origin != action.origin);
    let mut needs = others.flat_map(|other| &other.body.conditions).flat_map(|own| terms::conjuncts(&own.test));
    let is_offered = |(variable, value): (&Variable, Expr)| {
        let mut early = action.body.effects.iter().filter(|effect| effect.time != Time::end());
        early.any(|effect| effect.target.fluent == variable.fluent && effect.value == value)
    };
    only_borrows(&action.body) && !needs.any(|test| asked(test).is_some_and(is_offered))
}

/// The variable of `fluent` that `action` is about, if each of its arguments can only be one of the parameters.
fn variable_in(problem: &Problem, action: &Action, fluent: FluentId) -> Option<Variable> {
    let arguments = problem[fluent].parameters.iter().map(|wanted| {
        let mut fitting = (0..).zip(&action.parameters).filter(|(_, own)| own.domain == wanted.domain);
        fitting.next().filter(|_| fitting.next().is_none()).map(|(place, _)| Expr::Bound(place))
    });
    Some(Variable { fluent, arguments: arguments.collect::<Option<_>>()? })
}

/// The effect that gives `fluent` its `value` at the end of the action that is declared at `origin`.
pub(super) fn effect_for(problem: &Problem, origin: Origin, fluent: FluentId, value: Expr) -> Option<Release> {
    let (id, action) = (0..).map(ActionId).zip(&problem.actions).find(|(_, action)| action.origin == origin)?;
    let effect = Effect::new(Time::end(), variable_in(problem, action, fluent)?, Change::Assign, value, origin);
    Some(Release { action: id, effect, is_of_a_move: false })
}
