//! Puts a body's ground statements in order, for one span of durations, and tidies each moment.

use smallvec::SmallVec;

use super::action::{Moment, Need, Store, Write};
use super::formula::{Term, Test};
use super::shape::{Point, Shape, Span};
use super::statements::Statements;
use super::vocabulary::{Symbol, VarId, Vocabulary};
use crate::model::{Anchor, ArithmeticError, Comparison, Number, Origin, Semantics, Value};

/// The moments of `statements`, whose points keep one order throughout `span`. Empties `statements`.
/// A moment that can never take place needs `Test::False`.
pub(super) fn arrange(
    statements: &mut Statements,
    span: Span,
    vocabulary: &mut Vocabulary,
    semantics: Semantics,
) -> Result<(Shape, Vec<Moment>), ArithmeticError> {
    let duration = span.sample()?;
    let mut times = SmallVec::<[(Number, Point); 4]>::new();
    for &point in &statements.points {
        let time = point.at(duration)?;
        times.push((time, if span.is_fixed() { Point::after_start(time) } else { point }));
    }
    times.sort_unstable_by_key(|(time, _)| *time);
    times.dedup_by_key(|(time, _)| *time);
    let place = |point: Point| point.at(duration).map(|time| times.partition_point(|(known, _)| *known < time));

    let mut moments = vec![Moment::default(); times.len()];
    for stretch in statements.stretches.drain(..) {
        let from = place(stretch.from)?;
        let to = stretch.to.map_or(Ok(moments.len()), place)?;
        // A closed end needs no read of its own: the state there is the one that held just before.
        for moment in moments.iter_mut().take(to).skip(from) {
            moment.during.push(stretch.need.clone());
        }
        if !stretch.from_open && (from < to || (from == to && !stretch.to_open)) {
            moments[from].reads.push(stretch.need);
        }
    }
    if semantics == Semantics::Pddl {
        for &late in statements.points.iter().filter(|point| point.anchor == Anchor::End) {
            let early = Point::after_start(late.at(duration)?);
            if statements.points.contains(&early) {
                keep_ends_from_clashing(
                    &statements.writes,
                    [early, late],
                    vocabulary,
                    &mut moments[place(late)?].reads,
                );
            }
        }
    }
    for (point, write) in statements.writes.drain(..) {
        moments[place(point)?].writes.push(write);
    }
    for (point, write) in statements.releases.drain(..) {
        moments[place(point)?].releases.push(write);
    }
    for (from, to, origin) in statements.holds.drain(..) {
        if place(from)? >= place(to)? {
            moments[0].reads.push(Need { test: Test::False, origin });
        }
    }
    for moment in &mut moments {
        if statements.remembers {
            forward_memories(moment, vocabulary);
        }
        use_known_values(moment, vocabulary);
        if let Err(origin) = merge_writes(&mut moment.writes, vocabulary, semantics) {
            moment.reads.push(Need { test: Test::False, origin });
        }
        if let Some(write) = moment.releases.iter().find(|write| !fits(write, vocabulary)) {
            moment.reads.push(Need { test: Test::False, origin: write.origin });
        }
        moment.reads.shrink_to_fit();
        moment.writes.shrink_to_fit();
        moment.during.shrink_to_fit();
    }
    let end = statements.points.contains(&Point::END).then(|| place(Point::END)).transpose()?.map(|end| end as u32);
    Ok((Shape { span, points: times.iter().map(|(_, point)| *point).collect(), end }, moments))
}

/// In PDDL an add wins only over a delete at its own end of the step. Where the two `ends` fall on one instant, this
/// adds the need that neither leaves false what the other makes true.
fn keep_ends_from_clashing(
    writes: &[(Point, Write)],
    ends: [Point; 2],
    vocabulary: &Vocabulary,
    needs: &mut Vec<Need>,
) {
    let sets = |write: &Write, value| matches!(write.store, Store::Set(fact) if vocabulary.facts[fact].value == value);
    for (point, delete) in writes.iter().filter(|(point, write)| ends.contains(point) && sets(write, Symbol::FALSE)) {
        let is_added_at = |end: Point| {
            let rivals = writes.iter().filter(|(at, write)| *at == end && write.variable == delete.variable);
            Test::any(rivals.filter(|(_, write)| sets(write, Symbol::TRUE)).map(|(_, add)| add.guard.clone()))
        };
        let other = if *point == ends[0] { ends[1] } else { ends[0] };
        let test = Test::any([delete.guard.clone().fails(), is_added_at(*point), is_added_at(other).fails()]);
        let need = Need { test, origin: delete.origin };
        if need.test != Test::True && !needs.contains(&need) {
            needs.push(need);
        }
    }
}

/// Where a moment reads a memory that it writes, reads what it writes instead.
fn forward_memories(moment: &mut Moment, vocabulary: &Vocabulary) {
    let is_memory = |write: &&Write| {
        vocabulary.variables[write.variable].name.is_none() && !vocabulary.edges.contains_key(&write.variable)
    };
    let memories: Vec<Write> = moment.writes.iter().filter(is_memory).cloned().collect();
    for memory in &memories {
        let source = match &memory.store {
            Store::Set(fact) => Source::Fact(*fact, &memory.guard),
            Store::Assign(term) => Source::Number(memory.variable, term),
            Store::Add(_) | Store::Take => continue,
        };
        for need in &mut moment.reads {
            source.replace_in_test(&mut need.test);
        }
        for write in &mut moment.writes {
            source.replace_in_test(&mut write.guard);
            if let Store::Assign(term) | Store::Add(term) = &mut write.store {
                source.replace_in_term(term);
            }
        }
    }
}

