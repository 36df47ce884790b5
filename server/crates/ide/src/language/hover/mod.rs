//! Hover: what a name is, and when things happen.

mod action;
mod criterion;
mod fluent;
mod goal;
mod schedule;
mod terms;
mod time;

use planner_core::Earliest;
use planner_core::model::{Problem, TypeId};

use super::cursor::Cursor;
use crate::schedule::{Checked, Solved};
use anml_analysis::{Declaration, Model, Symbol};
use anml_syntax::source::{FileId, TextRange};

pub struct Hover {
    pub range: TextRange,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Block {
    /// ANML.
    Code(String),
    /// Lines whose columns matter.
    Table(String),
    /// Our own sentences, with the model's names in backquotes.
    Prose(String),
    /// A sentence and its items.
    List(String, Vec<String>),
    /// The modeller's own words.
    Comment(String),
}

/// What the planner has found about the model as it now is.
#[derive(Clone, Copy, Default)]
pub struct Known<'a> {
    pub checked: Option<&'a Checked>,
    pub solved: Option<&'a Solved>,
}

/// How many items of a list are shown.
const SHOWN: usize = 8;

struct Hoverer<'a> {
    model: Model<'a>,
    problem: &'a Problem,
    known: Known<'a>,
    file: FileId,
    offset: usize,
    blocks: Vec<Block>,
}

pub fn hover(model: Model<'_>, known: Known<'_>, file: FileId, offset: usize) -> Option<Hover> {
    let cursor = Cursor::new(model.snapshot(), file, offset);
    let problem = model.problem();
    let mut hoverer = Hoverer { model, problem: &problem, known, file, offset, blocks: Vec::new() };
    if cursor.comment.is_some() {
        return hoverer.block_step().map(|range| Hover { range, blocks: hoverer.blocks });
    }
    let range;
    // A cursor on the bracket after a name is on the bracket, but one at the end of a word is on the word.
    if let Some(reference) = model.reference_at(file, offset)
        && let Some(declaration) = model.declaration(reference.symbol)
    {
        hoverer.symbol(&declaration, &reference.location.range);
        range = Some(reference.location.range);
    } else if &cursor.text[cursor.word.clone()] == "duration"
        && let Some(action) = model.action_at(file, offset)
    {
        hoverer.duration(action);
        range = Some(cursor.word);
    } else {
        range = hoverer.built_in(&cursor);
    }
    let time = hoverer.time();
    let goal = hoverer.goal();
    let deadline = hoverer.deadline();
    let criterion = hoverer.criterion();
    let range = range.or(time).or(goal).or(deadline).or(criterion)?;
    (!hoverer.blocks.is_empty()).then_some(Hover { range, blocks: hoverer.blocks })
}

impl Hoverer<'_> {
    fn symbol(&mut self, declaration: &Declaration, name: &TextRange) {
        self.blocks.push(Block::Code(declaration.signature.clone()));
        self.blocks.extend(declaration.doc.clone().map(Block::Comment));
        match declaration.symbol {
            Symbol::Action(action) => self.action(action),
            Symbol::Fluent(fluent) => {
                self.fluent(fluent, declaration, name);
                self.resources_of(&self.problem[fluent].name);
            }
            Symbol::Type(id) => self.objects_of(id),
            Symbol::Object(object) => self.day_of(&self.problem[object].name),
            Symbol::Local(_) => {}
        }
    }

    fn objects_of(&mut self, id: TypeId) {
        let objects = &self.problem[id].objects;
        let names = few(objects.iter().map(|&object| format!("`{}`", self.problem[object].name))).join(", ");
        self.say(match objects.len() {
            0 => "It has no objects.".to_owned(),
            1 => format!("1 object: {names}."),
            count => format!("{count} objects: {names}."),
        });
        let members = few(self.model.members(id).into_iter().map(|member| format!("`{}`", member.signature)));
        self.list("Members:", members);
    }

    fn say(&mut self, sentence: String) {
        self.blocks.push(Block::Prose(sentence));
    }

    /// A list, if it has any item.
    fn list(&mut self, title: &str, items: Vec<String>) {
        if !items.is_empty() {
            self.blocks.push(Block::List(title.to_owned(), items));
        }
    }
}

/// The first few items, and a count of the rest. Only those shown are computed.
fn few(items: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    let count = items.len();
    let shown = if count > SHOWN { SHOWN - 1 } else { count };
    items.take(shown).chain((count > shown).then(|| format!("and {} more", count - shown))).collect()
}

/// `at 4`, `just after 4`.
fn earliest(earliest: Earliest) -> String {
    format!("{} {}", if earliest.strictly_after { "just after" } else { "at" }, earliest.time)
}
