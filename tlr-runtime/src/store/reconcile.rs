//! Fits a delta to a grammar that may have some of its changes already.

use super::Store;
use crate::notation::{Boundary, Edit, Production, Term, sections};
use crate::util::{Gather, Map, Name, PutAll};
use alloc::vec::Vec;

/// A production's identity, in one module or in none.
type Key = (Option<Name>, Name, Vec<Name>, Vec<Term>);

impl Store {
    pub fn reconcile(&self, list: &mut [Edit]) {
        let places: Vec<_> =
            sections(list).map(|it| (it.module.cloned(), it.offset..it.offset + it.edits.len())).gather();
        // What earlier sections have added or removed.
        let mut presence = Map::<Key, bool>::new();
        for (module, range) in places {
            let is_last = range.end == list.len();
            let mut changed = Vec::new();
            for edit in &mut list[range] {
                let Some(production) = edit.production() else { continue };
                let full = module.as_ref().map(|module| production.renamed(&|name| self.private_name(module, name)));
                let production = full.as_ref().unwrap_or(production);
                let earlier = if presence.is_empty() { None } else { presence.get(&self.key(&module, production)) };
                let is_there = earlier.copied().unwrap_or_else(|| self.has(production));
                if !is_last {
                    changed.push((self.key(&module, production), edit.added().is_some()));
                }
                edit.fit(is_there);
            }
            presence.put_all(changed);
        }
    }

    /// One section that has [`Edit::Reconcile`], when its turn has come.
    pub(super) fn reconciled(&self, edits: &[Edit], module: Option<&Name>) -> Vec<Edit> {
        let private_name = |name: &Name| self.private_name(module?, name);
        let frees_terminals = edits.iter().any(|edit| matches!(edit, Edit::Remove(_)));
        let mut fitted = Vec::new();
        for edit in edits {
            let mut edit = edit.renamed(&private_name);
            if let Some(production) = edit.production() {
                edit.fit(self.has(production));
            }
            let must_stay =
                matches!(&edit, Edit::RemoveTerminal(term, _) if !frees_terminals && self.uses_literal(term));
            if !must_stay && !self.is_done(&edit) {
                fitted.push(edit);
            }
        }
        fitted
    }

    fn uses_literal(&self, term: &Term) -> bool {
        term.is_literal() && self.terminal(term).is_some_and(|id| self.terminals[id].mentions > 0)
    }

    /// Whether the edit would be refused, though the grammar is already as it asks.
    fn is_done(&self, edit: &Edit) -> bool {
        match edit {
            Edit::RemoveTerminal(term, _) | Edit::RemoveStrength(term, ..) => self.terminal(term).is_none(),
            Edit::RemoveNonterminal(name, _) => self.nonterminal_named(name).is_none(),
            // A rule with parameters cannot be replaced while it is in use.
            Edit::Replace(new) if new.is_template() => {
                self.templates().any(|old| old.identity() == new.identity() && old.attributes == new.attributes)
            }
            _ => false,
        }
    }

    /// A head that the grammar lacks is private to the module that will declare it.
    fn key(&self, module: &Option<Name>, production: &Production) -> Key {
        let module = module.clone().filter(|_| self.nonterminal_named(&production.head).is_none());
        (module, production.head.clone(), production.parameters.clone(), production.body.clone())
    }
}

impl Edit {
    fn fit(&mut self, is_there: bool) {
        let placeholder = Self::Boundary(Boundary::Then);
        *self = match core::mem::replace(self, placeholder) {
            Self::Add(added) | Self::Replace(added) if is_there => Self::Replace(added),
            Self::Add(added) | Self::Replace(added) => Self::Add(added),
            Self::Remove(removed) | Self::KeepOut(removed) if is_there => Self::Remove(removed),
            Self::Remove(removed) => Self::KeepOut(removed),
            other => other,
        };
    }
}
