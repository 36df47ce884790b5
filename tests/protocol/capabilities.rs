//! Clients that can do less than our two editors, or that know more than the server.

use serde_json::{Value, json};

use super::client::{Client, capabilities};
use super::models::{BAKERY, DOMAIN, assert_has, endless, problem, titles};

fn without(section: &str, name: &str) -> Value {
    let mut offered = capabilities();
    offered[section].as_object_mut().unwrap().remove(name).unwrap();
    offered
}

fn count(client: &Client, method: &str) -> usize {
    client.received.iter().filter(|it| it["method"] == method).count()
}

#[test]
fn hints_that_cannot_be_refreshed_give_way_to_the_schedule_block() {
    let mut declined = capabilities();
    declined["workspace"]["inlayHint"]["refreshSupport"] = false.into();
    for offered in [declined, without("workspace", "inlayHint")] {
        let mut client = Client::with(offered);
        let domain = client.open("domain.anml", DOMAIN);
        let uri = client.write("problem.anml", problem("pie"));
        client.command("anml.solve", &domain);
        assert_has(client.text(&uri), "//   0: bake(pie) [30]\n");
        assert_has(client.message(), "The schedule is a comment in problem.anml");
    }
}

#[test]
fn a_client_that_takes_no_edits_either_gets_the_steps_in_a_message() {
    let mut client = Client::with(json!({ "textDocument": { "inlayHint": {} } }));
    let uri = client.open("a.anml", BAKERY);
    client.command("anml.solve", &uri);
    assert!(client.message().ends_with("\n0: bake(pie) [30]"));
}

fn solve_a_domain_with_two_problems(client: &mut Client) -> Value {
    let domain = client.open("domain.anml", DOMAIN);
    for cake in ["pie", "tart"] {
        client.write(&format!("problem-{cake}.anml"), problem(cake));
    }
    client.command("anml.solve", &domain)
}

#[test]
fn a_client_that_cannot_ask_which_problem_is_told_what_to_do() {
    let advice = "domain.anml has 2 problems. Open one, such as problem-pie.anml, and solve that";
    for (refused, state) in [(vec!["window/showMessageRequest"], "refused"), (vec![], "cancelled")] {
        let mut client = Client::with(without("window", "showMessage"));
        client.refused = refused;
        let status = solve_a_domain_with_two_problems(&mut client);
        assert_eq!(status["state"], state);
        assert_has(&status["message"], advice);
        assert_has(client.message(), advice);
    }
}

#[test]
fn a_client_may_ask_without_declaring_it_and_a_dismissed_question_needs_no_advice() {
    let mut undeclared = Client::with(without("window", "showMessage"));
    undeclared.choice = Some("problem-tart.anml".to_owned());
    assert_eq!(solve_a_domain_with_two_problems(&mut undeclared)["state"], "solved");

    let mut client = Client::start();
    assert_eq!(solve_a_domain_with_two_problems(&mut client)["state"], "cancelled");
    assert_eq!(count(&client, "window/showMessage"), 0);
}

#[test]
fn initialize_ignores_what_it_does_not_know_and_keeps_the_rest() {
    let mut offered = capabilities();
    offered["textDocument"]["hover"]["contentFormat"] = json!(["asciidoc", "plaintext"]);
    offered["textDocument"]["foldingRange"] = json!({ "foldingRangeKind": { "valueSet": ["comment", "chapter"] } });
    offered["workspace"]["workspaceEdit"] = json!({ "resourceOperations": ["copy"], "failureHandling": "retry" });
    offered["textDocument"]["semanticTokens"] = json!({ "requests": 7 });
    offered["general"] = json!({ "positionEncodings": [32, "utf-8"] });
    let mut client = Client::uninitialized();
    let params = json!({ "trace": "compact", "processId": -1, "clientInfo": {}, "capabilities": offered });
    client.server = client.request("initialize", params);
    assert_eq!(client.server["capabilities"]["positionEncoding"], "utf-8");
    let uri = client.open("a.anml", BAKERY);
    assert_eq!(client.at("textDocument/hover", &uri, "oven_free")["contents"]["kind"], "plaintext");
}

