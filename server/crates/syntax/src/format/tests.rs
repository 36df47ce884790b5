use expect_test::{Expect, expect};

use super::*;

fn formatted(text: &str) -> String {
    let once = format(text, Options::default()).unwrap();
    assert_eq!(format(&once, Options::default()).unwrap(), once, "formatting again changed it");
    once
}

fn check(text: &str, expected: Expect) {
    expected.assert_eq(&formatted(text));
}

const UNTIDY: &str = "

// The cell.
type Arm<Tool with{variable Place at ;predicate free( );};
instance Place a,b ;fluent integer[0,5]level:=-1+ 2;


action move(Arm r,Place to)
{

  duration:in[ 2,4 ];   // the world decides
  [ all ]r . at==a:->to;
      ( start+1,end ]not(level>=3)and
  r.free;
  [end]{level:increase 1;r.free:=true;};
  when [start]level>0{
  [end]level:=0;
  }
  else{[end]level:=1;};
  forall(Place p){ p in{a,b}; };
  :decomposition{first:move(r,
  to);end(first)<end;
  /* last */

  };

}
;
level(*):=0;;";

#[test]
fn lays_out_every_construct() {
    check(
        UNTIDY,
        expect![[r#"
        // The cell.
        type Arm < Tool with {
           variable Place at;
           predicate free();
        };
        instance Place a, b;
        fluent integer [0, 5] level := -1 + 2;

        action move(Arm r, Place to) {
           duration :in [2, 4]; // the world decides
           [all] r.at == a :-> to;
           (start + 1, end] not (level >= 3) and
              r.free;
           [end] { level :increase 1; r.free := true; };
           when [start] level > 0 {
              [end] level := 0;
           } else { [end] level := 1; };
           forall (Place p) { p in {a, b}; };
           :decomposition {
              first : move(r,
                 to);
              end(first) < end;
              /* last */
           };
        };
        level(*) := 0;;
    "#]],
    );
}

#[test]
fn keeps_comments_wherever_they_stand() {
    check(
        "action a(/* none */)// why\n{ // first\n/** doc */ [start] p and // left\n// between\nq // right\n;\n// last\n}// end",
        expect![[r#"
            action a(/* none */) // why
            { // first
               /** doc */ [start] p and // left
                  // between
                  q // right
                  ;
               // last
            } // end
        "#]],
    );
}

#[test]
fn keeps_the_line_ends() {
    for line_end in ["\r\n", "\r"] {
        assert_eq!(formatted(&UNTIDY.replace('\n', line_end)), formatted(UNTIDY).replace('\n', line_end));
    }
}

#[test]
fn an_empty_file_stays_empty() {
    assert_eq!(formatted(" \n\u{a0}\n"), "");
    assert_eq!(formatted("action a(){\n\n};"), "action a() {};\n");
}

#[test]
fn indents_as_asked() {
    let with = |indent| format("action a(){p;};", Options { indent: Some(indent) }).unwrap();
    assert_eq!(with(Indent::Tabs), "action a() {\n\tp;\n};\n");
    assert_eq!(with(Indent::Spaces(2)), "action a() {\n  p;\n};\n");
}

#[test]
fn refuses_a_syntax_error() {
    assert!(matches!(format("type A;\naction a( {", Options::default()), Err(Error::Syntax { .. })));
}

#[test]
fn a_range_touches_only_its_lines() {
    let text = "x:=1;\ny:=2;\nz:=3;\n";
    let gaps =
        |range| edits(text, Some(range), Options::default()).unwrap().iter().map(|edit| edit.0.end).collect::<Vec<_>>();
    assert_eq!(gaps(8..8), [7, 9]);
    assert_eq!(gaps(6..12), [7, 9]);
}

#[test]
fn a_long_chain_does_not_overflow_the_stack() {
    let text = format!("[end] p{};\n", " and p".repeat(20_000));
    assert_eq!(formatted(&text.replace(" and", "  and")), text);
}

#[test]
fn any_spacing_keeps_the_tokens_and_settles_at_once() {
    let mut random = fastrand::Rng::with_seed(4);
    let visible = |text: &str| text.split_whitespace().collect::<String>();
    let tidy = formatted(UNTIDY);
    for _ in 0..200 {
        let mut text = String::new();
        for line in tidy.lines().filter(|line| !line.contains('/')) {
            for word in line.split_inclusive([' ', '(', ';', ',']) {
                text += word;
                text += random
                    .choice(["", "", "", " ", "\t", "\n", "\n\n\n", " /* c */ ", " // c\n", "\n/* c\n*/"])
                    .unwrap();
            }
        }
        assert_eq!(visible(&formatted(&text)), visible(&text));
    }
}

#[test]
fn lays_out_objectives_and_their_terms() {
    check(
        "type Colour:={ red,green };minimize  sum(T x){a(x)}+max( a,b );maximize (a+b)*2;minimize -a;prefer(a);
prefer[1]a:weight 2;prefer(0,1]a;x:=if(a)then-1
else sum(T x){
a(x)
};",
        expect![[r#"
            type Colour := {red, green};
            minimize sum (T x) { a(x) } + max(a, b);
            maximize (a + b) * 2;
            minimize -a;
            prefer(a);
            prefer [1] a :weight 2;
            prefer (0, 1] a;
            x := if (a) then -1
               else sum (T x) {
                  a(x)
               };
        "#]],
    );
}
