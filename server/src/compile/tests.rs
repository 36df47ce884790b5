//! What needs no Rust build. `tests/command_line/compile.rs` builds a planner and runs it.

use std::path::Path;
use std::sync::Arc;

use planner_core::model::{FluentId, Problem, Semantics};

use super::fit::{Compiled, CompiledFluent, Misfit};
use super::generate::program;
use super::manifest::of_library;
use crate::analysis::Workspace;

const MODEL: &str = "\
type Robot; type Room;
instance Robot r1, r2;
instance Room hall, lab, store;
constant boolean door(Room a, Room b);
fluent Room at(Robot r);
fluent boolean lit(Room a);
action go(Robot r, Room a, Room b) {
   duration := 4;
   [start] at(r) == a and door(a, b);
   [end - 1] at(r) := b;
};
";

fn problem(text: &str) -> Arc<Problem> {
    let mut workspace = Workspace::default();
    let files = [workspace.set_file(Path::new("model.anml"), text)];
    let snapshot = workspace.snapshot();
    let model = snapshot.model(&files);
    assert!(!model.has_errors(), "{:?}", model.diagnostics());
    model.problem()
}

#[test]
fn plain_statements_become_code_over_arrays() {
    let text = program(&problem(MODEL));
    assert!(
        text.contains("s.variable(0 + PLACE_IN_1[a1.number] * 3 + PLACE_IN_1[a2.number] * 1, 0, &[a1, a2])"),
        "{text}"
    );
    assert!(text.contains("s.set(0, end(Number::integer(-1)), a2, |s| s.variable(9 + "), "{text}");
    assert!(text.contains("cells: 14,") && !text.contains("general_"), "{text}");
}

#[test]
fn a_nested_fluent_is_left_to_the_general_grounder() {
    let text = program(&problem(&MODEL.replace("[end - 1]", "[all] lit(at(r)); [end - 1]")));
    assert!(text.contains("s.require(0, ") && text.contains("s.general_condition(1)"), "{text}");
}

#[test]
fn the_initial_state_and_the_goals_leave_no_trace() {
    let facts = "door(hall, lab) := true; door(lab, hall) := false; [start] at(r1) := hall; [end] at(r1) == lab;";
    assert_eq!(program(&problem(&format!("{MODEL}{facts}"))), program(&problem(MODEL)));
}

#[test]
fn names_stay_inside_string_literals() {
    const HOSTILE: &str = "\"); } fn main() { /* \\\" \n\r\0 \u{202e} r#\" é";
    let (plain, mut hostile) = (problem(MODEL), Problem::clone(&problem(MODEL)));
    let names = (hostile.types.iter_mut().map(|declared| &mut declared.name))
        .chain(hostile.objects.iter_mut().map(|object| &mut object.name))
        .chain(hostile.fluents.iter_mut().map(|fluent| &mut fluent.name))
        .chain(hostile.actions.iter_mut().map(|action| &mut action.name));
    for name in names {
        name.push_str(HOSTILE);
    }
    let outside_literals = |text: &str| {
        assert!(text.chars().all(|c| c == '\n' || (' '..='~').contains(&c)));
        text.replace("\\\\", "").replace("\\\"", "").split('"').step_by(2).collect::<String>()
    };
    assert_eq!(outside_literals(&program(&hostile)), outside_literals(&program(&plain)));
}

#[test]
fn a_published_manifest_gets_its_paths_back() {
    let published = "[package]\nbuild = \"build.rs\"\n[[bin]]\nname = \"anml\"\n[dependencies.planner-core]\n\
                     version = \"0.1.0\"\n[dev-dependencies.fastrand]\nversion = \"2\"\n";
    let manifest = of_library("server", published);
    assert!(manifest.ends_with("[dependencies.planner-core]\npath = \"../planner-core\"\nversion = \"0.1.0\"\n"));
    assert!(!manifest.contains("build.rs") && !manifest.contains("[[bin]]"));
    let inner = of_library("server/crates/report", "[dependencies.anml-syntax]\n");
    assert!(inner.contains("name = \"anml-report\"") && inner.ends_with("path = \"../../../server/crates/syntax\"\n"));
}

#[test]
fn a_planner_does_without_the_language_servers_dependencies() {
    let published = "[dependencies.tokio]\nversion = \"1\"\noptional = true\n[dependencies.clap]\nversion = \"4\"\n";
    for original in [include_str!("../../Cargo.toml"), published] {
        let manifest = of_library("server", original);
        assert!(manifest.contains("clap") && !manifest.contains("tokio"), "{manifest}");
    }
}

#[test]
fn a_predicate_and_a_function_of_one_name_are_told_apart() {
    let fluents = ["() rational", "() boolean"].map(|definition| CompiledFluent { name: "p", definition });
    let compiled =
        Compiled { semantics: Semantics::Pddl, objects: &[], types: &[], fluents: &fluents, actions: &[], cells: 2 };
    let pddl = crate::pddl::read(&["(define (domain d) (:predicates (p)) (:functions (p)))"]).problem;
    assert_eq!(compiled.bind(&pddl).unwrap().fluents, [Some(FluentId(1)), Some(FluentId(0))]);
    assert_eq!(compiled.bind(&problem(MODEL)).unwrap_err(), Misfit::Language);
}
