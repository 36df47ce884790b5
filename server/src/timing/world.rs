//! What the checks know of the model around an action: its declarations and the values of its constants.

use std::cell::OnceCell;

use planner_core::model::{Expr, FluentId, InitialValue, Origin, Problem, Value, Variable};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The model around an action.
pub trait World {
    /// Only its types, objects and fluents are read.
    fn declarations(&self) -> &Problem;
    /// The value of a constant, and the statement that gives it.
    fn constant(&self, fluent: FluentId, arguments: &[Value]) -> Option<(Value, Origin)>;
}

/// A whole problem as a [`World`]. It indexes a constant's values when they are first read.
pub struct Indexed<'a> {
    problem: &'a Problem,
    tables: Vec<OnceCell<Table<'a>>>,
}

struct Table<'a> {
    entries: FxHashMap<&'a [Option<Value>], &'a InitialValue>,
    /// Each arrangement of wildcards that occurs.
    shapes: Vec<Vec<bool>>,
}

impl<'a> Indexed<'a> {
    pub fn new(problem: &'a Problem) -> Indexed<'a> {
        Indexed { problem, tables: problem.fluents.iter().map(|_| OnceCell::new()).collect() }
    }

    fn table(&self, fluent: FluentId) -> Table<'a> {
        let own: Vec<_> = self.problem.initial.iter().filter(|entry| entry.fluent == fluent).collect();
        let mut table = Table { entries: FxHashMap::default(), shapes: Vec::new() };
        table.entries.reserve(own.len());
        for entry in own {
            table.entries.entry(&entry.arguments).or_insert(entry);
            let shape = entry.arguments.iter().map(Option::is_none);
            if !table.shapes.iter().any(|known| known.iter().copied().eq(shape.clone())) {
                table.shapes.push(shape.collect());
            }
        }
        table
    }
}

impl World for Indexed<'_> {
    fn declarations(&self) -> &Problem {
        self.problem
    }

    fn constant(&self, fluent: FluentId, arguments: &[Value]) -> Option<(Value, Origin)> {
        let table = self.tables[fluent.index()].get_or_init(|| self.table(fluent));
        let covering = table.shapes.iter().filter_map(|shape| {
            let key: SmallVec<[_; 4]> = shape.iter().zip(arguments).map(|(wild, &a)| (!wild).then_some(a)).collect();
            table.entries.get(&key[..]).copied()
        });
        // The entries lie in one list, so the first has the lowest address.
        let rank = |entry: &&InitialValue| {
            (entry.arguments.iter().filter(|argument| argument.is_none()).count(), std::ptr::from_ref(*entry))
        };
        let declaration = &self.problem[fluent];
        let default = declaration.default.map(|value| (value, declaration.origin));
        covering.min_by_key(rank).map(|entry| (entry.value, entry.origin)).or(default)
    }
}

/// Why an expression has no value here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoValue {
    /// It depends on the state, the duration or a name that is not bound yet.
    Unknown,
    /// It has none in any state.
    Undefined,
}

/// The value of an expression, as far as constants and the bound names settle it.
pub fn evaluate(world: &dyn World, expr: &Expr, names: &[Option<Value>]) -> Result<Value, NoValue> {
    match expr {
        Expr::Value(value) => Ok(*value),
        Expr::Bound(place) => names.get(*place as usize).copied().flatten().ok_or(NoValue::Unknown),
        Expr::Read(variable) => Ok(read(world, variable, names)?.0),
        Expr::Not(inner) => Ok(Value::Boolean(evaluate(world, inner, names)? == Value::Boolean(false))),
        Expr::And(parts) | Expr::Or(parts) => {
            let decisive = matches!(expr, Expr::Or(_));
            let mut result = Ok(Value::Boolean(!decisive));
            for part in parts {
                match evaluate(world, part, names) {
                    Ok(value) if value == Value::Boolean(decisive) => return Ok(value),
                    Err(reason) if result != Err(NoValue::Unknown) => result = Err(reason),
                    _ => {}
                }
            }
            result
        }
        Expr::Compare(comparison, left, right) if left == right => Ok(Value::Boolean(comparison.holds(0, 0))),
        Expr::Compare(comparison, left, right) => {
            Ok(Value::Boolean(comparison.holds(evaluate(world, left, names)?, evaluate(world, right, names)?)))
        }
        Expr::Arithmetic(operator, left, right) => {
            match (evaluate(world, left, names)?, evaluate(world, right, names)?) {
                (Value::Number(a), Value::Number(b)) => {
                    operator.apply(a, b).map(Value::Number).map_err(|_| NoValue::Undefined)
                }
                _ => Err(NoValue::Undefined),
            }
        }
        _ => Err(NoValue::Unknown),
    }
}

/// The value of a constant and the statement that gives it.
pub fn read(world: &dyn World, variable: &Variable, names: &[Option<Value>]) -> Result<(Value, Origin), NoValue> {
    if !world.declarations()[variable.fluent].constant {
        return Err(NoValue::Unknown);
    }
    let mut arguments = SmallVec::<[Value; 4]>::new();
    for argument in &variable.arguments {
        arguments.push(evaluate(world, argument, names)?);
    }
    world.constant(variable.fluent, &arguments).ok_or(NoValue::Undefined)
}

/// Whether any part of an expression passes the test.
pub fn mentions(expr: &Expr, test: impl Fn(&Expr) -> bool) -> bool {
    let mut found = false;
    expr.walk(&mut |part| found = found || test(part));
    found
}

/// Whether an expression has the same value in every state.
pub fn is_static(problem: &Problem, expr: &Expr) -> bool {
    !mentions(expr, |part| matches!(part, Expr::Read(variable) if !problem[variable.fluent].constant))
}
