//! The two `define` forms and their sections.

use super::tree::Node;
use super::{Reader, Result, fail, refuse, rules};

const DOMAIN_SECTIONS: &[&str] =
    &[":requirements", ":types", ":constants", ":predicates", ":functions", ":action", ":durative-action"];
const PROBLEM_SECTIONS: &[&str] = &[":domain", ":requirements", ":objects", ":init", ":goal", ":metric", ":length"];

/// Requirements that only allow constructs. Each construct is read or refused where it stands.
#[rustfmt::skip]
const REQUIREMENTS: &[&str] = &[
    ":strips", ":typing", ":equality", ":adl", ":negative-preconditions", ":disjunctive-preconditions",
    ":existential-preconditions", ":universal-preconditions", ":quantified-preconditions", ":conditional-effects",
    ":fluents", ":numeric-fluents", ":object-fluents", ":action-costs", ":durative-actions", ":duration-inequalities",
    ":continuous-effects", ":time", ":timed-initial-literals", ":timed-initial-fluents", ":timed-effects",
    ":derived-predicates", ":domain-axioms", ":preferences", ":constraints", ":expression-evaluation",
];

/// The sections of the domain, then those of the problem.
#[derive(Default)]
pub(super) struct Sections<'a> {
    all: Vec<&'a Node>,
    texts: &'a [&'a str],
    pub has_problem: bool,
}

impl<'a> Sections<'a> {
    pub fn named(&self, keywords: &'static [&'static str]) -> impl Iterator<Item = &'a Node> {
        self.all.iter().copied().filter(|section| section.head().is_some_and(|head| keywords.contains(&head)))
    }

    /// What follows the keyword in each of these sections.
    pub fn items(&self, keywords: &'static [&'static str]) -> impl Iterator<Item = &'a Node> {
        self.named(keywords).flat_map(Node::rest)
    }

    /// A node as it is written, in its own letter case.
    pub fn spelling(&self, node: &Node) -> &'a str {
        let location = node.location();
        &self.texts[location.file.0 as usize][location.range]
    }
}

impl Reader {
    pub(super) fn sections<'a>(
        &mut self,
        texts: &'a [&'a str],
        forms: impl Iterator<Item = &'a Node>,
    ) -> Result<Sections<'a>> {
        let (domain, problem) = match definitions(forms)? {
            [Some(domain), problem] => (domain, problem),
            [None, Some(problem)] => {
                return fail(&rules::SYNTAX, title(problem), "this problem needs its domain: give both files");
            }
            [None, None] => return Ok(Sections::default()),
        };
        let mut sections = Sections { all: Vec::new(), texts, has_problem: problem.is_some() };
        self.add_sections(domain, DOMAIN_SECTIONS, &mut sections);
        if let Some(problem) = problem {
            // A section that was refused may be the goal, misspelt.
            let is_whole = self.add_sections(problem, PROBLEM_SECTIONS, &mut sections);
            if is_whole && sections.named(&[":goal"]).next().is_none() {
                self.note(&rules::SYNTAX, title(problem), "this problem has no `(:goal ...)`");
            }
        }
        let name = title(domain).rest()[0].atom().unwrap_or_default();
        for wanted in sections.items(&[":domain"]).filter(|wanted| wanted.atom() != Some(name)) {
            self.note(&rules::OTHER_DOMAIN, wanted, format!("the problem is for another domain than `{name}`"));
        }
        for requirement in sections.items(&[":requirements"]) {
            self.check_requirement(requirement);
        }
        for length in sections.named(&[":length"]) {
            self.note(&rules::IGNORED, length, "`:length` is ignored: a plan may have any number of steps");
        }
        Ok(sections)
    }

    /// Returns whether none was refused.
    fn add_sections<'a>(&mut self, definition: &'a Node, allowed: &[&str], sections: &mut Sections<'a>) -> bool {
        let mut is_whole = true;
        for section in &definition.rest()[1..] {
            if self.keep(check_keyword(section, allowed)).is_some() {
                sections.all.push(section);
            } else {
                self.names.excuse(section);
                is_whole = false;
            }
        }
        is_whole
    }

    fn check_requirement(&mut self, node: &Node) {
        match node.atom() {
            Some(known) if REQUIREMENTS.contains(&known) => {}
            Some(name @ (":open-world" | ":true-negation")) => {
                self.note(&rules::UNSUPPORTED, node, format!("`{name}` is not supported: an unlisted fact is false"));
            }
            Some(name) => self.note(&rules::IGNORED, node, format!("`{name}` is no known requirement, and is ignored")),
            None => {
                self.note(&rules::SYNTAX, node, "this is inside `(:requirements ...)`; is a `)` missing before it?");
                self.names.excuse(node);
            }
        }
    }
}

/// The `(domain NAME)` or `(problem NAME)` of a definition.
fn title(definition: &Node) -> &Node {
    &definition.rest()[0]
}

/// The domain and the problem.
fn definitions<'a>(forms: impl Iterator<Item = &'a Node>) -> Result<[Option<&'a Node>; 2]> {
    let is_named = |node: &Node| matches!(node.rest(), [name] if name.atom().is_some());
    let is_lisp_header = |form: &Node| form.head() == Some("in-package") && is_named(form);
    let (mut domain, mut problem) = (None, None);
    for form in forms.filter(|form| !is_lisp_header(form)) {
        let first = form.rest().first().filter(|first| form.head() == Some("define") && is_named(first));
        let (slot, kind) = match first.and_then(Node::head) {
            Some("domain") => (&mut domain, "domain"),
            Some("problem") => (&mut problem, "problem"),
            _ => {
                let message = "expected `(define (domain NAME) ...)` or `(define (problem NAME) ...)`";
                return fail(&rules::SYNTAX, form, message);
            }
        };
        if slot.replace(form).is_some() {
            return fail(&rules::SYNTAX, title(form), format!("this is a second {kind}, and a model has one"));
        }
    }
    Ok([domain, problem])
}

fn check_keyword(section: &Node, allowed: &[&str]) -> Result<()> {
    let keyword = section.list().and_then(<[Node]>::first).unwrap_or(section);
    match section.head() {
        Some(head) if allowed.contains(&head) => Ok(()),
        Some(":derived" | ":axiom") => refuse(keyword, "derived predicates"),
        Some(":process") => refuse(keyword, "processes"),
        Some(":event") => refuse(keyword, "events"),
        Some(":constraints") => refuse(keyword, "trajectory constraints and preferences about them"),
        _ => {
            fail(&rules::SYNTAX, keyword, format!("expected a section that starts with one of {}", allowed.join(", ")))
        }
    }
}
