//! Evaluates states for the lazy search: prunes by time where the time is known, then asks the heuristic.

use super::envelopes::{PARTS, correction};
use super::lazy::Config;
use super::state::{PathEntry, State};
use super::timekeeper::Timekeeper;
use crate::ground::Cursor;
use crate::heuristic::{Clocks, Evaluation, Graph, Heuristic, Timed};
use crate::search::Context;

pub(super) struct Estimator<'a> {
    context: &'a Context<'a>,
    pub keeper: Timekeeper<'a>,
    pub graph: &'a Graph,
    pub heuristic: Box<dyn Heuristic + 'a>,
    /// For the state that was evaluated last.
    pub clocks: Clocks,
    timed: Option<Timed<'a>>,
    /// Looks at time from the point of view of one running step.
    relative: Option<(Timed<'a>, Clocks)>,
    taken: Vec<Cursor>,
    /// The work done since the search last collected it.
    pub work: usize,
}

impl<'a> Estimator<'a> {
    pub fn new(
        context: &'a Context<'a>,
        keeper: Timekeeper<'a>,
        graph: &'a Graph,
        config: &Config,
        heuristic: Box<dyn Heuristic + 'a>,
    ) -> Estimator<'a> {
        Estimator {
            context,
            keeper,
            graph,
            heuristic,
            clocks: Clocks::default(),
            timed: (config.horizon.is_some() || context.task.has_timed_statements()).then(|| Timed::new(graph)),
            relative: config.watch_running_steps.then(|| {
                let mut timed = Timed::new(graph);
                timed.keeps_windows = false;
                (timed, Clocks::default())
            }),
            taken: Vec::new(),
            work: 0,
        }
    }

    /// The heuristic, in parts of a happening. `None` is a dead end. `since_last` is how the state came
    /// from the one that was evaluated last, if it did.
    pub fn estimate(&mut self, state: &State, since_last: Option<&[PathEntry]>) -> Option<u32> {
        if self.strands_a_step(state) {
            return None;
        }
        let parts = self.happenings(state, since_last)?.saturating_mul(PARTS);
        let planned = self.heuristic.preferred_operators();
        Some(parts.saturating_add(correction(self.keeper, &self.context.usage, state, planned)))
    }

    /// Whether a running step has a condition ahead that cannot be met in time.
    fn strands_a_step(&mut self, state: &State) -> bool {
        let (task, graph) = (self.context.task, self.graph);
        let Some((timed, clocks)) = &mut self.relative else { return false };
        let pressed = self.keeper.most_pressed(state);
        let Some(mut moments) = pressed.and_then(|slot| self.keeper.read_clocks_of(state, slot, clocks)) else {
            return false;
        };
        self.work += 2 * graph.size();
        timed.explore(task, state.view(), clocks);
        moments.any(|(cursor, due)| {
            let mut props = task.moment(cursor).reads.iter().filter_map(|need| graph.prop_of(&need.test));
            props.any(|prop| timed.time(prop).is_none_or(|time| time > due))
        })
    }

    fn happenings(&mut self, state: &State, since_last: Option<&[PathEntry]>) -> Option<u32> {
        let (task, view) = (self.context.task, state.view());
        let mut earliest = self.timed.as_mut().filter(|_| self.keeper.read_clocks(state, &mut self.clocks));
        if let Some(timed) = &mut earliest {
            self.work += 2 * self.graph.size();
            if self.keeper.overruns(state, &self.clocks) || !timed.explore(task, view, &self.clocks) {
                return None;
            }
        }
        self.taken.clear();
        self.taken.extend(since_last.into_iter().flatten().filter_map(|entry| entry.cursor()));
        let since_last = since_last.map(|_| &self.taken[..]);
        self.heuristic.estimate(Evaluation { task, view, since_last, earliest, work: &mut self.work })
    }
}
