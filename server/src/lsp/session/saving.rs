//! Takes a schedule out of the server: into the model's file, a `.plan` file, a chart, or a file to hand over.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde_json::Value;
use tower_lsp::lsp_types::request::{ApplyWorkspaceEdit, ShowDocument};
use tower_lsp::lsp_types::{ApplyWorkspaceEditParams, MessageType, ShowDocumentParams, Url, WorkspaceEdit};

use super::{Reply, Session};
use crate::ide::schedule::{Solved, block, plan};
use crate::lsp::context::Context;
use crate::lsp::convert::schedules::{self, ViewOptions};
use crate::schedule::{self, Place};
use crate::source::{FileId, line_ending};

/// A longer message would not fit a pop-up.
const MAX_STEPS_IN_MESSAGE: usize = 20;

fn fresh_schedule(cx: &Context) -> Result<&Solved, String> {
    cx.schedule.as_deref().ok_or_else(|| match cx.results.schedule {
        Some(_) => "The schedule is stale: the model has changed. Solve it again".to_owned(),
        None => "There is no schedule yet. Solve the model first".to_owned(),
    })
}

/// The edit, unless the block is already as it should be, and the version that it is for.
fn block_edit(cx: &Context) -> Result<(Option<WorkspaceEdit>, Option<i32>), String> {
    let (file, solved) = (cx.main_file(), fresh_schedule(cx)?);
    let text = cx.snapshot.text(file);
    let (span, block) = block::write(text, solved);
    let is_new = text.as_str()[span.clone()] != block;
    Ok((is_new.then(|| cx.workspace_edit([(file, span, block)])), cx.documents[&file].version))
}

fn write_plan_file(cx: &Context) -> Result<PathBuf, String> {
    let (solved, model) = (fresh_schedule(cx)?, cx.path(cx.main_file()));
    let name = model.file_name().filter(|_| model.is_absolute()).ok_or("Save the model first")?.to_string_lossy();
    // A line break in the name would end the comment. The plan then finds its model by name alone.
    let directive = (!name.contains(char::is_control)).then(|| plan::pairing::directive_for(&name));
    let steps = solved.text();
    let comments = directive.into_iter().chain([format!("// {}", solved.summary())]);
    let newline = line_ending(cx.snapshot.text(cx.main_file()).as_str());
    let text: String = comments.chain(steps.lines().map(str::to_owned)).map(|line| line + newline).collect();
    create_beside(model, "plan", &text).map_err(|error| format!("Cannot save the plan: {error}"))
}

#[derive(Clone, Copy)]
pub enum ExportFormat {
    Csv,
    Html,
}

impl ExportFormat {
    pub fn named(name: &str) -> Option<ExportFormat> {
        match name {
            "csv" => Some(ExportFormat::Csv),
            "html" => Some(ExportFormat::Html),
            _ => None,
        }
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().display().to_string()
}

fn write_export(cx: &Context, format: ExportFormat) -> Result<PathBuf, String> {
    let (solved, path) = match cx.is_plan() {
        true => (&*schedules::solved(cx).ok_or("Only a valid plan can be exported")?, cx.path(cx.file)),
        false => (fresh_schedule(cx)?, cx.path(cx.main_file())),
    };
    if !path.is_absolute() {
        return Err("Save the file first".to_owned());
    }
    // Whoever gets the file has no business with this machine's folders.
    let report =
        schedules::report(cx, solved, |at| Place { file: file_name(cx.path(at.file)), ..schedules::place(cx, &at) });
    let saved = match format {
        ExportFormat::Csv => create_beside(path, "csv", &schedule::csv(&report)),
        ExportFormat::Html => create_beside(path, "html", &schedule::html(&report, &file_name(path))),
    };
    saved.map_err(|error| format!("Cannot export the schedule: {error}"))
}

/// Writes `x.plan`, or `x.2.plan` and so on, and never over a file with other content.
fn create_beside(model: &Path, extension: &str, text: &str) -> io::Result<PathBuf> {
    for number in 1..10_000 {
        let path =
            model.with_extension(if number == 1 { extension.to_owned() } else { format!("{number}.{extension}") });
        match File::create_new(&path) {
            Ok(mut file) => return file.write_all(text.as_bytes()).map(|()| path),
            Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
            Err(_) if std::fs::read(&path).is_ok_and(|old| old == text.as_bytes()) => return Ok(path),
            Err(_) => {}
        }
    }
    Err(ErrorKind::AlreadyExists.into())
}

fn write_chart_file(svg: &str) -> io::Result<PathBuf> {
    let mut file = tempfile::Builder::new().prefix("anml-schedule-").suffix(".svg").tempfile()?;
    file.write_all(svg.as_bytes())?;
    Ok(file.keep()?.1)
}

impl Session {
    /// `then` learns whether the file now holds the schedule.
    pub(super) fn write_schedule(&mut self, key: FileId, then: impl FnOnce(bool) + Send + 'static) {
        self.stop_improving(key);
        self.read(key, block_edit, move |session, edit| {
            let problem = match edit {
                Ok(Ok((_, version))) if version != session.files.version(key) => {
                    return session.write_schedule(key, then);
                }
                Ok(Ok((None, _))) => return then(true),
                Ok(Ok((Some(edit), _))) if session.abilities.applies_edits => return session.apply_block(edit, then),
                Ok(Ok(_)) => "This editor does not let a server edit files. Use Save plan instead".to_owned(),
                Ok(Err(problem)) => problem,
                Err(_) => return then(false),
            };
            session.outbox.show(MessageType::WARNING, problem);
            then(false);
        });
    }

