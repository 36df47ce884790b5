//! Completion and go to definition for the actions and objects in a plan.

use planner_core::model::{Action, ActionId, Domain, DurationKind, ObjectId, Problem, Value};

use anml_analysis::{Model, Symbol};
use anml_report::schedule::parse_plan;
use anml_syntax::source::{FileId, Location, TextRange, normalize_name};

/// A bounded integer parameter can have billions of values.
const MAX_VALUES: usize = 5_000;

pub struct Completion {
    pub name: String,
    pub detail: String,
    pub is_action: bool,
    /// A whole call with a place to fill for each argument, where the line has none yet.
    pub snippet: Option<String>,
}

fn is_in_word(character: char) -> bool {
    !character.is_whitespace() && !"(),:;[]/".contains(character)
}

/// The word that the cursor is in, and what can stand there. The line may be half typed.
pub fn completions(model: Model<'_>, file: FileId, offset: usize) -> Option<(TextRange, Vec<Completion>)> {
    let text = model.snapshot().text(file);
    let line = text.line_range(text.line_of(offset));
    let before = text.as_str().get(line.start..offset)?.trim_end_matches(is_in_word);
    let after = text.as_str().get(offset..line.end)?.trim_start_matches(is_in_word);
    let (_, call) = before.split_once(':').filter(|_| !before.contains([';', ')', '[']) && !before.contains("//"))?;
    // `load(r0, ` and PDDL's `(load r0 ` alike: the action, then the arguments so far.
    let words: Vec<&str> = call.split(|c| !is_in_word(c)).filter(|word| !word.is_empty()).collect();
    let problem = model.problem();
    let completions = match words.split_first() {
        None => {
            let is_bare = call.trim().is_empty() && after.trim().is_empty();
            problem.actions.iter().map(|action| action_completion(model, action, is_bare)).collect()
        }
        Some((name, arguments)) => {
            let parameter = problem[action_named(&problem, name)?].parameters.get(arguments.len())?;
            let values = problem.values(parameter.domain).take(MAX_VALUES);
            values.map(|value| value_completion(model, &problem, value, parameter.domain)).collect()
        }
    };
    Some((line.start + before.len()..line.end - after.len(), completions))
}

fn action_completion(model: Model<'_>, action: &Action, whole_call: bool) -> Completion {
    let parameters = action.parameters.iter();
    let typed: Vec<_> = parameters.clone().map(|it| format!("{} {}", model.domain_name(it.domain), it.name)).collect();
    let places: Vec<_> = parameters.zip(1..).map(|(it, number)| format!("${{{number}:{}}}", it.name)).collect();
    let duration = match action.duration_kind {
        DurationKind::Instantaneous => String::new(),
        _ => format!(" [${{{}:duration}}]", places.len() + 1),
    };
    Completion {
        name: action.name.clone(),
        detail: format!("{}({})", action.name, typed.join(", ")),
        is_action: true,
        snippet: whole_call.then(|| format!("{}({}){duration}", action.name, places.join(", "))),
    }
}

fn value_completion(model: Model<'_>, problem: &Problem, value: Value, domain: Domain) -> Completion {
    let detail = match value {
        Value::Object(object) => problem[problem[object].declared_type].name.clone(),
        _ => model.domain_name(domain),
    };
    Completion { name: problem.value_name(value), detail, is_action: false, snippet: None }
}

fn action_named(problem: &Problem, name: &str) -> Option<ActionId> {
    place_of(problem.actions.iter().map(|action| action.name.as_str()), name).map(ActionId)
}

/// Planners that print PDDL plans change the letter case.
fn place_of<'a>(mut names: impl Iterator<Item = &'a str> + Clone, name: &str) -> Option<u32> {
    let name = normalize_name(name);
    let place = names.clone().position(|it| it == name).or_else(|| names.position(|it| it.eq_ignore_ascii_case(&name)));
    place?.try_into().ok()
}

pub fn definition(model: Model<'_>, file: FileId, offset: usize) -> Option<Location> {
    let touches = |span: &TextRange| (span.start..=span.end).contains(&offset);
    let step = parse_plan(model.snapshot().text(file).as_str()).steps.into_iter().find(|step| touches(&step.span))?;
    let problem = model.problem();
    let symbol = match step.arguments.iter().find(|argument| touches(&argument.span)) {
        Some(word) => {
            Symbol::Object(ObjectId(place_of(problem.objects.iter().map(|it| it.name.as_str()), &word.text)?))
        }
        None if touches(&step.action.span) => Symbol::Action(action_named(&problem, &step.action.text)?),
        None => return None,
    };
    Some(model.declaration(symbol)?.location)
}
