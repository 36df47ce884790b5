use serde_json::{Value, json};

use super::{DOMAIN, about, each, model};
use crate::protocol::client::Client;

fn item<'a>(list: &'a Value, label: &str) -> Option<&'a Value> {
    list["items"].as_array().unwrap().iter().find(|item| item["label"] == label)
}

#[test]
fn completion_works_in_a_half_typed_statement() {
    let (mut client, uri) = model();
    client.edit(&uri, "[start] not busy;", "[start] not dr");
    let list = client.at("textDocument/completion", &uri, "not dr$0");
    let dry = item(&list, "dry").unwrap();
    assert_eq!((&dry["textEdit"]["newText"], &dry["insertTextFormat"]), (&json!("dry(${1:i})"), &json!(2)));
    assert_eq!(client.slice(&uri, &dry["textEdit"]["range"]), "dr");
    assert_eq!(dry["documentation"], "Whether the coat has dried.");
}

#[test]
fn a_client_without_snippets_gets_none() {
    let mut client = Client::with(json!({}));
    let uri = client.open("a.anml", &format!("{DOMAIN}dr"));
    let list = client.at("textDocument/completion", &uri, "};\ndr$0");
    assert_eq!(item(&list, "dry").unwrap()["textEdit"]["newText"], "dry");
    assert!(!list.to_string().contains('$'));
}

#[test]
fn signature_help_marks_the_argument() {
    let mut client = Client::start();
    let uri = client.open("a.anml", "type T; instance T t; constant integer gap(T a, T b);\ngap(t, ");
    let help = client.at("textDocument/signatureHelp", &uri, "gap(t, $0");
    assert_eq!(
        (&help["signatures"][0]["label"], &help["activeParameter"]),
        (&json!("gap(T a, T b): integer"), &json!(1))
    );
}

#[test]
fn an_inlay_hint_resolves_an_offset() {
    let (mut client, uri) = model();
    assert_eq!(client.hints(&uri), [(11, "= 7".to_owned())]);
}

#[test]
fn a_timing_mistake_is_reported_as_it_is_typed_and_its_fix_mends_it() {
    let (mut client, uri) = model();
    client.edit(&uri, "[start + 2] busy := false;", "[start + 2] busy := false; [start, start + 2] busy;");
    let found = client.diagnostics(&uri).into_iter().find(|it| it["code"] == "closed-start-reads-old-value").unwrap();
    assert_eq!(client.slice(&uri, &found["relatedInformation"][0]["location"]["range"]), "[start] busy := true");
    let params =
        json!({ "textDocument": { "uri": uri }, "range": found["range"], "context": { "diagnostics": [found] } });
    let actions = client.request("textDocument/codeAction", params);
    let fix = actions.as_array().unwrap().iter().find(|action| action["kind"] == "quickfix").unwrap();
    assert!(client.apply(&fix["edit"]));
    assert!(client.text(&uri).contains("(start, start + 2] busy;"));
    assert_eq!(client.codes(&uri), [""; 0]);
}

fn format(client: &mut Client, uri: &str, range: Option<Value>) -> Value {
    let method = if range.is_some() { "textDocument/rangeFormatting" } else { "textDocument/formatting" };
    let options = json!({ "tabSize": 2, "insertSpaces": true });
    client.request(method, json!({ "textDocument": { "uri": uri }, "range": range, "options": options }))
}

#[test]
fn a_document_or_a_range_is_formatted() {
    let mut client = Client::start();
    let uri = client.open("a.anml", "fluent  boolean é;\r\naction a(){[end]é:=true;};");
    let range = client.range(&uri, 0..3);
    let edits = format(&mut client, &uri, Some(range));
    client.apply_edits(&uri, &edits);
    assert_eq!(client.text(&uri), "fluent boolean é;\r\naction a(){[end]é:=true;};");
    let edits = format(&mut client, &uri, None);
    client.apply_edits(&uri, &edits);
    assert_eq!(client.text(&uri), "fluent boolean é;\r\naction a() {\r\n  [end] é := true;\r\n};\r\n");
}

#[test]
fn a_file_with_a_syntax_error_is_not_formatted() {
    let mut client = Client::start();
    let uri = client.open("a.anml", "action  a( {");
    assert_eq!(format(&mut client, &uri, None), Value::Null);
}

#[test]
fn semantic_tokens_name_their_kind_and_mark_writes() {
    let mut client = Client::start();
    let uri = client.open("a.anml", "fluent boolean lit;\n/* 🔦 */ [9] lit := true;");
    let legend = client.server["capabilities"]["semanticTokensProvider"]["legend"].clone();
    assert_eq!((&legend["tokenTypes"][2], &legend["tokenModifiers"][2]), (&json!("variable"), &json!("modification")));
    assert_eq!(
        about(&mut client, "textDocument/semanticTokens/full", &uri)["data"],
        json!([0, 15, 3, 2, 1, 1, 13, 3, 2, 4])
    );
    let params = json!({ "textDocument": { "uri": uri }, "range": client.range(&uri, 20..client.text(&uri).len()) });
    assert_eq!(client.request("textDocument/semanticTokens/range", params)["data"], json!([1, 13, 3, 2, 4]));
}

#[test]
fn semantic_tokens_are_placed_alike_in_ascii_and_outside_it() {
    let mut client = Client::start();
    let text = "// e\r\nfluent boolean e;\r\r\n [9] e := /* e */ e;\n\n[end] e;";
    let [ascii, accented] = [("a.anml", "e"), ("b.anml", "é")].map(|(file, name)| {
        let uri = client.open(file, &text.replace(" e", &format!(" {name}")));
        about(&mut client, "textDocument/semanticTokens/full", &uri)["data"].take()
    });
    assert_eq!((ascii.as_array().unwrap().len(), &ascii), (20, &accented));
}

#[test]
fn folds_and_selections_follow_the_blocks() {
    let (mut client, uri) = model();
    let folds = about(&mut client, "textDocument/foldingRange", &uri);
    assert_eq!((each(&folds, "startLine"), each(&folds, "endLine")), (vec![&json!(6)], vec![&json!(11)]));
    let params = json!({ "textDocument": { "uri": uri }, "positions": [client.position(&uri, "not bu$0sy")] });
    let found = client.request("textDocument/selectionRange", params);
    assert_eq!(client.slice(&uri, &found[0]["range"]), "busy");
    assert_eq!(client.slice(&uri, &found[0]["parent"]["range"]), "not busy");
}
