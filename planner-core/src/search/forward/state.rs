//! A search state (Definition 3.3), with a zone in place of the STN, and the moves between states.

use crate::ground::{Agenda, Cursor, GroundId, Slot, VarId};
use crate::heuristic::StateView;
use crate::temporal::Zone;

/// An unpacked state. A search keeps a few and refills them, so that no successor allocates.
#[derive(Debug, Default)]
pub(crate) struct State {
    pub values: Vec<u64>,
    /// The interval conditions in force follow from it.
    pub agenda: Agenda,
    /// The present, then the clocks of each agenda entry in turn.
    pub zone: Zone,
    /// The exact search's happenings at an instant that is still open, in order.
    pub joined: Vec<Cursor>,
    /// Actions that the exact search runs more often at once than it tracks, each with how many of its
    /// moments the tracked runs have passed.
    pub untracked: Vec<Cursor>,
    /// The interchangeable objects that steps have named.
    pub touched: Vec<u64>,
    /// The serial search's reads and writes that may be at the present instant.
    pub recent: Vec<Access>,
}

/// A read or a write of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Access {
    pub variable: VarId,
    pub is_read: bool,
}

impl State {
    pub fn copy_from(&mut self, other: &State) {
        self.values.clone_from(&other.values);
        self.agenda.timeline = other.agenda.timeline;
        self.agenda.steps.clone_from(&other.agenda.steps);
        self.zone.load(other.zone.size(), other.zone.bounds().iter().copied());
        self.joined.clone_from(&other.joined);
        self.untracked.clone_from(&other.untracked);
        self.touched.clone_from(&other.touched);
        self.recent.clone_from(&other.recent);
    }

    pub fn view(&self) -> StateView<'_> {
        StateView { values: &self.values, agenda: &self.agenda, joined: &self.joined, untracked: &self.untracked }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Act {
    Start(GroundId),
    /// Takes the next moment of the agenda entry in this slot.
    Advance(Slot),
    /// Takes this moment of the untracked action at this place.
    Untracked(u16, u16),
    /// Ends an open instant.
    Close,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Move {
    pub act: Act,
    /// Whether more happenings are to share its instant.
    pub keep_open: bool,
}

impl From<Act> for Move {
    fn from(act: Act) -> Move {
        Move { act, keep_open: false }
    }
}

/// What took place on the path to a state.
#[derive(Clone, Copy, Debug)]
pub(crate) enum PathEntry {
    /// A moment of the agenda entry that was then in `slot`.
    Happening { cursor: Cursor, slot: Slot, ends_instant: bool },
    /// A moment of a run that the agenda does not track.
    Untracked(Cursor),
    /// The end of an open instant.
    Close,
}

impl PathEntry {
    pub fn cursor(self) -> Option<Cursor> {
        match self {
            PathEntry::Happening { cursor, .. } | PathEntry::Untracked(cursor) => Some(cursor),
            PathEntry::Close => None,
        }
    }
}
