//! What hover, completion and signature help say of `sum`, `if`, `min`, `max` and `abs`.

use anml_analysis::{Model, Symbol};
use anml_syntax::source::FileId;

pub struct BuiltIn {
    pub word: &'static str,
    pub form: &'static str,
    pub snippet: &'static str,
    pub meaning: &'static str,
}

pub const CONDITIONAL: BuiltIn = BuiltIn {
    word: "if",
    form: "if test then a else b",
    snippet: "if ${1:test} then ${2:a} else ${3:b}",
    meaning: "`a` if the test is true, and `b` if it is false: numbers, Booleans or objects. The other needs no value.",
};

pub const NUMERIC: &[BuiltIn] = &[
    BuiltIn {
        word: "sum",
        form: "sum (Type x) { number }",
        snippet: "sum (${1:Type} ${2:x}) { $0 }",
        meaning: "The total over every value of `x`, or 0 if there is none.",
    },
    BuiltIn {
        word: "min",
        form: "min(a, b)",
        snippet: "min(${1:a}, ${2:b})",
        meaning: "The least of two or more numbers.",
    },
    BuiltIn {
        word: "max",
        form: "max(a, b)",
        snippet: "max(${1:a}, ${2:b})",
        meaning: "The greatest of two or more numbers.",
    },
    BuiltIn { word: "abs", form: "abs(a)", snippet: "abs(${1:a})", meaning: "A number without its sign." },
];

/// Whether the model has a fluent or a constant of its own that a call of this word would read.
pub fn is_hidden(model: Model<'_>, file: FileId, offset: usize, word: &str) -> bool {
    let takes_arguments = |symbol| model.declaration(symbol).is_some_and(|own| !own.parameters.is_empty());
    model
        .resolve(file, offset, word)
        .into_iter()
        .any(|symbol| matches!(symbol, Symbol::Fluent(_)) && takes_arguments(symbol))
}
