//! Random models with costs, rewards and preferences. No plan may beat a bound, or a plan that is called optimal.

use std::time::{Duration, Instant};

use fastrand::Rng;
use planner_core::model::*;
use planner_core::validate::score;
use planner_core::{Answer, Search, Solution};

use crate::generate::{COUNTER, Generator, at, variable};
use crate::operations::{shop, with_horizon};
use crate::{answer, grid, planted_problem, seeds};

/// Makes some actions add to a new number, and gives that number.
fn add_tally(problem: &mut Problem, random: &mut Rng, amounts: std::ops::RangeInclusive<i64>) -> Expr {
    let domain = Domain::Integer(None, (random.u8(0..4) == 0).then_some(40.into()));
    let mut fluent = Fluent::new(format!("t{}", problem.fluents.len()), Vec::new(), domain, Origin(0));
    fluent.default = Some(Value::Number(0.into()));
    problem.fluents.push(fluent);
    let tally = variable(problem.fluents.len() as u32 - 1);
    for action in &mut problem.actions {
        let (time, amount) = (if random.bool() { Time::start() } else { Time::end() }, random.i64(amounts.clone()));
        action.body.effects.push(Effect::new(time, tally.clone(), Change::Increase, Expr::number(amount), Origin(0)));
    }
    Expr::Read(tally)
}

fn random_objective(problem: &mut Problem, generator: &mut Generator) -> Objective {
    let (test, random) = (generator.goal().test, &mut generator.random);
    let plus = |left, right| Expr::arithmetic(Operator::Add, left, right);
    let value = match random.u8(0..10) {
        0..=2 => add_tally(problem, random, 0..=4),
        3 => add_tally(problem, random, -1..=3),
        4 => plus(add_tally(problem, random, 0..=4), Expr::Duration),
        5 => plus(add_tally(problem, random, 0..=2), Expr::conditional(test, Expr::number(0), Expr::number(3))),
        6 => Expr::Call(Function::Max, vec![add_tally(problem, random, 0..=3), add_tally(problem, random, 0..=3)]),
        7 => Expr::Call(Function::Max, vec![Expr::number(2), Expr::Duration]),
        8 if problem.fluents[COUNTER as usize].parameters.is_empty() => Expr::Read(variable(COUNTER)),
        _ => Expr::Duration,
    };
    let is_maximized =
        random.u8(0..if matches!(value, Expr::Read(Variable { fluent: FluentId(COUNTER), .. })) { 2 } else { 12 }) == 0;
    let mut objective =
        Objective::new(if is_maximized { Direction::Maximize } else { Direction::Minimize }, value, Origin(0));
    objective.per_missed_weight = i64::from(random.u8(0..5) == 0).into();
    objective
}

fn optimized(problem: &Problem, search: Search) -> Answer {
    answer(problem, |options| {
        (options.optimize, options.search) = (true, search);
        options.limits.deadline = Instant::now() + Duration::from_millis(if cfg!(debug_assertions) { 150 } else { 15 });
    })
}

/// The values as costs, with `None` for no value.
fn costs(problem: &Problem, values: &[Option<Number>]) -> Vec<Option<Number>> {
    let cost = |(criterion, value): (Criterion<'_>, &Option<Number>)| match criterion {
        Criterion::Objective(objective) if objective.direction == Direction::Maximize => value.map(|value| -value),
        _ => *value,
    };
    problem.criteria().into_iter().zip(values).map(cost).collect()
}

/// Whether `plan` is valid, and better than a bound of `solution` while it is no worse by the earlier criteria.
fn beats_a_bound(problem: &Problem, solution: &Solution, plan: &Plan) -> bool {
    let Ok(other) = score(problem, plan) else { return false };
    let [own, other, bounds] =
        [&solution.score.values, &other.values, &solution.bounds].map(|values| costs(problem, values));
    let is_no_worse = |rank: usize| own[rank].is_none() || other[rank].is_some_and(|other| Some(other) <= own[rank]);
    let beats = |rank: usize| other[rank].zip(bounds[rank]).is_some_and(|(other, bound)| other < bound);
    (0..bounds.len()).any(|rank| beats(rank) && (0..rank).all(is_no_worse))
}

