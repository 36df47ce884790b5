//! Gathers the outlines of a model's pieces into its symbols, and reports declarations that clash.

use planner_core::model::{Domain, Fluent, FluentId, Object, ObjectId, Origin, Parameter, Type, TypeId};
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::outline::{FluentEntry, ObjectEntry, TypeEntry};
use super::{FluentInfo, Global, Outline, PointKind, ROOT_TYPE, Shape, Symbols, TypeInfo};
use crate::limits::{MAX_OBJECTS, MAX_TYPES};
use crate::report::Report;
use crate::{Severity, rules};

impl Symbols {
    /// Declarations may come in any order, so each kind is taken from all pieces before the next.
    pub fn new(outlines: &[&Outline]) -> Symbols {
        let mut symbols = Symbols::default();
        let shapes = || outlines.iter().flat_map(|outline| &outline.shapes);
        symbols.excused.extend(outlines.iter().flat_map(|outline| &outline.excused).cloned());

        let types = || outlines.iter().flat_map(|outline| &outline.types);
        for entry in types() {
            symbols.declare_type(entry);
        }
        if shapes().any(|shape| matches!(shape, Shape::Named(names) if names.iter().any(|name| name == ROOT_TYPE))) {
            symbols.declare_root();
        }
        for entry in types() {
            symbols.link_parents(entry);
            symbols.note_enumeration(entry);
        }
        for id in (0..symbols.types.len() as u32).map(TypeId) {
            symbols.types[id.index()].ancestors = symbols.ancestors(id);
        }
        for entry in outlines.iter().flat_map(|outline| &outline.objects) {
            symbols.declare_object(entry);
        }
        for shape in shapes() {
            symbols.declare_union(shape);
        }

        symbols.gather_numbers(outlines);
        for entry in outlines.iter().flat_map(|outline| &outline.fluents) {
            symbols.declare_fluent(entry);
        }
        for wanted in [PointKind::Label, PointKind::TimePoint] {
            let points = outlines.iter().flat_map(|outline| &outline.points).filter(|(_, kind, _)| *kind == wanted);
            for (name, kind, origin) in points {
                symbols.declare_point(name, *kind, *origin);
            }
        }
        symbols
    }

    fn add_type(&mut self, name: String, origin: Option<Origin>) -> TypeId {
        let id = TypeId(self.types.len() as u32);
        self.problem.types.push(Type::new(name, Vec::new()));
        self.types.push(TypeInfo { origin, ancestors: vec![id], parts: vec![id], enumeration: None });
        id
    }

    fn overflow(&mut self, origin: Origin, what: &str, limit: usize) {
        if !std::mem::replace(&mut self.overflowed, true) {
            let message = format!("the model has more than {limit} {what}, which is the limit");
            self.reports.push(Report::new(&rules::LIMIT_EXCEEDED, origin, message));
        }
    }

    fn clash(&mut self, name: &str, origin: Origin, first: Origin, harmless: bool) {
        let report = match harmless {
            true => Report::new(&rules::DUPLICATE_NAME, origin, format!("`{name}` is declared twice, in the same way"))
                .with_severity(Severity::Warning),
            false => Report::new(&rules::DUPLICATE_NAME, origin, format!("`{name}` is already declared")),
        };
        self.reports.push(report.with_related(first, "the other declaration"));
    }

    /// A type may be declared again to give it a parent or members.
    fn declare_type(&mut self, entry: &TypeEntry) {
        match self.type_names.get(&entry.name).and_then(|id| self.types[id.index()].origin) {
            Some(first) if entry.parents.is_empty() && !entry.has_members && !entry.is_enumerated => {
                self.clash(&entry.name, entry.origin, first, true);
            }
            Some(_) => {}
            None if self.types.len() >= MAX_TYPES => self.overflow(entry.origin, "types", MAX_TYPES),
            None => {
                let id = self.add_type(entry.name.to_string(), Some(entry.origin));
                self.type_names.insert(entry.name.clone(), id);
            }
        }
    }

    fn note_enumeration(&mut self, entry: &TypeEntry) {
        let Some(id) = self.type_names.get(&entry.name).filter(|_| entry.is_enumerated) else { return };
        if let Some(first) = self.types[id.index()].enumeration.replace(entry.origin) {
            self.clash(&entry.name, entry.origin, first, false);
        }
    }

