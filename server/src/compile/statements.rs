//! Writes an action's conditions and effects as straight code.
//!
//! A statement gets code if its times are numbers and its variables have cells that the action's arguments
//! pick. Any other becomes a call to the general grounder. The code grounds the parts of a statement in the
//! general grounder's order, so that both give the same task.

use planner_core::model::{
    Action, Anchor, Change, Comparison, Condition, Domain, Effect, Expr, Number, Problem, Time, TypeId, Value, Variable,
};

use super::layout::Layout;

/// Larger expressions get no code, since the Rust compiler limits nesting.
const MOST_NODES: usize = 100;

/// Each method returns a Rust expression in which `s` is the step, or `None` if there is no straight code.
pub struct ActionWriter<'a> {
    problem: &'a Problem,
    layout: &'a Layout,
    action: &'a Action,
    /// The types whose tables of places the code reads.
    axes: &'a mut Vec<TypeId>,
}

impl<'a> ActionWriter<'a> {
    pub fn new(problem: &'a Problem, layout: &'a Layout, action: &'a Action, axes: &'a mut Vec<TypeId>) -> Self {
        ActionWriter { problem, layout, action, axes }
    }

    pub fn body(mut self) -> String {
        let body = &self.action.body;
        let names = self.action.parameters.len() + body.locals.len();
        let mut lines: Vec<String> = (0..names).map(|place| format!("let a{place} = s.argument({place})")).collect();
        for (index, condition) in body.conditions.iter().enumerate() {
            lines.push(self.condition(index, condition).unwrap_or_else(|| format!("s.general_condition({index})")));
        }
        for (index, effect) in body.effects.iter().enumerate() {
            lines.push(self.effect(index, effect).unwrap_or_else(|| format!("s.general_effect({index})")));
        }
        lines.extend((0..body.holds.len()).map(|index| format!("s.general_hold({index})")));
        lines.iter().map(|line| format!("    {line};\n")).collect()
    }

    fn condition(&mut self, index: usize, condition: &Condition) -> Option<String> {
        let (from, to) = (time(&condition.interval.from)?, time(&condition.interval.to)?);
        Some(format!("s.require({index}, {from}, {to}, |s| {})", self.check(small(&condition.test)?, true)?))
    }

    fn effect(&mut self, index: usize, effect: &Effect) -> Option<String> {
        if !effect.forall.is_empty() || !effect.guards.is_empty() {
            return None;
        }
        let (at, target) = (time(&effect.time)?, self.variable(&effect.target)?);
        if !is_numeric(self.problem[effect.target.fluent].domain) {
            return Some(format!("s.set({index}, {at}, {}, |s| {target})", self.item(&effect.value)?));
        }
        let value = self.amount(small(&effect.value)?)?;
        let amount = match effect.change {
            Change::Assign | Change::Increase => value,
            Change::Decrease => binary("arithmetic(Operator::Subtract", "s.literal(Number::ZERO)", &value),
            _ => return None,
        };
        Some(format!("s.change({index}, {at}, |s| ({amount}, {target}))"))
    }

    /// That `expr` is true, or that it is false.
    fn check(&mut self, expr: &Expr, wanted: bool) -> Option<String> {
        match expr {
            Expr::Value(_) | Expr::Bound(_) | Expr::Read(_) => self.matches(expr, &Expr::boolean(wanted), true),
            Expr::Not(inner) => self.check(inner, !wanted),
            Expr::And(parts) | Expr::Or(parts) => {
                let join = if matches!(expr, Expr::And(_)) == wanted { "all" } else { "any" };
                let arm = |(index, part)| Some(format!("\n        {index} => {},", self.check(part, wanted)?));
                let arms: String = parts.iter().enumerate().map(arm).collect::<Option<_>>()?;
                let count = parts.len();
                Some(format!("s.{join}({count}, |s, part| match part {{{arms}\n        _ => unreachable!(),\n    }})"))
            }
            Expr::Compare(comparison, left, right) => {
                let comparison = if wanted { *comparison } else { comparison.negated() };
                if let Some(left) = self.amount(left) {
                    return Some(binary(&format!("compare(Comparison::{comparison:?}"), &left, &self.amount(right)?));
                }
                let equal = comparison == Comparison::Equal;
                self.matches(left, right, equal).or_else(|| self.matches(right, left, equal))
            }
            _ => None,
        }
    }

