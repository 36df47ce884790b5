use crate::syntax::ast::{Statement, StatementKind};
use crate::syntax::{Parsed, PieceText, errors, parse, split};

const WORDS: [&str; 11] =
    ["minimize", "maximize", "prefer", "sum", "min", "max", "abs", "if", "then", "else", "weight"];

/// `@` stands for a name.
const USES: &[&str] = &[
    "type @; type A, @ < @ < B; type T with { fluent @ @(@ @); }; instance @ @, @;",
    "fluent boolean @; constant @ @(@ @, (@ or @) x) := @; predicate @(integer [@, @] @);",
    "action @(@ @) { duration := @; [@] @; [@, @ + 1] @(@) == @ :-> @; (@, @) @; };",
    "@; @(); @(a); @(a, b); @(@(@)); @ (a) := 1; @(a).@.@(b); @.x := @; @(*) := 0;",
    "@ - 1 > 0; @ + 1 < @; @ * 2 == @ / 3; @ * -2 < 1; @ -x; @ - (a) + @(b) - @;",
    "@ and @ or not @ xor @ implies @ iff @; @ != @; @(a) and @(b) and @(c);",
    "x := @(a) + @(b) + @(c) + @(d) + @(e) + @(f) + @(g) + @(h) - @(@(@(@(@(@(@(@(i))))))));",
    "@ :increase @; @ :use 1; @ :in [@, @]; @ in {@, @}; t :in @ + [1, 2]; t :in @(a) - [1, 2];",
    "@: a(); @ : @(@); l:@(x); l:@; ordered(@: a(), l:@()); start(@) < end(@);",
    "goal @; goal [end] @(a); goal { @; }; [start] contains @; [all] @ (a);",
    "when @ { @; } else { @; } @ := 1; when @() { @; }; when @(a) { x; }; @(b) := 1; when [@] @ - 1 > 0 {}",
    "forall (@ @) { @; } @(a); x and exists (T @) { @(@); };",
];

#[test]
fn a_new_word_parses_as_any_other_name() {
    for text in USES {
        let expected = parse(&text.replace('@', "name")).root_node().to_sexp();
        for word in WORDS {
            let text = text.replace('@', word);
            assert_eq!(parse(&text).root_node().to_sexp(), expected, "{text}");
            assert!(errors(&text).is_empty(), "{text}");
        }
    }
}

#[test]
fn a_mistake_in_a_new_construct_is_placed_and_costs_one_statement() {
    for (text, expected) in [
        ("x := if (a) then 1;", "expected an operator or `else`, found `;`"),
        ("x := if a 1 else 2;", "expected an operator or `then`, found `1`"),
        ("x := sum (T t) { a b };", "expected an operator or `}`, found `b`"),
        ("x := sum (T t) { a; } + ;", "expected an expression, found `;`"),
        ("x := sum(a) + prefer(b) c;", "expected an operator or `;`, found `c`"),
        ("minimize sum (T t) { };", "expected an expression, found `}`"),
        ("prefer [1] a :weight;", "expected an expression, found `;`"),
        ("type C := {red green};", "expected `,` or `}`, found `green`"),
        ("type C = {red, green};", "ANML writes `:=`, not `=`"),
    ] {
        let text = format!("{text}\n[end] done;");
        let parsed = read(&text);
        let messages: Vec<&str> = parsed.errors.iter().map(|error| error.message.as_str()).collect();
        assert_eq!((messages, parsed.statements.len()), (vec![expected], 1), "{text}");
    }
}

fn read(text: &str) -> Parsed {
    PieceText::new(text, &split::Cut::run(0..text.len(), split::BlockPart::None)).read()
}

fn first_statement(text: &str) -> Statement {
    read(text).statements.remove(0)
}

#[test]
fn a_call_or_a_subtraction_is_an_objective_unless_the_word_is_declared() {
    for (text, expected) in [
        ("minimize (a + b);", "(a + b)"),
        ("maximize (a + b) * 2 - c;", "(a + b) * 2 - c"),
        ("minimize -a * b + c;", "-a * b + c"),
        ("minimize(a).cost;", "(a).cost"),
        ("prefer /* either */ (a or b) and c;", "(a or b) and c"),
    ] {
        let statement = first_statement(text);
        let rest = match statement.as_objective(text, |_| false).unwrap().kind {
            StatementKind::Objective(objective) => objective.value.span,
            StatementKind::Preference(preference) => preference.goal.span,
            other => panic!("{other:?}"),
        };
        assert_eq!(rest.text(text), expected);
        assert_eq!(statement.as_objective(text, |_| true), None);
    }
    for text in ["minimize;", "minimize(a, b);", "prefer(a) := true;", "prefer > 1;", "minimize_it(a);", "(prefer(a));"]
    {
        assert_eq!(first_statement(text).as_objective(text, |_| false), None, "{text}");
    }
}
