//! Statements that touch one variable.

use expect_test::expect;

use super::{action, check, clean, problem};

#[test]
fn two_effects_at_one_instant() {
    check(
        action("duration := 10; [start + 6] p := true; [end - 4] p := false;", ""),
        expect![[r#"
        error[effects-collide] at «[end - 4] p := false»: `p` is written twice at one instant: `start + 6` is `end - 4` in `a`, which lasts 10
          «[start + 6] p := true»: `p := true` happens at `start + 6`
          «duration := 10»: `a` lasts 10
    "#]],
    );
    clean(action("duration := 11; [start + 6] p := true; [end - 4] p := false;", ""));
    check(
        action("[end] n := 1; [end] n :increase 1;", ""),
        expect![[r#"
        error[effects-collide] at «[end] n :increase 1»: `n` is written twice at `end`
          «[end] n := 1»: `n := 1` happens at `end`
    "#]],
    );
    check(
        action("[end] n := n + 1; [end] n := n - 1;", ""),
        expect![[r#"
        error[effects-collide] at «[end] n := n - 1»: `n` is written twice at `end`
          «[end] n := n + 1»: `n := n + 1` happens at `end`
    "#]],
    );
    check(
        action("duration := size(x); [start + size(x)] p := true; [end] p := false;", ""),
        expect![[r#"
            error[effects-collide] at «[end] p := false»: `p` is written twice at one instant: `start + size(x)` is `end`
              «[start + size(x)] p := true»: `p := true` happens at `start + size(x)`
              «duration := size(x)»: `duration := size(x)`
        "#]],
    );
}

#[test]
fn a_collision_is_found_among_very_many_conditions() {
    let body = "[start] at(x);".repeat(400) + "[end] at(x) := true; [end] at(x) := false;";
    let found = super::diagnostics(&action(&body, ""));
    assert_eq!(found.iter().map(|found| found.rule.code).collect::<Vec<_>>(), ["effects-collide"]);
}

#[test]
fn effects_that_may_share_an_instant() {
    clean(action("[end] n :increase 1; [end] n :decrease 2;", ""));
    clean(action("[end] p := true; [end] p := true;", ""));
    clean(action("[end] at(hall) := true; [end] at(lab) := false;", ""));
    clean(action("[start] p := true; [end] p := false;", ""));
}

#[test]
fn effects_that_meet_for_one_duration_or_object() {
    check(
        action("duration >= 10 and duration <= 14; [start + 6] p := true; [end - 4] p := false;", ""),
        expect![[r#"
        warning[effects-collide] at «[end - 4] p := false»: `p` is written twice at one instant: `start + 6` is `end - 4` when `a` lasts 10
          «[start + 6] p := true»: `p := true` happens at `start + 6`
          «duration >= 10 and duration <= 14»: `a` lasts 10 to 14
    "#]],
    );
    clean(action("duration > 10 and duration <= 14; [start + 6] p := true; [end - 4] p := false;", ""));
    check(
        action(
            "duration := size(x); [start + 6] p := true; [end - 4] p := false;",
            "size(hall) := 12; size(lab) := 10;",
        ),
        expect![[r#"
            warning[effects-collide] at «[end - 4] p := false»: `p` is written twice at one instant: `start + 6` is `end - 4` in `a(lab, y)`, which lasts 10
              «[start + 6] p := true»: `p := true` happens at `start + 6`
              «duration := size(x)»: `a(lab, y)` lasts 10
              «size(lab) := 10»: `size(lab)` is 10
        "#]],
    );
}

#[test]
fn start_and_end_collide_only_in_an_action_that_never_takes_time() {
    check(
        action("duration := k; [start] p := true; [end] p := false;", "constant integer k := 0;"),
        expect![[r#"
        error[effects-collide] at «[end] p := false»: `p` is written twice at one instant: `start` is `end` in `a`, which lasts 0
          «[start] p := true»: `p := true` happens at `start`
          «duration := k»: `a` lasts 0
          «k := 0»: `k` is 0
    "#]],
    );
    clean(action("duration := size(x); [start] p := true; [end] p := false;", "size(hall) := 0; size(lab) := 1;"));
}

#[test]
fn values_that_may_be_equal() {
    check(
        action("[end] here := x; [end] here := y;", ""),
        expect![[r#"
        warning[effects-collide] at «[end] here := y»: `here` is written twice at `end`; the two clash unless `x == y`
          «[end] here := x»: `here := x` happens at `end`
    "#]],
    );
    check(
        action("x != y; [end] here := x; [end] here := y;", ""),
        expect![[r#"
        error[effects-collide] at «[end] here := y»: `here` is written twice at `end`
          «[end] here := x»: `here := x` happens at `end`
    "#]],
    );
}

#[test]
fn parameters_that_may_be_equal() {
    check(
        action("[end] at(x) := false; [end] at(y) := true;", ""),
        expect![[r#"
        warning[effects-collide] at «[end] at(y) := true»: if `x == y`, `at(x)` is written twice at `end`
          «[end] at(x) := false»: `at(x) := false` happens at `end`
          fix: Require `x != y`
    "#]],
    );
    check(
        action("[end] at(x) := false; [end] at(lab) := true;", ""),
        expect![[r#"
        warning[effects-collide] at «[end] at(lab) := true»: if `x == lab`, `at(lab)` is written twice at `end`
          «[end] at(x) := false»: `at(x) := false` happens at `end`
          fix: Require `x != lab`
    "#]],
    );
    check(
        action("door(x, y); [end] at(x) := false; [end] at(y) := true;", "door(*, *) := true;"),
        expect![[r#"
        warning[effects-collide] at «[end] at(y) := true»: if `x == y`, `at(x)` is written twice at `end`
          «[end] at(x) := false»: `at(x) := false` happens at `end`
          fix: Require `x != y`
    "#]],
    );
    check(
        "type R; fluent boolean at(R r); action go(R f, R t) { [end] at(f) := false; [end] at(t) := true; };"
            .to_owned(),
        expect![[r#"
            warning[effects-collide] at «[end] at(t) := true»: if `f == t`, `at(f)` is written twice at `end`
              «[end] at(f) := false»: `at(f) := false` happens at `end`
              fix: Require `f != t`
        "#]],
    );
}

#[test]
fn conditions_that_keep_parameters_apart() {
    clean(action("x != y; [end] at(x) := false; [end] at(y) := true;", ""));
    clean(action("[start] not (y == x); [end] at(x) := false; [end] at(y) := true;", ""));
    clean(action("[start] at(x) and not at(y); [end] at(x) := false; [end] at(y) := true;", ""));
    clean(action("here == x; here != y; [end] at(x) := false; [end] at(y) := true;", ""));
    clean(action(
        "door(x, y); [end] at(x) := false; [end] at(y) := true;",
        "door(hall, lab) := true; door(*, *) := false;",
    ));
    clean("type R; fluent boolean at(R r); fluent boolean link(R a, R b); action go(R f, R t) { link(f, t); [end] at(f) := false; [end] at(t) := true; };".to_owned());
    clean("type R; type A < R; type B < R; fluent boolean at(R r); action go(A f, B t) { [end] at(f) := false; [end] at(t) := true; };".to_owned());
}

#[test]
fn conditional_and_quantified_effects() {
    check(
        action("[end] p := true; when [end] q { [end] p := false; };", ""),
        expect![[r#"
            warning[effects-collide] at «[end] p := false»: whenever `q`, `p` is written twice at `end`
              «[end] p := true»: `p := true` happens at `end`
        "#]],
    );
    clean(action("when [end] q { [end] p := true; }; when [end] not q { [end] p := false; };", ""));
    clean(action("[end] not q; [end] p := true; when [end] q { [end] p := false; };", ""));
    check(
        action("[end] forall (Room r) { at(r) := false; }; [end] at(y) := true;", ""),
        expect![[r#"
            error[effects-collide] at «[end] at(y) := true»: `at(y)` is written twice at `end`
              «at(r) := false»: `at(r) := false` happens at `end`
        "#]],
    );
    clean(action("forall (Room r) { when [end] r != y { [end] at(r) := false; }; }; [end] at(y) := true;", ""));
}

#[test]
fn a_variable_equals_itself_only_if_it_has_a_value() {
    check(
        action("[end] p := true; when [end] n == n { [end] p := false; };", ""),
        expect![[r#"
            warning[effects-collide] at «[end] p := false»: whenever `n == n`, `p` is written twice at `end`
              «[end] p := true»: `p := true` happens at `end`
        "#]],
    );
    clean(action("[end] p := true; when [end] size(hall) == size(hall) { [end] p := false; };", ""));
    clean(action("[end] p := true; when [end] n != n { [end] p := false; };", ""));
    clean(action("size(x) != size(y); [end] at(x) := true; [end] at(y) := false;", ""));
}

#[test]
fn timed_effects_at_one_instant() {
    check(
        problem("[start + 10] p := true; [start + 3] p := true; [10] p := false;"),
        expect![[r#"
        error[effects-collide] at «[10] p := false»: `p` is written twice at `10`
          «[start + 10] p := true»: `p := true` happens at `10`
    "#]],
    );
    clean(problem("[start + 10] p := true; [10.5] p := false; [end - 1] p := true; [10] q := false;"));
    check(
        problem("[end - 1] p := true; [end - 1] p := false;"),
        expect![[r#"
        error[effects-collide] at «[end - 1] p := false»: `p` is written twice at `end - 1`
          «[end - 1] p := true»: `p := true` happens at `end - 1`
    "#]],
    );
    check(
        problem("[2, 6] p := true; [5] p := false;"),
        expect![[r#"
        error[effects-collide] at «[5] p := false»: `p` is written at `5` while it is changing over `[2, 6]`
          «[2, 6] p := true»: `p := true` happens over `[2, 6]`
    "#]],
    );
    clean(problem("[2, 6] p := true; [6] p := false;"));
}

#[test]
fn writes_during_a_transition() {
    check(
        action("duration >= 1; [start, start + 1] p == false :-> true; [end - 1, end] p == true :-> false;", ""),
        expect![[r#"
            warning[effects-collide] at «[end - 1, end] p == true :-> false»: `p` is written over `[end - 1, end]` while it is changing over `[start, start + 1]` when `a` lasts at least 1 and less than 2
              «[start, start + 1] p == false :-> true»: `p := true` happens over `[start, start + 1]`
              «duration >= 1»: `a` lasts at least 1
              fix: Make `a` last at least 2
        "#]],
    );
    check(
        action("duration := 6; [start, start + 4] p == false :-> true; [end - 3, end] p := false;", ""),
        expect![[r#"
            error[effects-collide] at «[end - 3, end] p := false»: `p` is written over `[end - 3, end]` while it is changing over `[start, start + 4]` in `a`, which lasts 6
              «[start, start + 4] p == false :-> true»: `p := true` happens over `[start, start + 4]`
              «duration := 6»: `a` lasts 6
        "#]],
    );
    clean(action("duration := 7; [start, start + 4] p == false :-> true; [end - 3, end] p == true :-> false;", ""));
    check(
        action("duration := 6; [all] p == false :-> true; [start + 1] p := false;", ""),
        expect![[r#"
        error[effects-collide] at «[start + 1] p := false»: `p` is written at `start + 1` while it is changing over `[start, end]`
          «[all] p == false :-> true»: `p := true` happens over `[start, end]`
    "#]],
    );
    clean(action("duration := 6; [all] p == false :-> true; [end] p := false;", ""));
    check(
        action("duration := 6; [start + 1] p := true; [start + 1, end] p := false;", ""),
        expect![[r#"
        warning[effects-collide] at «[start + 1] p := true»: `p` is written at `start + 1`, the instant at which it starts to change; FAPE takes the effect first, and here the two clash
          «[start + 1, end] p := false»: `p := false` happens over `[start + 1, end]`
    "#]],
    );
}

#[test]
fn points_that_swap_order() {
    check(
        action("duration >= 8 and duration <= 14; [start + 6] p := true; [end - 4] p := false;", ""),
        expect![[r#"
        warning[order-depends-on-duration] at «end - 4»: two effects on `p` swap order at duration 10: `end - 4` comes first when `a` is shorter, and `start + 6` when it is longer
          «[start + 6] p := true»: `p := true` happens at `start + 6`
          «duration >= 8 and duration <= 14»: `a` lasts 8 to 14
    "#]],
    );
    clean(action("duration >= 11 and duration <= 14; [start + 6] p := true; [end - 4] p := false;", ""));
    check(
        action("duration >= 4 and duration <= 10; [start + 3] p := true; [end - 3] p or q;", ""),
        expect![[r#"
        warning[order-depends-on-duration] at «end - 3»: a write and a read of `p` swap order at duration 6: `end - 3` comes first when `a` is shorter, and `start + 3` when it is longer
          «[start + 3] p := true»: `p := true` happens at `start + 3`
          «duration >= 4 and duration <= 10»: `a` lasts 4 to 10
    "#]],
    );
    clean(action("duration >= 4 and duration <= 10; [start + 3] p; [end - 3] p;", ""));
    clean(action("duration >= 4 and duration <= 10; [start + 3] p := true; [end - 3] q := true;", ""));
    check(
        action(
            "duration := size(x); [start + 6] p := true; [end - 4] p := false;",
            "size(hall) := 8; size(lab) := 14;",
        ),
        expect![[r#"
            warning[order-depends-on-duration] at «end - 4»: two effects on `p` swap order: `start + 6` comes first in `a(lab, y)`, and `end - 4` in `a(hall, y)`
              «[start + 6] p := true»: `p := true` happens at `start + 6`
        "#]],
    );
    clean(action(
        "duration := size(x); [start + 6] p := true; [end - 4] p := false;",
        "size(hall) := 11; size(lab) := 14;",
    ));
}

#[test]
fn an_effect_that_breaks_its_own_condition() {
    check(
        action("duration := 10; [all] p; [start + 3] p := false;", ""),
        expect![[r#"
        warning[effect-breaks-condition] at «[start + 3] p := false»: `p := false` at `start + 3` breaks the condition `p` over `[start, end]`, so `a` can never finish
          «[all] p»: `p` is needed over `[start, end]`
    "#]],
    );
    clean(action("duration := 10; [all] p; [end] p := false;", ""));
    clean(action("duration := 10; [start + 4, end] p; [start + 3] p := false;", ""));
    check(
        action("duration := 10; (start, end) n > 2; [start] n := 2;", ""),
        expect![[r#"
        warning[effect-breaks-condition] at «[start] n := 2»: `n := 2` at `start` breaks the condition `n > 2` over `(start, end)`, so `a` can never finish
          «(start, end) n > 2»: `n > 2` is needed over `(start, end)`
    "#]],
    );
    clean(action("duration := 10; (start, end) n > 2; [start] n := 3;", ""));
    check(
        action("duration >= 3 and duration <= 9; [start, end - 1] p; [start + 3] p := false;", ""),
        expect![[r#"
        warning[effect-breaks-condition] at «[start + 3] p := false»: `p := false` at `start + 3` breaks the condition `p` over `[start, end - 1]` when `a` lasts more than 4 and at most 9
          «[start, end - 1] p»: `p` is needed over `[start, end - 1]`
          «duration >= 3 and duration <= 9»: `a` lasts 3 to 9
    "#]],
    );
    check(
        action("duration := 4; [all] here == x; [start + 1] here := y;", ""),
        expect![[r#"
        warning[effect-breaks-condition] at «[start + 1] here := y»: `here := y` at `start + 1` breaks the condition `here == x` over `[start, end]`, unless `y == x`
          «[all] here == x»: `here == x` is needed over `[start, end]`
    "#]],
    );
    check(
        action("duration := 4; [all] at(x); [start + 1] at(y) := false;", ""),
        expect![[r#"
        warning[effect-breaks-condition] at «[start + 1] at(y) := false»: if `x == y`, `at(y) := false` at `start + 1` breaks the condition `at(x)` over `[start, end]`
          «[all] at(x)»: `at(x)` is needed over `[start, end]`
          fix: Require `x != y`
    "#]],
    );
    clean(action("duration := 4; [all] p or q; [start + 1] p := false;", ""));
}

#[test]
fn a_condition_on_a_variable_in_transition() {
    check(
        action("duration := 4; [all] here == x :-> y; [start + 1] here == x;", ""),
        expect![[r#"
        warning[effect-breaks-condition] at «[all] here == x :-> y»: `here` has no value while it changes over `[start, end]`, and `here == x` at `start + 1` needs one
          «[start + 1] here == x»: `here == x` is needed at `start + 1`
    "#]],
    );
    clean(action("duration := 4; [all] here == x :-> y; [end] here == y;", ""));
    check(
        action("duration := 4; [all] p == true :-> false; [end] p;", ""),
        expect![[r#"
        warning[effect-breaks-condition] at «[all] p == true :-> false»: `p := false` over `[start, end]` breaks the condition `p` at `end` in `a`, which lasts 4, so it can never finish
          «[end] p»: `p` is needed at `end`
          «duration := 4»: `a` lasts 4
    "#]],
    );
}

#[test]
fn conditions_that_contradict_each_other() {
    check(
        action("duration := 4; [all] p; [end] not p;", ""),
        expect![[r#"
        warning[contradictory-conditions] at «[end] not p»: `not p` at `end` contradicts `p` over `[start, end]` in `a`, which lasts 4
          «[all] p»: `p` is needed over `[start, end]`
          «duration := 4»: `a` lasts 4
    "#]],
    );
    clean(action("duration := 4; [start, end) p; [end] not p;", ""));
    check(
        action("[start] n > 3 and n <= 3;", ""),
        expect![[r#"
        warning[contradictory-conditions] at «[start] n > 3 and n <= 3»: no value of `n` meets `n > 3 and n <= 3` at `start`
    "#]],
    );
    clean(action("[start] n >= 3 and n <= 3;", ""));
    check(
        action("here == hall; here == lab;", ""),
        expect![[r#"
        warning[contradictory-conditions] at «here == lab»: `here == lab` at `start` contradicts `here == hall` at `start`
          «here == hall»: `here == hall` is needed at `start`
    "#]],
    );
    clean(action("here == x; here == y;", ""));
    clean(action("[start] p; [end] not p;", ""));
    check(
        action("duration >= 4 and duration <= 9; [start, start + 3] p; [end - 3, end] not p;", ""),
        expect![[r#"
        warning[contradictory-conditions] at «[end - 3, end] not p»: `not p` over `[end - 3, end]` contradicts `p` over `[start, start + 3]` when `a` lasts 4 to 6
          «[start, start + 3] p»: `p` is needed over `[start, start + 3]`
          «duration >= 4 and duration <= 9»: `a` lasts 4 to 9
    "#]],
    );
}

#[test]
fn a_closed_interval_that_starts_at_its_support() {
    check(
        action("duration := 5; [start] p := true; [start, end] p;", ""),
        expect![[r#"
        warning[closed-start-reads-old-value] at «[start, end]»: `[start, end]` includes `start`, where `p` still has its old value: `p := true` is seen only after that instant
          «[start] p := true»: `p := true` happens at `start`
          fix: Leave out the first instant: `(start, end]`
    "#]],
    );
    clean(action("duration := 5; [start] p := true; (start, end] p;", ""));
    check(
        action("duration := 5; [start] here := x; [all] here == x;", ""),
        expect![[r#"
        warning[closed-start-reads-old-value] at «[all]»: `[start, end]` includes `start`, where `here` still has its old value: `here := x` is seen only after that instant
          «[start] here := x»: `here := x` happens at `start`
          fix: Leave out the first instant: `(start, end]`
    "#]],
    );
    check(
        action("duration := 5; [start + 1] p := true; [end - 4, end) p;", ""),
        expect![[r#"
        warning[closed-start-reads-old-value] at «[end - 4, end)»: `[end - 4, end)` includes `end - 4`, where `p` still has its old value: `p := true` is seen only after that instant
          «[start + 1] p := true»: `p := true` happens at `start + 1`
          «duration := 5»: `a` lasts 5
          fix: Leave out the first instant: `(end - 4, end)`
    "#]],
    );
    clean(action("duration := 5; [start + 1] p := true; [start + 2, end] p;", ""));
    clean(action("duration := 5; [start] p := true; [start + 1] p := true; [start + 1, end] p;", ""));
    clean(action("duration := 5; [start, start + 1] p == false :-> true; [start + 1, end] p;", ""));
}
