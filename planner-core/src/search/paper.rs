//! The paper's search (Algorithm 4), kept as the baseline: best-first on g + h_add, where g counts
//! happenings. A first pass merges states with equal values and agendas; the complete search follows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::incumbent::Incumbent;
use super::instants::InstantRules;
use super::portfolio::Verdict;
use super::serial::SerialRules;
use super::space::{Rules, Space};
use super::state::State;
use super::store::{Merge, NodeId, Store};
use super::world::World;
use crate::heuristic::{Additive, Flavor};

pub(crate) fn search_as_paper<'a>(world: &'a World<'a>, incumbent: &Incumbent<'_>) -> Verdict {
    let merged = Rules::Serial(SerialRules { as_paper: true, ..SerialRules::default() });
    if let Some(Err(verdict)) = (!world.task.end_matters).then(|| pass(world, incumbent, merged, Merge::Untimed)) {
        return verdict;
    }
    let mut rules = InstantRules::FIRST;
    loop {
        match pass(world, incumbent, Rules::Instants(rules), Merge::Exact) {
            Err(verdict) => return verdict,
            Ok(Ending::Complete) => return Verdict::Exhausted,
            Ok(Ending::NeedsMoreCopies) => rules = rules.next(),
        }
    }
}

enum Ending {
    Complete,
    NeedsMoreCopies,
}

struct Frontier<'a> {
    world: &'a World<'a>,
    store: Store<'a>,
    heuristic: Additive<'a>,
    /// g + h, then h, then age.
    queue: BinaryHeap<Reverse<(u32, u32, NodeId)>>,
    best_value: u32,
}

impl Frontier<'_> {
    fn add(&mut self, state: &State, parent: Option<NodeId>, trail: &[super::state::Footstep], g: u32) {
        let Some(node) = self.store.insert(state, parent, trail) else { return };
        let Some(h) = self.heuristic.sum(self.world.task, state.situation()) else { return };
        self.queue.push(Reverse((g.saturating_add(h), h, node)));
        if h < self.best_value {
            self.best_value = h;
            self.world.note_state(&state.values);
        }
    }
}

fn pass<'a>(world: &'a World<'a>, incumbent: &Incumbent<'_>, rules: Rules, merge: Merge) -> Result<Ending, Verdict> {
    let mut space = Space::new(world, rules, None);
    let heuristic = Additive::new(world.graph(Flavor::Paper)?, |_| 1);
    let mut frontier =
        Frontier { world, store: Store::new(world, merge), heuristic, queue: BinaryHeap::new(), best_value: u32::MAX };
    let (mut state, mut child, mut trail, mut moves) = (State::default(), State::default(), Vec::new(), Vec::new());
    let mut claim = world.budget.claim();
    for timeline in world.task.timeline_ids() {
        trail.clear();
        if space.begin(timeline, &mut state, &mut trail) {
            frontier.add(&state, None, &trail, 0);
        }
    }
    while let Some(Reverse((f, h, node))) = frontier.queue.pop() {
        frontier.store.load(node, &mut state);
        if space.is_goal(&state) {
            let Some(sequence) = frontier.store.path(node) else { return Ok(Ending::NeedsMoreCopies) };
            incumbent.offer(sequence, merge == Merge::Exact)?;
            if incumbent.best().is_some() {
                return Err(Verdict::Solved);
            }
        }
        world.budget.count_expansion();
        claim.set(frontier.store.bytes() + 12 * frontier.queue.capacity() + world.task.layout.bytes());
        space.list_moves(&state, false, &mut moves);
        for &step in &moves {
            world.budget.check()?;
            child.copy_from(&state);
            trail.clear();
            if space.apply(&mut child, step, &mut trail).is_ok() {
                frontier.add(&child, Some(node), &trail, f - h + 1);
            }
        }
    }
    Ok(if space.was_capped() { Ending::NeedsMoreCopies } else { Ending::Complete })
}
