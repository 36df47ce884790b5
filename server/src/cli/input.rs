//! Reads the files of a command as one model, in ANML or in PDDL.

use std::io::Read;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anml_reader::internal::{File, Reading, Sources, Unusable, gather};
use planner_core::Limits;
use planner_core::model::{Origin, Problem};

use super::message::Message;
use super::output::{cannot_run, remark};
use super::{Ending, Exit, render};
use crate::analysis::{Severity, pairing, rules};
use crate::logging::timed;
use crate::schedule::{Clock, Place, ReadPlan, count, read_plan};
use crate::source::{self, Decoded, FileId, Location, MAX_FILE_BYTES, ReadError};

/// A model that has been read. It is never freed: the process ends soon, and sooner that way.
pub struct Input {
    pub sources: Sources,
    reading: ManuallyDrop<Reading>,
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call a file.
pub fn name_of(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

pub fn read_or_stdin(path: &Path, read: fn(&Path) -> Result<Decoded, ReadError>) -> Ending<Decoded> {
    decode(path, read).map_err(|unusable| cannot_run(unusable.message))
}

fn decode(path: &Path, read: fn(&Path) -> Result<Decoded, ReadError>) -> Result<Decoded, Unusable> {
    let fail = |error: &dyn std::fmt::Display| Unusable::unreadable(&name_of(path), error);
    if !is_stdin(path) {
        return read(path).map_err(|error| fail(&error));
    }
    let mut bytes = Vec::new();
    std::io::stdin().take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(|error| fail(&error))?;
    if bytes.len() > MAX_FILE_BYTES {
        return Err(fail(&ReadError::TooLarge));
    }
    source::decode(bytes).map_err(|error| fail(&error))
}

impl Input {
    /// Reads these files. A problem that is given alone gets its domain, as in the editor.
    pub fn read(paths: &[PathBuf]) -> Ending<Input> {
        let file = |path: &Path| {
            Ok(File { path: path.to_owned(), name: name_of(path), text: decode(path, source::read)?.text })
        };
        let read = timed("reading", || gather(paths, file).and_then(|files| Reading::new(&files)));
        let (reading, sources) = read.map_err(|unusable| cannot_run(unusable.message))?;
        Ok(Input { sources, reading: ManuallyDrop::new(reading) })
    }

    /// As `read`, but a domain that is given alone gets its only problem.
    pub fn read_with_problem(paths: &[PathBuf]) -> Ending<Input> {
        let ([domain], true) = (paths, paths.iter().all(|path| pairing::is_domain_name(path))) else {
            return Input::read(paths);
        };
        match &pairing::problems_of(domain)[..] {
            [] => Input::read(paths),
            [problem] => {
                remark(format_args!("using the problem {}", problem.display()));
                Input::read(&[domain.clone(), problem.clone()])
            }
            all @ [first, ..] => {
                let (domain, first) = (domain.display(), first.display());
                Err(cannot_run(format!("{domain} has {}; name one, such as {first}", count(all.len(), "problem"))))
            }
        }
    }

    pub fn is_pddl(&self) -> bool {
        matches!(*self.reading, Reading::Pddl { .. })
    }

    pub fn locate(&self, origin: Origin) -> Option<Location> {
        self.reading.locate(origin)
    }

    pub fn place(&self, origin: Origin) -> Option<Place> {
        self.locate(origin).map(|location| self.sources.place(&location))
    }

    pub fn clock(&self) -> Option<Clock> {
        let Reading::Anml { snapshot, files } = &*self.reading else { return None };
        snapshot.model(files).clock()
    }

    pub fn clock_faults(&self) -> Vec<Message> {
        let Reading::Anml { snapshot, files } = &*self.reading else { return Vec::new() };
        snapshot.model(files).clock_faults().into_iter().map(Message::from).collect()
    }

    /// What the editor shows as you type.
    pub fn diagnostics(&self) -> Vec<Message> {
        self.reading.diagnostics().into_iter().map(Message::from).collect()
    }

    /// Those, and what the editor shows on save.
    pub fn check(&self, limits: &Limits) -> Vec<Message> {
        let (reading, problem) = match &*self.reading {
            Reading::Anml { snapshot, files } => {
                return snapshot.model(files).check(limits).into_iter().map(Message::from).collect();
            }
            Reading::Pddl { reading, problem } => (reading, problem),
        };
        let mut messages = self.diagnostics();
        if reading.has_problem && !messages.iter().any(Message::is_error) {
            let consistency = planner_core::check(problem, limits);
            let warning = |finding| Message::of_finding(Severity::Warning, finding, |origin| self.locate(origin));
            messages.extend(consistency.findings.iter().map(warning));
            let cut_short = "the whole-model checks were cut short, so there may be more to find";
            if consistency.cut_short.is_some() {
                messages.push(Message::new(Severity::Info, rules::CHECK_CUT_SHORT.code, cut_short.to_owned(), None));
            }
        }
        messages
    }

    /// The model, or the errors that keep it from having a meaning. A PDDL domain alone has one.
    pub fn model(&self) -> Result<Arc<Problem>, Vec<Message>> {
        timed("analysing", || self.reading.problem()).map_err(|errors| errors.into_iter().map(Message::from).collect())
    }

    /// The model, if it is one that can have plans.
    pub fn problem(&self) -> Result<Arc<Problem>, Vec<Message>> {
        let problem = self.model()?;
        match self.reading.require_problem() {
            Ok(()) => Ok(problem),
            Err(Unusable { code, message }) => Err(vec![Message::new(Severity::Error, code, message, None)]),
        }
    }

    /// Prints messages to standard error.
    pub fn show(&self, messages: &[Message]) {
        if !messages.is_empty() {
            remark(render::render(messages, &self.sources).trim_end());
        }
    }

    /// Prints why the command cannot run.
    pub fn refuse(&self, errors: &[Message]) -> Exit {
        self.show(errors);
        Exit::CannotRun
    }

    /// Reads a plan for `problem`. Of a malformed one, the first error is shown.
    pub fn read_plan(&mut self, path: &Path, problem: &Problem) -> Ending<(ReadPlan, FileId)> {
        let text = read_or_stdin(path, source::read_allowing_empty)?.text;
        let (file, read) = (self.sources.add_other(name_of(path), &text), read_plan(problem, &text));
        match read.errors.first() {
            Some(error) => Err(self.refuse(&[Message::of_plan_error(error, file)])),
            None => Ok((read, file)),
        }
    }
}
