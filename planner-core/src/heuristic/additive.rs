//! h_add: the cost of a proposition is that of its cheapest operator plus the sum of that operator's
//! preconditions. The exploration goes only as far as it is asked to.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::{Graph, OpId, Prop, Seed, StateView, Support};
use super::relaxed_plan::Explorer;
use super::{Evaluation, Heuristic};
use crate::ground::Task;

const UNREACHED: u32 = u32::MAX;
const GREATEST_COST: u32 = 1 << 30;
/// Costs below this go in buckets.
const BUCKETS: usize = 256;

/// A priority queue whose keys never go down. Small keys, which are most, skip the heap.
struct Queue {
    buckets: Vec<Vec<Prop>>,
    heap: BinaryHeap<Reverse<(u32, Prop)>>,
    level: u32,
    /// How far the bucket at `level` has been read.
    read: usize,
    used: usize,
}

impl Queue {
    fn clear(&mut self) {
        for bucket in &mut self.buckets[..self.used] {
            bucket.clear();
        }
        self.heap.clear();
        (self.level, self.read, self.used) = (0, 0, 0);
    }

    #[inline]
    fn push(&mut self, cost: u32, prop: Prop) {
        match self.buckets.get_mut(cost as usize) {
            Some(bucket) => {
                bucket.push(prop);
                self.used = self.used.max(cost as usize + 1);
            }
            None => self.heap.push(Reverse((cost, prop))),
        }
    }

    #[inline]
    fn pop(&mut self) -> Option<Prop> {
        while (self.level as usize) < self.used {
            if let Some(&prop) = self.buckets[self.level as usize].get(self.read) {
                self.read += 1;
                return Some(prop);
            }
            (self.level, self.read) = (self.level + 1, 0);
        }
        let Reverse((cost, prop)) = self.heap.pop()?;
        self.level = cost;
        Some(prop)
    }
}

#[derive(Clone, Copy)]
struct Progress {
    unmet: u32,
    cost: u32,
}

pub(crate) struct Additive<'a> {
    graph: &'a Graph,
    costs: Vec<u32>,
    supports: Vec<Support>,
    fresh: Vec<Progress>,
    progress: Vec<Progress>,
    queue: Queue,
}

impl<'a> Additive<'a> {
    /// `weight` scales the cost of each operator that is a moment.
    pub fn new(graph: &'a Graph, mut weight: impl FnMut(OpId) -> u32) -> Additive<'a> {
        let fresh = (0..graph.ops.len()).map(OpId::new).map(|op| {
            let cost = if graph.ops[op].cost == 0 { 0 } else { graph.ops[op].cost * weight(op) };
            Progress { unmet: graph.preconditions(op).len() as u32, cost }
        });
        let fresh: Vec<Progress> = fresh.collect();
        Additive {
            graph,
            costs: vec![UNREACHED; graph.props],
            supports: vec![Support::State; graph.props],
            progress: fresh.clone(),
            fresh,
            queue: Queue { buckets: vec![Vec::new(); BUCKETS], heap: BinaryHeap::new(), level: 0, read: 0, used: 0 },
        }
    }

    pub fn begin(&mut self, task: &Task, view: StateView<'_>) {
        let graph = self.graph;
        self.costs.fill(UNREACHED);
        self.progress.copy_from_slice(&self.fresh);
        self.queue.clear();
        graph.seed(task, view, |prop, seed| match seed {
            Seed::Now => self.offer(prop, 0, Support::State),
            Seed::Due { support, counter, .. } => self.offer(prop, u32::from(!counter), support),
        });
        for &op in &graph.free_ops {
            self.fire(op, self.fresh[op].cost);
        }
    }

    #[inline]
    fn offer(&mut self, prop: Prop, cost: u32, support: Support) {
        if cost < self.costs[prop] {
            self.costs[prop] = cost;
            self.supports[prop] = support;
            self.queue.push(cost, prop);
        }
    }

    #[inline(always)]
    fn fire(&mut self, op: OpId, cost: u32) {
        for &effect in self.graph.effects(op).iter() {
            self.offer(effect, cost, Support::Op(op));
        }
    }

    fn settle(&mut self, target: Prop) {
        while self.costs[target] > self.queue.level {
            let Some(prop) = self.queue.pop() else { return };
            let cost = self.costs[prop];
            if cost < self.queue.level {
                continue;
            }
            for &op in self.graph.consumers.get(prop.0) {
                let progress = &mut self.progress[op];
                progress.cost = (progress.cost + cost).min(GREATEST_COST);
                progress.unmet -= 1;
                if progress.unmet == 0 {
                    let cost = progress.cost;
                    self.fire(op, cost);
                }
            }
        }
    }
}

/// The paper's heuristic.
impl Heuristic for Additive<'_> {
    fn estimate(&mut self, Evaluation { task, view, work, .. }: Evaluation<'_, '_>) -> Option<u32> {
        let graph = self.graph;
        *work += graph.size();
        self.begin(task, view);
        graph.targets(task, view).try_fold(0u32, |sum, target| {
            self.support(target)?;
            Some(sum.saturating_add(self.costs[target]))
        })
    }
}

impl Explorer for Additive<'_> {
    #[inline]
    fn support(&mut self, prop: Prop) -> Option<Support> {
        self.settle(prop);
        (self.costs[prop] != UNREACHED).then(|| self.supports[prop])
    }

    fn distance(&self, prop: Prop) -> u64 {
        self.costs[prop].into()
    }
}
