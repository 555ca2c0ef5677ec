//! Reading a file. Nothing else in the crate needs `std`.

use super::{DecodeError, Returns, decode, normalize};
use crate::limits::{Limit, LimitExceeded, Limits};
use alloc::{string::String, vec::Vec};
use core::fmt;

/// A file that cannot be read as text.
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

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::Limit(exceeded) => exceeded.fmt(f),
            Self::Decode(error) => error.fmt(f),
        }
    }
}

impl core::error::Error for ReadError {}

/// Reads and [decodes](decode) a file. The path `-` is standard input.
pub fn read(path: impl AsRef<std::path::Path>, limits: &Limits) -> Result<String, ReadError> {
    plain(read_bytes(path.as_ref(), limits)?, Returns::Replaced)
        .or_else(|bytes| decode(&bytes))
        .map_err(ReadError::Decode)
}

pub(super) fn read_bytes(path: &std::path::Path, limits: &Limits) -> Result<Vec<u8>, ReadError> {
    use std::io::Read;

    let most = (limits.get(Limit::FileBytes) as u64).saturating_add(1);
    let mut bytes = Vec::new();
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
pub(super) fn plain(bytes: Vec<u8>, returns: Returns) -> Result<String, Vec<u8>> {
    match String::from_utf8(bytes) {
        Ok(text) if !text.bytes().take(4).any(|byte| byte == 0) => Ok(normalize(text, returns)),
        Ok(text) => Err(text.into_bytes()),
        Err(error) => Err(error.into_bytes()),
    }
}
