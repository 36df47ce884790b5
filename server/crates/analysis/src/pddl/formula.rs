//! Conditions, numeric expressions and atoms.

use planner_core::model::{Comparison, Domain, Expr, Number, Operator, Parameter, ParseNumberError, Value, Variable};

use super::tree::Node;
use super::{Failure, Reader, Result, fail, refuse, rules};
use crate::plural::count;

/// The variables that a formula may use.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub names: Vec<Parameter>,
    pub has_duration: bool,
    pub has_total_time: bool,
}

impl Scope {
    pub fn of_metric() -> Scope {
        Scope { has_total_time: true, ..Scope::default() }
    }

    pub fn with(&self, names: &[Parameter]) -> Scope {
        Scope { names: [&self.names, names].concat(), ..*self }
    }

    fn find(&self, atom: &str) -> Option<usize> {
        self.names.iter().rposition(|known| atom.strip_prefix('?') == Some(&known.name))
    }
}

pub(super) fn comparison(node: &Node) -> Option<Comparison> {
    Some(match node.head()? {
        "=" => Comparison::Equal,
        "<" => Comparison::Less,
        "<=" => Comparison::LessOrEqual,
        ">" => Comparison::Greater,
        ">=" => Comparison::GreaterOrEqual,
        _ => return None,
    })
}

/// The number that a node spells, if it is shaped like one.
pub(super) fn literal(node: &Node) -> Option<Result<Number>> {
    match node.atom()?.parse() {
        Ok(number) => Some(Ok(number)),
        Err(ParseNumberError::Malformed) => None,
        Err(error) => Some(fail(&rules::SYNTAX, node, error.to_string())),
    }
}

impl Reader {
    pub(super) fn condition(&mut self, node: &Node, scope: &Scope) -> Result<Expr> {
        let all =
            |reader: &mut Reader| node.rest().iter().map(|part| reader.condition(part, scope)).collect::<Result<_>>();
        if let Some(comparison) = comparison(node) {
            let [left, right] = node.operands()?;
            if self.is_refused_function(left) || self.is_refused_function(right) {
                return Err(Failure::AlreadyReported);
            }
            let objects =
                comparison == Comparison::Equal && !self.is_numeric(left, scope) && !self.is_numeric(right, scope);
            let mut side = |node| if objects { self.term(node, scope) } else { self.number(node, scope) };
            return Ok(Expr::compare(comparison, side(left)?, side(right)?));
        }
        Ok(match node.head() {
            None if node.list().is_some_and(<[Node]>::is_empty) => Expr::boolean(true),
            Some("and") => Expr::And(all(self)?),
            Some("or") => Expr::Or(all(self)?),
            Some("not") => Expr::Not(Box::new(self.condition(&node.operands::<1>()?[0], scope)?)),
            Some("imply") => {
                let [premise, conclusion] = node.operands()?;
                Expr::Or(vec![Expr::Not(Box::new(self.condition(premise, scope)?)), self.condition(conclusion, scope)?])
            }
            Some(quantifier @ ("forall" | "exists")) => {
                let [names, inner] = node.operands()?;
                let names = self.variables(names)?;
                let inner = Box::new(self.condition(inner, &scope.with(&names))?);
                if quantifier == "forall" { Expr::Forall(names, inner) } else { Expr::Exists(names, inner) }
            }
            Some("preference") if !self.predicates.contains_key("preference") => {
                return refuse(node, "preferences in an action or inside another formula");
            }
            _ if super::action::timed(node).is_some() => {
                return fail(
                    &rules::SYNTAX,
                    node,
                    "a time goes only at the top of a durative action's condition or effect",
                );
            }
            _ => Expr::Read(self.fact(node, scope)?),
        })
    }

    /// Whether it applies a function whose declaration has had its error. Such a one may stand for an object.
    fn is_refused_function(&self, node: &Node) -> bool {
        node.head().is_some_and(|name| self.names.is_excused(name) && !self.functions.contains_key(name))
    }

    fn is_numeric(&self, node: &Node, scope: &Scope) -> bool {
        node.atom().is_none_or(|atom| {
            let is_object = scope.find(atom).is_some() || self.types.objects.contains_key(atom);
            !is_object && (atom == "?duration" || literal(node).is_some() || self.functions.contains_key(atom))
        })
    }

