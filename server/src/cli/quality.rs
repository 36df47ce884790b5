//! The lines on which `solve` and `validate` give a plan's objectives and the preferences that it misses.

use planner_core::model::{Origin, Problem};

use super::input::Input;
use crate::schedule::{MeasureKind, Place, Quality, describe_preference};

/// `tour.anml:31:1: minimize driven: 183`, for each objective.
pub fn objective_lines(input: &Input, quality: &Quality) -> impl Iterator<Item = String> {
    quality.measures.iter().filter_map(|measure| {
        let keyword = if measure.kind == MeasureKind::Maximize { "maximize" } else { "minimize" };
        Some(format!("{}{keyword} {}: {}", prefix(input, measure.origin?), measure.text, measure.value_in_words()))
    })
}

/// `orders.anml:19:19: missed [end] printed(o0), at a cost of 3`, for each missed preference.
pub fn missed_lines(input: &Input, problem: &Problem, quality: &Quality) -> impl ExactSizeIterator<Item = String> {
    quality.missed.iter().map(|&place| {
        let (preference, text) = (&problem.preferences[place], describe_preference(problem, place));
        format!("{}missed {text}, at a cost of {}", prefix(input, preference.goal.origin), preference.weight)
    })
}

fn prefix(input: &Input, origin: Origin) -> String {
    input.place(origin).map_or_else(String::new, |Place { file, line, column }| format!("{file}:{line}:{column}: "))
}
