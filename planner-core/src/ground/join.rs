//! Finds the arguments with which an action can start, by joining its conditions over the facts reached so
//! far. Evaluation is semi-naive: a round finds only the bindings that use a fact from the last round.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::Test;
use super::lower::Lowering;
use super::vocabulary::{Arguments, Symbol, is_numeric};
use crate::model::terms;
use crate::model::{Action, Anchor, Comparison, Domain, Expr, FluentId, Interval, Number, Time, Value, Variable};

/// The facts of one fluent: rows of arguments, each followed by the value.
#[derive(Default)]
pub(super) struct Relation {
    rows: Vec<Arguments>,
    present: FxHashSet<Arguments>,
    /// For each set of known columns, how many rows are indexed and where each key occurs.
    indexes: FxHashMap<u64, (usize, FxHashMap<Arguments, Vec<u32>>)>,
    /// Rows before this were joined in earlier rounds.
    old: usize,
    /// Rows from this on wait for the next round.
    new: usize,
    /// Whether any action joins on it.
    pub used: bool,
}

impl Relation {
    pub fn insert(&mut self, arguments: &[Symbol], value: Symbol) {
        let row: Arguments = arguments.iter().copied().chain([value]).collect();
        if self.present.insert(row.clone()) {
            self.rows.push(row);
        }
    }

    /// Starts a round, and says whether there is anything new in it.
    pub fn begin_round(&mut self) -> bool {
        (self.old, self.new) = (self.new, self.rows.len());
        self.old < self.new
    }

    fn index(&mut self, columns: u64) {
        let (done, index) = self.indexes.entry(columns).or_default();
        for (number, row) in self.rows.iter().enumerate().take(self.new).skip(*done) {
            let key = row.iter().enumerate().filter(|(column, _)| columns >> column & 1 == 1).map(|(_, part)| *part);
            index.entry(key.collect()).or_default().push(number as u32);
        }
        *done = self.new;
    }
}

#[derive(Clone, Copy)]
enum Slot {
    Fixed(Symbol),
    Name(usize),
}

struct Atom {
    fluent: FluentId,
    slots: Vec<Slot>,
}

/// A condition that reads no state, with the names that it needs.
struct Filter<'a> {
    test: &'a Expr,
    names: Vec<usize>,
}

enum Stage {
    Scan { atom: usize, known_columns: u64, rows: Range<usize> },
    Enumerate(usize),
    Check(usize),
}

pub(super) struct Query<'a> {
    domains: Vec<Domain>,
    atoms: Vec<Atom>,
    filters: Vec<Filter<'a>>,
    /// Bindings that fail only for want of a value are let through, so that the want can be reported.
    diagnose: bool,
}

fn literal(time: &Time) -> Option<(Anchor, Number)> {
    if let Expr::Value(Value::Number(offset)) = time.offset { Some((time.anchor, offset)) } else { None }
}

/// Whether the interval has an instant in it at every duration. `lasts` says that none of those is 0.
pub(crate) fn is_never_empty(interval: &Interval, lasts: bool) -> bool {
    let closed = !interval.from_open && !interval.to_open;
    match (literal(&interval.from), literal(&interval.to)) {
        _ if interval.from == interval.to => closed,
        (Some((a, from)), Some((b, to))) if a == b => from < to,
        (Some((Anchor::Start, from)), Some((_, to))) if closed => from == Number::ZERO || to == Number::ZERO,
        (Some((Anchor::Start, from)), Some((_, to))) => lasts && from == Number::ZERO && to == Number::ZERO,
        _ => false,
    }
}

