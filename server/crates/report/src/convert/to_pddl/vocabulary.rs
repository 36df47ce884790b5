//! The PDDL names and declarations of a model's types, objects and fluents.
//!
//! A fluent whose values are objects becomes a predicate with the value as its last argument. Integers that
//! are arguments become objects. A Boolean that can have no value gets a second predicate for being false.

use std::cell::RefCell;
use std::collections::BTreeSet;

use planner_core::model::terms::expressions;
use planner_core::model::{Domain, Expr, FluentId, Number, Origin, Parameter, Problem, TypeId, Value};
use rustc_hash::FxHashSet;

use super::numeral;
use super::state::Fact;
use crate::convert::names::Namespace;
use crate::convert::{Refusal, refuse};

/// The words of PDDL and of VAL's grammar, and the names of the two files' definitions. Words with a `-` need no entry.
#[rustfmt::skip]
const RESERVED: &[&str] = &[
    "and", "or", "not", "imply", "forall", "exists", "when", "at", "over", "all", "start", "end", "either", "object",
    "number", "assign", "increase", "decrease", "define", "domain", "problem", "minimize", "maximize", "preference",
    "duration", "always", "sometime", "within", "after", "name", "time", "undefined", "true", "false", "model",
    "instance",
];
/// How many values an integer parameter may have.
const MOST_INTEGERS: u64 = 10_000;

pub(super) struct Vocabulary {
    types: Vec<String>,
    objects: Vec<String>,
    pub actions: Vec<String>,
    pub fluents: Vec<FluentNames>,
    /// What no variable may be called. VAL reads a keyword or a function's name as that, even after a `?`.
    not_for_variables: Namespace,
    integers: BTreeSet<Number>,
    integer_type: String,
    /// The function from an integer's object to its value.
    pub value_of: String,
    pub type_lines: Vec<String>,
    pub predicates: Vec<String>,
    pub functions: Vec<String>,
    /// The objects that have been written. Those that actions use must be the domain's constants.
    pub mentioned: RefCell<FxHashSet<Value>>,
}

pub(super) struct FluentNames {
    pub name: String,
    /// Whether each of its variables always has a value.
    pub total: bool,
    /// For a Boolean that is not total, the predicate that says that it is false.
    pub falsity: Option<String>,
}

/// A name in lower-case ASCII. It has no `-`, so it differs from every name that the encodings make up.
pub(super) fn pddl_name(name: &str) -> String {
    let name: String =
        name.chars().map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' }).collect();
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) { name } else { format!("x{name}") }
}

/// `(name a b)`.
pub(super) fn form(name: &str, arguments: &[String]) -> String {
    format!("({})", [&[name.to_owned()], arguments].concat().join(" "))
}

impl Vocabulary {
    pub fn of(problem: &Problem, initial: &[Fact]) -> Result<Vocabulary, Refusal> {
        let mut names = Namespace::with_reserved(RESERVED);
        let mut respell = |mut list: Vec<String>| {
            names.rename(list.iter_mut(), pddl_name);
            list
        };
        let actions = respell(problem.actions.iter().map(|action| action.name.clone()).collect());
        let objects = respell(problem.objects.iter().map(|object| object.name.clone()).collect());
        let fluents = respell(problem.fluents.iter().map(|fluent| fluent.name.clone()).collect());
        let types = respell(problem.types.iter().map(|ty| ty.name.clone()).collect());
        let mut not_for_variables = Namespace::with_reserved(RESERVED);
        for (fluent, name) in problem.fluents.iter().zip(&fluents) {
            if matches!(fluent.domain, Domain::Integer(..) | Domain::Rational(..)) {
                not_for_variables.reserve(name);
            }
        }
        let mut vocabulary = Vocabulary {
            types,
            objects,
            actions,
            fluents: Vec::new(),
            not_for_variables,
            integers: BTreeSet::new(),
            integer_type: "whole-number".to_owned(),
            value_of: "value-of".to_owned(),
            type_lines: Vec::new(),
            predicates: Vec::new(),
            functions: Vec::new(),
            mentioned: RefCell::default(),
        };
        vocabulary.declare_types(problem)?;
        vocabulary.declare_integers(problem)?;
        let mut given = vec![0; fluents.len()];
        for fact in initial.iter() {
            given[fact.fluent.index()] += 1;
        }
        for ((fluent, name), given) in problem.fluents.iter().zip(fluents).zip(given) {
            let size = fluent
                .parameters
                .iter()
                .try_fold(1u64, |size, parameter| size.checked_mul(problem.size(parameter.domain)?));
            let total = fluent.default.is_some() || size == Some(given);
            let falsity = (fluent.domain == Domain::Boolean && !total).then(|| format!("{name}-false"));
            let mut parameters = fluent.parameters.clone();
            if let Domain::Object(_) = fluent.domain {
                parameters.push(Parameter { name: "value".to_owned(), domain: fluent.domain });
            }
            let parameters = vocabulary.typed(&parameters, &vocabulary.variable_names(&parameters, &[]));
            match fluent.domain {
                Domain::Integer(..) | Domain::Rational(..) => vocabulary.functions.push(form(&name, &parameters)),
                _ => vocabulary
                    .predicates
                    .extend([&name].into_iter().chain(&falsity).map(|name| form(name, &parameters))),
            }
            vocabulary.fluents.push(FluentNames { name, total, falsity });
        }
        Ok(vocabulary)
    }

