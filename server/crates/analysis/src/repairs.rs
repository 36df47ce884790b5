//! The planner's repairs as edits of the text.

use anml_syntax::source::{Location, TextRange};
use anml_syntax::syntax::code_tokens;
use planner_core::model::Origin;
use planner_core::{Edit as Change, Repair};

use super::{Edit, Fix, Model, placing};

impl Model<'_> {
    /// `None` where the edits would change more than the planner did.
    pub(super) fn repair_fix(self, repair: &Repair) -> Option<Fix> {
        let edits = repair.edits.iter().map(|(origin, change)| self.repair_edit(*origin, change));
        Some(Fix { title: repair.message.clone(), edits: edits.collect::<Option<_>>()? })
    }

    fn repair_edit(self, origin: Origin, change: &Change) -> Option<Edit> {
        let Location { file, range } = self.locate(origin)?;
        let (text, parts) = (self.snapshot.text(file).as_str(), self.parts(origin));
        let rest = || code_tokens(text, range.start).map(|token| (token.text(text), token.range));
        // From the first `operator` outside brackets to the end of the statement, or of its item in a list.
        let after = |operator: &str| -> Option<TextRange> {
            let mut depth = 0;
            let own = rest().take_while(|(token, _)| {
                depth += i32::from(matches!(*token, "(" | "[")) - i32::from(matches!(*token, ")" | "]"));
                depth > 0 || !matches!(*token, ";" | "," | "}")
            });
            let value: Vec<TextRange> =
                own.skip_while(|(token, _)| *token != operator).skip(1).map(|own| own.1).collect();
            Some(value.first()?.start..value.last()?.end)
        };
        let (range, new) = match change {
            Change::Value(number) => (after(":=")?, number.to_string()),
            Change::Bound(number) => (after("<=")?, number.to_string()),
            Change::Time(number) => {
                (parts?.time.filter(|time| !self.governs_others(origin, time))?, format!("[{number}]"))
            }
            Change::Excuse(test) => {
                let mut goal = parts?.expression;
                if text[goal.clone()].starts_with("forall") {
                    let (open, close) = text[goal.clone()].find('{').zip(text[goal.clone()].rfind(';'))?;
                    let inside = text.get(goal.start + open + 1..goal.start + close)?;
                    goal = goal.start + close - inside.trim_start().len()..goal.start + close;
                }
                let is_plain = |own: &&str| !own.contains("forall") && !own.contains([';', '[', '/']);
                let own = Some(&text[goal.clone()]).filter(is_plain)?;
                (goal, if own.contains("implies") { format!("{test} or ({own})") } else { format!("{test} or {own}") })
            }
            Change::Remove => {
                let (_, end) = code_tokens(text, range.end)
                    .map(|own| (own.text(text), own.range))
                    .next()
                    .filter(|own| own.0 == ";")?;
                (range.start..end.end, String::new())
            }
            Change::Append(statement) => {
                let mut depth = 0;
                let (_, close) = rest().find(|(token, _)| {
                    depth += i32::from(*token == "{") - i32::from(*token == "}");
                    depth == 0 && *token == "}"
                })?;
                let body = text[..close.start].trim_end();
                let last_line = body.rsplit(['\n', '\r']).next()?;
                let indent = &last_line[..last_line.len() - last_line.trim_start().len()];
                let is_one_line = !text[body.len()..close.start].contains(['\n', '\r']);
                (
                    body.len()..body.len(),
                    if is_one_line { format!(" {statement}") } else { format!("\n{indent}{statement}") },
                )
            }
        };
        Some(placing::edit(self.snapshot, Location::new(file, range), &new))
    }

    /// Whether the annotation at `time` is also that of another of the problem's statements.
    fn governs_others(self, origin: Origin, time: &TextRange) -> bool {
        let (problem, own) = (self.problem(), self.parts(origin));
        let (body, file) = (&problem.body, own.as_ref().map(|parts| parts.file));
        let goals = body.conditions.iter().chain(problem.preferences.iter().map(|own| &own.goal)).map(|own| own.origin);
        let mut others = goals.chain(body.effects.iter().map(|own| own.origin)).filter(|&other| other != origin);
        own.is_some_and(|parts| parts.shared_time)
            && others.any(|other| {
                self.parts(other).is_some_and(|it| Some(it.file) == file && it.time.as_ref() == Some(time))
            })
    }
}
