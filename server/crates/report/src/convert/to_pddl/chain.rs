//! Encodes one action: as itself if PDDL can say it, and otherwise as a chain of parts.

use anml_analysis::add_wins;
use anml_analysis::aliasing::aliasing;
use planner_core::model::terms::{conjunction, conjuncts, expressions, mentions, negation, rewrite_body};
use planner_core::model::{
    Action, Body, Change, Comparison, Domain, DurationKind, Effect, Expr, Number, Operator as Arithmetic, Parameter,
    Problem, Value,
};

use super::formula::Translator;
use super::operator::{Operator, Slot};
use super::timeline::Timeline;
use super::vocabulary::{Vocabulary, form};
use super::{Encoding, numeral};
use crate::convert::{Refusal, refuse};

/// Some PDDL readers want both bounds of a duration, so an endless one gets this.
const LONGEST: i64 = 1_000_000;
/// A clip lasts this many separations: it holds two happenings of parts, with some room.
const CLIP_SEPARATIONS: i64 = 5;

/// How an action was encoded.
pub(super) struct Chain {
    pub timeline: Timeline,
    /// The PDDL action that lasts as long as the original, if there is one.
    pub whole: Option<String>,
    /// The PDDL actions for the stretches, if the action is split.
    pub parts: Vec<String>,
}

struct Encoder<'a> {
    problem: &'a Problem,
    timeline: &'a Timeline,
    scope: &'a [Parameter],
    translator: Translator<'a>,
    /// The parts, then the whole action if there is one.
    operators: Vec<Operator>,
    whole: Option<usize>,
    /// The gap that planners are expected to leave between two happenings.
    separation: Number,
    /// Whether an add and a delete of one fact may meet, as in PDDL.
    adds_win: bool,
}

pub(super) fn encode(
    problem: &Problem,
    vocabulary: &mut Vocabulary,
    place: usize,
    action: &Action,
    encoding: Encoding,
) -> Result<(Chain, String), Refusal> {
    let (timeline, name) = (Timeline::of(problem, action)?, vocabulary.actions[place].clone());
    let scope = [&action.parameters[..], &action.body.locals].concat();
    let names = vocabulary.variable_names(&scope, &[]);
    let parameters = vocabulary.typed(&scope, &names);
    let operator =
        |name: &String| Operator { name: name.clone(), parameters: parameters.clone(), ..Operator::default() };
    let is_split = timeline.stretches() > 1;
    let parts: Vec<String> =
        (1..=timeline.stretches()).filter(|_| is_split).map(|number| format!("{name}-part{number}")).collect();
    let whole = (!is_split || encoding == Encoding::Container).then(|| name.clone());
    let plain = with_plain_deletes(problem, vocabulary, action);
    let body = with_known_duration(plain.as_ref().unwrap_or(action), &timeline)?;

    let mut encoder = Encoder {
        problem,
        timeline: &timeline,
        scope: &scope,
        translator: Translator::new(problem, vocabulary, &scope, action.origin),
        operators: parts.iter().chain(&whole).map(operator).collect(),
        whole: whole.as_ref().map(|_| parts.len()),
        separation: separation(&timeline),
        adds_win: plain.is_some(),
    };
    for test in scope.iter().zip(&names).flat_map(|(parameter, name)| vocabulary.in_range(parameter, name)) {
        encoder.need_at(0, test);
    }
    let length = form(&format!("{name}-length"), &names);
    let stores_length = encoder.durations(&body, &length)?;
    encoder.conditions(&body)?;
    encoder.effects(&body)?;

    let (mut operators, clip_length) = (encoder.operators, times(encoder.separation, CLIP_SEPARATIONS));
    if stores_length {
        vocabulary.functions.push(form(&format!("{name}-length"), &parameters));
    }
    let mut flag = |purpose: String| {
        vocabulary.predicates.push(form(&format!("{name}-{purpose}"), &parameters));
        form(&format!("{name}-{purpose}"), &names)
    };
    if is_split {
        let (busy, last) = (flag("busy".to_owned()), operators.len() - 1);
        let first = &mut operators[if whole.is_some() { last } else { 0 }];
        first.need(Slot::Start, format!("(not {busy})"));
        first.add(Slot::Start, &busy);
        operators[last].delete(Slot::End, &busy);
        match encoding {
            Encoding::Container => contain(&mut operators, flag),
            Encoding::Clip => {
                for joint in 1..parts.len() {
                    let mut clip = Operator {
                        duration: Some(exactly(&numeral(clip_length))),
                        ..operator(&format!("{name}-clip{joint}"))
                    };
                    join(&mut operators, joint, &mut clip, &mut flag);
                    operators.push(clip);
                }
            }
        }
    }
    let text = operators.iter().map(Operator::text).collect();
    Ok((Chain { timeline, whole, parts }, text))
}

