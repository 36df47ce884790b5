//! Chooses the steps that a model may use.

use rustc_hash::FxHashMap;

use crate::ground::{DurationUse, FactId, GroundId, Task};
use crate::schedule::Schedule;
use crate::structure::Structure;

pub(crate) struct Candidates {
    /// A plan has at most one step of each group. Two groups may hold copies of one action.
    pub(super) groups: Vec<Vec<GroundId>>,
    /// Whether any plan stays a plan, and no longer, when it is cut down to these steps.
    pub(super) are_enough: bool,
}

impl Candidates {
    /// Each action that is of use only once, and so many copies of each other. There are at least as many as
    /// `plan` has.
    pub fn new(task: &Task, structure: &Structure, copies: usize, plan: Option<&Schedule>) -> Candidates {
        let mut used = vec![0; task.actions.len()];
        for &action in plan.iter().flat_map(|plan| &plan.sequence.steps) {
            used[action] += 1;
        }
        let mut candidates = Candidates { groups: Vec::new(), are_enough: true };
        let mut by_token: FxHashMap<FactId, usize> = FxHashMap::default();
        for action in task.step_ids().filter(|&action| task.actions[action].duration_use != DurationUse::Sampled) {
            let groups = &mut candidates.groups;
            if let Some(&token) = structure.repetition.tokens(action).first() {
                let place = *by_token.entry(token).or_insert(groups.len());
                groups.resize(groups.len().max(place + 1), Vec::new());
                groups[place].push(action);
            } else if structure.repetition.is_once(action) {
                groups.push(vec![action]);
            } else {
                groups.extend(std::iter::repeat_n(vec![action], copies.max(used[action])));
                candidates.are_enough = false;
            }
        }
        candidates
    }

    /// Whether more copies would add nothing.
    pub fn are_enough(&self) -> bool {
        self.are_enough
    }

    /// About how many constraints the model would have: a pair for each write and each other use of its variable.
    pub fn size(&self, task: &Task) -> usize {
        let count = task.vocabulary.variables.len();
        let (mut writes, mut reads) = (vec![0usize; count], vec![0usize; count]);
        for action in self.groups.iter().flatten().copied().chain(task.timeline_ids()) {
            for write in task.actions[action].changes() {
                writes[write.variable] += 1;
            }
            for need in task.actions[action].needs() {
                need.test.each_variable(&task.vocabulary, &mut |variable| reads[variable] += 1);
            }
        }
        writes.iter().zip(&reads).map(|(writes, reads)| writes * (writes + reads) / 3 + reads).sum()
    }
}
