//! What messages call some symbols.

use super::apply::{Result, malformed};
use super::{Editor, Step};
use crate::error::MalformedKind::UnknownSymbol;
use crate::notation::Term;
use crate::util::{Gather, Map, Name, sort_by_cached_key};
use alloc::{format, string::ToString, sync::Arc, vec::Vec};

#[derive(Clone, Debug, Default)]
pub(crate) struct Descriptions {
    words: Arc<Map<Term, Name>>,
    /// The symbols that the initial grammar describes, in its order.
    initial: Arc<[Term]>,
}

impl Descriptions {
    /// Those that are set so far become the initial ones.
    pub(super) fn fix_order(&mut self) {
        self.initial = self.words.entries().iter().map(|(term, _)| term.clone()).gather::<Vec<_>>().into();
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub fn of(&self, term: &Term) -> Option<&Name> {
        self.words.get(term)
    }

    /// The order does not depend on that of the changes: the initial ones come first, and the others by name.
    pub fn in_order(&self) -> Vec<(&Term, &Name)> {
        let mut all: Vec<_> = self.words.entries().iter().map(|(term, words)| (term, words)).gather();
        sort_by_cached_key(&mut all, |&(term, _)| {
            let place = self.initial.iter().position(|initial| initial == term);
            (place.unwrap_or(usize::MAX), term.to_string())
        });
        all
    }

    /// Returns the words that it had.
    pub(super) fn set(&mut self, term: &Term, words: Option<Name>) -> Option<Name> {
        let all = Arc::make_mut(&mut self.words);
        match words {
            Some(words) => all.insert(term.clone(), words),
            None => all.remove(term),
        }
    }
}

impl Editor<'_> {
    pub(super) fn describe(&mut self, term: &Term, words: Option<&Name>) -> Result {
        if words.is_some() {
            if term.form().is_some() {
                return Err(malformed(UnknownSymbol, format!("a delta can describe a symbol, and {term} is none")));
            }
            if term.is_literal() {
                self.declare_terminal(term, None)?;
            }
            self.store.symbol(term).ok_or_else(|| self.store.unknown(term))?;
        }
        self.set_description(term, words);
        Ok(())
    }

    pub(super) fn set_description(&mut self, term: &Term, words: Option<&Name>) {
        if self.store.descriptions.of(term) != words {
            let before = self.store.descriptions.set(term, words.cloned());
            self.journal.steps.push(Step::Description(term.clone(), before));
        }
    }
}
