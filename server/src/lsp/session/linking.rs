//! Decides which files form each model, and which model speaks for a domain that has several problems.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::files::without_parent_steps;
use super::{Session, Unit};
use crate::analysis::rules::LIMIT_EXCEEDED;
use crate::analysis::{Diagnostic, pairing};
use crate::ide::schedule::{plan, rules};
use crate::lsp::context::Link;
use crate::source::{FileId, Location, ReadError};

impl Session {
    /// Brings the units in line with the open documents and the disk.
    pub(super) fn update_links(&mut self) {
        if !std::mem::take(&mut self.links_are_outdated) {
            return;
        }
        self.files.last_look = Some(Instant::now());
        self.files.identify_buffers();
        let (links, owners) = self.wanted_links();
        let unwanted: Vec<_> = self.units.keys().copied().filter(|key| !links.contains_key(key)).collect();
        for key in unwanted {
            self.retire(key);
        }

        let reloaded = std::mem::take(&mut self.files.reloaded);
        for (key, link) in links {
            let is_plan = self.files.is_plan(key);
            let unit = self.units.entry(key).or_insert_with(|| Unit { wants_restore: true, ..Unit::default() });
            let has_new_text = unit.link.files != link.files || link.files.iter().any(|file| reloaded.contains(file));
            let has_new_file = owners.iter().any(|(file, &owner)| owner == key && self.owners.get(file) != Some(&key));
            unit.wants_check |= has_new_text && !is_plan;
            if has_new_text || has_new_file || unit.link != link {
                unit.link = link;
                self.touch(key);
            }
            if has_new_text {
                self.stop_improving(key);
            }
        }
        let was_solved = |key: &FileId| self.units.get(key).is_some_and(|unit| unit.shown.has_schedule());
        let swaps_schedule = |(file, new): (&FileId, &FileId)| {
            self.owners.get(file).is_some_and(|old| old != new && (was_solved(old) || was_solved(new)))
        };
        if owners.iter().any(swaps_schedule) {
            self.refresh_client();
        }
        self.owners = owners;
        self.withdraw_orphaned_diagnostics();
    }

    fn wanted_links(&mut self) -> (BTreeMap<FileId, Link>, FxHashMap<FileId, FileId>) {
        let (plans, models): (Vec<_>, Vec<_>) =
            self.files.open_files().into_iter().partition(|&it| self.files.is_plan(it));
        let mut links: BTreeMap<_, _> = models.iter().map(|&file| (file, self.link_of(file))).collect();
        for &file in &models {
            // A domain is analysed with a problem, where it is clear which.
            if let Some((problem, link)) = self.closed_problem_for(file, &links) {
                links.insert(problem, link);
            }
        }
        let domains: Vec<FileId> =
            links.iter().flat_map(|(key, link)| link.files.iter().filter(move |it| *it != key)).copied().collect();
        links.retain(|key, _| !domains.contains(key) || self.is_in_cycle(*key));

        let mut owners = FxHashMap::default();
        for (&key, link) in &links {
            owners.insert(key, key);
            for &file in &link.files {
                let is_preferred = !owners.contains_key(&file) || self.favourites.get(&file) == Some(&key);
                if is_preferred && !links.contains_key(&file) {
                    owners.insert(file, key);
                }
            }
        }
        for file in plans {
            links.insert(file, self.link_of_plan(file));
            owners.insert(file, file);
        }
        (links, owners)
    }

    /// The problem that the user chose for this domain, or else its only one.
    fn closed_problem_for(&mut self, domain: FileId, open: &BTreeMap<FileId, Link>) -> Option<(FileId, Link)> {
        let chosen = self.favourites.get(&domain).map(|&problem| self.files.path(problem).to_owned());
        if let Some(problem) = chosen.and_then(|path| self.problem_at(&path, domain)) {
            return Some(problem);
        }
        if open.iter().any(|(&key, link)| key != domain && link.files.contains(&domain)) {
            return None;
        }
        let [only] = <[PathBuf; 1]>::try_from(self.files.problems_on_disk(domain)).ok()?;
        self.problem_at(&only, domain)
    }

    fn problem_at(&mut self, path: &Path, domain: FileId) -> Option<(FileId, Link)> {
        let problem = self.files.load_main(path).ok()?;
        Some((problem, self.link_of(problem))).filter(|(_, link)| link.files.contains(&domain))
    }

