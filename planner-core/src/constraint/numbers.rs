//! Numbers as linear sums: a variable's value is its last assignment plus the increases since.

use num_integer::Integer;

use super::linear::Linear;
use super::model::{Effect, Model, Phase, Point, Refusal};
use super::solver::{Bool, Time};
use crate::ground::{DurationUse, Store, Task, Term, Test, Threshold, VarId, Write};
use crate::model::{Comparison, Number, Operator};

/// A number that is not a sum of constants is at most this many grains, either way.
const MOST_GRAINS: i64 = 1 << 40;
/// The finest that a grain is cut.
const MOST_PARTS: i128 = 1 << 20;

/// A unit that the constants of the effects, and their products with a duration in hundredths, are multiples of.
pub(super) fn grain(task: &Task) -> Number {
    let lines = task.actions.iter().flat_map(|action| action.changes()).filter_map(|write| write.term()?.line());
    let initial = task.vocabulary.variables.iter().filter_map(|variable| task.vocabulary.number(variable.initial));
    let denominators = lines.flat_map(|line| [line.slope, line.constant]).chain(initial).map(Number::denominator);
    let widen = |parts: i128, more: i128| {
        Some(more)
            .filter(|&more| more <= MOST_PARTS)
            .map(|more| parts.lcm(&more))
            .filter(|&parts| parts <= MOST_PARTS)
            .unwrap_or(parts)
    };
    Number::ratio(1, 100 * denominators.fold(1, widen)).unwrap_or(Number::ONE)
}

impl<'a> Model<'a> {
    pub(super) fn amount_variable(&mut self, write: &Write) -> Option<Time> {
        let is_constant = write.delta().is_some() || write.term()?.constant().is_some();
        (!is_constant).then(|| self.number_variable())
    }

    fn number_variable(&mut self) -> Time {
        self.is_complete = false;
        self.solver.time(-MOST_GRAINS, MOST_GRAINS)
    }

    fn in_grains(&self, variable: Time) -> Linear {
        Linear::term(self.grain, variable.as_int())
    }

    pub(super) fn compare_variable(&mut self, when: Bool, threshold: &Threshold, point: Point) -> Result<(), Refusal> {
        let value = self.value(when, threshold.variable, point)?;
        value.minus(Linear::constant(threshold.value))?.require(when, threshold.comparison, &mut self.solver)
    }

    pub(super) fn compare_terms(
        &mut self,
        when: Bool,
        comparison: Comparison,
        [left, right]: &[Term; 2],
        point: Point,
        step: usize,
    ) -> Result<(), Refusal> {
        let difference = self.linear(when, left, point, step)?.minus(self.linear(when, right, point, step)?)?;
        difference.require(when, comparison, &mut self.solver)
    }

    /// The bounds that the state at its start puts on a step's duration.
    pub(super) fn bound_duration(&mut self, step: usize) -> Result<(), Refusal> {
        let (own, start) = (self.steps[step], self.point(step, 0, Phase::Read));
        let ground = &self.task.actions[own.action];
        if ground.duration_use == DurationUse::Free {
            // It is a whole number of hundredths, with no gap in it.
            let hundredth = self.task.scale.hundredth() * self.units_per_tick;
            let count = self.solver.time(0, self.solver.bounds(own.end).1 / hundredth);
            let length = Linear::term(Number::integer(hundredth), count.as_int());
            self.length(step)?.minus(length)?.require(own.present, Comparison::Equal, &mut self.solver)?;
        }
        for bound in &ground.live_bounds {
            if let Some(cases) = self.cases(&bound.value) {
                self.bound_by_cases(step, bound.comparison, cases)?;
                continue;
            }
            let difference = self.duration(step)?.minus(self.linear(own.present, &bound.value, start, step)?)?;
            difference.require(own.present, bound.comparison, &mut self.solver)?;
        }
        Ok(())
    }

    /// As differences, which the solver is far better at than sums.
    fn bound_by_cases(
        &mut self,
        step: usize,
        comparison: Comparison,
        cases: Vec<(Test, Number)>,
    ) -> Result<(), Refusal> {
        let (own, gap) = (self.steps[step], i64::from(!comparison.holds(0, 0)));
        for (choice, duration) in self.choose(own.present, cases, self.point(step, 0, Phase::Read), step)? {
            let edge = own.start.plus(self.units(duration));
            if !comparison.holds(0, 1) {
                self.solver.order_if(choice, edge.plus(gap), own.end);
            }
            if !comparison.holds(1, 0) {
                self.solver.order_if(choice, own.end, edge.plus(-gap));
            }
        }
        Ok(())
    }

