//! Hover on a fluent or a constant: its initial value, who reads and writes it, and its values in the schedule.

use planner_core::model::terms;
use planner_core::model::{
    Action, ActionId, Anchor, Effect, Expr, FluentId, InitialValue, Interval, Number, Problem, Time, Value,
};
use planner_core::validate::{Term, Timeline, describe_effect, describe_interval, describe_time, describe_variable};

use super::{Hoverer, few};
use anml_analysis::{Declaration, Symbol};
use anml_report::schedule::with_clock;
use anml_syntax::source::TextRange;
use anml_syntax::syntax::code_tokens;

/// The arguments that are written as objects or numbers. `None` is any other.
type Pattern = Vec<Option<Value>>;

impl Hoverer<'_> {
    pub(super) fn fluent(&mut self, id: FluentId, declaration: &Declaration, name: &TextRange) {
        let pattern = self.pattern(declaration, name);
        self.initial_values(id, &pattern);
        self.uses(id, &pattern);
        self.values_over_time(id, &pattern);
    }

    /// Which variables the use at `name` is about.
    fn pattern(&self, declaration: &Declaration, name: &TextRange) -> Pattern {
        let text = self.model.snapshot().text(self.file).as_str();
        let object = |offset| match self.model.reference_at(self.file, offset)?.symbol {
            Symbol::Object(object) => Some(Value::Object(object)),
            _ => None,
        };
        let mut arguments: Vec<Vec<_>> = Vec::new();
        let mut tokens = code_tokens(text, name.end);
        if tokens.next().is_some_and(|token| token.text(text) == "(") {
            let mut depth = 0;
            arguments.push(Vec::new());
            for token in tokens {
                match token.text(text) {
                    ";" => break,
                    ")" if depth == 0 => break,
                    "," if depth == 0 => arguments.push(Vec::new()),
                    word => {
                        depth += i32::from(word == "(") - i32::from(word == ")");
                        if let Some(argument) = arguments.last_mut() {
                            argument.push(token.clone());
                        }
                    }
                }
            }
        }
        let mut pattern: Pattern = (arguments.iter().filter(|argument| !argument.is_empty()))
            .map(|argument| match &argument[..] {
                [only] => only.text(text).parse().ok().map(Value::Number).or_else(|| object(only.range.start)),
                _ => None,
            })
            .collect();
        if declaration.owner.is_some() && pattern.len() < declaration.parameters.len() {
            pattern.insert(
                0,
                text[..name.start].strip_suffix('.').and_then(|before| object(before.len().checked_sub(1)?)),
            );
        }
        pattern.resize(declaration.parameters.len(), None);
        pattern
    }

    fn initial_values(&mut self, id: FluentId, pattern: &Pattern) {
        let (problem, fluent) = (self.problem, &self.problem[id]);
        let matches = |entry: &&InitialValue| entry.fluent == id && fits(pattern, entry.arguments.iter().copied());
        let entries: Vec<_> = problem.initial.iter().filter(matches).collect();
        let (is, value) = if fluent.constant { ("is", "value") } else { ("starts as", "initial value") };
        if let Some(arguments) = pattern.iter().copied().collect::<Option<Vec<_>>>() {
            let wildcards = |entry: &&&InitialValue| entry.arguments.iter().filter(|own| own.is_none()).count();
            let variable = variable_name(problem, id, arguments.into_iter().map(Some));
            return self.say(match entries.iter().min_by_key(wildcards).map(|entry| entry.value).or(fluent.default) {
                Some(initial) => format!("`{variable}` {is} `{}`.", problem.value_name(initial)),
                None => format!("`{variable}` has no {value}."),
            });
        }
        let mut items = few(entries.iter().map(|entry| {
            format!(
                "`{}` {is} `{}`",
                variable_name(problem, id, entry.arguments.iter().copied()),
                problem.value_name(entry.value)
            )
        }));
        match fluent.default.map(|default| problem.value_name(default)) {
            Some(default) if items.is_empty() => return self.say(format!("Each one {is} `{default}`.")),
            Some(default) => items.push(format!("each other one {is} `{default}`")),
            None if items.is_empty() => return self.say(format!("It has no {value}s.")),
            None => {}
        }
        self.list(if fluent.constant { "Values:" } else { "Initial values:" }, items);
    }

    fn uses(&mut self, id: FluentId, pattern: &Pattern) {
        let problem = self.problem;
        let by_actions = |times: fn(&Problem, &Action, FluentId) -> Vec<String>| {
            let mut items = Vec::new();
            for (place, action) in (0..).zip(&problem.actions) {
                let versions = self.model.versions(ActionId(place)).iter();
                let mut times: Vec<_> = versions.flat_map(|version| times(problem, version, id)).collect();
                let mut seen = rustc_hash::FxHashSet::default();
                times.retain(|time| seen.insert(time.clone()));
                if !times.is_empty() {
                    items.push(format!("`{}` {}", action.name, few(times.into_iter()).join(", ")));
                }
            }
            few(items.into_iter())
        };
        let (mut readers, mut writers) = (by_actions(reads), by_actions(writes));

        let is_about = |variable: &planner_core::model::Variable| {
            let literal = |argument: &Expr| if let Expr::Value(value) = argument { Some(*value) } else { None };
            variable.fluent == id && fits(pattern, variable.arguments.iter().map(literal))
        };
        let reads_it = |expr: &Expr| terms::mentions(expr, |part| matches!(part, Expr::Read(read) if is_about(read)));
        let goals = problem.body.conditions.iter().filter(|goal| reads_it(&goal.test));
        let scope = Term::names(&problem.body.locals);
        match &goals.collect::<Vec<_>>()[..] {
            [] => {}
            [goal] => readers.push(format!("a goal {}", when(problem, &goal.interval, &scope))),
            goals => readers.push(format!("{} goals", goals.len())),
        }
        let preferences = problem.preferences.iter().filter(|preference| reads_it(&preference.goal.test)).count();
        let objectives = problem.objectives.iter().filter(|objective| reads_it(&objective.value)).count();
        for (number, noun) in [(preferences, "preference"), (objectives, "objective")] {
            if number > 0 {
                readers.push(anml_analysis::plural::count(number, noun));
            }
        }
        let effects: Vec<_> = problem.body.effects.iter().filter(|effect| is_about(&effect.target)).collect();
        writers.extend(few(effects.into_iter().map(|effect| format!("the problem {}", timed_effect(problem, effect)))));
        let holds: Vec<_> = problem.body.holds.iter().filter(|hold| is_about(&hold.target)).collect();
        writers.extend(few(holds.into_iter().map(|hold| {
            format!("the problem {}", when(problem, &Interval::closed(hold.from.clone(), hold.to.clone()), &scope))
        })));
        self.list("Read by:", readers);
        self.list("Written by:", writers);
    }

    fn values_over_time(&mut self, id: FluentId, pattern: &Pattern) {
        let Some(solved) = self.known.solved.filter(|_| !self.problem[id].constant) else { return };
        let problem = &*solved.problem;
        let is_about = |timeline: &&Timeline| {
            problem[timeline.fluent].name == self.problem[id].name
                && fits(pattern, timeline.arguments.iter().copied().map(Some))
        };
        let timelines: Vec<_> = solved.trace.timelines.iter().filter(is_about).collect();
        if timelines.is_empty() {
            return self.say("The schedule does not change it.".to_owned());
        }
        let clock = self.model.clock();
        let items = few(timelines.into_iter().map(|timeline| {
            let name = |value: Option<Value>| value.map(|value| format!("`{}`", problem.value_name(value)));
            let changes = few(timeline.changes.iter().map(|change| match name(change.value) {
                Some(value) => format!("{value} at {}", with_clock(change.time, clock)),
                None => format!("changing from {}", with_clock(change.time, clock)),
            }));
            let variable = variable_name(problem, timeline.fluent, timeline.arguments.iter().copied().map(Some));
            format!(
                "`{variable}`: {} at first, {}",
                name(timeline.initial).unwrap_or("no value".into()),
                changes.join(", ")
            )
        }));
        self.list("In the schedule:", items);
    }
}

