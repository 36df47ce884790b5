//! Fits PDDL's types into a tree, in which each type has one parent and each object one type.
//!
//! A type that does not fit is replaced by the nearest that covers it, and a constant tells its members.

use planner_core::model::terms::{children_mut, negation};
use planner_core::model::{Body, Condition, Domain, Expr, Fluent, FluentId, Guard, InitialValue, Interval, Origin};
use planner_core::model::{Parameter, Problem, Time, TypeId, Value, Variable};

const ROOT: TypeId = TypeId(0);

/// Returns the types to declare, parents first.
pub(super) fn make_tree(problem: &mut Problem) -> Vec<TypeId> {
    let mut tree = Tree::of(problem);
    let mut actions = std::mem::take(&mut problem.actions);
    for action in &mut actions {
        let tests = tree.narrow(problem, &mut action.parameters, 0);
        tree.body(problem, &mut action.body, &action.parameters);
        let condition = |test| Condition { interval: Interval::point(Time::start()), test, origin: action.origin };
        action.body.conditions.splice(0..0, tests.into_iter().map(condition));
    }
    let mut body = std::mem::take(&mut problem.body);
    tree.body(problem, &mut body, &[]);
    (problem.actions, problem.body) = (actions, body);
    for parameter in problem.fluents[..tree.own_fluents].iter_mut().flat_map(|fluent| &mut fluent.parameters) {
        tree.widen(parameter);
    }

    let needs_root = tree.uses_root || problem.objects.iter().any(|object| object.declared_type == ROOT);
    for (ty, &parent) in problem.types.iter_mut().zip(&tree.parent) {
        ty.parents = parent.filter(|&parent| needs_root || parent != ROOT).into_iter().collect();
    }
    let ids = (0..problem.types.len() as u32).map(TypeId);
    let mut declared: Vec<TypeId> = ids.filter(|&id| !is_union(problem, id) && (needs_root || id != ROOT)).collect();
    declared.sort_by_key(|&id| tree.line(id).count());
    declared
}

fn is_union(problem: &Problem, id: TypeId) -> bool {
    problem[id].name.starts_with('(')
}

struct Tree {
    parent: Vec<Option<TypeId>>,
    /// For each type, the one that stands for it.
    carrier: Vec<TypeId>,
    /// For each type, the constant that tells its members, once one is needed.
    membership: Vec<Option<FluentId>>,
    own_fluents: usize,
    uses_root: bool,
}

impl Tree {
    fn of(problem: &Problem) -> Tree {
        let ids = || (0..problem.types.len() as u32).map(TypeId);
        let none = vec![None; problem.types.len()];
        let (membership, own_fluents) = (vec![None; none.len()], problem.fluents.len());
        let mut tree = Tree { parent: none, carrier: Vec::new(), membership, own_fluents, uses_root: false };
        for id in ids().skip(1) {
            let fits = |&parent: &TypeId| !is_union(problem, parent) && tree.line(parent).all(|above| above != id);
            tree.parent[id.index()] = Some(problem[id].parents.iter().copied().find(fits).unwrap_or(ROOT));
        }
        // Covering subtypes as well as members keeps a subtype's carrier below its parent's.
        let mut carrier: Vec<Option<TypeId>> = ids().map(|id| (!is_union(problem, id)).then_some(id)).collect();
        let mut cover = |id: TypeId, with: TypeId| {
            carrier[id.index()] = Some(carrier[id.index()].map_or(with, |known| tree.meet(known, with)));
        };
        for id in ids() {
            for &object in problem[id].objects.iter() {
                cover(id, problem[object].declared_type);
            }
            let (mut above, mut next) = (problem[id].parents.clone(), 0);
            while let Some(&ancestor) = above.get(next) {
                cover(ancestor, id);
                let new: Vec<TypeId> =
                    problem[ancestor].parents.iter().copied().filter(|parent| !above.contains(parent)).collect();
                above.extend(new);
                next += 1;
            }
        }
        tree.carrier = carrier.into_iter().map(|carrier| carrier.unwrap_or(ROOT)).collect();
        tree
    }

