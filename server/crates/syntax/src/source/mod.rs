//! Text as people save it: decoding and encoding files, and positions within them.

mod encoding;
mod text;

use std::borrow::Cow;

pub use encoding::{
    Decoded, Encoding, MAX_FILE_BYTES, ReadError, decode, encode, read, read_allowing_empty, read_start,
};
pub use text::{ColumnUnit, Position, Text};
use unicode_normalization::UnicodeNormalization;

/// A stretch of decoded text, in bytes.
pub type TextRange = std::ops::Range<usize>;

/// A file that a workspace knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A stretch of one file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub file: FileId,
    pub range: TextRange,
}

impl Location {
    pub fn new(file: FileId, range: TextRange) -> Location {
        Location { file, range }
    }
}

/// The first line end that `text` uses, or `\n` if it has none.
pub fn line_ending(text: &str) -> &'static str {
    match text.find(['\r', '\n']).map(|at| &text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

/// A name in composed form, so that `é` is the same letter whether it was saved as one code point or two.
pub fn normalize_name(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { Cow::Borrowed(name) } else { Cow::Owned(name.nfc().collect()) }
}
