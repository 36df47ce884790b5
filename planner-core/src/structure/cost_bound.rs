//! Lower bounds on the measures: from the ways that their variables can move, and from the required steps.

use rustc_hash::FxHashMap;

use super::Structure;
use crate::ground::{FactId, GroundId, Measure, Store, Task, Term, Test, VarId};
use crate::heuristic::{Graph, landmark_cut};
use crate::model::{Comparison, Function, Number, Operator};

/// The relaxation counts costs in so many parts of a unit, and rounds them down.
const PARTS: i64 = 1_000_000;

/// What is sure of a measure, whatever steps are yet to come. It leaves out the makespan and the missed goals.
pub(crate) struct Floor {
    /// The variables that no effect moves the better way, each with its slope.
    pub worsening: Vec<(VarId, Number)>,
    /// The least that all else comes to.
    pub others: Option<Number>,
}

/// The least and the greatest value, where they are known.
type Range = (Option<Number>, Option<Number>);

impl Floor {
    pub fn new(task: &Task, structure: &Structure, measure: &Measure) -> Floor {
        let mut can_gain: FxHashMap<VarId, bool> = measure.slopes.keys().map(|&variable| (variable, false)).collect();
        for write in task.actions.iter().flat_map(|action| action.changes()) {
            can_gain.entry(write.variable).and_modify(|can| *can |= measure.may_gain_by(write, &task.vocabulary));
        }
        let is_worsening =
            |variable: VarId| !can_gain[&variable] && task.vocabulary.variables[variable].initial.is_value();
        let (worsening, others): (Vec<_>, Vec<_>) =
            measure.slopes.iter().map(|(&variable, &slope)| (variable, slope)).partition(|&(id, _)| is_worsening(id));
        let others = others.into_iter().map(|(variable, slope)| (slope, structure.range_of_variable(task, variable)));
        let rest = measure.rest.iter().map(|(factor, term)| (*factor, structure.range(task, term)));
        let least = |(factor, range)| scaled(range, factor).0;
        Floor { worsening, others: sum(others.chain(rest).map(least).chain([Some(measure.constant)])) }
    }

    /// For the plans that pass through this state.
    pub fn at(&self, task: &Task, values: &[u64]) -> Option<Number> {
        let parts =
            self.worsening.iter().map(|&(variable, slope)| slope.times(task.exact_number(variable, values)?).ok());
        sum(parts.chain([self.others]))
    }
}

fn sum(parts: impl IntoIterator<Item = Option<Number>>) -> Option<Number> {
    parts.into_iter().try_fold(Number::ZERO, |sum, part| sum.plus(part?).ok())
}

fn scaled((least, most): Range, factor: Number) -> Range {
    let times = |edge: Option<Number>| if factor == Number::ZERO { Some(factor) } else { edge?.times(factor).ok() };
    if factor < Number::ZERO { (times(most), times(least)) } else { (times(least), times(most)) }
}

fn is_negative_of(term: &Term, other: &Term) -> bool {
    matches!(term, Term::Apply(Operator::Subtract, sides, _) if sides[0].constant() == Some(Number::ZERO) && sides[1] == *other)
}

fn either(ranges: impl Iterator<Item = Range>) -> Range {
    let both = |a: Range, b: Range| (a.0.min(b.0), a.1.zip(b.1).map(|(a, b)| a.max(b)));
    ranges.reduce(both).unwrap_or_default()
}

impl Structure {
    /// No plan costs less by `measure`, its part in the makespan aside. `graph` is the sound relaxation.
    pub fn least_cost(&self, task: &Task, graph: &Graph, measure: &Measure) -> Option<Number> {
        let floor = Floor::new(task, self, measure);
        let slopes: FxHashMap<VarId, Number> = floor.worsening.iter().copied().collect();
        let cost = |action: GroundId| {
            let writes = task.actions[action].changes().filter(|write| write.guard == Test::True);
            sum(writes.filter_map(|write| Some(slopes.get(&write.variable)?.times(write.delta()?).ok())))
        };
        // What is left of each step's cost, once the landmarks so far have had their shares.
        let mut left: Vec<Number> = (0..task.actions.len()).map(GroundId::new).map(cost).collect::<Option<_>>()?;
        let in_parts =
            |action: GroundId| left[action].times(PARTS.into()).map_or(0, |parts| parts.floor().to_i64().unwrap_or(0));
        let by_cuts = task.sole_timeline().map_or(0, |timeline| landmark_cut(task, graph, timeline, in_parts));
        let mut least = Number::ZERO;
        for landmark in self.required.landmarks.iter().rev() {
            let mut achievers: Vec<GroundId> =
                self.achievers(landmark.fact).iter().map(|cursor| cursor.action).collect();
            achievers.dedup();
            let share = achievers.iter().map(|&action| left[action]).min().unwrap_or_default();
            least = least.plus(share).ok()?;
            for action in achievers {
                left[action] = left[action].minus(share).ok()?;
            }
        }
        floor.at(task, &task.initial_values())?.plus(least.max(Number::ratio(by_cuts.into(), PARTS.into()).ok()?)).ok()
    }

