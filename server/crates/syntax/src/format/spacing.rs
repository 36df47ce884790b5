//! Whether two tokens on one line have a space between them.

/// A leaf of the tree: its kind, and that of the node around it.
#[derive(Clone, Copy)]
pub struct Token<'t> {
    pub kind: &'t str,
    pub parent: &'t str,
}

impl Token<'_> {
    pub fn is_comment(self) -> bool {
        self.kind == "comment"
    }

    /// A bracket that opens anything but a block.
    pub fn opens(self) -> bool {
        matches!(self.kind, "(" | "[") || (self.kind == "{" && self.is_in_values())
    }

    pub fn closes(self) -> bool {
        matches!(self.kind, ")" | "]") || (self.kind == "}" && self.is_in_values())
    }

    fn is_in_values(self) -> bool {
        matches!(self.parent, "set" | "enumeration" | "sum_expression")
    }
}

pub fn has_space(left: Token<'_>, right: Token<'_>) -> bool {
    let is_sum_brace = |token: Token<'_>, brace| (token.kind, token.parent) == (brace, "sum_expression");
    if is_sum_brace(left, "{") || is_sum_brace(right, "}") {
        return true;
    }
    if left.opens() || right.closes() || matches!(right.kind, "," | ";") {
        return false;
    }
    if left.is_comment() || right.is_comment() {
        return true;
    }
    match (left.kind, right.kind) {
        ("{", "}") | ("." | "::", _) | (_, ".") => false,
        ("-" | "+" | "!", _) => left.parent != "unary_expression",
        ("forall" | "exists", _) => true,
        ("sum", "(") if left.parent == "sum_expression" => true,
        (_, "(") => !matches!(right.parent, "arguments" | "parameters"),
        _ => true,
    }
}
