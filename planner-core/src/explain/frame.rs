//! The durations that one instance may have, and the order of its time-points at all of them.

use super::flaw::{Flaw, no_value};
use super::writer::writers;
use crate::ground::{Lowering, Point, Span, Term};
use crate::model::{ActionId, Anchor, Body, Comparison, DurationKind, Interval, Number, Origin, Time};
use crate::validate;

#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    /// It may have more durations than the state allows, and never fewer.
    span: Span,
}

impl Frame {
    /// The frame of `body` with the values in the lowering's scope, or why it has none.
    pub fn new(lowering: &mut Lowering<'_>, schema: Option<ActionId>, body: &Body) -> Result<Frame, Flaw> {
        let problem = lowering.problem;
        let is_instant = schema.is_some_and(|id| problem[id].duration_kind == DurationKind::Instantaneous);
        let mut span = if is_instant { Span::exactly(Number::ZERO) } else { Span::default() };
        for bound in &body.duration {
            lowering.missing.clear();
            match lowering.term(&bound.value) {
                Term::Undefined => return Err(no_value(lowering, bound.origin, "its duration")),
                Term::Constant(value) => span.restrict(bound.comparison, value),
                _ if matches!(bound.comparison, Comparison::Less | Comparison::LessOrEqual) => {}
                live => span.restrict(Comparison::GreaterOrEqual, live.least(&lowering.vocabulary).unwrap_or_default()),
            }
            if span.is_empty() {
                return Err(Flaw::new(bound.origin, "has bounds that no duration meets".to_owned()));
            }
        }
        for (time, origin) in times(body) {
            lowering.missing.clear();
            let offset = match lowering.term(&time.offset) {
                Term::Undefined => return Err(no_value(lowering, origin, "a time-point")),
                Term::Constant(offset) => offset,
                _ => continue,
            };
            // The problem's own times may come after the plan's end.
            if schema.is_some() || time.anchor == Anchor::End {
                span.restrict(Comparison::GreaterOrEqual, offset.abs());
            }
            let points_outwards =
                if time.anchor == Anchor::Start { offset < Number::ZERO } else { offset > Number::ZERO };
            if points_outwards || span.is_empty() {
                let scope = validate::Term::values(&lowering.vocabulary.values(&lowering.scope));
                let time = validate::describe_time(problem, time, &scope);
                let whose = if schema.is_some() { "its" } else { "the plan's" };
                let (side, edge) = if offset < Number::ZERO { ("before", "start") } else { ("after", "end") };
                return Err(Flaw::new(origin, format!("has the time-point `{time}` {side} {whose} {edge}")));
            }
        }
        Ok(Frame { span })
    }

    /// Whether `first` is never after `second`.
    pub fn is_no_later(&self, lowering: &mut Lowering<'_>, first: &Time, second: &Time) -> bool {
        self.least_gap(lowering, first, second).is_some_and(|(gap, _)| gap >= Number::ZERO)
    }

    /// Whether `first` is always before `second`.
    pub fn is_earlier(&self, lowering: &mut Lowering<'_>, first: &Time, second: &Time) -> bool {
        self.least_gap(lowering, first, second).is_some_and(|gap| gap > (Number::ZERO, false))
    }

    pub fn coincide(&self, lowering: &mut Lowering<'_>, first: &Time, second: &Time) -> bool {
        self.is_no_later(lowering, first, second) && self.is_no_later(lowering, second, first)
    }

    pub fn is_never_empty(&self, lowering: &mut Lowering<'_>, interval: &Interval) -> bool {
        match interval.from_open || interval.to_open {
            true => self.is_earlier(lowering, &interval.from, &interval.to),
            false => self.is_no_later(lowering, &interval.from, &interval.to),
        }
    }

    /// The least time from `first` to `second`, and whether it is always more than that.
    fn least_gap(&self, lowering: &mut Lowering<'_>, first: &Time, second: &Time) -> Option<(Number, bool)> {
        let mut point =
            |time: &Time| Some(Point { anchor: time.anchor, offset: lowering.term(&time.offset).constant()? });
        let (first, second) = (point(first)?, point(second)?);
        let (duration, is_open) = match (first.anchor, second.anchor) {
            (Anchor::Start, Anchor::End) => (self.span.low, self.span.low_open),
            (Anchor::End, Anchor::Start) => (self.span.high?, self.span.high_open),
            _ => (Number::ZERO, false),
        };
        Some((second.at(duration).ok()?.minus(first.at(duration).ok()?).ok()?, is_open))
    }
}

/// The time-points of the conditions, effects and holds, each with its statement.
fn times(body: &Body) -> impl Iterator<Item = (&Time, Origin)> {
    let conditions = body.conditions.iter().map(|own| (&own.interval.from, &own.interval.to, own.origin));
    let all = conditions.chain(writers(body).map(|writer| (writer.from, writer.to, writer.origin)));
    all.flat_map(|(from, to, origin)| [(from, origin), (to, origin)])
}
