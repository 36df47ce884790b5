//! Texts that are equal when two models declare a fluent or an action alike.
//!
//! They go by names, so the order of declarations, the layout of the files and the names of parameters do not
//! matter. They leave out numeric ranges, which often grow with the objects and are never compiled in.

use planner_core::model::{Action, Domain, Expr, Fluent, Parameter, Problem, Time, Value, Variable};

pub fn of_fluent(problem: &Problem, fluent: &Fluent) -> String {
    let writer = Writer(problem);
    format!("({}) {}", writer.parameters(&fluent.parameters), writer.domain(fluent.domain))
}

pub fn of_duration(problem: &Problem, action: &Action) -> String {
    let bounds = list(&action.body.duration, |bound| {
        format!("{} {}", bound.comparison.symbol(), Writer(problem).expr(&bound.value))
    });
    format!("{:?} {bounds}", action.duration_kind)
}

pub fn of_statements(problem: &Problem, action: &Action) -> String {
    let (writer, body) = (Writer(problem), &action.body);
    let conditions = list(&body.conditions, |condition| {
        let interval = &condition.interval;
        let (open, close) = (if interval.from_open { '(' } else { '[' }, if interval.to_open { ')' } else { ']' });
        let (from, to) = (writer.time(&interval.from), writer.time(&interval.to));
        format!("{open}{from}, {to}{close} {}", writer.expr(&condition.test))
    });
    let effects = list(&body.effects, |effect| {
        let guards =
            list(&effect.guards, |guard| format!("[{}] {}", writer.time(&guard.time), writer.expr(&guard.test)));
        let (names, time) = (writer.parameters(&effect.forall), writer.time(&effect.time));
        let (target, value) = (writer.variable(&effect.target), writer.expr(&effect.value));
        format!("({names}) ({guards}) [{time}] {target} {:?} {value}", effect.change)
    });
    let holds = list(&body.holds, |hold| {
        let (from, to) = (writer.time(&hold.from), writer.time(&hold.to));
        format!("[{from}, {to}] {} {}", writer.variable(&hold.target), writer.expr(&hold.value))
    });
    let (parameters, locals) = (writer.parameters(&action.parameters), writer.parameters(&body.locals));
    format!("({parameters}) ({locals}); {conditions}; {effects}; {holds}")
}

fn list<T>(items: &[T], write: impl Fn(&T) -> String) -> String {
    items.iter().map(write).collect::<Vec<_>>().join(", ")
}

/// A name with its length in front, so that no name can pass for something else.
fn name(text: &str) -> String {
    format!("{}:{text}", text.len())
}

struct Writer<'a>(&'a Problem);

impl Writer<'_> {
    fn domain(&self, domain: Domain) -> String {
        match domain {
            Domain::Boolean => "boolean".to_owned(),
            Domain::Object(id) => name(&self.0[id].name),
            Domain::Integer(..) => "integer".to_owned(),
            Domain::Rational(..) => "rational".to_owned(),
        }
    }

    fn parameters(&self, parameters: &[Parameter]) -> String {
        list(parameters, |parameter| self.domain(parameter.domain))
    }

    fn time(&self, time: &Time) -> String {
        format!("{:?} {}", time.anchor, self.expr(&time.offset))
    }

    fn variable(&self, variable: &Variable) -> String {
        format!("{}({})", name(&self.0[variable.fluent].name), list(&variable.arguments, |part| self.expr(part)))
    }

    fn expr(&self, expr: &Expr) -> String {
        let binary = |left, symbol: &str, right| format!("({} {symbol} {})", self.expr(left), self.expr(right));
        match expr {
            Expr::Value(Value::Object(id)) => name(&self.0[*id].name),
            Expr::Value(value) => self.0.value_name(*value),
            Expr::Bound(place) => format!("${place}"),
            Expr::Read(variable) => self.variable(variable),
            Expr::Not(inner) => format!("not {}", self.expr(inner)),
            Expr::And(parts) => format!("and({})", list(parts, |part| self.expr(part))),
            Expr::Or(parts) => format!("or({})", list(parts, |part| self.expr(part))),
            Expr::Compare(comparison, left, right) => binary(left, comparison.symbol(), right),
            Expr::Arithmetic(operator, left, right) => binary(left, operator.symbol(), right),
            Expr::Forall(names, inner) => format!("forall({}) {}", self.parameters(names), self.expr(inner)),
            Expr::Exists(names, inner) => format!("exists({}) {}", self.parameters(names), self.expr(inner)),
            Expr::Sum(names, term) => format!("sum({}) {}", self.parameters(names), self.expr(term)),
            Expr::Call(function, parts) => format!("{}({})", function.name(), list(parts, |part| self.expr(part))),
            Expr::Window(anchor, comparison, bound) => {
                format!("({} {} {})", anchor.name(), comparison.symbol(), self.expr(bound))
            }
            Expr::If(parts) => format!("if({})", list(&parts[..], |part| self.expr(part))),
            other => format!("{other:?}"),
        }
    }
}
