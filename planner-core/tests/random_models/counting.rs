//! The proofs by counting, by load and by distance. Each model is fitted tightly round a random valid plan, where a
//! bound that is off by one would refute it. No search takes part, as every search comes after these proofs.

use std::collections::BTreeSet;

use fastrand::Rng;
use planner_core::model::*;
use planner_core::{Limits, check};

use crate::generate::at;
use crate::operations::{
    Resource, at_least, bound, change, flag, fluent, level, need, read, set, use_up, with_horizon,
};
use crate::{grid, is_against_a_goal, seeds};

const LATEST_START: i64 = 14;

struct Site {
    problem: Problem,
    stock: Variable,
    /// What each job makes true.
    results: Vec<Variable>,
}

fn action(problem: &mut Problem, length: i64, fill: impl FnOnce(&mut Body)) {
    let mut action = Action::new(format!("a{}", problem.actions.len()), Vec::new(), Origin(0));
    bound(&mut action.body, Comparison::Equal, length);
    fill(&mut action.body);
    problem.actions.push(action);
}

/// Jobs with resources that may never be given back, a stock that may be refilled, a shift and a vehicle.
fn site(random: &mut Rng) -> Site {
    let mut problem = Problem::default();
    let resources: Vec<Resource> = (0..2).map(|_| Resource::new(&mut problem, random)).collect();
    let stock = match random.bool() {
        true => level(&mut problem, random.i64(2..=6), 6),
        false => fluent(&mut problem, Domain::Rational(None, None), Value::Number(random.i64(2..=6).into())),
    };
    let (shift, opens) = (flag(&mut problem, false), random.i64(0..=3));
    set(&mut problem.body, at(Anchor::Start, opens), &shift, true);
    set(&mut problem.body, at(Anchor::Start, opens + random.i64(2..=8)), &shift, false);
    let place = fluent(&mut problem, Domain::Integer(Some(0.into()), Some(1.into())), Value::Number(0.into()));
    let is_at = |value: i64| Expr::compare(Comparison::Equal, read(&place), Expr::number(value));
    let (start, whole) = (Interval::point(Time::start()), Interval::closed(Time::start(), Time::end()));
    let has_vehicle = random.u8(0..3) == 0;
    for from in (0..2).filter(|_| has_vehicle) {
        action(&mut problem, random.i64(1..=3), |body| {
            need(body, start.clone(), is_at(from));
            body.holds.push(Hold::new(Time::start(), Time::end(), place.clone(), Expr::number(1 - from), Origin(0)));
        });
    }
    let (style, mut results) = (random.u8(0..3), Vec::<Variable>::new());
    for _ in 0..random.usize(2..=4) {
        let (waiting, done) = (flag(&mut problem, true), flag(&mut problem, false));
        let after = results.last().filter(|_| random.bool());
        for _ in 0..random.usize(1..=2) {
            let length = random.i64(1..=3);
            action(&mut problem, length, |body| {
                if random.u8(0..4) > 0 {
                    use_up(body, &waiting);
                }
                match after {
                    Some(earlier) if random.bool() => use_up(body, earlier),
                    Some(earlier) => need(body, start.clone(), read(earlier)),
                    None => {}
                }
                let from = at(Anchor::Start, random.i64(0..length));
                resources[random.usize(0..3) / 2].lend(body, from, Time::end(), random.i64(1..=2));
                if body.holds.is_empty() && random.u8(0..6) == 0 {
                    body.effects.pop();
                }
                if random.u8(0..3) == 0 {
                    need(body, Interval { from_open: random.bool(), ..whole.clone() }, read(&shift));
                }
                if has_vehicle {
                    need(body, whole.clone(), is_at(random.i64(0..=1)));
                }
                let amount = random.i64(0..=3);
                let less = Expr::arithmetic(Operator::Subtract, read(&stock), Expr::number(amount));
                if style > 0 {
                    need(body, start.clone(), at_least(&stock, amount));
                }
                match style {
                    2 => change(body, Time::start(), &stock, Change::Assign, less),
                    _ => change(body, Time::start(), &stock, Change::Decrease, Expr::number(amount)),
                }
                match random.u8(0..12) {
                    0 | 1 => change(body, Time::end(), &stock, Change::Increase, Expr::number(random.i64(1..=3))),
                    2 => change(body, Time::end(), &stock, Change::Assign, Expr::number(3)),
                    _ => {}
                }
                set(body, Time::end(), &done, true);
            });
        }
        results.push(done);
    }
    if !has_vehicle && problem.actions.iter().all(|action| action.body.holds.is_empty()) && random.u8(0..4) == 0 {
        problem.semantics = Semantics::Pddl;
    }
    Site { problem, stock, results }
}

