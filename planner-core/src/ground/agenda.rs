//! What is in progress in a state: the problem's own timeline, and the steps that have started.

use std::ops::{Index, IndexMut};

use super::action::{Cursor, GroundId};

/// A place in an agenda.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Slot {
    Timeline,
    /// A place in `Agenda::steps`.
    Step(u16),
}

/// Each cursor is at the moment that comes next.
#[derive(Clone, Debug, Default)]
pub(crate) struct Agenda {
    /// It stays when it has passed its last moment.
    pub timeline: Cursor,
    /// By action, and then by age. A step leaves with its last moment.
    pub steps: Vec<Cursor>,
}

impl Agenda {
    /// Before anything has happened.
    pub fn new(timeline: GroundId) -> Agenda {
        Agenda { timeline: Cursor { action: timeline, moment: 0 }, steps: Vec::new() }
    }

    /// The timeline, then the steps.
    pub fn cursors(&self) -> impl Iterator<Item = Cursor> + Clone + '_ {
        std::iter::once(self.timeline).chain(self.steps.iter().copied())
    }

    pub fn step_slots(&self) -> impl Iterator<Item = Slot> + Clone + use<> {
        (0..self.steps.len() as u16).map(Slot::Step)
    }

    /// In the order of `cursors`.
    pub fn slots(&self) -> impl Iterator<Item = Slot> + Clone + use<> {
        std::iter::once(Slot::Timeline).chain(self.step_slots())
    }

    /// The runs of one action that are in progress.
    pub fn runs_of(&self, action: GroundId) -> impl Iterator<Item = &Cursor> {
        self.steps.iter().filter(move |cursor| cursor.action == action)
    }
}

impl Index<Slot> for Agenda {
    type Output = Cursor;

    #[inline]
    fn index(&self, slot: Slot) -> &Cursor {
        match slot {
            Slot::Timeline => &self.timeline,
            Slot::Step(place) => &self.steps[usize::from(place)],
        }
    }
}

impl IndexMut<Slot> for Agenda {
    #[inline]
    fn index_mut(&mut self, slot: Slot) -> &mut Cursor {
        match slot {
            Slot::Timeline => &mut self.timeline,
            Slot::Step(place) => &mut self.steps[usize::from(place)],
        }
    }
}
