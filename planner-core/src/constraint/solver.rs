//! The one door to the solver's crate: Booleans, integers, differences and sums, searched in slices.

use aries_solver::backtrack::Backtrack;
use aries_solver::lang::linear::{LinSum, LinTerm};
use aries_solver::prelude::{Disjunction, Lit, SearchLimit, Solution, Var, VarCst, bool2int, leq};
use aries_solver::reasoners::cp::no_overlap::{NoOverlapPropagator, PropagatorKind, Task};
use aries_solver::solver::search::Brancher;
use aries_solver::solver::search::combinators::CombinatorExt;
use aries_solver::solver::search::conflicts::ConflictBasedBrancher;
use aries_solver::solver::search::lexical::Lexical;

use super::watchdog::{Fuel, Watchdog};

/// The search restarts after so many conflicts, and then after so many times more each time. Tuned on public job
/// shops and projects.
const FIRST_RESTART: u64 = 2000;
const RESTART_GROWTH: f32 = 1.2;
/// What one change of a bound and one decision take, in the unit of `Search`.
const WORK_PER_UPDATE: usize = 40;
const WORK_PER_DECISION: usize = 100;
/// With any of these in the environment the solver prints, and standard output is not ours to write to.
const NOISY_SETTINGS: [&str; 3] = ["ARIES_LOG_DECISIONS", "ARIES_STATS_AT_SOLUTION", "ARIES_PRINT_RUNNING_STATS"];

pub(super) type Bool = Lit;
pub(super) type Int = LinTerm;

/// An integer variable plus a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Time {
    pub variable: Var,
    pub offset: i64,
}

impl Time {
    pub const ORIGIN: Time = Time { variable: Var::ZERO, offset: 0 };

    pub fn plus(self, more: i64) -> Time {
        Time { offset: self.offset + more, ..self }
    }

    pub fn as_int(self) -> Int {
        VarCst::new(self.variable, self.offset).into()
    }
}

pub(super) enum Outcome {
    Paused,
    Solved(Assignment),
    Unsatisfiable,
    /// Its propagation would not end.
    Abandoned,
}

pub(super) struct Assignment(Solution);

impl Assignment {
    pub fn holds(&self, literal: Bool) -> bool {
        self.0.eval(literal) == Some(true)
    }

    pub fn time(&self, time: Time) -> i64 {
        self.0.eval(time.variable).unwrap_or_default() + time.offset
    }
}

pub(super) struct Solver {
    inner: aries_solver::solver::Solver<String>,
    decisions: Vec<Bool>,
    /// How many variables and terms it has been given.
    pub size: usize,
    is_unsatisfiable: bool,
    fuel: Fuel,
}

impl Solver {
    /// `None` if the solver would print.
    pub fn new() -> Option<Solver> {
        let is_quiet = NOISY_SETTINGS.iter().all(|name| std::env::var_os(name).is_none());
        let inner = || aries_solver::solver::Solver::new(aries_solver::model::Model::new());
        is_quiet.then(|| Solver {
            inner: inner(),
            decisions: Vec::new(),
            size: 0,
            is_unsatisfiable: false,
            fuel: Fuel::new(),
        })
    }

    /// A Boolean that the search decides.
    pub fn choice(&mut self) -> Bool {
        let literal = self.flag();
        self.decisions.push(literal);
        literal
    }

    /// A Boolean that follows from the choices, and is otherwise false.
    pub fn flag(&mut self) -> Bool {
        self.time(0, 1).variable.geq(1)
    }

    pub fn time(&mut self, least: i64, most: i64) -> Time {
        self.size += 1;
        Time { variable: self.inner.model.new_variable(least, most.max(least)), offset: 0 }
    }

    pub fn as_int(&mut self, literal: Bool) -> Int {
        bool2int(literal, &mut self.inner.model)
    }

    pub fn is_true(&self, literal: Bool) -> bool {
        self.inner.model.state.entails(literal)
    }

    pub fn bounds(&self, time: Time) -> (i64, i64) {
        let (least, most) = self.inner.model.state.bounds(time.variable);
        (least + time.offset, most + time.offset)
    }

    /// Whether `earlier <= later`, if their bounds already say.
    pub fn order_of(&self, earlier: Time, later: Time) -> Option<bool> {
        let ((first, last), (least, most)) = (self.bounds(earlier), self.bounds(later));
        match earlier.variable == later.variable {
            true => Some(earlier.offset <= later.offset),
            false if last <= least => Some(true),
            false => (first > most).then_some(false),
        }
    }

    pub fn clause(&mut self, literals: impl IntoIterator<Item = Bool>) {
        let mut open: Vec<Bool> = literals.into_iter().filter(|&literal| !self.is_true(!literal)).collect();
        open.sort_unstable();
        open.dedup();
        let is_met = |&literal: &Bool| self.is_true(literal) || open.binary_search(&!literal).is_ok();
        if !open.iter().any(is_met) {
            self.size += open.len();
            self.is_unsatisfiable |= open.is_empty();
            self.inner.model.enforce(open.into_iter().collect::<Disjunction>());
        }
    }