    fn declare_types(&mut self, problem: &Problem) -> Result<(), Refusal> {
        let line = |id: TypeId| {
            std::iter::successors(Some(id), |&id| problem[id].parents.first().copied()).take(problem.types.len())
        };
        let mut members = vec![0; problem.types.len()];
        for id in problem.objects.iter().flat_map(|object| line(object.declared_type)) {
            members[id.index()] += 1;
        }
        let mut ids: Vec<TypeId> = (0..problem.types.len() as u32).map(TypeId).collect();
        ids.sort_by_key(|&id| line(id).count());
        for id in ids {
            if members[id.index()] != problem[id].objects.len() {
                let construct =
                    format!("the type `{}`, which is a union or the second parent of a type", problem[id].name);
                return Err(Refusal { construct, origin: None });
            }
            let parent = problem[id].parents.first().map_or("object", |parent| &self.types[parent.index()]);
            self.type_lines.push(format!("{} - {parent}", self.types[id.index()]));
        }
        Ok(())
    }

    fn declare_integers(&mut self, problem: &Problem) -> Result<(), Refusal> {
        let mut all: Vec<(Origin, Parameter)> = Vec::new();
        for fluent in &problem.fluents {
            all.extend(fluent.parameters.iter().map(|parameter| (fluent.origin, parameter.clone())));
        }
        let actions = problem.actions.iter().map(|action| (action.origin, &action.parameters[..], &action.body));
        let goals = problem.body.conditions.first().map(|goal| (goal.origin, &[][..], &problem.body));
        for (origin, parameters, body) in actions.chain(goals) {
            let mut add = |names: &[Parameter]| all.extend(names.iter().map(|name| (origin, name.clone())));
            [parameters, &body.locals]
                .into_iter()
                .chain(body.effects.iter().map(|effect| &effect.forall[..]))
                .for_each(&mut add);
            for expr in expressions(body) {
                expr.walk(&mut |part| {
                    if let Expr::Forall(names, _) | Expr::Exists(names, _) = part {
                        add(names);
                    }
                });
            }
        }
        for (origin, Parameter { name, domain }) in all {
            match (domain, problem.size(domain)) {
                (Domain::Object(_), _) => {}
                (Domain::Boolean, _) => return refuse(origin, format!("the Boolean parameter `{name}`")),
                (_, None) => return refuse(origin, format!("the named time-point or unbounded parameter `{name}`")),
                (_, Some(size)) if size > MOST_INTEGERS => {
                    return refuse(origin, format!("`{name}`, which has over {MOST_INTEGERS} values"));
                }
                _ => self.integers.extend(
                    problem
                        .values(domain)
                        .filter_map(|value| if let Value::Number(number) = value { Some(number) } else { None }),
                ),
            }
        }
        if !self.integers.is_empty() {
            self.type_lines.push(format!("{} - object", self.integer_type));
            self.functions.push(format!("({} ?n - {})", self.value_of, self.integer_type));
        }
        Ok(())
    }

