//! The initial state: finds variables with two values, and works out the values that are not written out.

use std::cell::Cell;
use std::sync::Arc;

use planner_core::model::terms::{Evaluator, NoValue, Valuation};
use planner_core::model::{ArithmeticError, Domain, Expr, FluentId, InitialValue, Origin, Problem, Value, terms};

use super::declarations::{Symbols, domain_name};
use super::limits::MAX_DERIVED_VALUES;
use super::lower::{InitialFormula, Lowered, Strength};
use super::report::Report;
use super::variable_index::VariableIndex;
use super::{Rule, rules};

/// It shares the pieces' facts and holds only an index to them, as every edit to a fact builds it anew.
pub(super) struct InitialState {
    runs: Vec<Arc<Lowered>>,
    derived: Vec<(InitialValue, Strength)>,
    index: VariableIndex<Entry>,
    /// For each fluent, each arrangement of wildcards that it has.
    patterns: Vec<Vec<Vec<bool>>>,
    pub defaults: Vec<Option<(Value, Origin)>>,
    pub reports: Vec<Report>,
}

/// A run and one of its facts, or one past the last run and a derived value. Earlier entries order first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry(u32, u32);

/// Why a formula gives no value.
enum Fault {
    Undefined(FluentId, Vec<Value>),
    Arithmetic(ArithmeticError),
    OutOfRange(Value, Box<Domain>),
    TooMany,
}

fn variable_name(problem: &Problem, fluent: FluentId, arguments: &[Option<Value>]) -> String {
    let names: Vec<String> =
        arguments.iter().map(|own| own.map_or("*".into(), |value| problem.value_name(value))).collect();
    spell_variable(&problem[fluent].name, &names)
}

/// A variable as a model writes it. The fluent `Type.member` has its owner as its first argument.
pub(super) fn spell_variable(fluent: &str, arguments: &[String]) -> String {
    match (fluent.split_once('.'), arguments) {
        (Some((_, member)), [owner, rest @ ..]) if owner != "*" => format!("{owner}.{}", spell_variable(member, rest)),
        (_, []) => fluent.to_owned(),
        _ => format!("{fluent}({})", arguments.join(", ")),
    }
}

impl InitialState {
    pub fn new(symbols: &Symbols, runs: Vec<Arc<Lowered>>) -> InitialState {
        let problem = &symbols.problem;
        let mut state = InitialState {
            runs: runs.clone(),
            derived: Vec::new(),
            index: VariableIndex::with_capacity(runs.iter().map(|run| run.facts.len()).sum()),
            patterns: vec![Vec::new(); problem.fluents.len()],
            defaults: vec![None; problem.fluents.len()],
            reports: Vec::new(),
        };
        for (place, run) in (0..).zip(&runs) {
            for (index, fact) in (0..).zip(&run.facts) {
                state.insert(problem, fact, Strength::Single, Entry(place, index));
            }
        }
        let budget = Cell::new(MAX_DERIVED_VALUES);
        for formula in in_order_of_need(runs.iter().flat_map(|run| &run.formulas), problem.fluents.len()) {
            if let Err(fault) = state.derive(problem, formula, &budget) {
                let (rule, message) = explain(problem, &fault);
                state.reports.push(Report::new(rule, formula.origin, message));
            }
        }
        state.report_second_defaults(problem, runs.iter().flat_map(|run| &run.formulas));
        state.report_crossing_wildcards(problem);
        state
    }

