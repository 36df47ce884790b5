//! Time-points, intervals and durations by themselves.

use expect_test::expect;

use super::{action, check, clean, problem};

#[test]
fn a_point_that_is_always_outside() {
    check(
        action("duration := 8; [start + 10] p := true;", ""),
        expect![[r#"
        error[point-outside-action] at «start + 10»: `start + 10` is after the end of `a`, which lasts 8
          «duration := 8»: `a` lasts 8
          fix: Make `a` last 10
          fix: Move it to `end`
    "#]],
    );
    clean(action("duration := 10; [start + 10] p := true;", ""));
    check(
        action("duration := 3; [end - 3.5] p;", ""),
        expect![[r#"
        error[point-outside-action] at «end - 3.5»: `end - 3.5` is before the start of `a`, which lasts 3
          «duration := 3»: `a` lasts 3
          fix: Make `a` last 3.5
          fix: Move it to `start`
    "#]],
    );
    clean(action("duration := 3.5; [end - 3.5] p;", ""));
    check(
        action("[end + 1] p;", ""),
        expect![[r#"
        error[point-outside-action] at «end + 1»: `end + 1` is after the end of `a`
          fix: Move it to `end`
    "#]],
    );
    check(
        action("duration := 4; [start - 1, end] p;", ""),
        expect![[r#"
        error[point-outside-action] at «start - 1»: `start - 1` is before the start of `a`
          fix: Move it to `start`
    "#]],
    );
}

#[test]
fn a_point_that_is_outside_for_some_durations() {
    check(
        action("duration >= 4 and duration <= 12; [start + 10] p := true;", ""),
        expect![[r#"
        warning[point-outside-action] at «start + 10»: `start + 10` is after the end of `a` when it lasts at least 4 and less than 10
          «duration >= 4 and duration <= 12»: `a` lasts 4 to 12
          fix: Make `a` last at least 10
    "#]],
    );
    clean(action("duration >= 10 and duration <= 12; [start + 10] p := true;", ""));
    check(
        action("duration > 4 and duration < 10; [start + 10] p;", ""),
        expect![[r#"
        error[point-outside-action] at «start + 10»: `start + 10` is after the end of `a`, which lasts more than 4 and less than 10
          «duration > 4 and duration < 10»: `a` lasts more than 4 and less than 10
          fix: Move it to `end`
    "#]],
    );
    check(
        action("duration :in [4, 12]; [start + 10] p;", ""),
        expect![[r#"
        warning[point-outside-action] at «start + 10»: `start + 10` is after the end of `a` when it lasts at least 4 and less than 10; the world picks the duration, so no plan can use it
          «duration :in [4, 12]»: `a` lasts 4 to 12
    "#]],
    );
}

#[test]
fn a_point_that_is_outside_for_some_objects() {
    check(
        action("duration := size(x); [start + 10] p := true;", "size(hall) := 15; size(lab) := 6;"),
        expect![[r#"
        warning[point-outside-action] at «start + 10»: `start + 10` is after the end of `a(lab, y)`, which lasts 6
          «duration := size(x)»: `a(lab, y)` lasts 6
          «size(lab) := 6»: `size(lab)` is 6
    "#]],
    );
    clean(action("duration := size(x); [start + 10] p := true;", "size(hall) := 15; size(lab) := 10;"));
    check(
        action("duration := 9; [start + 2 * size(y)] p;", "size(hall) := 5; size(lab) := 1;"),
        expect![[r#"
        warning[point-outside-action] at «start + 2 * size(y)»: `start + 2 * size(y)` is after the end of `a(x, hall)`, which lasts 9
          «duration := 9»: `a(x, hall)` lasts 9
          «size(hall) := 5»: `size(hall)` is 5
    "#]],
    );
}

#[test]
fn it_is_an_error_only_if_every_object_has_it() {
    check(
        action("duration := size(x); [start + 10] p;", "size(hall) := 7; size(lab) := 6;"),
        expect![[r#"
        error[point-outside-action] at «start + 10»: `start + 10` is after the end of `a(lab, y)`, which lasts 6
          «duration := size(x)»: `a(lab, y)` lasts 6
          «size(lab) := 6»: `size(lab)` is 6
          fix: Move it to `end`
    "#]],
    );
    check(
        action("duration := size(x); [start + 10] p;", "size(lab) := 6;"),
        expect![[r#"
        warning[point-outside-action] at «start + 10»: `start + 10` is after the end of `a(lab, y)`, which lasts 6
          «duration := size(x)»: `a(lab, y)` lasts 6
          «size(lab) := 6»: `size(lab)` is 6
    "#]],
    );
    check(
        action("duration := size(x); [start + size(x) + 1] p;", ""),
        expect![[r#"
            error[point-outside-action] at «start + size(x) + 1»: `start + size(x) + 1` is after the end of `a`
              «duration := size(x)»: `duration := size(x)`
              fix: Move it to `end`
        "#]],
    );
    clean(action("duration := size(x); [start + size(x)] p;", ""));
}

#[test]
fn objects_that_a_condition_rules_out_do_not_count() {
    clean(action(
        "duration := size(x); not wet(x); [start + 10] p;",
        "size(hall) := 15; size(lab) := 6; wet(lab) := true; wet(*) := false;",
    ));
    clean(action(
        "duration := size(x); door(y, x); [start + 10] p;",
        "size(hall) := 15; size(lab) := 6; door(lab, hall) := true; door(*, *) := false;",
    ));
    clean(action("duration := size(x); size(x) >= 10; [start + 10] p;", "size(hall) := 15; size(lab) := 6;"));
    check(
        action(
            "duration := size(x); door(y, x); [start + 10] p;",
            "size(hall) := 15; size(lab) := 6; door(hall, lab) := true; door(*, *) := false;",
        ),
        expect![[r#"
            warning[point-outside-action] at «start + 10»: `start + 10` is after the end of `a(lab, y)`, which lasts 6
              «duration := size(x)»: `a(lab, y)` lasts 6
              «size(lab) := 6»: `size(lab)` is 6
        "#]],
    );
}

#[test]
fn a_duration_that_reads_the_state_goes_by_its_declared_range() {
    clean(action("duration := n; [start + 10] p;", ""));
    check(
        "fluent integer [0, 5] k; fluent boolean p; action a() { duration := k; [start + 6] p; };".to_owned(),
        expect![[r#"
            error[point-outside-action] at «start + 6»: `start + 6` is after the end of `a`, which lasts at most 5
              «duration := k»: `duration := k`
              fix: Move it to `end`
        "#]],
    );
    clean("fluent integer [0, 6] k; fluent boolean p; action a() { duration := k; [start + 6] p; };".to_owned());
}

#[test]
fn a_point_outside_the_plan() {
    check(
        problem("[end + 2] p := true;"),
        expect![[r#"
        error[point-outside-plan] at «end + 2»: `end + 2` is after the end of the plan
          fix: Move it to `end`
    "#]],
    );
    clean(problem("[end - 2] p := true; [start + 900] q;"));
}

#[test]
fn an_interval_that_ends_before_it_starts() {
    check(
        action("duration := 10; [start + 7, end - 5] p;", ""),
        expect![[r#"
        warning[reversed-interval] at «[start + 7, end - 5]»: `[start + 7, end - 5]` ends before it starts in `a`, which lasts 10, so its condition is not checked
          «duration := 10»: `a` lasts 10
          fix: Swap the ends of the interval
    "#]],
    );
    clean(action("duration := 12; [start + 7, end - 5] p;", ""));
    check(
        action("duration >= 4 and duration <= 10; [start + 3, end - 3] p;", ""),
        expect![[r#"
        warning[reversed-interval] at «[start + 3, end - 3]»: `[start + 3, end - 3]` ends before it starts when `a` lasts at least 4 and less than 6, so its condition is not checked
          «duration >= 4 and duration <= 10»: `a` lasts 4 to 10
          fix: Make `a` last at least 6
    "#]],
    );
    clean(action("duration >= 6 and duration <= 10; [start + 3, end - 3] p;", ""));
    check(
        action("duration := size(x); [start + 3, end - 3] p;", "size(hall) := 6; size(lab) := 5;"),
        expect![[r#"
        warning[reversed-interval] at «[start + 3, end - 3]»: `[start + 3, end - 3]` ends before it starts in `a(lab, y)`, which lasts 5, so its condition is not checked
          «duration := size(x)»: `a(lab, y)` lasts 5
          «size(lab) := 5»: `size(lab)` is 5
    "#]],
    );
}

#[test]
fn an_interval_with_no_instant() {
    check(
        action("duration := 12; (start + 7, end - 5] p;", ""),
        expect![[r#"
        warning[reversed-interval] at «(start + 7, end - 5]»: `(start + 7, end - 5]` is empty in `a`, which lasts 12, so its condition is not checked
          «duration := 12»: `a` lasts 12
    "#]],
    );
    clean(action("duration := 12.1; (start + 7, end - 5] p;", ""));
    clean(action("(start, end) p;", ""));
}

#[test]
fn a_transition_needs_time() {
    check(
        action("duration := 4; [start + 2, end - 2] here == x :-> y;", ""),
        expect![[r#"
        error[reversed-interval] at «[start + 2, end - 2]»: `[start + 2, end - 2]` has no length in `a`, which lasts 4, and a change over an interval needs time
          «duration := 4»: `a` lasts 4
    "#]],
    );
    clean(action("duration := 5; [start + 2, end - 2] here == x :-> y;", ""));
    clean(action("[all] here == x :-> y;", ""));
    clean(action("duration := size(x); [all] here == x :-> y;", "size(hall) := 0; size(lab) := 3;"));
}

#[test]
fn durations_that_nothing_meets() {
    check(
        action("duration >= 9 and duration <= 4;", ""),
        expect![[r#"
        error[empty-duration] at «duration >= 9 and duration <= 4»: no duration of `a` meets `duration >= 9` and `duration <= 4` together
    "#]],
    );
    clean(action("duration >= 4 and duration <= 4;", ""));
    check(
        action("duration > 4; duration <= 4;", ""),
        expect![[r#"
        error[empty-duration] at «duration <= 4»: no duration of `a` meets `duration > 4` and `duration <= 4` together
          «duration > 4»: this requires `duration > 4`
    "#]],
    );
    check(
        action("duration := -1;", ""),
        expect![[r#"
            error[empty-duration] at «duration := -1»: `duration := -1` leaves `a` no duration of 0 or more
        "#]],
    );
    check(
        action("duration >= size(x) and duration <= 5;", "size(hall) := 5; size(lab) := 6;"),
        expect![[r#"
        warning[empty-duration] at «duration >= size(x) and duration <= 5»: no duration of `a(lab, y)` meets `duration >= size(x)` and `duration <= 5` together, as `size(lab)` is 6
          «size(lab) := 6»: `size(lab)` is 6
    "#]],
    );
    clean(action("duration >= size(x) and duration <= 5;", "size(hall) := 5; size(lab) := 4;"));
    check(
        action("duration := size(x) - 2;", "size(hall) := 1; size(lab) := 2;"),
        expect![[r#"
            warning[empty-duration] at «duration := size(x) - 2»: `duration := size(x) - 2` leaves `a(hall, y)` no duration of 0 or more, as `size(hall)` is 1
              «size(hall) := 1»: `size(hall)` is 1
        "#]],
    );
}

#[test]
fn named_time_points_in_a_cycle() {
    check(
        problem("[t] p; [u] q; t + 2 <= u; u < t + 2;"),
        expect![[r#"
            error[ordering-cycle] at «u < t + 2»: these orderings in the plan form a cycle: `t + 2 <= u` and `u < t + 2`
              «t + 2 <= u»: this requires `t + 2 <= u`
        "#]],
    );
    clean(problem("[t] p; [u] q; t + 2 <= u; u <= t + 2;"));
    clean(action("duration := 9; [t] p := true; [u] p := false; t < u;", ""));
}

#[test]
fn tasks_in_a_cycle() {
    check(
        action(
            ":decomposition { ordered(one : b(), two : b()); end(two) < start(one); };",
            "action b() { duration := 1; };",
        ),
        expect![[r#"
            error[ordering-cycle] at «end(two) < start(one)»: these orderings in `a` form a cycle: `start(one) <= end(one)`, `start(two) <= end(two)`, `end(one) <= start(two)` and `end(two) < start(one)`
              «ordered(one : b(), two : b())»: this requires `start(one) <= end(one)`, `start(two) <= end(two)`, `end(one) <= start(two)`
        "#]],
    );
    clean(action(
        ":decomposition { ordered(one : b(), two : b()); end(one) < start(two); };",
        "action b() { duration := 1; };",
    ));
    clean(action(
        "one : b(); two : b(); :decomposition { end(one) < start(two); }; :decomposition { end(two) < start(one); };",
        "action b() { duration := 1; };",
    ));
}

#[test]
fn a_decomposition_shares_the_duration_of_its_action() {
    check(
        action("duration := 5; :decomposition { [start + 6] p; };", ""),
        expect![[r#"
        error[point-outside-action] at «start + 6»: `start + 6` is after the end of `a`, which lasts 5
          «duration := 5»: `a` lasts 5
          fix: Make `a` last 6
          fix: Move it to `end`
    "#]],
    );
    clean(action("duration := 5; :decomposition { [start + 5] p; };", ""));
}
