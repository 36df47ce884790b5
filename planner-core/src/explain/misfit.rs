//! Why an action cannot run although each of its conditions can hold: it outlasts every envelope that
//! offers one of them, or an effect would leave its variable's range.

use super::note;
use super::words::Words;
use crate::Note;
use crate::ground::{Cursor, GroundId, Store, Symbol, Task, Test, Write};
use crate::heuristic::{Graph, Survey, offered_for};
use crate::model::{Comparison, Number};

pub(super) struct Misfit {
    pub notes: Vec<Note>,
    pub is_window: bool,
}

pub(super) fn misfit(
    task: &Task,
    graph: &Graph,
    survey: &Survey<'_>,
    words: Words<'_>,
    action: GroundId,
) -> Option<Misfit> {
    outlasts(task, survey, words, action).or_else(|| overflows(task, graph, survey, words, action))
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
            Some((offered_for(task, cursor, fact), cursor.action, write.origin))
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
        let message = format!("{step} would take `{variable}` {side} {edge}, where its range ends");
        Some(Misfit { notes: vec![note(write.origin, message)], is_window: false })
    })
}