#[test]
fn a_root_and_its_documents_may_have_any_uri_and_keep_their_spelling() {
    for root in ["file://host%40ssl%40443/x", "file://LOCALHOST/no folder/é", "sftp://box:port/x"] {
        let mut client = Client::uninitialized();
        let folders = json!([{ "uri": root, "name": "x" }]);
        let params = json!({ "rootUri": root, "workspaceFolders": folders, "capabilities": capabilities() });
        client.server = client.request("initialize", params);
        let [domain, uri] = ["domain", "problem"].map(|name| format!("{root}/{name}.anml"));
        client.open_uri(&domain, DOMAIN);
        client.open_uri(&uri, &problem("pie").replace("(pie)", "(flan)"));
        assert_eq!(client.diagnostics(&uri).len(), 1, "{root}");
        client.edit(&uri, "flan", "pie");
        assert_eq!(client.at("textDocument/definition", &uri, "baked")["uri"], domain);
        let status = client.command("anml.solve", &uri);
        assert_eq!((&status["state"], &status["files"]), (&json!("solved"), &json!([domain, uri])));
    }
}

#[test]
fn without_literals_each_code_action_is_a_command() {
    let mut client = Client::with(without("textDocument", "codeAction"));
    let uri = client.open("a.anml", &BAKERY.replace("baked(pie)", "bakes(pie)"));
    let solve = json!({ "title": "Solve", "command": "anml.solve", "arguments": [uri] });
    assert_eq!(client.code_actions(&uri, "bakes"), json!([solve]));

    let mut client = Client::start();
    let uri = client.open("a.anml", &BAKERY.replace("baked(pie)", "bakes(pie)"));
    assert_eq!(client.code_actions(&uri, "bakes")[0]["kind"], "quickfix");
}

#[test]
fn prepare_rename_is_offered_only_to_a_client_that_has_it() {
    let offer = |offered| Client::with(offered).server["capabilities"]["renameProvider"].take();
    assert_eq!(offer(capabilities()), json!({ "prepareProvider": true }));
    assert_eq!(offer(without("textDocument", "rename")), true);
    assert_eq!(offer(json!({ "textDocument": { "rename": { "prepareSupport": false } } })), true);
}

#[test]
fn no_progress_follows_a_token_that_the_client_refused() {
    let mut client = Client::plugin();
    client.refused = vec!["window/workDoneProgress/create"];
    client.configure(json!({ "solve": { "timeLimit": 3600 } }));
    let uri = client.open("a.anml", &endless());
    let request = client.start_command("anml.solve", &uri);
    client.wait_for("anml/status", |it| it["message"].as_str().unwrap().starts_with("Searching"));
    client.command("anml.cancel", &uri);
    assert_eq!(client.response(request).unwrap()["state"], "cancelled");
    client.settle();
    assert_eq!([count(&client, "window/workDoneProgress/create"), count(&client, "$/progress")], [1, 0]);
}

#[test]
fn progress_waits_for_its_token_and_ends_even_if_the_solve_already_has() {
    let mut client = Client::start();
    let uri = client.open("a.anml", BAKERY);
    client.settle();
    let request = client.start_command("anml.solve", &uri);
    // Read past the client, which would answer at once.
    let mut create = Value::Null;
    loop {
        let message = client.connection.receive();
        assert_ne!(message["method"], "$/progress");
        if message["method"] == "window/workDoneProgress/create" {
            create = message;
        } else if message["method"].is_null() && message["id"] == request {
            break;
        }
    }
    client.connection.send(&json!({ "jsonrpc": "2.0", "id": create["id"], "result": null }));
    for kind in ["begin", "end"] {
        assert_eq!(client.wait_for("$/progress", |it| it["token"] == create["params"]["token"])["value"]["kind"], kind);
    }
}

#[test]
fn signature_parameters_are_offsets_where_the_client_takes_them() {
    let parameters = |offered| {
        let mut client = Client::with(offered);
        let uri = client.open("a.anml", "type T; instance T t; constant integer écart(T ab, T a);\nécart(t, ");
        client.at("textDocument/signatureHelp", &uri, "écart(t, $0")["signatures"][0]["parameters"].take()
    };
    assert_eq!(titles(&parameters(capabilities()), "/label"), ["T ab", "T a"]);
    let support = json!({ "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } });
    let offered = json!({ "textDocument": { "signatureHelp": support } });
    assert_eq!(parameters(offered), json!([{ "label": [6, 10] }, { "label": [12, 15] }]));
}
