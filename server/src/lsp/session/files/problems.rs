//! Finds a domain's problems on disk, beside each path that leads to it.

use std::path::PathBuf;

use super::identity::Identity;
use super::{Files, Stamp};
use crate::analysis::pairing;
use crate::source::FileId;

impl Files {
    /// The files on disk that name this one as their domain, each of them once.
    pub fn problems_on_disk(&mut self, domain: FileId) -> Vec<PathBuf> {
        let mut all = Vec::new();
        let paths = self.paths_to(domain);
        for path in &paths {
            let stamp = path.parent().map_or(Stamp(None), Stamp::of);
            if self.problems.get(path).is_none_or(|(old, _)| *old != stamp) {
                self.problems.insert(path.clone(), (stamp, distinct(pairing::problems_of(path))));
            }
            let (_, problems) = &self.problems[path];
            all.extend_from_slice(problems);
        }
        if paths.len() > 1 { distinct(all) } else { all }
    }

    /// Notes which of these paths lead to one of these files.
    pub fn note_aliases(&mut self, files: &[FileId], paths: Vec<PathBuf>) {
        for path in paths {
            let identity = Identity::of(&path);
            if let Some(&file) = files.iter().find(|file| self.identities[file].is_same(&identity)) {
                self.aliases.entry(file).or_default().insert(path);
            }
        }
    }

    /// The known paths on disk that lead to a file, the client's own first.
    fn paths_to(&self, file: FileId) -> Vec<PathBuf> {
        let identity = &self.identities[&file];
        let mut paths = vec![self.path(file).to_owned()];
        for alias in self.aliases.get(&file).into_iter().flatten().chain([&identity.canonical]) {
            if !paths.contains(alias) && Identity::of(alias).is_same(identity) {
                paths.push(alias.clone());
            }
        }
        paths.retain(|path| path.is_absolute());
        paths
    }
}

/// The first path to each file.
fn distinct(mut paths: Vec<PathBuf>) -> Vec<PathBuf> {
    let mut seen: Vec<Identity> = Vec::new();
    paths.retain(|path| {
        let identity = Identity::of(path);
        let is_new = !seen.iter().any(|other| other.is_same(&identity));
        seen.push(identity);
        is_new
    });
    paths
}
