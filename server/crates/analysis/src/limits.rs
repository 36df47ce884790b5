//! How large a model may be. `docs/limits.md` lists these with those on files and on nesting.

/// The tokens of one file.
pub const MAX_TOKENS: usize = 8_000_000;
/// The tokens of one file's actions, whose trees are kept.
pub const MAX_ACTION_TOKENS: usize = 1_000_000;
/// The statements of one file.
pub const MAX_STATEMENTS: usize = 1_000_000;
/// The goals, timed effects and constraints of a problem.
pub const MAX_TIMED_STATEMENTS: usize = 200_000;
/// Types, unions included.
pub const MAX_TYPES: usize = 1_000;
/// Instances, of all types together.
pub const MAX_OBJECTS: usize = 100_000;
/// Parameters, local constants, time-points and quantified names that are in scope at once.
pub const MAX_LOCALS: usize = 500;
/// The characters of one number. Its value must also fit in 127 bits above and below the line.
pub const MAX_NUMBER_LENGTH: usize = 100;
/// The initial values that all `forall` statements and computed defaults give together.
pub const MAX_DERIVED_VALUES: u64 = 1_000_000;
/// The operators and operands that `in`, local definitions, `when` and `forall` copy, in one action or one
/// run of top-level statements.
pub const MAX_COPIED_TERMS: u64 = 1_000_000;
/// The diagnostics of one level that are shown for one file.
pub const MAX_DIAGNOSTICS: usize = 500;
