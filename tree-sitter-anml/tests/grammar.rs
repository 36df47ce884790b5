//! Runs the corpus and compiles the queries against the committed parser, with no need for tree-sitter's CLI.

use tree_sitter::{Parser, Query};
use tree_sitter_anml::{FOLDS_QUERY, HIGHLIGHTS_QUERY, INDENTS_QUERY, LANGUAGE, LOCALS_QUERY};

#[test]
fn the_corpus_parses_as_it_says() {
    let mut parser = Parser::new();
    parser.set_language(&LANGUAGE.into()).unwrap();
    let (heading, divider) = ("=".repeat(80), "-".repeat(80));
    let mut count = 0;
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/test/corpus")).unwrap() {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        for case in text.split(&heading).skip(2).step_by(2) {
            let (source, tree) = case.split_once(&divider).unwrap();
            let expected = tree.split_whitespace().collect::<Vec<_>>().join(" ");
            assert_eq!(parser.parse(source, None).unwrap().root_node().to_sexp(), expected, "{source}");
            count += 1;
        }
    }
    assert!(count > 10, "the corpus is missing");
}

#[test]
fn the_queries_fit_the_grammar() {
    for query in [HIGHLIGHTS_QUERY, LOCALS_QUERY, FOLDS_QUERY, INDENTS_QUERY] {
        assert!(Query::new(&LANGUAGE.into(), query).unwrap().pattern_count() > 0);
    }
}
