//! Plans as text, as a report and as charts. The command line and the language server share these.

mod html;
mod judge;
mod print;
mod quality;
mod read;
mod report;
mod svg;
mod syntax;
#[cfg(test)]
mod tests;
mod text_chart;

pub use anml_analysis::plural::count;
pub use html::html;
pub use judge::judge;
pub use print::{is_plan_line, print_plan, print_step};
pub use quality::{Measure, MeasureKind, Quality, describe_objective, describe_preference};
pub use read::{ReadPlan, read_plan};
pub use report::*;
pub use svg::svg;
pub use syntax::{PlanError, PlanSyntax, StepSyntax, Word, parse_plan};
pub use text_chart::{ChartLine, text_chart};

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
