//! What differs between two schedules. Steps are matched by name, so the two may be for different models.

use std::collections::BTreeMap;

use planner_core::model::{Number, Plan, Problem, Step};
use serde::Serialize;

use super::{Clock, Exact, Quality, count};

/// Runs of one call are paired by nearness up to this many pairs, and beyond that in order.
const MOST_PAIRS: usize = 1_000_000;

/// A step that needs no model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedStep {
    pub text: String,
    pub start: Number,
    pub end: Number,
}

impl NamedStep {
    pub fn new(problem: &Problem, step: &Step) -> NamedStep {
        let text = problem.call_name(&problem[step.action].name, &step.arguments);
        NamedStep { text, start: step.start, end: step.end().unwrap_or(step.start) }
    }
}

/// One side of a comparison.
#[derive(Clone, Debug, Default)]
pub struct Version {
    pub steps: Vec<NamedStep>,
    /// As [`Quality::objective_values`] gives them. A plan that is not valid has none.
    pub objectives: Vec<(String, Number)>,
}

impl Version {
    pub fn new(problem: &Problem, plan: &Plan, quality: &Quality) -> Version {
        let steps = plan.steps.iter().map(|step| NamedStep::new(problem, step)).collect();
        Version { steps, objectives: quality.objective_values() }
    }

