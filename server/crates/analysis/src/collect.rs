//! Collects a model's diagnostics from its queries, and puts them in order.

use anml_syntax::source::{FileId, Location};
use anml_syntax::syntax::split::PieceKind;

use super::limits::MAX_DIAGNOSTICS;
use super::queries::{self, Placed};
use super::report::Report;
use super::suppression::Suppressions;
use super::{Diagnostic, Model, Severity, Snapshot, placing, rules};

impl Snapshot {
    pub fn syntax_errors(&self, file: FileId) -> Vec<Diagnostic> {
        let errors = |placed: Placed| {
            let errors = queries::parsed(&self.db, placed.piece).errors.iter();
            errors.map(move |error| placing::syntax_error(self, placed, error))
        };
        let excess = |message| Diagnostic::new(&rules::LIMIT_EXCEEDED, Location::new(file, 0..0), message);
        self.excess(file).into_iter().map(excess).chain(self.pieces(file).flat_map(errors)).collect()
    }
}

impl<'a> Model<'a> {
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
        all.extend(self.clock_faults());
        let is_refusal =
            |own: &Diagnostic| own.is_error() || [&rules::UNSUPPORTED, &rules::HIERARCHY].contains(&own.rule);
        if !all.iter().any(is_refusal) {
            all.extend(self.left_out_statement());
        }
        all
    }

    /// Lowering says why it leaves a statement out. Where it has not, the model still must not pass for whole.
    fn left_out_statement(self) -> Option<Diagnostic> {
        let location = self.pieces().find_map(|placed| Some(placed.locate(self.lowered(placed).left_out?)))?;
        Some(Diagnostic::new(&rules::MISPLACED, location, "anml has no meaning for this statement"))
    }

    /// Each report, with its piece if it has one.
    fn reports(self) -> impl Iterator<Item = (Option<Placed>, &'a Report)> {
        let (db, key) = (self.db(), self.key);
        let whole = [
            &self.symbols().reports,
            &self.signatures().reports,
            &queries::initial_state(db, key).reports,
            &queries::top_level(db, key).1,
            &queries::criteria(db, key).reports,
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
            let suppressions = Suppressions::new(self, group[0].location.file);
            let mut counts = [0; 4];
            let mut hidden = Vec::new();
            for diagnostic in group.iter().filter(|diagnostic| !suppressions.covers(diagnostic)) {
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
}
