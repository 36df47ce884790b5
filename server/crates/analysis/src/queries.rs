//! The salsa inputs and queries.
//!
//! An edit changes one piece's text. Its outline then usually comes out the same, which stops the change from
//! reaching the symbols, and so from reaching any other piece.

use std::sync::Arc;

use planner_core::model::{Body, FluentId, Origin, Problem, Value};
use rustc_hash::FxHashMap;
use salsa::Database;

use super::criteria::Criteria;
use super::declarations::{self, Outline, Signatures, Site, Symbols};
use super::fingerprint::{Stretch, of_files};
use super::initial::InitialState;
use super::limits::MAX_TIMED_STATEMENTS;
use super::lower::draft::Draft;
use super::lower::{self, Environment, Lowered};
use super::report::Report;
use super::{assemble, directives, rules};
use crate::timing;
use anml_syntax::source::FileId;
use anml_syntax::syntax::split::PieceKind;
use anml_syntax::syntax::{Parsed, PieceText};

#[salsa::input]
pub(super) struct Piece {
    /// What origins call it.
    #[returns(copy)]
    pub key: u32,
    #[returns(copy)]
    pub kind: PieceKind,
    pub text: PieceText,
}

#[salsa::input]
pub(super) struct File {
    #[returns(copy)]
    pub id: FileId,
    pub pieces: Vec<Piece>,
    /// The offset of each piece. Most edits change this, so only [`layout`] reads it.
    pub starts: Vec<usize>,
}

/// The files that form one model.
#[salsa::interned]
pub(super) struct Files<'db> {
    pub files: Vec<File>,
}

pub(super) fn pieces<'db>(db: &'db dyn Database, model: Files<'db>) -> impl Iterator<Item = Piece> + 'db {
    model.files(db).iter().flat_map(move |file| file.pieces(db)).copied()
}

/// The lowered pieces that are not actions.
pub(super) fn runs<'db>(db: &'db dyn Database, model: Files<'db>) -> impl Iterator<Item = &'db Arc<Lowered>> {
    pieces(db, model).filter(move |piece| piece.kind(db) == PieceKind::Run).map(move |piece| lowered(db, model, piece))
}

/// A piece and where it lies.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Placed {
    pub piece: Piece,
    pub file: FileId,
    pub start: usize,
}

/// Each piece of a model, by its key.
#[salsa::tracked(no_eq)]
pub(super) fn layout<'db>(db: &'db dyn Database, model: Files<'db>) -> FxHashMap<u32, Placed> {
    let placed = model.files(db).iter().flat_map(|&file| placed(db, file));
    placed.map(|placed| (placed.piece.key(db), placed)).collect()
}

pub(super) fn placed(db: &dyn Database, file: File) -> impl Iterator<Item = Placed> {
    let id = file.id(db);
    file.pieces(db).iter().zip(file.starts(db)).map(move |(&piece, &start)| Placed { piece, file: id, start })
}

#[salsa::tracked(no_eq)]
pub(super) fn parsed(db: &dyn Database, piece: Piece) -> Parsed {
    piece.text(db).read()
}

#[salsa::tracked(returns(copy))]
pub(super) fn has_directive(db: &dyn Database, piece: Piece) -> bool {
    piece.text(db).text().contains(directives::MARK)
}

#[salsa::tracked(returns(copy))]
fn piece_fingerprint(db: &dyn Database, piece: Piece) -> Stretch {
    Stretch::new(piece.text(db).text())
}

#[salsa::tracked(returns(copy))]
pub(super) fn fingerprint<'db>(db: &'db dyn Database, model: Files<'db>) -> u64 {
    let join = |before: Stretch, &piece: &Piece| before.then(piece_fingerprint(db, piece));
    of_files(model.files(db).iter().map(|file| file.pieces(db).iter().fold(Stretch::EMPTY, join)))
}

#[salsa::tracked]
fn outline(db: &dyn Database, piece: Piece) -> Outline {
    declarations::outline(parsed(db, piece), piece.text(db).text(), piece.key(db)).0
}

#[salsa::tracked(no_eq)]
pub(super) fn sites(db: &dyn Database, piece: Piece) -> Vec<Site> {
    declarations::outline(parsed(db, piece), piece.text(db).text(), piece.key(db)).1
}

fn outlines<'db>(db: &'db dyn Database, model: Files<'db>) -> Vec<&'db Outline> {
    pieces(db, model).map(|piece| outline(db, piece)).collect()
}

#[salsa::tracked]
pub(super) fn symbols<'db>(db: &'db dyn Database, model: Files<'db>) -> Symbols {
    Symbols::new(&outlines(db, model))
}

#[salsa::tracked]
pub(super) fn signatures<'db>(db: &'db dyn Database, model: Files<'db>) -> Signatures {
    Signatures::new(&outlines(db, model), symbols(db, model))
}

