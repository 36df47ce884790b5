//! Turns a lifted expression into a ground test or term, under values for the names in scope. Fluents that
//! nothing writes are folded away, and a nested fluent becomes one case for each of its values.

use smallvec::{SmallVec, smallvec};

use super::formula::{Term, Test};
use super::initial::InitialState;
use super::sparse::Relations;
use super::vocabulary::{Arguments, Symbol, VarId, Vocabulary, is_numeric};
use super::windows::Calendar;
use crate::Limit;
use crate::budget::{Budget, Claim};
use crate::model::terms::{Junction, Sort, partial_arithmetic};
use crate::model::{
    ArithmeticError, Comparison, Domain, Expr, FluentId, Operator, Origin, Parameter, Problem, Value, Variable,
};

/// What a variable's name leads to.
#[derive(Clone, Copy)]
pub(crate) enum Place {
    Fixed(Symbol),
    State(VarId),
}

pub(crate) type Cases<T> = SmallVec<[(Test, T); 1]>;

/// A generous size for one node of a test or term.
const NODE_BYTES: usize = 64;

pub(crate) struct Lowering<'a> {
    pub problem: &'a Problem,
    pub vocabulary: Vocabulary,
    pub initial: InitialState,
    /// For each fluent, whether any effect names it.
    pub written: Vec<bool>,
    pub scope: Vec<Symbol>,
    /// What `duration` stands for.
    pub duration: Term,
    /// The statement being lowered.
    pub origin: Origin,
    /// Faults in constant arithmetic since this was last cleared.
    pub faults: Vec<(ArithmeticError, Origin)>,
    /// Reads of constants with no value since this was last cleared.
    pub missing: Vec<(FluentId, Arguments, Origin)>,
    /// The first statement with a time that had to be rounded.
    pub rounded_time: Option<Origin>,
    /// Once this is set, loops end early and their results mean nothing.
    pub stopped: Option<Limit>,
    /// Memory that the caller has kept so far.
    pub kept_bytes: usize,
    /// Nodes made since the caller last counted them into `kept_bytes`.
    pub nodes: usize,
    pub(super) relations: Relations,
    pub(super) calendar: Calendar,
    steps: u32,
    budget: &'a Budget<'a>,
    claim: Claim<'a>,
}

