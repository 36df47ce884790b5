//! Where a generated planner's code plugs into grounding.

use super::straight::Step;
use crate::model::{FluentId, ObjectId};

/// An action's conditions and effects as straight code. It is called once for each choice of arguments.
pub type Code = fn(&mut Step);

/// Ties generated code, which knows objects and fluents by its own numbers, to one problem.
#[derive(Debug, Default)]
pub struct Binding {
    /// The code's number for each of the problem's objects.
    pub numbers: Vec<usize>,
    /// The problem's object for each number. It has all that the code names.
    pub objects: Vec<Option<ObjectId>>,
    /// The problem's fluent for each number. It has all that the code names.
    pub fluents: Vec<Option<FluentId>>,
    /// The code for each of the problem's actions.
    pub actions: Vec<Option<Code>>,
    /// How many variables the code's layout has.
    pub cells: usize,
}
