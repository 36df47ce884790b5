//! Partial plans in which each step is placed whole, as early as the steps before it and the windows allow.
//! Steps that share no variable are never ordered, so many agents cost no more search than one.

use crate::ground::{GroundId, Need, Task, Test, Update, VarId};
use crate::heuristic::{Graph, scheduled_variables};
use crate::model::{Anchor, Semantics};
use crate::schedule::{Actor, Happening, Sequence};
use crate::temporal::FineTime;

#[derive(Clone, Copy, Default)]
pub(super) struct Stamp {
    /// When the variable's value can first be read.
    pub readable: FineTime,
    /// When it can next be written.
    pub writable: FineTime,
}

#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub action: GroundId,
    pub start: FineTime,
    pub duration: FineTime,
}

/// The state after some steps.
#[derive(Clone)]
pub(super) struct Partial {
    pub values: Vec<u64>,
    pub stamps: Vec<Stamp>,
    pub makespan: FineTime,
}

pub(super) struct Placer<'a> {
    task: &'a Task,
    graph: &'a Graph,
    pub timeline: GroundId,
    /// The variables that only the timeline writes. Conditions on them are windows, and not read here.
    scheduled: Vec<bool>,
    /// What has to stay true from now on.
    pub kept: Vec<&'a Need>,
    updates: Vec<Update>,
}

impl<'a> Placer<'a> {
    /// `None` if the timeline does more than open and close windows and set goals.
    pub fn new(task: &'a Task, graph: &'a Graph) -> Option<Placer<'a>> {
        let scheduled = scheduled_variables(task);
        let timeline = task.sole_timeline()?;
        let is_plain = !task.end_matters && task.actions[timeline].changes().all(|write| scheduled[write.variable]);
        is_plain.then(|| Placer { task, graph, timeline, scheduled, kept: Vec::new(), updates: Vec::new() })
    }

    pub fn empty(&self) -> Partial {
        Partial {
            values: self.task.initial_values(),
            stamps: vec![Stamp::default(); self.scheduled.len()],
            makespan: FineTime::ZERO,
        }
    }

    pub fn is_window(&self, test: &Test) -> bool {
        test.reads_only(&self.task.vocabulary, &self.scheduled)
    }

    fn all_hold(&self, needs: &[Need], values: &[u64]) -> bool {
        needs.iter().all(|need| self.task.holds(&need.test, values) || self.is_window(&need.test))
    }

    pub fn can_start(&self, action: GroundId, partial: &Partial) -> bool {
        self.all_hold(&self.task.actions[action].moments[0].reads, &partial.values)
    }

    /// Adds a step. On `None`, `partial` is spoilt.
    pub fn place(&mut self, action: GroundId, partial: &mut Partial) -> Option<Placed> {
        let span = self.task.span(action, &partial.values).ok()?;
        let mut placed = Placed {
            action,
            start: FineTime::ZERO,
            duration: FineTime::at(self.task.scale.ticks(span.low).0) + FineTime::gap_if(span.low_open),
        };
        self.run(action, &mut partial.values)?;
        let mut start = FineTime::ZERO;
        self.each_use(placed, &mut |variable, offset, usage| {
            let stamp = partial.stamps[variable];
            start = start.max(if usage == Use::Write { stamp.writable } else { stamp.readable } - offset);
        });
        placed.start = match self.graph.windows_of(self.graph.starts[action]) {
            None => start,
            Some(windows) => windows.iter().find_map(|window| {
                let start = start.max(FineTime::at(window.first.ticks()) + FineTime::GAP);
                (start < FineTime::at(window.last.ticks())).then_some(start)
            })?,
        };
        let apart = FineTime::gap_if(self.task.semantics == Semantics::Pddl);
        self.each_use(placed, &mut |variable, time, usage| {
            let stamp = &mut partial.stamps[variable];
            match usage {
                Use::Read => stamp.writable = stamp.writable.max(time + apart),
                Use::Write => *stamp = Stamp { readable: time + FineTime::GAP, writable: time + FineTime::GAP },
            }
        });
        partial.makespan = partial.makespan.max(placed.start + placed.duration);
        (partial.makespan < FineTime::FOR_EVER).then_some(placed)
    }

    fn run(&mut self, action: GroundId, values: &mut [u64]) -> Option<()> {
        let task = self.task;
        for moment in &task.actions[action].moments {
            for (writes, needs) in [(&moment.releases, &moment.reads), (&moment.writes, &moment.during)] {
                self.updates.clear();
                task.collect(writes, 0, values, &mut self.updates).ok()?;
                task.commit(&mut self.updates, values).ok()?;
                self.all_hold(needs, values).then_some(())?;
            }
            self.kept.iter().all(|need| task.holds(&need.test, values)).then_some(())?;
        }
        Some(())
    }

    fn time(&self, placed: Placed, moment: usize) -> FineTime {
        let offset = self.task.timing(placed.action).offsets[moment];
        placed.start
            + FineTime::at(offset.ticks)
            + if offset.anchor == Anchor::End { placed.duration } else { FineTime::ZERO }
    }

    fn each_use(&self, placed: Placed, visit: &mut impl FnMut(VarId, FineTime, Use)) {
        let (ground, vocabulary) = (&self.task.actions[placed.action], &self.task.vocabulary);
        for (index, moment) in ground.moments.iter().enumerate() {
            let time = self.time(placed, index);
            let ending = index.checked_sub(1).map_or(&[][..], |before| &ground.moments[before].during);
            ground.each_read(index, vocabulary, &mut |variable| visit(variable, time, Use::Read));
            for need in ending.iter().chain(&moment.during) {
                need.test.each_variable(vocabulary, &mut |variable| visit(variable, time, Use::Read));
            }
            for write in moment.changes() {
                visit(write.variable, time, Use::Write);
            }
        }
    }

    /// The happenings of `steps` and of the timeline, in the order of their times.
    pub fn sequence(&self, steps: &[Placed]) -> Sequence {
        let timeline = Placed { action: self.timeline, start: FineTime::ZERO, duration: FineTime::ZERO };
        let placed_steps = steps.iter().enumerate().map(|(place, &placed)| (Actor::Step(place as u32), placed));
        let mut timed: Vec<(FineTime, Happening)> = Vec::new();
        for (actor, placed) in [(Actor::Timeline, timeline)].into_iter().chain(placed_steps) {
            let happening = |moment| Happening { actor, moment, ends_instant: true };
            timed.extend(
                (0..self.task.length(placed.action))
                    .map(|moment| (self.time(placed, moment as usize), happening(moment))),
            );
        }
        timed.sort_by_key(|(time, _)| *time);
        let happenings = timed.into_iter().map(|(_, happening)| happening).collect();
        Sequence::of(self.timeline, steps.iter().map(|placed| placed.action).collect(), happenings)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Read,
    Write,
}
