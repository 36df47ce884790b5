//! Runs the checks for any objects at all, then for each set of numbers that the actual objects give.

use planner_core::model::terms::mentions;
use planner_core::model::{Comparison, Expr, Number, Origin};
use rustc_hash::{FxHashMap, FxHashSet};

use super::equality::Alias;
use super::faults::{self, Fault, Flaw};
use super::finding::Finding;
use super::frame::Frame;
use super::instances::{Instances, Timing};
use super::linear::Unknown;
use super::pairs::{Pairs, Relation};
use super::report::Report;
use super::scenario::{Scenario, When};
use super::windows;

/// How many choices of objects are tried for an action with time-points inside it.
const MAX_CHOICES: usize = 20_000;
/// The same for one with none, where only its duration bounds can be at fault.
const MAX_PLAIN_CHOICES: usize = 1_000;
/// How many values are tried, in all, in looking for objects that show the faults.
pub const WITNESS_BUDGET: usize = 20_000;
/// How many statements and pairs are checked, summed over the timings.
const MAX_WORK: usize = 4_000;

pub fn check(frame: &Frame<'_>) -> Vec<Finding> {
    let pairs = Pairs::new(frame);
    let general = faults_with(frame, &pairs, &[]);
    let unsatisfiable = matches!(general[..], [(Flaw::Unsatisfiable { .. }, _)]);
    let limit = match frame.has_inner_points() {
        _ if unsatisfiable => 0,
        true => MAX_CHOICES,
        false if may_be_unsatisfiable(frame) || !frame.windows.is_empty() => MAX_PLAIN_CHOICES,
        false => 0,
    };
    let mut instances = Instances::new(frame, limit);
    let size = frame.statements.len() + frame.constraints.len() + pairs.pairs.len();
    instances.keep_extremes((MAX_WORK / size.max(1)).max(2));
    let mut checker = Checker {
        frame,
        pairs: &pairs,
        instances: &instances,
        budget: WITNESS_BUDGET,
        reported: FxHashSet::default(),
        findings: Vec::new(),
    };
    // Constants with no parameters have one value, and messages are better with it.
    let only = instances.timings.first().filter(|_| !instances.depends_on_objects());
    match only {
        Some(timing) => {
            for fault in faults_with(frame, &pairs, &timing.values).iter() {
                checker.report(fault, only, true);
            }
        }
        None => {
            for fault in general.iter() {
                checker.report(fault, None, true);
            }
            checker.check_timings();
        }
    }
    checker.findings
}

/// Whether some objects could leave no duration, though others leave one.
fn may_be_unsatisfiable(frame: &Frame<'_>) -> bool {
    let [bound] = &frame.constraints[..] else { return !frame.constraints.is_empty() };
    // A declared range often shows that a lone bound is never negative, and saves reading its values.
    let declared = |unknown: Unknown| super::scenario::declared_range(frame, frame.expression(unknown));
    let positive = |&(unknown, factor): &(Unknown, Number)| {
        factor > Number::ZERO && declared(unknown).low.is_some_and(|low| low.value >= Number::ZERO)
    };
    !(bound.right.constant >= Number::ZERO && bound.right.terms.iter().all(positive))
}

fn faults_with(frame: &Frame<'_>, pairs: &Pairs<'_>, values: &[(Unknown, Number)]) -> Vec<Fault> {
    let scenario = match Scenario::new(frame, values) {
        Ok(scenario) => scenario,
        Err(constraints) => return vec![(Flaw::Unsatisfiable { constraints }, When::Always)],
    };
    let mut found = Vec::new();
    faults::outside(&scenario, &mut found);
    windows::too_short(&scenario, &mut found);
    // Objects that make a step take no time, like a trip from a place to itself, are no fault.
    let by_objects =
        |&(unknown, _): &(Unknown, Number)| mentions(frame.expression(unknown), |part| matches!(part, Expr::Bound(_)));
    if !values.iter().any(by_objects) || scenario.durations.single() != Some(Number::ZERO) {
        faults::reversed(&scenario, &mut found);
        if !pairs.pairs.is_empty() {
            faults::interference(&scenario.fitted(), pairs, &mut found);
        }
    }
    found
}

/// What counts as the same news.
#[derive(PartialEq, Eq, Hash)]
enum Topic {
    Flaw(Flaw),
    Statements(Origin, Origin),
    Alias(Alias),
}

