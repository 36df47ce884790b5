//! What editor features ask about names: where each is declared, where it is used, and which are in scope.

use planner_core::model::{ActionId, Domain, FluentId, ObjectId, Origin, Parameter, TypeId};

use super::Model;
use super::declarations::{Global, PointKind};
use super::documentation::documentation;
use super::lower::{Local, Occurrence};
use super::queries::{self, Placed};
use super::report::Source;
use super::symbol::{Access, LocalId, Symbol, SymbolKind, TOP_LEVEL};
use anml_syntax::source::{FileId, Location, TextRange, normalize_name};
use anml_syntax::syntax::code_tokens;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    pub symbol: Symbol,
    pub kind: SymbolKind,
    /// A member's is without its owner.
    pub name: String,
    /// Of the name.
    pub location: Location,
    /// Of the whole declaration.
    pub range: TextRange,
    pub signature: String,
    pub doc: Option<String>,
    /// Of its value.
    pub domain: Option<Domain>,
    /// A member's first is its owner.
    pub parameters: Vec<Parameter>,
    pub owner: Option<TypeId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reference {
    pub symbol: Symbol,
    pub location: Location,
    pub access: Access,
}

impl Model<'_> {
    /// Every type, object, fluent, member and action.
    pub fn declarations(self) -> Vec<Declaration> {
        let symbols = self.symbols();
        let ids = |count: usize| 0..count as u32;
        let types = ids(symbols.types.len()).map(TypeId).map(Symbol::Type);
        let objects = ids(symbols.object_origins.len()).map(ObjectId).map(Symbol::Object);
        let fluents = ids(symbols.fluents.len()).map(FluentId).map(Symbol::Fluent);
        let actions = ids(self.signatures().actions.len()).map(ActionId).map(Symbol::Action);
        types.chain(objects).chain(fluents).chain(actions).filter_map(|symbol| self.declaration(symbol)).collect()
    }

    pub fn members(self, owner: TypeId) -> Vec<Declaration> {
        self.symbols().members(owner).filter_map(|id| self.declaration(Symbol::Fluent(id))).collect()
    }

    /// `None` for a union and for the root type, which no statement declares.
    pub fn declaration(self, symbol: Symbol) -> Option<Declaration> {
        let symbols = self.symbols();
        let (mut parameters, mut owner) = (Vec::new(), None);
        let (kind, origin) = match symbol {
            Symbol::Type(id) => (SymbolKind::Type, symbols.types.get(id.index())?.origin?),
            Symbol::Object(id) => (SymbolKind::Object, *symbols.object_origins.get(id.index())?),
            Symbol::Fluent(id) => {
                let fluent = symbols.problem.fluents.get(id.index())?;
                (parameters, owner) = (fluent.parameters.clone(), symbols.fluents[id.index()].owner);
                (if fluent.constant { SymbolKind::Constant } else { SymbolKind::Fluent }, fluent.origin)
            }
            Symbol::Action(id) => {
                let action = self.action(id)?;
                parameters.clone_from(&action.parameters);
                (SymbolKind::Action, action.origin)
            }
            Symbol::Local(LocalId { piece: TOP_LEVEL, index }) => match symbols.points.get(index as usize)? {
                (_, PointKind::Label, origin) => (SymbolKind::Label, *origin),
                (_, PointKind::TimePoint, origin) => (SymbolKind::TimePoint, *origin),
            },
            Symbol::Local(LocalId { piece, index }) => {
                let placed = self.piece(piece)?;
                return Some(self.local_declaration(placed, index, self.lowered(placed).locals.get(index as usize)?));
            }
        };
        let (placed, site) = self.site(origin)?;
        let text = placed.piece.text(self.db()).text();
        let range = site.whole.offset_by(placed.start);
        Some(Declaration {
            symbol,
            kind,
            name: normalize_name(site.name.text(text)).into_owned(),
            location: placed.locate(site.name),
            signature: site.signature.map(|part| on_one_line(part.text(text))).join(" ").trim_end().to_owned(),
            doc: documentation(self.snapshot.text(placed.file).as_str(), placed.start, &range, site.name.text(text)),
            range,
            domain: symbols.domain_of(symbol),
            parameters,
            owner,
        })
    }

    fn local_declaration(self, placed: Placed, index: u32, local: &Local) -> Declaration {
        let range = local.whole.offset_by(placed.start);
        Declaration {
            symbol: Symbol::Local(LocalId { piece: placed.piece.key(self.db()), index }),
            kind: local.kind,
            name: local.name.to_string(),
            location: placed.locate(local.span),
            signature: on_one_line(local.whole.text(placed.piece.text(self.db()).text())),
            doc: (local.kind == SymbolKind::LocalConstant)
                .then(|| documentation(self.snapshot.text(placed.file).as_str(), placed.start, &range, &local.name))
                .flatten(),
            range,
            domain: local.domain,
            parameters: Vec::new(),
            owner: None,
        }
    }

    fn reference(placed: Placed, occurrence: &Occurrence) -> Reference {
        Reference { symbol: occurrence.symbol, location: placed.locate(occurrence.span), access: occurrence.access }
    }

    /// The name that `offset` is in or at either end of.
    pub fn reference_at(self, file: FileId, offset: usize) -> Option<Reference> {
        self.references_in(file, offset.saturating_sub(1)..offset.saturating_add(1)).pop()
    }

    /// In the order of the text, with the declaration.
    pub fn references(self, symbol: Symbol) -> Vec<Reference> {
        let own = |placed| {
            let occurrences = self.lowered(placed).occurrences.iter().filter(move |own| own.symbol == symbol);
            occurrences.map(move |occurrence| Model::reference(placed, occurrence))
        };
        match symbol {
            Symbol::Local(LocalId { piece, .. }) if piece != TOP_LEVEL => {
                self.piece(piece).into_iter().flat_map(own).collect()
            }
            _ => self.pieces().flat_map(own).collect(),
        }
    }

    /// The names that overlap `range`, in order.
    pub fn references_in(self, file: FileId, range: TextRange) -> Vec<Reference> {
        let first = self.snapshot.piece_at(file, range.start).start;
        let pieces =
            self.snapshot.pieces(file).skip_while(|own| own.start < first).take_while(|own| own.start < range.end);
        let all = pieces
            .flat_map(|placed| self.lowered(placed).occurrences.iter().map(move |own| Model::reference(placed, own)));
        all.filter(|own| own.location.range.start < range.end && range.start < own.location.range.end).collect()
    }

    /// The piece in which something typed at `offset` would belong, and the offset within it. After an action that
    /// is not closed, that is still the action.
    pub(super) fn typing_at(self, file: FileId, offset: usize) -> Option<(Placed, u32)> {
        let offset = self.snapshot.text(file).as_str().floor_char_boundary(offset);
        let placed = self.snapshot.placed_at(file, offset)?;
        let is_leading = code_tokens(placed.piece.text(self.db()).text(), 0)
            .next()
            .is_none_or(|first| placed.start + first.range.start > offset);
        let earlier =
            placed.start.checked_sub(1).filter(|_| is_leading).and_then(|last| self.snapshot.placed_at(file, last));
        let is_open = |own: &Placed| {
            !queries::parsed(self.db(), own.piece).errors.is_empty()
                && !own.piece.text(self.db()).text().ends_with("};")
        };
        Some(match earlier.filter(is_open) {
            Some(earlier) => (earlier, (placed.start - earlier.start) as u32),
            None => (placed, (offset - placed.start) as u32),
        })
    }

    /// The local names in scope at an offset, innermost first.
    pub fn locals_at(self, file: FileId, offset: usize) -> Vec<Declaration> {
        let Some((placed, at)) = self.typing_at(file, offset) else { return Vec::new() };
        let locals =
            self.lowered(placed).locals.iter().enumerate().rev().filter(|(_, local)| local.visible.touches(at));
        let mut found: Vec<Declaration> =
            locals.map(|(index, local)| self.local_declaration(placed, index as u32, local)).collect();
        if self.action_at(file, offset).is_none() {
            let points = (0..self.symbols().points.len() as u32).map(|index| Symbol::from(Global::Point(index)));
            found.extend(points.filter_map(|symbol| self.declaration(symbol)));
        }
        found
    }

    /// All that a bare name could stand for at an offset: locals, then a value, a type and an action.
    pub fn resolve(self, file: FileId, offset: usize, name: &str) -> Vec<Symbol> {
        let (symbols, name) = (self.symbols(), &*normalize_name(name));
        let locals =
            self.locals_at(file, offset).into_iter().filter(|local| local.name == name).map(|local| local.symbol);
        let value =
            symbols.values.get(name).filter(|global| !matches!(global, Global::Point(_))).map(|&global| global.into());
        let as_type = symbols.type_names.get(name).copied().map(Symbol::Type);
        locals
            .chain(value)
            .chain(as_type)
            .chain(self.signatures().names.get(name).copied().map(Symbol::Action))
            .collect()
    }

    pub fn action_at(self, file: FileId, offset: usize) -> Option<ActionId> {
        let (placed, at) = self.typing_at(file, offset)?;
        let own = self.lowered(placed).actions.iter().find(|own| own.span.touches(at))?;
        self.signatures().names.get(own.action.name.as_str()).copied()
    }

    /// The statements whose text, or whose governing time, holds an offset.
    pub fn origins_at(self, file: FileId, offset: usize) -> Vec<Origin> {
        let Some((placed, at)) = self.typing_at(file, offset) else { return Vec::new() };
        let sites = (0..).zip(&self.lowered(placed).statements);
        let holding = sites
            .filter(|(_, site)| site.statement.touches(at) || site.time.is_some_and(|time| time.whole.touches(at)));
        holding.map(|(index, _)| Source::Statement { piece: placed.piece.key(self.db()), index }.into()).collect()
    }

    /// Where a file's `minimize`, `maximize` and `prefer` statements are, in order.
    pub fn criteria_in(self, file: FileId) -> Vec<TextRange> {
        let drafts = self.pieces().filter(|placed| placed.file == file).map(|placed| &self.lowered(placed).draft);
        let mut origins: Vec<Origin> = Vec::new();
        for draft in drafts {
            origins.extend(draft.objectives.iter().map(|objective| objective.origin));
            origins.extend(draft.preferences.iter().map(|preference| preference.goal.origin));
        }
        origins.dedup();
        let mut ranges: Vec<_> = origins.into_iter().filter_map(|origin| Some(self.locate(origin)?.range)).collect();
        ranges.sort_by_key(|range| range.start);
        ranges
    }

    pub fn domain_name(self, domain: Domain) -> String {
        self.symbols().domain_name(domain)
    }

    pub fn is_subtype(self, part: TypeId, of: TypeId) -> bool {
        self.symbols().is_subtype(part, of)
    }
}

/// A stretch of code without its comments and line breaks.
fn on_one_line(code: &str) -> String {
    let mut line = String::new();
    let mut end = 0;
    for token in code_tokens(code, 0) {
        let text = token.text(code);
        if token.range.start > end && !line.ends_with('(') && !matches!(text, ")" | ",") {
            line.push(' ');
        }
        line.push_str(text);
        end = token.range.end;
    }
    line
}