    /// An enumerated type has the values that it lists, and no others.
    fn check_is_listed(&mut self, entry: &ObjectEntry, declared: TypeId) {
        let mut others = self.types[declared.index()].ancestors.iter().skip(usize::from(entry.is_listed));
        if let Some((id, list)) = others.find_map(|&id| Some((id, self.types[id.index()].enumeration?))) {
            let name = &self.problem[id].name;
            let message = format!("`{name}` lists all its values, so `{}` belongs in that list", entry.name);
            let report = Report::new(&rules::MISPLACED, entry.origin, message);
            self.reports.push(report.with_related(list, "declared here"));
        }
    }

    fn declare_root(&mut self) {
        if !self.type_names.contains_key(ROOT_TYPE) {
            let root = self.add_type(ROOT_TYPE.into(), None);
            self.type_names.insert(ROOT_TYPE.into(), root);
            for other in self.problem.types[..root.index()].iter_mut() {
                other.parents.push(root);
            }
        }
    }

    fn link_parents(&mut self, entry: &TypeEntry) {
        let children = std::iter::once(&entry.name).chain(&entry.parents);
        for (child_name, parent_name) in children.zip(&entry.parents) {
            let (Some(&child), Some(&parent)) = (self.type_names.get(child_name), self.type_names.get(parent_name))
            else {
                continue;
            };
            if self.problem[child].parents.contains(&parent) {
                continue;
            }
            if self.ancestors(parent).contains(&child) {
                let message = format!("`{child_name} < {parent_name}` would make `{child_name}` a subtype of itself");
                self.reports.push(Report::new(&rules::CYCLIC_TYPE, entry.origin, message));
            } else {
                self.problem.types[child.index()].parents.push(parent);
            }
        }
    }

    fn ancestors(&self, id: TypeId) -> Vec<TypeId> {
        let mut seen = vec![false; self.types.len()];
        let mut ancestors = vec![id];
        let mut next = 0;
        while let Some(&current) = ancestors.get(next) {
            let parents = self.problem[current].parents.iter();
            ancestors.extend(parents.filter(|parent| !std::mem::replace(&mut seen[parent.index()], true)));
            next += 1;
        }
        ancestors
    }

    fn declare_object(&mut self, entry: &ObjectEntry) {
        let Some(&declared) = self.type_names.get(&entry.type_name) else {
            self.excused.insert(entry.name.clone());
            return;
        };
        if let Some(&Global::Object(first)) = self.values.get(&entry.name) {
            let harmless = self.problem[first].declared_type == declared;
            return self.clash(&entry.name, entry.origin, self.object_origins[first.index()], harmless);
        }
        if self.object_origins.len() >= MAX_OBJECTS {
            return self.overflow(entry.origin, "instances", MAX_OBJECTS);
        }
        self.check_is_listed(entry, declared);
        let id = ObjectId(self.object_origins.len() as u32);
        self.values.insert(entry.name.clone(), Global::Object(id));
        self.object_origins.push(entry.origin);
        self.problem.objects.push(Object::new(entry.name.as_str(), declared));
        for ancestor in &self.types[declared.index()].ancestors {
            self.problem.types[ancestor.index()].objects.push(id);
        }
    }

    fn declare_union(&mut self, shape: &Shape) {
        let Shape::Named(names) = shape else { return };
        let Some(parts) = self.parts(names).filter(|parts| parts.len() > 1 && !self.unions.contains_key(parts)) else {
            return;
        };
        if self.types.len() >= MAX_TYPES {
            let origin = parts.iter().find_map(|part| self.types[part.index()].origin);
            return self.overflow(origin.unwrap_or_default(), "types and unions", MAX_TYPES);
        }
        let names: Vec<&str> = parts.iter().map(|&part| self.problem[part].name.as_str()).collect();
        let id = self.add_type(format!("({})", names.join(" or ")), None);
        let mut objects: Vec<ObjectId> = parts.iter().flat_map(|&part| &self.problem[part].objects).copied().collect();
        objects.sort_unstable();
        objects.dedup();
        self.problem.types[id.index()].objects = objects;
        self.types[id.index()].parts.clone_from(&parts);
        self.unions.insert(parts, id);
    }

