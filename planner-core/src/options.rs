//! What a caller can ask of the planner, and how it stops it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::model::Plan;

/// A flag that stops the work from another thread. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Asks the work to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether it has been asked to.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Bounds on the work, honoured in every phase.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// When to give up. By default, 60 seconds after these limits were made.
    pub deadline: Instant,
    /// How many bytes the planner may hold. By default, 2 GB.
    pub memory: usize,
    /// Stops the work early.
    pub cancel: Cancel,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { deadline: Instant::now() + Duration::from_secs(60), memory: 2_000_000_000, cancel: Cancel::default() }
    }
}

/// Which search runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// Fast incomplete searches beside the exact one.
    #[default]
    Portfolio,
    /// The paper's: best-first on g + h_add, a merged first pass, then the complete search.
    Paper,
    /// The constraint model alone, with more and more copies of each action: the paper's ANML SMT.
    Bounded,
}

/// How to solve.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// When to give up.
    pub limits: Limits,
    /// Which search runs.
    pub search: Search,
    /// How many threads search. `None` takes the machine's cores, up to 4. With one, the same problem
    /// always gives the same first plan.
    pub threads: Option<usize>,
    /// Whether to go on improving the plan until a limit is reached or none can be better.
    pub optimize: bool,
    /// A plan to start from, such as the one from before an edit. It need not be valid: it is kept, given new times,
    /// or repaired with few changes. If it is valid, the answer is a plan that ranks no lower.
    pub from: Option<Plan>,
    /// Whether a proof that there is no plan is followed by a short look for repairs. This is no stable interface.
    #[doc(hidden)]
    pub repair: bool,
}
