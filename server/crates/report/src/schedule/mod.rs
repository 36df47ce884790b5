//! Plans as text, as a report and as charts. The command line and the language server share these.

mod answers;
mod changes;
mod csv;
mod html;
mod judge;
mod print;
mod quality;
mod read;
mod report;
mod review;
mod svg;
mod syntax;
#[cfg(test)]
mod tests;
mod text_chart;

pub use self::csv::csv;
pub use anml_analysis::Clock;
pub use anml_analysis::plural::count;
pub use answers::{Answers, span_with_clock, with_clock};
pub use changes::{ChangeKind, Changes, NamedStep, ObjectiveChange, StepChange, Version};
pub use html::html;
pub use judge::judge;
pub use print::{is_plan_line, print_plan, print_step};
pub use quality::{Measure, MeasureKind, Quality, describe_objective, describe_preference};
pub use read::{Carried, ReadPlan, carry_over, read_plan};
pub use report::*;
pub use review::*;
pub use svg::svg;
pub use syntax::{PlanError, PlanSyntax, StepSyntax, Word, parse_plan};
pub use text_chart::{ChartLine, ChartSpan, text_chart};

/// A round distance between ticks that gives at most `most` of them over `span`.
fn tick_spacing(span: f64, most: f64) -> f64 {
    let least = span / most.max(1.0);
    let magnitude = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|factor| factor * magnitude).find(|&step| step >= least).unwrap_or(10.0 * magnitude)
}

/// The round times from 0 to `span`, with their labels.
fn ticks(span: f64, most: f64) -> impl Iterator<Item = (f64, String)> {
    let spacing = tick_spacing(span, most);
    let decimals = (-spacing.log10().floor()).max(0.0) as usize;
    let times = (0..=(span / spacing + 1e-9) as u32).map(move |place| f64::from(place) * spacing);
    times.map(move |time| (time, format!("{time:.decimals$}")))
}

/// At most about `most` round times of the clock within `span`, as times of the plan with their labels.
fn clock_ticks(clock: Clock, span: f64, most: f64) -> Vec<(f64, String)> {
    const DAY: u32 = 86_400;
    const ROUND_SECONDS: [u32; 15] = [1, 5, 15, 30, 60, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, DAY];
    let (unit, first) = (f64::from(clock.unit_seconds), f64::from(clock.seconds));
    // A label with a day in it is twice as wide.
    let most = if first + span * unit < f64::from(DAY) { most } else { most / 1.6 };
    let least = (span * unit / most.max(1.0)).max(if clock.unit_seconds < 60 { 1.0 } else { 60.0 });
    let round = ROUND_SECONDS.map(f64::from).into_iter().find(|&seconds| seconds >= least);
    let spacing = round.unwrap_or_else(|| tick_spacing(least / f64::from(DAY), 1.0) * f64::from(DAY));
    let skipped = (first / spacing.min(f64::from(DAY))).ceil() * spacing.min(f64::from(DAY)) - first;
    let elapsed = (0..=most as u32 + 1).map(|place| skipped + f64::from(place) * spacing);
    let tick = |seconds: f64| {
        let time = planner_core::model::Number::ratio(seconds as i128, clock.unit_seconds.into()).ok()?;
        Some((seconds / unit, clock.short(time)?))
    };
    elapsed.take_while(|seconds| seconds / unit <= span).filter_map(tick).collect()
}
