//! Reads any bytes as a plan, then validates, traces, charts and reprints what was read.
#![no_main]

use std::sync::LazyLock;

use anml::{pddl, schedule, source};
use planner_core::model::{Comparison, DurationKind, Problem};

/// A model with numbers, timed effects, conditional effects and an uncontrollable duration.
static PROBLEM: LazyLock<Problem> = LazyLock::new(|| {
    let domain = include_str!("../../tests/command_line/pddl/depot-domain.pddl");
    let mut problem = pddl::read(&[domain, include_str!("../../tests/command_line/pddl/depot-problem.pddl")]).problem;
    let load = problem.actions.iter_mut().find(|action| action.name == "load").expect("the domain has `load`");
    load.duration_kind = DurationKind::Uncontrollable;
    load.body.duration[0].comparison = Comparison::LessOrEqual;
    problem
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source::Decoded { text, .. }) = source::decode(bytes.to_vec()) else { return };
    let read = schedule::read_plan(&PROBLEM, &text);
    let mut spans = read.errors.iter().map(|error| &error.span).chain(read.steps.iter().map(|step| &step.span));
    assert!(spans.all(|span| text.get(span.clone()).is_some()));

    let _ = schedule::judge(&PROBLEM, &read.plan, &Default::default());
    let report = schedule::Report::of_plan(&PROBLEM, &read.plan, &|_| None);
    schedule::svg(&report);
    schedule::text_chart(&report, 80);
    let again = schedule::read_plan(&PROBLEM, &schedule::print_plan(&PROBLEM, &read.plan, None));
    assert_eq!(again.plan, read.plan);
});
