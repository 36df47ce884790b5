//! `anml compile`, and the planner that it builds.

use std::path::Path;
use std::process::Command;

use super::support::{Folder, PAINT, Run};

/// It has statements with and without straight code, and names that mean something in Rust.
const DOMAIN: &str = "\
type Self; type Place; type Dock < Place;
instance Dock crate;
constant boolean match(Place from, Place to);
constant rational cost(Self r);
fluent Place a0(Self r);
fluent boolean unsafe(Place p);
fluent boolean größe(Place p);
fluent boolean charging(Self r);
fluent rational [0, 20] s(Self r);
action main(Self r, Place from, Place to) {
   duration := 4;
   [start] a0(r) == from and from != to and (match(from, to) or match(to, from));
   (start, end) not unsafe(to) and not charging(r);
   [start] s(r) >= cost(r) + 1/2;
   [start] s(r) :decrease cost(r);
   [end - 1/2] a0(r) := to;
};
action fn(Self r, integer [1, 2] units) {
   duration := 2 * units;
   [all] a0(r) == crate;
   [start] not charging(r);
   [start] charging(r) := true;
   [end] charging(r) := false;
   [end] s(r) := s(r) + duration + units;
};
action impl(Self r) {
   duration := 1;
   start >= 15;
   [start] max(s(r), cost(r)) >= sum (Self other) { if charging(other) then 1 else 0 };
   [start] a0(r) != crate and not größe(a0(r));
   [end] größe(a0(r)) := true;
};
";

/// Nothing can happen in it, so a planner that was pruned by this state would solve nothing.
const LARGEST: &str = "\
instance Self r1, r2, r3;
instance Place hall, lab, store, COMPILED;
match(*, *) := false; cost(*) := 100;
[start] { a0(*) := store; unsafe(*) := true; größe(*) := true; charging(*) := true; s(*) := 0; };
[end] größe(store);
";

/// Fewer objects, in another order, with other constants, a timed effect and other goals.
const SMALLER: &str = "\
instance Place lab, COMPILED, hall;
instance Self r3;
match(*, *) := false; match(crate, hall) := true; match(lab, hall) := true; cost(r3) := 2;
[start] { a0(r3) := crate; unsafe(*) := false; unsafe(lab) := true; größe(*) := false; charging(r3) := false; };
[start] s(r3) := 0;
[20] unsafe(lab) := false;
[end] größe(lab);
";

