//! The diagnostics of the front end, of the on-save check and of a failed solve.

use planner_core::FindingKind;

use super::Rule;

crate::declare_rules! {
    /// The text is not ANML. The statement is left out, and the rest of the file is still checked.
    SYNTAX("syntax", Error, "fluent boolean lit := false\n[end] lit;");
    /// This is how PDDL, C or Python says it. ANML writes `and`, `or` and `not`, compares with `==`, assigns
    /// with `:=`, and starts a comment with `//`.
    FOREIGN_SYNTAX("foreign-syntax", Error, "fluent boolean a := true, b := true;\n[end] a && b;");
    /// The model is past one of the [limits](limits.md). `anml check` exits 2.
    LIMIT_EXCEEDED("limit-exceeded", Error, "constant float huge := 1e99;");
    /// Nothing declares this name. Names that differ only in case are different. If the declaration is in another
    /// file, see [models in several files](language.md#models-in-several-files).
    UNKNOWN_NAME("unknown-name", Error, "fluent boolean done := false;\n[end] dome;");
    /// Two declarations have one name. Types, actions, labels and values each have names of their own, so a type and
    /// an action may share one. It is only a warning if both declarations say the same, or if they are parameters
    /// that nothing reads.
    DUPLICATE_NAME("duplicate-name", Error, "fluent boolean level;\nfluent integer level;");
    /// A type would be a subtype of itself.
    CYCLIC_TYPE("cyclic-type", Error, "type Room < Place;\ntype Place < Room;");
    /// A value is not of the type that is needed where it stands. `!=` between objects of unrelated types is only a
    /// warning: it is always true.
    TYPE_MISMATCH("type-mismatch", Error, "fluent integer speed := 2;\n[end] speed > true;");
    /// A fluent or a task has too many or too few arguments.
    WRONG_ARGUMENTS("wrong-arguments", Error, "type Robot;\nfluent boolean busy(Robot r) := false;\n[end] busy;");
    /// Only a fluent can change. A constant gets its value at the top level, once.
    NOT_ASSIGNABLE("not-assignable", Error, "constant integer speed := 2;\naction tune() {\n   [end] speed := 3;\n};");
    /// The construct is ANML, but cannot stand here.
    MISPLACED("misplaced", Error, "action build() {\n   type Wall;\n};");
    /// A time is one time-point plus or minus a number, and is not a value that a fluent can hold.
    INVALID_TIME("invalid-time", Error, "fluent boolean dry;\naction paint() {\n   [start + end] dry := true;\n};");
    /// A type's range is empty, or a bound of it is not a number.
    INVALID_RANGE("invalid-range", Error, "fluent integer [5, 1] level;");
    /// A number lies outside the range that was declared for it. In an action or a goal this is a warning: the
    /// statement has a meaning, and can never be carried out.
    OUT_OF_RANGE("out-of-range", Error, "fluent integer [0, 5] level;\n[start] level := 9;");
    /// A calculation divides by zero, or its exact result is too large to hold. It is a warning if it happens only
    /// for some objects.
    ARITHMETIC("arithmetic", Error, "constant float speed := 1 / 0;");
    /// One variable is given two different initial values. Giving the same value twice is harmless.
    DUPLICATE_INITIAL_VALUE("duplicate-initial-value", Error, "fluent boolean lit;\n[start] lit := true;\n[start] lit := false;");
    /// An initial value is worked out from a variable that has none.
    UNDEFINED_INITIAL_VALUE("undefined-initial-value", Error, "constant integer full;\nfluent integer charge := full;");
    /// An objective reads a variable that can never have a value, or a preference's weight or time has none, or its
    /// weight is negative or can change.
    INVALID_OBJECTIVE("invalid-objective", Error, "fluent integer cost;\nminimize cost;");
    /// The planner does not plan with this construct. The rest of the model is still checked, and `anml solve`
    /// reports it as an error and exits 2.
    UNSUPPORTED("unsupported", Warning, "fluent float fuel := 9;\naction fly() {\n   [all] fuel :decrease 2;\n};");
    /// The model has a hierarchy: `motivated`, decompositions, tasks or labels. These are checked, and editor
    /// features work in them, but `anml solve` reports the first as an error and exits 2.
    HIERARCHY("hierarchy", Info, "action deliver() {\n   motivated;\n};");
    /// The statement could mean two things, often because [the dialects](dialects.md) differ. The message says
    /// which meaning it is given. It is only information where that meaning is probably the one intended.
    AMBIGUOUS("ambiguous", Warning, "fluent boolean done := false;\ndone;");
    /// The only annotation with a meaning is unified-planning's `"InstantaneousAction"`.
    UNKNOWN_ANNOTATION("unknown-annotation", Info, "action wait() ::(\"Slow\") {};");
    /// A comment that starts with `anml:` is not `allow(code)`, `allow-file(code)`, `domain PATH` or `clock`, or
    /// names a code that does not exist.
    UNKNOWN_DIRECTIVE("unknown-directive", Warning, "// anml: allow-file(unused-fluents)\ntype Robot;");
    /// An `// anml: clock` comment is malformed, or differs from an earlier one. Write the time at which the plan starts
    /// and the model's unit of time, as in `// anml: clock 2026-03-02T07:00 minutes`. The date may be left out.
    BAD_CLOCK("bad-clock", Warning, "// anml: clock 07:00 minuts\ntype Robot;");
    /// The file that an `// anml: domain PATH` comment names cannot be read. The path starts from the folder of the
    /// file that holds the comment.
    MISSING_DOMAIN("missing-domain", Error, "");
    /// A file has more diagnostics of one level than are shown.
    MORE_DIAGNOSTICS("more-diagnostics", Info, "");
    /// Nothing reads or writes a fluent. It is only a hint if a whole problem reads it and never writes it, or writes
    /// it and never reads it. Checked on save.
    UNUSED_FLUENT("unused-fluent", Warning, "fluent boolean spare := false;");
    /// Nothing can make a goal true. It is shown at the root of the cause, and the related places follow the chain
    /// from the goal down to there. Checked on save.
    UNREACHABLE_GOAL("unreachable-goal", Warning, "fluent boolean shipped := false;\n[end] shipped;");
    /// A goal is due before the earliest time at which it can be true. Checked on save.
    DEADLINE_TOO_EARLY(
        "deadline-too-early",
        Warning,
        "fluent boolean packed := false;\naction pack() {\n   duration := 4;\n   [end] packed := true;\n};\n[start + 3] packed;",
    );
    /// Timed effects make a condition true only for stretches that are shorter than the action needs, which is
    /// checked on save. Or bounds such as `start >= opens(j);` and `end <= due(j);` leave no room for the duration.
    WINDOW_TOO_SHORT(
        "window-too-short",
        Warning,
        "fluent boolean visible := false, sent := false;\naction send() {\n   duration := 5;\n   [all] visible;\n   \
         [end] sent := true;\n};\n[10] visible := true;\n[13] visible := false;\n[end] sent;",
    );
    /// The steps that the goals need take more of something than there can be: a stock, room in a store, or a resource
    /// that is never given back. Checked on save.
    SHORTAGE(
        "shortage",
        Warning,
        "type Plate;\ninstance Plate p1, p2;\nfluent integer [0, 9] tips := 1;\nfluent boolean filled(Plate p) := false;\n\
         action fill(Plate p) {\n   duration := 2;\n   [start] tips :decrease 1;\n   [end] filled(p) := true;\n};\n\
         [end] filled(p1) and filled(p2);",
    );
    /// The steps that the goals need have more work for a resource than fits before their deadlines, or in its shifts.
    /// Work is time, multiplied by the amount in use. Checked on save.
    TOO_MUCH_WORK(
        "too-much-work",
        Warning,
        "type Ship;\ninstance Ship s1, s2;\nfluent integer [0, 9] cranes := 1;\nfluent boolean loaded(Ship s) := false;\n\
         action load(Ship s) {\n   duration := 6;\n   [all] cranes :use 1;\n   [end] loaded(s) := true;\n};\n\
         [10] loaded(s1) and loaded(s2);",
    );
    /// An action takes something that nothing gives back, though the model elsewhere only borrows it. Checked on save,
    /// with or without a goal.
    NEVER_RELEASED(
        "never-released",
        Warning,
        "type Dish;\nfluent boolean free := true, prepped(Dish d);\naction rest() {\n   duration := 5;\n   [start] free;\n   \
         [start] free := false;\n   [end] free := true;\n};\naction prep(Dish d) {\n   duration := 2;\n   [start] free;\n   \
         [start] free := false;\n   [end] prepped(d) := true;\n};",
    );
    /// An assignment over an interval leaves its variable with no value during it, and sets it at its end. A shift is
    /// two timed effects: one where it begins, and one where it ends. Checked on save.
    NOT_A_SHIFT("not-a-shift", Warning, "fluent boolean on_shift := false;\n[30, 330] on_shift := true;\n[end] on_shift;");
    /// Goals cannot all hold together. Checked on save, and after a search that found no plan.
    CONFLICTING_GOALS(
        "conflicting-goals",
        Warning,
        "fluent integer [0, 3] level := 0;\naction fill() {\n   [end] level :increase 1;\n};\n[end] level == 1;\n[end] level == 2;",
    );
    /// No instance of an action can ever run to its end. Checked on save.
    ACTION_NEVER_RUNS(
        "action-never-runs",
        Warning,
        "constant boolean licensed := false;\nfluent boolean flown := false;\naction fly() {\n   [start] licensed;\n   \
         [end] flown := true;\n};\n[end] not flown;",
    );
    /// A variable is read and can never have a value, so no condition on it holds, not even a negative one. Give it
    /// an initial value, or give its fluent a default. Checked on save.
    MISSING_VALUE(
        "missing-value",
        Warning,
        "type Robot;\ninstance Robot r1, r2;\nconstant integer speed(Robot r);\nspeed(r1) := 2;\n\
         action move(Robot r) {\n   duration := 10 / speed(r);\n};\n[end] speed(r1) > 0;",
    );
    /// The on-save check reached its limit of time, memory or size, so it may have missed something.
    CHECK_CUT_SHORT("check-cut-short", Info, "");
    /// A solve tried everything and found no plan. The message names goals that cannot be met together.
    SEARCH_EXHAUSTED("search-exhausted", Warning, "");
    /// A solve gave up. The message says how far it got towards a proof that there is no plan.
    PARTIAL_PROOF("partial-proof", Info, "");
    /// An action or a fluent has too many instances to plan with. The message gives the count.
    TOO_LARGE("too-large", Warning, "");
}

/// The rule under which one of the planner's findings is reported.
pub fn for_finding(kind: &FindingKind) -> &'static Rule {
    RULES.iter().copied().find(|rule| rule.code == kind.code()).unwrap_or(&UNSUPPORTED)
}
