//! Each language feature through the protocol, against the real binary.

mod editing;
mod hover;
mod navigation;
mod questions;

use serde_json::{Value, json};

use crate::protocol::client::Client;

const DOMAIN: &str = "\
type Item;
// Whether the coat has dried.
fluent boolean dry(Item i) := false;
fluent boolean busy := false;
constant integer drying(Item i);
/* Coats an item. */
action paint(Item i) {
   duration := drying(i);
   [start] not busy;
   [start] busy := true;
   [start + 2] busy := false;
   [end - 1] dry(i) := true;
};
";

const PROBLEM: &str = "\
instance Item door;
drying(door) := 8;
/* 🚪 */ [end] dry(door);
";

/// A client with one file open, which holds the domain and the problem.
fn model() -> (Client, String) {
    let mut client = Client::start();
    let uri = client.open("shop.anml", &format!("{DOMAIN}{PROBLEM}"));
    (client, uri)
}

/// A request about a whole document.
#[track_caller]
fn about(client: &mut Client, method: &str, uri: &str) -> Value {
    client.request(method, json!({ "textDocument": { "uri": uri } }))
}

/// One field of each item of a list.
fn each<'a>(items: &'a Value, field: &str) -> Vec<&'a Value> {
    items.as_array().unwrap().iter().map(|item| &item[field]).collect()
}
