//! The checks of sums, conditionals, built-in functions and windows.

use expect_test::expect;

use super::{check, codes};

#[test]
fn a_mistake_in_a_term_says_what_is_wanted() {
    check(
        "\
type Job; type Tool; instance Job j; instance Tool t; fluent boolean done(Job j); fluent integer n;
[end] sum (Job x) { done(x) } > 1;
[end] sum (integer k) { k } > 1;
[end] sum (Job x) { 1 } > n(x);
[end] min(1) + abs(1, 2) + max(j, 2) > 0;
[end] if n then true else false;
[end] n == if done(j) then 1 else j;
[end] done(if done(j) then j else t);
[5] max(n, 1) := 2;
[5] n := max(1.5, 1);
constant integer ratio := 1 / min(0, 1);",
        expect![[r#"
            2 «done(x)» error[type-mismatch]: `done(x)` is a Boolean, but `sum` needs a number; to count, write `if … then 1 else 0`
                fix: [end] sum (Job x) { if done(x) then 1 else 0 } > 1;
            3 «integer» warning[unsupported]: `k` has endlessly many values, and the planner needs a finite choice such as `integer [0, 10]`
            4 «n(x)» error[wrong-arguments]: `n` takes no arguments, and is given 1
                1: declared here
            4 «x» error[unknown-name]: `x` is not declared
            5 «min(1)» error[wrong-arguments]: `min` takes 2 or more numbers, and is given 1
            5 «abs(1, 2)» error[wrong-arguments]: `abs` takes 1 number, and is given 2
            5 «j» error[type-mismatch]: `j` is a `Job`, but `max` needs a number
            6 «n» error[type-mismatch]: `n` is an integer, but a condition needs a Boolean
            7 «j» error[type-mismatch]: `1` is an integer and `j` is a `Job`, but the two results of an `if` need one type
            8 «t» error[type-mismatch]: `j` is a `Job` and `t` is a `Tool`, but the two results of an `if` need one type
            9 «max(n, 1)» error[not-assignable]: `max` is not a fluent, so it cannot change
            10 «max(1.5, 1)» error[type-mismatch]: `max(1.5, 1)` is not whole, but `n` needs an integer
            11 «1 / min(0, 1)» error[arithmetic]: `1 / min(0, 1)` has no value: division by zero
        "#]],
    );
}

#[test]
fn the_results_of_a_conditional_meet_in_a_parent_or_a_union() {
    let model = "type Place; type Dock < Place; type Yard < Place; type Hand;
        instance Dock d; instance Yard y; instance Hand h; fluent boolean wet := true;
        fluent Place at := if wet then d else y; fluent (Dock or Hand) held := if wet then d else h;";
    assert!(codes(model).is_empty());
}

#[test]
fn a_name_that_takes_no_arguments_leaves_the_built_in_function_usable() {
    let model = "constant integer max := 9; action a(integer [1, 3] min) { duration := min(min, max(max, 1)); };";
    assert!(codes(model).is_empty());
}

#[test]
fn a_window_that_leaves_no_room_is_reported_while_typing() {
    check(
        "\
type Job := {a, b}; constant integer due(Job j); due(a) := 20; due(b) := 9;
action fits() { duration := 5; start >= 3 and end <= 8; };
action strict() { duration := 5; start > 3 and end <= 8; };
action early() { duration in [5, 9]; end <= 4; };
action crossed() { start == 7; start < 7; };
action some(Job j) { duration := 5; start >= 5; end <= due(j); };",
        expect![[r#"
            3 «start > 3 and end <= 8» warning[window-too-short]: `start > 3` and `end <= 8` leave no room for `strict`, which lasts 5
                3: `strict` lasts 5
            4 «end <= 4» warning[window-too-short]: `end <= 4` leaves no room for `early`, which lasts 5 to 9
                4: `early` lasts 5 to 9
            5 «start < 7» warning[window-too-short]: `start == 7` and `start < 7` leave no room for `crossed`
                5: this requires `start == 7`
            6 «end <= due(j)» warning[window-too-short]: `start >= 5` and `end <= due(j)` leave no room for `some(b)`, which lasts 5, as `due(b)` is 9
                6: this requires `start >= 5`
                6: `some(b)` lasts 5
                1: `due(b)` is 9
        "#]],
    );
}
