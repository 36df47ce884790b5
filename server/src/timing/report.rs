//! Turns a fault into a message with the actual numbers, the other statements involved, and fixes.

use planner_core::model::{Change, Comparison, DurationKind, Expr, Number, Origin, Value};

use super::faults::{Fault, Flaw};
use super::finding::{Edit, Finding, Fix, Kind, Part, Place};
use super::frame::{Content, Frame, Statement};
use super::linear::{DURATION, Linear, Unknown};
use super::pairs::{Pair, Pairs, Relation};
use super::range::Range;
use super::scenario::{Scenario, When};
use super::terms::Alias;
use super::wording::Wording;
use super::world::read;

/// The circumstances of a fault.
pub struct Report<'a> {
    pub frame: &'a Frame<'a>,
    pub pairs: &'a Pairs<'a>,
    pub values: &'a [(Unknown, Number)],
    /// The objects that give those values.
    pub names: &'a [Option<Value>],
    pub alias: &'a Alias,
    /// Whether other objects give the same fault.
    pub universal: bool,
}

impl Report<'_> {
    pub fn finding(&self, (flaw, when): &Fault) -> Option<Finding> {
        let mut finding = match *flaw {
            Flaw::Unsatisfiable { ref constraints } => self.unsatisfiable(constraints)?,
            _ => {
                let scenario = Scenario::new(self.frame, self.values).ok()?;
                let statement = |place: usize| &self.frame.statements[place];
                match *flaw {
                    Flaw::Outside { statement: place, part, late } => {
                        self.outside(&scenario, statement(place), part, late, *when)
                    }
                    Flaw::Reversed { statement: place } => self.reversed(&scenario, statement(place), *when),
                    Flaw::Empty { statement: place } => self.empty(&scenario, statement(place)),
                    _ => self.interference(&scenario, flaw, &self.pairs.pairs[flaw.pair()?], *when),
                }
            }
        };
        finding.error &= self.universal && *when == When::Always && self.alias.is_empty();
        let instance = Wording::new(self.frame, self.names);
        for &(unknown, _) in self.values {
            if let expr @ Expr::Read(variable) = self.frame.expression(unknown)
                && let Ok((value, origin)) = read(self.frame.world, variable, self.names)
            {
                let message = format!("`{}` is {}", instance.expr(expr), self.frame.problem.value_name(value));
                finding.related.push((whole(origin), message));
            }
        }
        Some(finding)
    }

    fn words(&self) -> Wording<'_> {
        Wording::new(self.frame, &[])
    }

    fn step(&self) -> String {
        Wording::new(self.frame, self.names).step()
    }

    /// The end of a sentence that says for which durations or objects it holds.
    fn circumstance(&self, scenario: &Scenario<'_>, when: When, depends_on_duration: bool) -> String {
        match when {
            When::Lasting(durations) => format!(" when {} lasts {durations}", self.step()),
            When::Always if depends_on_duration && scenario.exact && self.frame.action.is_some() => {
                format!(" in {}, which lasts {}", self.step(), scenario.durations)
            }
            When::Always if self.names.iter().any(Option::is_some) => format!(" in {}", self.step()),
            When::Always => String::new(),
        }
    }

    fn with_duration(&self, mut finding: Finding, scenario: &Scenario<'_>) -> Finding {
        for bound in self.frame.duration_bounds() {
            if finding.related.iter().all(|(place, _)| place.origin != bound.origin) {
                let message = match scenario.exact {
                    true => format!("{} lasts {}", self.step(), scenario.durations),
                    false => format!("`{}`", self.words().constraint(bound)),
                };
                finding.related.push((whole(bound.origin), message));
            }
        }
        finding
    }

    fn unsatisfiable(&self, places: &[usize]) -> Option<Finding> {
        let constraints: Vec<_> = places.iter().map(|&place| &self.frame.constraints[place]).collect();
        let words = self.words();
        let last = constraints.last()?;
        let texts: Vec<_> =
            constraints.iter().map(|constraint| format!("`{}`", words.constraint(constraint))).collect();
        let on_points = constraints.iter().flat_map(|own| own.left.unknowns().chain(own.right.unknowns()));
        let (kind, message) = match &texts[..] {
            [only] if on_points.clone().any(|unknown| self.frame.is_time_point(unknown)) => {
                (Kind::OrderingCycle, format!("{only} can never hold"))
            }
            _ if on_points.clone().any(|unknown| self.frame.is_time_point(unknown)) => {
                (Kind::OrderingCycle, format!("these orderings in {} form a cycle: {}", self.step(), list(&texts)))
            }
            [only] => (Kind::EmptyDuration, format!("no duration of {} meets {only}{}", self.step(), self.numbers())),
            _ => (
                Kind::EmptyDuration,
                format!("no duration of {} meets {} together{}", self.step(), list(&texts), self.numbers()),
            ),
        };
        let mut finding = new(kind, true, whole(last.origin), message);
        for (constraint, text) in constraints.iter().zip(&texts).filter(|(own, _)| own.origin != last.origin) {
            finding.related.push((whole(constraint.origin), format!("this requires {text}")));
        }
        Some(finding)
    }

    /// ", as `size(door)` is 4".
    fn numbers(&self) -> String {
        let words = Wording::new(self.frame, self.names);
        let constants =
            self.values.iter().filter(|(unknown, _)| matches!(self.frame.expression(*unknown), Expr::Read(_)));
        let facts: Vec<_> = constants
            .map(|&(unknown, value)| format!("`{}` is {value}", words.expr(self.frame.expression(unknown))))
            .collect();
        if facts.is_empty() { String::new() } else { format!(", as {}", list(&facts)) }
    }

    fn outside(
        &self,
        scenario: &Scenario<'_>,
        statement: &Statement<'_>,
        part: Part,
        late: bool,
        when: When,
    ) -> Finding {
        let time = statement.time(part);
        let (side, edge) =
            if late { ("after the end", Linear::unknown(DURATION)) } else { ("before the start", Linear::default()) };
        let depends_on_duration = time.factor(DURATION) != edge.factor(DURATION);
        let mut message = format!("`{}` is {side} of {}", self.words().time(time), self.step());
        match when {
            When::Lasting(durations) => message += &format!(" when it lasts {durations}"),
            When::Always if depends_on_duration && scenario.exact => {
                message += &format!(", which lasts {}", scenario.durations)
            }
            When::Always => {}
        }
        let kind = if self.frame.action.is_some() { Kind::PointOutsideAction } else { Kind::PointOutsidePlan };
        // FAPE lets a named time-point lie outside its action.
        let named = time.unknowns().any(|unknown| self.frame.is_time_point(unknown));
        let mut finding = new(kind, !named, statement.place(part), message);
        let excess = if late { scenario.distance(time, &edge) } else { scenario.distance(&edge, time) };
        finding.label = match (when, excess.high) {
            (When::Always, _) => format!("{excess} {side}"),
            (_, Some(most)) => format!("up to {} {side}", most.value),
            _ => String::new(),
        };

        let uncontrollable =
            self.frame.action.is_some_and(|action| action.duration_kind == DurationKind::Uncontrollable);
        if uncontrollable && when != When::Always {
            finding.message += "; the world picks the duration, so no plan can use it";
        }
        let needed = scenario.gap(time, &edge).filter(|gap| depends_on_duration && gap.terms.len() == 1 && !named);
        if let Some(needed) = needed.map(|gap| gap.constant.abs()).filter(|_| self.values.is_empty() && !uncontrollable)
        {
            finding.fixes.extend(self.lengthen(statement.origin, needed, when));
        }
        let plain = !matches!(statement.content, Content::Effect(effect) if effect.change != Change::Assign);
        if when == When::Always && self.universal && plain {
            let edge = self.words().time(&edge);
            let title = format!("Move it to `{edge}`");
            finding.fixes.push(Fix { title, origin: statement.origin, edit: Edit::ReplaceTime(part, edge) });
        }
        if depends_on_duration { self.with_duration(finding, scenario) } else { finding }
    }

    /// A fix that makes every duration at least `needed`.
    fn lengthen(&self, origin: Origin, needed: Number, when: When) -> Option<Fix> {
        let step = self.step();
        if when != When::Always {
            let edit = Edit::AddToAction(format!("duration >= {needed}"));
            return Some(Fix { title: format!("Make {step} last at least {needed}"), origin, edit });
        }
        let [bound] = &self.frame.body.duration[..] else { return None };
        let alone = self.frame.body.conditions.iter().all(|condition| condition.origin != bound.origin);
        (alone && bound.comparison == Comparison::Equal && matches!(bound.value, Expr::Value(_))).then(|| Fix {
            title: format!("Make {step} last {needed}"),
            origin: bound.origin,
            edit: Edit::Replace(format!("duration := {needed}")),
        })
    }

    fn reversed(&self, scenario: &Scenario<'_>, statement: &Statement<'_>, when: When) -> Finding {
        let mut finding = self.interval_fault(scenario, statement, "ends before it starts", when);
        let (from, to) = (&statement.from, &statement.to);
        match when {
            When::Always => {
                finding.label = format!("ends {} before it starts", scenario.distance(from, to));
                if self.universal {
                    let title = "Swap the ends of the interval".to_owned();
                    finding.fixes.push(Fix { title, origin: statement.origin, edit: Edit::SwapEnds });
                }
            }
            When::Lasting(Range { high: Some(needed), .. })
                if self.values.is_empty() && to.factor(DURATION) > Number::ZERO =>
            {
                let controllable =
                    self.frame.action.is_some_and(|action| action.duration_kind == DurationKind::Controllable);
                finding.fixes.extend(self.lengthen(statement.origin, needed.value, when).filter(|_| controllable));
            }
            When::Lasting(_) => {}
        }
        finding
    }

    fn empty(&self, scenario: &Scenario<'_>, statement: &Statement<'_>) -> Finding {
        let fault = if matches!(statement.content, Content::Hold(_)) { "has no length" } else { "is empty" };
        self.interval_fault(scenario, statement, fault, When::Always)
    }

    fn interval_fault(&self, scenario: &Scenario<'_>, statement: &Statement<'_>, fault: &str, when: When) -> Finding {
        let hold = matches!(statement.content, Content::Hold(_));
        let depends_on_duration = statement.from.factor(DURATION) != statement.to.factor(DURATION);
        let message = format!(
            "`{}` {fault}{}, {}",
            self.words().interval(statement),
            self.circumstance(scenario, when, depends_on_duration),
            if hold { "and a change over an interval needs time" } else { "so its condition is not checked" },
        );
        let finding = new(Kind::ReversedInterval, hold, statement.place(Part::Interval), message);
        if depends_on_duration { self.with_duration(finding, scenario) } else { finding }
    }

    fn interference(&self, scenario: &Scenario<'_>, flaw: &Flaw, pair: &Pair<'_>, when: When) -> Finding {
        let words = self.words();
        let (a, b) = (&self.frame.statements[pair.first], &self.frame.statements[pair.second]);
        let variable = self.variable(pair);
        let holds = (self.pairs.is_hold(pair.first), self.pairs.is_hold(pair.second));
        let anchor = |statement: &Statement<'_>| statement.from.factor(DURATION);
        let depends_on_duration = when != When::Always
            || anchor(a) != anchor(b)
            || [a, b].iter().any(|own| own.to.factor(DURATION) != anchor(own) && own.to.constant != Number::ZERO);
        let circumstance = self.circumstance(scenario, when, depends_on_duration);
        let described = |statement| format!("`{}` {}", words.content(statement), words.when(statement));
        let unless = pair.unless.as_ref().map_or(String::new(), |(value, other)| {
            format!(", unless `{} == {}`", words.quantified(value, &pair.forall), words.quantified(other, &pair.forall))
        });
        let fails = match when {
            _ if pair.conditional || !pair.alias.is_empty() => "",
            When::Always if self.frame.action.is_none() => ", so there is no plan",
            When::Always => ", so it can never finish",
            When::Lasting(_) => "",
        };
        let mut finding = match *flaw {
            Flaw::Collide { .. } if holds == (false, false) => {
                let (first, second) = (words.time(&a.from), words.time(&b.from));
                let message = match first == second {
                    true => format!("`{variable}` is written twice at `{first}`{circumstance}"),
                    false => {
                        format!("`{variable}` is written twice at one instant: `{first}` is `{second}`{circumstance}")
                    }
                };
                let clash = if unless.is_empty() { unless } else { format!("; the two clash{}", &unless[1..]) };
                self.between(Kind::EffectsCollide, !pair.conditional, b, a, message + &clash)
            }
            Flaw::Collide { .. } => {
                let (hold, other) = if holds.0 { (a, b) } else { (b, a) };
                let message = format!(
                    "`{variable}` is written {} while it is changing {}{circumstance}",
                    words.when(other),
                    words.when(hold)
                );
                let repeated = pair.relation == Relation::Commute && (&a.from, &a.to) == (&b.from, &b.to);
                let certain = !repeated && (!pair.conditional || pair.unless.is_some() && holds == (true, true));
                self.between(Kind::EffectsCollide, certain, other, hold, message)
            }
            Flaw::WriteAtHoldStart { .. } => {
                let (hold, other) = if holds.0 { (a, b) } else { (b, a) };
                let message = format!(
                    "`{variable}` is written {}, the instant at which it starts to change{circumstance}; FAPE takes the \
                     effect first, and here the two clash{unless}",
                    words.when(other),
                );
                self.between(Kind::EffectsCollide, false, other, hold, message)
            }
            Flaw::Swap { parts, .. } => {
                let When::Lasting(at) = when else { return self.swap(pair, parts, String::new()) };
                let (first, second) = (a.time(parts.0), b.time(parts.1));
                let (early, late) =
                    if first.factor(DURATION) > second.factor(DURATION) { (first, second) } else { (second, first) };
                let (early, late, step) = (words.time(early), words.time(late), self.step());
                self.swap(pair, parts, format!(" at duration {at}: `{early}` comes first when {step} is shorter, and `{late}` when it is longer"))
            }
            Flaw::Breaks { .. } if holds.0 && !scenario.always((&b.from, Comparison::Equal, &a.to)) => {
                let message = format!(
                    "`{variable}` has no value while it changes {}, and {} needs one{circumstance}{fails}",
                    words.when(a),
                    described(b)
                );
                self.between(Kind::EffectBreaksCondition, false, a, b, message)
            }
            Flaw::Breaks { .. } => {
                let message = format!("{} breaks the condition {}{circumstance}{unless}", described(a), described(b));
                let fails = if fails.ends_with("finish") && circumstance.is_empty() {
                    format!(", so {} can never finish", self.step())
                } else {
                    fails.to_owned()
                };
                self.between(Kind::EffectBreaksCondition, false, a, b, message + &fails)
            }
            Flaw::ClosedStart { .. } => {
                let message = format!(
                    "`{}` includes `{}`, where `{variable}` still has its old value: `{}` is seen only after that instant",
                    words.interval(b),
                    words.time(&b.from),
                    words.content(a),
                );
                let mut finding = self.between(Kind::ClosedStartReadsOldValue, false, b, a, message);
                finding.place.part = Part::Interval;
                let title = format!("Leave out the first instant: `({}`", &words.interval(b)[1..]);
                finding.fixes.push(Fix { title, origin: b.origin, edit: Edit::OpenStart });
                finding
            }
            _ if pair.first == pair.second => {
                let message = format!("no value of `{variable}` meets {}", described(a));
                new(Kind::ContradictoryConditions, false, a.place(Part::Statement), message)
            }
            _ => {
                let message = format!("{} contradicts {}{circumstance}", described(b), described(a));
                self.between(Kind::ContradictoryConditions, false, b, a, message)
            }
        };
        if !pair.alias.is_empty() {
            finding.message = format!("if `{}`, {}", words.alias(&pair.alias, "==").join(" and "), finding.message);
            let guard = words.alias(&pair.alias, "!=").join(" or ");
            let edit = Edit::AddToAction(format!("[start] {guard}"));
            // A local constant may belong to a decomposition, where the action's own statements cannot see it.
            let parameters = self.frame.scope.len() - self.frame.body.locals.len();
            if pair.alias.names().all(|name| name < parameters) {
                finding.fixes.push(Fix { title: format!("Require `{guard}`"), origin: b.origin, edit });
            }
        }
        if depends_on_duration { self.with_duration(finding, scenario) } else { finding }
    }

    /// Time-points that are in one order with the objects `before`, and in the other with `after`.
    pub fn swap_between(&self, pair: &Pair<'_>, before: &[Option<Value>], after: &[Option<Value>]) -> Finding {
        let example = |statement: usize, names| {
            (self.words().time(&self.frame.statements[statement].from), Wording::new(self.frame, names).step())
        };
        let ((first, one), (second, other)) = (example(pair.first, before), example(pair.second, after));
        self.swap(
            pair,
            (Part::From, Part::From),
            format!(": `{first}` comes first in {one}, and `{second}` in {other}"),
        )
    }

    fn swap(&self, pair: &Pair<'_>, parts: (Part, Part), detail: String) -> Finding {
        let (a, b) = (&self.frame.statements[pair.first], &self.frame.statements[pair.second]);
        let what = if pair.relation == Relation::Clash { "two effects on" } else { "a write and a read of" };
        let message = format!("{what} `{}` swap order{detail}", self.variable(pair));
        let mut finding = self.between(Kind::OrderDependsOnDuration, false, b, a, message);
        finding.place.part = parts.1;
        finding
    }

    fn variable(&self, pair: &Pair<'_>) -> String {
        self.words().quantified(&Expr::Read(pair.variable.clone()), &pair.forall)
    }

    fn between(
        &self,
        kind: Kind,
        error: bool,
        here: &Statement<'_>,
        other: &Statement<'_>,
        message: String,
    ) -> Finding {
        let mut finding = new(kind, error, here.place(Part::Statement), message);
        let role = if matches!(other.content, Content::Condition(_)) { "is needed" } else { "happens" };
        let words = self.words();
        let note = format!("`{}` {role} {}", words.content(other), words.when(other));
        finding.related.push((other.place(Part::Statement), note));
        finding
    }
}

fn new(kind: Kind, error: bool, place: Place, message: String) -> Finding {
    Finding { kind, error, place, message, label: String::new(), related: Vec::new(), fixes: Vec::new() }
}

fn whole(origin: Origin) -> Place {
    Place { origin, part: Part::Statement }
}

/// `a, b and c`, cut short after a few.
fn list(items: &[String]) -> String {
    const SHOWN: usize = 6;
    match items {
        _ if items.len() > SHOWN => format!("{} and {} more", items[..SHOWN - 1].join(", "), items.len() - SHOWN + 1),
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}
