use expect_test::{Expect, expect};

use super::{FLAT, Fixture, HIERARCHICAL};
use crate::language::{complete, signature};

pub(super) fn check(declarations: &str, text: &str, expected: Expect) {
    let fixture = Fixture::new(&format!("{declarations}{text}"));
    let items = complete(fixture.model(), fixture.file, fixture.offset).items;
    expected.assert_eq(&items.into_iter().map(|item| item.label).collect::<Vec<_>>().join(", "));
}

fn inserted(declarations: &str, text: &str, label: &str, expected: Expect) {
    let fixture = Fixture::new(&format!("{declarations}{text}"));
    let found = complete(fixture.model(), fixture.file, fixture.offset);
    let item = found.items.into_iter().find(|item| item.label == label).unwrap();
    expected.assert_eq(&format!("«{}» to {}", &fixture.text()[found.range], item.snippet.unwrap_or(item.label)));
}

pub(super) fn help(declarations: &str, text: &str, expected: Expect) {
    let fixture = Fixture::new(&format!("{declarations}{text}"));
    expected.assert_eq(&signature(fixture.model(), fixture.file, fixture.offset).map_or("none".to_owned(), |found| {
        format!(
            "{} at {}",
            found.label,
            found.active.map_or("none", |active| &found.label[found.parameters[active].clone()])
        )
    }));
}

#[test]
fn a_long_list_is_cut_to_what_is_typed() {
    let names: Vec<_> = (0..1000).map(|number| format!("o{number}")).collect();
    let fixture = Fixture::new(&format!("type T; instance T {}; fluent T f; [end] f == o99$0", names.join(", ")));
    let found = complete(fixture.model(), fixture.file, fixture.offset);
    assert!(found.incomplete);
    assert_eq!(found.items[..2].iter().map(|item| &item.label).collect::<Vec<_>>(), ["o99", "o990"]);
}

#[test]
fn a_silencing_comment_offers_codes() {
    let fixture = Fixture::new("// anml: allow(effects-c$0");
    let found = complete(fixture.model(), fixture.file, fixture.offset);
    assert_eq!(&fixture.text()[found.range], "effects-c");
    assert!(found.items.iter().any(|item| item.label == "effects-collide"));
}

#[test]
fn an_argument_has_its_parameters_type() {
    check(FLAT, "action move(Robot r, Room to) { [start] busy($0", expect!["r, r1, r2"]);
    check(FLAT, "action move(Robot r, Room to) { duration := distance(to, $0); };", expect!["to, hall, lab, at"]);
    check(FLAT, "[start] at(r1) := $0", expect!["hall, lab, at, if"]);
}

#[test]
fn the_other_side_has_the_same_type() {
    check(FLAT, "action move(Robot r, Room to) { [start] at(r) == $0 };", expect!["to, hall, lab, at, if"]);
    check(
        FLAT,
        "action move(Robot r, Room to) { [end] busy(r) := $0; };",
        expect![
            "true, false, busy, to, r, at, charge, distance, not, forall, exists, r1, r2, hall, lab, sum, min, max, abs, if"
        ],
    );
    check(
        FLAT,
        "action move(Robot r, Room to) { [end] charge(r) :decrease c$0",
        expect!["charge, distance, duration, sum, min, max, abs, if"],
    );
}

#[test]
fn a_statement_starts_with_a_time_or_a_name() {
    check(
        FLAT,
        "action move(Robot r, Room to) { $0 };",
        expect![
            "to, r, at, busy, charge, distance, duration, duration between, duration :in, start no earlier, end no later, borrow a resource, motivated, at start, at end, over all, after start, before end, over interval, transition over, constant, when, :decomposition, not, forall, exists, r1, r2, hall, lab, true, false, start, end"
        ],
    );
    check(
        FLAT,
        "action move(Robot r, Room to) { [start] $0 };",
        expect![
            "to, r, at, busy, charge, distance, not, forall, exists, r1, r2, hall, lab, true, false, start, end, contains, sum, min, max, abs, if"
        ],
    );
    check(
        FLAT,
        "$0",
        expect![
            "at, busy, charge, distance, action, fluent, constant, predicate, type, type with, type with values, instance, initial value, goal, goal with deadline, timed effect, time window, minimize, maximize, prefer, not, forall, exists, r1, r2, hall, lab, true, false"
        ],
    );
    check(
        FLAT,
        "action move(Robot r, Room to) { duration := 1\n  b$0 };",
        expect![
            "to, r, at, busy, charge, distance, duration, duration between, duration :in, start no earlier, end no later, borrow a resource, motivated, at start, at end, over all, after start, before end, over interval, transition over, constant, when, :decomposition, not, forall, exists, r1, r2, hall, lab, true, false, start, end, sum, min, max, abs, if"
        ],
    );
}

#[test]
fn a_time_has_its_own_words() {
    check(FLAT, "action move(Robot r, Room to) { [$0", expect!["start, end, all"]);
    check(FLAT, "action move(Robot r, Room to) { (start, $0", expect!["start, end"]);
    check(FLAT, "action move(Robot r, Room to) { [start + $0] busy(r); };", expect!["distance"]);
    check(HIERARCHICAL, "action a(Agent x) { [t] x.at == ward; [start, $0] x.at == ward; };", expect!["start, end, t"]);
}

