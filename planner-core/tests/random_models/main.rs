//! Compares the planner with brute force on small random models. `ANML_MODELS` sets how many each test
//! makes, and `ANML_FIRST_SEED` where it starts.

mod counting;
mod explanations;
mod extensions;
mod generate;
mod grid;
mod lift;
mod objectives;
mod operations;
mod resuming;
mod review;

use std::time::{Duration, Instant};

use generate::Generator;
use planner_core::model::*;
use planner_core::{Answer, Finding, FindingKind, Limit, Limits, Options, Search, check, solve};

fn seeds(default: u64) -> std::ops::Range<u64> {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect("a number"));
    let first = setting("ANML_FIRST_SEED").unwrap_or(0);
    first..first + setting("ANML_MODELS").unwrap_or(default)
}

/// Some models have no end of states. Giving up on those is allowed, so the limit decides no verdict.
fn answer(problem: &Problem, configure: impl FnOnce(&mut Options)) -> Answer {
    let mut options = Options::default();
    options.threads = Some(1);
    options.limits.deadline = Instant::now() + Duration::from_millis(if cfg!(debug_assertions) { 400 } else { 60 });
    configure(&mut options);
    let answer = solve(problem, &options, &|_| {}).answer;
    match &answer {
        Answer::Solved(solution) => {
            assert!(grid::is_valid(problem, &solution.plan), "{:?} is invalid for {problem:?}", solution.plan)
        }
        Answer::Refused(finding) => panic!("{finding:?} for {problem:?}"),
        Answer::GaveUp(gave_up) => {
            let is_exact = problem.semantics == Semantics::Anml
                && problem.actions.iter().all(|action| action.duration_kind == DurationKind::Controllable);
            let was_rejected = gave_up.findings.iter().any(|finding| finding.message.contains("not a valid plan"));
            assert!(!(is_exact && was_rejected), "the search and the validator disagree on {problem:?}");
        }
        Answer::NoPlan(_) => {}
    }
    answer
}

/// Whether a finding of `check` says that there is no plan.
fn is_against_a_goal(found: &Finding) -> bool {
    use FindingKind::*;
    matches!(found.kind, UnreachableGoal | DeadlineTooEarly | ConflictingGoals | Shortage | Overload)
        || found.message.contains(" must start by ")
}

fn random_problem(generator: &mut Generator, uncertain: bool) -> Problem {
    let mut problem = generator.domain(uncertain);
    problem.body.conditions = (0..generator.random.usize(1..=3)).map(|_| generator.goal()).collect();
    problem
}

/// A problem whose goals are things that a random plan happens to achieve, with that plan.
fn planted_problem(generator: &mut Generator, uncertain: bool) -> Option<(Problem, Plan)> {
    let mut problem = generator.domain(uncertain);
    let plan = grid::random_plan(&problem, &mut generator.random)?;
    for _ in 0..24 {
        problem.body.conditions.push(generator.goal());
        if !grid::is_valid(&problem, &plan) {
            problem.body.conditions.pop();
        }
    }
    Some((problem, plan))
}

#[test]
fn no_plan_is_never_said_where_brute_force_finds_one() {
    let (mut solved, mut refuted, mut undecided) = (0, 0, 0);
    // Under PDDL's rules, 74155 needs a write at the closed start of another step's interval.
    for seed in seeds(300).chain([74155]) {
        let mut generator = Generator::new(seed);
        let problem = random_problem(&mut generator, false);
        match answer(&problem, |_| {}) {
            Answer::Solved(_) => solved += 1,
            Answer::NoPlan(reasons) => {
                let effort = if cfg!(debug_assertions) { 300 } else { 1200 };
                let plan = grid::find_plan(&problem, effort, &mut generator.random, |_| true);
                assert!(plan.is_none(), "seed {seed}: {plan:?} refutes {reasons:?} for {problem:?}");
                refuted += 1;
            }
            _ => undecided += 1,
        }
    }
    println!("{solved} solved, {refuted} proved to have no plan, {undecided} undecided");
    assert!(solved > 4 * undecided && refuted > 4 * undecided, "too few verdicts to test anything");
}

