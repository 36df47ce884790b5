//! Runs tree-sitter, with one parser for each thread.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use tree_sitter::{Language, LogType, ParseOptions, ParseState, Parser, Tree};

pub(super) fn language() -> Language {
    tree_sitter_anml::LANGUAGE.into()
}

fn with_parser<T>(work: impl FnOnce(&mut Parser) -> T) -> T {
    thread_local! {
        static PARSER: RefCell<Parser> = RefCell::new({
            let mut parser = Parser::new();
            parser.set_language(&language()).expect("the grammar is generated for this version of tree-sitter");
            parser
        });
    }
    PARSER.with_borrow_mut(work)
}

/// The tree of a whole text, with tree-sitter's own error nodes.
pub fn parse(text: &str) -> Tree {
    reparse(text, None)
}

pub(super) fn reparse(text: &str, old: Option<&Tree>) -> Tree {
    with_parser(|parser| parser.parse(text, old)).expect("nothing stops this parse")
}

/// The tree of `text` if it has no error. It gives up early, as recovery is slow on what is not ANML at all.
pub(super) fn parse_clean(text: &[u8], old: Option<&Tree>) -> Option<Tree> {
    with_parser(|parser| run_until(parser, text, old, ParseState::has_error))
}

fn run_until(
    parser: &mut Parser,
    text: &[u8],
    old: Option<&Tree>,
    failed: impl Fn(&ParseState) -> bool,
) -> Option<Tree> {
    let mut stop = |state: &ParseState| if failed(state) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    let options = ParseOptions::new().progress_callback(&mut stop);
    let tree = parser.parse_with_options(&mut |at, _| text.get(at..).unwrap_or_default(), old, Some(options));
    parser.reset();
    tree.filter(|tree| !tree.root_node().has_error())
}

/// Where a parse first fails.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Failure {
    /// The end of the last token that fits.
    pub offset: usize,
    state: u16,
}

impl Failure {
    /// The grammar's names for the tokens that might have come next.
    pub fn expected(self) -> Vec<String> {
        let language = language();
        let symbols = language.lookahead_iterator(self.state).into_iter().flatten();
        let tokens = symbols.filter(|&id| language.node_kind_is_visible(id));
        tokens.filter_map(|id| language.node_kind_for_id(id).map(str::to_owned)).collect()
    }
}

/// Parses a text of one line, or says where that first fails.
///
/// A tree's ERROR node covers what recovery chose to skip, which may be far from the token at fault. Only the
/// parser's log names that token, so the log is read here. The tests of the messages guard its format.
pub(super) fn parse_or_locate(line: &[u8]) -> Result<Tree, Failure> {
    let watch = Arc::new(Mutex::new((String::new(), false)));
    let shared = Arc::clone(&watch);
    let tree = with_parser(|parser| {
        parser.set_logger(Some(Box::new(move |kind, message| {
            if let (LogType::Parse, Ok(mut watch)) = (kind, shared.lock()) {
                let (last_step, failed) = &mut *watch;
                // One reading of an unreserved word may fail while another goes on. Recovery starts when none does.
                *failed |= message.starts_with("resume version");
                if !*failed && message.starts_with("process ") {
                    message.clone_into(last_step);
                }
            }
        })));
        let tree = run_until(parser, line, None, |_| watch.lock().is_ok_and(|watch| watch.1));
        parser.set_logger(None);
        tree
    });
    let last_step = watch.lock().map(|watch| watch.0.clone()).unwrap_or_default();
    let field = |name| last_step.split(", ").find_map(|field| field.strip_prefix(name)?.parse::<usize>().ok());
    tree.ok_or(Failure { offset: field("col:").unwrap_or(0), state: field("state:").unwrap_or(0) as u16 })
}
