//! The initial state as a lookup: listed values first, then wildcards, then the default.

use rustc_hash::FxHashMap;

use super::vocabulary::{Arguments, Symbol, Vocabulary};
use crate::model::{FluentId, Problem};

#[derive(Default)]
pub(crate) struct InitialTable {
    pub listed: FxHashMap<Arguments, Symbol>,
    /// Most specific first. The default is the last.
    pub patterns: Vec<(Vec<Option<Symbol>>, Symbol)>,
}

pub(crate) struct InitialState(Vec<InitialTable>);

impl InitialState {
    pub fn new(problem: &Problem, vocabulary: &mut Vocabulary) -> InitialState {
        let mut tables: Vec<InitialTable> = problem.fluents.iter().map(|_| InitialTable::default()).collect();
        for entry in &problem.initial {
            let table = &mut tables[entry.fluent.index()];
            let value = vocabulary.symbol(entry.value);
            let arguments = entry.arguments.iter().map(|argument| argument.map(|value| vocabulary.symbol(value)));
            if entry.arguments.iter().all(Option::is_some) {
                table.listed.entry(arguments.flatten().collect()).or_insert(value);
            } else {
                table.patterns.push((arguments.collect(), value));
            }
        }
        for (table, fluent) in tables.iter_mut().zip(&problem.fluents) {
            table.patterns.sort_by_key(|(pattern, _)| pattern.iter().filter(|part| part.is_none()).count());
            table.patterns.extend(fluent.default.map(|value| (Vec::new(), vocabulary.symbol(value))));
        }
        InitialState(tables)
    }

    pub fn table(&self, fluent: FluentId) -> &InitialTable {
        &self.0[fluent.index()]
    }
}

impl InitialTable {
    /// The value that a wildcard or the default gives.
    pub fn implied(&self, arguments: &[Symbol]) -> Symbol {
        let covers = |pattern: &[Option<Symbol>]| pattern.iter().zip(arguments).all(|(p, a)| p.is_none_or(|p| p == *a));
        self.patterns.iter().find(|(pattern, _)| covers(pattern)).map_or(Symbol::UNDEFINED, |(_, value)| *value)
    }

    pub fn get(&self, arguments: &[Symbol]) -> Symbol {
        self.listed.get(arguments).copied().unwrap_or_else(|| self.implied(arguments))
    }
}
