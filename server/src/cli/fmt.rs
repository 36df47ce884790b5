//! `anml fmt`.

use std::path::Path;

use anml_reader::internal::{Sources, is_pddl};

use super::arguments::FmtArguments;
use super::input::{is_stdin, name_of, read_or_stdin};
use super::message::Message;
use super::output::{self, cannot_run};
use super::{Ending, Exit, render};
use crate::analysis::Workspace;
use crate::{format, source};

/// Goes through all the files, whatever becomes of each, and ends as the worst of them did.
pub fn fmt(arguments: &FmtArguments) -> Ending {
    let endings = arguments.files.iter().map(|path| format_file(path, arguments.check).unwrap_or_else(|early| early));
    Ok(endings.max_by_key(|&exit| exit as u8).unwrap_or(Exit::Yes))
}

fn format_file(path: &Path, check: bool) -> Ending {
    let old = read_or_stdin(path, source::read)?;
    if is_pddl(path, &old.text) {
        return Err(cannot_run(format!("{} is PDDL, and only ANML is formatted", name_of(path))));
    }
    let new = format::format(&old.text, format::Options::default()).map_err(|error| {
        show_first_syntax_error(path, &old.text);
        cannot_run(format!("{} is left as it was: {error}", name_of(path)))
    })?;
    if check && new != old.text {
        output::result(format!("{} is not formatted\n", name_of(path)))?;
        return Ok(Exit::No);
    } else if is_stdin(path) && !check {
        output::result(source::encode(&new, old.encoding))?;
    } else if new != old.text {
        output::write_file(path, &source::encode(&new, old.encoding))?;
    }
    Ok(Exit::Yes)
}

fn show_first_syntax_error(path: &Path, text: &str) {
    let (mut workspace, mut sources) = (Workspace::default(), Sources::default());
    let file = workspace.set_file(path, text);
    sources.add(file, name_of(path), workspace.text(file).clone());
    if let Some(first) = workspace.snapshot().syntax_errors(file).into_iter().next() {
        output::remark(render::render(&[Message::from(first)], &sources).trim_end());
    }
}
