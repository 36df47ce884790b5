//! Simulated annealing on the order and the choices of the best plan's shop. It takes any measure, shared resources,
//! calendars, deadlines and routes, and so suits what tabu search does not.
//!
//! - `current` always keeps the precedences. It may be late, which is a cost.
//! - Each round cools from its own first temperature, and is longer than the last.
//! - It waits for a plan to start from, which may be late, and never proves anything.

use std::sync::Arc;

use super::rearranging::Rearranging;
use super::{Context, Event, Search, Turn};
use crate::Limit;
use crate::schedule::Schedule;
use crate::shop::{Arrangement, Rating, Shop};

/// The moves of the first round and of the longest, for each operation. Tuned, like all below, on generated routes,
/// parallel machines with setups, and public projects.
const FIRST_ROUND: f64 = 30.0;
const LONGEST_ROUND: f64 = 3000.0;
const ROUND_GROWTH: f64 = 1.6;
/// A round begins at one of these temperatures, in typical steps, and ends so many times colder.
const TEMPERATURES: [f64; 3] = [0.05, 0.15, 0.4];
const COOLING: f64 = 20.0;
/// A tick of lateness counts as one of these shares of a typical step, for each tick that such a step takes.
const LATENESS: [f64; 3] = [1.5, 4.0, 10.0];
/// The weight of the resources' typical end beside the makespan. It rewards what only makes room.
const SPREAD: [f64; 3] = [0.3, 1.0, 3.0];

#[derive(Clone, Copy, Default)]
struct Round {
    moves_left: usize,
    temperature: f64,
    cooling: f64,
    lateness: f64,
    spread: f64,
}

pub(crate) struct Annealing<'a> {
    state: Rearranging<'a>,
    current: Arrangement,
    energy: f64,
    candidate: Arrangement,
    round: Round,
    moves_per_operation: f64,
    random: fastrand::Rng,
}

impl<'a> Annealing<'a> {
    pub fn new(context: &'a Context<'a>, seed: u64) -> Annealing<'a> {
        Annealing {
            state: Rearranging::new(context),
            current: Arrangement::default(),
            energy: 0.0,
            candidate: Arrangement::default(),
            round: Round::default(),
            moves_per_operation: FIRST_ROUND,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// Of the timetable that was filled last, in ticks.
    fn energy(&self, shop: &Shop<'_>, rating: Rating) -> f64 {
        let time = (rating.makespan as f64 + self.round.spread * self.state.timetable.typical_end())
            / (1.0 + self.round.spread);
        self.round.lateness * rating.lateness as f64 + shop.prices.in_ticks(rating.price) + time
    }

    fn begin_round(&mut self) {
        let (Some(shop), Some((_, best))) = (&self.state.shop, &self.state.best) else { return };
        let mut one_of = |values: [f64; 3]| values[self.random.usize(0..3)];
        let (temperature, lateness, spread) = (one_of(TEMPERATURES), one_of(LATENESS), one_of(SPREAD));
        // Some rounds are so cold that only the later measures are in play.
        let emphasis =
            if self.random.u8(0..4) == 0 { shop.prices.emphasis.powf(self.random.f64()) } else { shop.prices.emphasis };
        let moves = self.moves_per_operation * shop.operations.len() as f64;
        self.moves_per_operation = (self.moves_per_operation * ROUND_GROWTH).min(LONGEST_ROUND);
        self.round = Round {
            moves_left: moves as usize,
            temperature: temperature * shop.prices.mean_ticks * emphasis,
            cooling: COOLING.powf(-1.0 / moves),
            lateness: lateness * shop.prices.emphasis,
            spread,
        };
        self.candidate.clone_from(best);
        self.energy = f64::INFINITY;
        self.try_candidate();
    }

    fn try_candidate(&mut self) {
        let (Some(rating), Some(shop)) = (self.state.rate(&self.candidate), &self.state.shop) else { return };
        let energy = self.energy(shop, rating);
        if energy <= self.energy - self.round.temperature * self.random.f64().ln() {
            std::mem::swap(&mut self.current, &mut self.candidate);
            self.energy = energy;
        }
    }

    fn step(&mut self) {
        let Some(shop) = &self.state.shop else { return };
        self.candidate.order.clone_from(&self.current.order);
        self.candidate.choices.clone_from(&self.current.choices);
        self.round.moves_left -= 1;
        self.round.temperature *= self.round.cooling;
        let has_changed = self.candidate.change_at_random(shop, &mut self.random);
        self.state.add_work(20 + self.current.order.len() / 2);
        if has_changed {
            self.try_candidate();
        }
    }
}

impl Search for Annealing<'_> {
    fn name(&self) -> &'static str {
        "annealing"
    }

    fn take_turn(&mut self, work: usize, best: Option<&Arc<Schedule>>) -> Result<Turn, Limit> {
        let work_before = self.state.work();
        // A round is not broken off for another search's plan, as most of its gains come at its end.
        if self.round.moves_left == 0 {
            self.state.follow(best)?;
            self.begin_round();
        }
        if self.state.shop.is_none() {
            return Ok(Turn { work, event: Event::Idle });
        }
        self.state.check_limits()?;
        while self.round.moves_left > 0 && self.state.work() < work_before + work {
            self.step();
        }
        let event = self.state.report();
        Ok(Turn { work: self.state.work() - work_before, event })
    }

    fn price(&self) -> f64 {
        self.state.price(if self.state.shop.as_ref().is_some_and(Shop::suits_tabu_search) { 4.0 } else { 0.5 })
    }
}
