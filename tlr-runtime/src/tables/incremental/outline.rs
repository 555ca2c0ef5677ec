//! A trie together with what the quick check knows of it.

use super::check::{Doubt, QuickCheck};
use super::trie::Trie;
use crate::limits::{Budget, Limit};
use alloc::{boxed::Box, sync::Arc};
use once_cell::race::OnceBox;

/// Clones share all that they have not changed.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    trie: Arc<Trie>,
    /// `None` until it is first needed.
    check: Option<Arc<QuickCheck>>,
}

impl Outline {
    /// For a grammar that is known to be LR(1).
    pub fn new(trie: Trie) -> Self {
        Self { trie: Arc::new(trie), check: None }
    }

    /// For any grammar. `None` unless the quick check shows it to be LR(1).
    pub fn checked(trie: Trie, budget: &mut Budget) -> Option<Self> {
        let check = QuickCheck::of_unchecked(&trie, budget).ok()?;
        Some(Self { trie: Arc::new(trie), check: Some(Arc::new(check)) })
    }

    /// Readies the quick check, and says whether it applies to this grammar.
    pub fn prepare(&mut self) -> bool {
        if self.check.is_none() {
            self.check = QuickCheck::new(&self.trie).ok().map(Arc::new);
        }
        self.check.is_some()
    }

    pub fn trie(&self) -> &Arc<Trie> {
        &self.trie
    }

    /// For the edits of one transaction.
    pub fn trie_mut(&mut self) -> &mut Trie {
        Arc::make_mut(&mut self.trie)
    }

    /// Past so many steps for one transaction, the whole check would be no dearer.
    pub fn most_steps(&self) -> usize {
        20_000 + 64 * self.trie.size()
    }

    /// Succeeds only if the edited grammar is LR(1).
    pub fn check(&mut self, budget: &mut Budget) -> Result<(), Doubt> {
        // Only the whole automaton can tell whether so many prefixes make too many states.
        budget.limits.check(Limit::States, self.trie.size())?;
        Arc::make_mut(self.check.as_mut().ok_or(Doubt)?).follow(&self.trie, budget)
    }

    pub fn commit(&mut self) {
        if let Some(check) = &mut self.check {
            Arc::make_mut(check).commit(&self.trie);
        }
        self.trie_mut().commit();
    }

    pub fn roll_back(&mut self) {
        if let Some(check) = &mut self.check {
            Arc::make_mut(check).roll_back(&self.trie);
        }
        self.trie_mut().roll_back();
    }
}

/// The outline of whole tables. It is made by the first parser that needs it, for all.
#[derive(Debug, Default)]
pub(crate) struct LazyOutline {
    trie: OnceBox<Arc<Trie>>,
    check: OnceBox<Option<Arc<QuickCheck>>>,
}

impl LazyOutline {
    pub fn trie(&self, make: impl FnOnce() -> Trie) -> &Arc<Trie> {
        self.trie.get_or_init(|| Box::new(Arc::new(make())))
    }

    /// `None` if the quick check does not apply to this grammar.
    pub fn get(&self, make: impl FnOnce() -> Trie) -> Option<Outline> {
        let trie = self.trie(make);
        let check = self.check.get_or_init(|| Box::new(QuickCheck::new(trie).ok().map(Arc::new)));
        Some(Outline { trie: trie.clone(), check: Some(check.clone()?) })
    }
}
