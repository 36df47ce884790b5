//! A plan's review in words: why a step waits, its slack, and the bottleneck.

use planner_core::model::{Number, Plan, Problem};
use planner_core::review::{Deadline, Resource, Review, Wait, WaitKind};

use super::{Clock, count};

/// `110 (08:50)`, or with no clock `110`.
pub fn with_clock(time: Number, clock: Option<Clock>) -> String {
    match clock.and_then(|clock| clock.short(time)) {
        Some(reading) => format!("{time} ({reading})"),
        None => time.to_string(),
    }
}

/// `20 to 110 (07:20–08:50)`, or with no clock `20 to 110`.
pub fn span_with_clock(from: Number, to: Number, clock: Option<Clock>) -> String {
    match clock.and_then(|clock| clock.short(from).zip(clock.short(to))) {
        Some((first, last)) => format!("{from} to {to} ({first}–{last})"),
        None => format!("{from} to {to}"),
    }
}

pub(super) fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

/// All that is needed to answer questions about one plan.
#[derive(Clone, Copy)]
pub struct Answers<'a> {
    pub problem: &'a Problem,
    pub plan: &'a Plan,
    /// `None` if the plan could not be analysed.
    pub review: Option<&'a Review>,
    pub clock: Option<Clock>,
}

impl Answers<'_> {
    pub fn time(self, time: Number) -> String {
        with_clock(time, self.clock)
    }

    pub fn span(self, from: Number, to: Number) -> String {
        span_with_clock(from, to, self.clock)
    }

    /// The step in backquotes.
    pub fn step(self, place: usize) -> String {
        let step = &self.plan.steps[place];
        format!("`{}`", self.problem.call_name(&self.problem[step.action].name, &step.arguments))
    }

    /// Such as "waits for `clean(th1)`, which `clean_theatre(th1)` sets at 110". `None` for a step at time 0.
    pub fn wait(self, place: usize) -> Option<String> {
        let review = self.review?;
        let (wait, start) = (review.steps[place].wait.as_ref()?, self.plan.steps[place].start);
        let resource = review.steps[place].awaited_resource.map(|resource| &review.resources[resource]);
        let (text, time) = (&wait.text, self.time(wait.time));
        let who = wait.step.map_or_else(|| "a timed effect".to_owned(), |step| self.step(step));
        let reader = if wait.step.is_some() { &who } else { "a goal" };
        let message = match (&wait.kind, resource) {
            (WaitKind::Supply(amount) | WaitKind::Room(amount), Some(_)) => {
                format!("waits for {amount} of `{text}`, until {who} gives some back at {time}")
            }
            (WaitKind::Supply(amount), _) => {
                format!("waits to take {amount} from `{text}`, which {who} raises at {time}")
            }
            (WaitKind::Room(amount), _) => format!("waits to add {amount} to `{text}`, which {who} lowers at {time}"),
            (WaitKind::Hold, _) => format!("waits for `{text}`, which {who} holds until {time}"),
            (WaitKind::Condition, _) => format!("waits for `{text}`, which {who} sets at {time}"),
            (WaitKind::Window, _) if self.clock.is_none() && text.ends_with(&format!(" {time}")) => {
                format!("waits for its window, `{text}`")
            }
            (WaitKind::Window, _) => format!("waits for its window, `{text}`, which opens at {time}"),
            (WaitKind::Write, _) => format!("waits to change `{text}`, which {who} is done with at {time}"),
            (WaitKind::Reader, _) => format!("waits for {reader}, which needs `{text}` until {time}"),
            (WaitKind::Lag, _) => {
                return Some(format!("is held back so that `{text}` lasts until {time}, for {reader}"));
            }
            (WaitKind::Other(failure), _) if text.is_empty() => {
                return Some(format!("cannot start earlier: {failure}"));
            }
            (WaitKind::Other(failure), _) => {
                return Some(format!("follows a use of `{text}` by {who} at {time}; any earlier, {failure}"));
            }
            (WaitKind::Unknown, _) if text.is_empty() => return Some("may be able to start earlier".to_owned()),
            (WaitKind::Unknown, _) => {
                return Some(format!("follows a use of `{text}` by {who} at {time}, and may not have to"));
            }
            (WaitKind::Nothing, _) => return Some(self.could_start_earlier(wait, start)),
        };
        Some(match wait.own_time.minus(start) {
            Ok(offset) if offset > Number::ZERO && wait.kind != WaitKind::Window => {
                format!("{message}; that matters at its `start + {offset}`")
            }
            _ => message,
        })
    }

    fn could_start_earlier(self, wait: &Wait, start: Number) -> String {
        // A shift that only just clears the gap between happenings says nothing of how far the step can go.
        let is_telling = wait.shift.times(50.into()).is_ok_and(|fiftyfold| fiftyfold >= Number::ONE);
        match start.minus(wait.shift) {
            Ok(earlier) if is_telling => {
                format!("waits for nothing, and could start earlier, at {}", self.time(earlier))
            }
            _ => "waits for nothing, and could start earlier".to_owned(),
        }
    }

    /// Such as "can start 35 later, before the plan ends later".
    pub fn slack(self, place: usize) -> Option<String> {
        let step = &self.review?.steps[place];
        let limit = step.limit.as_ref().map(|limit| format!("`{}` at {}", limit.text, self.time(limit.time)));
        Some(match (step.is_critical, limit) {
            (true, None) => "is critical: it has no slack before the plan's end".to_owned(),
            (true, Some(limit)) => format!("is critical: it has no slack, because of {limit}"),
            _ if step.slack == Number::ZERO => "has no slack that is safe for every duration".to_owned(),
            (false, None) => format!("has a slack of {} before the plan ends later", step.slack),
            (false, Some(limit)) => format!("has a slack of {}, limited by {limit}", step.slack),
        })
    }

    /// Such as "due at 540, met with 245 to spare".
    pub fn deadline(self, deadline: &Deadline) -> String {
        format!("due at {}, and met with {} to spare", self.time(deadline.time), deadline.slack)
    }

    /// Such as "busy 92% of its shifts".
    pub fn busy(self, resource: &Resource) -> String {
        let share = percent(resource.busy);
        match (&resource.shifts, resource.capacity > Number::ONE) {
            (None, false) => format!("busy {share} of the time"),
            (Some(_), false) => format!("busy {share} of its time on shift"),
            (None, true) => format!("using {share} of its capacity of {}", resource.capacity),
            (Some(_), true) => format!("using {share} of its capacity of {} while on shift", resource.capacity),
        }
    }

    pub fn bottleneck(self) -> Option<String> {
        let review = self.review?;
        let bottleneck = review.bottleneck?;
        let resource = &review.resources[bottleneck.resource];
        let verb = if bottleneck.waiting == 1 { "waits" } else { "wait" };
        let on_path = match bottleneck.critical {
            0 => "none".to_owned(),
            some => some.to_string(),
        };
        let (name, busy, waiting) = (&resource.name, self.busy(resource), count(bottleneck.waiting, "step"));
        Some(format!("the bottleneck is `{name}`, {busy}; {waiting} {verb} for it, {on_path} on the critical path"))
    }
}
