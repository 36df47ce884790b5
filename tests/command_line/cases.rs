//! Runs every model under `tests/cases`. Each states its own expected results in comments:
//!
//! | Comment | Meaning |
//! |---|---|
//! | `// expect error`, `// expect warning` | At the end of a line: one has a location, main or related, on that line |
//! | `// expect clean` | The file gets no error and no warning |
//! | `// valid: A \| B`, `// invalid: A \| B` | The verdict on the plan with the steps A and B |
//! | `// solve: plan`, `// solve: none` | `solve` finds a plan that `validate` accepts, or proves that there is none |
//!
//! An error on lines that expect none always fails.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::support::{Folder, repository};

#[test]
fn every_case_has_its_stated_results() {
    let mut models = Vec::new();
    find_models(&repository().join("tests/cases"), &mut models);
    assert!(models.len() > 50, "{models:?}");
    let mut report = String::new();
    for model in models {
        let text = std::fs::read_to_string(&model).unwrap();
        let folder = Folder::with(&[("case.anml", &text)]);
        for fault in diagnostic_faults(&folder, &text).into_iter().chain(plan_faults(&folder, &text)) {
            report += &format!("\n{}: {fault}", model.strip_prefix(repository()).unwrap().display());
        }
    }
    assert!(report.is_empty(), "{report}");
}

fn find_models(folder: &Path, models: &mut Vec<PathBuf>) {
    let paths: BTreeSet<PathBuf> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    for path in paths {
        if path.is_dir() {
            find_models(&path, models);
        } else if path.extension().is_some_and(|extension| extension == "anml") {
            models.push(path);
        }
    }
}

fn diagnostic_faults(folder: &Folder, text: &str) -> Vec<String> {
    let marks = (1..).zip(text.lines()).filter_map(|(line, text)| Some((line, text.rsplit_once("// expect ")?.1)));
    let expected: BTreeSet<(u64, &str)> =
        marks.filter(|(_, severity)| ["error", "warning"].contains(severity)).collect();
    let forbidden: &[&str] = if text.contains("// expect clean") { &["error", "warning"] } else { &["error"] };
    let report = folder.run("check --format json case.anml").json();
    let (mut faults, mut seen) = (Vec::new(), BTreeSet::new());
    for found in report["diagnostics"].as_array().unwrap() {
        let severity = found["severity"].as_str().unwrap();
        let places = found["related"].as_array().unwrap().iter().chain([found]);
        let places: BTreeSet<(u64, &str)> = places.map(|place| (place["line"].as_u64().unwrap(), severity)).collect();
        if forbidden.contains(&severity) && places.is_disjoint(&expected) {
            faults.push(format!("line {}: unexpected {severity}: {}", found["line"], found["message"]));
        }
        seen.extend(places);
    }
    faults.extend(expected.difference(&seen).map(|(line, severity)| format!("line {line}: no {severity}")));
    faults
}

fn plan_faults(folder: &Folder, text: &str) -> Vec<String> {
    let validate = |plan: &str, code: i32| {
        folder.write("case.plan", plan);
        let run = folder.run("validate case.anml --plan case.plan");
        (run.code != code)
            .then(|| format!("validate exits {}, not {code}, on {plan:?}\n{}{}", run.code, run.stdout, run.stderr))
    };
    let solve = |code: i32| {
        let run = folder.run("solve --timeout 30 case.anml");
        match run.code {
            0 if code == 0 => validate(&run.stdout, 0),
            actual => (actual != code).then(|| format!("solve exits {actual}, not {code}\n{}", run.stderr)),
        }
    };
    let faults = text.lines().filter_map(|line| match line.strip_prefix("// ")?.split_once(':')? {
        ("valid", plan) => validate(&plan.replace(" | ", "\n"), 0),
        ("invalid", plan) => validate(&plan.replace(" | ", "\n"), 1),
        ("solve", " plan") => solve(0),
        ("solve", " none") => solve(1),
        ("solve", other) => Some(format!("`solve:{other}` is neither `plan` nor `none`")),
        _ => None,
    });
    faults.collect()
}
