//! What a chart is told when there is no schedule to draw, and how it follows a plan file.

use serde_json::{Value, json};

use super::client::{Client, capabilities};
use super::models::{BAKERY, assert_has};

#[test]
fn a_failed_solve_gives_its_whole_reason_until_the_model_changes() {
    let mut client = Client::plugin();
    let uri = client.open("a.anml", &BAKERY.replace("[end] baked(pie)", "[10] baked(pie)"));
    assert_eq!(client.command("anml.failure", &uri), Value::Null);
    client.command("anml.solve", &uri);
    let failure = client.command("anml.failure", &uri);
    assert_eq!(client.wait_for("anml/failure", |_| true), json!({ "uri": uri, "failure": failure }));
    assert_eq!((&failure["status"], &failure["reasons"][0]["source"]["line"]), (&json!("no-plan"), &json!(12)));
    assert_has(&failure["reasons"][0]["related"], "bake(pie)");
    assert_eq!(failure["chart"][1]["location"]["range"]["start"]["line"], 11);
    assert_eq!(client.command("anml.schedule", &uri), Value::Null);

    client.edit(&uri, "[10] baked(pie)", "[end] baked(flan)");
    assert_eq!(client.wait_for("anml/failure", |_| true)["failure"], Value::Null);
    let failure = client.command("anml.failure", &uri);
    assert_eq!(failure["status"], "refused");
    assert_has(&failure["reasons"][0]["message"], "flan");
}

#[test]
fn a_plan_is_followed_through_its_own_edits_and_its_models() {
    let mut offered = capabilities();
    offered["experimental"] = json!({ "anml": { "notifications": true, "plans": true } });
    let mut client = Client::with(offered);
    let model = client.open("a.anml", BAKERY);
    let plan = client.open("a.plan", "0: bake(pie) [30]\n");
    let next = |client: &mut Client| {
        let mut change = client.wait_for("anml/schedule", |it| it["uri"] == plan);
        assert_eq!(change["files"], json!([plan]));
        change["schedule"]["plan"]["makespan"].take()
    };
    assert_eq!(next(&mut client), 30);
    client.edit(&plan, "0: bake", "5: bake");
    assert_eq!(next(&mut client), 35);

    client.edit(&model, ":= 30", ":= 40");
    assert_eq!(next(&mut client), Value::Null);
    let failure = client.wait_for("anml/failure", |it| it["uri"] == plan)["failure"].take();
    assert_eq!((&failure["status"], &failure["reasons"][0]["source"]["file"]), (&json!("invalid"), &json!(plan)));
    client.edit(&plan, "[30]", "[40]");
    assert_eq!(next(&mut client), 45);
    assert_eq!(client.wait_for("anml/failure", |it| it["uri"] == plan)["failure"], Value::Null);
}

#[test]
fn a_client_that_did_not_ask_hears_nothing_of_plans() {
    let mut client = Client::plugin();
    client.write("a.anml", BAKERY);
    let plan = client.open("a.plan", "0: bake(pie) [30]\n");
    client.settle();
    client.edit(&plan, "30", "3");
    client.settle();
    assert!(client.received.iter().all(|it| !it["method"].as_str().unwrap().starts_with("anml/")));
    assert_eq!(client.command("anml.failure", &plan)["status"], "invalid");
}
