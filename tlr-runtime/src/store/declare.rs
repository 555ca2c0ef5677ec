//! Adds and removes symbols, and sets precedence.

use super::apply::{Applying, Fault, malformed};
use super::{Nonterminal, NonterminalId, Store, Terminal, TerminalId};
use crate::dfa::{Accept, Matcher, build_dfa, check_regex};
use crate::error::MalformedKind::{BadToken, InUse, NameClash, TypeMismatch, Unbound};
use crate::notation::{Kind, Pattern, Precedence, Slot, Spelled, Term};
use crate::util::Name;
use alloc::{format, sync::Arc, vec::Vec};

impl Terminal {
    pub(super) fn dead(term: Term) -> Self {
        let (pattern, dfa, precedence, slot) = Default::default();
        Self { term, live: false, pattern, dfa, precedence, slot, mentions: 0, born: (0, 0), journaled: false }
    }

    /// What the terminal matches. A token of the user's own lexer matches no text.
    pub fn matcher(&self) -> Result<Option<Matcher>, Fault> {
        Ok(match (&self.term.0, &self.pattern) {
            (Kind::Literal(text), _) => Some(Matcher::literal(text)),
            (Kind::Caseless(text), _) => Some(Matcher::caseless(text)),
            (_, None) => None,
            (_, Some(pattern)) => Some(check_regex(&pattern.regex).map_err(|why| {
                let place = if let Kind::Skip(_) = self.term.0 { "the skipped text" } else { "the token" };
                malformed(BadToken, format!("the regex of {place} {} is refused: {why}", self.term))
            })?),
        })
    }

    pub fn accept(&self, id: TerminalId) -> Accept {
        let hooked = self.pattern.as_ref().is_some_and(|pattern| pattern.hook.is_some());
        Accept::new(id, matches!(self.term.0, Kind::Skip(_)), hooked)
    }
}

impl Store {
    pub(super) fn is_template(&self, name: &Name) -> bool {
        self.templates.iter().any(|template| template.head == *name)
    }
}

