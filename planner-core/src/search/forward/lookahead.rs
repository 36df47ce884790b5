//! Runs as much of a relaxed plan as really works, to reach a far state with one evaluation. A step that
//! cannot start is replaced by another that serves the same purpose (after Vidal's YAHSP).

use super::serial::Serial;
use super::state::{PathEntry, State};
use crate::ground::{FactId, GroundId};
use crate::heuristic::{Graph, PlannedStart};
use crate::search::Context;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LookaheadOrder {
    /// Steps are tried in the order of their distance from the state.
    NearestFirst,
    /// The steps for one goal are tried before those for the next.
    GoalByGoal,
}

impl LookaheadOrder {
    /// Either order, or no lookahead.
    pub fn at_random(random: &mut fastrand::Rng) -> Option<LookaheadOrder> {
        [None, Some(LookaheadOrder::NearestFirst), Some(LookaheadOrder::GoalByGoal)][random.usize(0..3)]
    }
}

pub(super) struct Lookahead<'a> {
    context: &'a Context<'a>,
    graph: &'a Graph,
    order: LookaheadOrder,
    left: Vec<PlannedStart>,
    /// For each fact, how many of the steps left need it to start.
    demand: Vec<u32>,
}

impl<'a> Lookahead<'a> {
    pub fn new(context: &'a Context<'a>, graph: &'a Graph, order: LookaheadOrder) -> Lookahead<'a> {
        Lookahead { context, graph, order, left: Vec::new(), demand: vec![0; graph.props] }
    }

    /// Takes `state` as far as it can, and returns the number of steps started and of candidates tried.
    pub fn run(
        &mut self,
        serial: &mut Serial<'_>,
        plan: &[PlannedStart],
        state: &mut State,
        trail: &mut Vec<PathEntry>,
    ) -> (usize, usize) {
        plan.clone_into(&mut self.left);
        if self.order == LookaheadOrder::NearestFirst {
            self.left.sort_by_key(|start| start.distance);
        }
        for start in plan.iter() {
            self.count(start.action, 1);
        }
        let (mut started, mut tried) = (0, 0);
        while let Some(index) = self.start_one(serial, state, trail, &mut tried) {
            let done = self.left.remove(index);
            self.count(done.action, -1);
            started += 1;
        }
        while let Some(start) = self.left.pop() {
            self.count(start.action, -1);
        }
        (started, tried)
    }

    fn count(&mut self, action: GroundId, change: i32) {
        for &prop in self.graph.preconditions(self.graph.starts[action]) {
            self.demand[prop] = self.demand[prop].wrapping_add_signed(change);
        }
    }

    /// Whether the action makes false a fact that another step left needs.
    fn is_harmful(&self, action: GroundId, state: &State) -> bool {
        let (task, own) = (self.context.task, self.graph.preconditions(self.graph.starts[action]));
        let ground = &task.actions[action];
        ground.changes().filter(|write| !task.layout.fields[write.variable].counted).any(|write| {
            let fact = task.layout.fact(&state.values, write.variable);
            let last = ground.changes().filter(|other| other.variable == write.variable).last();
            let is_lost = last.is_some_and(|last| last.falsifies(fact, &task.vocabulary));
            is_lost && self.demand[fact] > own.iter().filter(|prop| prop.0 == fact.0).count() as u32
        })
    }

    fn start_one(
        &self,
        serial: &mut Serial<'_>,
        state: &mut State,
        trail: &mut Vec<PathEntry>,
        tried: &mut usize,
    ) -> Option<usize> {
        let task = self.context.task;
        let is_served = |start: &PlannedStart, state: &State| {
            let fact = task.vocabulary.facts.get(start.purpose.0 as usize);
            fact.is_some_and(|fact| !task.layout.fields[fact.variable].counted)
                && task.layout.has(&state.values, FactId(start.purpose.0))
        };
        let mut try_start = |action: GroundId, state: &mut State, avoids_harm: bool| {
            *tried += 1;
            task.can_start(action, &state.values, true)
                && !(avoids_harm && self.is_harmful(action, state))
                && serial.attempt(state, trail, |serial, state, trail| serial.start(state, action, trail))
        };
        for avoids_harm in [true, false] {
            let planned = self
                .left
                .iter()
                .position(|start| !is_served(start, state) && try_start(start.action, state, avoids_harm));
            if planned.is_some() {
                return planned;
            }
        }
        let achievers = self.context.achievers(self.graph);
        self.left.iter().position(|start| {
            !is_served(start, state)
                && achievers.get(start.purpose.0).iter().any(|&other| try_start(other, state, false))
        })
    }
}
