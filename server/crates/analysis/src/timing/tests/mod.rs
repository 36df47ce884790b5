//! Each check on both sides of its boundary, from ANML text to the message.

mod interference;
mod points;
mod soundness;

use std::path::Path;

use expect_test::Expect;

use crate::{Diagnostic, Severity, Workspace};

const DECLARATIONS: &str = "\
type Room; instance Room hall, lab;
fluent boolean p; fluent boolean q; fluent integer n; fluent Room here; fluent boolean at(Room r);
constant integer size(Room r); constant boolean wet(Room r); constant boolean door(Room a, Room b);
";

fn diagnostics(text: &str) -> Vec<Diagnostic> {
    let mut workspace = Workspace::default();
    let file = workspace.set_file(Path::new("model.anml"), text);
    let mut found = workspace.snapshot().model(&[file]).diagnostics();
    found.retain(|found| found.severity <= Severity::Warning);
    found
}

/// A model whose action `a` has this body, followed by these facts.
fn action(body: &str, facts: &str) -> String {
    format!("{DECLARATIONS}action a(Room x, Room y) {{\n   {body}\n}};\n{facts}")
}

fn problem(statements: &str) -> String {
    format!("{DECLARATIONS}{statements}")
}

/// Compares every diagnostic, and makes sure that each fix mends what it is offered for.
#[track_caller]
fn check(text: String, expected: Expect) {
    let mut shown = String::new();
    for found in diagnostics(&text) {
        let marked = &text[found.location.range.clone()];
        shown += &format!("{}[{}] at «{marked}»: {}\n", found.severity.name(), found.rule.code, found.message);
        for related in &found.related {
            shown += &format!("  «{}»: {}\n", &text[related.location.range.clone()], related.message);
        }
        for fix in &found.fixes {
            shown += &format!("  fix: {}\n", fix.title);
            let mut mended = text.clone();
            let mut edits = fix.edits.clone();
            edits.sort_by_key(|edit| std::cmp::Reverse(edit.location.range.start));
            for edit in edits {
                mended.replace_range(edit.location.range, &edit.text);
            }
            let left: Vec<_> = diagnostics(&mended).into_iter().map(|left| left.message).collect();
            assert_eq!(left, [""; 0], "after `{}`:\n{mended}", fix.title);
        }
    }
    assert!(!shown.is_empty(), "nothing is reported in:\n{text}");
    expected.assert_eq(&shown);
}

#[track_caller]
fn clean(text: String) {
    assert_eq!(diagnostics(&text).into_iter().map(|found| found.message).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn each_rule_is_raised_by_its_example() {
    for &rule in super::RULES {
        let found: Vec<_> = diagnostics(rule.example).into_iter().filter(|found| found.rule == rule).collect();
        assert_eq!(found.iter().map(|found| found.severity).collect::<Vec<_>>(), [rule.severity], "{}", rule.code);
    }
}
