//! The editor's features in sums, conditionals, built-in functions, enumerated types and windows.

use expect_test::expect;

use super::{FLAT, Fixture, HIERARCHICAL, completion, hover};
use crate::language::{references, rename};

#[test]
fn a_sum_is_completed_with_its_own_names() {
    completion::check(FLAT, "[end] sum ($0", expect!["Robot, Room, Lab, boolean, integer, float"]);
    completion::check(FLAT, "minimize sum (Robot r) { $0 };", expect!["charge, distance, end, sum, min, max, abs, if"]);
    completion::check(FLAT, "minimize sum (Robot r) { charge($0", expect!["r, r1, r2"]);
    completion::check(
        FLAT,
        "action a() { duration := sum (Robot r) { charge(r); } $0",
        expect!["and, or, implies, in"],
    );
    completion::check(HIERARCHICAL, "[end] sum (Nurse n) { if n.$0 } > 0;", expect!["knows, at, hand"]);
}

#[test]
fn a_conditional_is_completed_part_by_part() {
    completion::check(FLAT, "[3] at(r1) := if busy(r1) $0", expect!["then, and, or, implies, in"]);
    completion::check(FLAT, "[3] at(r1) := if busy(r1) then $0", expect!["hall, lab, at, if"]);
    completion::check(FLAT, "[3] at(r1) := if busy(r1) then hall $0", expect!["else, and, or, implies, in"]);
    completion::check(
        FLAT,
        "[3] at(r1) := if busy(r1) then hall else if busy(r2) then lab else $0",
        expect!["hall, lab, at, if"],
    );
}

#[test]
fn a_declared_function_hides_a_built_in_one() {
    let declared = format!("{FLAT}constant integer max(Room r);");
    completion::check(FLAT, "[end] max(1, $0", expect!["charge, distance, sum, min, max, abs, if"]);
    completion::check(&declared, "[end] 1 < $0", expect!["charge, distance, max, sum, min, abs, if"]);
    completion::help(FLAT, "[end] max(1, $0", expect!["max(a, b) at b"]);
    completion::help(&declared, "[end] max($0", expect!["max(Room r): integer at Room r"]);
    hover::check(
        FLAT,
        "minimize m$0ax(charge(r1), 2);",
        expect![[r#"
        max(a, b)
        The greatest of two or more numbers.
        An objective, read after the last effect. Plans rank by the least `max(charge(r1), 2)`, then the least makespan.
    "#]],
    );
    hover::check(
        &declared,
        "action a() { duration := m$0ax(hall); };",
        expect![[r#"
        constant integer max(Room r)
        `max(hall)` has no value.
        Read by:
        - `a` for its duration
    "#]],
    );
}

#[test]
fn hover_explains_the_words() {
    hover::check(
        FLAT,
        "action a() { duration := s$0um (Robot r) { charge(r) }; };",
        expect![[r#"
        sum (Type x) { number }
        The total over every value of `x`, or 0 if there is none.
    "#]],
    );
    hover::check(
        FLAT,
        "action a() { duration := if busy(r1) then 1 el$0se 2; };",
        expect![[r#"
        if test then a else b
        `a` if the test is true, and `b` if it is false: numbers, Booleans or objects. The other needs no value.
    "#]],
    );
    hover::check(FLAT, "action a() { when busy(r1) { } el$0se { }; };", expect![""]);
    hover::check(
        FLAT,
        "action a() { duration := 1; e$0nd <= distance(hall, lab); };",
        expect![[r#"
        Compared with a number, `end` is the time in the plan at which a step of `a` ends.
    "#]],
    );
    hover::check(FLAT, "action a() { e$0nd <= start + 3; };", expect![""]);
}

#[test]
fn the_values_of_an_enumerated_type_are_its_objects() {
    let colours = "type Colour := {red, green}; fluent Colour wall := red;";
    completion::check(colours, "[end] wall == $0", expect!["red, green, wall, if"]);
    completion::check(colours, "type Size := {small, $0", expect![""]);
    hover::check(
        colours,
        "fluent Col$0our door;",
        expect![[r#"
        type Colour := {red, green}
        2 objects: `red`, `green`.
    "#]],
    );
    hover::check(
        colours,
        "constant Colour c := gr$0een;",
        expect![[r#"
        Colour green
    "#]],
    );
    let fixture = Fixture::new(&format!("{colours} [end] wall != r$0ed;"));
    assert_eq!(references(&[fixture.model()], fixture.file, fixture.offset).len(), 3);
}

#[test]
fn a_rename_cannot_take_over_a_built_in_word_that_is_in_use() {
    let fixture = Fixture::new(&format!("{FLAT}minimize (1 + max(cha$0rge(r1), 2));"));
    let is_allowed = |name| rename(&[fixture.model()], fixture.file, fixture.offset, name).is_ok();
    assert_eq!(["max", "minimize", "min", "prefer", "sum"].map(is_allowed), [false, false, true, true, true]);
}
