//! Finds stages: variables that each step reads at its start and moves on later, as `stage(j) == k` and then
//! `stage(j) := k + 1`. Nothing is used up at the start, so it takes an argument that each step occurs only once.

use rustc_hash::FxHashMap;

use super::achievers::{Achievers, value_read};
use super::resources::{self, Borrow, Resource};
use super::setups::has_cycle;
use crate::ground::{Cursor, FactId, GroundId, Need, Store, Task, Test, VarId, Write};
use crate::ids::Groups;
use crate::model::{Comparison, Number};

/// A step's only write of a variable, and the condition by which it knows the value at its start.
#[derive(Clone, Copy)]
struct Advance<'a> {
    cursor: Cursor,
    write: &'a Write,
    known: &'a Need,
}

/// `None` unless every write of `variable` is one, for a condition that `is_known` picks.
fn advances<'a>(
    task: &'a Task,
    achievers: &Achievers,
    variable: VarId,
    is_known: impl Fn(&Test) -> bool,
) -> Option<Vec<Advance<'a>>> {
    let advance = |writers: &[Cursor]| {
        let &[cursor] = writers else { return None };
        let mut writes = task.moment(cursor).changes().filter(|write| write.variable == variable);
        let write =
            writes.next().filter(|write| write.guard == Test::True && !write.gives_back && writes.next().is_none())?;
        let known = task.actions[cursor.action].moments[0].reads.iter().find(|need| is_known(&need.test))?;
        Some(Advance { cursor, write, known })
    };
    let advances: Vec<Advance<'_>> = achievers.writers_by_action(variable).map(advance).collect::<Option<_>>()?;
    let mut timed = task.timeline_ids().flat_map(|timeline| task.actions[timeline].changes());
    (!advances.is_empty() && timed.all(|write| write.variable != variable)).then_some(advances)
}

/// Whether a step finds the value that it read still there when it writes: the steps that start from one value all
/// need a resource to themselves, and the next cannot start on the value that the last is about to change.
fn take_turns(task: &Task, resources: &[Resource], borrows: &Groups<Borrow>, advances: &[Advance<'_>]) -> bool {
    let locks = |Advance { cursor, known, .. }: Advance<'_>| -> Vec<_> {
        let is_watched = task.actions[cursor.action].moments[0].during.contains(known);
        let is_lock = move |borrow: &&Borrow| {
            let is_long_enough =
                borrow.to > cursor.moment || (borrow.to == cursor.moment && (borrow.keeps_apart || is_watched));
            borrow.from == 0 && is_long_enough && resources[borrow.resource].is_all_for(borrow)
        };
        borrows
            .get(cursor.action.0)
            .iter()
            .filter(is_lock)
            .map(|borrow| (borrow.resource, borrow.keeps_apart, is_watched))
            .collect()
    };
    let mut common = FxHashMap::default();
    for &advance in advances {
        let own = locks(advance);
        let shared: &mut Vec<_> = common.entry(&advance.known.test).or_insert_with(|| own.clone());
        shared.retain(|lock| own.contains(lock));
    }
    common.values().all(|shared| !shared.is_empty())
}

/// The writes of numbers whose result is the same in every plan, each with its moment, its variable and that result.
pub(crate) fn known_results(task: &Task) -> Vec<(Cursor, VarId, Number)> {
    let equality = |test: &Test| match test {
        Test::Threshold(test) if test.comparison == Comparison::Equal => Some((test.variable, test.value)),
        _ => None,
    };
    let starts = task.step_ids().flat_map(|action| &task.actions[action].moments[0].reads);
    let mut variables: Vec<VarId> = starts.filter_map(|need| Some(equality(&need.test)?.0)).collect();
    if variables.is_empty() {
        return Vec::new();
    }
    variables.sort_unstable();
    variables.dedup();
    let achievers = Achievers::new(task);
    let (resources, borrows) = resources::find(task, &achievers);
    let results = |variable: VarId| -> Option<Vec<_>> {
        let advances =
            advances(task, &achievers, variable, |test| equality(test).is_some_and(|(read, _)| read == variable))?;
        take_turns(task, &resources, &borrows, &advances).then_some(())?;
        let result = |Advance { cursor, write, known }: Advance<'_>| {
            let moved = write.delta().and_then(|delta| equality(&known.test)?.1.plus(delta).ok());
            let result =
                moved.or_else(|| if let Store::Assign(value) = &write.store { value.constant() } else { None })?;
            task.vocabulary.variables[variable].admits(result).then_some((cursor, variable, result))
        };
        advances.into_iter().map(result).collect()
    };
    variables.into_iter().filter_map(results).flatten().collect()
}