    fn range(&self, task: &Task, term: &Term) -> Range {
        match term {
            Term::Undefined => (None, None),
            Term::Constant(number) => (Some(*number), Some(*number)),
            Term::Variable(variable) => self.range_of_variable(task, *variable),
            Term::Cases(cases) => either(cases.iter().map(|(test, term)| self.range_if(task, test, term))),
            Term::Call(Function::Abs, _) => (Some(Number::ZERO), None),
            Term::Call(function, arguments) => {
                let ranges = arguments.iter().map(|argument| self.range(task, argument));
                let (least, most) = either(ranges.clone());
                match function {
                    Function::Max => (ranges.map(|(least, _)| least).max().flatten(), most),
                    _ => (least, ranges.filter_map(|(_, most)| most).min()),
                }
            }
            Term::Apply(operator, sides, _) => {
                let [left, right] = [&sides[0], &sides[1]].map(|side| self.range(task, side));
                let plus = |a: Range, b: Range| (sum([a.0, b.0]), sum([a.1, b.1]));
                let exactly = |range: Range| range.0.filter(|_| range.0 == range.1);
                match (operator, exactly(left), exactly(right)) {
                    (Operator::Add, ..) => plus(left, right),
                    (Operator::Subtract, ..) => plus(left, scaled(right, -Number::ONE)),
                    (Operator::Multiply, Some(factor), _) => scaled(right, factor),
                    (Operator::Multiply, _, Some(factor)) => scaled(left, factor),
                    (Operator::Divide, _, Some(by)) => {
                        Number::ONE.divided_by(by).map_or((None, None), |by| scaled(left, by))
                    }
                    _ if sides[0] == sides[1] && *operator == Operator::Multiply => (Some(Number::ZERO), None),
                    _ => (None, None),
                }
            }
        }
    }

    /// The range of a case's term, which its test may narrow.
    fn range_if(&self, task: &Task, test: &Test, term: &Term) -> Range {
        let (least, most) = self.range(task, term);
        let (comparison, other) = match (test, term.line()) {
            (Test::Compare(comparison, sides), _) if sides[0] == *term => (*comparison, self.range(task, &sides[1])),
            (Test::Compare(comparison, sides), _) if sides[1] == *term => {
                (comparison.mirrored(), self.range(task, &sides[0]))
            }
            // The second case of `abs`.
            (Test::Compare(comparison, sides), _) if is_negative_of(term, &sides[0]) => {
                (comparison.mirrored(), scaled(self.range(task, &sides[1]), -Number::ONE))
            }
            (Test::Threshold(test), Some(line)) if line.variable == Some(test.variable) => {
                let edge = sum([line.slope.times(test.value).ok(), Some(line.constant)]);
                (if line.slope < Number::ZERO { test.comparison.mirrored() } else { test.comparison }, (edge, edge))
            }
            _ => return (least, most),
        };
        match comparison {
            Comparison::Greater | Comparison::GreaterOrEqual => (least.max(other.0), most),
            Comparison::Less | Comparison::LessOrEqual => (least, most.into_iter().chain(other.1).min()),
            Comparison::Equal | Comparison::NotEqual => (least, most),
        }
    }

    /// Of the values that it can end with.
    fn range_of_variable(&self, task: &Task, variable: VarId) -> Range {
        let (vocabulary, declared) = (&task.vocabulary, &task.vocabulary.variables[variable]);
        if !task.layout.fields[variable].counted {
            let values = declared.facts.iter().filter_map(|&fact| vocabulary.number(vocabulary.facts[fact].value));
            return (values.clone().min(), values.max());
        }
        let (floor, cap) = declared.bounds();
        let initial = vocabulary.number(declared.initial).filter(|_| !self.has_calendar[variable]);
        let [least, most] = [false, true].map(|is_rise| sum([initial, self.furthest_move(task, variable, is_rise)]));
        (floor.max(least), cap.into_iter().chain(most).min())
    }

    /// How far steps can move a number one way in all. Of the steps that share a token, only one counts.
    fn furthest_move(&self, task: &Task, variable: VarId, is_rise: bool) -> Option<Number> {
        let mut by_token: FxHashMap<FactId, Number> = FxHashMap::default();
        for cursors in self.movers(variable, is_rise).chunk_by(|a, b| a.action == b.action) {
            let mut total = Number::ZERO;
            for write in task.actions[cursors[0].action].changes().filter(|write| write.variable == variable) {
                let least =
                    || if let Store::Add(amount) = &write.store { amount.least(&task.vocabulary) } else { None };
                let delta = write.delta().or_else(|| least().filter(|_| !is_rise))?;
                total = total.plus(if is_rise { delta } else { -delta }.max(Number::ZERO)).ok()?;
            }
            if total > Number::ZERO {
                let most = by_token.entry(*self.repetition.tokens(cursors[0].action).first()?).or_default();
                *most = total.max(*most);
            }
        }
        sum(by_token.into_values().map(|total| Some(if is_rise { total } else { -total })))
    }
}
