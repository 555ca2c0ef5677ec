//! Reads the examples' files, in whichever way they were saved.

use std::path::Path;
use tlr_runtime::text::{Decoded, Encoding};
use tlr_runtime::{Limits, Span};

/// The option that every example has.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub struct Reading {
    /// The encoding of files that are not Unicode, as in `--encoding latin1`
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

/// Enough of a language to find where a byte that cannot be decoded changes nothing.
pub struct Asides {
    /// Openings and closings. The first that fits is taken.
    pub harmless: &'static [(&'static str, &'static str)],
    /// The same for strings whose text counts. They hide the openings of comments.
    pub kept: &'static [(&'static str, &'static str)],
}

/// Up to and with `closing`. Between quotes a backslash escapes, and an empty closing takes one character.
fn len_to(rest: &str, closing: &str) -> usize {
    let (mut characters, has_escapes) = (rest.chars(), ["\"", "'", "`", ""].contains(&closing));
    while closing.is_empty() || !characters.as_str().starts_with(closing) {
        let next = characters.next();
        if next == Some('\\') && has_escapes {
            characters.next();
        }
        if next.is_none() || closing.is_empty() {
            return rest.len() - characters.as_str().len();
        }
    }
    rest.len() - characters.as_str().len() + closing.len()
}

impl Asides {
    fn find(&self, text: &str) -> Vec<Span> {
        let (mut found, mut at) = (Vec::new(), 0);
        while let Some(next) = text[at..].chars().next() {
            let len_of = |pairs: &[(&str, &str)]| {
                let (opening, closing) = pairs.iter().find(|(opening, _)| text[at..].starts_with(opening))?;
                Some(opening.len() + len_to(&text[at + opening.len()..], closing))
            };
            let harmless = len_of(self.harmless);
            found.extend(harmless.map(|len| Span::from(at..at + len)));
            at += harmless.or_else(|| len_of(self.kept)).unwrap_or(next.len_utf8());
        }
        found
    }
}

impl Reading {
    /// The error says why not, without the path.
    pub fn file(self, path: &Path, asides: &Asides) -> Result<String, String> {
        let decoded = self.encoding.unwrap_or_default().read(path, &Limits::new());
        excused(decoded.map_err(|error| error.to_string())?, asides)
    }

    pub fn bytes(self, bytes: &[u8], asides: &Asides) -> Result<String, String> {
        excused(self.encoding.unwrap_or_default().decode(bytes).map_err(|error| error.to_string())?, asides)
    }
}

fn excused(decoded: Decoded, asides: &Asides) -> Result<String, String> {
    let advise = |error| format!("{error}, or name its encoding, as in `--encoding latin1`");
    decoded.excusing(|text| asides.find(text)).map_err(advise)
}
