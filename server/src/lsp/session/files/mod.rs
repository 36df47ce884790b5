//! The texts that the analysis reads: open buffers, and the files on disk that go with them.
//!
//! A file has one text however it is reached. Otherwise an edit made for its text on disk could land in its buffer.

mod identity;
mod problems;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Instant, SystemTime};

use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::{TextDocumentItem, Url};

use crate::analysis::Workspace;
use crate::lsp::context::{Document, Documents};
use crate::source::{self, FileId, ReadError};
use identity::Identity;
pub use identity::without_parent_steps;

#[derive(Default)]
pub struct Files {
    /// Its paths are only keys. Those that the user knows are in `documents`.
    pub workspace: Workspace,
    pub documents: Arc<Documents>,
    /// When the disk was last compared with what is loaded.
    pub last_look: Option<Instant>,
    /// Files whose text has changed on disk since the session last asked.
    pub reloaded: Vec<FileId>,
    /// The open files. Of two buffers on one file, other files see the earlier in this list.
    buffers: Vec<FileId>,
    identities: FxHashMap<FileId, Identity>,
    /// Each path that has led to a file. Problems may lie beside any of them.
    aliases: FxHashMap<FileId, BTreeSet<PathBuf>>,
    stamps: FxHashMap<FileId, Stamp>,
    /// For each path of a domain, its problems on disk, with the folder's stamp at the time.
    problems: FxHashMap<PathBuf, (Stamp, Vec<PathBuf>)>,
}

/// Enough to tell that a file or a folder has changed.
#[derive(Clone, Copy, PartialEq)]
struct Stamp(Option<(SystemTime, u64)>);

impl Stamp {
    fn of(path: &Path) -> Stamp {
        Stamp(path.metadata().ok().and_then(|data| Some((data.modified().ok()?, data.len()))))
    }
}

impl Files {
    /// The file behind a URI, if it is open or loaded.
    pub fn find(&self, uri: &Url) -> Option<FileId> {
        self.find_open(uri).or_else(|| self.at(&path_of(uri)))
    }

    /// The buffer that the client opened under this very name.
    pub fn find_open(&self, uri: &Url) -> Option<FileId> {
        let path = path_of(uri);
        self.buffers.iter().copied().find(|&file| self.path(file) == path)
    }

    /// The buffer that a path leads to, or else the loaded file.
    pub fn at(&self, path: &Path) -> Option<FileId> {
        self.with_identity(&Identity::of(path))
    }

    fn with_identity(&self, identity: &Identity) -> Option<FileId> {
        // A match is confirmed on the disk, since a link may have moved and an inode may be used again.
        let matches = |&file: &FileId| {
            self.identities[&file].is_same(identity) && Identity::of(self.path(file)).is_same(identity)
        };
        self.buffers.iter().chain(self.documents.keys()).copied().find(matches)
    }

    /// Notes where each buffer's path leads now. Saving, for one, can put a file in the place of a link.
    pub fn identify_buffers(&mut self) {
        for &file in &self.buffers {
            self.identities.insert(file, Identity::of(&self.documents[&file].path));
        }
    }

    /// Makes this buffer the one that other files see, should its file be open under another path too.
    pub fn put_first(&mut self, file: FileId) {
        if let Some(place) = self.buffers.iter().position(|&buffer| buffer == file) {
            self.buffers[..=place].rotate_right(1);
        }
    }

    pub fn version(&self, file: FileId) -> Option<i32> {
        self.documents.get(&file)?.version
    }

    pub fn is_open(&self, file: FileId) -> bool {
        self.version(file).is_some()
    }

    pub fn is_plan(&self, file: FileId) -> bool {
        self.documents.get(&file).is_some_and(|document| document.is_plan)
    }

    /// Such a buffer is kept in step, and is not analysed until it shrinks.
    pub fn is_too_large(&self, file: FileId) -> bool {
        self.workspace.text(file).len() > source::MAX_FILE_BYTES
    }

    pub fn open_files(&self) -> Vec<FileId> {
        let mut open = self.buffers.clone();
        open.sort();
        open
    }

    /// As the client spells it. It is relative for a buffer with no place on disk.
    pub fn path(&self, file: FileId) -> &Path {
        &self.documents[&file].path
    }

    pub fn is_open_at(&self, path: &Path) -> bool {
        self.at(path).is_some_and(|file| self.is_open(file))
    }

    pub fn exists(&self, path: &Path) -> bool {
        (path.is_absolute() && path.is_file()) || self.is_open_at(path)
    }

