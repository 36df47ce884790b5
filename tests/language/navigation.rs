//! The answers that editor features are built on. `$0` marks the cursor.

use anml::analysis::{Access, Model};
use anml::source::FileId;

use super::with_model;

const DOMAIN: &str = "\
type Arm with { variable boolean folded; }; // A limb.
/** Moves about.
 *  Slowly. */
type Robot with { constant Arm arm; predicate sees(Room r, integer [0, 3] level); };
type Room;

// Not about the fluent.

// Where it is.
fluent Room at(Robot r /* the one */,
               boolean exactly);
";

fn at<T>(rest: &str, work: impl FnOnce(Model<'_>, FileId, usize) -> T) -> T {
    let text = format!("{DOMAIN}{rest}");
    with_model(&text.replace("$0", ""), |model, file| work(model, file, text.find("$0").unwrap()))
}

#[test]
fn declarations_have_signatures_and_comments() {
    let described = at("$0", |model, _, _| {
        model.declarations().into_iter().map(|own| (own.signature, own.doc)).collect::<Vec<_>>()
    });
    let wanted = [
        ("type Arm", Some("A limb.")),
        ("type Robot", Some("Moves about.\nSlowly.")),
        ("type Room", None),
        ("variable boolean folded", None),
        ("constant Arm arm", None),
        ("predicate sees(Room r, integer [0, 3] level)", None),
        ("fluent Room at(Robot r, boolean exactly)", Some("Where it is.")),
    ];
    assert_eq!(described, wanted.map(|(signature, doc)| (signature.to_owned(), doc.map(str::to_owned))));
}

#[test]
fn references_tell_reads_from_writes_and_reach_into_broken_statements() {
    let accesses = at(
        "action a(Robot r) { [start] r.arm.folded$0; [end] r.arm.folded := false; [end] r.arm.folded == ; };",
        |model, file, offset| {
            model
                .references(model.reference_at(file, offset).unwrap().symbol)
                .iter()
                .map(|own| own.access)
                .collect::<Vec<_>>()
        },
    );
    assert_eq!(accesses, [Access::Declaration, Access::Read, Access::Write, Access::Read]);
}

#[test]
fn locals_are_in_scope_in_an_action_that_is_not_closed() {
    let names = |rest| {
        at(rest, |model, file, offset| {
            model.locals_at(file, offset).into_iter().map(|own| own.name).collect::<Vec<_>>()
        })
    };
    assert_eq!(names("action a(Robot r) { constant Room c; forall (Arm x) { [end] $0 }; };"), ["x", "c", "r"]);
    assert_eq!(names("action a(Robot r) {\n [start] $0\naction b(Room q) {};"), ["r"]);
    assert_eq!(names("action a(Robot r) {};\n$0"), [""; 0]);
}

#[test]
fn half_typed_statements_have_an_expected_type() {
    for (typed, wanted) in [
        ("at($0", "Robot"),
        ("at(r, tr$0", "boolean"),
        ("at(r, true) == $0", "Room"),
        ("at(r, r.arm.folded) == q :-> $0", "Room"),
        ("r.sees(q, $0", "integer [0, 3]"),
        ("Robot.sees($0", "Robot"),
        ("r.arm != r.$0", "Arm"),
        ("q in { q, $0", "Room"),
    ] {
        let rest = format!("action a(Robot r, Room q) {{\n [all] {typed}\n}};");
        let found =
            at(&rest, |model, file, offset| model.expected_at(file, offset).map(|domain| model.domain_name(domain)));
        assert_eq!(found.as_deref(), Some(wanted), "{typed}");
    }
}

#[test]
fn the_fingerprint_ignores_comments_and_layout_and_never_changes() {
    let fingerprint = |text: &str| with_model(text, |model, _| model.fingerprint());
    let plain = fingerprint("type T; action a() { duration := 1; }; [end] true;");
    assert_eq!(plain, fingerprint("// T\r\ntype T;;action a(){duration:=1;/* ! */}\n[end]true;"));
    assert_ne!(plain, fingerprint("type T; action a() { duration := 2; }; [end] true;"));
    assert_ne!(plain, fingerprint("type T; [end] true; action a() { duration := 1; };"));
    assert_eq!(plain, 1_319_833_321_998_407_612);
}