/// The container, which is last, lets the first part start, each part the next, and the last part the container end.
fn contain(operators: &mut [Operator], mut flag: impl FnMut(String) -> String) {
    let container = operators.len() - 1;
    for stage in 0..=container {
        let reached = flag(format!("stage{stage}"));
        let (giver, gives_at) = if stage == 0 { (container, Slot::Start) } else { (stage - 1, Slot::End) };
        operators[giver].add(gives_at, &reached);
        operators[stage].take(if stage == container { Slot::End } else { Slot::Start }, &reached);
    }
}

/// One part can end, and the next start, only inside the clip, which cannot end until both have.
fn join(parts: &mut [Operator], joint: usize, clip: &mut Operator, flag: &mut impl FnMut(String) -> String) {
    let [due, open, ended, joined] =
        ["due", "open", "ended", "joined"].map(|purpose| flag(format!("{purpose}{joint}")));
    parts[joint - 1].add(Slot::Start, &due);
    clip.take(Slot::Start, &due);
    clip.add(Slot::Start, &open);
    parts[joint - 1].take(Slot::End, &open);
    parts[joint - 1].add(Slot::End, &ended);
    parts[joint].take(Slot::Start, &ended);
    parts[joint].add(Slot::Start, &joined);
    clip.take(Slot::End, &joined);
}

fn exactly(duration: &str) -> String {
    format!("(= ?duration {duration})")
}

/// A separation is at most a hundredth, so small multiples of it cannot overflow.
fn times(separation: Number, factor: i64) -> Number {
    separation.times(Number::integer(factor)).unwrap_or(separation)
}

/// A hundredth, or a smaller power of ten if the stretches are too short for that.
fn separation(timeline: &Timeline) -> Number {
    let shortest = (0..timeline.stretches()).filter_map(|stretch| timeline.length(stretch)).min();
    let room = 4 * (timeline.stretches() as i64 + 1);
    let powers = (2..=12).filter_map(|places| Number::ratio(1, 10i128.pow(places)).ok());
    powers
        .reduce(
            |larger, smaller| {
                if shortest.is_none_or(|shortest| times(larger, room) <= shortest) { larger } else { smaller }
            },
        )
        .unwrap_or_default()
}

/// An instantaneous action that leaves it to PDDL to let an add win, and so needs no conditional effects for that.
fn with_plain_deletes(problem: &Problem, vocabulary: &Vocabulary, action: &Action) -> Option<Action> {
    // Where a second predicate says that a fact is false, a delete adds that one.
    let has_falsity = |effect: &Effect| vocabulary.fluents[effect.target.fluent.index()].falsity.is_some();
    if action.duration_kind != DurationKind::Instantaneous || action.body.effects.iter().any(has_falsity) {
        return None;
    }
    let mut plain = action.clone();
    plain.body.effects = add_wins::adds_and_deletes(problem, action)?;
    Some(plain)
}

/// The body with `duration` replaced by its value, since a part's `?duration` is another.
fn with_known_duration(action: &Action, timeline: &Timeline) -> Result<Body, Refusal> {
    let mut body = action.body.clone();
    if let Some(duration) = timeline.fixed {
        rewrite_body(&mut body, &|part| {
            if *part == Expr::Duration {
                *part = Expr::number(duration);
            }
        });
    } else if timeline.stretches() > 1 && expressions(&body).any(|expr| mentions(expr, |part| *part == Expr::Duration))
    {
        return refuse(
            action.origin,
            "a variable `duration` that is read in an action with intermediate conditions or effects",
        );
    }
    Ok(body)
}

