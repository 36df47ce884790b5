use super::*;
use crate::fixtures::*;
use crate::schedule::schedules;
use crate::validate::validate;

/// The first event that is not a pause, within a fixed amount of work.
fn run(search: &mut dyn Search, best: Option<&Arc<Schedule>>) -> Event {
    let mut events = (0..200).map(|_| search.take_turn(50_000, best).unwrap().event);
    events.find(|event| !matches!(event, Event::Paused)).unwrap_or(Event::Paused)
}

fn valid_schedule(model: &Model, context: &Context<'_>, event: Event) -> Arc<Schedule> {
    let Event::Found { sequence, .. } = event else { panic!("no plan was found") };
    let mut candidates = schedules(context.task, sequence).map(Result::unwrap);
    Arc::new(candidates.find(|schedule| validate(&model.problem, &schedule.plan).is_ok()).expect("a valid schedule"))
}

fn forward_searches<'a>(context: &'a Context<'a>) -> Vec<Box<dyn Search + 'a>> {
    vec![
        Box::new(Greedy::starts_first(context).unwrap()),
        Box::new(Greedy::lookahead(context).unwrap()),
        Box::new(Greedy::deadline_pruning(context).unwrap()),
        Box::new(Restarts::new(context).unwrap()),
        Box::new(Exact::new(context).unwrap()),
        Box::new(Paper::new(context).unwrap()),
    ]
}

fn scheduling_searches<'a>(context: &'a Context<'a>) -> Vec<Box<dyn Search + 'a>> {
    vec![Box::new(JobByJob::new(context, 0).unwrap().unwrap()), Box::new(Bounded::alone(context, Approach::Direct))]
}

#[test]
fn each_search_shares_a_machine() {
    let model = one_machine(&[3, 4, 5]);
    model.with_context(|context| {
        let mut searches = forward_searches(context);
        searches.push(Box::new(Dispatcher::new(context, 0).unwrap().unwrap()));
        searches.extend(scheduling_searches(context));
        for mut search in searches {
            let schedule = valid_schedule(&model, context, run(search.as_mut(), None));
            assert_eq!(schedule.tight_makespan, 12.into(), "{}", search.name());
        }
    });
}

#[test]
fn the_searches_overlap_steps_that_need_it() {
    let model = match_and_repair(5, 3);
    model.with_context(|context| {
        for mut search in forward_searches(context).into_iter().chain(scheduling_searches(context)) {
            let schedule = valid_schedule(&model, context, run(search.as_mut(), None));
            assert_eq!(schedule.tight_makespan, 5.into(), "{}", search.name());
        }
    });
}

#[test]
fn only_the_complete_searches_say_that_there_is_no_plan() {
    let mut model = one_machine(&[3, 4]);
    for goal in model.problem.body.conditions.clone() {
        model.top_level().needs(start(6), goal.test);
    }
    model.with_context(|context| {
        for mut search in forward_searches(context).into_iter().chain(scheduling_searches(context)) {
            let is_complete = ["exact", "paper", "bounded"].contains(&search.name());
            let event = run(search.as_mut(), None);
            assert!(!matches!(event, Event::Found { .. }), "{}", search.name());
            assert_eq!(matches!(event, Event::NoPlan), is_complete, "{}", search.name());
        }
    });
}

#[test]
fn the_exact_search_bounds_a_plan_that_it_cannot_beat() {
    let model = one_machine(&[3, 4]);
    model.with_context(|context| {
        let mut exact = Exact::new(context).unwrap();
        let best = valid_schedule(&model, context, run(&mut exact, None));
        assert!(matches!(run(&mut exact, Some(&best)), Event::NoneShorterThan(bound) if bound == 7.into()));
    });
}

#[test]
fn shortening_finds_the_quicker_of_two_ways() {
    let mut model = Model::default();
    let there = model.flag("there", false);
    model.action("walk", 30).sets(end(), &there, true);
    model.action("ride", 10).sets(end(), &there, true);
    model.goal(is(&there));
    model.with_context(|context| {
        let first = valid_schedule(&model, context, run(&mut Greedy::starts_first(context).unwrap(), None));
        assert_eq!(first.makespan, 30.into());
        let mut shortening = Shortening::new(context, 0);
        let makespans = (0..20).map(|_| valid_schedule(&model, context, run(&mut shortening, Some(&first))).makespan);
        assert_eq!(makespans.min(), Some(10.into()));
    });
}

#[test]
fn a_cancel_stops_the_scheduling_searches() {
    one_machine(&[3, 4, 5]).with_context(|context| {
        let mut searches = scheduling_searches(context);
        for search in &mut searches {
            assert!(matches!(run(search.as_mut(), None), Event::Found { .. }));
        }
        context.budget.limits.cancel.cancel();
        for mut search in searches {
            assert!(matches!(search.take_turn(50_000, None), Err(Limit::Cancelled)), "{}", search.name());
        }
    });
}

#[test]
fn restarts_follow_the_luby_sequence() {
    assert_eq!((1..=10).map(restarts::luby).collect::<Vec<_>>(), [1, 1, 2, 1, 1, 2, 4, 1, 1, 2]);
}
