//! Spells out PDDL's rules for one instant, so that they hold under ANML's.
//!
//! An add wins over a delete, so a delete gets a guard against each add that can meet it. No step may write
//! what another reads, so a read gets an effect that writes the value back and would clash.

use anml_analysis::aliasing::aliasing;
use planner_core::model::terms::{children_mut, conjunction, conjuncts, negation, shifted};
use planner_core::model::{
    Anchor, Body, Change, Effect, Expr, Guard, Operator, Origin, Parameter, Problem, Time, Variable,
};

use crate::convert::{Refusal, refuse};

/// Marks the effects that only write back what was read.
pub(super) const KEEPS_APART: Origin = Origin(u64::MAX);
/// How many copies of one effect its guards may need.
const MOST_CASES: usize = 64;

pub(super) fn make_explicit(
    problem: &Problem,
    parameters: &[Parameter],
    body: &mut Body,
    is_step: bool,
) -> Result<(), Refusal> {
    let written_back = if is_step { written_back(problem, parameters.len(), body) } else { Vec::new() };
    for read in &written_back {
        stop_commuting(&mut body.effects, read);
    }
    let own = std::mem::take(&mut body.effects);
    for effect in own.iter().chain(&written_back) {
        let wins = |other: &&Effect| {
            let add_over_delete = other.value == Expr::boolean(true) && effect.value == Expr::boolean(false);
            other.target.fluent == effect.target.fluent
                && other.time == effect.time
                && (add_over_delete || effect.origin == KEEPS_APART)
        };
        let mut cases = vec![effect.clone()];
        for winner in own.iter().filter(wins) {
            let Some(ways) = ways_to_miss(problem, parameters, effect, winner)? else { continue };
            let guarded = |case: &Effect, guard: &Guard| {
                let mut case = case.clone();
                if !case.guards.contains(guard) {
                    case.guards.push(guard.clone());
                }
                case
            };
            cases = cases.iter().flat_map(|case| ways.iter().map(|guard| guarded(case, guard))).collect();
            if cases.len() > MOST_CASES {
                return refuse(winner.origin, "so many conditional effects on one predicate");
            }
        }
        body.effects.extend(cases);
    }
    Ok(())
}

/// Guards of which one must hold for `winner` not to write what `effect` does; `None` if it never does.
fn ways_to_miss(
    problem: &Problem,
    parameters: &[Parameter],
    effect: &Effect,
    winner: &Effect,
) -> Result<Option<Vec<Guard>>, Refusal> {
    let moved = |expr: &Expr| shifted(expr, parameters.len(), effect.forall.len());
    let target =
        Variable { fluent: winner.target.fluent, arguments: winner.target.arguments.iter().map(moved).collect() };
    let scope = [parameters, &effect.forall, &winner.forall].concat();
    let Some(equalities) = aliasing(problem, &scope, &effect.target, &target) else { return Ok(None) };

    let mut meeting: Vec<(Time, Vec<Expr>)> = Vec::new();
    let guards = winner.guards.iter().map(|guard| (&guard.time, moved(&guard.test)));
    let time = winner.guards.first().map_or(&effect.time, |guard| &guard.time);
    for (time, test) in equalities.into_iter().map(|test| (time, test)).chain(guards) {
        match meeting.iter_mut().find(|(known, _)| known == time) {
            Some((_, tests)) => tests.push(test),
            None => meeting.push((time.clone(), vec![test])),
        }
    }
    if meeting.len() > 1 && !winner.forall.is_empty() {
        return refuse(
            winner.origin,
            "a universal effect with conditions at both ends, beside another effect on its predicate",
        );
    }
    let misses = |(time, tests)| {
        let test = if winner.forall.is_empty() {
            conjunction(tests)
        } else {
            Expr::Exists(winner.forall.clone(), Box::new(conjunction(tests)))
        };
        Guard { time, test: negation(test) }
    };
    Ok(Some(meeting.into_iter().map(misses).collect()))
}

/// An effect that changes nothing, for each variable that the body reads at a point and something can write.
fn written_back(problem: &Problem, parameters: usize, body: &Body) -> Vec<Effect> {
    let mut found: Vec<Effect> = Vec::new();
    let mut add = |time: &Time, forall: &[Parameter], expr: &Expr, known: Option<bool>| {
        for (forall, variable) in reads(&mut expr.clone(), forall) {
            let value = known.map_or_else(|| Expr::Read(variable.clone()), Expr::boolean);
            let mut effect = Effect::new(time.clone(), variable, Change::Assign, value, KEEPS_APART);
            let is_quantified =
                |argument: &Expr| matches!(*argument, Expr::Bound(place) if place as usize >= parameters);
            if effect.target.arguments.iter().any(is_quantified) {
                effect.forall = forall;
            }
            let same =
                |other: &Effect| (&other.time, &other.target, &other.forall) == (time, &effect.target, &effect.forall);
            if !problem[effect.target.fluent].constant && !found.iter().any(same) {
                found.push(effect);
            }
        }
    };
    for condition in body.conditions.iter().filter(|condition| condition.interval.from == condition.interval.to) {
        for test in conjuncts(&condition.test) {
            let known = match test {
                Expr::Read(_) => Some(true),
                Expr::Not(inner) if matches!(**inner, Expr::Read(_)) => Some(false),
                _ => None,
            };
            add(&condition.interval.from, &[], test, known);
        }
    }
    for bound in &body.duration {
        add(&Time { anchor: Anchor::Start, offset: Expr::number(0) }, &[], &bound.value, None);
    }
    for effect in &body.effects {
        for guard in effect.guards.iter() {
            add(&guard.time, &effect.forall, &guard.test, None);
        }
        add(&effect.time, &effect.forall, &effect.value, None);
    }
    found
}

/// The variables that `expr` reads, each with the quantified names around it.
fn reads(expr: &mut Expr, around: &[Parameter]) -> Vec<(Vec<Parameter>, Variable)> {
    match expr {
        Expr::Read(variable) => vec![(around.to_vec(), variable.clone())],
        Expr::Forall(names, inner) | Expr::Exists(names, inner) => reads(inner, &[around, names].concat()),
        _ => children_mut(expr).flat_map(|child| reads(child, around)).collect(),
    }
}

/// Increases may share an instant, but not if one of the steps reads the variable. An assignment says that.
fn stop_commuting(effects: &mut [Effect], read: &Effect) {
    let mut writes =
        effects.iter_mut().filter(|effect| effect.time == read.time && effect.target.fluent == read.target.fluent);
    if let (Some(only), None) = (writes.next(), writes.next())
        && only.target == read.target
        && only.change != Change::Assign
        && only.forall.is_empty()
    {
        let operator = if only.change == Change::Increase { Operator::Add } else { Operator::Subtract };
        only.value = Expr::arithmetic(operator, Expr::Read(only.target.clone()), only.value.clone());
        only.change = Change::Assign;
    }
}
