//! From offsets to file names, lines and columns.

use anml_report::schedule::Place;
use anml_syntax::source::{ColumnUnit, FileId, Location, Text};

/// The files that messages point into.
#[derive(Default)]
pub struct Sources(Vec<Source>);

struct Source {
    file: FileId,
    name: String,
    text: Text,
}

impl Sources {
    pub fn add(&mut self, file: FileId, name: String, text: Text) {
        self.0.push(Source { file, name, text });
    }

    /// Adds a file that is no part of the model, such as a plan.
    pub fn add_other(&mut self, name: String, text: &str) -> FileId {
        let file = FileId(u32::MAX - self.0.len() as u32);
        self.add(file, name, Text::new(text));
        file
    }

    /// A file's name and text.
    pub fn get(&self, file: FileId) -> (&str, &Text) {
        let Source { name, text, .. } =
            self.0.iter().find(|source| source.file == file).expect("locations are in files that were read");
        (name, text)
    }

    /// The start of the last file, where a message goes that is about no statement.
    pub fn fallback(&self) -> Option<Location> {
        self.0.last().map(|source| Location::new(source.file, 0..0))
    }

    pub fn place(&self, location: &Location) -> Place {
        let (name, text) = self.get(location.file);
        let position = text.position(location.range.start, ColumnUnit::Char);
        Place { file: name.to_owned(), line: position.line + 1, column: position.column + 1 }
    }
}
