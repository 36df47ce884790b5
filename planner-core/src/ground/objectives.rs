//! What plans of the ground task are ranked by, before their makespan.
//!
//! A preference becomes a goal of the form "it is waived, or it holds". No effect writes "waived", and it is true in
//! the task's initial state, so whatever knows nothing of preferences sees a task without them. A search insists on
//! some of them by starting from another state.

use rustc_hash::FxHashMap;

use super::action::{Need, Store, Write};
use super::formula::{Term, Test};
use super::lower::Lowering;
use super::statements::{Grounder, Statements};
use super::task::Task;
use super::vocabulary::{FactId, Symbol, VarId, Vocabulary};
use crate::ids::index_type;
use crate::model::{
    Anchor, Condition, Criterion, Direction, Domain, Expr, Interval, Number, Operator, Origin, Time, terms,
};

index_type!(
    /// A soft goal. The problem's preferences come first, in their order.
    SoftId
);

/// A preference, or a test for which an objective gives a fixed reward.
#[derive(Clone, Copy)]
pub(crate) struct SoftGoal {
    pub waived: FactId,
    insisted: FactId,
}

/// A criterion as a sum, of which less is better. Variables are read after the last effect.
#[derive(Clone, Default)]
pub(crate) struct Measure {
    pub constant: Number,
    pub slopes: FxHashMap<VarId, Number>,
    /// What it costs to miss each of some soft goals. None of it is negative.
    pub misses: Vec<(SoftId, Number)>,
    pub per_makespan: Number,
    /// The parts that are not linear, each with its factor.
    pub rest: Vec<(Number, Term)>,
    /// Whether the criterion is the negative of this.
    pub is_negated: bool,
}

impl Measure {
    /// Whether `write` may lower the part that is linear in the variables.
    pub fn may_gain_by(&self, write: &Write, vocabulary: &Vocabulary) -> bool {
        let Some(&slope) = self.slopes.get(&write.variable) else { return false };
        let is_rising = match (write.delta(), &write.store) {
            (Some(delta), _) if delta == Number::ZERO => return false,
            (Some(delta), _) => delta > Number::ZERO,
            (None, Store::Add(amount)) if amount.least(vocabulary).is_some_and(|least| least >= Number::ZERO) => true,
            _ => return true,
        };
        slope != Number::ZERO && is_rising != (slope > Number::ZERO)
    }
}

#[derive(Default)]
pub(crate) struct Objectives {
    /// One for each criterion but the makespan.
    pub measures: Vec<Measure>,
    pub soft_goals: Vec<SoftGoal>,
    /// How many of those are the problem's preferences.
    pub preferences: usize,
    /// Stands for the makespan in `Measure::rest`.
    pub makespan: Option<VarId>,
    /// Whether some soft goal only resembles its preference, or is better missed.
    pub has_stand_ins: bool,
    by_waiver: FxHashMap<FactId, SoftId>,
}

impl Objectives {
    /// Also gives the soft goals' statements, for the timeline.
    pub(super) fn new(lowering: &mut Lowering<'_>) -> (Objectives, Statements) {
        let (mut objectives, mut statements, problem) =
            (Objectives::default(), Statements::default(), lowering.problem);
        lowering.duration = Term::Undefined;
        for preference in &problem.preferences {
            objectives.add_preference(&preference.goal, lowering, &mut statements);
        }
        objectives.preferences = problem.preferences.len();
        for criterion in problem.criteria() {
            let (objective, per_missed) = match criterion {
                Criterion::MissedWeight => (None, Number::ONE),
                Criterion::Objective(objective) => (Some(objective), objective.per_missed_weight),
                Criterion::Makespan => break,
            };
            let is_negated = objective.is_some_and(|objective| objective.direction == Direction::Maximize);
            let sign = if is_negated { -Number::ONE } else { Number::ONE };
            let mut measure = Measure { is_negated, ..Measure::default() };
            for (place, preference) in problem.preferences.iter().enumerate() {
                match preference.weight.times(per_missed).and_then(|weight| weight.times(sign)) {
                    Ok(cost) if cost == Number::ZERO => {}
                    Ok(cost) if cost > Number::ZERO => measure.misses.push((SoftId::new(place), cost)),
                    // No search sets out to miss a goal, so nothing is known or proved of such a measure.
                    _ => (measure.rest, objectives.has_stand_ins) = (vec![(Number::ONE, Term::Undefined)], true),
                }
            }
            if let Some(objective) = objective {
                let add = || {
                    lowering.vocabulary.add_variable(
                        None,
                        Domain::Rational(Some(Number::ZERO), None),
                        Symbol::UNDEFINED,
                    )
                };
                lowering.duration = Term::Variable(*objectives.makespan.get_or_insert_with(add));
                lowering.origin = objective.origin;
                let term = lowering.term(&objective.value);
                let mut splitter = Splitter {
                    objectives: &mut objectives,
                    measure: &mut measure,
                    lowering,
                    statements: &mut statements,
                };
                splitter.add(sign, term);
            }
            objectives.measures.push(measure);
        }
        (objectives, statements)
    }

