//! Random edits to the cases. After each, the analysis must be sound and equal to a fresh one.

use std::path::Path;

use anml::analysis::Workspace;
use anml::source::FileId;
use anml::syntax::code_tokens;

use super::{cases, invariants};

const SCRAPS: &str = "; { } ( ) [ ] , . : := :-> == < - * / /* */ // \n \r \u{a0} é # \" 0 1e40 start end all duration not and in :in \
    forall exists when else contains action type instance constant fluent with motivated :decomposition ordered goal";

/// Deletes, replaces or inserts a token, a few characters, or a stretch of another model.
fn mutate(random: &mut fastrand::Rng, workspace: &mut Workspace, file: FileId, other: &str) -> usize {
    let text = workspace.text(file).as_str().to_owned();
    let tokens: Vec<_> = code_tokens(&text, 0).map(|token| token.range).collect();
    let at = random.usize(..=text.len());
    let range = match random.choice(&tokens) {
        Some(token) if random.u8(..4) > 0 => token.start..if random.bool() { token.end } else { token.start },
        _ => at..at + random.usize(..30),
    };
    let borrowed = other.floor_char_boundary(random.usize(..other.len()));
    let new = match random.u8(..6) {
        0 => "",
        1 => &other[borrowed..other.floor_char_boundary(borrowed + random.usize(..120))],
        2 | 3 => random.choice(&tokens).map_or("", |token| &text[token.clone()]),
        _ => random.choice(SCRAPS.split(' ').collect::<Vec<_>>()).unwrap(),
    };
    workspace.edit_file(file, range.clone(), new);
    range.start
}

fn run(seed: u64, text: &str, others: &[String], edits: usize) {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut workspace = Workspace::default();
    let file = workspace.set_file(Path::new("model.anml"), text);
    for _ in 0..edits {
        let other = &others[random.usize(..others.len())];
        let at = mutate(&mut random, &mut workspace, file, other);
        invariants::check(&workspace, file, &[at, at + 1, random.usize(..text.len() + 9)]);
        if random.u8(..4) == 0 {
            workspace.set_file(Path::new("model.anml"), text);
        }
    }
}

#[test]
fn in_small_models() {
    let cases = cases();
    for (seed, case) in (0..).zip(&cases) {
        run(seed, case, &cases, 15);
    }
}

#[test]
fn in_a_model_of_many_pieces() {
    let cases = cases();
    let facts = |from: usize| (from..from + 300).map(|n| format!("cost({n}) := {n};\n")).collect::<String>();
    let text = format!(
        "constant integer cost(integer [0, 999] n);\n{}{}[start] {{\n{}}};\n{}",
        cases[0],
        facts(0),
        facts(300),
        cases[20]
    );
    run(7, &text, &cases, 60);
}
