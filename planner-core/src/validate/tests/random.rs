//! The searches over durations and over locals, against trying every choice.

use fastrand::Rng;

use super::*;

/// How many random plans each test compares. `ANML_TEST_CASES` asks for more.
fn cases(usual: usize) -> usize {
    std::env::var("ANML_TEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(usual)
}

struct Generator {
    rng: Rng,
    /// Whether bodies have the locals `b`, a Boolean, and `t`, a time-point.
    locals: bool,
}

impl Generator {
    fn time(&mut self) -> Time {
        match self.rng.u8(..7) {
            0 if self.locals => Time { anchor: Anchor::Start, offset: Expr::Bound(1) },
            0 | 1 => start(0),
            2 => start(1),
            3 => end(-1),
            _ => end(0),
        }
    }

    fn literal(&mut self) -> Expr {
        let fact = read(self.rng.u32(P..=Q));
        match self.rng.u8(..6) {
            0 | 1 if self.locals => Expr::compare(Comparison::Equal, fact, Expr::Bound(0)),
            0 => fact,
            2 => Expr::compare(
                self.rng.choice([Comparison::NotEqual, Comparison::Less]).unwrap(),
                read(N),
                Expr::number(self.rng.i64(2..4)),
            ),
            _ => Expr::Not(Box::new(fact)),
        }
    }

    fn condition(&mut self) -> Condition {
        let interval = match self.rng.bool() {
            true => Interval::point(self.time()),
            false => {
                Interval { from: self.time(), to: self.time(), from_open: self.rng.bool(), to_open: self.rng.bool() }
            }
        };
        let test = if self.rng.bool() { Expr::Or(vec![self.literal(), self.literal()]) } else { self.literal() };
        need(interval, test)
    }

    fn effect(&mut self) -> Effect {
        let (time, fact) = (self.time(), self.rng.u32(P..=Q));
        let mut effect = match self.rng.u8(..8) {
            0 => set(time, fact, self.literal()),
            1 | 2 => Effect::new(time, variable(N), Change::Increase, Expr::number(1), Origin(0)),
            3 => Effect::new(time, variable(N), Change::Decrease, Expr::number(1), Origin(0)),
            4 if self.locals => set(time, fact, Expr::Bound(0)),
            _ => set(time, fact, Expr::boolean(self.rng.bool())),
        };
        if self.rng.u8(..8) == 0 {
            effect.guards.push(Guard {
                time: if self.rng.bool() { start(0) } else { effect.time.clone() },
                test: self.literal(),
            });
        }
        effect
    }

    fn body(&mut self, most: usize) -> Body {
        let mut body = conditions(Vec::from_iter((0..self.rng.usize(..=most)).map(|_| self.condition())));
        body.effects = (0..self.rng.usize(..=most)).map(|_| self.effect()).collect();
        if self.rng.u8(..12) == 0 {
            body.holds.push(Hold::new(
                start(0),
                end(0),
                variable(self.rng.u32(P..=Q)),
                Expr::boolean(self.rng.bool()),
                Origin(0),
            ));
        }
        if self.locals {
            let local = |name: &str, domain| Parameter { name: name.to_owned(), domain };
            body.locals = vec![local("b", Domain::Boolean), local("t", Domain::Integer(Some(Number::ZERO), None))];
        }
        body
    }

    /// Three actions, and a plan that runs each once for 3.
    fn instance(&mut self) -> (Problem, Plan) {
        let mut problem = problem([(); 3].map(|()| self.body(2)));
        let locals = std::mem::take(&mut self.locals);
        problem.body = self.body(1);
        self.locals = locals;
        problem.semantics = if self.rng.u8(..4) == 0 { Semantics::Pddl } else { Semantics::Anml };
        let steps = (0..3)
            .map(|action| Step::new(self.rng.i64(..).rem_euclid(4).into(), ActionId(action), Vec::new(), 3.into()));
        (problem, Plan::new(steps.collect()))
    }
}

/// Whether `test` holds for some choice of three numbers below `options`.
fn any_choice(options: usize, mut test: impl FnMut([usize; 3]) -> bool) -> bool {
    (0..options.pow(3)).any(|code| test([code % options, code / options % options, code / options / options]))
}

#[test]
fn a_plan_is_strong_exactly_if_every_sampled_duration_is_valid() {
    let mut generator = Generator { rng: Rng::with_seed(1), locals: false };
    let mut verdicts = [0; 2];
    while verdicts[0] + verdicts[1] < cases(150) {
        let (controllable, plan) = generator.instance();
        let with = |quarters: [usize; 3]| {
            let mut sample = plan.clone();
            for (step, quarters) in sample.steps.iter_mut().zip(quarters) {
                step.duration = Number::ratio(4 + quarters as i128, 4).unwrap();
            }
            sample
        };
        // The extremes are always tried, so the plans of interest are those that pass them.
        if [[0; 3], [8; 3]].iter().any(|&extreme| validate(&controllable, &with(extreme)).is_err()) {
            continue;
        }
        let mut problem = controllable.clone();
        for action in &mut problem.actions {
            action.duration_kind = DurationKind::Uncontrollable;
            action.body.duration = vec![bound(Comparison::GreaterOrEqual, 1), bound(Comparison::LessOrEqual, 3)];
        }
        // Offsets and starts are whole, so quarters put three ends in every order that they can have.
        let breaks = any_choice(9, |quarters| validate(&controllable, &with(quarters)).is_err());
        let verdict = validate(&problem, &plan);
        assert_eq!(verdict.is_err(), breaks, "{verdict:?}\n{problem:?}\n{plan:?}");
        if let Err(violation) = verdict {
            let mut named = plan.clone();
            for &(step, duration) in &violation.durations {
                named.steps[step].duration = duration;
            }
            assert!(validate(&controllable, &named).is_err(), "{violation:?}\n{problem:?}\n{plan:?}");
        }
        verdicts[usize::from(breaks)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count >= 10), "{verdicts:?}");
}

#[test]
fn locals_are_found_exactly_if_some_values_work() {
    let mut generator = Generator { rng: Rng::with_seed(2), locals: true };
    let mut verdicts = [0; 2];
    for _ in 0..cases(150) {
        let (problem, plan) = generator.instance();
        let works = any_choice(8, |choices| {
            let mut chosen = plan.clone();
            for (step, choice) in chosen.steps.iter_mut().zip(choices) {
                step.locals = vec![Value::Boolean(choice % 2 == 1), Value::Number((choice as i64 / 2).into())];
            }
            validate(&problem, &chosen).is_ok()
        });
        let verdict = validate(&problem, &plan);
        assert_eq!(verdict.is_ok(), works, "{verdict:?}\n{problem:?}\n{plan:?}");
        verdicts[usize::from(works)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count >= 10), "{verdicts:?}");
}

#[test]
fn a_preference_is_met_exactly_if_it_could_be_a_goal() {
    let mut generator = Generator { rng: Rng::with_seed(3), locals: false };
    let mut verdicts = [0; 2];
    while verdicts[0] + verdicts[1] < cases(900) {
        let (mut problem, plan) = generator.instance();
        for action in problem.actions.iter_mut().filter(|_| generator.rng.bool()) {
            action.duration_kind = DurationKind::Uncontrollable;
            action.body.duration = vec![bound(Comparison::GreaterOrEqual, 1), bound(Comparison::LessOrEqual, 3)];
        }
        problem.preferences = (0..3).map(|_| Preference::new(generator.condition(), Number::ONE)).collect();
        let Ok(score) = score(&problem, &plan) else { continue };
        for (place, preference) in problem.preferences.iter().enumerate() {
            let mut strict = problem.clone();
            strict.body.conditions.push(preference.goal.clone());
            let is_missed = validate(&strict, &plan).is_err();
            assert_eq!(score.missed.contains(&place), is_missed, "{place}\n{problem:?}\n{plan:?}");
            verdicts[usize::from(is_missed)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 50), "{verdicts:?}");
}