    fn add_soft_goal(&mut self, vocabulary: &mut Vocabulary) -> SoftId {
        let variable = vocabulary.add_variable(None, Domain::Boolean, Symbol::TRUE);
        let [waived, insisted] = [Symbol::TRUE, Symbol::FALSE].map(|value| vocabulary.fact(variable, value));
        let id = SoftId::new(self.soft_goals.len());
        self.soft_goals.push(SoftGoal { waived, insisted });
        self.by_waiver.insert(waived, id);
        id
    }

    fn add_preference(&mut self, goal: &Condition, lowering: &mut Lowering<'_>, all: &mut Statements) {
        let id = self.add_soft_goal(&mut lowering.vocabulary);
        let goal = &Condition { interval: self.without_offsets_from_end(&goal.interval), ..goal.clone() };
        self.has_stand_ins |= terms::mentions(&goal.test, |part| *part == Expr::Duration);
        let mut own = Statements::default();
        let result = Grounder { lowering, out: &mut own, is_timeline: true }.condition(goal);
        let waived = Test::Is(self.soft_goals[id].waived);
        if result.is_err() || own.points.iter().any(|point| point.offset < Number::ZERO) {
            self.has_stand_ins = true;
            all.finally.push(Need { test: waived, origin: goal.origin });
            return;
        }
        for need in own.stretches.iter_mut().map(|stretch| &mut stretch.need).chain(&mut own.finally) {
            need.test = Test::any([waived.clone(), std::mem::replace(&mut need.test, Test::True)]);
        }
        all.points.append(&mut own.points);
        all.stretches.append(&mut own.stretches);
        all.finally.append(&mut own.finally);
    }

    /// A time-point near the plan's end would bind the makespan even when its goal is waived, and would leave the
    /// task to the exact search alone. The end itself stands in for it.
    fn without_offsets_from_end(&mut self, interval: &Interval) -> Interval {
        let mut plain = interval.clone();
        if interval.from.anchor == Anchor::End {
            plain = Interval::point(Time::end());
        } else if interval.to.anchor == Anchor::End {
            (plain.to, plain.to_open) = (Time::end(), false);
        }
        self.has_stand_ins |= plain != *interval;
        plain
    }

    /// The soft goal that `test` is a part of, and what it asks for if that is insisted on.
    pub fn soft_part(&self, test: &Test) -> Option<(SoftId, Test)> {
        let parts = if let Test::Any(parts) = test { &parts[..] } else { std::slice::from_ref(test) };
        let [Test::Is(first), others @ ..] = parts else { return None };
        Some((*self.by_waiver.get(first)?, Test::any(others.iter().cloned())))
    }

    /// Whether an earlier end is sure to be no worse, so that the earliest schedules are the best.
    pub fn favour_early_ends(&self, vocabulary: &Vocabulary) -> bool {
        let mut does = self.measures.iter().all(|measure| measure.per_makespan >= Number::ZERO);
        self.each_nonlinear_read(vocabulary, &mut |variable| does &= Some(variable) != self.makespan);
        does
    }

    pub fn each_nonlinear_read(&self, vocabulary: &Vocabulary, visit: &mut impl FnMut(VarId)) {
        for (_, term) in self.measures.iter().flat_map(|measure| &measure.rest) {
            term.each_variable(vocabulary, visit);
        }
    }

    /// The variables that no effect writes, and that are no constants for all that.
    pub(super) fn waivers<'a>(&'a self, vocabulary: &'a Vocabulary) -> impl Iterator<Item = VarId> + 'a {
        self.soft_goals.iter().map(|goal| vocabulary.facts[goal.waived].variable)
    }
}

/// Sorts the summands of an objective into the parts of a measure.
struct Splitter<'s, 'a> {
    objectives: &'s mut Objectives,
    measure: &'s mut Measure,
    lowering: &'s mut Lowering<'a>,
    statements: &'s mut Statements,
}

impl Splitter<'_, '_> {
    fn add(&mut self, factor: Number, term: Term) {
        if self.add_linear(factor, &term).is_none() {
            self.measure.rest.push((factor, term));
        }
    }

