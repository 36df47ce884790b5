//! A search state (Definition 3.3), with a zone in place of the STN, and the moves between states.

use crate::ground::{Cursor, GroundId};
use crate::heuristic::Situation;
use crate::temporal::Zone;

/// An unpacked state. A search keeps a few and refills them, so that no successor allocates.
#[derive(Debug, Default)]
pub(super) struct State {
    pub values: Vec<u64>,
    /// The timeline, then the steps in progress by action and age. The interval conditions in force
    /// follow from it.
    pub agenda: Vec<Cursor>,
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
    pub recent: Vec<u32>,
}

impl State {
    pub fn copy_from(&mut self, other: &State) {
        self.values.clone_from(&other.values);
        self.agenda.clone_from(&other.agenda);
        self.zone.load(other.zone.size(), other.zone.bounds().iter().copied());
        self.joined.clone_from(&other.joined);
        self.untracked.clone_from(&other.untracked);
        self.touched.clone_from(&other.touched);
        self.recent.clone_from(&other.recent);
    }

    pub fn situation(&self) -> Situation<'_> {
        Situation { values: &self.values, agenda: &self.agenda, joined: &self.joined, untracked: &self.untracked }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Act {
    Start(GroundId),
    /// Takes the next moment of the agenda entry in this slot.
    Advance(u32),
    /// Takes this moment of the untracked action at this place.
    Untracked(u16, u16),
    /// Ends an open instant.
    Close,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Move {
    pub act: Act,
    /// Whether more happenings are to share its instant.
    pub keep_open: bool,
}

impl From<Act> for Move {
    fn from(act: Act) -> Move {
        Move { act, keep_open: false }
    }
}

/// A happening on the path to a state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Footstep {
    pub cursor: Cursor,
    /// Where its step is in the agenda, or `UNTRACKED`, or `CLOSE` if it only ends an instant.
    pub slot: u16,
    pub ends_instant: bool,
}

impl Footstep {
    pub const UNTRACKED: u16 = u16::MAX;
    pub const CLOSE: u16 = u16::MAX - 1;
}
