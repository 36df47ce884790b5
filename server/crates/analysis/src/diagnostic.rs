//! What is reported about a model, and the macro that declares each kind of report once.

use anml_syntax::source::Location;

/// How much a diagnostic matters, gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    /// The model has no meaning.
    Error,
    /// It has a meaning that its author cannot have wanted.
    Warning,
    Info,
    Hint,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Info => "info",
            Severity::Hint => "hint",
        }
    }
}

/// A kind of diagnostic. Its entry in `docs/diagnostics.md` is generated from this.
#[derive(Debug)]
pub struct Rule {
    /// Its stable name.
    pub code: &'static str,
    /// Its usual level.
    pub severity: Severity,
    /// What it means and how to mend it, in Markdown.
    pub explanation: &'static str,
    /// A model that raises it, or nothing if no single ANML file can.
    pub example: &'static str,
}

impl PartialEq for Rule {
    fn eq(&self, other: &Rule) -> bool {
        self.code == other.code
    }
}

impl Eq for Rule {}

/// Declares a static [`Rule`] for each entry, whose doc comment is its explanation, and `RULES`, their list.
#[macro_export]
macro_rules! declare_rules {
    ($($(#[doc = $doc:literal])+ $name:ident($code:literal, $severity:ident, $example:expr $(,)?);)*) => {
        $(
            $(#[doc = $doc])+
            pub static $name: $crate::Rule = $crate::Rule {
                code: $code,
                severity: $crate::Severity::$severity,
                explanation: concat!($($doc, "\n"),+),
                example: $example,
            };
        )*

        /// The rules of this module.
        pub static RULES: &[&$crate::Rule] = &[$(&$name),*];
    };
}

/// One report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub rule: &'static Rule,
    pub severity: Severity,
    pub location: Location,
    pub message: String,
    /// A few words to show under the marked text.
    pub label: Option<String>,
    pub related: Vec<Related>,
    pub fixes: Vec<Fix>,
}

/// Another place that a diagnostic involves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    pub location: Location,
    pub message: String,
}

/// A change that mends what a diagnostic reports.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

/// Text to put in the place of a stretch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub location: Location,
    pub text: String,
}

impl Diagnostic {
    /// A diagnostic at its rule's usual level.
    pub fn new(rule: &'static Rule, location: Location, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            rule,
            severity: rule.severity,
            location,
            message: message.into(),
            label: None,
            related: Vec::new(),
            fixes: Vec::new(),
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn with_severity(mut self, severity: Severity) -> Diagnostic {
        self.severity = severity;
        self
    }

    pub fn with_label(mut self, label: impl Into<String>) -> Diagnostic {
        self.label = Some(label.into());
        self
    }

    pub fn with_related(mut self, location: Location, message: impl Into<String>) -> Diagnostic {
        self.related.push(Related { location, message: message.into() });
        self
    }

    pub fn with_fix(mut self, fix: Fix) -> Diagnostic {
        self.fixes.push(fix);
        self
    }
}

impl Fix {
    /// A fix of one edit.
    pub fn replace(title: impl Into<String>, location: Location, text: impl Into<String>) -> Fix {
        Fix { title: title.into(), edits: vec![Edit { location, text: text.into() }] }
    }
}
