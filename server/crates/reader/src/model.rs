//! A model that has been read, and the ways to get one.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anml_report::schedule;
use anml_syntax::source::Location;
use planner_core::model::{Origin, Plan, Problem};

use crate::diagnostic::{Diagnostic, Error, Place};
use crate::internal::{self, File, Reading, Sources};

/// Reads files as one model: ANML files in any order, or a PDDL domain and problem.
///
/// A file is PDDL if its name ends in `.pddl` or its text starts with `(define`. An ANML problem that is given alone
/// gets its domain as on the command line: `x.p01.pb.anml` goes with `x.dom.anml`, `problem*.anml` with
/// `domain.anml`, and `// anml: domain PATH` names any other.
pub fn read_files(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Model, Error> {
    Model::new(&internal::gather(paths, File::read).map_err(Error::unusable)?)
}

/// Reads texts as one model. Each comes after its name, which places show and which is never opened as a file.
pub fn read_texts(texts: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>) -> Result<Model, Error> {
    let files: Result<Vec<File>, _> =
        texts.into_iter().map(|(name, text)| File::of_text(name.as_ref(), text.as_ref())).collect();
    Model::new(&files.map_err(Error::unusable)?)
}

/// Reads one text, which places call `<model>`. It is ANML, or a PDDL domain followed by its problem.
pub fn read_str(text: &str) -> Result<Model, Error> {
    read_texts([("<model>", text)])
}

/// A model with no errors, and the text that it came from. Threads can share it.
pub struct Model {
    problem: Arc<Problem>,
    sources: Sources,
    /// The analysis answers lazily, and for one thread at a time.
    reading: Mutex<Reading>,
}

impl Model {
    fn new(files: &[File]) -> Result<Model, Error> {
        let (reading, sources) = Reading::new(files).map_err(Error::unusable)?;
        let problem = reading.problem().map_err(|errors| Error {
            diagnostics: errors.into_iter().map(|error| Diagnostic::placed(&sources, error)).collect(),
        })?;
        reading.require_problem().map_err(Error::unusable)?;
        Ok(Model { problem, sources, reading: Mutex::new(reading) })
    }

    fn reading(&self) -> MutexGuard<'_, Reading> {
        self.reading.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What to give to [`planner_core::solve`], [`planner_core::check`] or the validator.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The warnings and lesser remarks that an editor shows while typing, in the order of the text.
    /// [`planner_core::check`] looks further, at the model as a whole.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.reading().diagnostics().into_iter().map(|found| Diagnostic::placed(&self.sources, found)).collect()
    }

    /// Where a statement or a declaration of [`Model::problem`] is written, if it is. The planner's findings and the
    /// validator's violations name theirs by such an origin.
    pub fn place(&self, origin: Origin) -> Option<Place> {
        self.reading().locate(origin).map(|location| Place::new(&self.sources, &location))
    }

    /// Reads a plan in any form that `anml validate` takes. Places call the text `name`.
    ///
    /// Only the form and the names are checked. [`planner_core::validate`] says whether the plan is valid.
    pub fn read_plan(&self, name: &str, text: &str) -> Result<Plan, Error> {
        let read = schedule::read_plan(&self.problem, text);
        if read.errors.is_empty() {
            return Ok(read.plan);
        }
        let mut sources = Sources::default();
        let file = sources.add_other(name.to_owned(), text);
        let placed = |error: schedule::PlanError| {
            Diagnostic::error(error.code, error.message, Some(Place::new(&sources, &Location::new(file, error.span))))
        };
        Err(Error { diagnostics: read.errors.into_iter().map(placed).collect() })
    }

    /// A plan as `anml solve` prints it: one step a line, with exact times.
    ///
    /// # Panics
    ///
    /// May panic if the plan is for another problem, and names an action or an object that this one lacks.
    pub fn print_plan(&self, plan: &Plan) -> String {
        schedule::print_plan(&self.problem, plan, None)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Model").field("problem", &self.problem).finish_non_exhaustive()
    }
}
