//! The forgotten release, in the model as it is written: an action takes something, and nothing gives it back.

use super::{finding, note};
use crate::model::terms::print::{Term, describe_effect, describe_variable};
use crate::model::{
    Action, ActionId, Body, Change, Comparison, Effect, Expr, FluentId, Origin, Problem, Time, Value, Variable, terms,
};
use crate::{Edit, Finding, FindingKind, Repair};

/// The effect that would give something back, and the action that it belongs in.
pub(crate) struct Release {
    pub action: ActionId,
    pub effect: Effect,
    /// Whether it frees the place that its action leaves.
    pub is_of_a_move: bool,
}

impl Release {
    pub fn statement(&self, problem: &Problem) -> String {
        format!("[end] {};", describe_effect(problem, &self.effect, &scope(&problem[self.action])))
    }

    pub fn repair(&self, problem: &Problem, message: String) -> Repair {
        Repair { message, edits: vec![(problem[self.action].origin, Edit::Append(self.statement(problem)))] }
    }
}

pub(super) fn scope(action: &Action) -> Vec<Term<'_>> {
    [Term::names(&action.parameters), Term::names(&action.body.locals)].concat()
}

/// The variable and the value, if `test` asks for just that.
pub(super) fn asked(test: &Expr) -> Option<(&Variable, Expr)> {
    match test {
        Expr::Read(variable) => Some((variable, Expr::boolean(true))),
        Expr::Not(inner) if let Expr::Read(variable) = &**inner => Some((variable, Expr::boolean(false))),
        Expr::Compare(Comparison::Equal, left, right) if let Expr::Read(variable) = &**left => {
            Some((variable, (**right).clone()))
        }
        _ => None,
    }
}

fn values_asked<'b>(body: &'b Body, variable: &'b Variable) -> impl Iterator<Item = Expr> + 'b {
    let parts = body.conditions.iter().flat_map(|condition| terms::conjuncts(&condition.test)).filter_map(asked);
    parts.filter(move |(own, _)| *own == variable).map(|(_, value)| value)
}

/// What would undo `effect`, if it lowers a number or changes a value that its action asks for.
fn undoing(body: &Body, effect: &Effect) -> Option<Effect> {
    let (change, value) = match effect.change {
        _ if !effect.guards.is_empty() || !effect.forall.is_empty() => return None,
        Change::Decrease => (Change::Increase, effect.value.clone()),
        Change::Assign => {
            let mut literals = values_asked(body, &effect.target).filter(|value| terms::literal(value).is_some());
            (Change::Assign, literals.find(|value| *value != effect.value)?)
        }
        _ => return None,
    };
    Some(Effect::new(Time::end(), effect.target.clone(), change, value, effect.origin))
}

/// Whether `effect` may do to some variable of its fluent what `release` does.
fn is_like(effect: &Effect, release: &Effect) -> bool {
    let is_other_value = effect.change == Change::Assign
        && release.change == Change::Assign
        && terms::literal(&effect.value).is_some()
        && effect.value != release.value;
    effect.target.fluent == release.target.fluent && effect.change != Change::Decrease && !is_other_value
}

fn is_returned(body: &Body, release: &Effect) -> bool {
    body.effects.iter().any(|own| own.target == release.target && is_like(own, release))
}

/// Whether the body takes a variable of `fluent` and gives it back.
pub(super) fn lends(body: &Body, fluent: FluentId) -> bool {
    let mut releases = body.effects.iter().filter_map(|own| undoing(body, own));
    releases.any(|release| release.target.fluent == fluent && is_returned(body, &release))
}

/// Whether each effect of the body takes something that another gives back, or is that other.
pub(super) fn only_borrows(body: &Body) -> bool {
    let releases = Vec::from_iter(body.effects.iter().filter_map(|own| undoing(body, own)));
    let is_borrowed =
        |effect: &Effect| releases.iter().any(|own| own.target == effect.target && is_returned(body, own));
    body.holds.is_empty() && body.effects.iter().all(is_borrowed)
}