#[salsa::tracked(no_eq)]
pub(super) fn lowered<'db>(db: &'db dyn Database, model: Files<'db>, piece: Piece) -> Arc<Lowered> {
    let environment = Environment { symbols: symbols(db, model), signatures: &|| signatures(db, model) };
    Arc::new(lower::lower(environment, parsed(db, piece), piece.text(db).text(), piece.key(db)))
}

#[salsa::tracked(no_eq)]
pub(super) fn initial_state<'db>(db: &'db dyn Database, model: Files<'db>) -> InitialState {
    InitialState::new(symbols(db, model), runs(db, model).cloned().collect())
}

/// The goals and timed effects of all pieces, and what the planner cannot work with among them.
#[salsa::tracked]
pub(super) fn top_level<'db>(db: &'db dyn Database, model: Files<'db>) -> (Draft, Vec<Report>) {
    if let Some(excess) = runs(db, model).flat_map(|run| run.draft.origins()).nth(MAX_TIMED_STATEMENTS) {
        let message =
            format!("the problem has more than {MAX_TIMED_STATEMENTS} goals and timed effects, which is the limit");
        return (Draft::default(), vec![Report::new(&rules::LIMIT_EXCEEDED, excess, message)]);
    }
    let mut draft = Draft::merge(runs(db, model).map(|run| &run.draft));
    let reports = draft.settle(&symbols(db, model).problem, false);
    (draft, reports)
}

/// Only a model with objectives or preferences makes this depend on its facts and actions.
#[salsa::tracked(no_eq)]
pub(super) fn criteria<'db>(db: &'db dyn Database, model: Files<'db>) -> Criteria {
    let (top_level, _) = top_level(db, model);
    if !top_level.has_criteria() {
        return Criteria::default();
    }
    let actions = pieces(db, model).flat_map(|piece| &lowered(db, model, piece).actions).map(|own| &own.action.body);
    Criteria::new(&symbols(db, model).problem, initial_state(db, model), top_level, actions)
}

#[salsa::tracked(no_eq)]
pub(super) fn problem<'db>(db: &'db dyn Database, model: Files<'db>) -> Arc<Problem> {
    let actions = pieces(db, model).flat_map(|piece| &lowered(db, model, piece).actions).map(|own| &own.action);
    let (symbols, signatures) = (symbols(db, model), signatures(db, model));
    let (initial, top_level) = (initial_state(db, model), &top_level(db, model).0);
    Arc::new(assemble::problem(symbols, signatures, actions, initial, top_level, criteria(db, model)))
}

/// It asks for the initial state only when a constant is read, so other actions do not depend on the facts.
pub(super) struct ModelEnvironment<'db> {
    db: &'db dyn Database,
    model: Files<'db>,
    declarations: &'db Problem,
    initial: std::cell::OnceCell<&'db InitialState>,
}

impl<'db> ModelEnvironment<'db> {
    pub fn new(db: &'db dyn Database, model: Files<'db>) -> ModelEnvironment<'db> {
        ModelEnvironment { db, model, declarations: &symbols(db, model).problem, initial: std::cell::OnceCell::new() }
    }
}

impl timing::Environment for ModelEnvironment<'_> {
    fn declarations(&self) -> &Problem {
        self.declarations
    }

    fn constant(&self, fluent: FluentId, arguments: &[Value]) -> Option<(Value, Origin)> {
        self.initial.get_or_init(|| initial_state(self.db, self.model)).value(fluent, arguments)
    }
}

#[salsa::tracked(no_eq)]
pub(super) fn action_timing<'db>(db: &'db dyn Database, model: Files<'db>, piece: Piece) -> Vec<timing::Finding> {
    let environment = ModelEnvironment::new(db, model);
    let mut findings: Vec<timing::Finding> = Vec::new();
    for own in &lowered(db, model, piece).actions {
        for version in own.versions() {
            db.unwind_if_revision_cancelled();
            let known = findings.len();
            for finding in timing::check_action(&environment, version) {
                // With a statement left out, what is wrong for some durations may be wrong for none that is meant.
                let is_sure = own.complete || finding.error;
                let same = |other: &timing::Finding| (other.kind, other.place) == (finding.kind, finding.place);
                if is_sure && !findings[..known].iter().any(same) {
                    findings.push(finding);
                }
            }
        }
    }
    findings
}

#[salsa::tracked(no_eq)]
pub(super) fn problem_timing<'db>(db: &'db dyn Database, model: Files<'db>) -> Vec<timing::Finding> {
    let body: Body = top_level(db, model).0.clone().into_body(0);
    let environment = ModelEnvironment::new(db, model);
    let mut findings = timing::check_problem(&environment, &body);
    // Preferences may well contradict each other and the goals, so only their times are checked.
    if let Some(times) = top_level(db, model).0.times_of_preferences() {
        findings.extend(timing::check_problem(&environment, &times));
    }
    findings
}
