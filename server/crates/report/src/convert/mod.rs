//! Translates models between PDDL and ANML.

mod criteria;
mod names;
mod to_anml;
mod to_pddl;

use planner_core::model::Origin;
pub use to_anml::to_anml;
pub use to_pddl::{Encoding, Pddl, to_pddl};

/// A construct that the other language cannot express.
#[derive(Debug, thiserror::Error)]
#[error("cannot convert {construct}")]
pub struct Refusal {
    pub construct: String,
    pub origin: Option<Origin>,
}

fn refuse<T>(origin: Origin, construct: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal { construct: construct.into(), origin: Some(origin) })
}
