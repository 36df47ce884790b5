//! A set of files as one model: its problem, its diagnostics, and where its statements are.

use std::sync::Arc;

use planner_core::model::{Action, ActionId, Origin, Problem};
use salsa::Database;

use super::declarations::{Signatures, Site, Symbols};
use super::limits::MAX_DIAGNOSTICS;
use super::lower::{Lowered, LoweredAction};
use super::queries::{self, Files, Placed, Surroundings};
use super::report::{Report, Source};
use super::{Diagnostic, Severity, Snapshot, rules, silence};
use crate::timing;
use anml_syntax::source::{FileId, Location, TextRange};
use anml_syntax::syntax::ast::Span;
use anml_syntax::syntax::split::PieceKind;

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
    pub fn world(self) -> impl timing::World + 'a {
        Surroundings::new(self.db(), self.key)
    }

    /// The diagnostics that are shown while typing, in the order of the text.
    pub fn diagnostics(self) -> Vec<Diagnostic> {
        self.tidy(self.all_diagnostics())
    }

    pub fn has_errors(self) -> bool {
        self.all_diagnostics().iter().any(Diagnostic::is_error)
    }

    pub(super) fn all_diagnostics(self) -> Vec<Diagnostic> {
        let mut all: Vec<Diagnostic> =
            self.files().into_iter().flat_map(|file| self.snapshot.syntax_errors(file)).collect();
        let mut has_hierarchy = false;
        for (placed, report) in self.reports() {
            if *report.rule != rules::HIERARCHY || !std::mem::replace(&mut has_hierarchy, true) {
                all.extend(self.place_report(placed, report));
            }
        }
        let actions = self.pieces().filter(|placed| placed.piece.kind(self.db()) == PieceKind::Action);
        let findings = actions.flat_map(|placed| queries::action_timing(self.db(), self.key, placed.piece));
        all.extend(
            findings.chain(queries::problem_timing(self.db(), self.key)).filter_map(|own| self.place_timing(own)),
        );
        all.extend(self.directive_faults());
        all
    }

    /// Each report, with its piece if it has one.
    fn reports(self) -> impl Iterator<Item = (Option<Placed>, &'a Report)> {
        let (db, key) = (self.db(), self.key);
        let whole = [
            &self.symbols().reports,
            &self.signatures().reports,
            &queries::initial_state(db, key).reports,
            &queries::top_level(db, key).1,
        ];
        let own = self
            .pieces()
            .flat_map(move |placed| self.lowered(placed).reports.iter().map(move |own| (Some(placed), own)));
        own.chain(whole.into_iter().flatten().map(|report| (None, report)))
    }

    /// An error at the first construct that the planner does not plan with. No comment silences it.
    pub fn unsupported(self) -> Option<Diagnostic> {
        let refusals =
            self.reports().filter(|(_, report)| [&rules::UNSUPPORTED, &rules::HIERARCHY].contains(&report.rule));
        let mut refusals: Vec<Diagnostic> =
            refusals.filter_map(|(placed, report)| self.place_report(placed, report)).collect();
        self.sort(&mut refusals);
        refusals.into_iter().next().map(|first| first.with_severity(Severity::Error))
    }

    fn sort(self, diagnostics: &mut [Diagnostic]) {
        let files = self.files();
        let key = |own: &Diagnostic| {
            let Location { file, range } = &own.location;
            (files.iter().position(|other| other == file), range.start, range.end, own.severity, own.rule.code)
        };
        diagnostics.sort_by(|a, b| key(a).cmp(&key(b)).then_with(|| a.message.cmp(&b.message)));
    }

    /// Sorts diagnostics, and drops those that repeat, are silenced, or are too many.
    pub(super) fn tidy(self, mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
        self.sort(&mut diagnostics);
        diagnostics.dedup_by(|a, b| (&a.location, a.rule, &a.message) == (&b.location, b.rule, &b.message));
        let mut kept = Vec::new();
        for group in diagnostics.chunk_by(|a, b| a.location.file == b.location.file) {
            let silence = silence::Silence::new(self, group[0].location.file);
            let mut counts = [0; 4];
            let mut hidden = Vec::new();
            for diagnostic in group.iter().filter(|diagnostic| !silence.covers(diagnostic)) {
                counts[diagnostic.severity as usize] += 1;
                match counts[diagnostic.severity as usize] <= MAX_DIAGNOSTICS {
                    true => kept.push(diagnostic.clone()),
                    false => hidden.push(&diagnostic.location),
                }
            }
            if let Some(&first) = hidden.first() {
                let message = format!("{} more diagnostics, from here on, are not shown", hidden.len());
                kept.push(Diagnostic::new(&rules::MORE_DIAGNOSTICS, first.clone(), message));
            }
        }
        kept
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
