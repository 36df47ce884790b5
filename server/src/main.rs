//! The `anml` binary.

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

static SOURCES: anml::compile::Sources = include!(concat!(env!("OUT_DIR"), "/sources.rs"));

fn main() -> ExitCode {
    anml::cli::run(anml::lsp::run, SOURCES)
}
