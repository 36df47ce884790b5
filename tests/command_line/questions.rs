//! Waits, slack, resources and clock times in the report, the charts and the table.

use serde_json::{Value, json};

use super::changes::{THEATRE, THEATRE_PLAN};
use super::support::{Folder, Run};

const CLOCK: &str = "// anml: clock 2026-03-02T07:00 minutes\n";

fn validate(model: &str, plan: &str, format: &str) -> Run {
    Folder::with(&[("m.anml", model), ("m.plan", plan)])
        .run(&format!("validate m.anml --plan m.plan --format {format}"))
}

fn named<'a>(list: &'a Value, field: &str, name: &str) -> &'a Value {
    list.as_array().unwrap().iter().find(|it| it[field] == name).unwrap_or_else(|| panic!("no {name} in {list}"))
}

fn stretches(list: &Value) -> Value {
    list.as_array().unwrap().iter().map(|it| json!([it["from"], it["to"]])).collect()
}

#[test]
fn a_wait_names_both_statements_and_the_chain_leads_back() {
    let report = validate(THEATRE, THEATRE_PLAN, "json").exits(0).json();
    let line = |place: &Value| THEATRE.lines().nth(place["line"].as_u64().unwrap() as usize - 1).unwrap().trim();
    let wait = &named(&report["steps"], "text", "operate(p4, th2, surg2, an1)")["waits_for"];
    assert_eq!(wait["message"], "waits for `clean(th2)`, which `clean_theatre(th2)` sets at 180.02");
    assert_eq!(line(&wait["source"]), "[start] clean(t) and not occupied(t);");
    assert_eq!(line(&wait["cause"]), "[end] clean(t) := true;");

    assert_eq!(report["critical_path"], json!([4, 8, 9]));
    let waits = [9, 8, 4].map(|step| &report["steps"][step]["waits_for"]);
    assert_eq!(waits.map(|wait| wait["step"].clone()), [json!(8), json!(4), Value::Null]);
    assert_eq!(waits[2]["kind"], "timed");
    assert_eq!((&report["deadlines"][0]["time"], &report["deadlines"][0]["slack"]), (&json!(540), &json!(244.97)));
}

#[test]
fn a_surgeon_is_held_only_for_the_knife_time_and_within_a_shift() {
    let report = validate(THEATRE, THEATRE_PLAN, "json").exits(0).json();
    let surgeon = named(&report["resources"], "name", "surg1");
    assert_eq!(stretches(&surgeon["holds"]), json!([[35.01, 80.01], [155.02, 215.02]]));
    assert_eq!(stretches(&surgeon["shifts"]), json!([[30, 330]]));
    assert_eq!(surgeon["busy"], 0.3962);
    assert_eq!(named(&report["resources"], "name", "recovery_beds")["capacity"], 2);
}

#[test]
fn a_berth_is_held_from_one_step_to_another_and_is_the_bottleneck() {
    let model = "type Ship; instance Ship a, b; fluent boolean free := true;
        fluent boolean moored(Ship s) := false; fluent boolean gone(Ship s) := false;
        action moor(Ship s) { duration := 2; [start] free; [start] free := false; [end] moored(s) := true; };
        action leave(Ship s) { duration := 3; [start] moored(s); [start] moored(s) := false;
            [end] free := true; [end] gone(s) := true; };
        [end] gone(a) and gone(b); end <= 12;";
    let plan = "0: moor(a) [2]\n2.01: leave(a) [3]\n5.02: moor(b) [2]\n7.03: leave(b) [3]\n";
    let report = validate(model, plan, "json").exits(0).json();
    let berth = &report["resources"][report["bottleneck"]["resource"].as_u64().unwrap() as usize];
    assert_eq!((&berth["name"], stretches(&berth["holds"])), (&json!("free"), json!([[0, 5.01], [5.02, 10.03]])));
    assert_eq!(berth["holds"][1]["released_by"], 3);
    assert_eq!(report["deadlines"][0]["slack"], 1.97);
}

#[test]
fn the_place_that_jobs_start_from_is_not_held_while_they_are_away() {
    let model = "type Bay; instance Bay store, lift, dock; type Cart; instance Cart a, b;
        fluent Bay at(Cart c) := store; fluent integer [0, 9] room(Bay b) := 1; fluent boolean seen(Cart c, Bay b) := false;
        action push(Cart c, Bay from, Bay to) { duration := 2; [all] at(c) == from :-> to;
            [start] room(to) :decrease 1; [end] room(from) :increase 1; [end] seen(c, to) := true; };
        [end] seen(a, dock) and seen(b, dock);";
    let round = |cart: &str, start: usize| -> String {
        let legs = ["store, lift", "lift, dock", "dock, store"].into_iter().zip(0..);
        legs.map(|(leg, place)| format!("{}: push({cart}, {leg}) [2]\n", start + 3 * place)).collect()
    };
    let report = validate(model, &(round("a", 0) + &round("b", 9)), "json").exits(0).json();
    let names = Vec::from_iter(report["resources"].as_array().unwrap().iter().map(|it| it["name"].clone()));
    assert_eq!(names, ["lift", "dock"]);
}

#[test]
fn a_resource_that_delays_nothing_is_no_bottleneck() {
    let plan =
        "0: glaze(bowl) [18]\n0: fire() [60]\n8.01: glaze(vase) [18]\n18.01: bake(bowl) [24]\n26.02: bake(vase) [26]";
    let report = validate(include_str!("../../examples/kiln.anml"), plan, "json").exits(0).json();
    assert_eq!(named(&report["steps"], "text", "glaze(vase)")["waits_for"]["kind"], "resource");
    assert_eq!(report["bottleneck"], Value::Null);
}

#[test]
fn a_clock_shows_in_every_format() {
    let model = format!("{CLOCK}{THEATRE}");
    for (format, time) in
        [("json", "2026-03-02T11:55:01"), ("csv", "2026-03-02 11:55:01"), ("chart", "(11:55)"), ("html", "T11:55:01")]
    {
        assert!(validate(&model, THEATRE_PLAN, format).exits(0).stdout.contains(time), "{format}");
    }
    let later = THEATRE_PLAN.replace("245.04", "260");
    let folder = Folder::with(&[("m.anml", &model), ("a.plan", THEATRE_PLAN), ("b.plan", &later)]);
    folder.run("diff m.anml --plan a.plan --plan b.plan").exits(0).says("(11:05 → 11:20)");
    folder.run("solve m.anml --from a.plan --format svg").exits(0).says(">09:00<");
    validate(&model.replace("minutes", "minuts"), THEATRE_PLAN, "csv").exits(0).says("did you mean `minutes`?");
}

#[test]
fn a_table_has_a_row_a_step_and_no_formula() {
    let model = "fluent boolean set := false; [end] set;
        action turn(integer [-5, -5] angle, integer [1, 1] turns) { duration := 10/7; [end] set := true; };";
    let table = validate(model, "0: turn(-5, 1) [10/7]\n", "csv").exits(0).stdout;
    let rows = [
        "step,action,arguments,job,start,end,duration,slack,critical,resources,why",
        r#""turn(-5, 1)",turn,"'-5, 1",,0,1.4285714285714286,1.4285714285714286,0,true,,"#,
    ];
    assert_eq!(Vec::from_iter(table.lines()), rows);
    assert_eq!(validate(model, "", "csv").exits(1).says("invalid").stdout, "");
}
