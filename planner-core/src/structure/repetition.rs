//! Finds the steps that occur at most once, or are useless twice.

use super::achievers::{Achievers, value_read};
use super::{Borrow, Resource, Role, stages};
use crate::ground::{Cursor, FactId, GroundId, Store, Task, Test, Usage, Write};
use crate::ids::Groups;
use crate::model::Semantics;

pub(crate) struct Repetition {
    /// For each ground action, the facts that it uses up and that are true only once in any plan, and its stages.
    tokens: Vec<Vec<FactId>>,
    /// For each ground action, whether all that it leaves behind stays true for ever, or is only a cost.
    is_useless_twice: Vec<bool>,
}

impl Repetition {
    pub(super) fn new(
        task: &Task,
        achievers: &Achievers,
        roles: &[Role],
        (resources, borrows): (&[Resource], &Groups<Borrow>),
        is_only_spent: &[bool],
    ) -> Repetition {
        let mut repetition = Repetition {
            tokens: vec![Vec::new(); task.actions.len()],
            is_useless_twice: vec![false; task.actions.len()],
        };
        // For each variable, the one value that it is ever set to.
        let mut only_value: Vec<Option<&Store>> = vec![None; roles.len()];
        let mut is_monotone = vec![true; roles.len()];
        for write in task.actions.iter().flat_map(|action| action.changes()) {
            let first = *only_value[write.variable].get_or_insert(&write.store);
            is_monotone[write.variable] &= matches!(write.store, Store::Set(_)) && *first == write.store;
        }
        let is_better_free = better_free(task, roles, resources);
        let mut is_harmless = is_only_spent.to_vec();
        task.objectives.each_nonlinear_read(&task.vocabulary, &mut |variable| is_harmless[variable] = false);
        let only_costs = |write: &Write| {
            let mut measures = task.objectives.measures.iter();
            is_harmless[write.variable] && !measures.any(|measure| measure.may_gain_by(write, &task.vocabulary))
        };
        let is_dispensable = |write: &Write| is_better_free[write.variable] || only_costs(write);
        for (action, stage) in stages::tokens(task, achievers, (resources, borrows), is_dispensable) {
            repetition.tokens[action].push(stage);
        }
        repetition.find_tokens(task, achievers);
        for action in task.step_ids() {
            let is_lasting = |write: &Write| is_monotone[write.variable] && write.guard == Test::True;
            let ground = &task.actions[action];
            // Of two runs of different lengths, each can be the first to have one of the effects.
            let has_one_order = task.shape(action).span.is_fixed()
                || ground.moments.iter().filter(|moment| moment.changes().any(is_lasting)).count() <= 1;
            repetition.is_useless_twice[action] =
                has_one_order && ground.changes().all(|write| is_dispensable(write) || is_lasting(write));
        }
        repetition
    }

    /// A fact is true only once if it is true at first and nothing achieves it, or if it is false at first and all
    /// its achievers use up one such fact.
    fn find_tokens(&mut self, task: &Task, achievers: &Achievers) {
        let (vocabulary, initial) = (&task.vocabulary, task.initial_values());
        let mut consumers = vec![Vec::new(); vocabulary.facts.len()];
        for action in task.step_ids() {
            for fact in used_up(task, action) {
                consumers[fact].push(action);
            }
        }
        // How often each fact is made true by other means than steps.
        let mut supply: Vec<usize> = (0..vocabulary.facts.len())
            .map(FactId::new)
            .map(|fact| {
                usize::from(
                    !task.layout.fields[vocabulary.facts[fact].variable].counted && task.layout.has(&initial, fact),
                )
            })
            .collect();
        for write in task.timeline_ids().flat_map(|timeline| task.actions[timeline].changes()) {
            if let Store::Set(fact) = write.store {
                supply[fact] += 1;
            }
        }
        let mut pending: Vec<FactId> = (0..vocabulary.facts.len()).map(FactId::new).collect();
        while let Some(fact) = pending.pop() {
            let is_once = match achievers.of(fact) {
                [] => supply[fact] <= 1,
                all @ [first, ..] => {
                    let is_shared = |token: &FactId| all.iter().all(|other| self.tokens[other.action].contains(token));
                    let is_once_each = all.windows(2).all(|pair| pair[0].action != pair[1].action);
                    supply[fact] == 0 && is_once_each && self.tokens[first.action].iter().any(is_shared)
                }
            };
            if !is_once {
                continue;
            }
            for action in std::mem::take(&mut consumers[fact]) {
                if !self.tokens[action].contains(&fact) {
                    self.tokens[action].push(fact);
                }
                for write in task.actions[action].changes() {
                    if let Store::Set(achieved) = write.store
                        && !consumers[achieved].is_empty()
                    {
                        pending.push(achieved);
                    }
                }
            }
        }
    }

