//! Choices of objects for an action: those that give its timing different numbers, and one that shows a fault.

use planner_core::model::terms::{NoValue, is_static, mentions};
use planner_core::model::{Expr, Number, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::equality::Alias;
use super::frame::Frame;
use super::linear::Unknown;

/// A value for some of the names in scope.
pub type Names = Vec<Option<Value>>;

/// The choices of objects that give the same numbers.
pub struct Timing {
    pub values: SmallVec<[(Unknown, Number); 1]>,
    /// Each is a number in the mixed radix of the varied names' domains.
    choices: SmallVec<[u32; 4]>,
}

pub struct Instances<'a> {
    frame: &'a Frame<'a>,
    /// The names that the timing reads.
    varied: Vec<(usize, Vec<Value>)>,
    /// In ascending order of their values.
    pub timings: Vec<Timing>,
    /// Whether `timings` covers every choice of objects.
    pub complete: bool,
}

impl<'a> Instances<'a> {
    /// Tries up to `limit` choices. There are no timings if objects settle nothing.
    pub fn new(frame: &'a Frame<'a>, limit: usize) -> Instances<'a> {
        let unknowns = frame.settled_by_objects();
        let count = Instances::count(frame);
        let varied = (names_in(frame, unknowns.iter().map(|&unknown| frame.expression(unknown))).into_iter())
            .map(|place| (place, frame.problem.values(frame.scope[place].domain).take(limit).collect()))
            .collect();
        let mut instances = Instances { frame, varied, timings: Vec::new(), complete: count <= limit as u64 };
        let mut places = FxHashMap::default();
        let mut names = vec![None; frame.scope.len()];
        for choice in 0..count.min(limit as u64) as u32 {
            instances.choose(choice, &mut names);
            let value = |&unknown| match frame.evaluator(&names).value(frame.expression(unknown)) {
                Ok(Value::Number(number)) => Some((unknown, number)),
                _ => None,
            };
            let Some(values) = unknowns.iter().map(value).collect::<Option<SmallVec<_>>>() else {
                instances.complete = false;
                continue;
            };
            let place = *places.entry(values).or_insert_with_key(|values| {
                instances.timings.push(Timing { values: SmallVec::clone(values), choices: SmallVec::new() });
                instances.timings.len() - 1
            });
            instances.timings[place].choices.push(choice);
        }
        instances.timings.sort_unstable_by(|a, b| a.values.cmp(&b.values));
        instances
    }

    /// How many choices of objects there are.
    pub fn count(frame: &Frame<'_>) -> u64 {
        let unknowns = frame.settled_by_objects();
        let names = names_in(frame, unknowns.iter().map(|&unknown| frame.expression(unknown)));
        let sizes = names.into_iter().map(|place| frame.problem.size(frame.scope[place].domain).unwrap_or(0));
        sizes.fold(u64::from(!unknowns.is_empty()), u64::saturating_mul)
    }

    /// Keeps `count` timings: the lowest and the highest, as faults gather there.
    pub fn keep_extremes(&mut self, count: usize) {
        if self.timings.len() > count {
            self.timings.drain(count.div_ceil(2)..self.timings.len() - count / 2);
            self.complete = false;
        }
    }

    pub fn depends_on_objects(&self) -> bool {
        !self.varied.is_empty()
    }

    fn choose(&self, choice: u32, names: &mut Names) {
        let mut rest = choice as usize;
        for (place, values) in self.varied.iter().rev() {
            names[*place] = Some(values[rest % values.len()]);
            rest /= values.len();
        }
    }

    /// Objects with this timing and this alias that the action's conditions on constants allow.
    ///
    /// It gives the names that the timing reads. Each value that it tries takes one from `budget`.
    pub fn witness(&self, timing: Option<&Timing>, alias: &Alias, budget: &mut usize) -> Option<Names> {
        let frame = self.frame;
        let mut names = vec![None; frame.scope.len()];
        let mut wanted: Vec<usize> = alias.names().filter(|&place| place < names.len()).collect();
        let aliased = wanted.clone();
        wanted.extend(timing.iter().flat_map(|_| &self.varied).map(|(place, _)| place));

        // The requirements that bear on those names, and the further names that they bring in.
        let settled = frame.settled_by_objects().into_iter().map(|unknown| frame.expression(unknown));
        let mut others: Vec<&Expr> = frame.requirements.iter().copied().chain(settled).collect();
        others.retain(|test| is_static(frame.problem, test) || !matches!(test, Expr::Read(_) | Expr::Compare(..)));
        let mut tests = Vec::new();
        while let Some(place) = others.iter().position(|test| reads_any(test, &wanted)) {
            let test = others.swap_remove(place);
            wanted.extend(names_in(frame, [test]));
            tests.push(test);
        }

        if wanted.iter().any(|&place| frame.problem.size(frame.scope[place].domain) == Some(0)) {
            // A domain by itself has no objects. A constant may be what keeps the names apart.
            let reads_constant = |test: &&Expr| {
                reads_any(test, &aliased)
                    && mentions(test, |part| matches!(part, Expr::Read(read) if frame.problem[read.fluent].constant))
            };
            return (timing.is_none() && !tests.iter().any(reads_constant)).then_some(names);
        }
        let equalities = alias.equalities(names.len());
        tests.extend(&equalities);
        let Some(timing) = timing else {
            return extend(frame, &tests, &wanted, &mut names.clone(), budget).then_some(names);
        };
        timing.choices.iter().find_map(|&choice| {
            *budget = budget.checked_sub(1)?;
            self.choose(choice, &mut names);
            extend(frame, &tests, &wanted, &mut names.clone(), budget).then(|| names.clone())
        })
    }
}

/// Whether the `wanted` names can be given values that pass the tests.
fn extend(frame: &Frame<'_>, tests: &[&Expr], wanted: &[usize], names: &mut Names, budget: &mut usize) -> bool {
    /// Deeper than any real action's parameters, and shallow enough for the stack.
    const MAX_NAMES: usize = 256;
    let next = wanted.iter().position(|&place| names[place].is_none());
    let passes = |test: &&Expr| match frame.evaluator(names).value(test) {
        Ok(value) => value != Value::Boolean(false),
        Err(NoValue::Undefined(..) | NoValue::Arithmetic(_)) => false,
        Err(NoValue::Unknown) => (next.is_some() || !is_static(frame.problem, test)) && !frame.never_holds(test, names),
    };
    if wanted.len() > MAX_NAMES || !tests.iter().all(passes) {
        return false;
    }
    let Some(next) = next else { return true };
    let place = wanted[next];
    for value in frame.problem.values(frame.scope[place].domain) {
        let Some(left) = budget.checked_sub(1) else { break };
        *budget = left;
        names[place] = Some(value);
        if extend(frame, tests, &wanted[next + 1..], names, budget) {
            return true;
        }
    }
    names[place] = None;
    false
}

fn reads_any(expr: &Expr, places: &[usize]) -> bool {
    mentions(expr, |part| matches!(part, Expr::Bound(place) if places.contains(&(*place as usize))))
}

/// The parameters and local constants that these read, in order.
fn names_in<'e>(frame: &Frame<'_>, expressions: impl IntoIterator<Item = &'e Expr>) -> Vec<usize> {
    let mut places = Vec::new();
    for expr in expressions {
        expr.walk(&mut |part| match *part {
            Expr::Bound(place) if (place as usize) < frame.scope.len() && !frame.is_time(part) => {
                places.push(place as usize);
            }
            _ => {}
        });
    }
    places.sort_unstable();
    places.dedup();
    places
}
