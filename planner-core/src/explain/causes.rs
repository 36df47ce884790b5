//! The graph of what is out of reach: each test with the ways to make it true, and each way with the tests that stop
//! it. Every edge is proved. The costs only rank the ways, so leaving some out makes no explanation false.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::candidates::{Aim, Candidates};
use super::reachable::Reachable;
use super::way::{Lack, Stopper, Way};
use super::writer::writers;
use crate::ground::{Lowering, Test};
use crate::ids::index_type;
use crate::model::ActionId;

/// One question adds the ways of no more tests than this.
const MOST_EXPANDED: usize = 200;
/// All questions together try no more bindings than this.
const MOST_BINDINGS: usize = 400_000;

/// Costs say how unlikely it is that a way was meant to work. Most instances that a constant rules out never were.
const FALSE_CONSTANT: u32 = 1000;
const UNKNOWN_CAUSE: u32 = 500;
const FLAW: u32 = 100;
const PLAIN_CAUSE: u32 = 1;
/// The cost of what waits for itself, and so would stay out of reach if every other cause were mended.
pub(super) const ENDLESS: u32 = u32::MAX;

index_type!(
    /// A test that is out of reach, or an action that never runs.
    NodeId
);

pub(super) struct Node {
    /// `None` for an action.
    pub test: Option<Test>,
    pub ways: Vec<Way>,
    /// Whether it is proved that no effect at all can make it true.
    pub has_no_writer: bool,
    /// Whether more than one step might make it true.
    pub has_choice: bool,
    pub cost: u32,
    is_expanded: bool,
}

pub(super) struct Causes<'c, 'a> {
    pub lowering: &'c mut Lowering<'a>,
    pub reachable: &'c Reachable<'c>,
    pub nodes: Vec<Node>,
    ids: FxHashMap<Test, NodeId>,
    bindings: usize,
}

impl<'c, 'a> Causes<'c, 'a> {
    /// The lowering has the vocabulary of the task behind `reachable`.
    pub fn new(lowering: &'c mut Lowering<'a>, reachable: &'c Reachable<'c>) -> Causes<'c, 'a> {
        Causes { lowering, reachable, nodes: Vec::new(), ids: FxHashMap::default(), bindings: 0 }
    }

    /// Adds tests that are out of reach, and what lies behind them.
    pub fn of_tests(&mut self, tests: &[Test]) -> Vec<NodeId> {
        let ids: Vec<NodeId> = tests.iter().map(|test| self.node_for(test)).collect();
        self.explore(ids.iter().copied().collect());
        ids
    }

    /// Adds an action that never runs, and what lies behind it.
    pub fn of_action(&mut self, action: ActionId) -> NodeId {
        let id = self.add_node(None);
        self.nodes[id].is_expanded = true;
        self.add_ways(id, &Candidates::of_action(self.lowering.problem, action));
        self.explore(VecDeque::from([id]));
        id
    }

    fn add_node(&mut self, test: Option<Test>) -> NodeId {
        let ways = Vec::new();
        self.nodes.push(Node {
            test,
            ways,
            has_no_writer: false,
            has_choice: false,
            cost: ENDLESS,
            is_expanded: false,
        });
        NodeId::new(self.nodes.len() - 1)
    }

    fn node_for(&mut self, test: &Test) -> NodeId {
        self.ids.get(test).copied().unwrap_or_else(|| {
            let id = self.add_node(Some(test.clone()));
            self.ids.insert(test.clone(), id);
            id
        })
    }

    fn explore(&mut self, mut pending: VecDeque<NodeId>) {
        let (mut seen, mut expanded) = (FxHashSet::default(), 0);
        while let Some(id) = pending.pop_front() {
            if !seen.insert(id) {
                continue;
            }
            if !self.nodes[id].is_expanded && expanded < MOST_EXPANDED && self.bindings < MOST_BINDINGS {
                self.expand(id);
                expanded += 1;
            }
            let stoppers = self.nodes[id].ways.iter().flat_map(|way| &way.stoppers);
            let behind: Vec<Test> = stoppers.flat_map(unreached).cloned().collect();
            for test in &behind {
                pending.push_back(self.node_for(test));
            }
        }
        self.work_out_costs();
    }

