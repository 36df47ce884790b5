//! Finds interchangeable objects: swapping two of them leaves the problem the same. Until a step names
//! them, they stay interchangeable, so the search need try only one.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::action::GroundAction;

use super::lower::Lowering;
use super::vocabulary::{Arguments, Symbol};
use crate::ids::Groups;
use crate::model::terms;
use crate::model::{Body, Expr, FluentId, Interval, ObjectId, Value};

/// An object is compared with this many classes of its kind before it is left on its own.
const CLASSES_TRIED: usize = 4;

#[derive(Default)]
pub(crate) struct Symmetry {
    /// For each object in a class of two or more, the class and a bit of its own.
    members: Vec<Option<(u32, u32)>>,
    bits: usize,
}

struct Statement<'a> {
    interval: &'a Interval,
    test: &'a Expr,
}

impl Symmetry {
    pub fn find(lowering: &Lowering<'_>, locals: &[Value]) -> Symmetry {
        let problem = lowering.problem;
        let count = problem.objects.len();
        let mut pinned = vec![false; count];
        let mut pin = |value: &Value| {
            if let Value::Object(object) = value {
                pinned[object.index()] = true;
            }
        };
        let timed = Body { conditions: Vec::new(), ..problem.body.clone() };
        let offsets =
            problem.body.conditions.iter().flat_map(|goal| [&goal.interval.from.offset, &goal.interval.to.offset]);
        let mut pin_literal = |expr: &Expr| {
            if let Expr::Value(value) = expr {
                pin(value);
            }
        };
        for body in problem.actions.iter().map(|action| &action.body).chain([&timed]) {
            for expr in terms::expressions(body) {
                expr.walk(&mut pin_literal);
            }
        }
        let preferred = problem.preferences.iter().map(|preference| &preference.goal);
        let preferred = preferred.flat_map(|goal| [&goal.test, &goal.interval.from.offset, &goal.interval.to.offset]);
        for expr in offsets.chain(preferred).chain(problem.objectives.iter().map(|objective| &objective.value)) {
            expr.walk(&mut pin_literal);
        }
        for value in problem.fluents.iter().filter_map(|fluent| fluent.default.as_ref()).chain(locals) {
            pin(value);
        }
        for entry in problem.initial.iter().filter(|entry| entry.arguments.contains(&None)) {
            for value in entry.arguments.iter().flatten().chain([&entry.value]) {
                pin(value);
            }
        }

        // Objects can only be interchangeable if they are mentioned alike, which a sum of hashes shows.
        let mut signature = vec![0u64; count];
        let mut sign = |object: ObjectId, mention: &dyn Fn() -> u64| {
            signature[object.index()] = signature[object.index()].wrapping_add(mention());
        };
        for (index, declared) in problem.types.iter().enumerate() {
            for &object in &declared.objects {
                sign(object, &|| hash(index));
            }
        }
        let mut rows: Vec<(FluentId, &Arguments, Symbol)> = Vec::new();
        let mut row_mentions = Vec::new();
        for fluent in (0..problem.fluents.len() as u32).map(FluentId) {
            let table = lowering.initial.table(fluent);
            for (arguments, &value) in
                table.listed.iter().filter(|(arguments, value)| table.implied(arguments) != **value)
            {
                let plain = |part: &Symbol| Some(*part).filter(|part| part.object().is_none_or(|o| pinned[o.index()]));
                let pattern = arguments.iter().chain([&value]).fold(hash(fluent), |sum, part| hash((sum, plain(part))));
                for (column, object) in arguments.iter().chain([&value]).enumerate() {
                    if let Some(object) = object.object() {
                        sign(object, &|| hash((pattern, column)));
                        row_mentions.push((object.0, rows.len() as u32));
                    }
                }
                rows.push((fluent, arguments, value));
            }
        }
        let mut goals = Vec::new();
        let mut goal_mentions = Vec::new();
        for goal in &problem.body.conditions {
            let parts = terms::conjuncts(&goal.test);
            for test in parts {
                test.walk(&mut |expr| {
                    if let Expr::Value(Value::Object(object)) = expr {
                        sign(*object, &|| hash(&goal.interval));
                        goal_mentions.push((object.0, goals.len() as u32));
                    }
                });
                goals.push(Statement { interval: &goal.interval, test });
            }
        }

        let (row_mentions, goal_mentions) =
            (Groups::new(count, row_mentions.into_iter()), Groups::new(count, goal_mentions.into_iter()));
        let goal_set =
            std::cell::LazyCell::new(|| goals.iter().map(|goal| (goal.interval, goal.test)).collect::<FxHashSet<_>>());
        let interchangeable = |a: ObjectId, b: ObjectId| {
            let swap = |part: Symbol| match part.object() {
                Some(object) if object == a => b.into(),
                Some(object) if object == b => a.into(),
                _ => part,
            };
            let same_types = problem
                .types
                .iter()
                .all(|t| t.objects.binary_search(&a).is_ok() == t.objects.binary_search(&b).is_ok());
            same_types
                && row_mentions.get(a.0).iter().chain(row_mentions.get(b.0)).all(|&row| {
                    let (fluent, arguments, value) = rows[row as usize];
                    lowering.initial.table(fluent).get(&arguments.iter().copied().map(swap).collect::<Arguments>())
                        == swap(value)
                })
                && goal_mentions.get(a.0).iter().chain(goal_mentions.get(b.0)).all(|&goal| {
                    let Statement { interval, test } = goals[goal as usize];
                    let mut image = test.clone();
                    swap_objects(&mut image, a, b);
                    goal_set.contains(&(interval, &image))
                })
        };

        let mut symmetry = Symmetry { members: vec![None; count], bits: 0 };
        let mut leaders: FxHashMap<u64, Vec<ObjectId>> = FxHashMap::default();
        for object in (0..count as u32).map(ObjectId).filter(|object| !pinned[object.index()]) {
            let alike = leaders.entry(signature[object.index()]).or_default();
            match alike.iter().rev().take(CLASSES_TRIED).find(|&&leader| interchangeable(leader, object)) {
                Some(&leader) => {
                    for member in [leader, object] {
                        symmetry.enrol(member, leader);
                    }
                }
                None => alike.push(object),
            }
        }
        symmetry
    }