#[test]
fn a_model_with_a_valid_plan_is_never_refuted() {
    let (mut solved, mut undecided) = (0, 0);
    for seed in seeds(300) {
        let Some((problem, plan)) = planted_problem(&mut Generator::new(seed), seed % 5 == 4) else { continue };
        let report = check(&problem, &Limits::default());
        assert!(
            !report.findings.iter().any(is_against_a_goal),
            "seed {seed}: {plan:?} refutes {report:?} for {problem:?}"
        );
        for step in &plan.steps {
            let is_said_dead = report
                .findings
                .iter()
                .any(|found| found.message.starts_with(&format!("`{}` can never run", problem[step.action].name)));
            let is_too_early = report.actions.iter().any(|(action, earliest)| {
                *action == step.action && (step.start, false) < (earliest.time, earliest.strictly_after)
            });
            assert!(
                !is_said_dead && !is_too_early,
                "seed {seed}: {step:?} of {plan:?} refutes {report:?} for {problem:?}"
            );
        }
        match answer(&problem, |options| options.search = if seed % 3 == 0 { Search::Paper } else { Search::Portfolio })
        {
            Answer::NoPlan(reasons) => panic!("seed {seed}: {plan:?} refutes {reasons:?} for {problem:?}"),
            Answer::Solved(_) => solved += 1,
            Answer::GaveUp(gave_up) if gave_up.limit == Limit::Incomplete => {
                assert!(!gave_up.findings.is_empty(), "seed {seed}: no reason is given");
                undecided += 1;
            }
            _ => undecided += 1,
        }
    }
    println!("{solved} solved, {undecided} undecided");
    assert!(solved > 10 * undecided, "too few plans were found");
}

#[test]
fn no_plan_is_shorter_than_an_optimal_one() {
    let mut proved = 0;
    for seed in seeds(100) {
        let mut generator = Generator::new(seed);
        let Some((problem, planted)) = planted_problem(&mut generator, false) else { continue };
        let Answer::Solved(solution) = answer(&problem, |options| options.optimize = true) else { continue };
        if solution.optimal {
            // Times in the model are whole, so all that is past the whole part is separation.
            let is_shorter = |plan: &Plan| plan.makespan().unwrap() < solution.makespan.floor();
            let shorter = Some(planted)
                .filter(is_shorter)
                .or_else(|| grid::find_plan(&problem, 600, &mut generator.random, is_shorter));
            assert!(shorter.is_none(), "seed {seed}: {shorter:?} beats {solution:?} for {problem:?}");
            proved += 1;
        }
    }
    println!("{proved} proved optimal");
    assert!(proved > 0);
}

#[test]
fn a_strong_plan_is_valid_for_sampled_durations() {
    let mut sampled = 0;
    for seed in seeds(150) {
        let mut generator = Generator::new(seed);
        let Some((problem, _)) = planted_problem(&mut generator, true) else { continue };
        let Answer::Solved(solution) = answer(&problem, |_| {}) else { continue };
        let mut controllable = problem.clone();
        controllable.actions.iter_mut().for_each(|action| action.duration_kind = DurationKind::Controllable);
        for _ in 0..20 {
            let mut sample = solution.plan.clone();
            for step in sample
                .steps
                .iter_mut()
                .filter(|step| problem[step.action].duration_kind == DurationKind::Uncontrollable)
            {
                let Expr::Value(Value::Number(shortest)) = problem[step.action].body.duration[0].value else {
                    unreachable!()
                };
                let share = Number::ratio(generator.random.i128(0..=8), 8).unwrap();
                step.duration = shortest.plus(step.duration.minus(shortest).unwrap().times(share).unwrap()).unwrap();
                sampled += 1;
            }
            assert!(grid::is_valid(&controllable, &sample), "seed {seed}: {sample:?} fails for {problem:?}");
        }
    }
    assert!(sampled > 0);
}
