//! Solve, its hints and notifications, and what is said when there is no schedule.

use serde_json::{Value, json};

use super::client::{Client, capabilities, file_path};
use super::models::{BAKERY, assert_has, endless, lines, titles};

const HINTS: [(u64, &str); 3] = [(0, "makespan 30, 1 step"), (4, "runs 0–30 (pie)"), (11, "reached at 25")];

/// Whether the planner proves a first plan optimal is its own business.
fn hints(client: &mut Client, uri: &str) -> Vec<(u64, String)> {
    client.schedule_hints(uri).into_iter().map(|(line, label)| (line, label.replace(", optimal", ""))).collect()
}

#[test]
fn from_an_error_to_a_schedule() {
    let mut client = Client::start();
    let uri = client.open("a.anml", &BAKERY.replace("baked(pie)", "baked(flan)"));
    let diagnostics = client.diagnostics(&uri);
    assert_eq!((diagnostics.len(), client.slice(&uri, &diagnostics[0]["range"])), (1, "flan".to_owned()));
    assert_eq!(client.command("anml.solve", &uri)["state"], "refused");
    assert_has(client.message(), "a.anml, line 12");

    client.edit(&uri, "flan", "pie");
    assert!(client.diagnostics(&uri).is_empty());
    let action = client.code_actions(&uri, "duration")[0].take();
    assert_eq!((&action["title"], &action["command"]["arguments"]), (&json!("Solve"), &json!([uri])));
    assert_eq!(client.request("workspace/executeCommand", action["command"].clone())["state"], "solved");
    client.wait_for("workspace/inlayHint/refresh", |_| true);
    assert_eq!(hints(&mut client, &uri), lines(&HINTS));
}

#[test]
fn hints_follow_comments_and_turn_stale_with_the_meaning() {
    let mut client = Client::plugin();
    let uri = client.open("a.anml", BAKERY);
    client.solve(&uri);
    client.edit(&uri, "action", "// Bakes.\naction");
    assert_eq!(hints(&mut client, &uri), lines(&[HINTS[0], (5, HINTS[1].1), (12, HINTS[2].1)]));

    client.edit(&uri, "// Bakes.", "action idle() { duration := 1; };\n[end] oven_free;");
    client.edit(&uri, "bake(Cake c)", "bake(Cake  c)");
    let stale = [(0, "stale: makespan 30, 1 step"), (6, "stale: runs 0–30 (pie)"), (13, "stale: reached at 25")];
    assert_eq!(hints(&mut client, &uri), lines(&stale));
    let schedule = client.wait_for("anml/schedule", |it| it["schedule"]["stale"] == true)["schedule"].take();
    assert_eq!(schedule["files"], json!([uri]));
    assert_eq!(client.command("anml.schedule", &uri)["actions"]["bake"]["range"]["start"]["line"], 6);

    client.edit(&uri, "action idle() { duration := 1; };\n[end] oven_free;\n", "");
    assert_eq!(hints(&mut client, &uri), lines(&HINTS));
}

#[test]
fn results_find_their_lines_after_everything_is_deleted_and_typed_again() {
    let mut client = Client::start();
    let text = format!("{BAKERY}action burn() {{ duration := 1; [start] false; [end] oven_free := true; }};\n");
    let uri = client.open("a.anml", &text);
    client.solve(&uri);
    let before = (client.diagnostics(&uri), client.schedule_hints(&uri));
    assert_eq!((before.0.len(), before.1.len()), (1, 4));
    client.replace(&uri, 0..text.len(), "");
    assert_eq!(hints(&mut client, &uri), lines(&[(0, "stale: makespan 30, 1 step")]));
    client.replace(&uri, 0..0, &text);
    assert_eq!((client.diagnostics(&uri), client.schedule_hints(&uri)), before);
}

#[test]
fn unused_actions_many_runs_and_goals_that_already_hold() {
    let mut client = Client::start();
    let cakes: Vec<_> = (0..9).map(|number| format!("cake{number}")).collect();
    let goals = "[end] forall (Cake c) { baked(c); };\n[end] shop_open;\nfluent boolean shop_open := true;\n";
    let text = BAKERY.replace("pie, tart", &cakes.join(", ")).replace("[end] baked(pie);\n", goals);
    let uri = client.open("a.anml", &(text + "action close() { duration := 1; [end] shop_open := false; };"));
    client.solve(&uri);
    let hints = hints(&mut client, &uri);
    assert_has(&hints[0].1, "9 steps");
    assert!(hints[1].1.ends_with(" more") && hints[1].1.len() < 90, "{hints:?}");
    assert_eq!(hints[3..], lines(&[(12, "true from the start"), (14, "not used")]));
}