/// Random steps, each as early as it fits, on a grid of halves.
fn packed_plan(problem: &Problem, random: &mut Rng) -> Plan {
    let mut plan = Plan::default();
    for _ in 0..2 * problem.actions.len().min(5) {
        let action = random.usize(0..problem.actions.len());
        let length = terms::number(&problem.actions[action].body.duration[0].value).unwrap();
        let last = plan.makespan().unwrap().ceil().to_i64().unwrap().clamp(3, LATEST_START);
        let mut longer = (0..=2 * last + 1).map(|half| {
            let step = Step::new(Number::ratio(half.into(), 2).unwrap(), ActionId(action as u32), Vec::new(), length);
            Plan::new([&plan.steps[..], &[step]].concat())
        });
        plan = longer.find(|longer| grid::is_valid(problem, longer)).unwrap_or(plan);
    }
    plan
}

/// Each result that the plan has is due just after it first does, and the stock is as low as the plan allows.
fn fitted(Site { mut problem, stock, results }: Site, plan: &Plan, random: &mut Rng) -> Problem {
    let mut keep_if_valid = |change: &dyn Fn(&mut Problem)| {
        let mut changed = problem.clone();
        change(&mut changed);
        grid::is_valid(&changed, plan).then(|| problem = changed).is_some()
    };
    let mut ends: Vec<Number> = plan.steps.iter().map(|step| step.end().unwrap()).collect();
    ends.sort_unstable();
    for result in &results {
        let just_after = |end: &Number| at(Anchor::Start, end.plus(Number::ratio(1, 4).unwrap()).unwrap());
        let mut times = ends.iter().map(just_after);
        times.any(|time| keep_if_valid(&|own| need(&mut own.body, Interval::point(time.clone()), read(result))));
    }
    (0..6).any(|amount| {
        keep_if_valid(&|own| own.fluents[stock.fluent.index()].default = Some(Value::Number(amount.into())))
    });
    let always = Interval::closed(Time::start(), Time::end());
    let reserve = random.choice([always, Interval::point(Time::end())]).filter(|_| random.bool());
    for interval in reserve.iter() {
        (-3..6).rev().any(|left| keep_if_valid(&|own| need(&mut own.body, interval.clone(), at_least(&stock, left))));
    }
    if random.bool() { with_horizon(&problem, Comparison::LessOrEqual, plan.makespan().unwrap()) } else { problem }
}

/// The same with less of everything, which shows that the proofs come close to these models.
fn squeezed(problem: &Problem, random: &mut Rng) -> Problem {
    let mut problem = problem.clone();
    match random.u8(0..6) {
        0 => problem.fluents[2].default = Some(Value::Number(Number::ONE)),
        1 => {
            _ = problem
                .actions
                .iter_mut()
                .map(|own| own.body.effects.retain(|it| it.target.fluent.0 > 1 || it.time != Time::end()))
                .count()
        }
        _ => {
            let due = at(Anchor::Start, Number::ratio(random.i128(7..=13), 2).unwrap());
            for goal in problem.body.conditions.iter_mut().filter(|goal| matches!(goal.test, Expr::Read(_))) {
                goal.interval = Interval::point(due.clone());
            }
        }
    }
    problem
}

#[test]
fn a_plan_that_only_just_fits_is_never_refuted() {
    let mut proofs = BTreeSet::new();
    for seed in seeds(200) {
        let random = &mut Rng::with_seed(seed);
        let site = site(random);
        let plan = packed_plan(&site.problem, random);
        let tight = fitted(site, &plan, random);
        assert!(grid::is_valid(&tight, &plan), "seed {seed}");
        for problem in [squeezed(&tight, random), squeezed(&tight, random), tight] {
            for found in check(&problem, &Limits::default()).findings.into_iter().filter(is_against_a_goal) {
                assert!(!grid::is_valid(&problem, &plan), "seed {seed}: {plan:?} refutes {found:?} for {problem:?}");
                proofs.insert(found.kind.code());
            }
        }
    }
    println!("{proofs:?}");
    assert!(proofs.contains("shortage") && proofs.contains("too-much-work"), "only {proofs:?} came up");
}
