//! `docs/diagnostics.md` is generated from the rules, and each example in it is checked.

use std::fmt::Write;

use anml::analysis::{Rule, all_rules};
use expect_test::expect_file;
use planner_core::Limits;

use super::with_model;

const INTRODUCTION: &str = "\
# Diagnostics

<!-- Generated from the rules' declarations: UPDATE_EXPECT=1 cargo test language::rules -->

An **error** means that the model has no meaning. A **warning** means that it has one that its author cannot have
wanted; `anml solve` still runs. The codes are stable.

A comment silences anything but an error:

```anml
[start + 3] dry;   // anml: allow(point-outside-action)

// anml: allow(ambiguous, effects-collide) A reason may follow.
action paint() { … };

// anml: allow-file(unused-fluent)
```

`allow` covers the statement on its line or, on a line of its own, the next statement with all that is inside it.
`allow-file` covers the file, wherever it stands.

";

fn page() -> String {
    let mut rules: Vec<&Rule> = all_rules().collect();
    rules.sort_by_key(|rule| rule.code);
    let mut page = format!("{INTRODUCTION}| Code | Usual level |\n|---|---|\n");
    for rule in rules.iter() {
        writeln!(page, "| [`{0}`](#{0}) | {1} |", rule.code, rule.severity.name()).unwrap();
    }
    for rule in rules {
        writeln!(page, "\n## {}\n", rule.code).unwrap();
        for line in rule.explanation.lines() {
            writeln!(page, "{}", line.strip_prefix(' ').unwrap_or(line)).unwrap();
        }
        if !rule.example.is_empty() {
            writeln!(page, "\n```anml\n{}\n```", rule.example.trim()).unwrap();
        }
    }
    page
}

#[test]
fn the_page_is_up_to_date() {
    expect_file![concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/diagnostics.md")].assert_eq(&page());
}

#[test]
fn each_example_raises_its_rule_and_no_other_error() {
    for rule in all_rules().filter(|rule| !rule.example.is_empty()) {
        let found = with_model(rule.example, |model, _| model.check(&Limits::default()));
        assert!(found.iter().any(|own| own.rule == rule && own.severity == rule.severity), "{}: {found:#?}", rule.code);
        assert!(found.iter().all(|own| own.rule == rule || !own.is_error()), "{}: {found:#?}", rule.code);
    }
}

#[test]
fn no_two_rules_share_a_code() {
    assert!(all_rules().all(|rule| all_rules().filter(|other| *other == rule).count() == 1));
}
