//! Novelty: whether a state has a fact that no earlier state with its heuristic value had. Following such
//! states leads off the plateaus where the heuristic says nothing.

use rustc_hash::FxHashMap;

use crate::ground::{Task, VarId};

#[derive(Default)]
pub(super) struct Novelty {
    seen: FxHashMap<u32, Vec<u64>>,
    bytes: usize,
}

impl Novelty {
    pub fn is_novel(&mut self, task: &Task, value: u32, values: &[u64]) -> bool {
        let words = task.vocabulary.facts.len().div_ceil(64);
        let seen = self.seen.entry(value).or_insert_with(|| {
            self.bytes += 8 * words;
            vec![0; words]
        });
        let mut novel = false;
        for variable in (0..task.layout.fields.len()).map(VarId::new).filter(|&id| !task.layout.fields[id].counted) {
            let fact = task.layout.fact(values, variable).0 as usize;
            novel |= seen[fact / 64] >> (fact % 64) & 1 == 0;
            seen[fact / 64] |= 1 << (fact % 64);
        }
        novel
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}
