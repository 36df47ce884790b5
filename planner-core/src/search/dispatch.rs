//! Plans as a dispatcher would: goal by goal, the most pressing first, each by whatever can finish it
//! soonest. A goal that comes too late is moved up the order, and the rest is planned again. It suits
//! deadlines, windows and many agents, and cannot plan steps that need to overlap.
//!
//! - `reached` holds a state for each prefix of `order` that has been planned, and `steps` the steps to the last.
//! - A step goes after every earlier step that shares a variable with it, so earlier goals stay met.
//! - Each plan that it reports is shorter than its last. It never proves anything.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::placement::{Partial, Placed, Placer};
use super::{Context, Event, Search, Turn};
use crate::Limit;
use crate::budget::Claim;
use crate::ground::{Agenda, GroundId, Need, VarId};
use crate::heuristic::{Clocks, Flavor, Graph, Prop, RelaxedPlan, StateView, Timed};
use crate::schedule::Schedule;
use crate::temporal::{FineTime, TickTime};

const FOR_EVER: FineTime = FineTime::FOR_EVER;

/// The search for one goal gives up after this many evaluations, and more as failures mount. Tuned on the
/// project's benchmark, as are its prices.
const EVALUATIONS_PER_GOAL: usize = 60;
/// When shortening a plan, it starts afresh after this much work, which is a second or two.
const WORK_PER_CLIMB: usize = 400_000_000;

#[derive(Clone, Copy)]
struct Goal<'a> {
    need: &'a Need,
    prop: Prop,
    /// From when until when it must hold. A final goal has both at `FOR_EVER`.
    from: FineTime,
    until: FineTime,
    /// Varies which agents and ways are chosen for it. 0 leaves that to the relaxation.
    seed: u64,
}

/// What an order of the goals came to. Less is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    missed: usize,
    makespan: i64,
}

/// A state on the way through the goals.
struct Reached {
    partial: Partial,
    steps: usize,
}

struct Node {
    partial: Partial,
    step: Option<(usize, Placed)>,
    preferred: Vec<GroundId>,
}

pub(crate) struct Dispatcher<'a> {
    context: &'a Context<'a>,
    graph: &'a Graph,
    placer: Placer<'a>,
    timed: Timed<'a>,
    clocks: Clocks,
    plan: RelaxedPlan,
    order: Vec<Goal<'a>>,
    /// The state before each goal that has been planned and after the last.
    reached: Vec<Reached>,
    steps: Vec<Placed>,
    /// The best order so far.
    best: Option<(Score, Vec<Goal<'a>>)>,
    /// The first place at which `order` differs from the best one.
    changed_from: usize,
    /// The mean duration in half ticks, which is what one more step is taken to cost.
    step_cost: i64,
    random: fastrand::Rng,
    failures: usize,
    successes: usize,
    is_shortening: bool,
    work: usize,
    claim: Claim<'a>,
}

