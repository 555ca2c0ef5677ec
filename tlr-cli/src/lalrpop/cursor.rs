//! The words, marks and pieces of Rust that a LALRPOP file is made of.

use super::syntax::Spelling;
use crate::rust_code::{code_len, comment_len, is_in_word, literal_len, pieces, word_len};
use crate::translation::Remark;
use tlr_runtime::Span;

/// It always stands at the beginning of a token.
pub struct Cursor<'t> {
    text: &'t str,
    at: usize,
    /// Where the last token ended.
    end: usize,
    pub comments: Vec<Span>,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str) -> Self {
        let mut cursor = Self { text, at: 0, end: 0, comments: Vec::new() };
        cursor.take(0);
        cursor
    }

    pub fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    pub fn offset(&self) -> usize {
        self.at
    }

    pub fn span_from(&self, start: usize) -> Span {
        (start..self.end.max(start)).into()
    }

    fn take(&mut self, len: usize) -> &'t str {
        let taken = &self.rest()[..len];
        self.at += len;
        self.end = self.at;
        loop {
            self.at = self.text.len() - self.rest().trim_start().len();
            let Some(len) = comment_len(self.rest()) else { return taken };
            self.comments.push((self.at..self.at + len).into());
            self.at += len;
        }
    }

    pub fn expected(&self, wanted: &str) -> Remark {
        let next = pieces(self.rest()).next().map_or("", |(_, piece)| piece);
        let shown: String = next.lines().next().unwrap_or_default().chars().take(40).collect();
        let found = if next.is_empty() { "the end of the file".into() } else { format!("`{shown}`") };
        Remark::new((self.at..self.at + shown.len()).into(), format!("expected {wanted}, found {found}"))
    }

    /// `token` is a keyword or a mark.
    pub fn is_at(&self, token: &str) -> bool {
        let after = self.rest().strip_prefix(token);
        after.is_some_and(|after| !(token.ends_with(is_in_word) && after.starts_with(is_in_word)))
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let is_there = self.is_at(token);
        if is_there {
            self.take(token.len());
        }
        is_there
    }

    pub fn expect(&mut self, token: &str) -> Result<(), Remark> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    /// Whether a `<` touches the last token, which makes that a macro's name.
    pub fn is_at_arguments(&self) -> bool {
        self.end == self.at && self.is_at("<")
    }

    pub fn name(&mut self) -> Result<String, Remark> {
        let rest = self.rest();
        if let Some((name, _)) = rest.strip_prefix('`').and_then(|inside| inside.split_once('`')) {
            self.take(name.len() + 2);
            return Ok(name.into());
        }
        match word_len(rest) {
            0 => Err(self.expected("a name")),
            _ if rest.starts_with(char::is_numeric) => Err(self.expected("a name")),
            len => Ok(self.take(len).into()),
        }
    }

    pub fn lifetime(&mut self) -> Option<String> {
        let len = word_len(self.rest().strip_prefix('\'')?);
        Some(self.take(1 + len).into())
    }

    /// A literal or a regex, if one comes next.
    pub fn quoted(&mut self) -> Result<Option<Spelling>, Remark> {
        let Some(len) = literal_len(self.rest()).filter(|_| self.rest().starts_with(['"', 'r'])) else {
            return Ok(None);
        };
        let (start, written) = (self.at, self.take(len));
        let unreadable = |_| Remark::new((start..start + 1).into(), "this string is never closed, or has a bad escape");
        let text = litrs::StringLit::parse(written).map_err(unreadable)?.value().to_string();
        Ok(Some(if written.starts_with('r') { Spelling::Regex(text) } else { Spelling::Literal(text) }))
    }

    pub fn string(&mut self) -> Result<String, Remark> {
        let wanted = self.expected("a string");
        if let Some(Spelling::Literal(text)) = self.quoted()? { Ok(text) } else { Err(wanted) }
    }

    /// Rust, up to the next comma, semicolon or closing bracket.
    pub fn code(&mut self) -> Result<Span, Remark> {
        let (start, rest) = (self.at, self.rest());
        let len = code_len(rest).ok_or_else(|| Remark::new((start..start).into(), "this code is never closed"))?;
        let is_code = |(_, piece): &(usize, &str)| !piece.trim().is_empty() && comment_len(piece).is_none();
        let (at, last) = pieces(&rest[..len]).filter(is_code).last().ok_or_else(|| self.expected("Rust code"))?;
        self.take(at + last.len());
        Ok(self.span_from(start))
    }

    /// The same, but it may be empty.
    pub fn code_or_nothing(&mut self) -> Result<Span, Remark> {
        if code_len(self.rest()) == Some(0) { Ok((self.end..self.end).into()) } else { self.code() }
    }

    /// The last token, if it is a mark on a later line than `earlier` ends.
    pub fn mark_below(&self, earlier: Span) -> Option<Span> {
        self.text[earlier.end..self.end].contains('\n').then(|| (self.end - 1..self.end).into())
    }

    /// A type, a bound or a pattern, on one line. Outside brackets it ends at one of `ends`.
    pub fn rust_until(&mut self, ends: &[&str]) -> Result<String, Remark> {
        let (mut text, mut depth) = (String::new(), 0usize);
        loop {
            let joined = ["->", "::"].into_iter().find(|mark| self.is_at(mark));
            let piece = joined.or_else(|| Some(pieces(self.rest()).next()?.1)).unwrap_or_default();
            match piece {
                "" => return Err(self.expected(&format!("`{}`", ends[0]))),
                _ if depth == 0 && ends.contains(&piece) => break,
                "#" => return Err(self.expected("a type (that of a symbol, as `#X#`, cannot be carried over)")),
                ")" | "]" | "}" | ">" if depth == 0 => break,
                ")" | "]" | "}" | ">" => depth -= 1,
                "(" | "[" | "{" | "<" => depth += 1,
                _ => {}
            }
            text += if self.end < self.at && !text.is_empty() { " " } else { "" };
            text += self.take(piece.len());
        }
        if text.is_empty() { Err(self.expected("a type or a pattern")) } else { Ok(text) }
    }

    /// Whether `name:` or `(names):` comes next.
    pub fn is_at_binding(&self) -> bool {
        let is_in_pattern = |piece: &str| {
            piece.trim().is_empty() || "(),".contains(piece) || (word_len(piece) == piece.len() && !piece.is_empty())
        };
        pieces(self.rest()).find(|(_, piece)| !is_in_pattern(piece)).is_some_and(|(_, piece)| piece == ":")
    }
}
