//! Stops a propagation that would not end. A circle of sums over wide domains tightens their bounds by one at a
//! time, and the solver looks at its limits only between two propagations.

use std::sync::Arc;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

use aries_solver::core::state::{Cause, DomainsSnapshot, Explanation};
use aries_solver::prelude::{Domains, Lit, Solution, Var};
use aries_solver::reasoners::Contradiction;
use aries_solver::reasoners::cp::{DynPropagator, Propagator, PropagatorId, UserPropagator, Watches};

/// How often the watched variables may change in one slice of the search: a few hundredths of a second.
const FUEL: isize = 200_000;

/// Clones share it.
#[derive(Clone, Debug)]
pub(super) struct Fuel(Arc<AtomicIsize>);

impl Fuel {
    pub fn new() -> Fuel {
        Fuel(Arc::new(AtomicIsize::new(FUEL)))
    }

    /// Once it has run out, it stays out.
    pub fn refill(&self) {
        if !self.has_run_out() {
            self.0.store(FUEL, Relaxed);
        }
    }

    /// The solver has then been told of a contradiction that is none, and its answers mean nothing.
    pub fn has_run_out(&self) -> bool {
        self.0.load(Relaxed) <= 0
    }
}

#[derive(Clone, Debug)]
pub(super) struct Watchdog {
    pub variables: Vec<Var>,
    pub fuel: Fuel,
}

impl Propagator for Watchdog {
    fn setup(&self, id: PropagatorId, watches: &mut Watches) {
        for &variable in &self.variables {
            watches.add_watch(variable, id);
        }
    }

    fn propagate(&mut self, _: &mut Domains, _: Cause) -> Result<(), Contradiction> {
        self.fuel.0.fetch_sub(1, Relaxed);
        if self.fuel.has_run_out() { Err(Explanation::new().into()) } else { Ok(()) }
    }

    fn explain(&self, _: Lit, _: &DomainsSnapshot<'_>, _: &mut Explanation) {}

    fn clone_box(&self) -> Box<dyn Propagator> {
        Box::new(self.clone())
    }
}

impl UserPropagator for Watchdog {
    fn get_propagators(&self) -> Vec<DynPropagator> {
        vec![self.clone().into()]
    }

    fn satisfied(&self, _: &Solution) -> bool {
        true
    }
}
