//! What PDDL text means, and what is said about text that has no meaning.

use planner_core::validate::validate;

use anml::pddl::{looks_like_pddl, read};
use anml::schedule::read_plan;

const DEPOT: [&str; 2] =
    [include_str!("../command_line/pddl/depot-domain.pddl"), include_str!("../command_line/pddl/depot-problem.pddl")];

pub fn domain(items: &str) -> String {
    format!(
        "(define (domain d) (:types car - thing place) (:predicates (p) (q) (at ?x - thing)) (:functions (f)) {items})"
    )
}

pub fn problem(items: &str) -> String {
    format!("(define (problem x) (:domain d) (:objects c - car home - place) {items})")
}

/// Each diagnostic as its code, the text that it marks and its message.
pub fn diagnostics(texts: &[&str]) -> Vec<String> {
    let show = |found: &anml::analysis::Diagnostic| {
        let marked = &texts[found.location.file.0 as usize][found.location.range.clone()];
        format!("{} at {marked}: {}", found.rule.code, found.message)
    };
    read(texts).diagnostics.iter().map(show).collect()
}

fn is_valid(actions: &str, instance: &str, plan: &str) -> bool {
    let reading = read(&[&domain(actions), &problem(instance)]);
    let plan = read_plan(&reading.problem, plan);
    assert_eq!((reading.diagnostics, plan.errors), (Vec::new(), Vec::new()));
    validate(&reading.problem, &plan.plan).is_ok()
}

#[test]
fn the_files_come_in_any_order_and_any_case() {
    let shouted = DEPOT.map(str::to_uppercase);
    let (usual, other) = (read(&DEPOT), read(&[&shouted[1], &shouted[0]]));
    assert_eq!(usual.diagnostics, []);
    assert_eq!(usual.problem, other.problem);
    assert!(DEPOT.iter().all(|text| looks_like_pddl(text)) && !looks_like_pddl("(start, end) p;"));
}

#[test]
fn a_type_may_have_two_parents_and_an_object_two_types() {
    let texts =
        ["(define (domain d) (:types a - b a - c e) (:constants x - a x - e) (:predicates (p ?v - (either c e))))"];
    let problem = read(&texts).problem;
    assert_eq!(
        diagnostics(&texts),
        ["pddl-ambiguous at x: `x` is declared twice, and is one object, of both the types `a` and `e`"]
    );
    assert_eq!(problem.objects.len(), 1);
    assert!(problem.types.iter().all(|ty| ty.objects.len() == 1), "{:?}", problem.types);
}

#[test]
fn unlisted_facts_are_false_even_outside_the_predicates_types() {
    let action = "(:action a :parameters (?x) :precondition (and (not (p)) (not (at ?x))) :effect (q))";
    assert!(is_valid(action, "(:goal (q))", "(a home)"));
    assert!(!is_valid(action, "(:init (p)) (:goal (q))", "(a home)"));
}

#[test]
fn over_all_is_open_at_both_ends() {
    let actions = "(:durative-action light :duration (= ?duration 2) :effect (and (at start (p)) (at end (not (p)))))
                   (:durative-action work :duration (= ?duration 2) :condition (over all (p)) :effect (at end (q)))";
    assert!(is_valid(actions, "(:goal (q))", "0: (light) [2]\n0: (work) [2]"));
    assert!(!is_valid(actions, "(:goal (q))", "0: (light) [2]\n0.001: (work) [2]"));
}

#[test]
fn numbers_and_durations_are_read() {
    let action = "(:durative-action a :duration (and (<= ?duration 4) (at end (>= ?duration (f))))
                   :effect (and (at start (scale-up (f) 2)) (at end (increase (f) (+ ?duration (- 1) 1)))))";
    let instance = "(:init (= (f) 1)) (:goal (> (f) 2))";
    assert_eq!(
        ["1", "3", "5"].map(|lasts| is_valid(action, instance, &format!("0: (a) [{lasts}]"))),
        [false, true, false]
    );
}

#[test]
fn a_timed_literal_opens_and_closes_a_window() {
    let (action, instance) =
        ("(:action a :precondition (p) :effect (q))", "(:init (at 2 (p)) (at 4 (not (p)))) (:goal (q))");
    assert_eq!(["2", "3", "4"].map(|at| is_valid(action, instance, &format!("{at}: (a)"))), [false, true, false]);
}

