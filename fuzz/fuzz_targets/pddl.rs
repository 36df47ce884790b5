//! Reads any bytes as a PDDL domain and problem. A model that has no error must convert and be judged.
#![no_main]

use std::time::{Duration, Instant};

use anml::{convert, pddl, source};
use planner_core::Limits;
use planner_core::model::{ActionId, Number, Plan, Step};
use planner_core::validate::{Settings, validate_with};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source::Decoded { text, .. }) = source::decode(bytes.to_vec()) else { return };
    let reading = pddl::read(&[&text]);
    assert!(reading.diagnostics.iter().all(|found| text.get(found.location.range.clone()).is_some()));
    if reading.diagnostics.iter().any(|found| found.is_error()) {
        return;
    }
    let problem = &reading.problem;
    let _ = convert::to_anml(problem);

    let steps = (0..).zip(&problem.actions).filter_map(|(id, action)| {
        let arguments = action.parameters.iter().map(|parameter| problem.values(parameter.domain).next());
        Some(Step::new(Number::integer(id.into()), ActionId(id), arguments.collect::<Option<_>>()?, Number::ONE))
    });
    let (mut settings, mut limits) = (Settings::default(), Limits::default());
    limits.deadline = Instant::now() + Duration::from_millis(100);
    settings.limits = Some(limits);
    let _ = validate_with(problem, &Plan::new(steps.collect()), &settings);
});
