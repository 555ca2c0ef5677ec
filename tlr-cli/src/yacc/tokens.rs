//! The tokens of a yacc file, up to its second `%%`. Code is passed over.

use super::code::{code, comment, quoted};
use crate::rust_code;
use crate::translation::Remark;
use std::collections::HashSet;
use tlr_runtime::Span;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Token {
    Name(String),
    Character(String),
    Text(String),
    Number(u64),
    /// Without its `%`.
    Directive(String),
    /// `{ … }`
    Code,
    /// `%%`
    Section,
    Mark(char),
    End,
}

/// The first yacc had these, and some still take them.
const OLD_NAMES: [(&str, &str); 5] =
    [("%<", "left"), ("%>", "right"), ("%2", "nonassoc"), ("%0", "token"), ("%=", "prec")];

/// grmtools has these, and Bison does not.
const OF_GRMTOOLS: [&str; 6] = ["%grmtools", "%actiontype", "%epp", "%avoid_insert", "%parse-generics", "->"];

#[derive(Default)]
struct Scanned {
    tokens: Vec<(Token, Span)>,
    comments: Vec<Span>,
    /// The file is for grmtools, so its code is Rust.
    is_grmtools: bool,
    fault: Option<Remark>,
}

fn scan(text: &str) -> Scanned {
    let (mut scanned, mut rest, mut sections) = (Scanned::default(), text.trim_start(), 0);
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        scanned.is_grmtools |= OF_GRMTOOLS.iter().any(|mark| rest.starts_with(mark));
        let next = grmtools_token(rest, scanned.is_grmtools).unwrap_or_else(|| next_token(rest, first));
        let (token, len) = match next {
            Ok(next) => next,
            Err(message) => {
                return Scanned {
                    fault: Some(Remark::new((start..start + first.len_utf8()).into(), message)),
                    ..scanned
                };
            }
        };
        sections += usize::from(token == Some(Token::Section));
        if sections == 2 {
            break;
        }
        if comment(rest).is_some() {
            scanned.comments.push((start..start + len).into());
        }
        scanned.tokens.extend(token.map(|token| (token, (start..start + len).into())));
        rest = rest[len..].trim_start();
    }
    scanned
}

pub fn tokenize(text: &str) -> Result<Vec<(Token, Span)>, Remark> {
    let Scanned { mut tokens, is_grmtools, fault, .. } = scan(text);
    fault.map_or(Ok(()), Err)?;
    if is_grmtools {
        ignore_quotes(&mut tokens);
    }
    let end = tokens.last().map_or(0, |(_, span): &(Token, Span)| span.end);
    tokens.push((Token::End, (end..end).into()));
    Ok(tokens)
}

/// Those outside code.
pub fn comments(text: &str) -> Vec<Span> {
    scan(text).comments
}

/// The parts of the file that say nothing of the grammar.
pub fn passed_over(text: &str) -> Vec<Span> {
    let Scanned { tokens, fault, .. } = scan(text);
    let kept = tokens.iter().filter(|(token, _)| *token != Token::Code).map(|&(_, span)| span);
    let end = fault.map_or(text.len(), |fault| fault.span.start);
    let mut from = 0;
    kept.chain([(end..end).into()]).map(|span| (std::mem::replace(&mut from, span.end)..span.start).into()).collect()
}

/// To grmtools `A`, `'A'` and `"A"` are one token.
fn ignore_quotes(tokens: &mut [(Token, Span)]) {
    let (mut declared, mut is_declaring) = (HashSet::new(), false);
    for (token, _) in tokens {
        match token {
            Token::Directive(name) => is_declaring = name == "token",
            Token::Section => is_declaring = false,
            Token::Name(name) if is_declaring => _ = declared.insert(name.clone()),
            Token::Character(text) | Token::Text(text) if declared.contains(text) => *token = Token::Name(text.clone()),
            Token::Text(text) => *token = Token::Character(text.clone()),
            _ => {}
        }
    }
}

