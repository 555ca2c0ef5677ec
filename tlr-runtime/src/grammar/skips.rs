//! Finds tokens that are running text, from which skipping would silently take a part.

use crate::dfa::{Dfa, DfaState, build_dfa};
use crate::ids::TerminalId;
use crate::limits::{Limit, Limits};
use crate::notation::{Scanning, Term};
use crate::store::{Store, Terminal};
use crate::util::{Gather, Set};
use alloc::{vec, vec::Vec};

/// Each such token, with the skipped text that can outrun it. The other ways of scanning let such a
/// token take text everywhere, which does not go unnoticed.
pub(super) fn outrun_tokens(store: &Store) -> Vec<(Term, Term)> {
    if store.scanning != Scanning::Contextual {
        return Vec::new();
    }
    let is_plain_token = |terminal: &Terminal| {
        terminal.mentions > 0
            && terminal.pattern.as_ref().is_some_and(|it| !it.needs_more_than_regex() && !it.is_verbatim)
    };
    let skips: Vec<_> = store.live_terminals().filter(|(_, terminal)| terminal.is_skip()).gather();
    let outrun = |token @ (id, terminal): (TerminalId, &Terminal)| {
        let mut matchers = Vec::new();
        for &(id, terminal) in skips.iter().chain([&token]) {
            if let Ok(Some(matcher)) = terminal.matcher() {
                matchers.push((matcher, terminal.accept(id)));
            }
        }
        let dfa = build_dfa(&matchers, Limits::new().get(Limit::RegexBytes)).ok()?;
        let skip = rival(store, dfa.view(), id)?;
        Some((terminal.term.clone(), store.terminals[skip].term.clone()))
    };
    store.live_terminals().filter(|(_, terminal)| is_plain_token(terminal)).filter_map(outrun).gather()
}

/// If the token can begin with skipped text and go on, some skipped text that can begin with the token.
fn rival(store: &Store, dfa: Dfa, token: TerminalId) -> Option<TerminalId> {
    let has_token = |state| dfa.matches(state).any(|terminal| terminal == token);
    let skip_of = |state| dfa.matches(state).find(|&terminal| terminal != token);
    let runs_on =
        |skip: TerminalId| store.terminals[skip].pattern.as_ref().is_some_and(|it| it.hook.is_some() || it.runs_on());
    let all = reached(dfa, vec![DfaState(dfa.start)]);
    let after = |holds: &dyn Fn(DfaState) -> bool| reached(dfa, all.iter().copied().filter(|&it| holds(it)).gather());
    let after_a_skip = after(&|state| skip_of(state).is_some_and(|skip| !runs_on(skip)));
    after_a_skip.into_iter().find(|&state| has_token(state) && skip_of(state).is_none())?;
    let outruns = |state| skip_of(state).filter(|&skip| !has_token(state) || runs_on(skip));
    after(&has_token).into_iter().find_map(outruns)
}

/// With those that it begins from.
fn reached(dfa: Dfa, mut states: Vec<DfaState>) -> Vec<DfaState> {
    let mut seen: Set<_> = states.iter().copied().gather();
    let mut next = 0;
    while let Some(&state) = states.get(next) {
        for successor in dfa.successors(state) {
            if seen.insert(successor) {
                states.push(successor);
            }
        }
        next += 1;
    }
    states
}
