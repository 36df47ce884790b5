//! Writes a model that was read from PDDL as ANML. Every plan for the result is valid for the original.

mod metric;
mod simultaneity;
mod types;

use planner_core::model::terms;
use planner_core::model::{
    Action, Anchor, Body, Comparison, Domain, Effect, Expr, Interval, Parameter, Problem, Semantics, TypeId, Value,
};
use planner_core::validate::{Term, describe, describe_effect, describe_interval, describe_time};

use super::Refusal;
use super::criteria::among_goals;
use super::names::Namespace;
use anml_syntax::syntax::{KEYWORDS, is_name};
use simultaneity::KEEPS_APART;

const INDENT: &str = "   ";
const LINE_WIDTH: usize = 100;

pub fn to_anml(original: &Problem) -> Result<String, Refusal> {
    let mut problem = original.clone();
    for action in &mut problem.actions {
        simultaneity::make_explicit(original, &action.parameters, &mut action.body, true)?;
    }
    simultaneity::make_explicit(original, &[], &mut problem.body, false)?;
    let declared = among_goals(&mut problem, types::make_tree);
    among_goals(&mut problem, rename);
    problem.semantics = Semantics::Anml;

    let type_line = |&id: &TypeId| match problem[id].parents.first() {
        Some(&parent) => format!("type {} < {};", problem[id].name, problem[parent].name),
        None => format!("type {};", problem[id].name),
    };
    let mut paragraphs: Vec<Vec<String>> = vec![declared.iter().map(type_line).collect()];
    paragraphs.extend([true, false].map(|constant| fluents(&problem, constant)));
    if problem.actions.iter().flat_map(|action| &action.body.effects).any(|effect| effect.origin == KEEPS_APART) {
        paragraphs.push(vec![
            "// PDDL lets no step write a variable at the instant that another step reads it. The effects marked"
                .to_owned(),
            "// `keeps apart` change nothing, and say that in ANML, where two writes cannot share an instant."
                .to_owned(),
        ]);
    }
    paragraphs.extend(problem.actions.iter().map(|action| action_lines(&problem, action)));
    paragraphs.push(instances(&problem));
    paragraphs.extend([true, false].map(|constant| initial_values(&problem, constant)));
    paragraphs.push(problem.body.effects.iter().flat_map(|effect| effect_lines(&problem, effect, &[])).collect());
    paragraphs.push(condition_lines(&problem, &problem.body, &[], |_| true));
    paragraphs.push(metric::lines(&problem)?);
    let paragraphs: Vec<String> =
        paragraphs.iter().filter(|lines| !lines.is_empty()).map(|lines| lines.join("\n") + "\n").collect();
    Ok(paragraphs.join("\n"))
}

fn identifier(name: &str) -> String {
    let fits = |c: char| c.is_ascii_alphanumeric() || (!c.is_ascii() && is_name(&format!("_{c}")));
    let name: String = name.chars().map(|c| if fits(c) { c } else { '_' }).collect();
    if is_name(&name) || KEYWORDS.contains(&name.as_str()) { name } else { format!("_{name}") }
}

/// Actions and objects are named first, because plans use their names.
fn rename(problem: &mut Problem) {
    let mut global = Namespace::with_reserved(KEYWORDS);
    global.clone().rename(problem.actions.iter_mut().map(|action| &mut action.name), identifier);
    global.rename(problem.objects.iter_mut().map(|object| &mut object.name), identifier);
    for action in problem.actions.iter() {
        global.reserve(&action.name);
    }
    global.rename(problem.fluents.iter_mut().map(|fluent| &mut fluent.name), identifier);
    let capitalise =
        |word: &str| word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect::<String>();
    let type_name = |name: &str| identifier(&name.split(['-', '_']).map(capitalise).collect::<String>());
    global.rename(problem.types.iter_mut().map(|ty| &mut ty.name), type_name);

    let local = |taken: &mut Namespace, parameter: &mut Parameter| {
        let mut name = identifier(&parameter.name);
        while global.has(&name) || taken.has(&name) {
            name.push('_');
        }
        parameter.name = taken.claim(name);
    };
    for fluent in &mut problem.fluents {
        let mut taken = Namespace::default();
        for parameter in fluent.parameters.iter_mut() {
            local(&mut taken, parameter);
        }
    }
    let actions = problem.actions.iter_mut().map(|action| (&mut action.parameters[..], &mut action.body));
    for (parameters, body) in actions.chain([(&mut [][..], &mut problem.body)]) {
        let mut taken = Namespace::default();
        for parameter in parameters.iter_mut() {
            local(&mut taken, parameter);
        }
        let mut outer = taken.clone();
        for effect in &mut body.effects {
            let mut taken = taken.clone();
            for parameter in &mut effect.forall {
                local(&mut taken, parameter);
                outer.reserve(&parameter.name);
            }
        }
        for expr in terms::expressions_mut(body) {
            rename_quantified(expr, &outer, &local);
        }
    }
}

fn rename_quantified(expr: &mut Expr, taken: &Namespace, local: &impl Fn(&mut Namespace, &mut Parameter)) {
    if let Expr::Forall(names, inner) | Expr::Exists(names, inner) = expr {
        let mut taken = taken.clone();
        for name in names.iter_mut() {
            local(&mut taken, name);
        }
        rename_quantified(inner, &taken, local);
    } else {
        for child in terms::children_mut(expr) {
            rename_quantified(child, taken, local);
        }
    }
}