struct Checker<'a> {
    frame: &'a Frame<'a>,
    pairs: &'a Pairs<'a>,
    instances: &'a Instances<'a>,
    budget: usize,
    reported: FxHashSet<Topic>,
    findings: Vec<Finding>,
}

impl Checker<'_> {
    fn check_timings(&mut self) {
        let timings = &self.instances.timings;
        let found: Vec<_> = timings.iter().map(|timing| faults_with(self.frame, self.pairs, &timing.values)).collect();
        let mut certain: FxHashMap<&Flaw, usize> = FxHashMap::default();
        for (flaw, _) in found.iter().flatten().filter(|fault| fault.1 == When::Always) {
            *certain.entry(flaw).or_default() += 1;
        }
        for (timing, faults) in timings.iter().zip(&found) {
            for fault in faults {
                self.report(
                    fault,
                    Some(timing),
                    self.instances.complete && certain.get(&fault.0) == Some(&timings.len()),
                );
            }
        }
        if timings.len() > 1 && !self.pairs.pairs.is_empty() {
            self.check_swaps_between(timings);
        }
    }

    /// Time-points that are in one order for some objects and in the other for others.
    fn check_swaps_between(&mut self, timings: &[Timing]) {
        let frame = self.frame;
        let can_run = |place: usize| {
            let timing = &timings[place];
            let scenario = Scenario::new(frame, &timing.values).ok()?;
            let mut found = Vec::new();
            faults::outside(&scenario, &mut found);
            found.is_empty().then_some((timing, scenario))
        };
        let mut scenarios = None;
        for (place, pair) in self.pairs.pairs.iter().enumerate() {
            let (a, b) = (&frame.statements[pair.first], &frame.statements[pair.second]);
            let matters = !matches!(pair.relation, Relation::Commute | Relation::Excludes);
            let plain = a.is_point() && b.is_point() && pair.alias.is_empty() && !pair.same_instant_only;
            if !matters || !plain || a.from.terms == b.from.terms || self.reported.contains(&self.topic_of(place)) {
                continue;
            }
            let scenarios: &Vec<_> = scenarios.get_or_insert_with(|| (0..timings.len()).filter_map(can_run).collect());
            let occurs = |order| scenarios.iter().any(|(_, scenario)| scenario.always((&a.from, order, &b.from)));
            if !occurs(Comparison::Less) || !occurs(Comparison::Greater) {
                continue;
            }
            let mut example = |order| {
                let mut ordered = scenarios.iter().filter(|(_, scenario)| scenario.always((&a.from, order, &b.from)));
                ordered.find_map(|(timing, _)| self.instances.witness(Some(timing), &pair.alias, &mut self.budget))
            };
            if let (Some(before), Some(after)) = (example(Comparison::Less), example(Comparison::Greater)) {
                let report =
                    Report { frame, pairs: self.pairs, values: &[], names: &[], alias: &pair.alias, universal: false };
                self.findings.push(report.swap_between(pair, &before, &after));
                self.reported.insert(self.topic_of(place));
            }
        }
    }

    fn topic_of(&self, pair: usize) -> Topic {
        let pair = &self.pairs.pairs[pair];
        let (a, b) = (self.frame.statements[pair.first].origin, self.frame.statements[pair.second].origin);
        if pair.alias.is_empty() { Topic::Statements(a.min(b), a.max(b)) } else { Topic::Alias(pair.alias.clone()) }
    }

    /// Adds a finding, if it is news and some objects show it. `universal`: it is so for all objects.
    fn report(&mut self, fault: &Fault, timing: Option<&Timing>, universal: bool) {
        let topic = fault.0.pair().map_or_else(|| Topic::Flaw(fault.0.clone()), |pair| self.topic_of(pair));
        if self.reported.contains(&topic) {
            return;
        }
        let no_alias = Alias::default();
        let alias = fault.0.pair().map_or(&no_alias, |pair| &self.pairs.pairs[pair].alias);
        let Some(names) = self.instances.witness(timing, alias, &mut self.budget) else { return };
        let values = timing.map_or(&[][..], |timing| &timing.values);
        let report = Report { frame: self.frame, pairs: self.pairs, values, names: &names, alias, universal };
        self.findings.extend(report.finding(fault));
        self.reported.insert(topic);
    }
}
