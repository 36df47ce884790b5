//! The changeovers that a timetable may add to take a setup from one value to another.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::WayId;
use crate::ground::GroundId;
use crate::structure::{Distance, Setup};

/// A changeover, and the value that it leads to.
type Hop = (WayId, usize);

pub(super) struct Routes {
    /// With only the changeovers that can be added anywhere.
    setup: Setup,
    /// For each of those, its ways, each with the value that it needs.
    ways: FxHashMap<GroundId, Vec<(Option<usize>, WayId)>>,
    /// For each target, the first changeover from each value.
    first_hops: Vec<OnceLock<Vec<Option<Hop>>>>,
    /// The value that a goal wants at the end.
    pub last: Option<usize>,
}

impl Routes {
    pub fn new(setup: &Setup, ways: FxHashMap<GroundId, Vec<(Option<usize>, WayId)>>) -> Routes {
        let setup = setup.restricted_to(|action| ways.contains_key(&action));
        Routes { first_hops: vec![OnceLock::new(); setup.values.len()], setup, ways, last: None }
    }

    pub fn initial(&self) -> Option<usize> {
        self.setup.initial
    }

    pub fn is_changeover(&self, action: GroundId) -> bool {
        self.ways.contains_key(&action)
    }

    pub fn distance(&self, from: usize, to: usize) -> Option<Distance> {
        self.setup.distance(from, to)
    }

    pub fn first_hop(&self, from: usize, to: usize) -> Option<Hop> {
        let hops = || (0..self.first_hops.len()).map(|from| self.find_first_hop(from, to)).collect();
        self.first_hops[to].get_or_init(hops)[from]
    }

    fn find_first_hop(&self, from: usize, to: usize) -> Option<Hop> {
        let onwards = self.setup.changeovers_from(from).filter_map(|hop| {
            let mut ways = self.ways[&hop.action].iter();
            let &(_, way) = ways.find(|(needs, _)| needs.is_none_or(|needs| needs == from))?;
            Some((self.distance(hop.to, to)?.after(hop), way, hop.to))
        });
        onwards.min().map(|(_, way, reached)| (way, reached))
    }
}
