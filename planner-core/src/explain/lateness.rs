//! Explains times: the steps that make a fact late, and the window that an action does not fit.

use super::words::{Words, listed, when};
use super::{finding, note};
use crate::ground::{Cursor, FactId, GroundId, Need, Store, Task, Test, Write};
use crate::heuristic::{Graph, Prop, Stretch, Support, Survey, Windows};
use crate::temporal::TickTime;
use crate::{Finding, FindingKind, Note};

const LONGEST_CHAIN: usize = 40;

#[derive(Clone, Copy)]
pub(super) struct Lateness<'a> {
    pub task: &'a Task,
    pub graph: &'a Graph,
    pub survey: &'a Survey<'a>,
    pub words: Words<'a>,
    pub timeline: GroundId,
}

impl Lateness<'_> {
    /// The critical path to `prop`, which stands for `test`, from its first step to its last.
    pub fn steps_to(&self, prop: Prop, test: &Test) -> Vec<Note> {
        let (task, timed) = (self.task, &self.survey.timed);
        let (mut notes, mut last_action) = (Vec::new(), None);
        let (mut next, mut wanted) = (Some(prop), test);
        while let Some(prop) = next.take().filter(|_| notes.len() < LONGEST_CHAIN) {
            let (Some(support), Some(time)) = (timed.support_of(prop), timed.time(prop)) else { break };
            let sets_it = |write: &&Write| matches!(write.store, Store::Set(fact) if fact.0 == prop.0);
            match support {
                Support::Timeline(moment) => {
                    let changes = task.actions[self.timeline]
                        .moments
                        .get(moment as usize)
                        .into_iter()
                        .flat_map(|moment| moment.changes());
                    let write = changes
                        .clone()
                        .find(sets_it)
                        .or_else(|| changes.clone().find(|write| wanted.reads(&task.vocabulary, write.variable)));
                    let message = |write: &Write| {
                        let (name, time) = (self.words.variable(write.variable), task.scale.time(time.ticks()));
                        match task.vocabulary.edges.contains_key(&write.variable) {
                            true => format!("the window `{name}` opens at {time}"),
                            false => format!("`{name}` is set at {time}"),
                        }
                    };
                    notes.extend(write.map(|write| note(write.origin, message(write))));
                }
                Support::Op(op) => {
                    next = timed.last_precondition(op).and_then(|(last, _)| last);
                    let asker = self.graph.ops[op].moment.zip(next);
                    wanted = asker.and_then(|(cursor, next)| self.test_for(cursor.action, next)).unwrap_or(wanted);
                    let action = self.graph.ops[op]
                        .moment
                        .map(|cursor| cursor.action)
                        .filter(|&action| last_action.replace(action) != Some(action));
                    let Some((action, schema)) = action.and_then(|action| Some((action, task.actions[action].schema?)))
                    else {
                        continue;
                    };
                    let start = when(task, timed.op_time(self.graph.starts[action]).unwrap_or_default());
                    let lead = format!("{} starts {start} at the earliest", self.words.subject(task, action));
                    notes.push(match task.actions[action].changes().find(sets_it) {
                        Some(write) => note(
                            write.origin,
                            format!(
                                "{lead}, and gives `{}` at {}",
                                self.words.test(&Test::Is(FactId(prop.0))),
                                task.scale.time(time.ticks())
                            ),
                        ),
                        None => note(self.words.problem[schema].origin, lead),
                    });
                }
                Support::State | Support::Pending => {}
            }
        }
        notes.reverse();
        notes
    }

    /// The condition of `action` that `prop` stands for.
    fn test_for(&self, action: GroundId, prop: Prop) -> Option<&Test> {
        self.task.actions[action].needs().map(|need| &need.test).find(|test| self.graph.prop_of(test) == Some(prop))
    }

    /// Why `action`, whose conditions can each hold, fits no window. `None` if that is not its trouble.
    pub fn missed_window(&self, action: GroundId, windows: &Windows) -> Option<Finding> {
        let (task, start) = (self.task, self.graph.starts[action]);
        let (last, ready) = self.survey.timed.last_precondition(start)?;
        if self.survey.timed.fits_a_window(start, ready) {
            return None;
        }
        let (timing, name) = (task.timing(action), self.words.subject(task, action));
        let held_for = |need: &Need| {
            let gaps =
                (1..task.length(action)).filter(|&moment| task.in_force(Cursor { action, moment }).contains(need));
            gaps.map(|moment| timing.earliest[moment as usize] - timing.earliest[moment as usize - 1]).sum::<i64>()
        };
        let scheduled = task.actions[action].needs().filter_map(|need| Some((need, windows.stretches(&need.test)?)));
        let scheduled: Vec<_> = scheduled.collect();
        let is_read = |need: &Need| task.actions[action].moments.iter().any(|moment| moment.reads.contains(need));
        let is_certain = |need: &Need| is_read(need) || held_for(need) > 0;
        if let Some((need, _)) = scheduled.iter().find(|(need, stretches)| stretches.is_empty() && is_certain(need)) {
            let message =
                format!("{name} needs `{}`, which the timed effects never make true", self.words.test(&need.test));
            return Some(finding(FindingKind::WindowTooShort, need.origin, message, Vec::new()));
        }
        let time = |ticks: i64| task.scale.time(ticks.max(0));
        let length = |stretch: &Stretch| stretch.off.ticks() - stretch.on.ticks().max(0);
        let candidates = scheduled.iter().filter_map(|&(need, stretches)| {
            Some((need, stretches.iter().copied().max_by_key(length)?, *stretches.last()?))
        });
        let (need, longest, latest) = candidates.min_by_key(|(need, longest, _)| length(longest) - held_for(need))?;
        let (wanted, spare) = (self.words.test(&need.test), length(&longest) - held_for(need));
        // A window that is open from the very start suits a closed start too.
        let is_open_at_once = |stretch: &Stretch| stretch.on < TickTime::ZERO && length(stretch) == held_for(need);
        let opens_too_late = spare == 0 && is_read(need) && !windows.stretches(&need.test)?.iter().any(is_open_at_once);
        let is_too_short = held_for(need) > 0 && (spare < 0 || opens_too_late);
        let Stretch { on, off } = if is_too_short { longest } else { latest };
        let (message, mut related) = if is_too_short {
            let (length, room) = (time(held_for(need)), time(length(&longest)));
            let catch = if spare == 0 { ", and a closed start reads the value from before it opens" } else { "" };
            let window =
                format!("its longest window, from {} to {}, lasts {room}", time(on.ticks()), time(off.ticks()));
            (format!("{name} needs `{wanted}` for {length}, but {window}{catch}"), Vec::new())
        } else {
            let mut distinct: Vec<String> = scheduled.iter().map(|(need, _)| self.words.test(&need.test)).collect();
            distinct.sort();
            distinct.dedup();
            let windows = match &distinct[..] {
                [only] if held_for(need) > 0 && off < TickTime::FOR_EVER => format!(
                    "no window of `{only}` fits it: it needs that for {}, and the last closes at {}",
                    time(held_for(need)),
                    time(off.ticks())
                ),
                [only] => format!("no window of `{only}` fits it"),
                all => format!("the windows of {} never fit it together", listed(all)),
            };
            let steps = last.map(|last| self.steps_to(last, self.test_for(action, last).unwrap_or(&Test::True)));
            let message = format!(
                "{name} can start {} at the earliest, and from then on {windows}",
                when(task, ready.max(TickTime::ZERO)),
            );
            (message, steps.unwrap_or_default())
        };
        for (moment, offset) in task.actions[self.timeline].moments.iter().zip(&task.timing(self.timeline).offsets) {
            let edge =
                [(on, "opens"), (off, "closes")].into_iter().find(|&(edge, _)| edge == TickTime::at(offset.ticks));
            let write = moment.writes.iter().find(|write| need.test.reads(&task.vocabulary, write.variable));
            if let (Some((_, verb)), Some(write)) = (edge, write) {
                related.push(note(write.origin, format!("the window {verb} at {}", time(offset.ticks))));
            }
        }
        related.dedup();
        Some(finding(FindingKind::WindowTooShort, need.origin, message, related))
    }

    /// An action that misses its window on the way to `prop`, which `untimed` reaches and this survey does not.
    pub fn window_behind(&self, prop: Prop, untimed: &Survey<'_>, windows: &Windows) -> Option<Finding> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = vec![prop];
        while let Some(prop) = pending.pop() {
            let Some(Support::Op(op)) =
                untimed.timed.support_of(prop).filter(|_| self.survey.timed.time(prop).is_none() && seen.insert(prop))
            else {
                continue;
            };
            if let Some(Cursor { action, .. }) = self.graph.ops[op].moment {
                if let Some(found) = self.missed_window(action, windows) {
                    return Some(found);
                }
                pending.extend(self.graph.finished[action]);
            }
            pending.extend(self.graph.preconditions(op));
        }
        None
    }
}
