//! The space of states that forward searches go through (Definition 3.3), and the lazy best-first loop over it.

mod envelopes;
mod estimator;
mod instants;
mod lazy;
mod lookahead;
mod novelty;
mod open;
mod registry;
mod serial;
mod space;
mod state;
mod successors;
mod timekeeper;

pub(super) use instants::InstantRules;
pub(super) use lazy::{Config, LazySearch, Prefix, Stop};
pub(super) use lookahead::LookaheadOrder;
pub(super) use registry::{Merge, NodeId, StateRegistry};
pub(super) use serial::SerialRules;
pub(super) use space::{Rules, StateSpace};
pub(super) use state::{Move, PathEntry, State};
pub(super) use successors::SuccessorGenerator;
