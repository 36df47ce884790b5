//! Carries a rename in a model over to its plans: `.plan` files, the schedule block and the last schedule.

use planner_core::model::Problem;

use super::block;
use anml_analysis::{Declaration, Model, SymbolKind, fingerprint_of};
use anml_report::schedule::{PlanSyntax, Word, parse_plan};
use anml_syntax::source::{FileId, Location, TextRange, normalize_name};

#[derive(Clone)]
pub struct Renaming {
    target: Target,
    old: String,
    new: String,
}

#[derive(Clone, PartialEq)]
enum Target {
    Action,
    Object,
    /// A local of this action, or of the problem.
    Local(Option<String>),
    /// A name that no plan holds.
    Other,
}

impl Renaming {
    pub fn new(model: Model<'_>, declaration: &Declaration, new: &str) -> Renaming {
        let Location { file, range } = &declaration.location;
        let encloses = |action: &Declaration| {
            action.kind == SymbolKind::Action && action.location.file == *file && action.range.contains(&range.start)
        };
        let target = match declaration.kind {
            SymbolKind::Action => Target::Action,
            SymbolKind::Object => Target::Object,
            SymbolKind::LocalConstant | SymbolKind::TimePoint | SymbolKind::Constant => {
                Target::Local(model.declarations().into_iter().find(encloses).map(|action| action.name))
            }
            _ => Target::Other,
        };
        Renaming { target, old: declaration.name.clone(), new: new.to_owned() }
    }

    /// The words of a plan that have the old name.
    fn words<'a>(&self, plan: &'a mut PlanSyntax) -> Vec<&'a mut Word> {
        let mut words = Vec::new();
        let mut locals = vec![(None, &mut plan.locals)];
        for step in &mut plan.steps {
            locals.push((Some(normalize_name(&step.action.text).into_owned()), &mut step.locals));
            match self.target {
                Target::Action => words.push(&mut step.action),
                Target::Object => words.extend(&mut step.arguments),
                Target::Local(_) | Target::Other => {}
            }
        }
        for (owner, bindings) in locals {
            match &self.target {
                Target::Object => words.extend(bindings.iter_mut().map(|(_, value)| value)),
                Target::Local(action) if *action == owner => words.extend(bindings.iter_mut().map(|(name, _)| name)),
                _ => {}
            }
        }
        words.retain(|word| normalize_name(&word.text) == self.old);
        words
    }

    /// The places in a plan's text that get the new name.
    pub fn in_plan(&self, text: &str) -> Vec<TextRange> {
        self.words(&mut parse_plan(text)).into_iter().map(|word| word.span.clone()).collect()
    }

    /// The edits to a model's schedule block, given the `places` in the code that get the new name. A block that
    /// fits the model goes on fitting it.
    pub fn in_block(&self, model: Model<'_>, file: FileId, places: &[Location]) -> Vec<(TextRange, String)> {
        let text = model.snapshot().text(file);
        let Some(block) = block::find(text).filter(|block| block.fingerprint.is_some()) else { return Vec::new() };
        let mut edits = Vec::new();
        for line in &block.steps {
            let shifted = |span: TextRange| (line.start + span.start..line.start + span.end, self.new.clone());
            edits.extend(self.in_plan(&text.as_str()[line.clone()]).into_iter().map(shifted));
        }
        if block.is_for(model) {
            let texts: Vec<String> = model.files().into_iter().map(|file| self.applied(model, file, places)).collect();
            edits.push((block.header, block::header(fingerprint_of(texts.iter().map(String::as_str)))));
        }
        edits
    }

    /// A file's text once the `places`, which are in order, have the new name.
    fn applied(&self, model: Model<'_>, file: FileId, places: &[Location]) -> String {
        let old = model.snapshot().text(file).as_str();
        let (mut text, mut copied) = (String::new(), 0);
        for place in places.iter().filter(|place| place.file == file) {
            text += &old[copied..place.range.start];
            text += &self.new;
            copied = place.range.end;
        }
        text + &old[copied..]
    }
}

/// Applies the renames that were offered since a plan was made. The editor may not have taken one, or the user may
/// have undone it, and then the model still has the old name.
pub(super) fn follow(renames: &[Renaming], problem: &Problem, plan: &mut PlanSyntax) {
    for rename in renames {
        let is_gone = match rename.target {
            Target::Action => problem.actions.iter().all(|action| action.name != rename.old),
            Target::Object => problem.objects.iter().all(|object| object.name != rename.old),
            Target::Local(_) | Target::Other => false,
        };
        if is_gone {
            for word in rename.words(plan) {
                word.text.clone_from(&rename.new);
            }
        }
    }
}
