//! Files in legacy code pages, and files that are UTF-8 but for a comment or two.

use super::files::{ReadError, plain, read_bytes};
use super::{DecodeError, Returns, decode_with, normalize};
use crate::limits::Limits;
use crate::span::{Location, Span};
use alloc::{string::String, vec::Vec};
use core::fmt;
use encoding_rs::DecoderResult;

/// An encoding, parsed from any of its labels in the WHATWG Encoding Standard, such as `latin1` or `shift_jis`.
///
/// The default is what [`decode`](super::decode) recognises. A byte-order mark overrules any other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Encoding {
    named: Option<&'static encoding_rs::Encoding>,
    returns: Returns,
}

/// No encoding has that label.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnknownEncoding;

impl fmt::Display for UnknownEncoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            "no encoding has that name; some are latin1, latin2, windows-1251, koi8-r, shift_jis, gbk and euc-kr",
        )
    }
}

impl core::error::Error for UnknownEncoding {}

impl core::str::FromStr for Encoding {
    type Err = UnknownEncoding;

    fn from_str(label: &str) -> Result<Self, UnknownEncoding> {
        let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let found = find(label).or_else(|| find(&label.replace(['-', '_'], ""))).ok_or(UnknownEncoding)?;
        Ok(Self { named: Some(found), returns: Returns::Replaced })
    }
}

impl Encoding {
    /// The same encoding, with CRLF and CR left as they are. It is for a language whose tokens have them.
    #[must_use]
    pub fn keeping_returns(self) -> Self {
        Self { returns: Returns::Kept, ..self }
    }

    /// Reads and [decodes](Self::decode) a file. The path `-` is standard input.
    pub fn read(self, path: impl AsRef<std::path::Path>, limits: &Limits) -> Result<Decoded, ReadError> {
        let bytes = read_bytes(path.as_ref(), limits)?;
        let text = if self.named.is_none() { plain(bytes, self.returns) } else { Err(bytes) };
        text.map(Decoded::whole).or_else(|bytes| self.decode(&bytes)).map_err(ReadError::Decode)
    }

    /// Like [`decode`](super::decode), but U+FFFD stands in for bytes that are not valid, unless the text is UTF-16 or UTF-32.
    ///
    /// ```
    /// use tlr_runtime::{Span, text::Encoding};
    ///
    /// let bytes = b"a // caf\xe9";
    /// let comment = |text: &str| vec![Span::from(2..text.len())];
    /// assert_eq!(Encoding::default().decode(bytes)?.excusing(comment)?, "a // caf\u{fffd}");
    /// assert!(Encoding::default().decode(bytes)?.excusing(|_| Vec::new()).is_err());
    /// assert_eq!("latin1".parse::<Encoding>()?.decode(bytes)?.excusing(|_| Vec::new())?, "a // café");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn decode(self, bytes: &[u8]) -> Result<Decoded, DecodeError> {
        let is_marked = encoding_rs::Encoding::for_bom(bytes).is_some();
        if let Some(encoding) = self.named.filter(|_| !is_marked) {
            return Ok(Decoded::leniently(encoding, bytes, self.returns));
        }
        match decode_with(bytes, self.returns) {
            Err(error) if error.encoding == "UTF-8" => Ok(Decoded::leniently(encoding_rs::UTF_8, bytes, self.returns)),
            result => result.map(Decoded::whole),
        }
    }
}

/// Text that may have U+FFFD in place of bytes that could not be decoded.
#[derive(Clone, Debug)]
pub struct Decoded {
    text: String,
    encoding: &'static str,
    /// The offset of each stand-in, and that of its bytes in the file.
    faults: Vec<(usize, usize)>,
}

impl Decoded {
    fn whole(text: String) -> Self {
        Self { text, encoding: "UTF-8", faults: Vec::new() }
    }

    fn leniently(encoding: &'static encoding_rs::Encoding, bytes: &[u8], returns: Returns) -> Self {
        let mut decoded = Self { encoding: encoding.name(), ..Self::whole(String::new()) };
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let mut piece = String::new();
        let mut at = 0;
        loop {
            piece.reserve(4096);
            let (result, read) = decoder.decode_to_string_without_replacement(&bytes[at..], &mut piece, true);
            at += read;
            if result == DecoderResult::OutputFull {
                continue;
            }
            decoded.text += &normalize(core::mem::take(&mut piece), returns);
            let DecoderResult::Malformed(len, after) = result else { return decoded };
            decoded.faults.push((decoded.text.len(), at - usize::from(len + after)));
            decoded.text.push(char::REPLACEMENT_CHARACTER);
        }
    }

    /// Whether every byte was decoded.
    pub fn is_whole(&self) -> bool {
        self.faults.is_empty()
    }

    /// The text, if each stand-in lies where it cannot matter. `harmless` gives such parts of the
    /// text in order, and is called only if there are stand-ins.
    pub fn excusing(self, harmless: impl FnOnce(&str) -> Vec<Span>) -> Result<String, DecodeError> {
        let harmless = if self.is_whole() { Vec::new() } else { harmless(&self.text) };
        let is_excused =
            |at| harmless.get(harmless.partition_point(|span| span.end <= at)).is_some_and(|it| it.start <= at);
        match self.faults.iter().find(|&&(at, _)| !is_excused(at)) {
            Some(&(at, offset)) => Err(DecodeError {
                encoding: self.encoding,
                offset,
                location: Location::new(&self.text, (at..at).into()),
            }),
            None => Ok(self.text),
        }
    }
}
