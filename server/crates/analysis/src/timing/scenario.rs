//! A frame's temporal network, for one set of values of the constants that its timing reads or for any.

use planner_core::model::{Comparison, Domain, DurationKind, Expr, Number};

use super::frame::{Content, Frame};
use super::linear::{DURATION, Linear, Unknown};
use super::network::{Edge, Network};
use super::range::{Limit, Range};

/// `left <comparison> right`.
pub type Test<'a> = (&'a Linear, Comparison, &'a Linear);

/// The durations for which something is certain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum When {
    Always,
    Lasting(Range),
}

pub struct Scenario<'a> {
    pub frame: &'a Frame<'a>,
    values: &'a [(Unknown, Number)],
    /// Its nodes are the unknowns, and then the start.
    network: Network,
    /// The duration, where a constraint equates it with other unknowns.
    duration: Option<Linear>,
    pub durations: Range,
    /// Whether each of `durations` can really occur. Otherwise they are only bounds.
    pub exact: bool,
}

impl<'a> Scenario<'a> {
    /// The scenario, or the places in `frame.constraints` of some that cannot hold together.
    pub fn new(frame: &'a Frame<'a>, values: &'a [(Unknown, Number)]) -> Result<Scenario<'a>, Vec<usize>> {
        let start = frame.unknowns.expressions().len();
        let mut edges = Vec::new();
        let (points, others): (Vec<_>, Vec<_>) = (0..start).partition(|&unknown| frame.is_time_point(unknown));
        let declare = |edges: &mut Vec<Edge>, unknowns: &[Unknown]| {
            for &unknown in unknowns {
                connect(edges, start, unknown, declared_range(frame, frame.expression(unknown)), None);
            }
        };
        declare(&mut edges, &others);
        let (mut exact, mut duration) = (frame.complete, None);
        for (place, constraint) in frame.constraints.iter().enumerate() {
            let gap = constraint.left.minus(&constraint.right).and_then(|gap| substitute(gap, values));
            let Some(gap) = gap else {
                exact = false;
                continue;
            };
            exact &= constrain(&mut edges, start, &gap, constraint.comparison, Some(place));
            exact &= gap.unknowns().all(|unknown| frame.is_time(frame.expression(unknown)));
            if constraint.comparison == Comparison::Equal && gap.factor(DURATION) == Number::ONE {
                duration = duration.or_else(|| Linear::unknown(DURATION).minus(&gap));
            }
        }
        let mut network = Network::new(start + 1, edges).map_err(|cycle| {
            let mut causes: Vec<usize> = cycle.iter().filter_map(|edge| edge.cause).collect();
            causes.sort_unstable();
            causes.dedup();
            causes
        })?;
        // A time-point's range is worked out from the constraints, so it explains no cycle. And FAPE lets one
        // lie before its action's start, where its range does not.
        if !points.is_empty() {
            let mut edges = network.edges().to_vec();
            declare(&mut edges, &points);
            network = Network::new(start + 1, edges).unwrap_or(network);
        }
        Ok(Scenario { frame, values, durations: network.gap(start, DURATION), network, duration, exact })
    }

    /// The same with only the durations that a step can have: those that keep its time-points inside it.
    pub fn fitted(self) -> Scenario<'a> {
        let start = self.start();
        let mut edges = self.network.edges().to_vec();
        let (zero, end) = (Linear::default(), Linear::unknown(DURATION));
        for statement in self.frame.statements.iter().filter(|_| self.frame.action.is_some()) {
            let hold = matches!(statement.content, Content::Hold(_));
            let inside =
                statement.points().filter(|(_, time)| **time != zero && **time != end).flat_map(|(_, time)| {
                    [(time, Comparison::GreaterOrEqual, &zero), (time, Comparison::LessOrEqual, &end)]
                });
            for (left, comparison, right) in
                inside.chain(hold.then_some((&statement.from, Comparison::Less, &statement.to)))
            {
                // What always holds adds nothing, and what never does is reported by itself.
                if !self.always((left, comparison, right))
                    && !self.always((left, comparison.negated(), right))
                    && let Some(gap) = self.gap(left, right)
                {
                    constrain(&mut edges, start, &gap, comparison, None);
                }
            }
        }
        if edges.len() == self.network.edges().len() {
            return self;
        }
        self.with_edges(edges).unwrap_or(self)
    }

