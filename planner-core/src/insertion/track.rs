//! The happenings on one track in the order of their times, replayed up to the first flaw. Only the part that has
//! changed is replayed again.

use std::borrow::Cow;
use std::ops::Range;

use smallvec::SmallVec;

use super::footprint::{Lasting, Touch};
use super::step::{Step, StepId};
use crate::ground::{Blocked, Span, Store, Symbol, Task, Term, Test, Update, VarId};
use crate::model::{Comparison, Number, Semantics};
use crate::temporal::FineTime;

/// One step's touch.
#[derive(Clone, Copy)]
pub(super) struct Event<'a> {
    pub step: StepId,
    pub touch: &'a Touch,
}

#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub time: FineTime,
    pub event: Event<'a>,
    /// Whether no lasting condition is in force after its instant, so that a replay can begin or end there.
    is_quiet: bool,
}

#[derive(Clone)]
pub(super) enum Fault<'a> {
    /// `victim` needs `test`: as a condition, or so that its effect has a value and room.
    Unmet {
        victim: Event<'a>,
        test: Cow<'a, Test>,
        is_after_writes: bool,
    },
    /// The two cannot share an instant.
    Clash(Event<'a>, Event<'a>),
    /// The state at its start allows a step only these durations.
    Duration(StepId, Span),
    Hopeless,
}

#[derive(Clone)]
pub(super) struct Flaw<'a> {
    pub time: FineTime,
    /// The entries at that time.
    pub instant: Range<usize>,
    pub fault: Fault<'a>,
    /// The values that the track's variables had when the fault showed.
    pub state: SmallVec<[u64; 2]>,
}

pub(super) struct Track<'a> {
    variables: &'a [VarId],
    pub entries: Vec<Entry<'a>>,
    /// The variables' values at first, and then after the instant of each entry. Past a flaw they are out of date.
    states: Vec<u64>,
    /// The first and the last time that have to be replayed.
    unchecked: Option<(FineTime, FineTime)>,
    is_changed: bool,
    pub flaw: Option<Flaw<'a>>,
}

/// Replays instants. Only the variables of the track in hand mean anything in `values`.
pub(super) struct Replay<'a> {
    pub task: &'a Task,
    pub values: Vec<u64>,
    updates: Vec<Update>,
    in_force: Vec<InForce<'a>>,
    /// The entries replayed so far.
    pub count: usize,
}

struct InForce<'a> {
    holder: Event<'a>,
    lasting: &'a Lasting,
    until: FineTime,
}

