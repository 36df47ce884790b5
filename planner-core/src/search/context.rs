//! What all the searches of one solve share. The costly parts are built when first asked for.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use super::forward::SuccessorGenerator;
use super::target::Ledger;
use crate::Limit;
use crate::budget::Budget;
use crate::ground::{GroundId, Symmetry, Task, Usage};
use crate::heuristic::{Flavor, Graph};
use crate::ids::Groups;
use crate::insertion::{Footprints, Outline};
use crate::schedule::Schedule;
use crate::structure::Structure;
use crate::temporal::TickTime;

/// The state that met the most goals.
pub(crate) struct BestState {
    goals_met: usize,
    pub values: Vec<u64>,
}

pub(crate) struct Context<'a> {
    pub task: &'a Task,
    pub budget: &'a Budget<'a>,
    pub usage: Usage,
    pub symmetry: Symmetry,
    graphs: [OnceLock<Result<Graph, Limit>>; 3],
    successor_generators: [OnceLock<SuccessorGenerator>; 2],
    achievers: OnceLock<Groups<GroundId>>,
    structure: OnceLock<Result<Structure, Limit>>,
    footprints: OnceLock<Option<Footprints>>,
    least_ticks: OnceLock<i64>,
    ledger: OnceLock<Ledger>,
    settled: AtomicUsize,
    best_outline: Mutex<Option<Outline>>,
    pub best_state: Mutex<BestState>,
    /// It is proved that no plan runs an action at most this many times at once.
    pub copies_ruled_out: Mutex<usize>,
}

impl<'a> Context<'a> {
    pub fn new(
        task: &'a Task,
        usage: Usage,
        symmetry: Symmetry,
        sound: Option<Graph>,
        budget: &'a Budget<'a>,
    ) -> Context<'a> {
        let graphs: [OnceLock<_>; 3] = Default::default();
        if let Some(graph) = sound {
            _ = graphs[Flavor::Sound as usize].set(Ok(graph));
        }
        Context {
            task,
            budget,
            usage,
            symmetry,
            graphs,
            successor_generators: Default::default(),
            achievers: OnceLock::new(),
            structure: OnceLock::new(),
            footprints: OnceLock::new(),
            least_ticks: OnceLock::new(),
            ledger: OnceLock::new(),
            settled: AtomicUsize::new(0),
            best_outline: Mutex::new(None),
            best_state: Mutex::new(BestState { goals_met: 0, values: task.initial_values() }),
            copies_ruled_out: Mutex::new(0),
        }
    }

    pub fn graph(&self, flavor: Flavor) -> Result<&Graph, Limit> {
        let built =
            self.graphs[flavor as usize].get_or_init(|| Graph::new(self.task, &self.usage, flavor, self.budget));
        built.as_ref().map_err(|limit| *limit)
    }

    pub fn structure(&self) -> Result<&Structure, Limit> {
        self.structure
            .get_or_init(|| Structure::new(self.task, &self.usage, self.budget))
            .as_ref()
            .map_err(|limit| *limit)
    }

    pub(super) fn footprints(&self) -> Result<Option<&Footprints>, Limit> {
        let structure = self.structure()?;
        Ok(self.footprints.get_or_init(|| Footprints::new(self.task, structure)).as_ref())
    }

    /// No plan ends sooner.
    pub fn least_ticks(&self) -> Result<i64, Limit> {
        let structure = self.structure()?;
        Ok(*self.least_ticks.get_or_init(|| structure.least_makespan(self.task)))
    }

    pub fn ledger(&self) -> Result<&Ledger, Limit> {
        let (structure, least_makespan) = (self.structure()?, self.task.scale.time(self.least_ticks()?));
        let graph = (!self.task.objectives.measures.is_empty()).then(|| self.graph(Flavor::Sound)).transpose()?;
        Ok(self.ledger.get_or_init(|| Ledger::new(self.task, structure, graph, least_makespan)))
    }

    /// By how many measures in a row the best plan is known to be the best of all.
    pub(super) fn settled(&self) -> usize {
        self.settled.load(Relaxed).min(self.task.objectives.measures.len())
    }

    pub fn note_settled(&self, count: usize) {
        self.settled.fetch_max(count, Relaxed);
    }

    /// The time before which a plan must end to be shorter than `best`.
    pub(super) fn horizon(&self, best: &Schedule) -> TickTime {
        TickTime::at(self.task.scale.ticks(best.tight_makespan).0)
    }

    pub(super) fn successor_generator(&self, one_at_a_time: bool) -> &SuccessorGenerator {
        self.successor_generators[usize::from(one_at_a_time)]
            .get_or_init(|| SuccessorGenerator::new(self.task, one_at_a_time))
    }

    /// `guide` is the graph of that flavor.
    pub(super) fn achievers(&self, guide: &Graph) -> &Groups<GroundId> {
        self.achievers.get_or_init(|| guide.achievers(self.task))
    }

    /// The best schedule so far that falls short of some goals.
    pub fn best_outline(&self) -> Option<Outline> {
        self.best_outline.lock().ok()?.clone()
    }

    pub(super) fn note_outline(&self, outline: Outline) {
        if let Ok(mut best) = self.best_outline.lock()
            && best.as_ref().is_none_or(|best| outline.score < best.score)
        {
            *best = Some(outline);
        }
    }

    pub(super) fn note_state(&self, values: &[u64]) {
        let met = self.task.goal.iter().filter(|need| self.task.holds(&need.test, values)).count();
        if let Ok(mut best) = self.best_state.lock()
            && met > best.goals_met
        {
            best.goals_met = met;
            best.values.copy_from_slice(values);
        }
    }
}
