//! A plan as an order of happenings, with no times yet.

use rustc_hash::FxHashMap;

use crate::ground::{Cursor, GroundId, SoftId, Task};
use crate::model::Number;

/// Whose happening it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Actor {
    Timeline,
    /// A place in `Sequence::steps`.
    Step(u32),
}

impl Actor {
    pub fn step(self) -> Option<usize> {
        match self {
            Actor::Timeline => None,
            Actor::Step(place) => Some(place as usize),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Happening {
    pub actor: Actor,
    pub moment: u32,
    /// False if the next happening must be applied together with this one.
    pub ends_instant: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Sequence {
    pub timeline: GroundId,
    pub steps: Vec<GroundId>,
    pub happenings: Vec<Happening>,
    /// The soft goals that it meets, and that its schedule must go on meeting.
    pub kept: Vec<SoftId>,
    /// For the steps whose statements read a duration that the plan chose.
    durations: FxHashMap<u32, Number>,
}

impl Sequence {
    pub fn new(timeline: GroundId) -> Sequence {
        Sequence::of(timeline, Vec::new(), Vec::new())
    }

    pub fn of(timeline: GroundId, steps: Vec<GroundId>, happenings: Vec<Happening>) -> Sequence {
        Sequence { timeline, steps, happenings, kept: Vec::new(), durations: FxHashMap::default() }
    }

    pub fn keeping(self, kept: Vec<SoftId>) -> Sequence {
        Sequence { kept, ..self }
    }

    pub fn add_step(&mut self, action: GroundId, chosen_duration: Option<Number>) -> Actor {
        let place = self.steps.len() as u32;
        self.steps.push(action);
        self.durations.extend(chosen_duration.map(|duration| (place, duration)));
        Actor::Step(place)
    }

    /// Takes the happenings in the order of their times. Those at one time are applied together.
    pub fn with_happenings_at<T: Ord + Copy>(mut self, mut timed: Vec<(T, Happening)>) -> Sequence {
        timed.sort_by_key(|(time, _)| *time);
        let next_times = timed.iter().skip(1).map(|(time, _)| Some(*time)).chain([None]);
        let happenings = timed.iter().zip(next_times);
        self.happenings = happenings
            .map(|(&(time, happening), next)| Happening { ends_instant: next != Some(time), ..happening })
            .collect();
        self
    }

    pub fn chosen_duration(&self, actor: Actor) -> Option<Number> {
        let Actor::Step(place) = actor else { return None };
        self.durations.get(&place).copied()
    }

    /// Lets the statements of `actor` read its duration in `values`.
    #[inline]
    pub fn enter(&self, task: &Task, actor: Actor, values: &mut [u64]) {
        if let Some(duration) = task.duration_variable.and_then(|_| self.chosen_duration(actor)) {
            task.set_duration(values, duration);
        }
    }

    pub fn action(&self, actor: Actor) -> GroundId {
        actor.step().map_or(self.timeline, |step| self.steps[step])
    }

    pub fn cursor(&self, happening: Happening) -> Cursor {
        Cursor { action: self.action(happening.actor), moment: happening.moment }
    }

    /// The groups of happenings that are applied together.
    pub fn instants(&self) -> impl Iterator<Item = &[Happening]> {
        self.happenings.split_inclusive(|happening| happening.ends_instant)
    }
}
