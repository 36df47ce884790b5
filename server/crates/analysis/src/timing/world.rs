//! What the checks know of the model around an action: its declarations and the values of its constants.

use planner_core::model::{Expr, FluentId, Origin, Problem, Value, Variable};
use smallvec::SmallVec;

/// The model around an action.
pub trait World {
    /// Only its types, objects and fluents are read.
    fn declarations(&self) -> &Problem;
    /// The value of a constant, and the statement that gives it.
    fn constant(&self, fluent: FluentId, arguments: &[Value]) -> Option<(Value, Origin)>;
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
