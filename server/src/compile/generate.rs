//! Writes the Rust of a planner. A model's names appear in it only through `literal`: never in an identifier
//! or a comment.

use planner_core::model::{Problem, TypeId};

use super::definition;
use super::layout::Layout;
use super::statements::ActionWriter;

/// Actions past this many statements in all get no code, so that a model that is already ground builds in time.
const MOST_STATEMENTS: usize = 4000;

const MAIN: &str = "\
//! A planner that `anml compile` generated.
#![allow(unused)]

use anml::compile::runtime::*;

#[global_allocator]
static ALLOCATOR: MiMalloc = MiMalloc;

fn main() -> std::process::ExitCode {
    anml::cli::run_planner(&COMPILED)
}
";

/// The text of `main.rs`.
pub fn program(problem: &Problem) -> String {
    let layout = Layout::new(problem);
    let (mut functions, mut actions, mut axes) = (String::new(), Vec::new(), Vec::new());
    let mut statements = 0;
    for (number, action) in problem.actions.iter().enumerate() {
        statements += action.body.conditions.len() + action.body.effects.len() + action.body.holds.len();
        let mut code = "None".to_owned();
        if statements <= MOST_STATEMENTS {
            let body = ActionWriter::new(problem, &layout, action, &mut axes).body();
            functions += &format!("\nfn action_{number}(s: &mut Step) {{\n{body}}}\n");
            code = format!("Some(action_{number})");
        }
        let (name, duration) = (literal(&action.name), literal(&definition::of_duration(problem, action)));
        let statements = literal(&definition::of_statements(problem, action));
        actions.push(format!(
            "CompiledAction {{ name: {name}, code: {code}, duration: {duration}, statements: {statements} }}"
        ));
    }
    axes.sort_unstable();
    axes.dedup();
    let tables: String = axes.into_iter().map(|id| places(problem, id)).collect();
    format!("{MAIN}{functions}{tables}\n{}", description(problem, &layout, actions))
}

/// For each of the model's objects, its place in a type. Code looks up only members.
fn places(problem: &Problem, id: TypeId) -> String {
    let members = &problem[id].objects;
    let mut places = vec![0; members.last().map_or(0, |last| last.index() + 1)];
    for (place, member) in members.iter().enumerate() {
        places[member.index()] = place;
    }
    format!("\nstatic PLACE_IN_{}: &[usize] = &{places:?};\n", id.0)
}

fn description(problem: &Problem, layout: &Layout, actions: Vec<String>) -> String {
    let objects = problem.objects.iter().map(|object| literal(&object.name));
    let types = problem.types.iter().map(|declared| {
        let objects: Vec<usize> = declared.objects.iter().map(|id| id.index()).collect();
        format!("CompiledType {{ name: {}, objects: &{objects:?} }}", literal(&declared.name))
    });
    let fluents = problem.fluents.iter().map(|fluent| {
        let (name, definition) = (literal(&fluent.name), literal(&definition::of_fluent(problem, fluent)));
        format!("CompiledFluent {{ name: {name}, definition: {definition} }}")
    });
    let (semantics, cells) = (problem.semantics, layout.cells);
    let lists =
        [slice("objects", objects), slice("types", types), slice("fluents", fluents), slice("actions", actions)];
    let fields = format!("    semantics: Semantics::{semantics:?},\n    cells: {cells},\n{}", lists.concat());
    format!("static COMPILED: Compiled = Compiled {{\n{fields}}};\n")
}

fn slice(field: &str, items: impl IntoIterator<Item = String>) -> String {
    let lines: String = items.into_iter().map(|item| format!("        {item},\n")).collect();
    format!("    {field}: &[\n{lines}    ],\n")
}

/// A string literal of printable ASCII.
fn literal(text: &str) -> String {
    format!("\"{}\"", text.escape_default())
}
