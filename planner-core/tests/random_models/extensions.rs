//! The same comparisons with brute force, on models with windows and with `sum`, `if`, `min`, `max` and `abs`.

use fastrand::Rng;
use planner_core::model::*;
use planner_core::{Answer, FindingKind, Limits, Search, check};

use crate::generate::{COUNTER, Generator, at, variable};
use crate::{answer, grid, seeds};

const COMPARISONS: [Comparison; 8] = {
    use Comparison::*;
    [GreaterOrEqual, GreaterOrEqual, LessOrEqual, LessOrEqual, Greater, Less, Equal, NotEqual]
};

fn window(generator: &mut Generator) -> Condition {
    let random = &mut generator.random;
    let anchor = if random.bool() { Anchor::Start } else { Anchor::End };
    let test = Expr::Window(anchor, COMPARISONS[random.usize(..8)], Box::new(Expr::number(random.i64(0..=5))));
    Condition { interval: Interval::point(at(anchor, 0)), test, origin: generator.origin() }
}

/// A whole number from 0 to 3, if the counter is one.
fn amount(random: &mut Rng, depth: u32) -> Expr {
    let part = |random: &mut Rng| amount(random, depth - 1);
    match random.u8(if depth == 0 { 0..2 } else { 2..7 }) {
        0 => Expr::number(random.i64(0..=3)),
        1 => Expr::Read(variable(COUNTER)),
        2 => Expr::Call(Function::Min, vec![part(random), part(random)]),
        3 => Expr::Call(Function::Max, vec![part(random), part(random), part(random)]),
        4 => Expr::Call(Function::Abs, vec![Expr::arithmetic(Operator::Subtract, part(random), part(random))]),
        5 => Expr::conditional(Expr::compare(Comparison::Less, part(random), part(random)), part(random), part(random)),
        _ => {
            let twice = Parameter { name: "b".to_owned(), domain: Domain::Boolean };
            Expr::Call(Function::Min, vec![Expr::number(3), Expr::Sum(vec![twice], Box::new(part(random)))])
        }
    }
}

pub fn extended_domain(generator: &mut Generator, uncertain: bool) -> Problem {
    let mut problem = generator.domain(uncertain);
    let has_counter = problem[FluentId(COUNTER)].parameters.is_empty();
    for action in &mut problem.actions {
        for _ in 0..if problem.semantics == Semantics::Pddl { 0 } else { generator.random.usize(0..=2) } {
            action.body.conditions.push(window(generator));
        }
        let (origin, random) = (generator.origin(), &mut generator.random);
        let depth = random.u32(1..=2);
        let value = amount(random, depth);
        match random.u8(0..6) {
            _ if !has_counter => {}
            0 => action.body.effects.push(Effect::new(Time::end(), variable(COUNTER), Change::Assign, value, origin)),
            1 => {
                let test = Expr::compare(COMPARISONS[random.usize(..8)], value, Expr::Read(variable(COUNTER)));
                action.body.conditions.push(Condition { interval: Interval::point(Time::start()), test, origin });
            }
            2 if !uncertain => {
                action.body.duration = vec![DurationBound { comparison: Comparison::Equal, value, origin }];
            }
            _ => {}
        }
    }
    problem
}

#[test]
fn no_plan_is_never_said_where_brute_force_finds_one() {
    let (mut solved, mut refuted) = (0, 0);
    for seed in seeds(60) {
        let mut generator = Generator::new(seed);
        let mut problem = extended_domain(&mut generator, false);
        problem.body.conditions = (0..generator.random.usize(1..=2)).map(|_| generator.goal()).collect();
        match answer(&problem, |_| {}) {
            Answer::Solved(_) => solved += 1,
            Answer::NoPlan(reasons) => {
                let plan = grid::find_plan(&problem, 300, &mut generator.random, |_| true);
                assert!(plan.is_none(), "seed {seed}: {plan:?} refutes {reasons:?} for {problem:?}");
                refuted += 1;
            }
            _ => {}
        }
    }
    assert!(solved > 0 && refuted > 0, "too few verdicts to test anything");
}

#[test]
fn a_valid_plan_is_never_refuted_or_better_than_an_optimal_one() {
    let (mut solved, mut undecided) = (0, 0);
    for seed in seeds(120) {
        let mut generator = Generator::new(seed);
        let mut problem = extended_domain(&mut generator, seed % 5 == 4);
        let Some(plan) = grid::random_plan(&problem, &mut generator.random) else { continue };
        for _ in 0..24 {
            problem.body.conditions.push(generator.goal());
            if !grid::is_valid(&problem, &plan) {
                problem.body.conditions.pop();
            }
        }
        for found in check(&problem, &Limits::default()).findings {
            let is_used = plan.steps.iter().any(|step| found.origin == Some(problem[step.action].origin));
            let is_false = match found.kind {
                FindingKind::UnreachableGoal | FindingKind::DeadlineTooEarly | FindingKind::ConflictingGoals => true,
                kind => kind == FindingKind::ActionNeverRuns && is_used,
            };
            assert!(!is_false, "seed {seed}: {plan:?} refutes a finding for {problem:?}");
        }
        let search = if seed % 3 == 0 { Search::Paper } else { Search::Portfolio };
        match answer(&problem, |options| (options.search, options.optimize) = (search, seed % 4 == 1)) {
            Answer::NoPlan(reasons) => panic!("seed {seed}: {plan:?} refutes {reasons:?} for {problem:?}"),
            Answer::Solved(solution) => {
                let is_beaten = solution.optimal && plan.makespan().unwrap() < solution.makespan.floor();
                assert!(!is_beaten, "seed {seed}: {plan:?} beats {solution:?} for {problem:?}");
                solved += 1;
            }
            _ => undecided += 1,
        }
    }
    println!("{solved} solved, {undecided} undecided");
    assert!(solved > 10 * undecided, "too few plans were found");
}
