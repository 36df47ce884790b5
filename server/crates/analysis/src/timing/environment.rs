//! What the checks know of the model around an action: its declarations and the values of its constants.

use planner_core::model::terms::Valuation;
use planner_core::model::{FluentId, Origin, Problem, Value};

/// The model around an action.
pub trait Environment {
    /// Only its types, objects and fluents are read.
    fn declarations(&self) -> &Problem;
    /// The value of a constant, and the statement that gives it.
    fn constant(&self, fluent: FluentId, arguments: &[Value]) -> Option<(Value, Origin)>;
}

/// What is known of every state: the constants.
impl Valuation for &dyn Environment {
    fn knows(&self, fluent: FluentId) -> bool {
        self.declarations()[fluent].constant
    }

    fn value(&self, fluent: FluentId, arguments: &[Value]) -> Option<Value> {
        self.constant(fluent, arguments).map(|(value, _)| value)
    }
}
