//! Reads an explanation as its user does, sentence by sentence, and tries to refute each. A sentence of a form that is
//! not known here fails too, so that a new kind of claim cannot go unchecked.

use std::collections::HashMap;

use fastrand::Rng;
use planner_core::model::terms::{combinations, conjuncts};
use planner_core::model::*;
use planner_core::validate::{Term, describe, describe_interval};
use planner_core::{Finding, FindingKind, Note};

use super::witness::{State, Witness};
use crate::grid;

/// The ends of sentences that only point at a statement.
const POINTERS: [&str; 5] =
    ["is read here", "is one of these goals", "at the same time", "depends on it", "may lack an effect"];
/// Parts of sentences that a sample of runs cannot judge: they are about one length of a step, or add detail to a
/// claim that a step fits no window.
const ASIDES: [&str; 3] = [", if it lasts ", "the longest that", "the window "];

type Verdict<T = ()> = Result<T, String>;

fn require(holds: bool, fault: &str) -> Verdict {
    if holds { Ok(()) } else { Err(fault.to_owned()) }
}

/// What stands for the `{}` of `form` in `sentence`, if it has that form. Nothing that does has a backquote.
fn blanks<'t, const N: usize>(form: &str, sentence: &'t str) -> Option<[&'t str; N]> {
    let mut fixed = form.split("{}");
    let (mut rest, mut found) = (sentence.strip_prefix(fixed.next()?)?, Vec::new());
    for text in fixed {
        let (blank, after) = if text.is_empty() { (rest, "") } else { rest.split_once(text)? };
        found.push(Some(blank).filter(|blank| !blank.contains('`'))?);
        rest = after;
    }
    found.try_into().ok().filter(|_| rest.is_empty())
}

/// "at 5" or "just after 5".
fn time(words: &str) -> Verdict<(Number, bool)> {
    let number = words.rsplit(' ').next().and_then(|digits| digits.parse::<i64>().ok());
    Ok((number.ok_or("a time is not whole")?.into(), words.starts_with("just after")))
}

struct Instance {
    action: ActionId,
    arguments: Vec<Value>,
}

impl Instance {
    fn is(&self, step: &Step) -> bool {
        step.action == self.action && step.arguments == self.arguments
    }
}

pub struct Judge<'a> {
    problem: &'a Problem,
    witness: Witness<'a>,
    /// Each variable, and each plain test of one, by its text.
    terms: HashMap<String, Expr>,
    instances: HashMap<String, Instance>,
}

impl<'a> Judge<'a> {
    pub fn new(problem: &'a Problem, former: &Plan, random: &mut Rng) -> Judge<'a> {
        let bindings = |names: &[Parameter]| combinations(problem, &names.iter().map(|n| n.domain).collect::<Vec<_>>());
        let mut terms = Vec::new();
        for (fluent, declared) in (0..).map(FluentId).zip(&problem.fluents) {
            for arguments in bindings(&declared.parameters) {
                let read = Expr::Read(Variable { fluent, arguments: arguments.into_iter().map(Expr::Value).collect() });
                for value in problem.values(declared.domain) {
                    use Comparison::*;
                    let comparisons = [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual];
                    terms.extend(comparisons.map(|how| Expr::compare(how, read.clone(), Expr::Value(value))));
                }
                terms.extend([Expr::Not(Box::new(read.clone())), read]);
            }
        }
        let mut instances = HashMap::new();
        for (action, declared) in (0..).map(ActionId).zip(&problem.actions) {
            for arguments in bindings(&declared.parameters) {
                instances.insert(problem.call_name(&declared.name, &arguments), Instance { action, arguments });
            }
        }
        let terms = terms.into_iter().map(|term| (describe(problem, &term, &[]), term)).collect();
        Judge { problem, witness: Witness::new(problem, former, random), terms, instances }
    }

    /// The kinds of claim that the finding makes, or the first that is false.
    pub fn finding(&self, finding: &Finding) -> Verdict<Vec<&'static str>> {
        // A random run need not fall in the case that such a finding is about.
        if finding.message.contains("if the plan lasts") || finding.message.starts_with("however long the plan lasts") {
            return Ok(Vec::new());
        }
        // `counting` holds the numbers of these to plans that only just fit.
        if matches!(finding.kind, FindingKind::Shortage | FindingKind::Overload)
            || finding.message.contains(" must start by ")
        {
            let is_met = self.witness.plans.iter().any(|plan| grid::is_valid(self.problem, plan));
            return require(!is_met, "a schedule reaches the goals").map(|()| vec!["counting"]);
        }
        // These only describe a statement, and rule out no plan.
        if matches!(finding.kind, FindingKind::NeverReleased | FindingKind::OutOfRange) {
            return Ok(Vec::new());
        }
        let mut kinds = self.headline(finding)?;
        for (index, note) in finding.related.iter().enumerate() {
            let verdict = self.note(note, &finding.related[..index]);
            kinds.push(verdict.map_err(|fault| format!("{fault}: \"{}\"", note.message))?);
        }
        Ok(kinds)
    }

