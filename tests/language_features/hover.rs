use expect_test::expect;
use serde_json::json;

use super::model;
use crate::protocol::client::Client;

#[track_caller]
fn hover(client: &mut Client, uri: &str, needle: &str) -> String {
    client.at("textDocument/hover", uri, needle)["contents"]["value"].as_str().unwrap().to_owned()
}

#[test]
fn an_action_shows_its_timeline_and_its_earliest_start() {
    let (mut client, uri) = model();
    client.save(&uri);
    client.settle();
    expect![[r#"
        ```anml
        action paint(Item i)
        ```

        Coats an item.

        It lasts 8, from `duration := drying(i)`.

        ```text
        0  start      needs not busy
                      sets  busy := true
        2  start + 2  sets  busy := false
        7  end - 1    sets  dry(i) := true
        8  end
        ```

        It can start at 0 at the earliest."#]]
    .assert_eq(&hover(&mut client, &uri, "action pa$0int"));
}

#[test]
fn a_goal_shows_its_earliest_time_until_the_model_changes() {
    let (mut client, uri) = model();
    client.save(&uri);
    client.settle();
    expect!["This goal can hold just after 7 at the earliest."].assert_eq(&hover(
        &mut client,
        &uri,
        "[e$0nd] dry(door)",
    ));
    client.edit(&uri, ":= 8", ":= 12");
    assert!(!hover(&mut client, &uri, "[e$0nd] dry(door)").contains('7'));
    client.save(&uri);
    client.settle();
    assert!(hover(&mut client, &uri, "[e$0nd] dry(door)").contains("11"));
}

#[test]
fn after_a_solve_hovers_show_the_schedule() {
    let (mut client, uri) = model();
    client.command("anml.solve", &uri);
    let on_schedule =
        |text: String| text[text.find("In the schedule").or(text.find("This goal is")).unwrap()..].to_owned();
    let needles = ["action pa$0int", "[end -$0 1]", "boolean bu$0sy", "[e$0nd] dry(door)"];
    expect![[r#"
        In the schedule:
        - 0 to 8: `paint(door)`, critical

        In the schedule:
        - at 7: `paint(door)`

        In the schedule:
        - `busy`: `false` at first, `true` at 0, `false` at 2

        In the schedule, `busy` is busy 25% of the time.

        ```text
        0 to 2  paint(door), critical
        ```

        This goal is reached at 7 in the schedule."#]]
    .assert_eq(&needles.map(|needle| on_schedule(hover(&mut client, &uri, needle))).join("\n\n"));
    client.edit(&uri, ":= 8", ":= 12");
    assert!(!hover(&mut client, &uri, "action pa$0int").contains("schedule"));
}

#[test]
fn the_range_is_in_the_clients_units() {
    let (mut client, uri) = model();
    let found = client.at("textDocument/hover", &uri, "[end] d$0ry(door)");
    assert_eq!(client.slice(&uri, &found["range"]), "dry");
}

#[test]
fn a_comment_stays_text() {
    let mut client = Client::start();
    let uri = client.open("a.anml", "// ![x](file:///x) <b>\n// # big\nfluent boolean lit := true;");
    let text = hover(&mut client, &uri, "l$0it");
    assert!(text.contains("!\\[x](file:///x) \\<b>\n\\# big"), "{text}");
}

#[test]
fn a_client_without_markdown_gets_plain_text() {
    let mut client = Client::with(json!({ "textDocument": { "hover": { "contentFormat": ["plaintext"] } } }));
    let uri = client.open("a.anml", "fluent boolean lit := true;");
    assert!(hover(&mut client, &uri, "l$0it").starts_with("fluent boolean lit"));
}