    /// The values that `term` can have, each with its test, if they are few.
    fn cases(&self, term: &Term) -> Option<Vec<(Test, Number)>> {
        let vocabulary = &self.task.vocabulary;
        match term {
            Term::Cases(cases) => cases.iter().map(|(test, term)| Some((test.clone(), term.constant()?))).collect(),
            Term::Variable(variable) if !self.task.layout.fields[*variable].counted => {
                let facts = vocabulary.variables[*variable].facts.iter();
                Some(
                    facts
                        .filter_map(|&fact| Some((Test::Is(fact), vocabulary.number(vocabulary.facts[fact].value)?)))
                        .collect(),
                )
            }
            _ => None,
        }
    }

    /// In units.
    fn length(&self, step: usize) -> Result<Linear, Refusal> {
        let [start, end] =
            [self.steps[step].start, self.steps[step].end].map(|time| Linear::term(Number::ONE, time.as_int()));
        end.minus(start)
    }

    fn duration(&self, step: usize) -> Result<Linear, Refusal> {
        self.length(step)?.times(self.task.scale.time(1).divided_by(Number::integer(self.units_per_tick))?)
    }

    /// Says what an effect on a number comes to, and keeps the number in its range.
    pub(super) fn add_arithmetic(&mut self, effect: &Effect<'a>) -> Result<(), Refusal> {
        let (write, when) = (effect.write, effect.active);
        let variable = &self.task.vocabulary.variables[write.variable];
        if let (Some(amount), Some(term)) = (effect.amount, write.term()) {
            let value = self.linear(when, term, effect.point.in_phase(Phase::Read), effect.step)?;
            self.in_grains(amount).minus(value)?.require(when, Comparison::Equal, &mut self.solver)?;
            if variable.is_whole() {
                let whole = Linear::term(Number::ONE, self.solver.time(-MOST_GRAINS >> 27, MOST_GRAINS >> 27).as_int());
                self.in_grains(amount).minus(whole)?.require(when, Comparison::Equal, &mut self.solver)?;
            }
        } else if variable.is_whole()
            && !write.delta().or(write.term().and_then(Term::constant)).is_some_and(Number::is_integer)
        {
            return Err(Refusal::Unsupported);
        }
        // An increase needs a value to add to, and can only leave the range on the side that it moves towards.
        let (floor, cap) = variable.bounds();
        let delta = write.delta();
        let edges = [
            (Comparison::GreaterOrEqual, floor.filter(|_| delta.is_none_or(|delta| delta < Number::ZERO))),
            (Comparison::LessOrEqual, cap.filter(|_| delta.is_none_or(|delta| delta > Number::ZERO))),
        ];
        if is_increase(write) && !variable.initial.is_value() {
            self.value(when, write.variable, effect.point.in_phase(Phase::Read))?;
        }
        for (comparison, edge) in edges {
            if let Some(value) = edge {
                self.compare_variable(
                    when,
                    &Threshold { variable: write.variable, comparison, value },
                    effect.point.in_phase(Phase::After),
                )?;
            }
        }
        Ok(())
    }

    /// The value of `term` at `point`. If `when`, it has one.
    pub(super) fn linear(&mut self, when: Bool, term: &Term, point: Point, step: usize) -> Result<Linear, Refusal> {
        match term {
            Term::Undefined => {
                self.solver.clause([!when]);
                Ok(Linear::default())
            }
            Term::Constant(number) => Ok(Linear::constant(*number)),
            Term::Variable(variable) if Some(*variable) == self.task.duration_variable => self.duration(step),
            Term::Variable(variable) => self.value(when, *variable, point),
            Term::Apply(operator, sides, _) => {
                let (left, right) =
                    (self.linear(when, &sides[0], point, step)?, self.linear(when, &sides[1], point, step)?);
                match operator {
                    Operator::Add => left.plus(right),
                    Operator::Subtract => left.minus(right),
                    Operator::Multiply if left.terms.is_empty() => right.times(left.constant),
                    Operator::Multiply if right.terms.is_empty() => left.times(right.constant),
                    Operator::Divide if right.terms.is_empty() => left.times(Number::ONE.divided_by(right.constant)?),
                    _ => Err(Refusal::Unsupported),
                }
            }
            Term::Cases(_) => self.one_of(when, term, point, step),
            Term::Call(..) => Err(Refusal::Unsupported),
        }
    }

    fn one_of(&mut self, when: Bool, term: &Term, point: Point, step: usize) -> Result<Linear, Refusal> {
        let choices = self.choose(when, self.cases(term).ok_or(Refusal::Unsupported)?, point, step)?;
        let terms = choices.into_iter().map(|(choice, number)| (number, self.solver.as_int(choice))).collect();
        Ok(Linear { constant: Number::ZERO, terms })
    }

