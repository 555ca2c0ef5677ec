//! Between the protocol's `file:` URIs and paths.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A document that is no file has no path.
pub fn to_path(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file:")?;
    let path = ["//localhost", "//"].iter().find_map(|host| rest.strip_prefix(host)).unwrap_or(rest);
    let path = percent_decode_str(path).decode_utf8().ok()?;
    let path = path.strip_prefix('/').map(|inside| if cfg!(windows) { inside } else { &path })?;
    Some(path.into())
}

pub fn from_path(path: &Path) -> Option<String> {
    let mut path = path.to_str()?.to_string();
    if cfg!(windows) {
        path = format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/"));
    }
    Some(format!("file://{}", utf8_percent_encode(&path, ESCAPED)))
}
