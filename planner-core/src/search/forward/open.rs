//! The open lists of a lazy search: moves wait under their parent's value, in queues that take turns.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::registry::NodeId;
use super::state::Move;

/// The extra turns that the preferred queue gets whenever the heuristic improves. It is Fast Downward's usual figure.
const BOOST: i64 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Queue {
    /// The relaxed plan's steps and the running actions' next happenings.
    Preferred,
    All,
    /// The successors of states that had a new fact.
    Novel,
}

/// Orders the states that have one value. It is packed into a word, because the queues hold millions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TieBreak(u32);

impl TieBreak {
    const AGE_BITS: u32 = 26;

    pub fn newest_first(node: NodeId) -> TieBreak {
        TieBreak(u32::MAX - node.0)
    }

    /// Of those with equally few running steps, the oldest comes first.
    pub fn fewest_running_first(running: usize, node: NodeId) -> TieBreak {
        let running = (running as u32).min(u32::MAX >> TieBreak::AGE_BITS);
        let age = node.0.min((1 << TieBreak::AGE_BITS) - 1);
        TieBreak(running << TieBreak::AGE_BITS | age)
    }
}

/// Entries are taken in the order of their fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    pub value: u32,
    pub tie: TieBreak,
    pub rank: u32,
    pub parent: NodeId,
    /// `None` stands for all of the parent's moves, which are listed only if their turn comes.
    pub step: Option<Move>,
}

#[derive(Default)]
pub(super) struct OpenLists {
    queues: [BinaryHeap<Reverse<Entry>>; 3],
    turns_taken: [i64; 3],
}

impl OpenLists {
    pub fn push(&mut self, queue: Queue, entry: Entry) {
        self.queues[queue as usize].push(Reverse(entry));
    }

    pub fn pop(&mut self) -> Option<(Queue, Entry)> {
        let waiting = [Queue::Preferred, Queue::All, Queue::Novel]
            .into_iter()
            .filter(|&queue| !self.queues[queue as usize].is_empty());
        let queue = waiting.min_by_key(|&queue| self.turns_taken[queue as usize])?;
        self.queues[queue as usize].pop().map(|Reverse(entry)| (queue, entry))
    }

    /// A turn is spent when it leads to a new state.
    pub fn spend_turn(&mut self, queue: Queue) {
        self.turns_taken[queue as usize] += 1;
    }

    pub fn boost(&mut self) {
        let others = self.turns_taken[Queue::All as usize];
        self.turns_taken[Queue::Preferred as usize] = others - BOOST;
    }

    pub fn bytes(&self) -> usize {
        self.queues.iter().map(|queue| queue.capacity() * size_of::<Entry>()).sum()
    }
}

impl Drop for OpenLists {
    fn drop(&mut self) {
        let is_large = self.bytes() > 32 << 20;
        crate::budget::free(std::mem::take(&mut self.queues), is_large);
    }
}