fn type_name(problem: &Problem, domain: Domain) -> &str {
    match domain {
        Domain::Boolean => "boolean",
        Domain::Object(id) => &problem[id].name,
        Domain::Integer(..) | Domain::Rational(..) => "float",
    }
}

fn parameter_list(problem: &Problem, parameters: &[Parameter]) -> String {
    let declare = |parameter: &Parameter| format!("{} {}", type_name(problem, parameter.domain), parameter.name);
    format!("({})", parameters.iter().map(declare).collect::<Vec<_>>().join(", "))
}

fn fluents(problem: &Problem, constant: bool) -> Vec<String> {
    let declarations = problem.fluents.iter().filter(|fluent| fluent.constant == constant).map(|fluent| {
        let (keyword, type_name) = (if constant { "constant" } else { "fluent" }, type_name(problem, fluent.domain));
        let parameters =
            if fluent.parameters.is_empty() { String::new() } else { parameter_list(problem, &fluent.parameters) };
        let default = fluent.default.map(|value| format!(" := {}", problem.value_name(value))).unwrap_or_default();
        format!("{keyword} {type_name} {}{parameters}{default};", fluent.name)
    });
    declarations.collect()
}

fn instances(problem: &Problem) -> Vec<String> {
    let mut objects: Vec<_> = problem.objects.iter().collect();
    objects.sort_by_key(|object| object.declared_type);
    let mut lines = Vec::new();
    for group in objects.chunk_by(|one, other| one.declared_type == other.declared_type) {
        let opening = format!("instance {} ", problem[group[0].declared_type].name);
        let mut line = opening.clone() + &group[0].name;
        for object in &group[1..] {
            if line.len() + object.name.len() + 3 > LINE_WIDTH {
                lines.push(std::mem::replace(&mut line, opening.clone() + &object.name) + ";");
            } else {
                line += &format!(", {}", object.name);
            }
        }
        lines.push(line + ";");
    }
    lines
}

fn initial_values(problem: &Problem, constant: bool) -> Vec<String> {
    let lines = problem.initial.iter().filter(|entry| problem[entry.fluent].constant == constant).map(|entry| {
        let arguments: Vec<Value> = entry.arguments.iter().flatten().copied().collect();
        let (time, variable) =
            (if constant { "" } else { "[start] " }, problem.call_name(&problem[entry.fluent].name, &arguments));
        format!("{time}{variable} := {};", problem.value_name(entry.value))
    });
    lines.collect()
}

fn block(opening: String, lines: Vec<String>) -> Vec<String> {
    let inner = lines.into_iter().map(|line| format!("{INDENT}{line}"));
    [opening + " {"].into_iter().chain(inner).chain(["};".to_owned()]).collect()
}

fn action_lines(problem: &Problem, action: &Action) -> Vec<String> {
    let (scope, body) = (Term::names(&action.parameters), &action.body);
    let bound_line = |bound: &planner_core::model::DurationBound| {
        let operator = if bound.comparison == Comparison::Equal { ":=" } else { bound.comparison.symbol() };
        format!("duration {operator} {};", describe(problem, &bound.value, &scope))
    };
    let mut lines: Vec<String> = body.duration.iter().map(bound_line).collect();
    let effects = |anchor| {
        let effects = body.effects.iter().filter(move |effect| effect.time.anchor == anchor);
        effects.flat_map(|effect| effect_lines(problem, effect, &scope))
    };
    lines.extend(condition_lines(problem, body, &scope, |interval| interval.to.anchor == Anchor::Start));
    lines.extend(effects(Anchor::Start));
    lines.extend(condition_lines(problem, body, &scope, |interval| interval.from.anchor != interval.to.anchor));
    lines.extend(condition_lines(problem, body, &scope, |interval| interval.from.anchor == Anchor::End));
    lines.extend(effects(Anchor::End));
    block(format!("action {}{}", action.name, parameter_list(problem, &action.parameters)), lines)
}

fn condition_lines(problem: &Problem, body: &Body, scope: &[Term], wanted: impl Fn(&Interval) -> bool) -> Vec<String> {
    let lines = body.conditions.iter().filter(|condition| wanted(&condition.interval)).map(|condition| {
        let test = describe(problem, &condition.test, scope);
        // A statement that starts with a quantifier ends at its `}`.
        let goes_on = matches!(condition.test, Expr::And(_) | Expr::Or(_))
            && (test.starts_with("forall (") || test.starts_with("exists ("));
        let time = describe_interval(problem, &condition.interval, scope);
        if goes_on { format!("{time} ({test});") } else { format!("{time} {test};") }
    });
    lines.collect()
}

fn effect_lines(problem: &Problem, effect: &Effect, scope: &[Term]) -> Vec<String> {
    let scope = [scope, &Term::names(&effect.forall)].concat();
    let remark = if effect.origin == KEEPS_APART { " // keeps apart" } else { "" };
    let (time, change) = (describe_time(problem, &effect.time, &scope), describe_effect(problem, effect, &scope));
    let mut lines = vec![format!("[{time}] {change};{remark}")];
    for anchor in [Anchor::End, Anchor::Start] {
        let guards: Vec<_> = effect.guards.iter().filter(|guard| guard.time.anchor == anchor).collect();
        if let Some(first) = guards.first() {
            let test = terms::conjunction(guards.iter().map(|guard| guard.test.clone()).collect());
            lines = block(
                format!("when [{}] {}", describe_time(problem, &first.time, &scope), describe(problem, &test, &scope)),
                lines,
            );
        }
    }
    if effect.forall.is_empty() {
        lines
    } else {
        block(format!("forall {}", parameter_list(problem, &effect.forall)), lines)
    }
}
