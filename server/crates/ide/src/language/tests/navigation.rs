use expect_test::{Expect, expect};

use super::{FLAT, Fixture, HIERARCHICAL};
use crate::language::{definition, highlights, rename};

fn declared(declarations: &str, text: &str, expected: Expect) {
    let fixture = Fixture::new(&format!("{declarations}{text}"));
    let found = definition(fixture.model(), fixture.file, fixture.offset);
    expected.assert_eq(&fixture.marked(found.map(|location| (location.range, String::new()))));
}

fn used(declarations: &str, text: &str, expected: Expect) {
    let fixture = Fixture::new(&format!("{declarations}{text}"));
    let found = highlights(fixture.model(), fixture.file, fixture.offset);
    expected.assert_eq(&fixture.marked(found.into_iter().map(|(range, access)| (range, format!(" {access:?}")))));
}

fn renamed(declarations: &str, text: &str, name: &str, expected: Expect) {
    let fixture = Fixture::new(&format!("{declarations}{text}"));
    expected.assert_eq(&match rename(&[fixture.model()], fixture.file, fixture.offset, name) {
        Ok(places) => fixture.marked(places.into_iter().map(|place| (place.range, String::new()))),
        Err(refusal) => refusal,
    });
}

#[test]
fn a_name_leads_to_its_declaration() {
    declared(
        FLAT,
        "action move(Robot r, Room to) { [start] bu$0sy(",
        expect![[r#"
        fluent boolean «busy»(Robot r) := false;
    "#]],
    );
    declared(
        FLAT,
        "action move(Robot r, Room to) { [start] forall (Robot r) { busy(r$0); }; };",
        expect![[r#"
        action move(Robot r, Room to) { [start] forall (Robot «r») { busy(r); }; };
    "#]],
    );
    declared(
        HIERARCHICAL,
        "[end] ann.hand.fr$0ee;",
        expect![[r#"
        type Hand with { variable boolean «free»; };
    "#]],
    );
    declared(
        HIERARCHICAL,
        "action a(Nurse n) { :decomposition { g$0o(n, ward); }; };",
        expect![[r#"
        action «go»(Agent a, Place to) { motivated; duration := 3; [end] a.at := to; };
    "#]],
    );
    declared(FLAT, "[end] unkno$0wn;", expect![[""]]);
}

#[test]
fn reads_and_writes_are_told_apart() {
    used(
        FLAT,
        "action move(Robot r, Room to) {\n[start] at(r) != to;\n[end] a$0t(r) := to;\n};\n",
        expect![[r#"
        fluent Room «at Declaration»(Robot r);
        [start] «at Read»(r) != to;
        [end] «at Write»(r) := to;
    "#]],
    );
    used(
        HIERARCHICAL,
        "action a(Nurse n) { [all] n.a$0t == ward :-> store; };",
        expect![[r#"
        type Agent with { variable Place «at Declaration»; constant Hand hand; predicate knows(Place p); };
        action go(Agent a, Place to) { motivated; duration := 3; [end] a.«at Write» := to; };
        action a(Nurse n) { [all] n.«at Write» == ward :-> store; };
    "#]],
    );
}

#[test]
fn a_rename_reaches_every_use() {
    renamed(
        FLAT,
        "action move(Robot r, Room t$0o) {\n[start] at(r) != to;\n[end] at(r) := to;\n};\n",
        "goal_room",
        expect![[r#"
            action move(Robot r, Room «to») {
            [start] at(r) != «to»;
            [end] at(r) := «to»;
        "#]],
    );
    renamed(
        HIERARCHICAL,
        "action a(Nurse n) { :decomposition {\none : go(n, ward);\ntwo : go(n, store);\nend(o$0ne) < start(two);\n}; };",
        "first",
        expect![[r#"
            «one» : go(n, ward);
            end(«one») < start(two);
        "#]],
    );
    renamed(
        HIERARCHICAL,
        "[end] ann.a$0t == ward;",
        "free",
        expect![[r#"
        type Agent with { variable Place «at»; constant Hand hand; predicate knows(Place p); };
        action go(Agent a, Place to) { motivated; duration := 3; [end] a.«at» := to; };
        [end] ann.«at» == ward;
    "#]],
    );
    renamed(
        FLAT,
        "instance Rob$0ot r3;",
        "busy",
        expect![[r#"
        type «Robot»; type Room; type Lab < Room;
        instance «Robot» r1, r2; instance Room hall; instance Lab lab;
        fluent Room at(«Robot» r);
        fluent boolean busy(«Robot» r) := false;
        fluent integer charge(«Robot» r) := 9;
        instance «Robot» r3;
    "#]],
    );
}

#[test]
fn a_rename_that_would_clash_is_refused() {
    renamed(
        FLAT,
        "constant integer de$0lay := 1; action a(Robot r) { [t] busy(r); };",
        "t",
        expect!["`t` would clash with `t`, on line 8 of model.anml."],
    );
    renamed(
        FLAT,
        "action move(Robot r, Room to) {\n[start] at(r) != to;\n[end] a$0t(r) := to;\n};\n",
        "hall",
        expect!["`hall` would clash with `instance Room hall`, on line 2 of model.anml."],
    );
    renamed(
        FLAT,
        "action move(Robot r, Room to) {\n[start] at(r) != to;\n[end] a$0t(r) := to;\n};\n",
        "to",
        expect!["`to` would clash with `Room to`, on line 8 of model.anml."],
    );
    renamed(
        FLAT,
        "action wait(Robot r$0, Room p) {};",
        "p",
        expect!["`p` would clash with `Room p`, on line 8 of model.anml."],
    );
    renamed(
        FLAT,
        "action move(Robot r, Room to) { [start] forall (Robot o$0) { at(o) != to; }; };",
        "to",
        expect!["`to` would clash with `Room to`, on line 8 of model.anml."],
    );
    renamed(
        HIERARCHICAL,
        "action a(Nurse n) { :decomposition {\none : go(n, ward);\ntwo : go(n, store);\nend(o$0ne) < start(two);\n}; };",
        "two",
        expect!["`two` would clash with `two : go(n, store)`, on line 9 of model.anml."],
    );
    renamed(
        HIERARCHICAL,
        "[end] ann.a$0t == ward;",
        "hand",
        expect!["`hand` would clash with `constant Hand hand`, on line 3 of model.anml."],
    );
}

#[test]
fn a_rename_needs_a_name() {
    renamed(FLAT, "instance Robot r$03;", "end", expect!["`end` is a word of ANML itself."]);
    renamed(
        FLAT,
        "instance Robot r$03;",
        "3 r",
        expect!["`3 r` is not a name: use letters, digits and `_`, and no digit first."],
    );
    renamed(FLAT, "[st$0art] busy(r1) := true;", "x", expect!["There is no declared name here to rename."]);
}

#[test]
fn a_heading_is_no_documentation() {
    let doc = |text: &str| {
        let fixture = Fixture::new(text);
        crate::language::declaration_at(fixture.model(), fixture.file, fixture.offset).unwrap().doc
    };
    for heading in [
        "type T;\n// The problem.\ninstance T $0a;",
        "type T;\n// What is in the yard on Monday.\ninstance T $0a;\ninstance T b;",
        "type T;\n// Our vans\ninstance T $0a, b;",
        "type T;\n// ---- Stock ----\nfluent integer $0nails;",
        "// A day in the yard.\ntype $0T;\ntype U;",
    ] {
        assert_eq!(doc(heading), None, "{heading}");
    }
    for (text, expected) in [
        ("type T;\n// The old one.\ninstance T $0a;\nfluent T f := a;", "The old one."),
        ("type T;\n// They can carry cold goods.\ninstance T $0a, b;", "They can carry cold goods."),
        ("type T;\n// Only big is heated.\ninstance T $0big;\ninstance T b;", "Only big is heated."),
        ("type T;\n// Objects\ninstance T $0a; // The old one.", "The old one."),
        ("// In metres.\nfluent integer $0x;\nfluent integer y;", "In metres."),
    ] {
        assert_eq!(doc(text).as_deref(), Some(expected));
    }
}
