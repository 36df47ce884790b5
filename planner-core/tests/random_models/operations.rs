//! Random models with resources, deadlines and durations that effects read. The constraint model and the job-by-job
//! search are held against the paper's search, which shares no reasoning with them.

use fastrand::Rng;
use planner_core::model::*;
use planner_core::{Answer, Search, Solution};

use crate::generate::{Generator, at, variable};
use crate::{answer, grid, planted_problem, random_problem, seeds};

pub fn fluent(problem: &mut Problem, domain: Domain, initial: Value) -> Variable {
    let mut fluent = Fluent::new(format!("x{}", problem.fluents.len()), Vec::new(), domain, Origin(0));
    fluent.default = Some(initial);
    problem.fluents.push(fluent);
    variable(problem.fluents.len() as u32 - 1)
}

pub fn flag(problem: &mut Problem, initial: bool) -> Variable {
    fluent(problem, Domain::Boolean, Value::Boolean(initial))
}

pub fn level(problem: &mut Problem, initial: i64, most: i64) -> Variable {
    fluent(problem, Domain::Rational(Some(0.into()), Some(most.into())), Value::Number(initial.into()))
}

pub fn read(variable: &Variable) -> Expr {
    Expr::Read(variable.clone())
}

pub fn at_least(variable: &Variable, amount: i64) -> Expr {
    Expr::compare(Comparison::GreaterOrEqual, read(variable), Expr::number(amount))
}

pub fn need(body: &mut Body, interval: Interval, test: Expr) {
    body.conditions.push(Condition { interval, test, origin: Origin(1000 + body.conditions.len() as u64) });
}

pub fn change(body: &mut Body, time: Time, variable: &Variable, change: Change, value: Expr) {
    body.effects.push(Effect::new(time, variable.clone(), change, value, Origin(0)));
}

pub fn set(body: &mut Body, time: Time, variable: &Variable, value: bool) {
    change(body, time, variable, Change::Assign, Expr::boolean(value));
}

pub fn bound(body: &mut Body, comparison: Comparison, value: impl Into<Number>) {
    body.duration.push(DurationBound { comparison, value: Expr::number(value), origin: Origin(999) });
}

pub fn use_up(body: &mut Body, token: &Variable) {
    need(body, Interval::point(Time::start()), read(token));
    set(body, Time::start(), token, false);
}

pub fn with_horizon(problem: &Problem, comparison: Comparison, time: impl Into<Number>) -> Problem {
    let mut bounded = problem.clone();
    bound(&mut bounded.body, comparison, time);
    bounded
}

/// The ways to write a resource.
#[derive(Clone, Copy)]
enum Idiom {
    Free,
    Busy,
    Held,
    Lowered,
    Raised,
    ReadAndLowered,
    /// With assignments, and no range to keep it from going below 0.
    Assigned,
}

pub struct Resource {
    variable: Variable,
    idiom: Idiom,
}

impl Resource {
    pub fn new(problem: &mut Problem, random: &mut Rng) -> Resource {
        let idioms = [
            Idiom::Free,
            Idiom::Busy,
            Idiom::Held,
            Idiom::Lowered,
            Idiom::Raised,
            Idiom::ReadAndLowered,
            Idiom::Assigned,
        ];
        let (idiom, capacity) = (idioms[random.usize(0..idioms.len())], random.i64(2..=3));
        let variable = match idiom {
            Idiom::Free | Idiom::Held => flag(problem, true),
            Idiom::Busy => flag(problem, false),
            Idiom::Lowered | Idiom::ReadAndLowered => level(problem, capacity, capacity),
            Idiom::Raised => level(problem, 0, capacity),
            Idiom::Assigned => fluent(problem, Domain::Integer(None, None), Value::Number((capacity - 1).into())),
        };
        Resource { variable, idiom }
    }

    pub fn lend(&self, body: &mut Body, from: Time, to: Time, amount: i64) {
        let (variable, taking) = (&self.variable, Interval::point(from.clone()));
        match self.idiom {
            Idiom::Free | Idiom::Busy => {
                let is_free = matches!(self.idiom, Idiom::Free);
                need(body, taking, Expr::compare(Comparison::Equal, read(variable), Expr::boolean(is_free)));
                set(body, from, variable, !is_free);
                set(body, to, variable, is_free);
            }
            Idiom::Assigned => {
                need(body, taking, at_least(variable, amount));
                for (time, operator) in [(from, Operator::Subtract), (to, Operator::Add)] {
                    change(
                        body,
                        time,
                        variable,
                        Change::Assign,
                        Expr::arithmetic(operator, read(variable), Expr::number(amount)),
                    );
                }
            }
            Idiom::Held => {
                need(body, taking, read(variable));
                body.holds.push(Hold::new(from, to, variable.clone(), Expr::boolean(true), Origin(0)));
            }
            Idiom::Lowered | Idiom::Raised | Idiom::ReadAndLowered => {
                if matches!(self.idiom, Idiom::ReadAndLowered) {
                    need(body, taking, at_least(variable, amount));
                }
                let taken = if matches!(self.idiom, Idiom::Raised) { amount } else { -amount };
                change(body, from, variable, Change::Increase, Expr::number(taken));
                change(body, to, variable, Change::Decrease, Expr::number(taken));
            }
        }
    }
}