    fn matches(&mut self, expr: &Expr, value: &Expr, equal: bool) -> Option<String> {
        let value = self.item(value)?;
        Some(match expr {
            Expr::Read(variable) => format!("{{ let v = {}; s.has(v, {value}, {equal}) }}", self.variable(variable)?),
            _ => format!("s.same({}, {value}, {equal})", self.item(expr)?),
        })
    }

    fn amount(&mut self, expr: &Expr) -> Option<String> {
        Some(match expr {
            Expr::Value(Value::Number(value)) => format!("s.literal({})", number(*value)),
            Expr::Bound(place) if is_numeric(self.domain_of(*place)?) => format!("s.numeric_argument({place})"),
            Expr::Duration => "s.duration()".to_owned(),
            Expr::Read(variable) if is_numeric(self.problem[variable.fluent].domain) => {
                format!("{{ let v = {}; s.amount(v) }}", self.variable(variable)?)
            }
            Expr::Arithmetic(operator, left, right) => {
                binary(&format!("arithmetic(Operator::{operator:?}"), &self.amount(left)?, &self.amount(right)?)
            }
            _ => return None,
        })
    }

    /// An object or a Boolean that reads no state.
    fn item(&self, expr: &Expr) -> Option<String> {
        match expr {
            Expr::Value(Value::Boolean(value)) => Some(if *value { "Item::TRUE" } else { "Item::FALSE" }.to_owned()),
            Expr::Value(Value::Object(id)) => Some(format!("s.object({})", id.0)),
            Expr::Bound(place) if !is_numeric(self.domain_of(*place)?) => Some(format!("a{place}")),
            _ => None,
        }
    }

    fn variable(&mut self, variable: &Variable) -> Option<String> {
        let array = self.layout.array(variable.fluent)?;
        let (mut first, mut offsets, mut items) = (array.first, String::new(), Vec::new());
        for (argument, &(axis, stride)) in variable.arguments.iter().zip(&array.axes) {
            let place_of = |object| self.problem[axis].objects.binary_search(object).ok();
            match argument {
                Expr::Value(Value::Object(object)) => first += place_of(object)? * stride,
                Expr::Bound(place) => {
                    let Domain::Object(id) = self.domain_of(*place)? else { return None };
                    if id != axis && self.problem[id].objects.iter().any(|object| place_of(object).is_none()) {
                        return None;
                    }
                    self.axes.push(axis);
                    offsets += &format!(" + PLACE_IN_{}[a{place}.number] * {stride}", axis.0);
                }
                _ => return None,
            }
            items.push(self.item(argument)?);
        }
        Some(format!("s.variable({first}{offsets}, {}, &[{}])", variable.fluent.0, items.join(", ")))
    }

    fn domain_of(&self, place: u32) -> Option<Domain> {
        self.action.parameters.iter().chain(&self.action.body.locals).nth(place as usize).map(|name| name.domain)
    }
}

/// Calls a method of the step on two operands, which need the step themselves.
fn binary(call: &str, left: &str, right: &str) -> String {
    format!("{{ let (l, r) = ({left}, {right}); s.{call}, l, r) }}")
}

fn small(expr: &Expr) -> Option<&Expr> {
    let mut nodes = 0;
    expr.walk(&mut |_| nodes += 1);
    (nodes <= MOST_NODES).then_some(expr)
}

fn is_numeric(domain: Domain) -> bool {
    matches!(domain, Domain::Integer(..) | Domain::Rational(..))
}

fn time(time: &Time) -> Option<String> {
    let Expr::Value(Value::Number(offset)) = time.offset else { return None };
    Some(format!("{}({})", if time.anchor == Anchor::Start { "start" } else { "end" }, number(offset)))
}

fn number(value: Number) -> String {
    match value.to_i64().filter(|_| value.is_integer()) {
        Some(whole) => format!("Number::integer({whole})"),
        None => format!("ratio({}, {})", value.numerator(), value.denominator()),
    }
}