impl<'a> Dispatcher<'a> {
    /// `None` if the task is not of a kind that it can plan.
    pub fn new(context: &'a Context<'a>, seed: u64) -> Result<Option<Dispatcher<'a>>, Limit> {
        let (task, graph) = (context.task, context.graph(Flavor::Guide)?);
        let Some(placer) = Placer::new(task, graph) else { return Ok(None) };
        let times: Vec<FineTime> =
            task.timing(placer.timeline).offsets.iter().map(|offset| FineTime::at(offset.ticks)).collect();
        let timed_needs = task.actions[placer.timeline].moments.iter().enumerate().flat_map(|(index, moment)| {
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
        let durations = task
            .step_ids()
            .map(|action| i128::from(TickTime::at(graph.timings[graph.starts[action]].remaining).half_ticks()));
        let mut dispatcher = Dispatcher {
            context,
            graph,
            order: order.collect(),
            reached: vec![Reached { partial: placer.empty(), steps: 0 }],
            placer,
            timed: Timed::new(graph),
            clocks: Clocks::default(),
            plan: RelaxedPlan::new(graph, None),
            steps: Vec::new(),
            best: None,
            changed_from: 0,
            step_cost: (durations.sum::<i128>() / task.actions.len() as i128) as i64 + 1,
            random: fastrand::Rng::with_seed(seed),
            failures: 0,
            successes: 0,
            is_shortening: false,
            work: 0,
            claim: context.budget.claim(),
        };
        dispatcher.timed.trusts_timeline = true;
        dispatcher.explore(&dispatcher.placer.empty(), 0);
        dispatcher.order.sort_by_key(|goal| (goal.from, dispatcher.timed.time(goal.prop)));
        Ok(Some(dispatcher))
    }

    fn run(&mut self, slice: usize) -> Result<Event, Limit> {
        let pause_at = self.work + slice;
        while self.work < pause_at {
            self.context.budget.check()?;
            self.work += 100 + self.order.len();
            let done = self.reached.len() - 1;
            let makespan = self.reached[done].partial.makespan.ticks();
            let is_beaten = self.best.as_ref().is_some_and(|(best, _)| best.missed == 0 && makespan > best.makespan);
            if done < self.order.len() && !is_beaten && self.plan_goal(done)? {
                continue;
            }
            let missed = self.order.len() - done;
            let score = Score { missed, makespan: if missed == 0 { makespan } else { 0 } };
            let best = self.best.as_ref().map_or(Score { missed: usize::MAX, makespan: 0 }, |(best, _)| *best);
            let sequence = (missed == 0 && score < best).then(|| self.placer.sequence(&self.steps));
            if missed == 0 {
                self.successes += 1;
            } else {
                self.failures += 1;
            }
            // While no order works, a worse one is sometimes taken, so as not to circle one failure for ever.
            let keep = score <= best || (best.missed > 0 && self.random.u8(0..4) == 0);
            self.reorder(score, keep);
            if let Some(sequence) = sequence {
                return Ok(Event::found(sequence));
            }
        }
        Ok(Event::Paused)
    }

    /// Keeps or drops the present order, changes the better one a little, and goes back to the change.
    fn reorder(&mut self, score: Score, keep: bool) {
        let mut valid = self.reached.len() - 1;
        if keep {
            self.best = Some((score, self.order.clone()));
        }
        let Some((Score { missed, .. }, order)) = self.best.as_ref().filter(|_| !self.order.is_empty()) else { return };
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
        self.steps.truncate(self.reached[self.reached.len() - 1].steps);
    }

    fn explore(&mut self, partial: &Partial, seed: u64) {
        let mut noise = fastrand::Rng::with_seed(seed);
        let blur = if seed == 0 { 0 } else { self.step_cost << noise.u32(0..3) };
        self.clocks.since.clear();
        self.clocks
            .since
            .extend(partial.stamps.iter().map(|stamp| TickTime::at(stamp.writable.ticks() + noise.i64(0..=blur) / 2)));
        let agenda = Agenda::new(self.placer.timeline);
        self.timed.explore(self.context.task, StateView::new(&partial.values, &agenda), &self.clocks);
        self.work += 3 * self.graph.size();
    }

    /// A best-first search from the state after the goals before `index`, by when the goal would be met.
    fn plan_goal(&mut self, index: usize) -> Result<bool, Limit> {
        let (task, goal) = (self.context.task, self.order[index]);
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
        let mut candidates = vec![(self.reached[index].partial.clone(), None)];
        let mut evaluations = EVALUATIONS_PER_GOAL + 4 * self.failures.min(200);
        loop {
            for (partial, step) in candidates.drain(..) {
                let mut readable = FineTime::ZERO;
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
                self.context.budget.check()?;
                self.context.budget.count_expansion();
                self.explore(&partial, goal.seed);
                let targets: Vec<Prop> = unmet.map(|goal| goal.prop).collect();
                let Some(time) =
                    targets.iter().try_fold(TickTime::ZERO, |latest, &prop| Some(self.timed.time(prop)?.max(latest)))
                else {
                    continue;
                };
                let agenda = Agenda::new(self.placer.timeline);
                self.plan.follow(&targets, task, self.graph, StateView::new(&partial.values, &agenda), &mut self.timed);
                let value = time.half_ticks() + self.plan.starts.len() as i64 * self.step_cost;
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
            let mut keep =
                |id: VarId| partial.stamps[id].writable = partial.stamps[id].writable.max(goal.until + FineTime::GAP);
            goal.need.test.each_variable(&self.context.task.vocabulary, &mut keep);
        }
        self.reached.push(Reached { partial, steps: self.steps.len() });
    }
}

impl Search for Dispatcher<'_> {
    fn name(&self) -> &'static str {
        "dispatcher"
    }

    fn take_turn(&mut self, work: usize, best: Option<&Arc<Schedule>>) -> Result<Turn, Limit> {
        if best.is_some()
            && self.work > WORK_PER_CLIMB
            && let Some(fresh) = Dispatcher::new(self.context, self.random.u64(..))?
        {
            *self = fresh;
        }
        self.is_shortening = best.is_some();
        let work_before = self.work;
        let event = self.run(work)?;
        Ok(Turn { work: self.work - work_before, event })
    }

    fn price(&self) -> f64 {
        match self.is_shortening {
            false => 1.0 + (self.failures / 50).min(5) as f64,
            true if self.successes == 0 && self.failures > 20 => 16.0,
            true => 1.0,
        }
    }
}
