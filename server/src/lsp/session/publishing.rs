//! Analyses the units that have changed, newest first, and tells the client what is different.

use std::sync::Arc;

use serde::Serialize;
use serde_json::json;
use tower_lsp::lsp_types::notification::PublishDiagnostics;
use tower_lsp::lsp_types::request::{CodeLensRefresh, InlayHintRefreshRequest, SemanticTokensRefresh};
use tower_lsp::lsp_types::{Diagnostic, MessageType, PublishDiagnosticsParams, Url};

use super::Session;
use crate::ide::schedule::Solved;
use crate::logging::timed;
use crate::lsp::context::Context;
use crate::lsp::convert::diagnostics;
use crate::lsp::convert::failures::{self, Failure};
use crate::lsp::convert::schedules::{self, Schedule, ViewOptions};
use crate::lsp::workers::Fault;
use crate::source::FileId;

/// What the client last got for a file.
#[derive(PartialEq)]
pub struct Published {
    uri: Url,
    version: Option<i32>,
    diagnostics: Vec<Diagnostic>,
}

/// The state of a unit that the client's hints and lenses show.
#[derive(Clone, Default)]
pub struct Shown {
    schedule: Option<Arc<Solved>>,
    pub is_fresh: bool,
    with_hints: bool,
    /// A model whose solve failed, or a plan that is not valid.
    has_failure: bool,
    /// What a client that follows it was told of that.
    failure_words: Option<Vec<String>>,
    is_solving: bool,
    /// The model's files and their versions, the main file last.
    versions: Vec<(FileId, Option<i32>)>,
    has_panicked: bool,
}

impl Shown {
    pub fn has_schedule(&self) -> bool {
        self.schedule.is_some()
    }

    fn has_same_schedule(&self, other: &Shown) -> bool {
        let key = |it: &Shown| it.schedule.as_ref().map(|solved| (Arc::as_ptr(solved), it.is_fresh, it.with_hints));
        key(self) == key(other)
    }
}

struct Analysis {
    diagnostics: Vec<(FileId, Vec<Diagnostic>)>,
    shown: Shown,
    /// Made only if the client needs a new one.
    view: Option<Schedule>,
    failure: Option<Failure>,
}

#[derive(Serialize)]
struct ScheduleChanged {
    uri: Url,
    files: Vec<Url>,
    schedule: Option<Schedule>,
}

/// A plan's own steps, if they are valid. An edit to a comment leaves them the schedule that is on show.
fn schedule_of_plan(cx: &Context, before: &Shown) -> Option<Arc<Solved>> {
    let now = schedules::solved(cx)?;
    let is_same = |old: &Arc<Solved>| old.fingerprint() == now.fingerprint() && old.plan == now.plan;
    Some(before.schedule.clone().filter(is_same).unwrap_or(now))
}

fn analyse(cx: &Context, files: &[FileId], before: &Shown) -> Analysis {
    let all = timed("analysing", || diagnostics::gather(cx));
    let (schedule, failure) = match cx.is_plan() {
        false => (cx.results.schedule.clone(), cx.abilities.follows_solves.then(|| failures::of_solve(cx)).flatten()),
        true if !cx.abilities.follows_plans => (None, None),
        true if all.is_empty() => (schedule_of_plan(cx, before), None),
        true => (None, failures::of_plan(cx, &all)),
    };
    let shown = Shown {
        schedule,
        failure_words: failure.as_ref().map(Failure::words),
        is_fresh: cx.schedule.is_some(),
        with_hints: cx.settings.schedule_hints,
        has_failure: if cx.is_plan() { !all.is_empty() } else { cx.results.fresh_failure(cx.model()).is_some() },
        is_solving: cx.is_solving,
        versions: cx.link.files.iter().map(|&file| (file, cx.documents[&file].version)).collect(),
        has_panicked: false,
    };
    let needs_view = cx.abilities.follows_solves && !shown.has_same_schedule(before);
    Analysis {
        diagnostics: files.iter().map(|&file| (file, diagnostics::of_file(cx, &all, file))).collect(),
        view: shown
            .schedule
            .as_ref()
            .filter(|_| needs_view)
            .map(|it| schedules::view_of(cx, it, ViewOptions::default())),
        failure,
        shown,
    }
}

