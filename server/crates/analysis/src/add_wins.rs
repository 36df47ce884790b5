//! unified-planning's rule for an `InstantaneousAction`: of two writes to one Boolean, `true` wins.
//!
//! In the model, one step may write a variable twice only with the same value. So each write gets the value that wins:
//! beside `on(new) := true`, `on(old) := false` becomes `on(old) := old == new`.

use planner_core::model::{Action, Domain, Effect, Expr, FluentId, Parameter, Problem, Variable, terms};
use rustc_hash::FxHashMap;

use crate::aliasing::aliasing;
use crate::limits::MAX_COPIED_TERMS;

/// The rule would take more than [`MAX_COPIED_TERMS`] to spell out.
#[derive(Debug)]
pub struct TooLarge;

/// The action's effects with the rule spelt out.
pub fn spelt_out(problem: &Problem, action: &Action, effects: &[Effect]) -> Result<Vec<Effect>, TooLarge> {
    let scope = [&action.parameters[..], &action.body.locals].concat();
    let is_boolean = |effect: &Effect| problem[effect.target.fluent].domain == Domain::Boolean;
    let adds = Adds::new(effects.iter().filter(|effect| is_boolean(effect) && effect.value != Expr::boolean(false)));
    let mut work = 0;
    let mut spelt = effects.to_vec();
    for (effect, new) in effects.iter().zip(&mut spelt) {
        if !is_boolean(effect) || effect.value == Expr::boolean(true) {
            continue;
        }
        let mut reasons = Vec::new();
        // Under `forall`, one effect can write a variable twice.
        for add in adds.near(&effect.target).filter(|&add| !std::ptr::eq(add, effect) || !add.forall.is_empty()) {
            let reason = makes_true(problem, &scope, add, effect);
            work += 1 + reason.as_ref().map_or(0, terms::size);
            if work > MAX_COPIED_TERMS {
                return Err(TooLarge);
            }
            reasons.extend(reason);
        }
        if reasons.contains(&Expr::boolean(true)) {
            new.value = Expr::boolean(true);
        } else if !reasons.is_empty() {
            let own = Some(effect.value.clone()).filter(|value| *value != Expr::boolean(false));
            new.value = terms::any(own.into_iter().chain(reasons));
        }
    }
    Ok(spelt)
}

/// The plain adds and deletes that the action's effects are spelt out from, if there are such.
pub fn adds_and_deletes(problem: &Problem, action: &Action) -> Option<Vec<Effect>> {
    let mut plain = action.body.effects.clone();
    for effect in &mut plain {
        if problem[effect.target.fluent].domain == Domain::Boolean && effect.value != Expr::boolean(true) {
            effect.value = Expr::boolean(false);
        }
    }
    (spelt_out(problem, action, &plain).ok()? == action.body.effects).then_some(plain)
}

/// When `add` makes the target of `effect` true, in the scope of `effect`. `None` if it never does.
fn makes_true(problem: &Problem, scope: &[Parameter], add: &Effect, effect: &Effect) -> Option<Expr> {
    let moved = |expr: &Expr| terms::shifted(expr, scope.len(), effect.forall.len());
    let target = Variable { fluent: add.target.fluent, arguments: add.target.arguments.iter().map(moved).collect() };
    let equalities = aliasing(problem, &[scope, &effect.forall, &add.forall].concat(), &effect.target, &target)?;
    let guards = add.guards.iter().map(|guard| moved(&guard.test));
    let value = (add.value != Expr::boolean(true)).then(|| moved(&add.value));
    let tests: Vec<Expr> = equalities.into_iter().chain(guards).chain(value).collect();
    let test = if tests.is_empty() { Expr::boolean(true) } else { terms::all(tests) };
    Some(if add.forall.is_empty() { test } else { Expr::Exists(add.forall.clone(), Box::new(test)) })
}

/// The effects that may write `true`. A ground model has thousands, nearly all on different variables.
#[derive(Default)]
struct Adds<'a> {
    by_fluent: FxHashMap<FluentId, Vec<&'a Effect>>,
    ground: FxHashMap<&'a Variable, Vec<&'a Effect>>,
    lifted: FxHashMap<FluentId, Vec<&'a Effect>>,
}

impl<'a> Adds<'a> {
    fn new(effects: impl Iterator<Item = &'a Effect>) -> Adds<'a> {
        let mut adds = Adds::default();
        for effect in effects {
            adds.by_fluent.entry(effect.target.fluent).or_default().push(effect);
            if is_ground(&effect.target) {
                adds.ground.entry(&effect.target).or_default().push(effect);
            } else {
                adds.lifted.entry(effect.target.fluent).or_default().push(effect);
            }
        }
        adds
    }

    /// Those that may write `target`.
    fn near(&self, target: &'a Variable) -> impl Iterator<Item = &'a Effect> {
        let lists = match is_ground(target) {
            true => [self.ground.get(target), self.lifted.get(&target.fluent)],
            false => [self.by_fluent.get(&target.fluent), None],
        };
        lists.into_iter().flatten().flatten().copied()
    }
}

fn is_ground(variable: &Variable) -> bool {
    variable.arguments.iter().all(|argument| terms::literal(argument).is_some())
}