    fn expand(&mut self, id: NodeId) {
        let Some(test) = self.nodes[id].test.clone() else { return };
        (self.nodes[id].is_expanded, self.nodes[id].has_no_writer) = (true, true);
        let (problem, mut variables) = (self.lowering.problem, Vec::new());
        if self.reachable.range_end_before(&self.lowering.vocabulary, &test).is_none() {
            test.each_variable(&self.lowering.vocabulary, &mut |variable| variables.push(variable));
        }
        variables.sort_unstable();
        variables.dedup();
        let actions = (0..).map(ActionId).zip(&problem.actions).map(|(id, action)| (Some(id), &action.body));
        for (schema, body) in actions.chain([(None, &problem.body)]) {
            for (writer, &variable) in writers(body).flat_map(|writer| variables.iter().map(move |v| (writer, v))) {
                let name = &self.lowering.vocabulary.variables[variable].name;
                if name.as_ref().is_none_or(|(fluent, _)| *fluent != writer.target.fluent) {
                    continue;
                }
                let all = match schema {
                    Some(action) => Candidates::of_action(problem, action),
                    None => Candidates::of_problem(problem, self.reachable.locals()),
                };
                if let Some(candidates) = all.aiming_at(Aim { writer, variable, test: test.clone() }, self.lowering) {
                    self.add_ways(id, &candidates);
                }
            }
        }
    }

    fn add_ways(&mut self, id: NodeId, candidates: &Candidates<'_>) {
        let closest = candidates.closest(self.lowering, self.reachable);
        self.bindings += closest.bindings;
        let node = &mut self.nodes[id];
        if !closest.instances.is_empty() || !closest.saw_all {
            node.has_no_writer = false;
            node.has_choice |= candidates.are_several(self.lowering.problem);
        }
        for binding in &closest.instances {
            let way = Way::new(candidates, binding, self.lowering, self.reachable);
            node.has_choice |= node.ways.first().is_some_and(|first| first.step != way.step);
            node.ways.push(way);
        }
    }

    fn work_out_costs(&mut self) {
        for node in &mut self.nodes {
            node.cost = match node.ways.is_empty() {
                true if node.has_no_writer => PLAIN_CAUSE,
                true => UNKNOWN_CAUSE,
                false => ENDLESS,
            };
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            // Causes were mostly found after their effects.
            for id in (0..self.nodes.len()).rev().map(NodeId::new) {
                let cheapest = self.nodes[id].ways.iter().map(|way| self.cost_of(way)).min().unwrap_or(ENDLESS);
                if cheapest < self.nodes[id].cost {
                    self.nodes[id].cost = cheapest;
                    changed = true;
                }
            }
        }
    }

    pub fn cost_of(&self, way: &Way) -> u32 {
        let own = match (&way.flaw, &way.misfit) {
            (Some(_), _) => FLAW,
            (None, None) if way.stoppers.is_empty() => UNKNOWN_CAUSE,
            (None, _) => PLAIN_CAUSE,
        };
        way.stoppers.iter().fold(own, |sum, stopper| {
            let cost = match stopper.lack {
                Lack::False(_) | Lack::NoValue(_) => FALSE_CONSTANT,
                Lack::SetTooLate(_) => PLAIN_CAUSE,
                Lack::Unreached(_) => self.behind(stopper).map(|id| self.nodes[id].cost).min().unwrap_or(ENDLESS),
            };
            // A later need may be waiting for this very effect, which is no deadlock.
            let cost = if cost == ENDLESS && !stopper.comes_first { UNKNOWN_CAUSE } else { cost };
            if sum.max(cost) == ENDLESS { ENDLESS } else { sum.saturating_add(cost).min(ENDLESS - 1) }
        })
    }

    /// The nodes of a stopper's parts.
    pub fn behind(&self, stopper: &Stopper) -> impl Iterator<Item = NodeId> {
        unreached(stopper).iter().filter_map(|test| self.ids.get(test).copied())
    }

    /// Whether a way only moves something on from a place that it could only get to from `node`'s.
    pub fn is_round_trip(&self, node: NodeId, way: &Way) -> bool {
        let used_up = |way: &Way| {
            let stoppers = way.stoppers.iter().filter(|stopper| stopper.is_used_up && stopper.comes_first);
            stoppers.flat_map(|stopper| self.behind(stopper)).collect::<Vec<_>>()
        };
        let (mut pending, mut seen) = (used_up(way), FxHashSet::default());
        while let Some(next) = pending.pop() {
            if next == node {
                return true;
            }
            if seen.insert(next) {
                pending.extend(self.nodes[next].ways.iter().flat_map(used_up));
            }
        }
        false
    }
}

fn unreached(stopper: &Stopper) -> &[Test] {
    if let Lack::Unreached(parts) = &stopper.lack { parts } else { &[] }
}
