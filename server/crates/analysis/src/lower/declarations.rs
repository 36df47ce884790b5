//! Checks the declarations of types, instances and fluents, and lowers defaults.

use planner_core::model::{Domain, Expr, FluentId, TypeId, terms};

use super::draft::QUANTIFIED;
use super::names::Use;
use super::{InitialFormula, Lowerer, StatementSite, Strength};
use crate::declarations::Global;
use crate::report::Report;
use crate::{Access, Symbol, rules};
use anml_syntax::syntax::ast::{Declarator, Fluents, Name, StatementKind, Types};

impl Lowerer<'_> {
    pub(super) fn types(&mut self, types: &Types) {
        let mut owner = None;
        for name in &types.names {
            owner = self.symbols.type_names.get(&name.text).copied();
            if let Some(id) = owner {
                self.record(name.span, Symbol::Type(id), Access::Declaration);
            }
        }
        for parent in types.parents.iter() {
            _ = self.type_name(parent);
        }
        self.record_instances(&types.values);
        if let (Some(second), false) = (types.names.get(1), types.values.is_empty()) {
            let message = "values belong to one type, so declare each of these types on its own";
            self.note(Report::new(&rules::MISPLACED, second.span, message));
        }
        for member in &types.members {
            let message = match (&member.kind, owner) {
                _ if types.names.len() > 1 => "members belong to one type, so declare each of these types on its own",
                (StatementKind::Fluents(fluents), Some(_)) => {
                    self.fluents(fluents, owner);
                    continue;
                }
                (StatementKind::Fluents(_), None) => continue,
                _ => "a type's members are fluents and constants, and nothing else",
            };
            self.note(Report::new(&rules::MISPLACED, member.span, message));
        }
    }

    pub(super) fn instances(&mut self, type_name: &Name, names: &[Name]) {
        self.type_name(type_name);
        self.record_instances(names);
    }

    fn record_instances(&mut self, names: &[Name]) {
        for name in names {
            if let Some(&Global::Object(id)) = self.symbols.values.get(&name.text) {
                self.record(name.span, Symbol::Object(id), Access::Declaration);
            }
        }
    }

    pub(super) fn fluents(&mut self, fluents: &Fluents, owner: Option<TypeId>) {
        let domain = self.domain(&fluents.value_type);
        for declarator in &fluents.declarators {
            let name = &declarator.name;
            let id = match (owner, self.symbols.values.get(&name.text)) {
                (Some(owner), _) => self.symbols.member(owner, &name.text),
                (None, Some(&Global::Fluent(id))) => Some(id),
                (None, _) => None,
            };
            if let Some(id) = id {
                self.record(name.span, Symbol::Fluent(id), Access::Declaration);
            }
            let first = QUANTIFIED + u32::from(owner.is_some());
            let own = self.bind_fluent_parameters(&declarator.parameters, declarator.span, first);
            self.quantified = first - QUANTIFIED + own.len() as u32;
            // A declaration that clashes with an earlier one has been reported, and gives that one no default.
            let domains = owner.map(Domain::Object).into_iter().chain(own.iter().map(|own| own.domain)).map(Some);
            let id = id.filter(|id| {
                let info = &self.symbols.fluents[id.index()];
                info.domain == domain && info.parameters.iter().copied().eq(domains)
            });
            self.default(declarator, id, domain);
            self.scope.clear();
            self.quantified = 0;
        }
    }

    fn default(&mut self, declarator: &Declarator, id: Option<FluentId>, domain: Option<Domain>) -> Option<()> {
        let written = declarator.default.as_ref()?;
        let mut value = self.new_value(written, domain, &declarator.name, Use::Initialise)?.expr;
        let parameters = &self.symbols.problem[id?].parameters;
        let own = QUANTIFIED..QUANTIFIED + parameters.len() as u32;
        let varies = terms::mentions(&value, |part| matches!(part, Expr::Bound(place) if own.contains(place)));
        if let Some(endless) = parameters.iter().find(|own| varies && self.symbols.problem.size(own.domain).is_none()) {
            let message = format!(
                "a default that reads a parameter is worked out for each value, and `{}` has endlessly many; give it a \
                 range such as `integer [0, 10]`",
                endless.name
            );
            return self.fail(&rules::UNSUPPORTED, written.span, message);
        }
        let forall = if varies { parameters.clone() } else { Vec::new() };
        let arguments = (0..parameters.len() as u32).map(|place| varies.then_some(Expr::Bound(place))).collect();
        let unused = (parameters.len() - forall.len()) as u32;
        terms::rewrite(&mut value, &terms::renumbering(|place| place - QUANTIFIED - unused));
        let origin = self.origin(StatementSite { statement: declarator.span, expression: declarator.span, time: None });
        self.out.formulas.push(InitialFormula {
            strength: Strength::Default,
            forall,
            fluent: id?,
            arguments,
            value,
            origin,
        });
        Some(())
    }
}
