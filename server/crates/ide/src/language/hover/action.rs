//! Hover on an action: its durations, its timeline, and when it can run and does.

use planner_core::FindingKind;
use planner_core::model::{ActionId, DurationKind, FluentId, Value};
use unicode_width::UnicodeWidthStr;

use super::schedule::margin;
use super::{Block, Hoverer, earliest, few};
use anml_analysis::timing::{self, Order, Timeline};

/// How many lines of one order are shown.
const MAX_ROWS: usize = 40;

impl Hoverer<'_> {
    pub(super) fn action(&mut self, id: ActionId) {
        let timeline = self.duration(id);
        if let Some(example) = &timeline.example {
            self.say(format!("The offsets depend on the objects. For {example}:"));
        }
        let has_events = |order: &&Order| order.instants.iter().any(|instant| !instant.events.is_empty());
        for order in timeline.orders.iter().filter(has_events) {
            if timeline.orders.len() > 1 {
                self.say(format!("When it lasts {}:", order.durations));
            }
            self.blocks.push(Block::Table(table(order)));
            if order.partial {
                self.say("The constraints also allow other orders.".to_owned());
            }
        }
        if timeline.cut_short {
            self.say("There is more than is shown here.".to_owned());
        }
        self.earliest_start(id);
        self.steps(id);
    }

    pub(super) fn duration(&mut self, id: ActionId) -> Timeline {
        let action = self.model.versions(id).first().unwrap_or(&self.problem[id]);
        let timeline = timing::timeline(&self.model.environment(), action);
        let source = timeline.bounds.iter().map(|bound| format!("`{bound}`")).collect::<Vec<_>>().join(" and ");
        let mut text = match timeline.durations {
            _ if action.duration_kind == DurationKind::Instantaneous => "It takes no time.".to_owned(),
            None => "No duration meets its constraints.".to_owned(),
            Some(durations) if source.is_empty() && durations.high.is_none() => {
                "It has no duration of its own, so the planner picks one.".to_owned()
            }
            Some(durations) if source.is_empty() => format!("It lasts {durations}."),
            Some(durations) if durations.high.is_none() && !timeline.unsettled.is_empty() => {
                format!("Its duration is set by {source}.")
            }
            Some(durations) if !timeline.unsettled.is_empty() => {
                format!("Its duration is set by {source}, and the declarations allow {durations}.")
            }
            Some(durations) => format!("It lasts {durations}, from {source}."),
        };
        if let Some((shortest, longest)) = &timeline.extremes {
            text += &format!(" {shortest} is the shortest, and {longest} the longest.");
        }
        for &fluent in &timeline.unsettled {
            text += &self.spread(fluent);
        }
        if action.duration_kind == DurationKind::Uncontrollable {
            text += " The world picks the duration, so a plan must work for all of them.";
        }
        if let Some(usable) = timeline.usable {
            text += &format!(" Its time-points fit only when it lasts {usable}.");
        }
        self.say(text);
        timeline
    }

    /// A sentence on the values of something that a duration reads.
    fn spread(&self, id: FluentId) -> String {
        let fluent = &self.problem[id];
        if !fluent.constant {
            return format!(" `{}` is read when a step starts.", fluent.name);
        }
        let values = self.problem.initial.iter().filter(|entry| entry.fluent == id).map(|entry| entry.value);
        let ends = |(least, greatest): (Value, Value), (value, _)| (least.min(value), greatest.max(value));
        match values.chain(fluent.default).map(|value| (value, value)).reduce(ends) {
            Some((Value::Number(least), Value::Number(greatest))) => {
                format!(" The values of `{}` are {}.", fluent.name, timing::Range::closed(Some(least), Some(greatest)))
            }
            Some(_) => String::new(),
            None => format!(" `{}` has no values yet.", fluent.name),
        }
    }

    fn earliest_start(&mut self, id: ActionId) {
        let Some(checked) = self.known.checked else { return };
        let name = &self.problem[id].name;
        let Some(action) = checked.problem.actions.iter().position(|action| action.name == *name) else { return };
        let origin = Some(checked.problem.actions[action].origin);
        let mut findings = checked.consistency.findings.iter();
        if let Some(&(_, time)) = checked.consistency.actions.iter().find(|entry| entry.0.index() == action) {
            self.say(format!("It can start {} at the earliest.", earliest(time)));
        } else if findings.any(|finding| finding.kind == FindingKind::ActionNeverRuns && finding.origin == origin) {
            self.say("It can never run.".to_owned());
        }
    }

    fn steps(&mut self, id: ActionId) {
        let Some(solved) = self.known.solved else { return };
        let name = &self.problem[id].name;
        let steps = solved.plan.steps.iter().enumerate();
        let steps: Vec<_> = steps.filter(|(_, step)| solved.problem[step.action].name == *name).collect();
        if steps.is_empty() {
            return self.say("The schedule does not use it.".to_owned());
        }
        let answers = solved.answers(self.model);
        let items = few(steps.into_iter().map(|(place, step)| {
            let end = step.end().unwrap_or(step.start);
            let when = match solved.trace.steps[place].earliest_end {
                Some(soonest) => format!("{} to between {soonest} and {}", answers.time(step.start), answers.time(end)),
                None if end == step.start => format!("at {}", answers.time(end)),
                None => answers.span(step.start, end),
            };
            let wait = answers.wait(place).map(|wait| format!(". It {wait}")).unwrap_or_default();
            format!("{when}: {}{}{wait}", answers.step(place), margin(answers, place))
        }));
        self.list("In the schedule:", items);
    }
}

/// One line for each event: its offset, its time-point, and what happens.
fn table(order: &Order) -> String {
    let mut rows: Vec<[String; 4]> = Vec::new();
    for instant in &order.instants {
        let mut head = [instant.offset.map_or(String::new(), |offset| offset.to_string()), instant.names.join(" = ")];
        for event in &instant.events {
            let [offset, name] = std::mem::take(&mut head);
            let text = if event.detail.is_empty() {
                event.text.clone()
            } else {
                format!("{}  ({})", event.text, event.detail)
            };
            rows.push([offset, name, event.verb.to_owned(), text]);
        }
        if instant.events.is_empty() {
            let [offset, name] = head;
            rows.push([offset, name, String::new(), String::new()]);
        }
    }
    let hidden = rows.len().saturating_sub(MAX_ROWS);
    rows.truncate(MAX_ROWS);
    let width = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    let (offsets, names, verbs) = (width(0), width(1), width(2));
    let line = |[offset, name, verb, text]: &[String; 4]| {
        let padding = " ".repeat(names - name.width());
        format!("{offset:>offsets$}  {name}{padding}  {verb:verbs$} {text}").trim_end().to_owned()
    };
    rows.iter().map(line).chain((hidden > 0).then(|| format!("and {hidden} more"))).collect::<Vec<_>>().join("\n")
}
