//! Sums, conditionals, built-in functions and windows, through the commands.

use super::support::Folder;

const MIXER: &str = "\
type Colour := {red, green, blue};
constant integer litres(Colour c);
constant boolean dark(Colour c) := false;
fluent integer level(Colour c) := 0;
fluent integer peak := 0;
fluent Colour last := red;
action mix(Colour c) {
   duration := max(2, litres(c)) + if dark(c) then 3 else 0;
   [start] level(c) == 0 and abs(peak - litres(c)) <= 3;
   [start + if dark(c) then 2 else 1] level(c) := litres(c);
   [end] peak := max(peak, min(litres(c), 4));
   [end] last := if dark(c) then red else c;
};
litres(red) := 1; litres(green) := 3; litres(blue) := 6; dark(blue) := true;
[end] sum (Colour c) { level(c) } >= 9 and peak == 4 and last == red;
";

const PRESS: &str = "\
type Job := {early, late};
constant integer opens(Job j); constant integer due(Job j);
fluent boolean done(Job j) := false;
action press(Job j) {
   duration := 5;
   start >= opens(j);
   end <= due(j);
   [end] done(j) := true;
};
opens(early) := 3; due(early) := 8; opens(late) := 20; due(late) := 40;
[end] done(early) and done(late);
";

#[test]
fn they_are_converted_to_pddl_and_a_plan_maps_back() {
    let folder = Folder::with(&[("m.anml", MIXER)]);
    folder.run("convert m.anml --to pddl -o out").exits(0);
    folder.write("encoded.plan", folder.run("solve out/domain.pddl out/problem.pddl").exits(0).says("mix").stdout);
    folder.write("m.plan", folder.run("convert m.anml --to pddl --plan encoded.plan").exits(0).says("blue").stdout);
    folder.run("validate m.anml --plan m.plan").exits(0);

    folder.write("m.anml", MIXER.replace("<= 3", "<= 2"));
    folder.run("convert m.anml --to pddl -o out").exits(0);
    folder.run("solve out/domain.pddl out/problem.pddl").exits(1);
}

#[test]
fn what_pddl_cannot_say_is_refused_by_name() {
    let instant = MIXER.replace("start + if dark(c) then 2 else 1", "end");
    for (model, name) in [
        (PRESS.to_owned(), "a time of the plan inside an action"),
        (instant.replace("max(2, litres(c))", "max(2, peak)"), "`max` in a duration that can change"),
        (format!("{instant} minimize abs(peak - 2);"), "`abs` in a duration that can change, or in an objective"),
        (format!("{instant} [end] sum (Colour a, Colour b) {{ max(level(a), level(b)) }} > 0;"), "over 6 uses of `if`"),
    ] {
        Folder::with(&[("m.anml", &model)])
            .run("convert m.anml --to pddl -o out")
            .exits(2)
            .says(name)
            .says("--> m.anml:");
    }
}

#[test]
fn a_step_outside_its_window_is_named_with_the_times() {
    let folder = Folder::with(&[("m.anml", PRESS)]);
    folder.run("solve m.anml --optimize").exits(0).says("3: press(early) [5]").says("20: press(late) [5]");
    for (start, message) in [
        ("2.5", "`press(early)` starts at 2.5, and must start at 3 or later (`opens(early)` is 3)"),
        ("4", "`press(early)` ends at 9, and must end by 8 (`due(early)` is 8)"),
    ] {
        folder.write("m.plan", format!("{start}: press(early) [5]\n20: press(late) [5]"));
        folder.run("validate m.anml --plan m.plan").exits(1).says(message);
    }
}

#[test]
fn a_window_is_explained_in_the_models_own_words() {
    let folder = Folder::with(&[("m.anml", &PRESS.replace("[end] done(early) and", "[22] done(early) and"))]);
    folder.run("solve m.anml").exits(1).says("`start >= 20`");
    folder.write("m.anml", PRESS.replace("due(early) := 8", "due(early) := 7"));
    folder.run("check m.anml").says("leave no room for `press(early)`, which lasts 5");
}
