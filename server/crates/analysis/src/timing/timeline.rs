//! An action's durations, and its conditions and effects in the order in which they happen.

use planner_core::model::{Action, Comparison, Expr, FluentId, Number};

use super::check::WITNESS_BUDGET;
use super::environment::Environment;
use super::equality::Alias;
use super::faults;
use super::finding::{Part, Place};
use super::frame::{Content, Frame, Statement};
use super::instances::{Instances, Timing};
use super::linear::{DURATION, Linear};
use super::range::{Limit, Range};
use super::scenario::Scenario;
use super::wording::Wording;

/// With more choices of objects than this, the durations are bounded by the declarations alone.
const MAX_CHOICES: u64 = 2_000;
const MAX_POINTS: usize = 60;
const MAX_ORDERS: usize = 5;

pub struct Timeline {
    /// `None` if no duration meets the bounds.
    pub durations: Option<Range>,
    /// The constraints that set them.
    pub bounds: Vec<String>,
    /// Steps of the shortest and the longest duration, where objects decide it.
    pub extremes: Option<(String, String)>,
    /// The fluents and constants that the bounds read, if their values are not accounted for in `durations`.
    pub unsettled: Vec<FluentId>,
    /// The durations that keep every time-point inside the action, if those are fewer.
    pub usable: Option<Range>,
    /// The step that the orders are for, where objects decide the offsets.
    pub example: Option<String>,
    /// From the shortest durations up.
    pub orders: Vec<Order>,
    /// Whether there are further orders or time-points than those listed.
    pub cut_short: bool,
}

/// The time-points in order, for a range of durations.
pub struct Order {
    pub durations: Range,
    pub instants: Vec<Instant>,
    /// Whether some neighbours may also come the other way round.
    pub partial: bool,
}

pub struct Instant {
    /// Its offset from the start, if that is fixed.
    pub offset: Option<Number>,
    /// Each way in which it is spelt.
    pub names: Vec<String>,
    pub events: Vec<Event>,
}

pub struct Event {
    pub place: Place,
    /// What happens, as a verb: `needs`, `sets`, ...
    pub verb: &'static str,
    pub text: String,
    /// The rest of the sentence, such as the end of an interval. It may be empty.
    pub detail: String,
}

/// Where a time-point lies in its action.
pub struct Offsets {
    pub place: Place,
    pub name: String,
    pub after_start: Range,
    pub before_end: Range,
}

/// The timings that some step can have, each with that step's name.
fn runnable<'i>(frame: &'i Frame<'i>, instances: &'i Instances<'i>) -> Vec<(&'i Timing, Scenario<'i>, String)> {
    let mut budget = WITNESS_BUDGET;
    let mut found = Vec::new();
    for timing in &instances.timings {
        if let Ok(scenario) = Scenario::new(frame, &timing.values)
            && let Some(names) = instances.witness(Some(timing), &Alias::default(), &mut budget)
        {
            found.push((timing, scenario, Wording::new(frame, &names).step()));
        }
    }
    if budget == 0 { Vec::new() } else { found }
}

fn all_instances<'f>(frame: &'f Frame<'f>) -> Instances<'f> {
    let count = Instances::count(frame);
    Instances::new(frame, if count <= MAX_CHOICES { count as usize } else { 0 })
}

/// The offsets of every time-point, over all durations and objects.
pub fn offsets(environment: &dyn Environment, action: &Action) -> Vec<Offsets> {
    let frame = Frame::of_action(environment, action);
    let Ok(general) = Scenario::new(&frame, &[]) else { return Vec::new() };
    let instances = all_instances(&frame);
    let mut scenarios: Vec<_> = runnable(&frame, &instances).into_iter().map(|found| found.1).collect();
    if scenarios.is_empty() {
        scenarios.push(general);
    }
    let (words, start, end) = (Wording::new(&frame, &[]), Linear::default(), Linear::unknown(DURATION));
    let hull =
        |left, right| scenarios.iter().map(|own| own.distance(left, right)).reduce(Range::hull).unwrap_or(Range::ALL);
    let points = frame.statements.iter().flat_map(|own| own.points().map(|(part, time)| (own.place(part), time)));
    let offsets = |(place, time)| Offsets {
        place,
        name: words.time(time),
        after_start: hull(time, &start),
        before_end: hull(&end, time),
    };
    points.take(10 * MAX_POINTS).map(offsets).collect()
}

