//! Expressions and effects in PDDL. Negations go down to the atoms, where having no value can be told from false.

use planner_core::model::terms::not;
use planner_core::model::{
    Change, Comparison, Domain, Effect, Expr, Guard, Operator, Origin, Parameter, Problem, Value, Variable,
};

use super::choices::{check_count, pick};
use super::numeral;
use super::vocabulary::{Vocabulary, form};
use crate::convert::{Refusal, refuse};

type Text = Result<String, Refusal>;

/// A PDDL variable that stands for the value of an object fluent, and the fact that ties it to that.
pub(super) struct Binder {
    pub declaration: String,
    pub fact: String,
}

pub(super) struct Translator<'a> {
    problem: &'a Problem,
    vocabulary: &'a Vocabulary,
    scope: Vec<Parameter>,
    pub names: Vec<String>,
    pub origin: Origin,
    /// The binders that nothing has quantified yet.
    pub binders: Vec<Binder>,
    made: usize,
}

fn junction(name: &str, mut parts: Vec<String>) -> String {
    if parts.len() == 1 { parts.remove(0) } else { form(name, &parts) }
}

fn signed(atom: String, positive: bool) -> String {
    if positive { atom } else { format!("(not {atom})") }
}

impl<'a> Translator<'a> {
    pub fn new(
        problem: &'a Problem,
        vocabulary: &'a Vocabulary,
        scope: &[Parameter],
        origin: Origin,
    ) -> Translator<'a> {
        let names = vocabulary.variable_names(scope, &[]);
        Translator { problem, vocabulary, scope: scope.to_vec(), names, origin, binders: Vec::new(), made: 0 }
    }

    /// Runs `inner` with more names in scope. It gets their declarations and their range tests.
    fn within<T>(&mut self, names: &[Parameter], inner: impl FnOnce(&mut Self, String, Vec<String>) -> T) -> T {
        let (depth, new) = (self.scope.len(), self.vocabulary.variable_names(names, &self.names));
        let declarations = format!("({})", self.vocabulary.typed(names, &new).join(" "));
        let tests =
            names.iter().zip(&new).flat_map(|(parameter, name)| self.vocabulary.in_range(parameter, name)).collect();
        self.scope.extend_from_slice(names);
        self.names.extend(new);
        let result = inner(self, declarations, tests);
        self.scope.truncate(depth);
        self.names.truncate(depth);
        result
    }

    fn domain(&self, expr: &Expr) -> Domain {
        match *expr {
            Expr::Value(Value::Object(id)) => Domain::Object(self.problem[id].declared_type),
            Expr::Value(Value::Number(_)) | Expr::Duration | Expr::Arithmetic(..) => Domain::Rational(None, None),
            Expr::Sum(..) | Expr::Call(..) => Domain::Rational(None, None),
            Expr::If(ref parts) => self.domain(&parts[1]),
            Expr::Bound(place) => self.scope[place as usize].domain,
            Expr::Read(Variable { fluent, .. }) => self.problem[fluent].domain,
            _ => Domain::Boolean,
        }
    }

    /// That `expr` is true, or that it is false.
    pub fn condition(&mut self, expr: &Expr, positive: bool) -> Text {
        match expr {
            Expr::Value(value) => Ok(if *value == Value::Boolean(positive) { "(and)" } else { "(or)" }.to_owned()),
            Expr::Not(inner) => self.condition(inner, !positive),
            Expr::And(parts) | Expr::Or(parts) => {
                let name = if matches!(expr, Expr::And(_)) == positive { "and" } else { "or" };
                Ok(junction(name, parts.iter().map(|part| self.condition(part, positive)).collect::<Result<_, _>>()?))
            }
            Expr::Forall(names, inner) | Expr::Exists(names, inner) => {
                self.within(names, |this, declarations, mut tests| {
                    let inner = this.condition(inner, positive)?;
                    Ok(if matches!(expr, Expr::Forall(..)) != positive {
                        tests.push(inner);
                        format!("(exists {declarations} {})", junction("and", tests))
                    } else if tests.is_empty() {
                        format!("(forall {declarations} {inner})")
                    } else {
                        format!("(forall {declarations} (imply {} {inner}))", junction("and", tests))
                    })
                })
            }
            Expr::If(parts) => {
                let mut case = |truth, result| {
                    Ok(form("and", &[self.condition(&parts[0], truth)?, self.condition(result, positive)?]))
                };
                Ok(form("or", &[case(true, &parts[1])?, case(false, &parts[2])?]))
            }
            Expr::Compare(comparison, left, right) if self.domain(left) == Domain::Boolean => {
                let same = (*comparison == Comparison::Equal) == positive;
                if let (&Expr::Value(Value::Boolean(truth)), other) | (other, &Expr::Value(Value::Boolean(truth))) =
                    (&**left, &**right)
                {
                    return self.condition(other, truth == same);
                }
                let mut case =
                    |truth| Ok(form("and", &[self.condition(left, truth)?, self.condition(right, truth == same)?]));
                Ok(form("or", &[case(true)?, case(false)?]))
            }
            _ if let Some(cases) = self.by_cases(expr)? => self.condition(&cases, positive),
            _ => {
                let outer = self.binders.len();
                let literal = self.literal(expr, positive)?;
                let (declarations, facts): (Vec<_>, Vec<_>) =
                    self.binders.drain(outer..).map(|binder| (binder.declaration, binder.fact)).unzip();
                Ok(if facts.is_empty() {
                    literal
                } else {
                    format!("(exists ({}) (and {} {literal}))", declarations.join(" "), facts.join(" "))
                })
            }
        }
    }

    /// A comparison or a Boolean variable as an `if`, if there is a choice inside it.
    fn by_cases(&self, atom: &Expr) -> Result<Option<Expr>, Refusal> {
        check_count([atom], self.origin)?;
        let (mut consequence, mut alternative) = (atom.clone(), atom.clone());
        let test = pick(&mut consequence, true).and(pick(&mut alternative, false));
        Ok(test.map(|test| Expr::conditional(test, consequence, alternative)))
    }

    fn literal(&mut self, expr: &Expr, positive: bool) -> Text {
        let (comparison, left, right) = match expr {
            Expr::Compare(comparison, left, right) => {
                (if positive { *comparison } else { comparison.negated() }, &**left, &**right)
            }
            Expr::Read(variable) => {
                let (names, arguments) = (&self.vocabulary.fluents[variable.fluent.index()], self.arguments(variable)?);
                return Ok(match &names.falsity {
                    Some(falsity) if !positive => form(falsity, &arguments),
                    _ => signed(form(&names.name, &arguments), positive),
                });
            }
            Expr::Window(..) => return refuse(self.origin, "a time of the plan inside an action"),
            _ => return refuse(self.origin, "this kind of condition"),
        };
        let equal = comparison == Comparison::Equal;
        if !matches!(self.domain(left), Domain::Object(_)) {
            let sides = [self.number(left)?, self.number(right)?];
            let is_equality = equal || comparison == Comparison::NotEqual;
            return Ok(if is_equality { signed(form("=", &sides), equal) } else { form(comparison.symbol(), &sides) });
        }
        for (read, other) in [(left, right), (right, left)] {
            if let Expr::Read(variable) = read
                && let names = &self.vocabulary.fluents[variable.fluent.index()]
                && (equal || names.total)
                && self.fits(other, self.domain(read))
            {
                let arguments = [self.arguments(variable)?, vec![self.term(other)?]].concat();
                return Ok(signed(form(&names.name, &arguments), equal));
            }
        }
        Ok(signed(form("=", &[self.term(left)?, self.term(right)?]), equal))
    }

    /// Whether every value of `expr` lies in `domain`.
    fn fits(&self, expr: &Expr, domain: Domain) -> bool {
        match *expr {
            Expr::Value(value) => self.problem.contains(domain, value),
            _ => {
                self.domain(expr) == domain
                    || self.problem.values(self.domain(expr)).all(|value| self.problem.contains(domain, value))
            }
        }
    }

    fn arguments(&mut self, variable: &Variable) -> Result<Vec<String>, Refusal> {
        let fluent = &self.problem[variable.fluent];
        let argument = |(argument, parameter): (&Expr, &Parameter)| {
            let term = self.term(argument)?;
            if self.fits(argument, parameter.domain) {
                Ok(term)
            } else {
                refuse(self.origin, format!("an argument that can be outside what `{}` takes", fluent.name))
            }
        };
        variable.arguments.iter().zip(&fluent.parameters).map(argument).collect()
    }

    fn fresh(&mut self, domain: Domain) -> (String, String) {
        self.made += 1;
        let name = format!("?value-{}", self.made);
        (
            self.vocabulary.typed(&[Parameter { name: String::new(), domain }], std::slice::from_ref(&name)).concat(),
            name,
        )
    }

    fn term(&mut self, expr: &Expr) -> Text {
        match (expr, self.domain(expr)) {
            (&Expr::Value(value), _) => Ok(self.vocabulary.object(value)),
            (&Expr::Bound(place), _) => Ok(self.names[place as usize].clone()),
            (Expr::Read(variable), domain @ Domain::Object(_)) => {
                let (arguments, (declaration, name)) = (self.arguments(variable)?, self.fresh(domain));
                let fact = form(
                    &self.vocabulary.fluents[variable.fluent.index()].name,
                    &[arguments, vec![name.clone()]].concat(),
                );
                self.binders.push(Binder { declaration, fact });
                Ok(name)
            }
            (Expr::If(_), _) => refuse(self.origin, "an `if` that picks an object or an argument"),
            _ => refuse(self.origin, "an integer argument that is computed"),
        }
    }

    pub fn number(&mut self, expr: &Expr) -> Text {
        match expr {
            &Expr::Value(Value::Number(number)) => Ok(numeral(number)),
            &Expr::Bound(place) => Ok(format!("({} {})", self.vocabulary.value_of, self.names[place as usize])),
            Expr::Read(variable) => {
                Ok(form(&self.vocabulary.fluents[variable.fluent.index()].name, &self.arguments(variable)?))
            }
            Expr::Duration => Ok("?duration".to_owned()),
            Expr::Arithmetic(operator, left, right) => {
                Ok(form(operator.symbol(), &[self.number(left)?, self.number(right)?]))
            }
            Expr::Sum(..) => refuse(self.origin, "a `sum` in this place"),
            Expr::Call(function, _) => {
                refuse(self.origin, format!("`{}` in a duration that can change, or in an objective", function.name()))
            }
            Expr::If(_) => refuse(self.origin, "an `if` in a duration that can change, or in an objective"),
            _ => refuse(self.origin, "this kind of number"),
        }
    }

    /// An effect as PDDL effects, and the conditions that keep its variable in range.
    /// `old` is the object that the target is known to have.
    pub fn effect(&mut self, effect: &Effect, old: Option<&Expr>) -> Result<(Vec<String>, Vec<String>), Refusal> {
        // A Boolean value is a condition, which makes its own cases.
        let has_plain_value = self.problem[effect.target.fluent].domain != Domain::Boolean;
        check_count(effect.target.arguments.iter().chain(has_plain_value.then_some(&effect.value)), self.origin)?;
        let case = |truth: bool| {
            let mut case = effect.clone();
            let value = has_plain_value.then_some(&mut case.value);
            let test = case.target.arguments.iter_mut().chain(value).find_map(|part| pick(part, truth))?;
            case.guards.push(Guard { time: case.time.clone(), test: if truth { test } else { not(test) } });
            Some(case)
        };
        let Some((one, other)) = case(true).zip(case(false)) else { return self.plain_effect(effect, old) };
        let (one, other) = (self.effect(&one, old)?, self.effect(&other, old)?);
        Ok(([one.0, other.0].concat(), [one.1, other.1].concat()))
    }

    fn plain_effect(&mut self, effect: &Effect, old: Option<&Expr>) -> Result<(Vec<String>, Vec<String>), Refusal> {
        let outer = self.binders.len();
        self.within(&effect.forall, |this, declarations, mut guards| {
            for guard in &effect.guards {
                guards.push(this.condition(&guard.test, true)?);
            }
            let (changes, mut limits) = this.changes(effect, old)?;
            if this.binders.len() > outer && !effect.forall.is_empty() {
                return refuse(this.origin, "a `forall` effect that reads a fluent whose values are objects");
            }
            let quantify = |declarations: &str, text: String| {
                if declarations == "()" { text } else { format!("(forall {declarations} {text})") }
            };
            let effects = changes.into_iter().map(|Written { test, over, text }| {
                let tests: Vec<String> = guards.iter().cloned().chain(test).collect();
                let text = if tests.is_empty() { text } else { format!("(when {} {text})", junction("and", tests)) };
                let all = [&declarations[1..declarations.len() - 1], over.as_deref().unwrap_or_default()].join(" ");
                quantify(&format!("({})", all.trim()), text)
            });
            for limit in &mut limits {
                if !guards.is_empty() {
                    *limit = format!("(imply {} {limit})", junction("and", guards.clone()));
                }
                *limit = quantify(&declarations, limit.clone());
            }
            Ok((effects.collect(), limits))
        })
    }

    fn changes(&mut self, effect: &Effect, old: Option<&Expr>) -> Result<(Vec<Written>, Vec<String>), Refusal> {
        let (target, domain) = (&effect.target, self.problem[effect.target.fluent].domain);
        let (names, arguments) = (&self.vocabulary.fluents[target.fluent.index()], self.arguments(target)?);
        let plain = |text| Written { test: None, over: None, text };
        let (mut changes, mut limits) = (Vec::new(), Vec::new());
        match domain {
            Domain::Boolean => {
                for truth in [true, false].into_iter().filter(|&truth| effect.value != Expr::boolean(!truth)) {
                    let test = (effect.value != Expr::boolean(truth))
                        .then(|| self.condition(&effect.value, truth))
                        .transpose()?;
                    let falsity = names.falsity.iter().map(|name| signed(form(name, &arguments), !truth));
                    let texts = [signed(form(&names.name, &arguments), truth)].into_iter().chain(falsity);
                    changes.extend(texts.map(|text| Written { test: test.clone(), over: None, text }));
                }
            }
            Domain::Object(_) if !self.fits(&effect.value, domain) => {
                return refuse(self.origin, "a value that can be outside its fluent's type");
            }
            Domain::Object(_) => {
                let fact = |value: String| form(&names.name, &[arguments.clone(), vec![value]].concat());
                let (over, old) = match old.filter(|old| self.fits(old, domain)) {
                    Some(old) => (None, self.term(old)?),
                    None => {
                        let (declaration, name) = self.fresh(domain);
                        (Some(declaration), name)
                    }
                };
                changes.push(Written { test: None, over, text: signed(fact(old), false) });
                changes.push(plain(fact(self.term(&effect.value)?)));
            }
            Domain::Integer(least, greatest) | Domain::Rational(least, greatest) => {
                let (variable, amount) = (form(&names.name, &arguments), self.number(&effect.value)?);
                let (keyword, operator) = match effect.change {
                    Change::Increase => ("increase", Some(Operator::Add)),
                    Change::Decrease => ("decrease", Some(Operator::Subtract)),
                    _ => ("assign", None),
                };
                changes.push(plain(format!("({keyword} {variable} {amount})")));
                let result =
                    operator.map_or(amount.clone(), |operator| format!("({} {variable} {amount})", operator.symbol()));
                for (comparison, bound, away) in [
                    (Comparison::GreaterOrEqual, least, Change::Increase),
                    (Comparison::LessOrEqual, greatest, Change::Decrease),
                ] {
                    let is_safe = |bound: &_| match effect.value {
                        Expr::Value(Value::Number(value)) if operator.is_none() => comparison.holds(&value, bound),
                        Expr::Value(Value::Number(amount)) => effect.change == away && amount == amount.abs(),
                        _ => false,
                    };
                    limits.extend(
                        bound
                            .filter(|bound| !is_safe(bound))
                            .map(|bound| format!("({} {result} {})", comparison.symbol(), numeral(bound))),
                    );
                }
            }
        }
        Ok((changes, limits))
    }
}

/// One PDDL effect, with a further condition and a further universal variable if it has them.
struct Written {
    test: Option<String>,
    over: Option<String>,
    text: String,
}