    /// `?name` for each parameter, different from each other and from those that are `taken`.
    pub fn variable_names(&self, parameters: &[Parameter], taken: &[String]) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for parameter in parameters {
            let mut name = format!("?{}", pddl_name(&parameter.name));
            while self.not_for_variables.has(&name[1..]) || taken.contains(&name) || names.contains(&name) {
                name.push('_');
            }
            names.push(name);
        }
        names
    }

    /// `?a - type` for each parameter.
    pub fn typed(&self, parameters: &[Parameter], names: &[String]) -> Vec<String> {
        let type_name = |parameter: &Parameter| match parameter.domain {
            Domain::Object(id) => &self.types[id.index()],
            _ => &self.integer_type,
        };
        parameters.iter().zip(names).map(|(parameter, name)| format!("{name} - {}", type_name(parameter))).collect()
    }

    /// The tests that keep an integer's object within its parameter's range.
    pub fn in_range(&self, parameter: &Parameter, name: &str) -> Vec<String> {
        let Domain::Integer(least, greatest) = parameter.domain else { return Vec::new() };
        let least = least.filter(|least| self.integers.first() < Some(least)).map(|least| (">=", least));
        let greatest =
            greatest.filter(|greatest| self.integers.last() > Some(greatest)).map(|greatest| ("<=", greatest));
        least
            .into_iter()
            .chain(greatest)
            .map(|(symbol, bound)| format!("({symbol} ({} {name}) {bound})", self.value_of))
            .collect()
    }

    pub fn object(&self, value: Value) -> String {
        self.mentioned.borrow_mut().insert(value);
        match value {
            Value::Object(id) => self.objects[id.index()].clone(),
            Value::Number(number) => format!("number-{}", number.to_string().replace('-', "minus")),
            Value::Boolean(truth) => truth.to_string(),
        }
    }

    /// Everything that can be an argument.
    pub fn values(&self) -> impl Iterator<Item = Value> {
        let objects = (0..self.objects.len() as u32).map(|id| Value::Object(planner_core::model::ObjectId(id)));
        objects.chain(self.integers.iter().copied().map(Value::Number))
    }

    pub fn object_lines(&self, problem: &Problem, wanted: impl Fn(Value) -> bool) -> Vec<String> {
        let type_name = |value| match value {
            Value::Object(id) => &self.types[problem[id].declared_type.index()],
            _ => &self.integer_type,
        };
        let values: Vec<Value> = self.values().filter(|&value| wanted(value)).collect();
        let line = |group: &[Value]| {
            format!(
                "{} - {}",
                group.iter().map(|&value| self.object(value)).collect::<Vec<_>>().join(" "),
                type_name(group[0])
            )
        };
        values
            .chunk_by(|&one, &other| type_name(one) == type_name(other))
            .flat_map(|group| group.chunks(10))
            .map(line)
            .collect()
    }

    pub fn integer_values(&self) -> impl Iterator<Item = String> {
        self.integers
            .iter()
            .map(|&number| format!("(= ({} {}) {number})", self.value_of, self.object(Value::Number(number))))
    }

    /// The fact that says that a variable has this value, if one does.
    pub fn facts(&self, fluent: FluentId, arguments: &[Value], value: Value) -> Option<String> {
        let (names, mut arguments) =
            (&self.fluents[fluent.index()], Vec::from_iter(arguments.iter().map(|&value| self.object(value))));
        match value {
            Value::Boolean(true) => Some(form(&names.name, &arguments)),
            Value::Boolean(false) => names.falsity.as_ref().map(|name| form(name, &arguments)),
            Value::Number(number) => Some(format!("(= {} {})", form(&names.name, &arguments), numeral(number))),
            Value::Object(_) => {
                arguments.push(self.object(value));
                Some(form(&names.name, &arguments))
            }
        }
    }
}
