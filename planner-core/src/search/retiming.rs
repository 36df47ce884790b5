//! Keeps the steps of an earlier plan and the order of their happenings, so that only the times change.
//!
//! - The old order is read from the old starts and ends. Where a duration has changed, it is not known which end
//!   each happening in between was measured from, so each guess is tried.
//! - Each sequence that it reports reaches the goal. It never proves anything.

use std::sync::Arc;

use super::{Context, Event, Search, Turn};
use crate::Limit;
use crate::ground::{DurationUse, GroundId, Task};
use crate::model::Number;
use crate::schedule::{Actor, EarlierStep, Happening, Schedule, Sequence, reaches_goal};

/// What it takes to replay one happening, in the unit of `Search`.
const WORK_TO_REPLAY: usize = 100;

/// How the happenings of a step are spread over the duration that it had.
#[derive(Clone, Copy)]
enum Guess {
    /// So many keep their distance from the start, and the others keep theirs from the end.
    FromStart(usize),
    InProportion,
}

pub(crate) struct Retiming<'a> {
    context: &'a Context<'a>,
    steps: &'a [EarlierStep],
    /// What is left to try, last first.
    trials: Vec<(GroundId, Guess)>,
}

impl<'a> Retiming<'a> {
    pub fn new(context: &'a Context<'a>, steps: &'a [EarlierStep]) -> Retiming<'a> {
        let task = context.task;
        let resized = steps.iter().filter(|step| step.new_duration(task) != step.duration);
        let moments = resized.map(|step| task.length(step.action) as usize).max().unwrap_or(0);
        let guesses = (1..moments).map(Guess::FromStart).chain([Guess::InProportion]);
        let trials = guesses.flat_map(|guess| task.timeline_ids().map(move |timeline| (timeline, guess)));
        Retiming { context, steps, trials: trials.collect() }
    }

    fn sequence(&self, timeline: GroundId, guess: Guess) -> Option<Sequence> {
        let (task, mut sequence) = (self.context.task, Sequence::new(timeline));
        let ends = self.steps.iter().map(|step| step.start.plus(step.duration).ok());
        let makespan = ends.collect::<Option<Vec<_>>>()?.into_iter().max().unwrap_or_default();
        let own_times = task.shape(timeline).points.iter().map(|point| point.at(makespan).ok());
        let mut timed = happenings(Actor::Timeline, own_times.collect::<Option<_>>()?)?;
        for step in self.steps {
            let is_read = task.actions[step.action].duration_use == DurationUse::Free;
            let actor = sequence.add_step(step.action, is_read.then(|| step.new_duration(task)));
            timed.extend(happenings(actor, old_times(task, step, guess)?)?);
        }
        Some(sequence.with_happenings_at(timed)).filter(|sequence| reaches_goal(task, sequence))
    }

    /// Has `sequence` keep each soft goal that it meets.
    fn with_soft_goals(&self, mut sequence: Sequence) -> Result<Sequence, Limit> {
        for id in self.context.task.soft_ids() {
            self.context.budget.check()?;
            sequence.kept.push(id);
            if !reaches_goal(self.context.task, &sequence) {
                sequence.kept.pop();
            }
        }
        Ok(sequence)
    }
}

/// `None` unless the times ascend.
fn happenings(actor: Actor, times: Vec<Number>) -> Option<Vec<(Number, Happening)>> {
    let happening = |(time, moment)| (time, Happening { actor, moment, ends_instant: false });
    times.is_sorted_by(|a, b| a < b).then(|| times.into_iter().zip(0..).map(happening).collect())
}

fn old_times(task: &Task, step: &EarlierStep, guess: Guess) -> Option<Vec<Number>> {
    let (points, duration) = (&task.shape(step.action).points, step.new_duration(task));
    let shift = step.duration.minus(duration).ok()?;
    let old_offset = |moment: usize, offset: Number| match guess {
        _ if shift == Number::ZERO || moment == 0 => Ok(offset),
        Guess::FromStart(count) if moment < count && offset < duration => Ok(offset),
        Guess::FromStart(_) => offset.plus(shift),
        Guess::InProportion => offset.times(step.duration)?.divided_by(duration),
    };
    let times = (0..points.len()).map(|moment| step.start.plus(old_offset(moment, points[moment].at(duration)?)?));
    times.collect::<Result<_, _>>().ok()
}

impl Search for Retiming<'_> {
    fn name(&self) -> &'static str {
        "retiming"
    }

    fn take_turn(&mut self, _: usize, _: Option<&Arc<Schedule>>) -> Result<Turn, Limit> {
        self.context.budget.check()?;
        let Some((timeline, guess)) = self.trials.pop() else { return Ok(Turn { work: 0, event: Event::Finished }) };
        let event = match self.sequence(timeline, guess) {
            Some(sequence) => {
                self.trials.retain(|&(other, _)| other != timeline);
                Event::found(self.with_soft_goals(sequence)?)
            }
            None => Event::Paused,
        };
        Ok(Turn { work: 2 * WORK_TO_REPLAY * self.steps.len(), event })
    }
}
