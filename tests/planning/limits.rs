//! A solve that reaches a limit gives up, and says how far it got.

use super::*;

/// An even counter is never odd, and it has no end of values.
const ENDLESS: &str = "
    fluent integer n := 0;
    fluent boolean greeted := false;
    action greet() { duration := 1; [end] greeted := true; };
    action up() { duration := 1; [end] n := n + 2; };
    action down() { duration := 1; [end] n := n - 2; };
    [end] greeted;
    [end] n == 7;";

#[test]
fn the_time_limit_is_not_worded_as_no_plan() {
    let run = solve(ENDLESS, "--timeout 2").exits(3).says("time limit").says("not reached: `n == 7`");
    assert!(!run.stderr.contains("no plan exists"));
}

#[test]
fn the_memory_limit_ends_the_search() {
    solve(ENDLESS, "--memory 4M --timeout 600").exits(3).says("memory limit");
}

#[test]
fn an_action_that_explodes_is_named_with_its_count() {
    let model = "
        fluent integer [0, 100000] total := 0;
        action pick(integer [1, 1000] a, integer [1, 1000] b, integer [1, 1000] c) { [start] total := a + b + c; };
        [end] total == 3000;";
    solve(model, "").exits(3).says("`pick` has too many instances: its parameters allow 1000000000");
}
