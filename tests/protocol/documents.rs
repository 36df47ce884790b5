//! Keeping the text in step, diagnostics as you type and on save, and quick fixes.

use serde_json::{Value, json};

use super::client::{Client, capabilities};
use super::models::{BAKERY, assert_has, titles};

fn client_with(encoding: &str) -> Client {
    let mut offered = capabilities();
    offered["general"] = json!({ "positionEncodings": [encoding] });
    let client = Client::with(offered);
    assert_eq!(client.server["capabilities"]["positionEncoding"], encoding);
    client
}

fn underlined(client: &mut Client, uri: &str) -> Vec<String> {
    client.diagnostics(uri).iter().map(|it| client.slice(uri, &it["range"])).collect()
}

fn change(client: &mut Client, uri: &str, changes: Value) {
    let params = json!({ "textDocument": { "uri": uri, "version": 99 }, "contentChanges": changes });
    client.notify("textDocument/didChange", params);
}

fn range(from: (u32, u32), to: (u32, u32)) -> Value {
    json!({ "start": { "line": from.0, "character": from.1 }, "end": { "line": to.0, "character": to.1 } })
}

#[test]
fn positions_agree_in_both_encodings_and_with_every_line_end() {
    for encoding in ["utf-8", "utf-16"] {
        let mut client = client_with(encoding);
        for (name, newline) in [("lf.anml", "\n"), ("crlf.anml", "\r\n"), ("cr.anml", "\r")] {
            let text = BAKERY.replace("[end] baked(pie)", "/* 😀 é \u{2028} */ [end] baked(crêpe)");
            let uri = client.open(name, &text.replace('\n', newline));
            assert_eq!(underlined(&mut client, &uri), ["crêpe"]);
            client.edit(&uri, "😀", "😀😀");
            assert_eq!(underlined(&mut client, &uri), ["crêpe"]);
            client.edit(&uri, "crêpe", "tart");
            assert!(client.diagnostics(&uri).is_empty());
        }
    }
}

#[test]
fn several_changes_in_one_message_apply_in_turn_and_a_whole_text_replaces_all() {
    let mut client = Client::start();
    let uri = client.open("a.anml", "// é\n");
    let whole = json!({ "text": "// è\ntype A;\ninstance A a;" });
    change(&mut client, &uri, json!([whole, { "range": range((2, 9), (2, 10)), "text": "B" }]));
    assert_eq!(client.diagnostics(&uri)[0]["range"], range((2, 9), (2, 10)));
}

