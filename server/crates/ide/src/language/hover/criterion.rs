//! Hover on an objective or a preference: where it ranks, and how the schedule does by it.

use planner_core::model::{Criterion, Direction, Origin};

use super::{Hoverer, few};
use crate::schedule::preferences::{self, total_weight};
use anml_report::schedule::{describe_objective, describe_preference};
use anml_syntax::source::TextRange;

impl Hoverer<'_> {
    /// Describes the objective or the preference at the cursor, if it is on one, and gives its range.
    pub(super) fn criterion(&mut self) -> Option<TextRange> {
        let origins = self.model.origins_at(self.file, self.offset);
        let origin = self.objective(&origins).or_else(|| self.preference(&origins))?;
        Some(self.model.locate(origin)?.range)
    }

    fn objective(&mut self, origins: &[Origin]) -> Option<Origin> {
        let (problem, criteria) = (self.problem, self.problem.criteria());
        let (rank, objective) = criteria.iter().enumerate().find_map(|(rank, criterion)| match criterion {
            Criterion::Objective(objective) if origins.contains(&objective.origin) => Some((rank, objective)),
            _ => None,
        })?;
        let names = criteria.iter().map(|criterion| match criterion {
            Criterion::MissedWeight => "the least missed weight".to_owned(),
            Criterion::Objective(own) => {
                let most = if own.direction == Direction::Minimize { "least" } else { "greatest" };
                format!("the {most} `{}`", describe_objective(problem, &own.value))
            }
            _ => "the least makespan".to_owned(),
        });
        let order = few(names).join(", then ");
        self.say(format!("An objective, read after the last effect. Plans rank by {order}."));
        // A schedule is kept while the tokens stay the same, so the criteria keep their places.
        if let Some(quality) = self.known.solved.map(|solved| &solved.quality).filter(|own| rank < own.measures.len()) {
            self.say(format!("In the schedule it is {}.", quality.standing(rank)));
        }
        Some(objective.origin)
    }

    fn preference(&mut self, origins: &[Origin]) -> Option<Origin> {
        let statement = preferences::statements(self.problem).into_iter().find(|own| origins.contains(&own.origin))?;
        let weight = total_weight(self.problem, &statement.places).map_or("much".to_owned(), |sum| sum.to_string());
        let meaning = match statement.places.len() {
            1 => format!("A goal that a plan may miss, at a cost of {weight}."),
            count => format!("{count} goals that a plan may miss, which weigh {weight} together."),
        };
        self.say(format!("{meaning} The missed weight ranks before the objectives and the makespan."));
        if let Some(solved) =
            self.known.solved.filter(|own| own.problem.preferences.len() == self.problem.preferences.len())
        {
            self.say(format!("In the schedule: {}.", statement.outcome(solved, self.model.clock())));
            if statement.places.len() > 1 {
                let missed = statement.missed(solved).into_iter();
                self.list(
                    "Missed:",
                    few(missed.map(|place| format!("`{}`", describe_preference(self.problem, place)))),
                );
            }
        }
        Some(statement.origin)
    }
}
