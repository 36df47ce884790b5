//! Hover on a time or an interval: where it lies in its action, and what comes just before and after.

use planner_core::model::{Action, ActionId, Body, Number, Origin};

use super::{Hoverer, few};
use anml_analysis::timing::{self, Instant, Offsets, Order, Part, Range};
use anml_report::schedule::{span_with_clock, with_clock};
use anml_syntax::source::TextRange;

impl Hoverer<'_> {
    /// Describes the time at the cursor, if it is on one, and gives its range.
    pub(super) fn time(&mut self) -> Option<TextRange> {
        let governed =
            |origin| Some((origin, self.model.parts(origin)?.time.filter(|time| time.contains(&self.offset))?));
        let found: Vec<_> = self.model.origins_at(self.file, self.offset).into_iter().filter_map(governed).collect();
        let range = found.first()?.1.clone();
        let origins: Vec<Origin> = found.into_iter().map(|(origin, _)| origin).collect();
        match self.model.action_at(self.file, self.offset) {
            Some(action) => {
                let version = self
                    .model
                    .versions(action)
                    .iter()
                    .find(|version| statements(&version.body).any(|own| origins.contains(&own)));
                self.time_in_action(version?, &origins);
                self.scheduled_times(action, &origins);
            }
            None => self.time_in_problem(&origins),
        }
        Some(range)
    }

    fn time_in_action(&mut self, action: &Action, origins: &[Origin]) {
        let environment = self.model.environment();
        let mut points: Vec<Offsets> = Vec::new();
        for point in timing::offsets(&environment, action) {
            if origins.contains(&point.place.origin) && points.iter().all(|known| known.name != point.name) {
                points.push(point);
            }
        }
        points.sort_by_key(|point| point.place.part == Part::To);
        let (Some(first), Some(last)) = (points.first(), points.last()) else { return };
        for point in &points {
            self.say(position(point, &action.name));
        }

        let timeline = timing::timeline(&environment, action);
        if let Some(example) = &timeline.example {
            self.say(format!("The order depends on the objects. For {example}:"));
        }
        for order in &timeline.orders {
            let title = match timeline.orders.len() {
                _ if order.partial => "In one order that the constraints allow:".to_owned(),
                1 => "Around it:".to_owned(),
                _ => format!("When it lasts {}:", order.durations),
            };
            self.list(&title, neighbours(order, origins, &first.name, &last.name));
        }
    }

    fn time_in_problem(&mut self, origins: &[Origin]) {
        let body = &self.problem.body;
        let Some(effect) = body.effects.iter().find(|effect| origins.contains(&effect.origin)) else { return };
        let describe = |own| super::fluent::timed_effect(self.problem, own);
        let at = |own: &planner_core::model::Effect| super::fluent::fixed_time(&own.time);
        let Some(time) = at(effect) else {
            return self.say("It is measured from the end of the plan, or depends on a constant.".to_owned());
        };
        let same_variable = || body.effects.iter().filter(|own| own.target == effect.target);
        let before = same_variable().filter(|own| at(own).is_some_and(|own| own < time)).max_by_key(|own| at(own));
        let after = same_variable().filter(|own| at(own).is_some_and(|own| own > time)).min_by_key(|own| at(own));
        self.say(format!("It is {time} after the start of the plan."));
        let items = [
            before.map(|own| format!("before it, {}", describe(own))),
            after.map(|own| format!("after it, {}", describe(own))),
        ];
        self.list("The nearest timed effects on its variable:", items.into_iter().flatten().collect());
    }

    fn scheduled_times(&mut self, action: ActionId, origins: &[Origin]) {
        let Some(solved) = self.known.solved else { return };
        let action = &self.problem[action];
        let Some(then) = solved.problem.actions.iter().find(|then| then.name == action.name) else { return };
        // A change of layout keeps the schedule and may change the origins, so statements go by their places.
        let places = statements(&action.body).zip(statements(&then.body));
        let origins: Vec<Origin> = places.filter(|(now, _)| origins.contains(now)).map(|(_, then)| then).collect();
        let mut found = Vec::new();
        for (step, trace) in solved.plan.steps.iter().zip(&solved.trace.steps) {
            let conditions = trace.conditions.iter().map(|own| (own.origin, own.from, own.to));
            let effects = trace.effects.iter().map(|own| (own.origin, own.time, own.until.unwrap_or(own.time)));
            let times = conditions
                .chain(effects)
                .filter(|(origin, ..)| origins.contains(origin))
                .map(|(_, from, to)| (from, to));
            if let Some(hull) = times.reduce(|(first, last), (from, to)| (first.min(from), last.max(to))) {
                found.push((step, hull));
            }
        }
        let clock = self.model.clock();
        let items = few(found.into_iter().map(|(step, (from, to))| {
            let when =
                if from == to { format!("at {}", with_clock(from, clock)) } else { span_with_clock(from, to, clock) };
            format!("{when}: `{}`", solved.problem.call_name(&solved.problem[step.action].name, &step.arguments))
        }));
        self.list("In the schedule:", items);
    }
}

fn statements(body: &Body) -> impl Iterator<Item = Origin> + '_ {
    let (conditions, effects) =
        (body.conditions.iter().map(|own| own.origin), body.effects.iter().map(|own| own.origin));
    conditions.chain(effects).chain(body.holds.iter().map(|own| own.origin))
}

/// "`end - 4` is 6 after the start of `cycle`, and 4 before its end."
fn position(point: &Offsets, action: &str) -> String {
    let side = |distance: Range, usual: &str, opposite: &str| match distance.single() {
        Some(distance) if distance == Number::ZERO => Some("at".to_owned()),
        Some(distance) if distance < Number::ZERO => Some(format!("{} {opposite}", -distance)),
        None if distance.high.is_none() && distance.low.is_none_or(|low| low.value <= Number::ZERO) => None,
        _ => Some(format!("{distance} {usual}")),
    };
    let name = &point.name;
    match (side(point.after_start, "after", "before"), side(point.before_end, "before", "after")) {
        (Some(start), Some(end)) => format!("`{name}` is {start} the start of `{action}`, and {end} its end."),
        (Some(start), None) => format!("`{name}` is {start} the start of `{action}`."),
        (None, Some(end)) => format!("`{name}` is {end} the end of `{action}`."),
        (None, None) => format!("`{name}` has no fixed place in `{action}`."),
    }
}

/// What else happens just before `first`, between it and `last`, and just after that.
fn neighbours(order: &Order, own: &[Origin], first: &str, last: &str) -> Vec<String> {
    let place = |name: &str| order.instants.iter().position(|instant| instant.names.iter().any(|known| known == name));
    let (Some(first), Some(last)) = (place(first), place(last)) else { return Vec::new() };
    let (first, last) = (first.min(last), first.max(last));
    let describe = |label: &str, instant: &Instant| {
        let others: Vec<_> = instant.events.iter().filter(|event| !own.contains(&event.place.origin)).collect();
        let events = few(others.iter().map(|event| format!("{} `{}`", event.verb, event.text)));
        (!events.is_empty()).then(|| format!("{label} `{}`: {}", instant.names[0], events.join(", ")))
    };
    let before = order.instants[..first].iter().rev().find_map(|instant| describe("just before, at", instant));
    let during = if first == last { "at the same instant," } else { "meanwhile, at" };
    let during: Vec<_> = order.instants[first..=last].iter().filter_map(|instant| describe(during, instant)).collect();
    let after = order.instants[last + 1..].iter().find_map(|instant| describe("just after, at", instant));
    before.into_iter().chain(few(during.into_iter())).chain(after).collect()
}
