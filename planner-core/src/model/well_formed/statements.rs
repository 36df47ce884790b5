//! Checks the statements of the actions and of the problem, once the declarations are known to be sound.
//!
//! Expressions are followed with a list and not by recursion, since they may be too deep for the stack.

use super::declarations::{applied, check_fluent_id, check_object_id, check_parameters};
use super::{Checked, Defect, EndlessDomains, IllFormed, IllFormedKind, count, defect};
use crate::model::nesting::MAX_DEPTH;
use crate::model::terms::{Sort, children};
use crate::model::{
    Action, ActionId, Anchor, Change, Comparison, Condition, DurationBound, Effect, Expr, Hold, Interval, Number,
    Origin, Parameter, Preference, Problem, Semantics, Time, Value, Variable,
};

/// Returns the most levels and names in scope that any expression has.
pub(super) fn check(problem: &Problem, endless: EndlessDomains) -> Result<usize, IllFormed> {
    let mut checker = TypeChecker {
        problem,
        endless,
        written: written_fluents(problem),
        scope: Vec::new(),
        pending: Vec::new(),
        may_read_duration: true,
        instant: None,
        recursion_depth: 0,
    };
    for (action, id) in problem.actions.iter().zip((0..).map(ActionId)) {
        checker.body(Some(action)).map_err(|error| IllFormed { action: Some(id), ..error })?;
    }
    checker.body(None)?;
    checker.criteria()?;
    Ok(checker.recursion_depth)
}

fn written_fluents(problem: &Problem) -> Vec<bool> {
    let mut written = vec![false; problem.fluents.len()];
    for body in problem.actions.iter().map(|action| &action.body).chain([&problem.body]) {
        let effects = body.effects.iter().map(|effect| &effect.target);
        for target in effects.chain(body.holds.iter().map(|hold| &hold.target)) {
            if let Some(is_written) = written.get_mut(target.fluent.index()) {
                *is_written = true;
            }
        }
    }
    written
}

struct TypeChecker<'a> {
    problem: &'a Problem,
    endless: EndlessDomains,
    written: Vec<bool>,
    scope: Vec<Sort>,
    pending: Vec<Operand<'a>>,
    may_read_duration: bool,
    /// The end of a step at which the condition in hand is read, if a window may stand in it.
    instant: Option<Anchor>,
    recursion_depth: usize,
}

/// An expression, and what its place asks of it.
#[derive(Clone, Copy)]
struct Operand<'a> {
    expr: &'a Expr,
    sort: Sort,
    level: usize,
    names_in_scope: usize,
    /// The parameter with an endless domain, if this is part of the argument for one.
    endless_parameter: Option<&'a Parameter>,
}

impl<'a> TypeChecker<'a> {
    fn body(&mut self, action: Option<&'a Action>) -> Result<(), IllFormed> {
        let body = action.map_or(&self.problem.body, |action| &action.body);
        let owner = || action.map_or("the problem".to_owned(), |action| format!("`{}`", action.name));
        let place = |defect: Defect, list: &str, index: usize, origin: Origin| {
            defect.at(format!("{}, `{list}[{index}]`", owner()), Some(origin))
        };
        self.scope.clear();
        // These may be endless: the planner then tries some values, and claims no proof.
        for names in [action.map_or(&[][..], |action| &action.parameters), &body.locals] {
            self.declare(names).map_err(|defect| defect.at(owner(), action.map(|action| action.origin)))?;
        }
        for (index, bound) in body.duration.iter().enumerate() {
            self.duration_bound(bound).map_err(|defect| place(defect, "duration", index, bound.origin))?;
        }
        for (index, condition) in body.conditions.iter().enumerate() {
            let is_at = |time: &Time| condition.interval == Interval::point(time.clone());
            let takes_windows = action.is_some() && self.problem.semantics != Semantics::Pddl;
            let time = [Time::start(), Time::end()].into_iter().find(|time| takes_windows && is_at(time));
            self.instant = time.map(|time| time.anchor);
            let checked = self.condition(condition);
            self.instant = None;
            checked.map_err(|defect| place(defect, "conditions", index, condition.origin))?;
        }
        for (index, effect) in body.effects.iter().enumerate() {
            self.effect(effect).map_err(|defect| place(defect, "effects", index, effect.origin))?;
        }
        for (index, hold) in body.holds.iter().enumerate() {
            self.hold(hold).map_err(|defect| place(defect, "holds", index, hold.origin))?;
        }
        Ok(())
    }

    /// The objectives and the preferences, which have the scope of the problem's body.
    fn criteria(&mut self) -> Result<(), IllFormed> {
        let problem = self.problem;
        for (index, objective) in problem.objectives.iter().enumerate() {
            self.expr(&objective.value, Sort::Number)
                .map_err(|defect| defect.at(format!("the problem, `objectives[{index}]`"), Some(objective.origin)))?;
        }
        for (index, preference) in problem.preferences.iter().enumerate() {
            let origin = preference.goal.origin;
            self.preference(preference)
                .map_err(|defect| defect.at(format!("the problem, `preferences[{index}]`"), Some(origin)))?;
        }
        Ok(())
    }

