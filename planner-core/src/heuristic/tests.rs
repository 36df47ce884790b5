use super::*;
use crate::fixtures::*;
use crate::ground::{Agenda, Usage};
use crate::temporal::TickTime;

fn relax(model: &Model) -> (Task, Graph) {
    let task = model.task();
    let graph = Graph::new(&task, &Usage::new(&task, &budget()).unwrap(), Flavor::Sound, &budget()).unwrap();
    (task, graph)
}

fn estimate_at_first(task: &Task, heuristic: &mut dyn Heuristic) -> Option<u32> {
    let (values, agenda) = (task.initial_values(), Agenda::new(task.sole_timeline().unwrap()));
    let view = StateView::new(&values, &agenda);
    heuristic.estimate(Evaluation { task, view, since_last: None, earliest: None, work: &mut 0 })
}

fn earliest_goal(model: &Model) -> Option<TickTime> {
    let (task, graph) = relax(model);
    let survey = Survey::new(&task, &graph, task.sole_timeline().unwrap(), true, &budget()).unwrap();
    survey.timed.time(graph.goal[0])
}

/// Two goals that both need `heat` first.
fn shared_start() -> Model {
    let mut model = Model::default();
    let hot = model.flag("hot", false);
    model.action("heat", 10).sets(end(), &hot, true);
    for name in ["bake", "roast"] {
        let done = model.flag(&format!("{name}_done"), false);
        model.action(name, 5).needs(start(0), is(&hot)).sets(end(), &done, true);
        model.goal(is(&done));
    }
    model
}

#[test]
fn h_add_counts_a_shared_step_for_each_goal_and_h_ff_once() {
    let (task, graph) = relax(&shared_start());
    // h_add counts operators: two for each goal, and the timeline's. h_FF counts two happenings for each step.
    assert_eq!(estimate_at_first(&task, &mut Additive::new(&graph, |_| 1)), Some(5));
    assert_eq!(estimate_at_first(&task, &mut Ff::new(&graph, FfOptions::default(), |_| 0.0)), Some(6));
}

#[test]
fn the_preferred_operators_say_which_can_start_now() {
    let model = shared_start();
    let (task, graph) = relax(&model);
    let mut ff = Ff::new(&graph, FfOptions::default(), |_| 0.0);
    estimate_at_first(&task, &mut ff);
    let starts = ff.preferred_operators().iter().map(|start| (model.name(&task, start.action), start.distance == 0));
    assert_eq!(starts.collect::<Vec<_>>(), [("heat", true), ("bake", false), ("roast", false)]);
}

#[test]
fn a_threshold_counts_the_steps_that_it_needs() {
    let mut model = Model::default();
    let level = model.counter("level", 0, 100);
    model.action("pour", 1).adds(end(), &level, 2);
    model.goal(at_least(&level, 7));
    let (task, graph) = relax(&model);
    assert_eq!(estimate_at_first(&task, &mut Ff::new(&graph, FfOptions::default(), |_| 0.0)), Some(8));
}

#[test]
fn an_effect_can_be_read_just_after_it() {
    assert_eq!(earliest_goal(&shared_start()), Some(TickTime::new(15, true)));
}

#[test]
fn a_step_waits_for_a_window_that_fits_it() {
    let mut model = Model::default();
    let (open, done) = (model.flag("open", false), model.flag("done", false));
    model.action("work", 5).needs_throughout(is(&open)).sets(end(), &done, true);
    model.goal(is(&done));
    model.top_level().sets(start(2), &open, true).sets(start(6), &open, false);
    assert_eq!(earliest_goal(&model), None);
    model.top_level().sets(start(20), &open, true).sets(start(25), &open, false);
    assert_eq!(earliest_goal(&model), Some(TickTime::new(25, true)));
}

#[test]
fn a_step_that_outlasts_every_envelope_is_a_dead_end() {
    assert_eq!(earliest_goal(&match_and_repair(5, 6)), None);
    assert!(earliest_goal(&match_and_repair(5, 5)).is_some());
}
