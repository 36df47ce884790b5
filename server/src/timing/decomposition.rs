//! The checks inside a decomposition, whose statements hold together with those of its action.

use planner_core::model::{Action, Body, Expr, Origin};
use rustc_hash::FxHashSet;

use super::finding::Finding;
use super::terms::rewrite;
use super::world::World;

/// The findings that involve `inner`, whose locals continue the action's scope.
pub fn check_decomposition(world: &dyn World, action: &Action, inner: &Body) -> Vec<Finding> {
    let origins: FxHashSet<Origin> = (inner.duration.iter().map(|bound| bound.origin))
        .chain(inner.conditions.iter().map(|condition| condition.origin))
        .chain(inner.effects.iter().map(|effect| effect.origin))
        .chain(inner.holds.iter().map(|hold| hold.origin))
        .collect();
    let own = super::check_action(world, action);
    let mut findings = super::check_action(world, &merged(action, inner));
    findings.retain(|finding| {
        let mut places = finding.related.iter().map(|related| related.0).chain([finding.place]);
        places.any(|place| origins.contains(&place.origin))
            && !own.iter().any(|known| (known.kind, known.place) == (finding.kind, finding.place))
    });
    findings
}

fn merged(action: &Action, inner: &Body) -> Action {
    let mut merged = action.clone();
    let body = &mut merged.body;
    // The action's quantified names make way for the new locals.
    let (scope, added) = ((action.parameters.len() + body.locals.len()) as u32, inner.locals.len() as u32);
    let shift = |expr: &mut Expr| *expr = rewrite(expr, &|name| (name >= scope).then(|| Expr::Bound(name + added)));
    body.conditions.iter_mut().for_each(|condition| shift(&mut condition.test));
    for effect in &mut body.effects {
        let guards = effect.guards.iter_mut().map(|guard| &mut guard.test);
        effect.target.arguments.iter_mut().chain([&mut effect.value]).chain(guards).for_each(shift);
    }
    body.holds.iter_mut().for_each(|hold| shift(&mut hold.value));
    body.locals.extend_from_slice(&inner.locals);
    body.duration.extend_from_slice(&inner.duration);
    body.conditions.extend_from_slice(&inner.conditions);
    body.effects.extend_from_slice(&inner.effects);
    body.holds.extend_from_slice(&inner.holds);
    merged
}
