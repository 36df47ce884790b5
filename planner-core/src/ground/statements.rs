//! Grounds the statements of one body, for one choice of arguments, without yet putting them in order.

use super::action::{Need, Store, Write};
use super::formula::{Term, Test};
use super::lower::{Cases, Lowering, Place};
use super::shape::Point;
use super::vocabulary::{Symbol, VarId, is_numeric};
use crate::model::{Body, Change, Condition, Domain, Effect, Expr, Hold, Number, Operator, Origin, Time};

/// A need over a stretch of time.
#[derive(Clone)]
pub(super) struct Stretch {
    pub from: Point,
    /// `None` is for ever.
    pub to: Option<Point>,
    pub from_open: bool,
    pub to_open: bool,
    pub need: Need,
}

#[derive(Clone, Default)]
pub(super) struct Statements {
    /// Every time-point that the body names.
    pub points: Vec<Point>,
    pub stretches: Vec<Stretch>,
    pub writes: Vec<(Point, Write)>,
    pub releases: Vec<(Point, Write)>,
    /// The two ends of each hold, which must be strictly in order.
    pub holds: Vec<(Point, Point, Origin)>,
    /// What the problem wants after every effect.
    pub finally: Vec<Need>,
    pub remembers: bool,
    /// Some condition is false although all that it reads has a value.
    pub plainly_false: bool,
}

impl Statements {
    pub fn clear(&mut self) {
        self.points.clear();
        self.stretches.clear();
        self.writes.clear();
        self.releases.clear();
        self.holds.clear();
        self.finally.clear();
        (self.remembers, self.plainly_false) = (false, false);
    }
}

/// Why a body has no ground form.
pub(super) enum Rejection {
    /// A time has no value, so no plan can use it.
    Impossible,
    Unsupported(Origin, &'static str),
}

/// A value on its way into a variable.
#[derive(Clone)]
pub(super) enum Payload {
    Number(Term),
    Finite(Cases<Symbol>),
}

pub(super) struct Grounder<'l, 'a> {
    pub lowering: &'l mut Lowering<'a>,
    pub out: &'l mut Statements,
    pub is_timeline: bool,
}

impl Grounder<'_, '_> {
    pub fn body(&mut self, body: &Body) -> Result<(), Rejection> {
        body.conditions.iter().try_for_each(|condition| self.condition(condition))?;
        body.effects.iter().try_for_each(|effect| self.effect(effect))?;
        body.holds.iter().try_for_each(|hold| self.hold(hold))
    }

    fn resolve(&mut self, time: &Time) -> Result<Point, Rejection> {
        match self.lowering.time(&time.offset) {
            Term::Constant(offset) => Ok(Point { anchor: time.anchor, offset }),
            Term::Undefined => Err(Rejection::Impossible),
            _ => Err(Rejection::Unsupported(self.lowering.origin, "a time-point that depends on a fluent")),
        }
    }

    pub fn note(&mut self, point: Point) -> Point {
        if !self.out.points.iter().rev().take(8).any(|known| *known == point) {
            self.out.points.push(point);
        }
        point
    }

    fn point(&mut self, time: &Time) -> Result<Point, Rejection> {
        self.resolve(time).map(|point| self.note(point))
    }

    pub fn condition(&mut self, Condition { interval, test, origin }: &Condition) -> Result<(), Rejection> {
        self.lowering.origin = *origin;
        let is_throughout = self.lowering.calendar.can_be_throughout(self.lowering.problem, test);
        let (from, to, from_open, to_open) = if is_throughout {
            (Point::START, Point::END, true, false)
        } else {
            (self.resolve(&interval.from)?, self.resolve(&interval.to)?, interval.from_open, interval.to_open)
        };
        self.lowering.calendar.is_throughout = is_throughout;
        let complaints = self.lowering.missing.len() + self.lowering.faults.len();
        let test = self.lowering.test(test, true);
        self.out.plainly_false |=
            test == Test::False && complaints == self.lowering.missing.len() + self.lowering.faults.len();
        let for_ever = self.is_timeline && to == Point::END && !to_open;
        if for_ever && from == Point::END {
            if !from_open {
                test.each_conjunct(&mut |test| self.out.finally.push(Need { test, origin: *origin }));
            }
            return Ok(());
        }
        let (from, to) = (self.note(from), (!for_ever).then(|| self.note(to)));
        test.each_conjunct(&mut |test| {
            self.out.stretches.push(Stretch { from, to, from_open, to_open, need: Need { test, origin: *origin } });
        });
        Ok(())
    }

    pub fn require(&mut self, at: Point, test: Test) {
        let origin = self.lowering.origin;
        test.each_conjunct(&mut |test| {
            let need = Need { test, origin };
            self.out.stretches.push(Stretch { from: at, to: Some(at), from_open: false, to_open: false, need });
        });
    }

    pub fn effect(&mut self, effect: &Effect) -> Result<(), Rejection> {
        self.lowering.origin = effect.origin;
        let at = self.point(&effect.time)?;
        if effect.forall.is_empty() {
            return self.single_effect(effect, at);
        }
        let mut result = Ok(());
        let Grounder { lowering, out, is_timeline } = self;
        lowering.each_binding(&effect.forall, &mut |lowering| {
            if result.is_ok() {
                let mut inner = Grounder { lowering, out, is_timeline: *is_timeline };
                result = inner.single_effect(effect, at);
            }
        });
        result
    }

