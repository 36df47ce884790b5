//! The mistakes that a modeller makes in one statement.

use planner_core::model::*;

use crate::generate::{Generator, at};

/// `sound` with one statement changed, added or left out. It may still have a plan.
pub fn with_one_slip(sound: &Problem, generator: &mut Generator) -> Problem {
    loop {
        let mut problem = sound.clone();
        if slip(&mut problem, generator).is_some() && problem != *sound {
            return problem;
        }
    }
}

fn slip(problem: &mut Problem, generator: &mut Generator) -> Option<()> {
    let (origin, goal, random) = (generator.origin(), generator.goal(), &mut generator.random);
    let action = random.usize(0..problem.actions.len());
    let body = &mut problem.actions[action].body;
    let effect = random.usize(0..body.effects.len());
    match random.u8(0..12) {
        0 => _ = body.effects.remove(effect),
        1 if body.effects[effect].guards.is_empty() => body.effects[effect].time = at(Anchor::Start, random.i64(0..=4)),
        2 => {
            let effect = &mut body.effects[effect];
            match effect.value {
                Expr::Value(Value::Boolean(value)) => effect.value = Expr::boolean(!value),
                _ if effect.change == Change::Increase => effect.change = Change::Decrease,
                Expr::Value(Value::Number(_)) => effect.value = Expr::number(4),
                _ => return None,
            }
        }
        3 => {
            let condition = random.choice(&mut body.conditions)?;
            condition.test = Expr::Not(Box::new(condition.test.clone()));
        }
        4 => random.choice(&mut body.conditions)?.interval = Interval::closed(Time::start(), Time::end()),
        5 => body.conditions.push(Condition {
            interval: Interval::point(Time::start()),
            test: closed(goal.test)?,
            origin,
        }),
        6 => {
            let Effect { target, value: value @ Expr::Value(_), change: Change::Assign, .. } = &body.effects[effect]
            else {
                return None;
            };
            let test = Expr::compare(Comparison::Equal, Expr::Read(target.clone()), value.clone());
            body.conditions.push(Condition { interval: Interval::closed(Time::start(), Time::end()), test, origin });
        }
        7 => random.choice(&mut body.duration)?.value = Expr::number(random.i64(0..=5)),
        8 => random.choice(&mut problem.fluents)?.default = None,
        9 => match &mut random.choice(&mut problem.fluents)?.default {
            Some(Value::Boolean(value)) => *value = !*value,
            _ => return None,
        },
        10 => {
            random.choice(&mut problem.body.conditions)?.interval =
                Interval::point(at(Anchor::Start, random.i64(0..=2)))
        }
        _ => {
            let effect = random.choice(&mut problem.body.effects).filter(|effect| effect.guards.is_empty())?;
            effect.time = at(Anchor::Start, random.i64(0..=6));
        }
    }
    Some(())
}

/// A test with no names in it means the same in any scope.
fn closed(test: Expr) -> Option<Expr> {
    (!terms::mentions(&test, |part| matches!(part, Expr::Bound(_)))).then_some(test)
}
