//! Names, types, initial values, and what the planner refuses.

use expect_test::expect;

use super::{apply, check, codes, diagnostics, with_model};

#[test]
fn unknown_names_get_suggestions_and_declarations() {
    check(
        "\
type Robot with { variable boolean busy; };
type Room;
instance Room hall;
fluent Room at(Robot r);
// Goes somewhere.
action move(Robot r, Rom to) {
   [start] at(r) == Hall;
   [start] r.bussy;
   [start] busy;
   [start] charged(r);
   [end] at(r) := lab;
   [end] move(r, to) := true;
};",
        expect![[r#"
            6 «Rom» error[unknown-name]: there is no type `Rom`; did you mean `Room`?
                fix: action move(Robot r, Room to) {
                fix: type Rom;
            7 «Hall» error[unknown-name]: `Hall` is not declared; did you mean `hall`? Names that differ only in case are different
                fix: [start] at(r) == hall;
                fix: instance Room Hall;
            8 «bussy» error[unknown-name]: `Robot` has no member `bussy`; did you mean `busy`?
                fix: [start] r.busy;
            9 «busy» error[unknown-name]: `busy` is a member of `Robot`; write it after its owner, as in `x.busy`
                fix: fluent boolean busy;
            10 «charged» error[unknown-name]: `charged` is not declared
                fix: fluent boolean charged(Robot r);
            11 «lab» error[unknown-name]: `lab` is not declared
                fix: instance Room lab;
            12 «move» error[type-mismatch]: `move` is an action, not a value
        "#]],
    );
}

#[test]
fn a_declaration_that_a_fix_adds_mends_the_error() {
    for use_ in
        ["[end] f(t, 2);", "[end] p == u;", "[end] count :increase 1;", "constant Other o;", "[end] 2.5 < level(t);"]
    {
        let text = format!("type T;\nfluent T p;\n// About a.\naction a(T t) {{ {use_} }};").replace("t, 2", "t, true");
        let fixed = apply(&text, diagnostics(&text)[0].fixes.last().unwrap());
        assert_eq!(codes(&fixed), [""; 0], "{fixed}");
        assert!(fixed.contains("// About a.\naction"));
    }
}

#[test]
fn every_use_of_a_renamed_fluent_gets_the_suggestion() {
    let found = diagnostics(&format!("constant integer costs(integer [0, 9] n);\n{}", "cost(1) := 2;\n".repeat(30)));
    assert_eq!(found.iter().filter(|own| own.message.ends_with("did you mean `costs`?")).count(), 30);
}

#[test]
fn types_are_checked() {
    check(
        "\
type Robot; type Room; type Lab < Room;
instance Room hall;
fluent boolean at(Robot r, Room p), sterile(Lab l);
fluent integer [0, 5] n;
constant integer speed := 2;
action a(Robot r, Room p) {
   [start] at(p, r);
   [start] at(r);
   [start] sterile(p) and sterile(hall);
   [start] r == p;
   [start] r != p;
   [start] n + true > 1;
   [start] n;
   [start] n.size == 1;
   [start] start == n or n == 1;
   [end] n := 1.5;
   [end] n := 6;
   [end] at(r, *) :increase 1;
   [end] speed := 1 / 0;
   [end] r := r;
};",
        expect![[r#"
            7 «p, r» error[type-mismatch]: `p` and `r` are the wrong way round: `at` needs a `Robot` first
                3: declared here
                fix: [start] at(r, p);
            8 «at(r)» error[wrong-arguments]: `at` takes 2 arguments (`Robot, Room`), and is given 1
                3: declared here
            9 «hall» error[type-mismatch]: `hall` is a `Room`, but `sterile` needs a `Lab`
                3: declared here
            10 «p» error[type-mismatch]: `r` is a `Robot` and `p` is a `Room`, so they cannot be compared
            11 «p» warning[type-mismatch]: `r` is a `Robot` and `p` is a `Room`, so they always differ
            12 «true» error[type-mismatch]: `true` is a Boolean, but arithmetic needs a number
            13 «n» error[type-mismatch]: `n` is an integer, but a condition needs a Boolean
            14 «n» error[type-mismatch]: `n` is an integer, which has no members
            15 «start» error[invalid-time]: `start` is a time, not a value: it belongs in brackets, or in a constraint of its own such as `end < start + 20`
            16 «1.5» error[type-mismatch]: `1.5` is not whole, but `n` needs an integer
            17 «6» warning[out-of-range]: 6 is outside `integer [0, 5]`, which `n` needs here
            18 «*» error[misplaced]: `*` stands only for an argument of an initial value, as in `open(*) := false;`
            19 «speed» error[not-assignable]: `speed` is a constant, so it cannot change; declare it `fluent`
                5: declared here
            19 «1 / 0» error[arithmetic]: `1 / 0` has no value: division by zero
            20 «r» error[not-assignable]: `r` is not a fluent, so it cannot change
        "#]],
    );
}

#[test]
fn declarations_that_clash() {
    check(
        "\
type A < B; type B < A;
type C; type C;
instance A x; instance C x;
fluent boolean x;
action go(A p, A p) {}; action go() {};
type go; fluent integer [3, limit] n;",
        expect![[r#"
            1 «B» error[cyclic-type]: `B < A` would make `B` a subtype of itself
            2 «C» warning[duplicate-name]: `C` is declared twice, in the same way
                2: the other declaration
            3 «x» error[duplicate-name]: `x` is already declared
                3: the other declaration
            4 «x» error[duplicate-name]: `x` is already declared
                3: the other declaration
            5 «p» warning[duplicate-name]: `p` is already declared
                5: the other declaration
            5 «go» error[duplicate-name]: there is already an action `go`
                5: declared here
            6 «limit» error[invalid-range]: a bound must be a number, `infinity`, or arithmetic on constants that are given a number
        "#]],
    );
}

#[test]
fn initial_values() {
    check(
        "\
type T with { constant integer size; };
instance T a, b;
constant integer d(T x, T y), unset;
fluent integer [0, 5] n := 2 * 3, m := d(a, a) * 9, k := unset;
a.size := 1; a.size := 1;
[0] a.size := 2;
d(a, *) := 1;
d(*, b) := 2;
d(a, *) := 3;",
        expect![[r#"
            4 «2 * 3» error[out-of-range]: 6 is outside `integer [0, 5]`, which `n` needs here
            4 «m := d(a, a) * 9» error[out-of-range]: this comes to 9, which is outside `integer [0, 5]`
            4 «k := unset» error[undefined-initial-value]: this initial value needs `unset`, which has none
            6 «[0] a.size := 2» error[duplicate-initial-value]: `a.size` is given two initial values: 1 and 2
                5: it is given 1 here
            8 «d(*, b) := 2» warning[ambiguous]: this and an earlier statement both cover `d(a, b)`, and the earlier one counts
                7: this gives it 1
            9 «d(a, *) := 3» error[duplicate-initial-value]: `d(a, *)` is given two initial values: 1 and 3
                7: it is given 1 here
            9 «d(a, *) := 3» warning[ambiguous]: this and an earlier statement both cover `d(a, b)`, and the earlier one counts
                8: this gives it 2
        "#]],
    );
}

#[test]
fn what_could_mean_two_things_is_said_so() {
    check(
        "\
fluent boolean p;
action a() {
   duration := 9;
   [3] p := true;
   [strat] p;
   [middle] p;
};
p;",
        expect![[r#"
            4 «3» warning[ambiguous]: `3` is read as a time after the action's start, but FAPE reads it as a time in the plan
                fix: [start + 3] p := true;
            5 «strat» error[unknown-name]: there is no time `strat`; did you mean `start`?
                fix: [start] p;
            6 «middle» warning[ambiguous]: `middle` is not declared, so it is read as a time-point that can be anywhere
            8 «p» warning[ambiguous]: this has no time, so it is checked at the start of the plan; a goal needs `[end]`
                fix: [end] p;
                fix: [start] p;
        "#]],
    );
}

#[test]
fn what_the_planner_does_not_take_is_named() {
    check(
        "\
type T; fluent boolean p; fluent integer n;
action a(integer i) {
   duration :in [2, 4];
   duration <= 3;
};
action b() {
   [all] n :increase 1;
   [start + n] p;
   [start + duration / 2] p;
   when [all] p { [end] n := 1; };
   when [end] p { [start] n := 2; };
   when [start] p { [all] p := false; };
   start >= n;
   ::(contingent(t))
};",
        expect![[r#"
            2 «integer» warning[unsupported]: `i` has endlessly many values, and the planner needs a finite choice such as `integer [0, 10]`
            4 «duration <= 3» warning[unsupported]: the world picks this action's duration, so the planner cannot bound it further
                3: `:in` leaves it to the world
            7 «n :increase 1» warning[unsupported]: the planner does not take continuous change; give `:increase` an instant, or use `:consume` or `:produce`
            8 «start + n» warning[unsupported]: this time reads a fluent, and the planner needs offsets that cannot change; declare it `constant`
            9 «[start + duration / 2] p» warning[unsupported]: a time that is a fraction of `duration` is planned with only where the duration is fixed
            10 «p» warning[unsupported]: the planner needs the test of a `when` to be at an instant
            11 «[start] n := 2» warning[unsupported]: the test of this `when` may come after its effect, and the planner needs it at or before
            12 «p := false» warning[unsupported]: under `when`, the planner takes only changes at an instant
            13 «start >= n» warning[unsupported]: the planner compares a time of the plan only with numbers, parameters and constants
            14 «::(contingent(t))» warning[unsupported]: the planner does not take annotations, which say who picks a time-point or when it is seen
        "#]],
    );
}

#[test]
fn solve_is_pointed_to_the_first_construct_of_a_hierarchy() {
    let text = "// anml: allow-file(hierarchy)\naction a() { :decomposition { b(); }; };\naction b() { motivated; };";
    let refusal = with_model(text, |model, _| model.unsupported()).unwrap();
    assert_eq!((refusal.is_error(), &text[refusal.location.range]), (true, ":decomposition"));
    assert_eq!(codes(text), [""; 0]);
    assert_eq!(with_model("action a() { end >= start + 1; };", |model, _| model.unsupported()), None);
}

#[test]
fn a_comment_silences_a_warning_for_a_statement_or_a_file() {
    check(
        "\
fluent boolean p;
action a() {
   [1] p; // anml: allow(ambiguous)
   [2] p;
   // anml: allow(syntax, ambiguous) because it is meant
   [3] p;
   [4]
      p; // anml: allow(ambiguous)
   [5] q; // anml: allow(unknown-name, ambiguous)
   duration := 9; // anml: allow(ambigous)
};
// anml: allow(ambiguous)
action b() { duration := 9;
   [6] p;
};
action c() { // anml: allow(ambiguous)
   duration := 9;
   [7] p;
};
p; // anml: allow ambiguous",
        expect![[r#"
            4 «2» warning[ambiguous]: `2` is read as a time after the action's start, but FAPE reads it as a time in the plan
                fix: [start + 2] p;
            9 «q» error[unknown-name]: `q` is not declared
                fix: fluent boolean q;
            10 «ambigous» warning[unknown-directive]: no diagnostic has the code `ambigous`; did you mean `ambiguous`?
                fix: duration := 9; // anml: allow(ambiguous)
            20 «p» warning[ambiguous]: this has no time, so it is checked at the start of the plan; a goal needs `[end]`
                fix: [end] p; // anml: allow ambiguous
                fix: [start] p; // anml: allow ambiguous
            20 «// anml: allow ambiguous» warning[unknown-directive]: write `anml: allow(code)`, `anml: allow-file(code)` or `anml: domain PATH`
        "#]],
    );
    assert_eq!(codes("fluent boolean p;\np;\n/* anml: allow-file(ambiguous) */"), [""; 0]);
}

#[test]
fn the_fix_for_a_closed_start_opens_only_its_own_statement() {
    for (condition, wanted) in [
        ("[start, end] p;", "(start, end] p;"),
        ("[all] p;", "(start, end] p;"),
        ("[all] { p; q; };", "[all] { (start, end] p; q; };"),
    ] {
        let model = |condition| {
            format!(
                "fluent boolean p, q; action a() {{ duration := 2; [start] not p; [start] p := true; {condition} }};"
            )
        };
        let found = diagnostics(&model(condition));
        let closed = found.iter().find(|own| own.rule.code == "closed-start-reads-old-value").unwrap();
        assert_eq!(apply(&model(condition), &closed.fixes[0]), model(wanted));
    }
}
