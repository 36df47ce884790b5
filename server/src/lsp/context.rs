//! All that a worker needs to answer one request, and the conversions between offsets and positions.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::{
    DocumentChanges, Location, OneOf, OptionalVersionedTextDocumentIdentifier, Position, Range, TextDocumentEdit,
    TextEdit, Url, WorkspaceEdit,
};

use super::capabilities::Abilities;
use super::settings::Settings;
use crate::analysis::{Diagnostic, Model, Snapshot};
use crate::ide::schedule::{Checked, Results, Solved};
use crate::source::{self, FileId, TextRange};

/// A file as the client knows it.
#[derive(Clone)]
pub struct Document {
    pub uri: Url,
    /// The same spelling, with its links unresolved. It decides the file's domain, as on the command line.
    pub path: PathBuf,
    /// `None` for a file that was read from disk.
    pub version: Option<i32>,
    pub is_plan: bool,
}

pub type Documents = FxHashMap<FileId, Document>;

/// The files that a document is analysed with.
#[derive(Clone, Default, PartialEq)]
pub struct Link {
    /// The model's files, its main file last. Empty for a plan that has no model, and for a file that is too large.
    pub files: Vec<FileId>,
    /// Why a file that it should have is left out.
    pub fault: Option<Diagnostic>,
}

/// A plan's file, and the main file of its model.
pub struct PlanFile {
    pub file: FileId,
    pub model: FileId,
}

pub struct Context {
    pub snapshot: Snapshot,
    /// The request's document.
    pub file: FileId,
    /// The last on-save check, while the model means the same.
    pub consistency: Option<Arc<Checked>>,
    /// The schedule, unless it is stale.
    pub schedule: Option<Arc<Solved>>,
    pub(super) link: Link,
    pub(super) siblings: Vec<Vec<FileId>>,
    /// The plans of all those models, for a rename.
    pub(super) plans: Vec<PlanFile>,
    pub(super) results: Results,
    pub(super) is_solving: bool,
    pub(super) documents: Arc<Documents>,
    pub(super) abilities: Arc<Abilities>,
    pub(super) settings: Settings,
}

impl Context {
    /// Fills in the results that still hold. That takes analysis, so it waits for the worker.
    pub(super) fn with_fresh_results(mut self) -> Context {
        self.schedule = self.results.fresh_schedule(self.model()).cloned();
        self.consistency = self.results.check.as_ref().and_then(|check| check.valid_for(self.model())?.clone());
        self
    }

    /// The model that the document is analysed in.
    pub fn model(&self) -> Model<'_> {
        self.snapshot.model(&self.link.files)
    }

    /// That model and, for references and rename, those of its domain's other problems.
    pub fn models(&self) -> Vec<Model<'_>> {
        self.model_files().map(|files| self.snapshot.model(files)).collect()
    }

    /// The files of each of those models, its main file last.
    pub(super) fn model_files(&self) -> impl Iterator<Item = &Vec<FileId>> {
        std::iter::once(&self.link.files).chain(&self.siblings)
    }

    pub(super) fn is_plan(&self) -> bool {
        self.documents[&self.file].is_plan
    }

    /// The problem's file, where the model has a domain.
    pub(super) fn main_file(&self) -> FileId {
        self.link.files.last().copied().unwrap_or(self.file)
    }

    /// A position in the document as a byte offset, clamped to the text.
    pub fn offset(&self, position: Position) -> usize {
        offset_in(self.snapshot.text(self.file), position, &self.abilities)
    }

    pub fn span(&self, range: Range) -> TextRange {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        start.min(end)..start.max(end)
    }

    pub fn position(&self, file: FileId, offset: usize) -> Position {
        let position = self.snapshot.text(file).position(offset, self.abilities.columns);
        Position::new(position.line, position.column)
    }

    pub fn range(&self, file: FileId, span: TextRange) -> Range {
        Range::new(self.position(file, span.start), self.position(file, span.end))
    }

    pub fn location(&self, file: FileId, span: TextRange) -> Location {
        Location::new(self.uri(file), self.range(file, span))
    }

    pub fn uri(&self, file: FileId) -> Url {
        self.documents[&file].uri.clone()
    }

    pub fn path(&self, file: FileId) -> &Path {
        &self.documents[&file].path
    }

    /// Edits that name the version of each text, where the client can check that.
    pub fn workspace_edit(&self, edits: impl IntoIterator<Item = (FileId, TextRange, String)>) -> WorkspaceEdit {
        let mut by_file: BTreeMap<FileId, Vec<TextEdit>> = BTreeMap::new();
        for (file, span, text) in edits {
            by_file.entry(file).or_default().push(TextEdit::new(self.range(file, span), text));
        }
        if !self.abilities.versioned_edits {
            return WorkspaceEdit::new(by_file.into_iter().map(|(file, edits)| (self.uri(file), edits)).collect());
        }
        let changes = by_file.into_iter().map(|(file, edits)| TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier {
                uri: self.uri(file),
                version: self.documents[&file].version,
            },
            edits: edits.into_iter().map(OneOf::Left).collect(),
        });
        WorkspaceEdit { document_changes: Some(DocumentChanges::Edits(changes.collect())), ..WorkspaceEdit::default() }
    }
}

pub fn offset_in(text: &source::Text, position: Position, abilities: &Abilities) -> usize {
    text.offset(source::Position { line: position.line, column: position.character }, abilities.columns)
}
