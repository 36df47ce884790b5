//! Finds the instances of an action that come closest to running, or to having one of its effects. Grounding never
//! makes most such instances, so this works on the lifted action.

use super::reachable::Reachable;
use super::writer::{Writer, reads_duration};
use crate::ground::{Lowering, Symbol, Test, VarId, finite_domain};
use crate::model::{ActionId, Body, Change, Comparison, Domain, Expr, Interval, Origin, Problem, Time, Value, terms};

/// One look for instances tries no more bindings than this.
const MOST_BINDINGS: usize = 10_000;
const MOST_ALLOWED: usize = 8;
const MOST_RULED_OUT: usize = 2;

/// One conjunct of a condition, or of what an effect depends on.
pub(super) struct Requirement {
    pub test: Expr,
    pub interval: Interval,
    pub origin: Origin,
    /// Whether the step can run without it, and only lacks the effect.
    pub is_for_effect: bool,
    /// How many names are in its scope. The names of an effect's `forall` come last, and no condition sees them.
    pub scope: usize,
    /// How many names must be bound to read it.
    ready_at: usize,
}

/// The instances of an action, or of the problem's own body, that are worth a look.
pub(super) struct Candidates<'a> {
    /// `None` for the problem.
    pub schema: Option<ActionId>,
    pub body: &'a Body,
    /// How many parameters and locals it has.
    pub own_names: usize,
    pub requirements: Vec<Requirement>,
    pub aim: Option<Aim<'a>>,
    domains: Vec<Domain>,
    fixed: Vec<Option<Symbol>>,
}

/// An effect that is to make a test true by writing one of its variables.
pub(super) struct Aim<'a> {
    pub writer: Writer<'a>,
    pub variable: VarId,
    pub test: Test,
}

/// The requirements that a binding fails.
#[derive(Clone, Default, PartialEq)]
struct Unmet {
    /// How many read only constants.
    fixed: usize,
    unreached: Vec<Test>,
}

impl Unmet {
    fn distance(&self) -> (usize, usize) {
        (self.fixed + self.unreached.len(), self.fixed)
    }
}

