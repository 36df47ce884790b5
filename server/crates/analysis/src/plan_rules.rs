//! The diagnostics that only an editor gives, about schedules and plan documents. They are declared here
//! because `// anml: allow(code)` must know every code.

crate::declare_rules! {
    /// A solve in the editor gave up, and had not reached this goal. The related places are the other such goals. That
    /// is no proof that they are out of reach. Use "Solve for longer", raise `anml.solve.memoryLimit`, or try fewer
    /// objects.
    GOAL_NOT_REACHED("goal-not-reached", Info, "");
    /// The schedule block in this file was written for another version of the model. Comments and layout do not
    /// count. Solve and write the schedule again, or remove the block.
    STALE_SCHEDULE("stale-schedule", Warning, "");
    /// A line of a `.plan` document is no step of its model: it is malformed, or names an action or an object that
    /// the model does not have.
    BAD_PLAN_STEP("bad-plan-step", Error, "");
    /// A `.plan` document breaks a condition, a duration or a goal of its model. The message has the time and the
    /// actual values, and the related information points to the statement. Only the first violation is shown.
    INVALID_PLAN("invalid-plan", Error, "");
    /// A `.plan` document could not be checked: its model was not found, has errors, or took too long. `x.plan` goes
    /// with `x.anml`. For any other model, start the plan with `// anml: model PATH`.
    PLAN_NOT_CHECKED("plan-not-checked", Warning, "");
}