    fn single_effect(&mut self, effect: &Effect, at: Point) -> Result<(), Rejection> {
        let mut guard = Test::True;
        for part in &effect.guards {
            let when = self.point(&part.time)?;
            let test = self.lowering.test(&part.test, true);
            let test = self.as_read_later(test, when, at)?;
            guard = Test::all([guard, test]);
        }
        if guard == Test::False {
            return Ok(());
        }
        let mut payload = self.payload(&effect.value, self.lowering.problem[effect.target.fluent].domain);
        if let (Change::Decrease, Payload::Number(amount)) = (effect.change, &payload) {
            let zero = Term::Constant(Number::ZERO);
            payload = Payload::Number(self.lowering.arithmetic(Operator::Subtract, zero, amount.clone()));
        }
        let mut targets = self.lowering.places(&effect.target);
        targets.retain(|(_, place)| matches!(place, Place::State(_)));
        let possible = Test::all([Test::any(targets.iter().map(|(test, _)| test.clone())), payload.exists()]);
        self.require(at, Test::any([possible, guard.clone().fails()]));
        for (test, place) in targets {
            if let Place::State(variable) = place {
                let guard = Test::all([guard.clone(), test]);
                self.store(at, variable, guard, &payload, effect.change != Change::Assign);
            }
        }
        Ok(())
    }

    /// A test at `at` that says whether `test` held at `when`.
    fn as_read_later(&mut self, test: Test, when: Point, at: Point) -> Result<Test, Rejection> {
        if when == at || matches!(test, Test::True | Test::False) {
            return Ok(test);
        }
        let earlier = if when.anchor == at.anchor { when < at } else { when == Point::START || at == Point::END };
        if !earlier {
            return Err(Rejection::Unsupported(self.lowering.origin, "a `when` whose test may come after its effect"));
        }
        let memory = self.memory(Domain::Boolean);
        let answers = [(test.clone(), Symbol::TRUE), (test.fails(), Symbol::FALSE)];
        self.store(when, memory, Test::True, &Payload::Finite(answers.into_iter().collect()), false);
        Ok(Test::Is(self.lowering.vocabulary.fact(memory, Symbol::TRUE)))
    }

    /// A new variable that only this ground action uses. A read of it in the moment that writes it sees
    /// the new value, because `moments` puts that value in its place.
    pub fn memory(&mut self, domain: Domain) -> VarId {
        self.out.remembers = true;
        self.lowering.vocabulary.add_variable(None, domain, Symbol::UNDEFINED)
    }

    fn payload(&mut self, value: &Expr, domain: Domain) -> Payload {
        if is_numeric(domain) {
            Payload::Number(self.lowering.term(value))
        } else {
            Payload::Finite(self.lowering.cases(value, domain))
        }
    }

    pub fn store(&mut self, at: Point, variable: VarId, guard: Test, payload: &Payload, adds: bool) {
        let origin = self.lowering.origin;
        let mut push =
            |guard, store| self.out.writes.push((at, Write { variable, guard, store, gives_back: false, origin }));
        match payload {
            Payload::Number(term) if adds => push(guard, Store::Add(Box::new(term.clone()))),
            Payload::Number(term) => push(guard, Store::Assign(Box::new(term.clone()))),
            Payload::Finite(cases) => {
                for (test, value) in cases {
                    let guard = Test::all([self.lowering.copy(&guard), self.lowering.copy(test)]);
                    push(guard, Store::Set(self.lowering.vocabulary.fact(variable, *value)));
                }
            }
        }
    }

    pub fn hold(&mut self, hold: &Hold) -> Result<(), Rejection> {
        self.lowering.origin = hold.origin;
        let (from, to) = (self.point(&hold.from)?, self.point(&hold.to)?);
        let variable = match self.lowering.places(&hold.target).as_slice() {
            [(Test::True, Place::State(variable))] => *variable,
            [] | [(Test::True, Place::Fixed(_))] => return Err(Rejection::Impossible),
            _ => return Err(Rejection::Unsupported(hold.origin, "a transition of a variable that a fluent picks")),
        };
        let payload = self.payload(&hold.value, self.lowering.problem[hold.target.fluent].domain);
        self.require(from, payload.exists());
        let ending = self.take(from, to, variable, payload);
        self.out.releases.extend(ending);
        Ok(())
    }

    /// Takes `variable` at `from`, and returns the writes that give it back with the payload as read then.
    pub fn take(&mut self, from: Point, to: Point, variable: VarId, mut payload: Payload) -> Vec<(Point, Write)> {
        let origin = self.lowering.origin;
        self.out.holds.push((from, to, origin));
        self.out
            .writes
            .push((from, Write { variable, guard: Test::True, store: Store::Take, gives_back: false, origin }));
        if !payload.is_constant() {
            // The hold itself keeps two runs from sharing this memory.
            let domain = self.lowering.vocabulary.variables[variable].domain;
            let memory = self.lowering.vocabulary.add_variable(None, domain, Symbol::UNDEFINED);
            self.store(from, memory, Test::True, &payload, false);
            payload = match payload {
                Payload::Number(_) => Payload::Number(Term::Variable(memory)),
                Payload::Finite(cases) => Payload::Finite(
                    cases
                        .iter()
                        .map(|(_, value)| (Test::Is(self.lowering.vocabulary.fact(memory, *value)), *value))
                        .collect(),
                ),
            };
        }
        let first = self.out.writes.len();
        self.store(to, variable, Test::True, &payload, false);
        self.out.writes.drain(first..).map(|(at, write)| (at, Write { gives_back: true, ..write })).collect()
    }
}

impl Payload {
    /// That there is a value to store.
    fn exists(&self) -> Test {
        match self {
            Payload::Number(term) => Test::known(*term != Term::Undefined),
            Payload::Finite(cases) => Test::any(cases.iter().map(|(test, _)| test.clone())),
        }
    }

    fn is_constant(&self) -> bool {
        match self {
            Payload::Number(term) => term.constant().is_some(),
            Payload::Finite(cases) => cases.iter().all(|(test, _)| *test == Test::True),
        }
    }
}