#[test]
fn lenses_offer_what_applies() {
    let mut client = Client::start();
    client.configure(json!({ "solve": { "improveSeconds": 0 } }));
    // The bound does not count steps that are repeated, so the first plan is not known to be optimal.
    let counting = BAKERY.replace("[end] oven_free := true;", "[end] { oven_free := true; batches :increase 1; };");
    let uri = client.open("a.anml", &(counting + "fluent integer batches := 0; [end] batches >= 2;"));
    assert_eq!(client.lenses(&uri), ["Solve"]);
    client.solve(&uri);
    client.wait_for("workspace/codeLens/refresh", |_| true);
    assert_eq!(
        client.lenses(&uri),
        ["Solve", "Shorten", "Show chart", "Write schedule into file", "Save plan", "Solve afresh", "Clear"]
    );
    client.edit(&uri, "30", "31");
    assert_eq!(client.lenses(&uri), ["Solve", "Show chart", "Solve afresh", "Clear"]);
    client.command("anml.clear", &uri);
    assert_eq!((client.lenses(&uri), client.schedule_hints(&uri)), (vec!["Solve".to_owned()], vec![]));
}

#[test]
fn a_lightbulb_shows_only_where_there_is_a_fix() {
    let ask = |client: &mut Client, needle: &str, trigger: u8| {
        let uri = client.open("a.anml", &BAKERY.replace("baked(pie)", "bakes(pie)"));
        let position = client.position(&uri, needle);
        let (range, context) =
            (json!({ "start": position, "end": position }), json!({ "diagnostics": [], "triggerKind": trigger }));
        let params = json!({ "textDocument": { "uri": uri }, "range": range, "context": context });
        titles(&client.request("textDocument/codeAction", params), "/title")
    };
    let (invoked, automatic) = (1, 2);
    let mut client = Client::start();
    assert!(ask(&mut client, "duration", automatic).is_empty() && ask(&mut client, "type", automatic).is_empty());
    let fixes = ask(&mut client, "bakes", automatic);
    assert!(!fixes.is_empty() && !fixes.contains(&"Solve".to_owned()), "{fixes:?}");
    assert_eq!(ask(&mut client, "duration", invoked), ["Solve"]);
    let mut without_lenses = Client::with(json!({}));
    assert!(ask(&mut without_lenses, "duration", automatic).is_empty());
    assert_eq!(ask(&mut without_lenses, "type", automatic), ["Solve"]);
    assert_eq!(ask(&mut without_lenses, "duration", invoked), ["Solve"]);
}

#[test]
fn a_plugin_gets_the_schedule_before_the_verdict_and_hears_when_it_is_gone() {
    let mut client = Client::plugin();
    let uri = client.open("a.anml", BAKERY);
    client.solve(&uri);
    let ours = client.received.iter().filter(|it| it["method"].as_str().is_some_and(|it| it.starts_with("anml/")));
    let mut order: Vec<_> = ours.map(|it| it["params"]["state"].as_str().unwrap_or("schedule")).collect();
    order.dedup();
    assert_eq!(order, ["running", "schedule", "solved"]);

    let schedule = client.wait_for("anml/schedule", |_| true)["schedule"].take();
    assert_eq!(schedule["text"], "0: bake(pie) [30]\n");
    assert_eq!(schedule["plan"]["steps"][0]["source"], json!({ "file": uri, "line": 5, "column": 8 }));
    assert_eq!(schedule["hints"][1], json!({ "uri": uri, "line": 4, "kind": "action", "text": HINTS[1].1 }));
    let row = schedule["chart"].as_array().unwrap().iter().find(|it| it["spans"][1]["kind"] == "label").unwrap();
    let piece = |span: &Value| {
        let [start, end] = ["start", "end"].map(|it| span[it].as_u64().unwrap() as usize);
        row["text"].as_str().unwrap()[start..end].to_owned()
    };
    assert_eq!([piece(&row["spans"][1]), piece(&row["spans"][3])], ["bake(pie)", "◆"]);
    assert_eq!(row["location"]["range"]["start"], client.position(&uri, "bake("));

    let params = json!({ "command": "anml.schedule", "arguments": [uri, { "svg": true }] });
    assert_has(&client.request("workspace/executeCommand", params)["svg"], "<svg");
    client.command("anml.showChart", &uri);
    assert_eq!(client.wait_for("anml/showChart", |_| true)["text"], schedule["text"]);
    client.command("anml.clear", &uri);
    client.wait_for("anml/schedule", |it| it["schedule"].is_null());
    assert_eq!(client.command("anml.schedule", &uri), Value::Null);
}