impl Session {
    pub(super) fn start_analysis(&mut self) {
        let newest = self.units.iter().filter_map(|(&key, unit)| Some((unit.changed?, key))).max();
        let Some((time, key)) = newest.filter(|_| !self.is_analysing) else { return };
        let mut files: Vec<_> = self.owners.iter().filter(|(_, owner)| **owner == key).map(|(&file, _)| file).collect();
        files.sort();
        let before = self.units[&key].shown.clone();
        self.is_analysing = true;
        self.run_on_worker(
            self.context(key),
            move |cx| analyse(cx, &files, &before),
            move |session, answer| {
                session.is_analysing = false;
                session.update_links();
                let Some(unit) = session.units.get_mut(&key).filter(|unit| unit.changed == Some(time)) else { return };
                match answer {
                    Err(Fault::Outdated) => return,
                    Err(Fault::Panicked(message)) => {
                        unit.changed = None;
                        if !std::mem::replace(&mut unit.shown.has_panicked, true) {
                            session.outbox.show(MessageType::ERROR, format!("Diagnostics are out of date: {message}"));
                        }
                    }
                    Ok(analysis) => {
                        unit.changed = None;
                        session.publish(key, analysis);
                    }
                }
                session.answer_ended_solve(key);
            },
        );
    }

    fn publish(&mut self, key: FileId, analysis: Analysis) {
        for (file, diagnostics) in analysis.diagnostics {
            if self.owners.get(&file) == Some(&key) {
                self.publish_diagnostics(file, diagnostics);
            }
        }
        let Some(unit) = self.units.get_mut(&key) else { return };
        let (now, before) = (analysis.shown.clone(), std::mem::replace(&mut unit.shown, analysis.shown));
        let has_new_schedule = !now.has_same_schedule(&before);
        self.store_schedule(key);
        if has_new_schedule {
            self.announce_schedule(key, analysis.view);
        }
        if now.failure_words != before.failure_words {
            self.outbox.notify_custom("anml/failure", json!({ "uri": self.uris(key).0, "failure": analysis.failure }));
        }
        if has_new_schedule || (now.has_failure, now.is_solving) != (before.has_failure, before.is_solving) {
            self.refresh_client();
        }
        // A client asks again by itself only for the document that it has changed.
        if let (Some((_, domains)), Some((_, old_domains))) = (now.versions.split_last(), before.versions.split_last())
            && domains != old_domains
            && self.files.is_open(key)
        {
            self.refresh_names();
        }
    }

    fn publish_diagnostics(&mut self, file: FileId, diagnostics: Vec<Diagnostic>) {
        let document = &self.files.documents[&file];
        let now = Published { uri: document.uri.clone(), version: document.version, diagnostics };
        let before = self.published.get(&file);
        if before == Some(&now) || (before.is_none() && now.version.is_none() && now.diagnostics.is_empty()) {
            return;
        }
        if let Some(before) = before.filter(|before| before.uri != now.uri) {
            // The client spells this path in its own way, and may take the two for different files.
            self.outbox.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(
                before.uri.clone(),
                Vec::new(),
                None,
            ));
        }
        let params = PublishDiagnosticsParams::new(now.uri.clone(), now.diagnostics.clone(), now.version);
        self.outbox.notify::<PublishDiagnostics>(params);
        self.published.insert(file, now);
    }

    /// Forgets what a file's buffer was last sent, as a client drops that when it opens the file again.
    pub(super) fn forget_published_version(&mut self, file: FileId) {
        if let Some(published) = self.published.get_mut(&file) {
            published.version = None;
        }
    }

    pub(super) fn withdraw_orphaned_diagnostics(&mut self) {
        for (_, published) in self.published.extract_if(|file, _| !self.owners.contains_key(file)) {
            self.outbox.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(published.uri, Vec::new(), None));
        }
    }

    pub(super) fn announce_schedule(&self, key: FileId, schedule: Option<Schedule>) {
        if self.abilities.follows_solves {
            let (uri, mut files) = self.uris(key);
            if self.files.is_plan(key) {
                files = vec![uri.clone()];
            }
            self.outbox.notify_custom("anml/schedule", ScheduleChanged { uri, files, schedule });
        }
    }

    /// The URIs of a unit's main file, and of all its files.
    pub(super) fn uris(&self, key: FileId) -> (Url, Vec<Url>) {
        let uri = |file: &FileId| self.files.documents[file].uri.clone();
        (uri(&key), self.units.get(&key).iter().flat_map(|unit| &unit.link.files).map(uri).collect())
    }

    /// Has the client ask for hints and lenses again.
    pub(super) fn refresh_client(&self) {
        if self.abilities.refreshes_hints {
            self.outbox.request::<InlayHintRefreshRequest>((), drop);
        }
        if self.abilities.refreshes_lenses {
            self.outbox.request::<CodeLensRefresh>((), drop);
        }
    }

    /// Has the client ask again for what one file of a model shows of another: colours and offsets.
    fn refresh_names(&self) {
        if self.abilities.refreshes_hints {
            self.outbox.request::<InlayHintRefreshRequest>((), drop);
        }
        if self.abilities.refreshes_tokens {
            self.outbox.request::<SemanticTokensRefresh>((), drop);
        }
    }
}