    fn enrol(&mut self, member: ObjectId, leader: ObjectId) {
        if self.members[member.index()].is_none() {
            self.members[member.index()] = Some((leader.0, self.bits as u32));
            self.bits += 1;
        }
    }

    /// The size of the set in which a state records the objects that its steps have named.
    pub fn words(&self) -> usize {
        self.bits.div_ceil(64)
    }

    fn member(&self, argument: Symbol) -> Option<(u32, u32)> {
        *self.members.get(argument.object()?.index())?
    }

    pub fn touch(&self, action: &GroundAction, touched: &mut [u64]) {
        for (_, bit) in action.arguments.iter().filter_map(|&argument| self.member(argument)) {
            touched[bit as usize / 64] |= 1 << (bit % 64);
        }
    }

    /// A key that two actions share exactly when a swap of untouched objects maps one to the other.
    /// `None` if the action names no such object.
    pub fn orbit(&self, action: &GroundAction, touched: &[u64]) -> Option<Orbit> {
        let fresh =
            |argument| self.member(argument).filter(|(_, bit)| touched[*bit as usize / 64] >> (bit % 64) & 1 == 0);
        let arguments = &action.arguments;
        arguments.iter().any(|&argument| fresh(argument).is_some()).then(|| {
            let parts = arguments.iter().map(|&argument| match fresh(argument) {
                Some((class, _)) => {
                    (ObjectId(class).into(), arguments.iter().take_while(|&&a| a != argument).count() as u32 + 1)
                }
                None => (argument, 0),
            });
            (action.schema.map_or(0, |schema| schema.0), action.copy, parts.collect())
        })
    }
}

pub(crate) type Orbit = (u32, u32, smallvec::SmallVec<[(Symbol, u32); 6]>);

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

fn swap_objects(expr: &mut Expr, a: ObjectId, b: ObjectId) {
    terms::rewrite(expr, &|part| match part {
        Expr::Value(Value::Object(object)) if *object == a => *object = b,
        Expr::Value(Value::Object(object)) if *object == b => *object = a,
        _ => {}
    });
}
