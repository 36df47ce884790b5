//! The front end's part of the on-save check.

use anml::analysis::Diagnostic;
use expect_test::expect;
use planner_core::Limits;

use super::{apply, render, with_model};

fn on_save(text: &str) -> Vec<Diagnostic> {
    with_model(text, |model, _| model.check(&Limits::default()))
}

#[test]
fn unused_fluents() {
    let domain = "\
fluent boolean idle := false, log := false, fixed := true, done := false;
constant integer spare := 1;
action a() { [start] fixed; [end] log := true; [end] done := true; };
";
    expect![[r#"
        1 «idle» warning[unused-fluent]: nothing reads or changes `idle`
        2 «spare» hint[unused-fluent]: nothing reads `spare`
    "#]]
    .assert_eq(&render(domain, &on_save(domain)));
    let problem = format!("{domain}[end] done;");
    expect![[r#"
        1 «idle» warning[unused-fluent]: nothing reads or changes `idle`
        1 «log» hint[unused-fluent]: `log` is written, but nothing reads it
        1 «fixed» hint[unused-fluent]: nothing changes `fixed`, so it could be a `constant`
        2 «spare» hint[unused-fluent]: nothing reads `spare`
    "#]]
    .assert_eq(&render(&problem, &on_save(&problem)));
}

#[test]
fn each_fix_for_a_missing_value_mends_it() {
    let text = "\
type Robot with { variable integer [2, 9] charge; };
instance Robot r1, r2, r3;
action move(Robot r) { [start] r.charge > 0; [end] r.charge := 2; };
[start] {
   r1.charge := 5; // Half full.
};
[end] r1.charge == 2;";
    let found = on_save(text);
    let missing = found.iter().find(|own| own.rule.code == "missing-value").unwrap();
    assert_eq!(missing.fixes.len(), 2);
    assert!(
        apply(text, &missing.fixes[0]).contains("// Half full.\n[start] r2.charge := 2;\n[start] r3.charge := 2;\n};")
    );
    for fix in missing.fixes.iter() {
        assert_eq!(on_save(&apply(text, fix)), []);
    }
}

#[test]
fn a_relation_may_list_only_what_is_true_unless_it_is_negated() {
    let model = |test| {
        format!(
            "type T; instance T a, b; constant boolean ok(T t); fluent boolean done := false;
            action go(T t) {{ {test}; [end] done := true; }}; ok(a) := true; [end] done;"
        )
    };
    assert_eq!(on_save(&model("ok(t) == true")), []);
    assert!(on_save(&model("ok(t) == false")).iter().any(|own| own.rule.code == "missing-value"));
}
