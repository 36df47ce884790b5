//! h_FF (Hoffmann and Nebel 2001): the number of happenings in a relaxed plan.

use super::additive::Additive;
use super::graph::Graph;
use super::relaxed_plan::{PlannedStart, RelaxedPlan};
use super::reuse::Reuse;
use super::{Evaluation, Heuristic};
use crate::ground::GroundId;

/// With `weigh_durations`, the longest action costs this much more than the shortest.
const LONGEST_ACTION_COST: i64 = 8;
/// With `weigh_prices`, an action of typical price costs this much more than a free one.
const TYPICAL_PRICE_COST: f64 = 12.0;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FfOptions {
    /// Whether a relaxed plan that still fits is kept for the next state.
    pub reuse_plans: bool,
    /// If set, relaxed plans are for only so many goals at a time.
    pub focus: Option<usize>,
    /// Whether relaxed plans take the earliest achievers rather than the cheapest, where the time is known.
    pub earliest_achievers: bool,
    /// Whether long actions cost more.
    pub weigh_durations: bool,
    /// Whether dear actions cost more.
    pub weigh_prices: bool,
    /// Breaks ties between achievers at random.
    pub seed: Option<u64>,
}

pub(crate) struct Ff<'a> {
    graph: &'a Graph,
    plan: RelaxedPlan,
    additive: Additive<'a>,
    reuse: Option<Reuse>,
    earliest_achievers: bool,
}

impl<'a> Ff<'a> {
    /// `price` says how many typical steps an action costs as much as.
    pub fn new(graph: &'a Graph, options: FfOptions, price: impl Fn(GroundId) -> f64) -> Ff<'a> {
        let mut random = options.seed.map(fastrand::Rng::with_seed);
        let lengths = graph.timings.iter().map(|timing| timing.remaining);
        let longest = if options.weigh_durations { lengths.max() } else { None };
        let additive = Additive::new(graph, |op| {
            let extra = longest.map_or(0, |longest| LONGEST_ACTION_COST * graph.timings[op].remaining / longest.max(1));
            let start = graph.ops[op].moment.filter(|cursor| cursor.moment == 0);
            let price = start.map_or(0.0, |start| TYPICAL_PRICE_COST * price(start.action).min(1000.0));
            let cost = 1 + extra as u32 + price as u32;
            random.as_mut().map_or(cost, |random| 2 * cost + random.u32(0..2))
        });
        Ff {
            graph,
            plan: RelaxedPlan::new(graph, options.focus),
            additive,
            reuse: (options.reuse_plans && options.focus.is_none()).then(Reuse::default),
            earliest_achievers: options.earliest_achievers,
        }
    }
}

impl Heuristic for Ff<'_> {
    fn estimate(&mut self, Evaluation { task, view, since_last, earliest, work }: Evaluation<'_, '_>) -> Option<u32> {
        if let Some(earliest) = earliest.filter(|_| self.earliest_achievers) {
            self.reuse = None;
            return self.plan.extract(task, self.graph, view, earliest);
        }
        if let (Some(reuse), Some(taken)) = (&mut self.reuse, since_last) {
            *work += 4 * self.plan.starts.len();
            if let Some(left) = reuse.carry_over(task, self.graph, &mut self.plan, taken.iter().copied(), view) {
                return Some(left);
            }
        }
        *work += self.graph.size();
        self.additive.begin(task, view);
        let happenings = self.plan.extract(task, self.graph, view, &mut self.additive)?;
        if let Some(reuse) = &mut self.reuse {
            reuse.reset(view.values, happenings);
        }
        Some(happenings)
    }

    fn preferred_operators(&self) -> &[PlannedStart] {
        &self.plan.starts
    }
}
