//! Finds goals that are read at one instant and that no value of their variable satisfies together.

use std::collections::BTreeMap;

use super::words::{Words, listed};
use super::{finding, note};
use crate::ground::{GroundId, Need, Task, Test, VarId};
use crate::model::Number;
use crate::{Finding, FindingKind};

pub(super) fn conflicts(task: &Task, timeline: GroundId, words: Words<'_>) -> Vec<Finding> {
    let moments = &task.actions[timeline].moments;
    let mut groups: Vec<Vec<&Need>> = Vec::new();
    for (index, moment) in moments.iter().enumerate() {
        // What held up to an instant still holds at it.
        let before = index.checked_sub(1).map_or(&[][..], |before| &moments[before].during);
        groups.push(moment.reads.iter().chain(before).collect());
    }
    groups.push(task.goal.iter().chain(moments.last().into_iter().flat_map(|last| &last.during)).collect());
    let mut findings: Vec<Finding> = Vec::new();
    for group in groups {
        let mut by_variable: BTreeMap<VarId, Vec<&Need>> = BTreeMap::new();
        for need in group {
            if let Some(variable) = only_variable(task, &need.test) {
                by_variable.entry(variable).or_default().push(need);
            }
        }
        for (variable, mut needs) in by_variable {
            if needs.len() < 2 || can_hold(task, variable, &needs) {
                continue;
            }
            for index in (0..needs.len()).rev() {
                let left_out = needs.remove(index);
                if can_hold(task, variable, &needs) {
                    needs.insert(index, left_out);
                }
            }
            let [others @ .., last] = &needs[..] else { continue };
            let names: Vec<String> = needs.iter().map(|need| words.test(&need.test)).collect();
            let related = others
                .iter()
                .map(|need| note(need.origin, format!("`{}` is wanted at the same time", words.test(&need.test))));
            let found = finding(
                FindingKind::ConflictingGoals,
                last.origin,
                format!("the goals {} cannot hold together", listed(&names)),
                related.collect(),
            );
            if !others.is_empty() && !findings.contains(&found) {
                findings.push(found);
            }
        }
    }
    findings
}

fn only_variable(task: &Task, test: &Test) -> Option<VarId> {
    let (mut first, mut several) = (None, false);
    test.each_variable(&task.vocabulary, &mut |variable| several |= *first.get_or_insert(variable) != variable);
    first.filter(|&variable| !several && (!task.layout.fields[variable].counted || matches!(test, Test::Threshold(_))))
}

fn can_hold(task: &Task, variable: VarId, needs: &[&Need]) -> bool {
    let vocabulary = &task.vocabulary;
    if !task.layout.fields[variable].counted {
        return vocabulary.variables[variable].facts.iter().any(|&fact| {
            needs
                .iter()
                .all(|need| need.test.clone().given(vocabulary, &|_| Some(vocabulary.facts[fact].value)) != Test::False)
        });
    }
    let thresholds = needs
        .iter()
        .filter_map(|need| if let Test::Threshold(threshold) = &need.test { Some(threshold) } else { None });
    let mut marks: Vec<Number> = thresholds.clone().map(|threshold| threshold.value).collect();
    marks.sort_unstable();
    // The marks, and one number from each stretch between and beyond them, stand for all numbers.
    let between = marks.windows(2).map(|pair| pair[0].plus(pair[1]).and_then(|sum| sum.divided_by(2.into())));
    let beyond = marks.iter().flat_map(|mark| [Ok(*mark), mark.plus(Number::ONE), mark.minus(Number::ONE)]);
    let satisfies = |number| thresholds.clone().all(|threshold| threshold.comparison.holds(number, threshold.value));
    marks.is_empty() || between.chain(beyond).any(|number| number.map_or(true, satisfies))
}
