//! `anml.export`.

use serde_json::{Value, json};

use super::client::Client;
use super::models::{BAKERY, assert_has};

fn export(client: &mut Client, uri: &str, format: &str) -> Result<Value, Value> {
    client.try_request("workspace/executeCommand", json!({ "command": "anml.export", "arguments": [uri, format] }))
}

#[test]
fn a_schedule_is_saved_beside_its_model_and_over_nothing() {
    let mut client = Client::start();
    let uri = client.open("a.anml", BAKERY);
    client.solve(&uri);
    let mine = client.write("a.csv", "mine");
    for (format, name) in [("csv", "a.2.csv"), ("html", "a.html")] {
        assert_eq!(export(&mut client, &uri, format).unwrap(), client.uri(name));
        assert_has(client.message(), name);
        let text = client.text(&client.uri(name));
        assert!(text.contains("pie") && !text.contains(&uri), "{text}");
    }
    assert_eq!(client.text(&mine), "mine");
    assert_has(export(&mut client, &uri, "pdf").unwrap_err(), "csv or html");
}

#[test]
fn only_a_fresh_schedule_or_a_valid_plan_is_exported() {
    let mut client = Client::start();
    let uri = client.open("a.anml", BAKERY);
    let plan = client.open("a.late.plan", "77: bake(pie) [30]\n");
    client.solve(&uri);
    assert_eq!(export(&mut client, &plan, "csv").unwrap(), client.uri("a.late.csv"));
    assert_has(client.text(&client.uri("a.late.csv")), "107");
    client.message();

    client.edit(&uri, "30", "31");
    for (uri, reason) in [(uri, "stale"), (plan, "valid plan")] {
        assert_eq!(export(&mut client, &uri, "csv").unwrap(), Value::Null);
        assert_has(client.message(), reason);
    }
}