impl<'a> Candidates<'a> {
    pub fn of_action(problem: &'a Problem, id: ActionId) -> Candidates<'a> {
        let (action, body) = (&problem[id], &problem[id].body);
        let names = action.parameters.iter().chain(&body.locals);
        let domains: Vec<Domain> = names.map(|name| finite_domain(problem, name, &mut false)).collect();
        let (own_names, fixed) = (domains.len(), vec![None; domains.len()]);
        let mut all =
            Candidates { schema: Some(id), body, own_names, requirements: Vec::new(), aim: None, domains, fixed };
        for condition in &body.conditions {
            all.require(&condition.test, &condition.interval, condition.origin, false);
        }
        all
    }

    /// The problem's timed effects wait for no goal, so it has no requirements of its own.
    pub fn of_problem(problem: &'a Problem, locals: &[Symbol]) -> Candidates<'a> {
        Candidates {
            schema: None,
            body: &problem.body,
            own_names: locals.len(),
            requirements: Vec::new(),
            aim: None,
            domains: problem.body.locals.iter().map(|local| local.domain).collect(),
            fixed: locals.iter().copied().map(Some).collect(),
        }
    }

    /// Keeps the instances whose effect names the aim's variable and value. `None` if there is plainly none.
    pub fn aiming_at(mut self, aim: Aim<'a>, lowering: &mut Lowering<'_>) -> Option<Candidates<'a>> {
        let writer = aim.writer;
        self.domains.extend(writer.forall.iter().map(|name| name.domain));
        self.fixed.resize(self.domains.len(), None);
        let (_, arguments) = lowering.vocabulary.variables[aim.variable].name.clone()?;
        let value = match aim.test {
            Test::Is(fact) if writer.change == Change::Assign => Some(lowering.vocabulary.facts[fact].value),
            _ => None,
        };
        for (expr, symbol) in writer.target.arguments.iter().zip(arguments).chain(value.map(|v| (writer.value, v))) {
            let wanted = lowering.vocabulary.value(symbol)?;
            match expr {
                Expr::Value(given) if *given == wanted => {}
                Expr::Value(_) => return None,
                Expr::Bound(name) => {
                    let name = *name as usize;
                    let fits = lowering.problem.contains(self.domains[name], wanted);
                    if !fits || *self.fixed[name].get_or_insert(symbol) != symbol {
                        return None;
                    }
                }
                computed => self.require_for_effect(&equation(computed, wanted), writer.from, writer.origin),
            }
        }
        for guard in writer.guards {
            self.require_for_effect(&guard.test, &guard.time, writer.origin);
        }
        self.aim = Some(aim);
        Some(self)
    }

    fn require_for_effect(&mut self, test: &Expr, time: &Time, origin: Origin) {
        self.require(test, &Interval::point(time.clone()), origin, true);
    }

    fn require(&mut self, test: &Expr, interval: &Interval, origin: Origin, is_for_effect: bool) {
        let scope = self.domains.len();
        for test in terms::conjuncts(test).into_iter().filter(|test| !reads_duration(test)) {
            let mut ready_at = 0;
            test.walk(&mut |expr| match *expr {
                Expr::Bound(name) if (name as usize) < scope => ready_at = ready_at.max(name as usize + 1),
                _ => {}
            });
            let (test, interval) = (test.clone(), interval.clone());
            self.requirements.push(Requirement { test, interval, origin, is_for_effect, scope, ready_at });
        }
    }

    /// Whether a plan can choose among instances.
    pub fn are_several(&self, problem: &Problem) -> bool {
        let mut names = self.domains.iter().zip(&self.fixed).take(self.own_names);
        names.any(|(&domain, fixed)| fixed.is_none() && problem.size(domain) != Some(1))
    }

    /// The closest instances that the constants allow, then the closest that they rule out.
    pub fn closest(&self, lowering: &mut Lowering<'_>, reachable: &Reachable<'_>) -> Closest {
        let mut closest = Closest { instances: Vec::new(), bindings: 0, saw_all: true };
        for (ruled_out, most) in [(false, MOST_ALLOWED), (true, MOST_RULED_OUT)] {
            let binding = vec![Symbol::UNDEFINED; self.domains.len()];
            let mut look =
                Look { candidates: self, lowering, reachable, ruled_out, most, binding, best: Vec::new(), bindings: 0 };
            look.extend(0, Unmet::default());
            closest.bindings += look.bindings;
            closest.saw_all &= look.bindings <= MOST_BINDINGS;
            closest.instances.extend(look.best.into_iter().map(|(_, binding)| binding));
        }
        closest
    }
}

fn equation(computed: &Expr, wanted: Value) -> Expr {
    match wanted {
        Value::Boolean(true) => computed.clone(),
        Value::Boolean(false) => terms::not(computed.clone()),
        _ => Expr::compare(Comparison::Equal, computed.clone(), Expr::Value(wanted)),
    }
}

pub(super) struct Closest {
    /// The values of the parameters, the locals and the effect's `forall` names.
    pub instances: Vec<Vec<Symbol>>,
    /// How many bindings were tried.
    pub bindings: usize,
    /// Whether having no instances means that there are none.
    pub saw_all: bool,
}

/// A branch-and-bound search through the bindings.
struct Look<'l, 'a> {
    candidates: &'l Candidates<'l>,
    lowering: &'l mut Lowering<'a>,
    reachable: &'l Reachable<'l>,
    /// Whether it wants the instances that constants rule out, or the others.
    ruled_out: bool,
    most: usize,
    binding: Vec<Symbol>,
    /// Closest first.
    best: Vec<(Unmet, Vec<Symbol>)>,
    bindings: usize,
}

impl Look<'_, '_> {
    fn extend(&mut self, bound: usize, mut unmet: Unmet) {
        self.bindings += 1;
        for requirement in self.candidates.requirements.iter().filter(|own| own.ready_at == bound) {
            self.enter(requirement.scope);
            match self.lowering.test(&requirement.test, true) {
                Test::False => unmet.fixed += 1,
                test if !self.reachable.allows(&self.lowering.vocabulary, &test) => unmet.unreached.push(test),
                _ => {}
            }
        }
        let is_beaten = self.best.get(self.most - 1).is_some_and(|(worst, _)| worst.distance() <= unmet.distance());
        if is_beaten || (unmet.fixed > 0 && !self.ruled_out) {
            return;
        }
        let Some(&domain) = self.candidates.domains.get(bound) else { return self.consider(unmet) };
        if let Some(fixed) = self.candidates.fixed[bound] {
            self.binding[bound] = fixed;
            return self.extend(bound + 1, unmet);
        }
        for value in self.lowering.problem.values(domain) {
            if !self.lowering.proceed() || self.bindings > MOST_BINDINGS {
                return;
            }
            self.binding[bound] = self.lowering.vocabulary.symbol(value);
            self.extend(bound + 1, unmet.clone());
        }
    }

    fn enter(&mut self, names: usize) {
        self.lowering.scope.clear();
        self.lowering.scope.extend(&self.binding[..names]);
        self.lowering.nodes = 0;
        self.lowering.faults.clear();
    }

    fn consider(&mut self, unmet: Unmet) {
        let is_repeat = !unmet.unreached.is_empty() && self.best.iter().any(|(known, _)| *known == unmet);
        if is_repeat || self.ruled_out != (unmet.fixed > 0) {
            return;
        }
        if let Some(Aim { writer, variable, test }) = &self.candidates.aim {
            self.enter(self.binding.len());
            if !writer.alteration(self.lowering, *variable).can_help(&self.lowering.vocabulary, *variable, test) {
                return;
            }
        }
        let place = self.best.partition_point(|(known, _)| known.distance() <= unmet.distance());
        self.best.insert(place, (unmet, self.binding.clone()));
        self.best.truncate(self.most);
    }
}
