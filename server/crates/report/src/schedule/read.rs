//! Resolves a plan's names against its model.

use planner_core::model::{Action, ActionId, Domain, DurationKind, Expr, Number, ObjectId, Parameter, Plan, Problem};
use planner_core::model::{Semantics, Step, Value};
use rustc_hash::FxHashMap;

use super::syntax::{PlanError, PlanSyntax, StepSyntax, Word, parse_plan};
use super::{NamedStep, count};
use anml_syntax::source::normalize_name;

/// How many misses get a suggestion, since each compares with every name.
const MOST_SUGGESTIONS: usize = 20;

#[derive(Clone, Debug, Default)]
pub struct ReadPlan {
    /// The steps that have no error.
    pub plan: Plan,
    /// One for each step of `plan`.
    pub steps: Vec<StepSyntax>,
    /// In order of place.
    pub errors: Vec<PlanError>,
}

impl ReadPlan {
    /// The steps of instantaneous actions that list a duration which is more than a planner's separation.
    pub fn ignored_durations(&self) -> impl Iterator<Item = &StepSyntax> {
        let is_ignored = |(step, written): &(&Step, &StepSyntax)| {
            step.duration == Number::ZERO && written.duration.is_some_and(|listed| listed > hundredth())
        };
        self.plan.steps.iter().zip(&self.steps).filter(is_ignored).map(|(_, written)| written)
    }
}

pub fn read_plan(problem: &Problem, text: &str) -> ReadPlan {
    let syntax = parse_plan(text);
    let mut resolver = Resolver::new(problem, syntax.errors);
    let mut read = ReadPlan::default();
    for written in syntax.steps.into_iter().filter(|step| step.complete) {
        if let Some(step) = resolver.step(&written, read.plan.steps.last()) {
            read.plan.steps.push(step);
            read.steps.push(written);
        }
    }
    read.plan.locals = resolver.locals(&problem.body.locals, &syntax.locals).unwrap_or_default();
    read.errors = resolver.errors;
    read.errors.sort_by_key(|error| error.span.start);
    read
}

/// A plan for an earlier version of a model, in the terms of the present one.
pub struct Carried {
    /// Its steps are well formed, and may have the wrong times and durations.
    pub plan: Plan,
    /// Every step that was written, dropped or not.
    pub listed: Vec<NamedStep>,
    /// The steps whose action or objects are gone, or no longer go together.
    pub dropped: Vec<String>,
}

/// Resolves what it can of a plan. Values of locals that no longer fit are left open.
pub fn carry_over(problem: &Problem, syntax: &PlanSyntax) -> Carried {
    let mut resolver = Resolver::new(problem, Vec::new());
    let mut carried = Carried { plan: Plan::default(), listed: Vec::new(), dropped: Vec::new() };
    for written in syntax.steps.iter().filter(|step| step.complete) {
        let after_last = carried.listed.last().and_then(|last| last.end.plus(hundredth()).ok());
        let (start, duration) =
            (written.start.or(after_last).unwrap_or_default(), written.duration.unwrap_or_default());
        let bare = StepSyntax { start: Some(start), duration: Some(duration), locals: Vec::new(), ..written.clone() };
        let is_well_formed = |step: &Step| {
            let has_times = step.start >= Number::ZERO && step.duration >= Number::ZERO && step.end().is_ok();
            has_times && fit(problem, &problem[step.action].parameters, &step.arguments)
        };
        match resolver.step(&bare, None).filter(is_well_formed) {
            Some(mut step) => {
                step.locals = resolver.fitting_locals(&problem[step.action].body.locals, &written.locals);
                carried.listed.push(NamedStep::new(problem, &step));
                carried.plan.steps.push(step);
            }
            None => {
                let text = call_as_written(problem, written);
                carried.dropped.push(text.clone());
                carried.listed.push(NamedStep { text, start, end: start.plus(duration).unwrap_or(start) });
            }
        }
    }
    carried.plan.locals = resolver.fitting_locals(&problem.body.locals, &syntax.locals);
    carried
}

