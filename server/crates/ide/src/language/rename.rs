//! Renaming, which is refused wherever it would change what a name means.

use super::navigation::{declaration_at, in_each_model, references};
use anml_analysis::{Declaration, Model, Symbol, SymbolKind};
use anml_syntax::source::{FileId, Location, TextRange, normalize_name};
use anml_syntax::syntax::{KEYWORDS, code_tokens, is_name};

const NO_NAME: &str = "There is no declared name here to rename.";

/// The name that a rename at `offset` would change.
pub fn prepare_rename(model: Model<'_>, file: FileId, offset: usize) -> Result<TextRange, String> {
    let reference = model.reference_at(file, offset).ok_or(NO_NAME)?;
    let declaration = model.declaration(reference.symbol).ok_or(NO_NAME)?;
    let Location { file: home, range } = declaration.location;
    match model.snapshot().text(home).as_str().get(range).map(normalize_name) {
        Some(written) if written == declaration.name => Ok(reference.location.range),
        _ => Err(format!("`{}` is not declared in the model, so it cannot be renamed.", declaration.name)),
    }
}

/// The places that get the new name, or why none may.
pub fn rename(models: &[Model<'_>], file: FileId, offset: usize, name: &str) -> Result<Vec<Location>, String> {
    let &model = models.first().ok_or(NO_NAME)?;
    prepare_rename(model, file, offset)?;
    let declaration = declaration_at(model, file, offset).ok_or(NO_NAME)?;
    if KEYWORDS.contains(&name) || matches!(name, "ordered" | "unordered" | "infinity") {
        return Err(format!("`{name}` is a word of ANML itself."));
    }
    if !is_name(name) {
        return Err(format!("`{name}` is not a name: use letters, digits and `_`, and no digit first."));
    }
    let name = normalize_name(name);
    if name == declaration.name {
        return Ok(Vec::new());
    }
    for (model, symbol) in in_each_model(models, &declaration) {
        if hides_built_in(model, &declaration, &name) {
            return Err(format!("`{name}` would hide the built-in `{name}`, which the model uses."));
        }
        if let Some(other) = clash(model, symbol, &name) {
            let Location { file, range } = other.location;
            let snapshot = model.snapshot();
            let path = snapshot.path(file).file_name().unwrap_or_default().to_string_lossy();
            let line = snapshot.text(file).line_of(range.start) + 1;
            return Err(format!("`{name}` would clash with `{}`, on line {line} of {path}.", other.signature));
        }
    }
    Ok(references(models, file, offset).into_iter().map(|(location, _)| location).collect())
}

/// Whether the new name would take over a use such as `max(a, b)` or `minimize (a + b);`.
fn hides_built_in(model: Model<'_>, own: &Declaration, name: &str) -> bool {
    let can_hide = match name {
        "min" | "max" | "abs" => matches!(own.symbol, Symbol::Fluent(_)) && !own.parameters.is_empty(),
        "minimize" | "maximize" | "prefer" => namespace(own.symbol) != Namespace::Types,
        _ => false,
    };
    let uses_it = |file: FileId| {
        let text = model.snapshot().text(file).as_str();
        code_tokens(text, 0).zip(code_tokens(text, 0).skip(1)).any(|(word, next)| {
            word.text(text) == name
                && matches!(next.text(text), "(" | "-" | "+")
                && model.reference_at(file, word.range.start).is_none()
        })
    };
    can_hide && own.owner.is_none() && model.files().into_iter().any(uses_it)
}

/// A declaration of `name` that would hide the symbol, be hidden by it, or be declared twice.
fn clash(model: Model<'_>, symbol: Symbol, name: &str) -> Option<Declaration> {
    let own = model.declaration(symbol)?;
    let rivals = |other: &Declaration| {
        other.symbol != symbol
            && other.name == name
            && namespace(other.symbol) == namespace(symbol)
            && match (own.owner, other.owner) {
                (Some(a), Some(b)) => model.is_subtype(a, b) || model.is_subtype(b, a),
                (a, b) => a == b,
            }
    };
    let globals = model.declarations();
    if let Some(global) = globals.iter().find(|global| rivals(global)) {
        return Some(global.clone());
    }
    if own.owner.is_some() || namespace(symbol) != Namespace::Values {
        return None;
    }
    // A name in a time is a time-point only while nothing else has that name, in whichever action it stands.
    if !matches!(symbol, Symbol::Local(_)) {
        let mut locals = globals.iter().flat_map(|action| super::symbols::locals(model, action));
        if let Some(point) = locals.find(|local| local.kind == SymbolKind::TimePoint && rivals(local)) {
            return Some(point);
        }
    }
    let uses = model.references(symbol);
    let in_scope = |Location { file, range }: &Location| model.locals_at(*file, range.start).into_iter().find(rivals);
    uses.iter().find_map(|reference| in_scope(&reference.location)).or_else(|| {
        // A local that is not used where the other is in scope may still share its list or its block.
        let Location { file, range } = own.location.clone();
        let around = matches!(symbol, Symbol::Local(_)).then(|| model.snapshot().piece_at(file, range.start))?;
        let locals = model.references_in(file, around).into_iter().filter(|it| matches!(it.symbol, Symbol::Local(_)));
        locals.into_iter().find_map(|reference| {
            let other = model.declaration(reference.symbol).filter(rivals)?;
            let sees_own = model.locals_at(file, reference.location.range.start).iter().any(|it| it.symbol == symbol);
            let between = range.start.min(other.location.range.start)..range.start.max(other.location.range.start);
            let same_list = !model.snapshot().text(file).as_str().get(between)?.contains([')', ';']);
            (sees_own || same_list).then_some(other)
        })
    })
}

#[derive(PartialEq)]
enum Namespace {
    Types,
    Actions,
    Values,
}

fn namespace(symbol: Symbol) -> Namespace {
    match symbol {
        Symbol::Type(_) => Namespace::Types,
        Symbol::Action(_) => Namespace::Actions,
        Symbol::Object(_) | Symbol::Fluent(_) | Symbol::Local(_) => Namespace::Values,
    }
}
