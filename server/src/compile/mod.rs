//! Generated planners (paper, section 4): writing one for a model, building it, and what it needs at run time.
//!
//! A planner is a small crate beside a copy of our own libraries, which the binary embeds. Its code calls
//! [`runtime`], which is no stable interface.

mod cargo;
mod definition;
mod fit;
mod generate;
mod layout;
mod manifest;
mod package;
mod statements;
#[cfg(test)]
mod tests;

use std::io;
use std::path::{Path, PathBuf};

pub use cargo::{Build, default_cache};
pub use fit::{Compiled, Misfit};
pub use package::{Sources, emit};

/// Everything that generated code names.
pub mod runtime {
    pub use mimalloc::MiMalloc;
    pub use planner_core::compiled::{Item, Step, end, ratio, start};
    pub use planner_core::model::{Comparison, Number, Operator, Semantics};

    pub use super::fit::{Compiled, CompiledAction, CompiledFluent, CompiledType};
}

/// Why no planner was made.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "building a planner needs a Rust toolchain, and {0}; install Rust {version} or later from \
         https://rustup.rs, or write the crate with `--emit DIR` and build it elsewhere",
        version = manifest::RUST_VERSION
    )]
    NoToolchain(String),
    #[error(
        "Cargo could not build the planner, for the reason above. It needs Rust {version} or later, a C compiler \
         and, the first time, the network; the crate is in {folder}",
        version = manifest::RUST_VERSION,
        folder = .0.display()
    )]
    BuildFailed(PathBuf),
    #[error("{} holds other files; name a new or empty folder", .0.display())]
    Occupied(PathBuf),
    #[error("cannot write {}: {}", .0.display(), .1)]
    Write(PathBuf, io::Error),
}

fn cannot_write(path: &Path) -> impl Fn(io::Error) -> Error {
    move |error| Error::Write(path.to_owned(), error)
}
