//! Solve from the last schedule, the moment of improvement, what changed, and what outlives the server.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::client::{Client, capabilities};
use super::models::{BAKERY, DOMAIN, assert_has, problem};
use crate::command_line::changes::{CLEANING, THEATRE, THEATRE_PLAN};

/// A stale block with the best schedule.
fn theatre_with_block() -> String {
    let steps: String = THEATRE_PLAN.lines().map(|step| format!("//   {step}\n")).collect();
    format!("{THEATRE}// anml schedule v1, model 0000000000000000\n{steps}// end of schedule\n")
}

/// A plugin that has the theatre's best schedule, no block, and no moment of improvement.
fn at_best() -> (Client, String) {
    let mut client = Client::plugin();
    client.configure(json!({ "solve": { "improveSeconds": 0 } }));
    let uri = client.open("theatre.anml", &theatre_with_block());
    client.solve(&uri);
    client.replace(&uri, THEATRE.len()..client.text(&uri).len(), "");
    client.save(&uri);
    assert_eq!(makespan(&mut client, &uri), 295.03);
    (client, uri)
}

fn makespan(client: &mut Client, uri: &str) -> f64 {
    client.command("anml.schedule", uri)["plan"]["makespan"].as_f64().unwrap()
}

fn hint(client: &mut Client, uri: &str, kind: &str) -> Option<Value> {
    client.command("anml.schedule", uri)["hints"].as_array().unwrap().iter().find(|it| it["kind"] == kind).cloned()
}

fn stored(client: &Client) -> Vec<PathBuf> {
    let folder = client.connection.cache.path().join("anml/schedules");
    folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
}

fn count(client: &Client, method: &str) -> usize {
    client.received.iter().filter(|it| it["method"] == method).count()
}

#[test]
fn faster_cleaning_costs_nothing_and_the_hints_say_what_changed() {
    let (mut client, uri) = at_best();
    client.edit(&uri, CLEANING[0], CLEANING[1]);
    assert_eq!(hint(&mut client, &uri, "changes"), None);
    client.solve(&uri);
    assert!(makespan(&mut client, &uri) <= 295.03);
    let changes = client.command("anml.schedule", &uri)["plan"]["changes"].take();
    assert_eq!(changes["makespan_before"], 295.03);
    assert!(changes["steps"].as_array().unwrap().iter().any(|it| it["text"] == "clean_theatre(th1)"));
    assert_eq!(hint(&mut client, &uri, "changes").unwrap()["text"], changes["message"]);
    assert!(client.hints(&uri).iter().any(|(_, label)| *label == changes["message"]));
}

#[test]
fn no_solve_but_afresh_makes_the_schedule_worse() {
    let (mut client, uri) = at_best();
    for (round, command) in ["anml.solve", "anml.shorten"].into_iter().enumerate() {
        // The model's meaning changes, and the schedule stays valid.
        client.edit(&uri, "// The problem.", &format!("constant integer a{round} := 1;\n// The problem."));
        client.configure(json!({ "solve": { "improveSeconds": 0, "timeLimit": 0.2 } }));
        client.command(command, &uri);
        assert!(makespan(&mut client, &uri) <= 295.03);
        let request = client.start_command(command, &uri);
        client.command("anml.cancel", &uri);
        client.response(request).unwrap();
        assert!(makespan(&mut client, &uri) <= 295.03);
    }

    client.configure(json!({ "solve": { "improveSeconds": 0 } }));
    let slow = client.open("a.anml", &format!("{BAKERY}// anml schedule v1, model 0\n//   9: bake(pie) [30]\n"));
    client.solve(&slow);
    assert_eq!(client.command("anml.solveAfresh", &slow)["state"], "solved");
    assert_eq!(makespan(&mut client, &slow), 30.0);
}

