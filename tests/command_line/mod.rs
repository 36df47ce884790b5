//! The commands, as a user or a script runs them.

mod bad_input;
mod cases;
pub mod changes;
mod check;
mod compile;
mod convert;
mod fmt;
mod no_length;
mod numbers;
pub mod objectives;
mod questions;
mod solve;
pub mod support;
mod terms;
mod validate;
mod verbose;