impl<'a> Query<'a> {
    /// `domains` are those of the parameters and locals, all finite.
    pub fn new(action: &'a Action, domains: Vec<Domain>, lowering: &mut Lowering<'_>, diagnose: bool) -> Query<'a> {
        let mut query = Query { domains, atoms: Vec::new(), filters: Vec::new(), diagnose };
        let lasts = action.body.duration.iter().any(|bound| {
            !matches!(bound.comparison, Comparison::Less | Comparison::LessOrEqual)
                && matches!(bound.value, Expr::Value(Value::Number(least)) if least > Number::ZERO)
        });
        for condition in action.body.conditions.iter().filter(|condition| is_never_empty(&condition.interval, lasts)) {
            // What is needed later may be brought about by the action's own start.
            let at_start = condition.interval.from == Time::start() && !condition.interval.from_open;
            let parts = terms::conjuncts(&condition.test);
            for part in parts {
                query.add(part, at_start, lowering);
            }
        }
        query
    }

    pub fn fluents(&self) -> impl Iterator<Item = FluentId> {
        self.atoms.iter().map(|atom| atom.fluent)
    }

    fn add(&mut self, test: &'a Expr, at_start: bool, lowering: &mut Lowering<'_>) {
        let (mut names, mut changes) = (Vec::new(), false);
        test.walk(&mut |expr| match expr {
            Expr::Bound(name) if (*name as usize) < self.domains.len() => names.push(*name as usize),
            Expr::Read(variable) => changes |= lowering.written[variable.fluent.index()],
            Expr::Duration | Expr::Window(..) => changes = true,
            _ => {}
        });
        let atom = match test {
            _ if changes && !at_start => None,
            Expr::Read(variable) => self.atom(variable, &Expr::boolean(true), lowering),
            Expr::Compare(Comparison::Equal, left, right) => match (&**left, &**right) {
                (Expr::Read(variable), value) | (value, Expr::Read(variable)) => self.atom(variable, value, lowering),
                _ => None,
            },
            _ => None,
        };
        match atom {
            Some(atom) => self.atoms.push(atom),
            None if !changes => self.filters.push(Filter { test, names }),
            None => {}
        }
    }

    /// `variable == value` as a pattern for rows, if every fact that fits it is sure to have a row.
    fn atom(&self, variable: &Variable, value: &Expr, lowering: &mut Lowering<'_>) -> Option<Atom> {
        let slot = |expr: &Expr| match expr {
            Expr::Value(value) => Some(Slot::Fixed(lowering.vocabulary.symbol(*value))),
            Expr::Bound(name) => Some(Slot::Name(*name as usize)),
            _ => None,
        };
        let slots: Vec<Slot> = variable.arguments.iter().chain([value]).map(slot).collect::<Option<_>>()?;
        let (problem, table) = (lowering.problem, lowering.initial.table(variable.fluent));
        let fluent = &problem[variable.fluent];
        let wanted = *slots.last()?;
        let unlisted = table.patterns.iter().any(|(_, value)| !matches!(wanted, Slot::Fixed(other) if other != *value));
        let counted = lowering.written[variable.fluent.index()] && is_numeric(fluent.domain);
        // Listing only what is true is a style, but a gap among other values is likely a slip.
        let may_have_slips = self.diagnose && table.patterns.is_empty() && {
            let sizes = fluent.parameters.iter().map(|parameter| problem.size(parameter.domain).unwrap_or(u64::MAX));
            (table.listed.len() as u64) < sizes.fold(1, u64::saturating_mul)
                && (table.listed.values().any(|value| *value != Symbol::TRUE)
                    || (table.listed.is_empty() && fluent.parameters.is_empty()))
        };
        (!unlisted && !counted && !may_have_slips && slots.len() < 64)
            .then_some(Atom { fluent: variable.fluent, slots })
    }

    /// Calls `found` for each binding that is new in this round, with the binding in the lowering's scope.
    pub fn run(
        &self,
        first_round: bool,
        relations: &mut [Relation],
        lowering: &mut Lowering<'_>,
        found: &mut Found<'_>,
    ) {
        let newest_atoms = if first_round { 1 } else { self.atoms.len() };
        for newest in 0..newest_atoms {
            let rows = |atom: usize| {
                let relation = &relations[self.atoms[atom].fluent.index()];
                match atom.cmp(&newest) {
                    std::cmp::Ordering::Less => 0..relation.old,
                    std::cmp::Ordering::Equal => relation.old..relation.new,
                    std::cmp::Ordering::Greater => 0..relation.new,
                }
            };
            let ranges: Vec<Range<usize>> = (0..self.atoms.len()).map(rows).collect();
            if ranges.iter().any(Range::is_empty) {
                continue;
            }
            let stages = self.order(&ranges);
            for stage in &stages {
                if let Stage::Scan { atom, known_columns: columns @ 1.., .. } = *stage {
                    relations[self.atoms[atom].fluent.index()].index(columns);
                }
            }
            lowering.scope.clear();
            lowering.scope.resize(self.domains.len(), Symbol::UNDEFINED);
            self.descend(&stages, relations, lowering, found);
        }
    }

    /// Greedy: next comes the atom that is expected to match the fewest rows.
    fn order(&self, ranges: &[Range<usize>]) -> Vec<Stage> {
        let mut stages = Vec::new();
        let mut bound = vec![false; self.domains.len()];
        let mut atoms: Vec<usize> = (0..self.atoms.len()).collect();
        let mut filters: Vec<usize> = (0..self.filters.len()).collect();
        loop {
            filters.retain(|&filter| {
                let ready = self.filters[filter].names.iter().all(|&name| bound[name]);
                if ready {
                    stages.push(Stage::Check(filter));
                }
                !ready
            });
            let is_known = |slot: &Slot| !matches!(slot, Slot::Name(name) if !bound[*name]);
            let matches = |&atom: &usize| {
                let slots = &self.atoms[atom].slots;
                let names = slots.iter().filter(|slot| matches!(slot, Slot::Name(_))).count();
                let open = slots.iter().filter(|slot| !is_known(slot)).count();
                (ranges[atom].len() as f64).powf(open as f64 / names.max(1) as f64)
            };
            if let Some(best) = (0..atoms.len()).min_by(|&a, &b| matches(&atoms[a]).total_cmp(&matches(&atoms[b]))) {
                let atom = atoms.remove(best);
                let slots = &self.atoms[atom].slots;
                let known_columns =
                    slots.iter().enumerate().map(|(column, slot)| u64::from(is_known(slot)) << column).sum();
                stages.push(Stage::Scan { atom, known_columns, rows: ranges[atom].clone() });
                for slot in slots {
                    if let Slot::Name(name) = slot {
                        bound[*name] = true;
                    }
                }
                continue;
            }
            let wanted = filters.iter().flat_map(|&filter| self.filters[filter].names.iter().copied());
            let Some(name) = wanted.chain(0..bound.len()).find(|&name| !bound[name]) else { return stages };
            bound[name] = true;
            stages.push(Stage::Enumerate(name));
        }
    }

    fn descend(&self, stages: &[Stage], relations: &[Relation], lowering: &mut Lowering<'_>, found: &mut Found<'_>) {
        let Some((stage, rest)) = stages.split_first() else { return found(lowering) };
        match stage {
            Stage::Check(filter) => {
                lowering.missing.clear();
                lowering.faults.clear();
                let holds = lowering.test(self.filters[*filter].test, true) != Test::False;
                lowering.nodes = 0;
                if holds || !lowering.faults.is_empty() || (self.diagnose && !lowering.missing.is_empty()) {
                    self.descend(rest, relations, lowering, found);
                }
            }
            Stage::Enumerate(name) => {
                for value in lowering.problem.values(self.domains[*name]) {
                    if !lowering.proceed() {
                        return;
                    }
                    lowering.scope[*name] = lowering.vocabulary.symbol(value);
                    self.descend(rest, relations, lowering, found);
                }
            }
            Stage::Scan { atom, known_columns, rows } => {
                let Atom { fluent, slots } = &self.atoms[*atom];
                let relation = &relations[fluent.index()];
                let is_known = |column: usize| known_columns >> column & 1 == 1;
                let key: Arguments =
                    (0..slots.len()).filter(|&c| is_known(c)).map(|c| slots[c].value(lowering)).collect();
                let mut visit = |row: usize| {
                    if lowering.proceed() && self.bind(slots, &relation.rows[row], is_known, lowering) {
                        self.descend(rest, relations, lowering, found);
                    }
                };
                match relation.indexes.get(known_columns) {
                    None => {
                        for row in rows.clone() {
                            visit(row);
                        }
                    }
                    Some((_, index)) => {
                        let listed = index.get(&key).map_or(&[][..], Vec::as_slice);
                        let listed = &listed[listed.partition_point(|&row| (row as usize) < rows.start)..];
                        for &row in listed.iter().take_while(|&&row| (row as usize) < rows.end) {
                            visit(row as usize);
                        }
                    }
                }
            }
        }
    }

    fn bind(
        &self,
        slots: &[Slot],
        row: &[Symbol],
        is_known: impl Fn(usize) -> bool,
        lowering: &mut Lowering<'_>,
    ) -> bool {
        for (column, (slot, &value)) in slots.iter().zip(row).enumerate() {
            if let (Slot::Name(name), false) = (slot, is_known(column)) {
                if !lowering.vocabulary.is_in(lowering.problem, self.domains[*name], value) {
                    return false;
                }
                lowering.scope[*name] = value;
            }
        }
        // A name can stand in two columns.
        slots.iter().zip(row).all(|(slot, &value)| slot.value(lowering) == value)
    }
}

impl Slot {
    fn value(self, lowering: &Lowering<'_>) -> Symbol {
        match self {
            Slot::Fixed(value) => value,
            Slot::Name(name) => lowering.scope[name],
        }
    }
}

pub(super) type Found<'f> = dyn FnMut(&mut Lowering<'_>) + 'f;
