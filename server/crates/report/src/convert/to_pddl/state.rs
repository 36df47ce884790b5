//! The initial state with its wildcards and defaults written out.

use planner_core::model::{FluentId, Problem, Value};

use crate::convert::{Refusal, refuse};

/// How many variables of one fluent are written out.
const MOST_VARIABLES: u64 = 2_000_000;

pub(super) struct Fact {
    pub fluent: FluentId,
    pub arguments: Vec<Value>,
    pub value: Value,
}

/// Each variable that has a value, but for those that are false by a default.
pub(super) fn initial_state(problem: &Problem) -> Result<Vec<Fact>, Refusal> {
    let mut entries = vec![Vec::new(); problem.fluents.len()];
    for entry in problem.initial.iter() {
        entries[entry.fluent.index()].push(entry);
    }
    let mut facts = Vec::new();
    for ((fluent, mut entries), id) in problem.fluents.iter().zip(entries).zip((0..).map(FluentId)) {
        entries.sort_by_key(|entry| entry.arguments.iter().filter(|argument| argument.is_none()).count());
        let anything = vec![None; fluent.parameters.len()];
        let default = fluent.default.filter(|&value| value != Value::Boolean(false)).map(|value| (&anything, value));
        let mut known = rustc_hash::FxHashSet::default();
        for (pattern, value) in entries.iter().map(|entry| (&entry.arguments, entry.value)).chain(default) {
            let mut tuples = vec![Vec::new()];
            for (argument, parameter) in pattern.iter().zip(&fluent.parameters) {
                let size = if argument.is_some() { Some(1) } else { problem.size(parameter.domain) };
                if size.is_none_or(|size| size.saturating_mul(tuples.len() as u64) > MOST_VARIABLES) {
                    return refuse(
                        fluent.origin,
                        format!("`{}`, whose default covers over {MOST_VARIABLES} variables", fluent.name),
                    );
                }
                let values: Vec<Value> =
                    argument.map_or_else(|| problem.values(parameter.domain).collect(), |value| vec![value]);
                tuples = tuples
                    .iter()
                    .flat_map(|tuple| values.iter().map(move |&value| [&tuple[..], &[value]].concat()))
                    .collect();
            }
            tuples.retain(|arguments| known.insert(arguments.clone()));
            facts.extend(tuples.into_iter().map(|arguments| Fact { fluent: id, arguments, value }));
        }
    }
    Ok(facts)
}
