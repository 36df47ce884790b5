//! Each part of an ANML text is either in the model or in a diagnostic, and names that may repeat do.

use expect_test::expect;

use super::{check, codes};

#[test]
fn a_part_that_has_no_effect_is_reported() {
    check(
        "\
fluent boolean p; fluent integer n; constant integer size;
action a() {
   duration :increase 5;
   duration == 3 :-> 4;
   [start] [end] p;
   (start, end) n :use 1;
   constant integer half := size / 2;
};",
        expect![[r#"
            3 «duration» error[not-assignable]: `duration` is not a fluent, so it cannot change; to set it, write `duration := …`
            4 «duration» error[not-assignable]: `duration` is not a fluent, so it cannot change; to set it, write `duration := …`
            5 «[start]» warning[ambiguous]: `[start]` has no effect, as the statement is at `[end]`
            6 «(start, end)» warning[ambiguous]: a round bracket leaves an end out only for a condition; a change is read as with `[` and `]`
            7 «half» warning[ambiguous]: `half` is declared `integer`, but keeps its exact value where that is not whole; declare it `float`
        "#]],
    );
}

#[test]
fn a_decomposition_inside_another_is_reported() {
    assert_eq!(codes("action a() { :decomposition { :decomposition { a(); }; }; };"), ["hierarchy", "misplaced"]);
}

#[test]
fn a_union_that_only_a_time_names_is_known() {
    let declarations = "type A; type B; constant integer wait(boolean long); fluent boolean p;";
    assert!(codes(&format!("{declarations} [end - wait(exists ((A or B) x) {{ x == x; }})] p;")).is_empty());
}

#[test]
fn a_refused_declaration_causes_no_further_errors() {
    for (text, code) in [
        ("action a() { type T; constant T t; };", "misplaced"),
        ("type T; action a(T t) { instance T home; t == home; };", "misplaced"),
        ("[start] { fluent boolean q; q := true; }; [end] q;", "misplaced"),
        ("fluent boolean p; action a() { when p { constant integer k := 1; p := k > 0; }; };", "misplaced"),
        ("fluent boolean is-on; action a() { [end] is-on := true; };", "foreign-syntax"),
    ] {
        assert_eq!(codes(text), [code], "{text}");
    }
}

#[test]
fn a_second_default_must_be_the_same() {
    assert_eq!(codes("fluent integer n := 1; fluent integer n := 1;"), ["duplicate-name"]);
    assert_eq!(codes("fluent integer n := 1; fluent integer n := 2;"), ["duplicate-name", "duplicate-initial-value"]);
}

#[test]
fn parameters_may_share_a_name_that_nothing_reads() {
    check(
        "\
type T;
predicate near(T t, T t);
action wave(T t, T t) {};
constant boolean same(T t, T t) := t == t;",
        expect![[r#"
            2 «t» warning[duplicate-name]: `t` is already declared
                2: the other declaration
            3 «t» warning[duplicate-name]: `t` is already declared
                3: the other declaration
            4 «t» error[duplicate-name]: `t` is already declared
                4: the other declaration
        "#]],
    );
}

#[test]
fn a_label_may_share_its_name_with_a_value() {
    let actions = "type T; instance T gate; action push(T t) { motivated; };";
    for text in [
        "action a() { :decomposition { constant T p; p : push(p); end(p) <= end; }; };",
        "action a(T p) { p : push(p); gate : push(gate); end(p) <= start(gate); };",
        "constant T p; p : push(p); gate : push(gate); end(p) <= start(gate);",
    ] {
        assert_eq!(codes(&format!("{actions} {text}")), ["hierarchy"], "{text}");
    }
    for text in ["action a(T p) { p : push(p); p : push(p); };", "gate : push(gate); gate : push(gate);"] {
        assert_eq!(codes(&format!("{actions} {text}")), ["hierarchy", "duplicate-name"], "{text}");
    }
}

#[test]
fn an_endless_parameter_is_refused_only_where_all_its_values_would_be_tried() {
    check(
        "\
fluent integer n := 0;
constant integer price(integer k) := 1;
constant integer square(integer k) := k * k;
[end] price(n) > price(2);",
        expect![[r#"
            3 «k * k» warning[unsupported]: a default that reads a parameter is worked out for each value, and `k` has endlessly many; give it a range such as `integer [0, 10]`
            4 «price(n)» warning[unsupported]: an argument here can change, so the planner needs its parameter of `price` to have a range such as `integer [0, 10]`
                2: declared here
        "#]],
    );
}
