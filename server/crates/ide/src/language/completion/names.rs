//! The model's own names as completions.

use planner_core::model::Domain;

use super::{Completer, Completion, CompletionKind};
use anml_analysis::{Declaration, SymbolKind};

impl Completer<'_> {
    pub(super) fn types(&mut self, primitive: bool) {
        self.globals(|declaration| {
            (declaration.kind == SymbolKind::Type && anml_syntax::syntax::is_name(&declaration.name)).then_some(0)
        });
        if primitive {
            self.keywords(&["boolean", "integer", "float"], 1);
        }
    }

    pub(super) fn members(&mut self) {
        let Some(owner) = self.model.receiver_at(self.file, self.offset) else { return };
        let expected = self.model.expected_at(self.file, self.offset);
        for member in self.model.members(owner) {
            let rank = u8::from(!self.fits(&member, expected));
            self.push(member, rank);
        }
    }

    pub(super) fn tasks(&mut self, rank: u8) {
        self.globals(|declaration| (declaration.kind == SymbolKind::Action).then_some(rank));
    }

    /// In a flat model an action's name cannot start a statement.
    pub(super) fn tasks_if_hierarchical(&mut self) {
        if self.model.unsupported().is_some() {
            self.tasks(3);
        }
    }

    /// Names with a value: those of the expected type first, and none that cannot lead to one.
    pub(super) fn values(&mut self, expected: Option<Domain>) {
        let globals = self.model.declarations();
        let owners: Vec<_> = globals.iter().filter_map(|declaration| declaration.owner).collect();
        let locals = self.model.locals_at(self.file, self.offset);
        for declaration in visible(locals, globals) {
            let rank = match declaration.kind {
                SymbolKind::Type | SymbolKind::Action | SymbolKind::Label => continue,
                SymbolKind::Constant if expected.is_none() => 2,
                SymbolKind::Fluent | SymbolKind::Constant => 1,
                SymbolKind::Object if expected.is_none_or(|domain| domain == Domain::Boolean) => 4,
                SymbolKind::Object => 1,
                _ => 0,
            };
            let has_members = matches!(declaration.domain, Some(Domain::Object(own))
                if owners.iter().any(|&owner| self.model.is_subtype(own, owner)));
            if self.fits(&declaration, expected) {
                self.push(declaration, rank);
            } else if expected == Some(Domain::Boolean) || has_members {
                // It can begin a comparison, or a path to a member.
                self.push(declaration, rank.max(2));
            }
        }
    }

    pub(super) fn locals(&mut self, rank: impl Fn(&Declaration) -> Option<u8>) {
        self.ranked(visible(self.model.locals_at(self.file, self.offset), Vec::new()), rank);
    }

    pub(super) fn globals(&mut self, rank: impl Fn(&Declaration) -> Option<u8>) {
        self.ranked(visible(Vec::new(), self.model.declarations()), rank);
    }

    fn ranked(&mut self, declarations: Vec<Declaration>, rank: impl Fn(&Declaration) -> Option<u8>) {
        for declaration in declarations {
            if let Some(rank) = rank(&declaration) {
                self.push(declaration, rank);
            }
        }
    }

    fn fits(&self, declaration: &Declaration, expected: Option<Domain>) -> bool {
        match (declaration.domain, expected) {
            (_, None) | (None, _) | (Some(Domain::Boolean), Some(Domain::Boolean)) => true,
            (Some(Domain::Object(own)), Some(Domain::Object(wanted))) => {
                // A name of a wider type may still hold such an object.
                self.model.is_subtype(own, wanted)
                    || (declaration.kind != SymbolKind::Object && self.model.is_subtype(wanted, own))
            }
            (Some(Domain::Integer(..) | Domain::Rational(..)), Some(Domain::Integer(..) | Domain::Rational(..))) => {
                true
            }
            _ => false,
        }
    }

    fn push(&mut self, declaration: Declaration, rank: u8) {
        // A time-point is declared by its first use, and that may be the very word being typed.
        if declaration.location.file == self.file && declaration.location.range == self.cursor.word {
            return;
        }
        let parameters =
            &declaration.parameters[usize::from(declaration.owner.is_some()).min(declaration.parameters.len())..];
        let is_called = self.cursor.text[self.cursor.word.end..].starts_with('(');
        let snippet = (!is_called && (!parameters.is_empty() || declaration.kind == SymbolKind::Action)).then(|| {
            let holes: Vec<_> =
                parameters.iter().zip(1..).map(|(own, place)| format!("${{{place}:{}}}", own.name)).collect();
            format!("{}({})", declaration.name, holes.join(", "))
        });
        self.items.push(Completion {
            label: declaration.name,
            kind: CompletionKind::Symbol(declaration.kind),
            detail: declaration.signature,
            doc: declaration.doc,
            snippet,
            rank,
        });
    }
}

/// The names that can be written bare: no members, and none that an inner one hides.
fn visible(locals: Vec<Declaration>, globals: Vec<Declaration>) -> Vec<Declaration> {
    let mut visible: Vec<Declaration> = Vec::new();
    for local in locals {
        if visible.iter().all(|inner| inner.name != local.name) {
            visible.push(local);
        }
    }
    let count = visible.len();
    for global in globals {
        if global.owner.is_none() && visible[..count].iter().all(|local| local.name != global.name) {
            visible.push(global);
        }
    }
    visible
}
