//! The validator (Definitions 2.4 to 2.7).
