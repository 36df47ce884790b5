//! Whatever bytes come first, and however they are split, the protocol's decoder finds the next good message.
#![no_main]

use anml::lsp::framing::{Decoder, FrameError, encode};

const SENTINEL: &str = r#"{"id":1,"method":"shutdown"}"#;

fn decode(bytes: &[u8], chunk_size: usize) -> Vec<Result<String, FrameError>> {
    let mut decoder = Decoder::default();
    let mut frames = Vec::new();
    for chunk in bytes.chunks(chunk_size) {
        decoder.feed(chunk);
        frames.extend(std::iter::from_fn(|| decoder.pop()).map(|frame| frame.map(|message| message.to_string())));
    }
    frames
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&chunk_size, noise)) = data.split_first() else { return };
    // The noise goes in bare, and as a body under a true header, which reaches the mending of text.
    let header = format!("Content-Length: {}\r\n\r\n", noise.len());
    for prefix in ["", &header] {
        let bytes = [prefix.as_bytes(), noise, &encode(SENTINEL)].concat();
        let frames = decode(&bytes, bytes.len());
        assert_eq!(frames.last(), Some(&Ok(SENTINEL.to_owned())));
        assert_eq!(frames, decode(&bytes, usize::from(chunk_size) + 1));
    }
});