fn fits(pattern: &Pattern, arguments: impl Iterator<Item = Option<Value>>) -> bool {
    pattern.iter().zip(arguments).all(|(wanted, own)| wanted.is_none() || own.is_none() || *wanted == own)
}

fn variable_name(problem: &Problem, fluent: FluentId, arguments: impl Iterator<Item = Option<Value>>) -> String {
    let arguments = arguments.map(|argument| argument.map_or(Expr::Bound(0), Expr::Value)).collect();
    describe_variable(problem, &planner_core::model::Variable { fluent, arguments }, &[Term::Name("*")])
}

fn scope(action: &Action) -> Vec<Term<'_>> {
    [Term::names(&action.parameters), Term::names(&action.body.locals)].concat()
}

fn when(problem: &Problem, interval: &Interval, scope: &[Term<'_>]) -> String {
    match interval.from == interval.to {
        true => format!("at `{}`", describe_time(problem, &interval.from, scope)),
        false => format!("over `{}`", describe_interval(problem, interval, scope)),
    }
}

fn reads(problem: &Problem, action: &Action, id: FluentId) -> Vec<String> {
    let mentions = |expr: &Expr| {
        let mut found = false;
        expr.walk(&mut |part| found |= matches!(part, Expr::Read(variable) if variable.fluent == id));
        found
    };
    let (body, scope) = (&action.body, scope(action));
    let at = |time: &Time| format!("at `{}`", describe_time(problem, time, &scope));
    let mut times = Vec::new();
    if body.duration.iter().any(|bound| mentions(&bound.value)) {
        times.push("for its duration".to_owned());
    }
    for condition in &body.conditions {
        let interval = &condition.interval;
        if mentions(&condition.test) || mentions(&interval.from.offset) || mentions(&interval.to.offset) {
            times.push(when(problem, interval, &scope));
        }
    }
    for effect in &body.effects {
        times.extend(effect.guards.iter().filter(|guard| mentions(&guard.test)).map(|guard| at(&guard.time)));
        if effect.target.arguments.iter().chain([&effect.value, &effect.time.offset]).any(mentions) {
            times.push(at(&effect.time));
        }
    }
    for hold in &body.holds {
        if hold.target.arguments.iter().chain([&hold.value, &hold.from.offset, &hold.to.offset]).any(mentions) {
            times.push(at(&hold.from));
        }
    }
    times
}

fn writes(problem: &Problem, action: &Action, id: FluentId) -> Vec<String> {
    let scope = scope(action);
    let effects = action.body.effects.iter().filter(|effect| effect.target.fluent == id);
    let holds = action.body.holds.iter().filter(|hold| hold.target.fluent == id);
    let intervals = (effects.map(|effect| Interval::point(effect.time.clone())))
        .chain(holds.map(|hold| Interval::closed(hold.from.clone(), hold.to.clone())));
    intervals.map(|interval| when(problem, &interval, &scope)).collect()
}

/// The time of one of the problem's statements, if it is a number.
pub(super) fn fixed_time(time: &Time) -> Option<Number> {
    match (time.anchor, &time.offset) {
        (Anchor::Start, Expr::Value(Value::Number(offset))) => Some(*offset),
        _ => None,
    }
}

/// "at 10: `open := true`".
pub(super) fn timed_effect(problem: &Problem, effect: &Effect) -> String {
    let scope = Term::names(&problem.body.locals);
    let time = fixed_time(&effect.time)
        .map_or_else(|| format!("`{}`", describe_time(problem, &effect.time, &scope)), |time| time.to_string());
    format!("at {time}: `{}`", describe_effect(problem, effect, &scope))
}
