//! What each step and each missed goal costs, roughly. Prices guide the searches, and no proof rests on them.

use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Mul, Sub};

use crate::ground::{GroundId, Measure, SoftId, Store, Task, Write};
use crate::model::Number;
use crate::schedule::{Cost, Schedule};

/// Searches that go by prices heed so many measures.
const RANKS: usize = 4;
/// Where measures are traded against each other, a typical step's cost counts as so many by the next measure.
const RANK_RATIO: f64 = 30.0;
/// The price of a measure that has no value.
const UNDEFINED: f64 = 1e30;

/// An amount by each measure. The earlier ones decide the order, and differences due to rounding do not count.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Price([f64; RANKS]);

impl Price {
    fn by_measure(task: &Task, amount: impl Fn(&Measure) -> f64) -> Price {
        Price(std::array::from_fn(|rank| task.objectives.measures.get(rank).map_or(0.0, &amount)))
    }

    pub fn of_schedule(schedule: &Schedule) -> Price {
        let amount = |cost: &Cost| cost.number().map_or(UNDEFINED, Number::to_f64);
        Price(std::array::from_fn(|rank| schedule.costs.get(rank).map_or(0.0, amount)))
    }

    /// All but the missed goals, for a plan that ends in this state after so many ticks.
    pub fn of_end(task: &Task, values: &[u64], ticks: i64) -> Price {
        let makespan = task.scale.time(ticks);
        Price::by_measure(task, |measure| {
            let of_state = task.measure_of_state(measure, values, makespan).map_or(UNDEFINED, Number::to_f64);
            measure.constant.to_f64() + of_state + measure.per_makespan.to_f64() * makespan.to_f64()
        })
    }
}

impl Ord for Price {
    fn cmp(&self, other: &Price) -> Ordering {
        let mut pairs = self.0.iter().zip(&other.0);
        let differing = pairs.find(|&(a, b)| (a - b).abs() > 1e-11 * (1.0 + a.abs()));
        differing.map_or(Ordering::Equal, |(a, b)| a.total_cmp(b))
    }
}

impl PartialOrd for Price {
    fn partial_cmp(&self, other: &Price) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Price {
    fn eq(&self, other: &Price) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Price {}

impl Add for Price {
    type Output = Price;

    fn add(self, other: Price) -> Price {
        Price(std::array::from_fn(|rank| self.0[rank] + other.0[rank]))
    }
}

impl AddAssign for Price {
    fn add_assign(&mut self, other: Price) {
        *self = *self + other;
    }
}

impl Sub for Price {
    type Output = Price;

    fn sub(self, other: Price) -> Price {
        self + other * -1.0
    }
}

impl Mul<f64> for Price {
    type Output = Price;

    fn mul(self, factor: f64) -> Price {
        Price(self.0.map(|amount| amount * factor))
    }
}

pub(crate) struct Prices {
    /// For each ground action, unless there is no measure.
    steps: Vec<Price>,
    misses: Vec<Price>,
    pub per_tick: Price,
    /// Of the initial state.
    pub at_first: Price,
    /// The ticks that one unit of each measure counts as.
    weights: [f64; RANKS],
    /// The mean duration of an action.
    pub mean_ticks: f64,
    /// How many ticks of makespan a tick's share of a typical step counts as by the first measure. With none, it is 1.
    pub emphasis: f64,
}

impl Prices {
    pub fn new(task: &Task) -> Prices {
        let measures = &task.objectives.measures;
        let ticks = task.step_ids().map(|action| task.scale.ticks(task.shape(action).span.low).0 as f64);
        let mean_ticks = (ticks.sum::<f64>() / task.step_ids().count().max(1) as f64).max(1.0);
        let mut values = task.initial_values();
        let priced = (0..task.actions.len()).map(GroundId::new).filter(|_| !measures.is_empty());
        let steps: Vec<Price> = priced
            .map(|action| {
                task.set_duration(&mut values, task.shape(action).span.low.max(Number::ONE));
                step_price(task, action, &values)
            })
            .collect();
        let mut misses = vec![Price::default(); task.objectives.soft_goals.len()];
        for (rank, measure) in measures.iter().enumerate().take(RANKS) {
            for &(id, cost) in &measure.misses {
                misses[id].0[rank] += cost.to_f64();
            }
        }
        let per_tick = Price::by_measure(task, |measure| measure.per_makespan.to_f64() * task.scale.time(1).to_f64());
        let count = measures.len().min(RANKS);
        let weights = std::array::from_fn(|rank| {
            let sizes = steps.iter().chain(&misses).map(|price| price.0[rank].abs());
            let typical = mean(sizes.chain([per_tick.0[rank].abs() * mean_ticks]))
                .or_else(|| mean(changes(task, measures.get(rank)?)));
            mean_ticks * RANK_RATIO.powi(count as i32 - rank as i32) / typical.unwrap_or(1.0)
        });
        let at_first = Price::of_end(task, &task.initial_values(), 0);
        Prices { steps, misses, per_tick, at_first, weights, mean_ticks, emphasis: RANK_RATIO.powi(count as i32) }
    }

    pub fn of_step(&self, action: GroundId) -> Price {
        self.steps.get(action.0 as usize).copied().unwrap_or_default()
    }

    pub fn of_miss(&self, id: SoftId) -> Price {
        self.misses[id]
    }

    /// All measures as one number, in ticks of makespan.
    pub fn in_ticks(&self, price: Price) -> f64 {
        price.0.iter().zip(&self.weights).map(|(amount, weight)| amount * weight).sum()
    }

    /// The same in typical steps.
    pub fn in_steps(&self, price: Price) -> f64 {
        self.in_ticks(price) / (self.mean_ticks * self.emphasis)
    }
}

/// What a step adds to the linear parts of the measures, if its effects read this state.
pub(crate) fn step_price(task: &Task, action: GroundId, values: &[u64]) -> Price {
    Price::by_measure(task, |measure| {
        let cost = |write: &Write| {
            Some(measure.slopes.get(&write.variable)?.to_f64() * increase(task, write, values)?.to_f64())
        };
        task.actions[action].changes().filter_map(cost).sum()
    })
}

/// What `write` adds to its variable in this state.
pub(crate) fn increase(task: &Task, write: &Write, values: &[u64]) -> Option<Number> {
    let computed = || if let Store::Add(amount) = &write.store { task.evaluate(amount, values) } else { None };
    task.holds(&write.guard, values).then(|| write.delta().or_else(computed))?
}

/// How far effects move the variables that the rest of a measure reads.
fn changes<'a>(task: &'a Task, measure: &Measure) -> impl Iterator<Item = f64> + 'a {
    let mut is_read = vec![false; task.vocabulary.variables.len()];
    for (_, term) in &measure.rest {
        term.each_variable(&task.vocabulary, &mut |variable| is_read[variable] = true);
    }
    let writes = task.actions.iter().flat_map(|action| action.changes());
    writes.filter(move |write| is_read[write.variable]).filter_map(|write| Some(write.delta()?.to_f64().abs()))
}

/// Of those that are not 0.
fn mean(sizes: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) =
        sizes.filter(|&size| size > 0.0).fold((0.0, 0.0), |(sum, count), size| (sum + size, count + 1.0));
    (count > 0.0).then(|| sum / count)
}
