//! Resolves the names of one piece, checks its types, and lowers it to the planner's model, in one walk.
//!
//! A method that returns `None` has reported why, or knows that someone else has. It still visits all its parts
//! first, so that each mistake is found and each name is recorded.

mod action;
mod changes;
mod constants;
mod criteria;
mod declarations;
pub(super) mod draft;
mod expression;
mod functions;
mod hierarchy;
mod names;
mod scope;
mod statement;
mod suggest;
mod time;
mod time_points;
mod windows;

use planner_core::model::{Action, Domain, Expr, FluentId, InitialValue, Origin, Parameter};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;
pub(super) use suggest::closest;

use self::draft::Draft;
use self::scope::Binding;
use self::statement::Context;
use super::declarations::{Signatures, Symbols};
use super::limits::MAX_COPIED_TERMS;
use super::report::{Report, Source};
use super::{Access, Rule, Symbol, SymbolKind, rules};
use anml_syntax::syntax::Parsed;
use anml_syntax::syntax::ast::{Span, StatementKind};

/// Everything that is learned from one piece.
#[derive(Debug, Default)]
pub(super) struct Lowered {
    pub actions: Vec<LoweredAction>,
    /// Goals, timed effects and constraints.
    pub draft: Draft,
    /// Initial values that are written out.
    pub facts: Vec<InitialValue>,
    /// Initial values that have to be worked out, and defaults.
    pub formulas: Vec<InitialFormula>,
    /// What the origins of statements stand for.
    pub statements: Vec<StatementSite>,
    /// In the order of the text.
    pub occurrences: Vec<Occurrence>,
    pub locals: Vec<Local>,
    pub usage: FxHashMap<FluentId, Usage>,
    pub reports: Vec<Report>,
    /// The first statement that is not in the model. The error that says why may be in another piece.
    pub left_out: Option<Span>,
}

#[derive(Debug)]
pub(super) struct LoweredAction {
    pub span: Span,
    /// For the planner.
    pub action: Action,
    /// For the timing checks, if that differs: the action with its time-points as written, and then once with
    /// each of its decompositions.
    as_written: Vec<Action>,
    /// Whether no statement was left out.
    pub complete: bool,
}

impl LoweredAction {
    /// What the timing checks look at.
    pub fn versions(&self) -> &[Action] {
        if self.as_written.is_empty() { std::slice::from_ref(&self.action) } else { &self.as_written }
    }
}

#[derive(Debug)]
pub(super) struct InitialFormula {
    pub strength: Strength,
    /// Its expressions number these from 0.
    pub forall: Vec<Parameter>,
    pub fluent: FluentId,
    /// `None` is a wildcard.
    pub arguments: Vec<Option<Expr>>,
    pub value: Expr,
    pub origin: Origin,
}

/// Of two statements that give one variable its initial value, the one listed first here counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Strength {
    Single,
    Forall,
    Default,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct StatementSite {
    pub statement: Span,
    pub expression: Span,
    pub time: Option<TimeSite>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct TimeSite {
    pub whole: Span,
    pub from: Span,
    pub to: Span,
    /// Whether it governs other statements too.
    pub shared: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Occurrence {
    pub span: Span,
    pub symbol: Symbol,
    pub access: Access,
}

/// A name that is declared inside a declaration or a statement.
#[derive(Clone, Debug)]
pub(super) struct Local {
    pub name: SmolStr,
    pub kind: SymbolKind,
    pub span: Span,
    pub whole: Span,
    pub visible: Span,
    pub domain: Option<Domain>,
}

/// What is done with a fluent, apart from giving it initial values.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Usage {
    pub read: bool,
    pub written: bool,
}

/// A well-typed expression.
#[derive(Clone, Debug)]
struct Typed {
    expr: Expr,
    domain: Domain,
}

/// The model around a piece.
#[derive(Clone, Copy)]
pub(super) struct Environment<'a> {
    pub symbols: &'a Symbols,
    /// A function, so that a piece that names no action does not depend on them.
    pub signatures: &'a dyn Fn() -> &'a Signatures,
}