#[test]
fn positions_past_the_end_or_inside_a_character_are_clamped() {
    let mut client = Client::start();
    let uri = client.open("a.anml", "// 😀\ntype A;");
    for (line, character) in [(0, 4), (0, 999), (999, 0), (u32::MAX, u32::MAX)] {
        let (position, range) = (json!({ "line": line, "character": character }), range((line, character), (0, 0)));
        let context = json!({ "diagnostics": [], "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false });
        let params =
            json!({ "textDocument": { "uri": uri }, "position": position, "range": range, "context": context });
        for method in ["hover", "completion", "definition", "references", "signatureHelp", "inlayHint", "codeAction"] {
            client.request(&format!("textDocument/{method}"), params.clone());
        }
    }
    change(&mut client, &uri, json!([{ "range": range((0, 4), (0, 4)), "text": "x" }]));
    change(&mut client, &uri, json!([{ "range": range((50, 9), (40, 2)), "text": "\ninstance B b;" }]));
    let diagnostics = client.diagnostics(&uri);
    assert_eq!((diagnostics.len(), &diagnostics[0]["range"]), (1, &range((2, 9), (2, 10))));
}

#[test]
fn an_edit_with_a_lone_surrogate_or_a_stray_byte_is_not_lost() {
    let mut client = Client::start();
    let uri = client.open("a.anml", "");
    let text = br#"/* \ud83d "#.iter().chain(b"\xe9").chain(b" */ instance B b;").copied().collect::<Vec<u8>>();
    let params = json!({ "textDocument": { "uri": uri, "version": 2 }, "contentChanges": [{ "text": "TEXT" }] });
    let message = json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": params }).to_string();
    let (before, after) = message.split_once("TEXT").unwrap();
    client.connection.send_body(&[before.as_bytes(), &text, after.as_bytes()].concat());
    assert_eq!(client.diagnostics(&uri)[0]["range"], range((0, 19), (0, 20)));
}

#[test]
fn closed_deleted_and_unsaved_documents() {
    let mut client = Client::start();
    let broken = BAKERY.replace("baked(pie)", "baked(flan)");
    let uri = client.open("a.anml", &broken);
    std::fs::remove_file(client.path("a.anml")).unwrap();
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": uri, "type": 3 }] }));
    assert_eq!(underlined(&mut client, &uri), ["flan"]);

    client.close(&uri);
    assert!(client.diagnostics(&uri).is_empty());
    change(&mut client, &uri, json!([{ "text": "nonsense" }]));
    let params = json!({ "textDocument": { "uri": uri }, "position": { "line": 1, "character": 1 } });
    assert_eq!(client.request("textDocument/hover", params), Value::Null);
    assert!(client.diagnostics(&uri).is_empty());
    client.open_uri(&uri, &broken);
    assert_eq!(underlined(&mut client, &uri), ["flan"]);

    client.open_uri("untitled:Untitled-1", BAKERY);
    client.solve("untitled:Untitled-1");
}

#[test]
fn after_a_burst_of_edits_and_requests_the_diagnostics_are_those_of_the_final_text() {
    let mut client = Client::start();
    let uri = client.open("a.anml", BAKERY);
    let mut random = fastrand::Rng::with_seed(6);
    let mut requests = Vec::new();
    for count in 0..1000 {
        let text = client.text(&uri);
        let start = text.floor_char_boundary(random.usize(..=text.len()));
        let end = text.floor_char_boundary(start + random.usize(..3));
        client.replace(&uri, start..end, ["", " ", "\n", ";", "é", "😀", "baked", "("][random.usize(..8)]);
        if count % 20 == 0 {
            let position = client.range(&uri, start..start)["start"].take();
            requests.push(
                client.send("textDocument/hover", json!({ "textDocument": { "uri": uri }, "position": position })),
            );
        }
    }
    for id in requests {
        assert!(client.response(id).err().is_none_or(|error| error["code"] == -32801));
    }
    let summary = |client: &mut Client, uri: &str| -> Vec<_> {
        let errors = client.diagnostics(uri).into_iter().filter(|it| it["severity"] == 1);
        errors.map(|it| (it["range"].clone(), it["message"].clone())).collect()
    };
    let fresh = client.open("b.anml", &client.text(&uri));
    let expected = summary(&mut client, &fresh);
    assert!(!expected.is_empty());
    assert_eq!(summary(&mut client, &uri), expected);
}

#[test]
fn a_flood_of_errors_is_cut_and_says_so() {
    let mut client = Client::start();
    let goals: String = (0..600).map(|number| format!("[end] missing{number};\n")).collect();
    let uri = client.open("a.anml", &goals);
    let diagnostics = client.diagnostics(&uri);
    assert_eq!(diagnostics.len(), 501);
    assert_has(&diagnostics[500]["message"], "100 more");
}

#[test]
fn a_buffer_past_the_size_limit_is_refused_until_it_shrinks() {
    let mut client = Client::start();
    let uri = "untitled:large";
    client.open_uri(uri, &format!("//{}\n{BAKERY}", " ".repeat(anml::source::MAX_FILE_BYTES)));
    assert_eq!(client.codes(uri), ["limit-exceeded"]);
    assert_eq!(client.command("anml.solve", uri)["state"], "refused");
    change(&mut client, uri, json!([{ "range": range((0, 0), (1, 0)), "text": "" }]));
    client.solve(uri);
}

#[test]
fn deep_nesting_does_not_overflow_a_stack() {
    let mut client = Client::start();
    for (depth, is_refused) in [(anml::syntax::MAX_DEPTH - 10, false), (50_000, true)] {
        let goal = format!("[end] {}baked(pie){}", "not (".repeat(depth / 4 * 2), ")".repeat(depth / 4 * 2));
        let uri = client.open(&format!("{depth}.anml"), &BAKERY.replace("[end] baked(pie)", &goal));
        assert_eq!(!client.diagnostics(&uri).is_empty(), is_refused);
        client.at("textDocument/hover", &uri, "(bak$0ed(pie))");
        let params = json!({ "textDocument": { "uri": uri }, "options": { "tabSize": 3, "insertSpaces": true } });
        for method in ["formatting", "semanticTokens/full", "foldingRange", "documentSymbol"] {
            client.request(&format!("textDocument/{method}"), params.clone());
        }
        assert_eq!(client.command("anml.solve", &uri)["state"], if is_refused { "refused" } else { "solved" });
        client.close(&uri);
    }
    client.settle();
}

#[test]
fn a_quick_fix_mends_its_error_and_only_the_version_that_it_was_made_for() {
    let mut client = Client::start();
    let uri = client.open("a.anml", &BAKERY.replace("[end] baked(pie)", "[end] bakedd(pie)"));
    let outdated = client.code_actions(&uri, "bakedd");
    client.edit(&uri, "type", "\ntype");
    assert!(!client.apply(&outdated[0]["edit"]));

    let actions = client.code_actions(&uri, "bakedd");
    assert_eq!(actions[0]["kind"], "quickfix");
    assert_eq!(titles(&actions, "/title").last().unwrap(), "Solve");
    assert!(client.apply(&actions[0]["edit"]));
    assert_eq!(client.text(&uri), format!("\n{BAKERY}"));
}

#[test]
fn the_whole_model_is_checked_on_open_and_on_save_and_findings_last_while_the_meaning_does() {
    let mut client = Client::start();
    let uri = client.open("a.anml", &BAKERY.replace("[end] baked(pie)", "[start + 10] baked(pie)"));
    assert_eq!(client.codes(&uri), ["deadline-too-early"]);

    client.edit(&uri, "type", "// A comment.\ntype");
    assert_eq!(client.diagnostics(&uri)[0]["range"]["start"]["line"], 12);

    client.edit(&uri, "start + 10", "start + 11");
    assert!(client.codes(&uri).is_empty());
    client.save(&uri);
    assert_eq!(client.codes(&uri), ["deadline-too-early"]);

    client.edit(&uri, "start + 11", "start + 40");
    client.save(&uri);
    assert!(client.codes(&uri).is_empty());
}