    fn gather_numbers(&mut self, outlines: &[&Outline]) {
        let wanted: FxHashSet<SmolStr> =
            outlines.iter().flat_map(|own| &own.shapes).flat_map(Shape::constants).collect();
        let fluents = outlines.iter().flat_map(|outline| &outline.fluents);
        let plain = fluents.filter(|entry| entry.constant && entry.owner.is_none() && entry.parameters.is_empty());
        let usable: FxHashSet<&SmolStr> =
            plain.map(|entry| &entry.name).filter(|name| wanted.contains(*name)).collect();
        for (name, number, is_default) in outlines.iter().flat_map(|outline| &outline.numbers) {
            if usable.contains(name) && !(*is_default && self.numbers.contains_key(name)) {
                self.numbers.insert(name.clone(), *number);
            }
        }
    }

    fn origin(&self, global: Global) -> Origin {
        match global {
            Global::Object(id) => self.object_origins[id.index()],
            Global::Fluent(id) => self.problem[id].origin,
            Global::Point(index) => self.points[index as usize].2,
        }
    }

    fn declare_fluent(&mut self, entry: &FluentEntry) {
        let owner = entry.owner.as_ref().and_then(|owner| self.type_names.get(owner).copied());
        if owner.is_none() && entry.owner.is_some() {
            return;
        }
        let own = entry.parameters.iter().map(|(_, shape)| self.domain(shape).ok());
        let parameters = owner.map(|owner| Some(Domain::Object(owner))).into_iter().chain(own).collect();
        let info = FluentInfo { name: entry.name.clone(), owner, parameters, domain: self.domain(&entry.shape).ok() };
        let first = match owner {
            Some(owner) => self.members.get(&(owner, entry.name.clone())).copied().map(Global::Fluent),
            None => self.values.get(&entry.name).copied(),
        };
        if let Some(first) = first {
            let same = |id: FluentId| self.fluents[id.index()] == info && self.problem[id].constant == entry.constant;
            let harmless = matches!(first, Global::Fluent(id) if same(id));
            return self.clash(&entry.name, entry.origin, self.origin(first), harmless);
        }
        let id = FluentId(self.fluents.len() as u32);
        match owner {
            Some(owner) => _ = self.members.insert((owner, entry.name.clone()), id),
            None => _ = self.values.insert(entry.name.clone(), Global::Fluent(id)),
        }
        self.problem.fluents.push(model_fluent(entry, &info));
        self.fluents.push(info);
    }

    fn declare_point(&mut self, name: &SmolStr, kind: PointKind, origin: Origin) {
        let index = self.points.len() as u32;
        match (kind, self.labels.get(name)) {
            (PointKind::Label, Some(&first)) => return self.clash(name, origin, self.points[first as usize].2, false),
            (PointKind::Label, None) => _ = self.labels.insert(name.clone(), index),
            (PointKind::TimePoint, _) if self.values.contains_key(name) => return,
            (PointKind::TimePoint, _) => {}
        }
        self.values.entry(name.clone()).or_insert(Global::Point(index));
        self.points.push((name.clone(), kind, origin));
    }
}

/// A type with an error becomes Boolean here. No statement that uses such a fluent is lowered.
fn model_fluent(entry: &FluentEntry, info: &FluentInfo) -> Fluent {
    let names = entry.owner.iter().map(|_| "self").chain(entry.parameters.iter().map(|(name, _)| name.as_str()));
    let parameter = |(name, domain): (&str, &Option<Domain>)| Parameter {
        name: name.to_owned(),
        domain: domain.unwrap_or(Domain::Boolean),
    };
    let name = entry.owner.as_ref().map_or(entry.name.to_string(), |owner| format!("{owner}.{}", entry.name));
    let parameters = names.zip(&info.parameters).map(parameter).collect();
    let mut fluent = Fluent::new(name, parameters, info.domain.unwrap_or(Domain::Boolean), entry.origin);
    fluent.constant = entry.constant;
    fluent
}