fn fit(problem: &Problem, parameters: &[Parameter], values: &[Value]) -> bool {
    parameters.iter().zip(values).all(|(parameter, &value)| problem.contains(parameter.domain, value))
}

/// In the form of [`Problem::call_name`].
fn call_as_written(problem: &Problem, step: &StepSyntax) -> String {
    let arguments: Vec<&str> = step.arguments.iter().map(|word| word.text.as_str()).collect();
    let name = &step.action.text;
    let call = if arguments.is_empty() { name.clone() } else { format!("{name}({})", arguments.join(", ")) };
    if problem.semantics == Semantics::Pddl { call.to_lowercase() } else { call }
}

struct Names<'a> {
    noun: &'static str,
    all: Vec<&'a str>,
    exact: FxHashMap<&'a str, usize>,
    /// By [`loosely`]. `None` where two names look alike.
    loose: FxHashMap<String, Option<usize>>,
}

/// What a PDDL name keeps through a change of case and through conversion to ANML.
fn loosely(name: &str) -> String {
    name.to_lowercase().replace('-', "_").trim_matches('_').to_owned()
}

impl<'a> Names<'a> {
    fn new(noun: &'static str, names: impl Iterator<Item = &'a str>) -> Names<'a> {
        let all: Vec<&str> = names.collect();
        let mut loose = FxHashMap::default();
        for (place, name) in all.iter().enumerate() {
            loose.entry(loosely(name)).and_modify(|known| *known = None).or_insert(Some(place));
        }
        Names { noun, exact: all.iter().copied().zip(0..).collect(), loose, all }
    }

    fn find(&self, word: &Word, semantics: Semantics, suggest: bool) -> Result<usize, PlanError> {
        let name = normalize_name(&word.text);
        let name = if semantics == Semantics::Pddl { name.to_lowercase().into() } else { name };
        if let Some(&place) = self.exact.get(name.as_ref()) {
            return Ok(place);
        }
        let mut message = format!("`{name}` is not {} of the model", self.noun);
        match self.loose.get(&loosely(&name)) {
            Some(&Some(place)) if semantics == Semantics::Pddl || name.contains('-') => return Ok(place),
            Some(&Some(place)) if self.all[place].to_lowercase() == name.to_lowercase() => {
                message += &format!("; `{}` is, and names that differ in case are different", self.all[place]);
            }
            _ if suggest && name.len() < 100 => {
                let distances = self.all.iter().map(|known| (strsim::damerau_levenshtein(known, &name), known));
                if let Some((_, near)) = distances.filter(|&(distance, _)| distance <= name.len() / 3).min() {
                    message += &format!("; did you mean `{near}`?");
                }
            }
            _ => {}
        }
        Err(PlanError { span: word.span.clone(), code: "unknown-name", message })
    }
}

struct Resolver<'a> {
    problem: &'a Problem,
    actions: Names<'a>,
    objects: Names<'a>,
    errors: Vec<PlanError>,
}

