//! The front end: syntax, names, types, lowering, and what it costs to edit.

mod incremental;
mod invariants;
mod limits;
mod lowering;
mod mutation;
mod names;
mod navigation;
mod nothing_dropped;
mod objectives;
mod on_save;
mod pairing;
mod pddl;
mod pddl_declarations;
mod pddl_metrics;
mod rules;
mod saved_files;
mod syntax;
mod terms;

use std::fmt::Write;
use std::path::Path;

use anml::analysis::{Diagnostic, Fix, Model, Workspace};
use anml::source::FileId;
use expect_test::Expect;

fn with_model<T>(text: &str, work: impl FnOnce(Model<'_>, FileId) -> T) -> T {
    let mut workspace = Workspace::default();
    let file = workspace.set_file(Path::new("model.anml"), text);
    work(workspace.snapshot().model(&[file]), file)
}

fn diagnostics(text: &str) -> Vec<Diagnostic> {
    with_model(text, |model, _| model.diagnostics())
}

fn codes(text: &str) -> Vec<&'static str> {
    diagnostics(text).iter().map(|diagnostic| diagnostic.rule.code).collect()
}

fn apply(text: &str, fix: &Fix) -> String {
    let mut edits: Vec<_> = fix.edits.iter().collect();
    edits.sort_by_key(|edit| std::cmp::Reverse(edit.location.range.start));
    let mut text = text.to_owned();
    for edit in edits {
        text.replace_range(edit.location.range.clone(), &edit.text);
    }
    text
}

/// Each diagnostic with its line and the text that it marks, and under it the lines that each fix makes.
fn render(text: &str, diagnostics: &[Diagnostic]) -> String {
    let line = |offset: usize| text[..offset].matches('\n').count() + 1;
    let mut out = String::new();
    for Diagnostic { severity, rule, location, message, related, fixes, .. } in diagnostics {
        let (marked, level) = (&text[location.range.clone()], severity.name());
        writeln!(out, "{} «{marked}» {level}[{}]: {message}", line(location.range.start), rule.code).unwrap();
        for own in related.iter() {
            writeln!(out, "    {}: {}", line(own.location.range.start), own.message).unwrap();
        }
        for fix in fixes {
            let fixed = apply(text, fix);
            let new: Vec<&str> =
                fixed.lines().filter(|own| text.lines().all(|old| old != *own)).map(str::trim).collect();
            writeln!(out, "    fix: {}", new.join(" ⏎ ")).unwrap();
        }
    }
    out
}

/// Compares the diagnostics that are shown while typing.
#[track_caller]
fn check(text: &str, expected: Expect) {
    expected.assert_eq(&render(text, &diagnostics(text)));
}

/// The models of every folder of `tests/cases`.
fn cases() -> Vec<String> {
    let list = |folder: &Path| {
        std::fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()).collect::<Vec<_>>()
    };
    let mut paths: Vec<_> = list(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases"))
        .iter()
        .flat_map(|folder| list(folder))
        .collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "anml"));
    paths.sort();
    assert!(paths.len() > 20, "the cases are missing");
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}
