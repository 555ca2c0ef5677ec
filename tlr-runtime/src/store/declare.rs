//! Adds and removes symbols, and sets precedence.

use super::apply::{Result, malformed};
use super::{Birth, Editor, Journal, Nonterminal, Spelling, Standing, Store, StoredProduction, Terminal};
use crate::dfa::{Accept, Matcher, OwnedDfa, build_dfa};
use crate::error::GrammarError;
use crate::error::MalformedKind::{BadToken, InUse, NameClash, TypeMismatch, Unbound};
use crate::ids::{NonterminalId, SymbolKind, TerminalId};
use crate::limits::{Limit, LimitExceeded, Limits};
use crate::notation::{Ending, Kind, Pattern, Precedence, Slot, Spelled, Strength, Term};
use crate::util::Name;
use alloc::{format, string::String, sync::Arc, vec::Vec};

const WORK_FOR_A_BYTE_OF_DFA: usize = 16;

impl Terminal {
    pub(super) fn dead(term: Term) -> Self {
        Self {
            slot: Slot::Unit,
            term,
            live: false,
            lingers: false,
            pattern: None,
            dfa: None,
            is_redefined: false,
            precedence: None,
            standing: Standing::Ordinary,
            mentions: 0,
            born: Birth::default(),
            changed_in: 0,
        }
    }

    pub fn of_regex(term: &Term, regex: &str) -> Self {
        Self { pattern: Some(Arc::new(Pattern::of(regex))), ..Self::dead(term.clone()) }
    }

    /// What the terminal matches. A token of the user's own lexer matches no text.
    pub fn matcher(&self) -> Result<Option<Matcher>> {
        Ok(match (&self.term.0, self.pattern.as_ref().and_then(|pattern| pattern.regex.as_ref())) {
            (Kind::Literal(text), _) => Some(Matcher::Exact(text.as_str().into())),
            (Kind::Caseless(text), _) => Some(Matcher::caseless(text)),
            (_, None) => None,
            (_, Some(regex)) => Some(Matcher::regex(regex).map_err(|why| {
                malformed(BadToken, format!("the regex of {} is refused: {why}", self.description()))
            })?),
        })
    }

    fn description(&self) -> String {
        format!("{} {}", if self.is_skip() { "the skipped text" } else { "the token" }, self.term)
    }

    /// The error for when the automaton has no room for this terminal.
    pub fn too_large(&self, limits: &Limits) -> LimitExceeded {
        limits.exceeded(Limit::RegexBytes).by_token(&self.description())
    }

    fn own_dfa(&self, id: TerminalId, matcher: Matcher, limits: &Limits) -> Result<OwnedDfa> {
        let dfa = build_dfa(&[(matcher, self.accept(id))], limits.get(Limit::RegexBytes));
        dfa.map_err(|_| self.too_large(limits).into())
    }

    pub fn accept(&self, id: TerminalId) -> Accept {
        let needs_care = self.is_soft() || self.pattern.as_deref().is_some_and(Pattern::needs_more_than_regex);
        Accept::new(id, self.is_skip(), needs_care)
    }

    /// Checks what the pattern says besides its regex. Gives the DFA of what is to follow, if it says that.
    fn follower_dfa(&self, id: TerminalId, limits: &Limits) -> Result<Option<OwnedDfa>> {
        let Some(pattern) = &self.pattern else { return Ok(None) };
        let refused = |why: &str| malformed(BadToken, format!("{} {why}", self.description()));
        if self.is_skip() && (pattern.is_adjacent || pattern.is_verbatim) {
            return Err(refused("cannot be adjacent or verbatim; only a token can"));
        }
        match &pattern.ending {
            Some(Ending::To(closing) | Ending::Nested(closing)) if closing.is_empty() => {
                Err(refused("has an empty closing text"))
            }
            Some(Ending::Before(follower)) => {
                let matcher = Matcher::regex(&follower.regex);
                let matcher =
                    matcher.map_err(|why| refused(&format!("has a regex after `by` that is refused: {why}")))?;
                self.own_dfa(id, matcher, limits).map(Some)
            }
            _ => Ok(None),
        }
    }

    pub fn set_follower_dfa(&mut self, dfa: OwnedDfa) {
        self.pattern = self.pattern.as_ref().map(|pattern| Arc::new(pattern.with_follower_dfa(dfa)));
    }
}

impl Store {
    /// Gives each token of an initial grammar a DFA of its own, and returns those that have a regex.
    pub fn compile_tokens_separately(&mut self, limits: &Limits) -> Result<Vec<TerminalId>> {
        let mut tokens = Vec::new();
        for id in self.terminals.ids() {
            let terminal = &mut self.terminals[id];
            if let Some(matcher) = terminal.matcher()?.filter(|_| !terminal.term.is_literal()) {
                terminal.dfa = Some(Arc::new(terminal.own_dfa(id, matcher, limits)?));
                terminal.is_redefined = true;
                tokens.push(id);
            }
        }
        Ok(tokens)
    }

