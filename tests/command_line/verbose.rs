//! `--verbose`.

use super::support::Folder;

const MODEL: &str = "fluent boolean done := false; action work() { duration := 2; [end] done := true; }; [end] done;";

#[test]
fn it_adds_the_phases_to_standard_error_and_changes_no_result() {
    let folder = Folder::with(&[("m.anml", MODEL), ("m.plan", "0: work() [2]")]);
    let commands = [
        ("solve m.anml", &["reading", "analysing", "solving"][..]),
        ("check m.anml --format json", &["reading", "checking"]),
        ("validate m.anml --plan m.plan", &["reading", "validating"]),
    ];
    for (command, phases) in commands {
        let quiet = folder.run(command).exits(0);
        assert!(!quiet.stderr.contains("phase="), "{}", quiet.stderr);
        for arguments in [format!("--verbose {command}"), format!("{command} --verbose")] {
            let run = folder.run(&arguments).exits(0);
            assert_eq!(run.stdout, quiet.stdout);
            for phase in phases {
                assert!(run.stderr.contains(&format!("phase={phase} elapsed_ms=")), "{}", run.stderr);
            }
        }
    }
}
