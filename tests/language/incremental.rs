//! Which queries an edit runs again.

use std::fmt::Write;
use std::path::Path;
use std::sync::{Arc, Mutex};

use anml::analysis::{Cancelled, Workspace, cancellable};
use anml::source::FileId;

const ACTIONS: usize = 12;

struct Observed {
    workspace: Workspace,
    file: FileId,
    executed: Arc<Mutex<Vec<String>>>,
}

impl Observed {
    /// Twelve actions, of which the first reads a constant, and 2,000 facts between `open` and `close`.
    fn new(open: &str, close: &str) -> Observed {
        let mut text = "constant integer cost(integer [0, 9999] n);\nfluent boolean done;\n".to_owned();
        for action in 0..ACTIONS {
            let duration = if action == 0 { "cost(1)".to_owned() } else { format!("{action}00") };
            writeln!(text, "action a{action}() {{ duration := {duration}; [start + 1] done := true; }};").unwrap();
        }
        text += open;
        for fact in 0..2_000 {
            writeln!(text, "cost({fact}) := 5;").unwrap();
        }
        text += close;
        let executed = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&executed);
        let mut workspace = Workspace::observed(move |query| log.lock().unwrap().push(query));
        let file = workspace.set_file(Path::new("model.anml"), &text);
        assert_eq!(workspace.snapshot().model(&[file]).diagnostics(), []);
        assert!(executed.lock().unwrap().len() < 200, "no fact has a query of its own");
        Observed { workspace, file, executed }
    }

    /// The names of the queries that run for the diagnostics after the edit.
    fn replace(&mut self, old: &str, new: &str) -> String {
        self.executed.lock().unwrap().clear();
        let start = self.workspace.text(self.file).as_str().find(old).unwrap();
        self.workspace.edit_file(self.file, start..start + old.len(), new);
        assert_eq!(self.workspace.snapshot().model(&[self.file]).diagnostics(), []);
        let mut names: Vec<String> =
            self.executed.lock().unwrap().iter().map(|own| own.split('(').next().unwrap().to_owned()).collect();
        names.sort();
        names.join(" ")
    }
}

#[test]
fn an_edit_in_one_action_runs_no_query_for_the_others() {
    let mut observed = Observed::new("", "");
    let its_own = "action_timing has_directive lowered outline parsed";
    assert_eq!(observed.replace(":= 500;", ":= 77;\n[end] done;"), its_own);
    assert_eq!(observed.replace("cost(1);", "cost(2) + 1;"), its_own);
}

#[test]
fn an_edit_in_one_fact_reads_only_its_neighbours_and_checks_only_the_actions_that_read_constants() {
    for (open, close) in [("", ""), ("[start] {\n", "};\n")] {
        let mut observed = Observed::new(open, close);
        let edited = observed.workspace.snapshot().piece_at(observed.file, 20_000);
        assert!(edited.len() < 15_000, "the facts are in several pieces");
        let executed = observed.replace("cost(1000) := 5", "cost(1000) := 61");
        assert_eq!(executed, "action_timing has_directive initial_state lowered outline parsed top_level");
    }
}

#[test]
fn origins_outlive_edits_to_comments() {
    let mut observed = Observed::new("", "");
    let problem = observed.workspace.snapshot().model(&[observed.file]).problem();
    for before in ["fluent boolean", "[start + 1]", "cost(700)", "action a5"] {
        observed.replace(before, &format!("\n// A remark.\n  {before}"));
    }
    assert_eq!(problem, observed.workspace.snapshot().model(&[observed.file]).problem());
}

#[test]
fn a_write_cancels_a_snapshot() {
    let Observed { mut workspace, file, .. } = Observed::new("", "");
    let snapshot = workspace.snapshot();
    let reader = std::thread::spawn(move || {
        cancellable(|| {
            loop {
                snapshot.model(&[file]).diagnostics();
            }
        })
    });
    workspace.edit_file(file, 0..0, " ");
    assert_eq!(reader.join().unwrap(), Err::<(), _>(Cancelled));
}
