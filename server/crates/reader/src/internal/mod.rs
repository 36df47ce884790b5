//! The steps of reading, for the command line, which also reads standard input and shows models that have errors.
//! Any release may change them.

mod files;
mod reading;
mod sources;

pub use files::{File, gather, is_pddl};
pub use reading::Reading;
pub use sources::Sources;

/// Why some files form no model, where no line of them is at fault.
pub struct Unusable {
    pub code: &'static str,
    pub message: String,
}

impl Unusable {
    pub fn unreadable(name: &str, reason: &dyn std::fmt::Display) -> Unusable {
        Unusable { code: "unreadable-file", message: format!("{name}: {reason}") }
    }
}
