//! Reasoning about time: zones for the search, and a simple temporal network for the plan that it finds.

mod grid;
mod network;
mod time;
mod zone;

pub(crate) use network::Network;
pub(crate) use time::{FineTime, TickTime};
pub(crate) use zone::{Bound, Zone};
