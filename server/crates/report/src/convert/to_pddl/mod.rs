//! Writes an ANML model as a PDDL 2.1 domain and problem, and maps their plans back.
//!
//! An action with intermediate conditions and effects becomes a chain of parts, one for each stretch between
//! two of its time-points. Clips (Fox, Long and Halsey 2004) or a container (Smith 2003) keep the chain tight.

mod back;
mod cases;
mod chain;
mod choices;
mod formula;
mod goals;
mod metric;
mod operator;
mod state;
mod timeline;
mod vocabulary;

use planner_core::model::terms::literal;
use planner_core::model::{ActionId, Anchor, Change, Domain, Number, Problem, Value};

use super::criteria::among_goals;
use super::{Refusal, refuse};
use chain::Chain;
use vocabulary::Vocabulary;

/// How the parts of a split action are held together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// A short action spans each joint between two parts.
    Clip,
    /// The parts must fit inside an action of the whole duration.
    Container,
}

pub struct Pddl {
    pub domain: String,
    pub problem: String,
    /// One for each action of `folded`.
    chains: Vec<Chain>,
    vocabulary: Vocabulary,
    /// The model, with literals for its offsets.
    folded: Problem,
    /// The model's own action for each of those.
    originals: Vec<ActionId>,
}

pub fn to_pddl(original: &Problem, encoding: Encoding) -> Result<Pddl, Refusal> {
    let mut problem = original.clone();
    let initial = state::initial_state(original)?;
    among_goals(&mut problem, choices::write_out_sums)?;
    let originals = among_goals(&mut problem, |problem| cases::make_offsets_literal(problem, &initial))?;
    let mut vocabulary = among_goals(&mut problem, |problem| Vocabulary::of(problem, &initial))?;
    let mut chains = Vec::new();
    let mut operators = String::new();
    for (place, action) in problem.actions.iter().enumerate() {
        let (chain, text) = chain::encode(&problem, &mut vocabulary, place, action, encoding)?;
        chains.push(chain);
        operators += &text;
    }
    let goals = goals::encode(&problem, &mut vocabulary)?;
    operators.extend(goals.watches.iter().map(operator::Operator::text));
    let constants = vocabulary.mentioned.take();
    let metric = metric::encode(&problem, &vocabulary)?;
    let mut facts: Vec<String> =
        initial.iter().flat_map(|entry| vocabulary.facts(entry.fluent, &entry.arguments, entry.value)).collect();
    facts.extend(vocabulary.integer_values());
    let (timed, goals) = ([timed_literals(&problem, &vocabulary)?, goals.facts].concat(), goals.tests);
    let requirements = requirements(&[operators.as_str(), &goals.concat()].concat(), &vocabulary, !timed.is_empty());
    facts.extend(timed);

    let domain = [
        section(":requirements", &[requirements]),
        section(":types", &vocabulary.type_lines),
        section(":constants", &vocabulary.object_lines(&problem, |value| constants.contains(&value))),
        section(":predicates", &vocabulary.predicates),
        section(":functions", &vocabulary.functions),
        operators,
    ];
    let objects = section(":objects", &vocabulary.object_lines(&problem, |value| !constants.contains(&value)));
    let (facts, goals) = (indented(&facts), indented(&goals));
    Ok(Pddl {
        domain: format!("(define (domain model)\n{})\n", domain.concat()),
        problem: format!(
            "(define (problem instance)\n  (:domain model)\n{objects}  (:init{facts})\n  (:goal (and{goals}))\n  (:metric {metric})\n)\n"
        ),
        chains,
        vocabulary,
        folded: problem,
        originals,
    })
}

fn indented(lines: &[String]) -> String {
    lines.iter().map(|line| format!("\n    {line}")).collect()
}

fn section(keyword: &str, lines: &[String]) -> String {
    if lines.is_empty() { String::new() } else { format!("  ({keyword}{})\n", indented(lines)) }
}

/// Only what the text uses, because planners refuse requirements that they lack.
fn requirements(text: &str, vocabulary: &Vocabulary, timed: bool) -> String {
    let uses = |forms: &[&str]| forms.iter().any(|form| text.contains(form));
    let all = [
        (":strips :typing", true),
        (":durative-actions", uses(&["(:durative-action"])),
        (":duration-inequalities", uses(&["(>= ?duration"])),
        (":negative-preconditions", uses(&["(not "])),
        (":disjunctive-preconditions", uses(&["(or", "(imply "])),
        (":equality", uses(&["(= "])),
        (":existential-preconditions", uses(&["(exists "])),
        (":universal-preconditions", uses(&["(forall "])),
        (":conditional-effects", uses(&["(when ", "(forall "])),
        (":fluents", !vocabulary.functions.is_empty()),
        (":timed-initial-literals", timed),
        (":preferences", uses(&["(preference "])),
    ];
    all.iter().filter(|(_, used)| *used).map(|(name, _)| *name).collect::<Vec<_>>().join(" ")
}

fn timed_literals(problem: &Problem, vocabulary: &Vocabulary) -> Result<Vec<String>, Refusal> {
    let mut literals = Vec::new();
    for effect in &problem.body.effects {
        let arguments: Option<Vec<Value>> = effect.target.arguments.iter().map(literal).collect();
        let is_plain = effect.change == Change::Assign && effect.guards.is_empty() && effect.forall.is_empty();
        let (Anchor::Start, Some(Value::Number(time))) = (effect.time.anchor, literal(&effect.time.offset)) else {
            return refuse(effect.origin, "a timed effect that is measured from the end");
        };
        let (Some(arguments), Some(value), true) = (arguments, literal(&effect.value), is_plain) else {
            return refuse(effect.origin, "a timed effect that is not the assignment of a literal");
        };
        if time.to_string().contains('/') {
            return refuse(effect.origin, "a timed effect at a time that is no exact decimal");
        }
        let (fluent, domain) = (effect.target.fluent, problem[effect.target.fluent].domain);
        let others = problem
            .values(domain)
            .filter(|&other| other != value && matches!(domain, Domain::Boolean | Domain::Object(_)));
        let deletes =
            others.flat_map(|other| vocabulary.facts(fluent, &arguments, other)).map(|fact| format!("(not {fact})"));
        literals.extend(
            deletes.chain(vocabulary.facts(fluent, &arguments, value)).map(|literal| format!("(at {time} {literal})")),
        );
    }
    Ok(literals)
}

/// A number as PDDL writes it.
fn numeral(number: Number) -> String {
    let text = number.to_string();
    text.split_once('/').map(|(numerator, denominator)| format!("(/ {numerator} {denominator})")).unwrap_or(text)
}
