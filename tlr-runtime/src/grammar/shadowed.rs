//! Finds the tokens that can never be scanned, as another always wins on the text that they match.

use super::Grammar;
use crate::dfa::{Dfa, OwnedDfa, build_dfa};
use crate::ids::TerminalId;
use crate::layout::Binding;
use crate::limits::{Limit, Limits};
use crate::notation::{Kind, Pattern, Precedence, Scanning, Term};
use crate::store::{Store, Terminal};
use crate::tables::Automaton;
use crate::util::{Gather, Map, sort_by_key};
use alloc::vec::Vec;

/// A grammar with more is mostly names, which are then left out.
const MOST_TERMINALS: usize = 2048;

/// Whether a match in the DFA is all that it takes.
fn is_simple(terminal: &Terminal) -> bool {
    !terminal.is_soft() && !terminal.pattern.as_deref().is_some_and(Pattern::needs_more_than_regex)
}

fn is_verbatim(terminal: &Terminal) -> bool {
    terminal.pattern.as_ref().is_some_and(|pattern| pattern.is_verbatim)
}

pub(super) fn dfa_of_all_terminals(store: &Store) -> Option<OwnedDfa> {
    let mut terminals: Vec<_> = store.live_terminals().gather();
    if terminals.len() > MOST_TERMINALS {
        terminals.retain(|(_, terminal)| !terminal.term.is_literal());
    }
    sort_by_key(&mut terminals, |(_, terminal)| terminal.rank());
    let matchers: Vec<_> = terminals
        .into_iter()
        .filter_map(|(id, terminal)| Some((terminal.matcher().ok()??, terminal.accept(id))))
        .gather();
    build_dfa(&matchers, Limits::new().get(Limit::RegexBytes)).ok()
}

struct Rivalry<'s> {
    grammar: &'s Grammar,
    tables: Option<(&'s Binding, &'s Automaton)>,
}

impl Grammar {
    /// Each such token, with one that wins over it.
    pub(super) fn shadowed_tokens(&self, tables: Option<(&Binding, &Automaton)>) -> Vec<(Term, Term)> {
        let rivalry = Rivalry { grammar: self, tables };
        if self.store().is_as_loaded() && self.binding().unshared {
            return rivalry.shadowed(self.initial.dfa());
        }
        dfa_of_all_terminals(self.store()).map(|dfa| rivalry.shadowed(dfa.view())).unwrap_or_default()
    }
}

impl Rivalry<'_> {
    fn shadowed(&self, dfa: Dfa) -> Vec<(Term, Term)> {
        let store = self.grammar.store();
        // For each token, `None` once it is known to win on some text.
        let mut winners = Map::<TerminalId, Option<TerminalId>>::new();
        for state in dfa.reachable_states() {
            let matching: Vec<_> = dfa.matches(state).filter(|&id| is_simple(&store.terminals[id])).gather();
            for (place, &token) in matching.iter().enumerate() {
                if winners.get(&token) != Some(&None) {
                    winners.insert(token, self.sure_winner(token, &matching[..place]));
                }
            }
        }
        let mut shadowed = Vec::new();
        for (id, token) in
            store.live_terminals().filter(|(_, it)| it.mentions > 0 && !matches!(it.term.0, Kind::Skip(_)))
        {
            if let Some(&Some(winner)) = winners.get(&id) {
                shadowed.push((token.term.clone(), store.terminals[winner].term.clone()));
            }
        }
        shadowed
    }

    /// One of the `better` terminals, if wherever `token` is allowed one of them takes its text.
    fn sure_winner(&self, token: TerminalId, better: &[TerminalId]) -> Option<TerminalId> {
        let store = self.grammar.store();
        let &best = better.first()?;
        if store.scanning == Scanning::Longest && !store.terminals.iter().any(|it| it.live && is_verbatim(it)) {
            return Some(best);
        }
        // Otherwise a terminal may count only where the parser allows it.
        let (binding, automaton) = self.tables?;
        let is_shifted =
            |core, terminal| automaton.goto(core, binding.column(self.grammar.sharing().class_of(terminal))).is_some();
        let is_sure = |&&rival: &&TerminalId| !store.terminals[rival].precedence.is_some_and(Precedence::is_nonassoc);
        let mut winner = None;
        for core in automaton.cores() {
            if is_shifted(core, token) {
                winner = Some(*better.iter().filter(is_sure).find(|&&rival| is_shifted(core, rival))?);
            }
        }
        winner
    }
}
