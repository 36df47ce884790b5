//! The formatter. It changes only the white space between tokens, so comments and meaning cannot be lost.

mod layout;
mod spacing;
#[cfg(test)]
mod tests;

use std::ops::Range;

use crate::syntax;

/// One level of indentation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Indent {
    Spaces(u8),
    Tabs,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// By default three spaces, as TAMER and unified-planning write.
    pub indent: Option<Indent>,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("the file has a syntax error")]
    Syntax { offset: usize },
}

/// The formatted text, with the same kind of line ends.
pub fn format(text: &str, options: Options) -> Result<String, Error> {
    let mut formatted = String::with_capacity(text.len());
    let mut done = 0;
    for (range, space) in edits(text, None, options)? {
        formatted += &text[done..range.start];
        formatted += &space;
        done = range.end;
    }
    Ok(formatted + &text[done..])
}

/// The white space to replace, in order. With a range, only that before tokens on its lines.
pub fn edits(text: &str, range: Option<Range<usize>>, options: Options) -> Result<Vec<(Range<usize>, String)>, Error> {
    if let Some(error) = syntax::errors(text).first() {
        return Err(Error::Syntax { offset: error.start });
    }
    let tree = syntax::parse(text);
    if tree.root_node().has_error() {
        return Err(Error::Syntax { offset: 0 });
    }
    let unit = match options.indent.unwrap_or(Indent::Spaces(3)) {
        Indent::Spaces(count) => " ".repeat(count.into()),
        Indent::Tabs => "\t".to_owned(),
    };
    let mut edits = layout::edits(tree.root_node(), text, &unit);
    if let Some(range) = range {
        let lines = whole_lines(text, range);
        edits.retain(|(gap, _)| lines.contains(&gap.end) || (gap.end == text.len() && lines.end >= gap.start));
    }
    Ok(edits)
}

/// A selection that ends at the start of a line does not take that line in.
fn whole_lines(text: &str, range: Range<usize>) -> Range<usize> {
    let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
    let bytes = text.as_bytes();
    let (start, end) = (range.start.min(bytes.len()), range.end.min(bytes.len()));
    let first = bytes[..start].iter().rposition(is_break).map_or(0, |place| place + 1);
    if end > start && is_break(&bytes[end - 1]) {
        return first..end;
    }
    first..bytes[end..].iter().position(is_break).map_or(bytes.len(), |place| end + place)
}

/// How many line ends of any kind `text` has.
pub fn line_breaks(text: &str) -> usize {
    let bytes = text.as_bytes();
    let ends_line =
        |place: &usize| bytes[*place] == b'\n' || (bytes[*place] == b'\r' && bytes.get(place + 1) != Some(&b'\n'));
    (0..bytes.len()).filter(ends_line).count()
}
