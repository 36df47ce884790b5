//! The ordering checks themselves: what is wrong in one scenario, and for which durations.

use planner_core::model::Comparison::{self, Equal, Greater, GreaterOrEqual, Less, LessOrEqual};
use planner_core::model::Number;
use rustc_hash::FxHashMap;

use super::finding::Part;
use super::frame::{Content, Statement};
use super::linear::{DURATION, Linear};
use super::pairs::{Pair, Pairs, Relation};
use super::range::Range;
use super::scenario::{Scenario, When};

/// How many ways for parameters to be equal are examined in one action.
const MAX_ALIASES: usize = 100;

/// What is wrong. Its numbers are places in the frame's statements or constraints, or among the pairs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Flaw {
    Unsatisfiable {
        constraints: Vec<usize>,
    },
    Outside {
        statement: usize,
        part: Part,
        late: bool,
    },
    Reversed {
        statement: usize,
    },
    /// An interval with no instant in it, or a hold with no length.
    Empty {
        statement: usize,
    },
    /// Its numbers are places among the frame's windows.
    WindowTooShort {
        opening: Option<usize>,
        closing: usize,
    },
    Collide {
        pair: usize,
    },
    /// An effect at the instant at which a hold takes its variable.
    WriteAtHoldStart {
        pair: usize,
    },
    Swap {
        pair: usize,
        parts: (Part, Part),
    },
    Breaks {
        pair: usize,
    },
    Contradict {
        pair: usize,
    },
    ClosedStart {
        pair: usize,
    },
}

impl Flaw {
    pub fn pair(&self) -> Option<usize> {
        match *self {
            Flaw::Collide { pair }
            | Flaw::WriteAtHoldStart { pair }
            | Flaw::Swap { pair, .. }
            | Flaw::Breaks { pair }
            | Flaw::Contradict { pair }
            | Flaw::ClosedStart { pair } => Some(pair),
            _ => None,
        }
    }
}

pub type Fault = (Flaw, When);

/// Time-points outside the action or the plan.
pub fn outside(scenario: &Scenario<'_>, faults: &mut Vec<Fault>) {
    let frame = scenario.frame;
    let (start, end) = (Linear::default(), Linear::unknown(DURATION));
    for (place, statement) in frame.statements.iter().enumerate() {
        for (part, time) in statement.points().filter(|(_, time)| **time != start && **time != end) {
            let bounded = frame.action.is_some() || time.factor(DURATION) != Number::ZERO;
            let late = bounded.then(|| scenario.when(&[(time, Greater, &end)])).flatten().map(|when| (true, when));
            let found = late.or_else(|| Some((false, scenario.when(&[(time, Less, &start)])?)));
            // A plan may be made as long as its goals need.
            if let Some((late, when)) = found.filter(|(_, when)| frame.action.is_some() || *when == When::Always)
                && !frame.starts_transition(statement)
            {
                faults.push((Flaw::Outside { statement: place, part, late }, when));
            }
        }
    }
}

/// Intervals that end before they start, for durations that keep both ends inside the action.
pub fn reversed(scenario: &Scenario<'_>, faults: &mut Vec<Fault>) {
    let (start, end) = (Linear::default(), Linear::unknown(DURATION));
    let in_action = scenario.frame.action.is_some();
    for (place, statement) in scenario.frame.statements.iter().enumerate().filter(|(_, own)| !own.is_point()) {
        let (from, to) = (&statement.from, &statement.to);
        let needs_length = statement.from_open || statement.to_open || matches!(statement.content, Content::Hold(_));
        if scenario.always((from, Less, to)) || (!needs_length && scenario.always((from, LessOrEqual, to))) {
            continue;
        }
        if in_action && (scenario.always((from, Greater, &end)) || scenario.always((to, Less, &start))) {
            continue;
        }
        let inside = [(from, Greater, to), (from, LessOrEqual, &end), (to, GreaterOrEqual, &start)];
        if scenario.always((from, Greater, to)) {
            faults.push((Flaw::Reversed { statement: place }, When::Always));
        } else if needs_length && scenario.always((from, GreaterOrEqual, to)) {
            faults.push((Flaw::Empty { statement: place }, When::Always));
        } else if in_action && let Some(when) = scenario.when(&inside) {
            faults.push((Flaw::Reversed { statement: place }, when));
        }
    }
}

