//! Actions that spoil a condition of their own, in the model as it is written. This needs no goal and no object.

use super::release::{asked, scope};
use super::writer::writers;
use super::{finding, note};
use crate::model::terms::print::{describe, describe_effect, describe_time};
use crate::model::{Action, Anchor, Change, Comparison, Condition, Effect, Problem, Time, terms};
use crate::{Finding, FindingKind};

/// For each action, an effect that makes a later condition false, where no statement at all makes that true.
pub(crate) fn undone_conditions(problem: &Problem) -> Vec<Finding> {
    let all = || problem.actions.iter().map(|action| &action.body).chain([&problem.body]).flat_map(writers);
    let of_condition = |action: &Action, condition: &Condition| {
        terms::conjuncts(&condition.test).into_iter().find_map(|test| {
            let (variable, value) = asked(test).filter(|(_, value)| terms::literal(value).is_some())?;
            let is_other = |own: &_| terms::literal(own).is_some() && *own != value;
            let spoils = |effect: &&Effect| {
                (effect.target == *variable && effect.change == Change::Assign && is_other(&effect.value))
                    && (effect.guards.is_empty() && effect.forall.is_empty())
                    && is_before(action, &effect.time, &condition.interval.from)
            };
            let effect = action.body.effects.iter().find(spoils)?;
            let interval = &condition.interval;
            let is_read = (interval.from == interval.to && !interval.from_open && !interval.to_open)
                || is_before(action, &interval.from, &interval.to);
            let is_restored = all().any(|own| {
                own.target.fluent == variable.fluent && (own.change != Change::Assign || !is_other(own.value))
            });
            let is_one_variable = variable.arguments.iter().all(|own| terms::is_static(problem, own));
            (is_read && is_one_variable && !is_restored).then(|| {
                let names = scope(action);
                let (test, time) = (describe(problem, test, &names), describe_time(problem, &interval.from, &names));
                let message = format!(
                    "`{}` can never run: it needs `{test}` at `{time}`, after its own `{}`, and nothing restores it",
                    action.name,
                    describe_effect(problem, effect, &names)
                );
                let related = vec![note(effect.origin, "this effect comes first".to_owned())];
                finding(FindingKind::ActionNeverRuns, condition.origin, message, related)
            })
        })
    };
    let of_action = |action: &Action| action.body.conditions.iter().find_map(|own| of_condition(action, own));
    problem.actions.iter().filter_map(of_action).collect()
}

/// Whether `early` is strictly before `late` in every step, as far as plain numbers show.
fn is_before(action: &Action, early: &Time, late: &Time) -> bool {
    let bounds = action.body.duration.iter();
    let lower = bounds.filter(|own| !matches!(own.comparison, Comparison::Less | Comparison::LessOrEqual));
    let shortest = lower.filter_map(|own| terms::number(&own.value)).max().unwrap_or_default();
    let Some((first, second)) = terms::number(&early.offset).zip(terms::number(&late.offset)) else { return false };
    match (early.anchor, late.anchor) {
        (Anchor::Start, Anchor::End) => second.plus(shortest).is_ok_and(|second| first < second),
        (Anchor::End, Anchor::Start) => false,
        _ => first < second,
    }
}
