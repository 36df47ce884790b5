//! Hover on a built-in word, and on a bound on the time of the plan.

use planner_core::model::{Anchor, Expr, terms};

use super::{Block, Hoverer};
use crate::language::built_ins::{CONDITIONAL, NUMERIC};
use crate::language::cursor::Cursor;
use anml_syntax::source::TextRange;

impl Hoverer<'_> {
    /// Describes the word at the cursor, which names nothing in the model, and gives its range.
    pub(super) fn built_in(&mut self, cursor: &Cursor<'_>) -> Option<TextRange> {
        let is_called = cursor.text[cursor.word.end..].trim_start().starts_with('(');
        let built_in = match &cursor.text[cursor.word.clone()] {
            "start" => return self.window(cursor, Anchor::Start),
            "end" => return self.window(cursor, Anchor::End),
            word if word == "if" || cursor.awaited_branch() == Some(word) => &CONDITIONAL,
            word => NUMERIC.iter().find(|built_in| is_called && built_in.word == word)?,
        };
        self.blocks.push(Block::Code(built_in.form.to_owned()));
        self.say(built_in.meaning.to_owned());
        Some(cursor.word.clone())
    }

    fn window(&mut self, cursor: &Cursor<'_>, anchor: Anchor) -> Option<TextRange> {
        let action = &self.problem[self.model.action_at(self.file, self.offset).filter(|_| !cursor.in_time())?];
        let origins = self.model.origins_at(self.file, self.offset);
        let is_window = |part: &Expr| matches!(part, Expr::Window(own, ..) if *own == anchor);
        action
            .body
            .conditions
            .iter()
            .find(|own| origins.contains(&own.origin) && terms::mentions(&own.test, is_window))?;
        let (word, name) = (anchor.name(), &action.name);
        self.say(format!(
            "Compared with a number, `{word}` is the time in the plan at which a step of `{name}` {word}s."
        ));
        Some(cursor.word.clone())
    }
}
