//! Tells whether two paths lead to one file, through links, `..` or another letter case.

use std::path::{Component, Path, PathBuf};

/// As many as Linux follows. A link may lead back to itself.
const MAX_LINKS: usize = 40;

/// Where a path led when it was looked at.
#[derive(Clone)]
pub struct Identity {
    pub canonical: PathBuf,
    /// The device and the inode. Hard links have different canonical paths, and Neovim gives them one buffer.
    node: Option<(u64, u64)>,
}

impl Identity {
    /// A relative path is a buffer with no place on disk, and stands for itself.
    pub fn of(path: &Path) -> Identity {
        if path.is_relative() {
            return Identity { canonical: path.components().collect(), node: None };
        }
        Identity { canonical: canonical(path, MAX_LINKS), node: node(path) }
    }

    pub fn is_same(&self, other: &Identity) -> bool {
        self.canonical.as_os_str() == other.canonical.as_os_str() || (self.node.is_some() && self.node == other.node)
    }
}

/// Also for a buffer that is yet to be saved, where the end of the path does not exist.
fn canonical(path: &Path, links_left: usize) -> PathBuf {
    let existing = path.ancestors().find(|ancestor| ancestor.symlink_metadata().is_ok()).unwrap_or(path);
    let missing = path.strip_prefix(existing).unwrap_or(path);
    let mut resolved = match (existing.canonicalize(), existing.read_link()) {
        (Ok(resolved), _) => resolved,
        (Err(_), Ok(target)) if links_left > 0 => canonical(&existing.with_file_name(target), links_left - 1),
        _ => existing.to_owned(),
    };
    resolved.extend(missing);
    resolved
}

#[cfg(unix)]
fn node(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    // Some network file systems give every file the inode 0.
    path.metadata().ok().map(|data| (data.dev(), data.ino())).filter(|&(_, inode)| inode != 0)
}

#[cfg(not(unix))]
fn node(_: &Path) -> Option<(u64, u64)> {
    None
}

/// A spelling that a URI can hold. A URI resolves `..` without the disk, which is wrong after a linked folder.
pub fn without_parent_steps(path: &Path) -> PathBuf {
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) if folder.components().any(|step| step == Component::ParentDir) => {
            Identity::of(folder).canonical.join(name)
        }
        _ => path.components().collect(),
    }
}
