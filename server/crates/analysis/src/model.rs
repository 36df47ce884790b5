//! A set of files as one model: its problem, and where its statements are.

use std::sync::Arc;

use planner_core::model::{Action, ActionId, Origin, Problem};
use salsa::Database;

use super::Snapshot;
use super::declarations::{Signatures, Site, Symbols};
use super::lower::{Lowered, LoweredAction};
use super::queries::{self, File, Files, ModelEnvironment, Placed};
use super::report::Source;
use crate::timing;
use anml_syntax::source::{FileId, Location, TextRange};
use anml_syntax::syntax::ast::Span;

/// The files of a snapshot that form one model.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) key: Files<'a>,
}

/// Where the parts of a statement are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parts {
    pub file: FileId,
    /// With its own time, and without its `;`.
    pub statement: TextRange,
    /// The annotation that governs it, with the brackets. It may be an enclosing block's.
    pub time: Option<TextRange>,
    /// The annotation's two time-points. They are the same for a point and for `all`.
    pub from: Option<TextRange>,
    pub to: Option<TextRange>,
    /// Whether the annotation governs other statements too.
    pub shared_time: bool,
    /// The statement without its time.
    pub expression: TextRange,
}

impl Snapshot {
    /// The model that these files form together.
    pub fn model(&self, files: &[FileId]) -> Model<'_> {
        let distinct = files.iter().enumerate().filter(|(place, file)| !files[..*place].contains(file));
        let inputs: Vec<File> = distinct.map(|(_, &file)| self.input(file)).collect();
        Model { snapshot: self, key: Files::new(&self.db, inputs) }
    }
}

impl Placed {
    pub(super) fn locate(self, span: Span) -> Location {
        Location::new(self.file, span.offset_by(self.start))
    }
}

impl<'a> Model<'a> {
    pub fn snapshot(self) -> &'a Snapshot {
        self.snapshot
    }

    pub(super) fn db(self) -> &'a dyn Database {
        &self.snapshot.db
    }

    pub fn files(self) -> Vec<FileId> {
        self.key.files(self.db()).iter().map(|file| file.id(self.db())).collect()
    }

    pub(super) fn symbols(self) -> &'a Symbols {
        queries::symbols(self.db(), self.key)
    }

    pub(super) fn signatures(self) -> &'a Signatures {
        queries::signatures(self.db(), self.key)
    }

    pub(super) fn pieces(self) -> impl Iterator<Item = Placed> + 'a {
        self.key.files(self.db()).iter().flat_map(move |&file| queries::placed(self.db(), file))
    }

    pub(super) fn piece(self, key: u32) -> Option<Placed> {
        queries::layout(self.db(), self.key).get(&key).copied()
    }

    pub(super) fn lowered(self, placed: Placed) -> &'a Lowered {
        queries::lowered(self.db(), self.key, placed.piece)
    }

    /// The problem. It is always well typed: statements with errors are left out.
    pub fn problem(self) -> Arc<Problem> {
        Arc::clone(queries::problem(self.db(), self.key))
    }

    /// One action of [`Model::problem`], without the cost of putting all of it together.
    pub fn action(self, id: ActionId) -> Option<&'a Action> {
        self.lowered_action(id).map(|own| &own.action)
    }

    /// An action as the timing checks see it: as it is written, and then with each of its decompositions.
    pub fn versions(self, id: ActionId) -> &'a [Action] {
        self.lowered_action(id).map_or(&[], LoweredAction::versions)
    }

    fn lowered_action(self, id: ActionId) -> Option<&'a LoweredAction> {
        let signature = self.signatures().actions.get(id.index())?;
        let Source::Declaration { piece, .. } = signature.origin.into() else { return None };
        self.lowered(self.piece(piece)?).actions.iter().find(|own| own.action.name == signature.name)
    }

    /// The declarations and the initial values, likewise.
    pub fn environment(self) -> impl timing::Environment + 'a {
        ModelEnvironment::new(self.db(), self.key)
    }

    /// A hash of the tokens, and so the same whatever the comments, the layout and the order of the files.
    pub fn fingerprint(self) -> u64 {
        queries::fingerprint(self.db(), self.key)
    }

    pub(super) fn site(self, origin: Origin) -> Option<(Placed, &'a Site)> {
        let Source::Declaration { piece, index } = origin.into() else { return None };
        let placed = self.piece(piece)?;
        Some((placed, queries::sites(self.db(), placed.piece).get(index as usize)?))
    }

    /// A statement, or the name in a declaration.
    pub fn locate(self, origin: Origin) -> Option<Location> {
        match self.site(origin) {
            Some((placed, site)) => Some(placed.locate(site.name)),
            None => self.parts(origin).map(|parts| Location::new(parts.file, parts.statement)),
        }
    }

    pub fn parts(self, origin: Origin) -> Option<Parts> {
        let Source::Statement { piece, index } = origin.into() else { return None };
        let placed = self.piece(piece)?;
        let site = self.lowered(placed).statements.get(index as usize)?;
        let range = |span: Span| span.offset_by(placed.start);
        Some(Parts {
            file: placed.file,
            statement: range(site.statement),
            time: site.time.map(|time| range(time.whole)),
            from: site.time.map(|time| range(time.from)),
            to: site.time.map(|time| range(time.to)),
            shared_time: site.time.is_some_and(|time| time.shared),
            expression: range(site.expression),
        })
    }
}
