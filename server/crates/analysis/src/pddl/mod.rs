//! Reads a PDDL 2.1 domain and problem into the planner's model.
//!
//! Names are folded to lower case. A broken declaration, statement or fact costs only itself.

mod action;
mod declarations;
mod formula;
mod problem;
pub mod rules;
mod tree;
mod types;

use planner_core::model::{FluentId, Origin, Problem, Semantics};
use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Rule};
use anml_syntax::source::{FileId, Location};
use tree::Node;
use types::Types;

/// How many unknown names get a suggestion, since each compares with every name.
const MOST_SUGGESTIONS: usize = 20;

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
        let sections = reader.sections(files.iter().flatten().flatten());
        if let Some(sections) = reader.keep(sections) {
            has_problem = sections.has_problem;
            reader.model(&sections);
        }
    }
    reader.diagnostics.extend(files.into_iter().filter_map(Result::err).map(|error| *error));
    let Reader { problem, mut diagnostics, locations, .. } = reader;
    diagnostics.sort_by_key(|found| (found.location.file, found.location.range.start));
    diagnostics.dedup();
    Reading { problem, has_problem, diagnostics, locations }
}

type Result<T, E = Box<Diagnostic>> = std::result::Result<T, E>;

fn fail<T>(rule: &'static Rule, node: &Node, message: impl Into<String>) -> Result<T> {
    Err(Box::new(Diagnostic::new(rule, node.location(), message)))
}

fn refuse<T>(node: &Node, construct: &str) -> Result<T> {
    fail(&rules::UNSUPPORTED, node, format!("{construct} are not supported"))
}

#[derive(Default)]
struct Reader {
    problem: Problem,
    types: Types,
    predicates: FxHashMap<String, FluentId>,
    functions: FxHashMap<String, FluentId>,
    diagnostics: Vec<Diagnostic>,
    locations: Vec<Location>,
}

/// The sections of the domain, then those of the problem.
#[derive(Default)]
struct Sections<'a> {
    all: Vec<&'a Node>,
    has_problem: bool,
}

impl<'a> Sections<'a> {
    fn named(&self, keywords: &'static [&'static str]) -> impl Iterator<Item = &'a Node> {
        self.all.iter().copied().filter(|section| section.head().is_some_and(|head| keywords.contains(&head)))
    }

    /// What follows the keyword in each of these sections.
    fn items(&self, keywords: &'static [&'static str]) -> impl Iterator<Item = &'a Node> {
        self.named(keywords).flat_map(Node::rest)
    }
}

const DOMAIN_SECTIONS: &[&str] =
    &[":requirements", ":types", ":constants", ":predicates", ":functions", ":action", ":durative-action"];
const PROBLEM_SECTIONS: &[&str] = &[":domain", ":requirements", ":objects", ":init", ":goal", ":metric", ":length"];

impl Reader {
    fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.diagnostics.push(*error)).ok()
    }

    fn origin(&mut self, node: &Node) -> Origin {
        self.locations.push(node.location());
        Origin(self.locations.len() as u64 - 1)
    }

    fn unknown<'n, T>(&self, node: &Node, noun: &str, known: impl Iterator<Item = &'n str>) -> Result<T> {
        let name = node.atom().unwrap_or_default();
        let mut message = format!("`{name}` is not a declared {noun}");
        if self.diagnostics.len() < MOST_SUGGESTIONS && name.len() < 100 {
            let distances = known.map(|known| (strsim::damerau_levenshtein(known, name), known));
            if let Some((_, near)) = distances.filter(|&(distance, _)| distance <= name.len() / 3).min() {
                message += &format!("; did you mean `{near}`?");
            }
        }
        fail(&rules::UNKNOWN_NAME, node, message)
    }

    fn sections<'a>(&mut self, forms: impl Iterator<Item = &'a Node>) -> Result<Sections<'a>> {
        let (mut domain, mut problem) = (None::<&Node>, None::<&Node>);
        for form in forms.filter(|form| form.head() != Some("in-package")) {
            let title = form.rest().first().filter(|title| form.head() == Some("define") && title.rest().len() == 1);
            let (slot, kind) = match title.and_then(Node::head) {
                Some("domain") => (&mut domain, "domain"),
                Some("problem") => (&mut problem, "problem"),
                _ => {
                    return fail(
                        &rules::SYNTAX,
                        form,
                        "expected `(define (domain NAME) ...)` or `(define (problem NAME) ...)`",
                    );
                }
            };
            if slot.replace(form).is_some() {
                return fail(&rules::SYNTAX, &form.rest()[0], format!("this is a second {kind}, and a model has one"));
            }
        }
        let Some(domain) = domain else {
            return match problem {
                Some(problem) => {
                    fail(&rules::SYNTAX, &problem.rest()[0], "this problem needs its domain: give both files")
                }
                None => Ok(Sections::default()),
            };
        };
        let mut sections = Sections { all: Vec::new(), has_problem: problem.is_some() };
        for (form, allowed) in [(Some(domain), DOMAIN_SECTIONS), (problem, PROBLEM_SECTIONS)] {
            for section in form.iter().flat_map(|form| &form.rest()[1..]) {
                sections.all.extend(self.keep(known_section(section, allowed)));
            }
        }
        let name = domain.rest()[0].rest()[0].atom();
        for wanted in sections.items(&[":domain"]).filter(|wanted| wanted.atom() != name) {
            let message = format!("the problem is for another domain than `{}`", name.unwrap_or_default());
            self.diagnostics.push(Diagnostic::new(&rules::OTHER_DOMAIN, wanted.location(), message));
        }
        if let Some(problem) = problem.filter(|_| sections.named(&[":goal"]).next().is_none()) {
            self.keep::<()>(fail(&rules::SYNTAX, &problem.rest()[0], "this problem has no `(:goal ...)`"));
        }
        Ok(sections)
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

fn known_section<'a>(section: &'a Node, allowed: &[&str]) -> Result<&'a Node> {
    let keyword = section.list().and_then(<[Node]>::first).unwrap_or(section);
    match section.head() {
        Some(head) if allowed.contains(&head) => Ok(section),
        Some(":derived" | ":axiom") => refuse(keyword, "derived predicates"),
        Some(":process") => refuse(keyword, "processes"),
        Some(":event") => refuse(keyword, "events"),
        Some(":constraints") => refuse(keyword, "trajectory constraints and preferences"),
        _ => {
            fail(&rules::SYNTAX, keyword, format!("expected a section that starts with one of {}", allowed.join(", ")))
        }
    }
}
