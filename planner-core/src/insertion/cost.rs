//! What the changes since the last commit cost, in ticks. It decides between the ways to fit one job in.

use std::cell::RefCell;

use super::plan::PartialPlan;
use super::step::{Kind, Step};
use crate::ground::GroundId;
use crate::structure::{Distance, Prices};
use crate::temporal::FineTime;

/// A tick past a deadline counts as this many of finishing later.
const LATENESS: f64 = 20.0;
/// What a step costs whatever its duration, in mean durations.
const OVERHEAD: f64 = 0.15;
/// The weight of the job's other steps ending early, which leaves room for later repairs.
const EARLINESS: f64 = 0.02;

/// The defaults were tuned on the project's operations benchmark.
pub(crate) struct Weights {
    /// The mean duration of an action.
    mean_ticks: f64,
    /// Of the time that the job's steps take up.
    work: f64,
    /// Of when the job is complete.
    completion: f64,
    /// Of how much later the whole plan ends.
    growth: f64,
    /// Of how far earlier steps are pushed.
    push: f64,
    /// Of what steps cost by the measures: a step of typical price counts as so many mean durations.
    price: f64,
    /// That of `Prices`.
    emphasis: f64,
    /// How much chance adds to a choice, in mean durations.
    blur: f64,
    random: RefCell<fastrand::Rng>,
}

impl Weights {
    pub fn new(prices: &Prices, seed: u64) -> Weights {
        let Prices { mean_ticks, emphasis, .. } = *prices;
        let random = RefCell::new(fastrand::Rng::with_seed(seed));
        Weights {
            mean_ticks,
            work: 1.0,
            completion: 1.0,
            growth: 1.0,
            push: 0.5,
            price: 10.0,
            emphasis,
            blur: 0.0,
            random,
        }
    }

    /// Takes another mix, so that the same job goes in differently.
    pub fn vary(&mut self) {
        let random = self.random.get_mut();
        let mut one_of = |values: &[f64]| values[random.usize(0..values.len())];
        self.work = one_of(&[0.3, 1.0, 1.0, 3.0]);
        self.completion = one_of(&[0.1, 0.5, 1.0]);
        self.growth = one_of(&[0.3, 1.0, 3.0]);
        self.push = one_of(&[0.05, 0.3, 1.0]);
        self.blur = one_of(&[0.0, 0.1, 0.3, 1.0]);
        if self.emphasis > 1.0 {
            self.price = one_of(&[1.0, 3.0, 10.0, 30.0]);
            self.blur *= one_of(&[1.0, self.price]);
        }
    }

    /// What changeovers cost.
    pub(super) fn route(&self, distance: Distance) -> f64 {
        self.steps(distance.ticks, distance.steps) + self.price / self.emphasis * distance.price as f64
    }

    /// What a step of `action` costs. A gain counts as nothing, or a repair could add such steps without end.
    pub(super) fn step(&self, prices: &Prices, action: GroundId, duration: FineTime) -> f64 {
        self.steps(duration.ticks(), 1) + self.price / self.emphasis * prices.in_ticks(prices.of_step(action)).max(0.0)
    }

    /// What `count` steps cost that take `ticks` in all.
    pub(super) fn steps(&self, ticks: i64, count: u32) -> f64 {
        self.work * (ticks as f64 + f64::from(count) * OVERHEAD * self.mean_ticks)
    }

    pub(super) fn typical_step(&self) -> f64 {
        self.steps(self.mean_ticks as i64, 1)
    }

    pub(super) fn noise(&self) -> f64 {
        if self.blur == 0.0 { 0.0 } else { self.blur * self.mean_ticks * self.random.borrow_mut().f64() }
    }
}

/// Ticks, with each gap as a sliver of one.
fn ticks(time: FineTime) -> f64 {
    time.ticks() as f64 + time.gaps() as f64 * 1e-3
}

impl PartialPlan<'_> {
    /// How long after it is due a goal is met, if its step starts at `start`.
    fn lateness_at(&self, step: &Step<'_>, start: FineTime) -> f64 {
        let Kind::Goal(goal) = step.placed.kind else { return 0.0 };
        self.footprints.goals[goal].due.map_or(0.0, |due| ticks(start - due))
    }

    pub(super) fn cost(&mut self, weights: &Weights) -> f64 {
        let prices = &self.structure.prices;
        let (mut cost, mut lateness, mut last_end) = (0.0, 0.0, self.makespan);
        let (mut work_done, mut all_done, mut ends, mut count) = (None, FineTime::ZERO, 0.0, 1.0);
        for step in &self.steps[self.first_new..] {
            lateness += self.lateness_at(step, step.placed.start);
            if !step.placed.is_step() {
                continue;
            }
            // A new step that was dropped again still counts, so that adding and dropping cannot go on for ever.
            cost += if step.is_dropped {
                weights.steps(0, 1)
            } else {
                weights.step(prices, step.placed.action, step.duration())
            };
            if !step.is_dropped {
                all_done = all_done.max(step.placed.end);
                work_done = work_done.max((step.placed.kind == Kind::Work).then_some(step.placed.end));
                (ends, count) = (ends + ticks(step.placed.end), count + 1.0);
            }
        }
        let mut furthest_push = FineTime::ZERO;
        for step in self.moved.iter().map(|&id| &self.steps[id]).filter(|step| !step.is_dropped) {
            let Some((start, end)) = step.moved_from else { continue };
            lateness += self.lateness_at(step, step.placed.start) - self.lateness_at(step, start);
            if step.placed.is_step() {
                cost += weights.steps((step.duration() - (end - start)).ticks(), 0);
                last_end = last_end.max(step.placed.end);
                furthest_push = furthest_push.max(step.placed.start - start);
            }
        }
        for step in self.dropped.iter().map(|&id| &self.steps[id]) {
            let (start, end) = step.moved_from.unwrap_or((step.placed.start, step.placed.end));
            cost -= weights.step(prices, step.placed.action, end - start);
        }
        self.work += 6 * (self.steps.len() - self.first_new + self.moved.len());
        let growth = ticks(last_end.max(all_done) - self.makespan);
        lateness += (self.overrun(last_end.max(all_done)) - self.overrun(self.makespan)) as f64;
        cost + LATENESS * lateness
            + weights.completion * (ticks(work_done.unwrap_or(all_done)) + EARLINESS * ends / count)
            + weights.growth * growth
            + weights.push * ticks(furthest_push)
    }
}
