//! Plans (Definition 2.4).

use super::{ActionId, ArithmeticError, Number, Value};

/// One run of an action.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Step {
    /// When it starts.
    pub start: Number,
    /// The action.
    pub action: ActionId,
    /// One for each of the action's parameters.
    pub arguments: Vec<Value>,
    /// How long it lasts; the longest that it can, if the world decides.
    pub duration: Number,
    /// The values of the action's locals. If this is empty, the validator looks for values that work.
    pub locals: Vec<Value>,
}

impl Step {
    /// A step that leaves its locals open.
    pub fn new(start: Number, action: ActionId, arguments: Vec<Value>, duration: Number) -> Step {
        Step { start, action, arguments, duration, locals: Vec::new() }
    }

    /// When it ends.
    pub fn end(&self) -> Result<Number, ArithmeticError> {
        self.start.plus(self.duration)
    }
}

/// A set of steps. The planner lists them in order of start.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Plan {
    /// The steps.
    pub steps: Vec<Step>,
    /// The values of the problem's own locals. If this is empty, the validator looks for values that work.
    pub locals: Vec<Value>,
}

impl Plan {
    /// A plan that leaves the problem's locals open.
    pub fn new(steps: Vec<Step>) -> Plan {
        Plan { steps, locals: Vec::new() }
    }

    /// When the last step ends; 0 if there is none.
    pub fn makespan(&self) -> Result<Number, ArithmeticError> {
        self.steps.iter().try_fold(Number::ZERO, |latest, step| Ok(latest.max(step.end()?)))
    }
}
