//! An action's time-points in their one order, and the lengths of the stretches between them.

use std::collections::BTreeSet;

use planner_core::model::{Action, Anchor, Comparison, DurationKind, Expr, Number, Origin, Problem, Time, Value};

use crate::convert::{Refusal, refuse};

const OUTSIDE: &str = "a time-point outside its action";

pub(super) type Point = (Anchor, Number);

#[derive(Clone)]
pub(super) struct Timeline {
    /// From the start to the end. An action that takes no time has one point.
    pub points: Vec<Point>,
    /// The duration, if it is one number. All the points are then measured from the start.
    pub fixed: Option<Number>,
    /// The time that the stretches of a known length take together.
    pub known_length: Number,
}

impl Timeline {
    pub fn of(problem: &Problem, action: &Action) -> Result<Timeline, Refusal> {
        let body = &action.body;
        if action.duration_kind == DurationKind::Uncontrollable {
            return refuse(
                body.duration.first().map_or(action.origin, |bound| bound.origin),
                "an uncontrollable duration",
            );
        } else if let Some(hold) = body.holds.first() {
            return refuse(hold.origin, "a transition or an assignment over an interval");
        }
        let conditions = body.conditions.iter().flat_map(|condition| {
            [&condition.interval.from, &condition.interval.to].map(|time| (time, condition.origin))
        });
        let effects = body.effects.iter().flat_map(|effect| {
            effect.guards.iter().map(|guard| &guard.time).chain([&effect.time]).map(|time| (time, effect.origin))
        });
        let times: Vec<(&Time, Origin)> = conditions.chain(effects).collect();

        let bound_by = |comparisons: [Comparison; 2]| {
            let bounds = body.duration.iter().filter(move |bound| comparisons.contains(&bound.comparison));
            bounds.filter_map(|bound| literal(&bound.value))
        };
        let least = bound_by([Comparison::Equal, Comparison::GreaterOrEqual]).max();
        let is_momentary = body.duration.is_empty() && times.iter().all(|(time, _)| **time == Time::start());
        let fixed = match bound_by([Comparison::Equal, Comparison::LessOrEqual]).min() {
            _ if is_momentary || action.duration_kind == DurationKind::Instantaneous => Some(Number::ZERO),
            greatest => least.filter(|&least| {
                Some(least) == greatest && body.duration.iter().all(|bound| literal(&bound.value).is_some())
            }),
        };
        let mut timeline = Timeline { points: Vec::new(), fixed, known_length: Number::ZERO };
        let (first, last) = (timeline.point(&Time::start()), timeline.point(&Time::end()));
        let mut points: BTreeSet<Point> = first.into_iter().chain(last).collect();
        for (time, origin) in times {
            match timeline.point(time) {
                None => return refuse(origin, "a time-point whose offset is not a constant"),
                point if point < first || point > last => return refuse(origin, OUTSIDE),
                point => points.extend(point),
            }
        }
        timeline.points = points.into_iter().collect();
        let mut lengths = (0..timeline.stretches()).filter_map(|stretch| timeline.length(stretch));
        let known_length = lengths
            .try_fold(Number::ZERO, Number::plus)
            .or_else(|error| refuse(action.origin, format!("these times: {error}")))?;
        timeline.known_length = known_length;

        if timeline.stretches() > 1 && fixed.is_none() {
            let inner = &timeline.points[1..timeline.stretches()];
            if inner.first().map(|point| point.0) != inner.last().map(|point| point.0)
                && least.is_none_or(|least| least < known_length)
            {
                return refuse(action.origin, "time-points whose order depends on the duration");
            }
            for bound in &body.duration {
                let mut varies = false;
                bound.value.walk(&mut |part| {
                    varies |= matches!(part, Expr::Read(variable) if !problem[variable.fluent].constant)
                });
                if varies {
                    return refuse(
                        bound.origin,
                        "a duration that reads a fluent, in an action with intermediate conditions or effects",
                    );
                }
            }
        }
        Ok(timeline)
    }

    /// False if a time-point is outside the action, so that no step of it is valid.
    pub fn can_run(problem: &Problem, action: &Action) -> bool {
        !Timeline::of(problem, action).is_err_and(|refusal| refusal.construct == OUTSIDE)
    }

    fn point(&self, time: &Time) -> Option<Point> {
        let offset = literal(&time.offset)?;
        match (time.anchor, self.fixed) {
            (Anchor::End, Some(duration)) => Some((Anchor::Start, duration.plus(offset).ok()?)),
            (anchor, _) => Some((anchor, offset)),
        }
    }

    /// The place among the points of one of the action's times.
    pub fn place(&self, time: &Time) -> usize {
        self.points.partition_point(|&point| Some(point) < self.point(time))
    }

    pub fn stretches(&self) -> usize {
        self.points.len() - 1
    }

    /// `None` for the stretch that grows with the duration.
    pub fn length(&self, stretch: usize) -> Option<Number> {
        let (from, to) = (self.points[stretch], self.points[stretch + 1]);
        (from.0 == to.0).then(|| to.1.minus(from.1).ok())?
    }
}

fn literal(expr: &Expr) -> Option<Number> {
    if let &Expr::Value(Value::Number(number)) = expr { Some(number) } else { None }
}