    /// Shows a new schedule to a client whose hints would not: in the file if it takes edits, or else in the message.
    pub(super) fn show_without_hints(&mut self, key: FileId, verdict: String, then: impl FnOnce() + Send + 'static) {
        if !self.abilities.applies_edits {
            let steps = self.units[&key].results.schedule.as_ref().map(|solved| solved.text()).unwrap_or_default();
            let mut lines = vec![verdict.as_str()];
            lines.extend(steps.lines().take(MAX_STEPS_IN_MESSAGE));
            if steps.lines().count() > MAX_STEPS_IN_MESSAGE {
                lines.push("… Save plan gives all the steps");
            }
            self.outbox.show(MessageType::INFO, lines.join("\n"));
            return then();
        }
        // The block may be off the screen, or in a problem that is not.
        let name = self.files.path(key).file_name().unwrap_or_default().display();
        let (outbox, message) = (self.outbox.clone(), format!("{verdict}. The schedule is a comment in {name}"));
        self.write_schedule(key, move |is_written| {
            if is_written {
                outbox.show(MessageType::INFO, message);
            }
            then();
        });
    }

    fn apply_block(&self, edit: WorkspaceEdit, then: impl FnOnce(bool) + Send + 'static) {
        let params = ApplyWorkspaceEditParams { label: Some("Write schedule into file".to_owned()), edit };
        let outbox = self.outbox.clone();
        self.outbox.request::<ApplyWorkspaceEdit>(params, move |response| {
            let applied = response.is_some_and(|response| response.applied);
            if !applied {
                outbox.show(
                    MessageType::WARNING,
                    "The editor did not take the schedule. If you were typing, write it again",
                );
            }
            then(applied);
        });
    }

    pub(super) fn save_plan(&mut self, key: FileId, reply: Reply<Value>) {
        self.stop_improving(key);
        self.read(key, write_plan_file, move |session, saved| {
            let uri = saved.map(|saved| match saved {
                Ok(path) => session.show_file(&path, false),
                Err(problem) => {
                    session.outbox.show(MessageType::WARNING, problem);
                    None
                }
            });
            let _ = reply.send(uri.map(|uri| uri.map(String::from).into()).map_err(Into::into));
        });
    }

    pub(super) fn export(&mut self, file: FileId, format: ExportFormat, reply: Reply<Value>) {
        if let Some(&key) = self.owners.get(&file) {
            self.stop_improving(key);
        }
        let write = move |cx: &Context| write_export(cx, format);
        self.read(file, write, move |session, saved| {
            let uri = saved.map(|saved| match saved {
                Ok(path) => {
                    let folder = file_name(path.parent().unwrap_or(&path));
                    session.outbox.show(MessageType::INFO, format!("Saved {} in {folder}", file_name(&path)));
                    Url::from_file_path(path).ok()
                }
                Err(problem) => {
                    session.outbox.show(MessageType::WARNING, problem);
                    None
                }
            });
            let _ = reply.send(uri.map(|uri| uri.map(String::from).into()).map_err(Into::into));
        });
    }

    pub(super) fn show_chart(&mut self, file: FileId, reply: Reply<Value>) {
        let options = ViewOptions { svg: !self.abilities.draws_chart, ..ViewOptions::default() };
        self.read(
            file,
            move |cx| schedules::view(cx, options),
            move |session, view| {
                let shown = view.map(|view| match view {
                    None if session.files.is_plan(file) => {
                        session.outbox.show(MessageType::WARNING, "Only a valid plan has a chart")
                    }
                    None => {
                        session.outbox.show(MessageType::WARNING, "There is no schedule yet. Solve the model first")
                    }
                    Some(view) => match view.svg.as_deref().map(write_chart_file) {
                        None => session.outbox.notify_custom("anml/showChart", view),
                        Some(Ok(path)) => drop(session.show_file(&path, true)),
                        Some(Err(error)) => {
                            session.outbox.show(MessageType::ERROR, format!("Cannot save the chart: {error}"))
                        }
                    },
                });
                let _ = reply.send(shown.map(|()| Value::Null).map_err(Into::into));
            },
        );
    }

    /// Opens a file in the editor or in another program, or else says where it is.
    fn show_file(&self, path: &Path, external: bool) -> Option<Url> {
        let uri = Url::from_file_path(path).ok()?;
        let (outbox, message) = (self.outbox.clone(), format!("Saved {}", path.display()));
        if self.abilities.shows_documents {
            let params = ShowDocumentParams {
                uri: uri.clone(),
                external: Some(external),
                take_focus: Some(true),
                selection: None,
            };
            self.outbox.request::<ShowDocument>(params, move |shown| {
                if !shown.is_some_and(|shown| shown.success) {
                    outbox.show(MessageType::INFO, message);
                }
            });
        } else {
            outbox.show(MessageType::INFO, message);
        }
        Some(uri)
    }
}