    /// If `when`, one case is chosen, and its test holds. No two tests hold together.
    fn choose(
        &mut self,
        when: Bool,
        cases: Vec<(Test, Number)>,
        point: Point,
        step: usize,
    ) -> Result<Vec<(Bool, Number)>, Refusal> {
        let choices: Vec<(Bool, Number)> = cases.iter().map(|&(_, number)| (self.solver.choice(), number)).collect();
        for (&(choice, _), (test, _)) in choices.iter().zip(&cases) {
            self.require_at(choice, test, point, step)?;
        }
        self.solver.clause(choices.iter().map(|&(choice, _)| choice).chain([!when]));
        Ok(choices)
    }

    fn value(&mut self, when: Bool, variable: VarId, point: Point) -> Result<Linear, Refusal> {
        let vocabulary = &self.task.vocabulary;
        let declared = &vocabulary.variables[variable];
        if !self.task.layout.fields[variable].counted {
            return self.one_of(when, &Term::Variable(variable), point, 0);
        }
        let (increases, assignments): (Vec<_>, Vec<_>) =
            self.effects[variable].iter().copied().partition(|effect| is_increase(effect.write));
        let initial = vocabulary.number(declared.initial).map(Linear::constant);
        if let (Some(initial), true) = (&initial, assignments.is_empty()) {
            return initial.clone().plus(self.increases(&increases, None, point)?);
        }
        let value = self.number_variable();
        let assigned = assignments.iter().filter_map(|effect| {
            let constant = effect.write.term()?.constant().map(Linear::constant);
            Some((Some(*effect), constant.or(effect.amount.map(|amount| self.in_grains(amount)))?))
        });
        let sources: Vec<(Option<Effect<'a>>, Linear)> =
            initial.map(|initial| (None, initial)).into_iter().chain(assigned).collect();
        let mut choices = vec![!when];
        for (source, base) in sources {
            let choice = self.solver.choice();
            choices.push(choice);
            if let Some(source) = source {
                self.solver.clause([!choice, source.active]);
                self.solver.order_if(choice, source.point.first_time_for(point), point.time);
            }
            for other in assignments.iter().filter(|other| source.is_none_or(|source| !is_same(&source, other))) {
                let earlier = source.map_or(Bool::FALSE, |source| self.precedes(other.point, source.point));
                let later = self.precedes(point, other.point);
                self.solver.clause([!choice, !other.active, earlier, later]);
            }
            let sum = base.plus(self.increases(&increases, source.map(|source| source.point), point)?)?;
            sum.minus(self.in_grains(value))?.require(choice, Comparison::Equal, &mut self.solver)?;
            self.check_limits()?;
        }
        self.solver.clause(choices);
        Ok(self.in_grains(value))
    }

    /// The sum of those of `increases` that take place after `since` and before `point`.
    fn increases(&mut self, increases: &[Effect<'a>], since: Option<Point>, point: Point) -> Result<Linear, Refusal> {
        let mut sum = Linear::default();
        for effect in increases.iter().filter(|effect| effect.write.delta() != Some(Number::ZERO)) {
            let before = self.order(effect.point.first_time_for(point), point.time, true);
            let after = since
                .map_or(Bool::TRUE, |since| self.order(since.first_time_for(effect.point), effect.point.time, true));
            let counts = self.all_of(&[effect.active, before, after]);
            match (effect.write.delta(), effect.amount) {
                _ if counts == Bool::FALSE => {}
                (Some(delta), _) => sum.terms.push((delta, self.solver.as_int(counts))),
                (None, Some(amount)) => {
                    let counted = self.number_variable();
                    for (when, other) in [(counts, amount), (!counts, Time::ORIGIN)] {
                        self.solver.order_if(when, counted, other);
                        self.solver.order_if(when, other, counted);
                    }
                    sum.terms.push((self.grain, counted.as_int()));
                }
                (None, None) => return Err(Refusal::Unsupported),
            }
        }
        Ok(sum)
    }

    fn all_of(&mut self, literals: &[Bool]) -> Bool {
        let open: Vec<Bool> = literals.iter().copied().filter(|&literal| !self.solver.is_true(literal)).collect();
        match open[..] {
            _ if open.iter().any(|&literal| self.solver.is_true(!literal)) => Bool::FALSE,
            [] => Bool::TRUE,
            [only] => only,
            _ => {
                let all = self.solver.flag();
                for &literal in &open {
                    self.solver.clause([!all, literal]);
                }
                self.solver.clause(open.iter().map(|&literal| !literal).chain([all]));
                all
            }
        }
    }
}

fn is_increase(write: &Write) -> bool {
    matches!(write.store, Store::Add(_)) || write.delta().is_some()
}

fn is_same(a: &Effect<'_>, b: &Effect<'_>) -> bool {
    a.step == b.step && std::ptr::eq(a.write, b.write)
}
