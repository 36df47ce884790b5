//! End-to-end tests. They drive the real binary, and form one executable so that they link once.

mod command_line;
mod editors;
mod language;
mod language_features;
mod planning;
mod protocol;
mod released;

use std::env;
use std::path::PathBuf;

/// The `anml` that Cargo built for `server/tests/end_to_end.rs`, one folder above this executable.
fn binary() -> PathBuf {
    let tests = env::current_exe().unwrap();
    let binary = tests.ancestors().nth(2).unwrap().join(format!("anml{}", env::consts::EXE_SUFFIX));
    assert!(binary.is_file(), "there is no {}; run `cargo test --test end_to_end`, with no `-p`", binary.display());
    binary
}
