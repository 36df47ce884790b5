//! Hover on what the schedule says: an object's day, a resource's use, a deadline's slack, and a step of the schedule block.

use planner_core::model::{Number, ObjectId, Step, Value};
use planner_core::review::Resource;

use super::{Block, Hoverer, few};
use crate::schedule::{block, why};
use anml_report::schedule::{Answers, read_plan};
use anml_syntax::source::TextRange;

/// How many lines of a day are shown.
const MAX_ROWS: usize = 30;

impl<'a> Hoverer<'a> {
    fn answers(&self) -> Option<Answers<'a>> {
        Some(self.known.solved?.answers(self.model))
    }

    /// What holds the object and when, and the other steps that name it.
    pub(super) fn day_of(&mut self, name: &str) {
        let Some(answers) = self.answers() else { return };
        let is_it = |object: ObjectId| answers.problem[object].name == name;
        let is_own = |resource: &&Resource| resource.object.is_some_and(is_it);
        let mut is_listed = vec![false; answers.plan.steps.len()];
        for resource in answers.review.iter().flat_map(|review| &review.resources).filter(is_own) {
            self.resource(answers, resource);
            for step in resource.holds.iter().flat_map(|hold| hold.released_by.into_iter().chain([hold.step])) {
                is_listed[step] = true;
            }
        }
        let names_it =
            |step: &Step| step.arguments.iter().any(|&it| matches!(it, Value::Object(object) if is_it(object)));
        let row = |(place, step): (usize, &Step)| {
            (
                step.start,
                step.end().unwrap_or(step.start),
                format!("{}{}", bare(answers.step(place)), margin(answers, place)),
            )
        };
        let steps = answers.plan.steps.iter().enumerate().filter(|&(place, step)| !is_listed[place] && names_it(step));
        let rows: Vec<_> = steps.map(row).collect();
        match (rows.is_empty(), is_listed.contains(&true)) {
            (true, true) => {}
            (true, false) => self.say("No step of the schedule names it.".to_owned()),
            (false, has_holds) => {
                self.say(if has_holds { "Its other steps:" } else { "In the schedule:" }.to_owned());
                self.blocks.push(Block::Table(table(answers, rows)));
            }
        }
    }

    /// How busy the resources are that are held through this fluent.
    pub(super) fn resources_of(&mut self, fluent: &str) {
        let Some(answers) = self.answers() else { return };
        let all = answers.review.iter().flat_map(|review| &review.resources);
        match Vec::from_iter(all.filter(|resource| answers.problem[resource.fluent].name == fluent))[..] {
            [only] => self.resource(answers, only),
            ref several => {
                let items = few(several.iter().map(|it| format!("`{}` is {}", it.name, use_of(answers, it))));
                self.list("In the schedule:", items);
            }
        }
    }

    fn resource(&mut self, answers: Answers, resource: &Resource) {
        let mut text = format!("In the schedule, `{}` is {}.", resource.name, use_of(answers, resource));
        if let Some(shifts) = &resource.shifts {
            let shifts = few(shifts.iter().map(|&(from, to)| format!("from {}", answers.span(from, to))));
            text += &format!(" It is there {}.", shifts.join(", "));
        }
        self.say(text);
        let rows = resource.holds.iter().map(|hold| {
            let amount = if resource.capacity > Number::ONE { format!("{} for ", hold.amount) } else { String::new() };
            let until =
                hold.released_by.map(|step| format!(", until {}", bare(answers.step(step)))).unwrap_or_default();
            (
                hold.from,
                hold.to,
                format!("{amount}{}{until}{}", bare(answers.step(hold.step)), margin(answers, hold.step)),
            )
        });
        self.blocks.push(Block::Table(table(answers, rows.collect())));
    }

    /// Describes the deadline at the cursor, if it is on one, and gives its range.
    pub(super) fn deadline(&mut self) -> Option<TextRange> {
        let (solved, origins) = (self.known.solved?, self.model.origins_at(self.file, self.offset));
        let body = &self.problem.body;
        let mut own = body.duration.iter().map(|it| it.origin).chain(body.conditions.iter().map(|it| it.origin));
        let statement = self.model.locate(own.find(|origin| origins.contains(origin))?)?;
        let (answers, locate) = (solved.answers(self.model), solved.locator(self.model));
        let here: Vec<_> =
            answers.review?.deadlines.iter().filter(|it| locate(it.origin).as_ref() == Some(&statement)).collect();
        let tightest = here.iter().min_by_key(|deadline| deadline.slack)?;
        let subject = if here.len() == 1 { "It".to_owned() } else { format!("The tightest, `{}`,", tightest.text) };
        self.say(format!("{subject} is {}.", answers.deadline(tightest)));
        Some(if statement.range.contains(&self.offset) { statement.range } else { self.offset..self.offset })
    }

    /// Describes the step on the cursor's line of the schedule block, and gives the line's range.
    pub(super) fn block_step(&mut self) -> Option<TextRange> {
        let text = self.model.snapshot().text(self.file);
        let line = text.line_range(text.line_of(self.offset));
        let read = read_plan(self.problem, text.as_str()[line.clone()].trim_start().strip_prefix("//")?);
        let [step] = &read.plan.steps[..] else { return None };
        let written = block::restore(self.model, self.file)?;
        let solved = self.known.solved.filter(|solved| solved.plan == written.plan).unwrap_or(&written);
        let place = solved.plan.steps.iter().position(|other| other == step)?;
        let answers = solved.answers(self.model);
        self.say(format!("{} runs from {}.", answers.step(place), answers.span(step.start, step.end().ok()?)));
        let why = why::of_step(self.model, answers, &solved.locator(self.model), place);
        self.blocks.extend(why.wait.map(Block::Prose));
        if !why.statements.is_empty() {
            self.blocks.push(Block::Table(why.statements.join("\n")));
        }
        self.blocks.extend(why.slack.map(Block::Prose));
        self.list("It holds:", why.holds);
        Some(line)
    }
}

fn use_of(answers: Answers, resource: &Resource) -> String {
    let bottleneck = answers.review.and_then(|review| Some(&review.resources[review.bottleneck?.resource]));
    let is_bottleneck = bottleneck.is_some_and(|bottleneck| std::ptr::eq(bottleneck, resource));
    format!("{}{}", if is_bottleneck { "the bottleneck, " } else { "" }, answers.busy(resource))
}

/// `, critical` or `, slack 35`.
pub(super) fn margin(answers: Answers, step: usize) -> String {
    match answers.review.map(|review| &review.steps[step]) {
        Some(step) if step.is_critical => ", critical".to_owned(),
        Some(step) => format!(", slack {}", step.slack),
        None => String::new(),
    }
}

fn bare(quoted: String) -> String {
    quoted.replace('`', "")
}

fn table(answers: Answers, mut rows: Vec<(Number, Number, String)>) -> String {
    rows.sort_by_key(|&(from, ..)| from);
    let shown: Vec<_> = rows.iter().take(MAX_ROWS).map(|(from, to, text)| (answers.span(*from, *to), text)).collect();
    let width = shown.iter().map(|(span, _)| span.chars().count()).max().unwrap_or(0);
    let more = (rows.len() > MAX_ROWS).then(|| format!("and {} more", rows.len() - MAX_ROWS));
    Vec::from_iter(shown.iter().map(|(span, text)| format!("{span:width$}  {text}")).chain(more)).join("\n")
}
