//! The parameters of the call that is being typed.

use planner_core::model::Function;

use super::built_ins::{NUMERIC, is_hidden};
use super::cursor::Cursor;
use anml_analysis::Model;
use anml_syntax::source::{FileId, TextRange};
use anml_syntax::syntax::{TokenKind, code_tokens};

pub struct Signature {
    /// `at(Robot r, Room p): boolean`.
    pub label: String,
    /// Where each parameter stands in the label.
    pub parameters: Vec<TextRange>,
    /// The one at the cursor. There is none past the last.
    pub active: Option<usize>,
    pub doc: Option<String>,
}

pub fn signature(model: Model<'_>, file: FileId, offset: usize) -> Option<Signature> {
    let cursor = Cursor::new(model.snapshot(), file, offset);
    if let Some(built_in) = built_in(model, file, offset, &cursor) {
        return Some(built_in);
    }
    let (symbol, argument) = model.call_at(file, offset).filter(|_| cursor.comment.is_none())?;
    let declaration = model.declaration(symbol)?;
    // A member's owner stands before the dot, unless it is called through its type: `Arm.posture(a)`.
    let own_commas = cursor.brackets.last().map_or(0, |&open| commas(&cursor, open));
    let hidden = usize::from(declaration.owner.is_some() && argument > own_commas);
    let mut label = format!("{}(", declaration.name);
    let mut parameters = Vec::new();
    for parameter in declaration.parameters.iter().skip(hidden) {
        label += if parameters.is_empty() { "" } else { ", " };
        let start = label.len();
        label += &format!("{} {}", model.domain_name(parameter.domain), parameter.name);
        parameters.push(start..label.len());
    }
    label.push(')');
    if let Some(domain) = declaration.domain {
        label += &format!(": {}", model.domain_name(domain));
    }
    let active = Some(argument - hidden).filter(|&active| active < parameters.len());
    Some(Signature { label, parameters, active, doc: declaration.doc })
}

/// The signature of `min`, `max` or `abs`, if the innermost open bracket is theirs.
fn built_in(model: Model<'_>, file: FileId, offset: usize, cursor: &Cursor<'_>) -> Option<Signature> {
    let open = *cursor.brackets.last().filter(|_| cursor.comment.is_none())?;
    let word = Function::named(cursor.token(open.checked_sub(1)?))?.name();
    let is_own = cursor.token(open.wrapping_sub(2)) != "." && !is_hidden(model, file, offset, word);
    let built_in = NUMERIC.iter().find(|built_in| is_own && built_in.word == word)?;
    let names = code_tokens(built_in.form, word.len()).filter(|token| token.kind == TokenKind::Word);
    let parameters: Vec<TextRange> = names.map(|token| token.range).collect();
    let active = Some(commas(cursor, open).min(parameters.len() - 1));
    Some(Signature { label: built_in.form.to_owned(), parameters, active, doc: Some(built_in.meaning.to_owned()) })
}

/// How many commas stand directly inside the bracket at `open`.
fn commas(cursor: &Cursor<'_>, open: usize) -> usize {
    let (mut depth, mut count) = (0, 0);
    for place in open + 1..cursor.statement.len() {
        match cursor.token(place) {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            "," if depth == 0 => count += 1,
            _ => {}
        }
    }
    count
}
