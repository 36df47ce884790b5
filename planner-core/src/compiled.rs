//! What the planners that `anml compile` generates call (paper, section 4).
//!
//! This is no stable interface. A generated planner is always built with the sources of the `anml` that wrote it.

pub use crate::ground::binding::{Binding, Code};
pub use crate::ground::straight::{Amount, Check, Item, Slot, Step, When, end, ratio, start};
pub use crate::solve::solve_compiled as solve;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::*;
    use crate::{Answer, Options};

    /// `light` lasts 5, and sets the goal at its end.
    fn answer(code: Code) -> Answer {
        let mut problem = Problem::default();
        problem.fluents.push(Fluent::new("lit", Vec::new(), Domain::Boolean, Origin(1)));
        let lit = Variable { fluent: FluentId(0), arguments: Vec::new() };
        let mut light = Action::new("light", Vec::new(), Origin(2));
        let (comparison, value) = (Comparison::Equal, Expr::number(5));
        light.body.duration.push(DurationBound { comparison, value, origin: Origin(3) });
        light.body.effects.push(Effect::new(Time::end(), lit.clone(), Change::Assign, Expr::boolean(true), Origin(4)));
        problem.actions.push(light);
        let (interval, test) = (Interval::point(Time::end()), Expr::Read(lit));
        problem.body.conditions.push(Condition { interval, test, origin: Origin(5) });
        let binding =
            Binding { fluents: vec![Some(FluentId(0))], actions: vec![Some(code)], cells: 1, ..Binding::default() };
        solve(&problem, Some(&binding), &Options::default(), &|_| {}).answer
    }

    #[test]
    fn the_code_takes_the_place_of_the_statements() {
        let faithful: Code = |step| step.set(0, end(Number::ZERO), Item::TRUE, |step| step.variable(0, 0, &[]));
        assert!(matches!(answer(faithful), Answer::Solved(solution) if solution.makespan == Number::integer(5)));
        assert!(matches!(answer(|_| {}), Answer::NoPlan(_)));
    }
}
