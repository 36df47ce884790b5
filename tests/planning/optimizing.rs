//! Shorter schedules, and the bounds that say how short they are.

use serde_json::json;

use super::*;

/// Each of `count` jobs goes through all the machines, beginning at its own. Every machine can be kept busy.
fn rotating_shop(count: usize, machines: usize) -> String {
    format!(
        "constant integer [0, {last}] machine(integer [0, {jobs}] j, integer [0, {last}] k); {}
        fluent boolean free(integer [0, {last}] m) := true;
        fluent integer [0, {machines}] stage(integer [0, {jobs}] j) := 0;
        fluent boolean moving(integer [0, {jobs}] j) := false;
        action run(integer [0, {jobs}] j, integer [0, {last}] k) {{
            duration := 7;
            [start] stage(j) == k and free(machine(j, k)) and not moving(j);
            [start] {{ free(machine(j, k)) := false; moving(j) := true; }};
            [end] {{ free(machine(j, k)) := true; moving(j) := false; stage(j) := k + 1; }};
        }};
        [end] forall (integer [0, {jobs}] j) {{ stage(j) == {machines}; }};",
        (0..count * machines)
            .map(|n| format!("machine({}, {}) := {};", n / machines, n % machines, (n / machines + n) % machines))
            .collect::<String>(),
        jobs = count - 1,
        last = machines - 1,
    )
}

#[test]
fn it_stops_as_soon_as_the_plan_meets_the_bound() {
    let report = solve(&rotating_shop(12, 4), "--optimize --threads 1 --format json").exits(0).json();
    assert_eq!((&report["optimal"], &report["objectives"][0]["bound"]), (&json!(true), &json!(84)));
}

#[test]
fn the_gaps_of_a_long_schedule_add_up_to_less_than_one() {
    let report = solve(&rotating_shop(150, 1), "--optimize --format json").exits(0).json();
    assert_eq!((&report["optimal"], &report["objectives"][0]["value"]), (&json!(true), &json!(1050.149)));
}

#[test]
fn the_bound_counts_the_machines_that_a_step_can_choose_from() {
    // Twelve jobs of 10 share two ovens, after 1 on any of ten benches.
    let model = "
        fluent boolean bench(integer [1, 10] b) := true;
        fluent boolean oven(integer [1, 2] o) := true;
        fluent boolean mixed(integer [1, 12] j) := false;
        fluent boolean baked(integer [1, 12] j) := false;
        action mix(integer [1, 12] j, integer [1, 10] b) { duration := 1; [all] bench(b) == true :-> true; [end] mixed(j) := true; };
        action bake(integer [1, 12] j, integer [1, 2] o) {
            duration := 10; [start] mixed(j); [all] oven(o) == true :-> true; [end] baked(j) := true;
        };
        [end] forall (integer [1, 12] j) { baked(j); };";
    assert_eq!(solve(model, "--format json").exits(0).json()["objectives"][0]["bound"], 61);
}

#[test]
fn the_bound_knows_when_a_window_opens() {
    let model = "
        fluent boolean open := false; [100] open := true;
        fluent boolean done := false;
        action visit() { duration := 5; [start] open; [end] done := true; };
        [end] done;";
    solve(model, "").exits(0).says("makespan 105.01 (optimal)");
}

#[test]
fn setups_that_depend_on_the_order_are_kept_few_in_either_idiom() {
    let common = "
        constant integer [0, 2] ink(integer [0, 8] j);
        forall (integer [0, 2] i) { ink(i) := i; ink(i + 3) := i; ink(i + 6) := i; };
        fluent integer [0, 2] loaded := 0;
        fluent boolean idle := true;
        fluent boolean printed(integer [0, 8] j) := false;
        [end] forall (integer [0, 8] j) { printed(j); };";
    let as_steps = "
        action wash(integer [0, 2] to) { duration := 15; [all] idle == true :-> true; [end] loaded := to; };
        action print(integer [0, 8] j) {
            duration := 10; [all] loaded == ink(j); [all] idle == true :-> true; [end] printed(j) := true;
        };";
    let in_durations = "
        action print(integer [0, 8] j) {
            duration := if loaded == ink(j) then 10 else 25;
            [start] not printed(j);
            [all] idle == true :-> true;
            [end] { printed(j) := true; loaded := ink(j); };
        };";
    for actions in [as_steps, in_durations] {
        let report = solve(&format!("{common} {actions}"), "--threads 1 --format json").exits(0).json();
        assert_eq!(report["objectives"][0]["value"].as_f64().map(f64::floor), Some(120.0), "{report}");
    }
}

#[test]
fn a_shop_is_proved_optimal_however_it_counts_its_stages() {
    let shop = |machine: &str, body: &str| {
        format!(
            "fluent integer [0, 4] stage(integer [1, 6] j) := 0; fluent {machine};
            action run(integer [1, 6] j, integer [0, 3] m) {{ duration := 5; {body} }};
            [end] forall (integer [1, 6] j) {{ stage(j) == 4; }};"
        )
    };
    let models = [
        shop(
            "boolean free(integer [0, 3] m) := true",
            "[start] stage(j) == m and free(m); [start] free(m) := false; [end] { free(m) := true; stage(j) :increase 1; };",
        ),
        shop(
            "integer [0, 1] room(integer [0, 3] m) := 1",
            "[start] stage(j) == m; [all] room(m) :use 1; [end] stage(j) := m + 1;",
        ),
        shop(
            "integer users(integer [0, 3] m) := 0",
            "[all] stage(j) == m; [start] users(m) < 1; [start] users(m) := users(m) + 1;
            [end] { users(m) := users(m) - 1; stage(j) := stage(j) + 1; };",
        ),
    ];
    for model in models {
        let report = solve(&model, "--optimize --timeout 20 --format json").exits(0).json();
        assert_eq!((&report["optimal"], &report["objectives"][0]["bound"]), (&json!(true), &json!(45)), "{model}");
    }
}