/// A few jobs, each of which can be done in one or two ways, with precedences, a shift, a stock and due times.
pub fn shop(seed: u64) -> Problem {
    let (mut problem, random) = (Problem::default(), &mut Rng::with_seed(seed));
    let resources: Vec<Resource> = (0..random.usize(1..=2)).map(|_| Resource::new(&mut problem, random)).collect();
    let (shift, stock) = (flag(&mut problem, true), level(&mut problem, random.i64(2..=4), 4));
    let pause = random.i64(1..=5);
    set(&mut problem.body, at(Anchor::Start, pause), &shift, false);
    set(&mut problem.body, at(Anchor::Start, pause + 2), &shift, true);
    let mut finished: Vec<Variable> = Vec::new();
    for job in 0..random.usize(2..=4) {
        let (waiting, done) = (flag(&mut problem, true), flag(&mut problem, false));
        let (after, uses_token) = (random.choice(&finished).filter(|_| random.bool()), random.u8(0..4) > 0);
        for way in 0..random.usize(1..=2) {
            let (mut action, length) =
                (Action::new(format!("job{job}_{way}"), Vec::new(), Origin(0)), random.i64(1..=4));
            let body = &mut action.body;
            bound(body, Comparison::Equal, length);
            if uses_token {
                use_up(body, &waiting);
            }
            if let Some(earlier) = after {
                need(body, Interval::point(Time::start()), read(earlier));
            }
            for resource in resources.iter().filter(|_| random.u8(0..4) > 0).collect::<Vec<_>>() {
                let from = random.i64(0..length) * random.i64(0..=1);
                resource.lend(
                    body,
                    at(Anchor::Start, from),
                    at(Anchor::Start, random.i64(from + 1..=length)),
                    random.i64(1..=2),
                );
            }
            if random.u8(0..4) == 0 {
                need(
                    body,
                    Interval { from_open: random.bool(), ..Interval::closed(Time::start(), Time::end()) },
                    read(&shift),
                );
            }
            if uses_token && random.u8(0..3) == 0 {
                change(body, Time::start(), &stock, Change::Increase, Expr::number(random.i64(-2..=1)));
            }
            set(body, Time::end(), &done, true);
            problem.actions.push(action);
        }
        let due = if random.u8(0..4) == 0 { at(Anchor::Start, random.i64(3..=9)) } else { Time::end() };
        need(&mut problem.body, Interval::point(due), read(&done));
        finished.push(done);
    }
    problem
}

/// Any random model, in which each action can run only once.
fn each_action_once(seed: u64) -> Problem {
    let mut problem = random_problem(&mut Generator::new(seed), false);
    for index in 0..problem.actions.len() {
        let token = flag(&mut problem, true);
        use_up(&mut problem.actions[index].body, &token);
    }
    problem
}

fn by(search: Search, problem: &Problem, optimize: bool) -> Answer {
    answer(problem, |options| (options.search, options.optimize) = (search, optimize))
}

/// Checks each proof that `search` gives for `problem`, and says how many those were.
fn checked_proofs(seed: u64, problem: &Problem, search: Search) -> usize {
    let refuted = match by(search, problem, true) {
        Answer::NoPlan(_) => problem.clone(),
        // Times in the model are whole, so all that is past the whole part is separation.
        Answer::Solved(Solution { makespan, optimal: true, .. }) => {
            with_horizon(problem, Comparison::Less, makespan.floor())
        }
        _ => return 0,
    };
    if let Answer::Solved(solution) = by(Search::Paper, &refuted, false) {
        panic!("seed {seed}: {solution:?} refutes the proof of {search:?} for {problem:?}");
    }
    1
}

#[test]
fn the_proofs_for_shops_stand() {
    let mut proofs = 0;
    for seed in seeds(80) {
        let problem = shop(seed);
        let bounded = with_horizon(&problem, Comparison::LessOrEqual, 3 + seed as i64 % 6);
        for problem in [problem, bounded] {
            proofs += checked_proofs(seed, &problem, if seed % 2 == 0 { Search::Bounded } else { Search::Portfolio });
        }
    }
    assert!(proofs > seeds(80).count(), "too few proofs to test anything: {proofs}");
}

#[test]
fn the_proofs_of_the_constraint_model_stand() {
    let proofs: usize = seeds(200).map(|seed| checked_proofs(seed, &each_action_once(seed), Search::Bounded)).sum();
    assert!(proofs > seeds(200).count() / 3, "too few proofs to test anything: {proofs}");
}

#[test]
fn a_horizon_that_a_plan_meets_is_never_refuted() {
    let (mut solved, mut all) = (0, 0);
    for seed in seeds(150) {
        let Some((problem, plan)) = planted_problem(&mut Generator::new(seed), false) else { continue };
        let bounded = with_horizon(&problem, Comparison::LessOrEqual, plan.makespan().unwrap());
        assert!(grid::is_valid(&bounded, &plan));
        match by([Search::Portfolio, Search::Bounded, Search::Paper][seed as usize % 3], &bounded, false) {
            Answer::NoPlan(reasons) => panic!("seed {seed}: {plan:?} refutes {reasons:?} for {bounded:?}"),
            answer => solved += usize::from(matches!(answer, Answer::Solved(_))),
        }
        all += 1;
    }
    assert!(4 * solved > 3 * all, "only {solved} of {all} were solved");
}

