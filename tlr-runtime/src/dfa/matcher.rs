//! What one terminal matches.

use super::fold_case;
use crate::util::Gather;
use alloc::string::{String, ToString};
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

#[derive(Clone)]
pub(crate) enum Matcher {
    Exact(String),
    /// The text is folded.
    Caseless(String),
    Regex(Hir),
}

impl Matcher {
    pub fn caseless(text: &str) -> Self {
        Self::Caseless(text.chars().map(fold_case).gather())
    }

    /// Whether what it matches can have anything outside ASCII but white space.
    pub fn has_wide_letters(&self) -> bool {
        match self {
            Self::Exact(word) | Self::Caseless(word) => !word.is_ascii(),
            Self::Regex(hir) => has_wide_letters(hir),
        }
    }

    /// Parses a token's regex, or says what is wrong with it.
    pub fn regex(regex: &str) -> Result<Self, String> {
        let hir = regex_syntax::parse(regex).map_err(|error| match error {
            regex_syntax::Error::Parse(error) => error.kind().to_string(),
            regex_syntax::Error::Translate(error) => error.kind().to_string(),
            other => other.to_string(),
        })?;
        if !hir.properties().look_set().is_empty() {
            return Err("a token cannot use `^`, `$` or `\\b`; use a hook to look around".into());
        }
        if matches_empty(&hir) {
            return Err("it matches the empty string; write `+` in place of `*`".into());
        }
        if is_lazy(&hir) {
            return Err("a token is always the longest match, so `*?` and `+?` would not stop early".into());
        }
        // A keyword that is written as a regex costs no more than a literal.
        if let HirKind::Literal(literal) = hir.kind() {
            return Ok(Self::Exact(String::from_utf8_lossy(&literal.0).into()));
        }
        Ok(caseless_word(&hir).map_or(Self::Regex(hir), Self::Caseless))
    }
}

/// The character and those that differ from it only in case.
pub(super) fn cases_of(character: char) -> ClassUnicode {
    let mut class = only(character);
    class.case_fold_simple();
    class
}

pub(super) fn only(character: char) -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new(character, character)])
}

/// A class of bytes has only ASCII, as the regex must match UTF-8.
pub(super) fn characters(class: &Class) -> ClassUnicode {
    match class {
        Class::Unicode(class) => class.clone(),
        Class::Bytes(class) => class.to_unicode_class().unwrap_or_else(ClassUnicode::empty),
    }
}

fn caseless_word(hir: &Hir) -> Option<String> {
    let HirKind::Concat(parts) = hir.kind() else { return None };
    let mut word = String::new();
    for part in parts {
        match part.kind() {
            HirKind::Literal(literal) => {
                let text = str::from_utf8(&literal.0).ok()?;
                if text.chars().any(|character| cases_of(character) != only(character)) {
                    return None;
                }
                word.push_str(text);
            }
            HirKind::Class(Class::Unicode(class)) => {
                let first = class.ranges().first()?.start();
                if cases_of(first) != *class {
                    return None;
                }
                word.push(fold_case(first));
            }
            _ => return None,
        }
    }
    Some(word)
}

/// The regex parser bounds the depth of this recursion. Its own `minimum_len` has no answer where
/// one alternative matches nothing.
fn matches_empty(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => true,
        HirKind::Literal(_) | HirKind::Class(_) => false,
        HirKind::Repetition(repetition) => repetition.min == 0 || matches_empty(&repetition.sub),
        HirKind::Capture(capture) => matches_empty(&capture.sub),
        HirKind::Concat(parts) => parts.iter().all(matches_empty),
        HirKind::Alternation(alternatives) => alternatives.iter().any(matches_empty),
    }
}

fn has_wide_letters(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => !literal.0.is_ascii(),
        HirKind::Class(class) => {
            let is_wide = |range: &ClassUnicodeRange| {
                (range.start().max('\u{80}')..=range.end()).any(|character| !character.is_whitespace())
            };
            characters(class).ranges().iter().any(is_wide)
        }
        other => other.subs().iter().any(has_wide_letters),
    }
}

fn is_lazy(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(repetition) if !repetition.greedy) || hir.kind().subs().iter().any(is_lazy)
}
