//! Cuts a byte stream into JSON messages, and finds its feet again after a malformed one.
//!
//! Recovery rests on one fact: a line that ends in `Content-Length: N` cannot occur in valid JSON, where a
//! string holds no raw line break. Wherever such a line turns up, a new message starts.

use serde_json::Value;

/// The longest body, with room for the largest file that the analysis accepts after JSON's escaping.
const MAX_BODY: usize = 256 << 20;
/// Room beyond this is given back after a large message.
const KEPT_CAPACITY: usize = 1 << 20;
/// How much of a line's end can matter to [`declared_length`].
const HEADER_TAIL: usize = 64;

/// Why some bytes were no message.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FrameError {
    #[error("a message has no valid Content-Length header")]
    NoLength,
    #[error("a message of {0} bytes is over the limit of {MAX_BODY}")]
    TooLong(usize),
    #[error("a message is shorter than its Content-Length")]
    Truncated,
    #[error("a message is not JSON: {0}")]
    NotJson(String),
}

/// Takes bytes as they come. How they are split into chunks makes no difference.
#[derive(Default)]
pub struct Decoder {
    buffer: Vec<u8>,
    /// Where the current header line, or the body, starts.
    start: usize,
    /// How far the search for a line break has got.
    scanned: usize,
    state: State,
}

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Between,
    Headers(Option<usize>),
    Body(usize),
}

impl Decoder {
    pub fn feed(&mut self, bytes: &[u8]) {
        if !matches!(self.state, State::Body(_)) {
            // An endless header line must not fill memory.
            self.start = self.start.max(self.scanned.saturating_sub(HEADER_TAIL));
        }
        self.buffer.drain(..self.start);
        if self.start > KEPT_CAPACITY {
            self.buffer.shrink_to(KEPT_CAPACITY);
        }
        self.scanned -= std::mem::take(&mut self.start);
        self.buffer.extend_from_slice(bytes);
    }

    /// The next message or fault, if the bytes so far hold one.
    pub fn pop(&mut self) -> Option<Result<Value, FrameError>> {
        loop {
            let length = match self.state {
                State::Body(length) => return self.body(length),
                State::Headers(length) => length,
                State::Between => None,
            };
            let end = self.next_line_end(self.buffer.len())?;
            let line = &self.buffer[std::mem::replace(&mut self.start, end)..end];
            if !matches!(line, b"\n" | b"\r\n") {
                self.state = State::Headers(declared_length(line).or(length));
            } else if let State::Headers(length) = std::mem::take(&mut self.state) {
                match length {
                    None => return Some(Err(FrameError::NoLength)),
                    Some(length) if length > MAX_BODY => return Some(Err(FrameError::TooLong(length))),
                    Some(length) => self.state = State::Body(length),
                }
            }
        }
    }

    fn body(&mut self, length: usize) -> Option<Result<Value, FrameError>> {
        let end = self.start + length;
        while let Some(line_end) = self.next_line_end(end.min(self.buffer.len())) {
            if let Some(length) = declared_length(&self.buffer[self.start..line_end]) {
                (self.start, self.state) = (line_end, State::Headers(Some(length)));
                return Some(Err(FrameError::Truncated));
            }
        }
        let body = self.buffer.get(self.start..end)?;
        let message = serde_json::from_slice(body).or_else(|_| serde_json::from_slice(&mend_text(body)));
        self.start = match message {
            Ok(_) => end,
            // Its last line may hold the beginning of the next header.
            Err(_) => self.start + body.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1),
        };
        self.state = State::Between;
        Some(message.map_err(|error| FrameError::NotJson(error.to_string())))
    }

    fn next_line_end(&mut self, limit: usize) -> Option<usize> {
        let found = self.buffer[self.scanned..limit].iter().position(|&byte| byte == b'\n');
        self.scanned = found.map_or(limit, |at| self.scanned + at + 1);
        found.map(|_| self.scanned)
    }
}

/// The number in a last line that ends in a `Content-Length` header, whatever comes before that.
fn declared_length(line: &[u8]) -> Option<usize> {
    const NAME: &[u8] = b"content-length";
    let tail = &line[line.len().saturating_sub(HEADER_TAIL)..];
    let colon = tail.iter().rposition(|&byte| byte == b':')?;
    let named = tail[colon.checked_sub(NAME.len())?..colon].eq_ignore_ascii_case(NAME);
    named.then(|| std::str::from_utf8(&tail[colon + 1..]).ok()?.trim_ascii().parse().ok())?
}

/// Replaces stray bytes and lone surrogates, which editors send for buffers that hold them.
///
/// Dropping such an edit would put the two copies of the text out of step. Each stand-in takes as many
/// position units as the editor counts for the original.
fn mend_text(body: &[u8]) -> Vec<u8> {
    let mut text = Vec::with_capacity(body.len());
    for chunk in body.utf8_chunks() {
        text.extend_from_slice(chunk.valid().as_bytes());
        text.extend(chunk.invalid().iter().map(|_| b'?'));
    }
    let unit = |text: &[u8], at: usize| {
        let digits = text.get(at..at + 6)?.strip_prefix(b"\\u")?;
        u16::from_str_radix(std::str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut at = 0;
    while at < text.len() {
        at += match unit(&text, at) {
            Some(0xD800..=0xDBFF) if matches!(unit(&text, at + 6), Some(0xDC00..=0xDFFF)) => 12,
            Some(0xD800..=0xDFFF) => {
                text[at..at + 6].copy_from_slice(b"\\ufffd");
                6
            }
            _ if text[at] == b'\\' => 2,
            _ => 1,
        };
    }
    text
}

/// A message with its header.
pub fn encode(body: &str) -> Vec<u8> {
    format!("Content-Length: {}\r\n\r\n{body}", body.len()).into_bytes()
}
