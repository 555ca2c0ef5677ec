//! Prolog's tokens. The lexer knows no operators: a name becomes one when a literal has its spelling.

use std::borrow::Cow;
use std::ops::Range;

/// The spelling of a `-` directly before a digit, which may be a number's sign.
pub const SIGN: &str = "-digit";

#[derive(Debug)]
pub enum Token<'i> {
    /// With its spelling, unless it cannot be an operator where it stands.
    Name(Cow<'i, str>, Option<&'i str>),
    /// A name directly before `(`. Its spelling includes the parenthesis.
    Functor(Cow<'i, str>, &'i str),
    Variable(&'i str),
    Number(Cow<'i, str>),
    String(Cow<'i, str>),
    Codes(Cow<'i, str>),
    Punctuation(&'i str),
    /// A `{` directly after a name or a variable.
    DictOpen,
    End,
    /// Text that is no token. The parser reports this spelling as unexpected.
    Bad(&'static str),
}

pub fn spelling<'t>(token: &'t Token) -> Option<&'t str> {
    match *token {
        Token::Name(_, spelling) => spelling,
        Token::Functor(_, spelling) | Token::Punctuation(spelling) | Token::Bad(spelling) => Some(spelling),
        _ => None,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Word,
    Symbol,
    Layout,
    Other,
}

static ASCII: [Class; 128] = {
    let (mut classes, mut byte) = ([Class::Other; 128], 0);
    while byte < 128 {
        classes[byte as usize] = match byte {
            b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b'_' => Class::Word,
            b'+' | b'-' | b'*' | b'/' | b'\\' | b'^' | b'<'..=b'@' | b'~' | b':' | b'.' | b'#' | b'&' | b'$' => {
                Class::Symbol
            }
            b' ' | b'\t'..=b'\r' => Class::Layout,
            _ => Class::Other,
        };
        byte += 1;
    }
    classes
};

impl Class {
    fn of(character: char) -> Self {
        match ASCII.get(character as usize) {
            Some(&class) => class,
            None if character.is_alphanumeric() => Self::Word,
            None if character.is_whitespace() => Self::Layout,
            None if character.is_control() => Self::Other,
            None => Self::Symbol,
        }
    }

    /// How many bytes at the start of `text` are of this class. ASCII needs no decoding.
    #[inline]
    pub fn span(self, text: &str) -> usize {
        let ascii = text.bytes().take_while(|&byte| ASCII.get(usize::from(byte)) == Some(&self)).count();
        if text.as_bytes().get(ascii).is_none_or(u8::is_ascii) {
            return ascii;
        }
        text.find(|next| Self::of(next) != self).unwrap_or(text.len())
    }
}

pub struct Lexer<'i> {
    text: &'i str,
    rest: &'i str,
    /// Where the last name or variable ended.
    tag_end: Option<usize>,
}

impl<'i> Iterator for Lexer<'i> {
    type Item = (Token<'i>, Range<usize>);

    fn next(&mut self) -> Option<Self::Item> {
        self.skip_layout();
        let start = self.offset();
        let token = self.token(self.rest.chars().next()?, start).unwrap_or_else(Token::Bad);
        Some((token, start..self.offset()))
    }
}

impl<'i> Lexer<'i> {
    pub fn new(text: &'i str) -> Self {
        let after_script_line = text.strip_prefix("#!").map(|rest| rest.trim_start_matches(|next| next != '\n'));
        Self { text, rest: after_script_line.unwrap_or(text), tag_end: None }
    }

    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn take(&mut self, len: usize) -> &'i str {
        let taken;
        (taken, self.rest) = self.rest.split_at(len);
        taken
    }

    fn past<T>(&mut self, len: usize, result: T) -> T {
        self.take(len);
        result
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'i str {
        self.take(self.rest.find(|next| !wanted(next)).unwrap_or(self.rest.len()))
    }

    #[inline]
    fn take_all(&mut self, class: Class) -> &'i str {
        self.take(class.span(self.rest))
    }

    fn take_character(&mut self) -> Option<char> {
        self.rest.chars().next().inspect(|next| self.rest = &self.rest[next.len_utf8()..])
    }

    /// Takes `prefix` if a digit of `radix` follows it.
    fn take_before_digit(&mut self, prefix: &str, radix: u32) -> bool {
        let rest = self.rest.strip_prefix(prefix).filter(|rest| rest.starts_with(|next: char| next.is_digit(radix)));
        rest.map(|rest| self.rest = rest).is_some()
    }

    fn skip_layout(&mut self) {
        loop {
            self.take_all(Class::Layout);
            let after_comment = match self.rest.as_bytes() {
                [b'%', ..] => Some(self.rest.split_once('\n').map_or("", |(_, after)| after)),
                [b'/', b'*', ..] => self.rest[2..].split_once("*/").map(|(_, after)| after),
                _ => None,
            };
            let Some(rest) = after_comment else { return };
            self.rest = rest;
        }
    }

    fn token(&mut self, first: char, start: usize) -> Result<Token<'i>, &'static str> {
        let second = || self.rest[1..].chars().next();
        let name = match first {
            '{' if self.tag_end == Some(start) => return Ok(self.past(1, Token::DictOpen)),
            '(' | ')' | '[' | ']' | '{' | '}' | ',' | '|' => return Ok(Token::Punctuation(self.take(1))),
            '.' if second().is_none_or(|next| next.is_whitespace() || next == '%') => {
                return Ok(self.past(1, Token::End));
            }
            '-' if second().is_some_and(|next| next.is_ascii_digit()) => {
                return Ok(self.past(1, Token::Punctuation(SIGN)));
            }
            '/' if second() == Some('*') => return Err(self.past(self.rest.len(), "/* that is never closed")),
            '0'..='9' => return self.number().map(Token::Number),
            '"' => return self.quoted(first).map(Token::String),
            '`' => return self.quoted(first).map(Token::Codes),
            '\'' => self.quoted(first)?,
            '!' | ';' => self.take(1).into(),
            _ if first == '_' || first.is_uppercase() => {
                let name = self.take_all(Class::Word);
                self.tag_end = Some(self.offset());
                return Ok(Token::Variable(name));
            }
            _ if Class::of(first) == Class::Word => self.take_all(Class::Word).into(),
            _ if Class::of(first) == Class::Symbol => self.take_all(Class::Symbol).into(),
            _ => return Err(self.past(first.len_utf8(), "control character")),
        };
        let end = self.offset();
        self.tag_end = Some(end);
        Ok(match self.rest.as_bytes() {
            [b'(', ..] => Token::Functor(name, &self.text[start..=end]),
            // One token of lookahead cannot tell `dynamic is/2` from `dynamic is x`.
            [b'/', b'0'..=b'9', ..] => Token::Name(name, None),
            _ => Token::Name(name, Some(&self.text[start..end])),
        })
    }

    /// In a form that any Prolog which has such numbers reads.
    fn number(&mut self) -> Result<Cow<'i, str>, &'static str> {
        let start = self.offset();
        if let Some(rest) = self.rest.strip_prefix("0'") {
            self.rest = if rest.starts_with("''") { &rest[1..] } else { rest };
            let character = match self.take_character() {
                Some('\\') => self.escape()?,
                other => other,
            };
            return character.map(|character| u32::from(character).to_string().into()).ok_or("0' without a character");
        }
        let prefixed = [("0x", 16), ("0o", 8), ("0b", 2)]
            .into_iter()
            .find(|&(prefix, radix)| self.take_before_digit(prefix, radix));
        let whole = self.digits(prefixed.map_or(10, |(_, radix)| radix));
        if prefixed.is_none() {
            self.after_whole_part(whole);
        }
        let text = &self.text[start..self.offset()];
        Ok(if text.contains(['_', ' ']) { text.replace(['_', ' '], "").into() } else { text.into() })
    }

    fn after_whole_part(&mut self, whole: &str) {
        let radix = whole.parse().ok().filter(|radix| (2..=36).contains(radix));
        if let Some(radix) = radix.filter(|&radix| self.take_before_digit("'", radix)) {
            self.digits(radix);
        } else if self.take_before_digit("r", 10) {
            self.digits(10);
        } else {
            if self.take_before_digit(".", 10) {
                self.take_while(|next| next.is_ascii_digit());
                self.rest = self.rest.strip_prefix("Inf").or(self.rest.strip_prefix("NaN")).unwrap_or(self.rest);
            }
            if ["e", "e+", "e-", "E", "E+", "E-"].into_iter().any(|prefix| self.take_before_digit(prefix, 10)) {
                self.take_while(|next| next.is_ascii_digit());
            }
        }
    }

    /// Digits may come in groups.
    fn digits(&mut self, radix: u32) -> &'i str {
        let start = self.offset();
        while !self.take_while(|next| next.is_digit(radix)).is_empty()
            && (self.take_before_digit("_", radix) || self.take_before_digit(" ", radix.min(10)))
        {}
        &self.text[start..self.offset()]
    }

    /// After a bad escape this still reads on to the closing quote, so the next token is a real one.
    fn quoted(&mut self, quote: char) -> Result<Cow<'i, str>, &'static str> {
        self.take(1);
        let after_opening = self.rest;
        let (mut text, mut fault) = (Cow::Borrowed(self.take_while(|next| next != quote && next != '\\')), None);
        loop {
            match self.take_character() {
                Some('\\') => match self.escape() {
                    Ok(character) => text.to_mut().extend(character),
                    Err(bad) => fault = Some(bad),
                },
                Some(_) if self.rest.starts_with(quote) => text.to_mut().push_str(self.take(1)),
                Some(_) => return fault.map_or(Ok(text), Err),
                None => {
                    self.rest = after_opening;
                    return Err("quote that is never closed");
                }
            }
            text.to_mut().push_str(self.take_while(|next| next != quote && next != '\\'));
        }
    }

    /// After the backslash. Some escapes stand for nothing.
    fn escape(&mut self) -> Result<Option<char>, &'static str> {
        const BAD: &str = "unknown \\ escape";
        let (radix, digits) = if self.take_before_digit("", 8) {
            (8, self.take_while(|next| next.is_digit(8)))
        } else if self.take_before_digit("x", 16) {
            (16, self.take_while(|next| next.is_ascii_hexdigit()))
        } else {
            let simple = match self.take_character().ok_or(BAD)? {
                gap @ ('c' | '\n') => {
                    self.take_while(|next| next.is_whitespace() && (gap == 'c' || next != '\n'));
                    return Ok(None);
                }
                letter @ ('u' | 'U') => {
                    let digits = self.rest.get(..if letter == 'u' { 4 } else { 8 }).ok_or(BAD)?;
                    let character = u32::from_str_radix(digits, 16).ok().and_then(char::from_u32).ok_or(BAD)?;
                    self.past(digits.len(), character)
                }
                same @ ('\\' | '\'' | '"' | '`') => same,
                letter => {
                    "abefnrstv".find(letter).map(|at| char::from(b"\x07\x08\x1b\x0c\n\r \t\x0b"[at])).ok_or(BAD)?
                }
            };
            return Ok(Some(simple));
        };
        self.rest = self.rest.strip_prefix('\\').unwrap_or(self.rest);
        u32::from_str_radix(digits, radix).ok().and_then(char::from_u32).map(Some).ok_or(BAD)
    }
}
