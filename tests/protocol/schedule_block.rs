//! The schedule as a comment in the model's file.

use serde_json::json;

use super::client::{Client, capabilities};
use super::models::{BAKERY, assert_has};

fn write(client: &mut Client, uri: &str) {
    client.solve(uri);
    assert_eq!(client.command("anml.writeSchedule", uri), true);
}

#[test]
fn it_is_one_edit_and_writing_again_touches_only_the_block() {
    let mut client = Client::start();
    let uri = client.open("a.anml", BAKERY.trim_end());
    write(&mut client, &uri);
    let edit = client.wait_for("workspace/applyEdit", |_| true);
    assert_eq!(edit["edit"]["documentChanges"][0]["edits"].as_array().unwrap().len(), 1);
    let text = client.text(&uri);
    let block: Vec<_> = text.strip_prefix(BAKERY).unwrap().lines().collect();
    assert!(block[1].starts_with("// anml schedule v1, model ") && block[2].starts_with("// makespan 30, 1 step"));
    assert_eq!([block[0], block[3], block[4]], ["", "//   0: bake(pie) [30]", "// end of schedule"]);
    assert!(client.diagnostics(&uri).is_empty());
    assert!(!client.schedule_hints(&uri)[0].1.contains("stale"));

    client.edit(&uri, "// end of schedule\n", "// end of schedule\n// Mine.\n[end] oven_free;\n");
    client.edit(&uri, ":= 30", ":= 40");
    assert_eq!(client.codes(&uri), ["stale-schedule"]);
    assert_eq!(client.command("anml.writeSchedule", &uri), false);
    assert_has(client.message(), "stale");
    write(&mut client, &uri);
    let text = client.text(&uri);
    assert!(text.starts_with(&BAKERY.replace(":= 30", ":= 40")));
    assert!(text.ends_with("//   0: bake(pie) [40]\n// end of schedule\n// Mine.\n[end] oven_free;\n"));
    assert_eq!(text.matches("anml schedule").count(), 1);
    assert!(client.diagnostics(&uri).is_empty());
}

#[test]
fn it_opens_again_as_a_schedule_with_any_line_end() {
    for newline in ["\n", "\r\n", "\r"] {
        let mut client = Client::start();
        let uri = client.open("a.anml", &BAKERY.replace('\n', newline));
        write(&mut client, &uri);
        let text = client.text(&uri);
        assert!(!text.replace(newline, "").contains(['\r', '\n']));

        // Version control may have changed the line ends in between.
        for text in [text.replace(newline, "\r\n"), text] {
            let mut client = Client::start();
            let uri = client.open("b.anml", &text);
            assert!(client.diagnostics(&uri).is_empty());
            assert_eq!(client.schedule_hints(&uri)[1], (4, "runs 0–30 (pie)".to_owned()));
        }
    }
}

#[test]
fn it_is_read_back_whole_whatever_its_steps_carry() {
    let rooms = "type Room; instance Room dock, bench; fluent Room at := bench;\n";
    let go = "action go(Room to) { constant Room from; duration := 10 / 7; [all] at == from :-> to; };\n";
    let models = [
        (format!("{rooms}{go}[end] at == dock;"), "[10/7] // locals: from = bench"),
        (format!("{rooms}{go}constant Room other; other != bench; [end] at == other;"), "// plan locals: other = dock"),
        (format!("{rooms}constant Room here; [end] at == here;"), "// plan locals: here = bench"),
        (format!("{rooms}[end] at == bench;"), "0 steps"),
        (
            "fluent integer n := 0; action drop() ::(\"InstantaneousAction\") { constant integer [-3, -1] k; \
             [start] n := k; }; [end] n == -2;"
                .to_owned(),
            "drop() // locals: k = -2",
        ),
    ];
    for (model, line) in models {
        let mut client = Client::start();
        let uri = client.open("a.anml", &model);
        write(&mut client, &uri);
        let (text, plan) = (client.text(&uri), client.command("anml.schedule", &uri)["text"].take());
        assert_has(&text, line);

        let again = client.open("b.anml", &text);
        client.settle();
        assert_eq!(client.command("anml.schedule", &again)["text"], plan, "{text}");
        write(&mut client, &again);
        assert_eq!(client.text(&again), text);
    }
}

#[test]
fn a_block_with_a_step_changed_by_hand_is_not_shown_as_a_schedule() {
    let mut client = Client::start();
    let uri = client.open("a.anml", BAKERY);
    write(&mut client, &uri);
    let forged = client.open("b.anml", &client.text(&uri).replace("0: bake(pie)", "0: bake(tart)"));
    client.settle();
    assert!(client.schedule_hints(&forged).is_empty());
}

#[test]
fn a_stale_block_can_be_removed_and_a_damaged_one_takes_no_other_text_with_it() {
    let mut client = Client::start();
    let block = "// anml schedule v1, model 0000000000000000\n// makespan 9, 1 step\n//   0: bake(pie) [9]\n";
    let mine = "// 1: remember to buy flour\n[end] oven_free;\n";
    let uri = client.open("a.anml", &format!("{BAKERY}{block}{mine}"));
    assert_eq!(client.codes(&uri), ["stale-schedule"]);
    let fix = client.code_actions(&uri, "anml schedule")[0].take();
    client.apply(&fix["edit"]);
    assert_eq!(client.text(&uri), format!("{BAKERY}{mine}"));
}

#[test]
fn it_is_not_applied_to_a_later_version() {
    let mut offered = capabilities();
    offered["workspace"]["workspaceEdit"] = json!({ "resourceOperations": ["rename"] });
    let mut client = Client::with(offered);
    let uri = client.open("a.anml", BAKERY);
    client.solve(&uri);
    client.type_before_next_edit = Some((uri.clone(), "// Typed meanwhile.\n".to_owned()));
    assert_eq!(client.command("anml.writeSchedule", &uri), false);
    assert_eq!(client.text(&uri), format!("// Typed meanwhile.\n{BAKERY}"));
    assert_has(client.message(), "write it again");
}

#[test]
fn a_client_without_inlay_hints_gets_it_from_solve() {
    let mut offered = capabilities();
    offered["textDocument"].as_object_mut().unwrap().remove("inlayHint");
    let mut client = Client::with(offered);
    let uri = client.open("a.anml", BAKERY);
    client.solve(&uri);
    assert_has(client.text(&uri), "//   0: bake(pie) [30]\n");

    let mut bare = Client::with(json!({}));
    let uri = bare.open("a.anml", BAKERY);
    bare.command("anml.solve", &uri);
    assert_has(bare.message(), "makespan 30");
}
