//! Reads the files of a command as one model, in ANML or in PDDL.

use std::io::Read;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use planner_core::Limits;
use planner_core::model::{Origin, Problem};

use super::message::{Message, Sources};
use super::output::{cannot_run, remark};
use super::{Ending, Exit, render};
use crate::analysis::{Severity, rules};
use crate::analysis::{Snapshot, Workspace, pairing};
use crate::pddl;
use crate::schedule::{Place, ReadPlan, count, read_plan};
use crate::source::{self, Decoded, FileId, Location, MAX_FILE_BYTES, ReadError, Text};

/// A model that has been read. It is never freed: the process ends soon, and sooner that way.
pub struct Input {
    pub sources: Sources,
    language: ManuallyDrop<Language>,
}

enum Language {
    Anml { snapshot: Snapshot, files: Vec<FileId> },
    Pddl { reading: pddl::Reading, problem: Arc<Problem> },
}

struct File {
    path: PathBuf,
    text: String,
}

impl File {
    fn read(path: &Path) -> Ending<File> {
        let decoded = read_or_stdin(path, source::read)?;
        Ok(File { path: path.to_owned(), text: decoded.text })
    }

    fn is_pddl(&self) -> bool {
        is_pddl(&self.path, &self.text)
    }
}

pub fn is_pddl(path: &Path, text: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pddl")) || pddl::looks_like_pddl(text)
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call a file.
pub fn name_of(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

pub fn read_or_stdin(path: &Path, read: fn(&Path) -> Result<Decoded, ReadError>) -> Ending<Decoded> {
    let fail = |error: &dyn std::fmt::Display| cannot_run(format!("{}: {error}", name_of(path)));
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
        let mut files: Vec<File> = Vec::new();
        for path in paths {
            let is_same = |known: &File| known.path.file_name() == path.file_name() && same_file(&known.path, path);
            if !files.iter().any(is_same) {
                files.push(File::read(path)?);
            }
        }
        if let [only] = &files[..]
            && !only.is_pddl()
            && let Some(domain) = pairing::domain_of(&only.path, &only.text, &Path::is_file)
            && !same_file(&domain, &only.path)
        {
            let missing =
                |error| cannot_run(format!("{}, the domain of {}: {error}", domain.display(), name_of(&only.path)));
            let text = source::read(&domain).map_err(missing)?.text;
            files.insert(0, File { path: domain, text });
        }
        match (files.iter().find(|file| file.is_pddl()), files.iter().find(|file| !file.is_pddl())) {
            (Some(pddl), Some(anml)) => {
                let (pddl, anml) = (name_of(&pddl.path), name_of(&anml.path));
                Err(cannot_run(format!("{pddl} is PDDL and {anml} is not; a model is in one language")))
            }
            (Some(_), None) => Ok(Input::of_pddl(&files)),
            (None, _) => Ok(Input::of_anml(&files)),
        }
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

    fn of_anml(files: &[File]) -> Input {
        let (mut workspace, mut sources) = (ManuallyDrop::new(Workspace::default()), Sources::default());
        let mut ids = Vec::new();
        for file in files {
            let id = workspace.set_file(&file.path, &file.text);
            sources.add(id, name_of(&file.path), workspace.text(id).clone());
            ids.push(id);
        }
        Input { sources, language: ManuallyDrop::new(Language::Anml { snapshot: workspace.snapshot(), files: ids }) }
    }

    fn of_pddl(files: &[File]) -> Input {
        let mut sources = Sources::default();
        for (id, file) in (0..).zip(files) {
            sources.add(FileId(id), name_of(&file.path), Text::new(&file.text));
        }
        let mut reading = pddl::read(&files.iter().map(|file| file.text.as_str()).collect::<Vec<_>>());
        let problem = Arc::new(std::mem::take(&mut reading.problem));
        Input { sources, language: ManuallyDrop::new(Language::Pddl { reading, problem }) }
    }

    pub fn is_pddl(&self) -> bool {
        matches!(*self.language, Language::Pddl { .. })
    }

    pub fn locate(&self, origin: Origin) -> Option<Location> {
        match &*self.language {
            Language::Anml { snapshot, files } => snapshot.model(files).locate(origin),
            Language::Pddl { reading, .. } => reading.locate(origin),
        }
    }

    pub fn place(&self, origin: Origin) -> Option<Place> {
        self.locate(origin).map(|location| self.sources.place(&location))
    }

    /// What the editor shows as you type.
    pub fn diagnostics(&self) -> Vec<Message> {
        let diagnostics = match &*self.language {
            Language::Anml { snapshot, files } => snapshot.model(files).diagnostics(),
            Language::Pddl { reading, .. } => reading.diagnostics.clone(),
        };
        diagnostics.into_iter().map(Message::from).collect()
    }

    /// Those, and what the editor shows on save.
    pub fn check(&self, limits: &Limits) -> Vec<Message> {
        let (reading, problem) = match &*self.language {
            Language::Anml { snapshot, files } => {
                return snapshot.model(files).check(limits).into_iter().map(Message::from).collect();
            }
            Language::Pddl { reading, problem } => (reading, problem),
        };
        let mut messages = self.diagnostics();
        if reading.has_problem && !messages.iter().any(Message::is_error) {
            let consistency = planner_core::check(problem, limits);
            let warning = |finding| Message::of_finding(Severity::Warning, finding, |origin| self.locate(origin));
            messages.extend(consistency.findings.iter().map(warning));
            let cut_short = "the whole-model checks were cut short, so there may be more to find";
            messages.extend(
                consistency
                    .cut_short
                    .map(|_| Message::new(Severity::Info, rules::CHECK_CUT_SHORT.code, cut_short.to_owned(), None)),
            );
        }
        messages
    }

    /// The model, or the errors that keep it from having a meaning. A PDDL domain alone has one.
    pub fn model(&self) -> Result<Arc<Problem>, Vec<Message>> {
        let errors = || self.diagnostics().into_iter().filter(Message::is_error).collect::<Vec<_>>();
        match &*self.language {
            Language::Anml { snapshot, files } => {
                let model = snapshot.model(files);
                if model.has_errors() {
                    return Err(errors());
                }
                model.unsupported().map_or_else(|| Ok(model.problem()), |construct| Err(vec![construct.into()]))
            }
            Language::Pddl { problem, .. } => {
                Some(errors()).filter(|errors| !errors.is_empty()).map_or_else(|| Ok(problem.clone()), Err)
            }
        }
    }

    /// The model, if it is one that can have plans.
    pub fn problem(&self) -> Result<Arc<Problem>, Vec<Message>> {
        let problem = self.model()?;
        match &*self.language {
            Language::Pddl { reading, .. } if !reading.has_problem => {
                let text = "there is no PDDL problem here: give the domain's file and the problem's".to_owned();
                Err(vec![Message::new(Severity::Error, pddl::rules::SYNTAX.code, text, None)])
            }
            _ => Ok(problem),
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

fn same_file(one: &Path, other: &Path) -> bool {
    one == other || one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}
