//! Cargo builds a package's binary only for that package's own tests. This one has the name of the workspace's
//! end-to-end tests, in `tests/`, so that `cargo test --test end_to_end` gives them a fresh binary too.

use std::process::Command;

#[test]
fn the_binary_says_its_version() {
    let output = Command::new(env!("CARGO_BIN_EXE_anml")).arg("--version").output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout).trim(), concat!("anml ", env!("CARGO_PKG_VERSION")));
}
