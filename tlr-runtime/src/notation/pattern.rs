//! What text a token is.

use super::Name;
use crate::dfa::{AnyHook, Hooks, OwnedDfa};
use alloc::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Pattern {
    pub regex: Option<Name>,
    /// The function that scans on from the regex's match, or without one, the whole token.
    pub hook: Option<Name>,
    pub ending: Option<Ending>,
    /// It counts only where the parser can accept it, and nothing was skipped before it.
    pub is_adjacent: bool,
    pub is_verbatim: bool,
}

/// Where a token ends, if not simply with its regex's longest match.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// `to "text"`
    To(Name),
    /// `to "text" nested`
    Nested(Name),
    /// `to same`
    Same,
    /// `followed by /regex/`, or `not followed by`
    Before(Follower),
}

#[derive(Clone, Debug)]
pub(crate) struct Follower {
    pub regex: Name,
    pub is_wanted: bool,
    /// A token that is in a grammar has it.
    pub dfa: Option<Arc<OwnedDfa>>,
}

impl PartialEq for Follower {
    fn eq(&self, other: &Self) -> bool {
        self.regex == other.regex && self.is_wanted == other.is_wanted
    }
}

impl Eq for Follower {}

impl Ending {
    pub fn before(regex: &str, is_wanted: bool) -> Self {
        Self::Before(Follower { regex: regex.into(), is_wanted, dfa: None })
    }
}

impl Pattern {
    pub fn of(regex: &str) -> Self {
        Self { regex: Some(regex.into()), ..Self::default() }
    }

    /// Whether it changes how text is scanned wherever the parser can accept it.
    pub fn is_modal(&self) -> bool {
        self.is_verbatim || self.regex.is_none()
    }

    pub fn follower(&self) -> Option<&Follower> {
        if let Some(Ending::Before(follower)) = &self.ending { Some(follower) } else { None }
    }

    /// Whether it depends on the text around it.
    pub fn is_conditional(&self) -> bool {
        self.is_adjacent || self.follower().is_some()
    }

    /// Whether its regex matches only its opening, and it runs on to a closing text.
    pub fn runs_on(&self) -> bool {
        matches!(self.ending, Some(Ending::To(_) | Ending::Nested(_) | Ending::Same))
    }

    /// Whether a match of its regex is not yet a token.
    pub fn needs_more_than_regex(&self) -> bool {
        self.hook.is_some() || self.ending.is_some() || self.is_adjacent
    }

    pub fn with_follower_dfa(&self, dfa: OwnedDfa) -> Self {
        let mut pattern = self.clone();
        if let Some(Ending::Before(follower)) = &mut pattern.ending {
            follower.dfa = Some(Arc::new(dfa));
        }
        pattern
    }

    /// The name of its hook, if `hooks` has none of the right kind under it.
    pub fn unbound_hook(&self, hooks: &Hooks) -> Option<&Name> {
        let fits = |hook| matches!(hook, AnyHook::AfterRegex(_)) == self.regex.is_some();
        self.hook.as_ref().filter(|name| !hooks.get(name).is_some_and(fits))
    }
}

/// A token that a regex alone cannot describe, for [`Delta::token_like`](crate::Delta::token_like) and
/// [`Delta::skip_like`](crate::Delta::skip_like).
///
/// A token has one way of ending, so each of the methods that set one replaces the last.
///
/// ```
/// use tlr_runtime::TokenPattern;
///
/// let comment = TokenPattern::new(r"/\*").to_nested("*/");
/// let index = TokenPattern::new(r"\[").adjacent();
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct TokenPattern(pub(crate) Pattern);

impl TokenPattern {
    /// `/regex/`
    pub fn new(regex: &str) -> Self {
        Self(Pattern::of(regex))
    }

    fn ending(self, ending: Ending) -> Self {
        Self(Pattern { ending: Some(ending), ..self.0 })
    }

    /// `to "closing"`: the regex matches the opening, and the token ends with the next `closing`.
    pub fn to(self, closing: &str) -> Self {
        self.ending(Ending::To(closing.into()))
    }

    /// `to "closing" nested`: each repeat of the opening needs a `closing` of its own.
    pub fn to_nested(self, closing: &str) -> Self {
        self.ending(Ending::Nested(closing.into()))
    }

    /// `to same`: the token ends with the next repeat of its opening.
    pub fn to_same(self) -> Self {
        self.ending(Ending::Same)
    }

    /// `followed by /regex/`
    pub fn followed_by(self, regex: &str) -> Self {
        self.ending(Ending::before(regex, true))
    }

    /// `not followed by /regex/`
    pub fn not_followed_by(self, regex: &str) -> Self {
        self.ending(Ending::before(regex, false))
    }

    /// `adjacent`: it counts only where nothing was skipped before it, and the parser can accept it.
    pub fn adjacent(self) -> Self {
        Self(Pattern { is_adjacent: true, ..self.0 })
    }

    /// `verbatim`: wherever the parser can accept it nothing is skipped, and elsewhere it does not match.
    pub fn verbatim(self) -> Self {
        Self(Pattern { is_verbatim: true, ..self.0 })
    }
}
