//! The editor's features in `minimize`, `maximize` and `prefer`.

use expect_test::expect;

use super::{FLAT, Fixture, completion, hover};
use crate::language::{criteria_outline, references};

#[test]
fn they_are_offered_where_they_may_stand() {
    let offers = |text: &str| {
        let fixture = Fixture::new(&format!("{FLAT}{text}"));
        let items = crate::language::complete(fixture.model(), fixture.file, fixture.offset).items;
        ["minimize", "maximize", "prefer"].map(|word| items.iter().any(|item| item.label == word))
    };
    assert_eq!(offers("$0"), [true; 3]);
    assert_eq!(offers("forall (Robot r) { $0 };"), [false, false, true]);
    assert_eq!(offers("action rest() { forall (Robot r) { $0 }; };"), [false; 3]);
}

#[test]
fn their_parts_are_completed() {
    completion::check(FLAT, "minimize $0", expect!["charge, distance, end, sum, min, max, abs, if"]);
    completion::check(FLAT, "prefer [$0", expect!["start, end, all"]);
    completion::check(FLAT, "prefer [end] busy(r1) $0", expect![":weight, and, or, implies, in"]);
    completion::check(FLAT, "prefer [end] busy(r1) :w$0", expect![":weight"]);
    completion::check(FLAT, "prefer [end] busy(r1) :weight $0", expect!["charge, distance, sum, min, max, abs, if"]);
}

#[test]
fn hover_says_how_plans_rank() {
    let criteria = "forall (Robot r) { prefer busy(r) :weight 2; }; maximize charge(r1); minimize end - charge(r2);";
    hover::check(
        FLAT,
        &criteria.replace("maximize", "max$0imize"),
        expect![[r#"
        An objective, read after the last effect. Plans rank by the least missed weight, then the greatest `charge(r1)`, then the least `end - charge(r2)`, then the least makespan.
    "#]],
    );
    hover::check(
        FLAT,
        &criteria.replace("prefer", "pre$0fer"),
        expect![[r#"
        2 goals that a plan may miss, which weigh 4 together. The missed weight ranks before the objectives and the makespan.
    "#]],
    );
    hover::check(
        FLAT,
        &criteria.replace("charge(r1)", "cha$0rge(r1)"),
        expect![[r#"
        fluent integer charge(Robot r) := 9
        `charge(r1)` starts as `9`.
        Read by:
        - 1 objective
        An objective, read after the last effect. Plans rank by the least missed weight, then the greatest `charge(r1)`, then the least `end - charge(r2)`, then the least makespan.
    "#]],
    );
}

#[test]
fn they_are_in_the_outline_and_their_names_are_references() {
    let fixture = Fixture::new(&format!(
        "{FLAT}maximize char$0ge(r1);\nforall (Robot r) {{ prefer [9]\n charge(r) > 3 :weight distance(hall, lab); }};"
    ));
    let outline: Vec<_> = criteria_outline(fixture.model(), fixture.file).into_iter().map(|(text, _)| text).collect();
    assert_eq!(outline, ["maximize charge(r1)", "prefer [9] charge(r) > 3 :weight distance(hall, lab)"]);
    assert_eq!(references(&[fixture.model()], fixture.file, fixture.offset).len(), 3);
}
