//! PDDL steps whose two ends fall on one instant.

use super::support::Folder;

/// Whether `flash`, with this effect and no length, can leave `lit` true. The planner and the validator must agree.
#[track_caller]
fn lights(effect: &str, duration: &str) -> bool {
    let domain = format!(
        "(define (domain lamp) (:predicates (lit) (fresh) (damp)) (:functions (wick))
           (:action trim :parameters () :precondition (not (fresh)) :effect (and (assign (wick) 0) (damp)))
           (:durative-action flash :parameters () :duration (= ?duration {duration})
             :condition (at start (fresh)) :effect (and (at start (not (fresh))) {effect})))"
    );
    let problem = "(define (problem one) (:domain lamp) (:init (fresh) (= (wick) 0)) (:goal (lit)))";
    let folder = Folder::with(&[("d.pddl", &domain), ("p.pddl", problem), ("x.plan", "0: (flash) [0]")]);
    let validated = folder.run("validate d.pddl p.pddl --plan x.plan");
    folder.run("solve d.pddl p.pddl").exits(validated.code);
    if validated.code != 0 {
        validated.exits(1).says("`flash` starts and ends at 0, and one end adds `lit` while the other deletes it");
        return false;
    }
    true
}

#[test]
fn an_add_and_a_delete_at_different_ends_clash() {
    assert!(!lights("(at start (lit)) (at end (not (lit)))", "0"));
    assert!(!lights("(at start (not (lit))) (at end (lit))", "0"));
    assert!(!lights("(at start (lit)) (at end (not (lit)))", "(wick)"));
}

#[test]
fn an_add_wins_within_its_own_end() {
    assert!(lights("(at end (not (lit))) (at end (lit))", "0"));
    assert!(lights("(at start (lit)) (at end (not (lit))) (at end (lit))", "0"));
    assert!(!lights("(at start (lit)) (at start (not (lit))) (at end (not (lit)))", "0"));
}

#[test]
fn a_conditional_effect_clashes_only_if_it_happens() {
    assert!(lights("(at start (lit)) (when (at end (damp)) (at end (not (lit))))", "0"));
    assert!(!lights("(at start (lit)) (when (at end (not (damp))) (at end (not (lit))))", "0"));
    assert!(!lights("(when (at start (not (damp))) (at end (lit))) (at start (not (lit)))", "0"));
}
