//! Looking at a source without taking anything from it.

use crate::error::{ExpectedSet, SyntaxError, excerpt};
use crate::ids::TerminalId;
use crate::lexer::{Accepts, Ahead, Cursor, Lookahead, Peeked, Vocabulary};
use alloc::{format, string::String};

/// It knows no language, so the diagnosis of errors is compiled once and not with every grammar.
pub(crate) trait Peek: Cursor {
    fn spelling(&self, look: Lookahead) -> Option<&str>;

    /// The place of the current token.
    fn here(&self) -> Ahead {
        Ahead(0)
    }

    /// `None` where nothing more can be seen for now.
    fn peek(&mut self, at: Ahead, vocabulary: &dyn Vocabulary, accepts: Accepts) -> Option<Peeked>;

    /// Whether tokens that were peeked at are waiting. The quick loop does not know of them.
    #[inline(always)]
    fn has_waiting(&self) -> bool {
        false
    }

    /// The terminal that a word would be.
    fn terminal_of(&self, _word: &str, _: &dyn Vocabulary) -> Option<TerminalId> {
        None
    }

    /// All of its text.
    fn piece(&self) -> Option<&str> {
        None
    }

    /// Where that begins in the whole input.
    fn piece_start(&self) -> Option<usize> {
        None
    }

    /// The text from `offset` on.
    fn text_from(&self, _offset: usize) -> Option<&str> {
        None
    }

    /// Whether this input is used up and more may follow.
    fn is_paused(&self, look: Lookahead) -> bool;

    /// Whether the text at `look`, which is no token, would begin one if more followed.
    fn is_unclosed(&self, _: &dyn Vocabulary, _: Lookahead) -> bool {
        false
    }
}

impl dyn Peek + '_ {
    /// How far right `offset` is, if only blanks come before it in its line.
    pub fn indentation(&self, offset: usize) -> Option<usize> {
        const WIDEST: usize = 256;
        const TAB: usize = 8;
        self.piece()?;
        let mut width = 0;
        for at in (0..offset).rev() {
            match self.text((at..at + 1).into()) {
                Some("\n") => break,
                Some(" ") if width < WIDEST => width += 1,
                Some("\t") if width < WIDEST => width += TAB,
                _ if self.text((0..at + 1).into()) == Some("\u{feff}") => break,
                _ => return None,
            }
        }
        Some(width)
    }

    /// The error for `look`, without a hint. `name` is for a token that has no text.
    pub fn unexpected(
        &self,
        look: Lookahead,
        vocabulary: &dyn Vocabulary,
        name: String,
        expected: ExpectedSet,
    ) -> SyntaxError {
        let is_unclosed = look.terminal == TerminalId::NONE && self.is_unclosed(vocabulary, look);
        let found = describe(look.terminal, self.spelling(look), is_unclosed).unwrap_or(name);
        SyntaxError {
            found,
            expected,
            incomplete: look.terminal == TerminalId::END || is_unclosed,
            hint: None,
            is_invalid_token: look.terminal == TerminalId::NONE,
            span: look.span(),
            help: Default::default(),
        }
    }
}

fn describe(terminal: TerminalId, spelling: Option<&str>, is_unclosed: bool) -> Option<String> {
    Some(match (terminal, spelling.filter(|text| !text.is_empty())) {
        (TerminalId::END, _) => "end of input".into(),
        (_, Some(text)) if is_unclosed => format!("end of input inside `{}`", excerpt(text)),
        (TerminalId::NONE, Some(text)) if text.chars().all(|character| !character.is_ascii_graphic()) => {
            let first = text.chars().next().unwrap_or_default();
            format!("`{}` ({})", excerpt(text), first.escape_unicode())
        }
        (_, Some(text)) => format!("`{}`", excerpt(text)),
        (TerminalId::NONE, None) => "token".into(),
        (_, None) => return None,
    })
}
