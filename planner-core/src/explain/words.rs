//! Ground things in the model's own names.

use crate::Earliest;
use crate::ground::{GroundId, Lowering, Need, Span, Symbol, Task, Term, Test, VarId, Vocabulary};
use crate::model::terms::print::variable_name;
use crate::model::{FluentId, Problem};
use crate::temporal::TickTime;
use crate::validate;

/// A longer list of alternatives is cut short.
const MOST_PARTS: usize = 4;

#[derive(Clone, Copy)]
pub(crate) struct Words<'a> {
    pub problem: &'a Problem,
    pub vocabulary: &'a Vocabulary,
}

impl<'a> Words<'a> {
    pub fn of(lowering: &'a Lowering<'_>) -> Words<'a> {
        Words { problem: lowering.problem, vocabulary: &lowering.vocabulary }
    }

    pub fn named(&self, fluent: FluentId, arguments: &[Symbol]) -> String {
        variable_name(self.problem, fluent, &self.vocabulary.values(arguments))
    }

    pub fn variable(&self, variable: VarId) -> String {
        match &self.vocabulary.variables[variable].name {
            Some((fluent, arguments)) => self.named(*fluent, arguments),
            None if let Some(edge) = self.vocabulary.edges.get(&variable) => edge.to_string(),
            None => "a value read earlier".to_owned(),
        }
    }

    pub fn value(&self, value: Symbol) -> String {
        self.vocabulary.value(value).map_or("no value".to_owned(), |value| self.problem.value_name(value))
    }

    pub fn action(&self, task: &Task, action: GroundId) -> String {
        let ground = &task.actions[action];
        ground.schema.map_or("the problem".to_owned(), |schema| {
            let declared = &self.problem[schema];
            self.problem
                .call_name(&declared.name, &self.vocabulary.values(&ground.arguments[..declared.parameters.len()]))
        })
    }

    /// An action in backquotes, as the subject of a sentence. One that is split by its duration is told apart.
    pub fn subject(&self, task: &Task, action: GroundId) -> String {
        let has_copies = task.actions[action.0 as usize..].iter().take(2).any(|ground| ground.copy > 0);
        match has_copies {
            true => format!("`{}`, if it lasts {},", self.action(task, action), length(task.shape(action).span)),
            false => format!("`{}`", self.action(task, action)),
        }
    }

    /// A goal. One that grounding has found false is given as it was written.
    pub fn goal(&self, need: &Need) -> String {
        let body = &self.problem.body;
        match body.conditions.iter().find(|goal| need.test == Test::False && goal.origin == need.origin) {
            Some(goal) => validate::describe(self.problem, &goal.test, &validate::Term::names(&body.locals)),
            None => self.test(&need.test),
        }
    }

    pub fn test(&self, test: &Test) -> String {
        let list = |parts: &[Test], joint: &str| {
            let part = |part: &Test| match part {
                Test::All(_) | Test::Any(_) => format!("({})", self.test(part)),
                part => self.test(part),
            };
            let more = (parts.len() > MOST_PARTS).then(|| "…".to_owned());
            parts.iter().take(MOST_PARTS).map(part).chain(more).collect::<Vec<_>>().join(joint)
        };
        match test {
            Test::True => "true".to_owned(),
            Test::False => "false".to_owned(),
            Test::Is(fact) | Test::IsNot(fact) => {
                let (fact, equal) = (self.vocabulary.facts[*fact], matches!(test, Test::Is(_)));
                let name = self.variable(fact.variable);
                match fact.value {
                    Symbol::TRUE if equal => name,
                    Symbol::FALSE if equal => format!("not {name}"),
                    value => format!("{name} {} {}", if equal { "==" } else { "!=" }, self.value(value)),
                }
            }
            Test::Threshold(t) => format!("{} {} {}", self.variable(t.variable), t.comparison.symbol(), t.value),
            Test::Compare(comparison, sides) => {
                format!("{} {} {}", self.term(&sides[0]), comparison.symbol(), self.term(&sides[1]))
            }
            Test::All(parts) => list(parts, " and "),
            Test::Any(parts) => list(parts, " or "),
            Test::Fails(inner) => format!("not ({})", self.test(inner)),
        }
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Constant(number) => number.to_string(),
            Term::Variable(variable) => self.variable(*variable),
            Term::Apply(operator, sides, _) => {
                format!("({} {} {})", self.term(&sides[0]), operator.symbol(), self.term(&sides[1]))
            }
            Term::Call(function, arguments) => {
                let arguments: Vec<String> = arguments.iter().map(|argument| self.term(argument)).collect();
                format!("{}({})", function.name(), arguments.join(", "))
            }
            Term::Undefined | Term::Cases(_) => "…".to_owned(),
        }
    }
}

/// A time of the timed relaxation, in the model's unit.
pub(super) fn earliest(task: &Task, time: TickTime) -> Earliest {
    Earliest { time: task.scale.time(time.ticks()), strictly_after: time.is_just_after() }
}

/// "at 5" or "just after 5".
pub(super) fn when(task: &Task, time: TickTime) -> String {
    let Earliest { time, strictly_after } = earliest(task, time);
    format!("{} {time}", if strictly_after { "just after" } else { "at" })
}

/// "3", "more than 3" or "between 3 and 5".
pub(super) fn length(span: Span) -> String {
    match span.high {
        Some(high) if high == span.low => high.to_string(),
        Some(high) => format!("between {} and {high}", span.low),
        None if span.low_open => format!("more than {}", span.low),
        None => format!("at least {}", span.low),
    }
}

/// "`a`, `b` and `c`", with a count in place of a long tail.
pub(super) fn listed(names: &[String]) -> String {
    let mut quoted: Vec<String> = names.iter().take(MOST_PARTS).map(|name| format!("`{name}`")).collect();
    if names.len() > MOST_PARTS {
        quoted.push(format!("{} more", names.len() - MOST_PARTS));
    }
    match quoted.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => quoted.concat(),
    }
}
