//! Greedy best-first search on h_FF. A state is evaluated when it is taken from the queue, and the search
//! runs in slices so that several can share a thread.

use super::envelopes::PARTS;
use super::estimator::Estimator;
use super::lookahead::{Lookahead, Runner};
use super::novelty::Novelty;
use super::open::{Entry, Lane, Open};
use super::space::{Rules, Space, Successors};
use super::state::{Act, Footstep, Move, State};
use super::store::{Merge, NodeId, Store};
use super::world::World;
use crate::Limit;
use crate::budget::Claim;
use crate::ground::Blocked;
use crate::schedule::Sequence;

/// Limits are checked after this much work, a unit of which is about one edge of the relaxation.
const CHECK_EVERY: usize = 50_000;

#[derive(Clone, Copy, Debug)]
pub(super) struct Config {
    pub rules: Rules,
    /// Whether starting an action is tried before finishing one. That fills the schedule.
    pub starts_first: bool,
    /// Whether ties go to the newest state rather than to the one with the fewest running actions.
    pub depth_first: bool,
    pub lookahead: Option<Lookahead>,
    pub novelty: bool,
    /// Whether a relaxed plan that still fits is kept for the next state.
    pub reuse_plans: bool,
    /// If set, relaxed plans are for only so many goals at a time.
    pub focus: Option<usize>,
    /// Whether to check that running steps can still get their later conditions in time.
    pub watch_running_steps: bool,
    pub merge: Merge,
    /// Whether relaxed plans take the earliest achievers rather than the cheapest, where the time is known.
    pub earliest_achievers: bool,
    /// Whether long actions cost more in the relaxation.
    pub weigh_durations: bool,
    /// Breaks ties at random.
    pub seed: Option<u64>,
    /// Every step must end before this many ticks.
    pub horizon: Option<i64>,
    /// How many happenings one tick of elapsed time counts as.
    pub time_cost: f64,
}

impl Config {
    pub fn new(rules: Rules) -> Config {
        Config {
            rules,
            starts_first: false,
            depth_first: false,
            lookahead: None,
            novelty: false,
            reuse_plans: false,
            focus: None,
            watch_running_steps: false,
            merge: if matches!(rules, Rules::Serial(_)) { Merge::Loose } else { Merge::Exact },
            earliest_achievers: false,
            weigh_durations: false,
            seed: None,
            horizon: None,
            time_cost: 0.0,
        }
    }
}

pub(super) enum Turn {
    Paused,
    /// `None` if the path has untracked runs, and so is no plan.
    Goal(Option<Sequence>),
    Exhausted,
}

pub(super) struct Greedy<'a> {
    world: &'a World<'a>,
    config: Config,
    pub space: Space<'a>,
    store: Store<'a>,
    open: Open,
    estimator: Estimator<'a>,
    last_estimated: Option<NodeId>,
    runner: Option<Runner<'a>>,
    novelty: Novelty,
    random: Option<fastrand::Rng>,
    state: State,
    trail: Vec<Footstep>,
    moves: Vec<Move>,
    /// The timelines whose first states have been made.
    begun: usize,
    /// Moves that the first state takes before the search begins.
    pub prefix: Option<(&'a Sequence, usize)>,
    best_value: u32,
    /// The values of the best state, until the world has been told of it.
    best_values: Vec<u64>,
    /// The states made since the heuristic last improved.
    pub stalled_for: usize,
    pub work: usize,
    claim: Claim<'a>,
}