impl<'a> Lowering<'a> {
    pub fn new(problem: &'a Problem, budget: &'a Budget<'a>) -> Lowering<'a> {
        let mut vocabulary = Vocabulary::default();
        let initial = InitialState::new(problem, &mut vocabulary);
        let mut written = vec![false; problem.fluents.len()];
        for body in problem.actions.iter().map(|action| &action.body).chain([&problem.body]) {
            let effects = body.effects.iter().map(|effect| &effect.target);
            for target in effects.chain(body.holds.iter().map(|hold| &hold.target)) {
                written[target.fluent.index()] = true;
            }
        }
        Lowering {
            problem,
            vocabulary,
            initial,
            written,
            scope: Vec::new(),
            duration: Term::Undefined,
            origin: Origin::default(),
            faults: Vec::new(),
            missing: Vec::new(),
            rounded_time: None,
            stopped: None,
            kept_bytes: 0,
            nodes: 0,
            relations: Relations::default(),
            calendar: Calendar::default(),
            steps: 0,
            budget,
            claim: budget.claim(),
        }
    }

    /// Counts a step of work, and says whether to go on.
    #[inline]
    pub fn proceed(&mut self) -> bool {
        self.steps = self.steps.wrapping_add(1);
        if self.steps.is_multiple_of(512) {
            self.check_limits();
        }
        self.stopped.is_none()
    }

    fn check_limits(&mut self) {
        self.claim.set(self.bytes());
        self.stopped = self.stopped.or(self.budget.check().err());
    }

    fn bytes(&self) -> usize {
        self.kept_bytes + self.nodes * NODE_BYTES + self.vocabulary.bytes()
    }

    /// Counts the nodes made lately as kept, with `more` bytes besides.
    pub fn keep(&mut self, more: usize) {
        self.kept_bytes += std::mem::take(&mut self.nodes) * NODE_BYTES + more;
    }

    /// Calls `visit` with the scope extended by each choice of values for `names`.
    pub fn each_binding(&mut self, names: &[Parameter], visit: &mut dyn FnMut(&mut Self)) {
        let Some((first, rest)) = names.split_first() else { return visit(self) };
        for value in self.problem.values(first.domain) {
            if !self.proceed() {
                return;
            }
            let symbol = self.vocabulary.symbol(value);
            self.scope.push(symbol);
            self.each_binding(rest, visit);
            self.scope.pop();
        }
    }

    /// The value of an expression that plainly reads no state. It may be `Symbol::UNDEFINED`.
    pub fn constant(&mut self, expr: &Expr) -> Option<Symbol> {
        match expr {
            Expr::Value(value) => Some(self.vocabulary.symbol(*value)),
            Expr::Bound(place) => Some(self.scope.get(*place as usize).copied().unwrap_or(Symbol::UNDEFINED)),
            Expr::Read(variable) if !self.written[variable.fluent.index()] => {
                let arguments =
                    variable.arguments.iter().map(|argument| self.constant(argument)).collect::<Option<_>>()?;
                match self.place(variable.fluent, arguments) {
                    Place::Fixed(value) => Some(value),
                    Place::State(_) => None,
                }
            }
            Expr::If(parts) => match self.branches(parts)[..] {
                [] => Some(Symbol::UNDEFINED),
                [(Test::True, result)] => self.constant(result),
                _ => None,
            },
            Expr::Arithmetic(..) | Expr::Sum(..) | Expr::Call(..) => match self.term(expr) {
                Term::Constant(number) => Some(self.vocabulary.symbol(Value::Number(number))),
                Term::Undefined => Some(Symbol::UNDEFINED),
                _ => None,
            },
            _ => None,
        }
    }

    pub fn place(&mut self, fluent: FluentId, arguments: Arguments) -> Place {
        let name = (fluent, arguments);
        let written = self.written[fluent.index()];
        if written && let Some(id) = self.vocabulary.find_variable(&name) {
            return Place::State(id);
        }
        let (_, arguments) = name;
        let (declared, table) = (&self.problem[fluent], self.initial.table(fluent));
        let value = match table.listed.get(&arguments) {
            Some(&value) => value,
            None => {
                let mut pairs = declared.parameters.iter().zip(&arguments);
                if !pairs.all(|(parameter, &argument)| self.vocabulary.is_in(self.problem, parameter.domain, argument))
                {
                    return Place::Fixed(Symbol::UNDEFINED);
                }
                table.implied(&arguments)
            }
        };
        if written {
            return Place::State(self.vocabulary.add_variable(Some((fluent, arguments)), declared.domain, value));
        }
        if value == Symbol::UNDEFINED && self.missing.len() < 64 {
            self.missing.push((fluent, arguments, self.origin));
        }
        Place::Fixed(value)
    }

    /// The places that `variable` can name, each with the test under which it does.
    pub fn places(&mut self, variable: &Variable) -> Cases<Place> {
        let mut choices: Cases<Arguments> = smallvec![(Test::True, Arguments::new())];
        for (argument, parameter) in variable.arguments.iter().zip(&self.problem[variable.fluent].parameters) {
            if let Some(value) = self.constant(argument) {
                for (_, arguments) in &mut choices {
                    arguments.push(value);
                }
                continue;
            }
            let domain = match argument {
                Expr::Read(inner) if self.problem.size(parameter.domain).is_none() => self.problem[inner.fluent].domain,
                _ => parameter.domain,
            };
            let values = self.cases(argument, domain);
            for (so_far, arguments) in std::mem::take(&mut choices) {
                for (test, value) in &values {
                    if !self.proceed() {
                        return Cases::new();
                    }
                    let longer = arguments.iter().copied().chain([*value]).collect();
                    choices.push((Test::all([self.copy(&so_far), self.copy(test)]), longer));
                }
            }
        }
        choices.into_iter().map(|(test, arguments)| (test, self.place(variable.fluent, arguments))).collect()
    }

    /// A clone that counts towards the memory limit, since nesting multiplies tests.
    pub fn copy(&mut self, test: &Test) -> Test {
        let before = self.nodes;
        test.each_variable(&self.vocabulary, &mut |_| self.nodes += 1);
        if self.nodes - before > 1000 {
            self.check_limits();
        }
        test.clone()
    }

    /// The values in a finite `domain` that `expr` can have, each with the test under which it has it.
    pub fn cases(&mut self, expr: &Expr, domain: Domain) -> Cases<Symbol> {
        let mut cases = Cases::new();
        if let Some(value) = self.constant(expr) {
            if self.vocabulary.is_in(self.problem, domain, value) {
                cases.push((Test::True, value));
            }
            return cases;
        }
        let term = is_numeric(domain).then(|| self.term(expr));
        let places = match (expr, &term) {
            (Expr::Read(variable), None) => Some(self.places(variable)),
            _ => None,
        };
        for value in self.problem.values(domain) {
            if !self.proceed() {
                break;
            }
            let symbol = self.vocabulary.symbol(value);
            let test = match (value, &term, &places) {
                (Value::Number(n), Some(term), _) => Test::compare(Comparison::Equal, term.clone(), Term::Constant(n)),
                (_, _, Some(places)) => self.places_match(places, symbol, true),
                _ => self.matches(expr, symbol, true),
            };
            self.nodes += 1;
            if test != Test::False {
                cases.push((test, symbol));
            }
        }
        cases
    }

    fn places_match(&mut self, places: &Cases<Place>, value: Symbol, equal: bool) -> Test {
        Test::any(places.iter().map(|(guard, place)| {
            let test = match *place {
                Place::Fixed(fixed) => Test::known(fixed.is_value() && (fixed == value) == equal),
                Place::State(id) if equal => Test::Is(self.vocabulary.fact(id, value)),
                Place::State(id) if self.vocabulary.variables[id].domain == Domain::Boolean => {
                    Test::Is(self.vocabulary.fact(id, Symbol::boolean(value == Symbol::FALSE)))
                }
                Place::State(id) => Test::IsNot(self.vocabulary.fact(id, value)),
            };
            if *guard == Test::True || test == Test::False { test } else { Test::all([self.copy(guard), test]) }
        }))
    }

    /// That a Boolean or object expression has `value`, or has another.
    fn matches(&mut self, expr: &Expr, value: Symbol, equal: bool) -> Test {
        if !value.is_value() {
            return Test::False;
        }
        if let Expr::If(parts) = expr {
            return self.branch_passes(parts, |this, result| this.matches(result, value, equal));
        }
        match (self.constant(expr), expr) {
            (Some(known), _) => Test::known(known.is_value() && (known == value) == equal),
            (None, Expr::Read(variable)) => {
                let places = self.places(variable);
                self.places_match(&places, value, equal)
            }
            (None, _) => self.test(expr, (value == Symbol::TRUE) == equal),
        }
    }

    /// That `expr` is true, or that it is false.
    pub fn test(&mut self, expr: &Expr, wanted: bool) -> Test {
        self.nodes += 1;
        if !self.proceed() {
            return Test::False;
        }
        match expr {
            Expr::Value(_) | Expr::Bound(_) | Expr::Read(_) | Expr::If(_) => {
                self.matches(expr, Symbol::boolean(wanted), true)
            }
            Expr::Not(inner) => self.test(inner, !wanted),
            Expr::And(parts) | Expr::Or(parts) => {
                join(Junction::of(expr).to_be(wanted), parts.iter().map(|part| self.test(part, wanted)))
            }
            Expr::Forall(names, inner) | Expr::Exists(names, inner) => {
                let junction = Junction::of(expr).to_be(wanted);
                let mut parts = Vec::new();
                let mut add_part = |this: &mut Self| {
                    let (nodes, part) = (this.nodes, this.test(inner, wanted));
                    if part == Test::known(junction.neutral()) { this.nodes = nodes } else { parts.push(part) }
                };
                match self.guarded_values(expr) {
                    None => self.each_binding(names, &mut add_part),
                    Some(values) => {
                        for value in values {
                            self.scope.push(value);
                            add_part(self);
                            self.scope.pop();
                        }
                    }
                }
                join(junction, parts)
            }
            Expr::Compare(comparison, left, right) => {
                self.comparison(if wanted { *comparison } else { comparison.negated() }, left, right)
            }
            Expr::Window(anchor, comparison, bound) => {
                self.window(*anchor, if wanted { *comparison } else { comparison.negated() }, bound)
            }
            Expr::Duration | Expr::Arithmetic(..) | Expr::Sum(..) | Expr::Call(..) => Test::False,
        }
    }

    fn comparison(&mut self, comparison: Comparison, left: &Expr, right: &Expr) -> Test {
        if self.is_number(left) {
            return Test::compare(comparison, self.term(left), self.term(right));
        }
        if let Expr::If(parts) = left {
            return self.branch_passes(parts, |this, result| this.comparison(comparison, result, right));
        }
        let equal = comparison == Comparison::Equal;
        if let Some(value) = self.constant(right) {
            return self.matches(left, value, equal);
        }
        let domain = match left {
            Expr::Read(variable) => self.problem[variable.fluent].domain,
            _ => match self.constant(left) {
                Some(value) => return self.matches(right, value, equal),
                None => Domain::Boolean,
            },
        };
        let cases = self.cases(left, domain);
        Test::any(cases.into_iter().map(|(test, value)| Test::all([test, self.matches(right, value, equal)])))
    }

    fn is_number(&self, expr: &Expr) -> bool {
        let numeric_name = |place: usize| self.scope.get(place)?.is_number().then_some(Sort::Number);
        Sort::of(self.problem, expr, numeric_name) == Some(Sort::Number)
    }

    pub fn term(&mut self, expr: &Expr) -> Term {
        let of = |vocabulary: &Vocabulary, value| vocabulary.number(value).map_or(Term::Undefined, Term::Constant);
        match expr {
            Expr::Value(Value::Number(number)) => Term::Constant(*number),
            Expr::Duration => self.duration.clone(),
            Expr::Read(variable) => {
                let places = self.places(variable);
                Term::cases(places.into_iter().map(|(test, place)| match place {
                    Place::Fixed(value) => (test, of(&self.vocabulary, value)),
                    Place::State(id) => (test, Term::Variable(id)),
                }))
            }
            Expr::Arithmetic(operator, left, right) => {
                let (left, right) = (self.term(left), self.term(right));
                self.arithmetic(*operator, left, right)
            }
            Expr::Sum(names, term) => self.sum(names, term),
            Expr::Call(function, arguments) => self.call(*function, arguments),
            Expr::If(parts) => {
                Term::cases(self.branches(parts).into_iter().map(|(test, result)| (test, self.term(result))))
            }
            _ => self.constant(expr).map_or(Term::Undefined, |value| of(&self.vocabulary, value)),
        }
    }

    /// A duration or an offset. If it is constant, it is one that a plan can have.
    pub fn time(&mut self, expr: &Expr) -> Term {
        let term = self.term(expr);
        let Some(exact) = term.wide_constant() else { return term };
        let time = exact.to_time();
        if exact.to_number() != Some(time) {
            self.rounded_time.get_or_insert(self.origin);
        }
        Term::Constant(time)
    }

    pub fn arithmetic(&mut self, operator: Operator, left: Term, right: Term) -> Term {
        let Some(result) = partial_arithmetic(operator, left.constant(), right.constant()) else {
            self.nodes += 2;
            return Term::apply(operator, left, right, self.origin);
        };
        result.map(Term::Constant).unwrap_or_else(|fault| {
            if self.faults.last() != Some(&(fault, self.origin)) {
                self.faults.push((fault, self.origin));
            }
            Term::Undefined
        })
    }
}

fn join(junction: Junction, parts: impl IntoIterator<Item = Test>) -> Test {
    match junction {
        Junction::All => Test::all(parts),
        Junction::Any => Test::any(parts),
    }
}
