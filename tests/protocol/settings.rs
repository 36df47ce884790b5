//! Settings apply without a restart, however the client delivers them.

use serde_json::{Value, json};

use super::client::{Client, capabilities};
use super::models::{BAKERY, assert_has};

#[test]
fn each_kind_of_hint_has_its_switch() {
    let mut client = Client::start();
    let uri = client.open("a.anml", BAKERY);
    client.solve(&uri);
    assert_eq!(client.hints(&uri).len(), 4);
    client.received.clear();
    client.configure(json!({ "hints": { "offsets": false } }));
    client.wait_for("workspace/inlayHint/refresh", |_| true);
    assert_eq!(client.hints(&uri).len(), 3);
    client.configure(json!({ "hints.schedule": false }));
    assert_eq!(client.hints(&uri).len(), 1);
}

#[test]
fn they_come_from_initialization_and_are_fetched_after_a_bare_notice() {
    let mut client = Client::uninitialized();
    let options = json!({ "hints": { "offsets": false } });
    client.request("initialize", json!({ "capabilities": capabilities(), "initializationOptions": options }));
    client.notify("initialized", json!({}));
    client.wait_for("workspace/configuration", |_| true);
    let uri = client.open("a.anml", BAKERY);
    assert!(client.hints(&uri).is_empty());

    client.settings = json!({ "hints": { "offsets": true } });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": Value::Null }));
    client.wait_for("workspace/configuration", |_| true);
    assert_eq!(client.hints(&uri).len(), 1);
}

#[test]
fn a_wrong_value_is_reported_and_costs_only_itself() {
    let mut client = Client::start();
    client.configure(json!({ "solve": { "timeLimit": -1, "memoryLimit": 1e300 }, "hints": { "offsets": false } }));
    assert_has(client.message(), "`anml.solve.timeLimit` must be a number above 0, not -1");
    let uri = client.open("a.anml", BAKERY);
    client.solve(&uri);
    assert_eq!(client.hints(&uri).len(), 3);
}

#[test]
fn solve_on_save_is_off_until_it_is_turned_on_and_opens_no_pop_up() {
    let mut client = Client::plugin();
    let uri = client.open("a.anml", BAKERY);
    client.save(&uri);
    client.settle();
    assert!(client.received.iter().all(|it| it["method"] != "anml/status"));

    client.configure(json!({ "solve": { "onSave": true } }));
    client.save(&uri);
    client.wait_for("anml/status", |it| it["state"] == "solved");
    assert_has(&client.schedule_hints(&uri)[0].1, "makespan 30");

    client.edit(&uri, "baked(pie)", "baked(flan)");
    client.save(&uri);
    client.wait_for("anml/status", |it| it["state"] == "refused");
    client.settle();
    assert!(client.received.iter().all(|it| it["method"] != "window/showMessage"));
}
