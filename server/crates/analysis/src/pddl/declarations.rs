//! Predicates, functions and lists of parameters.

use planner_core::model::{Domain, Fluent, FluentId, Number, Parameter, Value};

use super::tree::Node;
use super::types::{MISSING_TYPE, TypeName};
use super::{Reader, Result, Sections, fail, refuse, rules};

impl Reader {
    pub(super) fn declare(&mut self, sections: &Sections) {
        self.declare_types_and_objects(sections);
        for node in sections.items(&[":predicates"]) {
            let result = self.declare_fluent(sections, node, Domain::Boolean);
            self.keep_declaration(declared_name(node), result);
        }
        for section in sections.named(&[":functions"]) {
            for (node, result_type) in self.typed_list(section.rest()) {
                let result = self.declare_function(sections, node, result_type);
                self.keep_declaration(declared_name(node), result);
            }
        }
    }

    fn declare_function(&mut self, sections: &Sections, node: &Node, result_type: Option<TypeName>) -> Result<()> {
        if let Some(TypeName { node: type_node, atom }) = result_type {
            match atom {
                Some("number" | "float" | MISSING_TYPE) => {}
                Some(whole @ ("int" | "integer")) => {
                    let message = format!("`{whole}` is read as `number`, so values need not be whole");
                    self.note(&rules::IGNORED, type_node, message);
                }
                _ => return refuse(type_node, "object fluents"),
            }
        }
        self.declare_fluent(sections, node, Domain::Rational(None, None))
    }

    fn declare_fluent(&mut self, sections: &Sections, node: &Node, domain: Domain) -> Result<()> {
        let is_predicate = domain == Domain::Boolean;
        let Some([name_node, parameters @ ..]) = node.list() else {
            return fail(&rules::SYNTAX, node, "expected a declaration such as `(at ?x - thing)`");
        };
        let name = name_node.name(if is_predicate { "a predicate" } else { "a function" })?;
        let mut fluent = Fluent::new(name, self.parameters(parameters)?, domain, self.origin(name_node));
        fluent.constant = true;
        fluent.default = match name {
            _ if is_predicate => Some(Value::Boolean(false)),
            "total-cost" => Some(Value::Number(Number::ZERO)),
            _ => None,
        };
        let known = if is_predicate { &mut self.predicates } else { &mut self.functions };
        let domains = |fluent: &Fluent| fluent.parameters.iter().map(|parameter| parameter.domain).collect::<Vec<_>>();
        match known.get(name) {
            Some(&first) if domains(&self.problem[first]) == domains(&fluent) => {}
            Some(_) => {
                return fail(
                    &rules::DUPLICATE,
                    name_node,
                    format!("`{name}` is declared twice, with different parameters"),
                );
            }
            None => {
                known.insert(name.to_owned(), FluentId(self.problem.fluents.len() as u32));
                self.problem.fluents.push(fluent);
            }
        }
        self.note_declaration(sections, name_node, if is_predicate { "predicate" } else { "function" }, None);
        Ok(())
    }

    /// Reads `?a ?b - t`. The names lose their `?`.
    pub(super) fn parameters(&mut self, nodes: &[Node]) -> Result<Vec<Parameter>> {
        let mut parameters = Vec::new();
        for (node, type_name) in self.typed_list(nodes) {
            let Some(name) = node.atom().and_then(|atom| atom.strip_prefix('?')).filter(|name| !name.is_empty()) else {
                return fail(&rules::SYNTAX, node, "expected a variable such as `?x`");
            };
            parameters
                .push(Parameter { name: name.to_owned(), domain: Domain::Object(self.parameter_type(type_name)) });
        }
        Ok(parameters)
    }

    /// Reads `(?a ?b - t)`, whose names must differ.
    pub(super) fn variables(&mut self, node: &Node) -> Result<Vec<Parameter>> {
        let Some(nodes) = node.list() else {
            return fail(&rules::SYNTAX, node, "expected variables such as `(?x - thing)`");
        };
        if let Some(item) = nodes.iter().find(|item| item.atom().is_some_and(|atom| atom.contains(','))) {
            return fail(&rules::SYNTAX, item, "this has a `,`, and only spaces separate variables");
        }
        let variables = self.parameters(nodes)?;
        let mut seen = rustc_hash::FxHashSet::default();
        if let Some(again) = variables.iter().find(|variable| !seen.insert(&variable.name)) {
            return fail(&rules::DUPLICATE, node, format!("`?{}` is declared twice", again.name));
        }
        Ok(variables)
    }
}

fn declared_name(declaration: &Node) -> &Node {
    declaration.list().and_then(<[Node]>::first).unwrap_or(declaration)
}