    pub fn open(&mut self, item: TextDocumentItem) -> FileId {
        self.identify_buffers();
        let path = path_of(&item.uri);
        let identity = Identity::of(&path);
        let loaded = || self.with_identity(&identity).filter(|&file| !self.is_open(file));
        let key = self.key(self.find_open(&item.uri).or_else(loaded), &identity);
        let file = self.workspace.set_file(&key, &item.text);
        let is_plan = item.language_id == "anml-plan" || item.uri.path().ends_with(".plan");
        let document = Document { uri: item.uri, path, version: Some(item.version), is_plan };
        Arc::make_mut(&mut self.documents).insert(file, document);
        if !self.buffers.contains(&file) {
            self.buffers.push(file);
        }
        self.identities.insert(file, identity);
        self.stamps.remove(&file);
        file
    }

    /// The workspace's key for a file. A new file gets its canonical path, made longer if a buffer has that key.
    fn key(&self, known: Option<FileId>, identity: &Identity) -> PathBuf {
        if let Some(file) = known {
            return self.workspace.path(file).to_owned();
        }
        let mut key = identity.canonical.clone();
        while self.workspace.file_id(&key).is_some_and(|file| self.is_open(file)) {
            key.push(identity.canonical.file_name().unwrap_or("_".as_ref()));
        }
        key
    }

    pub fn set_version(&mut self, file: FileId, version: i32) {
        self.change_document(file, |document| document.version = Some(version));
    }

    /// The file is read from disk when it is next needed.
    pub fn close(&mut self, file: FileId) {
        self.buffers.retain(|&buffer| buffer != file);
        self.change_document(file, |document| document.version = None);
    }

    fn change_document(&mut self, file: FileId, change: impl FnOnce(&mut Document)) {
        if let Some(document) = Arc::make_mut(&mut self.documents).get_mut(&file) {
            change(document);
        }
    }

    /// The open buffer that this path leads to, or else the file as it is on disk now.
    pub fn load(&mut self, path: &Path) -> Result<FileId, ReadError> {
        let path = without_parent_steps(path);
        let identity = Identity::of(&path);
        let file = match self.with_identity(&identity) {
            Some(file) if self.is_open(file) && self.is_too_large(file) => return Err(ReadError::TooLarge),
            Some(file) if self.is_open(file) => file,
            known => self.read(&path, known, identity)?,
        };
        self.aliases.entry(file).or_default().insert(path);
        Ok(file)
    }

    /// Loads the main file of a model. Unless it is open, it goes by this path from now on, and so gets its domain.
    pub fn load_main(&mut self, path: &Path) -> Result<FileId, ReadError> {
        let (file, path) = (self.load(path)?, without_parent_steps(path));
        if !self.is_open(file) && self.path(file) != path {
            let uri = Url::from_file_path(&path).map_err(|()| ReadError::Missing)?;
            self.change_document(file, |document| (document.uri, document.path) = (uri, path));
        }
        Ok(file)
    }

    fn read(&mut self, path: &Path, known: Option<FileId>, identity: Identity) -> Result<FileId, ReadError> {
        let stamp = Stamp::of(path);
        if let Some(file) = known.filter(|file| self.stamps.get(file) == Some(&stamp)) {
            self.identities.insert(file, identity);
            return Ok(file);
        }
        let uri = Url::from_file_path(path).map_err(|()| ReadError::Missing)?;
        let text = source::read_allowing_empty(path)?.text;
        let key = self.key(known, &identity);
        self.reloaded.extend(self.workspace.file_id(&key).filter(|&file| self.workspace.text(file).as_str() != text));
        let file = self.workspace.set_file(&key, &text);
        if known.is_none() {
            let document = Document { uri, path: path.to_owned(), version: None, is_plan: false };
            Arc::make_mut(&mut self.documents).insert(file, document);
        }
        self.identities.insert(file, identity);
        self.stamps.insert(file, stamp);
        Ok(file)
    }

    /// Makes the next look at this file, and at every folder, read it again whatever its stamp.
    pub fn distrust(&mut self, uri: &Url) {
        if let Some(file) = self.find(uri) {
            self.stamps.remove(&file);
        }
        self.forget_folders();
    }

    pub fn forget_folders(&mut self) {
        self.problems.clear();
    }

    /// Frees every file that is neither open nor wanted.
    pub fn unload_all_but(&mut self, is_wanted: impl Fn(FileId) -> bool) {
        let unused: Vec<_> = self.documents.keys().copied().filter(|&it| !self.is_open(it) && !is_wanted(it)).collect();
        for file in unused {
            self.workspace.remove_file(file);
            Arc::make_mut(&mut self.documents).remove(&file);
            self.stamps.remove(&file);
            self.identities.remove(&file);
            self.aliases.remove(&file);
        }
        self.forget_folders();
    }
}

/// A URI that is no file, such as `untitled:1`, stands for itself as a relative path.
fn path_of(uri: &Url) -> PathBuf {
    let path = (uri.scheme() == "file").then(|| uri.to_file_path().ok()).flatten();
    path.unwrap_or_else(|| uri.as_str().into())
}
