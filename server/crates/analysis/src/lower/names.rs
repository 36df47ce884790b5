//! Resolves `name`, `name(a, b)` and `receiver.member(a, b)`, and checks arguments against parameters.

use planner_core::model::{Domain, Expr, FluentId, Origin, Parameter, TypeId, Value, Variable, terms};
use smol_str::SmolStr;

use super::draft::{QUANTIFIED, uses_duration};
use super::scope::Meaning;
use super::{Lowerer, Typed};
use crate::declarations::Global;
use crate::report::Report;
use crate::{Access, Severity, Symbol, rules};
use anml_syntax::syntax::ast::{self, ExprKind, Name, Path, Span};

/// What is done with the thing that a path names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Read,
    Write,
    /// It is given its initial value, so `*` may be an argument.
    Initialise,
}

/// Stands for `*` among the arguments of a variable that is given its initial value.
pub(super) const WILDCARD: Expr = Expr::Bound(u32::MAX);

/// What arguments are given to.
pub(super) struct Callee<'c> {
    pub name: &'c Name,
    pub span: Span,
    pub declaration: Origin,
    pub parameters: &'c [Option<Domain>],
}

impl Lowerer<'_> {
    /// `expected` only improves the advice for an unknown name.
    pub(super) fn path(&mut self, path: &Path, span: Span, purpose: Use, expected: Option<Domain>) -> Option<Typed> {
        if let Some(receiver) = &path.receiver {
            return self.member(receiver, path, span, purpose);
        }
        if let Some((function, arguments)) = self.built_in(path) {
            return self.call(function, arguments, span);
        }
        let name = &path.name;
        let global = self.symbols.values.get(&name.text).copied();
        let called = path.arguments.is_some() && matches!(global, Some(Global::Fluent(_)));
        let local = self.binding(&name.text).filter(|_| !called).map(|binding| (binding.id, binding.meaning.clone()));
        let value = match (local, global) {
            (Some((id, meaning)), _) => {
                self.record(name.span, Symbol::Local(id), Access::Read);
                match meaning {
                    Meaning::Value(typed) => typed.and_then(|typed| self.instantiate(typed, span)),
                    Meaning::Point(_) | Meaning::Label(_) => self.time_as_value(name.span),
                }
            }
            (None, Some(Global::Fluent(id))) => return self.variable(id, None, path, span, purpose),
            (None, Some(Global::Object(id))) => {
                self.record(name.span, Symbol::Object(id), Access::Read);
                let domain = Domain::Object(self.symbols.problem[id].declared_type);
                Some(Typed { expr: Expr::Value(Value::Object(id)), domain })
            }
            (None, Some(point @ Global::Point(_))) if !self.in_action => {
                self.record(name.span, point.into(), Access::Read);
                self.time_as_value(name.span)
            }
            (None, _) => return self.unknown_value(path, expected),
        };
        let Some(arguments) = &path.arguments else { return value };
        self.visit(arguments);
        value?;
        self.fail(&rules::WRONG_ARGUMENTS, span, format!("`{}` is not a fluent, so it takes no arguments", name.text))
    }

    /// A local's expression, fitted to the quantifiers around its use.
    fn instantiate(&mut self, mut typed: Typed, span: Span) -> Option<Typed> {
        if !matches!(typed.expr, Expr::Bound(_)) {
            self.copy(terms::size(&typed.expr), span)?;
            let depth = self.quantified;
            let shift = terms::renumbering(|place| if place >= QUANTIFIED { place + depth } else { place });
            terms::rewrite(&mut typed.expr, &shift);
        }
        Some(typed)
    }

    pub(super) fn time_as_value<T>(&mut self, span: Span) -> Option<T> {
        let message = format!(
            "{} is a time, not a value: it belongs in brackets, or in a constraint of its own such as `end < start + 20`",
            self.quote(span)
        );
        self.fail(&rules::INVALID_TIME, span, message)
    }

    /// Checks expressions that have no place to go, for their own mistakes and names.
    pub(super) fn visit(&mut self, arguments: &[ast::Expr]) -> Vec<Option<Typed>> {
        let lower = |argument: &ast::Expr| match argument.kind {
            ExprKind::Wildcard => None,
            _ => self.expression(argument, None),
        };
        arguments.iter().map(lower).collect()
    }

    fn member(&mut self, receiver: &ast::Expr, path: &Path, span: Span, purpose: Use) -> Option<Typed> {
        let symbols = self.symbols;
        let is_value = |name: &Name| self.binding(&name.text).is_some() || symbols.values.contains_key(&name.text);
        // `Type.member(owner, …)` gives the owner as the first argument.
        let as_type = receiver.as_name().filter(|name| !is_value(name) && symbols.type_names.contains_key(&name.text));
        let found = match as_type {
            Some(name) => self.type_name(name).map(|owner| (owner, None)),
            None => self.expression(receiver, None).and_then(|typed| match typed.domain {
                Domain::Object(owner) => Some((owner, Some(typed.expr))),
                other => {
                    let message =
                        format!("{} is {}, which has no members", self.quote(receiver.span), self.describe(other));
                    self.fail(&rules::TYPE_MISMATCH, receiver.span, message)
                }
            }),
        };
        match found.and_then(|(owner, object)| Some((self.member_name(owner, &path.name)?, object))) {
            Some((id, object)) => self.variable(id, object, path, span, purpose),
            None => {
                self.visit(path.arguments.as_deref().unwrap_or_default());
                None
            }
        }
    }

    fn member_name(&mut self, owner: TypeId, name: &Name) -> Option<FluentId> {
        let symbols = self.symbols;
        symbols.member(owner, &name.text).or_else(|| {
            let message = format!("`{}` has no member `{}`", symbols.problem[owner].name, name.text);
            self.unknown(
                name,
                message,
                symbols.members(owner).map(|id| symbols.fluents[id.index()].name.as_str()),
                None,
            )
        })
    }

    fn variable(&mut self, id: FluentId, owner: Option<Expr>, path: &Path, span: Span, purpose: Use) -> Option<Typed> {
        self.record(
            path.name.span,
            Symbol::Fluent(id),
            if purpose == Use::Read { Access::Read } else { Access::Write },
        );
        match purpose {
            Use::Read => self.out.usage.entry(id).or_default().read = true,
            Use::Write => self.out.usage.entry(id).or_default().written = true,
            Use::Initialise => {}
        }
        let symbols = self.symbols;
        let info = &symbols.fluents[id.index()];
        let parameters = &info.parameters[usize::from(owner.is_some())..];
        let callee = Callee { name: &path.name, span, declaration: symbols.problem[id].origin, parameters };
        let mut arguments = self.arguments(&callee, path.arguments.as_deref().unwrap_or_default(), purpose)?;
        self.check_endless_parameters(&callee, &arguments, purpose)?;
        arguments.splice(..0, owner);
        Some(Typed { expr: Expr::Read(Variable { fluent: id, arguments }), domain: info.domain? })
    }

    /// The planner tries each value of an argument that can change, so there must be an end to those.
    fn check_endless_parameters(&mut self, callee: &Callee<'_>, arguments: &[Expr], purpose: Use) -> Option<()> {
        let problem = &self.symbols.problem;
        let is_endless = |domain: Domain| problem.size(domain).is_none();
        let has_few_values = |argument: &Expr| match argument {
            Expr::Read(variable) if !is_endless(problem[variable.fluent].domain) => true,
            _ => terms::is_static(problem, argument) && !uses_duration(argument),
        };
        let mut pairs = callee.parameters.iter().zip(arguments);
        if purpose == Use::Initialise
            || pairs.all(|(domain, own)| !domain.is_some_and(is_endless) || has_few_values(own))
        {
            return Some(());
        }
        let message = format!(
            "an argument here can change, so the planner needs its parameter of `{}` to have a range such as \
             `integer [0, 10]`",
            callee.name.text
        );
        self.report(
            Report::new(&rules::UNSUPPORTED, callee.span, message).with_related(callee.declaration, "declared here"),
        )
    }

    pub(super) fn arguments(&mut self, callee: &Callee<'_>, given: &[ast::Expr], purpose: Use) -> Option<Vec<Expr>> {
        let wanted = callee.parameters;
        let wildcards = purpose == Use::Initialise;
        if wildcards && !wanted.is_empty() && matches!(given, [ast::Expr { kind: ExprKind::Wildcard, .. }]) {
            return Some(vec![WILDCARD; wanted.len()]);
        }
        if given.len() != wanted.len() {
            self.visit(given);
            return self.wrong_count(callee, given.len());
        }
        let mut arguments = Vec::with_capacity(given.len());
        let mut misfits = Vec::new();
        for (place, (argument, &domain)) in given.iter().zip(wanted).enumerate() {
            if wildcards && argument.kind == ExprKind::Wildcard {
                arguments.push(WILDCARD);
            } else if let Some((typed, domain)) = self.expression(argument, domain).zip(domain) {
                if self.fits(&typed, domain) {
                    arguments.extend(self.within_range(typed.expr, domain, argument.span, callee.name, purpose));
                } else {
                    misfits.push((place, typed, domain));
                }
            }
        }
        self.report_misfits(callee, given, &misfits);
        (arguments.len() == wanted.len()).then_some(arguments)
    }

    fn wrong_count<T>(&mut self, callee: &Callee<'_>, given: usize) -> Option<T> {
        let name = |domain: &Option<Domain>| domain.map_or("?".into(), |domain| self.symbols.domain_name(domain));
        let types: Vec<String> = callee.parameters.iter().map(name).collect();
        let takes = match types.len() {
            0 => "no arguments".to_owned(),
            1 => format!("1 argument (`{}`)", types[0]),
            count => format!("{count} arguments (`{}`)", types.join(", ")),
        };
        let given = if given == 0 { "none".to_owned() } else { given.to_string() };
        let message = format!("`{}` takes {takes}, and is given {given}", callee.name.text);
        self.report(
            Report::new(&rules::WRONG_ARGUMENTS, callee.span, message)
                .with_related(callee.declaration, "declared here"),
        )
    }

    fn report_misfits(&mut self, callee: &Callee<'_>, given: &[ast::Expr], misfits: &[(usize, Typed, Domain)]) {
        if let [(first, a, a_wanted), (second, b, b_wanted)] = misfits
            && self.fits(a, *b_wanted)
            && self.fits(b, *a_wanted)
        {
            let (first, second) = (given[*first].span, given[*second].span);
            let message = format!(
                "{} and {} are the wrong way round: `{}` needs {} first",
                self.quote(first),
                self.quote(second),
                callee.name.text,
                self.describe(*a_wanted)
            );
            let between = Span { start: first.end, end: second.start };
            let swapped = [second, between, first].map(|span| span.text(self.text)).concat();
            let report = Report::new(&rules::TYPE_MISMATCH, first.to(second), message);
            return self.note(
                report.with_replacement(first.to(second), swapped).with_related(callee.declaration, "declared here"),
            );
        }
        for (place, typed, wanted) in misfits {
            let report = self.mismatch(given[*place].span, typed, *wanted, &format!("`{}`", callee.name.text));
            self.note(report.with_related(callee.declaration, "declared here"));
        }
    }

    /// Reports a number that `owner` cannot take. That is an error in the initial state. Anywhere else it has a
    /// meaning: the statement can never be carried out.
    pub(super) fn within_range(
        &mut self,
        expr: Expr,
        domain: Domain,
        span: Span,
        owner: &Name,
        purpose: Use,
    ) -> Option<Expr> {
        let Some(number) = terms::number(&expr) else { return Some(expr) };
        if self.symbols.problem.contains(domain, Value::Number(number)) {
            return Some(expr);
        }
        let message =
            format!("{number} is outside `{}`, which `{}` needs here", self.symbols.domain_name(domain), owner.text);
        let report = Report::new(&rules::OUT_OF_RANGE, span, message);
        if purpose == Use::Initialise {
            return self.report(report);
        }
        self.note(report.with_severity(Severity::Warning));
        Some(expr)
    }

    fn unknown_value<T>(&mut self, path: &Path, expected: Option<Domain>) -> Option<T> {
        let (symbols, name) = (self.symbols, &path.name);
        let arguments = self.visit(path.arguments.as_deref().unwrap_or_default());
        let signatures = (self.signatures)();
        if let Some(&action) = signatures.names.get(&name.text) {
            self.record(name.span, Symbol::Action(action), Access::Read);
            return self.fail(&rules::TYPE_MISMATCH, name.span, format!("`{}` is an action, not a value", name.text));
        }
        let mut message = format!("`{}` is not declared", name.text);
        if symbols.type_names.contains_key(&name.text) {
            message = format!("`{}` is a type, not a value", name.text);
        } else if let Some(member) = symbols.fluents.iter().find(|info| info.name == name.text) {
            let owner = member.owner.map_or("", |owner| &symbols.problem[owner].name);
            message = format!("`{0}` is a member of `{owner}`; write it after its owner, as in `x.{0}`", name.text);
        }
        let declaration = self.declaration_for(path, &arguments, expected);
        let locals: Vec<SmolStr> = self.scope.iter().map(|binding| binding.name.clone()).collect();
        let called = path.arguments.is_some();
        let globals = symbols.values.iter().filter(|(_, global)| !called || matches!(global, Global::Fluent(_)));
        let may_be_task = called && self.may_be_task == Some(name.span.start);
        let actions = signatures.names.keys().filter(|_| may_be_task);
        let names = globals.map(|(name, _)| name).chain(actions).chain(locals.iter().filter(|_| !called));
        let keywords = ["true", "false", "start", "end", "duration", "motivated"].into_iter().filter(|_| !called);
        self.unknown(name, message, names.map(SmolStr::as_str).chain(keywords), declaration)
    }

    /// The declaration that would fit a use of an unknown name.
    fn declaration_for(&self, path: &Path, arguments: &[Option<Typed>], expected: Option<Domain>) -> Option<String> {
        let (name, domain) = (&path.name.text, expected?);
        if let (Domain::Object(id), None) = (domain, &path.arguments) {
            let is_union = self.symbols.types[id.index()].parts.len() > 1;
            return (!is_union).then(|| format!("instance {} {name};", self.symbols.problem[id].name));
        }
        let mut parameters: Vec<Parameter> = Vec::new();
        for (place, (typed, written)) in arguments.iter().zip(path.arguments.iter().flatten()).enumerate() {
            let own = written.as_name().map(|name| name.text.to_string());
            let own =
                own.filter(|own| self.binding(own).is_some() && parameters.iter().all(|other| other.name != *own));
            parameters
                .push(Parameter { name: own.unwrap_or(format!("x{}", place + 1)), domain: typed.as_ref()?.domain });
        }
        let spelt = |own: &Parameter| format!("{} {}", self.symbols.domain_name(own.domain), own.name);
        let parameters = parameters.iter().map(spelt).collect::<Vec<_>>().join(", ");
        let parameters = if parameters.is_empty() { parameters } else { format!("({parameters})") };
        Some(format!("fluent {} {name}{parameters};", self.symbols.domain_name(domain)))
    }
}
