//! Gives things names that differ from each other and from the target language's own words.

use rustc_hash::FxHashSet;

#[derive(Clone, Default)]
pub(super) struct Namespace(FxHashSet<String>);

impl Namespace {
    pub fn with_reserved(words: &[&str]) -> Namespace {
        Namespace(words.iter().map(|&word| word.to_owned()).collect())
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains(name)
    }

    pub fn reserve(&mut self, name: &str) {
        self.0.insert(name.to_owned());
    }

    /// Takes `wanted`, with as many `_` after it as make it new.
    pub fn claim(&mut self, mut wanted: String) -> String {
        while !self.0.insert(wanted.clone()) {
            wanted.push('_');
        }
        wanted
    }

    /// Respells each name. Those that need no change go first, so that they are the ones that keep theirs.
    pub fn rename<'a>(&mut self, names: impl Iterator<Item = &'a mut String>, respell: impl Fn(&str) -> String) {
        let mut names: Vec<(String, &mut String)> = names.map(|name| (respell(name), name)).collect();
        names.sort_by_key(|(wanted, name)| wanted != *name);
        for (wanted, name) in names {
            *name = self.claim(wanted);
        }
    }
}
