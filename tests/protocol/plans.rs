//! `.plan` documents.

use serde_json::json;

use super::client::{Client, file_path};
use super::models::{BAKERY, DOMAIN, assert_has, problem, titles};

const PLAN: &str = "0: bake(tart) [30]\n31: bake(pie) [30]\n";

fn open(plan: &str) -> (Client, String, String) {
    let mut client = Client::plugin();
    let (model, plan) = (client.open("a.anml", BAKERY), client.open("a.plan", plan));
    (client, model, plan)
}

#[test]
fn a_violation_is_on_its_step_and_points_to_the_statement_and_the_value() {
    let (mut client, model, plan) = open(PLAN);
    assert!(client.diagnostics(&plan).is_empty());
    assert_eq!(client.hints(&plan), [(0, "valid: makespan 61, 2 steps".to_owned())]);

    client.edit(&plan, "31", "20");
    let [violation] = &client.diagnostics(&plan)[..] else { panic!("not one violation") };
    assert_eq!(client.slice(&plan, &violation["range"]), "20: bake(pie) [30]");
    assert_has(&violation["message"], "false");
    let statement = &violation["relatedInformation"][0]["location"];
    assert_eq!(
        (&statement["uri"], client.slice(&model, &statement["range"])),
        (&json!(model), "[start] oven_free".into())
    );
    assert!(client.hints(&plan).is_empty());

    client.edit(&model, "[start] oven_free;", "");
    assert!(client.diagnostics(&plan).is_empty());
}

#[test]
fn wrong_names_a_missed_goal_and_a_broken_model() {
    let (mut client, model, plan) = open("0: bake(flan) [30]\n");
    let diagnostics = client.diagnostics(&plan);
    assert_eq!((diagnostics.len(), client.slice(&plan, &diagnostics[0]["range"])), (1, "flan".to_owned()));
    client.edit(&plan, "flan", "tart");
    assert_has(&client.diagnostics(&plan)[0]["message"], "baked(pie)");
    client.edit(&model, "30", "thirty");
    assert_eq!(client.codes(&plan), ["plan-not-checked"]);
}

#[test]
fn it_finds_its_model_by_directive_by_name_or_as_the_only_one() {
    let mut client = Client::start();
    let step = "0: bake(pie) [30]\n";
    client.write("one/domain.anml", DOMAIN);
    client.write("one/problem.anml", problem("pie"));
    client.write("two/a.anml", BAKERY);
    client.write("two/b.anml", "type Other;");
    let named = format!("; anml: model two/a.anml\n{step}");
    for (name, text) in [("one/any.plan", step), ("two/a.short.plan", step), ("far.plan", &named)] {
        let uri = client.open(name, text);
        assert_has(&client.hints(&uri)[0].1, "valid");
    }
    let lost = client.open("two/c.plan", step);
    assert_has(&client.diagnostics(&lost)[0]["message"], "// anml: model");
    assert!(client.at("textDocument/hover", &lost, "bake").is_null());
}

#[test]
fn hover_shows_the_state_when_the_step_starts() {
    let (mut client, _, plan) = open(PLAN);
    let hover = client.at("textDocument/hover", &plan, "31: b$0ake")["contents"]["value"].take();
    for part in
        ["From 31 to 61", "[56] baked(pie) := true", "State at 31", "baked(tart) == true", "baked(pie)  == false"]
    {
        assert_has(&hover, part);
    }
}

#[test]
fn names_complete_and_jump_to_their_definitions() {
    let (mut client, model, plan) = open("0: bake(tart) [30]\n31: ba\n32: bake(\n33: (bake \n");
    let actions = client.at("textDocument/completion", &plan, "31: ba$0");
    assert_eq!(titles(&actions, "/textEdit/newText"), ["bake(${1:c}) [${2:duration}]"]);
    for needle in ["32: bake($0", "33: (bake $0", "bake(ta$0rt)"] {
        assert_eq!(titles(&client.at("textDocument/completion", &plan, needle), "/label"), ["pie", "tart"]);
    }
    for (needle, declaration) in [("0: ba$0ke", "action $0bake"), ("ta$0rt", "pie, $0tart")] {
        let place = client.at("textDocument/definition", &plan, needle);
        assert_eq!((&place["uri"], &place["range"]["start"]), (&json!(model), &client.position(&model, declaration)));
    }
}

#[test]
fn a_valid_plan_has_a_chart() {
    let (mut client, _, plan) = open(PLAN);
    assert_eq!(client.lenses(&plan), ["Show chart"]);
    client.command("anml.showChart", &plan);
    assert_eq!(client.wait_for("anml/showChart", |_| true)["plan"]["makespan"], 61);
}

#[test]
fn a_saved_plan_opens_again_and_overwrites_nothing() {
    for newline in ["\n", "\r\n"] {
        let mut client = Client::start();
        client.write("b.anml", "type Other;");
        client.write("a.plan", "Mine.");
        let model = client.open("a.anml", &BAKERY.replace('\n', newline));
        client.solve(&model);
        let saved = client.command("anml.savePlan", &model);
        assert_eq!(saved, client.uri("a.2.plan"));
        assert_eq!(client.command("anml.savePlan", &model), saved);
        assert_eq!(std::fs::read_to_string(client.path("a.plan")).unwrap(), "Mine.");

        let text = std::fs::read_to_string(file_path(saved.as_str().unwrap())).unwrap();
        assert!(text.ends_with(&format!("{newline}0: bake(pie) [30]{newline}")));
        client.close(&model);
        let moved = client.open("renamed.plan", &text);
        assert!(client.diagnostics(&moved).is_empty());
        assert_has(&client.hints(&moved)[0].1, "valid: makespan 30");
    }
}

#[test]
fn no_mutation_of_a_plan_breaks_a_feature() {
    let (mut client, _, plan) = open(PLAN);
    let mut random = fastrand::Rng::with_seed(5);
    let pieces = [
        "",
        "(",
        ")",
        ":",
        "[",
        "\r",
        "\n",
        "é",
        "😀",
        "-",
        "1/0",
        "99999999999999999999999999999999999999",
        "//",
        " ",
    ];
    for round in 0..200 {
        if round % 4 == 0 {
            client.replace(&plan, 0..client.text(&plan).len(), PLAN);
        }
        let text = client.text(&plan).replace("\r\n", "\n");
        let start = text.floor_char_boundary(random.usize(..=text.len()));
        let end = text.floor_char_boundary(start + random.usize(..3));
        let mutated = [&text[..start], pieces[random.usize(..pieces.len())], &text[end..]].concat();
        client.replace(&plan, 0..client.text(&plan).len(), &mutated);
        let position = json!({ "line": random.u32(..3), "character": random.u32(..22) });
        for method in ["textDocument/hover", "textDocument/completion", "textDocument/definition"] {
            client.request(method, json!({ "textDocument": { "uri": plan }, "position": position }));
        }
        client.hints(&plan);
        client.settle();
    }
    assert!(client.received.iter().all(|it| it["method"] != "window/logMessage"));
}