    /// Of the steps that share a token, a plan needs at most one.
    pub fn tokens(&self, action: GroundId) -> &[FactId] {
        &self.tokens[action]
    }

    /// Whether a plan that has the action twice is as good with it once.
    pub fn is_once(&self, action: GroundId) -> bool {
        self.is_useless_twice[action] || !self.tokens[action].is_empty()
    }
}

/// For each variable, whether it is a number that steps only add to, and that nothing depends on or that they only
/// move towards its limit.
pub(super) fn only_spent(task: &Task, usage: &Usage) -> Vec<bool> {
    let fields = task.layout.fields.iter();
    let mut is_spent: Vec<bool> =
        fields.map(|field| field.counted && usage.significant[field.word as usize] == 0).collect();
    for resource in usage.resources.iter().filter(|resource| resource.monotone) {
        let (moves, declared) = (usage.moves[resource.variable], &task.vocabulary.variables[resource.variable]);
        let is_refilled = if resource.more_is_better { moves.rises } else { moves.falls };
        is_spent[resource.variable] = !is_refilled && declared.initial.is_value();
    }
    for action in &task.actions {
        for write in action.changes() {
            is_spent[write.variable] &= !action.is_timeline()
                && !write.gives_back
                && (write.delta().is_some() || matches!(write.store, Store::Add(_)));
        }
    }
    for variable in task.duration_variable.into_iter().chain(task.objectives.makespan) {
        is_spent[variable] = false;
    }
    is_spent
}

/// For each variable, whether it is a resource with no calendar, of which nothing needs any to be taken.
fn better_free(task: &Task, roles: &[Role], resources: &[Resource]) -> Vec<bool> {
    let vocabulary = &task.vocabulary;
    let mut is_better_free: Vec<bool> =
        roles.iter().map(|role| role.resource().is_some_and(|id| !resources[id].is_watched)).collect();
    for action in &task.actions {
        for write in action.changes() {
            is_better_free[write.variable] &= !action.is_timeline();
            if write.delta().is_none() || write.guard != Test::True {
                write.each_read(vocabulary, &mut |id| is_better_free[id] = false);
            }
        }
        for bound in &action.live_bounds {
            bound.value.each_variable(vocabulary, &mut |id| is_better_free[id] = false);
        }
    }
    is_better_free
}

/// The facts that `action` needs and at that same moment makes false, and does not restore.
fn used_up(task: &Task, action: GroundId) -> Vec<FactId> {
    let ground = &task.actions[action];
    let mut facts = Vec::new();
    for (index, moment) in ground.moments.iter().enumerate() {
        for write in &moment.writes {
            if let Some(fact) = value_read(task, Cursor { action, moment: index as u32 }, write.variable)
                && write.falsifies(fact, &task.vocabulary)
                // In PDDL two steps can delete one fact together, unless they read it then.
                && (task.semantics != Semantics::Pddl || moment.reads.iter().any(|need| need.is(fact) && !moment.during.contains(need)))
                && ground.changes().all(|other| other.store != Store::Set(fact))
            {
                facts.push(fact);
            }
        }
    }
    facts
}