#[test]
fn afresh_drops_the_choices_that_solve_keeps() {
    let mut client = Client::plugin();
    client.configure(json!({ "solve": { "improveSeconds": 0 } }));
    let block = "// anml schedule v1, model 0\n//   0: bake(tart) [30]\n//   30.01: bake(pie) [30]\n";
    let uri = client.open("a.anml", &format!("{BAKERY}[end] baked(tart);\n{block}"));
    client.solve(&uri);
    let first_cake = |client: &mut Client| client.command("anml.schedule", &uri)["plan"]["steps"][0]["text"].take();
    assert_eq!(first_cake(&mut client), "bake(tart)");
    client.command("anml.solveAfresh", &uri);
    let afresh = first_cake(&mut client);
    client.command("anml.clear", &uri);
    client.edit(&uri, block, "");
    client.solve(&uri);
    assert_eq!(first_cake(&mut client), afresh);
}

#[test]
fn the_schedule_outlasts_an_edit_that_leaves_no_plan_and_loses_the_steps_of_what_is_gone() {
    let (mut client, uri) = at_best();
    client.edit(&uri, "[540] forall", "[40] forall");
    assert_eq!(client.command("anml.solve", &uri)["state"], "noPlan");
    client.edit(&uri, "[40] forall", "[540] forall");
    client.edit(&uri, ", p4;", ";");
    client.edit(&uri, "needs(p4) := general; knife_time(p4) := 30;\n[120] admitted(p4) := true;", "");
    client.solve(&uri);
    assert!(makespan(&mut client, &uri) <= 295.03);
    assert_has(&hint(&mut client, &uri, "changes").unwrap()["text"], "removed");
}

/// Its first plan takes 30, and no bound shows that 2 is the best.
fn improvable() -> String {
    let fry = "action fry(Cake c) { duration := 1; [start] oven_free; [start] oven_free := false; \
               [end] { oven_free := true; baked(c) := true; }; };\n";
    format!("{BAKERY}{fry}// anml schedule v1, model 0\n//   0: bake(pie) [30]\n")
}

#[test]
fn solve_answers_first_and_then_improves() {
    let mut client = Client::plugin();
    client.configure(json!({ "solve": { "improveSeconds": 3600 } }));
    let uri = client.open("a.anml", &improvable());
    let status = client.command("anml.solve", &uri);
    assert_has(&status["message"], "Solved: makespan 30");
    assert!(status.get("improving").is_none());
    let last = client.wait_for("anml/status", |it| it["improving"] == true && it["state"] == "solved");
    assert_has(&last["message"], "makespan 1, 1 step, optimal");
    client.wait_for("anml/schedule", |it| it["schedule"]["text"] == "0: fry(pie) [1]\n");
    assert_eq!(hint(&mut client, &uri, "changes").unwrap()["text"], "makespan 30 → 1; 1 step added, 1 removed");
    assert_eq!([count(&client, "window/showMessage"), count(&client, "window/workDoneProgress/create")], [0, 1]);
}

#[test]
fn the_improvement_shows_its_gap_and_ends_at_an_edit_a_cancel_or_a_save() {
    let mut client = Client::plugin();
    client.configure(json!({ "solve": { "improveSeconds": 3600, "timeLimit": 3600 } }));
    let uri = client.open("a.anml", &super::models::unprovable());
    for stop in ["edit", "anml.cancel", "anml.savePlan"] {
        client.solve(&uri);
        let running = client.wait_for("anml/status", |it| it["improving"] == true && it["state"] == "running");
        assert_has(&running["message"], "% over the best possible");
        assert_has(&hint(&mut client, &uri, "summary").unwrap()["text"], "gap ≤ ");
        match stop {
            "edit" => client.edit(&uri, "type", " type"),
            command => drop(client.command(command, &uri)),
        }
        client.wait_for("anml/status", |it| it["improving"] == true && it["state"] == "solved");
        client.connection.wait_until_no_thread_is_named("solve");
        assert_eq!(client.command("anml.cancel", &uri), false);
        client.received.clear();
    }
}