struct Lowerer<'a> {
    symbols: &'a Symbols,
    signatures: &'a dyn Fn() -> &'a Signatures,
    parsed: &'a Parsed,
    text: &'a str,
    piece: u32,
    out: Lowered,
    /// The top-level statement that is being lowered.
    top: Span,
    in_action: bool,
    /// Whether `end` is a number: the makespan.
    in_objective: bool,
    /// The body that statements are added to.
    draft: Draft,
    /// Where the draft holds each of the problem's own time-points that it uses.
    shared_points: FxHashMap<u32, u32>,
    scope: Vec<Binding>,
    /// How many quantified names are in scope.
    quantified: u32,
    /// How many statements were left out.
    dropped: usize,
    /// Where the current statement starts, if it could have been meant as a task.
    may_be_task: Option<u32>,
    copied_terms: u64,
    /// The messages for which a similar name was looked for, and what was found.
    suggestions: Vec<(String, Option<SmolStr>)>,
}

pub(super) fn lower(environment: Environment<'_>, parsed: &Parsed, text: &str, piece: u32) -> Lowered {
    let mut lowerer = Lowerer {
        symbols: environment.symbols,
        signatures: &|| (environment.signatures)(),
        parsed,
        text,
        piece,
        out: Lowered::default(),
        top: Span::default(),
        in_action: false,
        in_objective: false,
        draft: Draft::default(),
        shared_points: FxHashMap::default(),
        scope: Vec::new(),
        quantified: 0,
        dropped: 0,
        may_be_task: None,
        copied_terms: 0,
        suggestions: Vec::new(),
    };
    let outside = Context::default();
    for statement in &parsed.statements {
        lowerer.top = statement.span;
        match &statement.kind {
            StatementKind::Types(types) => lowerer.types(types),
            StatementKind::Instances { type_name, names } => lowerer.instances(type_name, names),
            StatementKind::Fluents(fluents) => lowerer.fluents(fluents, None),
            StatementKind::Action(action) => lowerer.action(action, statement.span),
            _ => lowerer.statement(statement, &outside),
        }
    }
    lowerer.note_broken_words();
    let mut lowered = Lowered { draft: lowerer.draft, ..lowerer.out };
    lowered.occurrences.sort_by_key(|occurrence| occurrence.span);
    lowered.occurrences.dedup_by_key(|occurrence| occurrence.span);
    lowered
}

impl<'a> Lowerer<'a> {
    /// The text of a span, short enough for a message.
    fn quote(&self, span: Span) -> String {
        const LONGEST: usize = 60;
        let text = span.text(self.text);
        let shown = &text[..text.floor_char_boundary(LONGEST)];
        let words: Vec<&str> = shown.split_whitespace().collect();
        format!("`{}{}`", words.join(" "), if shown.len() < text.len() { "…" } else { "" })
    }

    fn report<T>(&mut self, report: Report) -> Option<T> {
        self.out.reports.push(report);
        None
    }

    fn fail<T>(&mut self, rule: &'static Rule, span: Span, message: impl Into<String>) -> Option<T> {
        self.report(Report::new(rule, span, message))
    }

    fn note(&mut self, report: Report) {
        self.out.reports.push(report);
    }

    fn leave_out(&mut self, statement: Span) {
        self.dropped += 1;
        self.out.left_out.get_or_insert(statement);
    }

    fn record(&mut self, span: Span, symbol: Symbol, access: Access) {
        self.out.occurrences.push(Occurrence { span, symbol, access });
    }

    fn origin(&mut self, site: StatementSite) -> Origin {
        self.out.statements.push(site);
        Source::Statement { piece: self.piece, index: self.out.statements.len() as u32 - 1 }.into()
    }

    /// Accounts for terms that are about to be copied, so that a short text cannot grow into a huge model.
    fn copy(&mut self, terms: u64, span: Span) -> Option<()> {
        let was_within = self.copied_terms <= MAX_COPIED_TERMS;
        self.copied_terms = self.copied_terms.saturating_add(terms);
        match (was_within, self.copied_terms <= MAX_COPIED_TERMS) {
            (_, true) => Some(()),
            (true, false) => {
                let message = format!("written out, this has more than {MAX_COPIED_TERMS} terms, which is the limit");
                self.fail(&rules::LIMIT_EXCEEDED, span, message)
            }
            (false, false) => None,
        }
    }
}
