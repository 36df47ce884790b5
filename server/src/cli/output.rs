//! Writing to the standard streams and to files, without panics and without half-written files.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::{Ending, Exit};
use crate::schedule::{self, Report};

/// Writes a result to standard output as it is.
pub fn result(bytes: impl AsRef<[u8]>) -> Ending<()> {
    finish(io::stdout().lock(), bytes.as_ref())
}

/// Writes text to standard output, with its colours if that is a terminal.
pub fn styled_result(text: &str) -> Ending<()> {
    finish(anstream::stdout().lock(), text.as_bytes())
}

pub fn json(value: &impl serde::Serialize) -> Ending<()> {
    result(serde_json::to_string_pretty(value).expect("reports have only string keys") + "\n")
}

/// Writes a report as a page, titled by the last of `files`, which is the problem if it has a domain.
pub fn html(report: &Report, files: &[PathBuf]) -> Ending<()> {
    let name = files.last().map(|path| super::input::name_of(path.file_name().map_or(path, Path::new)));
    result(schedule::html(report, &name.unwrap_or_default()))
}

fn finish(mut stream: impl Write, bytes: &[u8]) -> Ending<()> {
    match stream.write_all(bytes).and_then(|()| stream.flush()) {
        Ok(()) => Ok(()),
        Err(error) if error.kind() == ErrorKind::BrokenPipe => {
            CLOSED.store(true, std::sync::atomic::Ordering::Relaxed);
            Ok(())
        }
        Err(error) => Err(cannot_run(format!("cannot write to standard output: {error}"))),
    }
}

/// Whether the reader of standard output has gone. The command then says no more, and keeps its exit code.
static CLOSED: std::sync::atomic::AtomicBool = std::sync::atomic::AtomicBool::new(false);

/// Writes a line to standard error. If that fails there is nowhere to say so.
pub fn remark(text: impl Display) {
    if !CLOSED.load(std::sync::atomic::Ordering::Relaxed) {
        let _ = anstream::stderr().write_all(format!("{text}\n").as_bytes());
    }
}

pub fn cannot_run(reason: impl Into<String>) -> Exit {
    remark(super::render::headline(crate::analysis::Severity::Error, &reason.into()));
    Exit::CannotRun
}

/// Replaces or creates a file in one step. A link is followed, and the file keeps its permissions.
pub fn write_file(path: &Path, bytes: &[u8]) -> Ending<()> {
    let write = || -> io::Result<()> {
        let old = match path.metadata() {
            Ok(old) if old.is_file() => old,
            _ => return std::fs::write(path, bytes),
        };
        if old.permissions().readonly() {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
        }
        let target = path.canonicalize()?;
        let mut new = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
        new.write_all(bytes)?;
        new.as_file().set_permissions(old.permissions())?;
        new.as_file().sync_all()?;
        new.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| cannot_run(format!("cannot write {}: {error}", path.display())))
}
