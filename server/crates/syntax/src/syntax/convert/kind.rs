//! The grammar's kinds of node, looked up by number.

use std::sync::LazyLock;

use tree_sitter::Node;

use crate::syntax::parser::language;

macro_rules! kinds {
    ($($kind:ident = $name:pat,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Kind {
            $($kind,)*
            Other,
        }

        fn by_name(name: &str) -> Kind {
            match name {
                $($name => Kind::$kind,)*
                _ => Kind::Other,
            }
        }
    };
}

kinds! {
    TypeDeclaration = "type_declaration",
    InstanceDeclaration = "instance_declaration",
    FluentDeclaration = "fluent_declaration",
    ActionDeclaration = "action_declaration",
    Decomposition = "decomposition",
    MotivatedStatement = "motivated_statement",
    GoalStatement = "goal_statement",
    ExpressionStatement = "expression_statement",
    TimedStatement = "timed_statement",
    WhenStatement = "when_statement",
    Quantified = "quantified_statement" | "quantified_expression",
    ObjectiveStatement = "objective_statement",
    PreferenceStatement = "preference_statement",
    Summation = "sum_expression",
    Conditional = "conditional_expression",
    Time = "time",
    Annotation = "annotation",
    Block = "block",
    Guard = "guard",
    Parameters = "parameters",
    PrimitiveType = "primitive_type",
    UnionType = "union_type",
    All = "all",
    Identifier = "identifier",
    Number = "number",
    Boolean = "boolean",
    Start = "start",
    End = "end",
    Duration = "duration",
    Wildcard = "wildcard",
    Call = "call",
    Member = "member",
    Parenthesized = "parenthesized_expression",
    Unary = "unary_expression",
    Binary = "binary_expression",
    Assignment = "assignment",
    Membership = "membership",
    Labelled = "labelled_expression",
    Set = "set",
    ShiftedRange = "shifted_range",
    Semicolon = ";",
}

impl Kind {
    pub(super) fn of(node: Node<'_>) -> Kind {
        static KINDS: LazyLock<Vec<Kind>> = LazyLock::new(|| {
            let language = language();
            let ids = 0..language.node_kind_count() as u16;
            ids.map(|id| language.node_kind_for_id(id).map_or(Kind::Other, by_name)).collect()
        });
        KINDS.get(usize::from(node.kind_id())).copied().unwrap_or(Kind::Other)
    }
}
