//! An editable text, with conversions between byte offsets and lines and columns.

use std::sync::{Arc, OnceLock};

use ropey::Rope;

use super::TextRange;

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnUnit {
    Utf8,
    Utf16,
    Char,
}

/// A line and a column, both from 0. Lines end at LF, CRLF or CR.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// A text that is cheap to clone. Offsets and positions that are out of range, or inside a character, are
/// moved back to the nearest that is valid.
#[derive(Clone, Debug, Default)]
pub struct Text {
    flat: Arc<String>,
    /// Built on first use: a solve that reports nothing needs no lines.
    rope: OnceLock<Rope>,
}

impl Text {
    pub fn new(text: &str) -> Text {
        Text { flat: Arc::new(text.to_owned()), rope: OnceLock::new() }
    }

    pub fn as_str(&self) -> &str {
        &self.flat
    }

    pub fn rope(&self) -> &Rope {
        self.rope.get_or_init(|| Rope::from_str(&self.flat))
    }

    pub fn len(&self) -> usize {
        self.flat.len()
    }

    pub fn is_empty(&self) -> bool {
        self.flat.is_empty()
    }

    /// Replaces a stretch, and returns the range that it took that to be.
    pub fn replace(&mut self, range: TextRange, with: &str) -> TextRange {
        let start = self.flat.floor_char_boundary(range.start);
        let end = self.flat.floor_char_boundary(range.end).max(start);
        let mut rope = self.rope.take().unwrap_or_else(|| Rope::from_str(&self.flat));
        let first = rope.byte_to_char(start);
        rope.remove(first..rope.byte_to_char(end));
        rope.insert(first, with);
        self.rope = rope.into();
        Arc::make_mut(&mut self.flat).replace_range(start..end, with);
        start..end
    }

    pub fn position(&self, offset: usize, unit: ColumnUnit) -> Position {
        let rope = self.rope();
        let line = self.line_of(offset);
        let range = self.line_range(line);
        let offset = self.flat.floor_char_boundary(offset).min(range.end);
        let count = |offset| match unit {
            ColumnUnit::Utf8 => offset,
            ColumnUnit::Char => rope.byte_to_char(offset),
            ColumnUnit::Utf16 => rope.char_to_utf16_cu(rope.byte_to_char(offset)),
        };
        let column =
            if rope.len_chars() == self.len() { offset - range.start } else { count(offset) - count(range.start) };
        Position { line: line as u32, column: column as u32 }
    }

    pub fn offset(&self, position: Position, unit: ColumnUnit) -> usize {
        let range = self.line_range(position.line as usize);
        let line = self.rope().byte_slice(range.clone());
        let column = position.column as usize;
        let character = match unit {
            ColumnUnit::Utf8 => line.byte_to_char(column.min(line.len_bytes())),
            ColumnUnit::Char => column.min(line.len_chars()),
            ColumnUnit::Utf16 => line.utf16_cu_to_char(column.min(line.len_utf16_cu())),
        };
        range.start + line.char_to_byte(character)
    }

    /// One more than the number of line ends.
    pub fn line_count(&self) -> usize {
        self.rope().len_lines()
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.rope().byte_to_line(offset.min(self.len()))
    }

    /// The line without its line end. Past the last line, the empty range at the end of the text.
    pub fn line_range(&self, line: usize) -> TextRange {
        if line >= self.line_count() {
            return self.len()..self.len();
        }
        let start = self.rope().line_to_byte(line);
        let whole = &self.flat[start..self.rope().line_to_byte(line + 1)];
        start..start + whole.trim_end_matches(['\r', '\n']).len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(line: u32, column: u32) -> Position {
        Position { line, column }
    }

    #[test]
    fn columns_count_the_unit_asked_for() {
        let text = Text::new("a\r\né😀x\rb\u{2028}c\n");
        let x = text.as_str().find('x').unwrap();
        for (unit, column) in [(ColumnUnit::Utf8, 6), (ColumnUnit::Utf16, 3), (ColumnUnit::Char, 2)] {
            assert_eq!(text.position(x, unit), at(1, column));
            assert_eq!(text.offset(at(1, column), unit), x);
        }
        assert_eq!(text.line_count(), 4);
    }

    #[test]
    fn positions_out_of_range_are_clamped() {
        let text = Text::new("a😀\r\nb");
        assert_eq!(text.offset(at(0, 2), ColumnUnit::Utf16), 1);
        assert_eq!(text.offset(at(0, 99), ColumnUnit::Utf16), 5);
        assert_eq!(text.offset(at(9, 0), ColumnUnit::Utf8), text.len());
        assert_eq!(text.position(6, ColumnUnit::Char), at(0, 2));
        assert_eq!(text.position(99, ColumnUnit::Char), at(1, 1));
    }

    #[test]
    fn an_edit_leaves_clones_alone() {
        let mut text = Text::new("one é\ntwo");
        let before = text.clone();
        assert_eq!(text.replace(5..99, "\n\n"), 4..10);
        assert_eq!((text.as_str(), text.rope().to_string().as_str()), ("one \n\n", "one \n\n"));
        assert_eq!(before.as_str(), "one é\ntwo");
    }
}