    /// A fluent may be declared twice in the same way, but only one default can count.
    fn report_second_defaults<'a>(&mut self, problem: &Problem, formulas: impl Iterator<Item = &'a InitialFormula>) {
        let mut firsts: Vec<Option<&InitialFormula>> = vec![None; problem.fluents.len()];
        for default in formulas.filter(|formula| formula.strength == Strength::Default) {
            let first = *firsts[default.fluent.index()].get_or_insert(default);
            if first.value != default.value {
                let message = format!("`{}` is given two different defaults", problem[default.fluent].name);
                let report = Report::new(&rules::DUPLICATE_INITIAL_VALUE, default.origin, message);
                self.reports.push(report.with_related(first.origin, "the other is here"));
            }
        }
    }

    /// `f(a, *)` and `f(*, b)` both cover `f(a, b)`, and neither is the more specific.
    fn report_crossing_wildcards(&mut self, problem: &Problem) {
        const MOST_COMPARED: usize = 500;
        if self.patterns.iter().all(|patterns| patterns.len() < 2) {
            return;
        }
        let crossing =
            |entry: &&InitialValue| self.patterns[entry.fluent.index()].len() > 1 && entry.arguments.contains(&None);
        let entries: Vec<&InitialValue> = self.entries().filter(crossing).take(MOST_COMPARED).collect();
        let wildcards = |entry: &InitialValue| entry.arguments.iter().filter(|argument| argument.is_none()).count();
        let mut reports = Vec::new();
        for (place, later) in entries.iter().enumerate() {
            let rivals = entries[..place].iter().filter(|own| own.fluent == later.fluent && own.value != later.value);
            reports.extend(rivals.filter(|own| wildcards(own) == wildcards(later)).find_map(|earlier| {
                let pairs = || earlier.arguments.iter().zip(&later.arguments);
                let shared: Vec<Option<Value>> = pairs().map(|(a, b)| a.or(*b)).collect();
                let agree = pairs().all(|(a, b)| a.is_none() || b.is_none() || a == b);
                (agree && self.index.get(later.fluent, shared.iter().map(Option::as_ref)).is_none()).then(|| {
                    let (name, value) =
                        (variable_name(problem, later.fluent, &shared), problem.value_name(earlier.value));
                    let message =
                        format!("this and an earlier statement both cover `{name}`, and the earlier one counts");
                    Report::new(&rules::AMBIGUOUS, later.origin, message)
                        .with_related(earlier.origin, format!("this gives it {value}"))
                })
            }));
        }
        self.reports.append(&mut reports);
    }

    /// Every entry that counts, in order.
    pub fn entries(&self) -> impl Iterator<Item = &InitialValue> {
        self.runs.iter().flat_map(|run| &run.facts).chain(self.derived.iter().map(|(entry, _)| entry))
    }

    /// A variable's initial value, and the statement that gives it.
    pub fn value(&self, fluent: FluentId, arguments: &[Value]) -> Option<(Value, Origin)> {
        let covering = self.covering(fluent, arguments).map(|entry| self.entry(entry).0);
        covering.map(|entry| (entry.value, entry.origin)).or(self.defaults[fluent.index()])
    }

    fn covering(&self, fluent: FluentId, arguments: &[Value]) -> Option<Entry> {
        self.index.get(fluent, arguments.iter().map(Some)).or_else(|| {
            let matching = self.patterns[fluent.index()].iter().filter_map(|pattern| {
                let key = pattern.iter().zip(arguments).map(|(&wild, own)| (!wild).then_some(own));
                Some((pattern.iter().filter(|&&wild| wild).count(), self.index.get(fluent, key)?))
            });
            matching.min().map(|(_, entry)| entry)
        })
    }

    fn entry(&self, Entry(run, index): Entry) -> (&InitialValue, Strength) {
        match self.runs.get(run as usize) {
            Some(run) => (&run.facts[index as usize], Strength::Single),
            None => (&self.derived[index as usize].0, self.derived[index as usize].1),
        }
    }

    /// Returns whether the variable had no entry yet.
    fn insert(&mut self, problem: &Problem, new: &InitialValue, strength: Strength, entry: Entry) -> bool {
        let first = self.index.get_or_insert(new.fluent, &new.arguments, entry);
        if first == entry {
            if new.arguments.iter().any(Option::is_none) {
                let pattern: Vec<bool> = new.arguments.iter().map(Option::is_none).collect();
                let patterns = &mut self.patterns[new.fluent.index()];
                if !patterns.contains(&pattern) {
                    patterns.push(pattern);
                }
            }
            return true;
        }
        let (first, first_strength) = self.entry(first);
        let is_reported = self.reports.last().is_some_and(|last| last.place == new.origin.into());
        if first.value != new.value && first_strength == strength && !is_reported {
            let name = variable_name(problem, new.fluent, &new.arguments);
            let (old, value) = (problem.value_name(first.value), problem.value_name(new.value));
            let message = format!("`{name}` is given two initial values: {old} and {value}");
            let report = Report::new(&rules::DUPLICATE_INITIAL_VALUE, new.origin, message);
            self.reports.push(report.with_related(first.origin, format!("it is given {old} here")));
        }
        false
    }

    /// `budget` is how many more instances of formulas may be worked out.
    fn derive(&mut self, problem: &Problem, formula: &InitialFormula, budget: &Cell<u64>) -> Result<(), Fault> {
        let domains: Vec<Domain> = formula.forall.iter().map(|name| name.domain).collect();
        if !spend(budget, terms::combination_count(problem, &domains)) {
            return Err(Fault::TooMany);
        }
        let (fluent, origin) = (formula.fluent, formula.origin);
        let is_default = formula.strength == Strength::Default;
        for names in terms::combinations(problem, &domains) {
            if is_default && names.len() == formula.arguments.len() && self.covering(fluent, &names).is_some() {
                continue;
            }
            let (known, names) = (Known { state: self, budget }, names.into_iter().map(Some).collect::<Vec<_>>());
            let within = |expr, domain| {
                let value = Evaluator::new(problem, &known, &names).approximate_value(expr)?;
                if problem.contains(domain, value) {
                    Ok(value)
                } else {
                    Err(Fault::OutOfRange(value, Box::new(domain)))
                }
            };
            let value = within(&formula.value, problem[fluent].domain)?;
            let arguments = formula.arguments.iter().zip(&problem[fluent].parameters);
            let arguments =
                arguments.map(|(own, parameter)| own.as_ref().map(|own| within(own, parameter.domain)).transpose());
            let new = InitialValue { fluent, arguments: arguments.collect::<Result<_, _>>()?, value, origin };
            if is_default && domains.is_empty() {
                self.defaults[fluent.index()].get_or_insert((value, origin));
            } else if self.insert(
                problem,
                &new,
                formula.strength,
                Entry(self.runs.len() as u32, self.derived.len() as u32),
            ) {
                self.derived.push((new, formula.strength));
            }
        }
        Ok(())
    }
}

