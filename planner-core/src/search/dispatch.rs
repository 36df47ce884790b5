//! Plans as a dispatcher would: goal by goal, the most pressing first, each by whatever can finish it
//! soonest. A goal that comes too late is moved up the order, and the rest is planned again. It suits
//! deadlines, windows and many agents, and cannot plan steps that need to overlap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::greedy::Turn;
use super::placement::{FOR_EVER, Partial, Placed, Placer, ticks_of, time_of};
use super::world::World;
use crate::Limit;
use crate::budget::Claim;
use crate::ground::{Cursor, GroundId, Need, VarId};
use crate::heuristic::{Clocks, Flavor, Graph, Prop, RelaxedPlan, Situation, Timed};

/// The search for one goal gives up after this many evaluations, and more as failures mount.
const EVALUATIONS_PER_GOAL: usize = 60;

#[derive(Clone, Copy)]
struct Goal<'a> {
    need: &'a Need,
    prop: Prop,
    /// From when until when it must hold. A final goal has both at `FOR_EVER`.
    from: i64,
    until: i64,
    /// Varies which agents and ways are chosen for it. 0 leaves that to the relaxation.
    seed: u64,
}

struct Node {
    partial: Partial,
    step: Option<(usize, Placed)>,
    preferred: Vec<GroundId>,
}

pub(super) struct Dispatcher<'a> {
    world: &'a World<'a>,
    graph: &'a Graph,
    placer: Placer<'a>,
    timed: Timed<'a>,
    clocks: Clocks,
    plan: RelaxedPlan,
    order: Vec<Goal<'a>>,
    /// The state before each goal that has been planned and after the last, with the number of steps so far.
    reached: Vec<(Partial, usize)>,
    steps: Vec<Placed>,
    /// The best order so far: how many goals it missed, its makespan, and the order.
    best: Option<(usize, i64, Vec<Goal<'a>>)>,
    /// The first place at which `order` differs from the best one.
    changed_from: usize,
    /// The mean duration, which is what one more step is taken to cost.
    step_cost: i64,
    random: fastrand::Rng,
    pub failures: usize,
    pub successes: usize,
    pub work: usize,
    claim: Claim<'a>,
}