/// Statements that get in each other's way.
pub fn interference(scenario: &Scenario<'_>, pairs: &Pairs<'_>, faults: &mut Vec<Fault>) {
    let mut ruled_out = FxHashMap::default();
    for (place, pair) in pairs.pairs.iter().enumerate() {
        let Some((flaw, when)) = pair_fault(scenario, pairs, place, pair) else { continue };
        // That `start` and `end` meet in a step of no length is no news, and a plan's length is free.
        let trivial = when == When::Lasting(Range::point(Number::ZERO))
            || (scenario.frame.action.is_none() && when != When::Always);
        let overlap = |a: usize, b: usize| {
            overlap(scenario, &scenario.frame.statements[a], &scenario.frame.statements[b]) == Some(When::Always)
        };
        let mut is_ruled_out = || {
            let too_many = ruled_out.len() >= MAX_ALIASES;
            *ruled_out.entry(&pair.alias).or_insert_with(|| too_many || pairs.rules_out(&pair.alias, &overlap))
        };
        if !trivial && (pair.alias.is_empty() || !is_ruled_out()) {
            faults.push((flaw, when));
        }
    }
}

fn pair_fault(scenario: &Scenario<'_>, pairs: &Pairs<'_>, place: usize, pair: &Pair<'_>) -> Option<Fault> {
    let (a, b) = (&scenario.frame.statements[pair.first], &scenario.frame.statements[pair.second]);
    if pair.same_instant_only && !(a.is_point() && b.is_point() && scenario.always((&a.from, Equal, &b.from))) {
        return None;
    }
    let holds = (pairs.is_hold(pair.first), pairs.is_hold(pair.second));
    let swap = || {
        let (parts, at) = swap(scenario, a, b)?;
        Some((Flaw::Swap { pair: place, parts }, When::Lasting(Range::point(at))))
    };
    let collide = |when| (Flaw::Collide { pair: place }, when);
    let breaks = |when| (Flaw::Breaks { pair: place }, when);
    match pair.relation {
        Relation::Excludes => overlap(scenario, a, b).map(|when| (Flaw::Contradict { pair: place }, when)),
        Relation::Clash | Relation::Commute => match holds {
            (true, true) => scenario.when(&[(&a.from, Less, &b.to), (&b.from, Less, &a.to)]).map(collide),
            (false, false) if pair.relation == Relation::Commute => None,
            (false, false) => swap().or_else(|| scenario.when(&[(&a.from, Equal, &b.from)]).map(collide)),
            _ => {
                let (hold, effect) = if holds.0 { (a, &b.from) } else { (b, &a.from) };
                scenario.when(&[(&hold.from, Less, effect), (effect, Less, &hold.to)]).map(collide).or_else(|| {
                    let when = scenario.when(&[(&hold.from, Equal, effect)])?;
                    Some((Flaw::WriteAtHoldStart { pair: place }, when))
                })
            }
        },
        Relation::Feeds => swap(),
        _ if holds.0 => {
            let during = scenario.when(&[(&b.from, Less, &a.to), (&a.from, Less, &b.to), is_inhabited(b)]);
            let at_end = || {
                let rejected = pair.relation == Relation::Violates && !b.from_open;
                rejected.then(|| scenario.when(&[(&b.from, Equal, &a.to), is_inhabited(b)])).flatten()
            };
            during.or_else(at_end).map(breaks).or_else(swap)
        }
        Relation::Violates => {
            scenario.when(&[(&b.from, LessOrEqual, &a.from), (&a.from, Less, &b.to)]).map(breaks).or_else(swap)
        }
        Relation::Supports if !b.from_open && !b.is_point() => {
            let comes_first = |other: usize| {
                let other = &scenario.frame.statements[other];
                let reads_here = other.is_point() && matches!(other.content, Content::Condition(_));
                scenario.always((&other.from, if reads_here { LessOrEqual } else { Less }, &a.from))
            };
            let closed = scenario.always((&a.from, Equal, &b.from))
                && !scenario.always((&b.to, LessOrEqual, &b.from))
                && !pairs.is_supported_otherwise(pair, &comes_first);
            closed.then_some((Flaw::ClosedStart { pair: place }, When::Always)).or_else(swap)
        }
        Relation::Supports | Relation::Affects => swap(),
    }
}

/// A time-point of each, and the duration at which they change places.
fn swap(scenario: &Scenario<'_>, a: &Statement<'_>, b: &Statement<'_>) -> Option<((Part, Part), Number)> {
    a.points().find_map(|(part, time)| {
        b.points().find_map(|(other, other_time)| Some(((part, other), scenario.crossing(time, other_time)?)))
    })
}

/// When two conditions share an instant.
fn overlap(scenario: &Scenario<'_>, a: &Statement<'_>, b: &Statement<'_>) -> Option<When> {
    scenario.when(&[starts_by_end(a, b), starts_by_end(b, a), is_inhabited(a), is_inhabited(b)])
}

fn starts_by_end<'s>(a: &'s Statement<'_>, b: &'s Statement<'_>) -> (&'s Linear, Comparison, &'s Linear) {
    (&a.from, if a.from_open || b.to_open { Less } else { LessOrEqual }, &b.to)
}

fn is_inhabited<'s>(statement: &'s Statement<'_>) -> (&'s Linear, Comparison, &'s Linear) {
    starts_by_end(statement, statement)
}
