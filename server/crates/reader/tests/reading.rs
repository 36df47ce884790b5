//! The library as another program uses it. This file is a promise: add to it, and change nothing in it.

use std::fs;

use anml_reader::{Error, Model, Severity, read_files, read_str, read_texts};
use planner_core::validate::validate;
use planner_core::{Answer, Options, solve};

const DOMAIN: &str = "fluent boolean baked := false;\naction bake() { duration := 30; [end] baked := true; };\n";
const PDDL_DOMAIN: &str = "(define (domain oven) (:predicates (baked))
  (:durative-action bake :parameters () :duration (= ?duration 30) :condition () :effect (at end (baked))))";
const PDDL_PROBLEM: &str = "(define (problem pie) (:domain oven) (:goal (baked)))";

fn plan(model: &Model) -> String {
    match solve(model.problem(), &Options::default(), &|_| {}).answer {
        Answer::Solved(solution) => model.print_plan(&solution.plan),
        other => panic!("{other:?}"),
    }
}

/// Each error as `code` or `code at place`.
fn errors<T: std::fmt::Debug>(result: Result<T, Error>) -> Vec<String> {
    let show = |found: anml_reader::Diagnostic| match found.place {
        Some(place) => format!("{} at {place}", found.code),
        None => found.code.to_owned(),
    };
    result.unwrap_err().diagnostics.into_iter().map(show).collect()
}

#[test]
fn texts_form_one_model_in_either_language() {
    assert_eq!(plan(&read_texts([("a", DOMAIN), ("a", "\u{feff}[end] baked;")]).unwrap()), "0: bake() [30]\n");
    assert_eq!(plan(&read_texts([("p", PDDL_PROBLEM), ("d", PDDL_DOMAIN)]).unwrap()), "0: (bake) [30]\n");
    assert_eq!(plan(&read_str(&[PDDL_DOMAIN, PDDL_PROBLEM].concat()).unwrap()), "0: (bake) [30]\n");
}

#[test]
fn a_problem_file_finds_its_domain() {
    let folder = tempfile::tempdir().unwrap();
    let (domain, problem) = (folder.path().join("oven.dom.anml"), folder.path().join("oven.p1.pb.anml"));
    fs::write(&domain, DOMAIN).unwrap();
    fs::write(&problem, "[end] baked;").unwrap();
    let model = read_files([&problem]).unwrap();
    assert_eq!(plan(&model), "0: bake() [30]\n");
    assert_eq!(model.place(model.problem().actions[0].origin).unwrap().file, domain.display().to_string());
    assert_eq!(errors(read_files([folder.path().join("absent.anml")])), ["unreadable-file"]);
}

#[test]
fn errors_have_codes_and_places() {
    assert_eq!(errors(read_texts([("d", DOMAIN), ("p", "\n/* é */ [end] bakd;")])), ["unknown-name at p:2:15"]);
    assert_eq!(errors(read_texts([("d", DOMAIN), ("p", PDDL_PROBLEM)])), ["mixed-languages"]);
    assert_eq!(errors(read_str(PDDL_DOMAIN)), ["pddl-syntax"]);
    assert_eq!(errors(read_str("action a() {\nmotivated; };")), ["hierarchy at <model>:2:1"]);
    let twice = read_str("fluent boolean a;\nfluent integer a;").unwrap_err();
    assert!(twice.to_string().starts_with("<model>:2:16: error[duplicate-name]: "), "{twice}");
    assert_eq!(twice.diagnostics[0].related[0].place.line, 1);
}

#[test]
fn a_model_with_warnings_is_read() {
    let found = read_str("fluent boolean done := false;\ndone;").unwrap().diagnostics();
    assert_eq!((found[0].severity, found[0].code), (Severity::Warning, "ambiguous"));
}

#[test]
fn plans_are_read_and_their_violations_placed() {
    let model = read_texts([("d", DOMAIN), ("p", "[start + 10] baked;")]).unwrap();
    let late = model.read_plan("late", "0: bake() [30]").unwrap();
    assert_eq!(model.print_plan(&late), "0: bake() [30]\n");
    let goal = model.place(validate(model.problem(), &late).unwrap_err().origin.unwrap()).unwrap();
    assert_eq!((goal.file.as_str(), goal.line, goal.column, goal.end_line, goal.end_column), ("p", 1, 1, 1, 19));
    assert_eq!(errors(model.read_plan("bad", "0: bake() [30]\n1: bake() [x]")), ["malformed-plan at bad:2:12"]);
}

#[test]
fn threads_can_share_a_model() {
    let model = std::sync::Arc::new(read_str(DOMAIN).unwrap());
    let line = std::thread::spawn(move || model.place(model.problem().actions[0].origin).unwrap().line);
    assert_eq!(line.join().unwrap(), 2);
}