    /// The same for some of its durations.
    pub fn lasting(&self, durations: Range) -> Option<Scenario<'a>> {
        let mut edges = self.network.edges().to_vec();
        connect(&mut edges, self.start(), DURATION, durations, None);
        self.with_edges(edges)
    }

    fn with_edges(&self, edges: Vec<Edge>) -> Option<Scenario<'a>> {
        let network = Network::new(self.start() + 1, edges).ok()?;
        Some(Scenario {
            durations: network.gap(self.start(), DURATION),
            network,
            duration: self.duration.clone(),
            ..*self
        })
    }

    fn start(&self) -> usize {
        self.frame.unknowns.expressions().len()
    }

    /// `left - right` with the known values put in.
    pub fn gap(&self, left: &Linear, right: &Linear) -> Option<Linear> {
        substitute(left.minus(right)?, self.values)
    }

    /// Bounds on `left - right`.
    pub fn distance(&self, left: &Linear, right: &Linear) -> Range {
        self.gap(left, right).map_or(Range::ALL, |gap| self.range(&gap))
    }

    fn range(&self, sum: &Linear) -> Range {
        let direct = self.bounds(sum);
        let duration = self.duration.as_ref().filter(|_| sum.factor(DURATION) != Number::ZERO);
        duration
            .and_then(|value| sum.with(DURATION, value))
            .map_or(direct, |sum| direct.intersection(self.bounds(&sum)))
    }

    fn bounds(&self, sum: &Linear) -> Range {
        let constant = Range::point(sum.constant);
        match sum.terms[..] {
            [(a, factor), (b, opposite)] if factor == -opposite => constant.plus(self.network.gap(b, a).times(factor)),
            _ => (sum.terms.iter()).fold(constant, |total, &(node, factor)| {
                total.plus(self.network.gap(self.start(), node).times(factor))
            }),
        }
    }

    pub fn always(&self, (left, comparison, right): Test<'_>) -> bool {
        Range::of(comparison, Number::ZERO).is_some_and(|wanted| wanted.contains(self.distance(left, right)))
    }

    /// When all of these hold. `None` if they never do, or if that cannot be shown.
    pub fn when(&self, tests: &[Test<'_>]) -> Option<When> {
        let mut durations = self.durations;
        for &(left, comparison, right) in tests {
            let gap = self.gap(left, right)?;
            if Range::of(comparison, Number::ZERO)?.contains(self.range(&gap)) {
                continue;
            }
            let (zero_at, rising) = self.root(&gap)?;
            durations =
                durations.intersection(Range::of(if rising { comparison } else { comparison.mirrored() }, zero_at)?);
        }
        match durations {
            _ if durations.is_empty() => None,
            _ if durations == self.durations => Some(When::Always),
            _ => Some(When::Lasting(durations)),
        }
    }

    /// The duration at which two time-points meet, if they are in each order for some other.
    pub fn crossing(&self, a: &Linear, b: &Linear) -> Option<Number> {
        let (zero_at, _) = self.root(&self.gap(a, b)?)?;
        let occurs = |side| Range::of(side, zero_at).is_some_and(|side| !side.intersection(self.durations).is_empty());
        (occurs(Comparison::Less) && occurs(Comparison::Greater)).then_some(zero_at)
    }

    /// For a sum of the duration alone: where it is zero, and whether it rises.
    fn root(&self, sum: &Linear) -> Option<(Number, bool)> {
        match sum.terms[..] {
            [(DURATION, factor)] if self.exact => {
                Some(((-sum.constant).divided_by(factor).ok()?, factor > Number::ZERO))
            }
            _ => None,
        }
    }
}

fn substitute(mut sum: Linear, values: &[(Unknown, Number)]) -> Option<Linear> {
    for &(unknown, value) in values {
        if let Some(place) = sum.terms.iter().position(|term| term.0 == unknown) {
            sum.constant = sum.constant.plus(sum.terms.remove(place).1.times(value).ok()?).ok()?;
        }
    }
    Some(sum)
}

/// What the declarations say of an unknown.
pub fn declared_range(frame: &Frame<'_>, expr: &Expr) -> Range {
    let domain = match expr {
        Expr::Duration => {
            let instant = frame.action.is_some_and(|action| action.duration_kind == DurationKind::Instantaneous);
            return Range::closed(Some(Number::ZERO), instant.then_some(Number::ZERO));
        }
        Expr::Bound(place) => frame.scope.get(*place as usize).map(|name| name.domain),
        Expr::Read(variable) => Some(frame.problem[variable.fluent].domain),
        _ => None,
    };
    match domain {
        Some(Domain::Integer(low, high) | Domain::Rational(low, high)) => {
            Some(Range::closed(low, high)).filter(|range| !range.is_empty()).unwrap_or(Range::ALL)
        }
        _ => Range::ALL,
    }
}

/// Adds `sum <comparison> 0`, and says whether a network can express it.
fn constrain(edges: &mut Vec<Edge>, start: usize, sum: &Linear, comparison: Comparison, cause: Option<usize>) -> bool {
    let (from, to, factor) = match sum.terms[..] {
        [] => (start, start, Number::ONE),
        [(node, factor)] => (start, node, factor),
        [(to, factor), (from, opposite)] if factor == -opposite => (from, to, factor),
        _ => return false,
    };
    let (Some(range), Ok(inverse)) = (Range::of(comparison, -sum.constant), Number::ONE.divided_by(factor)) else {
        return false;
    };
    connect(edges, from, to, range.times(inverse), cause);
    true
}

/// Makes `to - from` lie in `range`.
fn connect(edges: &mut Vec<Edge>, from: usize, to: usize, range: Range, cause: Option<usize>) {
    edges.extend(range.high.map(|limit| Edge { from, to, limit, cause }));
    edges.extend(range.low.map(|low| Edge { from: to, to: from, limit: Limit { value: -low.value, ..low }, cause }));
}
