//! Lists the sources that generated planners are built from, so that the binary can embed them and
//! `anml compile` needs no checkout.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// What a planner does not need.
const LEFT_OUT: [&str; 3] = ["server/src/main.rs", "server/src/lsp", "tree-sitter-anml/src/grammar.json"];

fn main() {
    let folder = |variable| PathBuf::from(env::var_os(variable).unwrap_or_else(|| panic!("{variable} is not set")));
    let server = folder("CARGO_MANIFEST_DIR");
    let usual = &["Cargo.toml", "src"][..];
    let crates = [
        ("server", server.clone(), usual),
        ("server/crates/analysis", folder("DEP_ANML_ANALYSIS_ROOT"), usual),
        ("server/crates/reader", folder("DEP_ANML_READER_ROOT"), usual),
        ("server/crates/report", folder("DEP_ANML_REPORT_ROOT"), usual),
        ("server/crates/syntax", folder("DEP_ANML_SYNTAX_ROOT"), usual),
        ("planner-core", folder("DEP_PLANNER_CORE_ROOT"), usual),
        ("tree-sitter-anml", folder("DEP_TREE_SITTER_ANML_ROOT"), &["Cargo.toml", "bindings", "queries", "src"]),
    ];
    let mut table = String::new();
    for (name, root, parts) in crates {
        for part in parts {
            println!("cargo::rerun-if-changed={}", root.join(part).display());
            list(&format!("{name}/{part}"), &root.join(part), &mut table);
        }
    }
    // A checkout's manifests take their dependencies from the workspace's. Published ones spell them out.
    if fs::read_to_string(server.join("Cargo.toml")).is_ok_and(|manifest| manifest.contains("workspace = true")) {
        list("Cargo.toml", &server.join("../Cargo.toml"), &mut table);
    }
    // A published crate has its own lock file, and a checkout has the workspace's.
    if let Some(lock) = ["Cargo.lock", "../Cargo.lock"].iter().map(|name| server.join(name)).find(|lock| lock.is_file())
    {
        list("Cargo.lock", &lock, &mut table);
    }
    fs::write(folder("OUT_DIR").join("sources.rs"), format!("&[\n{table}]\n")).expect("OUT_DIR can be written");
}

fn list(name: &str, path: &Path, table: &mut String) {
    if LEFT_OUT.contains(&name) {
        return;
    }
    if path.is_file() {
        let path = path.to_str().expect("`include_str!` needs a path in Unicode");
        return writeln!(table, "    ({name:?}, include_str!({path:?})),").expect("a string can grow");
    }
    let entries = fs::read_dir(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let mut children: Vec<PathBuf> = entries.map(|entry| entry.expect("a source folder can be read").path()).collect();
    children.sort();
    for child in children {
        // This leaves out editors' backups and lock files.
        let is_source =
            child.extension().is_some_and(|end| ["rs", "c", "h", "json", "scm", "html"].iter().any(|e| end == *e));
        if let Some(last) = child.file_name().and_then(|last| last.to_str()).filter(|last| !last.starts_with('.'))
            && (is_source || child.is_dir())
        {
            list(&format!("{name}/{last}"), &child, table);
        }
    }
}
