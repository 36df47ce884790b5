//! One file that is reached by two paths.
#![cfg(unix)]

use std::fs;

use serde_json::{Value, json};

use super::client::Client;
use super::models::{DOMAIN, assert_has, problem, titles};

const UNSAVED: &str = "type Oven;\n";

fn link(client: &Client, name: &str, target: &str) {
    fs::create_dir_all(client.path(name).parent().unwrap()).unwrap();
    std::os::unix::fs::symlink(target, client.path(name)).unwrap();
}

fn open_with_unsaved_line(client: &mut Client, name: &str) -> String {
    let uri = client.uri(name);
    client.open_uri(&uri, DOMAIN);
    client.replace(&uri, 0..0, UNSAVED);
    uri
}

/// Renames `baked` to `done`, and gives the URIs that were edited, sorted.
fn rename(client: &mut Client, uri: &str) -> Vec<String> {
    let position = client.position(uri, "baked");
    let params = json!({ "textDocument": { "uri": uri }, "position": position, "newName": "done" });
    let edit = client.request("textDocument/rename", params);
    assert!(client.apply(&edit));
    let mut uris = titles(&edit["documentChanges"], "/textDocument/uri");
    uris.sort();
    uris
}

fn renamed_domain() -> String {
    format!("{UNSAVED}{}", DOMAIN.replace("baked", "done"))
}

#[test]
fn rename_edits_the_buffer_whatever_leads_to_its_file() {
    type Layout = fn(&Client);
    let layouts: [(&str, Layout); 4] = [
        ("", |client| link(client, "site/domain.anml", "../shared/domain.anml")),
        ("", |client| fs::hard_link(client.path("shared/domain.anml"), client.path("site/domain.anml")).unwrap()),
        ("// anml: domain common/domain.anml\n", |client| link(client, "site/common", "../shared")),
        // Read without the disk, this would be `site/domain.anml`.
        ("// anml: domain runs/../domain.anml\n", |client| link(client, "site/runs", "../shared/runs")),
    ];
    for (directive, lay_out) in layouts {
        let mut client = Client::start();
        client.write("shared/domain.anml", DOMAIN);
        client.write("shared/runs/notes.txt", "");
        client.write("site/notes.txt", "");
        lay_out(&client);
        let domain = open_with_unsaved_line(&mut client, "shared/domain.anml");
        let uri = client.open("site/problem.anml", &format!("{directive}{}", problem("pie")));
        assert_eq!(rename(&mut client, &uri), [domain.clone(), uri], "{directive}");
        assert_eq!(client.text(&domain), renamed_domain());
    }
}

#[test]
fn rename_reaches_the_problems_beside_each_path_once() {
    for opened in ["shared/domain.anml", "site/domain.anml"] {
        let mut client = Client::start();
        client.write("shared/domain.anml", DOMAIN);
        link(&client, "site/domain.anml", "../shared/domain.anml");
        client.write("shared/problem.anml", problem("pie"));
        client.write("site/problem.anml", problem("tart"));
        link(&client, "site/problem2.anml", "problem.anml");
        let domain = open_with_unsaved_line(&mut client, opened);
        let mut expected = [opened, "shared/problem.anml", "site/problem.anml"].map(|name| client.uri(name));
        expected.sort();
        assert_eq!(rename(&mut client, &domain), expected);
    }
}

#[test]
fn answers_keep_the_clients_path_through_a_linked_folder() {
    let mut client = Client::start();
    client.write("real/domain.anml", DOMAIN);
    link(&client, "work", "real");
    let uri = client.open("work/problem.anml", &problem("pie"));
    assert_eq!(client.at("textDocument/definition", &uri, "baked")["uri"], client.uri("work/domain.anml"));
    client.solve(&uri);
    assert_eq!(client.command("anml.savePlan", &uri), client.uri("work/problem.plan"));

    let domain = open_with_unsaved_line(&mut client, "real/domain.anml");
    let definition = client.at("textDocument/definition", &uri, "baked");
    assert_eq!((&definition["uri"], &definition["range"]["start"]["line"]), (&json!(domain), &json!(2)));
}

#[test]
fn a_linked_problem_has_the_domain_beside_the_link() {
    let mut client = Client::start();
    client.write("orders/today.anml", problem("pie"));
    client.write("site/domain.anml", DOMAIN);
    link(&client, "site/problem.anml", "../orders/today.anml");
    // This loads the problem by its other path.
    client.request("workspace/symbol", json!({ "query": "pie" }));
    let domain = open_with_unsaved_line(&mut client, "site/domain.anml");
    assert_eq!(client.command("anml.solve", &domain)["files"], json!([domain, client.uri("site/problem.anml")]));
}

#[test]
fn two_buffers_on_one_file_keep_their_own_texts() {
    let mut client = Client::start();
    let clean = client.open("shared/domain.anml", DOMAIN);
    link(&client, "site/domain.anml", "../shared/domain.anml");
    let changed = open_with_unsaved_line(&mut client, "site/domain.anml");
    client.edit(&changed, "30", "long");
    assert_eq!([client.codes(&clean).len(), client.codes(&changed).len()], [0, 1]);
    client.edit(&changed, "long", "30");

    let uri = client.open("shared/problem.anml", &problem("pie"));
    assert_eq!(rename(&mut client, &uri), [uri.clone(), changed.clone()]);
    assert_eq!([client.text(&clean), client.text(&changed)], [DOMAIN.to_owned(), renamed_domain()]);
    assert_eq!(client.diagnostics(&uri), [] as [Value; 0]);
    client.close(&changed);
    assert_has(&client.diagnostics(&uri)[0]["message"], "done");
}

#[test]
fn a_link_that_is_replaced_while_it_is_open_is_a_file_of_its_own() {
    let mut client = Client::start();
    let shared = client.write("shared/domain.anml", DOMAIN);
    link(&client, "site/domain.anml", "../shared/domain.anml");
    let domain = open_with_unsaved_line(&mut client, "site/domain.anml");
    let [near, far] = ["site", "shared"].map(|folder| client.open(&format!("{folder}/problem.anml"), &problem("pie")));
    client.settle();
    fs::remove_file(client.path("site/domain.anml")).unwrap();
    client.write("site/domain.anml", DOMAIN);
    assert_eq!(rename(&mut client, &near), [domain.clone(), near]);
    assert_eq!(client.text(&domain), renamed_domain());
    assert_eq!(client.at("textDocument/definition", &far, "baked")["uri"], shared);
}

#[test]
fn a_link_may_lead_to_a_buffer_that_was_never_saved_or_to_itself() {
    let mut client = Client::start();
    link(&client, "site/domain.anml", "../new.anml");
    let domain = open_with_unsaved_line(&mut client, "new.anml");
    let uri = client.open("site/problem.anml", &problem("pie"));
    assert_eq!(client.at("textDocument/definition", &uri, "baked")["uri"], domain);

    link(&client, "loop.anml", "loop.anml");
    let lost = client.open("lost.anml", "// anml: domain loop.anml\n");
    assert_eq!(client.codes(&lost), ["missing-domain"]);
}

#[test]
fn a_plan_finds_its_model_above_a_linked_folder() {
    let mut client = Client::start();
    client.write("shop/model.anml", format!("{DOMAIN}{}", problem("pie")));
    client.write("shop/plans/notes.txt", "");
    link(&client, "plans", "shop/plans");
    let plan = client.open("plans/a.plan", "// anml: model ../model.anml\n0: bake(pie) [30]\n");
    assert_eq!(client.diagnostics(&plan), [] as [Value; 0]);
}
