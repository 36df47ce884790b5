//! Breaks a solvable random model in one statement, and holds each sentence of the explanation to the model.

mod claims;
mod slips;
mod witness;

use planner_core::{Answer, Limits, check};

use crate::generate::Generator;
use crate::{answer, grid, is_against_a_goal, planted_problem, seeds};
use claims::Judge;

/// Each model gets this many slips, one at a time.
const SLIPS: usize = 6;

#[test]
fn each_claim_about_a_model_with_one_slip_is_true() {
    let (mut checked, mut faults) = (Vec::new(), Vec::new());
    for seed in seeds(100) {
        let mut generator = Generator::new(seed);
        let Some((sound, plan)) = planted_problem(&mut generator, false) else { continue };
        for _ in 0..SLIPS {
            let problem = slips::with_one_slip(&sound, &mut generator);
            if grid::is_valid(&problem, &plan) {
                continue;
            }
            let on_save = check(&problem, &Limits::default()).findings;
            // A proof that needs no search always ends, and its reasons must not be cut short by the clock.
            let needs_search = !on_save.iter().any(is_against_a_goal);
            let reasons = match answer(&problem, |options| {
                if !needs_search {
                    options.limits = Limits::default()
                }
            }) {
                Answer::NoPlan(reasons) => reasons,
                _ if needs_search => Vec::new(),
                other => panic!("seed {seed}: `check` has {on_save:?}, and `solve` {other:?}"),
            };
            let judge = Judge::new(&problem, &plan, &mut generator.random);
            for finding in reasons.iter().chain(&on_save) {
                match judge.finding(finding) {
                    Ok(kinds) => checked.extend(kinds),
                    Err(fault) => faults.push(format!("seed {seed}: {fault}, in \"{}\"", finding.message)),
                }
            }
            for found in on_save.iter().filter(|found| is_against_a_goal(found) && !reasons.contains(found)) {
                faults.push(format!("seed {seed}: `check` has {found:?}, and `solve` {reasons:?}"));
            }
        }
    }
    println!("{} claims checked", checked.len());
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    for kind in ["out of reach", "needs", "first", "starts as", "no initial value", "flaw", "deadline"] {
        assert!(checked.contains(&kind), "no claim of the kind \"{kind}\" came up");
    }
}