    fn preference(&mut self, preference: &'a Preference) -> Checked {
        if preference.weight < Number::ZERO {
            let cause = format!("the weight is {}, and cannot be negative", preference.weight);
            return defect(IllFormedKind::NegativeWeight, cause);
        }
        self.condition(&preference.goal)
    }

    fn declare(&mut self, names: &[Parameter]) -> Checked {
        check_parameters(self.problem, names)?;
        self.scope.extend(names.iter().map(|name| Sort::of_domain(name.domain)));
        self.recursion_depth = self.recursion_depth.max(self.scope.len());
        Ok(())
    }

    fn quantify(&mut self, names: &[Parameter]) -> Checked {
        self.declare(names)?;
        if let Some(name) = names.iter().find(|name| self.is_refused_as_endless(name)) {
            let cause =
                format!("`{}` has endlessly many values, and a quantified name needs a finite range", name.name);
            return defect(IllFormedKind::EndlessDomain, cause);
        }
        Ok(())
    }

    fn is_refused_as_endless(&self, name: &Parameter) -> bool {
        self.endless == EndlessDomains::Refused && self.problem.size(name.domain).is_none()
    }

    fn duration_bound(&mut self, bound: &'a DurationBound) -> Checked {
        if bound.comparison == Comparison::NotEqual {
            return defect(IllFormedKind::DurationBound, "a bound cannot use `!=`; make it a condition".to_owned());
        }
        self.may_read_duration = false;
        let checked = self.expr(&bound.value, Sort::Number);
        self.may_read_duration = true;
        checked
    }

    fn condition(&mut self, condition: &'a Condition) -> Checked {
        self.time(&condition.interval.from)?;
        self.time(&condition.interval.to)?;
        self.expr(&condition.test, Sort::Boolean)
    }

    fn effect(&mut self, effect: &'a Effect) -> Checked {
        self.time(&effect.time)?;
        let outer = self.scope.len();
        self.quantify(&effect.forall)?;
        for guard in &effect.guards {
            self.time(&guard.time)?;
            self.expr(&guard.test, Sort::Boolean)?;
        }
        let sort = self.target(&effect.target)?;
        if effect.change != Change::Assign && sort != Sort::Number {
            let name = &self.problem[effect.target.fluent].name;
            return defect(IllFormedKind::Type, format!("`{name}` is {sort}, and only a number can go up or down"));
        }
        self.expr(&effect.value, sort)?;
        self.scope.truncate(outer);
        Ok(())
    }

    fn hold(&mut self, hold: &'a Hold) -> Checked {
        self.time(&hold.from)?;
        self.time(&hold.to)?;
        let sort = self.target(&hold.target)?;
        self.expr(&hold.value, sort)
    }

    fn time(&mut self, time: &'a Time) -> Checked {
        self.expr(&time.offset, Sort::Number)
    }

    fn target(&mut self, target: &'a Variable) -> Checked<Sort> {
        self.push_arguments(target, 1, None)?;
        self.check_pending()?;
        Ok(Sort::of_domain(self.problem[target.fluent].domain))
    }

    fn expr(&mut self, expr: &'a Expr, sort: Sort) -> Checked {
        self.pending.push(Operand { expr, sort, level: 1, names_in_scope: self.scope.len(), endless_parameter: None });
        self.check_pending()
    }

    fn check_pending(&mut self) -> Checked {
        let outer = self.scope.len();
        while let Some(operand) = self.pending.pop() {
            self.scope.truncate(operand.names_in_scope);
            self.operand(operand)?;
        }
        self.scope.truncate(outer);
        Ok(())
    }