enum Source<'a> {
    Fact(super::vocabulary::FactId, &'a Test),
    Number(VarId, &'a Term),
}

impl Source<'_> {
    fn replace_in_test(&self, test: &mut Test) {
        match (&mut *test, self) {
            (Test::Is(fact), Source::Fact(memory, source)) if fact == memory => *test = (*source).clone(),
            (Test::Threshold(threshold), Source::Number(memory, source)) if threshold.variable == *memory => {
                *test = Test::compare(threshold.comparison, (*source).clone(), Term::Constant(threshold.value));
            }
            (Test::Compare(_, sides), _) => {
                for side in sides.iter_mut() {
                    self.replace_in_term(side);
                }
            }
            (Test::All(parts) | Test::Any(parts), _) => {
                for part in parts.iter_mut() {
                    self.replace_in_test(part);
                }
            }
            (Test::Fails(inner), _) => self.replace_in_test(inner),
            _ => {}
        }
    }

    fn replace_in_term(&self, term: &mut Term) {
        match (&mut *term, self) {
            (Term::Variable(id), Source::Number(memory, source)) if id == memory => *term = (*source).clone(),
            (Term::Apply(_, sides, _), _) => {
                for side in sides.iter_mut() {
                    self.replace_in_term(side);
                }
            }
            (Term::Call(_, arguments), _) => {
                for argument in arguments.iter_mut() {
                    self.replace_in_term(argument);
                }
            }
            (Term::Cases(cases), _) => {
                for (test, term) in cases.iter_mut() {
                    self.replace_in_test(test);
                    self.replace_in_term(term);
                }
            }
            _ => {}
        }
    }
}

/// With `n == 3` among the conditions, `n := n + 1` is `n := 4`. That makes many counters finite-domain.
fn use_known_values(moment: &mut Moment, vocabulary: &mut Vocabulary) {
    if moment.writes.iter().all(|write| write.guard == Test::True && write.term().is_none()) {
        return;
    }
    let mut known = SmallVec::<[(VarId, Symbol); 8]>::new();
    for need in moment.reads.iter().take(64) {
        match &need.test {
            Test::Is(fact) => known.push((vocabulary.facts[*fact].variable, vocabulary.facts[*fact].value)),
            Test::Threshold(threshold) if threshold.comparison == Comparison::Equal => {
                known.push((threshold.variable, vocabulary.symbol(Value::Number(threshold.value))));
            }
            _ => {}
        }
    }
    let lookup = |variable| known.iter().find(|(id, _)| *id == variable).map(|(_, value)| *value);
    substitute(&mut moment.writes, vocabulary, &lookup);
}

pub(super) fn substitute(writes: &mut Vec<Write>, vocabulary: &Vocabulary, known: &impl Fn(VarId) -> Option<Symbol>) {
    writes.retain_mut(|write| {
        write.guard = std::mem::replace(&mut write.guard, Test::True).given(vocabulary, known);
        if let Store::Assign(term) | Store::Add(term) = &mut write.store {
            **term = std::mem::replace(&mut **term, Term::Undefined).given(vocabulary, known);
        }
        write.guard != Test::False
    });
}

/// False for a write that always stores a number outside its variable's range.
fn fits(write: &Write, vocabulary: &Vocabulary) -> bool {
    match (&write.guard, &write.store) {
        (Test::True, Store::Assign(term)) => {
            term.constant().is_none_or(|n| vocabulary.variables[write.variable].admits(n))
        }
        _ => true,
    }
}

/// Drops repeated writes. Fails, with one of the statements, if the writes can never take place together.
fn merge_writes(writes: &mut Vec<Write>, vocabulary: &Vocabulary, semantics: Semantics) -> Result<(), Origin> {
    let mut fault = writes.iter().find(|write| !fits(write, vocabulary)).map(|write| write.origin);
    writes.sort_by_key(|write| write.variable);
    // `n := n + 1` twice adds one, and whoever adds up a step's changes must not count two.
    let mut last_step = None;
    writes.retain(|write| {
        let is_plain = write.guard == Test::True && matches!(write.store, Store::Assign(_));
        let step = is_plain.then(|| write.delta()).flatten().map(|delta| (write.variable, delta));
        step.is_none() || std::mem::replace(&mut last_step, step) != step
    });
    writes.dedup_by(|later, kept| {
        if later.variable != kept.variable || later.guard != Test::True || kept.guard != Test::True {
            return false;
        }
        match (&later.store, &kept.store) {
            (Store::Set(a), Store::Set(b)) if a == b => true,
            (Store::Set(fact), Store::Set(_))
                if semantics == Semantics::Pddl && vocabulary.facts[*fact].value.object().is_none() =>
            {
                if vocabulary.facts[*fact].value == Symbol::TRUE {
                    std::mem::swap(later, kept);
                }
                true
            }
            (Store::Add(_), Store::Add(_)) | (Store::Assign(_), Store::Assign(_)) => false,
            _ => {
                fault = Some(later.origin);
                false
            }
        }
    });
    fault.map_or(Ok(()), Err)
}