    /// Whether this file is, through directives, its own domain. Each such file keeps a model of its own.
    fn is_in_cycle(&mut self, file: FileId) -> bool {
        let first = self.link_of(file).files[0];
        first != file && self.link_of(first).files.contains(&file)
    }

    /// A file, its domain, and that domain's own.
    pub(super) fn link_of(&mut self, main: FileId) -> Link {
        if self.files.is_too_large(main) {
            let fault = Diagnostic::new(&LIMIT_EXCEEDED, Location::new(main, 0..0), ReadError::TooLarge.to_string());
            return Link { files: Vec::new(), fault: Some(fault) };
        }
        let mut link = Link { files: vec![main], fault: None };
        let mut reached_by = self.files.path(main).to_owned();
        while let Some(path) = self.domain_path(link.files[0], &reached_by) {
            match self.files.load(&path) {
                Ok(domain) if link.files.contains(&domain) => break,
                Ok(domain) => link.files.insert(0, domain),
                Err(error) => {
                    let text = self.files.workspace.text(link.files[0]).as_str();
                    link.fault = Some(pairing::missing_domain(link.files[0], text, &error));
                    break;
                }
            }
            reached_by = path;
        }
        link
    }

    fn domain_path(&self, file: FileId, path: &Path) -> Option<PathBuf> {
        let text = self.files.workspace.text(file).as_str();
        let domain = pairing::domain_of(path, text, &|path| self.files.exists(path));
        if path.is_absolute() || domain.as_ref().is_some_and(|domain| self.files.is_open_at(domain)) {
            return domain;
        }
        // A buffer that was never saved has no folder, so it takes the workspace's.
        Some(self.roots.first()?.join(pairing::domain_directive(text)?.1))
    }

    fn link_of_plan(&mut self, file: FileId) -> Link {
        if self.files.is_too_large(file) {
            return self.link_of(file);
        }
        let text = self.files.workspace.text(file).clone();
        let path = Some(self.files.path(file).to_owned()).filter(|path| path.is_absolute());
        let path = path.or_else(|| Some(self.roots.first()?.join("untitled.plan")));
        let model = path.and_then(|path| plan::pairing::model_of(&path, text.as_str(), &|it| self.files.exists(it)));
        let message = match model.map(|path| (self.files.load_main(&path), without_parent_steps(&path))) {
            Some((Ok(main), path)) if self.files.is_plan(main) => format!("{} is a plan, not a model", path.display()),
            Some((Ok(main), _)) => match self.link_of(main) {
                Link { fault: Some(fault), .. } => fault.message,
                link => return link,
            },
            Some((Err(error), path)) => format!("{}: {error}", path.display()),
            None => format!("no model goes with its name. Start it with `{}`", plan::pairing::directive_for("PATH")),
        };
        let place = plan::pairing::directive(text.as_str()).map_or_else(|| text.line_range(0), |(span, _)| span);
        let message = format!("this plan is not checked: {message}");
        Link {
            files: Vec::new(),
            fault: Some(Diagnostic::new(&rules::PLAN_NOT_CHECKED, Location::new(file, place), message)),
        }
    }

    /// The paths of a domain's problems, open or on disk.
    pub(super) fn problems_of(&mut self, domain: FileId) -> Vec<PathBuf> {
        // The cache misses changes inside a file or a subfolder.
        self.files.forget_folders();
        let mut paths = self.files.problems_on_disk(domain);
        let mut in_use = self.units_using(domain);
        in_use.retain(|&key| key != domain && !self.files.is_plan(key));
        // For an open file, the buffer decides.
        paths
            .retain(|path| self.files.at(path).is_none_or(|file| !self.files.is_open(file) && !in_use.contains(&file)));
        paths.extend(in_use.iter().map(|&key| self.files.path(key).to_owned()));
        paths.sort();
        paths.dedup();
        paths
    }

    /// Makes this problem the one that its domain is shown with.
    pub(super) fn favour(&mut self, problem: FileId) {
        if self.files.is_plan(problem) {
            return;
        }
        for domain in self.link_of(problem).files.into_iter().filter(|&file| file != problem) {
            self.links_are_outdated |= self.favourites.insert(domain, problem) != Some(problem);
        }
    }

    fn retire(&mut self, key: FileId) {
        self.abandon_solve(key);
        self.store_schedule(key);
        self.cancel_check(|checked| checked == key);
        if self.units[&key].shown.has_schedule() {
            self.announce_schedule(key, None);
            self.refresh_client();
        }
        self.units.remove(&key);
    }
}
