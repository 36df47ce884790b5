//! The models that a newcomer meets first: the examples, and the tutorial at each of its stages.
//! The tests in real editors, which share this folder, run from `.ci/run`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

fn project() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn anml(folder: &Path, arguments: &[&str]) -> Output {
    Command::new(crate::binary()).current_dir(folder).args(arguments).output().unwrap()
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

#[test]
fn each_example_is_clean_formatted_and_solved() {
    let folder = project().join("examples");
    let names: Vec<_> = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    let models: Vec<_> = names.iter().filter_map(|name| name.to_str()).filter(|name| name.ends_with(".anml")).collect();
    assert!(models.len() >= 4, "{models:?}");
    for model in models {
        for command in [&["check", "--deny-warnings", model][..], &["fmt", "--check", model], &["solve", model]] {
            let run = anml(&folder, command);
            assert!(run.status.success(), "{command:?}\n{}{}", text(&run.stdout), text(&run.stderr));
        }
    }
}

/// Follows the tutorial: an `anml` block is added to the file, a `diff` block changes it, and a `console` block
/// is a command with its standard output. A model has many plans, so the one shown only has to be valid.
/// It is kept as `paint.plan`.
#[test]
fn the_tutorial_does_what_it_says() {
    let tutorial = fs::read_to_string(project().join("docs/tutorial.md")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let mut model = String::new();
    let mut exits = Vec::new();
    for block in tutorial.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("anml", addition) => model = format!("{model}{}{addition}", if model.is_empty() { "" } else { "\n" }),
            ("diff", change) => {
                let side = |other: char| -> String {
                    change
                        .lines()
                        .filter(|line| !line.starts_with(other))
                        .map(|line| format!("{}\n", &line[1..]))
                        .collect()
                };
                assert_eq!(model.matches(&side('+')).count(), 1, "{change}");
                model = model.replace(&side('+'), &side('-'));
            }
            ("console", session) => {
                let (command, expected) = session.split_once('\n').unwrap();
                let arguments: Vec<_> = command.strip_prefix("$ anml ").unwrap().split(' ').collect();
                fs::write(folder.path().join("paint.anml"), &model).unwrap();
                let run = anml(folder.path(), &arguments);
                if arguments[0] == "solve" {
                    fs::write(folder.path().join("paint.plan"), expected).unwrap();
                    let verdict = anml(folder.path(), &["validate", "paint.anml", "--plan", "paint.plan"]);
                    assert!(verdict.status.success(), "{expected}{}", text(&verdict.stdout));
                } else {
                    assert_eq!(text(&run.stdout).trim_end(), expected.trim_end(), "{command}");
                }
                exits.push(run.status.code().unwrap());
            }
            (language, _) => panic!("the test does not know what to do with a `{language}` block"),
        }
    }
    assert_eq!(exits, [1, 0, 0, 0, 0, 0], "only the mistake fails: a deadline that is too early is a warning");
}