#[test]
fn a_client_that_draws_the_hints_does_not_get_them_twice() {
    let mut offered = capabilities();
    offered["experimental"] = json!({ "anml": { "scheduleHints": true } });
    let mut client = Client::with(offered);
    let uri = client.open("a.anml", BAKERY);
    client.solve(&uri);
    assert!(client.schedule_hints(&uri).is_empty());
    assert_eq!(client.command("anml.schedule", &uri)["hints"].as_array().unwrap().len(), 3);
}

#[test]
fn any_other_client_gets_the_chart_as_a_file() {
    let mut client = Client::start();
    let uri = client.open("a.anml", BAKERY);
    client.command("anml.showChart", &uri);
    assert_has(client.message(), "no schedule yet");
    client.solve(&uri);
    client.command("anml.showChart", &uri);
    let chart = file_path(client.wait_for("window/showDocument", |_| true)["uri"].as_str().unwrap());
    assert_has(std::fs::read_to_string(&chart).unwrap(), "bake(pie)");
    std::fs::remove_file(chart).unwrap();
}

#[test]
fn shorten_ends_with_a_schedule_that_is_no_longer() {
    let mut client = Client::plugin();
    client.configure(json!({ "solve": { "timeLimit": 3 } }));
    let quick = "action fry(Cake c) { duration := 2; [end] baked(c) := true; };\n";
    let uri = client.open("a.anml", &format!("{BAKERY}{quick}"));
    client.solve(&uri);
    assert_eq!(client.command("anml.shorten", &uri)["state"], "solved");
    assert_eq!(client.command("anml.schedule", &uri)["text"], "0: fry(pie) [2]\n");
}

#[test]
fn no_plan_is_explained_once_on_its_goal() {
    let mut client = Client::start();
    let uri = client.open("a.anml", BAKERY);
    client.solve(&uri);
    // Not saved, so the reason can only come from the solve.
    client.edit(&uri, "[end] baked(pie)", "[start + 10] baked(pie)");
    assert_eq!(client.command("anml.solve", &uri)["state"], "noPlan");
    assert_has(client.message(), "No plan exists");
    assert!(client.schedule_hints(&uri).is_empty());
    assert_has(client.slice(&uri, &client.published(&uri)[0]["range"]), "baked(pie)");
    client.save(&uri);
    assert_eq!(client.codes(&uri), ["deadline-too-early"]);
    client.edit(&uri, "start + 10", "end");
    assert!(client.codes(&uri).is_empty());
}

#[test]
fn a_limit_is_named_and_is_never_called_no_plan() {
    for (limits, name) in [(json!({ "timeLimit": 1 }), "time limit"), (json!({ "memoryLimit": 1 }), "memory limit")] {
        let mut client = Client::start();
        client.configure(json!({ "solve": limits }));
        let uri = client.open("a.anml", &endless());
        assert_eq!(client.command("anml.solve", &uri)["state"], "gaveUp");
        assert_has(client.message(), name);
        if name == "time limit" {
            assert_has(client.codes(&uri).join(" "), "goal-not-reached");
        }
        client.configure(json!({}));
        let other = client.open("b.anml", BAKERY);
        client.solve(&other);
    }
}

#[test]
fn a_hierarchy_is_refused_on_its_line() {
    let mut client = Client::start();
    let uri = client.open("a.anml", &format!("{BAKERY}action feast() {{\n:decomposition {{ bake(pie); }};\n}};\n"));
    assert_eq!(client.command("anml.solve", &uri)["state"], "refused");
    assert_has(client.message(), "line 14");
    assert!(client.diagnostics(&uri).iter().any(|it| it["range"]["start"]["line"] == 13 && it["severity"] == 1));
}