#[test]
fn one_planner_serves_its_domain_and_falls_back_on_the_rest() {
    let folder = Folder::with(&[("domain.anml", DOMAIN), ("largest.anml", LARGEST)]);
    // The workspace's target folder already has the registry's crates.
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let mut compile = folder.command("compile domain.anml largest.anml -o planner --debug --cache");
    compile.arg(scratch.join("planners")).env("CARGO_TARGET_DIR", scratch.join("..")).env("CARGO_NET_OFFLINE", "true");
    Run::of(&mut compile).exits(0).says("built planner");

    // With one thread both must print the same. Returns the planner's run.
    let compare = |domain: &str, problem: &str, flags: &str| {
        folder.write("d.anml", domain);
        folder.write("p.anml", problem);
        let arguments = format!("d.anml p.anml --threads 1 {flags}");
        let general = folder.run(&format!("solve {arguments}"));
        let mut planner = Command::new(folder.path("planner"));
        let compiled = Run::of(planner.args(arguments.split_whitespace()).current_dir(folder.path("")));
        assert_eq!((compiled.code, &compiled.stdout), (general.code, &general.stdout), "{}", compiled.stderr);
        compiled
    };
    let fitting = |domain: &str, problem: &str, flags: &str| {
        let run = compare(domain, problem, flags);
        assert!(!run.stderr.contains("general search"), "{}", run.stderr);
        run
    };

    let subset = fitting(DOMAIN, SMALLER, "").exits(0).says("main(r3, hall, lab)").says("impl(r3)");
    folder.write("found.plan", subset.stdout);
    folder.run("validate d.anml p.anml --plan found.plan").exits(0);
    let changed_goal = fitting(DOMAIN, &SMALLER.replace("[end] größe(lab)", "[end] a0(r3) == hall"), "").exits(0);
    assert!(changed_goal.stdout.contains("main(r3, crate, hall)") && !changed_goal.stdout.contains("lab"));
    fitting(DOMAIN, &SMALLER.replace("[end] größe(lab)", "[end] a0(r3) == COMPILED"), "").exits(1);
    fitting(DOMAIN, &SMALLER.replace("cost(r3) := 2;", ""), "").exits(1);
    fitting(DOMAIN, &SMALLER.replace("größe(lab)", "größe(lap)"), "").exits(2).says("p.anml:7");
    fitting(DOMAIN, SMALLER, "--format chart --uncontrollable impl=10").exits(0);
    fitting(DOMAIN, SMALLER, "--verbose").exits(0).says("phase=solving");
    let (first_fluent, range) = ("constant boolean match(Place from, Place to);\n", "[0, 20]");
    fitting(&(DOMAIN.replace(first_fluent, "").replace(range, "[0, 30]") + first_fluent), SMALLER, "").exits(0);

    let falls_back = |domain: &str, problem: &str, reason: &str| {
        let run = compare(domain, problem, "").exits(0);
        assert!(run.stderr.contains(&format!("using the general search, because {reason}")), "{}", run.stderr);
    };
    falls_back(DOMAIN, &SMALLER.replace("r3", "r4"), "the compiled model has no object `r4`");
    falls_back(DOMAIN, &format!("{SMALLER}instance Dock store;"), "`store` is not of type `Dock`");
    falls_back(&DOMAIN.replace("end - 1/2", "end - 1"), SMALLER, "the action `main` differs");
    falls_back(&DOMAIN.replace(":= 4", ":= 5"), SMALLER, "the action `main` differs");
    falls_back(&DOMAIN.replace("start >= 15", "start >= 16"), SMALLER, "the action `impl` differs");
    falls_back(&DOMAIN.replace("rational cost", "integer cost"), SMALLER, "the fluent `cost` differs");
    falls_back(PAINT, "type Other;", "the compiled model has no action `paint`");
}

#[test]
fn emit_needs_no_toolchain_and_a_build_says_that_it_does() {
    let folder = Folder::with(&[("paint.anml", PAINT)]);
    let without_cargo = |arguments| Run::of(folder.command(arguments).env("PATH", folder.path("nowhere")));
    without_cargo("compile paint.anml -o planner").exits(2).says("needs a Rust toolchain").says("not on the PATH");
    for _ in 0..2 {
        without_cargo("compile paint.anml --emit out").exits(0);
    }
    for file in ["Cargo.toml", "Cargo.lock", "src/main.rs", "library/planner-core/src/lib.rs"] {
        assert!(folder.path("out").join(file).is_file(), "{file}");
    }
    assert!(!folder.path("planner").exists() && !folder.path("out/target").exists());
}

#[test]
fn nothing_of_the_users_is_written_over() {
    let folder = Folder::with(&[("paint.anml", PAINT), ("model", PAINT), ("Cargo.toml", "mine")]);
    folder.run("compile paint.anml --emit .").exits(2).says("holds other files");
    folder.run("compile model -o paint.anml").exits(2).says("the name of a model");
    folder.run("compile model -o ./model").exits(2).says("the name of a model");
    folder.run("compile model -o missing/planner").exits(2).says("cannot write missing/planner");
    assert_eq!([folder.read("Cargo.toml"), folder.read("model")], [b"mine", PAINT.as_bytes()]);
}

#[test]
fn a_model_with_errors_or_no_destination_is_refused() {
    let folder = Folder::with(&[("paint.anml", PAINT), ("bad.anml", "[end] nothing;")]);
    folder.run("compile paint.anml").exits(2).says("--emit");
    folder.run("compile bad.anml --emit out").exits(2).says("bad.anml:1");
    assert!(!folder.path("out").exists());
}
