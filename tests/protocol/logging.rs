//! The server's log.

use serde_json::json;

use super::client::{Client, capabilities};
use super::connection::Connection;
use super::models::{BAKERY, assert_has};

fn log_of_a_solve(flags: &[&str]) -> String {
    let mut client = Client::over(Connection::with_flags(flags));
    client.request("initialize", json!({ "capabilities": capabilities() }));
    client.notify("initialized", json!({}));
    let uri = client.open("a.anml", BAKERY);
    client.settle();
    client.solve(&uri);
    let logged = client.received.iter().filter(|message| message["method"] == "window/logMessage");
    logged.map(|message| message["params"]["message"].as_str().unwrap().to_owned() + "\n").collect()
}

#[test]
fn phases_are_logged_only_on_request() {
    assert_eq!(log_of_a_solve(&[]), "");
    let log = log_of_a_solve(&["--verbose"]);
    for phase in ["analysing", "checking", "solving"] {
        assert_has(&log, &format!("phase={phase} elapsed_ms="));
    }
}
