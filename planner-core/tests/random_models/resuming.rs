//! Solves random models from a plan: a valid one, one from before an edit, and one of another model.

use fastrand::Rng;
use planner_core::model::*;
use planner_core::{Answer, Options, solve};

use crate::generate::Generator;
use crate::operations::shop;
use crate::{answer, planted_problem, seeds};

fn from(problem: &Problem, plan: &Plan) -> Answer {
    answer(problem, |options| options.from = Some(plan.clone()))
}

#[test]
fn a_valid_plan_is_never_replaced_by_a_worse_one() {
    for seed in seeds(150) {
        let Some((problem, plan)) = planted_problem(&mut Generator::new(seed), seed % 5 == 4) else { continue };
        let mut options = Options::default();
        options.from = Some(plan.clone());
        options.limits.memory = 0;
        for answer in [from(&problem, &plan), solve(&problem, &options, &|_| {}).answer] {
            let Answer::Solved(solution) = answer else { panic!("seed {seed}: {answer:?} from {plan:?}") };
            assert!(solution.makespan <= plan.makespan().unwrap(), "seed {seed}: {solution:?} from {plan:?}");
            assert!(solution.bounds[0] <= Some(solution.makespan), "seed {seed}: {solution:?}");
        }
    }
}

#[test]
fn most_steps_outlive_a_longer_duration() {
    let (mut kept, mut all) = (0, 0);
    for seed in seeds(150) {
        let mut problem = shop(seed);
        let Answer::Solved(before) = answer(&problem, |_| {}) else { continue };
        let Some(step) = Rng::with_seed(seed).choice(&before.plan.steps) else { continue };
        problem.actions[step.action.index()].body.duration[0].value =
            Expr::number(step.duration.plus(1.into()).unwrap());
        match (from(&problem, &before.plan), answer(&problem, |_| {})) {
            (Answer::Solved(after), _) => {
                let is_kept = |old: &&Step| after.plan.steps.iter().any(|new| new.action == old.action);
                kept += before.plan.steps.iter().filter(is_kept).count();
                all += before.plan.steps.len();
            }
            (Answer::NoPlan(reasons), Answer::Solved(afresh)) => panic!("seed {seed}: {afresh:?} refutes {reasons:?}"),
            _ => {}
        }
    }
    assert!(20 * kept > 19 * all, "only {kept} of {all} steps were kept");
}

#[test]
fn a_plan_of_another_model_does_no_harm() {
    for seed in seeds(150) {
        let planted = |seed| planted_problem(&mut Generator::new(seed), false);
        let (Some((problem, _)), Some((_, foreign))) = (planted(seed), planted(seed + 1)) else { continue };
        let answer = from(&problem, &foreign);
        assert!(!matches!(answer, Answer::NoPlan(_)), "seed {seed}: {answer:?} from {foreign:?}");
    }
}
