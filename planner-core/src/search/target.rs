//! What a plan must achieve to beat the best one by one criterion, and which states can no longer achieve it.

use rustc_hash::FxHashSet;

use super::Context;
use crate::Limit;
use crate::ground::{Measure, SoftId, Store, Task, VarId};
use crate::heuristic::Graph;
use crate::model::Number;
use crate::schedule::{Cost, Schedule};
use crate::structure::{Floor, Structure};
use crate::temporal::TickTime;

/// What is known of the measures before any search.
pub(crate) struct Ledger {
    floors: Vec<Floor>,
    /// For each measure, the least that a plan costs, and the part of that which is not for its makespan.
    pub least: Vec<Option<Number>>,
    least_but_for_time: Vec<Option<Number>>,
    least_makespan: Number,
    /// For each measure, its variables that are only ever added to, with their slopes.
    pub(super) tallies: Vec<Vec<(VarId, Number)>>,
    /// The other variables that measures read.
    pub(super) others: Vec<VarId>,
}

impl Ledger {
    /// `graph` is the sound relaxation, which only a task with measures needs.
    pub fn new(task: &Task, structure: &Structure, graph: Option<&Graph>, least_makespan: Number) -> Ledger {
        let measures = &task.objectives.measures;
        let writes = task.actions.iter().filter(|_| !measures.is_empty()).flat_map(|action| action.changes());
        let assigned = writes.filter(|write| write.delta().is_none() && !matches!(write.store, Store::Add(_)));
        let assigned: FxHashSet<VarId> = assigned.map(|write| write.variable).collect();
        let (mut tallies, mut others) = (Vec::new(), Vec::new());
        for measure in measures {
            let slopes = measure.slopes.iter().map(|(&variable, &slope)| (variable, slope));
            tallies.push(slopes.filter(|(variable, _)| !assigned.contains(variable)).collect());
            others.extend(measure.slopes.keys().filter(|variable| assigned.contains(variable)));
        }
        task.objectives.each_nonlinear_read(&task.vocabulary, &mut |variable| others.push(variable));
        let least_but_for_time: Vec<_> =
            measures.iter().map(|measure| structure.least_cost(task, graph?, measure)).collect();
        let least = measures
            .iter()
            .zip(&least_but_for_time)
            .map(|(measure, least)| with_time(measure, (*least)?, least_makespan));
        let floors = measures.iter().map(|measure| Floor::new(task, structure, measure)).collect();
        Ledger { floors, least: least.collect(), least_but_for_time, least_makespan, tallies, others }
    }
}

/// `cost` and the least that a makespan of at least `makespan` adds to it.
fn with_time(measure: &Measure, cost: Number, makespan: Number) -> Option<Number> {
    let for_time = measure.per_makespan.times(makespan).ok().filter(|_| measure.per_makespan >= Number::ZERO)?;
    cost.plus(for_time).ok()
}

/// Better by the criterion of `rank`, and no worse by those before it. The makespan's rank follows the measures'.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Target {
    pub rank: usize,
    /// The best plan's costs, up to that of `rank`.
    pub costs: Vec<Cost>,
    /// Every step of such a plan ends before this.
    pub horizon: Option<TickTime>,
    /// Whether a search that looks only at the earliest schedules, and finds none, has shown that there is none.
    pub can_be_refuted: bool,
}

impl Target {
    pub fn new(context: &Context<'_>, best: &Schedule, rank: usize) -> Result<Target, Limit> {
        let (task, objectives) = (context.task, &context.task.objectives);
        let costs: Vec<Cost> = best.costs.iter().copied().take(rank + 1).collect();
        let mut can_be_refuted = !objectives.has_stand_ins && objectives.favour_early_ends(&task.vocabulary);
        let mut horizons =
            vec![task.horizon_ticks(), (rank >= objectives.measures.len()).then(|| context.horizon(best))];
        for (own, (measure, cost)) in objectives.measures.iter().zip(&costs).enumerate() {
            if measure.per_makespan > Number::ZERO {
                let least = context.ledger()?.least_but_for_time[own];
                let latest = cost
                    .number()
                    .zip(least)
                    .and_then(|(cost, least)| cost.minus(least).ok()?.divided_by(measure.per_makespan).ok());
                can_be_refuted &= latest.is_some();
                horizons.push(latest.map(|latest| {
                    let (ticks, is_exact) = task.scale.ticks(latest);
                    TickTime::at(ticks + i64::from(!is_exact || own < rank))
                }));
            }
        }
        Ok(Target { rank, costs, horizon: horizons.into_iter().flatten().min(), can_be_refuted })
    }

    /// Whatever it costs.
    pub fn shorter_than(context: &Context<'_>, best: &Schedule) -> Target {
        Target { rank: 0, costs: Vec::new(), horizon: Some(context.horizon(best)), can_be_refuted: true }
    }

    /// Whether it can be met by a plan that costs at least so much by each measure, where that is known.
    fn allows(&self, least: impl Fn(usize) -> Option<Number>) -> bool {
        let allows = |(rank, &cost): (usize, &Cost)| {
            least(rank).map(Cost::Of).is_none_or(|least| least < cost || (least == cost && rank < self.rank))
        };
        self.costs.iter().enumerate().all(allows)
    }

    /// Whether a plan that passes through this state may meet it. With `is_last`, the plan ends there.
    pub(super) fn allows_state(&self, task: &Task, ledger: &Ledger, values: &[u64], is_last: bool) -> bool {
        self.allows(|rank| {
            let measure = &task.objectives.measures[rank];
            let at_end = || task.measure_of_state(measure, values, Number::ZERO)?.plus(measure.constant).ok();
            let of_state = if is_last && self.can_be_refuted { at_end() } else { ledger.floors[rank].at(task, values) };
            let mut missed = measure.misses.iter().filter(|&&(id, _)| task.is_waived(id, values));
            let cost = missed.try_fold(of_state?, |sum, &(_, cost)| sum.plus(cost).ok())?;
            with_time(measure, cost, ledger.least_makespan)
        })
    }

    /// Every set of soft goals that such a plan may keep, the larger ones first. `None` if there are over `most`.
    pub(super) fn ways_to_keep(&self, task: &Task, ledger: &Ledger, most: usize) -> Option<Vec<Vec<SoftId>>> {
        let measures = &task.objectives.measures[..self.costs.len()];
        let mut counted: Vec<SoftId> =
            measures.iter().flat_map(|measure| measure.misses.iter().map(|&(id, _)| id)).collect();
        counted.sort_unstable();
        counted.dedup();
        // Each is the goals that are waived, in ascending order, so that every set comes up once.
        let mut waived: Vec<Vec<SoftId>> = vec![Vec::new()];
        let mut next = 0;
        while let Some(fewer) = waived.get(next).cloned() {
            for &id in counted.iter().filter(|&id| Some(id) > fewer.last()) {
                let more = [&fewer[..], &[id]].concat();
                let least = |rank: usize| {
                    let mut missed = measures[rank].misses.iter().filter(|(id, _)| more.contains(id));
                    missed.try_fold(ledger.least[rank]?, |sum, &(_, cost)| sum.plus(cost).ok())
                };
                waived.extend(self.allows(least).then(|| more.clone()));
                (waived.len() <= most).then_some(())?;
            }
            next += 1;
        }
        Some(waived.iter().map(|waived| counted.iter().copied().filter(|id| !waived.contains(id)).collect()).collect())
    }
}
