//! Finds the name that someone probably meant.

/// Each search reads every name of the model, so a piece that is full of unknown names gets only a few.
pub(super) const PER_PIECE: usize = 12;

const LONGEST_NAME: usize = 100;

/// The candidate nearest to `name`, if a slip of the hand explains the difference.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = name.to_lowercase();
    let allowed = (name.chars().count() / 3).clamp(1, 3);
    let similar = |candidate: &&str| name.len() <= LONGEST_NAME && candidate.len().abs_diff(name.len()) <= 2 * allowed;
    let distance = |candidate: &'a str| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate);
    let (distance, best) = candidates.into_iter().filter(similar).filter(|&other| other != name).map(distance).min()?;
    (distance <= allowed && distance < name.chars().count()).then_some(best)
}

/// The end of a message that offers `meant` for `name`.
pub(super) fn offer(name: &str, meant: &str) -> String {
    if name.to_lowercase() == meant.to_lowercase() {
        format!("; did you mean `{meant}`? Names that differ only in case are different")
    } else {
        format!("; did you mean `{meant}`?")
    }
}

/// ANML's word for a type that other languages name differently.
pub(super) fn builtin_type(name: &str) -> Option<&'static str> {
    match name.to_lowercase().as_str() {
        "bool" | "boolean" => Some("boolean"),
        "int" | "long" | "integer" => Some("integer"),
        "real" | "double" | "number" | "float" => Some("float"),
        _ => None,
    }
}
