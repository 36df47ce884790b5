//! Searches the repairs for the cheapest way to a plan with no flaw.
//!
//! - It dives by the repair that looks best, and then takes up the others in the order of how much worse they looked.
//! - `path` holds the nodes whose repairs are applied to the plan, from the root down.
//! - The plan is left committed with the best result, or as it was.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cost::Weights;
use super::footprint::{GoalId, Motive};
use super::plan::PartialPlan;
use super::repairs::{Edit, Repair};
use super::step::Kind;
use crate::temporal::FineTime;

/// After this many repairs in a row a dive gives way to the other nodes, in case it is going round in circles.
const DIVE: usize = 48;

/// How hard to try. Work is in the unit of `Search`.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// The work after which it gives up.
    pub to_find: usize,
    /// The further work that it spends on a cheaper way, once it has one.
    pub to_improve: usize,
    /// Whether earlier steps may be moved later.
    pub may_push: bool,
    /// The time from which it looks for room.
    pub floor: FineTime,
}

struct Node {
    parent: Option<usize>,
    repair: Repair,
    depth: usize,
    regret: i64,
    is_open: bool,
}

struct Inserter<'p, 'a> {
    plan: &'p mut PartialPlan<'a>,
    weights: &'p Weights,
    nodes: Vec<Node>,
    /// Each node with the mark from before its repair.
    path: Vec<(usize, usize)>,
    /// By regret: how much worse than the best choice the choices on the way to the node looked, in all.
    by_regret: BinaryHeap<Reverse<(i64, usize)>>,
    /// By likely cost. That grows with depth, so this goes back to the early choices when a dive turns out dear.
    by_cost: BinaryHeap<Reverse<(i64, usize)>>,
    /// The cheapest node with no flaw, and its cost.
    best: Option<(Option<usize>, f64)>,
}

impl PartialPlan<'_> {
    /// Adds a goal and the steps that it needs. Says whether it found a way.
    pub fn insert(&mut self, goal: GoalId, weights: &Weights, effort: Effort) -> bool {
        let step = if let Motive::Rewarded(step) = self.footprints.goals[goal].motive { step } else { None };
        if step.is_some_and(|action| !self.can_add(action)) {
            return false;
        }
        let mark = self.mark();
        if effort.may_push && (step.is_some() || !self.is_met_already(goal)) {
            self.allow_pushing();
        }
        self.add_goal(goal, Kind::Goal(goal));
        self.floor = effort.floor;
        if step.is_some_and(|action| {
            self.apply(&Repair { owner: Some(goal), ..Repair::of([Edit::Add(action, Kind::Work)]) }).is_err()
        }) {
            self.undo(mark);
            self.commit();
            return false;
        }
        self.inserting = Some(goal);
        self.repair_or_undo(mark, weights, effort)
    }

    /// Adds a goal for good, if it holds as the plan stands. Says whether it does.
    pub fn keep(&mut self, goal: GoalId) -> bool {
        let mark = self.mark();
        self.add_goal(goal, Kind::Invariant(goal));
        let holds = self.check();
        if !holds {
            self.undo(mark);
        }
        self.commit();
        holds
    }

    /// Repairs the flaws that the committed steps have. Says whether it found a way.
    pub fn mend(&mut self, weights: &Weights, effort: Effort) -> bool {
        self.check() || {
            if effort.may_push {
                self.allow_pushing();
            }
            self.repair_or_undo(self.mark(), weights, effort)
        }
    }

    fn is_met_already(&mut self, goal: GoalId) -> bool {
        let mark = self.mark();
        self.add_goal(goal, Kind::Goal(goal));
        let is_met = self.check();
        self.undo(mark);
        self.check();
        is_met
    }

    pub(super) fn repair_or_undo(&mut self, mark: usize, weights: &Weights, effort: Effort) -> bool {
        self.floor = effort.floor;
        let (nodes, path, by_regret, by_cost) = Default::default();
        let is_repaired = Inserter { plan: self, weights, nodes, path, by_regret, by_cost, best: None }.run(effort);
        if !is_repaired {
            self.undo(mark);
        }
        self.inserting = None;
        self.commit();
        is_repaired
    }
}

impl Inserter<'_, '_> {
    fn run(mut self, effort: Effort) -> bool {
        let mut stop_at = self.plan.work + effort.to_find;
        let mut node = None;
        for dives in 0.. {
            let had_one = self.best.is_some();
            if self.go_to(node) {
                self.dive(node);
            }
            if !had_one && self.best.is_some() {
                stop_at = self.plan.work + effort.to_improve;
            }
            node = self.next_open(dives % 2 == 0);
            if node.is_none() || self.plan.work >= stop_at {
                break;
            }
        }
        self.best.is_some_and(|(node, _)| self.go_to(node) && self.plan.check())
    }

