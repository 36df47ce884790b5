//! Turns a fault into a message with the actual numbers, the other statements involved, and fixes.

mod interference;
mod windows;

use planner_core::model::{Change, Comparison, DurationKind, Expr, Number, Origin, Value};

use super::equality::Alias;
use super::faults::{Fault, Flaw};
use super::finding::{Edit, Finding, Fix, Kind, Part, Place};
use super::frame::{Content, Frame, Statement};
use super::linear::{DURATION, Linear, Unknown};
use super::pairs::Pairs;
use super::range::Range;
use super::scenario::{Scenario, When};
use super::wording::Wording;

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
                    Flaw::WindowTooShort { opening, closing } => self.window_too_short(&scenario, opening, closing),
                    Flaw::Empty { statement: place } => self.empty(&scenario, statement(place)),
                    _ => self.interference(&scenario, flaw, &self.pairs.pairs[flaw.pair()?], *when),
                }
            }
        };
        finding.error &= self.universal && *when == When::Always && self.alias.is_empty();
        let instance = Wording::new(self.frame, self.names);
        for &(unknown, _) in self.values {
            if let expr @ Expr::Read(variable) = self.frame.expression(unknown)
                && self.frame.problem[variable.fluent].constant
                && let Ok(arguments) = self.frame.evaluator(self.names).arguments(variable)
                && let Some((value, origin)) = self.frame.environment.constant(variable.fluent, &arguments)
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
            [only] => (
                Kind::EmptyDuration,
                format!("{only} leaves {} no duration of 0 or more{}", self.step(), self.numbers()),
            ),
            _ => (
                Kind::EmptyDuration,
                format!("no duration of {} meets {} together{}", self.step(), list(&texts), self.numbers()),
            ),
        };
        let mut finding = new(kind, true, whole(last.origin), message);
        for (constraint, text) in constraints.iter().zip(&texts).filter(|(own, _)| own.origin != last.origin) {
            match finding.related.last_mut().filter(|(place, _)| place.origin == constraint.origin) {
                Some((_, message)) => *message += &format!(", {text}"),
                None => finding.related.push((whole(constraint.origin), format!("this requires {text}"))),
            }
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
            When::Always => {
                let longest = scenario.durations.high.filter(|_| depends_on_duration);
                message.extend(longest.map(|high| format!(", which lasts {}", Range { low: None, high: Some(high) })));
            }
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
        if let Some(needed) = needed.map(|gap| gap.constant.abs()) {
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
        if !self.values.is_empty() || self.frame.action?.duration_kind != DurationKind::Controllable {
            return None;
        }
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
            When::Lasting(Range { high: Some(needed), .. }) if to.factor(DURATION) > Number::ZERO => {
                finding.fixes.extend(self.lengthen(statement.origin, needed.value, when));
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
