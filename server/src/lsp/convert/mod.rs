//! The protocol's form of diagnostics, actions, schedules and plan documents. These run on workers.

pub mod actions;
pub mod diagnostics;
pub mod failures;
pub mod plans;
pub mod schedules;
