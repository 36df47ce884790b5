//! Goals. One at a fixed time or over a fixed interval becomes an action that has to span it.

use planner_core::model::terms::{conjuncts, literal, mentions};
use planner_core::model::{Anchor, Condition, Expr, Interval, Number, Problem, Time, Value};

use super::formula::Translator;
use super::metric::preference_name;
use super::operator::{ANY_DURATION, Operator, Slot};
use super::vocabulary::{Vocabulary, form};
use crate::convert::{Refusal, refuse};

/// Until when the watch over a goal from time 0 may start.
const AT_ONCE: &str = "0.001";

type Tests = Result<Vec<String>, Refusal>;

#[derive(Default)]
pub(super) struct Goals {
    pub tests: Vec<String>,
    pub watches: Vec<Operator>,
    /// The initial facts and timed literals that the watches need.
    pub facts: Vec<String>,
}

pub(super) fn encode(problem: &Problem, vocabulary: &mut Vocabulary) -> Result<Goals, Refusal> {
    let body = &problem.body;
    if let Some(bound) = body.duration.first() {
        return refuse(bound.origin, "a bound on the makespan");
    } else if let Some(hold) = body.holds.first() {
        return refuse(hold.origin, "a transition or an assignment over an interval");
    } else if let Some(local) = body.locals.first() {
        let construct = format!("the problem's named time-point or local constant `{}`", local.name);
        return Err(Refusal { construct, origin: None });
    }
    let mut goals = Goals::default();
    for goal in &body.conditions {
        let tests = goals.tests_for(problem, vocabulary, goal)?;
        goals.tests.extend(tests);
    }
    for (place, preference) in problem.preferences.iter().enumerate() {
        if mentions(&preference.goal.test, |part| *part == Expr::Duration) {
            return refuse(preference.goal.origin, "a preference about the makespan");
        }
        let test = match &goals.tests_for(problem, vocabulary, &preference.goal)?[..] {
            [only] => only.clone(),
            tests => form("and", tests),
        };
        goals.tests.push(form("preference", &[preference_name(place), test]));
    }
    Ok(goals)
}

impl Goals {
    /// What must hold at the end for `goal` to have been met.
    fn tests_for(&mut self, problem: &Problem, vocabulary: &mut Vocabulary, goal: &Condition) -> Tests {
        let mut translator = Translator::new(problem, vocabulary, &[], goal.origin);
        let tests =
            conjuncts(&goal.test).into_iter().map(|part| translator.condition(part, true)).collect::<Tests>()?;
        if goal.interval == Interval::point(Time::end()) { Ok(tests) } else { self.watch(vocabulary, goal, &tests) }
    }

    fn watch(&mut self, vocabulary: &mut Vocabulary, goal: &Condition, tests: &[String]) -> Tests {
        let fixed = |time: &Time| match (time.anchor, literal(&time.offset)) {
            (Anchor::Start, Some(Value::Number(time))) if time >= Number::ZERO && !time.to_string().contains('/') => {
                Ok(time)
            }
            (Anchor::Start, _) => refuse(goal.origin, "a goal at a time that is no exact decimal"),
            (Anchor::End, _) => refuse(goal.origin, "a goal that lasts until the end, or is measured from it"),
        };
        let (from, to) = (fixed(&goal.interval.from)?, fixed(&goal.interval.to)?);
        if from > to || (from == to && (goal.interval.from_open || goal.interval.to_open)) {
            return Ok(Vec::new());
        }
        let name = format!("watch-{}", self.watches.len() + 1);
        let [early, late, done] = ["early", "late", "done"].map(|purpose| format!("({name}-{purpose})"));
        let mut watch = Operator { name, duration: Some(ANY_DURATION.to_owned()), ..Operator::default() };
        watch.need(Slot::Start, &early);
        for test in tests {
            watch.need(Slot::Over, test);
            if from == Number::ZERO && !goal.interval.from_open {
                watch.need(Slot::Start, test);
            }
        }
        watch.need(Slot::End, &late);
        watch.add(Slot::End, &done);
        let from = if from == Number::ZERO { AT_ONCE.to_owned() } else { from.to_string() };
        self.facts.extend([early.clone(), format!("(at {from} (not {early}))"), format!("(at {to} {late})")]);
        vocabulary.predicates.extend([early, late, done.clone()]);
        self.watches.push(watch);
        Ok(vec![done])
    }
}
