//! Text files as people save them.

pub(crate) mod case;

#[cfg(all(feature = "std", not(target_os = "none")))]
mod files;
#[cfg(feature = "encodings")]
mod legacy;

#[cfg(all(feature = "std", not(target_os = "none")))]
pub use files::{ReadError, read};
#[cfg(feature = "encodings")]
pub use legacy::{Decoded, Encoding, UnknownEncoding};

use crate::span::Location;
use crate::util::Gather;
use alloc::string::String;
use core::fmt;

/// Bytes that are not text in an encoding that can be recognised.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError {
    encoding: &'static str,
    offset: usize,
    location: Location,
}

impl DecodeError {
    fn new(encoding: &'static str, offset: usize, decoded: &str) -> Self {
        let before = normalize(decoded.into(), Returns::Replaced);
        Self { encoding, offset, location: Location::new(&before, (before.len()..before.len()).into()) }
    }

    /// The offset of the first byte that cannot be decoded.
    pub fn offset(&self) -> usize {
        self.offset
    }
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { encoding, offset, location } = self;
        write!(f, "{location}: byte {offset} is not valid {encoding}; save the file as UTF-8")
    }
}

impl core::error::Error for DecodeError {}

/// Decodes UTF-8, UTF-16 or UTF-32, drops a byte-order mark, and turns CRLF and CR into LF.
///
/// Without a mark, zero bytes among the first four show the wider encodings. A legacy code page is
/// an error, as nothing in the file says which one it is.
///
/// ```
/// assert_eq!(tlr_runtime::text::decode(b"\xff\xfea\0\r\0\n\0")?, "a\n");
/// # Ok::<(), tlr_runtime::text::DecodeError>(())
/// ```
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    decode_with(bytes, Returns::Replaced)
}

/// What becomes of carriage returns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Returns {
    #[default]
    Replaced,
    Kept,
}

fn decode_with(bytes: &[u8], returns: Returns) -> Result<String, DecodeError> {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0xff, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0xff, ..] => utf32(bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [1..=0xff, 0] | [1..=0xff, 0, _, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0xff] | [0, 1..=0xff, 0, _, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => match core::str::from_utf8(bytes) {
            Ok(text) => text.into(),
            Err(error) => {
                let valid = String::from_utf8_lossy(&bytes[..error.valid_up_to()]);
                return Err(DecodeError::new("UTF-8", error.valid_up_to(), &valid));
            }
        },
    };
    Ok(normalize(text, returns))
}

fn normalize(mut text: String, returns: Returns) -> String {
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    if returns == Returns::Kept {
        return text;
    }
    // Unlike `contains`, this is compiled to vector instructions.
    let has_return = |chunk: &[u8]| chunk.iter().fold(false, |found, &byte| found | (byte == b'\r'));
    if text.as_bytes().chunks(4096).any(has_return) { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let characters = char::decode_utf16(bytes.as_chunks().0.iter().map(|&pair| unit(pair))).map_while(Result::ok);
    let text: String = characters.gather();
    let decoded = 2 * text.encode_utf16().count();
    if decoded == bytes.len() { Ok(text) } else { Err(DecodeError::new("UTF-16", decoded, &text)) }
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, DecodeError> {
    let text: String = bytes.as_chunks().0.iter().map_while(|&four| char::from_u32(unit(four))).gather();
    let decoded = 4 * text.chars().count();
    if decoded == bytes.len() { Ok(text) } else { Err(DecodeError::new("UTF-32", decoded, &text)) }
}
