//! Models in several files.

use std::path::{Path, PathBuf};

use anml::analysis::{Workspace, pairing};

#[test]
fn a_problem_finds_its_domain_by_name_or_by_a_comment() {
    let files = ["m/x.dom.anml", "m/x.v2.dom.anml", "m/domain.anml"];
    let domain = |path: &str, text| {
        pairing::domain_of(Path::new(path), text, &|path| files.iter().any(|own| Path::new(own) == path))
    };
    let some = |path: &str| Some(PathBuf::from(path));
    assert_eq!(domain("m/x.p01.pb.anml", ""), some("m/x.dom.anml"));
    assert_eq!(domain("m/x.v2.p01.pb.anml", ""), some("m/x.v2.dom.anml"));
    assert_eq!(domain("m/problem 3.anml", ""), some("m/domain.anml"));
    assert_eq!(
        domain("m/n/a.anml", "/* Ours. */\r// anml: domain ..\\the shop.anml \rtype T;"),
        some("m/the shop.anml")
    );
    for alone in ["m/y.p01.pb.anml", "m/other.anml", "m/domain.anml", "m/x.dom.anml"] {
        assert_eq!(domain(alone, "type T;\n// anml: domain late.anml"), None);
    }
}

#[test]
fn a_domain_finds_its_problems() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("runs")).unwrap();
    let long = format!("// anml: domain x.dom.anml\n{}", "// é\n".repeat(9_000));
    let files = [("long.anml", &*long), ("runs/a.anml", "// anml: domain ../x.dom.anml"), ("x.1.pb.anml", "")];
    let others = [("x.dom.anml", ""), ("x.2.pb.anml", "// anml: domain y.anml"), ("y.anml", ""), ("problem.anml", "")];
    for (name, text) in files.iter().chain(&others) {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    assert_eq!(
        pairing::problems_of(&folder.path().join("x.dom.anml")),
        files.map(|(name, _)| folder.path().join(name))
    );
}

#[test]
fn files_form_a_model_in_any_order_and_models_do_not_meet() {
    let mut workspace = Workspace::default();
    let domain = workspace.set_file(Path::new("domain.anml"), "type T; fluent boolean p(T t);");
    let problems =
        ["problem1.anml", "problem2.anml"].map(|name| workspace.set_file(Path::new(name), "instance T a; [end] p(a);"));
    let errors = |workspace: &Workspace, files: &[_]| workspace.snapshot().model(files).diagnostics().len();
    assert_eq!([errors(&workspace, &[domain, problems[0]]), errors(&workspace, &[problems[1], domain])], [0, 0]);
    workspace.edit_file(domain, 23..24, "q");
    assert_eq!(errors(&workspace, &[domain, problems[0]]), 1);
    workspace.remove_file(domain);
    assert_eq!((errors(&workspace, &[domain, problems[0]]), workspace.file_id(Path::new("domain.anml"))), (2, None));
}
