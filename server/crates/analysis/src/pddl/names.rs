//! What is said about names: those that nothing declares, and two that letter case alone tells apart.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::tree::{NOT_IN_NAMES, Node};
use super::{Failure, Reader, Result, Sections, fail, rules};
use crate::diagnostic::Diagnostic;
use anml_syntax::source::{Location, normalize_name};

/// How many unknown names get a suggestion, since each compares with every name.
const MOST_SUGGESTIONS: usize = 20;

#[derive(Default)]
pub(super) struct Names {
    /// The words of declarations that were refused. A use of one is not a further mistake.
    excused: FxHashSet<SmolStr>,
    /// By noun and lower-case name, the spelling and the place of the first declaration.
    declared: FxHashMap<(&'static str, SmolStr), (SmolStr, Location)>,
}

impl Names {
    /// Excuses each name that `node` may have been meant to declare. Its error must have been reported.
    pub fn excuse(&mut self, node: &Node) {
        if let Some(atom) = node.atom().filter(|atom| !atom.starts_with('?')) {
            // In `red, blue - lid` the first name is `red`.
            self.excused.extend([atom, atom.trim_matches(NOT_IN_NAMES)].map(SmolStr::new));
        }
        for item in node.list().unwrap_or_default() {
            self.excuse(item);
        }
    }

    pub fn is_excused(&self, name: &str) -> bool {
        self.excused.contains(name)
    }
}

impl Reader {
    /// Keeps the result of a declaration. If it failed, uses of `name` are excused.
    pub(super) fn keep_declaration(&mut self, name: &Node, result: Result<()>) {
        if self.keep(result).is_none() {
            self.names.excuse(name);
        }
    }

    pub(super) fn unknown<'n, T>(&self, node: &Node, noun: &str, known: impl Iterator<Item = &'n str>) -> Result<T> {
        let name = node.atom().unwrap_or_default();
        if self.names.is_excused(name) {
            return Err(Failure::AlreadyReported);
        }
        let mut message = format!("`{name}` is not a declared {noun}");
        if self.diagnostics.len() < MOST_SUGGESTIONS && name.len() < 100 {
            let distances = known.map(|known| (strsim::damerau_levenshtein(known, name), known));
            if let Some((_, near)) = distances.filter(|&(distance, _)| distance <= name.len() / 3).min() {
                message += &format!("; did you mean `{near}`?");
            }
        }
        fail(&rules::UNKNOWN_NAME, node, message)
    }

    /// Records a declaration, and warns if it falls together with an earlier one that was probably meant to be
    /// another thing: it is spelt in another case, or `surprise` says what the two come to.
    pub(super) fn note_declaration(
        &mut self,
        sections: &Sections,
        node: &Node,
        noun: &'static str,
        surprise: Option<String>,
    ) {
        let name = node.atom().unwrap_or_default();
        let spelling = SmolStr::new(normalize_name(sections.spelling(node)));
        let entry = self.names.declared.entry((noun, name.into()));
        let (first, place) = entry.or_insert_with(|| (spelling.clone(), node.location()));
        let mut message = match (*first == spelling, &surprise) {
            (true, None) => return,
            (true, Some(_)) => format!("`{spelling}` is declared twice, and is one {noun}"),
            (false, _) => format!("PDDL ignores letter case, so `{first}` and `{spelling}` are one {noun}"),
        };
        message.extend(surprise);
        let warning = Diagnostic::new(&rules::AMBIGUOUS, node.location(), message);
        self.diagnostics.push(warning.with_related(place.clone(), "the other declaration"));
    }
}
