//! The values that a problem gives, and the statements that give them.

use super::note;
use crate::Note;
use crate::model::terms::print::variable_name;
use crate::model::terms::{Evaluator, Valuation};
use crate::model::{Expr, FluentId, InitialValue, Origin, Problem, Value};

/// A variable's first value, and the statement or the declaration that it is from.
pub(super) fn source_of(problem: &Problem, fluent: FluentId, arguments: &[Value]) -> (Option<Value>, Origin) {
    let covers = |entry: &&InitialValue| {
        entry.fluent == fluent
            && entry.arguments.iter().zip(arguments).all(|(own, it)| own.is_none_or(|own| own == *it))
    };
    let wildcards = |entry: &&InitialValue| entry.arguments.iter().filter(|own| own.is_none()).count();
    let entry = problem.initial.iter().filter(covers).min_by_key(wildcards);
    entry.map_or((problem[fluent].default, problem[fluent].origin), |entry| (Some(entry.value), entry.origin))
}

struct Constants<'a>(&'a Problem);

impl Valuation for Constants<'_> {
    fn knows(&self, fluent: FluentId) -> bool {
        self.0[fluent].constant
    }

    fn value(&self, fluent: FluentId, arguments: &[Value]) -> Option<Value> {
        source_of(self.0, fluent, arguments).0
    }
}

/// "`length(ship2)` is 180", for each number and truth value that `expr` reads from a constant.
pub(super) fn constants_read(problem: &Problem, expr: &Expr, scope: &[Value]) -> Vec<Note> {
    let (names, constants) = (scope.iter().copied().map(Some).collect::<Vec<_>>(), Constants(problem));
    let mut notes = Vec::new();
    expr.walk(&mut |part| {
        let is_bound = |own: &Expr| matches!(own, Expr::Bound(name) if *name as usize >= scope.len());
        if let Expr::Read(variable) = part
            && problem[variable.fluent].constant
            && !crate::model::terms::mentions(part, is_bound)
            && let Ok(arguments) = Evaluator::new(problem, &constants, &names).arguments(variable)
            && let (Some(value @ (Value::Number(_) | Value::Boolean(_))), origin) =
                source_of(problem, variable.fluent, &arguments)
        {
            let name = variable_name(problem, variable.fluent, &arguments);
            notes.push(note(origin, format!("`{name}` is {}", problem.value_name(value))));
        }
    });
    notes.dedup();
    notes
}