    /// Checks the outermost part of an expression, and leaves those inside it pending.
    fn operand(&mut self, operand: Operand<'a>) -> Checked {
        let Operand { expr, sort: wanted, level, endless_parameter, .. } = operand;
        if level > MAX_DEPTH {
            let cause = format!("an expression has more than {MAX_DEPTH} levels; a long sum can be split into halves");
            return defect(IllFormedKind::TooDeep, cause);
        }
        self.recursion_depth = self.recursion_depth.max(level + self.scope.len());
        if let Expr::If(parts) = expr {
            let child = Operand { level: level + 1, ..operand };
            let sorted = parts.iter().zip([Sort::Boolean, wanted, wanted]);
            self.pending.extend(sorted.rev().map(|(expr, sort)| Operand { expr, sort, ..child }));
            return Ok(());
        }
        let sort = self.sort(expr)?;
        if sort != wanted {
            return defect(IllFormedKind::Type, format!("{} is {sort}, where {wanted} is needed", self.outline(expr)));
        }
        if let Some(Parameter { name, .. }) = endless_parameter
            && self.can_change(expr)
        {
            let part = self.outline(expr);
            let cause = format!("`{name}` has endlessly many values, so its argument cannot depend on {part}");
            return defect(IllFormedKind::EndlessDomain, cause);
        }
        let sort_of_children = match expr {
            Expr::Value(Value::Object(id)) => return check_object_id(self.problem, *id),
            Expr::Duration if !self.may_read_duration => {
                let cause = "a bound cannot read `duration`; make it a condition".to_owned();
                return defect(IllFormedKind::DurationBound, cause);
            }
            Expr::Value(_) | Expr::Bound(_) | Expr::Duration => return Ok(()),
            Expr::Read(variable) => return self.push_arguments(variable, level + 1, endless_parameter),
            Expr::Not(_) | Expr::And(_) | Expr::Or(_) | Expr::Arithmetic(..) | Expr::If(_) => sort,
            Expr::Call(function, arguments) if !function.takes(arguments.len()) => {
                let cause = format!("`{}` cannot take {}", function.name(), count(arguments.len(), "argument"));
                return defect(IllFormedKind::Arity, cause);
            }
            Expr::Call(..) => sort,
            Expr::Window(anchor, _, bound) => {
                self.window(*anchor, bound)?;
                Sort::Number
            }
            Expr::Forall(names, _) | Expr::Exists(names, _) | Expr::Sum(names, _) => {
                self.quantify(names)?;
                sort
            }
            Expr::Compare(Comparison::Equal | Comparison::NotEqual, left, _) => self.sort(left)?,
            Expr::Compare(..) => Sort::Number,
        };
        let child = Operand { sort: sort_of_children, level: level + 1, names_in_scope: self.scope.len(), ..operand };
        self.pending.extend(children(expr).rev().map(|expr| Operand { expr, ..child }));
        Ok(())
    }

    fn window(&self, anchor: Anchor, bound: &Expr) -> Checked {
        let name = anchor.name();
        if self.instant != Some(anchor) {
            let cause =
                format!("a window on `{name}` belongs in a condition at `{name}`, in an action that is not PDDL's");
            return defect(IllFormedKind::Window, cause);
        }
        let mut parts = vec![bound];
        while let Some(part) = parts.pop() {
            if let Expr::Read(variable) = part {
                check_fluent_id(self.problem, variable.fluent)?;
            }
            if self.can_change(part) {
                let cause = format!("the bound of a window on `{name}` cannot depend on {}", self.outline(part));
                return defect(IllFormedKind::Window, cause);
            }
            parts.extend(children(part));
        }
        Ok(())
    }

    fn push_arguments(
        &mut self,
        variable: &'a Variable,
        level: usize,
        outer_endless: Option<&'a Parameter>,
    ) -> Checked {
        let fluent = applied(self.problem, variable.fluent, variable.arguments.len())?;
        for (expr, parameter) in variable.arguments.iter().zip(&fluent.parameters).rev() {
            let is_endless = self.is_refused_as_endless(parameter) && !self.reads_finite_fluent(expr);
            let endless_parameter = if is_endless { Some(parameter) } else { outer_endless };
            let sort = Sort::of_domain(parameter.domain);
            self.pending.push(Operand { expr, sort, level, names_in_scope: self.scope.len(), endless_parameter });
        }
        Ok(())
    }

    /// The values of such an argument can be tried, whatever its parameter takes.
    fn reads_finite_fluent(&self, expr: &Expr) -> bool {
        let Expr::Read(variable) = expr else { return false };
        self.problem.fluents.get(variable.fluent.index()).is_some_and(|own| self.problem.size(own.domain).is_some())
    }

    fn sort(&self, expr: &Expr) -> Checked<Sort> {
        let mut expr = expr;
        while let Expr::If(parts) = expr {
            expr = &parts[1];
        }
        if let Expr::Read(variable) = expr {
            check_fluent_id(self.problem, variable.fluent)?;
        }
        match Sort::of(self.problem, expr, |place| self.scope.get(place).copied()) {
            Some(sort) => Ok(sort),
            None => {
                let (name, names) = (self.outline(expr), count(self.scope.len(), "name"));
                defect(IllFormedKind::OutOfScope, format!("{name} is out of its scope, which has {names}"))
            }
        }
    }

    /// Grounding makes a case for each value of an argument that it cannot work out.
    fn can_change(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Read(variable) => self.written[variable.fluent.index()],
            other => matches!(other, Expr::Duration | Expr::Window(..)),
        }
    }

    /// Names an expression by its outermost part, since what is inside is not yet known to be printable.
    fn outline(&self, expr: &Expr) -> String {
        match expr {
            Expr::Value(value) => format!("`{}`", self.problem.value_name(*value)),
            Expr::Bound(place) => format!("`Bound({place})`"),
            Expr::Read(variable) => format!("`{}`", self.problem[variable.fluent].name),
            Expr::Duration => "`duration`".to_owned(),
            Expr::Compare(comparison, ..) => format!("the result of `{}`", comparison.symbol()),
            Expr::Arithmetic(operator, ..) => format!("the result of `{}`", operator.symbol()),
            Expr::Call(function, _) => format!("the result of `{}`", function.name()),
            Expr::Sum(..) => "the result of `sum`".to_owned(),
            _ => "a formula".to_owned(),
        }
    }
}
