//! The inside of the `anml` binary.
//!
//! This library exists for the binary, its tests and its fuzz targets, and is not an interface for other
//! programs. They use the command line, the protocol, or the `planner-core` crate.
#![doc(hidden)]

pub mod analysis;
pub mod cli;
pub mod compile;
pub mod convert;
pub mod format;
pub mod ide;
#[cfg(feature = "lsp")]
pub mod lsp;
mod machine;
pub mod pddl;
pub mod schedule;
pub mod source;
pub mod syntax;
pub mod timing;
