//! The open lists of a lazy search: moves wait under their parent's value, in queues that take turns.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::state::Move;
use super::store::NodeId;

/// The extra turns that the preferred queue gets whenever the heuristic improves.
const BOOST: i64 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lane {
    /// The relaxed plan's steps and the running actions' next happenings.
    Preferred,
    All,
    /// The successors of states that had a new fact.
    Novel,
}

/// Entries are taken in the order of their fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    pub value: u32,
    pub tie: u32,
    pub rank: u32,
    pub parent: NodeId,
    /// `None` stands for all of the parent's moves, which are listed only if their turn comes.
    pub step: Option<Move>,
}

#[derive(Default)]
pub(super) struct Open {
    queues: [BinaryHeap<Reverse<Entry>>; 3],
    turns_taken: [i64; 3],
}

impl Open {
    pub fn push(&mut self, lane: Lane, entry: Entry) {
        self.queues[lane as usize].push(Reverse(entry));
    }

    pub fn pop(&mut self) -> Option<(Lane, Entry)> {
        let waiting = [Lane::Preferred, Lane::All, Lane::Novel]
            .into_iter()
            .filter(|&lane| !self.queues[lane as usize].is_empty());
        let lane = waiting.min_by_key(|&lane| self.turns_taken[lane as usize])?;
        self.queues[lane as usize].pop().map(|Reverse(entry)| (lane, entry))
    }

    /// A turn is spent when it leads to a new state.
    pub fn spend_turn(&mut self, lane: Lane) {
        self.turns_taken[lane as usize] += 1;
    }

    pub fn boost(&mut self) {
        let others = self.turns_taken[Lane::All as usize];
        self.turns_taken[Lane::Preferred as usize] = others - BOOST;
    }

    pub fn bytes(&self) -> usize {
        self.queues.iter().map(|queue| queue.capacity() * size_of::<Entry>()).sum()
    }
}

impl Drop for Open {
    fn drop(&mut self) {
        let is_large = self.bytes() > 32 << 20;
        crate::budget::free(std::mem::take(&mut self.queues), is_large);
    }
}
