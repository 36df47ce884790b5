use expect_test::{Expect, expect};

use super::{FLAT, Fixture, HIERARCHICAL};
use crate::language::{Block, Known, hover};

pub(super) fn check(declarations: &str, text: &str, expected: Expect) {
    let fixture = Fixture::new(&format!("{declarations}{text}"));
    let blocks =
        hover(fixture.model(), Known::default(), fixture.file, fixture.offset).map_or(Vec::new(), |it| it.blocks);
    let lines = |block| match block {
        Block::Code(text) | Block::Table(text) | Block::Prose(text) | Block::Comment(text) => text + "\n",
        Block::List(title, items) => format!("{title}\n- {}\n", items.join("\n- ")),
    };
    expected.assert_eq(&blocks.into_iter().map(lines).collect::<String>());
}

#[test]
fn an_action_shows_its_timeline() {
    check(
        FLAT,
        "/** Charges a robot. */ action do$0ck(Robot r) { duration := 10; [start] not busy(r); [start] busy(r) := true; (start, end] at(r) == lab; [end - 4] charge(r) :increase 2; when [end] charge(r) > 8 { [end] busy(r) := false; }; };",
        expect![[r#"
            action dock(Robot r)
            Charges a robot.
            It lasts 10, from `duration := 10`.
             0  start    needs not busy(r)
                         sets  busy(r) := true
                         needs at(r) == lab  (from just after, until end)
             6  end - 4  sets  charge(r) :increase 2
            10  end      frees at(r) == lab
                         sets  busy(r) := false  (when charge(r) > 8)
        "#]],
    );
}

#[test]
fn each_order_comes_with_its_durations() {
    check(
        FLAT,
        "action cy$0cle(Robot r) { duration >= 8 and duration <= 14; [start + 6] busy(r) := true; [end - 4] charge(r) > 1; };",
        expect![[r#"
            action cycle(Robot r)
            It lasts 8 to 14, from `duration >= 8` and `duration <= 14`.
            When it lasts at least 8 and less than 10:
            0  start
               end - 4    needs charge(r) > 1
            6  start + 6  sets  busy(r) := true
               end
            When it lasts 10:
             0  start
             6  end - 4 = start + 6  needs charge(r) > 1
                                     sets  busy(r) := true
            10  end
            When it lasts more than 10 and at most 14:
            0  start
            6  start + 6  sets  busy(r) := true
               end - 4    needs charge(r) > 1
               end
        "#]],
    );
}

#[test]
fn a_duration_says_where_it_comes_from() {
    check(
        FLAT,
        "action mo$0ve(Room a, Room b) { duration := distance(a, b); a != b; }; distance(hall, lab) := 7; distance(lab, lab) := 0;",
        expect![[r#"
            action move(Room a, Room b)
            It lasts 2 to 7, from `duration := distance(a, b)`. `move(lab, hall)` is the shortest, and `move(hall, lab)` the longest.
            0  start  needs a != b
               end
        "#]],
    );
    check(
        FLAT,
        "action rest(Robot r) { dur$0ation := charge(r); };",
        expect![[r#"
            Its duration is set by `duration := charge(r)`. `charge` is read when a step starts.
        "#]],
    );
    check(
        FLAT,
        "action rest(Robot r) { dur$0ation :in [2, 4]; };",
        expect![[r#"
        It lasts 2 to 4, from `duration >= 2` and `duration <= 4`. The world picks the duration, so a plan must work for all of them.
    "#]],
    );
    check(
        FLAT,
        "action re$0st(Robot r) { [start + 2] busy(r); };",
        expect![[r#"
        action rest(Robot r)
        It has no duration of its own, so the planner picks one. Its time-points fit only when it lasts at least 2.
        0  start
        2  start + 2  needs busy(r)
           end
    "#]],
    );
}

#[test]
fn offsets_that_depend_on_objects_are_shown_for_one() {
    check(
        FLAT,
        "action mo$0ve(Robot r, Room to) { duration := 9; [start + distance(hall, to)] at(r) := to; }; distance(hall, lab) := 7;",
        expect![[r#"
            action move(Robot r, Room to)
            It lasts 9, from `duration := 9`.
            The offsets depend on the objects. For `move(r, hall)`:
            0  start
            2  start + distance(hall, to)  sets at(r) := to
            9  end
        "#]],
    );
}

#[test]
fn transitions_and_named_time_points() {
    check(
        HIERARCHICAL,
        "action ca$0rry(Nurse n) { duration := 9; [start, t] n.at == ward :-> store; [t + 1] n.hand.free := true; t >= start + 2; };",
        expect![[r#"
            action carry(Nurse n)
            It lasts 9, from `duration := 9`.
            0  start  needs  n.at == ward
                      begins n.at := store  (done at t)
               t      sets   n.at := store
               t + 1  sets   n.hand.free := true
            9  end
        "#]],
    );
}

#[test]
fn a_time_shows_its_offsets_and_neighbours() {
    check(
        FLAT,
        "action move(Robot r, Room to) { duration := 10; [start] busy(r) := true; [end -$0 4] at(r) := to; [start + 6] charge(r) > 0; [end] busy(r) := false; };",
        expect![[r#"
            `end - 4` is 6 after the start of `move`, and 4 before its end.
            Around it:
            - just before, at `start`: sets `busy(r) := true`
            - at the same instant, `start + 6`: needs `charge(r) > 0`
            - just after, at `end`: sets `busy(r) := false`
        "#]],
    );
    check(
        FLAT,
        "action move(Robot r, Room to) { duration >= 8 and duration <= 14; [start + 6] busy(r) := true; [e$0nd - 4] at(r) := to; };",
        expect![[r#"
            `end - 4` is 4 to 10 after the start of `move`, and 4 before its end.
            When it lasts at least 8 and less than 10:
            - just after, at `start + 6`: sets `busy(r) := true`
            When it lasts 10:
            - at the same instant, `start + 6`: sets `busy(r) := true`
            When it lasts more than 10 and at most 14:
            - just before, at `start + 6`: sets `busy(r) := true`
        "#]],
    );
    check(
        FLAT,
        "action move(Robot r, Room to) { duration := 10; [start + 1$0, end - 1] busy(r); [start + 5] at(r) := to; };",
        expect![[r#"
            `start + 1` is 1 after the start of `move`, and 9 before its end.
            `end - 1` is 9 after the start of `move`, and 1 before its end.
            Around it:
            - meanwhile, at `start + 5`: sets `at(r) := to`
        "#]],
    );
    check(
        FLAT,
        "[5] busy(r1) := true; [$09] busy(r1) := false; [12] busy(r2) := true;",
        expect![[r#"
            It is 9 after the start of the plan.
            The nearest timed effects on its variable:
            - before it, at 5: `busy(r1) := true`
        "#]],
    );
}

#[test]
fn a_fluent_shows_its_values_and_uses() {
    check(
        FLAT,
        "action move(Robot r, Room to) { duration := distance(at(r), to); [all] a$0t(r) != to; [end] at(r) := to; }; [start] at(r1) := hall; [end] at(r1) == lab; [7] at(r2) := lab;",
        expect![[r#"
            fluent Room at(Robot r)
            Where a robot is.
            Initial values:
            - `at(r1)` starts as `hall`
            Read by:
            - `move` for its duration, over `[start, end]`
            - a goal at `end`
            Written by:
            - `move` at `end`
            - the problem at 7: `at(r2) := lab`
        "#]],
    );
    check(
        FLAT,
        "[start] charge(r1) := 3; [start] charge(r2) := 4; [5] char$0ge(r2) := 0;",
        expect![[r#"
        fluent integer charge(Robot r) := 9
        `charge(r2)` starts as `4`.
        Written by:
        - the problem at 5: `charge(r2) := 0`
    "#]],
    );
    check(
        HIERARCHICAL,
        "[start] ann.a$0t := ward;",
        expect![[r#"
            variable Place at
            `ann.at` starts as `ward`.
            Written by:
            - `go` at `end`
        "#]],
    );
}

#[test]
fn statements_in_a_decomposition_count() {
    check(
        HIERARCHICAL,
        "action a(Nurse n) { duration := 9; [start] n.at == ward; :decomposition { [end -$0 2] n.hand.free := true; }; };",
        expect![[r#"
            `end - 2` is 7 after the start of `a`, and 2 before its end.
            Around it:
            - just before, at `start`: needs `n.at == ward`
        "#]],
    );
    check(
        HIERARCHICAL,
        "action a(Nurse n) { duration := 9; :decomposition { [end - 2] n.hand.fr$0ee := true; }; };",
        expect![[r#"
            variable boolean free
            It has no initial values.
            Written by:
            - `a` at `end - 2`
        "#]],
    );
}

#[test]
fn other_names_show_their_declarations() {
    check(
        FLAT,
        "fluent Ro$0om home;",
        expect![[r#"
        type Room
        2 objects: `hall`, `lab`.
    "#]],
    );
    check(
        FLAT,
        "action move(Robot r, Room to) { [end] at(r) := t$0o; };",
        expect![[r#"
        Room to
    "#]],
    );
    check(
        FLAT,
        "[start] at(r$01) := hall;",
        expect![[r#"
        instance Robot r1
    "#]],
    );
}

#[test]
fn it_works_in_a_broken_action() {
    check(
        FLAT,
        "action mo$0ve(Robot r) { duration := 3; [start] busy(; [end] busy(r) := true;",
        expect![[r#"
            action move(Robot r)
            It lasts 3, from `duration := 3`.
            0  start
            3  end    sets busy(r) := true
        "#]],
    );
    check(
        FLAT,
        "action move(Robot r, Room to) { [start] bu$0sy(r) and ",
        expect![[r#"
        fluent boolean busy(Robot r) := false
        Each one starts as `false`.
    "#]],
    );
}

#[test]
fn nothing_in_comments_or_space() {
    check(FLAT, "// at$0 home", expect![[""]]);
    check(FLAT, " $0 ", expect![[""]]);
}