impl Encoder<'_> {
    /// Where a time-point goes: an inner one at the end of the part before it.
    fn site(&self, point: usize) -> (usize, Slot) {
        match point {
            0 => (self.whole.unwrap_or(0), Slot::Start),
            _ if point == self.timeline.stretches() => (self.whole.unwrap_or(point - 1), Slot::End),
            _ => (point - 1, Slot::End),
        }
    }

    fn need_at(&mut self, point: usize, condition: String) {
        let (operator, slot) = self.site(point);
        self.operators[operator].need(slot, condition);
    }

    /// Turns the values of object fluents that were just read into further parameters.
    fn bind(&mut self, (operator, slot): (usize, Slot)) {
        for binder in self.translator.binders.drain(..) {
            self.operators[operator].parameters.push(binder.declaration);
            self.operators[operator].need(slot, binder.fact);
        }
    }

    /// Says whether the container stores its duration in the function `length`, for a part to read.
    fn durations(&mut self, body: &Body, length: &str) -> Result<bool, Refusal> {
        let (stretches, mut stores_length) = (self.timeline.stretches(), false);
        let is_settled = equal_to(body).is_some();
        if let Some(whole) = self.whole.filter(|_| stretches > 0) {
            self.operators[whole].duration = Some(self.bounded(body, Number::ZERO)?);
            self.bind((whole, Slot::Start));
        }
        for stretch in (0..stretches).filter(|_| stretches > 1) {
            // The last part leaves room in its container for the gaps before each part and after the last.
            let is_squeezed = self.whole.is_some() && stretch == stretches - 1;
            let slack = if is_squeezed { times(self.separation, 2 * (stretches as i64 + 1)) } else { Number::ZERO };
            let checked = |number: Result<Number, _>| {
                number.or_else(|error| refuse(self.translator.origin, format!("these times: {error}")))
            };
            let less = checked(self.timeline.known_length.plus(slack))?;
            let duration = match (self.timeline.length(stretch), self.whole) {
                (Some(length), _) => exactly(&numeral(checked(length.minus(slack))?)),
                (None, Some(container)) if !is_settled => {
                    stores_length = true;
                    self.operators[container].add(Slot::Start, &format!("(assign {length} ?duration)"));
                    exactly(&format!("(- {length} {})", numeral(less)))
                }
                (None, _) => self.bounded(body, less)?,
            };
            self.operators[stretch].duration = Some(duration);
            self.bind((stretch, Slot::Start));
        }
        Ok(stores_length)
    }

    /// The action's duration constraint, for something that is shorter by `less`.
    fn bounded(&mut self, body: &Body, less: Number) -> Result<String, Refusal> {
        let shifted = |value: &Expr, operator: Arithmetic, amount: Number| match value {
            _ if amount == Number::ZERO => value.clone(),
            &Expr::Value(Value::Number(number)) if let Ok(result) = operator.apply(number, amount) => {
                Expr::number(result)
            }
            _ => Expr::arithmetic(operator, value.clone(), Expr::number(amount)),
        };
        if let Some(value) = equal_to(body) {
            return Ok(exactly(&self.translator.number(&shifted(value, Arithmetic::Subtract, less))?));
        }
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for bound in &body.duration {
            let value = shifted(&bound.value, Arithmetic::Subtract, less);
            match bound.comparison {
                Comparison::Greater => lower.push(shifted(&value, Arithmetic::Add, self.separation)),
                Comparison::Less => upper.push(shifted(&value, Arithmetic::Subtract, self.separation)),
                Comparison::GreaterOrEqual => lower.push(value),
                Comparison::LessOrEqual => upper.push(value),
                _ => {
                    for side in [&mut lower, &mut upper] {
                        side.push(value.clone());
                    }
                }
            }
        }
        lower.retain(|value| !matches!(*value, Expr::Value(Value::Number(least)) if least <= Number::ZERO));
        let mut bounds = Vec::new();
        for (symbol, values, fallback) in [(">=", lower, self.separation), ("<=", upper, Number::integer(LONGEST))] {
            for value in if values.is_empty() { vec![Expr::number(fallback)] } else { values } {
                bounds.push(format!("({symbol} ?duration {})", self.translator.number(&value)?));
            }
        }
        Ok(form("and", &bounds))
    }

    fn conditions(&mut self, body: &Body) -> Result<(), Refusal> {
        for condition in &body.conditions {
            let (interval, stretches) = (&condition.interval, self.timeline.stretches());
            let (from, to) = (self.timeline.place(&interval.from), self.timeline.place(&interval.to));
            self.translator.origin = condition.origin;
            for test in conjuncts(&condition.test) {
                let test = self.translator.condition(test, true)?;
                let whole = self.whole.filter(|_| (from, to) == (0, stretches) && stretches > 0);
                for point in from..=to {
                    let left_out = (point == from && interval.from_open) || (point == to && interval.to_open);
                    if !left_out && (whole.is_none() || point == from || point == to) {
                        self.need_at(point, test.clone());
                    }
                    if point < to {
                        self.operators[whole.unwrap_or(point)].need(Slot::Over, test.clone());
                    }
                }
            }
        }
        Ok(())
    }

    fn effects(&mut self, body: &Body) -> Result<(), Refusal> {
        for (place, effect) in body.effects.iter().enumerate() {
            let point = self.timeline.place(&effect.time);
            self.translator.origin = effect.origin;
            if effect.guards.iter().any(|guard| self.timeline.place(&guard.time) != point) {
                return refuse(effect.origin, "a conditional effect whose condition is at another time");
            }
            let (changes, limits) = self.translator.effect(effect, self.old_value(body, effect))?;
            let (operator, slot) = self.site(point);
            self.bind((operator, slot));
            for change in changes.iter() {
                self.operators[operator].add(slot, change);
            }
            for limit in limits {
                self.need_at(point, limit);
            }
            for earlier in body.effects[..place].iter().filter(|earlier| self.timeline.place(&earlier.time) == point) {
                if let Some(clash) = self.clash(earlier, effect) {
                    let apart = self.translator.condition(&negation(clash), true)?;
                    self.need_at(point, apart);
                }
            }
        }
        Ok(())
    }

    /// The object or parameter that a condition says the effect's target has.
    fn old_value<'b>(&self, body: &'b Body, effect: &Effect) -> Option<&'b Expr> {
        let point = self.timeline.place(&effect.time);
        let covering = body.conditions.iter().filter(|condition| {
            let interval = &condition.interval;
            let (from, to) = (self.timeline.place(&interval.from), self.timeline.place(&interval.to));
            (from + usize::from(interval.from_open)..to + usize::from(!interval.to_open)).contains(&point)
        });
        covering.flat_map(|condition| conjuncts(&condition.test)).find_map(|test| {
            let Expr::Compare(Comparison::Equal, left, right) = test else { return None };
            [(&**left, &**right), (&**right, &**left)].into_iter().find_map(|pair| match pair {
                (Expr::Read(variable), old @ (Expr::Value(_) | Expr::Bound(_))) if *variable == effect.target => {
                    Some(old)
                }
                _ => None,
            })
        })
    }

    /// When two assignments of one step clash, which ANML forbids and PDDL would let an add win.
    fn clash(&self, one: &Effect, other: &Effect) -> Option<Expr> {
        let is_plain = |effect: &Effect| effect.change == Change::Assign && effect.forall.is_empty();
        let add_wins = self.adds_win && self.problem[one.target.fluent].domain == Domain::Boolean;
        if add_wins || !is_plain(one) || !is_plain(other) || one.value == other.value {
            return None;
        }
        let mut tests = aliasing(self.problem, self.scope, &one.target, &other.target)?;
        if !matches!((&one.value, &other.value), (Expr::Value(_), Expr::Value(_))) {
            tests.push(Expr::compare(Comparison::NotEqual, one.value.clone(), other.value.clone()));
        }
        tests.extend(one.guards.iter().chain(&other.guards).map(|guard| guard.test.clone()));
        Some(conjunction(tests))
    }
}

/// The one value that the bounds leave the duration.
fn equal_to(body: &Body) -> Option<&Expr> {
    match &body.duration[..] {
        [only] if only.comparison == Comparison::Equal => Some(&only.value),
        [one, other] if one.value == other.value && one.comparison == other.comparison.mirrored() => Some(&one.value),
        _ => None,
    }
}