/// The initial state so far, as a formula reads it.
struct Known<'a> {
    state: &'a InitialState,
    budget: &'a Cell<u64>,
}

impl Valuation for Known<'_> {
    fn knows(&self, _: FluentId) -> bool {
        true
    }

    fn value(&self, fluent: FluentId, arguments: &[Value]) -> Option<Value> {
        self.state.value(fluent, arguments).map(|(value, _)| value)
    }

    fn may_expand(&self, instances: u64) -> bool {
        spend(self.budget, instances)
    }
}

/// Takes `instances` from the budget, if it has that many.
fn spend(budget: &Cell<u64>, instances: u64) -> bool {
    let Some(left) = budget.get().checked_sub(instances) else { return false };
    budget.set(left);
    true
}

impl From<NoValue> for Fault {
    fn from(reason: NoValue) -> Fault {
        match reason {
            NoValue::Undefined(fluent, arguments) => Fault::Undefined(fluent, arguments),
            NoValue::Arithmetic(error) => Fault::Arithmetic(error),
            // Every name and variable is known, so a quantifier was over the budget.
            NoValue::Unknown => Fault::TooMany,
        }
    }
}

fn explain(problem: &Problem, fault: &Fault) -> (&'static Rule, String) {
    match fault {
        Fault::Undefined(fluent, arguments) => {
            let name = variable_name(problem, *fluent, &arguments.iter().copied().map(Some).collect::<Vec<_>>());
            (&rules::UNDEFINED_INITIAL_VALUE, format!("this initial value needs `{name}`, which has none"))
        }
        Fault::Arithmetic(error) => (&rules::ARITHMETIC, format!("this initial value cannot be worked out: {error}")),
        Fault::OutOfRange(value, domain) => {
            let range = domain_name(problem, **domain);
            (&rules::OUT_OF_RANGE, format!("this comes to {}, which is outside `{range}`", problem.value_name(*value)))
        }
        Fault::TooMany => {
            let message =
                format!("more than {MAX_DERIVED_VALUES} initial values have to be worked out, which is the limit");
            (&rules::LIMIT_EXCEEDED, message)
        }
    }
}

/// The formulas, with each fluent's after those of the fluents that they read, and the stronger first.
fn in_order_of_need<'a>(formulas: impl Iterator<Item = &'a InitialFormula>, fluents: usize) -> Vec<&'a InitialFormula> {
    let mut own: Vec<Vec<&InitialFormula>> = vec![Vec::new(); fluents];
    let mut needs: Vec<Vec<usize>> = vec![Vec::new(); fluents];
    for formula in formulas {
        own[formula.fluent.index()].push(formula);
        for expr in formula.arguments.iter().flatten().chain([&formula.value]) {
            expr.walk(&mut |part| {
                if let Expr::Read(variable) = part {
                    needs[formula.fluent.index()].push(variable.fluent.index());
                }
            });
        }
    }
    let mut ordered = Vec::new();
    let mut entered = vec![false; fluents];
    let mut stack = Vec::new();
    for root in 0..fluents {
        if !std::mem::replace(&mut entered[root], true) {
            stack.push(root);
        }
        while let Some(&fluent) = stack.last() {
            if let Some(needed) = needs[fluent].pop() {
                if !std::mem::replace(&mut entered[needed], true) {
                    stack.push(needed);
                }
            } else {
                own[fluent].sort_by_key(|formula| formula.strength);
                ordered.append(&mut own[fluent]);
                stack.pop();
            }
        }
    }
    ordered
}
