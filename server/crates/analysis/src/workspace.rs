//! The files that are being analysed, and snapshots of them for other threads.

use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use salsa::Setter;
use tree_sitter::{Node, Point};

use super::limits::{MAX_ACTION_TOKENS, MAX_STATEMENTS, MAX_TOKENS};
use super::queries::{self, File, Piece, Placed};
use anml_syntax::source::{FileId, Text, TextRange};
use anml_syntax::syntax::PieceText;
use anml_syntax::syntax::split::{self, BlockPart, Cut, PieceKind};

#[salsa::db]
#[derive(Clone, Default)]
pub(super) struct Database {
    storage: salsa::Storage<Self>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[derive(Clone)]
struct Entry {
    path: PathBuf,
    /// Shared with snapshots, so that a rope that one of them builds is kept.
    text: Arc<Text>,
    input: File,
    present: bool,
    /// The limit that the file is past. Its input then has no pieces.
    excess: Option<String>,
}

/// The files as they were at one moment. Its queries unwind when a write is waiting; see [`cancellable`].
#[derive(Clone, Default)]
pub struct Snapshot {
    pub(super) db: Database,
    entries: Arc<Vec<Entry>>,
    ids: Arc<FxHashMap<PathBuf, FileId>>,
}

/// The files. A write cancels the queries of every [`Snapshot`], and blocks until they are all dropped.
#[derive(Default)]
pub struct Workspace {
    now: Snapshot,
    /// Salsa never frees an input, so pieces that are no longer needed are used again.
    spare: Vec<Piece>,
    piece_count: u32,
    /// The pieces and their offsets, of each file that is past a limit.
    withheld: FxHashMap<FileId, (Vec<Piece>, Vec<usize>)>,
}

/// A write to the workspace stopped the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cancelled;

/// Runs queries that a write may cancel. Any other panic passes through.
pub fn cancellable<T>(work: impl FnOnce() -> T) -> Result<T, Cancelled> {
    salsa::Cancelled::catch(AssertUnwindSafe(work)).map_err(|_| Cancelled)
}

impl Workspace {
    /// A workspace that calls `observer` with the name and the key of each query that it runs.
    pub fn observed(observer: impl Fn(String) + Send + Sync + 'static) -> Workspace {
        let storage = salsa::Storage::new(Some(Box::new(move |event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                observer(format!("{database_key:?}"));
            }
        })));
        Workspace { now: Snapshot { db: Database { storage }, ..Snapshot::default() }, ..Workspace::default() }
    }

    /// Adds a file or replaces its text. A path keeps its id for good.
    pub fn set_file(&mut self, path: &Path, text: &str) -> FileId {
        let file = self.now.ids.get(path).copied().unwrap_or_else(|| self.add_file(path));
        if !self.now.entry(file).present {
            self.entry_mut(file).present = true;
        }
        let (old, new) = split::difference(self.text(file).as_str(), text);
        if !old.is_empty() || !new.is_empty() {
            self.entry_mut(file).text = Arc::new(Text::new(text));
            self.cut_again(file, old, new.len());
        }
        file
    }

    pub fn edit_file(&mut self, file: FileId, range: TextRange, text: &str) {
        let range = Arc::make_mut(&mut self.entry_mut(file).text).replace(range, text);
        self.cut_again(file, range, text.len());
    }

    /// The file then reads as empty, and has no id until it is set again.
    pub fn remove_file(&mut self, file: FileId) {
        let path = self.path(file).to_owned();
        self.set_file(&path, "");
        self.entry_mut(file).present = false;
    }

    pub fn file_id(&self, path: &Path) -> Option<FileId> {
        self.now.file_id(path)
    }

    pub fn path(&self, file: FileId) -> &Path {
        self.now.path(file)
    }

    pub fn text(&self, file: FileId) -> &Text {
        self.now.text(file)
    }

    pub fn snapshot(&self) -> Snapshot {
        self.now.clone()
    }

    fn entry_mut(&mut self, file: FileId) -> &mut Entry {
        &mut Arc::make_mut(&mut self.now.entries)[file.0 as usize]
    }

    fn add_file(&mut self, path: &Path) -> FileId {
        let id = FileId(self.now.entries.len() as u32);
        let input = File::new(&self.now.db, id, Vec::new(), Vec::new());
        Arc::make_mut(&mut self.now.entries).push(Entry {
            path: path.into(),
            text: Arc::default(),
            input,
            present: true,
            excess: None,
        });
        Arc::make_mut(&mut self.now.ids).insert(path.into(), id);
        id
    }

    /// Brings a file's pieces up to date after `replaced` has become `length` bytes.
    fn cut_again(&mut self, file: FileId, replaced: TextRange, length: usize) {
        let Entry { text, input, .. } = self.now.entry(file).clone();
        let text = text.as_str();
        let current = || (input.pieces(&self.now.db).clone(), input.starts(&self.now.db).clone());
        let (mut pieces, mut starts) = self.withheld.remove(&file).unwrap_or_else(current);
        // Where a piece ends depends on up to two tokens after it, which may lie in the next two pieces.
        let first = starts.partition_point(|&start| start < replaced.start).saturating_sub(3);
        let mut kept = pieces.len();
        let mut cuts = Vec::new();
        let starts_inside =
            |place: usize| pieces.get(place).is_some_and(|own| own.text(&self.now.db).block().starts_inside());
        for cut in split::pieces(text, starts.get(first).copied().unwrap_or(0), starts_inside(first)) {
            let (end, inside) = (cut.range.end, cut.block.ends_inside());
            cuts.push(cut);
            if end > replaced.start + length
                && let Ok(next) = starts.binary_search(&(end - length + replaced.len()))
                && starts_inside(next) == inside
            {
                kept = next;
                break;
            }
        }
        for start in starts[kept..].iter_mut() {
            *start = *start + length - replaced.len();
        }
        starts.splice(first..kept, cuts.iter().map(|cut| cut.range.start));
        let renewed = self.renew(&pieces[first..kept], text, &cuts);
        pieces.splice(first..kept, renewed);
        let excess = self.excess(text, &pieces);
        if excess.is_some() {
            self.withheld.insert(file, (std::mem::take(&mut pieces), std::mem::take(&mut starts)));
        }
        self.entry_mut(file).excess = excess;
        if pieces != *input.pieces(&self.now.db) {
            input.set_pieces(&mut self.now.db).to(pieces);
        }
        input.set_starts(&mut self.now.db).to(starts);
    }

    /// The limit on size that a file is past, in words.
    fn excess(&self, text: &str, pieces: &[Piece]) -> Option<String> {
        if text.len() <= MAX_ACTION_TOKENS.min(MAX_STATEMENTS) {
            return None;
        }
        let (mut tokens, mut statements, mut action_tokens) = (0, 0, 0);
        for piece in pieces {
            let size = piece.text(&self.now.db).size();
            tokens += size.tokens;
            statements += size.statements;
            action_tokens += if piece.kind(&self.now.db) == PieceKind::Action { size.tokens } else { 0 };
        }
        let counts = [
            (tokens, MAX_TOKENS, "tokens"),
            (statements, MAX_STATEMENTS, "statements"),
            (action_tokens, MAX_ACTION_TOKENS, "tokens in its actions"),
        ];
        let (count, limit, what) = counts.into_iter().find(|(count, limit, _)| count > limit)?;
        Some(format!("this file has {count} {what}, and the limit is {limit}"))
    }

    /// The pieces for `cuts`. Old ones with the same text stay as they are, and the others are used in order.
    fn renew(&mut self, old: &[Piece], text: &str, cuts: &[Cut]) -> Vec<Piece> {
        let db = &self.now.db;
        let same = |piece: Piece, cut: &Cut| piece.text(db).is(text, cut);
        let head = old.iter().zip(cuts).take_while(|(piece, cut)| same(**piece, cut)).count();
        let tail = old[head..]
            .iter()
            .rev()
            .zip(cuts[head..].iter().rev())
            .take_while(|(piece, cut)| same(**piece, cut))
            .count();
        let mut unused = old[head..old.len() - tail].iter().copied();
        let mut pieces = old[..head].to_vec();
        for cut in &cuts[head..cuts.len() - tail] {
            let reused = unused.next().or_else(|| self.spare.pop());
            pieces.push(match reused {
                Some(piece) => self.refill(piece, text, cut),
                None => {
                    self.piece_count += 1;
                    Piece::new(&self.now.db, self.piece_count, cut.kind, PieceText::new(text, cut))
                }
            });
        }
        for piece in unused {
            piece.set_text(&mut self.now.db).to(PieceText::new("", &Cut::run(0..0, BlockPart::None)));
            self.spare.push(piece);
        }
        pieces.extend(&old[old.len() - tail..]);
        pieces
    }

    fn refill(&mut self, piece: Piece, text: &str, cut: &Cut) -> Piece {
        let db = &mut self.now.db;
        if piece.kind(db) != cut.kind {
            piece.set_kind(db).to(cut.kind);
        }
        if !piece.text(db).is(text, cut) {
            let next = piece.text(db).successor(text, cut);
            piece.set_text(db).to(next);
        }
        piece
    }
}

