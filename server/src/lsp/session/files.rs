//! The texts that the analysis reads: open buffers, and the files on disk that go with them.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::{Instant, SystemTime};

use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::{TextDocumentItem, Url};

use crate::analysis::{Workspace, pairing};
use crate::lsp::context::{Document, Documents};
use crate::source::{self, FileId, ReadError};

#[derive(Default)]
pub struct Files {
    pub workspace: Workspace,
    pub documents: Arc<Documents>,
    /// When the disk was last compared with what is loaded.
    pub last_look: Option<Instant>,
    /// Files whose text has changed on disk since the session last asked.
    pub reloaded: Vec<FileId>,
    stamps: FxHashMap<FileId, Stamp>,
    /// For each domain, its problems on disk, with the folder's stamp at the time.
    problems: FxHashMap<FileId, (Stamp, Vec<PathBuf>)>,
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
        self.workspace.file_id(&path_of(uri))
    }

    pub fn find_open(&self, uri: &Url) -> Option<FileId> {
        self.find(uri).filter(|&file| self.is_open(file))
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
        let mut open: Vec<_> = self.documents.keys().copied().filter(|&file| self.is_open(file)).collect();
        open.sort();
        open
    }

    /// Its path, unless it is a buffer with no place on disk.
    pub fn disk_path(&self, file: FileId) -> Option<&Path> {
        Some(self.workspace.path(file)).filter(|path| path.is_absolute())
    }

    pub fn exists(&self, path: &Path) -> bool {
        self.workspace.file_id(&tidy(path)).is_some_and(|file| self.is_open(file)) || path.is_file()
    }

    pub fn open(&mut self, item: TextDocumentItem) -> FileId {
        let file = self.workspace.set_file(&path_of(&item.uri), &item.text);
        let is_plan = item.language_id == "anml-plan" || item.uri.path().ends_with(".plan");
        Arc::make_mut(&mut self.documents)
            .insert(file, Document { uri: item.uri, version: Some(item.version), is_plan });
        self.stamps.remove(&file);
        file
    }

    /// With `None` the buffer is closed, and the file is read from disk when it is next needed.
    pub fn set_version(&mut self, file: FileId, version: Option<i32>) {
        if let Some(document) = Arc::make_mut(&mut self.documents).get_mut(&file) {
            document.version = version;
        }
    }

    /// The open buffer at this path, or else the file as it is on disk now.
    pub fn load(&mut self, path: &Path) -> Result<FileId, ReadError> {
        let path = tidy(path);
        let known = self.workspace.file_id(&path);
        if let Some(file) = known.filter(|&file| self.is_open(file)) {
            return if self.is_too_large(file) { Err(ReadError::TooLarge) } else { Ok(file) };
        }
        let stamp = Stamp::of(&path);
        if let Some(file) = known.filter(|file| self.stamps.get(file) == Some(&stamp)) {
            return Ok(file);
        }
        let uri = Url::from_file_path(&path).map_err(|()| ReadError::Missing)?;
        let text = source::read_allowing_empty(&path)?.text;
        self.reloaded.extend(known.filter(|&file| self.workspace.text(file).as_str() != text));
        let file = self.workspace.set_file(&path, &text);
        Arc::make_mut(&mut self.documents).entry(file).or_insert(Document { uri, version: None, is_plan: false });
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

    /// The files on disk that name this one as their domain.
    pub fn problems_on_disk(&mut self, domain: FileId) -> Vec<PathBuf> {
        let Some(path) = self.disk_path(domain).map(Path::to_owned) else { return Vec::new() };
        let stamp = path.parent().map_or(Stamp(None), Stamp::of);
        if self.problems.get(&domain).is_none_or(|(old, _)| *old != stamp) {
            self.problems.insert(domain, (stamp, pairing::problems_of(&path)));
        }
        let (_, problems) = &self.problems[&domain];
        problems.clone()
    }

    /// Frees every file that is neither open nor wanted.
    pub fn unload_all_but(&mut self, is_wanted: impl Fn(FileId) -> bool) {
        let unused: Vec<_> = self.documents.keys().copied().filter(|&it| !self.is_open(it) && !is_wanted(it)).collect();
        for file in unused {
            self.workspace.remove_file(file);
            Arc::make_mut(&mut self.documents).remove(&file);
            self.stamps.remove(&file);
            self.problems.remove(&file);
        }
    }
}

/// A URI that is no file, such as `untitled:1`, stands for itself as a relative path.
fn path_of(uri: &Url) -> PathBuf {
    let path = (uri.scheme() == "file").then(|| uri.to_file_path().ok()).flatten();
    path.map_or_else(|| uri.as_str().into(), |path| tidy(&path))
}

/// Resolves `..` without the disk, so that a directive and a URI arrive at the same spelling.
pub fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(tidy.pop()),
            Component::CurDir => {}
            other => tidy.push(other),
        }
    }
    tidy
}
