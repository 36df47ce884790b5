//! Finds the actions that can start without looking at each. An action is filed under one fact that it
//! needs, the one that is least likely to hold.

use crate::ground::{FactId, GroundId, Need, Task, Test, VarId};
use crate::ids::Groups;

pub(crate) struct SuccessorGenerator {
    by_fact: Groups<GroundId>,
    /// The variables of the facts that actions are filed under.
    variables: Vec<VarId>,
    unfiled: Vec<GroundId>,
    one_at_a_time: bool,
}

/// What `Task::can_start` asks of `action`.
fn start_needs(task: &Task, action: GroundId, one_at_a_time: bool) -> impl Iterator<Item = &Need> {
    let moment = &task.actions[action].moments[0];
    let during =
        moment.during.iter().filter(move |need| one_at_a_time && !moment.touches(&need.test, &task.vocabulary));
    moment.reads.iter().chain(during)
}

impl SuccessorGenerator {
    pub fn new(task: &Task, one_at_a_time: bool) -> SuccessorGenerator {
        let facts = |action| {
            start_needs(task, action, one_at_a_time)
                .filter_map(|need| if let Test::Is(fact) = need.test { Some(fact) } else { None })
        };
        let mut demand = vec![0u32; task.vocabulary.facts.len()];
        for fact in task.step_ids().flat_map(facts) {
            demand[fact] += 1;
        }
        let initial = task.initial_values();
        let (mut filed, mut unfiled) = (Vec::new(), Vec::new());
        for action in task.step_ids() {
            match facts(action).min_by_key(|&fact| (task.layout.has(&initial, fact), demand[fact])) {
                Some(FactId(fact)) => filed.push((fact, action)),
                None => unfiled.push(action),
            }
        }
        let mut variables: Vec<VarId> =
            filed.iter().map(|&(fact, _)| task.vocabulary.facts[FactId(fact)].variable).collect();
        variables.sort_unstable();
        variables.dedup();
        SuccessorGenerator { by_fact: Groups::new(demand.len(), filed.into_iter()), variables, unfiled, one_at_a_time }
    }

    pub fn each(&self, task: &Task, values: &[u64], visit: impl FnMut(GroundId)) {
        let filed = self.variables.iter().flat_map(|&variable| self.by_fact.get(task.layout.fact(values, variable).0));
        filed
            .chain(&self.unfiled)
            .copied()
            .filter(|&action| task.can_start(action, values, self.one_at_a_time))
            .for_each(visit);
    }
}
