//! Text files as people save them.

#[cfg(feature = "encodings")]
mod legacy;

#[cfg(feature = "encodings")]
pub use legacy::{Decoded, Encoding, UnknownEncoding};

#[cfg(feature = "std")]
use crate::limits::{Limit, LimitExceeded, Limits};
use crate::span::Location;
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
        let before = normalize(decoded.into());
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
    Ok(normalize(text))
}

fn normalize(mut text: String) -> String {
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let characters = char::decode_utf16(bytes.as_chunks().0.iter().map(|&pair| unit(pair))).map_while(Result::ok);
    let text: String = characters.collect();
    let decoded = 2 * text.encode_utf16().count();
    if decoded == bytes.len() { Ok(text) } else { Err(DecodeError::new("UTF-16", decoded, &text)) }
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, DecodeError> {
    let text: String = bytes.as_chunks().0.iter().map_while(|&four| char::from_u32(unit(four))).collect();
    let decoded = 4 * text.chars().count();
    if decoded == bytes.len() { Ok(text) } else { Err(DecodeError::new("UTF-32", decoded, &text)) }
}

/// A file that cannot be read as text.
#[cfg(feature = "std")]
#[derive(Debug)]
#[non_exhaustive]
pub enum ReadError {
    /// It cannot be opened or read.
    Io(std::io::Error),
    /// It is larger than [`Limit::FileBytes`].
    Limit(LimitExceeded),
    /// It is not text.
    Decode(DecodeError),
}

#[cfg(feature = "std")]
impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::Limit(exceeded) => exceeded.fmt(f),
            Self::Decode(error) => error.fmt(f),
        }
    }
}

#[cfg(feature = "std")]
impl core::error::Error for ReadError {}

/// Reads and [decodes](decode) a file. The path `-` is standard input.
#[cfg(feature = "std")]
pub fn read(path: impl AsRef<std::path::Path>, limits: &Limits) -> Result<String, ReadError> {
    plain(read_bytes(path.as_ref(), limits)?).or_else(|bytes| decode(&bytes)).map_err(ReadError::Decode)
}

#[cfg(feature = "std")]
fn read_bytes(path: &std::path::Path, limits: &Limits) -> Result<alloc::vec::Vec<u8>, ReadError> {
    use std::io::Read;

    let most = (limits.get(Limit::FileBytes) as u64).saturating_add(1);
    let mut bytes = alloc::vec::Vec::new();
    let read = match path {
        path if path.as_os_str() == "-" => std::io::stdin().take(most).read_to_end(&mut bytes),
        path => std::fs::File::open(path).and_then(|file| {
            bytes.reserve(file.metadata()?.len().min(most) as usize);
            file.take(most).read_to_end(&mut bytes)
        }),
    };
    limits.check(Limit::FileBytes, read.map_err(ReadError::Io)?).map_err(ReadError::Limit)?;
    Ok(bytes)
}

/// Plain UTF-8 needs no copy. Other bytes are given back.
#[cfg(feature = "std")]
fn plain(bytes: alloc::vec::Vec<u8>) -> Result<String, alloc::vec::Vec<u8>> {
    match String::from_utf8(bytes) {
        Ok(text) if !text.bytes().take(4).any(|byte| byte == 0) => Ok(normalize(text)),
        Ok(text) => Err(text.into_bytes()),
        Err(error) => Err(error.into_bytes()),
    }
}