impl<'a> Dispatcher<'a> {
    /// `None` if the task is not of a kind that it can plan.
    pub fn new(world: &'a World<'a>, seed: u64) -> Result<Option<Dispatcher<'a>>, Limit> {
        let (task, graph) = (world.task, world.graph(Flavor::Guide)?);
        let Some(placer) = Placer::new(task, graph) else { return Ok(None) };
        let times: Vec<i64> = task.timing(GroundId(0)).offsets.iter().map(|&(_, ticks)| time_of(ticks)).collect();
        let timed_needs = task.actions[GroundId(0)].moments.iter().enumerate().flat_map(|(index, moment)| {
            let (time, next) = (times[index], times.get(index + 1).copied().unwrap_or(FOR_EVER));
            moment
                .reads
                .iter()
                .map(move |need| (need, time, time))
                .chain(moment.during.iter().map(move |need| (need, time, next)))
        });
        let needs = timed_needs.chain(task.goal.iter().map(|need| (need, FOR_EVER, FOR_EVER)));
        let needs = needs.filter(|(need, ..)| !placer.is_window(&need.test));
        let order = needs.filter_map(|(need, from, until)| {
            Some(Goal { need, prop: graph.prop_of(&need.test)?, from, until, seed: 0 })
        });
        let durations = task.step_ids().map(|action| i128::from(graph.timings[graph.starts[action]].remaining));
        let mut dispatcher = Dispatcher {
            world,
            graph,
            order: order.collect(),
            reached: vec![(placer.empty(), 0)],
            placer,
            timed: Timed::new(graph),
            clocks: Clocks { due: vec![0], ..Clocks::default() },
            plan: RelaxedPlan::new(graph, None),
            steps: Vec::new(),
            best: None,
            changed_from: 0,
            step_cost: (durations.sum::<i128>() / task.actions.len() as i128) as i64 + 1,
            random: fastrand::Rng::with_seed(seed),
            failures: 0,
            successes: 0,
            work: 0,
            claim: world.budget.claim(),
        };
        dispatcher.timed.trusts_timeline = true;
        dispatcher.explore(&dispatcher.placer.empty(), 0);
        dispatcher.order.sort_by_key(|goal| (goal.from, dispatcher.timed.time(goal.prop)));
        Ok(Some(dispatcher))
    }

    /// Works for about `slice`. Each plan that it returns is shorter than the last.
    pub fn run(&mut self, slice: usize) -> Result<Turn, Limit> {
        let pause_at = self.work + slice;
        while self.work < pause_at {
            self.world.budget.check()?;
            self.work += 100 + self.order.len();
            let done = self.reached.len() - 1;
            let makespan = self.reached[done].0.makespan;
            let is_beaten =
                self.best.as_ref().is_some_and(|(missed, best, _)| *missed == 0 && ticks_of(makespan) > *best);
            if done < self.order.len() && !is_beaten && self.plan_goal(done)? {
                continue;
            }
            let score = if done == self.order.len() { (0, ticks_of(makespan)) } else { (self.order.len() - done, 0) };
            let best = self.best.as_ref().map_or((usize::MAX, 0), |(missed, makespan, _)| (*missed, *makespan));
            let sequence = (score.0 == 0 && score < best).then(|| self.placer.sequence(&self.steps));
            *if score.0 == 0 { &mut self.successes } else { &mut self.failures } += 1;
            // While no order works, a worse one is sometimes taken, so as not to circle one failure for ever.
            let keep = score <= best || (best.0 > 0 && self.random.u8(0..4) == 0);
            self.reorder(score, keep);
            if sequence.is_some() {
                return Ok(Turn::Goal(sequence));
            }
        }
        Ok(Turn::Paused)
    }

    /// Keeps or drops the present order, changes the better one a little, and goes back to the change.
    fn reorder(&mut self, (missed, makespan): (usize, i64), keep: bool) {
        let mut valid = self.reached.len() - 1;
        if keep {
            self.best = Some((missed, makespan, self.order.clone()));
        }
        let Some((missed, _, order)) = self.best.as_ref().filter(|_| !self.order.is_empty()) else { return };
        if !keep {
            self.order.clone_from(order);
            valid = valid.min(self.changed_from);
        }
        let random = &mut self.random;
        let from = if *missed > 0 { order.len() - missed } else { random.usize(0..order.len()) };
        let reach = 1 << random.u32(0..=order.len().ilog2());
        let to = from.saturating_sub(random.usize(0..=reach));
        if random.bool() {
            self.order[to..=from].rotate_right(1);
        }
        self.order[to].seed = if random.u8(0..3) == 0 { 0 } else { random.u64(1..) };
        self.changed_from = to;
        self.reached.truncate(valid.min(to) + 1);
        self.steps.truncate(self.reached[self.reached.len() - 1].1);
    }

    fn explore(&mut self, partial: &Partial, seed: u64) {
        let mut noise = fastrand::Rng::with_seed(seed);
        let blur = if seed == 0 { 0 } else { self.step_cost << noise.u32(0..3) };
        self.clocks.since.clear();
        self.clocks
            .since
            .extend(partial.stamps.iter().map(|stamp| 2 * ticks_of(stamp.writable) + (noise.i64(0..=blur) & !1)));
        self.timed.explore(self.world.task, situation(partial), &self.clocks);
        self.work += 3 * self.graph.size();
    }

    /// A best-first search from the state after the goals before `index`, by when the goal would be met.
    fn plan_goal(&mut self, index: usize) -> Result<bool, Limit> {
        let (task, goal) = (self.world.task, self.order[index]);
        let earlier = &self.order[..index];
        self.placer.kept = earlier
            .iter()
            .filter(|goal| goal.until == FOR_EVER && goal.from < FOR_EVER)
            .map(|goal| goal.need)
            .collect();
        let wanted: Vec<Goal<'a>> =
            earlier.iter().filter(|goal| goal.from == FOR_EVER).chain([&goal]).copied().collect();
        let (mut nodes, mut seen) = (Vec::<Node>::new(), FxHashSet::default());
        let mut open = BinaryHeap::new();
        let mut candidates = vec![(self.reached[index].0.clone(), None)];
        let mut evaluations = EVALUATIONS_PER_GOAL + 4 * self.failures.min(200);
        loop {
            for (partial, step) in candidates.drain(..) {
                let mut readable = 0;
                goal.need
                    .test
                    .each_variable(&task.vocabulary, &mut |id| readable = readable.max(partial.stamps[id].readable));
                if readable > goal.from || !seen.insert(partial.values.clone()) {
                    continue;
                }
                let mut unmet = wanted.iter().filter(|goal| !task.holds(&goal.need.test, &partial.values)).peekable();
                if unmet.peek().is_none() {
                    self.commit(goal, Node { partial, step, preferred: Vec::new() }, &nodes);
                    return Ok(true);
                }
                let Some(left) = evaluations.checked_sub(1) else { return Ok(false) };
                evaluations = left;
                self.claim.set((nodes.len() + self.reached.len()) * 16 * (partial.stamps.len() + partial.values.len()));
                self.world.budget.check()?;
                self.world.budget.count_expansion();
                self.explore(&partial, goal.seed);
                let targets: Vec<Prop> = unmet.map(|goal| goal.prop).collect();
                let Some(time) = targets.iter().try_fold(0, |latest, &prop| Some(self.timed.time(prop)?.max(latest)))
                else {
                    continue;
                };
                self.plan.follow(&targets, task, self.graph, situation(&partial), &mut self.timed);
                let value = time + self.plan.starts.len() as i64 * self.step_cost;
                let preferred = self
                    .plan
                    .starts
                    .iter()
                    .map(|start| start.action)
                    .filter(|&action| self.placer.can_start(action, &partial));
                open.extend([(false, value, Reverse(nodes.len())), (true, value, Reverse(nodes.len()))].map(Reverse));
                nodes.push(Node { preferred: preferred.collect(), partial, step });
            }
            // Every node's preferred steps are tried before any node's other ones.
            let Some(Reverse((tries_all, _, Reverse(parent)))) = open.pop() else { return Ok(false) };
            let mut actions = std::mem::take(&mut nodes[parent].preferred);
            if tries_all {
                actions.extend(task.step_ids().filter(|&action| self.placer.can_start(action, &nodes[parent].partial)));
                self.random.shuffle(&mut actions);
                self.work += 4 * task.actions.len();
            }
            for action in actions.into_iter().take(16) {
                let mut partial = nodes[parent].partial.clone();
                candidates
                    .extend(self.placer.place(action, &mut partial).map(|placed| (partial, Some((parent, placed)))));
            }
        }
    }

    fn commit(&mut self, goal: Goal<'a>, Node { mut partial, step, .. }: Node, nodes: &[Node]) {
        let first = self.steps.len();
        self.steps.extend(std::iter::successors(step, |&(parent, _)| nodes[parent].step).map(|(_, placed)| placed));
        self.steps[first..].reverse();
        if goal.until < FOR_EVER {
            let mut keep = |id: VarId| partial.stamps[id].writable = partial.stamps[id].writable.max(goal.until + 1);
            goal.need.test.each_variable(&self.world.task.vocabulary, &mut keep);
        }
        self.reached.push((partial, self.steps.len()));
    }
}

fn situation(partial: &Partial) -> Situation<'_> {
    Situation {
        values: &partial.values,
        agenda: &[Cursor { action: GroundId(0), moment: 0 }],
        joined: &[],
        untracked: &[],
    }
}
