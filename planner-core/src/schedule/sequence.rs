//! A plan as an order of happenings, with no times yet.

use crate::ground::{Cursor, GroundId};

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
}

impl Sequence {
    pub fn new(timeline: GroundId) -> Sequence {
        Sequence { timeline, steps: Vec::new(), happenings: Vec::new() }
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
