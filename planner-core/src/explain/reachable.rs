//! Whether a test can ever be true, by the relaxation. It also answers for tests that the task does not have.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::hopeless::Writers;
use super::misfit::{Misfit, misfit};
use super::valueless::can_give_first_value;
use super::words::Words;
use super::writer::moves_towards;
use crate::ground::{
    Arguments, FactId, GroundId, Store, Symbol, Task, Term, Test, Threshold, VarId, Vocabulary, Write,
};
use crate::heuristic::{Graph, Survey};
use crate::model::{ActionId, Comparison, Number, Problem};

/// The ground actions of each instance, by its action and arguments.
type Instances = FxHashMap<(ActionId, Arguments), Vec<GroundId>>;

pub(super) struct Reachable<'a> {
    task: &'a Task,
    graph: &'a Graph,
    survey: &'a Survey<'a>,
    timeline: GroundId,
    set: Vec<bool>,
    /// For each variable, the writes that can happen.
    writes: Vec<Vec<&'a Write>>,
    instances: OnceCell<Instances>,
    writers: Writers<'a>,
}

impl<'a> Reachable<'a> {
    /// `task` must have all its actions, and not only those that can matter to a goal.
    pub fn new(task: &'a Task, graph: &'a Graph, survey: &'a Survey<'a>, timeline: GroundId) -> Reachable<'a> {
        let (mut set, mut writes) =
            (vec![false; task.vocabulary.facts.len()], vec![Vec::new(); task.vocabulary.variables.len()]);
        let alive = (0..task.actions.len()).map(GroundId::new).filter(|&action| survey.alive[action]);
        for write in alive.flat_map(|action| task.actions[action].changes()) {
            if write.guard == Test::True
                || graph.prop_of(&write.guard).is_none_or(|guard| survey.timed.time(guard).is_some())
            {
                writes[write.variable].push(write);
                if let Store::Set(fact) = write.store {
                    set[fact] = true;
                }
            }
        }
        Reachable {
            task,
            graph,
            survey,
            timeline,
            set,
            writes,
            instances: OnceCell::new(),
            writers: Writers::new(task),
        }
    }

    /// The values of the problem's own locals.
    pub fn locals(&self) -> &'a [Symbol] {
        &self.task.actions[self.timeline].arguments
    }

    fn copies(&self, schema: ActionId, arguments: &[Symbol]) -> &[GroundId] {
        let instances = self.instances.get_or_init(|| {
            let mut instances = Instances::default();
            for id in self.task.step_ids() {
                let ground = &self.task.actions[id];
                if let Some(schema) = ground.schema {
                    instances.entry((schema, ground.arguments.clone())).or_default().push(id);
                }
            }
            instances
        });
        instances.get(&(schema, Arguments::from_slice(arguments))).map_or(&[], Vec::as_slice)
    }

    pub fn never_runs(&self, schema: ActionId, arguments: &[Symbol]) -> bool {
        self.copies(schema, arguments).iter().all(|&copy| !self.survey.alive[copy])
    }

    /// Why an instance cannot run, if its conditions are not to blame.
    pub fn misfit(&self, problem: &Problem, schema: ActionId, arguments: &[Symbol]) -> Option<Misfit> {
        let words = Words { problem, vocabulary: &self.task.vocabulary };
        let copies = self.copies(schema, arguments);
        copies.iter().find_map(|&copy| misfit(self.task, self.graph, self.survey, words, &self.writers, copy))
    }

    fn writes(&self, variable: VarId) -> &[&'a Write] {
        self.writes.get(variable.0 as usize).map_or(&[], Vec::as_slice)
    }

    pub fn never_has_value(&self, vocabulary: &Vocabulary, variable: VarId) -> bool {
        vocabulary.variables[variable].initial == Symbol::UNDEFINED
            && !self.writes(variable).iter().any(|write| can_give_first_value(write))
    }

    /// The end of its variable's range, if `test` asks for a number beyond it.
    pub fn range_end_before(&self, vocabulary: &Vocabulary, test: &Test) -> Option<Number> {
        let Test::Threshold(threshold) = test else { return None };
        let Threshold { variable, comparison, value } = **threshold;
        let (floor, cap) = vocabulary.variables[variable].bounds();
        match comparison {
            Comparison::Less | Comparison::LessOrEqual => floor.filter(|&floor| !comparison.holds(floor, value)),
            Comparison::Greater | Comparison::GreaterOrEqual => cap.filter(|&cap| !comparison.holds(cap, value)),
            Comparison::Equal => floor.filter(|&floor| value < floor).or(cap.filter(|&cap| cap < value)),
            Comparison::NotEqual => None,
        }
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
        let is_unreached = self.graph.prop_of(test).is_some_and(|prop| self.survey.timed.time(prop).is_none());
        if is_unreached || self.range_end_before(vocabulary, test).is_some() {
            return false;
        }
        let mut changing = Vec::new();
        test.each_variable(vocabulary, &mut |variable| {
            if !self.writes(variable).is_empty() {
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
            [only] if let Test::Threshold(threshold) = test => {
                holds_with(None) || self.writes(only).iter().any(|write| can_meet(write, threshold))
            }
            _ => true,
        }
    }
}

/// Whether a write of a counted number can make `threshold` true.
fn can_meet(write: &Write, threshold: &Threshold) -> bool {
    match (&write.store, write.delta()) {
        (Store::Take, _) => false,
        (_, Some(amount)) => moves_towards(amount, threshold.comparison),
        (Store::Assign(value), _) if let Term::Constant(value) = **value => {
            threshold.comparison.holds(value, threshold.value)
        }
        _ => true,
    }
}
