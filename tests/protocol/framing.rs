//! The fuzz target's property, on seeded noise that is made of the protocol's own pieces.

use anml::lsp::framing::{Decoder, FrameError, encode};
use serde_json::{Value, json};

fn decode(bytes: &[u8], chunk_size: usize) -> Vec<Result<Value, FrameError>> {
    let mut decoder = Decoder::default();
    let mut frames = Vec::new();
    for chunk in bytes.chunks(chunk_size) {
        decoder.feed(chunk);
        frames.extend(std::iter::from_fn(|| decoder.pop()));
    }
    frames
}

#[test]
fn after_any_noise_in_any_chunks_the_next_message_is_found() {
    let pieces: [&[u8]; 12] = [
        b"Content-Length: ",
        b"Content-Length: 9\r\n\r\n",
        b"2",
        b"40",
        b"\r\n",
        b"\n",
        b"{}",
        b"\"",
        b"\\ud83d",
        b"\xff",
        b" ",
        b":",
    ];
    let last = json!({ "id": 1, "method": "shutdown" });
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let mut bytes: Vec<u8> =
            (0..random.usize(..14)).flat_map(|_| pieces[random.usize(..pieces.len())]).copied().collect();
        bytes.extend(encode(&last.to_string()));
        let frames = decode(&bytes, bytes.len());
        assert_eq!(frames.last(), Some(&Ok(last.clone())), "{}", bytes.escape_ascii());
        assert_eq!(frames, decode(&bytes, random.usize(1..9)), "{}", bytes.escape_ascii());
    }
}
