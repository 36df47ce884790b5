//! Turns a file's bytes into text and back, and refuses what is not a text file.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::WINDOWS_1252;

/// The largest file that is read.
pub const MAX_FILE_BYTES: usize = 32 * 1024 * 1024;

const UTF8_BOM: &[u8] = b"\xEF\xBB\xBF";

/// How a file's text was stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf8Bom,
    Utf16Le {
        bom: bool,
    },
    Utf16Be {
        bom: bool,
    },
    /// Also Latin-1, whose printable characters it includes.
    Windows1252,
}

/// A file's text, without its byte-order mark and with its own line ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
}

/// Why a file gives no text. The message reads well after the path and a colon.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("there is no such file")]
    Missing,
    #[error("this is a folder; name the files in it")]
    Folder,
    #[error("the file is empty")]
    Empty,
    #[error("this is a binary file, not text")]
    Binary,
    #[error("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)]
    TooLarge,
    #[error("the file {0}; save it again as UTF-8")]
    Malformed(&'static str),
    #[error("cannot read the file: {0}")]
    Io(io::Error),
}

/// Reads a file that must hold something besides white space.
pub fn read(path: &Path) -> Result<Decoded, ReadError> {
    let decoded = read_allowing_empty(path)?;
    if decoded.text.trim().is_empty() { Err(ReadError::Empty) } else { Ok(decoded) }
}

/// Reads a file that may be empty.
pub fn read_allowing_empty(path: &Path) -> Result<Decoded, ReadError> {
    let explain = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => ReadError::Missing,
        _ if path.is_dir() => ReadError::Folder,
        _ => ReadError::Io(error),
    };
    let file = File::open(path).map_err(explain)?;
    let size = file.metadata().map_err(explain)?.len();
    if size > MAX_FILE_BYTES as u64 {
        return Err(ReadError::TooLarge);
    }
    // A pipe or a device reports no size, so the read itself is bounded too.
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(explain)?;
    decode(bytes)
}

/// The first lines of a file, for a look at the comments that open it.
pub fn read_start(path: &Path) -> Option<String> {
    const LENGTH: usize = 16 * 1024;
    let mut bytes = Vec::new();
    File::open(path).ok()?.take(LENGTH as u64).read_to_end(&mut bytes).ok()?;
    if bytes.len() == LENGTH {
        // A cut inside a character would make the rest look damaged.
        let is_whole = |pair: &[u8]| pair.is_ascii();
        bytes.truncate(2 * (bytes.chunks_exact(2).rposition(is_whole)? + 1));
    }
    decode(bytes).ok().map(|decoded| decoded.text)
}

/// Decodes by the byte-order mark if there is one, else as UTF-16 if the zero bytes say so, else as UTF-8
/// if that is valid, else as Windows-1252.
pub fn decode(mut bytes: Vec<u8>) -> Result<Decoded, ReadError> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(ReadError::TooLarge);
    }
    let (text, encoding) = match bytes.as_slice() {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(ReadError::Malformed("is in UTF-32")),
        [0xFF, 0xFE, rest @ ..] => (utf16(rest, u16::from_le_bytes)?, Encoding::Utf16Le { bom: true }),
        [0xFE, 0xFF, rest @ ..] => (utf16(rest, u16::from_be_bytes)?, Encoding::Utf16Be { bom: true }),
        [0xEF, 0xBB, 0xBF, ..] => {
            bytes.drain(..UTF8_BOM.len());
            let broken = ReadError::Malformed("is marked as UTF-8 and has bytes that are not");
            (String::from_utf8(bytes).map_err(|_| broken)?, Encoding::Utf8Bom)
        }
        all if all.contains(&0) => unmarked_utf16(all).ok_or(ReadError::Binary)?,
        _ => match String::from_utf8(bytes) {
            Ok(text) => (text, Encoding::Utf8),
            Err(error) => {
                (WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned(), Encoding::Windows1252)
            }
        },
    };
    if looks_binary(&text) { Err(ReadError::Binary) } else { Ok(Decoded { text, encoding }) }
}

/// The bytes that [`decode`] reads as `text`.
pub fn encode(text: &str, encoding: Encoding) -> Vec<u8> {
    let units = |bom: bool| bom.then_some(0xFEFF).into_iter().chain(text.encode_utf16());
    match encoding {
        Encoding::Utf8 => text.as_bytes().to_vec(),
        Encoding::Utf8Bom => [UTF8_BOM, text.as_bytes()].concat(),
        Encoding::Utf16Le { bom } => units(bom).flat_map(u16::to_le_bytes).collect(),
        Encoding::Utf16Be { bom } => units(bom).flat_map(u16::to_be_bytes).collect(),
        Encoding::Windows1252 => match WINDOWS_1252.encode(text) {
            (bytes, _, false) => bytes.into_owned(),
            // A character that the code page lacks must not be lost.
            (_, _, true) => text.as_bytes().to_vec(),
        },
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, ReadError> {
    let (pairs, odd) = bytes.as_chunks();
    let text = char::decode_utf16(pairs.iter().map(|&pair| unit(pair))).collect::<Result<String, _>>();
    text.ok().filter(|_| odd.is_empty()).ok_or(ReadError::Malformed("is marked as UTF-16 and is damaged"))
}

/// Models are largely ASCII, so in UTF-16 many bytes on one side of each pair are zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<(String, Encoding)> {
    let zeros = |side: usize| bytes.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) * 8 < bytes.len() {
        None
    } else if odd > even {
        Some((utf16(bytes, u16::from_le_bytes).ok()?, Encoding::Utf16Le { bom: false }))
    } else {
        Some((utf16(bytes, u16::from_be_bytes).ok()?, Encoding::Utf16Be { bom: false }))
    }
}

/// A stray control character is left to the parser, which can say where it is.
fn looks_binary(text: &str) -> bool {
    let sample = &text.as_bytes()[..text.len().min(4096)];
    let controls = sample.iter().filter(|&&byte| byte < b' ' && !(b'\t'..=b'\r').contains(&byte)).count();
    text.as_bytes().contains(&0) || (controls > 1 && controls * 50 > sample.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_encoding_is_recognised_and_written_back() {
        let text = "type Pièce; // 5 €\r\n";
        let utf16 = [true, false].into_iter().flat_map(|bom| [Encoding::Utf16Le { bom }, Encoding::Utf16Be { bom }]);
        for encoding in utf16.chain([Encoding::Utf8, Encoding::Utf8Bom, Encoding::Windows1252]) {
            assert_eq!(decode(encode(text, encoding)).unwrap(), Decoded { text: text.into(), encoding });
        }
        assert_eq!(encode("é€", Encoding::Windows1252), [0xE9, 0x80]);
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert!(matches!(decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0".to_vec()), Err(ReadError::Binary)));
        assert!(matches!(decode((1..=255).collect()), Err(ReadError::Binary)));
        assert!(matches!(decode(b"\xFF\xFEa\0b".to_vec()), Err(ReadError::Malformed(_))));
        assert!(matches!(decode(vec![b' '; MAX_FILE_BYTES + 1]), Err(ReadError::TooLarge)));
    }

    #[test]
    fn a_path_that_gives_no_model_says_why() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("modèle 1.anml");
        assert!(matches!(read(folder.path()), Err(ReadError::Folder)));
        assert!(matches!(read(&file), Err(ReadError::Missing)));
        std::fs::write(&file, "\u{feff} \n").unwrap();
        assert!(matches!(read(&file), Err(ReadError::Empty)));
        assert_eq!(read_allowing_empty(&file).unwrap().text, " \n");
    }
}
