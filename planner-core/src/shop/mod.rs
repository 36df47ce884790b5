//! A plan seen as a scheduler sees a shop: operations with precedences, each done in one of several ways, on
//! resources with calendars and with setups that depend on the order. Local searches rearrange it.
//!
//! The view is taken from a plan, so it suits any idiom: on each variable that is no resource, calendar, setup or
//! running total, the steps simply keep the order that they have. It may be wrong in small ways, since whatever
//! comes of it goes to the validator.

mod changes;
mod graph;
mod moves;
mod precedences;
mod profile;
mod routes;
mod timetable;
mod variables;
mod view;
mod ways;

use smallvec::SmallVec;

pub(crate) use graph::Graph;
pub(crate) use moves::{Move, Neighbourhood};
use profile::Profile;
use routes::Routes;
pub(crate) use timetable::{Rating, Timetable};

use crate::ground::{GroundId, SoftId, Task, VarId};
use crate::ids::index_type;
use crate::structure::{Price, Prices};
use crate::temporal::FineTime;

index_type!(
    /// An operation: a step of the plan that is not just a changeover.
    OperationId
);
index_type!(
    /// One ground action, with the value that it finds its setup in.
    WayId
);

pub(crate) struct Shop<'a> {
    task: &'a Task,
    pub prices: &'a Prices,
    pub operations: Vec<Operation>,
    ways: Vec<Way>,
    /// For each of the structure's resources, how much is free if no step takes any.
    resources: Vec<Profile>,
    setups: Vec<Routes>,
    totals: Vec<Total>,
    timeline: GroundId,
    kept: Vec<SoftId>,
    /// The state after the plan, if a measure is not linear and has to be worked out from that.
    final_values: Option<Vec<u64>>,
    /// The part of the price that no rearrangement changes.
    base_price: Price,
    suits_tabu_search: bool,
    /// The plan that the view was taken from.
    pub original: Arrangement,
}

#[derive(Default)]
pub(crate) struct Operation {
    /// Each choice is a list of ways that differ only in the value that they need of a setup.
    choices: Vec<SmallVec<[WayId; 1]>>,
    after: Vec<Precedence>,
    before: Vec<OperationId>,
    /// The earliest and the latest times of some of its moments.
    releases: Vec<(u32, FineTime)>,
    dues: Vec<(u32, FineTime)>,
}

/// A moment of an operation comes after a moment of an earlier one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Precedence {
    earlier: OperationId,
    earlier_moment: u32,
    moment: u32,
    gap: FineTime,
}

struct Way {
    action: GroundId,
    /// For each moment, its time after the start.
    offsets: SmallVec<[FineTime; 2]>,
    uses: SmallVec<[Use; 2]>,
    /// The only stretches in which it can start, if a calendar limits that.
    windows: Option<Vec<(FineTime, FineTime)>>,
    visit: Option<Visit>,
    /// What it adds to some of `Shop::totals`.
    increases: SmallVec<[(usize, f64); 1]>,
    price: Price,
}

/// Times are after the way's start. Amounts are in millionths.
#[derive(Clone, Copy)]
struct Use {
    resource: usize,
    from: FineTime,
    length: FineTime,
    amount: i64,
    /// How much must be free for it.
    needed: i64,
}

/// What a way does with a setup. Values are places in the setup's list, and times are after the way's start.
#[derive(Clone, Copy)]
struct Visit {
    setup: usize,
    needs: Option<usize>,
    from: FineTime,
    until: FineTime,
    change: Option<Change>,
}

#[derive(Clone, Copy)]
struct Change {
    to: usize,
    begins: FineTime,
    /// From when the new value can be read.
    is_seen: FineTime,
}

/// A number that steps only add to, so that their order does not matter.
struct Total {
    variable: VarId,
    initial: f64,
    least: f64,
    most: f64,
}

/// The decisions that a timetable follows from.
#[derive(Clone, Default)]
pub(crate) struct Arrangement {
    /// The order in which the operations get their times. Each comes after those that it must follow.
    pub order: Vec<OperationId>,
    /// For each operation, a place in its choices.
    pub choices: Vec<usize>,
}

impl Way {
    fn duration(&self) -> FineTime {
        self.offsets[self.offsets.len() - 1]
    }
}

impl Visit {
    /// The value that the setup has afterwards, if that is known.
    fn leaves(self) -> Option<usize> {
        self.change.map(|change| change.to).or(self.needs)
    }
}

impl Shop<'_> {
    fn first_way(&self, operation: OperationId, choice: usize) -> &Way {
        &self.ways[self.operations[operation].choices[choice][0]]
    }

    /// The setup that an operation uses under a choice, or else its first resource. Equal numbers are one machine.
    fn machine(&self, operation: OperationId, choice: usize) -> Option<usize> {
        let way = self.first_way(operation, choice);
        way.visit.map(|visit| self.resources.len() + visit.setup).or(way.uses.first().map(|first| first.resource))
    }

    /// The value in which an operation leaves its setup.
    fn setting(&self, operation: OperationId, choice: usize) -> Option<usize> {
        self.first_way(operation, choice).visit?.leaves()
    }

    /// Whether the order of operations matters most, and a critical path can tell which.
    pub fn suits_tabu_search(&self) -> bool {
        self.suits_tabu_search
    }

    pub fn bytes(&self) -> usize {
        2 * (self.ways.len() * size_of::<Way>() + self.operations.len() * 4 * size_of::<Operation>())
    }
}
