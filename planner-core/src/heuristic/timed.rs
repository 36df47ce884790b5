//! The relaxation with time: a lower bound on when each proposition can be read. A deadline or a window
//! that even this misses cannot be met.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::{EffectTime, Graph, OpId, Prop, READ, Seed, StateView, Support};
use super::relaxed_plan::Explorer;

use crate::ground::{Slot, Task};
use crate::temporal::TickTime;

const NEVER: TickTime = TickTime::NEVER;
/// A fact of the state may have held for any length of time.
const ALWAYS: TickTime = TickTime::ALWAYS;

/// The earliest times in a state.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clocks {
    pub now: TickTime,
    /// The timeline's next moment.
    pub timeline_due: TickTime,
    /// For each step in progress, its next moment.
    pub steps_due: Vec<TickTime>,
    /// Every step must end before this.
    pub horizon: Option<TickTime>,
    /// For each variable, since when it has had its value. If this is empty, for any length of time.
    pub since: Vec<TickTime>,
}

impl Clocks {
    fn due(&self, slot: Slot) -> TickTime {
        match slot {
            Slot::Timeline => self.timeline_due,
            Slot::Step(place) => self.steps_due[usize::from(place)],
        }
    }
}

pub(crate) struct Timed<'a> {
    graph: &'a Graph,
    times: Vec<TickTime>,
    supports: Vec<Support>,
    /// Operators that are ruled out never get down to 0.
    fresh: Vec<u32>,
    unmet: Vec<u32>,
    queue: BinaryHeap<Reverse<(TickTime, Prop)>>,
    settled: Vec<bool>,
    always: Vec<Prop>,
    now: TickTime,
    horizon: TickTime,
    /// Without this, deadlines and windows are not kept.
    pub keeps_windows: bool,
    /// With this, the timed effects happen even if a timed goal before them is missed.
    pub trusts_timeline: bool,
}

