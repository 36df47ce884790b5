//! Reading other planners' output, printing, and the charts.

use expect_test::expect;
use planner_core::model::{Domain, Parameter, Problem, Semantics, Value};

use super::*;

const PLAN: &str = include_str!("../../../../../tests/command_line/pddl/depot.plan");

fn depot() -> Problem {
    let domain = include_str!("../../../../../tests/command_line/pddl/depot-domain.pddl");
    anml_analysis::pddl::read(&[domain, include_str!("../../../../../tests/command_line/pddl/depot-problem.pddl")])
        .problem
}

/// The plan as we print it, or its errors with the text that they mark.
fn reprint(problem: &Problem, text: &str) -> String {
    let read = read_plan(problem, text);
    let errors: Vec<String> =
        read.errors.iter().map(|error| format!("{:?}: {}", &text[error.span.clone()], error.message)).collect();
    if errors.is_empty() { print_plan(problem, &read.plan, None) } else { errors.join("\n") }
}

#[test]
fn other_planners_output_is_read_as_it_is() {
    for text in [
        "0: check-out(van1)\n0.5: load(box, van1, hub) [1]",
        "TimeTriggeredPlan:\n    0.0: check-out(van1)\n    0.5: load(box, van1, hub) [1.0]\n",
        "status: SOLVED_SATISFICING\nengine: Tamer\nplan: TimeTriggeredPlan:\n    0: check-out(van1)\n    1/2: load(box, van1, hub) [1]",
        "plan: \n0\t(check-out van1)\t0\n0.5\t(load box van1 hub)\t1\n",
        "0 (check-out van1)\n0.5 (load box van1 hub) [1]",
        "0: (check-out van1) [1]\n0.5: (load box van1 hub) 1\nTime: 0\nPlanning Time (msec): 12\nstatus: solved",
        "0: (check-out van1)\n0.5: (load box van1 hub) [1]\nPlan length: 2 step(s).\nExpanded 9 state(s).\nTime 0.02\n\
         time spent: 0.00 seconds parsing\n 0.01 seconds total time",
        "0.000: (check-out van1)\r\n0.500: (load box van1 hub)[1.000] ; why not\r\n",
        "\u{feff}0:\u{a0}(check-out van1)\r5e-1 :\t(load box van1 hub) [ 1 ]",
        "; Version LPG-td-1.4\n; MakeSpan 1.5\n\n0.0000:   (CHECK-OUT VAN1) [0.0000])\n0.5000:   (LOAD BOX VAN1 HUB) [1.0000])",
        "Plan computed:\n   Time: (ACTION) [action Duration; action Cost]\n 0.0000: (CHECK-OUT VAN1) [D:0.0000; C:1.0000]\n \
         0.5000: (LOAD BOX VAN1 HUB) [D:1.0000; C:0.1000]\n\nSolution number: 1\nTotal time: 0.01\nActions: 2",
        "Number of literals: 12\nConstructing lookup tables: [10%] [20%]\n50% of the ground actions are compression-safe\n\
         b (2.000 | 0.000)\n; Plan found with metric 9.000\n0.000: (check-out van1)  [0.001]\n8.000: (load box van1 hub)  [1.000]\n\
         * All goal deadlines now no later than 9.000\n;;;; Solution Found\n; States evaluated: 4\n; Cost: 1.500\n\
         0.000: (check-out van1)  [0.001]\n0.500: (load box van1 hub)  [1.000]\n",
    ] {
        assert_eq!(reprint(&depot(), text), "0: (check-out van1)\n0.5: (load box van1 hub) [1]\n", "{text}");
    }
}