#[test]
fn any_effect_may_be_timed() {
    let action = "(:action a :precondition (= (f) 5) :effect (q))";
    let changes = "(at 2 (assign (f) 4)) (at 4 (increase (f) 1)) (at 6 (decrease (f) (/ (f) 5)))";
    let guarded = "(at 3 (p)) (at 4 (when (p) (scale-up (f) 5))) (at 6 (forall (?x - car) (assign (f) 0)))";
    for timed in [changes, guarded] {
        let instance = format!("(:init (assign (f) 1) {timed}) (:goal (q))");
        let verdicts = ["1", "3.5", "5", "7"].map(|at| is_valid(action, &instance, &format!("{at}: (a)")));
        assert_eq!(verdicts, [false, false, true, false], "{timed}");
    }
}

#[test]
fn a_quantifier_in_a_guard_does_not_see_the_forall_inside_it() {
    let action = "(:action a :effect (when (exists (?x - car) (not (at ?x))) (forall (?x - place) (q))))";
    assert!(is_valid(action, "(:goal (q))", "(a)"));
    assert!(!is_valid(action, "(:init (at c)) (:goal (q))", "(a)"));
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    for (item, name) in [
        ("(:derived (p) (q))", "derived predicates"),
        ("(:process flow :effect (increase (f) (* #t 2)))", "processes"),
        ("(:event burst :effect (p))", "events"),
        ("(:durative-action a :duration (= ?duration 1) :effect (increase (f) (* #t 2)))", "continuous effects"),
        (
            "(:action a :precondition (preference nice (p)) :effect (q))",
            "preferences in an action or inside another formula",
        ),
        ("(:functions (owner) - place)", "object fluents"),
    ] {
        let found = diagnostics(&[&domain(item)]).join("\n");
        assert!(
            found.starts_with("pddl-unsupported") && found.ends_with(&format!("{name} are not supported")),
            "{found}"
        );
    }
}

#[test]
fn each_mistake_is_marked_and_costs_only_itself() {
    let actions = "(:action a :parameters (?x - cra ?y - place) :precondition (and (at) (at ?y) (pp)) :effect (at ?z))";
    let instance = "(:init (= (f) 1) (= (f) 2)) (:goal (at hom)) (:metric maximize (f))";
    expect_test::expect![[r#"
        pddl-unknown-name at cra: `cra` is not a declared type; did you mean `car`?
        pddl-arguments at (at): `at` takes 1 argument, and is given 0
        pddl-arguments at ?y: `?y` is of type `place`, and `at` takes `thing` here
        pddl-unknown-name at pp: `pp` is not a declared predicate
        pddl-unknown-name at ?z: `?z` is not a declared variable
        pddl-duplicate at (= (f) 2): this is given two initial values, 1 and 2
        pddl-unknown-name at hom: `hom` is not a declared object; did you mean `home`?"#]]
    .assert_eq(&diagnostics(&[&domain(actions), &problem(instance)]).join("\n"));
}

#[test]
fn a_missing_parenthesis_is_shown_where_it_opened() {
    let text = "(define (domain d) (:predicates (p)) (:action a :precondition (and (p) :effect (p)))";
    assert_eq!(read(&[text]).diagnostics[0].location.range.start, text.find("(and").unwrap());
}

#[test]
fn deep_nesting_is_refused_and_long_sums_are_not_deep() {
    assert!(diagnostics(&[&"(".repeat(100_000)])[0].contains("nest more than"));
    let action = format!("(:action a :precondition (= (+ {}) 50000) :effect (q))", "1 ".repeat(50_000));
    assert!(is_valid(&action, "(:goal (q))", "(a)"));
}

#[test]
fn mutated_files_never_panic_and_those_without_errors_convert_to_sound_anml() {
    let spaced = DEPOT.concat().replace('(', "( ").replace(')', " )");
    let words: Vec<&str> =
        spaced.lines().filter(|line| !line.starts_with(';')).flat_map(str::split_whitespace).collect();
    let atoms: Vec<usize> = (0..words.len()).filter(|&place| !["(", ")"].contains(&words[place])).collect();
    let (mut rng, mut converted) = (fastrand::Rng::with_seed(4), 0);
    for _ in 0..500 {
        let mut mutated = words.clone();
        mutated[atoms[rng.usize(..atoms.len())]] = if rng.u8(..4) == 0 { "" } else { words[rng.usize(..words.len())] };
        let text = mutated.join(" ");
        let reading = read(&[&text]);
        if reading.diagnostics.iter().all(|found| !found.is_error()) {
            let anml = anml::convert::to_anml(&reading.problem).unwrap();
            let mut workspace = anml::analysis::Workspace::default();
            let file = workspace.set_file("m.anml".as_ref(), &anml);
            let errors = Vec::from_iter(
                workspace.snapshot().model(&[file]).diagnostics().into_iter().filter(|found| found.is_error()),
            );
            assert_eq!(errors, [], "{text}\n{anml}");
            converted += 1;
        }
    }
    assert!(converted > 20, "{converted}");
}
