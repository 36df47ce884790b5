//! One face for a model in either language, whether or not it has errors.

use std::sync::Arc;

use anml_analysis::{Diagnostic, Snapshot, Workspace, pddl};
use anml_syntax::source::{FileId, Location, Text};
use planner_core::model::{Origin, Problem};

use super::{File, Sources, Unusable};

pub enum Reading {
    Anml { snapshot: Snapshot, files: Vec<FileId> },
    Pddl { reading: Box<pddl::Reading>, problem: Arc<Problem> },
}

impl Reading {
    pub fn new(files: &[File]) -> Result<(Reading, Sources), Unusable> {
        match (files.iter().find(|file| file.is_pddl()), files.iter().find(|file| !file.is_pddl())) {
            (Some(pddl), Some(anml)) => Err(Unusable {
                code: "mixed-languages",
                message: format!("{} is PDDL and {} is not; a model is in one language", pddl.name, anml.name),
            }),
            (Some(_), None) => Ok(Reading::of_pddl(files)),
            (None, _) => Ok(Reading::of_anml(files)),
        }
    }

    fn of_anml(files: &[File]) -> (Reading, Sources) {
        let (mut workspace, mut sources) = (Workspace::default(), Sources::default());
        let mut ids = Vec::new();
        for (place, file) in files.iter().enumerate() {
            // Two texts may have one name, and the workspace would take the second for an edit of the first.
            let id = workspace.set_file(place.to_string().as_ref(), &file.text);
            sources.add(id, file.name.clone(), workspace.text(id).clone());
            ids.push(id);
        }
        (Reading::Anml { snapshot: workspace.snapshot(), files: ids }, sources)
    }

    fn of_pddl(files: &[File]) -> (Reading, Sources) {
        let mut sources = Sources::default();
        for (id, file) in (0..).zip(files) {
            sources.add(FileId(id), file.name.clone(), Text::new(&file.text));
        }
        let mut reading = Box::new(pddl::read(&files.iter().map(|file| file.text.as_str()).collect::<Vec<_>>()));
        let problem = Arc::new(std::mem::take(&mut reading.problem));
        (Reading::Pddl { reading, problem }, sources)
    }

    pub fn locate(&self, origin: Origin) -> Option<Location> {
        match self {
            Reading::Anml { snapshot, files } => snapshot.model(files).locate(origin),
            Reading::Pddl { reading, .. } => reading.locate(origin),
        }
    }

    /// What the editor shows as you type.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        match self {
            Reading::Anml { snapshot, files } => snapshot.model(files).diagnostics(),
            Reading::Pddl { reading, .. } => reading.diagnostics.clone(),
        }
    }

    /// The problem, or the errors that keep it from having a meaning. A PDDL domain alone has one.
    pub fn problem(&self) -> Result<Arc<Problem>, Vec<Diagnostic>> {
        let errors = || self.diagnostics().into_iter().filter(Diagnostic::is_error).collect();
        match self {
            Reading::Anml { snapshot, files } => {
                let model = snapshot.model(files);
                if model.has_errors() {
                    return Err(errors());
                }
                model.unsupported().map_or_else(|| Ok(model.problem()), |construct| Err(vec![construct]))
            }
            Reading::Pddl { reading, .. } if reading.diagnostics.iter().any(Diagnostic::is_error) => Err(errors()),
            Reading::Pddl { problem, .. } => Ok(problem.clone()),
        }
    }

    /// Refuses a PDDL domain alone, which can have no plans.
    pub fn require_problem(&self) -> Result<(), Unusable> {
        match self {
            Reading::Pddl { reading, .. } if !reading.has_problem => Err(Unusable {
                code: pddl::rules::SYNTAX.code,
                message: "there is no PDDL problem here: give the domain's file and the problem's".to_owned(),
            }),
            _ => Ok(()),
        }
    }
}
