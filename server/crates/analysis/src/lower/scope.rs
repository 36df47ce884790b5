//! Local names, the types that they are declared with, and names that nothing declares.

use planner_core::model::{Domain, Expr, Parameter, TypeId};
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::draft::QUANTIFIED;
use super::{Local, Lowerer, Typed, suggest};
use crate::declarations::{Global, Shape, ShapeError};
use crate::limits::MAX_LOCALS;
use crate::report::{Change, Report};
use crate::{Access, LocalId, Severity, Symbol, SymbolKind, rules};
use anml_syntax::syntax::ast::{self, Name, Span, TypeKind};
use anml_syntax::syntax::code_tokens;

pub(super) struct Binding {
    pub name: SmolStr,
    pub id: LocalId,
    pub meaning: Meaning,
}

impl Binding {
    pub fn is_label(&self) -> bool {
        matches!(self.meaning, Meaning::Label(_))
    }
}

#[derive(Clone)]
pub(super) enum Meaning {
    /// `None` if its declaration has an error.
    Value(Option<Typed>),
    /// A place among the draft's locals.
    Point(u32),
    /// The place of its start; its end has the next.
    Label(u32),
}

/// How a local name is declared.
pub(super) struct Declared<'n> {
    pub name: &'n Name,
    pub kind: SymbolKind,
    pub whole: Span,
    pub visible: Span,
}

