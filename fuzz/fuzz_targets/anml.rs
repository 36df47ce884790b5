//! Reads any bytes as ANML, as an edit to a part of the same text, and holds the analysis to its invariants.
#![no_main]

#[path = "../../tests/language/invariants.rs"]
mod invariants;

use std::path::Path;

use anml::analysis::Workspace;
use anml::source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source::Decoded { text, .. }) = source::decode(bytes.to_vec()) else { return };
    let seed = bytes.iter().map(|&byte| usize::from(byte)).sum::<usize>();
    let start = text.floor_char_boundary(seed % (text.len() + 1));
    let end = text.floor_char_boundary(start + seed % 16);

    let mut workspace = Workspace::default();
    let file = workspace.set_file(Path::new("fuzz.anml"), &[&text[..start], &text[end..]].concat());
    workspace.snapshot().model(&[file]).diagnostics();
    workspace.edit_file(file, start..start, &text[start..end]);
    invariants::check(&workspace, file, &[start, end, text.len()]);
});