/// Where what the statement at `origin` takes should be given back.
pub(crate) fn release_for(problem: &Problem, origin: Origin) -> Option<Release> {
    let actions = || (0..).map(ActionId).zip(&problem.actions);
    let (action, body, mut effect) = actions().find_map(|(id, Action { body, .. })| {
        Some((id, body, undoing(body, body.effects.iter().find(|effect| effect.origin == origin)?)?))
    })?;
    if is_returned(body, &effect) {
        return None;
    }
    // A move takes a place where it arrives, and frees one where it leaves.
    for hold in &body.holds {
        let arrival = effect.target.arguments.iter_mut().find(|own| **own == hold.value);
        if let Some((argument, from)) = arrival.zip(values_asked(body, &hold.target).next()) {
            *argument = from;
            return Some(Release { action, effect, is_of_a_move: true });
        }
    }
    // If the taker records who has it, as in `moored(s, b) := true`, it is for the action that ends that.
    let handed_over = body.effects.iter().filter(|own| own.value == Expr::boolean(true)).find_map(|record| {
        let place = |argument| record.target.arguments.iter().position(|own| own == argument);
        let places: Vec<usize> = effect.target.arguments.iter().map(place).collect::<Option<_>>()?;
        let is_record = !places.is_empty() && record.target.arguments.len() > places.len();
        actions().filter(|(id, _)| is_record && *id != action).find_map(|(id, other)| {
            let ends_it =
                |own: &&Effect| own.target.fluent == record.target.fluent && own.value == Expr::boolean(false);
            let ending = other.body.effects.iter().find(ends_it).filter(|own| own.forall.is_empty())?;
            let mut effect = Some(effect.clone()).filter(|own| terms::literal(&own.value).is_some())?;
            effect.target.arguments = places.iter().map(|&place| ending.target.arguments[place].clone()).collect();
            Some(Release { action: id, effect, is_of_a_move: false })
        })
    });
    handed_over.or(Some(Release { action, effect, is_of_a_move: false }))
}

/// The statements that take for good what others only borrow. It needs no goal, so it asks for strong evidence.
pub(crate) fn never_released(problem: &Problem) -> Vec<Finding> {
    let bodies = || problem.actions.iter().map(|action| &action.body).chain([&problem.body]);
    let mut findings = Vec::new();
    for (id, action) in (0..).map(ActionId).zip(&problem.actions) {
        let kept = action
            .body
            .effects
            .iter()
            .filter(|effect| effect.time != Time::end())
            .filter_map(|effect| undoing(&action.body, effect));
        for effect in kept.filter(|own| !is_returned(&action.body, own) && !is_finished_with(action, &own.target)) {
            // Whether `back` comes with an effect that it undoes.
            let is_borrowed = |body: &Body, back: &Effect| {
                let mut releases =
                    body.effects.iter().filter(|own| own.time != back.time).filter_map(|own| undoing(body, own));
                releases.any(|own| (&own.target, own.change, &own.value) == (&back.target, back.change, &back.value))
            };
            let mut returns = bodies()
                .flat_map(|body| body.effects.iter().filter(|own| is_like(own, &effect)).map(move |own| (body, own)));
            let is_held = bodies().flat_map(|body| &body.holds).any(|own| own.target.fluent == effect.target.fluent);
            let like =
                returns.clone().next().filter(|_| !is_held && returns.all(|(body, back)| is_borrowed(body, back)));
            let Some((_, like)) = like else { continue };
            let name = describe_variable(problem, &effect.target, &scope(action));
            let message = format!("`{}` takes `{name}`, and nothing gives it back", action.name);
            let related = vec![note(like.origin, "its like is given back here".to_owned())];
            let found = finding(FindingKind::NeverReleased, effect.origin, message, related);
            let release =
                release_for(problem, effect.origin).unwrap_or(Release { action: id, effect, is_of_a_move: false });
            let title = format!("Add `{}` to `{}`", release.statement(problem), problem[release.action].name);
            findings.push(Finding { repairs: vec![release.repair(problem, title)], ..found });
        }
    }
    findings
}

/// Whether the action may be the last that the owner of `taken` is for, as it also marks that owner alone.
fn is_finished_with(action: &Action, taken: &Variable) -> bool {
    action.body.effects.iter().any(|own| {
        own.target != *taken
            && matches!(own.value, Expr::Value(Value::Boolean(_) | Value::Object(_)))
            && own.target.arguments.iter().all(|argument| taken.arguments.contains(argument))
            && action.body.effects.iter().filter(|other| other.target == own.target).count() == 1
    })
}
