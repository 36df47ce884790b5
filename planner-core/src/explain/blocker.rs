//! Finds what keeps an action from running: the instance that comes closest, and a condition that stops it.
//! Grounding never makes such instances, so this works on the lifted action.

use super::reachable::Reachable;
use crate::ground::{Lowering, Symbol, Test, finite_domain, is_never_empty};
use crate::model::terms;
use crate::model::{Action, Domain, Expr, Guard, Origin, Time};
use crate::validate;

/// The search for the closest instance looks at no more bindings than this.
const MOST_BINDINGS: usize = 20_000;
/// What a condition that no effect could ever change counts as, against 1 for one that is merely unreached.
const HOPELESS: u32 = 1000;
/// What a condition counts as if it is what is being explained.
const CIRCULAR: u32 = 30;

pub(super) struct Blocker {
    /// The instance, as a plan would name it.
    pub step: String,
    /// `None` if each of its conditions can hold.
    pub condition: Option<Stopper>,
    pub distance: u32,
}

#[derive(Clone)]
pub(super) struct Stopper {
    pub origin: Origin,
    pub text: String,
    pub test: Test,
    /// A constant with no value that it reads.
    pub missing: Option<String>,
}

struct Conjunct<'a> {
    test: &'a Expr,
    origin: Origin,
    /// How many of the action's names must be bound to read it.
    ready_at: usize,
}

pub(super) struct Probe<'p, 'a> {
    pub lowering: &'p mut Lowering<'a>,
    pub reachable: &'p Reachable<'p>,
    /// The tests that the explanation has already been through.
    pub explained: &'p [Test],
}

struct Closest<'c> {
    conjuncts: Vec<Conjunct<'c>>,
    domains: Vec<Domain>,
    fixed: &'c [Option<Symbol>],
    best: Option<(u32, Vec<Symbol>)>,
    bindings: usize,
}

impl Probe<'_, '_> {
    /// `fixed` has the arguments that are given. `guards` must hold too. `None` if there is no instance.
    pub fn closest(
        &mut self,
        action: &Action,
        fixed: &[Option<Symbol>],
        guards: &[Guard],
        effect: Origin,
    ) -> Option<Blocker> {
        let problem = self.lowering.problem;
        let names = action.parameters.iter().chain(&action.body.locals);
        let domains: Vec<Domain> = names.map(|name| finite_domain(problem, name, &mut false)).collect();
        let mut conditions: Vec<_> =
            action.body.conditions.iter().filter(|c| is_never_empty(&c.interval, true)).collect();
        // A later condition may be waiting on the action's own effects, so it is the less likely cause.
        conditions.sort_by_key(|condition| condition.interval.from != Time::start() || condition.interval.from_open);
        let tests = conditions.iter().map(|condition| (&condition.test, condition.origin));
        let mut search = Closest { conjuncts: Vec::new(), domains, fixed, best: None, bindings: 0 };
        for (test, origin) in tests.chain(guards.iter().map(|guard| (&guard.test, effect))) {
            let parts = terms::conjuncts(test);
            for test in parts {
                let (mut ready_at, mut reads_duration) = (0, false);
                test.walk(&mut |expr| match expr {
                    Expr::Bound(name) if (*name as usize) < search.domains.len() => {
                        ready_at = ready_at.max(*name as usize + 1)
                    }
                    Expr::Duration => reads_duration = true,
                    _ => {}
                });
                if !reads_duration {
                    search.conjuncts.push(Conjunct { test, origin, ready_at });
                }
            }
        }
        self.lowering.scope = vec![Symbol::UNDEFINED; search.domains.len()];
        self.extend(&mut search, 0, 0);
        let (distance, arguments) = search.best?;
        let values = self.lowering.vocabulary.values(&arguments);
        self.lowering.scope = arguments;
        let mut stoppers = Vec::new();
        for conjunct in &search.conjuncts {
            self.lowering.missing.clear();
            let (cost, test) = self.cost(conjunct.test);
            let text = validate::describe(problem, conjunct.test, &validate::Term::values(&values));
            let missing =
                self.lowering.missing.first().filter(|_| test == Test::False).map(|(fluent, arguments, _)| {
                    problem.call_name(&problem[*fluent].name, &self.lowering.vocabulary.values(arguments))
                });
            let rank = [HOPELESS, 1, CIRCULAR].iter().position(|&kind| kind == cost);
            stoppers.extend(rank.map(|rank| (rank, Stopper { origin: conjunct.origin, text, test, missing })));
        }
        let condition = stoppers.into_iter().min_by_key(|(rank, _)| *rank).map(|(_, stopper)| stopper);
        Some(Blocker { step: problem.call_name(&action.name, &values[..action.parameters.len()]), condition, distance })
    }

    fn cost(&mut self, expr: &Expr) -> (u32, Test) {
        let test = self.lowering.test(expr, true);
        self.lowering.nodes = 0;
        let cost = match test {
            Test::False => HOPELESS,
            _ if self.reachable.allows(&self.lowering.vocabulary, &test) => 0,
            _ if self.explained.contains(&test) => CIRCULAR,
            _ => 1,
        };
        (cost, test)
    }

    fn extend(&mut self, search: &mut Closest<'_>, bound: usize, so_far: u32) {
        search.bindings += 1;
        let ready = search.conjuncts.iter().filter(|conjunct| conjunct.ready_at == bound);
        let distance = ready.fold(so_far, |sum, conjunct| sum.saturating_add(self.cost(conjunct.test).0));
        if search.best.as_ref().is_some_and(|(best, _)| *best <= distance) {
            return;
        }
        let Some(&domain) = search.domains.get(bound) else {
            // An instance that nothing seems to stop explains nothing, so one with a cause is preferred.
            let distance = if distance == 0 { HOPELESS - 1 } else { distance };
            if search.best.as_ref().is_none_or(|(best, _)| distance < *best) {
                search.best = Some((distance, self.lowering.scope.clone()));
            }
            return;
        };
        for value in self.lowering.problem.values(domain) {
            if !self.lowering.proceed() || (search.bindings > MOST_BINDINGS && search.best.is_some()) {
                return;
            }
            let value = self.lowering.vocabulary.symbol(value);
            if search.fixed.get(bound).copied().flatten().is_none_or(|fixed| fixed == value) {
                self.lowering.scope[bound] = value;
                self.extend(search, bound + 1, distance);
            }
        }
    }
}