impl<'a> Track<'a> {
    pub fn new(task: &Task, variables: &'a [VarId], initial: &[u64]) -> Track<'a> {
        let states = variables.iter().map(|&variable| task.layout.bits(initial, variable)).collect();
        Track { variables, entries: Vec::new(), states, unchecked: None, is_changed: false, flaw: None }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.states.truncate(self.variables.len());
        (self.unchecked, self.is_changed, self.flaw) = (None, false, None);
    }

    /// Whether it has changed since it was last checked, or had a flaw then.
    pub fn is_unsettled(&self) -> bool {
        self.unchecked.is_some()
    }

    fn note_change(&mut self, time: FineTime) {
        self.unchecked = Some(self.unchecked.map_or((time, time), |(from, to)| (from.min(time), to.max(time))));
        self.is_changed = true;
    }

    pub fn insert(&mut self, time: FineTime, event: Event<'a>) {
        let key = (time, event.touch.phase());
        let index =
            self.entries.partition_point(|entry| entry.time < time || (entry.time, entry.event.touch.phase()) <= key);
        self.entries.insert(index, Entry { time, event, is_quiet: false });
        let width = self.variables.len();
        self.states.extend_from_within(index * width..(index + 1) * width);
        self.states[(index + 1) * width..].rotate_right(width);
        self.note_change(time);
    }

    pub fn remove(&mut self, time: FineTime, event: Event<'a>) {
        let first = self.entries.partition_point(|entry| entry.time < time);
        let is_it = |entry: &Entry<'_>| entry.event.step == event.step && std::ptr::eq(entry.event.touch, event.touch);
        if let Some(index) = self.entries[first..].iter().position(is_it).map(|index| first + index) {
            self.entries.remove(index);
            let width = self.variables.len();
            self.states.drain((index + 1) * width..(index + 2) * width);
            self.note_change(time);
        }
    }

    /// The values before the entry at `index`, if that is the first of its instant.
    pub fn state_before(&self, index: usize) -> &[u64] {
        &self.states[index * self.variables.len()..][..self.variables.len()]
    }

    pub fn load(&self, state: &[u64], task: &Task, values: &mut [u64]) {
        for (&variable, &bits) in self.variables.iter().zip(state) {
            task.layout.put(values, variable, bits);
        }
    }

    pub fn check(&mut self, steps: &[Step<'a>], replay: &mut Replay<'a>) {
        let Some((from, to)) = self.unchecked.filter(|_| std::mem::take(&mut self.is_changed)) else { return };
        let (task, width) = (replay.task, self.variables.len());
        let mut first = self.entries.partition_point(|entry| entry.time < from);
        while first > 0 && !self.entries[first - 1].is_quiet {
            first -= 1;
        }
        self.load(self.state_before(first), task, &mut replay.values);
        replay.in_force.clear();
        while let Some(time) = self.entries.get(first).map(|entry| entry.time) {
            let instant = first..first + self.entries[first..].iter().take_while(|entry| entry.time == time).count();
            replay.count += instant.len();
            let result =
                replay.instant(&self.entries[instant.clone()], steps, self.variables, self.state_before(first));
            let state = self.variables.iter().map(|&variable| task.layout.bits(&replay.values, variable));
            if let Err(fault) = result {
                self.flaw = Some(Flaw { time, instant, fault, state: state.collect() });
                self.unchecked = Some((time, to.max(time)));
                return;
            }
            let is_quiet = replay.in_force.is_empty();
            let was_the_same =
                self.entries[first].is_quiet && state.clone().eq(self.state_before(first + 1).iter().copied());
            if time > to && is_quiet && was_the_same {
                break;
            }
            for index in instant.clone() {
                self.entries[index].is_quiet = is_quiet;
                for (kept, bits) in self.states[(index + 1) * width..].iter_mut().zip(state.clone()) {
                    *kept = bits;
                }
            }
            first = instant.end;
        }
        (self.unchecked, self.flaw) = (None, None);
    }
}

impl<'a> Replay<'a> {
    pub fn new(task: &'a Task) -> Replay<'a> {
        Replay { task, values: task.initial_values(), updates: Vec::new(), in_force: Vec::new(), count: 0 }
    }

    /// Lets the statements of `step` read its duration.
    #[inline]
    pub fn enter(&mut self, step: &Step<'_>) {
        if let Some(duration) = step.duration_read {
            self.task.set_duration(&mut self.values, duration);
        }
    }

    fn instant(
        &mut self,
        entries: &[Entry<'a>],
        steps: &[Step<'a>],
        variables: &[VarId],
        before: &[u64],
    ) -> Result<(), Fault<'a>> {
        let task = self.task;
        for entry in entries.iter().filter(|entry| !entry.event.touch.releases.is_empty()) {
            self.updates.clear();
            task.collect(&entry.event.touch.releases, 0, &self.values, &mut self.updates)
                .map_err(|_| Fault::Hopeless)?;
            task.commit(&mut self.updates, &mut self.values).map_err(|_| Fault::Hopeless)?;
        }
        self.updates.clear();
        for (owner, &Entry { event, .. }) in entries.iter().enumerate() {
            let step = &steps[event.step];
            self.enter(step);
            if let Some(test) = event.touch.reads.iter().find(|test| !task.holds(test, &self.values)) {
                return Err(Fault::Unmet { victim: event, test: Cow::Borrowed(test), is_after_writes: false });
            }
            if event.touch.bounds_duration {
                let span = task.span(step.placed.action, &self.values).map_err(|_| Fault::Hopeless)?;
                if !step.lasts_within(task, span) {
                    return Err(Fault::Duration(event.step, span));
                }
            }
            if task.collect(&event.touch.writes, owner as u32, &self.values, &mut self.updates).is_err() {
                return Err(self.bad_value(event));
            }
        }
        if entries.len() > 1 {
            self.find_clash(entries, steps)?;
        }
        if let Err(blocked) = task.commit(&mut self.updates, &mut self.values) {
            if variables.len() > 1 && entries.iter().all(|entry| entry.event.touch.releases.is_empty()) {
                // The variables before the one that failed have been written.
                for (&variable, &bits) in variables.iter().zip(before) {
                    task.layout.put(&mut self.values, variable, bits);
                }
            }
            return Err(self.refusal(blocked, entries));
        }
        let time = entries[0].time;
        self.in_force.retain(|open| open.until > time);
        for entry in entries {
            for lasting in &entry.event.touch.lasting {
                let until = steps[entry.event.step].time(lasting.until);
                if until > time {
                    self.in_force.push(InForce { holder: entry.event, lasting, until });
                }
            }
        }
        for index in 0..self.in_force.len() {
            let InForce { holder, lasting, .. } = self.in_force[index];
            self.enter(&steps[holder.step]);
            if !task.holds(&lasting.test, &self.values) {
                return Err(Fault::Unmet { victim: holder, test: Cow::Borrowed(&lasting.test), is_after_writes: true });
            }
        }
        Ok(())
    }

    fn find_clash(&self, entries: &[Entry<'a>], steps: &[Step<'a>]) -> Result<(), Fault<'a>> {
        let event = |update: &Update| entries[update.owner as usize].event;
        for (index, update) in self.updates.iter().enumerate() {
            let clashes = |other: &&Update| {
                other.variable == update.variable && other.owner != update.owner && !(other.adds && update.adds)
            };
            if let Some(other) = self.updates[..index].iter().find(clashes) {
                return Err(Fault::Clash(event(other), event(update)));
            }
            let interferes = |other: &&Entry<'_>| {
                other.event.step != event(update).step
                    && other.event.touch.looks_at(update.variable, &self.task.vocabulary)
                    && !steps[other.event.step].is_goal()
            };
            if let (Semantics::Pddl, Some(reader)) = (self.task.semantics, entries.iter().find(interferes)) {
                return Err(Fault::Clash(reader.event, event(update)));
            }
        }
        Ok(())
    }

    /// What an assignment needs for its value to be in range.
    fn bad_value(&self, victim: Event<'a>) -> Fault<'a> {
        for write in victim.touch.writes.iter().filter(|write| self.task.holds(&write.guard, &self.values)) {
            let Some(term) = write.term() else { continue };
            let (floor, cap) = self.task.vocabulary.variables[write.variable].bounds();
            let edges = [(Comparison::GreaterOrEqual, floor), (Comparison::LessOrEqual, cap)];
            let in_range = edges
                .into_iter()
                .filter(|_| matches!(write.store, Store::Assign(_)))
                .filter_map(|(comparison, edge)| Some(Test::compare(comparison, term.clone(), Term::Constant(edge?))));
            if let Some(test) =
                in_range.chain([has_value(term.clone())]).find(|test| !self.task.holds(test, &self.values))
            {
                return Fault::Unmet { victim, test: Cow::Owned(test), is_after_writes: false };
            }
        }
        Fault::Hopeless
    }

    /// What the updates need for `commit` to take them: that nothing holds their variable, or room in its range.
    fn refusal(&mut self, blocked: Blocked, entries: &[Entry<'a>]) -> Fault<'a> {
        let task = self.task;
        for group in self.updates.chunk_by(|a, b| a.variable == b.variable) {
            let (variable, field) = (group[0].variable, &task.layout.fields[group[0].variable]);
            let unmet = |update: &Update, test| Fault::Unmet {
                victim: entries[update.owner as usize].event,
                test: Cow::Owned(test),
                is_after_writes: false,
            };
            if field.held == Some(task.layout.bits(&self.values, variable)) && !group[0].gives_back {
                let held = task.vocabulary.find_fact(variable, Symbol::HELD).filter(|_| !field.counted);
                return unmet(
                    &group[0],
                    held.map_or(has_value(Term::Variable(variable)), |held| Test::Is(held).fails()),
                );
            }
            if !matches!(blocked, Blocked::Range) || !group[0].adds {
                continue;
            }
            let amount = |update: &Update| task.layout.decode(update.bits).unwrap_or_default();
            let Ok(total) = group.iter().try_fold(Number::ZERO, |total, update| total.plus(amount(update))) else {
                continue;
            };
            let (floor, cap) = task.vocabulary.variables[variable].bounds();
            let is_rise = total > Number::ZERO;
            let (comparison, edge) =
                if is_rise { (Comparison::LessOrEqual, cap) } else { (Comparison::GreaterOrEqual, floor) };
            // The newest step is the one most likely to be free to move.
            let at_fault = group.iter().filter(|update| (amount(update) > Number::ZERO) == is_rise);
            let Some(newest) = at_fault.max_by_key(|update| entries[update.owner as usize].event.step) else {
                continue;
            };
            let Some(old) = task.number(variable, &self.values) else {
                return unmet(newest, has_value(Term::Variable(variable)));
            };
            if let (Ok(new), Some(edge)) = (old.plus(total), edge)
                && !comparison.holds(new, edge)
            {
                task.layout.put(&mut self.values, variable, task.layout.encode(new));
                let (victim, test) =
                    (entries[newest.owner as usize].event, Test::threshold(variable, comparison, edge));
                return Fault::Unmet { victim, test: Cow::Owned(test), is_after_writes: true };
            }
        }
        Fault::Hopeless
    }
}

fn has_value(term: Term) -> Test {
    Test::Compare(Comparison::Equal, Box::new([term.clone(), term]))
}
