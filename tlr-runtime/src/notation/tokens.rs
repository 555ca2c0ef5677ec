//! The tokens of the text notation.

use super::Name;
use crate::error::{GrammarError, Malformed, Reason};
use crate::span::{Location, Span};
use crate::util::{PutAll, is_in_word};
use alloc::{format, string::String, vec::Vec};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Word(Name),
    /// A name in backticks, which is never a keyword.
    Quoted(Name),
    Literal(Name),
    Caseless(Name),
    Regex(Name),
    Number(u32),
    Mark(&'static str),
    End,
}

/// Longer marks come before their prefixes.
const MARKS: [&str; 23] = [
    "->", "=>", "==", "!=", "**?", "++?", "**", "++", "*", "+", "?", "|", "(", ")", "<", ">", ",", ";", "{", "}", "%",
    "=", ":",
];

pub(super) fn is_word(text: &str) -> bool {
    text.starts_with(|first: char| first.is_alphabetic() || first == '_') && text.chars().all(is_in_word)
}

pub(super) fn tokenize(text: &str) -> Result<Vec<(Token, Span)>, GrammarError> {
    let mut tokens = Vec::new();
    let mut rest = text.strip_prefix('\u{feff}').unwrap_or(text);
    loop {
        rest = rest.trim_start();
        let start = text.len() - rest.len();
        let Some(first) = rest.chars().next() else {
            let end = tokens.last().map_or(0, |(_, span): &(Token, Span)| span.end);
            tokens.push((Token::End, (end..end).into()));
            return Ok(tokens);
        };
        let (token, len) = next_token(rest, first).map_err(|message| {
            let location = Location::new(text, (start..start + first.len_utf8()).into());
            GrammarError::malformed(Malformed::notation(message).at(Some(location)))
        })?;
        tokens.put_all(token.map(|token| (token, (start..start + len).into())));
        rest = &rest[len..];
    }
}

/// The comments of a text, as far as it can be read.
pub fn comments(text: &str) -> Vec<Span> {
    let mut comments = Vec::new();
    let mut rest = text.trim_start();
    while let Some((token, len)) = rest.chars().next().and_then(|first| next_token(rest, first).ok()) {
        let start = text.len() - rest.len();
        if token.is_none() {
            comments.push(Span::from(start..start + len));
        }
        rest = rest[len..].trim_start();
    }
    comments
}

/// The literals and the regexes of a text, or none if it cannot be read.
#[cfg(feature = "encodings")]
pub fn literals_and_regexes(text: &str) -> (Vec<Name>, Vec<Name>) {
    let mut literals = Vec::new();
    let mut regexes = Vec::new();
    for (token, _) in tokenize(text).unwrap_or_default() {
        match token {
            Token::Literal(literal) | Token::Caseless(literal) => literals.push(literal),
            Token::Regex(regex) => regexes.push(regex),
            _ => {}
        }
    }
    (literals, regexes)
}

/// The token and its length. A comment is no token.
fn next_token(rest: &str, first: char) -> Result<(Option<Token>, usize), String> {
    let word = |text: &str| text.find(|next| !is_in_word(next)).unwrap_or(text.len());
    let (token, len) = match first {
        '/' if rest.starts_with("//") => return Ok((None, rest.find(['\n', '\r']).unwrap_or(rest.len()))),
        '/' if rest.starts_with("/*") => {
            return Ok((None, 4 + rest[2..].find("*/").ok_or("this comment is never closed")?));
        }
        '/' => regex(rest).map(|(regex, len)| (Token::Regex(regex), len))?,
        '`' => quoted(rest, '`').map(|(name, len)| (Token::Quoted(name), len))?,
        '"' => match quoted(rest, '"')? {
            (text, len) if &rest[len..len + word(&rest[len..])] == "i" => (Token::Caseless(text), len + 1),
            (text, len) => (Token::Literal(text), len),
        },
        '0'..='9' => {
            let digits = &rest[..word(rest)];
            let number = digits.parse().map_err(|_| format!("`{digits}` is not a number from 0 to {}", u32::MAX))?;
            (Token::Number(number), digits.len())
        }
        _ if first.is_alphabetic() || first == '_' => {
            let len = word(rest);
            (Token::Word(rest[..len].into()), len)
        }
        _ => match MARKS.iter().find(|mark| mark.as_bytes()[0] == rest.as_bytes()[0] && rest.starts_with(**mark)) {
            Some(mark) => (Token::Mark(mark), mark.len()),
            None if "'“”‘’".contains(first) => {
                return Err(format!("unexpected {first}: literals go in \"double quotes\""));
            }
            None => return Err(format!("unexpected character {first:?}")),
        },
    };
    Ok((Some(token), len))
}

fn quoted(rest: &str, quote: char) -> Result<(Name, usize), String> {
    let mut text = String::new();
    let mut characters = rest[1..].chars();
    loop {
        match characters.next() {
            None | Some('\n') => return Err(format!("this {quote} is not closed on its line")),
            Some(character) if character == quote => return Ok((text.into(), rest.len() - characters.as_str().len())),
            Some('\\') => {
                text.push(escape(&mut characters).ok_or("unknown escape: use \\\\ \\\" \\n \\r \\t or \\u{…}")?)
            }
            Some(character) => text.push(character),
        }
    }
}

fn escape(characters: &mut core::str::Chars) -> Option<char> {
    match characters.next()? {
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        same @ ('\\' | '"' | '`' | '\'') => Some(same),
        'u' => {
            let (digits, rest) = characters.as_str().strip_prefix('{')?.split_once('}')?;
            *characters = rest.chars();
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)
        }
        _ => None,
    }
}

fn regex(rest: &str) -> Result<(Name, usize), String> {
    let mut regex = String::new();
    let mut characters = rest[1..].chars();
    loop {
        match characters.next().ok_or("this regex is never closed")? {
            '/' => return Ok((regex.into(), rest.len() - characters.as_str().len())),
            '\\' => match characters.next() {
                Some('/') => regex.push('/'),
                next => {
                    regex.push('\\');
                    regex.put_all(next);
                }
            },
            character => regex.push(character),
        }
    }
}

/// `regex` between slashes, as the notation writes it.
pub fn regex_notation(regex: &str) -> String {
    // `//` and `/*` would begin comments. Neither regex is valid, and the prefix keeps that so.
    let mut text = String::from(if regex.is_empty() || regex.starts_with('*') { "/(?-i)" } else { "/" });
    let mut characters = regex.chars();
    while let Some(character) = characters.next() {
        match character {
            '/' => text.push_str("\\/"),
            // An escape that the end cuts off would swallow the slash. `\x` is as incomplete.
            '\\' => text.put_all(['\\', characters.next().unwrap_or('x')]),
            _ => text.push(character),
        }
    }
    text + "/"
}

/// Where `name` is first written within `span` of `text`.
fn mention(text: &str, span: Span, name: &str) -> Option<Span> {
    let tokens = tokenize(text.get(span.range())?).ok()?;
    let named = |token: &Token| matches!(token, Token::Word(word) | Token::Quoted(word) if word == name);
    let (_, found) = tokens.into_iter().find(|(token, _)| named(token))?;
    Some((span.start + found.start..span.start + found.end).into())
}

impl GrammarError {
    /// Narrows the place from a statement of `text` to the name at fault.
    pub(crate) fn narrowed(self, text: &str) -> Self {
        let (Reason::Malformed(malformed), Some(statement)) = (self.reason(), self.location()) else { return self };
        match malformed.symbol().and_then(|name| mention(text, statement.span(), name)) {
            Some(span) => self.relocated(Location::new(text, span)),
            None => self,
        }
    }
}
