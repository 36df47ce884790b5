//! Writes a planner's crate: the generated program, and the libraries that it shares with `anml`.

use std::fs;
use std::path::Path;

use planner_core::model::Problem;

use super::manifest::{self, LIBRARY, MARK};
use super::{Error, cannot_write, generate};

/// The files of our own crates by their paths in the repository, as the build script lists them.
pub type Sources = &'static [(&'static str, &'static str)];

/// Writes the crate into `folder`, which is new, empty, or written by an earlier call.
pub fn emit(problem: &Problem, sources: Sources, folder: &Path) -> Result<(), Error> {
    let is_ours = fs::read_to_string(folder.join("Cargo.toml")).is_ok_and(|manifest| manifest.starts_with(MARK));
    if !is_ours && fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(Error::Occupied(folder.to_owned()));
    }
    write(problem, sources, folder)
}

pub(super) fn write(problem: &Problem, sources: Sources, folder: &Path) -> Result<(), Error> {
    let workspace = sources.iter().find(|(name, _)| *name == "Cargo.toml").map_or("", |(_, text)| text);
    update(&folder.join("Cargo.toml"), &manifest::of_planner(workspace))?;
    update(&folder.join("src/main.rs"), &generate::program(problem))?;
    for &(name, text) in sources {
        match name.rsplit_once('/') {
            Some((home, "Cargo.toml")) => update(&folder.join(LIBRARY).join(name), &manifest::of_library(home, text))?,
            Some(_) => update(&folder.join(LIBRARY).join(name), text)?,
            None if name == "Cargo.toml" => {}
            None => update(&folder.join(name), text)?,
        }
    }
    Ok(())
}

/// Removes library files that another build of this version left, since `a.rs` cannot stand beside `a/mod.rs`.
pub(super) fn remove_strays(sources: Sources, folder: &Path) {
    let library = folder.join(LIBRARY);
    let mut pending = vec![library.clone()];
    while let Some(current) = pending.pop() {
        for entry in fs::read_dir(current).into_iter().flatten().flatten() {
            let path = entry.path();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.push(path);
            } else if path.strip_prefix(&library).is_ok_and(|name| sources.iter().all(|file| name != file.0)) {
                // If it stays and matters, the build says so.
                let _ = fs::remove_file(path);
            }
        }
    }
}

/// A file that is already right keeps its date, so that Cargo does not build it again.
fn update(path: &Path, text: &str) -> Result<(), Error> {
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, text)).map_err(cannot_write(path))
}
