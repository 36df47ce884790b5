//! Hover on a goal: when it can first hold, and when the schedule reaches it.

use super::{Hoverer, earliest};
use anml_report::schedule::with_clock;
use anml_syntax::source::TextRange;

impl Hoverer<'_> {
    /// Describes the goal at the cursor, if it is on one, and gives its range.
    pub(super) fn goal(&mut self) -> Option<TextRange> {
        let origins = self.model.origins_at(self.file, self.offset);
        let goals = &self.problem.body.conditions;
        let places: Vec<usize> = (0..goals.len()).filter(|&place| origins.contains(&goals[place].origin)).collect();
        let range = self.model.locate(goals[*places.first()?].origin)?.range;
        let subject = if places.len() == 1 { "This goal" } else { "The last of these goals" };

        // Results are kept while the tokens stay the same, so the goals keep their places.
        if let Some(checked) = self.known.checked {
            let origin = |place: &usize| Some(checked.problem.body.conditions.get(*place)?.origin);
            let time = |place| {
                checked
                    .consistency
                    .goals
                    .iter()
                    .find(|(goal, _)| Some(*goal) == origin(place))
                    .map(|&(_, earliest)| earliest)
            };
            let times: Option<Vec<_>> = places.iter().map(time).collect();
            let mut findings = checked.consistency.findings.iter();
            if let Some(time) =
                times.and_then(|times| times.into_iter().max_by_key(|own| (own.time, own.strictly_after)))
            {
                self.say(format!("{subject} can hold {} at the earliest.", earliest(time)));
            } else if findings.any(|own| {
                own.kind == planner_core::FindingKind::UnreachableGoal
                    && places.iter().any(|place| own.origin == origin(place))
            }) {
                self.say("It is out of reach.".to_owned());
            }
        }
        if let Some(solved) = self.known.solved {
            let traces = places.iter().filter_map(|&place| solved.trace.goals.get(place));
            match traces.filter(|goal| !goal.initially).filter_map(|goal| goal.reached).max() {
                Some(time) => {
                    let time = with_clock(time, self.model.clock());
                    self.say(format!("{subject} is reached at {time} in the schedule."))
                }
                None => self.say("In the schedule it holds from the start.".to_owned()),
            }
        }
        if self.known.checked.is_none() && self.known.solved.is_none() && self.blocks.is_empty() {
            self.say("A goal. Once a model with no errors is saved, this shows when it can first hold.".to_owned());
        }
        Some(if range.contains(&self.offset) { range } else { self.offset..self.offset })
    }
}
