//! Words a window that leaves its action no room.

use planner_core::model::Anchor;

use super::{Report, new, whole};
use crate::timing::finding::{Finding, Kind};
use crate::timing::scenario::Scenario;
use crate::timing::windows::Window;

impl Report<'_> {
    /// With no `opening`, it is the start of the plan that comes too late.
    pub(super) fn window_too_short(&self, scenario: &Scenario<'_>, opening: Option<usize>, closing: usize) -> Finding {
        let (opening, closing) = (opening.map(|place| &self.frame.windows[place]), &self.frame.windows[closing]);
        let text = |window: &Window<'_>| format!("`{}`", self.words().expr(window.test));
        let bounds = match opening {
            Some(opening) => format!("{} and {} leave", text(opening), text(closing)),
            None => format!("{} leaves", text(closing)),
        };
        let needs_duration = opening.map_or(Anchor::Start, |opening| opening.anchor) != closing.anchor;
        let length = if needs_duration && scenario.exact {
            format!(", which lasts {}", scenario.durations)
        } else {
            String::new()
        };
        let message = format!("{bounds} no room for {}{length}{}", self.step(), self.numbers());
        let mut finding = new(Kind::WindowTooShort, false, whole(closing.origin), message);
        if let Some(opening) = opening.filter(|opening| opening.origin != closing.origin) {
            finding.related.push((whole(opening.origin), format!("this requires {}", text(opening))));
        }
        if needs_duration { self.with_duration(finding, scenario) } else { finding }
    }
}