/// Pairs an action with the stage that it starts from, if a plan needs at most one step from that stage. The stages must
/// not go round in a circle. Then either the steps take turns, or they do nothing else that a plan could want, and all
/// but one chain of them to the last stage can be left out.
pub(super) fn tokens(
    task: &Task,
    achievers: &Achievers,
    (resources, borrows): (&[Resource], &Groups<Borrow>),
    is_dispensable: impl Fn(&Write) -> bool,
) -> Vec<(GroundId, FactId)> {
    let (vocabulary, mut tokens) = (&task.vocabulary, Vec::new());
    let outside_reads = outside_reads(task);
    for variable in (0..vocabulary.variables.len()).map(VarId::new).filter(|&id| !task.layout.fields[id].counted) {
        let is_own = |test: &Test| matches!(test, Test::Is(fact) if vocabulary.facts[*fact].variable == variable);
        let Some(advances) = advances(task, achievers, variable, is_own) else { continue };
        let facts = &vocabulary.variables[variable].facts;
        let places: FxHashMap<FactId, usize> = facts.iter().copied().zip(0..).collect();
        let link = |advance: &Advance<'_>| match advance.write.store {
            Store::Set(to) => Some((value_read(task, Cursor { moment: 0, ..advance.cursor }, variable)?, to)),
            _ => None,
        };
        let Some(links) = advances.iter().map(link).collect::<Option<Vec<_>>>() else { continue };
        let is_last = |fact: FactId| links.iter().all(|&(from, _)| from != fact);
        let does_no_more = |advance: &Advance<'_>| {
            task.actions[advance.cursor.action]
                .changes()
                .all(|write| write.variable == variable || is_dispensable(write))
        };
        let is_only_a_way_there = match outside_reads[variable] {
            Reads::None => true,
            Reads::Only(fact) => is_last(fact),
            Reads::Several => false,
        } && advances.iter().all(does_no_more);
        if !has_cycle(facts.len(), links.iter().map(|(from, to)| (places[from], places[to])))
            && (is_only_a_way_there || take_turns(task, resources, borrows, &advances))
        {
            tokens.extend(advances.iter().zip(&links).map(|(advance, &(from, _))| (advance.cursor.action, from)));
        }
    }
    tokens
}

#[derive(Clone, Copy)]
enum Reads {
    None,
    /// Each is a test for this fact.
    Only(FactId),
    Several,
}

/// For each variable, how it is read, other than by a step that asks for one value before it writes the variable.
fn outside_reads(task: &Task) -> Vec<Reads> {
    let vocabulary = &task.vocabulary;
    let mut reads = vec![Reads::None; vocabulary.variables.len()];
    let mut note = |variable: VarId, fact: Option<FactId>| {
        reads[variable] = match (reads[variable], fact) {
            (Reads::None, Some(fact)) => Reads::Only(fact),
            (Reads::Only(known), Some(fact)) if known == fact => Reads::Only(fact),
            _ => Reads::Several,
        }
    };
    let mut note_test = |test: &Test| {
        let soft = task.objectives.soft_part(test).map(|(_, test)| test);
        let test = soft.as_ref().unwrap_or(test);
        test.each_variable(vocabulary, &mut |variable| {
            note(variable, if let Test::Is(fact) = test { Some(*fact) } else { None })
        });
    };
    for need in &task.goal {
        note_test(&need.test);
    }
    let mut computed: Vec<VarId> =
        task.objectives.measures.iter().flat_map(|measure| measure.slopes.keys().copied()).collect();
    task.objectives.each_nonlinear_read(vocabulary, &mut |variable| computed.push(variable));
    for action in &task.actions {
        for (index, moment) in action.moments.iter().enumerate() {
            let is_own_stage = |need: &Need, from: usize| {
                let Test::Is(fact) = need.test else { return false };
                let mut later = action.moments[from..].iter().flat_map(|moment| moment.changes());
                !action.is_timeline()
                    && action.moments[0].reads.contains(need)
                    && later.any(|write| write.variable == vocabulary.facts[fact].variable)
            };
            let reads = moment.reads.iter().filter(|need| !is_own_stage(need, index));
            for need in reads.chain(moment.during.iter().filter(|need| !is_own_stage(need, index + 1))) {
                note_test(&need.test);
            }
            action.each_computed_read(index, vocabulary, &mut |variable| computed.push(variable));
        }
    }
    for variable in computed {
        note(variable, None);
    }
    reads
}
