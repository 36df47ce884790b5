//! No part of a PDDL file is dropped in silence, and one that is refused causes no further errors.

use anml::pddl::read;
use expect_test::expect;

use super::pddl::{diagnostics, domain, problem};

/// The diagnostics of each domain, given as its sections.
fn of_domains(domains: &[&str]) -> String {
    domains.iter().flat_map(|sections| diagnostics(&[&domain(sections)])).collect::<Vec<_>>().join("\n")
}

/// The diagnostics of each problem, given as its sections.
fn of_problems(problems: &[&str]) -> String {
    problems.iter().flat_map(|sections| diagnostics(&[&domain(""), &problem(sections)])).collect::<Vec<_>>().join("\n")
}

#[test]
fn object_with_a_parent_is_an_ordinary_type() {
    let text = "(define (domain d) (:types object robot - thing cup - object room)
                  (:constants mug - cup arm - robot hall - room loose) (:action look :parameters (?x)))";
    let reading = read(&[text]);
    let members = |name: &str| {
        let ty = reading.problem.types.iter().find(|ty| ty.name == name).unwrap();
        ty.objects.iter().map(|&id| reading.problem[id].name.as_str()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(["object", "thing", "room"].map(members), ["mug loose", "mug arm loose", "hall"]);
    assert_eq!(reading.problem.size(reading.problem.actions[0].parameters[0].domain), Some(4));
    assert_eq!(Vec::from_iter(reading.diagnostics.iter().map(|found| found.rule.code)), ["pddl-ambiguous"]);
    assert_eq!(of_domains(&["(:types object - object)", "(:types object)"]), "");
}

#[test]
fn declarations_that_fall_together_get_a_warning() {
    let merged = [
        "(:constants A - car a - place)",
        "(:constants B b - car)",
        "(:types Car)",
        "(:predicates (P)) (:functions (F))",
        // These repeat or narrow a declaration, and merge nothing.
        "(:constants x - thing x - car x - car) (:predicates (p))",
    ];
    expect![[r#"
        pddl-ambiguous at a: PDDL ignores letter case, so `A` and `a` are one object, of both the types `car` and `place`
        pddl-ambiguous at b: PDDL ignores letter case, so `B` and `b` are one object
        pddl-ambiguous at Car: PDDL ignores letter case, so `car` and `Car` are one type
        pddl-ambiguous at P: PDDL ignores letter case, so `p` and `P` are one predicate
        pddl-ambiguous at F: PDDL ignores letter case, so `f` and `F` are one function"#]].assert_eq(&of_domains(&merged));
}

#[test]
fn a_part_that_has_no_effect_is_reported() {
    let domains = [
        "(:requirements :typing :magic :open-world)",
        "(:requirements :typing (:constants van - car)) (:action a :effect (at van))",
        "(:constants van - car - place)",
        "(:functions (count) - int)",
    ];
    expect![[r#"
        pddl-ignored at :magic: `:magic` is no known requirement, and is ignored
        pddl-unsupported at :open-world: `:open-world` is not supported: an unlisted fact is false
        pddl-syntax at (:constants van - car): this is inside `(:requirements ...)`; is a `)` missing before it?
        pddl-ignored at place: no name comes before this type, so it is ignored
        pddl-ignored at int: `int` is read as `number`, so values need not be whole"#]]
    .assert_eq(&of_domains(&domains));
    let problems =
        ["(:goal (p)) (:length (:serial 3))", "(:goal (p)) (:metric minimize total-time) (:metric maximize 2)"];
    expect![[r#"
        pddl-ignored at (:length (:serial 3)): `:length` is ignored: a plan may have any number of steps
        metric-not-optimised at (:metric maximize 2): a problem has one metric, so only the first is optimised"#]]
    .assert_eq(&of_problems(&problems));
}

#[test]
fn a_refused_declaration_causes_no_further_errors() {
    let domains = [
        "(:functions (in ?x - car) - place) (:action a :parameters (?x - car ?y - place)
           :precondition (and (= ?y (in ?x)) (at (in ?x))) :effect (assign (in ?x) ?y))",
        "(:derived (r ?x) (at ?x)) (:action a :parameters (?x) :precondition (r ?x))",
        "(:predicate (r)) (:action a :effect (r))",
        "(:predicates (km/h ?x) (r x)) (:action a :parameters (?x) :effect (and (km/h ?x) (r ?x)))",
        "(:types in/out) (:constants door - in/out) (:action a :effect (at door))",
        "(:constants van bus -) (:action a :effect (at van))",
        "(:action a :parameters (?x, ?y) :effect (at ?x))",
    ];
    expect![[r#"
        pddl-unsupported at place: object fluents are not supported
        pddl-unsupported at :derived: derived predicates are not supported
        pddl-syntax at :predicate: expected a section that starts with one of :requirements, :types, :constants, :predicates, :functions, :action, :durative-action
        pddl-syntax at km/h: `km/h` cannot name a predicate: it has a `/`; write `-` or `_` in its place
        pddl-syntax at x: expected a variable such as `?x`
        pddl-syntax at in/out: `in/out` cannot name a type: it has a `/`; write `-` or `_` in its place
        pddl-syntax at -: expected a type after `-`
        pddl-syntax at ?x,: this has a `,`, and only spaces separate variables"#]].assert_eq(&of_domains(&domains));
    let problems = [
        "(:objects yard/van - car) (:init (at yard/van)) (:goal (at yard/van))",
        "(:objects van, bus - car) (:goal (and (at van) (at bus)))",
        "(:objects van – car yard - place) (:goal (at van))",
        "(:goals (p))",
        "(:init (increase (f) 1)) (:goal (p))",
    ];
    expect![[r#"
        pddl-syntax at yard/van: `yard/van` cannot name an object: it has a `/`; write `-` or `_` in its place
        pddl-syntax at van,: `van,` cannot name an object: it has a `,`, and only spaces separate names
        pddl-syntax at –: `–` is a typographic dash; write `-`
        pddl-syntax at :goals: expected a section that starts with one of :domain, :requirements, :objects, :init, :goal, :metric, :length
        pddl-syntax at (increase (f) 1): `increase` needs a time here, as in `(at 5 (increase ...))`"#]].assert_eq(&of_problems(&problems));
}

#[test]
fn a_control_character_is_named() {
    let found = of_problems(&["(:objects van\u{1b}[0m - car) (:goal (at van))"]);
    assert_eq!(found, "pddl-syntax at \u{1b}: the character U+001B cannot stand here");
}