impl Snapshot {
    fn entry(&self, file: FileId) -> &Entry {
        &self.entries[file.0 as usize]
    }

    pub fn file_id(&self, path: &Path) -> Option<FileId> {
        self.ids.get(path).copied().filter(|&file| self.entry(file).present)
    }

    pub fn path(&self, file: FileId) -> &Path {
        &self.entry(file).path
    }

    pub fn text(&self, file: FileId) -> &Text {
        &self.entry(file).text
    }

    pub fn files(&self) -> Vec<FileId> {
        (0..self.entries.len() as u32).map(FileId).filter(|&file| self.entry(file).present).collect()
    }

    pub(super) fn input(&self, file: FileId) -> File {
        self.entry(file).input
    }

    /// The limit on size that a file is past, in words.
    pub(super) fn excess(&self, file: FileId) -> Option<&str> {
        self.entry(file).excess.as_deref()
    }

    pub(super) fn pieces(&self, file: FileId) -> impl Iterator<Item = Placed> {
        queries::placed(&self.db, self.entry(file).input)
    }

    /// The piece that holds `offset`. Between two pieces, the later.
    pub(super) fn placed_at(&self, file: FileId, offset: usize) -> Option<Placed> {
        let input = self.entry(file).input;
        let starts = input.starts(&self.db);
        let place = starts.partition_point(|&start| start <= offset).checked_sub(1)?;
        Some(Placed { piece: input.pieces(&self.db)[place], file, start: starts[place] })
    }

    /// The range of the piece that holds `offset`. No token or comment reaches across its start.
    pub fn piece_at(&self, file: FileId, offset: usize) -> TextRange {
        self.placed_at(file, offset).map_or(0..0, |own| own.start..own.start + own.piece.text(&self.db).text().len())
    }

    fn root(&self, placed: Placed) -> Node<'_> {
        placed.piece.text(&self.db).tree().root_node_with_offset(placed.start, Point::default())
    }

    /// The trees of a file's pieces. Their byte offsets are the file's, and their rows and columns are not.
    pub fn roots(&self, file: FileId) -> Vec<Node<'_>> {
        let root = |placed| {
            salsa::Database::unwind_if_revision_cancelled(&self.db);
            self.root(placed)
        };
        self.pieces(file).map(root).collect()
    }

    pub fn root_at(&self, file: FileId, offset: usize) -> Option<Node<'_>> {
        self.placed_at(file, offset).map(|placed| self.root(placed))
    }
}
