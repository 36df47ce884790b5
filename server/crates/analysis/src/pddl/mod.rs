//! Reads a PDDL 2.1 domain and problem into the planner's model.
//!
//! Names are folded to lower case. A broken declaration, statement or fact costs only itself. Whatever is left out
//! of the model gets a diagnostic, and a name that was refused gets no further one where it is used.

mod action;
mod declarations;
mod formula;
mod metric;
mod names;
mod preferences;
mod problem;
pub mod rules;
mod sections;
mod tree;
mod types;

use planner_core::model::{FluentId, Origin, Problem, Semantics};
use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Rule};
use anml_syntax::source::{FileId, Location};
use names::Names;
use sections::Sections;
use tree::Node;
use types::Types;

/// A PDDL model. In its locations, `FileId(i)` is the text at place `i`.
#[derive(Debug)]
pub struct Reading {
    /// It means what the files say only if no diagnostic is an error.
    pub problem: Problem,
    /// Whether there is a problem, and not only a domain.
    pub has_problem: bool,
    /// In order of place.
    pub diagnostics: Vec<Diagnostic>,
    locations: Vec<Location>,
}

impl Reading {
    pub fn locate(&self, origin: Origin) -> Option<Location> {
        self.locations.get(origin.0 as usize).cloned()
    }
}

/// Whether a text starts as PDDL does.
pub fn looks_like_pddl(text: &str) -> bool {
    let mut code = text.split(['\n', '\r']).flat_map(|line| line.split(';').next()).flat_map(str::chars);
    code.by_ref().filter(|c| !c.is_whitespace()).take(7).flat_map(char::to_lowercase).eq("(define".chars())
}

/// Reads a domain and at most one problem, in any order.
pub fn read(texts: &[&str]) -> Reading {
    let mut reader = Reader::default();
    reader.problem.semantics = Semantics::Pddl;
    let files: Vec<Result<Vec<Node>>> = (0..).zip(texts).map(|(file, text)| tree::parse(FileId(file), text)).collect();
    let mut has_problem = false;
    if files.iter().all(Result::is_ok) {
        let sections = reader.sections(texts, files.iter().flatten().flatten());
        if let Some(sections) = reader.keep(sections) {
            has_problem = sections.has_problem;
            reader.model(&sections);
        }
    }
    for file in files {
        reader.keep(file);
    }
    let Reader { problem, mut diagnostics, locations, .. } = reader;
    diagnostics.sort_by_key(|found| (found.location.file, found.location.range.start));
    diagnostics.dedup();
    Reading { problem, has_problem, diagnostics, locations }
}

/// Why a part of the text is left out.
#[derive(Debug)]
enum Failure {
    Mistake(Box<Diagnostic>),
    /// It uses a name whose declaration has had its error.
    AlreadyReported,
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Failure {
        Failure::Mistake(Box::new(diagnostic))
    }
}

type Result<T, E = Failure> = std::result::Result<T, E>;

fn fail<T>(rule: &'static Rule, node: &Node, message: impl Into<String>) -> Result<T> {
    Err(Diagnostic::new(rule, node.location(), message).into())
}

fn refuse<T>(node: &Node, construct: &str) -> Result<T> {
    fail(&rules::UNSUPPORTED, node, format!("{construct} are not supported"))
}

#[derive(Default)]
struct Reader {
    problem: Problem,
    types: Types,
    names: Names,
    predicates: FxHashMap<String, FluentId>,
    functions: FxHashMap<String, FluentId>,
    diagnostics: Vec<Diagnostic>,
    locations: Vec<Location>,
}

impl Reader {
    fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        match result {
            Ok(value) => return Some(value),
            Err(Failure::Mistake(diagnostic)) => self.diagnostics.push(*diagnostic),
            Err(Failure::AlreadyReported) => {}
        }
        None
    }

    fn note(&mut self, rule: &'static Rule, node: &Node, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::new(rule, node.location(), message));
    }

    fn origin(&mut self, node: &Node) -> Origin {
        self.locations.push(node.location());
        Origin(self.locations.len() as u64 - 1)
    }

    fn model(&mut self, sections: &Sections) {
        self.declare(sections);
        for action in sections.named(&[":action", ":durative-action"]) {
            let result = self.action(action);
            self.keep(result);
        }
        self.instance(sections);
        let bodies = self.problem.actions.iter().map(|action| &action.body).chain([&self.problem.body]);
        for effect in bodies.flat_map(|body| &body.effects) {
            self.problem.fluents[effect.target.fluent.index()].constant = false;
        }
    }
}
