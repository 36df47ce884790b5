//! What a planner remembers of the model it was compiled from, and whether another problem fits that.

use planner_core::compiled::{Binding, Code};
use planner_core::model::{Action, DurationKind, FluentId, ObjectId, Problem, Semantics};
use rustc_hash::FxHashMap;

use super::definition;

/// The places in these lists are the numbers that generated code uses.
pub struct Compiled<'a> {
    pub semantics: Semantics,
    pub objects: &'a [&'a str],
    pub types: &'a [CompiledType<'a>],
    pub fluents: &'a [CompiledFluent<'a>],
    pub actions: &'a [CompiledAction<'a>],
    pub cells: usize,
}

pub struct CompiledType<'a> {
    pub name: &'a str,
    /// In ascending order.
    pub objects: &'a [usize],
}

pub struct CompiledFluent<'a> {
    pub name: &'a str,
    pub definition: &'a str,
}

pub struct CompiledAction<'a> {
    pub name: &'a str,
    pub duration: &'a str,
    pub statements: &'a str,
    pub code: Option<Code>,
}

/// Why generated code cannot serve a problem.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Misfit {
    #[error("the compiled model is in another language")]
    Language,
    #[error("the compiled model has no {0} `{1}`")]
    Unknown(&'static str, String),
    #[error("the {0} `{1}` differs from the compiled one")]
    Changed(&'static str, String),
    #[error("the compiled action `{0}` is missing")]
    MissingAction(String),
    #[error("`{0}` is not of type `{1}` in the compiled model")]
    Retyped(String, String),
}

fn numbered<'a>(names: impl Iterator<Item = &'a str>) -> FxHashMap<&'a str, usize> {
    names.zip(0..).collect()
}

impl Compiled<'_> {
    /// The problem may have types and fluents of its own: the actions, being the same, do not use them.
    pub fn bind(&self, problem: &Problem) -> Result<Binding, Misfit> {
        if problem.semantics != self.semantics {
            return Err(Misfit::Language);
        }
        let (actions, fluents) = (self.code_for(problem)?, self.fluents_of(problem)?);
        let numbers = self.numbers_of(problem)?;
        let mut objects = vec![None; self.objects.len()];
        for (id, &number) in (0..).zip(&numbers) {
            objects[number] = Some(ObjectId(id));
        }
        Ok(Binding { numbers, objects, fluents, actions, cells: self.cells })
    }

    fn code_for(&self, problem: &Problem) -> Result<Vec<Option<Code>>, Misfit> {
        let mut unmatched = numbered(self.actions.iter().map(|action| action.name));
        let code = |action: &Action| {
            let name = || action.name.clone();
            let number = unmatched.remove(action.name.as_str()).ok_or_else(|| Misfit::Unknown("action", name()))?;
            let compiled = &self.actions[number];
            // `--uncontrollable` widens durations after reading, and the code does not depend on them.
            let lasts_alike = action.duration_kind == DurationKind::Uncontrollable
                || compiled.duration == definition::of_duration(problem, action);
            let is_alike = lasts_alike && compiled.statements == definition::of_statements(problem, action);
            is_alike.then_some(compiled.code).ok_or_else(|| Misfit::Changed("action", name()))
        };
        let code = problem.actions.iter().map(code).collect::<Result<_, _>>()?;
        match unmatched.into_values().min() {
            Some(number) => Err(Misfit::MissingAction(self.actions[number].name.to_owned())),
            None => Ok(code),
        }
    }

    fn fluents_of(&self, problem: &Problem) -> Result<Vec<Option<FluentId>>, Misfit> {
        // In PDDL a predicate and a function may share a name.
        let known: FxHashMap<(&str, &str), usize> =
            self.fluents.iter().map(|fluent| (fluent.name, fluent.definition)).zip(0..).collect();
        let mut fluents = vec![None; self.fluents.len()];
        for (id, fluent) in (0..).zip(&problem.fluents) {
            match known.get(&(&fluent.name, &definition::of_fluent(problem, fluent))) {
                Some(&number) => fluents[number] = Some(FluentId(id)),
                None if self.fluents.iter().all(|compiled| compiled.name != fluent.name) => {}
                None => return Err(Misfit::Changed("fluent", fluent.name.clone())),
            }
        }
        Ok(fluents)
    }

    fn numbers_of(&self, problem: &Problem) -> Result<Vec<usize>, Misfit> {
        let known = numbered(self.objects.iter().copied());
        let number =
            |name: &String| known.get(name.as_str()).copied().ok_or_else(|| Misfit::Unknown("object", name.clone()));
        let numbers: Vec<usize> =
            problem.objects.iter().map(|object| number(&object.name)).collect::<Result<_, _>>()?;
        let types = numbered(self.types.iter().map(|compiled| compiled.name));
        for declared in &problem.types {
            let Some(&number) = types.get(declared.name.as_str()) else { continue };
            let is_new = |id: &&ObjectId| self.types[number].objects.binary_search(&numbers[id.index()]).is_err();
            if let Some(&id) = declared.objects.iter().find(is_new) {
                return Err(Misfit::Retyped(problem[id].name.clone(), declared.name.clone()));
            }
        }
        Ok(numbers)
    }
}
