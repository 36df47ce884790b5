//! The fixed layout: each fluent is an array, with a cell for every choice of the model's objects. It depends
//! on the declarations alone, never on the initial state.

use planner_core::model::{Domain, Fluent, FluentId, Problem, TypeId};

/// Fluents that would take the layout past this size are looked up by name, as in the general planner.
const MOST_CELLS: usize = 1 << 20;

pub struct Array {
    pub first: usize,
    /// The type of each parameter, and how many cells apart its neighbouring objects are.
    pub axes: Vec<(TypeId, usize)>,
}

pub struct Layout {
    arrays: Vec<Option<Array>>,
    pub cells: usize,
}

impl Layout {
    pub fn new(problem: &Problem) -> Layout {
        let mut cells = 0;
        let mut place = |fluent: &Fluent| {
            let (mut axes, mut size) = (Vec::new(), 1usize);
            for parameter in fluent.parameters.iter().rev() {
                let Domain::Object(id) = parameter.domain else { return None };
                axes.insert(0, (id, size));
                size = size.checked_mul(problem[id].objects.len()).filter(|&size| size <= MOST_CELLS - cells)?;
            }
            let first = cells;
            cells = Some(cells + size).filter(|&cells| cells <= MOST_CELLS)?;
            Some(Array { first, axes })
        };
        let arrays = problem.fluents.iter().map(&mut place).collect();
        Layout { arrays, cells }
    }

    pub fn array(&self, fluent: FluentId) -> Option<&Array> {
        self.arrays[fluent.index()].as_ref()
    }
}
