//! What a program takes on by using this library.

use std::process::Command;

#[test]
fn no_runtime_protocol_command_line_or_allocator_comes_with_it() {
    let arguments = "tree --offline --package anml-reader --edges normal,build --prefix none".split(' ');
    let tree = Command::new(env!("CARGO")).args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    let listing = String::from_utf8_lossy(&tree.stdout);
    assert!(listing.contains("planner-core"), "{}", String::from_utf8_lossy(&tree.stderr));
    for unwanted in ["tokio", "tower", "lsp-types", "clap", "mimalloc"] {
        assert!(!listing.lines().any(|line| line.starts_with(unwanted)), "{unwanted} is in\n{listing}");
    }
}
