//! Why an action cannot run although each of its conditions can hold: it outlasts every envelope that
//! offers one of them, it spoils one itself, or an effect would leave its variable's range.

use super::demands::Demands;
use super::given::constants_read;
use super::goals::Examiner;
use super::hopeless::{Writers, contradiction, longest_offer};
use super::words::Words;
use super::{finding, note};
use crate::ground::{Cursor, GroundId, Store, Symbol, Task, Test, Write};
use crate::heuristic::{Graph, Survey};
use crate::model::{Comparison, Number};
use crate::{Finding, FindingKind, Note};

pub(super) struct Misfit {
    pub notes: Vec<Note>,
    pub is_window: bool,
    /// The values of the constants behind its numbers.
    pub constants: Vec<Note>,
}

pub(super) fn misfit(
    task: &Task,
    graph: &Graph,
    survey: &Survey<'_>,
    words: Words<'_>,
    writers: &Writers<'_>,
    action: GroundId,
) -> Option<Misfit> {
    let spoilt = writers.self_defeat(action).map(|(write, need)| {
        let (step, test) = (words.subject(task, action), words.test(&need.test));
        let message = format!("{step} needs `{test}` after making it false itself, and nothing can restore it in time");
        let notes = vec![note(need.origin, message), note(write.origin, "this effect comes first".to_owned())];
        Misfit { notes, is_window: false, constants: Vec::new() }
    });
    let torn = contradiction(task, action).map(|[read, lasting]| {
        let (step, new, old) = (words.subject(task, action), words.test(&read.test), words.test(&lasting.test));
        let message = format!("{step} needs `{new}` at the very instant until which it needs `{old}`");
        let notes = vec![note(read.origin, message), note(lasting.origin, "this is the other condition".to_owned())];
        Misfit { notes, is_window: false, constants: Vec::new() }
    });
    spoilt
        .or(torn)
        .or_else(|| outlasts(task, survey, words, action))
        .or_else(|| overflows(task, graph, survey, words, action))
}

/// The constants that a step's duration reads, the last first.
fn constants_of_duration(task: &Task, words: Words<'_>, action: GroundId) -> Vec<Note> {
    let (ground, problem) = (&task.actions[action], words.problem);
    let bounds = ground.schema.into_iter().flat_map(|schema| &problem[schema].body.duration);
    let scope = words.vocabulary.values(&ground.arguments);
    bounds.flat_map(|bound| constants_read(problem, &bound.value, &scope)).rev().collect()
}

/// Steps that every plan needs one of, and that all change a number by more than its whole range. Changes at one instant
/// add up, so that is no proof that there is no plan.
pub(super) fn oversized_change(examiner: &Examiner<'_>) -> Option<Finding> {
    let (task, words) = (examiner.task, examiner.words());
    let oversized = |action: GroundId| {
        task.actions[action].moments.iter().find_map(|moment| {
            moment.writes.iter().filter(|write| write.guard == Test::True).find_map(|write| {
                let (delta, (floor, cap)) = (write.delta()?.abs(), task.vocabulary.variables[write.variable].bounds());
                let is_alone = || moment.writes.iter().filter(|own| own.variable == write.variable).count() == 1;
                (delta > cap?.minus(floor?).ok()? && is_alone()).then_some((action, write, delta, floor?, cap?))
            })
        })
    };
    task.step_ids().find_map(oversized)?;
    let demands = Demands::new(examiner);
    let demand = demands.list.iter().find(|demand| demand.actions().all(|action| oversized(action).is_some()))?;
    let (action, write, delta, floor, cap) = demand.actions().find_map(oversized)?;
    let (step, name) = (words.subject(task, action), words.variable(write.variable));
    let message = format!(
        "{step} changes `{name}` by {delta}, but that only goes from {floor} to {cap}; it can only run at the very \
         instant of an opposite change"
    );
    let (fluent, _) = task.vocabulary.variables[write.variable].name.as_ref()?;
    let goal = note(demand.goal.origin, format!("it is needed for `{}`", words.goal(demand.goal)));
    let related = vec![note(write.origin, "this is the effect".to_owned()), goal];
    Some(finding(FindingKind::OutOfRange, words.problem[*fluent].origin, message, related))
}

