//! A schedule's objectives and missed preferences in the editor.

use serde_json::json;

use super::client::Client;
use super::models::assert_has;
use crate::command_line::objectives::PRESS;

fn improved() -> (Client, String) {
    let mut client = Client::plugin();
    client.configure(json!({ "solve": { "timeLimit": 3 } }));
    let uri = client.open("a.anml", PRESS);
    let status = client.command("anml.shorten", &uri);
    assert_has(&status["message"], "Solved: missed weight 2, ");
    (client, uri)
}

#[test]
fn a_missed_preference_and_an_objective_are_shown_on_their_lines() {
    let (mut client, uri) = improved();
    let hints = client.command("anml.schedule", &uri)["hints"].take();
    let on_line = |line: u64| hints.as_array().unwrap().iter().find(|hint| hint["line"] == line).unwrap();
    assert_eq!((&on_line(9)["kind"], &on_line(9)["text"]), (&json!("missed"), &json!("1 of 2 missed, at a cost of 2")));
    assert_eq!(on_line(10)["kind"], "objective");
    assert_has(&on_line(10)["text"], "is 6");
    assert_has(client.at("textDocument/hover", &uri, "prefer"), "printed(flyer)");
    assert_has(client.at("textDocument/hover", &uri, "minimize"), "In the schedule it is 6");
    let outline = client.request("textDocument/documentSymbol", json!({ "textDocument": { "uri": uri } }));
    assert_eq!(outline.as_array().unwrap().last().unwrap()["name"], "minimize waste");
}

#[test]
fn a_schedule_block_is_scored_again_and_improving_keeps_its_worth() {
    let (mut client, uri) = improved();
    assert_eq!(client.command("anml.writeSchedule", &uri), true);
    let written = client.text(&uri);
    assert_eq!(client.command("anml.writeSchedule", &uri), true);
    assert_eq!(client.text(&uri), written);

    let again = client.open("b.anml", &written);
    assert!(client.diagnostics(&again).is_empty());
    assert_has(&client.schedule_hints(&again)[0].1, "missed weight 2, waste 6, makespan 13");
    assert!(client.lenses(&again).contains(&"Improve".to_owned()));
    client.command("anml.shorten", &again);
    assert_has(&client.command("anml.schedule", &again)["summary"], "waste 6");
}
