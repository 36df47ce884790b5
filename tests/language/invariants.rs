//! What must hold of the analysis of any text at all. The property tests and the fuzz target share it.

use std::path::Path;

use anml::analysis::{Diagnostic, Model, Workspace};
use anml::source::{FileId, Location};
use planner_core::model::{Body, Domain, Expr, Parameter, Problem, Value, Variable};

/// Checks the analysis of a file that has been edited: it is sound, and it is what a fresh one would be.
pub fn check(workspace: &Workspace, file: FileId, offsets: &[usize]) {
    let snapshot = workspace.snapshot();
    let (model, text) = (snapshot.model(&[file]), snapshot.text(file).as_str());
    let diagnostics = model.diagnostics();
    for own in diagnostics.iter().chain(&model.on_save_diagnostics(None)) {
        check_places(own, text);
    }
    check_types(&model.problem());
    if let Some(problem) = model.check_input() {
        assert_eq!(problem.check_well_formed(), Ok(()), "for:\n{text}");
    }
    for &offset in offsets.iter() {
        ask_everything(model, file, offset);
    }

    let mut fresh = Workspace::default();
    let same_file = fresh.set_file(Path::new("fresh.anml"), text);
    let fresh = fresh.snapshot();
    assert_eq!(diagnostics, fresh.model(&[same_file]).diagnostics(), "after edits, on:\n{text}");
    assert_eq!(
        model.references_in(file, 0..text.len()).len(),
        fresh.model(&[same_file]).references_in(same_file, 0..text.len()).len()
    );
    if snapshot.syntax_errors(file).is_empty() {
        assert!(!anml::syntax::parse(text).root_node().has_error(), "only the grammar finds an error in:\n{text}");
    }
}

fn check_places(diagnostic: &Diagnostic, text: &str) {
    let related = diagnostic.related.iter().map(|related| &related.location);
    let edits = diagnostic.fixes.iter().flat_map(|fix| &fix.edits).map(|edit| &edit.location);
    for Location { range, .. } in related.chain(edits).chain([&diagnostic.location]) {
        assert!(text.get(range.clone()).is_some(), "{diagnostic:?} lies outside:\n{text}");
    }
}

fn ask_everything(model: Model<'_>, file: FileId, offset: usize) {
    if let Some(reference) = model.reference_at(file, offset) {
        assert!(model.references(reference.symbol).contains(&reference));
        model.declaration(reference.symbol);
    }
    assert!(model.origins_at(file, offset).into_iter().all(|origin| model.parts(origin).is_some()));
    model.receiver_at(file, offset).map(|owner| model.members(owner));
    model.call_at(file, offset);
    model.expected_at(file, offset);
    model.locals_at(file, offset);
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Boolean,
    Object,
    Number,
}

fn kind(domain: Domain) -> Kind {
    match domain {
        Domain::Boolean => Kind::Boolean,
        Domain::Object(_) => Kind::Object,
        _ => Kind::Number,
    }
}

fn extended(scope: &[Kind], names: &[Parameter]) -> Vec<Kind> {
    scope.iter().copied().chain(names.iter().map(|name| kind(name.domain))).collect()
}

/// The planner trusts a problem to be well typed, and every bound name to be in scope.
fn check_types(problem: &Problem) {
    for action in problem.actions.iter() {
        check_body(problem, &action.body, &action.parameters);
    }
    check_body(problem, &problem.body, &[]);
    for entry in &problem.initial {
        let fluent = &problem[entry.fluent];
        assert!(problem.contains(fluent.domain, entry.value));
        assert_eq!(entry.arguments.len(), fluent.parameters.len());
        let mut arguments = entry.arguments.iter().zip(&fluent.parameters);
        assert!(arguments.all(|(own, parameter)| own.is_none_or(|own| problem.contains(parameter.domain, own))));
    }
}

fn check_body(problem: &Problem, body: &Body, parameters: &[Parameter]) {
    let scope = extended(&extended(&[], parameters), &body.locals);
    let expect = |expr: &Expr, scope: &[Kind], wanted| assert_eq!(kind_of(problem, expr, scope), wanted, "{expr:?}");
    for bound in body.duration.iter() {
        expect(&bound.value, &scope, Kind::Number);
    }
    for condition in &body.conditions {
        expect(&condition.interval.from.offset, &scope, Kind::Number);
        expect(&condition.interval.to.offset, &scope, Kind::Number);
        expect(&condition.test, &scope, Kind::Boolean);
    }
    for effect in &body.effects {
        let inner = extended(&scope, &effect.forall);
        expect(&effect.time.offset, &scope, Kind::Number);
        for guard in effect.guards.iter() {
            expect(&guard.time.offset, &scope, Kind::Number);
        }
        for guard in effect.guards.iter() {
            expect(&guard.test, &inner, Kind::Boolean);
        }
        expect(&effect.value, &inner, variable_kind(problem, &effect.target, &inner));
        assert!(!problem[effect.target.fluent].constant);
    }
    for hold in &body.holds {
        expect(&hold.from.offset, &scope, Kind::Number);
        expect(&hold.to.offset, &scope, Kind::Number);
        expect(&hold.value, &scope, variable_kind(problem, &hold.target, &scope));
    }
}

fn variable_kind(problem: &Problem, variable: &Variable, scope: &[Kind]) -> Kind {
    let fluent = &problem[variable.fluent];
    let given: Vec<Kind> = variable.arguments.iter().map(|argument| kind_of(problem, argument, scope)).collect();
    assert_eq!(given, extended(&[], &fluent.parameters));
    kind(fluent.domain)
}

fn kind_of(problem: &Problem, expr: &Expr, scope: &[Kind]) -> Kind {
    let of = |part: &Expr| kind_of(problem, part, scope);
    let (sound, result) = match expr {
        Expr::Value(Value::Boolean(_)) => (true, Kind::Boolean),
        Expr::Value(Value::Object(_)) => (true, Kind::Object),
        Expr::Value(Value::Number(_)) | Expr::Duration => (true, Kind::Number),
        Expr::Bound(place) => (true, scope[*place as usize]),
        Expr::Read(variable) => (true, variable_kind(problem, variable, scope)),
        Expr::Not(inner) => (of(inner) == Kind::Boolean, Kind::Boolean),
        Expr::And(parts) | Expr::Or(parts) => (parts.iter().all(|part| of(part) == Kind::Boolean), Kind::Boolean),
        Expr::Compare(_, left, right) => (of(left) == of(right), Kind::Boolean),
        Expr::Arithmetic(_, left, right) => (of(left) == Kind::Number && of(right) == Kind::Number, Kind::Number),
        Expr::Forall(names, inner) | Expr::Exists(names, inner) => {
            (kind_of(problem, inner, &extended(scope, names)) == Kind::Boolean, Kind::Boolean)
        }
        Expr::Sum(names, term) => (kind_of(problem, term, &extended(scope, names)) == Kind::Number, Kind::Number),
        Expr::Call(_, arguments) => (arguments.iter().all(|part| of(part) == Kind::Number), Kind::Number),
        Expr::Window(_, _, bound) => (of(bound) == Kind::Number, Kind::Boolean),
        Expr::If(parts) => {
            let [test, consequence, alternative] = parts.each_ref().map(of);
            (test == Kind::Boolean && consequence == alternative, consequence)
        }
        other => panic!("the front end does not make {other:?}"),
    };
    assert!(sound, "{expr:?} is not well typed");
    result
}
