//! The searches: their states and successors, the best-first loop, and the portfolio that runs several.

mod agenda;
mod dispatch;
mod envelopes;
mod estimator;
mod exact;
mod greedy;
mod incumbent;
mod instants;
mod lookahead;
mod members;
mod novelty;
mod open;
mod optimize;
mod paper;
mod placement;
mod portfolio;
mod serial;
mod space;
mod state;
mod store;
mod successors;
mod world;

pub(crate) use incumbent::Incumbent;
pub(crate) use optimize::optimize;
pub(crate) use paper::search_as_paper;
pub(crate) use portfolio::{Verdict, first_plan};
pub(crate) use world::World;
