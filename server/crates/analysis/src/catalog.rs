//! The list of all rules.

use crate::diagnostic::Rule;
use crate::{pddl, plan_rules, rules, timing};

/// Every rule, for ANML, for plans and for PDDL.
pub fn all_rules() -> impl Iterator<Item = &'static Rule> {
    [rules::RULES, timing::RULES, plan_rules::RULES, pddl::rules::RULES].into_iter().flatten().copied()
}
