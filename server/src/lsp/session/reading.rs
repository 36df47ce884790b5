//! Runs work on a snapshot, off the session's thread, and brings the answer back.

use std::collections::{BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tower_lsp::lsp_types::{MessageType, SymbolInformation, Url};

use super::solving::Purpose;
use super::{Reply, Session};
use crate::analysis::pairing;
use crate::ide::schedule::plan;
use crate::lsp::context::{Context, Link, PlanFile};
use crate::lsp::workers::{Fault, guarded};
use crate::source::FileId;

/// Bounds on a search of the workspace, whose root may be someone's home folder.
const MAX_ENTRIES: usize = 20_000;
const MAX_CLOSED_BYTES: u64 = 4_000_000;
const MAX_SYMBOLS: usize = 2_000;

/// Which files a request must see.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    /// The document's model.
    Model,
    /// Also every other problem of its domain.
    Domain,
    /// Also the plans of all those.
    Plans,
}

type Work<T> = Arc<dyn Fn(&Context) -> T + Send + Sync>;

impl Session {
    /// Answers a request about an open document.
    pub fn answer<T: Send + 'static>(
        &mut self,
        uri: &Url,
        scope: Scope,
        work: impl Fn(&Context) -> Option<T> + Send + Sync + 'static,
        reply: Reply<Option<T>>,
    ) {
        match self.files.find_open(uri).filter(|&file| !self.files.is_too_large(file)) {
            Some(file) => self.answer_at(file, self.files.version(file), scope, Arc::new(work), reply),
            None => drop(reply.send(Ok(None))),
        }
    }

    /// An edit to any file interrupts the work. It starts again, unless its positions now mean something else.
    fn answer_at<T: Send + 'static>(
        &mut self,
        file: FileId,
        version: Option<i32>,
        scope: Scope,
        work: Work<T>,
        reply: Reply<T>,
    ) {
        if self.files.version(file) != version || reply.is_closed() {
            return drop(reply.send(Err(Fault::Outdated.into())));
        }
        if scope != Scope::Model {
            // A rename must see the disk as it is now, and start from this buffer.
            self.files.put_first(file);
            self.links_are_outdated = true;
        }
        self.update_links();
        let siblings = if scope == Scope::Model { Vec::new() } else { self.siblings(file) };
        let plans = if scope == Scope::Plans { self.plans_of(file, &siblings) } else { Vec::new() };
        let context = Context { siblings, plans, ..self.context(file) };
        let job = work.clone();
        self.run_on_worker(
            context,
            move |cx| job(cx),
            move |session, answer| match answer {
                Err(Fault::Outdated) => session.answer_at(file, version, scope, work, reply),
                answer => drop(reply.send(answer.map_err(Into::into))),
            },
        );
    }

    /// Works on the newest text of a file in use, however often edits interrupt. `Outdated` means that it is gone.
    pub(super) fn read<T: Send + 'static>(
        &mut self,
        file: FileId,
        work: impl Fn(&Context) -> T + Clone + Send + 'static,
        then: impl FnOnce(&mut Session, Result<T, Fault>) + Send + 'static,
    ) {
        self.update_links();
        if !self.owners.contains_key(&file) {
            return then(self, Err(Fault::Outdated));
        }
        self.run_on_worker(self.context(file), work.clone(), move |session, answer| match answer {
            Err(Fault::Outdated) => session.read(file, work, then),
            answer => then(session, answer),
        });
    }

    pub(super) fn run_on_worker<T: Send + 'static>(
        &self,
        context: Context,
        work: impl FnOnce(&Context) -> T + Send + 'static,
        then: impl FnOnce(&mut Session, Result<T, Fault>) + Send + 'static,
    ) {
        let (session, outbox) = (self.handle.clone(), self.outbox.clone());
        self.pool.run(move || {
            let answer = guarded(move || work(&context.with_fresh_results()));
            if let Err(Fault::Panicked(message)) = &answer {
                outbox.log(MessageType::ERROR, message);
            }
            session.post(move |session| then(session, answer));
        });
    }

    /// Hand this to a worker at once: the next edit waits until it is dropped.
    pub(super) fn context(&self, file: FileId) -> Context {
        let unit = self.owners.get(&file).and_then(|key| self.units.get(key));
        Context {
            snapshot: self.files.workspace.snapshot(),
            file,
            consistency: None,
            schedule: None,
            link: unit.map_or_else(|| Link { files: vec![file], fault: None }, |unit| unit.link.clone()),
            siblings: Vec::new(),
            plans: Vec::new(),
            results: unit.map(|unit| unit.results.clone()).unwrap_or_default(),
            is_solving: unit.is_some_and(|unit| unit.solve.as_ref().is_some_and(|it| it.purpose != Purpose::Improve)),
            documents: self.files.documents.clone(),
            abilities: self.abilities.clone(),
            settings: self.settings,
        }
    }

    /// The other models that share a file with this file's model.
    fn siblings(&mut self, file: FileId) -> Vec<Vec<FileId>> {
        let own = self.owners.get(&file).map(|key| self.units[key].link.files.clone()).unwrap_or_default();
        // Nothing on the disk leads from a domain to the links to it.
        self.files.note_aliases(&own, files_under(&self.roots, "anml"));
        let mut siblings = Vec::new();
        for path in own.iter().flat_map(|&domain| self.problems_of(domain)).collect::<Vec<_>>() {
            if let Some(problem) = self.files.load_main(&path).ok().filter(|problem| !own.contains(problem)) {
                siblings.push(self.link_of(problem).files);
            }
        }
        // A problem that is open under two paths has two texts, and both are in use.
        let users = own.iter().flat_map(|&domain| self.units_using(domain));
        let others = users.filter(|key| !own.contains(key) && !self.files.is_plan(*key));
        siblings.extend(others.map(|key| self.units[&key].link.files.clone()));
        siblings.sort();
        siblings.dedup();
        siblings
    }

    /// The plans of a file's model and of its siblings: those that are open, beside a model, or in the workspace.
    fn plans_of(&mut self, file: FileId, siblings: &[Vec<FileId>]) -> Vec<PlanFile> {
        let mut models: Vec<FileId> = siblings.iter().filter_map(|files| files.last().copied()).collect();
        models.extend(self.owners.get(&file));
        let folders = models.iter().filter_map(|&model| self.files.path(model).parent()).filter(|it| it.is_absolute());
        let beside = folders.collect::<BTreeSet<_>>().into_iter().flat_map(|folder| folder.read_dir()).flatten();
        let mut paths: Vec<PathBuf> = beside.flatten().take(MAX_ENTRIES).map(|entry| entry.path()).collect();
        paths.retain(|path| has_extension(path, "plan"));
        paths.extend(files_under(&self.roots, "plan"));

        let mut plans = Vec::new();
        for (&key, unit) in self.units.iter().filter(|(key, _)| self.files.is_plan(**key)) {
            plans.extend(unit.link.files.last().map(|&model| PlanFile { file: key, model }));
        }
        for path in paths {
            let Some(file) = self.files.load(&path).ok().filter(|&file| !self.files.is_open(file)) else { continue };
            let text = self.files.workspace.text(file).as_str();
            let model = plan::pairing::model_of(&path, text, &|path| self.files.exists(path));
            plans.extend(model.and_then(|path| self.files.at(&path)).map(|model| PlanFile { file, model }));
        }
        plans.retain(|plan| models.contains(&plan.model));
        plans
    }

    /// Gathers symbols from the open models, then from the other models under the workspace's roots.
    pub fn search_workspace(&mut self, work: Work<Vec<SymbolInformation>>, reply: Reply<Vec<SymbolInformation>>) {
        self.update_links();
        let mut files = self.files.open_files();
        for path in files_under(&self.roots, "anml") {
            files.extend(self.files.load(&path).ok().filter(|file| !files.contains(file)));
        }
        files.retain(|&file| !self.files.is_plan(file) && !self.files.is_too_large(file));
        self.search_files(files.into(), Vec::new(), work, reply);
    }

    /// One job for each file, so that a search leaves the workers free in between.
    fn search_files(
        &mut self,
        mut files: VecDeque<FileId>,
        mut found: Vec<SymbolInformation>,
        work: Work<Vec<SymbolInformation>>,
        reply: Reply<Vec<SymbolInformation>>,
    ) {
        files.retain(|file| self.files.documents.contains_key(file));
        let Some(&file) = files.front().filter(|_| found.len() < MAX_SYMBOLS && !reply.is_closed()) else {
            found.truncate(MAX_SYMBOLS);
            return drop(reply.send(Ok(found)));
        };
        let link = self.link_of(file);
        let job = work.clone();
        let context = Context { link, results: Default::default(), ..self.context(file) };
        self.run_on_worker(
            context,
            move |cx| job(cx),
            move |session, answer| {
                if !matches!(answer, Err(Fault::Outdated)) {
                    files.pop_front();
                }
                found.extend(answer.unwrap_or_default());
                session.search_files(files, found, work, reply);
            },
        );
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own == extension)
}

/// The files of one kind under these folders, domains and small files first, as far as the bounds allow.
fn files_under(roots: &[PathBuf], extension: &str) -> Vec<PathBuf> {
    let mut folders: VecDeque<PathBuf> = roots.iter().cloned().collect();
    let mut files = Vec::new();
    let mut budget = MAX_ENTRIES;
    while let Some(folder) = folders.pop_front() {
        for entry in folder.read_dir().into_iter().flatten().flatten().take(budget) {
            budget -= 1;
            let (name, path) = (entry.file_name(), entry.path());
            if name.as_encoded_bytes().starts_with(b".") || name == "target" || name == "node_modules" {
                continue;
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push_back(path);
            } else if has_extension(&path, extension) {
                files.push((!pairing::is_domain_name(&path), path.metadata().map_or(0, |data| data.len()), path));
            }
        }
    }
    files.sort();
    let mut total = 0;
    files.retain(|(_, bytes, _)| {
        total += bytes;
        total <= MAX_CLOSED_BYTES
    });
    files.into_iter().map(|(_, _, path)| path).collect()
}
