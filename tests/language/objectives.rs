//! What `minimize`, `maximize` and `prefer` lower to, and what is said about those that have no meaning.

use expect_test::{Expect, expect};
use planner_core::model::Problem;

use super::{check, diagnostics, render, with_model};
use anml::schedule::{describe_objective, describe_preference};

const ORDERS: &str = "type Order;
instance Order a, b;
constant integer due(Order o), price(Order o);
constant boolean urgent(Order o) := false;
fluent boolean done(Order o) := false;
fluent integer spent := 0;
action make(Order o) { duration := 2; [end] done(o) := true; [end] spent :increase 3; };
due(a) := 5; due(b) := 9; price(a) := 2; price(b) := 7; urgent(b) := true;
";

/// The objectives and then the preferences, one a line.
pub fn criteria(problem: &Problem) -> String {
    problem.check_well_formed().unwrap();
    let mut lines = Vec::new();
    for objective in &problem.objectives {
        let value = describe_objective(problem, &objective.value);
        lines.push(format!("{:?} {value}, missed weight times {}", objective.direction, objective.per_missed_weight));
    }
    for (place, preference) in problem.preferences.iter().enumerate() {
        lines.push(format!("{} weighs {}", describe_preference(problem, place), preference.weight));
    }
    lines.join("\n")
}

#[track_caller]
fn lowers(statements: &str, expected: Expect) {
    let text = format!("{ORDERS}{statements}");
    assert_eq!(render(&text, &diagnostics(&text)), "");
    expected.assert_eq(&with_model(&text, |model, _| criteria(&model.problem())));
}

#[track_caller]
fn refuses(statements: &str, expected: Expect) {
    check(&format!("{ORDERS}{statements}"), expected);
}

