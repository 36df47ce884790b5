//! Evaluates states for the greedy search: prunes by time where the time is known, then finds a relaxed plan.

use super::agenda::Timekeeper;
use super::envelopes::{PARTS, correction};
use super::greedy::Config;
use super::space::Rules;
use super::state::{Footstep, State};
use super::world::World;
use crate::Limit;
use crate::heuristic::{Additive, Clocks, Flavor, Graph, RelaxedPlan, Reuse, Timed};

pub(super) struct Estimator<'a> {
    world: &'a World<'a>,
    keeper: Timekeeper<'a>,
    pub graph: &'a Graph,
    /// For the state that was evaluated last.
    pub plan: RelaxedPlan,
    pub clocks: Clocks,
    additive: Additive<'a>,
    timed: Option<Timed<'a>>,
    /// Looks at time from the point of view of one running step.
    relative: Option<(Timed<'a>, Clocks)>,
    reuse: Option<Reuse>,
    earliest_achievers: bool,
    /// The work done since the search last collected it.
    pub work: usize,
}

impl<'a> Estimator<'a> {
    pub fn new(world: &'a World<'a>, keeper: Timekeeper<'a>, config: &Config) -> Result<Estimator<'a>, Limit> {
        let graph =
            world.graph(if matches!(config.rules, Rules::Serial(_)) { Flavor::Guide } else { Flavor::Sound })?;
        let mut random = config.seed.map(fastrand::Rng::with_seed);
        let longest = graph.timings.iter().map(|timing| timing.remaining).take_while(|_| config.weigh_durations).max();
        let additive = Additive::new(graph, |op| {
            let length = longest.map_or(0, |longest| 8 * graph.timings[op].remaining / longest.max(1)) as u32;
            random.as_mut().map_or(1 + length, |random| 2 + 2 * length + random.u32(0..2))
        });
        Ok(Estimator {
            world,
            keeper,
            graph,
            plan: RelaxedPlan::new(graph, config.focus),
            clocks: Clocks::default(),
            additive,
            timed: (config.horizon.is_some() || world.task.has_timed_statements()).then(|| Timed::new(graph)),
            reuse: (config.reuse_plans && config.focus.is_none()).then(Reuse::default),
            relative: config.watch_running_steps.then(|| {
                let mut timed = Timed::new(graph);
                timed.keeps_windows = false;
                (timed, Clocks::default())
            }),
            earliest_achievers: config.earliest_achievers,
            work: 0,
        })
    }

    /// The heuristic, in parts of a happening. `None` is a dead end. `since_last` is how the state came
    /// from the one that was evaluated last, if it did.
    pub fn estimate(&mut self, state: &State, since_last: Option<&[Footstep]>) -> Option<u32> {
        if self.strands_a_step(state) {
            return None;
        }
        let parts = self.happenings(state, since_last)?.saturating_mul(PARTS);
        Some(parts.saturating_add(correction(self.keeper, &self.world.usage, state, &self.plan.starts)))
    }

    /// Whether a running step has a condition ahead that cannot be met in time.
    fn strands_a_step(&mut self, state: &State) -> bool {
        let (task, graph) = (self.world.task, self.graph);
        let Some((timed, clocks)) = &mut self.relative else { return false };
        let pressed = self.keeper.most_pressed(state);
        let Some(mut moments) = pressed.and_then(|slot| self.keeper.read_clocks_of(state, slot, clocks)) else {
            return false;
        };
        self.work += 2 * graph.size();
        timed.explore(task, state.situation(), clocks);
        moments.any(|(cursor, due)| {
            let mut props = task.moment(cursor).reads.iter().filter_map(|need| graph.prop_of(&need.test));
            props.any(|prop| timed.time(prop).is_none_or(|time| time > due))
        })
    }

    fn happenings(&mut self, state: &State, since_last: Option<&[Footstep]>) -> Option<u32> {
        let (task, graph, situation) = (self.world.task, self.graph, state.situation());
        if let Some(timed) = &mut self.timed
            && self.keeper.read_clocks(state, &mut self.clocks)
        {
            self.work += 2 * graph.size();
            if self.keeper.overruns(state, &self.clocks) || !timed.explore(task, situation, &self.clocks) {
                return None;
            }
            if self.earliest_achievers {
                self.reuse = None;
                return self.plan.extract(task, graph, situation, timed);
            }
        }
        if let (Some(reuse), Some(trail)) = (&mut self.reuse, since_last) {
            self.work += 4 * self.plan.starts.len();
            let taken = trail.iter().map(|footstep| footstep.cursor);
            if let Some(left) = reuse.carry_over(task, graph, &mut self.plan, taken, situation) {
                return Some(left);
            }
        }
        self.work += graph.size();
        self.additive.begin(task, situation);
        let happenings = self.plan.extract(task, graph, situation, &mut self.additive)?;
        self.reuse.iter_mut().for_each(|reuse| reuse.reset(&state.values, happenings));
        Some(happenings)
    }
}