    pub fn makespan(&self) -> Number {
        self.steps.iter().map(|step| step.end).max().unwrap_or_default()
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Changes {
    pub message: String,
    pub makespan_before: Exact,
    pub objectives: Vec<ObjectiveChange>,
    /// In order of start.
    pub steps: Vec<StepChange>,
}

#[derive(Clone, Debug, Serialize)]
pub struct ObjectiveChange {
    pub text: String,
    pub before: Exact,
    pub after: Exact,
}

#[derive(Clone, Debug, Serialize)]
pub struct StepChange {
    /// Its place in the later schedule.
    pub step: Option<usize>,
    pub text: String,
    pub kind: ChangeKind,
    pub start_before: Option<Exact>,
    pub end_before: Option<Exact>,
    pub start: Option<Exact>,
    pub end: Option<Exact>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ChangeKind {
    Earlier,
    Later,
    /// It starts when it did, and ends at another time.
    Resized,
    Added,
    Removed,
}

impl ChangeKind {
    const ALL: [ChangeKind; 5] = {
        use ChangeKind::*;
        [Earlier, Later, Resized, Added, Removed]
    };

    pub fn word(self) -> &'static str {
        match self {
            ChangeKind::Earlier => "earlier",
            ChangeKind::Later => "later",
            ChangeKind::Resized => "resized",
            ChangeKind::Added => "added",
            ChangeKind::Removed => "removed",
        }
    }
}

impl Changes {
    pub fn between(before: &Version, after: &Version) -> Changes {
        let objectives = objective_changes(before, after);
        let steps = step_changes(&before.steps, &after.steps);
        let mut measures: Vec<String> =
            objectives.iter().map(|it| format!("{} {} → {}", it.text, it.before.0, it.after.0)).collect();
        measures.push(match (before.makespan(), after.makespan()) {
            (old, new) if old == new => format!("makespan still {new}"),
            (old, new) => format!("makespan {old} → {new}"),
        });
        let message = format!("{}; {}", measures.join(", "), tally(&steps));
        Changes { message, makespan_before: Exact(before.makespan()), objectives, steps }
    }

    /// The message, and then a line for each step.
    pub fn lines(&self, clock: Option<Clock>) -> impl Iterator<Item = String> {
        std::iter::once(self.message.clone()).chain(self.steps.iter().map(move |step| step.in_words(clock)))
    }
}

impl StepChange {
    /// `earlier  bake(pie)  10–40 → 0–30`, and with a clock its starts: `(07:10 → 07:00)`.
    pub fn in_words(&self, clock: Option<Clock>) -> String {
        let times = [self.start_before.zip(self.end_before), self.start.zip(self.end)].into_iter().flatten();
        let stretch =
            |(Exact(start), Exact(end))| if start == end { format!("{start}") } else { format!("{start}–{end}") };
        let stretches = Vec::from_iter(times.clone().map(stretch)).join(" → ");
        let starts: Option<Vec<String>> = times.map(|(start, _)| clock?.short(start.0)).collect();
        let by_clock = starts.map(|starts| format!("  ({})", starts.join(" → "))).unwrap_or_default();
        format!("{:<7}  {}  {stretches}{by_clock}", self.kind.word(), self.text)
    }
}

fn objective_changes(before: &Version, after: &Version) -> Vec<ObjectiveChange> {
    let change = |(text, new): &(String, Number)| {
        let (_, old) = before.objectives.iter().find(|(known, _)| known == text)?;
        (old != new).then(|| ObjectiveChange { text: text.clone(), before: Exact(*old), after: Exact(*new) })
    };
    after.objectives.iter().filter_map(change).collect()
}

/// `3 steps earlier, 1 added`.
fn tally(steps: &[StepChange]) -> String {
    let mut parts = Vec::new();
    for kind in ChangeKind::ALL {
        match steps.iter().filter(|step| step.kind == kind).count() {
            0 => {}
            number if parts.is_empty() => parts.push(format!("{} {}", count(number, "step"), kind.word())),
            number => parts.push(format!("{number} {}", kind.word())),
        }
    }
    if parts.is_empty() { "no step changed".to_owned() } else { parts.join(", ") }
}

/// A step with its place in its schedule.
type Run<'a> = (usize, &'a NamedStep);

fn step_changes(before: &[NamedStep], after: &[NamedStep]) -> Vec<StepChange> {
    let mut calls: BTreeMap<&str, [Vec<Run>; 2]> = BTreeMap::new();
    for (side, steps) in [before, after].into_iter().enumerate() {
        for (place, step) in steps.iter().enumerate() {
            calls.entry(&step.text).or_default()[side].push((place, step));
        }
    }
    let mut changes = Vec::new();
    for (text, [old, new]) in calls {
        let (old, new) = without_unchanged(old, new);
        for (old, new) in pairs(&old, &new) {
            let kind = match (old, new) {
                (None, _) => ChangeKind::Added,
                (_, None) => ChangeKind::Removed,
                (Some((_, old)), Some((_, new))) if new.start < old.start => ChangeKind::Earlier,
                (Some((_, old)), Some((_, new))) if new.start > old.start => ChangeKind::Later,
                _ => ChangeKind::Resized,
            };
            changes.push(StepChange {
                step: new.map(|(place, _)| place),
                text: text.to_owned(),
                kind,
                start_before: old.map(|(_, step)| Exact(step.start)),
                end_before: old.map(|(_, step)| Exact(step.end)),
                start: new.map(|(_, step)| Exact(step.start)),
                end: new.map(|(_, step)| Exact(step.end)),
            });
        }
    }
    changes.sort_by_key(|change| (change.start.or(change.start_before), change.step));
    changes
}

/// The runs of each side that the other does not have at the same times, in order of start.
fn without_unchanged<'a>(mut old: Vec<Run<'a>>, mut new: Vec<Run<'a>>) -> (Vec<Run<'a>>, Vec<Run<'a>>) {
    let times = |(_, step): &Run| (step.start, step.end);
    old.sort_by_key(times);
    new.sort_by_key(times);
    let (mut rest, mut only_new) = (new.into_iter().peekable(), Vec::new());
    old.retain(|run| {
        while let Some(earlier) = rest.next_if(|other| times(other) < times(run)) {
            only_new.push(earlier);
        }
        rest.next_if(|other| times(other) == times(run)).is_none()
    });
    only_new.extend(rest);
    (old, only_new)
}

/// Gives each run of the side with fewer a partner, keeping their order and moving them as little as can be.
fn pairs<'a>(old: &[Run<'a>], new: &[Run<'a>]) -> Vec<(Option<Run<'a>>, Option<Run<'a>>)> {
    if old.len() > new.len() {
        return pairs(new, old).into_iter().map(|(new, old)| (old, new)).collect();
    }
    let mut all: Vec<_> = new.iter().map(|&run| (None, Some(run))).collect();
    for (&run, partner) in old.iter().zip(partners(old, new)) {
        all[partner].0 = Some(run);
    }
    all
}