    /// `None`, with nothing added, if `term` is no sum, product with a number, or plain summand.
    fn add_linear(&mut self, factor: Number, term: &Term) -> Option<()> {
        let measure = &mut *self.measure;
        match term {
            Term::Constant(number) => measure.constant = measure.constant.plus(factor.times(*number).ok()?).ok()?,
            Term::Variable(variable) => {
                let is_makespan = Some(*variable) == self.objectives.makespan;
                let slope =
                    if is_makespan { &mut measure.per_makespan } else { measure.slopes.entry(*variable).or_default() };
                *slope = slope.plus(factor).ok()?;
            }
            Term::Apply(operator, sides, _) => match (operator, &**sides) {
                (Operator::Add | Operator::Subtract, [left, right]) => {
                    self.add(factor, left.clone());
                    self.add(if *operator == Operator::Add { factor } else { -factor }, right.clone());
                }
                (Operator::Multiply, [Term::Constant(by), inner] | [inner, Term::Constant(by)]) => {
                    self.add(factor.times(*by).ok()?, inner.clone());
                }
                (Operator::Divide, [inner, Term::Constant(by)]) => {
                    self.add(factor.divided_by(*by).ok()?, inner.clone())
                }
                _ => return None,
            },
            Term::Cases(cases) => self.add_reward(factor, cases, self.lowering.origin)?,
            _ => return None,
        }
        Some(())
    }

    /// A choice between two numbers is the better one, plus the difference if its test is missed.
    fn add_reward(&mut self, factor: Number, cases: &[(Test, Term)], origin: Origin) -> Option<()> {
        let [first, second] = cases else { return None };
        let cost = |(_, term): &(Test, Term)| factor.times(term.constant()?).ok();
        let ((test, _), least, most) = match (cost(first)?, cost(second)?) {
            (a, b) if a <= b => (first, a, b),
            (a, b) => (second, b, a),
        };
        if self.objectives.makespan.is_some_and(|makespan| test.reads(&self.lowering.vocabulary, makespan)) {
            return None;
        }
        let difference = most.minus(least).ok()?;
        self.measure.constant = self.measure.constant.plus(least).ok()?;
        let id = self.objectives.add_soft_goal(&mut self.lowering.vocabulary);
        self.measure.misses.push((id, difference));
        let waived = self.objectives.soft_goals[id].waived;
        test.clone().each_conjunct(&mut |test| {
            self.statements.finally.push(Need { test: Test::any([Test::Is(waived), test]), origin });
        });
        Some(())
    }
}

impl Task {
    /// The initial state of a search that insists on the soft goals `kept`.
    pub fn values_keeping(&self, kept: &[SoftId]) -> Vec<u64> {
        let mut values = self.initial_values();
        for &id in kept {
            let fact = self.objectives.soft_goals[id].insisted;
            self.layout.put(&mut values, self.vocabulary.facts[fact].variable, self.layout.patterns[fact].bits);
        }
        values
    }

    pub fn soft_ids(&self) -> impl Iterator<Item = SoftId> + use<> {
        (0..self.objectives.soft_goals.len()).map(SoftId::new)
    }

    pub fn is_waived(&self, id: SoftId, values: &[u64]) -> bool {
        self.layout.has(values, self.objectives.soft_goals[id].waived)
    }

    /// Whether `need` is of a soft goal that the state has waived.
    pub fn is_excused(&self, need: &Need, values: &[u64]) -> bool {
        let parts = if let Test::Any(parts) = &need.test { &parts[..] } else { std::slice::from_ref(&need.test) };
        matches!(parts, [Test::Is(first), ..] if self.objectives.by_waiver.contains_key(first) && self.layout.has(values, *first))
    }

    /// What the variables add to a measure, if the plan ends in this state at this time. `None` if that has no value,
    /// or one too wide to hold.
    pub fn measure_of_state(&self, measure: &Measure, values: &[u64], makespan: Number) -> Option<Number> {
        let mut values = std::borrow::Cow::Borrowed(values);
        if let (Some(variable), false) = (self.objectives.makespan, measure.rest.is_empty()) {
            self.layout.put(values.to_mut(), variable, self.layout.encode(makespan));
        }
        let linear = measure.slopes.iter().map(|(&variable, &slope)| (slope, self.exact_number(variable, &values)));
        let rest = measure.rest.iter().map(|(factor, term)| (*factor, self.evaluate_exactly(term, &values)));
        linear.chain(rest).try_fold(Number::ZERO, |sum, (factor, value)| sum.plus(factor.times(value?).ok()?).ok())
    }
}
