//! Types and objects. A type may have several parents and an object several types, as in competition files.

use std::collections::BTreeSet;

use planner_core::model::{Object, ObjectId, Type, TypeId};
use rustc_hash::FxHashMap;

use super::tree::Node;
use super::{Reader, Result, Sections, fail, rules};

/// `object`, which every other type is part of.
pub(super) const ROOT: TypeId = TypeId(0);

#[derive(Default)]
pub(super) struct Types {
    named: FxHashMap<String, TypeId>,
    pub objects: FxHashMap<String, ObjectId>,
    /// For each type, the declared types that it is the union of: itself, unless it is an `either`.
    alternatives: Vec<BTreeSet<TypeId>>,
}

/// The type after a `-`. Some files leave out the space, as in `?x -block`.
#[derive(Clone, Copy)]
pub(super) struct TypeName<'a> {
    pub node: &'a Node,
    pub atom: Option<&'a str>,
}

/// Splits `a b - t c` into items with their types.
pub(super) fn typed_list(nodes: &[Node]) -> Result<Vec<(&Node, Option<TypeName<'_>>)>> {
    let (mut items, mut untyped) = (Vec::new(), 0);
    let mut nodes = nodes.iter();
    while let Some(node) = nodes.next() {
        let name = match node.atom().and_then(|atom| atom.strip_prefix('-')) {
            None => {
                items.push((node, None));
                continue;
            }
            Some("") => match nodes.next() {
                Some(node) => TypeName { node, atom: node.atom() },
                None => return fail(&rules::SYNTAX, node, "expected a type after `-`"),
            },
            atom => TypeName { node, atom },
        };
        for (_, declared) in &mut items[untyped..] {
            *declared = Some(name);
        }
        untyped = items.len();
    }
    Ok(items)
}

impl<'a> TypeName<'a> {
    fn alternatives(self) -> Result<Vec<(&'a Node, &'a str)>> {
        match self.atom {
            Some(atom) => Ok(vec![(self.node, atom)]),
            None if self.node.head() == Some("either") && !self.node.rest().is_empty() => {
                self.node.rest().iter().map(|node| Ok((node, node.name("a type")?))).collect()
            }
            None => fail(&rules::SYNTAX, self.node, "expected a type, or `(either TYPE TYPE)`"),
        }
    }
}

impl Reader {
    pub(super) fn declare_types_and_objects(&mut self, sections: &Sections) {
        self.declare_type("object");
        for section in sections.named(&[":types"]) {
            for (node, parents) in self.keep(typed_list(section.rest())).unwrap_or_default() {
                let result = self.declare_subtype(node, parents);
                self.keep(result);
            }
        }
        for section in sections.named(&[":constants", ":objects"]) {
            for (node, types) in self.keep(typed_list(section.rest())).unwrap_or_default() {
                let result = self.declare_object(node, types);
                self.keep(result);
            }
        }
        let direct: Vec<Vec<ObjectId>> =
            self.problem.types.iter_mut().map(|ty| std::mem::take(&mut ty.objects)).collect();
        for (members, id) in direct.iter().zip(0..).filter(|(members, _)| !members.is_empty()) {
            for ancestor in self.ancestors(TypeId(id)) {
                self.problem.types[ancestor.index()].objects.extend(members);
            }
        }
        for ty in &mut self.problem.types {
            ty.objects.sort_unstable();
            ty.objects.dedup();
        }
    }

    fn declare_type(&mut self, name: &str) -> TypeId {
        self.types.named.get(name).copied().unwrap_or_else(|| {
            let id = TypeId(self.problem.types.len() as u32);
            self.problem.types.push(Type::new(name, Vec::new()));
            self.types.alternatives.push(BTreeSet::from([id]));
            self.types.named.insert(name.to_owned(), id);
            id
        })
    }

    fn declare_subtype(&mut self, node: &Node, parents: Option<TypeName>) -> Result<()> {
        let id = self.declare_type(node.name("a type")?);
        for (_, parent) in parents.map(TypeName::alternatives).transpose()?.unwrap_or_default() {
            let parent = self.declare_type(parent);
            let known = &mut self.problem.types[id.index()].parents;
            if id != ROOT && parent != id && parent != ROOT && !known.contains(&parent) {
                known.push(parent);
            }
        }
        Ok(())
    }

