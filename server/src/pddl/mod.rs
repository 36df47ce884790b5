//! The `pddl` layer.
