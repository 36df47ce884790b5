//! The landmark-cut bound (Helmert and Domshlak 2009): finds sets of operators of which every plan has one, and lets
//! each set pay the least that is left of its members' costs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::{Graph, OpId, Prop, StateView};
use crate::ground::{Agenda, GroundId, Task};
use crate::ids::Groups;

/// It stops after about so many edges. The cuts until then are still a bound.
const MOST_WORK: usize = 5_000_000;

struct Cutter<'a> {
    graph: &'a Graph,
    seeds: Vec<Prop>,
    achievers: Groups<OpId>,
    /// What is left of each operator's cost.
    costs: Vec<i64>,
    /// For each proposition, its h_max, and for each operator that is reached, its dearest precondition if it has any.
    distances: Vec<i64>,
    dearest: Vec<Option<Prop>>,
}

/// No plan of a task with one timeline costs less, if its steps cost `cost`, which is not negative. `graph` is sound.
pub(crate) fn landmark_cut(task: &Task, graph: &Graph, timeline: GroundId, cost: impl Fn(GroundId) -> i64) -> i64 {
    let (values, agenda) = (task.initial_values(), Agenda::new(timeline));
    let (view, mut seeds) = (StateView::new(&values, &agenda), Vec::new());
    graph.seed(task, view, |prop, _| seeds.push(prop));
    let ops = (0..graph.ops.len()).map(OpId::new);
    let achievers = Groups::new(graph.props, ops.flat_map(|op| graph.effects(op).iter().map(move |prop| (prop.0, op))));
    let mut costs = vec![0; graph.ops.len()];
    for action in task.step_ids() {
        costs[graph.starts[action]] = cost(action);
    }
    let mut cutter = Cutter { graph, seeds, achievers, costs, distances: Vec::new(), dearest: Vec::new() };
    let mut total = 0i64;
    for _ in 0..=MOST_WORK / (3 * graph.size()).max(1) {
        cutter.explore();
        let target = graph.targets(task, view).max_by_key(|&target| cutter.distances[target]);
        let Some(share) = target.and_then(|target| cutter.cut(target)) else { break };
        total = total.saturating_add(share);
    }
    total
}

impl Cutter<'_> {
    fn explore(&mut self) {
        let graph = self.graph;
        (self.distances, self.dearest) = (vec![i64::MAX; graph.props], vec![None; graph.ops.len()]);
        let mut unmet: Vec<usize> = (0..graph.ops.len()).map(|op| graph.preconditions(OpId::new(op)).len()).collect();
        let mut queue: BinaryHeap<_> = self.seeds.iter().map(|&prop| Reverse((0, prop))).collect();
        for &op in &graph.free_ops {
            queue.extend(graph.effects(op).iter().map(|&prop| Reverse((self.costs[op], prop))));
        }
        while let Some(Reverse((distance, prop))) = queue.pop() {
            if self.distances[prop] <= distance {
                continue;
            }
            self.distances[prop] = distance;
            for &op in graph.consumers.get(prop.0) {
                unmet[op] -= 1;
                if unmet[op] == 0 {
                    self.dearest[op] = Some(prop);
                    let further = distance.saturating_add(self.costs[op]);
                    let news = graph.effects(op).iter().filter(|&&effect| self.distances[effect] > further);
                    queue.extend(news.map(|&effect| Reverse((further, effect))));
                }
            }
        }
    }

    /// Cuts the operators that lead into the propositions from which `target` is free. `None` if it is free already.
    fn cut(&mut self, target: Prop) -> Option<i64> {
        (1..i64::MAX).contains(&self.distances[target]).then_some(())?;
        let is_reached = |op: OpId| self.dearest[op].is_some() || self.graph.preconditions(op).is_empty();
        let (mut is_in_zone, mut pending, mut entering) = (vec![false; self.graph.props], vec![target], Vec::new());
        while let Some(prop) = pending.pop() {
            if !std::mem::replace(&mut is_in_zone[prop], true) {
                for &op in self.achievers.get(prop.0).iter().filter(|&&op| is_reached(op)) {
                    if self.costs[op] == 0 { pending.extend(self.dearest[op]) } else { entering.push(op) }
                }
            }
        }
        entering.retain(|&op| self.dearest[op].is_none_or(|prop| !is_in_zone[prop]));
        entering.sort_unstable();
        entering.dedup();
        let share = entering.iter().map(|&op| self.costs[op]).min()?;
        for op in entering {
            self.costs[op] -= share;
        }
        Some(share)
    }
}
