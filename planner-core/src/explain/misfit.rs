//! Why an action cannot run although each of its conditions can hold: it outlasts every envelope that
//! offers one of them, or an effect would leave its variable's range.

use super::note;
use super::words::Words;
use crate::Note;
use crate::ground::{Cursor, GroundId, Store, Task, Test};
use crate::heuristic::{Graph, Survey, offered_for};
use crate::model::{ActionId, Comparison, Number};

pub(super) struct Misfit {
    pub notes: Vec<Note>,
    pub is_window: bool,
}

pub(super) fn misfit(
    task: &Task,
    graph: &Graph,
    survey: &Survey<'_>,
    words: Words<'_>,
    schema: ActionId,
    step: &str,
) -> Option<Misfit> {
    let is_it = |&action: &GroundId| {
        task.actions[action].schema == Some(schema) && !survey.alive[action] && words.action(task, action) == step
    };
    task.step_ids().filter(is_it).find_map(|action| {
        outlasts(task, survey, words, action).or_else(|| overflows(task, graph, survey, words, action))
    })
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
                note(need.origin, format!("`{}` needs `{wanted}` for {}", words.action(task, action), time(needed))),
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
    task.actions[action].changes().find_map(|write| {
        let (delta, (floor, cap)) = (write.delta()?, task.vocabulary.variables[write.variable].bounds());
        let (edge, comparison, side) = match delta > Number::ZERO {
            true => (cap?, Comparison::LessOrEqual, "above"),
            false => (floor?, Comparison::GreaterOrEqual, "below"),
        };
        let room = graph.prop_of(&Test::threshold(write.variable, comparison, edge.minus(delta).ok()?))?;
        let (step, variable) = (words.action(task, action), words.variable(write.variable));
        let message = format!("`{step}` would take `{variable}` {side} {edge}, where its range ends");
        survey.timed.time(room).is_none().then(|| Misfit { notes: vec![note(write.origin, message)], is_window: false })
    })
}
