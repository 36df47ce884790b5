//! Holds this build to what each release offered and stored.
//!
//! Each folder here is a release. It has models with the schedule block and the plan that the release wrote, and
//! `interface.txt`, its flags, JSON fields, commands and capabilities. A later build may add to those, and must keep
//! them, so these files are never edited.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::command_line::support::{Folder, anml, repository};
use crate::protocol::client::Client;

const COMMANDS: [&str; 7] = ["check", "solve", "validate", "fmt", "convert", "compile", "lsp"];

fn entries(folder: &Path, wanted: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
    let all = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let found: Vec<PathBuf> = all.filter(|path| wanted(path)).collect();
    assert!(!found.is_empty(), "nothing in {}", folder.display());
    found
}

fn releases() -> Vec<PathBuf> {
    entries(&repository().join("tests/released"), Path::is_dir)
}

fn models(release: &Path) -> Vec<PathBuf> {
    entries(release, |path| path.extension().is_some_and(|extension| extension == "anml"))
}

fn all_models() -> Vec<PathBuf> {
    releases().iter().flat_map(|release| models(release)).collect()
}

/// Adds the path of each field, as in `report.goals.text`.
fn add_fields(value: &Value, prefix: &str, found: &mut BTreeSet<String>) {
    for item in value.as_array().into_iter().flatten() {
        add_fields(item, prefix, found);
    }
    for (key, inner) in value.as_object().into_iter().flatten() {
        let path = format!("{prefix}.{key}");
        add_fields(inner, &path, found);
        found.insert(path);
    }
}

/// The long flag that a line of help introduces, perhaps after a short one.
fn flag(line: &str) -> Option<&str> {
    line.split_whitespace().take_while(|word| word.starts_with('-')).find(|word| word.starts_with("--"))
}

/// What this build offers, in the form of `interface.txt`.
fn interface(release: &Path) -> BTreeSet<String> {
    let offered = Client::with(json!({})).server["capabilities"].take();
    let commands = offered["executeCommandProvider"]["commands"].as_array().unwrap().iter().filter_map(Value::as_str);
    let names = offered.as_object().unwrap().keys().map(String::as_str).chain(commands);
    let mut found: BTreeSet<String> = names.map(|name| format!("lsp {name}")).collect();
    for command in COMMANDS {
        let help = anml(&[command, "--help"]).exits(0).stdout;
        found.extend(help.lines().filter_map(flag).map(|flag| format!("{command} {flag}")));
    }
    for model in models(release) {
        add_fields(&anml(&["solve", model.to_str().unwrap(), "--format", "json"]).json(), "report", &mut found);
    }
    let diagnostics = Folder::with(&[("m.anml", "[end] x;")]).run("check m.anml --format json").json();
    add_fields(&diagnostics, "check", &mut found);
    found
}

#[test]
fn all_that_was_offered_still_is() {
    for release in releases() {
        let (promised, offered) = (fs::read_to_string(release.join("interface.txt")).unwrap(), interface(&release));
        let lost: Vec<&str> = promised.lines().filter(|&line| !offered.contains(line)).collect();
        assert!(lost.is_empty(), "{} offered {lost:?}", release.display());
    }
}

#[test]
fn stored_models_have_no_errors_and_their_plans_are_valid() {
    for model in all_models() {
        let plan = model.with_extension("plan");
        anml(&["check", model.to_str().unwrap()]).exits(0);
        anml(&["validate", model.to_str().unwrap(), "--plan", plan.to_str().unwrap()]).exits(0);
    }
}

#[test]
fn schedule_blocks_open_as_they_were_written() {
    for model in all_models() {
        let mut client = Client::with(json!({}));
        let uri = client.open("model.anml", &fs::read_to_string(&model).unwrap());
        client.settle();
        let schedule = client.command("anml.schedule", &uri);
        assert_eq!(schedule["text"], fs::read_to_string(model.with_extension("plan")).unwrap(), "{}", model.display());
        assert_eq!(schedule["stale"], false, "{}", model.display());
    }
}