#[test]
fn steps_without_times_follow_each_other() {
    let expected = "0: (load box van1 hub) [1]\n1.01: (check-out van1)\n";
    assert_eq!(reprint(&depot(), "(load box van1 hub) [1]\n(check-out van1)\n; cost = 2"), expected);
    assert_eq!(reprint(&depot(), "SequentialPlan:\n    check-out(van1)"), "0: (check-out van1)\n");
    assert_eq!(reprint(&depot(), "(check-out van1)\nSearch time: 0.01s\nnodes = 3"), "0: (check-out van1)\n");
    assert_eq!(reprint(&depot(), "TimeTriggeredPlan:\n"), "");
}

#[test]
fn a_broken_step_is_never_taken_for_a_header() {
    let lines = [
        "this is not a plan",
        "0 check-out van1\n1: (check-out van1)",
        "0: (check-out van1)\nlater: (check-out van1)",
        "0: (check-out van1)\ncheck-out(van1): 2",
        "soon: (check-out van1)\n1: (check-out van1)",
        "0: (check-out van1)\nand so on",
        "0: (check-out van1",
        "0: check-out(van1,)",
        "0: (load box van1 hub) [one]",
        "0: (load box van1 hub) [1/0]",
        "0: (load box van1 hub) [1] twice",
        "0: (load box van1 hub)",
        "0: (load box van1) [1]",
        "0: (lod box van1 hub) [1]",
        "0: (load box van9 hub) [1]",
    ];
    expect![[r#"
        "this is not a plan": expected a step such as `0: move(a, b) [2]` or `0: (move a b) [2]`
        "0 check-out van1": expected a step such as `0: move(a, b) [2]` or `0: (move a b) [2]`
        "later: (check-out van1)": expected a step such as `0: move(a, b) [2]` or `0: (move a b) [2]`
        "check-out(van1): 2": expected a step such as `0: move(a, b) [2]` or `0: (move a b) [2]`
        "soon: (check-out van1)": expected a step such as `0: move(a, b) [2]` or `0: (move a b) [2]`
        "and so on": expected a step such as `0: move(a, b) [2]` or `0: (move a b) [2]`
        "": expected `)`
        ")": expected an argument
        "one": expected a duration such as `2`, `0.5` or `10/7`
        "1/0": this is not a duration: division by zero
        "t": expected a duration such as `[2]`, or the end of the line
        "0: (load box van1 hub)": `load` takes time, so its step needs a duration, such as `[2]`
        "0: (load box van1) [1]": `load` takes 3 arguments, and is given 2
        "lod": `lod` is not an action of the model; did you mean `load`?
        "van9": `van9` is not an object of the model; did you mean `van1`?"#]]
    .assert_eq(&lines.map(|text| reprint(&depot(), text)).join("\n"));
}

#[test]
fn anml_names_keep_their_case() {
    let mut problem = depot();
    problem.semantics = Semantics::Anml;
    let expected =
        "\"Load\": `Load` is not an action of the model; `load` is, and names that differ in case are different";
    assert_eq!(reprint(&problem, "0: Load(box, van1, hub) [1]"), expected);
}

#[test]
fn locals_are_printed_in_comments_and_read_back() {
    let mut problem = depot();
    problem.semantics = Semantics::Anml;
    let local = |name: &str, domain| Parameter { name: name.to_owned(), domain };
    problem.actions[1].body.locals = vec![local("fast", Domain::Boolean), local("t", Domain::Integer(None, None))];
    problem.body.locals = vec![local("due", Domain::Integer(None, None))];
    let text = "0: recharge(van1) [2] // locals: fast = true, t = 1\n// plan locals: due = 7\n";
    assert_eq!(reprint(&problem, text), text);
    assert_eq!(read_plan(&problem, text).plan.locals, [Value::Number(7.into())]);
    assert!(
        reprint(&problem, "0: recharge(van1) [2] // locals: t = 1").contains("not the model's locals (`fast`, `t`)")
    );
}

#[test]
fn rounding_keeps_an_end_and_a_start_together() {
    let problem = depot();
    let plan = read_plan(&problem, "2/7: (recharge van1) [8/7]\n10/7: (recharge van1) [2]").plan;
    assert_eq!(print_plan(&problem, &plan, Some(2)), "0.29: (recharge van1) [1.14]\n1.43: (recharge van1) [2.00]\n");
}

#[test]
fn only_a_rounded_duration_is_called_rounding() {
    let problem = depot();
    let advice = |duration| {
        let plan = read_plan(&problem, &PLAN.replace("10/7", duration)).plan;
        judge(&problem, &plan, &Default::default())
            .unwrap_err()
            .message
            .split_once("valid with ")
            .map(|(_, flag)| flag.to_owned())
    };
    assert_eq!(advice("1.4286").as_deref(), Some("`--tolerance 0.0001`"));
    assert_eq!(advice("1.4285714285714286").as_deref(), Some("`--tolerance 0.000000001`"));
    assert_eq!([advice("1.4296"), advice("1")], [None, None]);
}

#[test]
fn the_text_chart_has_a_line_for_each_step() {
    let problem = depot();
    let locate =
        |origin: planner_core::model::Origin| Some(Place { file: "f".to_owned(), line: origin.0 as u32, column: 1 });
    let lines = text_chart(&Report::of_plan(&problem, &read_plan(&problem, PLAN).plan, &locate), 72);
    expect![[r#"
        4 steps, makespan 4.5

        start   end  step                    ╷0              ╷2             ╷4
            0     0  check-out(van1)         │
            0     1  load(box, van1, hub)    ━━━━━━━━
            1  17/7  drive(van1, hub, shop)          ━━━━━━━━━━━
          2.5   4.5  unload-all(van1, shop)                     ━━━━━━━━━━━━━━━━

        goal at(box, shop): reached at 4.5
        goal forall (parcel x) { not at(x, shop) or stamped(x); }: holds from the start"#]]
    .assert_eq(&lines.iter().map(|line| line.text.as_str()).collect::<Vec<_>>().join("\n"));
    let drive = lines.iter().find(|line| line.step == Some(2)).unwrap();
    assert_eq!(drive.source, locate(problem.actions[2].origin));
}

#[test]
fn names_stay_text_in_the_svg() {
    let mut problem = depot();
    let plan = read_plan(&problem, PLAN).plan;
    problem.objects[1].name = "<script>&\u{1}".to_owned();
    let chart = svg(&Report::of_plan(&problem, &plan, &|_| None));
    assert!(chart.contains("&lt;script&gt;&amp;\u{fffd}") && !chart.contains("<script"), "{chart}");
}

#[test]
fn mutated_plans_never_panic_and_print_back_as_they_were_read() {
    let (problem, mut rng) = (depot(), fastrand::Rng::with_seed(3));
    let pieces = [
        "(",
        ")",
        "[",
        "]",
        ":",
        ",",
        ";",
        "//",
        "/",
        "-",
        "\n",
        "\r",
        " ",
        "é",
        "9",
        "0",
        "e38",
        ".",
        "hub",
        "// locals:",
        "[D:",
        "step",
    ];
    let mut judged = 0;
    for _ in 0..1500 {
        let mut text = PLAN.to_owned();
        for _ in 0..rng.usize(1..4) {
            let from = text.floor_char_boundary(rng.usize(..=text.len()));
            let to = text.floor_char_boundary(from + rng.usize(..3));
            text.replace_range(from..to, if rng.bool() { "" } else { rng.choice(pieces).unwrap() });
        }
        let read = read_plan(&problem, &text);
        assert!(read.errors.iter().all(|error| text.get(error.span.clone()).is_some()), "{text}");
        assert_eq!(read_plan(&problem, &print_plan(&problem, &read.plan, None)).plan, read.plan, "{text}");
        judged += usize::from(read.errors.is_empty() && judge(&problem, &read.plan, &Default::default()).is_err());
        let report = Report::of_plan(&problem, &read.plan, &|_| None);
        assert!(!text_chart(&report, 60).is_empty() && svg(&report).ends_with("</svg>\n"));
    }
    assert!(judged > 20, "{judged}");
}
