//! Small random problems with intermediate conditions and effects.

use fastrand::Rng;
use planner_core::model::*;

use crate::lift::{Lifter, lift};

const FLAGS: u32 = 3;
/// The fluent after the flags is a counter from 0 to 3.
pub const COUNTER: u32 = FLAGS;

pub fn variable(fluent: u32) -> Variable {
    Variable { fluent: FluentId(fluent), arguments: Vec::new() }
}

pub fn at(anchor: Anchor, offset: impl Into<Number>) -> Time {
    Time { anchor, offset: Expr::number(offset) }
}

pub struct Generator {
    pub random: Rng,
    origins: u64,
    /// Each of the rarer constructs is in only some models, so that the common ones are well covered.
    counts: bool,
    holds: bool,
    guards: bool,
    objects: bool,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        let mut random = Rng::with_seed(seed);
        Generator {
            counts: random.u8(0..3) == 0,
            holds: random.u8(0..5) == 0,
            guards: random.u8(0..4) == 0,
            objects: random.u8(0..4) == 0,
            origins: 0,
            random,
        }
    }

    pub fn origin(&mut self) -> Origin {
        self.origins += 1;
        Origin(self.origins)
    }

    fn one_in(&mut self, chances: u8) -> bool {
        self.random.u8(0..chances) == 0
    }

    fn atom(&mut self) -> Expr {
        if self.counts && self.one_in(3) {
            let comparisons = [Comparison::Equal, Comparison::NotEqual, Comparison::Less, Comparison::GreaterOrEqual];
            let bound = Expr::number(self.random.i64(0..=3));
            return Expr::compare(comparisons[self.random.usize(0..4)], Expr::Read(variable(COUNTER)), bound);
        }
        let read = Expr::Read(variable(self.random.u32(0..FLAGS)));
        if self.one_in(3) { Expr::Not(Box::new(read)) } else { read }
    }

    fn test(&mut self) -> Expr {
        match self.random.u8(0..12) {
            0 => Expr::Or(vec![self.atom(), self.atom()]),
            1 => Expr::compare(Comparison::Equal, self.atom(), self.atom()),
            _ => self.atom(),
        }
    }

    fn time(&mut self, longest: i64) -> Time {
        let offset = if self.one_in(2) { 0 } else { self.random.i64(0..=longest.min(2)) };
        if self.random.bool() { at(Anchor::Start, offset) } else { at(Anchor::End, -offset) }
    }

    fn interval(&mut self, longest: i64) -> Interval {
        let (from, to) = match self.random.u8(0..5) {
            0 => return Interval::point(Time::start()),
            1 => return Interval::point(self.time(longest)),
            2 => (self.time(longest), self.time(longest)),
            _ => (Time::start(), Time::end()),
        };
        Interval { from, to, from_open: self.random.bool(), to_open: self.random.bool() }
    }

    fn effect(&mut self, time: Time) -> Effect {
        let origin = self.origin();
        let (target, change, value) = match self.random.u8(0..if self.counts { 14 } else { 8 }) {
            0..7 => (self.random.u32(0..FLAGS), Change::Assign, Expr::boolean(self.random.u8(0..5) < 3)),
            7 => (self.random.u32(0..FLAGS), Change::Assign, self.atom()),
            8..11 => (COUNTER, Change::Increase, Expr::number(1)),
            11 => (COUNTER, Change::Decrease, Expr::number(1)),
            12 => (COUNTER, Change::Assign, Expr::number(self.random.i64(0..=3))),
            _ => (
                COUNTER,
                Change::Assign,
                Expr::arithmetic(Operator::Add, Expr::Read(variable(COUNTER)), Expr::number(1)),
            ),
        };
        let mut effect = Effect::new(time.clone(), variable(target), change, value, origin);
        if self.guards && self.one_in(3) {
            effect.guards.push(Guard { time: if self.one_in(3) { Time::start() } else { time }, test: self.test() });
        }
        effect
    }

    fn action(&mut self, index: usize, uncertain: bool) -> Action {
        let mut action = Action::new(format!("a{index}"), Vec::new(), self.origin());
        let shortest = self.random.i64(i64::from(uncertain)..=3);
        let is_uncertain = uncertain && (index == 0 || self.random.bool());
        let longest = if is_uncertain || self.one_in(4) { shortest + self.random.i64(1..=2) } else { shortest };
        let mut bounds = vec![
            (Comparison::GreaterOrEqual, Expr::number(shortest)),
            (Comparison::LessOrEqual, Expr::number(longest)),
        ];
        if is_uncertain {
            action.duration_kind = DurationKind::Uncontrollable;
        } else if self.counts && self.one_in(8) {
            bounds = vec![(Comparison::Equal, Expr::Read(variable(COUNTER)))];
        }
        action.body.duration = bounds
            .into_iter()
            .map(|(comparison, value)| DurationBound { comparison, value, origin: action.origin })
            .collect();
        let reach = if is_uncertain { shortest } else { longest };
        for _ in 0..self.random.usize(0..=2) {
            let condition = Condition { interval: self.interval(reach), test: self.test(), origin: self.origin() };
            action.body.conditions.push(condition);
        }
        for _ in 0..self.random.usize(1..=3) {
            let time = self.time(reach);
            action.body.effects.push(self.effect(time));
        }
        if self.holds && self.random.bool() {
            let (target, value) = (variable(self.random.u32(0..FLAGS)), Expr::boolean(self.random.bool()));
            let from = if self.one_in(3) { self.time(reach) } else { Time::start() };
            action.body.holds.push(Hold::new(from, Time::end(), target, value, self.origin()));
        }
        action
    }

    /// A problem with no goals yet.
    pub fn domain(&mut self, uncertain: bool) -> Problem {
        let mut problem = Problem::default();
        if self.one_in(8) {
            (problem.semantics, self.holds) = (Semantics::Pddl, false);
        }
        for index in 0..FLAGS {
            let mut flag = Fluent::new(format!("p{index}"), Vec::new(), Domain::Boolean, self.origin());
            flag.default = (!self.one_in(25)).then_some(Value::Boolean(self.one_in(3)));
            problem.fluents.push(flag);
        }
        let mut counter = Fluent::new("n", Vec::new(), Domain::Integer(Some(0.into()), Some(3.into())), self.origin());
        counter.default = Some(Value::Number(self.random.i64(0..=1).into()));
        problem.fluents.push(counter);
        problem.actions = (0..self.random.usize(2..=3)).map(|index| self.action(index, uncertain)).collect();
        for _ in 0..self.random.usize(0..=4).saturating_sub(2) {
            let time = if self.one_in(10) {
                at(Anchor::End, -self.random.i64(0..=1))
            } else {
                at(Anchor::Start, self.random.i64(0..=4))
            };
            problem.body.effects.push(self.effect(time));
        }
        if self.objects {
            lift(&mut problem, &mut self.random);
        }
        problem
    }

    pub fn goal_interval(&mut self) -> Interval {
        let from = self.random.i64(1..=5);
        match self.random.u8(0..12) {
            0..3 => Interval::point(at(Anchor::Start, from)),
            3 => Interval {
                from_open: self.random.bool(),
                ..Interval::closed(at(Anchor::Start, from), at(Anchor::Start, from + 2))
            },
            4 => Interval::closed(at(Anchor::Start, from - 1), Time::end()),
            5 if self.one_in(3) => Interval::point(at(Anchor::End, -1)),
            _ => Interval::point(Time::end()),
        }
    }

    pub fn goal(&mut self) -> Condition {
        let mut test = self.test();
        if self.objects {
            Lifter { random: &mut self.random, names: 0 }.expression(&mut test);
        }
        Condition { interval: self.goal_interval(), test, origin: self.origin() }
    }
}
