//! What hovers and hints say of waits, slack, resources and the clock.

use expect_test::expect;

use crate::command_line::changes::{THEATRE, THEATRE_PLAN};
use crate::protocol::client::Client;

/// The theatre with a clock, and with its best schedule both shown and written into the file.
fn solved() -> (Client, String) {
    let mut client = Client::start();
    client.configure(serde_json::json!({ "solve": { "improveSeconds": 0 } }));
    let steps: String = THEATRE_PLAN.lines().map(|step| format!("//   {step}\n")).collect();
    let text = format!("// anml: clock 07:00 minutes\n{THEATRE}// anml schedule v1, model 0\n{steps}");
    let uri = client.open("theatre.anml", &text);
    client.solve(&uri);
    client.command("anml.writeSchedule", &uri);
    (client, uri)
}

fn hover(client: &mut Client, uri: &str, needle: &str) -> String {
    client.at("textDocument/hover", uri, needle)["contents"]["value"].as_str().unwrap().to_owned()
}

#[test]
fn an_object_shows_its_day() {
    let (mut client, uri) = solved();
    expect![[r#"
        ```anml
        instance Surgeon surg1
        ```

        In the schedule, `surg1` is busy 40% of its time on shift. It is there from 30 to 330 (07:30–12:30).

        ```text
        35.01 to 80.01 (07:35–08:20)    operate(p1, th1, surg1, an1), slack 10
        155.02 to 215.02 (09:35–10:35)  operate(p3, th1, surg1, an2), slack 10.01
        ```"#]]
    .assert_eq(&hover(&mut client, &uri, "instance Surgeon su$0rg1"));
    expect![[r#"
        ```anml
        instance Patient p1
        ```

        In the schedule:

        ```text
        0 to 20 (07:00–07:20)          preop(p1), slack 10
        20.01 to 150.01 (07:20–09:30)  operate(p1, th1, surg1, an1), slack 10
        ```"#]]
    .assert_eq(&hover(&mut client, &uri, "instance Patient p$01"));
}

#[test]
fn a_deadline_shows_its_slack_and_a_step_its_wait() {
    let (mut client, uri) = solved();
    expect![[r#"
        This goal can hold just after 285 at the earliest.

        This goal is reached at 295.03 (11:55) in the schedule.

        It is due at 540 (16:00), and met with 244.97 to spare."#]]
    .assert_eq(&hover(&mut client, &uri, "[5$040]"));
    expect![[r#"
        `operate(p4, th2, surg2, an1)` runs from 180.03 to 295.03 (10:00–11:55).

        It waits for `clean(th2)`, which `clean_theatre(th2)` sets at 180.02 (10:00).

        ```text
        line 41: [start] clean(t) and not occupied(t)
        line 63: [end] clean(t) := true
        ```

        It is critical: it has no slack before the plan's end.

        It holds:
        - `surg2` from 195.03 to 225.03 (10:15–10:45)
        - `an1` from 180.03 to 235.03 (10:00–10:55)
        - `th2` from 180.03 to 235.03 (10:00–10:55)
        - 1 of `recovery_beds` from 235.03 to 295.03 (10:55–11:55)"#]]
    .assert_eq(&hover(&mut client, &uri, "180.03: ope$0rate"));
    let plan = client.open("theatre.plan", THEATRE_PLAN);
    assert!(
        hover(&mut client, &plan, "180.03: ope$0rate")
            .contains("It waits for clean(th2), which clean_theatre(th2) sets")
    );
}

#[test]
fn hints_have_clock_times() {
    let (mut client, uri) = solved();
    let hints: Vec<String> = client.schedule_hints(&uri).into_iter().map(|(_, text)| text + "\n").collect();
    expect![[r#"
        makespan 295.03, gap ≤ 4%, 12 steps, ends 11:55
        makespan still 295.03; no step changed
        runs 07:00–07:20 (p1) and 3 more
        runs 4 times, 07:20–11:55
        runs 4 times, 08:30–11:25
        reached at 295.03 (11:55)
        reached at 265.04 (11:25)
    "#]]
    .assert_eq(&hints.concat());
}
