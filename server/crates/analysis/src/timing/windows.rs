//! An action's bounds on the time of the plan, and the check that they leave it room.

use planner_core::model::{Anchor, Comparison, Expr, Number, Origin};

use super::faults::{Fault, Flaw};
use super::linear::{DURATION, Linear};
use super::scenario::{Scenario, When};

/// `start >= opens(c)`, or its like. An equation is two of these.
pub struct Window<'a> {
    pub test: &'a Expr,
    pub anchor: Anchor,
    /// Any comparison but `Equal` and `NotEqual`.
    pub comparison: Comparison,
    pub bound: Linear,
    pub origin: Origin,
}

impl Window<'_> {
    fn opens(&self) -> bool {
        matches!(self.comparison, Comparison::Greater | Comparison::GreaterOrEqual)
    }

    fn is_strict(&self) -> bool {
        matches!(self.comparison, Comparison::Less | Comparison::Greater)
    }

    /// The same bound, on the step's start.
    fn on_start(&self) -> Option<Linear> {
        match self.anchor {
            Anchor::Start => Some(self.bound.clone()),
            Anchor::End => self.bound.plus_times(-Number::ONE, &Linear::unknown(DURATION)),
        }
    }
}

/// A latest time that comes before an earliest one, or before time 0, whatever the duration.
pub fn too_short(scenario: &Scenario<'_>, faults: &mut Vec<Fault>) {
    /// Each pair costs a look at the network, so a flood of windows is left to the checks on save.
    const MOST_WINDOWS: usize = 16;
    let windows = || scenario.frame.windows.iter().enumerate().take(MOST_WINDOWS);
    for (closing, latest) in windows().filter(|(_, window)| !window.opens()) {
        let Some(last_start) = latest.on_start() else { continue };
        let is_past = |first_start: &Linear, is_strict: bool| {
            let comparison = if is_strict { Comparison::GreaterOrEqual } else { Comparison::Greater };
            scenario.always((first_start, comparison, &last_start))
        };
        let opening = windows().filter(|(_, window)| window.opens()).find(|(_, earliest)| {
            earliest.on_start().is_some_and(|first| is_past(&first, earliest.is_strict() || latest.is_strict()))
        });
        if opening.is_some() || is_past(&Linear::default(), latest.is_strict()) {
            faults.push((Flaw::WindowTooShort { opening: opening.map(|(place, _)| place), closing }, When::Always));
        }
    }
}