    /// A type and its ancestors.
    fn line(&self, id: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(id), |id| self.parent[id.index()])
    }

    fn meet(&self, one: TypeId, other: TypeId) -> TypeId {
        self.line(one).find(|&above| self.line(other).any(|id| id == above)).unwrap_or(ROOT)
    }

    /// Gives a parameter its type's carrier, and returns the type if that is another.
    fn widen(&mut self, parameter: &mut Parameter) -> Option<TypeId> {
        let Domain::Object(id) = parameter.domain else { return None };
        let carrier = self.carrier[id.index()];
        self.uses_root |= carrier == ROOT;
        parameter.domain = Domain::Object(carrier);
        (carrier != id).then_some(id)
    }

    /// Widens the names, whose first is at `first` in the scope, and returns the tests that narrow them again.
    fn narrow(&mut self, problem: &mut Problem, names: &mut [Parameter], first: usize) -> Vec<Expr> {
        let mut tests = Vec::new();
        for (name, place) in names.iter_mut().zip(first as u32..) {
            let Some(id) = self.widen(name) else { continue };
            let fluent =
                *self.membership[id.index()].get_or_insert_with(|| declare_membership(problem, id, name.domain));
            tests.push(Expr::Read(Variable { fluent, arguments: vec![Expr::Bound(place)] }));
        }
        tests
    }

    fn body(&mut self, problem: &mut Problem, body: &mut Body, parameters: &[Parameter]) {
        for condition in &mut body.conditions {
            self.expr(problem, &mut condition.test, parameters);
        }
        for effect in &mut body.effects {
            let tests = self.narrow(problem, &mut effect.forall, parameters.len());
            for guard in &mut effect.guards {
                self.expr(problem, &mut guard.test, &[parameters, &effect.forall].concat());
            }
            effect.guards.extend(tests.into_iter().map(|test| Guard { time: effect.time.clone(), test }));
        }
    }

    fn expr(&mut self, problem: &mut Problem, expr: &mut Expr, scope: &[Parameter]) {
        let is_forall = matches!(expr, Expr::Forall(..));
        let type_of = |expr: &Expr| match *expr {
            Expr::Bound(place) => {
                if let Domain::Object(id) = scope[place as usize].domain {
                    Some(id)
                } else {
                    None
                }
            }
            Expr::Value(Value::Object(id)) => Some(problem[id].declared_type),
            _ => None,
        };
        match expr {
            Expr::Forall(names, inner) | Expr::Exists(names, inner) => {
                let tests = self.narrow(problem, names, scope.len());
                self.expr(problem, inner, &[scope, names].concat());
                if !tests.is_empty() {
                    let (tests, rest) = (tests.into_iter(), [(**inner).clone()]);
                    **inner = if is_forall {
                        Expr::Or(tests.map(negation).chain(rest).collect())
                    } else {
                        Expr::And(tests.chain(rest).collect())
                    };
                }
            }
            // ANML does not compare objects of unrelated types.
            Expr::Compare(comparison, left, right) => {
                if let (Some(left), Some(right)) = (type_of(left), type_of(right))
                    && ![left, right].contains(&self.meet(left, right))
                {
                    *expr = Expr::boolean(comparison.holds(left, right));
                }
            }
            _ => {
                for child in children_mut(expr) {
                    self.expr(problem, child, scope);
                }
            }
        }
    }
}

fn declare_membership(problem: &mut Problem, id: TypeId, carrier: Domain) -> FluentId {
    let fluent = FluentId(problem.fluents.len() as u32);
    let name = problem[id].name.trim_start_matches("(either ").trim_end_matches(')').replace(' ', "_or_");
    let parameters = vec![Parameter { name: "x".to_owned(), domain: carrier }];
    let mut constant = Fluent::new(format!("is_{name}"), parameters, Domain::Boolean, Origin::default());
    (constant.constant, constant.default) = (true, Some(Value::Boolean(false)));
    problem.fluents.push(constant);
    for object in problem[id].objects.clone() {
        let arguments = vec![Some(Value::Object(object))];
        problem.initial.push(InitialValue {
            fluent,
            arguments,
            value: Value::Boolean(true),
            origin: Origin::default(),
        });
    }
    fluent
}
