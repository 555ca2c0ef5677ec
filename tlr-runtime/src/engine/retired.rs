//! Remembers syntax that has gone out of scope, for a hint when it is used.

use super::Engine;
use crate::error::printable;
use crate::explain::Input;
use crate::ids::{ProductionId, SymbolId};
use crate::notation::Kind;
use crate::span::{Origin, Span};
use crate::store::{Journal, Store};
use crate::util::{Name, splits_word};
use alloc::{collections::VecDeque, format, string::String, sync::Arc};

const MOST_WORDS: usize = 256;

struct Word {
    text: Name,
    declared: Origin,
    file: Option<Arc<Name>>,
    ended: Origin,
    generation: u64,
}

/// The oldest first.
#[derive(Default)]
pub(super) struct Retired(VecDeque<Word>);

impl Retired {
    /// Takes a word from each production that the end of `scope` removes.
    pub fn remember(&mut self, store: &Store, journal: &Journal, scope: Span, input: u32) {
        let ended = Origin::Declared { span: Span { start: scope.end.saturating_sub(1), end: scope.end }, input };
        for id in journal.removed() {
            if !store.is_written(id) {
                continue;
            }
            let Some(text) = telling_word(store, id) else { continue };
            if self.0.len() == MOST_WORDS {
                self.0.pop_front();
            }
            self.0.push_back(Word {
                text,
                declared: store.productions[id].origin,
                file: store.productions[id].file.clone(),
                ended,
                generation: store.generation,
            });
        }
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

/// The production's first added literal, or else its first.
fn telling_word(store: &Store, id: ProductionId) -> Option<Name> {
    let literal = |&symbol: &SymbolId| match &store.term(symbol).0 {
        Kind::Literal(text) => Some(text.clone()),
        _ => None,
    };
    let is_added = |symbol: &&SymbolId| symbol.terminal().is_some_and(|id| !store.is_initial_terminal(id));
    let body = &store.productions[id].body;
    body.iter().filter(is_added).find_map(literal).or_else(|| body.iter().find_map(literal))
}

impl Engine {
    /// A hint if `text` begins with such a word. `token` is the length that it was scanned with.
    pub fn scope_hint(&self, text: &str, token: usize, input: Input) -> Option<String> {
        let store = self.grammar.store();
        let came_back =
            |word: &Word| store.literal(&word.text).is_some_and(|id| store.terminals[id].changed_in > word.generation);
        let is_meant = |word: &&Word| {
            let len = word.text.len();
            text.starts_with(word.text.as_str()) && !splits_word(text, len) && len >= token && !came_back(word)
        };
        let Word { text: word, declared, file, ended, .. } = self.retired.0.iter().rev().find(is_meant)?;
        let declared = match (declared, file) {
            (Origin::Imported(location), Some(file)) => Some(format!("in {}, at {location}", printable(file.chars()))),
            _ => input.locate(*declared).map(|location| format!("at {location}")),
        };
        Some(match declared.zip(input.locate(*ended)) {
            Some((declared, ended)) => format!("`{word}` was declared {declared}, in a scope that ended at {ended}"),
            None => format!("`{word}` belongs to syntax that has gone out of scope"),
        })
    }
}
