//! Explains times: the steps that make a fact late, and the window that an action does not fit.

use super::words::{Words, when};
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
    /// The critical path to `prop`, from its first step to its last.
    pub fn steps_to(&self, prop: Prop) -> Vec<Note> {
        let (task, timed) = (self.task, &self.survey.timed);
        let (mut notes, mut last_action) = (Vec::new(), None);
        let mut next = Some(prop);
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
                    let write = changes.clone().find(sets_it).or(changes.clone().next());
                    let message = |write: &Write| {
                        format!("`{}` is set at {}", self.words.variable(write.variable), task.scale.time(time.ticks()))
                    };
                    notes.extend(write.map(|write| note(write.origin, message(write))));
                }
                Support::Op(op) => {
                    next = timed.last_precondition(op).and_then(|(last, _)| last);
                    let action = self.graph.ops[op]
                        .moment
                        .map(|cursor| cursor.action)
                        .filter(|&action| last_action.replace(action) != Some(action));
                    let Some((action, schema)) = action.and_then(|action| Some((action, task.actions[action].schema?)))
                    else {
                        continue;
                    };
                    let start = when(task, timed.op_time(self.graph.starts[action]).unwrap_or_default());
                    let lead = format!("`{}` starts {start} at the earliest", self.words.action(task, action));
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

    /// Why `action`, whose conditions can each hold, fits no window. `None` if that is not its trouble.
    pub fn missed_window(&self, action: GroundId, windows: &Windows) -> Option<Finding> {
        let (task, start) = (self.task, self.graph.starts[action]);
        let (last, ready) = self.survey.timed.last_precondition(start)?;
        if self.survey.timed.fits_a_window(start, ready) {
            return None;
        }
        let (timing, name) = (task.timing(action), self.words.action(task, action));
        let held_for = |need: &Need| {
            let gaps =
                (1..task.length(action)).filter(|&moment| task.in_force(Cursor { action, moment }).contains(need));
            gaps.map(|moment| timing.earliest[moment as usize] - timing.earliest[moment as usize - 1]).sum::<i64>()
        };
        let scheduled = task.actions[action].needs().filter_map(|need| Some((need, windows.stretches(&need.test)?)));
        let scheduled: Vec<_> = scheduled.filter(|(_, stretches)| !stretches.is_empty()).collect();
        let time = |ticks: i64| task.scale.time(ticks.max(0));
        let length = |stretch: &Stretch| stretch.off.ticks() - stretch.on.ticks().max(0);
        let longest = |stretches: &[Stretch]| stretches.iter().copied().max_by_key(length).unwrap_or_default();
        let candidates = scheduled.iter().map(|&(need, stretches)| (need, longest(stretches)));
        let (need, stretch) = candidates.min_by_key(|(need, stretch)| length(stretch) - held_for(need))?;
        let (wanted, spare) = (self.words.test(&need.test), length(&stretch) - held_for(need));
        let Stretch { on, off } = stretch;
        let (message, mut related) = if spare <= 0 && held_for(need) > 0 {
            let (length, room) = (time(held_for(need)), time(length(&stretch)));
            let catch = if spare == 0 { ", and a closed start reads the value from before it opens" } else { "" };
            let window =
                format!("its longest window, from {} to {}, lasts {room}", time(on.ticks()), time(off.ticks()));
            (format!("`{name}` needs `{wanted}` for {length}, but {window}{catch}"), Vec::new())
        } else {
            let mut distinct: Vec<String> = scheduled.iter().map(|(need, _)| self.words.test(&need.test)).collect();
            distinct.sort();
            distinct.dedup();
            let message = format!(
                "`{name}` can start {} at the earliest, and from then on no window of {} fits it",
                when(task, ready.max(TickTime::ZERO)),
                super::words::listed(&distinct)
            );
            (message, last.map(|last| self.steps_to(last)).unwrap_or_default())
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
