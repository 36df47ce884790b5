//! The paper's search (Algorithm 4), kept as the baseline: eager best-first search on g + h_add, where g counts
//! happenings.
//!
//! - A first pass merges states with equal values and agendas, and proves nothing.
//! - The later passes are complete, each for one more level of `InstantRules`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::forward::{
    InstantRules, Merge, Move, NodeId, PathEntry, Rules, SerialRules, State, StateRegistry, StateSpace,
};
use super::{Context, Event, Search, Turn};
use crate::Limit;
use crate::budget::Claim;
use crate::heuristic::{Additive, Evaluation, Flavor, Heuristic};
use crate::schedule::Schedule;

/// Entries are taken in the order of their fields.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    f: u32,
    h: u32,
    node: NodeId,
}

pub(crate) struct Paper<'a> {
    context: &'a Context<'a>,
    /// `None` in the merged pass.
    level: Option<InstantRules>,
    space: StateSpace<'a>,
    registry: StateRegistry<'a>,
    heuristic: Additive<'a>,
    open: BinaryHeap<Reverse<Entry>>,
    best_estimate: u32,
    parent: State,
    child: State,
    trail: Vec<PathEntry>,
    moves: Vec<Move>,
    /// Since the last turn ended.
    work: usize,
    claim: Claim<'a>,
}

impl<'a> Paper<'a> {
    pub fn new(context: &'a Context<'a>) -> Result<Paper<'a>, Limit> {
        Paper::pass(
            context,
            (context.task.end_matters || context.task.horizon.is_some()).then_some(InstantRules::FIRST),
        )
    }

    fn pass(context: &'a Context<'a>, level: Option<InstantRules>) -> Result<Paper<'a>, Limit> {
        let (rules, merge) = match level {
            None => (Rules::Serial(SerialRules { as_paper: true, ..SerialRules::default() }), Merge::Untimed),
            Some(level) => (Rules::Instants(level), Merge::Exact),
        };
        let mut search = Paper {
            context,
            level,
            space: StateSpace::new(context, rules, context.task.horizon_ticks()),
            registry: StateRegistry::new(context, merge),
            heuristic: Additive::new(context.graph(Flavor::Paper)?, |_| 1),
            open: BinaryHeap::new(),
            best_estimate: u32::MAX,
            parent: State::default(),
            child: State::default(),
            trail: Vec::new(),
            moves: Vec::new(),
            work: 0,
            claim: context.budget.claim(),
        };
        for timeline in context.task.timeline_ids() {
            search.trail.clear();
            if search.space.begin(timeline, &[], &mut search.child, &mut search.trail) {
                search.add_child(None, 0);
            }
        }
        Ok(search)
    }

    fn next_pass(&mut self) -> Result<Event, Limit> {
        *self = Paper::pass(self.context, Some(self.level.map_or(InstantRules::FIRST, InstantRules::next)))?;
        Ok(Event::Paused)
    }

    fn add_child(&mut self, parent: Option<NodeId>, g: u32) {
        let Some(node) = self.registry.insert(&self.child, parent, &self.trail) else { return };
        let (task, view) = (self.context.task, self.child.view());
        let evaluation = Evaluation { task, view, since_last: None, earliest: None, work: &mut self.work };
        let Some(h) = self.heuristic.estimate(evaluation) else { return };
        self.open.push(Reverse(Entry { f: g.saturating_add(h), h, node }));
        if h < self.best_estimate {
            self.best_estimate = h;
            self.context.note_state(&self.child.values);
        }
    }

    fn expand_best(&mut self) -> Result<Event, Limit> {
        let Some(Reverse(Entry { f, h, node })) = self.open.pop() else {
            let is_complete = self.level.is_some() && !self.space.was_capped();
            return if is_complete { Ok(Event::NoPlan) } else { self.next_pass() };
        };
        self.registry.load(node, &mut self.parent);
        let mut event = Event::Paused;
        if self.space.is_goal(&self.parent) {
            let Some(sequence) = self.registry.path(node) else { return self.next_pass() };
            // The search goes on from here if the validator refuses the plan.
            event = Event::Found { sequence, is_part_of_proof: self.level.is_some() };
        }
        self.context.budget.count_expansion();
        let queue_bytes = size_of::<Entry>() * self.open.capacity();
        self.claim.set(self.registry.bytes() + queue_bytes + self.context.task.layout.bytes());
        self.space.list_moves(&self.parent, false, &mut self.moves);
        for index in 0..self.moves.len() {
            self.context.budget.check()?;
            self.child.copy_from(&self.parent);
            self.trail.clear();
            if self.space.apply(&mut self.child, self.moves[index], &mut self.trail).is_ok() {
                self.add_child(Some(node), f - h + 1);
            }
        }
        Ok(event)
    }
}

impl Search for Paper<'_> {
    fn name(&self) -> &'static str {
        "paper"
    }

    fn take_turn(&mut self, work: usize, _: Option<&Arc<Schedule>>) -> Result<Turn, Limit> {
        let mut event = Event::Paused;
        while self.work < work && matches!(event, Event::Paused) {
            self.work += 1;
            event = self.expand_best()?;
        }
        Ok(Turn { work: std::mem::take(&mut self.work), event })
    }
}