fn outlasts(task: &Task, survey: &Survey<'_>, words: Words<'_>, action: GroundId) -> Option<Misfit> {
    let (ground, earliest) = (&task.actions[action], &task.timing(action).earliest);
    let mut needs = ground
        .moments
        .iter()
        .enumerate()
        .flat_map(|(index, moment)| moment.during.iter().map(move |need| (index, need)));
    needs.find_map(|(index, need)| {
        let Test::Is(fact) = need.test else { return None };
        let variable = task.vocabulary.facts[fact].variable;
        let others = (0..task.actions.len()).map(GroundId::new).filter(|&other| survey.alive[other] || other == action);
        let moments = others.flat_map(|action| (0..task.length(action)).map(move |moment| Cursor { action, moment }));
        let offers = moments.filter_map(|cursor| {
            let write = task.moment(cursor).changes().find(|write| write.store == Store::Set(fact))?;
            Some((longest_offer(task, cursor, fact), cursor.action, write.origin))
        });
        let (longest, offerer, origin) = offers.max()?;
        let needed = earliest[ground.needed_until(index, fact)] - earliest[index];
        let is_given = task.vocabulary.variables[variable].initial == task.vocabulary.facts[fact].value;
        let (wanted, time) = (words.test(&need.test), |ticks| task.scale.time(ticks));
        (longest < needed && !is_given).then(|| Misfit {
            notes: vec![
                note(need.origin, format!("{} needs `{wanted}` for {}", words.subject(task, action), time(needed))),
                note(
                    origin,
                    format!(
                        "the longest that `{wanted}` lasts is {}, in `{}`",
                        time(longest),
                        words.action(task, offerer)
                    ),
                ),
            ],
            is_window: true,
            constants: [offerer, action]
                .iter()
                .filter_map(|&own| constants_of_duration(task, words, own).into_iter().next())
                .collect(),
        })
    })
}

fn overflows(task: &Task, graph: &Graph, survey: &Survey<'_>, words: Words<'_>, action: GroundId) -> Option<Misfit> {
    let ground = &task.actions[action];
    let mut writes = ground.moments.iter().flat_map(|moment| &moment.writes).filter(|write| write.guard == Test::True);
    writes.find_map(|write| {
        let declared = &task.vocabulary.variables[write.variable];
        let (delta, (floor, cap)) = (write.delta()?, declared.bounds());
        let (edge, comparison, side) = match delta > Number::ZERO {
            true => (cap?, Comparison::LessOrEqual, "above"),
            false => (floor?, Comparison::GreaterOrEqual, "below"),
        };
        let room = graph.prop_of(&Test::threshold(write.variable, comparison, edge.minus(delta).ok()?))?;
        // The step may make room for itself, and there is no room in a variable that has no value.
        let makes_room = |own: &Write| {
            own.variable == write.variable
                && own.delta().is_none_or(|other| (other > Number::ZERO) != (delta > Number::ZERO))
        };
        if survey.timed.time(room).is_some()
            || declared.initial == Symbol::UNDEFINED
            || ground.changes().any(makes_room)
        {
            return None;
        }
        let (step, variable) = (words.subject(task, action), words.variable(write.variable));
        let way = if delta > Number::ZERO { "up" } else { "down" };
        let message =
            format!("{step} would take `{variable}` {way} by {}, {side} {edge}, where its range ends", delta.abs());
        let (problem, scope) = (words.problem, words.vocabulary.values(&ground.arguments));
        let effects = ground.schema.into_iter().flat_map(|schema| &problem[schema].body.effects);
        let amounts = effects.filter(|effect| effect.origin == write.origin).map(|effect| &effect.value);
        let constants = amounts.flat_map(|amount| constants_read(problem, amount, &scope)).collect();
        Some(Misfit { notes: vec![note(write.origin, message)], is_window: false, constants })
    })
}
