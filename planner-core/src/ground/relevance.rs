//! Finds the ground actions that can matter to the goals or the objectives. Taking all others out of a valid plan
//! leaves it valid and no worse, so dropping them loses no solution.

use super::action::{GroundAction, GroundId, Store};
use super::formula::Test;
use super::task::Task;
use super::vocabulary::{FactId, Symbol, VarId};
use crate::Limit;
use crate::budget::Budget;
use crate::ids::Groups;

/// Facts, then whole variables, share one numbering.
struct Wanted<'a> {
    task: &'a Task,
    seen: Vec<bool>,
    pending: Vec<u32>,
}

impl Wanted<'_> {
    fn mark(&mut self, key: u32) {
        if !std::mem::replace(&mut self.seen[key as usize], true) {
            self.pending.push(key);
        }
    }

    fn variable(&mut self, variable: VarId) {
        self.mark(variable_key(self.task, variable));
    }

    fn test(&mut self, test: &Test) {
        let vocabulary = &self.task.vocabulary;
        match test {
            Test::Is(FactId(fact)) => self.mark(*fact),
            Test::All(parts) | Test::Any(parts) => {
                for part in parts.iter() {
                    self.test(part);
                }
            }
            test => test.each_variable(vocabulary, &mut |variable| self.variable(variable)),
        }
    }

    fn action(&mut self, action: &GroundAction) {
        let vocabulary = &self.task.vocabulary;
        for need in action.needs() {
            self.test(&need.test);
        }
        for bound in &action.live_bounds {
            bound.value.each_variable(vocabulary, &mut |id| self.variable(id));
        }
        for write in action.changes() {
            write.each_read(vocabulary, &mut |variable| self.variable(variable));
            // An increase can fail for what others have or have not done to its variable.
            let target = &vocabulary.variables[write.variable];
            if matches!(write.store, Store::Add(_))
                && (target.bounds() != (None, None) || target.initial == Symbol::UNDEFINED)
            {
                self.variable(write.variable);
            }
        }
    }
}

fn variable_key(task: &Task, variable: VarId) -> u32 {
    task.vocabulary.facts.len() as u32 + variable.0
}

impl Task {
    /// For each ground action, whether it can matter.
    pub fn relevant_actions(&self, budget: &Budget<'_>) -> Result<Vec<bool>, Limit> {
        // Any step at all can be the one that moves the plan's end.
        let any_can_matter = self.end_matters || !self.objectives.favour_early_ends(&self.vocabulary);
        let mut relevant = vec![any_can_matter; self.actions.len()];
        let keys = self.vocabulary.facts.len() + self.vocabulary.variables.len();
        let mut pairs = Vec::new();
        for id in self.step_ids() {
            budget.check_at(id.0 as usize)?;
            for write in self.actions[id].changes() {
                pairs.push((variable_key(self, write.variable), id));
                if let Store::Set(fact) = write.store {
                    pairs.push((fact.0, id));
                }
            }
        }
        let writers: Groups<GroundId> = Groups::new(keys, pairs.iter().copied());
        let mut wanted = Wanted { task: self, seen: vec![false; keys], pending: Vec::new() };
        for need in &self.goal {
            wanted.test(&need.test);
        }
        for timeline in self.timeline_ids() {
            wanted.action(&self.actions[timeline]);
        }
        self.objectives.each_nonlinear_read(&self.vocabulary, &mut |variable| wanted.variable(variable));
        for measure in &self.objectives.measures {
            for write in self.actions.iter().flat_map(GroundAction::changes) {
                if measure.may_gain_by(write, &self.vocabulary) {
                    wanted.variable(write.variable);
                }
            }
        }
        while let Some(key) = wanted.pending.pop() {
            for &writer in writers.get(key) {
                if !std::mem::replace(&mut relevant[writer], true) {
                    budget.check_at(writer.0 as usize)?;
                    wanted.action(&self.actions[writer]);
                }
            }
        }
        Ok(relevant)
    }
}
