//! A hash of a model's tokens, which is the same whatever the comments, the layout and the order of the files.
//!
//! Written schedules store it, so it must never change. Each token, in composed form, is hashed with 64-bit
//! FNV-1a; a `;` that follows `;` or `}` is left out. A file's hash is the polynomial in [`BASE`] with those as
//! its coefficients, and a model's is the sum over its files. All arithmetic is modulo 2^61 - 1.

use anml_syntax::source::normalize_name;
use anml_syntax::syntax::code_tokens;

const MODULUS: u64 = (1 << 61) - 1;
const BASE: u64 = 0x0123_4567_89ab_cdef;

/// The hash of a stretch of tokens. Stretches join in a way that does not depend on where they were cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stretch {
    hash: u64,
    /// `BASE` to the number of tokens.
    shift: u64,
}

fn multiply_add(a: u64, b: u64, c: u64) -> u64 {
    ((u128::from(a) * u128::from(b) + u128::from(c)) % u128::from(MODULUS)) as u64
}

impl Stretch {
    pub const EMPTY: Stretch = Stretch { hash: 0, shift: 1 };

    /// `text` starts at a statement.
    pub fn new(text: &str) -> Stretch {
        let (mut stretch, mut previous) = (Stretch::EMPTY, ";");
        for token in code_tokens(text, 0).map(|token| token.text(text)) {
            if token != ";" || !matches!(previous, ";" | "}") {
                let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
                let hash = normalize_name(token).bytes().fold(0xcbf2_9ce4_8422_2325, step);
                stretch = stretch.then(Stretch { hash, shift: BASE });
            }
            previous = token;
        }
        stretch
    }

    pub fn then(self, next: Stretch) -> Stretch {
        Stretch { hash: multiply_add(self.hash, next.shift, next.hash), shift: multiply_add(self.shift, next.shift, 0) }
    }
}

pub(super) fn of_files(files: impl Iterator<Item = Stretch>) -> u64 {
    files.fold(0, |sum, file| (sum + file.hash) % MODULUS)
}

/// The fingerprint that a model would have with these files.
pub fn fingerprint_of<'a>(texts: impl Iterator<Item = &'a str>) -> u64 {
    of_files(texts.map(Stretch::new))
}