    /// Undoes and applies repairs until the plan is that of `target`.
    fn go_to(&mut self, target: Option<usize>) -> bool {
        let is_applied =
            |node: usize| self.path.get(self.nodes[node].depth).is_some_and(|&(applied, _)| applied == node);
        let ancestors = std::iter::successors(target, |&node| self.nodes[node].parent);
        let missing: Vec<usize> = ancestors.take_while(|&node| !is_applied(node)).collect();
        let kept = target.map_or(0, |node| self.nodes[node].depth + 1) - missing.len();
        if let Some(&(_, mark)) = self.path.get(kept) {
            self.plan.undo(mark);
            self.path.truncate(kept);
        }
        missing.into_iter().rev().all(|node| {
            let mark = self.plan.mark();
            let is_made = self.plan.apply(&self.nodes[node].repair).is_ok();
            if is_made {
                self.path.push((node, mark))
            } else {
                self.plan.undo(mark)
            }
            is_made
        })
    }

    fn next_open(&mut self, by_regret: bool) -> Option<usize> {
        let queue = if by_regret { &mut self.by_regret } else { &mut self.by_cost };
        let mut nodes = std::iter::from_fn(|| queue.pop()).map(|Reverse((_, node))| node);
        nodes.find(|&node| std::mem::take(&mut self.nodes[node].is_open))
    }

    fn dive(&mut self, mut node: Option<usize>) {
        // Even a tie counts for something, so that few changes to the first dive come before many.
        let least_regret = self.weights.steps(0, 1);
        for _ in 0..DIVE {
            if self.best.is_some_and(|(_, best)| self.plan.cost(self.weights) >= best) {
                return;
            }
            if self.plan.check() {
                self.best = Some((node, self.plan.cost(self.weights)));
                return;
            }
            let mut ranked = self.ranked_repairs().into_iter();
            let Some((least, first)) = ranked.next() else { return };
            let child = self.add_node(node, first);
            for (score, repair) in ranked {
                let other = self.add_node(node, repair);
                self.open(other, score, score - least + least_regret);
            }
            node = Some(child);
            if !self.go_to(node) {
                return;
            }
        }
        if let Some(node) = node {
            let cost = self.plan.cost(self.weights);
            self.open(node, cost, least_regret);
        }
    }

    fn add_node(&mut self, parent: Option<usize>, repair: Repair) -> usize {
        let (depth, regret) = parent.map_or((0, 0), |parent| (self.nodes[parent].depth + 1, self.nodes[parent].regret));
        self.nodes.push(Node { parent, repair, depth, regret, is_open: false });
        self.nodes.len() - 1
    }

    fn open(&mut self, id: usize, cost: f64, more_regret: f64) {
        let node = &mut self.nodes[id];
        (node.regret, node.is_open) = (node.regret.saturating_add(key(more_regret)), true);
        self.by_regret.push(Reverse((node.regret, id)));
        self.by_cost.push(Reverse((key(cost), id)));
    }

    /// The repairs that can be made and that change something, each with what the plan is then likely to cost.
    fn ranked_repairs(&mut self) -> Vec<(f64, Repair)> {
        let repairs = self.plan.repairs(self.weights);
        let is_forced = repairs.len() == 1;
        let mut ranked = Vec::new();
        for repair in repairs {
            if is_forced && repair.adds_or_drops() {
                return vec![(0.0, repair)];
            }
            ranked.extend(self.score(&repair).map(|score| (score + self.weights.noise() / 4.0, repair)));
        }
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked
    }

    fn score(&mut self, repair: &Repair) -> Option<f64> {
        let (mark, added, plan) = (self.plan.mark(), self.plan.next_id(), &mut *self.plan);
        let mut score = (plan.apply(repair).is_ok() && plan.has_changed_since(mark)).then(|| plan.cost(self.weights));
        let likely = repair
            .likely_start
            .filter(|&time| score.is_some() && time > plan.steps[added].placed.start + FineTime::GAP);
        if let Some(edge) = likely.and_then(|time| plan.not_before(added, time)) {
            let is_possible = plan.order(edge).and_then(|()| plan.fit_new_steps()).is_ok();
            // The estimate may be wrong, so the repair stays, behind the others.
            let doubt = 10.0 * self.weights.typical_step();
            score = if is_possible { Some(plan.cost(self.weights)) } else { score.map(|score| score + doubt) };
        }
        plan.undo(mark);
        plan.work += 60;
        score.map(|score| score + repair.guess)
    }
}

/// A cost as a whole number that orders the same way.
fn key(cost: f64) -> i64 {
    (cost * 64.0) as i64
}
