//! Expressions, times and effects as ANML writes them.
//!
//! Anything can be printed: an unknown id or name is `?`, and what is nested too deep is `…`.

use super::depth;
use crate::model::nesting::{MAX_DEPTH, with_stack_for};
use crate::model::{Change, Domain, Effect, Expr, Interval, Number, Operator, Parameter, Problem};
use crate::model::{FluentId, Time, Value, Variable};

/// What to print for a name in scope. The entry at place `i` of a scope stands for `Expr::Bound(i)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term<'a> {
    /// This name.
    Name(&'a str),
    /// This value.
    Value(Value),
}

impl Term<'_> {
    /// A scope of these parameters' names.
    pub fn names(parameters: &[Parameter]) -> Vec<Term<'_>> {
        parameters.iter().map(|parameter| Term::Name(&parameter.name)).collect()
    }

    /// A scope of these values.
    pub fn values(values: &[Value]) -> Vec<Term<'static>> {
        values.iter().copied().map(Term::Value).collect()
    }
}

/// An expression, such as `at(r0) == depot and not busy(r0)`.
pub fn describe(problem: &Problem, expr: &Expr, scope: &[Term]) -> String {
    Printer::print(problem, scope, [expr], |printer| printer.expr(expr, Level::If))
}

/// A variable, such as `at(r0)`. A fluent named `Robot.at` is a member of its first argument: `r0.at`.
pub fn describe_variable(problem: &Problem, variable: &Variable, scope: &[Term]) -> String {
    Printer::print(problem, scope, &variable.arguments, |printer| printer.variable(variable))
}

pub(crate) fn variable_name(problem: &Problem, fluent: FluentId, arguments: &[Value]) -> String {
    describe_variable(
        problem,
        &Variable { fluent, arguments: arguments.iter().copied().map(Expr::Value).collect() },
        &[],
    )
}

/// A time-point, such as `end - 4`.
pub fn describe_time(problem: &Problem, time: &Time, scope: &[Term]) -> String {
    Printer::print(problem, scope, [&time.offset], |printer| printer.time(time))
}

/// An interval, such as `[start]` or `(start + 1, end]`.
pub fn describe_interval(problem: &Problem, interval: &Interval, scope: &[Term]) -> String {
    let from = describe_time(problem, &interval.from, scope);
    let levels = depth(&interval.from.offset);
    let is_point = levels <= MAX_DEPTH && with_stack_for(levels, || interval.from == interval.to);
    if is_point && !interval.from_open && !interval.to_open {
        return format!("[{from}]");
    }
    let (open, close) = (if interval.from_open { '(' } else { '[' }, if interval.to_open { ')' } else { ']' });
    format!("{open}{from}, {}{close}", describe_time(problem, &interval.to, scope))
}

/// An effect without its time and guards, such as `fuel(r0) :decrease 2`.
///
/// If the scope ends before the effect's `forall` names, they are printed by name.
pub fn describe_effect(problem: &Problem, effect: &Effect, scope: &[Term]) -> String {
    Printer::print(problem, scope, effect.target.arguments.iter().chain([&effect.value]), |printer| {
        printer.scope.extend(Term::names(&effect.forall));
        printer.variable(&effect.target);
        printer.text += match effect.change {
            Change::Assign => " := ",
            Change::Increase => " :increase ",
            Change::Decrease => " :decrease ",
        };
        printer.expr(&effect.value, Level::If);
    })
}

/// A type, such as `Robot` or `integer [0, 3]`.
pub(crate) fn describe_domain(problem: &Problem, domain: Domain) -> String {
    let (name, least, greatest) = match domain {
        Domain::Boolean => return "boolean".to_owned(),
        Domain::Object(id) => return problem.types.get(id.index()).map_or("?", |declared| &declared.name).to_owned(),
        Domain::Integer(least, greatest) => ("integer", least, greatest),
        Domain::Rational(least, greatest) => ("float", least, greatest),
    };
    match (least, greatest) {
        (None, None) => name.to_owned(),
        (Some(least), None) => format!("{name} [{least}, infinity)"),
        (None, Some(greatest)) => format!("{name} (-infinity, {greatest}]"),
        (Some(least), Some(greatest)) => format!("{name} [{least}, {greatest}]"),
    }
}

/// How tightly an expression binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    If,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Atom,
}

struct Printer<'a> {
    problem: &'a Problem,
    scope: Vec<Term<'a>>,
    text: String,
}

