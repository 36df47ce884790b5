//! The paper's relaxation (Algorithm 5), and the evaluators on it.

mod additive;
mod build;
mod graph;
mod offers;
mod props;
mod relaxed_plan;
mod reuse;
mod survey;
mod timed;
mod windows;

pub(crate) use additive::Additive;
pub(crate) use graph::{Flavor, Graph, Prop, Situation, Support};
pub(crate) use offers::offered_for;
pub(crate) use relaxed_plan::{PlannedStart, RelaxedPlan};
pub(crate) use reuse::Reuse;
pub(crate) use survey::Survey;
pub(crate) use timed::{Clocks, Timed};
pub(crate) use windows::{FOR_EVER, Windows, scheduled_variables};
