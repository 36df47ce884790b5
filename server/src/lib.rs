//! The inside of the `anml` binary: the command line, the language server and generated planners.
//!
//! This library exists for the binary, its tests and its fuzz targets, and is not an interface for other
//! programs. They use the command line, the protocol, or the crates `anml-reader` and `planner-core`.
#![doc(hidden)]

pub mod cli;
pub mod compile;
mod logging;
#[cfg(feature = "lsp")]
pub mod lsp;
mod machine;

pub use anml_analysis::{self as analysis, pddl, timing};
#[cfg(feature = "lsp")]
pub use anml_ide as ide;
pub use anml_report::{convert, schedule};
pub use anml_syntax::{format, source, syntax};
