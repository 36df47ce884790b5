use expect_test::{Expect, expect};

use super::{FLAT, Fixture, HIERARCHICAL};
use crate::language::{folds, highlights_in, offset_hints, outline, selections};

fn hints(declarations: &str, text: &str, expected: Expect) {
    let fixture = Fixture::new(&format!("{declarations}{text}"));
    let found = offset_hints(fixture.model(), fixture.file, 0..fixture.text().len());
    expected.assert_eq(&fixture.marked(found.into_iter().map(|(offset, label)| (offset..offset, label))));
}

fn colours(declarations: &str, text: &str, expected: Expect) {
    let fixture = Fixture::new(&format!("{declarations}{text}"));
    let found = highlights_in(fixture.model(), fixture.file, declarations.len()..fixture.text().len());
    expected.assert_eq(&fixture.marked(found.into_iter().map(|name| (name.range, format!(" {:?}", name.kind)))));
}

fn outlined(declarations: &str, text: &str, expected: Expect) {
    let fixture = Fixture::new(&format!("{declarations}{text}"));
    let show = |item: crate::language::OutlineItem| {
        let children: Vec<_> = item.children.into_iter().map(|child| child.name).collect();
        if children.is_empty() {
            item.declaration.name
        } else {
            format!("{}({})", item.declaration.name, children.join(" "))
        }
    };
    expected.assert_eq(&outline(fixture.model(), fixture.file).into_iter().map(show).collect::<Vec<_>>().join(" "));
}

fn selected(declarations: &str, text: &str, expected: Expect) {
    let fixture = Fixture::new(&format!("{declarations}{text}"));
    let mut ranges = selections(&fixture.snapshot, fixture.file, fixture.offset);
    assert_eq!(ranges.pop(), Some(0..fixture.text().len()));
    expected.assert_eq(&ranges.into_iter().map(|range| fixture.text()[range].to_owned() + "\n").collect::<String>());
}

#[test]
fn blocks_comments_and_runs_of_facts_fold() {
    let facts = "[start] f(a) := 1;\n".repeat(5) + &"g(a) := 1;\n".repeat(4);
    let text = format!("// one\n// two\naction a() {{\n  [all] {{\n    p and;\n  }};\n  /* x\n  y */\n}};\n{facts}");
    for text in [text.replace('\n', "\r\n"), text] {
        let found: Vec<_> =
            folds(&anml_syntax::source::Text::new(&text)).iter().map(|it| (it.first, it.last, it.is_comment)).collect();
        assert_eq!(found, [(0, 1, true), (2, 7, false), (3, 4, false), (6, 7, true), (9, 13, false)]);
    }
}

#[test]
fn hints_resolve_offsets() {
    hints(
        HIERARCHICAL,
        "action a(Nurse n) { duration := 9; :decomposition { [end - 2] n.at == ward; }; };",
        expect![[r#"
            action a(Nurse n) { duration := 9; :decomposition { [end - 2«= 7»] n.at == ward; }; };
        "#]],
    );
    hints(
        HIERARCHICAL,
        "action a(Nurse n) { duration := 9; [t, end] n.at == ward; t :in start + [2, 3]; };",
        expect![[r#"
            action a(Nurse n) { duration := 9; [t«= 2 to 3», end] n.at == ward; t :in start + [2, 3]; };
        "#]],
    );
    hints(
        FLAT,
        "action move(Robot r, Room to) { duration := 10; [start + 1, end - 4] busy(r); [end] at(r) := to; [end - 1] { busy(r); at(r) != to; }; };",
        expect![[r#"
            action move(Robot r, Room to) { duration := 10; [start + 1, end - 4«= 6»] busy(r); [end] at(r) := to; [end - 1«= 9»] { busy(r); at(r) != to; }; };
        "#]],
    );
    hints(
        FLAT,
        "action move(Robot r, Room to) { duration >= 8 and duration <= 14; [end - 4] busy(r); };",
        expect![[r#"
            action move(Robot r, Room to) { duration >= 8 and duration <= 14; [end - 4«= 4 to 10»] busy(r); };
        "#]],
    );
    hints(
        FLAT,
        "action move(Robot r, Room to) { duration := 9; [start + distance(hall, to)] busy(r); }; distance(hall, lab) := 7;",
        expect![[r#"
            action move(Robot r, Room to) { duration := 9; [start + distance(hall, to)«= 2 to 7»] busy(r); }; distance(hall, lab) := 7;
        "#]],
    );
    hints(FLAT, "action move(Robot r, Room to) { duration >= 8; [end - 4] busy(r); };", expect![[""]]);
}

#[test]
fn names_are_coloured_by_what_they_are() {
    colours(
        FLAT,
        "action move(Robot r, Room to) { duration := distance(hall, to); [end] at(r) := };",
        expect![[r#"
        action «move Action»(«Robot Type» «r Parameter», «Room Type» «to Parameter») { duration := «distance Constant»(«hall Object», «to Parameter»); [end] «at Fluent»(«r Parameter») := };
    "#]],
    );
    colours(
        HIERARCHICAL,
        "action a(Nurse n) { [t, end] one : go(n, ward); };",
        expect![[r#"
        action «a Action»(«Nurse Type» «n Parameter») { [«t TimePoint», end] «one Label» : «go Action»(«n Parameter», «ward Object»); };
    "#]],
    );
}

#[test]
fn the_outline_nests_members_and_locals() {
    outlined(
        HIERARCHICAL,
        "action a(Nurse n) { constant Place p; :decomposition { one : go(n, p); }; };",
        expect!["Place Hand(free) Agent(at hand knows) Nurse ann ward store go a(p one)"],
    );
    outlined(
        FLAT,
        "action broken(Robot r) { [start] busy(",
        expect!["Robot Room Lab r1 r2 hall lab at busy charge distance broken"],
    );
}

#[test]
fn a_selection_grows_by_the_tree() {
    selected(
        FLAT,
        "action move(Robot r, Room to) { [end] at(r) := t$0o; };",
        expect![[r#"
        to
        at(r) := to
        at(r) := to;
        [end] at(r) := to;
        { [end] at(r) := to; }
        action move(Robot r, Room to) { [end] at(r) := to; }
    "#]],
    );
}