impl<'a> Timed<'a> {
    pub fn new(graph: &'a Graph) -> Timed<'a> {
        let fresh: Vec<u32> = (0..graph.ops.len()).map(|op| graph.preconditions(OpId::new(op)).len() as u32).collect();
        Timed {
            graph,
            times: vec![NEVER; graph.props],
            supports: vec![Support::State; graph.props],
            unmet: fresh.clone(),
            fresh,
            queue: BinaryHeap::new(),
            settled: vec![false; graph.props],
            always: Vec::new(),
            now: TickTime::ZERO,
            horizon: NEVER,
            keeps_windows: true,
            trusts_timeline: false,
        }
    }

    pub fn rule_out(&mut self, op: OpId) {
        self.fresh[op] = u32::MAX;
    }

    /// Explores all that can be reached, and says whether that includes all that must be.
    pub fn explore(&mut self, task: &Task, view: StateView<'_>, clocks: &Clocks) -> bool {
        let (graph, trusts_timeline) = (self.graph, self.trusts_timeline);
        self.times.fill(NEVER);
        self.settled.fill(false);
        self.unmet.copy_from_slice(&self.fresh);
        (self.now, self.horizon) = (clocks.now, clocks.horizon.unwrap_or(NEVER));
        graph.seed(task, view, |prop, seed| match seed {
            Seed::Now => {
                let fact = task.vocabulary.facts.get(prop.0 as usize).filter(|_| !clocks.since.is_empty());
                self.offer(prop, fact.map_or(ALWAYS, |fact| clocks.since[fact.variable]), Support::State);
            }
            Seed::Due { slot, after, support, .. } => self.offer(prop, clocks.due(slot).then(after), support),
        });
        for effect in graph.effects_of(task, view.agenda.timeline).filter(|_| trusts_timeline) {
            let EffectTime { offset, moment } = graph.effect_times[effect as usize];
            self.offer(graph.effects[effect as usize], offset, Support::Timeline(moment));
        }
        for &op in &graph.free_ops {
            if self.unmet[op] == 0 {
                self.fire(task, op);
            }
        }
        while let Some(prop) = self.always.pop().or_else(|| self.queue.pop().map(|Reverse((_, prop))| prop)) {
            if std::mem::replace(&mut self.settled[prop], true) {
                continue;
            }
            for &op in graph.consumers.get(prop.0) {
                self.unmet[op] -= 1;
                if self.unmet[op] == 0 {
                    self.fire(task, op);
                }
            }
        }
        graph.targets(task, view).all(|target| self.times[target] != NEVER)
    }

    pub fn time(&self, prop: Prop) -> Option<TickTime> {
        Some(self.times[prop].max(TickTime::ZERO)).filter(|&time| time != NEVER)
    }

    /// The precondition that holds `op` back the longest, and until when. `None` if one is never true.
    pub fn last_precondition(&self, op: OpId) -> Option<(Option<Prop>, TickTime)> {
        self.graph.precondition_range(op).try_fold((None, ALWAYS), |(last, ready), edge| {
            let (prop, held_for) = (self.graph.preconditions[edge], self.graph.held_for[edge]);
            let time = match self.times[prop] {
                NEVER => return None,
                ALWAYS => ALWAYS,
                time if held_for == READ => time,
                time => TickTime::at(time.ticks() + held_for),
            };
            Some(if time > ready { (Some(prop), time) } else { (last, ready) })
        })
    }

    /// The earliest time at which `op` can take place.
    pub fn op_time(&self, op: OpId) -> Option<TickTime> {
        let (_, ready) = self.last_precondition(op).filter(|_| self.fresh[op] != u32::MAX)?;
        if self.graph.ops[op].moment.is_none() {
            return Some(ready);
        }
        self.first_opening(op, ready.max(self.now))
    }

    pub fn fits_a_window(&self, op: OpId, ready: TickTime) -> bool {
        self.first_opening(op, ready.max(TickTime::ZERO)).is_some()
    }

    pub fn support_of(&self, prop: Prop) -> Option<Support> {
        (self.times[prop] != NEVER).then(|| self.supports[prop])
    }

    fn first_opening(&self, op: OpId, ready: TickTime) -> Option<TickTime> {
        let Some(windows) = self.graph.windows_of(op).filter(|_| self.keeps_windows) else { return Some(ready) };
        windows.get(windows.partition_point(|window| window.last < ready)).map(|window| window.first.max(ready))
    }

    fn fire(&mut self, task: &Task, op: OpId) {
        let Some(time) = self.op_time(op) else { return };
        let (graph, timing) = (self.graph, &self.graph.timings[op]);
        let is_step = graph.ops[op].moment.is_some_and(|cursor| !task.is_timeline(cursor.action));
        if is_step && TickTime::at(time.ticks() + timing.remaining) >= self.horizon {
            return;
        }
        for effect in graph.effect_range(op) {
            let at =
                if time == ALWAYS { ALWAYS } else { time.then(graph.effect_times[effect].offset.plus(-timing.offset)) };
            self.offer(graph.effects[effect], at, Support::Op(op));
        }
    }

    #[inline]
    fn offer(&mut self, prop: Prop, time: TickTime, support: Support) {
        let is_in_state = self.times[prop] != NEVER && self.supports[prop] == Support::State;
        if time < self.times[prop] && !self.settled[prop] && !is_in_state {
            self.times[prop] = time;
            self.supports[prop] = support;
            if time == ALWAYS { self.always.push(prop) } else { self.queue.push(Reverse((time, prop))) }
        }
    }
}

impl Explorer for Timed<'_> {
    fn support(&mut self, prop: Prop) -> Option<Support> {
        self.support_of(prop)
    }

    fn distance(&self, prop: Prop) -> u64 {
        if self.times[prop] == ALWAYS || self.supports[prop] == Support::State {
            0
        } else {
            self.times[prop].max(TickTime::ZERO).half_ticks() as u64 + 1
        }
    }
}
