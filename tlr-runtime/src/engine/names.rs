//! Adds a name without a transaction.
//!
//! A [new word](crate::store::NewWord) that joins a class changes no table, no state on the stack and no action on any
//! other terminal. So it is conserved, adds no conflict and puts no lookahead off. With a fresh look to spare, every
//! check is known to pass before anything is written.

use super::scopes::Heads;
use super::{Engine, Next};
use crate::lexer::Lookahead;
use crate::notation::{Edits, Kind, Term};
use crate::span::{Origin, Span};
use crate::util::Name;
use crate::validity::Configuration;
use alloc::{sync::Arc, vec::Vec};

/// The nonterminals at which the last name's scope was to end. The next name's mostly ends at the same.
#[derive(Default)]
pub(super) struct LastUntil {
    names: Vec<Name>,
    heads: Heads,
}

/// A name is in force, and the text at the cursor is still to be scanned again.
pub(crate) struct AddedName {
    /// Of the lookahead, before that.
    was_allowed: bool,
    may_be_at_cursor: bool,
}

/// Whether the word could begin in the lookahead, or in the text that was skipped before it.
fn may_begin_before_next(word: &Term, at: &Configuration) -> bool {
    let Lookahead { start, end, .. } = at.lookahead;
    let text = at.input.cursor.and_then(|cursor| cursor.text(Span { start: at.read_to, end }));
    match (text, &word.0) {
        (Some(text), Kind::Literal(word)) if start < end => text.as_bytes().contains(&word.as_bytes()[0]),
        _ => true,
    }
}

impl LastUntil {
    pub fn clear(&mut self) {
        self.names.clear();
        self.heads.clear();
    }
}

impl Engine {
    /// `None` leaves all as it was, and the delta to the four steps.
    pub(super) fn join_class(&mut self, delta: &Edits, span: Span, at: &Configuration) -> Option<AddedName> {
        if self.mode.strict || self.mode.guard.is_some() || !at.may_look_afresh {
            return None;
        }
        let word = self.grammar.store().as_new_word(&delta.list, self.is_typed, &self.limits)?;
        let (shape, class) = self.grammar.sharing().place_for(self.grammar.store(), &word)?;
        let production = self.grammar.store().production_of(&word, Origin::Declared { span, input: at.input.number });
        if !self.grammar.store().lays_out_plainly(&word, &production) || !self.find_scope_ends(&delta.until) {
            return None;
        }

        let was_allowed = self.allows(at.stack, at.lookahead.terminal);
        self.unfoldings.record(self.grammar.store());
        if self.grammar.sharing().sole(shape).is_some() {
            self.caches.forget_reductions();
        }
        let (terminal, id) = self.grammar.add_name(&word, production, shape, class);
        self.caches.rosters.add(&self.grammar, class, terminal);
        self.statistics.changes += 1;
        let since = self.history.next_change();
        let undo = Arc::make_mut(&mut self.history).commit_word(terminal, id, word.written.attached);
        self.scopes.open(at.stack.depth() - 1, &self.caches.last_until.heads, since, &undo);

        let may_be_at_cursor = !was_allowed || may_begin_before_next(word.term, at);
        Some(AddedName { was_allowed, may_be_at_cursor })
    }

    /// It runs the user's hooks, which may panic. So it is a step of its own, for when the name has its closures.
    pub fn look_after_name(&self, added: AddedName, at: &Configuration) -> Next {
        let accepts = &|terminal| self.allows(at.stack, terminal);
        let lookahead = if added.may_be_at_cursor { self.rescan(at, accepts) } else { at.lookahead };
        Next { lookahead, is_held: added.was_allowed && lookahead == at.lookahead }
    }

    /// Says whether a scope can last until these without more ado. They are then the last ones.
    fn find_scope_ends(&mut self, until: &[Name]) -> bool {
        let last = &mut self.caches.last_until;
        if last.names == until {
            return true;
        }
        last.clear();
        let store = self.grammar.store();
        for name in until {
            let Some(head) = store.nonterminal_named(name).filter(|&head| !store.is_unfolded_anywhere(head)) else {
                return false;
            };
            last.names.push(name.clone());
            last.heads.push(head);
        }
        true
    }
}
