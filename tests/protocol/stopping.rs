//! All that can happen while a solve runs.

use serde_json::{Value, json};

use super::client::Client;
use super::models::{BAKERY, assert_has, endless};

/// A solve that only a cancel can end, once it is searching: the client, the URI, the request and its progress token.
fn searching() -> (Client, String, i64, Value) {
    let mut client = Client::plugin();
    client.configure(json!({ "solve": { "timeLimit": 3600 } }));
    let uri = client.open("a.anml", &endless());
    let request = client.start_command("anml.solve", &uri);
    let token = client.wait_for("window/workDoneProgress/create", |_| true)["token"].take();
    let begin = client.wait_for("$/progress", |it| it["token"] == token)["value"].take();
    assert_eq!((&begin["kind"], &begin["cancellable"]), (&json!("begin"), &json!(true)));
    client.wait_for("$/progress", |it| it["value"]["kind"] == "report");
    (client, uri, request, token)
}

#[track_caller]
fn assert_cancelled(client: &mut Client, token: &Value) {
    client.wait_for("$/progress", |it| it["token"] == *token && it["value"]["kind"] == "end");
    client.wait_for("anml/status", |it| it["state"] == "cancelled");
    client.connection.wait_until_no_thread_is_named("solve");
}

#[test]
fn the_cancel_command_stops_it() {
    let (mut client, uri, request, token) = searching();
    assert_eq!(client.lenses(&uri), ["Solve", "Cancel"]);
    assert_eq!(client.command("anml.cancel", &uri), true);
    assert_eq!(client.response(request).unwrap()["state"], "cancelled");
    assert_cancelled(&mut client, &token);
    assert_eq!(client.request("workspace/executeCommand", json!({ "command": "anml.cancel" })), false);
}

#[test]
fn cancelling_its_progress_stops_it() {
    let (mut client, _, request, token) = searching();
    client.notify("window/workDoneProgress/cancel", json!({ "token": token }));
    assert_eq!(client.response(request).unwrap()["state"], "cancelled");
    assert_cancelled(&mut client, &token);
}

#[test]
fn cancelling_its_request_stops_it() {
    let (mut client, _, request, token) = searching();
    client.notify("$/cancelRequest", json!({ "id": request }));
    assert_eq!(client.response(request).unwrap_err()["code"], -32800);
    assert_cancelled(&mut client, &token);
}

#[test]
fn closing_its_document_stops_it() {
    let (mut client, uri, request, token) = searching();
    client.close(&uri);
    assert_eq!(client.response(request).unwrap()["state"], "cancelled");
    assert_cancelled(&mut client, &token);
}

#[test]
fn a_shutdown_stops_it() {
    let (mut client, _, _, token) = searching();
    client.request("shutdown", Value::Null);
    assert_cancelled(&mut client, &token);
}

#[test]
fn editing_goes_on_and_a_second_solve_replaces_the_first() {
    let (mut client, uri, request, token) = searching();
    client.edit(&uri, "[end] lit(l0)", "[end] lit(lamp)");
    assert_eq!(client.diagnostics(&uri).len(), 1);
    assert_has(client.at("textDocument/hover", &uri, "action fl$0ip"), "flip");

    client.replace(&uri, 0..client.text(&uri).len(), BAKERY);
    client.solve(&uri);
    assert_eq!(client.response(request).unwrap()["state"], "cancelled");
    assert_cancelled(&mut client, &token);
    assert_has(&client.schedule_hints(&uri)[0].1, "makespan 30");
}

#[test]
fn a_schedule_for_text_that_has_since_changed_is_never_shown_as_fresh() {
    let mut client = Client::start();
    let uri = client.open("a.anml", BAKERY);
    for duration in 30..50 {
        let request = client.start_command("anml.solve", &uri);
        client.edit(&uri, &format!(":= {duration}"), &format!(":= {}", duration + 1));
        assert_eq!(client.response(request).unwrap()["state"], "solved");
        let summary = client.schedule_hints(&uri).remove(0).1;
        let truths = [format!("stale: makespan {duration},"), format!("makespan {},", duration + 1)];
        assert!(truths.iter().any(|truth| summary.starts_with(truth)), "{summary}");
    }
}

#[test]
fn a_cancel_at_any_moment_leaves_every_request_answered() {
    let mut client = Client::plugin();
    client.configure(json!({ "solve": { "timeLimit": 3600 } }));
    let uri = client.open("a.anml", &endless());
    let mut random = fastrand::Rng::with_seed(2);
    let mut requests = Vec::new();
    for _ in 0..40 {
        let request = client.start_command(["anml.solve", "anml.shorten"][random.usize(..2)], &uri);
        requests.push(request);
        std::thread::sleep(std::time::Duration::from_micros(random.u64(..4).pow(8) * 3));
        match random.u8(..4) {
            0 => client.notify("$/cancelRequest", json!({ "id": request })),
            1 => drop(client.command("anml.cancel", &uri)),
            2 => drop(client.command("anml.clear", &uri)),
            _ => client.edit(&uri, "type", " type"),
        }
    }
    client.command("anml.cancel", &uri);
    for request in requests {
        match client.response(request) {
            Ok(status) => assert_eq!(status["state"], "cancelled"),
            Err(error) => assert_eq!(error["code"], -32800),
        }
    }
    client.connection.wait_until_no_thread_is_named("solve");
    client.settle();
    let count = |kind: &str| client.received.iter().filter(|it| it["params"]["value"]["kind"] == kind).count();
    assert_eq!(count("begin"), count("end"));
}
