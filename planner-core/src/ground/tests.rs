use super::*;
use crate::fixtures::*;
use crate::model::Comparison;

#[test]
fn an_action_that_can_never_start_is_not_ground() {
    let mut model = Model::default();
    let (key, open) = (model.flag("key", false), model.flag("open", false));
    model.action("unlock", 1).needs(start(0), is(&key)).sets(end(), &open, true);
    assert_eq!(model.instances(&model.task(), "unlock"), []);
    model.action("fetch", 1).sets(end(), &key, true);
    assert_eq!(model.instances(&model.task(), "unlock").len(), 1);
}

#[test]
fn time_points_at_one_instant_are_one_moment() {
    let mut model = Model::default();
    let (a, b) = (model.flag("a", false), model.flag("b", false));
    model.action("both", 5).sets(start(5), &a, true).sets(end(), &b, true);
    let task = model.task();
    let moments = &task.actions[model.instances(&task, "both")[0]].moments;
    assert_eq!(moments.iter().map(|moment| moment.writes.len()).collect::<Vec<_>>(), [0, 2]);
}

#[test]
fn an_action_is_split_where_its_points_change_order() {
    let mut model = Model::default();
    let (a, b) = (model.flag("a", false), model.flag("b", false));
    model.loose_action("wait").lasts(Comparison::LessOrEqual, 9).sets(start(5), &a, true).sets(end(), &b, true);
    let task = model.task();
    let spans = model.instances(&task, "wait").into_iter().map(|id| task.shape(id).span);
    let spans: Vec<_> = spans.map(|span| (span.low, span.low_open, span.high)).collect();
    assert_eq!(spans, [(5.into(), false, Some(5.into())), (5.into(), true, Some(9.into()))]);
}

#[test]
fn timed_effects_are_the_moments_of_the_timeline() {
    let mut model = one_machine(&[3]);
    let shift = model.flag("shift", false);
    model.top_level().sets(start(8), &shift, true).sets(start(16), &shift, false);
    let task = model.task();
    let timeline = task.sole_timeline().unwrap();
    assert!(task.is_timeline(timeline) && task.step_ids().all(|step| !task.is_timeline(step)));
    assert_eq!(task.timing(timeline).earliest, [0, 8, 16]);
}

#[test]
fn an_action_that_serves_no_goal_is_not_relevant() {
    let mut model = one_machine(&[3]);
    let tidy = model.flag("tidy", false);
    model.action("sweep", 1).sets(end(), &tidy, true);
    let task = model.task();
    let relevant = task.relevant_actions(&budget()).unwrap();
    let names: Vec<_> = task.step_ids().filter(|&id| relevant[id]).map(|id| model.name(&task, id)).collect();
    assert_eq!(names, ["job0"]);
}

#[test]
fn increases_at_one_instant_add_up_and_keep_to_the_range() {
    let mut model = Model::default();
    let level = model.counter("level", 0, 5);
    model.action("pour", 1).adds(start(0), &level, 2);
    let task = model.task();
    let writes = &task.actions[model.instances(&task, "pour")[0]].moments[0].writes;
    let pour_at_once = |runs: u32| {
        let (mut values, mut updates) = (task.initial_values(), Vec::new());
        for owner in 0..runs {
            task.collect(writes, owner, &values, &mut updates)?;
        }
        task.commit(&mut updates, &mut values).map(|()| task.number(writes[0].variable, &values))
    };
    assert_eq!(pour_at_once(2), Ok(Some(4.into())));
    assert!(matches!(pour_at_once(3), Err(Blocked::Range)));
}

#[test]
fn only_an_action_that_offers_something_while_it_runs_is_an_envelope() {
    let model = match_and_repair(5, 2);
    let task = model.task();
    let usage = Usage::new(&task, &budget()).unwrap();
    let names: Vec<_> = task.step_ids().filter(|&id| usage.is_envelope[id]).map(|id| model.name(&task, id)).collect();
    assert_eq!(names, ["strike"]);
}