#[test]
fn a_declaration_wants_types_and_no_names() {
    check(FLAT, "fluent $0", expect!["Robot, Room, Lab, boolean, integer, float"]);
    check(FLAT, "fluent Room $0", expect![[""]]);
    check(FLAT, "action go(Robot r, $0", expect!["Robot, Room, Lab, boolean, integer, float"]);
    check(FLAT, "action go(Robot $0", expect![[""]]);
    check(FLAT, "instance R$0", expect!["Robot, Room, Lab"]);
    check(FLAT, "type Cell < $0", expect!["Robot, Room, Lab"]);
    check(
        FLAT,
        "action move(Robot r, Room to) { [start] forall ($0",
        expect!["Robot, Room, Lab, boolean, integer, float"],
    );
}

#[test]
fn operators_follow_an_operand() {
    check(FLAT, "action move(Robot r, Room to) { [start] busy(r) $0", expect!["and, or, implies, in"]);
    check(
        FLAT,
        "action move(Robot r, Room to) { [end] charge(r) :$0",
        expect![":=, :->, :increase, :decrease, :consume, :produce, :use, :in"],
    );
    inserted(
        FLAT,
        "action move(Robot r, Room to) { [end] charge(r) :inc$0",
        ":increase",
        expect!["«:inc» to :increase"],
    );
}

#[test]
fn nothing_in_comments_and_numbers() {
    check(FLAT, "// the $0", expect![[""]]);
    check(FLAT, "/* the $0", expect![[""]]);
    check(FLAT, "action move(Robot r, Room to) { duration := 1$0", expect![[""]]);
}

#[test]
fn members_follow_a_dot() {
    check(HIERARCHICAL, "action a(Nurse n) { [all] n.$0", expect!["at, hand, knows"]);
    check(HIERARCHICAL, "action a(Nurse n) { [all] n.hand.f$0 };", expect!["free"]);
    check(HIERARCHICAL, "type T with { $0", expect!["variable, fluent, constant, predicate"]);
}

#[test]
fn tasks_and_labels_in_a_decomposition() {
    check(
        HIERARCHICAL,
        "action a(Nurse n) { :decomposition { [all] contains $0",
        expect!["go, a, n, not, forall, exists, ann, ward, store, true, false, start, end, sum, min, max, abs, if"],
    );
    check(HIERARCHICAL, "action a(Nurse n) { :decomposition { ordered(go(n, ward), $0", expect!["go, a"]);
    check(
        HIERARCHICAL,
        "action a(Nurse n) { :decomposition { constant Place p; go(n, $0",
        expect!["p, ward, store, n, ann"],
    );
    check(HIERARCHICAL, "action a(Nurse n) { :decomposition { one : go(n, ward); end($0) < end; }; };", expect!["one"]);
}

#[test]
fn a_call_comes_with_its_parameters() {
    inserted(
        FLAT,
        "action move(Robot r, Room to) { duration := dis$0",
        "distance",
        expect!["«dis» to distance(${1:from}, ${2:to})"],
    );
    inserted(
        FLAT,
        "action move(Robot r, Room to) { duration := dis$0t(to, to);",
        "distance",
        expect!["«dist» to distance"],
    );
    inserted(HIERARCHICAL, "action a(Nurse n) { n.k$0", "knows", expect!["«k» to knows(${1:p})"]);
}

#[test]
fn signatures_follow_the_argument() {
    help(
        FLAT,
        "action move(Robot r, Room to) { duration := distance($0",
        expect!["distance(Room from, Room to): integer at Room from"],
    );
    help(
        FLAT,
        "action move(Robot r, Room to) { duration := distance(at(r), $0",
        expect!["distance(Room from, Room to): integer at Room to"],
    );
    help(FLAT, "action move(Robot r, Room to) { duration := distance(at($0", expect!["at(Robot r): Room at Robot r"]);
    help(FLAT, "action move(Robot r, Room to) { duration := distance(to, to)$0", expect!["none"]);
    help(HIERARCHICAL, "action a(Nurse n) { n.knows($0", expect!["knows(Place p): boolean at Place p"]);
    help(HIERARCHICAL, "action a(Nurse n) { :decomposition { go(n, $0", expect!["go(Agent a, Place to) at Place to"]);
}

#[test]
fn a_snippet_is_offered_only_where_it_can_stand() {
    let offers = |text: &str, label: &str| {
        let fixture = Fixture::new(text);
        let items = complete(fixture.model(), fixture.file, fixture.offset).items;
        items.iter().any(|item| item.label == label && item.snippet.is_some())
    };
    for (label, fits, misfits) in [
        ("duration", "action a() { dur$0 };", "action a() { dur$0ation := 5; };"),
        ("fluent", "flu$0 // Mine.", "flu$0ent boolean b;"),
        ("at start", "action a() { $0 [end] b; };", "action a() { [start] b\n $0 and c; };"),
        ("forall", "[end] for$0;", "[end] for$0all (T t) { b; };"),
        ("when", "action a() { forall (T t) { $0 }; };", "action a() { [start] exists (T t) { $0 }; };"),
        ("prefer", "forall (T t) { $0 };", "[end] b or forall (T t) { $0 };"),
        ("borrow a resource", "action a() { $0 };", "type T; $0"),
        ("time window", "type T; $0", "action a() { $0 };"),
        ("model to start from", "// Mine.\nmod$0", "type T; mod$0"),
    ] {
        assert!(offers(fits, label), "{fits}");
        assert!(!offers(misfits, label), "{misfits}");
    }
    inserted("", "action a() { dur$0 := 5; };", "duration", expect!["«dur» to duration"]);
}
