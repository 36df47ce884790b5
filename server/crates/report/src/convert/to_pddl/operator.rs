//! One PDDL action as it is put together, and its text.

pub(super) const ANY_DURATION: &str = "(and (>= ?duration 0.001) (<= ?duration 1000000))";

/// Where in a PDDL action something stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Slot {
    Start,
    Over,
    End,
}

#[derive(Default)]
pub(super) struct Operator {
    pub name: String,
    pub parameters: Vec<String>,
    /// The duration constraint. An instantaneous action has none.
    pub duration: Option<String>,
    pub conditions: Vec<(Slot, String)>,
    pub effects: Vec<(Slot, String)>,
}

impl Operator {
    pub fn need(&mut self, slot: Slot, condition: impl Into<String>) {
        let entry = (slot, condition.into());
        if !self.conditions.contains(&entry) {
            self.conditions.push(entry);
        }
    }

    pub fn add(&mut self, slot: Slot, fact: &str) {
        self.effects.push((slot, fact.to_owned()));
    }

    pub fn delete(&mut self, slot: Slot, fact: &str) {
        self.effects.push((slot, format!("(not {fact})")));
    }

    /// Needs a fact and deletes it.
    pub fn take(&mut self, slot: Slot, fact: &str) {
        self.need(slot, fact);
        self.delete(slot, fact);
    }

    pub fn text(&self) -> String {
        let list = |entries: &[(Slot, String)]| {
            let mut entries: Vec<_> = entries.iter().collect();
            entries.sort_by_key(|(slot, _)| *slot);
            let line = |(slot, text): &(Slot, String)| match slot {
                _ if self.duration.is_none() => format!("\n      {text}"),
                Slot::Start => format!("\n      (at start {text})"),
                Slot::Over => format!("\n      (over all {text})"),
                Slot::End => format!("\n      (at end {text})"),
            };
            format!("(and{})", entries.into_iter().map(line).collect::<String>())
        };
        let (name, parameters) = (&self.name, self.parameters.join(" "));
        let (conditions, effects) = (list(&self.conditions), list(&self.effects));
        match &self.duration {
            None => format!(
                "\n  (:action {name}\n    :parameters ({parameters})\n    :precondition {conditions}\n    :effect {effects})\n"
            ),
            Some(duration) => format!(
                "\n  (:durative-action {name}\n    :parameters ({parameters})\n    :duration {duration}\n    :condition {conditions}\n    :effect {effects})\n"
            ),
        }
    }
}
