//! Code actions and code lenses: quick fixes, and the commands that apply now.

use tower_lsp::lsp_types::{
    self as lsp, CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CodeActionTriggerKind, CodeLens,
    Range,
};

use super::diagnostics;
use crate::lsp::context::Context;
use crate::lsp::session::Command;

/// A selection of the whole file should not open a menu of thousands.
const MAX_FIXES: usize = 30;

pub fn code_actions(cx: &Context, params: &CodeActionParams) -> Vec<CodeActionOrCommand> {
    let wants = |kind: &CodeActionKind| {
        let only = params.context.only.as_deref().unwrap_or_default();
        only.is_empty() || only.iter().any(|wanted| kind.as_str().starts_with(wanted.as_str()))
    };
    let mut actions = Vec::new();
    // Only a literal can hold an edit.
    if wants(&CodeActionKind::QUICKFIX) && cx.abilities.action_literals {
        actions.extend(quick_fixes(cx, params.range).into_iter().map(CodeActionOrCommand::CodeAction));
    }
    // An editor asks unbidden in order to show a lightbulb, which promises a fix. Without lenses, the first line has one.
    let is_unbidden = params.context.trigger_kind == Some(CodeActionTriggerKind::AUTOMATIC);
    let wants_commands = !is_unbidden || (!cx.abilities.lenses && params.range.start.line == 0);
    // These have no kind, as editors keep `source` actions out of the usual menu.
    if wants(&CodeActionKind::EMPTY) && wants_commands && !cx.is_plan() {
        actions.extend(commands(cx).map(|command| match cx.abilities.action_literals {
            true => CodeAction { title: command.title.clone(), command: Some(command), ..Default::default() }.into(),
            false => CodeActionOrCommand::Command(command),
        }));
    }
    actions
}

/// The fixes for diagnostics on the lines of `range`, those that touch it first.
fn quick_fixes(cx: &Context, range: Range) -> Vec<CodeAction> {
    let (text, span) = (cx.snapshot.text(cx.file), cx.span(range));
    let lines = text.line_range(text.line_of(span.start)).start..text.line_range(text.line_of(span.end)).end;
    let touches = |a: &std::ops::Range<usize>, b: &std::ops::Range<usize>| a.start <= b.end && b.start <= a.end;
    let mut near = diagnostics::gather(cx);
    near.retain(|it| it.location.file == cx.file && touches(&it.location.range, &lines));
    near.sort_by_key(|it| !touches(&it.location.range, &span));
    let fixes = near.iter().flat_map(|diagnostic| diagnostic.fixes.iter().map(move |fix| (diagnostic, fix)));
    let actions = fixes.take(MAX_FIXES).map(|(diagnostic, fix)| {
        let edits = fix.edits.iter().map(|edit| (edit.location.file, edit.location.range.clone(), edit.text.clone()));
        CodeAction {
            title: fix.title.clone(),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![diagnostics::convert(cx, diagnostic)]),
            edit: Some(cx.workspace_edit(edits)),
            ..CodeAction::default()
        }
    });
    actions.collect()
}

pub fn code_lenses(cx: &Context) -> Vec<CodeLens> {
    commands(cx).map(|command| CodeLens { range: Range::default(), command: Some(command), data: None }).collect()
}

fn commands(cx: &Context) -> impl Iterator<Item = lsp::Command> {
    use Command::*;
    let (has_schedule, is_fresh) = (cx.results.schedule.is_some(), cx.schedule.is_some());
    let failure = cx.results.fresh_failure(cx.model());
    let has_objectives = cx.schedule.as_ref().is_some_and(|it| it.quality.has_objectives());
    let offers = match cx.is_plan() {
        true => vec![(ShowChart, "Show chart", cx.link.fault.is_none())],
        false => vec![
            (Solve, "Solve", true),
            (SolveLonger, "Solve for longer", failure.is_some_and(|it| it.timed_out_after.is_some())),
            (Cancel, "Cancel", cx.is_solving),
            (
                Shorten,
                if has_objectives { "Improve" } else { "Shorten" },
                !cx.is_solving && cx.schedule.as_ref().is_some_and(|it| !it.is_optimal()),
            ),
            (ShowChart, "Show chart", has_schedule || failure.is_some_and(|it| it.partial.is_some())),
            (WriteSchedule, "Write schedule into file", is_fresh),
            (SavePlan, "Save plan", is_fresh),
            (SolveAfresh, "Solve afresh", has_schedule && !cx.is_solving),
            (Clear, "Clear", has_schedule || failure.is_some()),
        ],
    };
    let arguments = Some(vec![cx.uri(cx.file).as_str().into()]);
    let command = move |title: &str, it: Command| lsp::Command::new(title.into(), it.name().into(), arguments.clone());
    offers.into_iter().filter(|(_, _, applies)| *applies).map(move |(it, title, _)| command(title, it))
}
