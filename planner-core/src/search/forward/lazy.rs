//! Lazy best-first search with preferred operators (Richter and Helmert 2009). It runs in slices, so that several
//! can share a thread.
//!
//! - A move waits in the open lists under its parent's estimate. Its state is made and evaluated when it is taken.
//! - Every state that is not a dead end has an entry for all its moves, so preferring some loses none.
//! - A state enters the registry once, and only if no earlier one makes it redundant.

use std::sync::Arc;

use super::envelopes::PARTS;
use super::estimator::Estimator;
use super::lookahead::{Lookahead, LookaheadOrder};
use super::novelty::Novelty;
use super::open::{Entry, OpenLists, Queue, TieBreak};
use super::registry::{Merge, NodeId, StateRegistry};
use super::space::{Rules, StateSpace, Successors};
use super::state::{Act, Move, PathEntry, State};
use crate::Limit;
use crate::budget::Claim;
use crate::ground::{Blocked, GroundId, Slot, SoftId, Task};
use crate::heuristic::{Ff, FfOptions, Flavor, Graph, Heuristic};
use crate::schedule::{Actor, Schedule, Sequence};
use crate::search::target::{Ledger, Target};
use crate::search::{Context, Event, Turn};
use crate::structure::Price;
use crate::temporal::TickTime;

/// Limits are checked after this much work, a unit of which is about one edge of the relaxation.
const CHECK_EVERY: usize = 50_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Config {
    pub rules: Rules,
    /// Whether starting an action is tried before finishing one. That fills the schedule.
    pub starts_first: bool,
    /// Whether ties go to the newest state rather than to the one with the fewest running actions.
    pub depth_first: bool,
    pub lookahead: Option<LookaheadOrder>,
    pub novelty: bool,
    /// Whether to check that running steps can still get their later conditions in time.
    pub watch_running_steps: bool,
    pub merge: Merge,
    /// Breaks ties at random.
    pub seed: Option<u64>,
    /// Every step must end before this.
    pub horizon: Option<TickTime>,
    /// How many happenings one tick of elapsed time counts as.
    pub time_cost: f64,
    /// How many happenings the price of a typical step counts as, once it is spent and while it is only planned.
    pub spent_cost: f64,
    pub planned_cost: f64,
}

impl Config {
    pub fn new(rules: Rules) -> Config {
        Config {
            rules,
            starts_first: false,
            depth_first: false,
            lookahead: None,
            novelty: false,

            watch_running_steps: false,
            merge: if matches!(rules, Rules::Serial(_)) { Merge::Loose } else { Merge::Exact },

            seed: None,
            horizon: None,
            time_cost: 0.0,
            spent_cost: 0.0,
            planned_cost: 0.0,
        }
    }
}

/// The first part of an earlier plan.
pub(crate) struct Prefix {
    pub plan: Arc<Schedule>,
    pub happenings: usize,
}

/// Why a slice ended.
pub(crate) enum Stop {
    Paused,
    /// `None` if the path has untracked runs, and so is no plan.
    Goal(Option<Sequence>),
    Exhausted,
}

pub(crate) struct LazySearch<'a> {
    context: &'a Context<'a>,
    config: Config,
    pub space: StateSpace<'a>,
    registry: StateRegistry<'a>,
    open: OpenLists,
    estimator: Estimator<'a>,
    last_estimated: Option<NodeId>,
    lookahead: Option<Lookahead<'a>>,
    novelty: Novelty,
    random: Option<fastrand::Rng>,
    state: State,
    trail: Vec<PathEntry>,
    moves: Vec<Move>,
    /// The first states that are yet to be made, the next last: each a timeline, and the soft goals to insist on.
    roots: Vec<(GroundId, Vec<SoftId>)>,
    /// What a plan must achieve by the measures.
    target: Option<(Target, &'a Ledger)>,
    /// Moves that the first state takes before the search begins.
    pub prefix: Option<Prefix>,
    best_value: u32,
    /// The values of the best state, until the context has been told of it.
    best_values: Vec<u64>,
    /// The states made since the heuristic last improved.
    pub stalled_for: usize,
    pub work: usize,
    claim: Claim<'a>,
}

