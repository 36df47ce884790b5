//! A schedule that can take one more job in any gap, and give one up again. `search::job_by_job` drives it.
//!
//! Every step has a time from the moment it is added. The variables are replayed to find a *flaw*: a condition that
//! fails, a number out of range, two effects that clash. A *repair* orders two happenings, adds or drops a step, or
//! changes a duration. Times only ever go up, so they stay the earliest that the repairs allow.

mod adoption;
mod amounts;
mod availability;
mod cost;
mod draft;
mod estimate;
mod footprint;
mod jobs;
mod order;
mod plan;
mod pushing;
mod repairs;
mod rewards;
mod routing;
mod ruin;
mod search;
mod shortfall;
mod step;
mod tidy;
mod track;

pub(crate) use cost::Weights;
pub(crate) use draft::{Draft, Outline, Score, Shortcoming};
pub(crate) use footprint::{Footprints, GoalId};
pub(crate) use jobs::{Jobs, job_starts};
pub(crate) use plan::PartialPlan;
pub(crate) use search::Effort;
pub(crate) use step::{Kind, Placed};
