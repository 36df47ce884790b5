//! A plan as an order of happenings, with no times yet.

use crate::ground::{Cursor, GroundId};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Happening {
    /// A place in `Sequence::steps`.
    pub step: u32,
    pub moment: u32,
    /// False if the next happening must be applied together with this one.
    pub ends_instant: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sequence {
    /// The timeline, then the steps in order of start.
    pub steps: Vec<GroundId>,
    pub happenings: Vec<Happening>,
}

impl Sequence {
    pub fn cursor(&self, happening: Happening) -> Cursor {
        Cursor { action: self.steps[happening.step as usize], moment: happening.moment }
    }

    /// The groups of happenings that are applied together.
    pub fn instants(&self) -> impl Iterator<Item = &[Happening]> {
        self.happenings.split_inclusive(|happening| happening.ends_instant)
    }
}
