//! What cannot be read gets one clear message and exit 2.

use super::support::{DEPOT_DOMAIN, DEPOT_PROBLEM, Folder, PAINT, anml};

#[test]
fn an_unreadable_model_gets_one_line_from_every_command() {
    let folder = Folder::with(&[("empty.anml", " \n"), ("a.plan", "")]);
    folder.write("binary.anml", b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0\x01\0\0\0\xf0\x0f");
    std::fs::create_dir(folder.path("folder.anml")).unwrap();
    for file in ["missing.anml", "folder.anml", "empty.anml", "binary.anml"] {
        for command in ["check", "solve", "validate --plan a.plan", "fmt", "convert --to pddl -o out"] {
            let run = folder.run(&format!("{command} {file}")).exits(2).says(&format!("error: {file}: "));
            assert_eq!((run.stdout.as_str(), run.stderr.lines().count()), ("", 1), "{run:?}");
        }
    }
}

#[test]
fn a_malformed_plan_gets_its_first_error_on_its_line() {
    let folder = Folder::with(&[("m.anml", PAINT), ("m.plan", "0: paint(door) [8]\n6: wrap(door) [soon]\nand more")]);
    let run = folder.run("validate m.anml --plan m.plan").exits(2).says("m.plan:2:16");
    assert_eq!(run.stderr.matches("error").count(), 1, "{run:?}");
    folder.run("validate m.anml --plan missing.plan").exits(2).says("missing.plan");
}

#[test]
fn a_model_is_in_one_language_and_pddl_needs_both_files() {
    let folder = Folder::with(&[("m.anml", PAINT), ("d.pddl", DEPOT_DOMAIN), ("p.pddl", DEPOT_PROBLEM)]);
    folder.run("solve m.anml p.pddl").exits(2).says("one language");
    folder.run("solve d.pddl").exits(2).says("no PDDL problem");
    folder.run("solve p.pddl").exits(2).says("needs its domain");
    folder.run("check d.pddl").exits(0);
}

#[test]
fn a_bad_flag_says_what_it_expects() {
    let folder = Folder::with(&[("m.anml", PAINT)]);
    folder.run("solve m.anml --timeout soon").exits(2).says("expected seconds");
    folder.run("solve m.anml --memory lots").exits(2).says("500MB");
    folder.run("solve m.anml --threads 0").exits(2);
    folder.run("solve m.anml --uncontrollable paint").exits(2).says("ACTION=PERCENT");
    folder.run("solve m.anml --uncontrollable pant=10").exits(2).says("the model has paint, wrap");
}

#[test]
fn every_command_has_an_example_in_its_help() {
    for command in ["check", "solve", "validate", "fmt", "convert", "lsp"] {
        anml(&["--help"]).exits(0).says(&format!("\n  anml {command}"));
        anml(&[command, "--help"]).exits(0).says(&format!("\n  anml {command}"));
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = Folder::with(&[("m.anml", PAINT), ("bad.anml", "[end] nothing;")]);
    for (arguments, code) in [("solve m.anml", 0), ("solve m.anml --format json", 0), ("check bad.anml", 1)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(arguments).stdout(writer).output().unwrap();
        // Another test's child may hold the reading end for a moment, and then the summary is printed.
        let complaint = String::from_utf8_lossy(&output.stderr).to_lowercase();
        assert!(output.status.code() == Some(code) && !complaint.contains("pipe"), "{output:?}");
    }
}