    fn declare_object(&mut self, node: &Node, types: Option<TypeName>) -> Result<()> {
        let name = node.name("an object")?;
        // An object of an unknown type is declared all the same, so that its uses are not errors too.
        let types = self.declared_types(types);
        let types = self.keep(types).unwrap_or_else(|| self.types.named.values().copied().collect());
        let next = ObjectId(self.problem.objects.len() as u32);
        let id = *self.types.objects.entry(name.to_owned()).or_insert(next);
        if id == next {
            self.problem.objects.push(Object::new(name, types.first().copied().unwrap_or(ROOT)));
        }
        for ty in types.iter() {
            self.problem.types[ty.index()].objects.push(id);
        }
        Ok(())
    }

    fn declared_types(&self, name: Option<TypeName>) -> Result<BTreeSet<TypeId>> {
        let Some(name) = name else { return Ok(BTreeSet::from([ROOT])) };
        let find = |(node, name): (&Node, &str)| match self.types.named.get(name) {
            Some(&id) => Ok(id),
            None => self.unknown(node, "type", self.problem.types.iter().map(|ty| ty.name.as_str())),
        };
        name.alternatives()?.into_iter().map(find).collect()
    }

    /// The type of a parameter. An unknown one is reported, and stands for any object.
    pub(super) fn parameter_type(&mut self, name: Option<TypeName>) -> TypeId {
        let alternatives = self.declared_types(name);
        self.keep(alternatives).map_or(ROOT, |alternatives| self.union(alternatives))
    }

    fn union(&mut self, alternatives: BTreeSet<TypeId>) -> TypeId {
        if alternatives.len() == 1 || alternatives.contains(&ROOT) {
            return alternatives.first().copied().unwrap_or(ROOT);
        }
        let names: Vec<&str> = alternatives.iter().map(|&id| self.problem[id].name.as_str()).collect();
        let name = format!("(either {})", names.join(" "));
        if let Some(&known) = self.types.named.get(&name) {
            return known;
        }
        let members: BTreeSet<ObjectId> =
            alternatives.iter().flat_map(|&id| &self.problem[id].objects).copied().collect();
        let id = self.declare_type(&name);
        self.problem.types[id.index()].objects = members.into_iter().collect();
        for alternative in &alternatives {
            self.problem.types[alternative.index()].parents.push(id);
        }
        self.types.alternatives[id.index()] = alternatives;
        id
    }

    /// A type that has the members of both.
    pub(super) fn widened(&mut self, one: TypeId, other: TypeId) -> TypeId {
        if self.is_within(one, other) {
            return other;
        }
        self.union(&self.types.alternatives[one.index()] | &self.types.alternatives[other.index()])
    }

    /// A declared type and all that it is part of.
    fn ancestors(&self, id: TypeId) -> BTreeSet<TypeId> {
        let (mut found, mut pending) = (BTreeSet::from([ROOT]), vec![id]);
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                pending.extend(&self.problem[id].parents);
            }
        }
        found
    }

    fn alternative_is_within(&self, alternative: TypeId, outer: TypeId) -> bool {
        alternative == outer || !self.ancestors(alternative).is_disjoint(&self.types.alternatives[outer.index()])
    }

    pub(super) fn is_within(&self, inner: TypeId, outer: TypeId) -> bool {
        self.types.alternatives[inner.index()].iter().all(|&alternative| self.alternative_is_within(alternative, outer))
    }

    /// Whether something can be of both types.
    pub(super) fn overlap(&self, one: TypeId, other: TypeId) -> bool {
        let within_both = |id| self.alternative_is_within(id, one) && self.alternative_is_within(id, other);
        (0..self.problem.types.len() as u32).map(TypeId).any(within_both)
            || self.problem[one].objects.iter().any(|object| self.problem[other].objects.binary_search(object).is_ok())
    }
}
