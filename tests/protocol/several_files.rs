//! Domains and their problems, open and on disk.

use serde_json::json;

use super::client::Client;
use super::models::{BAKERY, DOMAIN, assert_has, problem, titles};

fn errors(client: &mut Client, uri: &str) -> usize {
    client.diagnostics(uri).iter().filter(|it| it["severity"] == 1).count()
}

#[test]
fn a_problem_finds_its_domain_by_name_or_by_directive() {
    let mut client = Client::start();
    let pairs = [
        ("a/x.dom.anml", "a/x.p01.pb.anml", ""),
        ("b/domain.anml", "b/problem-1.anml", ""),
        ("c/my café.anml", "c/d/today.anml", "// anml: domain ../my café.anml\n"),
    ];
    for (domain, name, directive) in pairs {
        client.write(domain, DOMAIN);
        let uri = client.open(name, &format!("{directive}{}", problem("pie")));
        assert!(client.diagnostics(&uri).is_empty(), "{name}");
        assert_eq!(client.command("anml.solve", &uri)["files"], json!([client.uri(domain), uri]));
    }
}

#[test]
fn unrelated_models_in_one_folder_do_not_clash() {
    let mut client = Client::start();
    for uri in ["a.anml", "b.anml"].map(|name| client.open(name, BAKERY)) {
        assert!(client.diagnostics(&uri).is_empty());
    }
}

#[test]
fn editing_a_domain_updates_its_open_problems_and_closing_it_goes_back_to_the_disk() {
    let mut client = Client::start();
    let domain = client.open("domain.anml", DOMAIN);
    let problems = ["pie", "tart"].map(|cake| client.open(&format!("problem-{cake}.anml"), &problem(cake)));
    client.solve(&problems[0]);
    client.edit(&domain, "baked(Cake c)", "done(Cake c)");
    assert_eq!(problems.each_ref().map(|uri| errors(&mut client, uri)), [1, 1]);
    assert_has(&client.schedule_hints(&problems[0])[0].1, "stale");
    client.close(&domain);
    assert_eq!(problems.each_ref().map(|uri| errors(&mut client, uri)), [0, 0]);
    assert!(client.schedule_hints(&problems[0])[0].1.starts_with("makespan"));
}

#[test]
fn changes_on_disk_are_seen_with_or_without_a_watcher() {
    let mut client = Client::start();
    client.wait_for("client/registerCapability", |it| {
        it["registrations"][0]["method"] == "workspace/didChangeWatchedFiles"
    });
    let uri = client.open("problem.anml", &problem("pie"));
    assert_ne!(errors(&mut client, &uri), 0);

    // The client says nothing at all, and waits.
    let utf16: Vec<u8> = format!("\u{feff}{DOMAIN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let domain = client.write("domain.anml", utf16);
    client.wait_until(|client| client.published(&uri).is_empty());

    client.write("domain.anml", DOMAIN.replace("30", "thirty"));
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": domain, "type": 2 }] }));
    assert_eq!(errors(&mut client, &domain), 1);

    std::fs::remove_file(client.path("domain.anml")).unwrap();
    assert_ne!(errors(&mut client, &uri), 0);
    assert!(client.diagnostics(&domain).is_empty());
}

#[test]
fn a_missing_domain_is_one_error_on_the_directive() {
    let mut client = Client::start();
    let uri = client.open("a.anml", &format!("// anml: domain gone.anml\n{}", problem("pie")));
    let diagnostics = client.diagnostics(&uri);
    assert_eq!((diagnostics.len(), client.slice(&uri, &diagnostics[0]["range"])), (1, "gone.anml".to_owned()));
    assert_eq!(client.command("anml.solve", &uri)["state"], "refused");
    client.write("here.anml", DOMAIN);
    client.edit(&uri, "gone", "here");
    assert!(client.diagnostics(&uri).is_empty());
}

#[test]
fn files_that_name_each_other_or_themselves_are_still_analysed() {
    let mut client = Client::start();
    let a = client.open("a.anml", &format!("// anml: domain b.anml\n{}", problem("pie")));
    let b = client.open("b.anml", &format!("// anml: domain a.anml\n{DOMAIN}"));
    let c = client.open("c.anml", &format!("// anml: domain c.anml\n{BAKERY}"));
    for uri in [a, b, c] {
        assert_eq!(errors(&mut client, &uri), 0);
        client.solve(&uri);
    }
}

#[test]
fn solve_on_a_domain_uses_its_only_problem_or_asks() {
    let mut client = Client::start();
    let domain = client.open("x.dom.anml", DOMAIN);
    assert!(client.diagnostics(&domain).is_empty());
    assert_eq!(client.command("anml.solve", &domain)["state"], "refused");
    assert_has(client.message(), "no problem goes with x.dom.anml");

    client.write("x.p1.pb.anml", problem("pie"));
    client.solve(&domain);
    assert_eq!(client.schedule_hints(&domain)[1], (2, "runs 0–30 (pie)".to_owned()));

    client.write("x.p2.pb.anml", problem("tart"));
    assert_eq!(client.command("anml.solve", &domain)["state"], "cancelled");
    let question = client.wait_for("window/showMessageRequest", |_| true);
    assert_eq!(titles(&question["actions"], "/title"), ["x.p1.pb.anml", "x.p2.pb.anml"]);
    client.choice = Some("x.p2.pb.anml".to_owned());
    client.solve(&domain);
    assert_eq!(client.schedule_hints(&domain)[1], (2, "runs 0–30 (tart)".to_owned()));
}

#[test]
fn rename_and_workspace_symbols_reach_files_that_are_not_open() {
    let mut client = Client::start();
    client.write("domain.anml", DOMAIN);
    let closed = client.write("problem-2.anml", problem("tart"));
    client.write("other/kitchen.anml", BAKERY);
    let uri = client.open("problem-1.anml", &problem("pie"));
    let symbols = client.request("workspace/symbol", json!({ "query": "oven_free" }));
    assert_eq!(titles(&symbols, "/location/uri"), [client.uri("other/kitchen.anml")]);

    let params =
        json!({ "textDocument": { "uri": uri }, "position": client.position(&uri, "baked"), "newName": "done" });
    let edit = client.request("textDocument/rename", params);
    assert_eq!(edit["documentChanges"].as_array().unwrap().len(), 3);
    client.apply(&edit);
    assert_has(client.text(&closed), "done(tart)");
}