impl<'a> Printer<'a> {
    /// `write` prints `exprs`.
    fn print(
        problem: &'a Problem,
        scope: &[Term<'a>],
        exprs: impl IntoIterator<Item = &'a Expr>,
        write: impl Fn(&mut Printer<'a>) + Sync,
    ) -> String {
        let levels = exprs.into_iter().map(depth).max().unwrap_or(0);
        if levels > MAX_DEPTH {
            return "…".to_owned();
        }
        with_stack_for(levels, || {
            let mut printer = Printer { problem, scope: scope.to_vec(), text: String::new() };
            write(&mut printer);
            printer.text
        })
    }

    fn time(&mut self, time: &'a Time) {
        self.text += time.anchor.name();
        match (self.literal(&time.offset), negated(&time.offset)) {
            (Some(Value::Number(offset)), _) if offset == Number::ZERO => {}
            (Some(Value::Number(offset)), _) if offset < Number::ZERO => self.text += &format!(" - {}", -offset),
            (_, Some(inner)) => {
                self.text += " - ";
                self.expr(inner, Level::Product);
            }
            _ => {
                self.text += " + ";
                self.expr(&time.offset, Level::Sum);
            }
        }
    }

    fn variable(&mut self, variable: &'a Variable) {
        let mut name = self.problem.fluents.get(variable.fluent.index()).map_or("?", |fluent| &fluent.name);
        let mut arguments = variable.arguments.as_slice();
        if let (Some((_, member)), [owner, rest @ ..]) = (name.split_once('.'), arguments) {
            self.expr(owner, Level::Atom);
            self.text += ".";
            (name, arguments) = (member, rest);
        }
        self.text += name;
        if !arguments.is_empty() {
            self.text += "(";
            self.list(arguments, ", ", Level::If);
            self.text += ")";
        }
    }

    fn list(&mut self, parts: &'a [Expr], separator: &str, level: Level) {
        for (place, part) in parts.iter().enumerate() {
            if place > 0 {
                self.text += separator;
            }
            self.expr(part, level);
        }
    }

    fn literal(&self, expr: &Expr) -> Option<Value> {
        match (expr, expr_term(&self.scope, expr)) {
            (&Expr::Value(value), _) | (_, Some(Term::Value(value))) => Some(value),
            _ => None,
        }
    }

    fn level(&self, expr: &Expr) -> Level {
        match (expr, self.literal(expr)) {
            (_, Some(Value::Number(number))) if !number.is_integer() && number.to_string().contains('/') => {
                Level::Product
            }
            (Expr::And(parts) | Expr::Or(parts), _) if parts.len() < 2 => Level::Atom,
            (Expr::If(_), _) => Level::If,
            (Expr::Or(_), _) => Level::Or,
            (Expr::And(_), _) => Level::And,
            (Expr::Not(_), _) => Level::Not,
            (Expr::Compare(..) | Expr::Window(..), _) => Level::Comparison,
            (Expr::Arithmetic(Operator::Add | Operator::Subtract, ..), _) => Level::Sum,
            (Expr::Arithmetic(..), _) => Level::Product,
            _ => Level::Atom,
        }
    }

    /// Prints `expr`, in parentheses if it binds less tightly than `least`.
    fn expr(&mut self, expr: &'a Expr, least: Level) {
        let level = self.level(expr);
        self.text += if level < least { "(" } else { "" };
        match expr {
            Expr::Value(value) => self.text += &self.problem.value_name(*value),
            Expr::Bound(_) => match expr_term(&self.scope, expr) {
                Some(Term::Name(name)) => self.text += name,
                Some(Term::Value(value)) => self.text += &self.problem.value_name(value),
                None => self.text += "?",
            },
            Expr::Read(variable) => self.variable(variable),
            Expr::Duration => self.text += "duration",
            Expr::Not(inner) => {
                self.text += "not ";
                self.expr(inner, Level::Atom);
            }
            Expr::And(parts) | Expr::Or(parts) => match (parts.as_slice(), matches!(expr, Expr::And(_))) {
                ([], truth) => self.text += &truth.to_string(),
                ([only], _) => self.expr(only, least),
                (_, true) => self.list(parts, " and ", Level::And),
                (_, false) => self.list(parts, " or ", Level::Not),
            },
            Expr::Compare(comparison, left, right) => {
                self.expr(left, Level::Sum);
                self.operator(comparison.symbol());
                self.expr(right, Level::Sum);
            }
            Expr::Arithmetic(operator, left, right) => match negated(expr) {
                Some(inner) => {
                    self.text += "-";
                    self.expr(inner, Level::Atom);
                }
                None => {
                    let tighter = if level == Level::Sum { Level::Product } else { Level::Atom };
                    self.expr(left, level);
                    self.operator(operator.symbol());
                    self.expr(right, tighter);
                }
            },
            Expr::Forall(names, inner) => self.quantifier("forall", names, inner, "; }"),
            Expr::Exists(names, inner) => self.quantifier("exists", names, inner, "; }"),
            Expr::Window(anchor, comparison, bound) => {
                self.text += anchor.name();
                self.operator(comparison.symbol());
                self.expr(bound, Level::Sum);
            }
            Expr::Sum(names, term) => self.quantifier("sum", names, term, " }"),
            Expr::Call(function, arguments) => {
                self.text += function.name();
                self.text += "(";
                self.list(arguments, ", ", Level::If);
                self.text += ")";
            }
            Expr::If(parts) => {
                let words = [("if ", Level::Or), (" then ", Level::Or), (" else ", Level::If)];
                for (part, (word, least)) in parts.iter().zip(words) {
                    self.text += word;
                    self.expr(part, least);
                }
            }
        }
        self.text += if level < least { ")" } else { "" };
    }

    fn operator(&mut self, symbol: &str) {
        self.text += &format!(" {symbol} ");
    }

    fn quantifier(&mut self, keyword: &str, names: &'a [Parameter], inner: &'a Expr, closing: &str) {
        let declare = |name: &Parameter| format!("{} {}", describe_domain(self.problem, name.domain), name.name);
        let declared: Vec<String> = names.iter().map(declare).collect();
        self.text += &format!("{keyword} ({}) {{ ", declared.join(", "));
        self.scope.extend(Term::names(names));
        self.expr(inner, Level::If);
        self.scope.truncate(self.scope.len() - names.len());
        self.text += closing;
    }
}

fn expr_term<'a>(scope: &[Term<'a>], expr: &Expr) -> Option<Term<'a>> {
    let &Expr::Bound(place) = expr else { return None };
    scope.get(place as usize).copied()
}

/// The `x` of `0 - x`, which is how the model holds `-x`.
fn negated(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::Arithmetic(Operator::Subtract, left, right) if **left == Expr::number(0) => Some(right),
        _ => None,
    }
}
