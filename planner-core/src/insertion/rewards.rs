//! Jobs that no goal asks for: the steps by which a measure gains, such as one more patient seen.

use rustc_hash::FxHashSet;

use crate::ground::{DurationUse, FactId, GroundId, Store, Task, Test};
use crate::structure::{Price, Role, Structure};

/// The most steps that are offered of the actions that can be repeated, in all and of each.
const MOST_REPEATS: usize = 2000;
const MOST_REPEATS_OF_ONE: usize = 200;

pub(super) enum Reward {
    /// Any step that makes this fact true, where only steps that gain do.
    Fact(FactId),
    Step(GroundId),
}

pub(super) fn find(task: &Task, structure: &Structure) -> Vec<Reward> {
    let mut is_wanted = vec![false; task.vocabulary.variables.len()];
    for measure in task.objectives.measures.iter().filter(|measure| measure.is_negated) {
        for (_, term) in &measure.rest {
            term.each_variable(&task.vocabulary, &mut |variable| is_wanted[variable] = true);
        }
    }
    let gains = |action: GroundId| {
        structure.prices.of_step(action) < Price::default()
            || task.actions[action].changes().any(|write| is_wanted[write.variable])
    };
    let is_usable = |action: GroundId| task.actions[action].duration_use != DurationUse::Sampled;
    let actions: Vec<GroundId> = task.step_ids().filter(|&action| is_usable(action) && gains(action)).collect();
    let goals = task.goal.iter().filter_map(|need| if let Test::Is(fact) = need.test { Some(fact) } else { None });
    let (mut known, mut rewards, mut repeated) = (goals.collect::<FxHashSet<FactId>>(), Vec::new(), Vec::new());
    for &action in &actions {
        // A step that asks for something not to be done yet, and does it, is a job with a name.
        let marks_it_done = |fact: &FactId| {
            let variable = task.vocabulary.facts[*fact].variable;
            let is_undone = |test: &Test| matches!(test, Test::Is(other) if other != fact && task.vocabulary.facts[*other].variable == variable);
            structure.roles[variable] == Role::Condition
                && !task.vocabulary.is_initial(*fact)
                && task.actions[action].needs().any(|need| is_undone(&need.test))
        };
        let facts = task.actions[action]
            .changes()
            .filter_map(|write| if let Store::Set(fact) = write.store { Some(fact) } else { None });
        match facts.filter(marks_it_done).last() {
            Some(fact) => rewards.extend(known.insert(fact).then_some(Reward::Fact(fact))),
            None if structure.repetition.is_once(action) => rewards.push(Reward::Step(action)),
            None => repeated.push(action),
        }
    }
    for _ in 0..(MOST_REPEATS / repeated.len().max(1)).clamp(1, MOST_REPEATS_OF_ONE) {
        rewards.extend(repeated.iter().copied().map(Reward::Step));
    }
    rewards
}
