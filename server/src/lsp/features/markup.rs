//! A hover's blocks as Markdown or as plain text.

use crate::ide::language::Block;

pub fn markdown(blocks: &[Block]) -> String {
    let render = |block: &Block| match block {
        Block::Code(code) => fenced("anml", code),
        Block::Table(table) => fenced("text", table),
        Block::Comment(comment) => escaped(comment),
        Block::Prose(_) | Block::List(..) => plain_block(block),
    };
    blocks.iter().map(render).collect::<Vec<_>>().join("\n\n")
}

pub fn plain(blocks: &[Block]) -> String {
    blocks.iter().map(plain_block).collect::<Vec<_>>().join("\n\n")
}

fn plain_block(block: &Block) -> String {
    match block {
        Block::Code(text) | Block::Table(text) | Block::Comment(text) | Block::Prose(text) => text.clone(),
        Block::List(title, items) => items.iter().fold(title.clone(), |text, item| text + "\n- " + item),
    }
}

fn fenced(language: &str, code: &str) -> String {
    let longest = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{code}\n{fence}")
}

/// A comment can bring no link, image, HTML or heading into the editor. Other punctuation is left alone, as
/// some editors show the backslashes.
fn escaped(comment: &str) -> String {
    let mut text = String::with_capacity(comment.len());
    for line in comment.lines() {
        let line = line.trim();
        if line.starts_with(['#', '>', '=', '~', '-', '|']) {
            text.push('\\');
        }
        let mut previous = ' ';
        for character in line.chars() {
            let emphasises = character == '_' && !previous.is_alphanumeric();
            if emphasises
                || matches!(character, '\\' | '[' | '<' | '*' | '&')
                || (character == '`' && line.contains("``"))
            {
                text.push('\\');
            }
            text.push(character);
            previous = character;
        }
        text.push('\n');
    }
    text.trim_end().to_owned()
}
