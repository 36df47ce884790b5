//! Types and objects. A type may have several parents and an object several types, as in competition files.

use std::collections::BTreeSet;

use planner_core::model::{Object, ObjectId, Type, TypeId};
use rustc_hash::FxHashMap;

use super::tree::Node;
use super::{Failure, Reader, Result, Sections, fail, rules};

/// The type that every other is part of. It is `object`, unless the domain gives that a parent.
pub(super) const ROOT: TypeId = TypeId(0);

/// The hyphen, and what word processors and PDF files make of it.
const DASHES: [char; 4] = ['-', '–', '—', '−'];

/// Stands for the type after a `-` that ends its list.
pub(super) const MISSING_TYPE: &str = "";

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

impl<'a> TypeName<'a> {
    fn alternatives(self) -> Result<Vec<(&'a Node, &'a str)>> {
        match self.atom {
            Some(MISSING_TYPE) => Err(Failure::AlreadyReported),
            Some(atom) => Ok(vec![(self.node, atom)]),
            None if self.node.head() == Some("either") && !self.node.rest().is_empty() => {
                self.node.rest().iter().map(|node| Ok((node, node.name("a type")?))).collect()
            }
            None => fail(&rules::SYNTAX, self.node, "expected a type, or `(either TYPE TYPE)`"),
        }
    }
}

impl Reader {
    /// Splits `a b - t c` into items with their types.
    pub(super) fn typed_list<'a>(&mut self, nodes: &'a [Node]) -> Vec<(&'a Node, Option<TypeName<'a>>)> {
        let (mut items, mut untyped) = (Vec::new(), 0);
        let mut nodes = nodes.iter();
        while let Some(node) = nodes.next() {
            if let Some(dash) =
                node.atom().and_then(|atom| atom.chars().next()).filter(|first| DASHES[1..].contains(first))
            {
                self.note(&rules::SYNTAX, node, format!("`{dash}` is a typographic dash; write `-`"));
            }
            let name = match node.atom().and_then(|atom| atom.strip_prefix(DASHES)) {
                None => {
                    items.push((node, None));
                    continue;
                }
                Some("") => match nodes.next() {
                    Some(node) => TypeName { node, atom: node.atom() },
                    None => {
                        self.note(&rules::SYNTAX, node, "expected a type after `-`");
                        TypeName { node, atom: Some(MISSING_TYPE) }
                    }
                },
                atom => TypeName { node, atom },
            };
            if untyped == items.len() && name.atom != Some(MISSING_TYPE) {
                self.note(&rules::IGNORED, name.node, "no name comes before this type, so it is ignored");
            }
            for (_, declared) in &mut items[untyped..] {
                *declared = Some(name);
            }
            untyped = items.len();
        }
        items
    }

    pub(super) fn declare_types_and_objects(&mut self, sections: &Sections) {
        let types: Vec<_> = sections.named(&[":types"]).flat_map(|section| self.typed_list(section.rest())).collect();
        self.declare_root(&types);
        for (node, parents) in types {
            let result = self.declare_subtype(sections, node, parents);
            self.keep_declaration(node, result);
        }
        for section in sections.named(&[":constants", ":objects"]) {
            for (node, types) in self.typed_list(section.rest()) {
                let result = self.declare_object(sections, node, types);
                self.keep_declaration(node, result);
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

    /// A domain that says `object - thing` uses `object` as a type like any other.
    fn declare_root(&mut self, types: &[(&Node, Option<TypeName>)]) {
        let is_other = |parent: TypeName| parent.atom != Some("object");
        let demoted = types.iter().find(|(node, parent)| node.atom() == Some("object") && parent.is_some_and(is_other));
        if let Some((node, _)) = demoted {
            self.add_type("anything");
            let message = "`object` is given a parent, so it is read as an ordinary type: it has the objects of its \
                           declared subtypes and those with no type, and not every object";
            self.note(&rules::AMBIGUOUS, node, message);
        }
        self.declare_type("object");
    }

    fn add_type(&mut self, name: &str) -> TypeId {
        let id = TypeId(self.problem.types.len() as u32);
        self.problem.types.push(Type::new(name, Vec::new()));
        self.types.alternatives.push(BTreeSet::from([id]));
        id
    }

    fn declare_type(&mut self, name: &str) -> TypeId {
        self.types.named.get(name).copied().unwrap_or_else(|| {
            let id = self.add_type(name);
            self.types.named.insert(name.to_owned(), id);
            id
        })
    }

    fn declare_subtype(&mut self, sections: &Sections, node: &Node, parents: Option<TypeName>) -> Result<()> {
        let id = self.declare_type(node.name("a type")?);
        self.note_declaration(sections, node, "type", None);
        for (_, parent) in parents.map(TypeName::alternatives).transpose()?.unwrap_or_default() {
            let parent = self.declare_type(parent);
            let known = &mut self.problem.types[id.index()].parents;
            if parent != id && parent != ROOT && !known.contains(&parent) {
                known.push(parent);
            }
        }
        Ok(())
    }

    fn declare_object(&mut self, sections: &Sections, node: &Node, types: Option<TypeName>) -> Result<()> {
        let name = node.name("an object")?;
        let types = match types {
            Some(_) => self.declared_types(types)?,
            None => BTreeSet::from([self.types.named["object"]]),
        };
        let declared_type = types.first().copied().unwrap_or(ROOT);
        let next = ObjectId(self.problem.objects.len() as u32);
        let id = *self.types.objects.entry(name.to_owned()).or_insert(next);
        if id == next {
            self.problem.objects.push(Object::new(name, declared_type));
        }
        let first_type = self.problem[id].declared_type;
        let are_unrelated = !self.is_within(first_type, declared_type) && !self.is_within(declared_type, first_type);
        let both_types = are_unrelated.then(|| {
            format!(
                ", of both the types `{}` and `{}`",
                self.problem[first_type].name, self.problem[declared_type].name
            )
        });
        self.note_declaration(sections, node, "object", both_types);
        for ty in types.iter() {
            self.problem.types[ty.index()].objects.push(id);
        }
        Ok(())
    }

    fn declared_types(&self, name: Option<TypeName>) -> Result<BTreeSet<TypeId>> {
        let Some(name) = name else { return Ok(BTreeSet::from([ROOT])) };
        let find = |(node, name): (&Node, &str)| match self.types.named.get(name) {
            Some(&id) => Ok(id),
            None => self.unknown(node, "type", self.types.named.keys().map(String::as_str)),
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
