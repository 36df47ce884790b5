//! Splits a plan's text into steps, with no model. It reads what TAMER, unified-planning, OPTIC, LPG, PlanSys2
//! and other VAL-style planners print. Their headers and statistics are skipped; a line that may be a broken step never is.

use std::ops::Range;

use planner_core::model::{Number, ParseNumberError};

use super::print::{PLAN_LOCALS, STEP_LOCALS};

/// Lines with which planners announce a plan in the middle of their logs. The last plan counts.
const ANNOUNCEMENTS: [&str; 4] = ["solution found", "plan found with metric", "plan computed:", "found legal plan"];
/// How unified-planning heads a plan, which may be empty.
const TITLES: [&str; 2] = ["timetriggeredplan:", "sequentialplan:"];
/// How lines begin that planners print around a plan.
const SUMMARIES: [&str; 7] = ["makespan", "cost", "metric", "plan ", "solution", "states evaluated", "total time"];
/// Words with which lines of statistics begin that have no `:` or `=`.
#[rustfmt::skip]
const MEASURES: [&str; 14] = [
    "time", "total", "search", "planning", "elapsed", "peak", "memory", "expanded", "generated", "evaluated", "nodes",
    "states", "makespan", "cost",
];
/// Keys whose values are words.
const VERDICTS: [&str; 4] = ["status", "result", "engine", "planner"];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PlanSyntax {
    /// Every line that gets as far as an action's name, so that a half-typed step is here too.
    pub steps: Vec<StepSyntax>,
    pub errors: Vec<PlanError>,
    /// The values of the problem's own locals.
    pub locals: Vec<(Word, Word)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StepSyntax {
    /// The line without its comment and the space around it.
    pub span: Range<usize>,
    pub start: Option<Number>,
    pub action: Word,
    pub arguments: Vec<Word>,
    pub duration: Option<Number>,
    /// Names and values from a trailing `// locals:` comment.
    pub locals: Vec<(Word, Word)>,
    /// Whether the line has no error.
    pub complete: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    pub text: String,
    pub span: Range<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlanError {
    pub span: Range<usize>,
    pub code: &'static str,
    pub message: String,
}

impl PlanError {
    pub(super) fn malformed(span: Range<usize>, message: impl Into<String>) -> PlanError {
        PlanError { span, code: "malformed-plan", message: message.into() }
    }
}

/// One line, split at its comment.
struct Line {
    code: Range<usize>,
    comment: Range<usize>,
}

pub fn parse_plan(text: &str) -> PlanSyntax {
    let lines = lines(text);
    let announces = |line: &Line| {
        let whole = text[line.code.start..line.comment.end].trim_start_matches([';', ' ']).to_lowercase();
        ANNOUNCEMENTS.iter().any(|words| whole.trim_start_matches("ff: ").starts_with(words))
    };
    let is_step = |line: &Line| after_time(&text[line.code.clone()]).is_some();
    let last_step = lines.iter().rposition(is_step);
    let announcement = lines[..last_step.unwrap_or(lines.len())].iter().rposition(announces);
    let first = announcement.map_or(0, |place| place + 1);
    let first_step = lines[first..].iter().position(is_step).map(|place| first + place);

    let mut plan = PlanSyntax::default();
    let mut titled = false;
    for (place, line) in lines.iter().enumerate().skip(first) {
        let code = text[line.code.clone()].to_lowercase();
        if code.is_empty() {
            plan.locals.extend(bindings(text, line.comment.clone(), PLAN_LOCALS, &mut plan.errors));
            continue;
        }
        let (before, after) =
            (first_step.is_some_and(|first| place < first), last_step.is_some_and(|last| place > last));
        let has_brackets = code.contains(['(', '[']);
        let is_title = TITLES.iter().any(|title| code.ends_with(title));
        let is_summary = !has_brackets && SUMMARIES.iter().any(|start| code.starts_with(start));
        let is_key = |key: &str| {
            key.starts_with(char::is_alphabetic) && (!has_brackets || (key.contains(' ') && !key.contains(['(', '['])))
        };
        let is_field = !is_step(line) && code.split_once(':').is_some_and(|(key, _)| is_key(key));
        let is_log = announcement.is_some() && !code.starts_with(|c: char| c.is_ascii_digit() || c == '(');
        let has_plan =
            before || after || lines[place..].iter().take(4).any(|line| text[line.code.clone()].ends_with("Plan:"));
        titled |= is_title;
        let follows_steps = after || (first_step.is_none() && !plan.steps.is_empty());
        if is_title || (has_plan && (is_summary || is_log || (is_field && !after))) {
            continue;
        }
        if follows_steps && is_statistic(&code) {
            continue;
        }
        let mut scanner = Scanner { text, at: line.code.start, end: line.code.end };
        let mut step = None;
        let error = scanner.step(first_step.is_some(), titled, &mut step).err();
        if let Some(mut step) = step {
            step.locals = bindings(text, line.comment.clone(), STEP_LOCALS, &mut plan.errors);
            step.complete = error.is_none();
            plan.steps.push(step);
        }
        plan.errors.extend(error);
    }
    plan
}

fn lines(text: &str) -> Vec<Line> {
    let mut offset = 0;
    let split = |line: &str| {
        // LPG has a semicolon inside `[D:1.0; C:1.0]`.
        let cost = line.find("[D:").and_then(|open| Some(open..open + line[open..].find(']')?)).unwrap_or(0..0);
        let semicolon = line.match_indices(';').map(|(at, _)| at).find(|at| !cost.contains(at));
        let cut = [line.find("//"), semicolon].into_iter().flatten().min().unwrap_or(line.len());
        let start = offset + cut - line[..cut].trim_start_matches(is_space).len();
        let code = start..start + line[..cut].trim_matches(is_space).len();
        let comment = offset + cut..offset + line.len();
        offset += line.len() + 1;
        Line { code, comment }
    };
    text.split(['\n', '\r']).map(split).collect()
}

/// White space, and the invisible characters that editors and web pages leave in text.
fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// What follows the time that a line starts with: a colon, or from PlanSys2 the step's own bracket.
fn after_time(code: &str) -> Option<char> {
    let is_time = |text: &str| text.trim_matches(is_space).parse::<Number>() != Err(ParseNumberError::Malformed);
    if code.split_once(':').is_some_and(|(time, _)| is_time(time.trim_start_matches("step"))) {
        Some(':')
    } else {
        code.split_once('(').is_some_and(|(time, _)| is_time(time)).then_some('(')
    }
}

/// Whether a line in lower case reports a figure, as `Plan length: 4 step(s).` and `Expanded 12 state(s).` do.
fn is_statistic(code: &str) -> bool {
    let is_figure = |text: &str| text.trim_start_matches(is_space).starts_with(|c: char| c.is_ascii_digit());
    let words: Vec<&str> = code.split_whitespace().collect();
    match (code.split_once([':', '=']), &words[..]) {
        (Some((key, value)), _) if key.starts_with(char::is_alphabetic) => {
            // A bracket that touches a word opens a step's arguments; one after a space holds a unit.
            let is_call = key.match_indices('(').any(|(at, _)| !key[..at].ends_with(is_space));
            !is_call && (is_figure(value) || VERDICTS.contains(&key.trim_end()))
        }
        (_, [first, "seconds", ..]) => is_figure(first),
        (_, [first, rest @ ..]) => MEASURES.contains(first) && rest.iter().any(|word| is_figure(word)),
        (_, []) => false,
    }
}

/// Reads `// locals: a = 1, b = c`, if that is what the comment is.
fn bindings(text: &str, comment: Range<usize>, opening: &str, errors: &mut Vec<PlanError>) -> Vec<(Word, Word)> {
    let body = text[comment.clone()].trim_start_matches(|c| c == '/' || c == ';' || is_space(c));
    let Some(list) = body.strip_prefix(opening) else { return Vec::new() };
    let mut scanner = Scanner { text, at: comment.end - list.len(), end: comment.end };
    let mut found = Vec::new();
    while scanner.peek().is_some() {
        match (scanner.word(), scanner.eat('='), scanner.word()) {
            (Some(name), true, Some(value)) => found.push((name, value)),
            _ => {
                errors
                    .push(PlanError::malformed(comment, format!("expected `// {opening} name = value, name = value`")));
                return Vec::new();
            }
        }
        scanner.eat(',');
    }
    found
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
    end: usize,
}

impl Scanner<'_> {
    /// Fills in `step` as far as the line makes sense.
    fn step(&mut self, timed: bool, titled: bool, step: &mut Option<StepSyntax>) -> Result<(), PlanError> {
        let (span, code) = (self.at..self.end, &self.text[self.at..self.end]);
        let not_a_step =
            || PlanError::malformed(span.clone(), "expected a step such as `0: move(a, b) [2]` or `0: (move a b) [2]`");
        let start = if let Some(closer) = after_time(code) {
            self.at += code.len() - code.trim_start_matches("step").len();
            let start = self.number("a start time", closer)?;
            self.eat(':');
            Some(start)
        } else if timed || code.starts_with(|c: char| c.is_ascii_digit()) || !(titled || code.contains('(')) {
            return Err(not_a_step());
        } else {
            None
        };
        let mut open = self.eat('(');
        let action = self.word().ok_or_else(|| self.expected("an action's name"))?;
        open = open || self.eat('(');
        let (arguments, locals) = (Vec::new(), Vec::new());
        let step = step.insert(StepSyntax { span, start, action, arguments, duration: None, locals, complete: false });
        while let Some(argument) = self.word() {
            step.arguments.push(argument);
            if self.eat(',') && matches!(self.peek(), None | Some(')' | ',')) {
                return Err(self.expected("an argument"));
            }
        }
        if open && !self.eat(')') {
            return Err(self.expected("`)`"));
        }
        if self.eat('[') {
            let lpg = self.text[self.at..self.end].starts_with("D:");
            self.at += if lpg { 2 } else { 0 };
            step.duration = Some(self.number("a duration", if lpg { ';' } else { ']' })?);
            self.at += if lpg { self.text[self.at..self.end].find(']').unwrap_or(0) } else { 0 };
            if !self.eat(']') {
                return Err(self.expected("`]`"));
            }
            // LPG's plan files have a stray parenthesis here.
            self.eat(')');
        } else if open && self.peek().is_some_and(|next| next.is_ascii_digit()) {
            step.duration = Some(self.number("a duration", ' ')?);
        }
        if self.peek().is_some() {
            Err(self.expected("a duration such as `[2]`, or the end of the line"))
        } else {
            Ok(())
        }
    }

    fn peek(&mut self) -> Option<char> {
        let rest = self.text[self.at..self.end].trim_start_matches(is_space);
        self.at = self.end - rest.len();
        rest.chars().next()
    }

    fn eat(&mut self, wanted: char) -> bool {
        let found = self.peek() == Some(wanted);
        self.at += if found { wanted.len_utf8() } else { 0 };
        found
    }

    fn until(&mut self, stop: impl Fn(char) -> bool) -> Option<Word> {
        self.peek()?;
        let rest = &self.text[self.at..self.end];
        let word = rest[..rest.find(stop).unwrap_or(rest.len())].trim_end_matches(is_space);
        let span = self.at..self.at + word.len();
        self.at = span.end;
        (!word.is_empty()).then(|| Word { text: word.to_owned(), span })
    }

    fn word(&mut self) -> Option<Word> {
        self.until(|c| is_space(c) || "()[],:=".contains(c))
    }

    fn number(&mut self, what: &str, closer: char) -> Result<Number, PlanError> {
        let word = self.until(|c| c == closer).ok_or_else(|| self.expected(what))?;
        word.text.parse().map_err(|error| {
            let message = match error {
                ParseNumberError::Malformed => format!("expected {what} such as `2`, `0.5` or `10/7`"),
                ParseNumberError::Arithmetic(fault) => format!("this is not {what}: {fault}"),
            };
            PlanError::malformed(word.span, message)
        })
    }

    fn expected(&mut self, what: &str) -> PlanError {
        let width = self.peek().map_or(0, char::len_utf8);
        PlanError::malformed(self.at..self.at + width, format!("expected {what}"))
    }
}