impl<'a> Greedy<'a> {
    pub fn new(world: &'a World<'a>, config: Config) -> Result<Greedy<'a>, Limit> {
        let space = Space::new(world, config.rules, config.horizon);
        let estimator = Estimator::new(world, space.keeper, &config)?;
        Ok(Greedy {
            world,
            config,
            store: Store::new(world, config.merge),
            space,
            open: Open::default(),
            runner: config.lookahead.map(|order| Runner::new(world, estimator.graph, order)),
            estimator,
            last_estimated: None,
            novelty: Novelty::default(),
            random: config.seed.map(|seed| fastrand::Rng::with_seed(!seed)),
            state: State::default(),
            trail: Vec::new(),
            moves: Vec::new(),
            begun: 0,
            prefix: None,
            best_value: u32::MAX,
            best_values: Vec::new(),
            stalled_for: 0,
            work: 0,
            claim: world.budget.claim(),
        })
    }

    pub fn states(&self) -> usize {
        self.store.len()
    }

    /// Searches until about `slice` more work is done.
    pub fn run(&mut self, slice: usize) -> Result<Turn, Limit> {
        let (pause_at, mut check_at) = (self.work + slice, self.work);
        while self.work < pause_at {
            if self.work >= check_at {
                check_at = self.work + CHECK_EVERY;
                self.check_limits()?;
            }
            self.trail.clear();
            self.work += 40 + self.state.values.len() + self.state.zone.bounds().len();
            let mut parent = None;
            if let Some(timeline) = self.world.task.timeline_ids().nth(self.begun) {
                self.begun += 1;
                if !self.space.begin(timeline, &mut self.state, &mut self.trail) {
                    continue;
                }
                self.follow_prefix();
            } else {
                let Some((lane, entry)) = self.open.pop() else { return Ok(Turn::Exhausted) };
                self.store.load(entry.parent, &mut self.state);
                let Some(step) = entry.step else {
                    self.queue_all_moves(lane, entry);
                    continue;
                };
                if self.space.apply(&mut self.state, step, &mut self.trail).is_err() {
                    continue;
                }
                parent = Some((lane, entry.parent));
            }
            let Some(node) = self.store.insert(&self.state, parent.map(|(_, parent)| parent), &self.trail) else {
                continue;
            };
            parent.into_iter().for_each(|(lane, _)| self.open.spend_turn(lane));
            if let Some(goal) = self.visit(node, parent.map(|(_, parent)| parent))? {
                return Ok(Turn::Goal(self.store.path(goal)));
            }
        }
        Ok(Turn::Paused)
    }

    fn check_limits(&mut self) -> Result<(), Limit> {
        let pools = self.store.bytes() + self.open.bytes() + self.novelty.bytes() + self.world.task.layout.bytes();
        if !self.best_values.is_empty() {
            self.world.note_state(&self.best_values);
            self.best_values.clear();
        }
        self.claim.set(pools + 16 * self.estimator.graph.size());
        self.world.budget.check()
    }

    /// Replays the start of an earlier plan, for as long as that works.
    fn follow_prefix(&mut self) {
        let (Some((sequence, length)), Successors::Serial(serial)) = (self.prefix, &mut self.space.successors) else {
            return;
        };
        for &happening in &sequence.happenings[..length] {
            let cursor = sequence.cursor(happening);
            let slot = self.state.agenda.iter().position(|&entry| entry == cursor);
            let worked = serial.attempt(&mut self.state, &mut self.trail, |serial, state, trail| match slot {
                Some(slot) => serial.advance(state, slot, trail).map(drop),
                None if happening.step == 0 => Ok(()),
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
            if self.space.is_goal(&self.state) {
                return Ok(Some(node));
            }
            self.stalled_for += 1;
            let follows_last = self.last_estimated.take().is_some_and(|last| parent.take() == Some(last));
            let estimate = self.estimator.estimate(&self.state, follows_last.then_some(&self.trail));
            self.work += std::mem::take(&mut self.estimator.work);
            let Some(value) = estimate else { return Ok(None) };
            self.last_estimated = Some(node);
            self.expand(node, value);
            let (Some(runner), Successors::Serial(serial), true) =
                (&mut self.runner, &mut self.space.successors, value < last_value)
            else {
                return Ok(None);
            };
            self.trail.clear();
            let (started, tried) = runner.run(serial, &self.estimator.plan.starts, &mut self.state, &mut self.trail);
            self.work += 200 * started + 4 * tried;
            let Some(further) =
                (started > 1).then(|| self.store.insert(&self.state, Some(node), &self.trail)).flatten()
            else {
                return Ok(None);
            };
            (node, last_value) = (further, value);
            self.check_limits()?;
        }
    }

    fn expand(&mut self, node: NodeId, estimate: u32) {
        self.world.budget.count_expansion();
        if estimate < self.best_value {
            (self.best_value, self.stalled_for) = (estimate, 0);
            self.open.boost();
            self.best_values.clone_from(&self.state.values);
        }
        let elapsed = (self.estimator.clocks.now / 2) as f64 * self.config.time_cost;
        let value = estimate.saturating_add((f64::from(PARTS) * elapsed) as u32);
        let running = (self.state.agenda.len() + self.state.joined.len()) as u32;
        let tie = if self.config.depth_first { !node.0 } else { running.min(63) << 26 | node.0.min((1 << 26) - 1) };
        let entry = Entry { value, tie, rank: 0, parent: node, step: None };
        self.list_preferred();
        for (rank, &step) in self.moves.iter().enumerate() {
            self.open.push(Lane::Preferred, Entry { rank: rank as u32, step: Some(step), ..entry });
        }
        self.open.push(Lane::All, entry);
        if !self.space.is_serial() {
            self.note_waiting_step();
        }
        if self.config.novelty && self.novelty.is_novel(self.world.task, estimate, &self.state.values) {
            self.open.push(Lane::Novel, entry);
        }
    }

    /// For the explanation of a failure: what stops the first step that the relaxed plan has to wait for.
    fn note_waiting_step(&self) {
        let task = self.world.task;
        let waiting = self.estimator.plan.starts.iter().find(|start| start.distance > 0);
        let need =
            waiting.and_then(|start| task.unmet(&task.actions[start.action].moments[0].reads, &self.state.values));
        need.into_iter().for_each(|need| self.world.note_obstacle(Blocked::Condition(need.origin)));
    }

    fn list_preferred(&mut self) {
        self.moves.clear();
        self.moves.extend((!self.state.joined.is_empty()).then_some(Move::from(Act::Close)));
        if !self.config.starts_first {
            self.space.add_advances(&self.state, &mut self.moves);
        }
        let first_start = self.moves.len();
        let ready = self.estimator.plan.starts.iter().filter(|start| start.distance == 0);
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
        self.moves.sort_by_key(|step| step.act == Act::Advance(0));
        self.space.drop_symmetric(&self.state, &mut self.moves);
    }

    fn queue_all_moves(&mut self, lane: Lane, entry: Entry) {
        self.space.list_moves(&self.state, true, &mut self.moves);
        self.random.iter_mut().for_each(|random| random.shuffle(&mut self.moves));
        self.work += 20 * self.moves.len();
        for (rank, &step) in self.moves.iter().enumerate() {
            self.open.push(lane, Entry { rank: rank as u32, step: Some(step), ..entry });
        }
    }
}
