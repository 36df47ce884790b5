//! Stand-ins for the parts that are not merged yet. They only let the command line build.
#![allow(dead_code, unused_variables, missing_docs, clippy::all)]
use std::path::{Path, PathBuf};
use std::sync::Arc;

use planner_core::model::{Origin, Problem};
use planner_core::{Consistency, Limits, Options, Outcome, Progress};

use crate::analysis::Diagnostic;
use crate::source::{FileId, Location, Text};

pub fn solve(_: &Problem, _: &Options, _: &(dyn Fn(Progress<'_>) + Sync)) -> Outcome {
    todo!()
}
pub fn check(_: &Problem, _: &Limits) -> Consistency {
    todo!()
}
pub fn serve() -> std::process::ExitCode {
    todo!()
}
pub const KEYWORDS: &[&str] = &[];
pub fn is_name(name: &str) -> bool {
    !name.starts_with(|c: char| c.is_ascii_digit())
}
#[derive(Default)]
pub struct Workspace;
pub struct Snapshot;
#[derive(Clone, Copy)]
pub struct Model;
impl Workspace {
    pub fn set_file(&mut self, _: &Path, _: &str) -> FileId {
        todo!()
    }
    pub fn text(&self, _: FileId) -> &Text {
        todo!()
    }
    pub fn snapshot(&self) -> Snapshot {
        todo!()
    }
}
impl Snapshot {
    pub fn model(&self, _: &[FileId]) -> Model {
        todo!()
    }
    pub fn syntax_errors(&self, _: FileId) -> Vec<Diagnostic> {
        todo!()
    }
}
impl Model {
    pub fn locate(self, _: Origin) -> Option<Location> {
        todo!()
    }
    pub fn diagnostics(self) -> Vec<Diagnostic> {
        todo!()
    }
    pub fn check(self, _: &Limits) -> Vec<Diagnostic> {
        todo!()
    }
    pub fn has_errors(self) -> bool {
        todo!()
    }
    pub fn unsupported(self) -> Option<Diagnostic> {
        todo!()
    }
    pub fn problem(self) -> Arc<Problem> {
        todo!()
    }
}
pub mod pairing {
    use super::*;
    pub fn domain_of(_: &Path, _: &str, _: &dyn Fn(&Path) -> bool) -> Option<PathBuf> {
        None
    }
    pub fn is_domain_name(_: &Path) -> bool {
        false
    }
    pub fn problems_of(_: &Path) -> Vec<PathBuf> {
        todo!()
    }
}