impl Applying<'_> {
    pub(super) fn declare_terminal(&mut self, term: &Term, pattern: Option<&Pattern>) -> Result<TerminalId, Fault> {
        let record = self.store.terminal_record(term);
        if let Some(id) = record {
            let known = &self.store.terminals[id];
            let redefined = pattern.is_some() && pattern != known.pattern.as_deref();
            if redefined && (known.live || self.store.is_initial_terminal(id)) {
                return Err(malformed(NameClash, format!("the token {term} already has another definition")));
            }
            if known.live {
                return Ok(id);
            }
        }
        match &term.0 {
            Kind::Literal(text) | Kind::Caseless(text) if text.is_empty() => {
                return Err(malformed(BadToken, "a literal cannot be empty; for an empty production write `A ->;`"));
            }
            Kind::Name(name) if self.store.nonterminal(term).is_some() || self.store.is_template(name) => {
                return Err(malformed(NameClash, format!("{term} is a nonterminal, so it cannot be a token too")));
            }
            Kind::Compound(_) | Kind::Oversized(_) => {
                return Err(malformed(BadToken, format!("{term} is not a terminal")));
            }
            _ => {}
        }
        let id = record.unwrap_or_else(|| {
            let id = self.store.terminals.insert(Terminal::dead(term.clone()));
            match &term.0 {
                Kind::Literal(text) => self.store.literals.insert(text.clone(), id),
                _ => self.store.tokens.insert(term.clone(), id),
            };
            id
        });
        let mut terminal = self.store.terminals[id].clone();
        if !self.store.is_initial_terminal(id) {
            terminal.pattern = pattern.cloned().map(Arc::new);
            terminal.born = (self.store.generation, self.journal.steps.len() as u32);
            self.prepare_to_scan(id, &mut terminal)?;
        }
        let record = self.store.change_terminal(id, self.journal);
        *record = Terminal { live: true, journaled: true, ..terminal };
        Ok(id)
    }

    fn prepare_to_scan(&mut self, id: TerminalId, terminal: &mut Terminal) -> Result<(), Fault> {
        // Journal the record first, so that it is released if this fails.
        self.store.change_terminal(id, self.journal);
        terminal.slot = if let Kind::Name(_) = terminal.term.0 { Slot::Text } else { Slot::Unit };
        if let Kind::Literal(_) = terminal.term.0 {
            return Ok(());
        }
        let matcher = terminal.matcher()?;
        let Some(hooks) = self.manner.hooks else { return Ok(()) };
        if let Some(hook) = terminal.pattern.as_ref().and_then(|pattern| pattern.hook.as_ref())
            && hooks.get(hook).is_none()
        {
            return Err(malformed(Unbound, format!("no function is bound to the hook {}", Spelled(hook))));
        }
        terminal.dfa = None;
        if let Some(matcher) = matcher {
            let dfa = build_dfa(&[(matcher, terminal.accept(id))], &self.budget.limits)?;
            self.budget.spend(dfa.rows.len() * 64)?;
            terminal.dfa = Some(Arc::new(dfa));
        }
        Ok(())
    }

    /// Makes a live record for a nonterminal that has none.
    pub(super) fn create_nonterminal(&mut self, term: &Term, slot: Slot) -> NonterminalId {
        let id = *self.store.heads.entry(term.clone()).or_insert_with(|| {
            let (term, alternatives) = (term.clone(), Vec::new());
            let dead =
                Nonterminal { term, live: false, slot, mentions: 0, productions: 0, alternatives, journaled: false };
            self.store.nonterminals.insert(dead)
        });
        let record = self.store.change_nonterminal(id, self.journal);
        (record.live, record.slot) = (true, slot);
        record.alternatives.clear();
        id
    }

    pub(super) fn declare_nonterminal(&mut self, name: &Name, slot: Option<Slot>) -> Result<(), Fault> {
        let term = Term(Kind::Name(name.clone()));
        if let Some(id) = self.store.nonterminal(&term) {
            if slot.is_some_and(|slot| slot != self.store.nonterminals[id].slot) {
                return Err(malformed(TypeMismatch, format!("{term} already exists, with values of another type")));
            }
        } else if self.store.terminal(&term).is_some() {
            return Err(malformed(NameClash, format!("{term} is a token, so it cannot be a nonterminal too")));
        } else if self.store.is_template(name) {
            return Err(malformed(NameClash, format!("{term} has parameters in its other productions")));
        } else {
            self.create_nonterminal(&term, slot.unwrap_or_default());
        }
        Ok(())
    }

    pub(super) fn set_precedence(&mut self, term: &Term, precedence: Option<Precedence>) -> Result<(), Fault> {
        let id = match self.store.terminal(term) {
            Some(id) => id,
            None if term.is_literal() && !self.manner.lenient => self.declare_terminal(term, None)?,
            None if self.store.nonterminal(term).is_some() => {
                return Err(malformed(NameClash, format!("{term} is a nonterminal; only terminals have a precedence")));
            }
            None => return Err(self.unknown(term)),
        };
        let before = self.store.terminals[id].precedence;
        if self.is_loading() && before.is_some() && before != precedence {
            return Err(malformed(NameClash, format!("{term} is given two different precedences")));
        }
        if before != precedence {
            self.store.change_terminal(id, self.journal).precedence = precedence;
        }
        Ok(())
    }

    pub(super) fn remove_terminal(&mut self, term: &Term) -> Result<(), Fault> {
        let id = self.store.terminal(term).ok_or_else(|| self.unknown(term))?;
        if self.store.terminals[id].mentions > 0 || id == TerminalId::ERROR {
            return Err(self.in_use(term, |production| production.body.contains(&id.into())));
        }
        let record = self.store.change_terminal(id, self.journal);
        (record.live, record.precedence) = (false, None);
        Ok(())
    }

    pub(super) fn remove_nonterminal(&mut self, name: &Name) -> Result<(), Fault> {
        let term = Term(Kind::Name(name.clone()));
        let id = self.store.nonterminal(&term).ok_or_else(|| self.unknown(&term))?;
        let record = &self.store.nonterminals[id];
        if record.mentions + record.productions > 0 || self.store.is_initial_nonterminal(id) {
            return Err(self.in_use(&term, |production| production.head == id || production.body.contains(&id.into())));
        }
        self.store.change_nonterminal(id, self.journal).live = false;
        Ok(())
    }

    fn in_use(&self, term: &Term, uses: impl Fn(&super::StoredProduction) -> bool) -> Fault {
        // Leaving a scope discards this message, and must not search the grammar for it.
        let user =
            if self.manner.lenient { None } else { self.store.live_productions().find(|(_, stored)| uses(stored)) };
        malformed(
            InUse,
            match user {
                Some((id, _)) => format!("{term} cannot be removed while `{}` uses it", self.store.describe(id)),
                None => format!("{term} belongs to the initial grammar and cannot be removed"),
            },
        )
    }
}
