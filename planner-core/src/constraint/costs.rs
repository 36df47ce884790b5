//! The measures as linear sums.

use super::linear::Linear;
use super::model::{Model, Refusal};
use super::solver::Bool;
use crate::ground::{Measure, Term};
use crate::model::{Comparison, Number};
use crate::schedule::Cost;

impl Model<'_> {
    /// A measure that has no linear form is left without one.
    pub(super) fn add_measures(&mut self) -> Result<(), Refusal> {
        let objectives = &self.task.objectives;
        for measure in &objectives.measures {
            let is_understood = objectives.favour_early_ends(&self.task.vocabulary)
                && !measure.rest.iter().any(|(_, term)| *term == Term::Undefined);
            let has_value = self.solver.flag();
            let sum = match is_understood.then(|| self.sum_of(measure, has_value)) {
                Some(Ok(sum)) => Some((has_value, sum)),
                Some(Err(Refusal::Unsupported)) | None => None,
                Some(Err(refusal)) => return Err(refusal),
            };
            self.measures.push(sum);
        }
        Ok(())
    }

    fn sum_of(&mut self, measure: &Measure, has_value: Bool) -> Result<Linear, Refusal> {
        let mut sum = Linear::constant(measure.constant);
        let mut variables: Vec<_> = measure.slopes.iter().collect();
        variables.sort_unstable();
        let variables = variables.into_iter().map(|(&variable, &slope)| (slope, Term::Variable(variable)));
        for (factor, term) in variables.chain(measure.rest.iter().cloned()) {
            sum = sum.plus(self.linear(has_value, &term, self.finally, 0)?.times(factor)?)?;
        }
        for &(id, cost) in &measure.misses {
            sum.terms.push((cost, self.solver.as_int(!self.kept[id])));
        }
        if measure.per_makespan != Number::ZERO {
            let ticks = self.solver.time(0, self.solver.bounds(self.makespan).1 / self.units_per_tick).as_int();
            let terms = [(1, self.makespan.as_int()), (-self.units_per_tick, ticks)];
            self.solver.sum_if(Bool::TRUE, &terms, self.units_per_tick - 1);
            sum.terms.push((measure.per_makespan.times(self.task.scale.time(1))?, ticks));
        }
        Ok(sum)
    }

    /// Keeps to the plans that cost no more than `costs`, and less by the measure of `rank`. False if it cannot.
    pub fn limit_costs(&mut self, costs: &[Cost], rank: usize) -> bool {
        self.solver.restart();
        costs.iter().enumerate().all(|(own, cost)| {
            let (Some((has_value, sum)), Some(cost)) = (&self.measures[own], cost.number()) else { return false };
            let comparison = if own == rank { Comparison::Less } else { Comparison::LessOrEqual };
            self.solver.clause([*has_value]);
            let excess = sum.clone().minus(Linear::constant(cost));
            excess.and_then(|excess| excess.require(Bool::TRUE, comparison, &mut self.solver)).is_ok()
        })
    }
}
