//! Saved grammars and deltas. `docs/saved-files.md` describes the format.
//!
//! This is the only module that knows of bincode.

use crate::error::GrammarError;
use crate::grammar::{Authorship, Grammar};
use crate::language::Language;
use crate::limits::{Limit, LimitExceeded, Limits};
use crate::parser::{Delta, Threading};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const MAGIC: [u8; 8] = *b"\x89TLR\r\n\x1a\n";
const VERSION: u32 = 1;
/// The magic number, the version, the payload's length and its checksum.
const HEADER_LEN: usize = 8 + 4 + 8 + 4;
const GRAMMAR: u8 = 0;
const DELTA: u8 = 1;

/// Saved bytes that cannot be loaded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadError {
    /// They do not begin with the magic number.
    NotSaved,
    /// They were saved in a later format than this release reads.
    Newer {
        /// That format's version.
        version: u32,
    },
    /// They end early.
    Truncated,
    /// They do not match their checksum or their length.
    Damaged,
    /// They hold a grammar where a delta is wanted, or the reverse.
    WrongKind,
    /// They are larger than [`Limit::FileBytes`].
    Limit(LimitExceeded),
    /// What they hold is refused.
    Invalid(GrammarError),
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotSaved => f.write_str("this is not a saved TLR grammar or delta: the magic number is missing"),
            Self::Newer { version } => {
                write!(f, "this file has format {version}, and this release reads up to format {VERSION}")
            }
            Self::Truncated => f.write_str("this file is cut short: it has fewer bytes than its header says"),
            Self::Damaged => f.write_str("this file is damaged: its contents do not match its header"),
            Self::WrongKind => f.write_str("this file holds a grammar where a delta is wanted, or the reverse"),
            Self::Limit(exceeded) => exceeded.fmt(f),
            Self::Invalid(error) => write!(f, "the saved contents are refused: {error}"),
        }
    }
}

impl core::error::Error for LoadError {}

fn seal(kind: u8, contents: &impl Serialize) -> Vec<u8> {
    let payload =
        bincode::serde::encode_to_vec((kind, contents), bincode::config::standard()).expect("a string can be encoded");
    let length = (payload.len() as u64).to_le_bytes();
    let checksum = crc32fast::hash(&payload).to_le_bytes();
    [&MAGIC[..], &VERSION.to_le_bytes(), &length, &checksum, &payload].concat()
}

fn unseal<'b>(kind: u8, bytes: &'b [u8], limits: &Limits) -> Result<&'b str, LoadError> {
    limits.check(Limit::FileBytes, bytes.len()).map_err(LoadError::Limit)?;
    if bytes.iter().zip(MAGIC).any(|(&byte, magic)| byte != magic) {
        return Err(LoadError::NotSaved);
    }
    fn field<const N: usize>(bytes: &[u8], at: usize) -> Result<[u8; N], LoadError> {
        bytes.get(at..).and_then(<[u8]>::first_chunk).copied().ok_or(LoadError::Truncated)
    }
    match u32::from_le_bytes(field(bytes, 8)?) {
        VERSION => {}
        0 => return Err(LoadError::Damaged),
        version => return Err(LoadError::Newer { version }),
    }
    let length = u64::from_le_bytes(field(bytes, 12)?);
    let checksum = u32::from_le_bytes(field(bytes, 20)?);
    let payload = &bytes[HEADER_LEN..];
    if (payload.len() as u64) < length {
        return Err(LoadError::Truncated);
    }
    if payload.len() as u64 != length || crc32fast::hash(payload) != checksum {
        return Err(LoadError::Damaged);
    }
    // Borrowing the text means that no length in the file decides an allocation.
    match bincode::serde::borrow_decode_from_slice::<(u8, &str), _>(payload, bincode::config::standard()) {
        Ok(((found, text), read)) if read == payload.len() => {
            Some(text).filter(|_| found == kind).ok_or(LoadError::WrongKind)
        }
        _ => Err(LoadError::Damaged),
    }
}

impl Grammar {
    /// The grammar in the saved format, which every later release can load.
    pub fn to_bytes(&self) -> Vec<u8> {
        seal(GRAMMAR, self)
    }

    /// Loads what [`to_bytes`](Self::to_bytes) saved, and checks it as if it were new. Whatever a parser
    /// held under some limits loads under the same ones.
    pub fn from_bytes(bytes: &[u8], limits: &Limits) -> Result<Self, LoadError> {
        Self::read_from(Self::saved_text(bytes, limits)?, Authorship::Saved, limits).map_err(LoadError::Invalid)
    }

    /// The text of a saved grammar, unchecked. The places in a [`LoadError::Invalid`] are places in it, so a
    /// grammar that is refused can be shown, mended and [read](Self::read).
    ///
    /// ```
    /// use tlr_runtime::{Grammar, Limits};
    ///
    /// let bytes = r#"start S; S -> "x";"#.parse::<Grammar>()?.to_bytes();
    /// assert_eq!(Grammar::saved_text(&bytes, &Limits::new())?, "start S;\nS -> \"x\";\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn saved_text<'b>(bytes: &'b [u8], limits: &Limits) -> Result<&'b str, LoadError> {
        unseal(GRAMMAR, bytes, limits)
    }
}

impl<'a, L: Language<'a>, M: Threading> Delta<'a, L, M> {
    /// The delta in the saved format. Closures are not saved; their [labels](crate::Added::label) are.
    pub fn to_bytes(&self) -> Vec<u8> {
        seal(DELTA, self)
    }

    /// Loads what [`to_bytes`](Self::to_bytes) saved. Its actions are still to be
    /// [bound](Self::bind).
    pub fn from_bytes(bytes: &[u8], limits: &Limits) -> Result<Self, LoadError> {
        Self::read_one(unseal(DELTA, bytes, limits)?, limits).map_err(LoadError::Invalid)
    }
}

/// As a string in the text notation.
impl Serialize for Grammar {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.to_string())
    }
}

/// As a string in the text notation.
impl<'a, L: Language<'a>, M: Threading> Serialize for Delta<'a, L, M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.to_string())
    }
}

/// With the default limits.
impl<'de> Deserialize<'de> for Grammar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::read_from(&String::deserialize(deserializer)?, Authorship::Saved, &Limits::new())
            .map_err(serde::de::Error::custom)
    }
}

/// With the default limits.
impl<'de, 'a, L: Language<'a>, M: Threading> Deserialize<'de> for Delta<'a, L, M> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