impl Lowerer<'_> {
    /// A label has a name of its own, so it is found only where nothing else has that name.
    pub(super) fn binding(&self, name: &str) -> Option<&Binding> {
        let other = self.scope.iter().rev().find(|binding| binding.name == name && !binding.is_label());
        other.or_else(|| {
            let is_global = || matches!(self.symbols.values.get(name), Some(Global::Object(_) | Global::Fluent(_)));
            self.label_binding(name).filter(|_| !is_global())
        })
    }

    /// Whether the model gives a meaning of its own to a word such as `max` or `prefer`.
    pub(super) fn is_declared(&self, word: &str) -> bool {
        self.binding(word).is_some()
            || self.symbols.values.contains_key(word)
            || (self.signatures)().names.contains_key(word)
    }

    pub(super) fn label_binding(&self, name: &str) -> Option<&Binding> {
        self.scope.iter().rev().find(|binding| binding.name == name && binding.is_label())
    }

    pub(super) fn bind(&mut self, declared: Declared<'_>, meaning: Meaning) {
        self.bind_with(declared, meaning, Severity::Error);
    }

    /// `if_repeated` is how grave it is if the name is already declared in the same place.
    fn bind_with(&mut self, declared: Declared<'_>, meaning: Meaning, if_repeated: Severity) {
        let Declared { name, kind, whole, visible } = declared;
        if self.scope.len() >= MAX_LOCALS {
            if self.out.reports.last().is_none_or(|last| *last.rule != rules::LIMIT_EXCEEDED) {
                let message = format!("more than {MAX_LOCALS} local names are in scope here, which is the limit");
                self.note(Report::new(&rules::LIMIT_EXCEEDED, name.span, message));
            }
            return;
        }
        let is_namesake = |other: &&Binding| other.name == name.text && other.is_label() == (kind == SymbolKind::Label);
        let first =
            self.scope.iter().rev().find(is_namesake).map(|binding| &self.out.locals[binding.id.index as usize]);
        if let Some(first) = first.filter(|first| first.visible == visible).map(|first| first.span) {
            let report = Report::new(&rules::DUPLICATE_NAME, name.span, format!("`{}` is already declared", name.text));
            self.note(report.with_severity(if_repeated).with_related(first, "the other declaration"));
        }
        let id = LocalId { piece: self.piece, index: self.out.locals.len() as u32 };
        let domain = if let Meaning::Value(Some(typed)) = &meaning { Some(typed.domain) } else { None };
        self.out.locals.push(Local { name: name.text.clone(), kind, span: name.span, whole, visible, domain });
        self.record(name.span, Symbol::Local(id), Access::Declaration);
        self.scope.push(Binding { name: name.text.clone(), id, meaning });
    }

    /// Brings parameters into scope as the bound names from `first` on. One with an error becomes Boolean.
    pub(super) fn bind_parameters(
        &mut self,
        parameters: &[ast::Parameter],
        kind: SymbolKind,
        visible: Span,
        first: u32,
    ) -> Vec<Parameter> {
        self.bind_list(parameters, kind, visible, first, Self::finite_domain)
    }

    /// The same for a fluent, whose parameters may have endlessly many values: only those that are used count.
    pub(super) fn bind_fluent_parameters(
        &mut self,
        parameters: &[ast::Parameter],
        visible: Span,
        first: u32,
    ) -> Vec<Parameter> {
        self.bind_list(parameters, SymbolKind::Parameter, visible, first, |this, written, _| this.domain(written))
    }

    fn bind_list(
        &mut self,
        parameters: &[ast::Parameter],
        kind: SymbolKind,
        visible: Span,
        first: u32,
        domain_of: fn(&mut Self, &ast::Type, &Name) -> Option<Domain>,
    ) -> Vec<Parameter> {
        let mut names = FxHashSet::default();
        let has_repeats = !parameters.iter().all(|parameter| names.insert(&parameter.name.text));
        let mut used = FxHashSet::default();
        if let (Some(last), true) = (parameters.last(), has_repeats) {
            let words = code_tokens(&self.text[..visible.end as usize], last.name.span.end as usize);
            used.extend(words.map(|word| Name::new(self.text, Span::new(word.range)).text));
        }
        let mut bound = Vec::with_capacity(parameters.len());
        for (place, ast::Parameter { value_type, name }) in (first..).zip(parameters) {
            let domain = domain_of(self, value_type, name);
            let declared = Declared { name, kind, whole: value_type.span.to(name.span), visible };
            let meaning = Meaning::Value(domain.map(|domain| Typed { expr: Expr::Bound(place), domain }));
            // Two parameters may share a name that nothing uses, as in FAPE.
            let if_repeated = if used.contains(&name.text) { Severity::Error } else { Severity::Warning };
            self.bind_with(declared, meaning, if_repeated);
            bound.push(Parameter { name: name.text.to_string(), domain: domain.unwrap_or(Domain::Boolean) });
        }
        bound
    }

    /// Runs `inside` with a quantifier's names in scope.
    pub(super) fn with_quantified<T>(
        &mut self,
        parameters: &[ast::Parameter],
        visible: Span,
        inside: impl FnOnce(&mut Self, Vec<Parameter>) -> T,
    ) -> T {
        let (names, depth) = (self.scope.len(), self.quantified);
        let bound = self.bind_parameters(parameters, SymbolKind::Variable, visible, QUANTIFIED + depth);
        self.quantified += bound.len() as u32;
        let result = inside(self, bound);
        self.scope.truncate(names);
        self.quantified = depth;
        result
    }

    /// The domain of a name whose every value the planner has to try.
    pub(super) fn finite_domain(&mut self, written: &ast::Type, name: &Name) -> Option<Domain> {
        let domain = self.domain(written)?;
        if self.symbols.problem.size(domain).is_none() {
            let message = format!(
                "`{}` has endlessly many values, and the planner needs a finite choice such as `integer [0, 10]`",
                name.text
            );
            self.note(Report::new(&rules::UNSUPPORTED, written.span, message));
        }
        Some(domain)
    }

    pub(super) fn domain(&mut self, written: &ast::Type) -> Option<Domain> {
        let range = match &written.kind {
            TypeKind::Named(names) => {
                for name in names.iter() {
                    _ = self.type_name(name);
                }
                None
            }
            TypeKind::Number { range, .. } => range.as_deref(),
            TypeKind::Boolean => None,
        };
        for bound in range.iter().flat_map(|range| [&range.from, &range.to]) {
            bound.walk(&mut |part| {
                if let Some(name) = part.as_name() {
                    self.note_range_constant(name);
                }
            });
        }
        let (span, message) = match (self.symbols.domain(&Shape::new(written, self.text)), range) {
            (Ok(domain), _) => return Some(domain),
            (Err(ShapeError::NotANumber(side)), Some(range)) => (
                [range.from.span, range.to.span][side],
                "a bound must be a number, `infinity`, or arithmetic on constants that are given a number",
            ),
            (Err(ShapeError::OpenRational), _) => {
                (written.span, "a range of floats includes its ends; use `[` and `]`")
            }
            (Err(ShapeError::Empty), _) => (written.span, "this range has no values"),
            (Err(_), _) => return None,
        };
        self.fail(&rules::INVALID_RANGE, span, message)
    }

    fn note_range_constant(&mut self, name: &Name) {
        if let Some(&Global::Fluent(id)) = self.symbols.values.get(&name.text) {
            self.record(name.span, Symbol::Fluent(id), Access::Read);
            self.out.usage.entry(id).or_default().read = true;
        }
    }

    pub(super) fn type_name(&mut self, name: &Name) -> Option<TypeId> {
        let symbols = self.symbols;
        if let Some(&id) = symbols.type_names.get(&name.text) {
            self.record(name.span, Symbol::Type(id), Access::Read);
            return Some(id);
        }
        let message = format!("there is no type `{}`", name.text);
        if let Some(keyword) = suggest::builtin_type(&name.text).filter(|&keyword| keyword != name.text) {
            let report = Report::new(&rules::UNKNOWN_NAME, name.span, format!("{message}; ANML writes `{keyword}`"));
            return self.report(report.with_replacement(name.span, keyword));
        }
        let candidates = symbols.type_names.keys().map(SmolStr::as_str).chain(["boolean", "integer", "float"]);
        self.unknown(name, message, candidates, Some(format!("type {};", name.text)))
    }

    fn is_excused(&self, name: &Name) -> bool {
        let declared_here = |broken: &anml_syntax::syntax::Broken| {
            self.in_action && broken.declares && broken.words.iter().any(|word| word.text == name.text)
        };
        self.symbols.overflowed
            || self.scope.len() >= MAX_LOCALS
            || self.symbols.excused.contains(&name.text)
            || self.parsed.broken.iter().any(declared_here)
    }

    /// Reports a name that nothing declares, with the nearest candidate and a line that would declare it.
    pub(super) fn unknown<'c, T>(
        &mut self,
        name: &Name,
        mut message: String,
        candidates: impl IntoIterator<Item = &'c str>,
        declaration: Option<String>,
    ) -> Option<T> {
        if self.is_excused(name) {
            return None;
        }
        // A renamed declaration leaves the same unknown name in every fact, and one search serves them all.
        let known = self.suggestions.iter().find(|(asked, _)| *asked == message && self.scope.is_empty());
        let meant = match known {
            Some((_, meant)) => meant.clone(),
            None if self.suggestions.len() < suggest::PER_PIECE => {
                let meant = suggest::closest(&name.text, candidates).map(SmolStr::new);
                self.suggestions.push((message.clone(), meant.clone()));
                meant
            }
            None => None,
        };
        message.extend(meant.as_ref().map(|meant| suggest::offer(&name.text, meant)));
        let mut report = Report::new(&rules::UNKNOWN_NAME, name.span, message);
        if let Some(meant) = meant {
            report = report.with_replacement(name.span, meant);
        }
        report.fixes.extend(declaration.map(|line| (format!("Declare `{line}`"), Change::AddAbove(self.top, line))));
        self.report(report)
    }

    /// Records the names in statements that do not parse, so that hover and rename still reach them.
    pub(super) fn note_broken_words(&mut self) {
        for broken in &self.parsed.broken {
            self.declare_broken_sums(broken.span);
            let mut receiver = None;
            for word in &broken.words {
                let after_dot = self.text[..word.span.start as usize].trim_end().ends_with('.');
                let before_word = self.text[word.span.end as usize..].trim_start().starts_with(char::is_alphabetic);
                let found = match receiver {
                    Some(Domain::Object(owner)) if after_dot => {
                        self.symbols.member(owner, &word.text).map(Symbol::Fluent)
                    }
                    _ if after_dot => None,
                    _ => self.guess(word, broken.declares && before_word),
                };
                receiver = found.and_then(|symbol| self.domain_of(symbol));
                if let Some(symbol) = found {
                    self.record(word.span, symbol, Access::Read);
                }
            }
        }
    }

    fn guess(&self, word: &Name, prefer_type: bool) -> Option<Symbol> {
        let as_type = self.symbols.type_names.get(&word.text).copied().map(Symbol::Type);
        let in_scope = |local: &Local| local.name == word.text && local.visible.touches(word.span.start);
        let local = self.out.locals.iter().rposition(in_scope);
        let local = local.map(|index| Symbol::Local(LocalId { piece: self.piece, index: index as u32 }));
        let global = self.symbols.values.get(&word.text).map(|&global| Symbol::from(global));
        let action = || (self.signatures)().names.get(&word.text).copied().map(Symbol::Action);
        as_type.filter(|_| prefer_type).or(local).or(global).or(as_type).or_else(action)
    }

    fn domain_of(&self, symbol: Symbol) -> Option<Domain> {
        match symbol {
            Symbol::Local(id) if id.piece == self.piece => self.out.locals[id.index as usize].domain,
            other => self.symbols.domain_of(other),
        }
    }
}