fn roots(task: &Task, kept: &[Vec<SoftId>]) -> Vec<(GroundId, Vec<SoftId>)> {
    let mut roots: Vec<_> =
        kept.iter().flat_map(|kept| task.timeline_ids().map(|timeline| (timeline, kept.clone()))).collect();
    roots.reverse();
    roots
}

impl<'a> LazySearch<'a> {
    /// `heuristic` makes the heuristic for the relaxation that suits the rules.
    pub fn new(
        context: &'a Context<'a>,
        config: Config,
        heuristic: impl FnOnce(&'a Graph) -> Box<dyn Heuristic + 'a>,
    ) -> Result<LazySearch<'a>, Limit> {
        let space = StateSpace::new(context, config.rules, config.horizon);
        let graph = context.graph(if space.is_serial() { Flavor::Guide } else { Flavor::Sound })?;
        Ok(LazySearch {
            context,
            config,
            registry: StateRegistry::new(context, config.merge),
            estimator: Estimator::new(context, space.keeper, graph, &config, heuristic(graph)),
            space,
            open: OpenLists::default(),
            lookahead: config.lookahead.map(|order| Lookahead::new(context, graph, order)),
            last_estimated: None,
            novelty: Novelty::default(),
            random: config.seed.map(|seed| fastrand::Rng::with_seed(!seed)),
            state: State::default(),
            trail: Vec::new(),
            moves: Vec::new(),
            roots: roots(context.task, &[Vec::new()]),
            target: None,
            prefix: None,
            best_value: u32::MAX,
            best_values: Vec::new(),
            stalled_for: 0,
            work: 0,
            claim: context.budget.claim(),
        })
    }