#[test]
fn objectives_keep_their_order_and_read_end_as_the_makespan() {
    lowers(
        "maximize spent; minimize (spent + 1) * 2; minimize 2 * end + spent; maximize -spent; minimize end;",
        expect![[r#"
            Maximize spent, missed weight times 0
            Minimize (spent + 1) * 2, missed weight times 0
            Minimize 2 * end + spent, missed weight times 0
            Maximize -spent, missed weight times 0
            Minimize end, missed weight times 0"#]],
    );
}

#[test]
fn a_preference_under_forall_is_one_for_each_instance() {
    lowers(
        "forall (Order o) { prefer [due(o)] done(o) :weight 2 * price(o); };
         forall (Order o) { when urgent(o) { prefer [3] done(o); }; };
         prefer [end] forall (Order o) { done(o); } :weight 0.5;",
        expect![[r#"
            [start + due(a)] done(a) weighs 4
            [start + due(b)] done(b) weighs 14
            [start + 3] done(b) weighs 1
            [end] forall (Order o) { done(o); } weighs 0.5"#]],
    );
}

#[test]
fn any_timed_goal_can_be_preferred() {
    lowers(
        "prefer done(a);
         prefer (done(a) or done(b));
         prefer [2, 6) not done(b);
         [7] prefer done(b);
         prefer [4] { done(a); done(b); };
         prefer end <= 10 :weight 4;
         prefer [1, 8] contains done(a);
         when [end] done(a) { prefer done(b); };",
        expect![[r#"
            [end] done(a) weighs 1
            [end] done(a) or done(b) weighs 1
            [start + 2, start + 6) not done(b) weighs 1
            [start + 7] done(b) weighs 1
            [start + 4] done(a) and done(b) weighs 1
            [end] end <= 10 weighs 4
            [1, 8] contains done(a) weighs 1
            [end] not done(a) or done(b) weighs 1"#]],
    );
}

#[test]
fn a_preference_may_share_the_time_points_of_the_goals() {
    lowers(
        "[early] done(a); early <= 6; late == early + 2; prefer [late] exists (Order o) { done(o); };",
        expect!["[start + early + 2] exists (Order o) { done(o); } weighs 1"],
    );
}

#[test]
fn an_objective_is_a_number_that_can_have_a_value() {
    refuses(
        "fluent integer tab, set_later;
         constant integer rate(Order o);
         action pay() { [start] tab :increase 1; [start] set_later := 2; };
         minimize done(a);
         minimize tab;
         minimize spent * rate(b);
         minimize spent / (price(a) - 2);
         minimize set_later;
         minimize sum (Order o) { max(spent, rate(o)) };
         minimize sum (Order o) { if urgent(o) then spent + rate(o) else 0 };
         minimize sum (Order o) { if done(o) then 0 else rate(o) };",
        expect![[r#"
            12 «done(a)» error[type-mismatch]: `done(a)` is a Boolean, but `minimize` needs a number
            13 «minimize tab» error[invalid-objective]: this objective reads `tab`, which has no value; give it an initial value
            14 «minimize spent * rate(b)» error[invalid-objective]: this objective reads `rate(b)`, which has no value; give it an initial value
            15 «minimize spent / (price(a) - 2)» error[invalid-objective]: this objective cannot be worked out: division by zero
            17 «minimize sum (Order o) { max(spent, rate(o)) }» error[invalid-objective]: this objective reads `rate(a)`, which has no value; give it an initial value
            18 «minimize sum (Order o) { if urgent(o) then spent + rate(o) else 0 }» error[invalid-objective]: this objective reads `rate(b)`, which has no value; give it an initial value
        "#]],
    );
}

#[test]
fn a_weight_is_a_constant_number_from_zero_up() {
    refuses(
        "constant integer bonus(Order o);
         prefer done(a) :weight -1;
         forall (Order o) { prefer done(o) :weight 5 - price(o); };
         forall (Order o) { prefer done(o) :weight bonus(o); };
         prefer done(a) :weight spent;
         prefer done(a) :weight urgent(a);
         prefer [bonus(a)] done(a);",
        expect![[r#"
            10 «-1» error[invalid-objective]: this weight is -1, and cannot be negative; to avoid something, prefer its opposite with `not`
            11 «prefer done(o) :weight 5 - price(o)» error[invalid-objective]: the weight of `done(b)` is -2, and cannot be negative; to avoid something, prefer its opposite with `not`
            12 «prefer done(o) :weight bonus(o)» error[invalid-objective]: this weight reads `bonus(a)`, which has no value; give it an initial value
            13 «spent» error[invalid-objective]: this weight reads a fluent, and a weight cannot change; declare it `constant`, or put the cost in a `minimize`
            14 «urgent(a)» error[type-mismatch]: `urgent(a)` is a Boolean, but `:weight` needs a number
            15 «prefer [bonus(a)] done(a)» error[invalid-objective]: the time of this preference reads `bonus(a)`, which has no value; give it an initial value
        "#]],
    );
}

#[test]
fn they_stand_only_where_they_have_a_meaning() {
    refuses(
        "action wait() { minimize spent; prefer [end] done(a); };
         forall (Order o) { minimize price(o); };
         [5] minimize spent;
         prefer [end] done(a) := true;
         prefer forall (Order o) { [due(o)] done(o); };
         prefer { [1] done(a); [2] done(b); };",
        expect![[r#"
            9 «minimize» error[misplaced]: `minimize` belongs at the top level; here, add to a fluent that it reads there
            9 «prefer» error[misplaced]: `prefer` belongs at the top level; what an action needs, it always needs
            10 «minimize» error[misplaced]: `minimize` stands on its own; to add up a term for each object, write `sum (T x) { … }`
            11 «minimize» error[misplaced]: `minimize` is read at the end of the plan, and takes no other time
            12 «done(a) := true» error[misplaced]: `prefer` takes a goal, such as `[end] done` or `[20] level == 3`
            13 «forall (Order o) { [due(o)] done(o); }» warning[unsupported]: the planner needs all of a preference to be at one time; for a preference for each object, put `prefer` inside a `forall`
            14 «{ [1] done(a); [2] done(b); }» warning[unsupported]: the planner needs all of a preference to be at one time; write a `prefer` for each time
        "#]],
    );
}

#[test]
fn what_only_an_objective_or_a_weight_reads_is_used() {
    let text =
        format!("{ORDERS}forall (Order o) {{ when urgent(o) {{ prefer [due(o)] done(o) :weight price(o); }}; }};");
    let found = with_model(&format!("{text} minimize spent;"), |model, _| model.check(&Default::default()));
    assert_eq!(found, []);
}

#[test]
fn a_preference_gets_the_checks_of_its_time_and_values_but_may_contradict_others() {
    refuses(
        "constant integer rate(Order o);
         prefer [-3] done(a);
         prefer [9, 5] done(a);
         forall (Order o) { prefer done(o) and spent <= rate(o); };
         [4] done(b); prefer [4] not done(b); prefer [4] done(b);",
        expect![[r#"
            10 «-3» error[point-outside-plan]: `start - 3` is before the start of the plan
                fix: prefer [start] done(a);
            11 «[9, 5]» warning[reversed-interval]: `[9, 5]` ends before it starts, so its condition is not checked
                fix: prefer [5, 9] done(a);
            12 «prefer done(o) and spent <= rate(o)» warning[missing-value]: this preference is never met: it reads `rate(a)`, which has no value; give it an initial value
        "#]],
    );
}

#[test]
fn near_spellings_are_mended() {
    refuses(
        "minimise spent;\nprefer [end] done(a) weight 3;",
        expect![[r#"
        9 «minimise» error[foreign-syntax]: ANML writes `minimize`, not `minimise`
            fix: minimize spent;
        10 «weight» error[foreign-syntax]: ANML writes `:weight`, not `weight`
            fix: prefer [end] done(a) :weight 3;
    "#]],
    );
}
