//! Checks a problem's types, objects, fluents and initial values.

use std::fmt::Debug;

use super::{Checked, IllFormed, IllFormedKind, count, defect};
use crate::model::terms::print::describe_domain;
use crate::model::{Domain, Fluent, FluentId, InitialValue, ObjectId, Parameter, Problem, Type, TypeId, Value};

pub(super) fn check(problem: &Problem) -> Result<(), IllFormed> {
    for declared in &problem.types {
        check_type(problem, declared).map_err(|defect| defect.at(format!("the type `{}`", declared.name), None))?;
    }
    for object in &problem.objects {
        check_type_id(problem, object.declared_type)
            .map_err(|defect| defect.at(format!("the object `{}`", object.name), None))?;
    }
    for fluent in &problem.fluents {
        check_fluent(problem, fluent)
            .map_err(|defect| defect.at(format!("the fluent `{}`", fluent.name), Some(fluent.origin)))?;
    }
    for (index, entry) in problem.initial.iter().enumerate() {
        check_initial_value(problem, entry)
            .map_err(|defect| defect.at(format!("the problem, `initial[{index}]`"), Some(entry.origin)))?;
    }
    Ok(())
}

fn check_id(id: impl Debug, index: usize, length: usize, noun: &str) -> Checked {
    if index < length {
        return Ok(());
    }
    defect(IllFormedKind::UnknownId, format!("there is no `{id:?}`; the problem has {}", count(length, noun)))
}

fn check_type_id(problem: &Problem, id: TypeId) -> Checked {
    check_id(id, id.index(), problem.types.len(), "type")
}

pub(super) fn check_object_id(problem: &Problem, id: ObjectId) -> Checked {
    check_id(id, id.index(), problem.objects.len(), "object")
}

pub(super) fn check_fluent_id(problem: &Problem, id: FluentId) -> Checked {
    check_id(id, id.index(), problem.fluents.len(), "fluent")
}

/// The fluent, if there is one that takes this many arguments.
pub(super) fn applied(problem: &Problem, id: FluentId, given: usize) -> Checked<&Fluent> {
    check_fluent_id(problem, id)?;
    let fluent = &problem[id];
    if fluent.parameters.len() != given {
        let wanted = count(fluent.parameters.len(), "argument");
        return defect(IllFormedKind::Arity, format!("`{}` takes {wanted}, and is given {given}", fluent.name));
    }
    Ok(fluent)
}

fn check_domain(problem: &Problem, domain: Domain) -> Checked {
    if let Domain::Object(id) = domain { check_type_id(problem, id) } else { Ok(()) }
}

pub(super) fn check_parameters(problem: &Problem, parameters: &[Parameter]) -> Checked {
    parameters.iter().try_for_each(|parameter| check_domain(problem, parameter.domain))
}

fn check_type(problem: &Problem, declared: &Type) -> Checked {
    for &parent in &declared.parents {
        check_type_id(problem, parent)?;
    }
    if let Some([first, second]) = declared.objects.array_windows().find(|[first, second]| first >= second) {
        let cause = format!("its members must be in ascending order, and `{first:?}` comes before `{second:?}`");
        return defect(IllFormedKind::UnsortedMembers, cause);
    }
    declared.objects.last().map_or(Ok(()), |&greatest| check_object_id(problem, greatest))
}

fn check_fluent(problem: &Problem, fluent: &Fluent) -> Checked {
    check_parameters(problem, &fluent.parameters)?;
    check_domain(problem, fluent.domain)?;
    fluent.default.map_or(Ok(()), |default| check_value(problem, default, &fluent.name, fluent.domain))
}

fn check_initial_value(problem: &Problem, entry: &InitialValue) -> Checked {
    let fluent = applied(problem, entry.fluent, entry.arguments.len())?;
    for (argument, parameter) in entry.arguments.iter().zip(&fluent.parameters) {
        if let Some(argument) = *argument {
            check_value(problem, argument, &parameter.name, parameter.domain)?;
        }
    }
    check_value(problem, entry.value, &fluent.name, fluent.domain)
}

fn check_value(problem: &Problem, value: Value, name: &str, domain: Domain) -> Checked {
    if problem.contains(domain, value) {
        return Ok(());
    }
    if let Value::Object(id) = value {
        check_object_id(problem, id)?;
    }
    let (value, domain) = (problem.value_name(value), describe_domain(problem, domain));
    defect(IllFormedKind::OutOfDomain, format!("`{name}` is of type `{domain}`, and is given `{value}`"))
}
