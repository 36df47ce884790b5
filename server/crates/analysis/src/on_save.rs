//! The checks that look at the whole model, and so run on save and not while typing.

use std::sync::Arc;

use planner_core::model::{Domain, Expr, Fluent, FluentId, Problem, Value, terms};
use planner_core::{Consistency, Finding, FindingKind, Limit, Limits};

use super::declarations::FluentInfo;
use super::lower::Usage;
use super::{Diagnostic, Model, Severity, queries, rules};

impl Model<'_> {
    /// The problem to give to `planner_core::check`, unless the model has errors or cannot be planned with.
    pub fn check_input(self) -> Option<Arc<Problem>> {
        (!self.has_errors() && self.unsupported().is_none()).then(|| self.problem())
    }

    /// The findings of `planner_core::check`, if it has run, and the fluents that are not used.
    pub fn on_save_diagnostics(self, consistency: Option<&Consistency>) -> Vec<Diagnostic> {
        self.tidy(self.whole_model_diagnostics(consistency))
    }

    /// The diagnostics while typing together with those on save.
    pub fn check(self, limits: &Limits) -> Vec<Diagnostic> {
        let consistency = self.check_input().map(|problem| planner_core::check(&problem, limits));
        let mut all = self.all_diagnostics();
        all.extend(self.whole_model_diagnostics(consistency.as_ref()));
        self.tidy(all)
    }

    fn whole_model_diagnostics(self, consistency: Option<&Consistency>) -> Vec<Diagnostic> {
        // A statement with an error may be the one that uses a fluent.
        let mut all = if consistency.is_some() || !self.has_errors() { self.unused_fluents() } else { Vec::new() };
        let Some(consistency) = consistency else { return all };
        let problem = self.problem();
        all.extend(self.open_constants(&problem));
        all.extend(self.false_shifts(&problem));
        let findings = consistency.findings.iter().filter(|finding| !lists_only_what_is_true(&problem, finding));
        // The model has a meaning, even where the planner cannot work with it.
        all.extend(findings.map(|finding| self.diagnostic(finding)).map(|own| match own.is_error() {
            true => own.with_severity(Severity::Warning),
            false => own,
        }));
        let limit = match consistency.cut_short {
            None | Some(Limit::Cancelled) => return all,
            Some(Limit::Time) => "time",
            Some(Limit::Memory) => "memory",
            Some(_) => "size",
        };
        let message =
            format!("the check of the whole model stopped at its {limit} limit, so it may have missed something");
        all.push(Diagnostic::new(&rules::CHECK_CUT_SHORT, self.nowhere(), message));
        all
    }

    fn open_constants(self, problem: &Problem) -> impl Iterator<Item = Diagnostic> {
        let is_open = |fluent: &&Fluent| {
            fluent.constant
                && fluent.default.is_none()
                && problem.body.locals.iter().any(|local| local.name == fluent.name)
        };
        problem.fluents.iter().filter(is_open).filter_map(move |fluent| {
            let message = format!("`{}` is given no value, so the planner picks one, as FAPE does", fluent.name);
            Some(Diagnostic::new(&rules::AMBIGUOUS, self.locate(fluent.origin)?, message).with_severity(Severity::Info))
        })
    }

    fn unused_fluents(self) -> Vec<Diagnostic> {
        let symbols = self.symbols();
        let mut usage = vec![Usage::default(); symbols.fluents.len()];
        for (id, own) in self.pieces().flat_map(|placed| &self.lowered(placed).usage) {
            usage[id.index()].read |= own.read;
            usage[id.index()].written |= own.written;
        }
        // Until there is a problem, its goals may yet read a fluent and its timed effects may write one.
        let has_goals = queries::top_level(self.db(), self.key).0.has_goals();
        let describe = |((fluent, info), usage): ((&Fluent, &FluentInfo), Usage)| {
            let name = &info.name;
            let (severity, message) = match (usage.read, usage.written) {
                (false, _) if fluent.constant => (Severity::Hint, format!("nothing reads `{name}`")),
                (false, false) => (Severity::Warning, format!("nothing reads or changes `{name}`")),
                (false, true) if has_goals => (Severity::Hint, format!("`{name}` is written, but nothing reads it")),
                (true, false) if has_goals && !fluent.constant => {
                    (Severity::Hint, format!("nothing changes `{name}`, so it could be a `constant`"))
                }
                _ => return None,
            };
            Some(Diagnostic::new(&rules::UNUSED_FLUENT, self.locate(fluent.origin)?, message).with_severity(severity))
        };
        symbols.problem.fluents.iter().zip(&symbols.fluents).zip(usage).filter_map(describe).collect()
    }
}

/// Whether a finding is about a Boolean whose true entries alone are listed, as FAPE's and PDDL's users do. That is
/// no mistake as long as every read asks for it to be true, because then having no value is the same as being false.
fn lists_only_what_is_true(problem: &Problem, finding: &Finding) -> bool {
    let FindingKind::MissingValue { fluent, .. } = finding.kind else { return false };
    let mut given = problem.initial.iter().filter(|entry| entry.fluent == fluent).peekable();
    let bodies = || problem.actions.iter().map(|action| &action.body).chain([&problem.body]);
    let reads = |expr: &Expr| {
        let mut count = 0;
        expr.walk(&mut |part| count += usize::from(matches!(part, Expr::Read(variable) if variable.fluent == fluent)));
        count
    };
    let all_reads: usize = bodies().flat_map(terms::expressions).map(reads).sum();
    let requirements: usize = bodies().flat_map(|body| &body.conditions).map(|own| required(&own.test, fluent)).sum();
    problem.fluents.get(fluent.index()).is_some_and(|own| own.domain == Domain::Boolean)
        && given.peek().is_some()
        && given.all(|entry| entry.value == Value::Boolean(true))
        && all_reads == requirements
}

/// How many reads of `fluent` in a condition can only help it by being true.
fn required(test: &Expr, fluent: FluentId) -> usize {
    match test {
        Expr::Read(variable) => usize::from(variable.fluent == fluent),
        Expr::And(parts) | Expr::Or(parts) => parts.iter().map(|part| required(part, fluent)).sum(),
        Expr::Forall(_, inner) | Expr::Exists(_, inner) => required(inner, fluent),
        _ => 0,
    }
}
