//! What statements lower to. Most tests set a construct beside a plainer way to say the same.

use planner_core::model::{Body, Domain, DurationKind, Number, Origin, Problem};

use super::with_model;

const DECLARATIONS: &str = "
    type T; instance T a, b;
    constant integer d(T t);
    fluent boolean p, q, f(T t), g(T x, T y);
    fluent integer n;";

fn problem(text: &str) -> Problem {
    with_model(text, |model, _| {
        assert!(!model.has_errors() && model.unsupported().is_none(), "{:#?}", model.diagnostics());
        Problem::clone(&model.problem())
    })
}

fn body(statements: &str) -> Body {
    let mut body = problem(&format!("{DECLARATIONS} action act(T t) {{ {statements} }};")).actions.remove(0).body;
    let origins = body
        .duration
        .iter_mut()
        .map(|own| &mut own.origin)
        .chain(body.conditions.iter_mut().map(|own| &mut own.origin));
    let origins = origins
        .chain(body.effects.iter_mut().map(|own| &mut own.origin))
        .chain(body.holds.iter_mut().map(|own| &mut own.origin));
    for origin in origins {
        *origin = Origin::default();
    }
    body
}

#[track_caller]
fn same(one: &str, other: &str) {
    assert_eq!(body(one), body(other));
    assert_ne!(body(one), Body::default());
}

#[test]
fn durations() {
    same("duration := 5;", "(duration == 5.0);");
    same("2 <= duration and d(t) > duration;", "duration >= 2; duration < d(t);");
    same("end - start = 4;", "end := start + 4;");
    same("duration in (1, 2];", "duration > 1; duration <= 2;");
    same("duration := 8; [start + duration / 2] p;", "duration := 8; [start + 4] p;");
}

#[test]
fn times() {
    same("[(1.0 + start)] p; (all) q;", "[start + 1] p; (start, end) q;");
    same("[end - (d(t) + 1)] p;", "[end - 1 - d(t)] p;");
    same("[start + duration] p; q;", "[end] p; [start] q;");
    same("[end] { p; [start] q; };", "[end] p; [start] q;");
    same("[u] p; [v + 1] q; u = start + 2; v == u + 3; duration := 9;", "[start + 2] p; [start + 6] q; duration := 9;");
}

#[test]
fn operators() {
    same("p implies q; p iff q; p xor q;", "not p or q; p == q; p != q;");
    same("p == true; q != true; not n == 1;", "p; not q; not (n == 1);");
    same("(p and q) and (p and n > -2 * 3);", "p and q and p and n > 0 - 6;");
    same("t in {a, b}; n in [1, 2);", "t == a or t == b; n >= 1 and n < 2;");
    same("n :+= 1; [end] n :-= 2;", "n :increase 1; [end] n :decrease 2;");
}

#[test]
fn guards_and_quantifiers() {
    same(
        "[end] when p { q := true; } else { q := false; };",
        "when [end] p { [end] q := true; }; when [end] not p { q := false; };",
    );
    same("when p { when q { n := 1; }; };", "when { p; q; } { n := 1; };");
    same("[end] when p { q; };", "[end] p implies q;");
    same("forall (T x) { [end] f(x); };", "[end] forall (T x) { f(x); };");
    same("forall (T x) { [start + d(x)] f(x) := true; };", "[start + d(a)] f(a) := true; [start + d(b)] f(b) := true;");
    same("exists (T x) { [start] f(x); [end] g(x, t); };", "constant T x; [start] f(x); [end] g(x, t);");
    same(
        "when (exists (T y) { g(y, t); }) { forall (T x) { f(x) := true; }; };",
        "forall (T x) { when (exists (T y) { g(y, t); }) { f(x) := true; }; };",
    );
    same(
        "constant boolean any := exists (T y) { d(y) > 0; }; forall (T x) { any or f(x); };",
        "forall (T x) { (exists (T y) { d(y) > 0; }) or f(x); };",
    );
}

#[test]
fn transitions_and_resources() {
    same("[all] n == 1 :-> 2;", "[start] n == 1; [all] n := 2; duration >= 1;");
    same("[all] n :use 2;", "[start] n :decrease 2; [end] n :increase 2;");
    same("[all] n :consume 2; [all] n :produce 1;", "[start] n :decrease 2; [end] n :increase 1;");
}

#[test]
fn a_free_time_point_gets_the_bounds_that_its_constraints_imply() {
    let locals = body("duration <= 10; [u] p; [v + 1] q; u > start + 2; v >= u + 1.5;").locals;
    let range = |least: i64, greatest: i64| Domain::Integer(Some(Number::from(least)), Some(Number::from(greatest)));
    assert_eq!(locals.iter().map(|local| local.domain).collect::<Vec<_>>(), [range(3, 7), range(5, 9)]);
}

#[test]
fn initial_values_are_worked_out_in_any_order() {
    let problem = problem(
        "type T; instance T a, b, c;
        constant integer twice(T t) := 2 * size(t), size(T t), base;
        forall (T x) { size(x) := base + 1; };
        size(b) := 7; twice(c) := 0; base := 2;",
    );
    let mut values: Vec<String> = (problem.initial.iter())
        .map(|own| {
            let arguments: Vec<_> = own.arguments.iter().flatten().copied().collect();
            format!("{}={}", problem.call_name(&problem[own.fluent].name, &arguments), problem.value_name(own.value))
        })
        .collect();
    values.sort();
    assert_eq!(values.join(" "), "base=2 size(a)=3 size(b)=7 size(c)=3 twice(a)=6 twice(b)=14 twice(c)=0");
}

#[test]
fn what_unified_planning_writes() {
    let problem = problem(
        "constant integer most; most := 4;
        fluent integer (-infinity, 5] low; fluent float [0.5, infinity) high; fluent integer [1, most - 1] mid;
        type A < B < C; type B; type C; instance A one; fluent object anything;
        action flip() ::(\"InstantaneousAction\"){ [ start ] low := 1; };
        goal { [end] low == 1; }; goal high > 1;",
    );
    let number = |text: &str| text.parse().ok();
    let domains: Vec<Domain> = problem.fluents[1..4].iter().map(|fluent| fluent.domain).collect();
    assert_eq!(
        domains,
        [
            Domain::Integer(None, number("5")),
            Domain::Rational(number("0.5"), None),
            Domain::Integer(number("1"), number("3"))
        ]
    );
    assert!(problem.types.iter().all(|own| own.objects.len() == 1));
    assert_eq!(problem.actions[0].duration_kind, DurationKind::Instantaneous);
    assert_eq!(problem.body.conditions[0].interval, problem.body.conditions[1].interval);
}