fn check_its_own_claims(seed: u64, problem: &Problem, solution: &Solution) {
    assert_eq!(score(problem, &solution.plan).ok().as_ref(), Some(&solution.score), "seed {seed}");
    assert!(!beats_a_bound(problem, solution, &solution.plan), "seed {seed}: {solution:?} for {problem:?}");
    // The gaps between a few happenings add up to much less than a whole unit.
    let is_met = |(value, bound): (&Option<Number>, &Option<Number>)| match (value, bound) {
        (Some(value), Some(bound)) => (value.to_f64() - bound.to_f64()).abs() < 0.3,
        _ => value.is_none(),
    };
    let meets_all = solution.score.values.iter().zip(&solution.bounds).all(is_met);
    assert!(meets_all || !solution.optimal, "seed {seed}: {solution:?} for {problem:?}");
}

#[test]
fn no_plan_beats_a_bound() {
    let (mut solved, mut proved) = (0, 0);
    // In 6649 the objective rewards a missed preference. In 55076 a closed interval has no length under PDDL's rules.
    // In 69414 a step reads what the end of its own hold gives.
    for seed in seeds(300).chain([6649, 55076, 69414]) {
        let mut generator = Generator::new(seed);
        let Some((mut problem, planted)) = planted_problem(&mut generator, seed % 16 == 15) else { continue };
        problem.body.conditions.truncate(generator.random.usize(0..=6));
        for _ in 0..generator.random.usize(0..=4).saturating_sub(1) {
            let (goal, weight) = (generator.goal(), generator.random.i64(0..=4));
            problem.preferences.push(Preference::new(goal, weight.into()));
        }
        for _ in 0..generator.random.usize(0..=2) {
            let objective = random_objective(&mut problem, &mut generator);
            problem.objectives.push(objective);
        }
        let solution = match optimized(&problem, if seed % 4 == 0 { Search::Bounded } else { Search::Portfolio }) {
            Answer::Solved(solution) => solution,
            Answer::NoPlan(reasons) => {
                assert!(
                    !grid::is_valid(&problem, &planted),
                    "seed {seed}: {planted:?} refutes {reasons:?} for {problem:?}"
                );
                continue;
            }
            _ => continue,
        };
        check_its_own_claims(seed, &problem, &solution);
        let beats = |plan: &Plan| beats_a_bound(&problem, &solution, plan);
        let better =
            Some(planted).filter(beats).or_else(|| grid::find_plan(&problem, 400, &mut generator.random, beats));
        assert!(better.is_none(), "seed {seed}: {better:?} beats {solution:?} for {problem:?}");
        (solved, proved) = (solved + 1, proved + usize::from(solution.optimal));
    }
    println!("{solved} solved, {proved} proved optimal");
    assert!(3 * proved > solved && solved > 0, "too few proofs to test anything");
}

/// The paper's search, which knows nothing of objectives, looks for a plan that would beat each bound.
#[test]
fn the_bounds_for_shops_stand() {
    let mut proved = 0;
    for seed in seeds(60) {
        let (mut hard, random) = (shop(seed), &mut Rng::with_seed(seed));
        let tally = add_tally(&mut hard, random, -1..=5);
        let mut problem = hard.clone();
        let mut goal = problem.body.conditions.remove(0);
        goal.interval = Interval::point(at(Anchor::Start, random.i64(2..=7)));
        hard.body.conditions[0] = goal.clone();
        problem.preferences.push(Preference::new(goal, 1.into()));
        problem.objectives.push(Objective::new(Direction::Minimize, tally.clone(), Origin(0)));
        let Answer::Solved(solution) = optimized(&problem, Search::Portfolio) else { continue };
        check_its_own_claims(seed, &problem, &solution);
        let costing = |comparison, cost: Number| {
            let mut limited = hard.clone();
            limited.body.conditions.drain(..solution.score.missed.len());
            let test = Expr::compare(comparison, tally.clone(), Expr::number(cost));
            limited.body.conditions.push(Condition { interval: Interval::point(Time::end()), test, origin: Origin(0) });
            limited
        };
        let cheaper = solution.bounds[1].map(|bound| costing(Comparison::Less, bound));
        let as_cheap = costing(Comparison::LessOrEqual, solution.score.values[1].unwrap());
        let shorter = with_horizon(&as_cheap, Comparison::Less, solution.bounds[2].unwrap());
        for refuted in [Some(hard.clone()).filter(|_| solution.bounds[0] > Some(0.into())), cheaper, Some(shorter)]
            .into_iter()
            .flatten()
        {
            if let Answer::Solved(other) = answer(&refuted, |options| options.search = Search::Paper) {
                panic!("seed {seed}: {other:?} beats {solution:?} for {problem:?}");
            }
        }
        proved += usize::from(solution.optimal);
    }
    assert!(proved > seeds(60).count() / 6, "too few proofs to test anything: {proved}");
}
