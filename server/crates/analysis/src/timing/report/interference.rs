//! The messages for two statements that get in each other's way.

use planner_core::model::{Comparison, Expr, Number, Value};

use super::{Report, list, new};
use crate::timing::faults::Flaw;
use crate::timing::finding::{Edit, Finding, Fix, Kind, Part};
use crate::timing::frame::{Content, Statement};
use crate::timing::linear::DURATION;
use crate::timing::pairs::{Pair, Relation};
use crate::timing::range::Range;
use crate::timing::scenario::{Scenario, When};
use crate::timing::wording::Wording;

impl Report<'_> {
    pub(super) fn interference(&self, scenario: &Scenario<'_>, flaw: &Flaw, pair: &Pair<'_>, when: When) -> Finding {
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
                     effect first, and here the two clash",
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
        if !pair.guards.is_empty() {
            let guards: Vec<_> =
                pair.guards.iter().map(|guard| format!("`{}`", words.quantified(guard, &pair.forall))).collect();
            finding.message = format!("whenever {}, {}", list(&guards), finding.message);
        }
        // Transitions that are measured from opposite ends overlap only in a step that is too short.
        if let (Flaw::Collide { .. }, When::Lasting(Range { high: Some(needed), .. })) = (flaw, when)
            && holds == (true, true)
            && anchor(a) != anchor(b)
            && pair.alias.is_empty()
        {
            finding.fixes.extend(self.lengthen(b.origin, needed.value, when));
        }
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