#[test]
fn a_duration_that_effects_read_is_as_long_as_is_needed() {
    let mut solved = 0;
    for seed in seeds(40) {
        let (mut problem, random) = (Problem::default(), &mut Rng::with_seed(seed));
        let (initial, rate, needed) = (random.i64(0..=5), random.i64(1..=4), random.i64(3..=9));
        let (tank, unused) = (level(&mut problem, initial, 100), flag(&mut problem, true));
        let mut fill = Action::new("fill", Vec::new(), Origin(0));
        bound(&mut fill.body, Comparison::GreaterOrEqual, 1);
        bound(&mut fill.body, Comparison::LessOrEqual, 20);
        use_up(&mut fill.body, &unused);
        change(
            &mut fill.body,
            Time::end(),
            &tank,
            Change::Increase,
            Expr::arithmetic(Operator::Multiply, Expr::number(rate), Expr::Duration),
        );
        problem.actions.push(fill);
        let comparison = if random.bool() { Comparison::Equal } else { Comparison::GreaterOrEqual };
        let goal = Expr::compare(comparison, read(&tank), Expr::number(initial + rate * needed));
        need(&mut problem.body, Interval::point(Time::end()), goal);
        match by(if seed % 2 == 0 { Search::Bounded } else { Search::Portfolio }, &problem, false) {
            Answer::Solved(solution) => assert_eq!(solution.makespan, needed.into(), "seed {seed}: {problem:?}"),
            Answer::NoPlan(reasons) => panic!("seed {seed}: {reasons:?} for {problem:?}"),
            _ => continue,
        }
        solved += 1;
    }
    assert!(2 * solved > seeds(40).count(), "only {solved} were solved");
}

/// Two jobs that each go through a few stages, written as a number that steps read at their start and move on later.
fn staged_shop(random: &mut Rng) -> (Problem, Vec<Variable>) {
    let mut problem = Problem::default();
    let resources: Vec<Resource> = (0..2).map(|_| Resource::new(&mut problem, random)).collect();
    let stages: Vec<Variable> = (0..2).map(|_| level(&mut problem, 0, 6)).collect();
    for stage in &stages {
        let (counts, is_watched) = (random.bool(), random.bool());
        for from in [0, random.i64(0..=1), 1, 2].into_iter().take(random.usize(2..=4)) {
            let mut action = Action::new(format!("a{}", problem.actions.len()), Vec::new(), Origin(0));
            let body = &mut action.body;
            bound(body, Comparison::Equal, random.i64(1..=2));
            let until = if is_watched { Time::end() } else { Time::start() };
            let is_there = Expr::compare(Comparison::Equal, read(stage), Expr::number(from));
            need(body, Interval::closed(Time::start(), until), is_there);
            let (resource, amount) = (&resources[random.usize(0..2)], random.i64(1..=2));
            resource.lend(body, Time::start(), Time::end(), amount);
            match counts {
                true => change(body, Time::end(), stage, Change::Increase, Expr::number(1)),
                false => change(body, Time::end(), stage, Change::Assign, Expr::number(from + 1)),
            }
            problem.actions.push(action);
        }
    }
    (problem, stages)
}

#[test]
fn no_plan_of_a_staged_shop_is_lost() {
    let mut proved = 0;
    for seed in seeds(120) {
        let random = &mut Rng::with_seed(seed);
        let (mut problem, stages) = staged_shop(random);
        let plan = grid::random_plan(&problem, random).expect("the empty plan is valid");
        for _ in 0..12 {
            let (stage, due) = (
                &stages[random.usize(0..2)],
                if random.bool() { Time::end() } else { at(Anchor::Start, random.i64(1..=7)) },
            );
            let is_there = Expr::compare(Comparison::Equal, read(stage), Expr::number(random.i64(1..=3)));
            need(&mut problem.body, Interval::point(due), is_there);
            if !grid::is_valid(&problem, &plan) {
                problem.body.conditions.pop();
            }
        }
        match by(if seed % 2 == 0 { Search::Bounded } else { Search::Portfolio }, &problem, true) {
            Answer::NoPlan(reasons) => panic!("seed {seed}: {plan:?} refutes {reasons:?} for {problem:?}"),
            Answer::Solved(solution) => {
                let beats = |other: &Plan| other.makespan().ok() < solution.bounds[0];
                let shorter = Some(plan).filter(beats).or_else(|| grid::find_plan(&problem, 900, random, beats));
                assert!(shorter.is_none(), "seed {seed}: {shorter:?} beats {solution:?} for {problem:?}");
                proved += usize::from(solution.optimal);
            }
            _ => {}
        }
    }
    assert!(proved > seeds(120).count() / 3, "too few proofs to test anything: {proved}");
}
