//! Syntax errors: where they are, what they say, and that they hide nothing else.

use expect_test::expect;

use super::{apply, check, codes, diagnostics, with_model};

#[test]
fn a_broken_statement_costs_only_itself() {
    let text = "\
type T;
fluent boolean p(T t), q;
action a(T t) {
   duration := 3
   [start] p(t;
   [start] q and;
   [start q;
   [end] q :=
   [end] p(t, ;
   [end] oops := true;
};
[end] q q;
[end] last;";
    check(
        text,
        expect![[r#"
        4 «3» error[syntax]: a `;` is missing after this
            fix: duration := 3;
        5 «;» error[syntax]: expected `,` or `)`, found `;`
            5: this `(` is never closed
        6 «;» error[syntax]: expected an expression, found `;`
        7 «q» error[syntax]: expected `,` or `]`, found `q`
        8 «:=» error[syntax]: expected an expression after `:=`
        9 «;» error[syntax]: expected an expression, found `;`
            9: this `(` is never closed
        10 «oops» error[unknown-name]: `oops` is not declared
            fix: fluent boolean oops;
        12 «q» error[syntax]: expected an operator or `;`, found `q`
        13 «last» error[unknown-name]: `last` is not declared
            fix: fluent boolean last;
    "#]],
    );
    assert_eq!(with_model(text, |model, _| model.problem().actions[0].body.duration.len()), 1);
}

#[test]
fn unbalanced_braces_stop_at_the_next_declaration() {
    check(
        "\
fluent boolean p;
action a() {
   [end] { p := true;
action b() {
   [end] q := true;
};
};
action c() { [end] p := true}
[end] r;
/* never closed",
        expect![[r#"
            3 «;» error[syntax]: a `}` is missing after this
                3: this `{` is never closed
                fix: 
            5 «q» error[unknown-name]: `q` is not declared
                fix: fluent boolean q;
            7 «}» error[syntax]: this `}` closes nothing
            8 «true» error[syntax]: a `;` is missing after this
                fix: action c() { [end] p := true;}
            9 «r» error[unknown-name]: `r` is not declared
                fix: fluent boolean r;
            10 «/*» error[syntax]: this comment is never closed with `*/`
        "#]],
    );
}

#[test]
fn a_broken_declaration_excuses_the_uses_of_its_names() {
    check(
        "\
type Robot
type Room;
fluent boolean at(Robot r Room p);
instance Robot r1 r2;
fluent busy;
action go(Robot r, Room) {
   [start] at(r, hall);
   [end] busy := true;
};
[start] at(r2, r1) := true;",
        expect![[r#"
            1 «Robot» error[syntax]: a `;` is missing after this
                fix: type Robot;
            3 «Room» error[syntax]: expected `,` or `)`, found `Room`
            4 «r2» error[syntax]: expected `,` or `;`, found `r2`
            5 «;» error[syntax]: expected a name, found `;`
            6 «)» error[syntax]: expected a name, found `)`
            7 «hall» error[unknown-name]: `hall` is not declared
        "#]],
    );
}

#[test]
fn habits_from_c_and_python() {
    check(
        "\
fluent boolean p, q;
fluent integer n = 0;
fluent bool r;
int count;
const integer most := 2;
# a remark
action a() {
   [start] !p&&q || True;
   [start] p = true;
   [start] not (n = 2);
   [start] n <> 2;
   [end] n += 1;
   [end] n++;
   [all] p == true -> false;
   if (p) { [end] q := true; };
};",
        expect![[r#"
            2 «=» error[foreign-syntax]: ANML writes `:=`, not `=`
                fix: fluent integer n := 0;
            3 «bool» error[unknown-name]: there is no type `bool`; ANML writes `boolean`
                fix: fluent boolean r;
            4 «int» error[foreign-syntax]: a declaration starts with `fluent` or `constant`, as in `fluent integer count;`
            5 «const» error[foreign-syntax]: a declaration starts with `fluent` or `constant`
                fix: constant integer most := 2;
            6 «#» error[foreign-syntax]: a comment starts with `//` in ANML, not with `#`
                fix: // a remark
            8 «!» error[foreign-syntax]: ANML writes `not`, not `!`
                fix: [start] not p&&q || True;
            8 «&&» error[foreign-syntax]: ANML writes `and`, not `&&`
                fix: [start] !p and q || True;
            8 «||» error[foreign-syntax]: ANML writes `or`, not `||`
                fix: [start] !p&&q or True;
            8 «True» error[unknown-name]: `True` is not declared; did you mean `true`? Names that differ only in case are different
                fix: [start] !p&&q || true;
                fix: fluent boolean True;
            9 «=» error[foreign-syntax]: ANML writes `==` to compare and `:=` to assign, not `=`
                fix: [start] p == true;
                fix: [start] p := true;
            10 «=» error[foreign-syntax]: ANML writes `==` to compare, not `=`
                fix: [start] not (n == 2);
            11 «<>» error[foreign-syntax]: ANML writes `!=`, not `<>`
                fix: [start] n != 2;
            12 «+=» error[foreign-syntax]: ANML writes `:increase`, not `+=`
                fix: [end] n :increase 1;
            13 «++» error[foreign-syntax]: ANML writes `:increase 1`, not `++`
                fix: [end] n :increase 1 ;
            14 «->» error[foreign-syntax]: ANML writes `:->`, not `->`
                fix: [all] p == true :-> false;
            15 «if» error[foreign-syntax]: ANML writes a conditional effect as `when [start] test { … }`
        "#]],
    );
}

#[test]
fn habits_from_pddl() {
    check(
        "\
;; The robots, and where they are
type Robot;
type Truck - Robot;
fluent boolean robot-free;
fluent boolean p; true once it is done
fluent boolean q(?r - Robot);
action a() {
   at start p;
   over all p;
   [start] (and p p);
   [end] not p := true;
   ; done
   [end] p := true;
};",
        expect![[r#"
            1 «;;» error[foreign-syntax]: a comment starts with `//` in ANML, not with `;`
                fix: // The robots, and where they are
            3 «-» error[foreign-syntax]: ANML writes `<`, not `-`
                fix: type Truck < Robot;
            4 «-» error[foreign-syntax]: a name cannot hold `-` in ANML; use `_`
                fix: fluent boolean robot_free;
            5 «;» error[foreign-syntax]: a comment starts with `//` in ANML, not with `;`
                fix: fluent boolean p; // true once it is done
            6 «?» error[foreign-syntax]: ANML's parameters have no `?`, and the type comes first: `Robot r`
            8 «at» error[foreign-syntax]: ANML writes the time in brackets: `[start]` or `[end]`
            9 «over» error[foreign-syntax]: ANML writes PDDL's `over all` as `(start, end)`; `[all]` includes both ends
            10 «(» error[foreign-syntax]: ANML puts an operator between its operands: `a and b`, `x == 1`
            11 «not p» error[not-assignable]: `not p` is not a fluent, so it cannot change; to make it false, write `… := false`
            12 «;» error[foreign-syntax]: a comment starts with `//` in ANML, not with `;`
                fix: // done
        "#]],
    );
    check(
        "(define (domain d)\n  (:predicates (p)))",
        expect![[r#"
        1 «(» error[foreign-syntax]: this is PDDL; give the file the extension `.pddl`, and `anml convert` can turn it into ANML
    "#]],
    );
}

#[test]
fn the_fix_for_each_slip_leaves_a_sound_model() {
    for statement in [
        "[end] p && p;",
        "[end] !p;",
        "[end] p",
        "[end] n += 1;",
        "; note well\n",
        "[end] n =< 1;",
        "action a() { duration = 5; };",
        "[end] { p;",
    ] {
        let text = format!("fluent boolean p := true;\r\nfluent integer n := 0;\r\n{statement}");
        let fixed = apply(&text, &diagnostics(&text)[0].fixes[0]);
        assert_eq!(codes(&fixed), [""; 0], "{fixed}");
    }
}

#[test]
fn keywords_are_names_where_no_keyword_can_stand() {
    let text = "type Country; instance Country fr; variable Country in; fluent boolean goal, type;
        action go(Country with) { [all] in == with :-> fr; [end] goal := true; [end] type := true; };
        action stay(Country goal) { goal != fr; type or in == goal; };";
    assert_eq!(codes(text), [""; 0]);
}

#[test]
fn a_text_that_is_all_errors_is_given_up_on() {
    let found = diagnostics(&"this is not a model;\n".repeat(1_000));
    assert_eq!(found.last().unwrap().message, "500 more diagnostics, from here on, are not shown");
}
