//! Plans by the user's own measure: costs, rewards and preferences.

use serde_json::{Value, json};

use super::*;

const FERRY: &str = "
    type Quay; instance Quay east, isle, west;
    constant integer toll(Quay a, Quay b) := 100;
    toll(east, isle) := 1; toll(isle, west) := 1;
    fluent Quay at := east;
    fluent integer paid := 0;
    action cross(Quay a, Quay b) { duration := 10; [all] at == a :-> b; [end] paid :increase toll(a, b); };
    [end] at == west;";

/// One doctor, and patients who take 20, 30, 40 and 50.
const CLINIC: &str = "
    fluent boolean free := true;
    fluent boolean seen(integer [2, 5] p) := false;
    fluent integer count := 0;
    action see(integer [2, 5] p) {
        duration := 10 * p;
        [all] not seen(p);
        [all] free == true :-> true;
        [end] { seen(p) := true; count :increase 1; };
    };";

fn report(model: &str, flags: &str) -> Value {
    solve(model, &format!("{flags} --threads 1 --format json")).exits(0).json()
}

fn each(report: &Value, field: &str) -> Value {
    report["objectives"].as_array().unwrap().iter().map(|objective| objective[field].clone()).collect()
}

/// The value by each criterion, of a plan that is proved optimal.
#[track_caller]
fn optimum(model: &str) -> Value {
    let report = report(model, "--optimize");
    assert_eq!((&report["optimal"], each(&report, "bound")), (&json!(true), each(&report, "value")), "{report}");
    each(&report, "value")
}

#[test]
fn the_cheap_way_wins_over_the_quick_one() {
    assert_eq!(optimum(FERRY), json!([10]));
    assert_eq!(optimum(&format!("{FERRY} minimize paid;")), json!([2, 20]));
    assert_eq!(optimum(&format!("{FERRY} minimize paid; end <= 15;")), json!([100, 10]));
}

#[test]
fn objectives_rank_in_the_order_written() {
    assert_eq!(optimum(&format!("{FERRY} minimize end; minimize paid;")), json!([10, 100, 10]));
    assert_eq!(optimum(&format!("{FERRY} minimize paid; minimize end;")), json!([2, 20, 20]));
}

#[test]
fn time_is_traded_against_cost_at_the_rate_given() {
    assert_eq!(optimum(&format!("{FERRY} minimize paid + 9 * end;")), json!([182, 20]));
    assert_eq!(optimum(&format!("{FERRY} minimize paid + 10 * end;")), json!([200, 10]));
}

#[test]
fn a_plain_solve_already_aims_at_the_objective() {
    assert_eq!(each(&report(&format!("{FERRY} minimize paid;"), ""), "value"), json!([2, 20]));
    let preferring = format!("{CLINIC} forall (integer [2, 5] p) {{ prefer [90] seen(p); }};");
    assert_eq!(each(&report(&preferring, ""), "value"), json!([2, 50]));
}

#[test]
fn as_many_as_fit_in_each_way_to_say_it() {
    let within = |objective: &str| optimum(&format!("{CLINIC} end <= 95; {objective};"));
    assert_eq!(within("maximize count"), json!([3, 90]));
    assert_eq!(within("maximize sum (integer [2, 5] p) { if seen(p) then 1 else 0 }"), json!([3, 90]));
    assert_eq!(within("forall (integer [2, 5] p) { prefer [end] seen(p); }"), json!([1, 90]));
}

#[test]
fn a_heavy_preference_wins_over_two_light_ones() {
    let model = format!("{CLINIC} prefer [55] seen(2); prefer [55] seen(3); prefer [55] seen(5) :weight 3;");
    assert_eq!(optimum(&model), json!([2, 50]));
}

#[test]
fn a_preference_never_costs_a_goal() {
    assert_eq!(optimum(&format!("{FERRY} prefer [all] at == east :weight 7;")), json!([7, 10]));
    assert_eq!(optimum(&format!("{FERRY} prefer [end] paid < 50;")), json!([0, 20]));
}

#[test]
fn work_is_shared_out_by_a_measure_that_is_not_linear() {
    let model = "
        fluent integer load(integer [1, 2] nurse) := 0;
        fluent boolean open(integer [1, 8] task) := true;
        action take(integer [1, 8] task, integer [1, 2] nurse) {
            duration := 1;
            [start] open(task);
            [start] open(task) := false;
            [end] load(nurse) :increase task * task;
        };
        [end] forall (integer [1, 8] task) { not open(task); };
        minimize abs(load(1) - load(2));";
    assert_eq!(optimum(model), json!([0, 1]));
}

#[test]
fn a_round_trip_takes_the_fewest_kilometres() {
    // Twelve stops on a line, in an order that has nothing to do with their numbers.
    let places: String = (0..12).map(|stop| format!("place({stop}) := {};", stop * 5 % 12)).collect();
    let model = format!(
        "constant integer place(integer [0, 11] stop); {places}
        fluent integer [0, 11] at := 0;
        fluent boolean seen(integer [0, 11] stop) := false;
        fluent integer driven := 0;
        action drive(integer [0, 11] a, integer [0, 11] b) {{
            duration := 1;
            [all] at == a :-> b;
            [end] {{ seen(b) := true; driven :increase abs(place(a) - place(b)); }};
        }};
        [end] at == 0 and forall (integer [1, 11] stop) {{ seen(stop); }};
        minimize driven;"
    );
    assert_eq!(each(&report(&model, ""), "value"), json!([22, 12]));
}

#[test]
fn an_objective_with_no_end_stops_at_the_limit_and_is_never_optimal() {
    let earning = "fluent integer money := 0; action work() { duration := 1; [end] money :increase 1; };";
    for objective in ["maximize money", "maximize end"] {
        let report = report(&format!("{earning} [end] money >= 1; {objective};"), "--optimize --timeout 1");
        assert_eq!((&report["optimal"], &report["objectives"][0]["bound"]), (&json!(false), &Value::Null));
    }
}

#[test]
fn the_moment_of_a_preference_is_chosen_so_that_it_is_met() {
    let report = report(&format!("{CLINIC} prefer [5, 45] contains seen(3);"), "");
    assert_eq!(each(&report, "value"), json!([0, 30]));
}

#[test]
fn a_missed_preference_with_contains_is_named_as_it_is_written() {
    for goal in ["[5, 10] contains lit", "(5, 10) contains lit and not hot"] {
        let model = format!(
            "fluent boolean lit := false; fluent boolean hot := false;
             action light() {{ duration := 30; [end] lit := true; [end] hot := true; }};
             prefer {goal};"
        );
        solve(&model, "").exits(0).says(&format!("missed {goal}, at a cost of 1"));
    }
}
