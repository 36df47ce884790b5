//! From the happenings that a search found to a short schedule: steps that achieve nothing go, only the
//! orderings that validity needs stay, and everything starts as early as it can.

mod deorder;
mod earlier;
mod replay;
mod sequence;
mod trim;

pub(crate) use earlier::{EarlierStep, earlier_steps};
pub(crate) use replay::reaches_goal;
pub(crate) use sequence::{Actor, Happening, Sequence};

use crate::ground::{GroundId, Task};
use crate::model::{ArithmeticError, Number, Plan, Score, Step};
use deorder::Freedom;

/// The value of a measure. Less is better, and no value is worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cost {
    Of(Number),
    Undefined,
}

impl Cost {
    pub fn number(self) -> Option<Number> {
        if let Cost::Of(number) = self { Some(number) } else { None }
    }
}

impl From<Option<Number>> for Cost {
    fn from(number: Option<Number>) -> Cost {
        number.map_or(Cost::Undefined, Cost::Of)
    }
}

/// A timed plan for the ground task. The validator has yet to see it.
pub(crate) struct Schedule {
    pub plan: Plan,
    pub makespan: Number,
    /// The makespan if the gaps that keep happenings apart were nothing.
    pub tight_makespan: Number,
    /// Whether it ends after the horizon. It is then no plan, but a search can start from it.
    pub is_late: bool,
    /// Its happenings in the order of their times. Those at one time form one instant.
    pub sequence: Sequence,
    /// The start and the end of each step of `sequence`.
    pub times: Vec<(Number, Number)>,
    /// By each measure, with the tight makespan. It is empty until the validator has scored the plan.
    pub costs: Vec<Cost>,
    pub score: Score,
}

/// Schedules for `sequence`, the boldest first. A later one is for when an earlier one is not valid.
pub(crate) fn schedules(task: &Task, sequence: Sequence) -> impl Iterator<Item = Result<Schedule, ArithmeticError>> {
    let trimmed = trim::without_idle_steps(task, &sequence).map(|trimmed| (trimmed, Freedom::Most));
    let fallbacks = [Freedom::Most, Freedom::WritesInOrder, Freedom::None, Freedom::AllApart]
        .into_iter()
        .map(move |freedom| (sequence.clone(), freedom));
    trimmed
        .into_iter()
        .chain(fallbacks)
        .filter_map(move |(sequence, freedom)| schedule(task, sequence, freedom).transpose())
        .inspect(|schedule| {
            if schedule.is_err() {
                task.note_unwritable_times();
            }
        })
}

fn schedule(task: &Task, mut sequence: Sequence, freedom: Freedom) -> Result<Option<Schedule>, ArithmeticError> {
    let Some(times) = deorder::earliest_times(task, &sequence, freedom)? else { return Ok(None) };
    let step = |(&action, &(start, end)): (&GroundId, &(Number, Number))| {
        let ground = &task.actions[action];
        let schema = ground.schema?;
        Some(
            end.minus(start)
                .map(|duration| Step::new(start, schema, task.vocabulary.values(&ground.arguments), duration)),
        )
    };
    let mut steps = sequence.steps.iter().zip(&times.steps).filter_map(step).collect::<Result<Vec<Step>, _>>()?;
    steps.sort_by_key(|step| step.start);
    let timed = times.happenings.into_iter().zip(std::mem::take(&mut sequence.happenings)).collect();
    let sequence = sequence.with_happenings_at(timed);
    let plan = Plan::new(steps);
    let makespan = plan.makespan()?;
    let is_late = task.horizon.is_some_and(|horizon| !horizon.allows(makespan));
    Ok(Some(Schedule {
        makespan,
        is_late,
        tight_makespan: times.tight_makespan,
        plan,
        sequence,
        times: times.steps,
        costs: Vec::new(),
        score: Score::default(),
    }))
}
