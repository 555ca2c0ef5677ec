//! The tokens of a yacc file, up to its second `%%`. Code is passed over.

use super::Remark;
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

pub fn tokenize(text: &str) -> Result<Vec<(Token, Span)>, Remark> {
    let (mut tokens, mut rest, mut sections) = (Vec::new(), text.trim_start(), 0);
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let (token, len) = next_token(rest, first)
            .map_err(|message| Remark::new((start..start + first.len_utf8()).into(), message))?;
        sections += usize::from(token == Some(Token::Section));
        if sections == 2 {
            break;
        }
        tokens.extend(token.map(|token| (token, (start..start + len).into())));
        rest = rest[len..].trim_start();
    }
    let end = tokens.last().map_or(0, |(_, span): &(Token, Span)| span.end);
    tokens.push((Token::End, (end..end).into()));
    Ok(tokens)
}

/// The token and its length. Comments, the prologue, type tags and `[names]` are no tokens.
fn next_token(rest: &str, first: char) -> Result<(Option<Token>, usize), String> {
    let word =
        |text: &str| text.find(|next: char| !(next.is_alphanumeric() || "_.-".contains(next))).unwrap_or(text.len());
    if let Some(len) = comment(rest) {
        return Ok((None, len.ok_or("this comment is never closed")?));
    }
    let (token, len) = match first {
        '%' if rest.starts_with("%%") => (Token::Section, 2),
        '%' if rest.starts_with("%{") => {
            return Ok((None, code(rest, 2, |rest, _| rest.starts_with("%}").then_some(2))?));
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
        '_' if rest.starts_with("_(\"") => {
            let (text, len) = quoted(&rest[2..])
                .filter(|(_, len)| rest[2 + len..].starts_with(')'))
                .ok_or("this `_(` is never closed")?;
            (Token::Text(text), len + 3)
        }
        '0'..='9' => {
            let digits = &rest[..word(rest)];
            let number = digits.strip_prefix("0x").map_or_else(|| digits.parse(), |hex| u64::from_str_radix(hex, 16));
            (number.map_or_else(|_| Token::Name(digits.into()), Token::Number), digits.len())
        }
        _ if word(rest) > 0 => (Token::Name(rest[..word(rest)].into()), word(rest)),
        _ => (Token::Mark(first), first.len_utf8()),
    };
    Ok((Some(token), len))
}

/// The length of the comment that begins `rest`, if one does: `Some(None)` if it has no end.
fn comment(rest: &str) -> Option<Option<usize>> {
    if rest.starts_with("//") {
        return Some(Some(rest.find('\n').unwrap_or(rest.len())));
    }
    rest.strip_prefix("/*").map(|inside| inside.find("*/").map(|len| len + 4))
}

/// The length of code in C or a language like it. `ends` gives the length of its closing mark.
fn code(text: &str, mut at: usize, ends: impl Fn(&str, usize) -> Option<usize>) -> Result<usize, &'static str> {
    // Longer than any character literal. A quote that is not closed by then is Rust's or Go's.
    const LONGEST_CHARACTER: usize = 12;
    let mut depth = 0usize;
    while let Some(next) = text[at..].chars().next() {
        let rest = &text[at..];
        if let Some(len) = ends(rest, depth) {
            return Ok(at + len);
        }
        let short = &rest[..rest.char_indices().nth(LONGEST_CHARACTER).map_or(rest.len(), |(end, _)| end)];
        let skipped = match next {
            '"' => quoted(rest).map(|(_, len)| len),
            '\'' => quoted(short)
                .filter(|(text, _)| !text.contains(['>', ' ', ',']) || text.chars().count() == 1)
                .map(|(_, len)| len),
            _ => comment(rest).map(|len| len.unwrap_or(rest.len())),
        };
        match next {
            '{' => depth += 1,
            '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        at += skipped.unwrap_or(next.len_utf8());
    }
    Err("this code is never closed")
}

fn tag(rest: &str) -> Option<usize> {
    let mut depth = 0;
    let closes = |&(at, next): &(usize, char)| {
        depth += i64::from(next == '<') - i64::from(next == '>' && !rest[..at].ends_with('-'));
        depth == 0
    };
    rest.char_indices().find(closes).map(|(at, _)| at + 1)
}

/// The text of a literal with C's escapes, and its length. It must end on its line.
fn quoted(rest: &str) -> Option<(String, usize)> {
    let (mut characters, mut text) = (rest.chars(), String::new());
    let quote = characters.next()?;
    loop {
        match characters.next().filter(|&next| next != '\n')? {
            next if next == quote => return Some((text, rest.len() - characters.as_str().len())),
            '\\' => text.push(escape(&mut characters)?),
            next => text.push(next),
        }
    }
}

fn escape(characters: &mut std::str::Chars) -> Option<char> {
    let rest = characters.as_str();
    let (digits, radix, most) = match characters.next()? {
        '0'..='7' => (rest, 8, 3),
        'x' => (&rest[1..], 16, 2),
        'u' => (&rest[1..], 16, 4),
        'U' => (&rest[1..], 16, 8),
        other => return Some("abfnrtv".find(other).map_or(other, |at| char::from(b"\x07\x08\x0c\n\r\t\x0b"[at]))),
    };
    let len = digits.chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
    *characters = digits[len..].chars();
    Some(
        u32::from_str_radix(&digits[..len], radix).ok().and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER),
    )
}