    fn headline(&self, finding: &Finding) -> Verdict<Vec<&'static str>> {
        let pointer = finding.related.first().filter(|first| first.message.ends_with("depends on it"));
        let origin = pointer.map(|pointer| pointer.origin).or(finding.origin);
        let goal = self.problem.body.conditions.iter().find(|goal| Some(goal.origin) == origin);
        let (claim, cause) = finding.message.split_once(": ").unwrap_or((&finding.message, ""));
        let kind = if let Some([text]) = blanks("the goal `{}` is out of reach", claim) {
            let test = self.terms.get(text).or(goal.map(|goal| &goal.test)).ok_or("there is no such goal")?;
            require(self.witness.earliest(test, &[]).is_none(), "the goal is reached")?;
            "out of reach"
        } else if let Some([text, _, earliest]) =
            blanks("the goal `{}` is due {}, but the earliest that it can hold is {}", claim)
        {
            let test = self.terms.get(text).or(goal.map(|goal| &goal.test)).ok_or("there is no such goal")?;
            let earliest = time(earliest)?;
            require(self.witness.earliest(test, &[]).is_none_or(|seen| seen >= earliest), "it holds sooner")?;
            "deadline"
        } else if let Some([name]) = blanks("`{}` can never run", claim) {
            require(self.witness.steps().all(|step| self.problem[step.action].name != name), "the action runs")?;
            "never runs"
        } else if finding.kind == FindingKind::Exhausted {
            self.exhausted(claim)?
        } else if finding.kind == FindingKind::WindowTooShort {
            self.window(claim)?
        } else if claim.starts_with("the problem ") || claim == "this statement of the problem fails in every plan" {
            require(self.witness.plans.is_empty(), "the problem's own statements work")?;
            "timed effect"
        } else if finding.kind == FindingKind::ConflictingGoals {
            let tests: Option<Vec<&Expr>> = quoted(claim).map(|text| self.terms.get(text)).collect();
            let hold_together = |state: &State| tests.iter().flatten().all(|test| state.satisfies(test, &[]));
            require(tests.is_none() || !self.witness.states.iter().any(hold_together), "the goals hold together")?;
            "conflict"
        } else if let FindingKind::MissingValue { fluent, arguments } = &finding.kind {
            let start = State::initial(self.problem);
            let has_value = |arguments: &Vec<Value>| terms::Valuation::value(&start, *fluent, arguments).is_some();
            require(!arguments.iter().any(has_value), "the variable has a value")?;
            "missing value"
        } else {
            return Err("an unknown claim".to_owned());
        };
        let is_window = finding.kind == FindingKind::WindowTooShort && !cause.is_empty();
        Ok([kind].into_iter().chain(is_window.then(|| self.window(cause)).transpose()?).collect())
    }

    /// The goals that are named must fail as they are named, with their times.
    fn exhausted(&self, claim: &str) -> Verdict<&'static str> {
        let mut named = self.problem.clone();
        named.body.conditions.clear();
        for text in quoted(claim) {
            let is_it = |goal: &&Condition| {
                let (interval, test) =
                    (describe_interval(self.problem, &goal.interval, &[]), describe(self.problem, &goal.test, &[]));
                text == format!("{interval} {test}") || (text == test && interval == "[end]")
            };
            named
                .body
                .conditions
                .push(self.problem.body.conditions.iter().find(is_it).ok_or("there is no such goal")?.clone());
        }
        let is_met = self.witness.plans.iter().any(|plan| grid::is_valid(&named, plan));
        require(claim.contains(" more together") || !is_met, "a schedule reaches the goals")?;
        Ok("exhausted")
    }

    /// A claim that the step which it names first fits no window.
    fn window(&self, claim: &str) -> Verdict<&'static str> {
        let instance = self.instance(quoted(claim).next().ok_or("no step is named")?)?;
        require(claim.contains(", if it lasts ") || !self.runs(instance), "the step fits a window")?;
        Ok("window")
    }

    fn instance(&self, name: &str) -> Verdict<&Instance> {
        self.instances.get(name).ok_or_else(|| format!("there is no step `{name}`"))
    }

    fn runs(&self, instance: &Instance) -> bool {
        self.witness.steps().any(|step| instance.is(step))
    }

    fn note(&self, note: &Note, earlier: &[Note]) -> Verdict<&'static str> {
        let sentence = note.message.as_str();
        if sentence.starts_with("this ") || POINTERS.iter().any(|words| sentence.ends_with(words)) {
            return Ok("pointer");
        }
        if let Some((wanted, rest)) = sentence.strip_prefix('`').and_then(|rest| rest.split_once("` takes ")) {
            let (means, rest) = rest.split_once(", which ").unwrap_or((rest, ""));
            let instance = self.takes(wanted, means)?;
            return match instance {
                _ if rest.starts_with("needs ") => {
                    self.needs(instance, rest, note, earlier, means.starts_with("an effect"))
                }
                Some(instance) if rest.is_empty() || rest == "can never run" => {
                    require(!self.runs(instance), "the step runs").map(|()| "never runs")
                }
                Some(instance) => self.flaw(instance),
                None => Err("an unknown claim".to_owned()),
            };
        }
        if let Some((name, lack)) = sentence.strip_prefix('`').and_then(|rest| rest.split_once("` "))
            && let Some(variable) = self.terms.get(name)
        {
            return self.about_variable(variable, lack);
        }
        if let Some([step, start, ..]) = blanks::<4>("`{}` starts {} at the earliest, and gives `{}` at {}", sentence) {
            return self.starts(step, start);
        }
        if let Some([step, start]) = blanks("`{}` starts {} at the earliest", sentence) {
            return self.starts(step, start);
        }
        if let Some([step, variable, ..]) = blanks::<3>("`{}` would take `{}` {}, where its range ends", sentence) {
            let has_value = State::initial(self.problem).evaluate(&self.terms[variable], &[]).is_some();
            return require(has_value && !self.runs(self.instance(step)?), "the range is not at fault")
                .map(|()| "range");
        }
        let spoilt =
            blanks("`{}` needs `{}` after making it false itself, and nothing can restore it in time", sentence);
        let torn = blanks("`{}` needs `{}` at the very instant until which it needs `{}`", sentence);
        if let Some(step) = spoilt.map(|[step, _]| step).or(torn.map(|[step, _, _]| step)) {
            return require(!self.runs(self.instance(step)?), "the step runs").map(|()| "never runs");
        }
        if blanks::<3>("`{}` needs `{}` for {}", sentence).is_some() {
            return self.window(sentence);
        }
        if let Some((step, rest)) = sentence.strip_prefix('`').and_then(|rest| rest.split_once("` "))
            && rest.starts_with("needs ")
        {
            return self.needs(Some(self.instance(step)?), rest, note, earlier, false);
        }
        require(ASIDES.iter().any(|words| sentence.contains(words)), "an unknown claim").map(|()| "aside")
    }

    fn starts(&self, step: &str, start: &str) -> Verdict<&'static str> {
        let (instance, (earliest, is_after)) = (self.instance(step)?, time(start)?);
        let is_sooner =
            |step: &Step| instance.is(step) && (step.start < earliest || (is_after && step.start == earliest));
        require(!self.witness.steps().any(is_sooner), "the step starts sooner").map(|()| "earliest start")
    }

    /// The step that `means` names, or `None` for a timed effect.
    fn takes(&self, wanted: &str, means: &str) -> Verdict<Option<&Instance>> {
        let test = self.terms.get(wanted).ok_or("there is no such test")?;
        require(self.witness.earliest(test, &[]).is_none(), "what is wanted does hold")?;
        let Some(name) = quoted(means).next() else { return Ok(None) };
        let instance = self.instance(name)?;
        require(writes_what_is_read(&self.problem[instance.action].body, test), "the step does not write it")?;
        let has_rival = self.instances.iter().any(|(other, rival)| other != name && self.plainly_achieves(rival, test));
        require(means.contains("such as") || !has_rival, "another step gives it too")?;
        Ok(Some(instance))
    }

    /// Whether the instance has an effect that names the variable of `test`, and a value for which it holds.
    fn plainly_achieves(&self, instance: &Instance, test: &Expr) -> bool {
        let scope = Term::values(&instance.arguments);
        assignments(&self.problem[instance.action].body).any(|(target, value)| {
            let read = Expr::Read(target.clone());
            let result = match value {
                Some(Expr::Value(Value::Boolean(true))) => read,
                Some(Expr::Value(Value::Boolean(false))) => Expr::Not(Box::new(read)),
                Some(value @ (Expr::Value(_) | Expr::Bound(_))) => {
                    Expr::compare(Comparison::Equal, read, value.clone())
                }
                _ => return false,
            };
            describe(self.problem, &result, &scope) == describe(self.problem, test, &[])
        })
    }

    fn needs(
        &self,
        instance: Option<&Instance>,
        claim: &str,
        note: &Note,
        earlier: &[Note],
        is_for_effect: bool,
    ) -> Verdict<&'static str> {
        let text = quoted(claim).next().ok_or("nothing is needed")?;
        let body = instance.map_or(&self.problem.body, |instance| &self.problem[instance.action].body);
        let arguments = instance.map_or(&[][..], |instance| &instance.arguments);
        let stated: Vec<Expr> = if is_for_effect || instance.is_none() {
            body.effects.iter().filter(|effect| effect.origin == note.origin).flat_map(|e| self.premises(e)).collect()
        } else {
            require(!instance.is_some_and(|instance| self.runs(instance)), "the step runs")?;
            let conditions = body.conditions.iter().filter(|condition| condition.origin == note.origin);
            conditions.map(|condition| condition.test.clone()).collect()
        };
        let is_it = |test: &&Expr| describe(self.problem, test, &Term::values(arguments)) == text;
        let test = stated.iter().flat_map(conjuncts).find(is_it).ok_or("the statement does not ask for that")?;
        require(self.witness.earliest(test, arguments).is_none(), "what is needed does hold")?;
        let at_start = State::initial(self.problem).evaluate(test, arguments);
        if claim.ends_with("` first") {
            let mut links = earlier.iter().chain([note]).filter(|link| link.message.contains("` takes "));
            let is_wanted = links.any(|link| {
                let wanted = quoted(&link.message).next().and_then(|text| self.terms.get(text));
                wanted.is_some_and(|wanted| fluents(wanted).iter().any(|fluent| fluents(test).contains(fluent)))
            });
            require(is_wanted, "the chain does not come back to it").map(|()| "first")
        } else if claim.ends_with("has no value") {
            require(at_start.is_none(), "it has a value").map(|()| "no value")
        } else if claim.contains("which is false") {
            require(at_start != Some(Value::Boolean(true)), "it is true").map(|()| "false")
        } else if claim.contains("its own effect") {
            require(writes_what_is_read(body, test), "it has no such effect").map(|()| "own effect")
        } else {
            Ok("needs")
        }
    }

    /// All that an effect can be said to need in order to write some variable with some value.
    fn premises(&self, effect: &Effect) -> Vec<Expr> {
        let mut premises: Vec<Expr> = effect.guards.iter().map(|guard| guard.test.clone()).collect();
        premises.extend([effect.value.clone(), terms::not(effect.value.clone())]);
        let fluent = &self.problem[effect.target.fluent];
        let arguments = effect.target.arguments.iter().zip(fluent.parameters.iter().map(|name| name.domain));
        for (expr, domain) in arguments.chain([(&effect.value, fluent.domain)]) {
            let equals = |value| Expr::compare(Comparison::Equal, expr.clone(), Expr::Value(value));
            premises.extend(self.problem.values(domain).map(equals));
        }
        premises
    }

    /// A step that is blamed for its own statements must fail with no conditions, goals or timed effects in its way.
    fn flaw(&self, instance: &Instance) -> Verdict<&'static str> {
        let mut bare = self.problem.clone();
        bare.body = Body::default();
        bare.actions[instance.action.index()].body.conditions.iter_mut().for_each(|own| own.test = Expr::boolean(true));
        let mut steps = grid::steps(&bare).into_iter().filter(|step| instance.is(step) && step.start == Number::ZERO);
        let runs_alone = steps.any(|step| grid::is_valid(&bare, &Plan::new(vec![step])));
        require(!runs_alone && !self.runs(instance), "the step is sound").map(|()| "flaw")
    }

    fn about_variable(&self, variable: &Expr, claim: &str) -> Verdict<&'static str> {
        let name = describe(self.problem, variable, &[]);
        if let Some([moment]) = blanks("is set at {}", claim) {
            let (moment, Expr::Read(read)) = (time(moment)?.0, variable) else { return Err("no variable".to_owned()) };
            let is_it = |effect: &Effect| {
                effect.target.fluent == read.fluent
                    && (effect.time.anchor == Anchor::End || effect.time.offset == Expr::number(moment))
            };
            return require(self.problem.body.effects.iter().any(is_it), "it is not set then").map(|()| "set at");
        }
        if let Some([value]) = blanks("is {}", claim) {
            let given = State::initial(self.problem).evaluate(variable, &[]).map(|own| self.problem.value_name(own));
            return require(given.as_deref() == Some(value), "it has another value").map(|()| "constant");
        }
        let (start, lack) = claim.split_once(", and ").ok_or("an unknown claim")?;
        let initial = State::initial(self.problem).evaluate(variable, &[]);
        let truth =
            initial.map_or("has no initial value".to_owned(), |v| format!("starts as {}", self.problem.value_name(v)));
        require(start == truth, "it starts otherwise")?;
        let test = match (lack.split_once(" sets it to "), quoted(lack).next()) {
            (Some((_, "true")), _) => name,
            (Some((_, "false")), _) => format!("not {name}"),
            (Some((_, value)), _) => format!("{name} == {value}"),
            (None, Some(test)) => test.to_owned(),
            (None, None) if lack.ends_with("gives it one") => {
                let has_value = self.witness.states.iter().any(|state| state.evaluate(variable, &[]).is_some());
                return require(!has_value, "it gets a value").map(|()| "no initial value");
            }
            (None, None) => {
                let is_true = matches!(lack, "its range ends at 0" | "its range ends at 3");
                return require(is_true, "an unknown claim").map(|()| "range");
            }
        };
        let test = self.terms.get(&test).ok_or("there is no such test")?;
        require(self.witness.earliest(test, &[]).is_none(), "it does hold")?;
        let is_written = self.instances.values().any(|instance| self.plainly_achieves(instance, test));
        require(!(lack.starts_with("nothing ") && is_written), "an effect does set it")?;
        Ok(if initial.is_some() { "starts as" } else { "no initial value" })
    }
}

fn quoted(sentence: &str) -> impl Iterator<Item = &str> {
    sentence.split('`').skip(1).step_by(2)
}

/// The target of each effect and hold, with the value if it assigns one.
fn assignments(body: &Body) -> impl Iterator<Item = (&Variable, Option<&Expr>)> {
    let effects = body.effects.iter().map(|own| (&own.target, (own.change == Change::Assign).then_some(&own.value)));
    effects.chain(body.holds.iter().map(|hold| (&hold.target, Some(&hold.value))))
}

fn fluents(test: &Expr) -> Vec<FluentId> {
    let mut fluents = Vec::new();
    test.walk(&mut |part| {
        if let Expr::Read(variable) = part {
            fluents.push(variable.fluent);
        }
    });
    fluents
}

fn writes_what_is_read(body: &Body, test: &Expr) -> bool {
    assignments(body).any(|(target, _)| fluents(test).contains(&target.fluent))
}
