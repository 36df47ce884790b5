//! The diagnostics that only PDDL files get.

crate::declare_rules! {
    /// A PDDL file is malformed: a parenthesis has no partner, or a form is not what its place calls for, such as a
    /// condition of a durative action with no `at start`, `at end` or `over all`.
    SYNTAX("pddl-syntax", Error, "");
    /// A type, object, predicate, function or variable in a PDDL file is not declared.
    UNKNOWN_NAME("pddl-unknown-name", Error, "");
    /// A PDDL predicate or function is given the wrong number of arguments, or one of a type that it can never take.
    ARGUMENTS("pddl-arguments", Error, "");
    /// A PDDL action, parameter, predicate or function is declared twice, or a function is given two initial values.
    /// Objects and types may be declared more than once; see [`pddl-ambiguous`](#pddl-ambiguous).
    DUPLICATE("pddl-duplicate", Error, "");
    /// A PDDL file uses continuous effects, derived predicates, processes, events, trajectory constraints, object
    /// fluents, an open world, a conditional effect whose condition is `over all`, a preference outside the goal, or a
    /// metric in which `is-violated` has no fixed cost.
    UNSUPPORTED("pddl-unsupported", Error, "");
    /// PDDL declarations may not mean what their author did. Two names differ only in letter case and so are one, an
    /// object is declared with two unrelated types and so has both, or `object` is given a parent. The message says
    /// how they are read. If two things are meant, rename one.
    AMBIGUOUS("pddl-ambiguous", Warning, "");
    /// A part of a PDDL file has no effect: `:length`, an unknown requirement, a type that follows no name, or the
    /// type `int` of a function.
    IGNORED("pddl-ignored", Warning, "");
    /// A PDDL problem's `(:domain NAME)` is not the domain that it was given with.
    OTHER_DOMAIN("pddl-other-domain", Warning, "");
    /// A PDDL problem has a second metric, or a named preference that its metric does not count. Plans are valid all
    /// the same, and the planner does not aim at it.
    METRIC("metric-not-optimised", Warning, "");
}
