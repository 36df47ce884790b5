//! A rename reaches the model's plans.

use serde_json::json;

use super::client::Client;
use super::models::{BAKERY, DOMAIN, assert_has, problem};

fn rename(client: &mut Client, uri: &str, needle: &str, name: &str) {
    let params = json!({ "textDocument": { "uri": uri }, "position": client.position(uri, needle), "newName": name });
    let edit = client.request("textDocument/rename", params);
    assert!(client.apply(&edit));
}

#[test]
fn plan_files_change_whether_open_or_not_and_other_models_plans_do_not() {
    let mut client = Client::start();
    let step = "0: bake(pie) [30] // bake pie\n";
    let domain = client.open("domain.anml", DOMAIN);
    let first = client.open("problem1.anml", &problem("pie"));
    client.write("problem2.anml", problem("pie"));
    client.write("other.anml", BAKERY);
    let open = client.open("problem1.plan", step);
    let far = client.write("plans/x.plan", "; anml: model ../problem1.anml\n0: (bake pie) [30]\n");
    let [sibling, other] = ["problem2.plan", "other.plan"].map(|name| client.write(name, step));

    rename(&mut client, &first, "pie", "flan");
    rename(&mut client, &domain, "bake(", "cook");
    assert_eq!(client.text(&open), "0: cook(flan) [30] // bake pie\n");
    assert_has(client.text(&far), "0: (cook flan) [30]");
    assert_eq!(client.text(&sibling), "0: cook(pie) [30] // bake pie\n");
    assert_eq!(client.text(&other), step);
    assert!(client.codes(&open).is_empty() && client.codes(&far).is_empty());
}

#[test]
fn a_block_stays_fresh_through_any_rename_and_a_stale_one_stays_stale() {
    let model = "type Room; instance Room dock, bench; fluent Room at := bench;\n\
                 action go(Room to) { constant Room from; duration := 2; [all] at == from :-> to; };\n\
                 constant Room other; other != bench; [end] at == other;\n";
    let mut client = Client::start();
    let uri = client.open("a.anml", model);
    client.solve(&uri);
    client.command("anml.writeSchedule", &uri);
    let renames = [("go(", "walk"), ("dock", "quay"), ("bench", "desk"), ("from", "here"), ("other", "aim")];
    for (old, new) in renames.into_iter().chain([("Room", "Place"), ("at :=", "place")]) {
        rename(&mut client, &uri, old, new);
        assert!(client.codes(&uri).is_empty(), "{}", client.text(&uri));
    }
    let copy = client.open("b.anml", &client.text(&uri));
    client.settle();
    let plan = "0: walk(quay) [2] // locals: here = desk\n// plan locals: aim = quay\n";
    assert_eq!(client.command("anml.schedule", &copy)["text"], plan);

    client.edit(&uri, ":= 2", ":= 3");
    rename(&mut client, &uri, "walk(", "run");
    assert_has(client.text(&uri), "//   0: run(quay) [2]");
    assert_eq!(client.codes(&uri), ["stale-schedule"]);
}

#[test]
fn the_next_solve_finds_its_steps_under_their_new_names() {
    let mut client = Client::plugin();
    let uri = client.open("a.anml", BAKERY);
    client.solve(&uri);
    rename(&mut client, &uri, "pie", "flan");
    rename(&mut client, &uri, "flan", "quiche");
    rename(&mut client, &uri, "bake(", "cook");
    client.solve(&uri);
    let changes = client.command("anml.schedule", &uri)["plan"]["changes"].take();
    assert_eq!(changes["message"], "makespan still 30; no step changed");
}
