//! A token's regex, with what the attribute says after it.

use syn::parse::ParseStream;
use syn::{Error, Ident, LitStr, Path, Result, Token};

/// For messages.
pub const ENDINGS: &str = "`scan = function`, `to = \"text\"`, `to = same`, `to_nested = \"text\"`, \
                           `followed_by = \"regex\"` or `not_followed_by = \"regex\"`";

pub struct Regex {
    pub text: LitStr,
    pub ending: Option<Ending>,
    pub is_adjacent: bool,
    pub is_verbatim: bool,
}

pub enum Ending {
    Hook(Path),
    To(LitStr),
    Nested(LitStr),
    Same,
    FollowedBy(LitStr),
    NotFollowedBy(LitStr),
}

impl Regex {
    pub fn new(text: LitStr) -> Self {
        Self { text, ending: None, is_adjacent: false, is_verbatim: false }
    }

    /// Reads `= value`, if `key` is one of the [`ENDINGS`].
    pub fn read_ending(&mut self, key: &Ident, input: ParseStream) -> Result<bool> {
        let read: fn(ParseStream) -> Result<Ending> = match key.to_string().as_str() {
            "scan" => |input| input.parse().map(Ending::Hook),
            "to" => closing,
            "to_nested" => |input| input.parse().map(Ending::Nested),
            "followed_by" => |input| input.parse().map(Ending::FollowedBy),
            "not_followed_by" => |input| input.parse().map(Ending::NotFollowedBy),
            _ => return Ok(false),
        };
        input.parse::<Token![=]>()?;
        let ending = read(input)?;
        match (self.ending.replace(ending), &self.ending) {
            (None, _) | (Some(Ending::Hook(_)), Some(Ending::Hook(_))) => Ok(true),
            _ => Err(Error::new(key.span(), format!("a token can have only one of {ENDINGS}"))),
        }
    }
}

fn closing(input: ParseStream) -> Result<Ending> {
    if input.peek(LitStr) {
        return input.parse().map(Ending::To);
    }
    let span = input.span();
    match input.parse::<Ident>() {
        Ok(word) if word == "same" => Ok(Ending::Same),
        _ => Err(Error::new(span, "expected the closing text in a string, or `same`")),
    }
}