/// The token that begins `rest`, if it has Rust in it.
fn grmtools_token(rest: &str, is_grmtools: bool) -> Option<Result<(Option<Token>, usize), String>> {
    let line = || rest.find('\n').unwrap_or(rest.len());
    let has_no_braces =
        |directive| rest.strip_prefix(directive).is_some_and(|after: &str| !after.trim_start().starts_with('{'));
    if ["%actiontype", "%parse-generics", "%parse-param"].into_iter().any(has_no_braces) {
        return Some(Ok((None, line())));
    }
    if rest.starts_with("->") {
        let is_colon = |&(at, _): &(usize, &str)| !rest[..at].ends_with(':') && !rest[at + 1..].starts_with(':');
        let colon = rest.match_indices(':').find(is_colon).ok_or_else(|| "this rule's type has no `:` after it".into());
        return Some(colon.map(|(at, _)| (None, at)));
    }
    let inside = rest.strip_prefix('{').filter(|_| is_grmtools)?;
    let len = rust_code::block_len(inside).ok_or_else(|| "this code is never closed".into());
    Some(len.map(|len| (Some(Token::Code), len + 2)))
}

/// The token and its length. Comments, the prologue, type tags and `[names]` are no tokens.
fn next_token(rest: &str, first: char) -> Result<(Option<Token>, usize), String> {
    let word = |text: &str| {
        let len = text.find(|next: char| !(next.is_alphanumeric() || "_.-".contains(next))).unwrap_or(text.len());
        len - usize::from(text[..len].ends_with('-') && text[len..].starts_with('>'))
    };
    if let Some(len) = comment(rest) {
        return Ok((None, len.ok_or("this comment is never closed")?));
    }
    if let Some((_, name)) = OLD_NAMES.iter().find(|(short, _)| rest.starts_with(short)) {
        return Ok((Some(Token::Directive(name.to_string())), 2));
    }
    let (token, len) = match first {
        '%' if rest.starts_with("%%") => (Token::Section, 2),
        '%' if rest.starts_with("%{") => {
            return Ok((None, code(rest, 2, |rest, _| rest.starts_with("%}").then_some(2))?));
        }
        '#' if rest[1..].trim_start_matches(' ').starts_with(|next: char| next == 'l' || next.is_ascii_digit()) => {
            // `#line`. Messages keep to the lines of this file.
            return Ok((None, rest.find('\n').unwrap_or(rest.len())));
        }
        '%' if rest.starts_with("%?") => (Token::Directive("?".into()), 2),
        '%' => (Token::Directive(rest[1..][..word(&rest[1..])].replace('_', "-")), 1 + word(&rest[1..])),
        '{' => (Token::Code, code(rest, 1, |rest, depth| (depth == 0 && rest.starts_with('}')).then_some(1))?),
        '<' => return Ok((None, tag(rest).ok_or("this type tag is never closed")?)),
        '[' => return Ok((None, 1 + rest.find(']').ok_or("this `[` is never closed")?)),
        '\'' => quoted(rest)
            .map(|(text, len)| (Token::Character(text), len))
            .ok_or("this character literal is never closed")?,
        '"' => quoted(rest).map(|(text, len)| (Token::Text(text), len)).ok_or("this string is never closed")?,
        // An alias that is marked for translation: `_("number")`.
        '_' if rest.starts_with("_(") => {
            let inside = rest[2..].trim_start();
            let closed = |(text, len)| Some((text, inside.get(len..).map(str::trim_start)?.strip_prefix(')')?));
            let (text, after) = quoted(inside).and_then(closed).ok_or("this `_(` is never closed")?;
            (Token::Text(text), rest.len() - after.len())
        }
        '0'..='9' => {
            let digits = &rest[..word(rest)];
            let number = match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
                Some(hex) => u64::from_str_radix(hex, 16),
                None => digits.parse(),
            };
            (number.map_or_else(|_| Token::Name(digits.into()), Token::Number), digits.len())
        }
        _ if word(rest) > 0 => (Token::Name(rest[..word(rest)].into()), word(rest)),
        _ => (Token::Mark(first), first.len_utf8()),
    };
    Ok((Some(token), len))
}

fn tag(rest: &str) -> Option<usize> {
    let mut depth = 0;
    let closes = |&(at, next): &(usize, char)| {
        depth += i64::from(next == '<') - i64::from(next == '>' && !rest[..at].ends_with('-'));
        depth == 0
    };
    rest.char_indices().find(closes).map(|(at, _)| at + 1)
}
