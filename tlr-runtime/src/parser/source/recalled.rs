//! The text that a session has been fed, for what speaks of an earlier piece: a message, or a tree's dropped text.

use crate::span::{LineCounter, Location, Span};
use alloc::string::String;
use core::cell::RefCell;

/// What is kept for messages, in bytes, where nothing else needs the text.
const RECENT: usize = 64 << 10;

#[derive(Default)]
pub(crate) struct Recalled {
    text: String,
    /// It begins where `text` does.
    locator: RefCell<LineCounter>,
}

impl Recalled {
    pub fn push(&mut self, piece: &str) {
        self.text.push_str(piece);
    }

    /// Lets go of old text, so that a session that never ends takes bounded room.
    pub fn keep_recent(&mut self) {
        if self.text.len() <= 2 * RECENT {
            return;
        }
        let cut = (self.text.len() - RECENT..).find(|&at| self.text.is_char_boundary(at)).unwrap_or_default();
        self.locator.get_mut().pass(&self.text[..cut]);
        self.text = self.text[cut..].into();
    }

    /// The text, and where it begins in the whole input.
    pub fn whole(&self) -> (&str, usize) {
        (&self.text, self.locator.borrow().offset())
    }

    pub fn text_from(&self, offset: usize) -> Option<&str> {
        let (text, start) = self.whole();
        text.get(offset.checked_sub(start)?..)
    }

    pub fn locate(&self, span: Span) -> Location {
        self.locator.borrow_mut().locate(&self.text, span)
    }
}
