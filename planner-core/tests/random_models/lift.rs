//! Gives a random problem objects and parameters, so that joins, nested fluents and symmetry are tested too.

use fastrand::Rng;
use planner_core::model::*;

const OBJECTS: u32 = 3;
/// The flags below this get a parameter.
const LIFTED_FLAGS: u32 = 2;
const POINTER: FluentId = FluentId(4);
const LINK: FluentId = FluentId(5);

fn object(index: u32) -> Value {
    Value::Object(ObjectId(index))
}

fn parameters(count: usize) -> Vec<Parameter> {
    (0..count).map(|index| Parameter { name: format!("x{index}"), domain: Domain::Object(TypeId(0)) }).collect()
}

fn pointer() -> Variable {
    Variable { fluent: POINTER, arguments: Vec::new() }
}

/// Fills in arguments, from the first `names` in scope if there are any.
pub struct Lifter<'a> {
    pub random: &'a mut Rng,
    pub names: u32,
}

impl Lifter<'_> {
    fn plain_argument(&mut self) -> Expr {
        if self.names == 0 {
            Expr::Value(object(self.random.u32(0..OBJECTS)))
        } else {
            Expr::Bound(self.random.u32(0..self.names))
        }
    }

    fn target(&mut self, variable: &mut Variable, may_nest: bool) {
        if variable.fluent.0 < LIFTED_FLAGS {
            let is_nested = may_nest && self.random.u8(0..8) == 0;
            variable.arguments = vec![if is_nested { Expr::Read(pointer()) } else { self.plain_argument() }];
        }
    }

    pub fn expression(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Read(variable) if variable.fluent.0 < LIFTED_FLAGS && self.random.u8(0..8) == 0 => {
                variable.arguments = vec![Expr::Bound(self.names)];
                let quantifier = if self.random.bool() { Expr::Forall } else { Expr::Exists };
                *expr = quantifier(parameters(1), Box::new(expr.clone()));
            }
            Expr::Read(variable) => self.target(variable, true),
            Expr::Not(inner) => self.expression(inner),
            Expr::And(parts) | Expr::Or(parts) => parts.iter_mut().for_each(|part| self.expression(part)),
            Expr::Compare(_, left, right) => [left, right].into_iter().for_each(|side| self.expression(side)),
            _ => {}
        }
    }

    fn body(&mut self, body: &mut Body) {
        body.conditions.iter_mut().for_each(|condition| self.expression(&mut condition.test));
        body.holds.iter_mut().for_each(|hold| self.target(&mut hold.target, false));
        for effect in &mut body.effects {
            self.target(&mut effect.target, true);
            self.expression(&mut effect.value);
            effect.guards.iter_mut().for_each(|guard| self.expression(&mut guard.test));
        }
    }
}

pub fn lift(problem: &mut Problem, random: &mut Rng) {
    let (kind, origin) = (TypeId(0), Origin(1000));
    problem.types.push(Type::new("T", (0..OBJECTS).map(ObjectId).collect()));
    problem.objects = (0..OBJECTS).map(|index| Object::new(format!("o{index}"), kind)).collect();
    problem.fluents.push(Fluent::new("pointer", Vec::new(), Domain::Object(kind), origin));
    problem.fluents.push(Fluent::new("link", parameters(2), Domain::Boolean, origin));
    let mut give = |fluent, arguments: &[u32], value| {
        let arguments = arguments.iter().map(|&index| Some(object(index))).collect();
        problem.initial.push(InitialValue { fluent, arguments, value, origin });
    };
    give(POINTER, &[], object(0));
    let is_symmetric = random.bool();
    for from in 0..OBJECTS {
        (0..OBJECTS)
            .filter(|&to| if is_symmetric { from != to } else { random.bool() })
            .for_each(|to| give(LINK, &[from, to], Value::Boolean(true)));
        (0..LIFTED_FLAGS)
            .filter(|_| random.u8(0..5) == 0)
            .for_each(|flag| give(FluentId(flag), &[from], Value::Boolean(true)));
    }
    problem.fluents[..LIFTED_FLAGS as usize].iter_mut().for_each(|flag| flag.parameters = parameters(1));
    Lifter { random, names: 0 }.body(&mut problem.body);
    for action in &mut problem.actions {
        action.parameters = parameters(random.usize(1..=2));
        let mut lifter = Lifter { random, names: action.parameters.len() as u32 };
        lifter.body(&mut action.body);
        let [a, b] = [(); 2].map(|()| lifter.plain_argument());
        let at_start = |test| Condition { interval: Interval::point(Time::start()), test, origin };
        match lifter.random.u8(0..6) {
            0 => action.body.conditions.push(at_start(Expr::Read(Variable { fluent: LINK, arguments: vec![a, b] }))),
            1 => action.body.conditions.push(at_start(Expr::compare(Comparison::Equal, Expr::Read(pointer()), a))),
            2 | 3 => action.body.effects.push(Effect::new(Time::end(), pointer(), Change::Assign, a, origin)),
            _ => {}
        }
    }
}