    pub fn order_if(&mut self, when: Bool, earlier: Time, later: Time) {
        match self.order_of(earlier, later) {
            Some(true) => {}
            Some(false) => self.clause([!when]),
            None => {
                self.size += 2;
                self.inner.model.enforce_if(when, leq(earlier.as_int(), later.as_int()));
            }
        }
    }

    /// If `when`, the sum of `terms` is at most `most`.
    pub fn sum_if(&mut self, mut when: Bool, terms: &[(i64, Int)], most: i64) {
        let mut sum = LinSum::zero();
        for &(factor, term) in terms {
            sum += term * factor;
        }
        self.size += terms.len();
        // The solver explains a sum wrongly if the Boolean that switches it on is also one of its terms.
        if sum.variables().any(|variable| variable == when.variable()) {
            let implied = self.flag();
            self.clause([!when, implied]);
            when = implied;
        }
        let variables: Vec<Var> = sum.variables().filter(|&variable| self.magnitude(variable.into()) > 1).collect();
        if variables.len() > 1 {
            self.inner.model.enforce_user_propagator(Watchdog { variables, fuel: self.fuel.clone() });
        }
        self.inner.model.enforce_if(when, leq(sum, most));
    }

    /// The greatest size that a term can have.
    pub fn magnitude(&self, term: Int) -> i64 {
        let (least, most) = aries_solver::prelude::Dom::bounds(&self.inner.model.state, term);
        least.abs().max(most.abs())
    }

    /// Adds reasoning by load for stretches that are kept apart in pairs already. Each is a start, a length and a
    /// presence.
    pub fn no_overlap(&mut self, stretches: &[(Time, i64, Bool)]) {
        let task = |&(start, length, present): &(Time, i64, Bool)| {
            let start = VarCst::new(start.variable, start.offset);
            Task::new(start, VarCst::from(length), start + length, present)
        };
        self.size += stretches.len();
        // Edge finding would move the start of an absent step, which its rivals share.
        let (certain, all) = (stretches.iter().filter(|(_, _, present)| self.is_true(*present)), stretches.iter());
        let (certain, all): (Vec<Task<VarCst>>, Vec<Task<VarCst>>) =
            (certain.map(task).collect(), all.map(task).collect());
        if all.len() > certain.len() {
            let propagator = NoOverlapPropagator::new(all).with_kind(PropagatorKind::OverloadWithOptional);
            self.inner.model.enforce_user_propagator(propagator);
        }
        if certain.len() > 2 {
            self.inner.model.enforce_user_propagator(NoOverlapPropagator::new(certain));
        }
    }

    /// Draws the consequences of the constraints so far. False if they have no solution.
    pub fn propagate(&mut self) -> bool {
        self.fuel.refill();
        self.is_unsatisfiable = self.is_unsatisfiable || self.inner.propagate_and_backtrack_to_consistent().is_err();
        !self.is_unsatisfiable
    }

    /// Call it once the model is complete.
    pub fn begin_search(&mut self) {
        let mut choices = ConflictBasedBrancher::new(std::mem::take(&mut self.decisions));
        // It only takes its variables in when it is first asked, and fails on any that were decided before then.
        choices.next_decision(&self.inner.stats, &self.inner.model);
        let choices: Brancher<String> = Box::new(choices);
        let rest = Box::new(Lexical::with_min());
        self.inner.set_brancher_boxed(choices.and_then(rest).with_restarts(FIRST_RESTART, RESTART_GROWTH));
    }

    /// Takes back every decision, and keeps what has been learnt. Constraints can only be added after this.
    pub fn restart(&mut self) {
        self.inner.reset();
    }

    /// Decides as many of `literals` as fit. The search goes on from there.
    pub fn lean_towards(&mut self, literals: impl Iterator<Item = Bool>) {
        for literal in literals {
            if self.propagate() && !self.is_true(literal) && !self.is_true(!literal) {
                self.inner.decide(literal);
            }
        }
    }

    /// Makes later searches try the values of `assignment` first.
    pub fn prefer(&mut self, assignment: &Assignment, cost: i64) {
        self.inner.warm_start(cost, &assignment.0);
    }

    pub fn search(&mut self, decisions: u64) -> Outcome {
        self.fuel.refill();
        if !self.is_unsatisfiable {
            match self.inner.solve(SearchLimit::NumDecisions(self.inner.stats.num_decisions + decisions)) {
                Ok(Some(solution)) => return Outcome::Solved(Assignment(solution)),
                Ok(None) => self.is_unsatisfiable = true,
                Err(_) => return Outcome::Paused,
            }
        }
        if self.fuel.has_run_out() { Outcome::Abandoned } else { Outcome::Unsatisfiable }
    }

    pub fn conflicts(&self) -> usize {
        self.inner.stats.num_conflicts as usize
    }

    pub fn work(&self) -> usize {
        let stats = &self.inner.stats;
        WORK_PER_UPDATE * stats.num_dom_updates as usize + WORK_PER_DECISION * stats.num_decisions as usize
    }
}
