use serde_json::{Value, json};

use super::{DOMAIN, PROBLEM, about, each, model};
use crate::protocol::client::Client;

/// A domain and a problem on disk, and a second problem that is open.
fn three_files() -> (Client, [String; 3]) {
    let mut client = Client::start();
    let domain = client.write("shop.dom.anml", DOMAIN);
    let other =
        client.write("shop.p1.pb.anml", PROBLEM.replace("[end]", "instance Item gate; drying(gate) := 3; [end]"));
    let open = client.open("shop.p2.pb.anml", PROBLEM);
    (client, [domain, other, open])
}

fn rename(client: &mut Client, uri: &str, needle: &str, name: &str) -> Result<Value, Value> {
    let params = json!({ "textDocument": { "uri": uri }, "position": client.position(uri, needle), "newName": name });
    client.try_request("textDocument/rename", params)
}

#[test]
fn a_definition_is_found_in_the_domain() {
    let (mut client, [domain, _, open]) = three_files();
    let found = client.at("textDocument/definition", &open, "dr$0y(door)");
    assert_eq!((&found["uri"], &found["range"]["start"]), (&json!(domain), &json!({ "line": 2, "character": 15 })));
}

#[test]
fn references_span_the_files_with_writes_first() {
    let (mut client, [domain, other, open]) = three_files();
    let position = client.position(&open, "dr$0y(door)");
    let params =
        json!({ "textDocument": { "uri": open }, "position": position, "context": { "includeDeclaration": false } });
    let found = client.request("textDocument/references", params);
    let files = each(&found, "uri");
    assert_eq!((files.len(), files[0]), (3, &json!(domain)));
    assert!(files.contains(&&json!(other)) && files.contains(&&json!(open)));
}

#[test]
fn highlights_tell_reads_from_writes() {
    let (mut client, uri) = model();
    assert_eq!(each(&client.at("textDocument/documentHighlight", &uri, "not bu$0sy"), "kind"), [1, 2, 3, 3]);
}

#[test]
fn a_rename_reaches_every_problem_of_the_domain() {
    let (mut client, files) = three_files();
    let name = client.at("textDocument/prepareRename", &files[2], "dry$0ing");
    assert_eq!(client.slice(&files[2], &name), "drying");
    let edit = rename(&mut client, &files[2], "dry$0ing", "séchage").unwrap();
    assert!(client.apply(&edit));
    for file in &files {
        assert!(client.text(file).contains("séchage(") && !client.text(file).contains("drying"));
        assert!(client.diagnostics(file).iter().all(|found| found["severity"] != 1));
    }
}

#[test]
fn an_object_is_renamed_in_its_own_problem_alone() {
    let (mut client, [_, other, open]) = three_files();
    let edit = rename(&mut client, &open, "Item do$0or", "gate").unwrap();
    assert!(client.apply(&edit));
    assert!(!client.text(&open).contains("door") && client.text(&other).contains("door"));
}

#[test]
fn a_clash_in_another_problem_refuses_the_rename() {
    let (mut client, [.., open]) = three_files();
    let refusal = rename(&mut client, &open, "dr$0y(door)", "gate").unwrap_err();
    assert!(refusal["message"].as_str().unwrap().contains("line 3 of shop.p1.pb.anml"), "{refusal}");
}

#[test]
fn symbols_are_listed_for_a_document_and_found_in_the_workspace() {
    let (mut client, uri) = model();
    let outline = about(&mut client, "textDocument/documentSymbol", &uri);
    assert_eq!(each(&outline, "name"), ["Item", "dry", "busy", "drying", "paint", "door"]);
    assert!(client.slice(&uri, &outline[4]["range"]).starts_with("action paint(Item i) {"));
    client.write("other.anml", "action repaint() {};");
    let found = client.request("workspace/symbol", json!({ "query": "PNT" }));
    let mut names: Vec<_> = each(&found, "name").into_iter().filter_map(Value::as_str).collect();
    names.sort_unstable();
    assert_eq!(names, ["paint", "repaint"]);
}
