//! Which files form a model.

use std::path::{Path, PathBuf};

use anml_analysis::{pairing, pddl};
use anml_syntax::source::{self, MAX_FILE_BYTES, ReadError};

use super::Unusable;

pub struct File {
    pub path: PathBuf,
    /// What messages call it.
    pub name: String,
    pub text: String,
}

impl File {
    pub fn read(path: &Path) -> Result<File, Unusable> {
        let name = path.display().to_string();
        let text = source::read(path).map_err(|error| Unusable::unreadable(&name, &error))?.text;
        Ok(File { path: path.to_owned(), name, text })
    }

    /// A text means what it would if it were saved and read again, so it may start with a byte order mark.
    pub(crate) fn of_text(name: &str, text: &str) -> Result<File, Unusable> {
        if text.len() > MAX_FILE_BYTES {
            return Err(Unusable::unreadable(name, &ReadError::TooLarge));
        }
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        Ok(File { path: name.into(), name: name.to_owned(), text: text.to_owned() })
    }

    pub(super) fn is_pddl(&self) -> bool {
        is_pddl(&self.path, &self.text)
    }
}

pub fn is_pddl(path: &Path, text: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pddl")) || pddl::looks_like_pddl(text)
}

/// Reads each file once. A problem that is given alone gets its domain, as in the editor.
pub fn gather(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    read: fn(&Path) -> Result<File, Unusable>,
) -> Result<Vec<File>, Unusable> {
    let mut files: Vec<File> = Vec::new();
    for path in paths {
        let path = path.as_ref();
        let is_same = |known: &File| known.path.file_name() == path.file_name() && same_file(&known.path, path);
        if !files.iter().any(is_same) {
            files.push(read(path)?);
        }
    }
    if let [only] = &files[..]
        && !only.is_pddl()
        && let Some(domain) = pairing::domain_of(&only.path, &only.text, &Path::is_file)
        && !same_file(&domain, &only.path)
    {
        let name = domain.display().to_string();
        let missing = |error| Unusable::unreadable(&format!("{name}, the domain of {}", only.name), &error);
        let text = source::read(&domain).map_err(missing)?.text;
        files.insert(0, File { path: domain, name, text });
    }
    Ok(files)
}

fn same_file(one: &Path, other: &Path) -> bool {
    one == other || one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}
