//! The quick fixes for a model with no plan, and what is shown after giving up.

use serde_json::json;

use super::client::Client;
use super::models::{assert_has, endless};

const LAUNDRY: &str = include_str!("../planning/models/laundry.anml");

/// Makes a slip, applies the fix with `title` on the line of `needle`, and expects a plan and the text `mended`.
fn check(old: &str, new: &str, needle: &str, title: &str, mended: &str) {
    let mut client = Client::start();
    let uri = client.open("a.anml", &LAUNDRY.replace(old, new));
    assert_eq!(client.command("anml.solve", &uri)["state"], "noPlan");
    let actions = client.code_actions(&uri, needle);
    let fix = actions.as_array().unwrap().iter().find(|it| it["title"].as_str().unwrap().contains(title));
    assert!(client.apply(&fix.unwrap_or_else(|| panic!("no \"{title}\" in {actions}"))["edit"]));
    assert_has(client.text(&uri), mended);
    client.solve(&uri);
}

#[test]
fn a_repair_gives_the_model_a_plan() {
    check("soap := 9", "soap := 4", "soap := 4", "With `soap := 9` there is a plan", "soap := 9;");
    check("soap := 9", "soap := 7", "soap := 7", "Without the goal `pressed(b3)`", "{ b == b3 or pressed(b); }");
    check("[300]", "[100]", "presses := 1", "`pressed(b)` due at 111", "[111] forall");
    check("[300]", "[100]", "presses := 1", "`presses := 2`", "presses := 2;");
    let release = "   [end] running(m) := false;\n   [end] washed";
    check(release, "   [end] washed", "running(m) := true", "in `wash`", "true;\n   [end] running(m) := false;\n};");
}

#[test]
fn an_interval_that_reads_as_a_shift_is_made_one() {
    let shift = "[50] staffed := true;\n[200] staffed := false;";
    let mended = "[50] staffed := true; [200] staffed := false;";
    let mut client = Client::start();
    let uri = client.open("a.anml", &LAUNDRY.replace(shift, "[50, 200] staffed := true;"));
    assert_eq!(client.codes(&uri), ["not-a-shift"]);
    let actions = client.code_actions(&uri, "[50, 200]");
    assert!(client.apply(&actions[0]["edit"]));
    assert_has(client.text(&uri), mended);
}

#[test]
fn giving_up_shows_one_item_and_offers_more_time() {
    let mut client = Client::start();
    client.configure(json!({ "solve": { "timeLimit": 1 } }));
    let uri = client.open("a.anml", &endless());
    assert_eq!(client.command("anml.solve", &uri)["state"], "gaveUp");
    assert_eq!(client.codes(&uri), ["goal-not-reached"]);
    assert!(client.lenses(&uri).contains(&"Solve for longer".to_owned()));
    assert_eq!(client.command("anml.solveLonger", &uri)["state"], "gaveUp");
}