    /// Makes a live record for a nonterminal that has none. An initial one keeps its type.
    pub(super) fn create_nonterminal(&mut self, term: &Term, slot: Slot, journal: &mut Journal) -> NonterminalId {
        let id = *self.heads.entry(term.clone()).or_insert_with(|| {
            self.nonterminals.insert(Nonterminal {
                term: term.clone(),
                live: false,
                lingers: false,
                slot,
                mentions: 0,
                productions: 0,
                alternatives: Vec::new(),
                leaves_marks: false,
                rest: None,
                owner: None,
                chain: None,
                family: None,
                changed_in: 0,
            })
        });
        let is_initial = self.is_initial_nonterminal(id);
        let record = self.change_nonterminal(id, journal);
        record.live = true;
        record.alternatives.clear();
        if !is_initial {
            record.slot = slot;
        }
        id
    }
}

impl Editor<'_> {
    pub(super) fn declare_terminal(&mut self, term: &Term, pattern: Option<&Pattern>) -> Result<TerminalId> {
        if let Some(id) = self.store.terminal(term) {
            if pattern.is_some() && pattern != self.store.terminals[id].pattern.as_deref() {
                let advice = format!("to replace it, write `remove terminals {term};` beside the new one");
                let advice = if self.is_loading() { "give this one another name" } else { &advice };
                return Err(malformed(NameClash, format!("the token {term} already has another definition; {advice}")));
            }
            return Ok(id);
        }
        let id = self.revive_terminal(term)?;
        // An initial token that is declared as it was has its old rank.
        match self.store.original(id, pattern).cloned() {
            Some(Terminal { pattern, born, dfa, is_redefined, .. }) => {
                let terminal = &mut self.store.terminals[id];
                *terminal = Terminal { pattern, born, dfa, is_redefined, ..terminal.clone() };
            }
            None => self.define(id, pattern)?,
        }
        Ok(id)
    }

    /// Makes a terminal that is not in the grammar live, with whatever definition its record has.
    pub(super) fn revive_terminal(&mut self, term: &Term) -> Result<TerminalId> {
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
        let id = self.store.terminal_record(term).unwrap_or_else(|| {
            let slot = if term.name().is_some() { Slot::Text } else { Slot::Unit };
            let id = self.store.terminals.insert(Terminal { slot, ..Terminal::dead(term.clone()) });
            match &term.0 {
                Kind::Literal(text) => self.store.literals.insert(Spelling(text.as_bytes()), id),
                _ => drop(self.store.tokens.insert(term.clone(), id)),
            }
            id
        });
        self.store.change_terminal(id, self.journal).live = true;
        Ok(id)
    }

    /// Gives a token another pattern and a new rank, as if it were removed and declared again.
    /// The productions that use it stay.
    pub(super) fn replace_token(&mut self, term: &Term, pattern: Option<&Pattern>) -> Result {
        let id = self.store.terminal(term).filter(|&id| id != TerminalId::ERROR);
        let id = id.ok_or_else(|| self.store.unknown(term))?;
        self.store.change_terminal(id, self.journal).precedence = None;
        self.define(id, pattern)
    }

    fn define(&mut self, id: TerminalId, pattern: Option<&Pattern>) -> Result {
        let born = Birth { turn: self.turn, ..self.now() };
        self.turn += 1;
        let is_initial = self.store.is_initial_terminal(id);
        if is_initial {
            self.store.originals.get_or_insert_with(id, || self.store.terminals[id].clone());
        }
        let terminal = self.store.change_terminal(id, self.journal);
        terminal.pattern = pattern.cloned().map(Arc::new);
        terminal.born = born;
        terminal.is_redefined = is_initial;
        terminal.dfa = None;
        if pattern.is_some() { (self.token_compiler.0)(self, id) } else { Ok(()) }
    }

    /// Checks the token's pattern, and gives one that a delta adds a DFA of its own.
    pub(super) fn check_and_compile(&mut self, id: TerminalId) -> Result {
        let matcher = self.store.terminals[id].matcher()?;
        if let Some(dfa) = self.store.terminals[id].follower_dfa(id, &self.budget.limits)? {
            self.budget.spend(dfa.view().bytes() * WORK_FOR_A_BYTE_OF_DFA)?;
            self.store.terminals[id].set_follower_dfa(dfa);
        }
        if self.is_loading() {
            return Ok(());
        }
        let terminal = &self.store.terminals[id];
        if let Some(hook) = terminal.pattern.as_ref().and_then(|pattern| pattern.unbound_hook(&self.store.hooks)) {
            return Err(malformed(Unbound, format!("no function is bound to the hook {}", Spelled(hook))));
        }
        if let Some(matcher) = matcher {
            let dfa = terminal.own_dfa(id, matcher, &self.budget.limits)?;
            self.budget.spend(dfa.view().bytes() * WORK_FOR_A_BYTE_OF_DFA)?;
            self.store.terminals[id].dfa = Some(Arc::new(dfa));
        }
        Ok(())
    }

    pub(super) fn declare_nonterminal(&mut self, name: &Name, slot: Option<Slot>) -> Result {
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
            self.store.create_nonterminal(&term, slot.unwrap_or_default(), self.journal);
        }
        Ok(())
    }

    pub(super) fn set_precedence(&mut self, term: &Term, precedence: Option<Precedence>) -> Result {
        let id = match self.store.terminal(term) {
            Some(id) => id,
            None if term.is_literal() => self.declare_terminal(term, None)?,
            None if self.store.nonterminal(term).is_some() => {
                return Err(malformed(NameClash, format!("{term} is a nonterminal; only terminals have a precedence")));
            }
            None => return Err(self.store.unknown(term)),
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

    pub(super) fn set_strength(&mut self, term: &Term, strength: Strength) -> Result {
        if !term.is_literal() {
            return Err(malformed(BadToken, format!("{term} is no literal, so it cannot be {}", strength.word())));
        }
        let id = self.declare_terminal(term, None)?;
        match self.store.terminals[id].standing.strength() {
            Some(before) if before == strength => return Ok(()),
            Some(_) if self.is_loading() => {
                return Err(malformed(NameClash, format!("{term} cannot be both soft and reserved")));
            }
            _ => {}
        }
        let standing = if strength == Strength::Soft { Standing::Soft(self.now()) } else { Standing::Reserved };
        self.store.change_terminal(id, self.journal).standing = standing;
        Ok(())
    }

    pub(super) fn remove_strength(&mut self, term: &Term, strength: Strength) -> Result {
        let id = self.store.terminal(term).ok_or_else(|| self.store.unknown(term))?;
        if self.store.terminals[id].standing.strength() == Some(strength) {
            self.store.change_terminal(id, self.journal).standing = Standing::Ordinary;
        }
        Ok(())
    }

    pub(super) fn is_mentioned(&mut self, id: TerminalId) -> bool {
        if self.store.terminals[id].mentions > 0 && self.store.is_initial_terminal(id) {
            self.collect_initial_helpers();
        }
        self.store.terminals[id].mentions > 0
    }

    pub(super) fn remove_terminal(&mut self, term: &Term) -> Result {
        let id = self.store.terminal(term).ok_or_else(|| self.store.unknown(term))?;
        if id == TerminalId::ERROR || self.is_mentioned(id) {
            return Err(self.in_use(term, |production| production.body.contains(&id.into())));
        }
        self.drop_terminal(id);
        self.set_description(term, None);
        Ok(())
    }

    pub(super) fn drop_terminal(&mut self, id: TerminalId) {
        let record = self.store.change_terminal(id, self.journal);
        record.live = false;
        record.lingers = false;
        record.precedence = None;
        record.standing = Standing::Ordinary;
    }

    pub(super) fn remove_nonterminal(&mut self, name: &Name) -> Result {
        let term = Term(Kind::Name(name.clone()));
        let id = self.store.nonterminal(&term).ok_or_else(|| self.store.unknown(&term))?;
        if self.store.nonterminals[id].is_used() || self.store.is_initial_nonterminal(id) {
            return Err(self.in_use(&term, |production| production.head == id || production.body.contains(&id.into())));
        }
        self.drop_nonterminal(id);
        self.set_description(&term, None);
        Ok(())
    }

    pub(super) fn drop_nonterminal(&mut self, id: NonterminalId) {
        let record = self.store.change_nonterminal(id, self.journal);
        record.live = false;
        record.lingers = false;
    }

    /// Drops the lingering symbols that have lost their last use.
    pub(super) fn collect_symbols(&mut self) {
        while let Some(symbol) = self.idle_symbols.pop() {
            match symbol.kind() {
                _ if !self.store.lingers(symbol) => {}
                SymbolKind::Terminal(id) if !self.is_mentioned(id) => self.drop_terminal(id),
                SymbolKind::Nonterminal(id) if !self.store.nonterminals[id].is_used() => self.drop_nonterminal(id),
                _ => {}
            }
        }
    }

    fn in_use(&self, term: &Term, uses: impl Fn(&StoredProduction) -> bool) -> GrammarError {
        // A machine may try this at every declaration, so only so much of the grammar is searched.
        const SEARCHED: usize = 4096;
        let productions = &self.store.productions;
        let newest_and_oldest = productions.ids().rev().take(SEARCHED).chain(productions.ids().take(SEARCHED));
        let user = newest_and_oldest.filter(|&id| productions[id].live && uses(&productions[id])).min();
        let message = match user {
            Some(id) => format!("{term} cannot be removed while `{}` uses it", self.store.describe(id)),
            None if productions.len() > 2 * SEARCHED => format!("{term} cannot be removed, as the grammar needs it"),
            None => format!("{term} belongs to the initial grammar and cannot be removed"),
        };
        malformed(InUse, message)
    }
}
