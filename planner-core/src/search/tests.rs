use super::*;
use crate::fixtures::*;
use crate::schedule::{Actor, Happening, schedules};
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

/// Two jobs, each with an operation on the first machine and then one on the second, of these lengths.
fn flow_shop(jobs: [[i64; 2]; 2]) -> Model {
    let mut model = Model::default();
    let machines = [model.flag("first", true), model.flag("second", true)];
    for (job, [early, late]) in jobs.into_iter().enumerate() {
        let (half, done) = (model.flag(&format!("half{job}"), false), model.flag(&format!("done{job}"), false));
        model.action(&format!("early{job}"), early).borrows(&machines[0]).sets(end(), &half, true);
        let late = model.action(&format!("late{job}"), late).needs(start(0), is(&half));
        late.borrows(&machines[1]).sets(end(), &done, true);
        model.goal(is(&done));
    }
    model
}

/// The actions called `names`, one after another.
fn serial_plan(model: &Model, context: &Context<'_>, names: &[&str]) -> Arc<Schedule> {
    let mut sequence = Sequence::new(context.task.sole_timeline().unwrap());
    sequence.happenings.push(Happening { actor: Actor::Timeline, moment: 0, ends_instant: true });
    for name in names {
        let actor = sequence.add_step(model.instances(context.task, name)[0], None);
        sequence.happenings.extend([0, 1].map(|moment| Happening { actor, moment, ends_instant: true }));
    }
    valid_schedule(model, context, Event::found(sequence))
}

#[test]
fn the_local_searches_put_the_jobs_in_a_better_order() {
    let model = flow_shop([[5, 1], [1, 5]]);
    model.with_context(|context| {
        let poor = serial_plan(&model, context, &["early0", "late0", "early1", "late1"]);
        assert_eq!(poor.tight_makespan, 11.into());
        let searches: [Box<dyn Search>; 2] = [Box::new(Tabu::new(context, 0)), Box::new(Annealing::new(context, 0))];
        for mut search in searches {
            let events = (0..20).map(|_| search.take_turn(50_000, Some(&poor)).unwrap().event);
            let last = events.filter(|event| matches!(event, Event::Found { .. })).last().expect("a better plan");
            assert_eq!(valid_schedule(&model, context, last).tight_makespan, 7.into(), "{}", search.name());
        }
    });
}

#[test]
fn the_ascent_raises_the_bound_as_far_as_the_optimum() {
    // Two machines' worth of room takes 9 by its load, but the three jobs cannot be split.
    let mut model = Model::default();
    let room = model.counter("room", 2, 2);
    for job in 0..3 {
        let done = model.flag(&format!("done{job}"), false);
        model.action(&format!("job{job}"), 6).adds(start(0), &room, -1).adds(end(), &room, 1).sets(end(), &done, true);
        model.goal(is(&done));
    }
    model.with_context(|context| {
        let best = serial_plan(&model, context, &["job0", "job1", "job2"]);
        let mut ascent = Ascent::new(context).unwrap().unwrap();
        let events = (0..50).map(|_| ascent.take_turn(50_000, Some(&best)).unwrap().event);
        let bounds =
            events.filter_map(|event| if let Event::NoneShorterThan(bound) = event { Some(bound) } else { None });
        assert_eq!((context.least_ticks(), bounds.max()), (Ok(9), Some(12.into())));
    });
}
