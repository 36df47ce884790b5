//! `anml check`.

use super::support::{DEPOT_DOMAIN, DEPOT_PROBLEM, Folder, PAINT};

#[test]
fn a_diagnostic_shows_its_source_line_whatever_the_line_ends() {
    let model = PAINT.replace("start + 5", "start + 10");
    let folder = Folder::with(&[("m.anml", &model)]);
    let usual = folder.run("check m.anml").exits(1).says("error[point-outside-action]").says("--> m.anml:7:5");
    assert!(usual.stdout.contains("7 |    [start + 10] dry(i) := true;"), "{usual:?}");
    for line_end in ["\r\n", "\r"] {
        folder.write("m.anml", model.replace('\n', line_end));
        assert_eq!(folder.run("check m.anml").stdout, usual.stdout);
    }
}

#[test]
fn json_counts_characters_from_one() {
    let folder = Folder::with(&[("m.anml", "fluent boolean prêt := false;\n[end] prêt and prest;\n")]);
    let report = folder.run("check m.anml --format json").exits(1).json();
    let found = &report["diagnostics"][0];
    let fields = ["file", "line", "column", "end_column", "severity"].map(|field| found[field].to_string());
    assert_eq!(fields, ["\"m.anml\"", "2", "16", "21", "\"error\""]);
    assert!(found["code"].is_string() && found["message"].is_string() && found["related"].is_array());
}

#[test]
fn warnings_fail_only_on_request() {
    let folder = Folder::with(&[("m.anml", &PAINT.replace("[end] wrapped(door)", "[3] wrapped(door)"))]);
    folder.run("check m.anml").exits(0).says("warning[deadline-too-early]");
    folder.run("check m.anml --deny-warnings").exits(1);
}

#[test]
fn a_problem_finds_its_domain_and_a_domain_its_only_problem() {
    let (domain, problem) = PAINT.split_at(PAINT.rfind("[end]").unwrap());
    let folder = Folder::with(&[("shop.dom.anml", domain), ("shop.p1.pb.anml", problem)]);
    folder.run("check shop.p1.pb.anml").exits(0);
    folder.run("check shop.p1.pb.anml shop.dom.anml ./shop.dom.anml").exits(0);
    folder.run("solve shop.dom.anml").exits(0).says("wrap(door)");
    folder.write("shop.p2.pb.anml", problem);
    folder.run("solve shop.dom.anml").exits(2).says("has 2 problems");
}

#[test]
fn pddl_errors_have_their_line_and_column() {
    let folder = Folder::with(&[("d.pddl", DEPOT_DOMAIN), ("p.pddl", DEPOT_PROBLEM)]);
    folder.run("check d.pddl p.pddl").exits(0);
    folder.write("p.pddl", DEPOT_PROBLEM.replace("(road hub shop)", "(raod hub shop)"));
    folder.run("check d.pddl p.pddl").exits(1).says("p.pddl:8:11").says("did you mean `road`?");
    folder.run("solve d.pddl p.pddl").exits(2).says("p.pddl:8:11");
    folder.write("d.pddl", DEPOT_DOMAIN.replace("(* 5 ?duration)", "5"));
    folder.write("p.pddl", DEPOT_PROBLEM.replace("(road hub shop)", ""));
    folder.run("check d.pddl p.pddl").exits(0).says("warning[unreachable-goal]");
}
