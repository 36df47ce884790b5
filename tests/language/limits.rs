//! Each limit, and where that is quick, what lies just within it. These run on a test thread's small stack, in a build with large frames.

use std::path::Path;

use anml::analysis::Workspace;
use anml::analysis::limits::{
    MAX_ACTION_TOKENS, MAX_LOCALS, MAX_OBJECTS, MAX_STATEMENTS, MAX_TIMED_STATEMENTS, MAX_TOKENS, MAX_TYPES,
};
use anml::syntax::{MAX_DEPTH, MAX_STATEMENT_BYTES};

use super::{codes, with_model};

const REFUSED: [&str; 1] = ["limit-exceeded"];
const ACCEPTED: [&str; 0] = [];

fn numbered(count: usize, item: impl Fn(usize) -> String, separator: &str) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn nesting() {
    let declarations = "type T with { constant T next; }; constant T t(T x), one; fluent boolean p; fluent integer n;";
    for (open, middle, close, end) in [
        ("(", "p", ")", ";"),
        ("not ", "p", "", ";"),
        ("-", "n", "", " > 0;"),
        ("n + (", "n", ")", " > 0;"),
        ("", "n", " * n", " > 0;"),
        ("p implies ", "p", "", ";"),
        ("t(", "one", ")", " == one;"),
        ("", "one", ".next", " == one;"),
        ("{", "p;", "}", ""),
        ("[start] ", "p", "", ";"),
        ("when p {", "n := 1;", "}", ""),
        ("forall (T x) {", "p;", "}", ""),
    ] {
        let nested = |depth| {
            format!("{declarations} action a() {{ {}{middle}{}{end} }};", open.repeat(depth), close.repeat(depth))
        };
        let within = nested((MAX_DEPTH - 4) / if open == "n + (" { 2 } else { 1 });
        assert_eq!(codes(&within), ACCEPTED, "{open}");
        with_model(&within, |model, _| assert_eq!(model.problem().actions.len(), 1));
        let found = codes(&nested(5_000));
        assert!(!found.is_empty() && found.iter().all(|code| [*code] == REFUSED), "{open}: {found:?}");
    }
    assert_eq!(codes(&"(".repeat(20_000)), ["syntax"]);
}

#[test]
fn a_long_chain_is_not_nesting() {
    for (term, operator, end) in [("p", " and ", ""), ("p", " or ", ""), ("n", " + ", " > 0")] {
        let chain = vec![term; 3_000].join(operator);
        assert_eq!(codes(&format!("fluent boolean p; fluent integer n; [end] {chain}{end};")), ACCEPTED);
    }
}

#[test]
fn numbers() {
    let model = |number: String| codes(&format!("constant float x := {number};"));
    assert_eq!(model("9".repeat(38)), ACCEPTED);
    for number in ["9".repeat(39), format!("0.{}1", "0".repeat(38)), "0".repeat(101), "1e999999999999".into()] {
        assert_eq!(model(number), REFUSED);
    }
    assert_eq!(model("1e30 * 1e30".into()), ["arithmetic"]);
}

#[test]
fn declarations() {
    let types = |count| codes(&numbered(count, |n| format!("type T{n};"), "\n"));
    assert_eq!((types(MAX_TYPES), types(MAX_TYPES + 2)), (ACCEPTED.into(), REFUSED.into()));
    let locals = |count| codes(&format!("action a({}) {{}};", numbered(count, |n| format!("boolean b{n}"), ", ")));
    assert_eq!((locals(MAX_LOCALS), locals(MAX_LOCALS + 2)), (ACCEPTED.into(), REFUSED.into()));
    let objects = format!("type T; instance T {};", numbered(MAX_OBJECTS + 1, |n| format!("o{n}"), ","));
    with_model(&objects, |model, _| {
        assert_eq!((model.diagnostics().len(), model.problem().objects.len()), (1, MAX_OBJECTS))
    });
}

#[test]
fn a_short_text_cannot_grow_into_a_huge_model() {
    let wide = "constant integer f(integer [1, 9999] a, integer [1, 9999] b)";
    let all = "forall (integer [1, 9999] a, integer [1, 9999] b)";
    assert_eq!(codes(&format!("{wide}; {all} {{ f(a, b) := 1; }};")), ACCEPTED);
    assert_eq!(codes(&format!("{wide} := a + b;")), REFUSED);
    assert_eq!(codes(&format!("{wide}; fluent boolean p; {all} {{ [f(a, b)] p; }};")), REFUSED);
    let doubling = numbered(40, |n| format!("constant integer c{} := c{n} * c{n};", n + 1), " ");
    assert_eq!(codes(&format!("action a(integer [1, 2] c0) {{ {doubling} }};")), REFUSED);
    assert_eq!(codes(&format!("fluent boolean p, q; [end] {}p{};", "(".repeat(40), " in {p, q})".repeat(40))), REFUSED);
}

#[test]
fn a_file_past_a_limit_is_refused_until_it_shrinks() {
    let dots = |count| ".".repeat(count);
    for (excess, what) in [
        (dots(MAX_TOKENS), "tokens, and"),
        (";".repeat(MAX_STATEMENTS), "statements"),
        (format!("action a() {{ {} }};", dots(MAX_ACTION_TOKENS)), "tokens in its actions"),
        (format!("[end] {}true;", " ".repeat(MAX_STATEMENT_BYTES)), "statement is longer"),
    ] {
        let mut workspace = Workspace::default();
        let file = workspace.set_file(Path::new("model.anml"), &format!("type T;{excess}"));
        let found = workspace.snapshot().model(&[file]).diagnostics();
        assert!(
            matches!(&found[..], [only] if [only.rule.code] == REFUSED && only.message.contains(what)),
            "{found:?}"
        );
        workspace.edit_file(file, 7..usize::MAX, "");
        assert_eq!(workspace.snapshot().model(&[file]).diagnostics(), []);
        assert_eq!(workspace.snapshot().model(&[file]).problem().types.len(), 1);
    }
}

#[test]
fn goals() {
    let model = format!("fluent boolean p; forall (integer [0, {MAX_TIMED_STATEMENTS}] t) {{ [start + t] p; }};");
    assert_eq!(codes(&model), REFUSED);
}
