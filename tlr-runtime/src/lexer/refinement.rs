//! What a token asks for besides a match of its regex.

use crate::dfa::Dfa;
use crate::notation::{Ending, Pattern};

#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct Refinement<'r> {
    pub is_adjacent: bool,
    pub closing: Option<Closing<'r>>,
    pub follower: Option<Following<'r>>,
}

/// What ends a token whose regex matches only its opening.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub enum Closing<'r> {
    First(&'r str),
    Nested(&'r str),
    Same,
}

/// What must, or must not, come after a token.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct Following<'r> {
    pub dfa: Dfa<'r>,
    pub is_wanted: bool,
}

impl Pattern {
    #[inline]
    pub(crate) fn refinement(&self) -> Option<Refinement<'_>> {
        let mut refinement = Refinement { is_adjacent: self.is_adjacent, closing: None, follower: None };
        match &self.ending {
            None if !self.is_adjacent => return None,
            None => {}
            Some(Ending::To(closing)) => refinement.closing = Some(Closing::First(closing)),
            Some(Ending::Nested(closing)) => refinement.closing = Some(Closing::Nested(closing)),
            Some(Ending::Same) => refinement.closing = Some(Closing::Same),
            Some(Ending::Before(follower)) => {
                let is_wanted = follower.is_wanted;
                refinement.follower = follower.dfa.as_deref().map(|dfa| Following { dfa: dfa.view(), is_wanted });
            }
        }
        Some(refinement)
    }
}

impl Closing<'_> {
    /// The end of the token whose opening is `text[start..inside]`, if it is closed.
    pub(super) fn end(self, text: &str, start: usize, inside: usize) -> Option<usize> {
        let opening = &text[start..inside];
        let find = |wanted: &str, from: usize| text[from..].find(wanted).map(|place| from + place);
        let closing = match self {
            Self::First(closing) => return Some(find(closing, inside)? + closing.len()),
            Self::Same => return Some(find(opening, inside)? + opening.len()),
            Self::Nested(closing) => closing,
        };
        // Each stretch is searched once for each of the two texts, and none beyond the token.
        let mut depth = 1usize;
        let mut from = inside;
        let mut closed_at = find(closing, from)?;
        loop {
            let mut reach = text.len().min(closed_at + opening.len() - 1);
            while !text.is_char_boundary(reach) {
                reach -= 1;
            }
            if let Some(place) = text[from..reach].find(opening) {
                depth += 1;
                from += place + opening.len();
            } else {
                depth -= 1;
                from = closed_at + closing.len();
            }
            if depth == 0 {
                return Some(from);
            }
            if from > closed_at {
                closed_at = find(closing, from)?;
            }
        }
    }
}