#[test]
fn a_client_that_gets_a_block_or_a_message_gets_one() {
    let mut offered = capabilities();
    offered["textDocument"].as_object_mut().unwrap().remove("inlayHint");
    for (offered, edits) in [(offered, 1), (json!({}), 0)] {
        let mut client = Client::with(offered);
        let uri = client.open("a.anml", &improvable());
        client.command("anml.solve", &uri);
        assert_eq!(client.command("anml.cancel", &uri), false);
        assert_eq!([count(&client, "workspace/applyEdit"), count(&client, "window/showMessage")], [edits, 1]);
    }
}

#[test]
fn a_schedule_survives_a_restart_until_it_is_cleared() {
    let (mut client, uri) = at_best();
    client.restart();
    assert_eq!(client.wait_for("anml/schedule", |_| true)["schedule"]["plan"]["makespan"], 295.03);
    client.command("anml.clear", &uri);
    client.restart();
    client.settle();
    assert_eq!((client.command("anml.schedule", &uri), stored(&client)), (Value::Null, vec![]));
}

#[test]
fn a_stored_schedule_for_other_text_is_not_shown_and_is_still_the_start() {
    let (mut client, uri) = at_best();
    client.edit(&uri, CLEANING[0], CLEANING[1]);
    client.restart();
    client.settle();
    assert_eq!(client.command("anml.schedule", &uri), Value::Null);
    client.solve(&uri);
    assert_eq!(client.command("anml.schedule", &uri)["plan"]["changes"]["makespan_before"], 295.03);
}

#[test]
fn a_domain_gets_back_the_schedule_of_its_closed_problem() {
    let mut client = Client::plugin();
    client.write("problem.anml", problem("pie"));
    let domain = client.open("domain.anml", DOMAIN);
    client.solve(&domain);
    client.restart();
    client.settle();
    assert_eq!(makespan(&mut client, &domain), 30.0);
}

#[test]
fn a_damaged_file_is_ignored_and_then_replaced() {
    let mut client = Client::plugin();
    let uri = client.open("a.anml", BAKERY);
    client.solve(&uri);
    let [file] = &stored(&client)[..] else { panic!("one file for one model") };
    let good = std::fs::read_to_string(file).unwrap();
    let damaged = [
        good[..good.len() / 2].to_owned(),
        good.replace("\"version\":1", "\"version\":2"),
        good.replace("bake(pie)", "bake(tart)"),
        good.replace("bake(pie)", "bake(("),
        format!("{good}{}", " ".repeat(2_000_000)),
    ];
    for text in damaged {
        std::fs::write(file, text).unwrap();
        client.restart();
        client.settle();
        assert_eq!(client.command("anml.schedule", &uri), Value::Null);
        client.command("anml.solveAfresh", &uri);
        assert_eq!(std::fs::read_to_string(file).unwrap(), good);
    }
}

#[test]
fn the_store_is_bounded_and_a_solve_does_without_it() {
    let mut client = Client::plugin();
    let folder = client.connection.cache.path().join("anml/schedules");
    std::fs::write(folder.parent().unwrap(), "in the way").unwrap();
    let uri = client.open("a.anml", BAKERY);
    client.solve(&uri);
    assert_has(&client.wait_for("window/logMessage", |_| true)["message"], "cannot keep the schedule");

    std::fs::remove_file(folder.parent().unwrap()).unwrap();
    std::fs::create_dir_all(&folder).unwrap();
    for number in 0..150 {
        std::fs::write(folder.join(format!("{number}.json")), "{}").unwrap();
    }
    client.solve(&uri);
    assert_eq!(stored(&client).len(), 100);
}

#[test]
fn hints_fit_beside_a_chart_and_keep_off_comments() {
    let (mut client, uri) = at_best();
    let text = client.text(&uri);
    let lines: Vec<&str> = text.lines().collect();
    for hint in client.command("anml.schedule", &uri)["hints"].as_array().unwrap() {
        let (line, hint) = (lines[hint["line"].as_u64().unwrap() as usize], hint["text"].as_str().unwrap());
        assert!(!line.contains("//"), "{line} {hint}");
        assert!(line.len() + hint.chars().count() <= 64 || hint.chars().count() <= 27, "{line} {hint}");
    }
}