/// For each of `few`, its place in `many`.
fn partners(few: &[Run], many: &[Run]) -> Vec<usize> {
    let spare = many.len() - few.len();
    if few.len() * spare > MOST_PAIRS {
        return (0..few.len()).collect();
    }
    // The least distance for `few[place..]`, when `skipped` of `many` have been left without a partner.
    let mut least = vec![vec![0.0; spare + 1]; few.len() + 1];
    let paired = |least: &[Vec<f64>], place: usize, skipped: usize| {
        (few[place].1.start.to_f64() - many[place + skipped].1.start.to_f64()).abs() + least[place + 1][skipped]
    };
    for place in (0..few.len()).rev() {
        for skipped in (0..=spare).rev() {
            let skipping = least[place].get(skipped + 1).copied().unwrap_or(f64::INFINITY);
            least[place][skipped] = paired(&least, place, skipped).min(skipping);
        }
    }
    let (mut partners, mut skipped) = (Vec::new(), 0);
    for place in 0..few.len() {
        while skipped < spare && paired(&least, place, skipped) > least[place][skipped] {
            skipped += 1;
        }
        partners.push(place + skipped);
    }
    partners
}

#[cfg(test)]
mod tests {
    use super::*;

    fn version(steps: &[(&str, i64, i64)]) -> Version {
        let step = |&(text, start, end): &(&str, i64, i64)| NamedStep {
            text: text.to_owned(),
            start: start.into(),
            end: end.into(),
        };
        Version { steps: steps.iter().map(step).collect(), objectives: Vec::new() }
    }

    fn lines(before: &[(&str, i64, i64)], after: &[(&str, i64, i64)]) -> Vec<String> {
        Changes::between(&version(before), &version(after)).lines(None).collect()
    }

    #[test]
    fn each_kind_of_change_is_counted_and_listed() {
        let before = [("a", 0, 5), ("b", 5, 9), ("c", 9, 12), ("d", 12, 20), ("e", 1, 1), ("f", 3, 4)];
        let after = [("a", 0, 4), ("b", 4, 8), ("c", 8, 11), ("g", 11, 15), ("e", 2, 2), ("f", 3, 4)];
        let expected = [
            "makespan 20 → 15; 2 steps earlier, 1 later, 1 resized, 1 added, 1 removed",
            "resized  a  0–5 → 0–4",
            "later    e  1 → 2",
            "earlier  b  5–9 → 4–8",
            "earlier  c  9–12 → 8–11",
            "added    g  11–15",
            "removed  d  12–20",
        ];
        assert_eq!(lines(&before, &after), expected);
        assert_eq!(lines(&before, &before), ["makespan still 20; no step changed"]);
    }

    #[test]
    fn a_repeated_step_is_paired_with_the_nearest_run() {
        let (two, three) = ([("a", 50, 60), ("a", 90, 100)], [("a", 0, 10), ("a", 49, 59), ("a", 91, 101)]);
        assert_eq!(
            lines(&two, &three)[1..],
            ["added    a  0–10", "earlier  a  50–60 → 49–59", "later    a  90–100 → 91–101"]
        );
        assert_eq!(lines(&three, &two)[1], "removed  a  0–10");
        assert_eq!(lines(&[("a", 0, 1), ("a", 0, 1)], &[("a", 0, 1)])[1..], ["removed  a  0–1"]);
    }

    #[test]
    fn an_objective_is_named_if_both_sides_have_it_and_it_changed() {
        let with = |values: &[(&str, i64)]| Version {
            objectives: values.iter().map(|&(name, value)| (name.to_owned(), value.into())).collect(),
            ..version(&[("a", 0, 5)])
        };
        let (before, after) = (with(&[("fuel", 9), ("toll", 2)]), with(&[("fuel", 7), ("toll", 2), ("wear", 1)]));
        assert_eq!(Changes::between(&before, &after).message, "fuel 9 → 7, makespan still 5; no step changed");
    }
}