impl<'a> Resolver<'a> {
    fn new(problem: &'a Problem, errors: Vec<PlanError>) -> Resolver<'a> {
        Resolver {
            problem,
            actions: Names::new("an action", problem.actions.iter().map(|action| action.name.as_str())),
            objects: Names::new("an object", problem.objects.iter().map(|object| object.name.as_str())),
            errors,
        }
    }

    fn fitting_locals(&mut self, declared: &[Parameter], written: &[(Word, Word)]) -> Vec<Value> {
        self.locals(declared, written).filter(|values| fit(self.problem, declared, values)).unwrap_or_default()
    }

    fn keep<T>(&mut self, result: Result<T, PlanError>) -> Option<T> {
        result.map_err(|error| self.errors.push(error)).ok()
    }

    fn step(&mut self, written: &StepSyntax, previous: Option<&Step>) -> Option<Step> {
        let found = self.actions.find(&written.action, self.problem.semantics, self.errors.len() < MOST_SUGGESTIONS);
        let id = ActionId(self.keep(found)? as u32);
        let action = &self.problem[id];
        if action.parameters.len() != written.arguments.len() {
            let (wanted, given) = (count(action.parameters.len(), "argument"), written.arguments.len());
            let message = format!("`{}` takes {wanted}, and is given {given}", action.name);
            self.errors.push(PlanError { span: written.span.clone(), code: "argument-count", message });
            return None;
        }
        let arguments = action.parameters.iter().zip(&written.arguments);
        let arguments: Vec<_> = arguments.map(|(parameter, word)| self.value(parameter, word)).collect();
        let duration = self.keep(duration(action, written))?;
        let after = |previous: &Step| previous.end().and_then(|end| end.plus(hundredth())).ok();
        let start = written.start.or_else(|| previous.and_then(after)).unwrap_or(Number::ZERO);
        let mut step = Step::new(start, id, arguments.into_iter().collect::<Option<_>>()?, duration);
        step.locals = self.locals(&action.body.locals, &written.locals)?;
        Some(step)
    }

    fn value(&mut self, parameter: &Parameter, word: &Word) -> Option<Value> {
        let expected =
            |what| PlanError::malformed(word.span.clone(), format!("expected {what} for `{}`", parameter.name));
        let value = match parameter.domain {
            Domain::Object(_) => {
                let found = self.objects.find(word, self.problem.semantics, self.errors.len() < MOST_SUGGESTIONS);
                found.map(|place| Value::Object(ObjectId(place as u32)))
            }
            Domain::Boolean => {
                word.text.to_lowercase().parse().map(Value::Boolean).map_err(|_| expected("`true` or `false`"))
            }
            Domain::Integer(..) | Domain::Rational(..) => {
                word.text.parse().map(Value::Number).map_err(|_| expected("a number"))
            }
        };
        self.keep(value)
    }

    fn locals(&mut self, declared: &[Parameter], written: &[(Word, Word)]) -> Option<Vec<Value>> {
        let (Some((first, _)), Some((_, last))) = (written.first(), written.last()) else { return Some(Vec::new()) };
        if !declared
            .iter()
            .map(|local| local.name.as_str())
            .eq(written.iter().map(|(name, _)| normalize_name(&name.text)))
        {
            let names: Vec<String> = declared.iter().map(|local| format!("`{}`", local.name)).collect();
            let names = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
            let message =
                format!("these are not the model's locals ({names}); delete the comment to have values found");
            self.errors.push(PlanError::malformed(first.span.start..last.span.end, message));
            return None;
        }
        declared.iter().zip(written).map(|(local, (_, word))| self.value(local, word)).collect()
    }
}

/// The gap between steps that have no times.
fn hundredth() -> Number {
    Number::ratio(1, 100).expect("100 is not 0")
}

fn duration(action: &Action, written: &StepSyntax) -> Result<Number, PlanError> {
    let may_take_no_time = || {
        action.body.duration.iter().all(|bound| match bound.value {
            Expr::Value(Value::Number(value)) => bound.comparison.holds(Number::ZERO, value),
            _ => false,
        })
    };
    match written.duration {
        // OPTIC and POPF give an instantaneous action their separation as its duration, and LPG gives it 1.
        Some(listed) if action.duration_kind == DurationKind::Instantaneous && listed >= -hundredth() => {
            Ok(Number::ZERO)
        }
        Some(listed) => Ok(listed),
        None if may_take_no_time() => Ok(Number::ZERO),
        None => {
            let message = format!("`{}` takes time, so its step needs a duration, such as `[2]`", action.name);
            Err(PlanError::malformed(written.span.clone(), message))
        }
    }
}