    pub fn on_ff(context: &'a Context<'a>, config: Config, options: FfOptions) -> Result<LazySearch<'a>, Limit> {
        let prices = options.weigh_prices.then(|| context.structure()).transpose()?.map(|structure| &structure.prices);
        let price = |action| prices.map_or(0.0, |prices| prices.in_steps(prices.of_step(action)));
        LazySearch::new(context, config, |graph| Box::new(Ff::new(graph, options, price)))
    }

    /// Keeps to the plans that meet `target` with one of the sets of soft goals `kept`. It must not have begun.
    pub fn aim_at(&mut self, target: Target, kept: Vec<Vec<SoftId>>) -> Result<(), Limit> {
        let ledger = self.context.ledger()?;
        self.registry.heed_costs(ledger);
        (self.roots, self.target) = (roots(self.context.task, &kept), Some((target, ledger)));
        Ok(())
    }

    /// Goes on under a harder target of the same rank.
    pub fn narrow_to(&mut self, target: Target) {
        self.space.set_horizon(target.horizon);
        self.estimator.keeper = self.space.keeper;
        if let Some((own, _)) = &mut self.target {
            *own = target;
        }
    }

    fn may_meet_target(&self, is_last: bool) -> bool {
        self.target
            .as_ref()
            .is_none_or(|(target, ledger)| target.allows_state(self.context.task, ledger, &self.state.values, is_last))
    }

    /// `run`, for a search whose running out of states proves nothing.
    pub fn take_turn(&mut self, work: usize) -> Result<Turn, Limit> {
        let work_before = self.work;
        let event = match self.run(work)? {
            Stop::Goal(Some(sequence)) => Event::found(sequence),
            Stop::Goal(None) | Stop::Paused => Event::Paused,
            Stop::Exhausted => Event::Finished,
        };
        Ok(Turn { work: self.work - work_before, event })
    }

    pub fn states(&self) -> usize {
        self.registry.len()
    }

    /// Searches until about `slice` more work is done.
    pub fn run(&mut self, slice: usize) -> Result<Stop, Limit> {
        let (pause_at, mut check_at) = (self.work + slice, self.work);
        while self.work < pause_at {
            if self.work >= check_at {
                check_at = self.work + CHECK_EVERY;
                self.check_limits()?;
            }
            self.trail.clear();
            self.work += 40 + self.state.values.len() + self.state.zone.bounds().len();
            let mut parent = None;
            if let Some((timeline, kept)) = self.roots.pop() {
                if !self.space.begin(timeline, &kept, &mut self.state, &mut self.trail) {
                    continue;
                }
                self.follow_prefix();
            } else {
                let Some((queue, entry)) = self.open.pop() else { return Ok(Stop::Exhausted) };
                self.registry.load(entry.parent, &mut self.state);
                let Some(step) = entry.step else {
                    self.queue_all_moves(queue, entry);
                    continue;
                };
                if self.space.apply(&mut self.state, step, &mut self.trail).is_err() {
                    continue;
                }
                parent = Some((queue, entry.parent));
            }
            if !self.may_meet_target(false) {
                continue;
            }
            let Some(node) = self.registry.insert(&self.state, parent.map(|(_, parent)| parent), &self.trail) else {
                continue;
            };
            if let Some((queue, _)) = parent {
                self.open.spend_turn(queue);
            }
            if let Some(goal) = self.visit(node, parent.map(|(_, parent)| parent))? {
                let task = self.context.task;
                let kept = task.soft_ids().filter(|&id| !task.is_waived(id, &self.state.values)).collect();
                return Ok(Stop::Goal(self.registry.path(goal).map(|path| path.keeping(kept))));
            }
        }
        Ok(Stop::Paused)
    }

    fn check_limits(&mut self) -> Result<(), Limit> {
        let pools = self.registry.bytes() + self.open.bytes() + self.novelty.bytes() + self.context.task.layout.bytes();
        if !self.best_values.is_empty() {
            self.context.note_state(&self.best_values);
            self.best_values.clear();
        }
        self.claim.set(pools + 16 * self.estimator.graph.size());
        self.context.budget.check()
    }

    /// Replays the start of an earlier plan, for as long as that works.
    fn follow_prefix(&mut self) {
        let (Some(prefix), Successors::Serial(serial)) = (&self.prefix, &mut self.space.successors) else {
            return;
        };
        let sequence = &prefix.plan.sequence;
        for &happening in &sequence.happenings[..prefix.happenings] {
            let cursor = sequence.cursor(happening);
            let slot = self.state.agenda.slots().find(|&slot| self.state.agenda[slot] == cursor);
            let worked = serial.attempt(&mut self.state, &mut self.trail, |serial, state, trail| match slot {
                Some(slot) => serial.advance(state, slot, trail).map(drop),
                None if happening.actor == Actor::Timeline => Ok(()),
                None if happening.moment == 0 => serial.open(state, cursor.action, trail).map(drop),
                None => Err(Blocked::Skipped),
            });
            if !worked {
                return;
            }
        }
    }

    /// Expands the current state, and the states that lookahead reaches from it. Returns one that is a goal.
    fn visit(&mut self, mut node: NodeId, mut parent: Option<NodeId>) -> Result<Option<NodeId>, Limit> {
        let mut last_value = u32::MAX;
        loop {
            if self.space.is_goal(&self.state) && self.may_meet_target(true) {
                // Further steps may earn more.
                if self.target.is_some() {
                    self.expand(node, 0);
                }
                return Ok(Some(node));
            }
            self.stalled_for += 1;
            let follows_last = self.last_estimated.take().is_some_and(|last| parent.take() == Some(last));
            let estimate = self.estimator.estimate(&self.state, follows_last.then_some(&self.trail));
            self.work += std::mem::take(&mut self.estimator.work);
            let Some(value) = estimate else { return Ok(None) };
            self.last_estimated = Some(node);
            self.expand(node, value);
            let (Some(lookahead), Successors::Serial(serial), true) =
                (&mut self.lookahead, &mut self.space.successors, value < last_value)
            else {
                return Ok(None);
            };
            self.trail.clear();
            let (started, tried) =
                lookahead.run(serial, self.estimator.heuristic.preferred_operators(), &mut self.state, &mut self.trail);
            self.work += 200 * started + 4 * tried;
            let Some(further) =
                (started > 1).then(|| self.registry.insert(&self.state, Some(node), &self.trail)).flatten()
            else {
                return Ok(None);
            };
            (node, last_value) = (further, value);
            self.check_limits()?;
        }
    }

    fn expand(&mut self, node: NodeId, estimate: u32) {
        self.context.budget.count_expansion();
        if estimate < self.best_value {
            (self.best_value, self.stalled_for) = (estimate, 0);
            self.open.boost();
            self.best_values.clone_from(&self.state.values);
        }
        let elapsed = self.estimator.clocks.now.ticks() as f64 * self.config.time_cost;
        let value = estimate.saturating_add((f64::from(PARTS) * (elapsed + self.cost_in_happenings())) as u32);
        let running = self.state.agenda.steps.len() + self.state.joined.len();
        let tie = if self.config.depth_first {
            TieBreak::newest_first(node)
        } else {
            TieBreak::fewest_running_first(running, node)
        };
        let entry = Entry { value, tie, rank: 0, parent: node, step: None };
        self.list_preferred();
        for (rank, &step) in self.moves.iter().enumerate() {
            self.open.push(Queue::Preferred, Entry { rank: rank as u32, step: Some(step), ..entry });
        }
        self.open.push(Queue::All, entry);
        if self.config.novelty && self.novelty.is_novel(self.context.task, estimate, &self.state.values) {
            self.open.push(Queue::Novel, entry);
        }
    }

    /// What the state has spent and its relaxed plan would, beyond what every plan does.
    fn cost_in_happenings(&self) -> f64 {
        let Config { spent_cost, planned_cost, .. } = self.config;
        let Some(Ok(structure)) = (spent_cost > 0.0).then(|| self.context.structure()) else { return 0.0 };
        let (prices, planned) = (&structure.prices, self.estimator.heuristic.preferred_operators().iter());
        let spent = prices.in_steps(Price::of_end(self.context.task, &self.state.values, 0) - prices.at_first);
        spent_cost * spent
            + planned_cost * planned.map(|start| prices.in_steps(prices.of_step(start.action))).sum::<f64>()
    }

    fn list_preferred(&mut self) {
        self.moves.clear();
        if !self.state.joined.is_empty() {
            self.moves.push(Act::Close.into());
        }
        if !self.config.starts_first {
            self.space.add_advances(&self.state, &mut self.moves);
        }
        let first_start = self.moves.len();
        let ready = self.estimator.heuristic.preferred_operators().iter().filter(|start| start.distance == 0);
        self.moves.extend(ready.map(|start| Move::from(Act::Start(start.action))));
        if let Some(random) = &mut self.random
            && self.moves.len() > first_start
            && random.u8(0..8) == 0
        {
            let other = random.usize(first_start..self.moves.len());
            self.moves.swap(first_start, other);
        }
        if self.config.starts_first {
            self.space.add_advances(&self.state, &mut self.moves);
        }
        // Time that has passed cannot be had back, so the timeline waits until nothing else is left to do.
        self.moves.sort_by_key(|step| step.act == Act::Advance(Slot::Timeline));
        self.space.drop_symmetric(&self.state, &mut self.moves);
    }

    fn queue_all_moves(&mut self, queue: Queue, entry: Entry) {
        self.space.list_moves(&self.state, true, &mut self.moves);
        if let Some(random) = &mut self.random {
            random.shuffle(&mut self.moves);
        }
        self.work += 20 * self.moves.len();
        for (rank, &step) in self.moves.iter().enumerate() {
            self.open.push(queue, Entry { rank: rank as u32, step: Some(step), ..entry });
        }
    }
}
