//! Whether a test can ever be true, by the relaxation. It also answers for tests that the task does not have.

use super::misfit::{Misfit, misfit};
use super::words::Words;
use crate::ground::{FactId, GroundId, Store, Task, Test, VarId, Vocabulary};
use crate::heuristic::{Graph, Survey};
use crate::model::{ActionId, Problem};

pub(super) struct Reachable<'a> {
    task: &'a Task,
    graph: &'a Graph,
    survey: &'a Survey<'a>,
    set: Vec<bool>,
    written: Vec<bool>,
}

impl<'a> Reachable<'a> {
    pub fn new(task: &'a Task, graph: &'a Graph, survey: &'a Survey<'a>) -> Reachable<'a> {
        let (mut set, mut written) =
            (vec![false; task.vocabulary.facts.len()], vec![false; task.vocabulary.variables.len()]);
        let alive = (0..task.actions.len()).map(GroundId::new).filter(|&action| survey.alive[action]);
        for write in alive.flat_map(|action| task.actions[action].changes()) {
            if write.guard == Test::True
                || graph.prop_of(&write.guard).is_none_or(|guard| survey.timed.time(guard).is_some())
            {
                written[write.variable] = true;
                if let Store::Set(fact) = write.store {
                    set[fact] = true;
                }
            }
        }
        Reachable { task, graph, survey, set, written }
    }

    /// Why the instance `step` of an action cannot run, if its conditions are not to blame.
    pub fn misfit(&self, problem: &Problem, schema: ActionId, step: &str) -> Option<Misfit> {
        misfit(self.task, self.graph, self.survey, Words { problem, vocabulary: &self.task.vocabulary }, schema, step)
    }

    /// Whether something that can run writes the variable.
    pub fn is_written(&self, variable: VarId) -> bool {
        self.written.get(variable.0 as usize) == Some(&true)
    }

    fn has(&self, vocabulary: &Vocabulary, id: FactId) -> bool {
        let fact = vocabulary.facts[id];
        fact.value == vocabulary.variables[fact.variable].initial || self.set.get(id.0 as usize) == Some(&true)
    }

    /// `vocabulary` is the task's, or one that has grown from it.
    pub fn allows(&self, vocabulary: &Vocabulary, test: &Test) -> bool {
        match test {
            Test::True | Test::Fails(_) => return true,
            Test::False => return false,
            Test::Is(fact) => return self.has(vocabulary, *fact),
            Test::All(parts) => return parts.iter().all(|part| self.allows(vocabulary, part)),
            Test::Any(parts) => return parts.iter().any(|part| self.allows(vocabulary, part)),
            Test::IsNot(_) | Test::Threshold(_) | Test::Compare(..) => {}
        }
        if let Some(prop) = self.graph.prop_of(test) {
            return self.survey.timed.time(prop).is_some();
        }
        let mut changing = Vec::new();
        test.each_variable(vocabulary, &mut |variable| {
            if self.is_written(variable) {
                changing.push(variable);
            }
        });
        let holds_with = |fact: Option<FactId>| {
            let fact = fact.map(|fact| vocabulary.facts[fact]);
            let value = |id: VarId| {
                Some(
                    fact.filter(|fact| fact.variable == id).map_or(vocabulary.variables[id].initial, |fact| fact.value),
                )
            };
            test.clone().given(vocabulary, &value) != Test::False
        };
        match changing[..] {
            [] => holds_with(None),
            [only] if !self.task.layout.fields[only].counted => vocabulary.variables[only]
                .facts
                .iter()
                .any(|&fact| self.has(vocabulary, fact) && holds_with(Some(fact))),
            _ => true,
        }
    }
}
