//! Holds each wait and each slack of a review against the validator.

use std::collections::BTreeMap;

use fastrand::Rng;
use planner_core::model::*;
use planner_core::review::{Review, SEPARATION, WaitKind};
use planner_core::{Answer, Limits};

use crate::extensions::extended_domain;
use crate::generate::Generator;
use crate::operations::shop;
use crate::{answer, grid, planted_problem, seeds};

/// How often each kind of claim was checked.
#[derive(Debug, Default)]
struct Tally(BTreeMap<&'static str, usize>);

impl Tally {
    fn check(&mut self, seed: u64, problem: &Problem, plan: &Plan) -> Review {
        let review = Review::of(problem, plan, &Limits::default()).expect("a valid plan has a review");
        for (place, step) in review.steps.iter().enumerate() {
            let case = || format!("seed {seed}, step {place}: {step:?} in {plan:?} for {problem:?}");
            let delayed = review.with_slack_used(plan, place).unwrap();
            assert_eq!(delayed.steps[place].start, plan.steps[place].start.plus(step.slack).unwrap());
            assert!(grid::is_valid(problem, &delayed), "the slack breaks the plan, {}", case());
            assert_eq!(delayed.makespan(), plan.makespan(), "{}", case());
            assert!(!step.is_critical || step.slack == Number::ZERO, "{}", case());
            *self.0.entry(if step.slack > Number::ZERO { "slack" } else { "no slack" }).or_default() += 1;

            let Some(wait) = &step.wait else {
                assert_eq!(plan.steps[place].start, Number::ZERO, "{}", case());
                continue;
            };
            let mut earlier = plan.clone();
            earlier.steps[place].start = plan.steps[place].start.minus(wait.shift).unwrap();
            assert!(wait.shift > Number::ZERO && earlier.steps[place].start >= Number::ZERO, "{}", case());
            let is_free = wait.kind == WaitKind::Nothing;
            assert_eq!(grid::is_valid(problem, &earlier), is_free, "{}", case());
            assert!(is_free || wait.shift < SEPARATION.plus(SEPARATION).unwrap(), "{}", case());
            let name = match wait.kind {
                WaitKind::Hold | WaitKind::Write => "hold",
                WaitKind::Condition => "condition",
                WaitKind::Supply(_) | WaitKind::Room(_) => "number",
                WaitKind::Window => "window",
                WaitKind::Reader | WaitKind::Lag => "reader",
                WaitKind::Other(_) => "other",
                WaitKind::Unknown => panic!("no verdict on a small plan, {}", case()),
                WaitKind::Nothing => "nothing",
            };
            *self.0.entry(name).or_default() += 1;
        }
        assert!(review.critical_path.iter().all(|&step| review.steps[step].is_critical), "seed {seed}: {review:?}");
        assert_eq!(review.critical_path.is_empty(), plan.steps.is_empty());
        review
    }

    fn has_all(&self, names: &[&str]) {
        println!("{self:?}");
        assert!(names.iter().all(|name| self.0.contains_key(name)), "too few kinds of claim were made: {self:?}");
    }
}

/// The plan with each step as early as it can be on a grid, where it may touch others or be 0.01 from them.
fn tightened(problem: &Problem, plan: &Plan, random: &mut Rng) -> Plan {
    let mut plan = plan.clone();
    for _ in 0..6 * plan.steps.len() {
        let mut earlier = plan.clone();
        let start = &mut earlier.steps[random.usize(..plan.steps.len())].start;
        let whole = random.i128(0..=start.floor().numerator());
        *start = Number::ratio(100 * whole + random.i128(0..=2), 100).unwrap().min(*start);
        if grid::is_valid(problem, &earlier) {
            plan = earlier;
        }
    }
    plan
}

#[test]
fn waits_and_slack_are_true_of_random_plans() {
    let mut tally = Tally::default();
    for seed in seeds(200) {
        let (mut generator, uncertain) = (Generator::new(seed), seed % 4 == 3);
        let planted = if seed % 3 == 2 {
            let problem = extended_domain(&mut generator, uncertain);
            grid::random_plan(&problem, &mut generator.random).map(|plan| (problem, plan))
        } else {
            planted_problem(&mut generator, uncertain)
        };
        let Some((problem, plan)) = planted else { continue };
        tally.check(seed, &problem, &plan);
        tally.check(seed, &problem, &tightened(&problem, &plan, &mut generator.random));
    }
    tally.has_all(&["slack", "no slack", "condition", "window", "reader", "other", "nothing"]);
}

#[test]
fn waits_slack_and_resources_are_true_of_shops() {
    let (mut tally, mut resources) = (Tally::default(), 0);
    for seed in seeds(150) {
        let problem = shop(seed);
        let Answer::Solved(solution) = answer(&problem, |_| {}) else { continue };
        let review = tally.check(seed, &problem, &solution.plan);
        for place in 0..solution.plan.steps.len() {
            tally.check(seed, &problem, &review.with_slack_used(&solution.plan, place).unwrap());
        }
        for resource in &review.resources {
            for hold in &resource.holds {
                let step = &solution.plan.steps[hold.step];
                assert!(step.start <= hold.from && hold.to <= step.end().unwrap(), "seed {seed}: {resource:?}");
                let beside = resource.holds.iter().filter(|other| other.from <= hold.from && hold.from < other.to);
                let held = beside.fold(Number::ZERO, |sum, other| sum.plus(other.amount).unwrap());
                assert!(held <= resource.capacity, "seed {seed}: {resource:?} in {problem:?}");
            }
            resources += 1;
        }
    }
    tally.has_all(&["slack", "condition", "hold", "number", "nothing"]);
    assert!(resources > 0);
}