pub fn timeline(environment: &dyn Environment, action: &Action) -> Timeline {
    let frame = Frame::of_action(environment, action);
    let words = Wording::new(&frame, &[]);
    let mut timeline = Timeline {
        durations: None,
        bounds: frame.duration_bounds().map(|bound| words.constraint(bound)).collect(),
        extremes: None,
        unsettled: Vec::new(),
        usable: None,
        example: None,
        orders: Vec::new(),
        cut_short: false,
    };
    let Ok(general) = Scenario::new(&frame, &[]) else { return timeline };
    let instances = all_instances(&frame);
    let runnable = runnable(&frame, &instances);
    let durations = runnable.iter().map(|found| found.1.durations).reduce(Range::hull).unwrap_or(general.durations);
    timeline.durations = Some(durations);

    let value = |limit: Option<Limit>| limit.map(|limit| limit.value);
    let shortest = runnable.iter().find(|found| value(found.1.durations.low) == value(durations.low));
    let longest = runnable.iter().find(|found| value(found.1.durations.high) == value(durations.high));
    if runnable.iter().any(|found| found.1.durations != durations) {
        timeline.extremes = shortest.zip(longest).map(|(shortest, longest)| (shortest.2.clone(), longest.2.clone()));
    }
    for unknown in frame.duration_bounds().flat_map(|bound| bound.left.unknowns().chain(bound.right.unknowns())) {
        frame.expression(unknown).walk(&mut |part| match part {
            Expr::Read(read) if runnable.is_empty() || !frame.problem[read.fluent].constant => {
                timeline.unsettled.push(read.fluent);
            }
            _ => {}
        });
    }
    timeline.unsettled.sort_unstable();
    timeline.unsettled.dedup();

    let settled = frame.settled_by_objects();
    let mut unknowns = frame.statements.iter().flat_map(|own| own.from.unknowns().chain(own.to.unknowns()));
    let by_objects = unknowns.any(|unknown| settled.contains(&unknown));
    let is_sound = |scenario: &Scenario<'_>| {
        let mut found = Vec::new();
        faults::outside(scenario, &mut found);
        found.is_empty()
    };
    let example = runnable.iter().find(|found| is_sound(&found.1)).or(runnable.first()).filter(|_| by_objects);
    timeline.example = example.filter(|_| runnable.len() > 1).map(|found| found.2.clone());
    let Some(scenario) = example.map_or(&general, |found| &found.1).lasting(durations) else { return timeline };
    let declared = scenario.durations;
    let mut scenario = scenario.fitted();
    let apart_from_zero =
        |range: Range| Range::of(Comparison::Greater, Number::ZERO).map(|above| above.intersection(range));
    timeline.usable = Some(scenario.durations).filter(|&usable| apart_from_zero(usable) != apart_from_zero(declared));
    // An order is worth showing even if no object is known to give its durations.
    scenario.exact = true;

    let mut points = vec![Linear::default(), Linear::unknown(DURATION)];
    for (_, time) in frame.statements.iter().flat_map(Statement::points) {
        if !points.contains(time) {
            timeline.cut_short |= points.len() == MAX_POINTS;
            if points.len() < MAX_POINTS {
                points.push(time.clone());
            }
        }
    }
    let ranges = ranges_of_one_order(&scenario, &points);
    timeline.cut_short |= ranges.len() > MAX_ORDERS;
    let scenarios = ranges.into_iter().take(MAX_ORDERS).filter_map(|range| scenario.lasting(range));
    timeline.orders = scenarios.map(|scenario| order(&scenario, &points, &words)).collect();
    timeline
}

/// The durations, cut wherever two time-points change places.
fn ranges_of_one_order(scenario: &Scenario<'_>, points: &[Linear]) -> Vec<Range> {
    let pairs = points.iter().enumerate().flat_map(|(place, a)| points[..place].iter().map(move |b| (a, b)));
    let mut cuts: Vec<Number> = pairs.filter_map(|(a, b)| scenario.crossing(a, b)).collect();
    cuts.sort_unstable();
    cuts.dedup();
    let (mut ranges, mut rest) = (Vec::new(), scenario.durations);
    for value in cuts {
        let cut = Some(Limit { value, open: true });
        ranges.extend([Range { high: cut, ..rest }, Range::point(value)]);
        rest.low = cut;
    }
    ranges.push(rest);
    ranges
}

fn order(scenario: &Scenario<'_>, points: &[Linear], words: &Wording<'_>) -> Order {
    let not_after = |a, b| scenario.always((a, Comparison::LessOrEqual, b));
    let mut sorted: Vec<&Linear> = points.iter().collect();
    sorted.sort_by_cached_key(|point| points.iter().filter(|other| not_after(other, point)).count());
    let groups: Vec<_> = sorted.chunk_by(|a, b| scenario.always((a, Comparison::Equal, b))).collect();
    let instant = |group: &&[&Linear]| {
        let mut events = Vec::new();
        for statement in &scenario.frame.statements {
            for (part, _) in statement.points().filter(|(_, time)| group.contains(time)) {
                events.push(event(statement, part, words));
            }
        }
        // A hold ends before its instant is read, and an instant is read before it is written.
        events.sort_by_key(|event: &(u8, Event)| event.0);
        Instant {
            offset: scenario.distance(group[0], &Linear::default()).single(),
            names: group.iter().map(|time| words.time(time)).collect(),
            events: events.into_iter().map(|event| event.1).collect(),
        }
    };
    Order {
        durations: scenario.durations,
        instants: groups.iter().map(instant).collect(),
        partial: groups.windows(2).any(|pair| !not_after(pair[0][0], pair[1][0])),
    }
}

/// An event and its rank within its instant.
fn event(statement: &Statement<'_>, part: Part, words: &Wording<'_>) -> (u8, Event) {
    let until = |word: &str| format!("{word} {}", words.time(&statement.to));
    let extent = until(if statement.to_open { "until just before" } else { "until" });
    let (rank, verb, detail) = match (statement.content, part) {
        (Content::Hold(_), Part::To) => (0, "sets", String::new()),
        (Content::Condition(_), Part::To) => (1, "frees", String::new()),
        (Content::Condition(_), _) if statement.is_point() => (2, "needs", String::new()),
        (Content::Condition(_), _) if !statement.from_open => (2, "needs", extent),
        (Content::Condition(_), _) => (4, "needs", format!("from just after, {extent}")),
        (Content::Hold(_), _) => (3, "begins", until("done at")),
        (Content::Effect(effect), _) => {
            let names: Vec<_> = effect.forall.iter().collect();
            let each = names.iter().map(|name| format!("for each {}", name.name));
            let guards = effect.guards.iter().map(|guard| format!("when {}", words.quantified(&guard.test, &names)));
            (3, "sets", each.chain(guards).collect::<Vec<_>>().join(", "))
        }
    };
    (rank, Event { place: statement.place(part), verb, text: words.content(statement), detail })
}