    pub(super) fn number(&mut self, node: &Node, scope: &Scope) -> Result<Expr> {
        if let Some(number) = literal(node) {
            return number.map(Expr::number);
        }
        let operator = match (node.atom(), node.head()) {
            (Some("#t"), _) => return refuse(node, "continuous effects"),
            (Some("?duration"), _) if scope.has_duration => return Ok(Expr::Duration),
            (Some("?duration"), _) => return fail(&rules::SYNTAX, node, "`?duration` has no meaning here"),
            (Some("total-time"), _) | (_, Some("total-time")) if scope.has_total_time => {
                return node.operands::<0>().map(|_| Expr::Duration);
            }
            (_, Some("+")) => Operator::Add,
            (_, Some("-")) => Operator::Subtract,
            (_, Some("*")) => Operator::Multiply,
            (_, Some("/")) => Operator::Divide,
            _ => return Ok(Expr::Read(self.function(node, scope)?)),
        };
        match (operator, node.rest()) {
            (Operator::Subtract, [only]) => Ok(match self.number(only, scope)? {
                Expr::Value(Value::Number(number)) => Expr::number(-number),
                inner => Expr::arithmetic(operator, Expr::number(0), inner),
            }),
            (Operator::Add | Operator::Multiply, operands @ [_, ..]) => self.combine(operator, operands, scope),
            _ => self.combine(operator, node.operands::<2>()?, scope),
        }
    }

    /// Halves a long sum or product, so that its tree stays shallow.
    fn combine(&mut self, operator: Operator, operands: &[Node], scope: &Scope) -> Result<Expr> {
        if let [only] = operands {
            return self.number(only, scope);
        }
        let (left, right) = operands.split_at(operands.len().div_ceil(2));
        Ok(Expr::arithmetic(operator, self.combine(operator, left, scope)?, self.combine(operator, right, scope)?))
    }

    fn term(&self, node: &Node, scope: &Scope) -> Result<Expr> {
        if self.is_refused_function(node) {
            return Err(Failure::AlreadyReported);
        }
        let Some(atom) = node.atom() else { return fail(&rules::SYNTAX, node, "expected an object or a variable") };
        if let Some(place) = scope.find(atom) {
            Ok(Expr::Bound(place as u32))
        } else if let Some(&object) = self.types.objects.get(atom) {
            Ok(Expr::Value(Value::Object(object)))
        } else if atom.starts_with('?') {
            let names: Vec<String> = scope.names.iter().map(|known| format!("?{}", known.name)).collect();
            self.unknown(node, "variable", names.iter().map(String::as_str))
        } else {
            self.unknown(node, "object", self.problem.objects.iter().map(|object| object.name.as_str()))
        }
    }

    /// `(predicate a b)`.
    pub(super) fn fact(&mut self, node: &Node, scope: &Scope) -> Result<Variable> {
        if node.head().is_none() {
            return fail(&rules::SYNTAX, node, "expected a fact such as `(at ?x ?y)`");
        }
        self.variable(node, scope, true)
    }

    /// `(function a b)`, or the bare name of a function that has no parameters.
    pub(super) fn function(&mut self, node: &Node, scope: &Scope) -> Result<Variable> {
        if node.head().or(node.atom()).is_none_or(|name| name.starts_with('?')) {
            return fail(&rules::SYNTAX, node, "expected a number, or a function such as `(fuel ?x)`");
        }
        self.variable(node, scope, false)
    }

    fn variable(&mut self, node: &Node, scope: &Scope, is_predicate: bool) -> Result<Variable> {
        let name_node = node.list().and_then(<[Node]>::first).unwrap_or(node);
        let name = name_node.atom().unwrap_or_default();
        let (known, noun) = if is_predicate { (&self.predicates, "predicate") } else { (&self.functions, "function") };
        let Some(&fluent) = known.get(name) else {
            return self.unknown(name_node, noun, known.keys().map(String::as_str));
        };
        let (wanted, given) = (self.problem[fluent].parameters.len(), node.rest().len());
        if wanted != given {
            return fail(
                &rules::ARGUMENTS,
                node,
                format!("`{name}` takes {}, and is given {given}", count(wanted, "argument")),
            );
        }
        let mut arguments = Vec::with_capacity(given);
        for (place, argument) in node.rest().iter().enumerate() {
            let (term, domain) = (self.term(argument, scope)?, self.problem[fluent].parameters[place].domain);
            let actual = match term {
                Expr::Bound(place) => scope.names[place as usize].domain,
                Expr::Value(value @ Value::Object(id)) if !self.problem.contains(domain, value) => {
                    Domain::Object(self.problem[id].declared_type)
                }
                _ => domain,
            };
            if let (Domain::Object(actual), Domain::Object(wanted)) = (actual, domain)
                && !self.is_within(actual, wanted)
            {
                if !self.overlap(actual, wanted) {
                    let (text, actual, wanted) =
                        (argument.atom().unwrap_or_default(), &self.problem[actual].name, &self.problem[wanted].name);
                    return fail(
                        &rules::ARGUMENTS,
                        argument,
                        format!("`{text}` is of type `{actual}`, and `{name}` takes `{wanted}` here"),
                    );
                }
                // In the model a variable outside its fluent's types has no value, but in PDDL it is false.
                self.problem.fluents[fluent.index()].parameters[place].domain =
                    Domain::Object(self.widened(wanted, actual));
            }
            arguments.push(term);
        }
        Ok(Variable { fluent, arguments })
    }
}
