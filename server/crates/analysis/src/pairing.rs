//! Which domain a problem file goes with.

use std::path::{Component, Path, PathBuf};

pub use super::directives::domain_directive;
use super::{Diagnostic, rules};
use anml_syntax::source::{self, FileId, Location, ReadError};

const DOMAIN_SUFFIX: &str = ".dom.anml";
const PROBLEM_SUFFIX: &str = ".pb.anml";

/// The domain of a problem file: the one that it names, whether or not that exists, or else the one that its own
/// name points to.
pub fn domain_of(path: &Path, text: &str, exists: &dyn Fn(&Path) -> bool) -> Option<PathBuf> {
    let folder = path.parent()?;
    if let Some((_, named)) = domain_directive(text) {
        // A model may have been written on another system.
        return Some(without_dots(&folder.join(named.replace('\\', "/"))));
    }
    let name = path.file_name()?.to_str()?;
    let mut candidates = Vec::new();
    if let Some(stem) = name.strip_suffix(PROBLEM_SUFFIX) {
        let stems = std::iter::successors(Some(stem), |stem| stem.rsplit_once('.').map(|(shorter, _)| shorter));
        candidates.extend(stems.map(|stem| format!("{stem}{DOMAIN_SUFFIX}")));
    }
    if name.starts_with("problem") && name.ends_with(".anml") {
        candidates.push("domain.anml".to_owned());
    }
    candidates.into_iter().map(|name| folder.join(name)).find(|candidate| exists(candidate))
}

/// Editors name each file in one way, without `.` and `..`.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            // Above a linked folder lies its target's parent.
            Component::ParentDir if plain.is_symlink() && plain.exists() => {
                plain = plain.join("..").canonicalize().unwrap_or(plain);
            }
            Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
            other => plain.push(other),
        }
    }
    plain
}

pub fn is_domain_name(path: &Path) -> bool {
    path.file_name()
        .and_then(|name| name.to_str())
        .is_some_and(|name| name == "domain.anml" || name.ends_with(DOMAIN_SUFFIX))
}

/// The problems of a domain among the files on disk: those in its folder, and those one folder down that name it.
pub fn problems_of(domain: &Path) -> Vec<PathBuf> {
    let entries = |folder: &Path| {
        let listing = std::fs::read_dir(if folder.as_os_str().is_empty() { Path::new(".") } else { folder });
        listing.into_iter().flatten().flatten().map(|entry| folder.join(entry.file_name())).collect::<Vec<_>>()
    };
    let beside = domain.parent().map(entries).unwrap_or_default();
    let below: Vec<PathBuf> = beside.iter().filter(|path| path.is_dir()).flat_map(|folder| entries(folder)).collect();
    let goes_with = |path: &PathBuf| {
        let text = source::read_start(path).unwrap_or_default();
        domain_of(path, &text, &|other| other == domain || other.is_file())
            .is_some_and(|own| without_dots(&own) == without_dots(domain))
    };
    let models = beside
        .into_iter()
        .chain(below)
        .filter(|path| path.extension().is_some_and(|own| own == "anml") && path.is_file());
    let mut problems: Vec<PathBuf> = models.filter(|path| path != domain).filter(goes_with).collect();
    problems.sort();
    problems
}

/// The error for a file whose directive names a domain that cannot be read.
pub fn missing_domain(file: FileId, text: &str, error: &ReadError) -> Diagnostic {
    let (range, message) = match domain_directive(text) {
        Some((range, path)) => (range, format!("the domain `{path}` cannot be used: {error}")),
        None => (0..0, format!("this problem's domain cannot be used: {error}")),
    };
    Diagnostic::new(&rules::MISSING_DOMAIN, Location::new(file, range), message)
}
